//! A unit as one list of events, in which each expansion stands in place of its call.

use std::ops::Range;

use mbe_hygiene::Edition;
use mbe_lexer::{Token, TokenKind as K};
use mbe_syntax::parser::{Event, Role};

use crate::unit::{PieceId, Unit};

pub(super) struct Code<'a> {
    pub(super) unit: &'a Unit,
    pub(super) events: Vec<Located>,
}

#[derive(Clone, Copy)]
pub(super) struct Located {
    pub(super) piece: PieceId,
    /// The event's index in its piece.
    pub(super) position: usize,
    pub(super) event: Event,
}

/// A token as it is printed.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    /// The index of its event in [`Code::events`].
    pub(super) at: usize,
    /// The written token. For punctuation that the parser has added, it is one beside it.
    pub(super) token: Token,
    pub(super) kind: K,
    pub(super) role: Role,
}

pub(super) fn is_old(token: Token) -> bool {
    token.edition() < Edition::E2024
}

impl Shown {
    pub(super) fn is_word(self, word: mbe_hygiene::Symbol) -> bool {
        self.kind == K::Ident && self.token.word() == word
    }

    /// Whether this is the `&` of a borrow, a reference type or a reference pattern.
    pub(super) fn is_reference(self) -> bool {
        self.kind == K::And && self.role == Role::Prefix
    }
}

/// The tokens that lie in no brackets, and the outermost brackets, each with its index.
pub(super) fn outermost(tokens: &[Shown]) -> impl Iterator<Item = (usize, Shown)> {
    let mut depth = 0_usize;
    tokens.iter().copied().enumerate().filter(move |(_, token)| {
        depth = depth.saturating_sub(usize::from(token.kind.is_close()));
        let is_outermost = depth == 0;
        depth += usize::from(token.kind.is_open());
        is_outermost
    })
}

/// The tokens within the brackets, if some tokens are one pair that begins with `open`.
pub(super) fn enclosed(tokens: &[Shown], open: K) -> Option<&[Shown]> {
    let [first, inner @ .., _] = tokens else { return None };
    (first.kind == open && outermost(tokens).count() == 2).then_some(inner)
}

impl<'a> Code<'a> {
    pub(super) fn of(unit: &'a Unit) -> Code<'a> {
        let mut code = Code { unit, events: Vec::new() };
        code.add(PieceId::ROOT);
        code
    }

    fn add(&mut self, id: PieceId) {
        let piece = &self.unit.pieces[id];
        for (position, &event) in piece.events.iter().enumerate() {
            self.events.push(Located { piece: id, position, event });
            if let Event::Hole(entry) = event {
                for (inner, _) in self.unit.pieces_of(&piece.fills[entry]) {
                    mbe_syntax::with_stack(|| self.add(inner));
                }
            }
        }
    }

    /// The token of the event at `at`, if that event is one.
    pub(super) fn token(&self, at: usize) -> Option<Shown> {
        let Located { piece, event: Event::Token { kind, index, role }, .. } =
            *self.events.get(at)?
        else {
            return None;
        };
        Some(Shown { at, token: self.unit.pieces[piece].tokens.slice()[index], kind, role })
    }

    pub(super) fn tokens(&self, events: Range<usize>) -> impl DoubleEndedIterator<Item = Shown> {
        events.filter_map(|at| self.token(at))
    }

    /// The tokens before an event, nearest first.
    pub(super) fn before(&self, at: usize) -> impl Iterator<Item = Shown> {
        self.tokens(0..at).rev()
    }

    pub(super) fn after(&self, at: usize) -> impl Iterator<Item = Shown> {
        self.tokens(at + 1..self.events.len())
    }

    /// The index of the event that ends the scope which begins at `enter`.
    pub(super) fn exit(&self, enter: usize) -> Option<usize> {
        let mut depth = 0_usize;
        (enter..self.events.len()).find(|&at| {
            match self.events[at].event {
                Event::Enter(_) | Event::EnterOutlined(_) => depth += 1,
                Event::Exit => depth -= 1,
                _ => {}
            }
            depth == 0
        })
    }
}
