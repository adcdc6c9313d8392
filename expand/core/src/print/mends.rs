//! Prints the changes that code of an older edition needs in edition 2024.

use std::ops::Range;

use mbe_syntax::parser::EntryId;

use super::printer::{Printer, Source};
use crate::settings::{HygieneStyle, is_narrowed};

impl Printer<'_> {
    /// Whether this unit is printed with mends. That is done only in code for rustc to read. A view
    /// of some steps may show a block without the one around it, and a compiler that gets tokens
    /// knows the edition of each.
    #[inline]
    pub(super) fn has_mends(&self, source: Source<'_>) -> bool {
        !source.resolved.names.mends.cuts.is_empty()
            && !is_narrowed(self.view)
            && self.view.hygiene == HygieneStyle::Rename
            && self.step_filter.is_none()
            && self.writer.output_tokens.is_none()
    }

    #[inline(never)]
    pub(super) fn mended(&mut self, source: Source<'_>, range: Range<usize>) {
        let cuts = source.resolved.names.mends.cuts.get(&source.id);
        let (mut next, changes) = (range.start, self.changes);
        for cut in cuts.into_iter().flatten().filter(|it| range.contains(&it.events.start)) {
            self.events(source, next..cut.events.start, changes);
            if let Some((role, kind)) = cut.bracket {
                self.writer.sign(role, kind);
            }
            self.changes += 1;
            next = cut.events.end;
        }
        self.events(source, next..range.end, changes);
    }

    /// Prints the imports that the block with this outline entry takes over.
    pub(super) fn moved_imports(&mut self, source: Source<'_>, entry: EntryId) {
        let imports = source.resolved.names.mends.imports.get(&(source.id, entry));
        for moved in imports.into_iter().flatten() {
            self.events(source.with(moved.piece), moved.events.clone(), self.changes);
            self.writer.line();
        }
    }
}
