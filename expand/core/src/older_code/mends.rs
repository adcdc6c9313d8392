//! The changes that older code needs in print, and the warnings for what none can mend.

use std::ops::Range;

use mbe_hygiene::Mark;
use mbe_lexer::TokenKind as K;
use mbe_syntax::{
    error::{DiagnosticKind, StricterRule},
    fault::Fault,
    parser::{EntryId, Role},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, Located};
use crate::unit::PieceId;

/// What is printed differently in one unit.
#[derive(Debug, Default)]
pub(crate) struct Mends {
    /// The cuts in each piece, in order. They do not overlap.
    pub(crate) cuts: FxHashMap<PieceId, Vec<Cut>>,
    /// For a block, by its outline entry, the imports that it takes over from blocks within it.
    pub(crate) imports: FxHashMap<(PieceId, EntryId), Vec<MovedImports>>,
}

/// Events of a piece that are not printed.
#[derive(Debug)]
pub(crate) struct Cut {
    pub(crate) events: Range<usize>,
    /// The bracket that is printed in their place, if any.
    pub(crate) bracket: Option<(Role, K)>,
}

/// The `use` items of a block that has lost its braces.
#[derive(Debug)]
pub(crate) struct MovedImports {
    pub(crate) piece: PieceId,
    pub(crate) events: Range<usize>,
}

/// Collects mends and warnings, which are given by indices of [`Code::events`].
pub(super) struct Plan<'a> {
    code: &'a Code<'a>,
    mends: Mends,
    warnings: Vec<Fault>,
    warned: FxHashSet<(Mark, StricterRule)>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(code: &'a Code<'a>) -> Plan<'a> {
        Plan { code, mends: Mends::default(), warnings: Vec::new(), warned: FxHashSet::default() }
    }

    /// The piece of some events, which must begin and end in it, and their indices there.
    fn in_piece(&self, events: Range<usize>) -> (PieceId, Range<usize>) {
        let Located { piece, position, .. } = self.code.events[events.start];
        (piece, position..self.code.events[events.end - 1].position + 1)
    }

    pub(super) fn cut(&mut self, events: Range<usize>, bracket: Option<(Role, K)>) {
        let (piece, events) = self.in_piece(events);
        self.mends.cuts.entry(piece).or_default().push(Cut { events, bracket });
    }

    pub(super) fn move_imports(&mut self, events: Range<usize>, host: (PieceId, EntryId)) {
        let (piece, events) = self.in_piece(events);
        self.mends.imports.entry(host).or_default().push(MovedImports { piece, events });
    }

    /// Warns, once for each rule, at the call in the source whose output holds the event at `at`.
    pub(super) fn warn(&mut self, at: usize, rule: StricterRule) {
        let unit = self.code.unit;
        let producer = unit.pieces[self.code.events[at].piece].within;
        let kind = DiagnosticKind::EarlierEdition(rule);
        let warning = unit.warning_about_print(producer, kind, "each token keeps its edition");
        self.warnings.extend(warning.filter(|it| self.warned.insert((it.within, rule))));
    }

    pub(super) fn finish(mut self) -> (Mends, Vec<Fault>) {
        for cuts in self.mends.cuts.values_mut() {
            cuts.sort_by_key(|cut| cut.events.start);
        }
        (self.mends, self.warnings)
    }
}
