//! Blocks and statements.

use mbe_hygiene::sym;
use mbe_lexer::{Fragment, Token, TokenKind as K};

use super::{
    Entry, Event, Insertion, Position, Role, Scope,
    cursor::{Parse, Parser},
    expressions::{Context, can_begin_expression},
    parentheses::Precedence,
};
use crate::{
    error::{OlderSpelling, SyntaxErrorKind},
    text::describe,
};

/// What a statement needs after it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Semicolon,
    /// An expression, which needs a `;` unless it is block-like or the last in its block.
    Expression {
        is_block_like: bool,
    },
    /// A call or a captured statement, after which a `;` may stand.
    Expansion,
    /// A call that a word follows without a `;`, which was allowed in 2014.
    UnterminatedCall,
}

pub(super) fn can_begin_statement(token: Token) -> bool {
    use sym::{ENUM, EXTERN, FN, IMPL, MACRO, MOD, PUB, STRUCT, TRAIT, TYPE, USE};
    matches!(token.word(), ENUM | EXTERN | FN | IMPL | MACRO | MOD | PUB | STRUCT)
        || matches!(token.word(), TRAIT | TYPE | USE)
        || can_begin_expression(token)
}

impl Parser<'_> {
    pub(super) fn block(&mut self, open: Role) -> Parse {
        if self.fragment() == Some(Fragment::Block) {
            return self.captured(|p, _| p.block(open));
        }
        if !self.eat(K::OpenBrace, open) {
            return self.missing_block();
        }
        let (events, entry) = (self.out.events.len(), self.outline(|| Entry::Block));
        self.emit(Event::EnterOutlined(entry));
        let lints = self.options.lints;
        let start = self.at;
        if let Some(predicate) = self.inner_attributes()?.removed_by {
            // The function's signature has been recorded by now, perhaps by another query, so it
            // cannot be taken back. The printed block gets a false `cfg` instead.
            self.muted(|p| p.nested(Self::statements))?;
            self.insert(Insertion::Removal);
            self.note_removed(start, predicate);
        } else {
            self.nested(Self::statements).inspect_err(|_| self.make_error_definite())?;
        }
        self.options.lints = lints;
        if !self.is_muted && self.out.outline.len() == entry.index() + 1 {
            self.out.outline.pop();
            self.out.events[events] = Event::Enter(Scope::Nested);
        } else {
            self.outline(|| Entry::End);
        }
        self.emit(Event::Exit);
        self.expect(K::CloseBrace, Role::Close)
    }

    /// Parses the block after a condition or an `else`, which takes no inner attributes.
    pub(super) fn branch(&mut self, open: Role) -> Parse {
        if self.is(K::OpenBrace)
            && self.peek(1).kind() == K::Pound
            && self.peek(2).kind() == K::Bang
        {
            return self.fail_at(self.at + 1, SyntaxErrorKind::MisplacedInnerAttribute);
        }
        self.block(open)
    }

    pub(super) fn statements(&mut self) -> Parse {
        let first = self.at;
        while !self.at_end() {
            if self.is(K::Semi) {
                self.skip();
            } else {
                self.recovering(|p| p.full_statement(first))?;
            }
        }
        Ok(())
    }

    fn full_statement(&mut self, first: usize) -> Parse {
        let (is_first, line) = (self.at == first, self.out.events.len());
        self.emit(Event::Line);
        if self.at_item_after_attributes() {
            return self.item(Position::Statements);
        }
        let has_attributes = self.is(K::Pound);
        if has_attributes && self.at_attribute_macro() {
            let start = self.at;
            self.muted(|p| p.full_statement(first))?;
            self.attributed_hole(start, Position::Statements);
            return Ok(());
        }
        let mut is_lone_value = false;
        self.attributed(Role::OpenBlock, |p| {
            let ending = p.statement()?;
            is_lone_value =
                is_first && p.is(K::CloseBrace) && matches!(ending, Ending::Expression { .. });
            p.end_statement(ending)
        })?;
        // `{ x }` may stay on one line.
        if is_lone_value && !has_attributes && !self.is_muted {
            self.out.events.remove(line);
        }
        Ok(())
    }

    fn end_statement(&mut self, ending: Ending) -> Parse {
        match ending {
            Ending::Semicolon if self.is(K::CloseInvisible) => self.add(K::Semi, Role::Postfix),
            Ending::Semicolon => self.semicolon()?,
            Ending::Expansion if self.is(K::Semi) => {
                self.emit(Event::Terminate);
                self.skip();
            }
            Ending::Expansion => {}
            Ending::UnterminatedCall => {
                self.missing_semicolon_of_2014(
                    self.at - 1,
                    OlderSpelling::StatementCallWithoutSemicolon,
                )?;
            }
            Ending::Expression { is_block_like }
                if !self.is(K::Semi) && (is_block_like || self.at_end()) =>
            {
                self.emit(Event::OpenEnded { is_block_like });
            }
            Ending::Expression { .. } => self.semicolon()?,
        }
        Ok(())
    }

    /// Parses what the `stmt` fragment takes: an item, a `;`, or another statement without its `;`.
    pub(super) fn lone_statement(&mut self) -> Parse {
        if self.at_item_after_attributes() {
            self.item(Position::Statements)
        } else if self.eat(K::Semi, Role::Postfix) {
            Ok(())
        } else {
            self.attributed(Role::Spaced, |p| p.statement().map(drop)).map(drop)
        }
    }

    /// Parses a statement that is no item, without its attributes and its `;`.
    fn statement(&mut self) -> Parse<Ending> {
        if self.fragment() == Some(Fragment::Stmt) {
            if self.attributed_at == self.at {
                self.attributed_at += 1;
            }
            return self.captured(|p, _| p.statements()).map(|()| Ending::Expansion);
        }
        if (self.at_end() || self.is(K::Semi))
            && let Some(pound) = self.previous_group().and_then(|open| open.checked_sub(1))
            && self.tokens[pound].kind() == K::Pound
        {
            return self.fail_at(pound, SyntaxErrorKind::AttributeWithoutStatement);
        }
        if self.is_word(sym::ASYNC) && self.peek(1).word() == sym::FN {
            return self.fail(SyntaxErrorKind::QualifierOfLaterEdition {
                qualifier: describe(self.token),
            });
        }
        if self.is_word(sym::SUPER) && self.peek(1).word() == sym::LET {
            self.bump(Role::Spaced);
        }
        if self.is_word(sym::LET) {
            return self.let_statement().map(|()| Ending::Semicolon);
        }
        if let Some(end) = self.call_end() {
            let next = self.token_at(end);
            let is_braced = self.tokens[end - 1].kind() == K::CloseBrace;
            let lacks_semicolon = !is_braced && next.kind().is_word() && can_begin_statement(next);
            if lacks_semicolon {
                return self.call(Position::Statements).map(|()| Ending::UnterminatedCall);
            }
            let ends_input = next.kind() == K::Eof
                || (next.kind() == K::CloseInvisible && next.fragment() == Some(Fragment::Stmt));
            if (is_braced && !matches!(next.kind(), K::Dot | K::Question))
                || next.kind() == K::Semi
                || ends_input
            {
                return self.call(Position::Statements).map(|()| Ending::Expansion);
            }
        }
        let events = self.out.events.len();
        let is_under_outer_attributes =
            self.attributed_at == self.at && self.tokens[self.at - 1].kind() == K::OpenInvisible;
        let shape = self.expression_with(Context::STATEMENT)?;
        if is_under_outer_attributes && shape.precedence < Precedence::Prefix {
            self.parenthesize_from(events);
        }
        Ok(Ending::Expression { is_block_like: shape.is_block_like })
    }

    fn let_statement(&mut self) -> Parse {
        self.bump(Role::Spaced);
        self.emit(Event::Pattern);
        if self.is_word(sym::CONST) && self.peek(1).kind().is_word() {
            return self.fail_at(self.at - 1, SyntaxErrorKind::LetConst);
        }
        let pattern = self.at;
        self.pattern_before_type()?;
        // rustc takes this comma for part of a mistyped pattern, so `$s:stmt ,` does not match `let
        // a,`. It makes an exception for a pattern that holds a `!`, or a call that could give one.
        if self.is(K::Comma) && self.tokens[pattern..self.at].iter().all(|it| it.kind() != K::Bang)
        {
            return self.comma_after_pattern();
        }
        if self.eat(K::Colon, Role::Postfix) {
            self.ty()?;
        }
        if self.eat(K::Eq, Role::Spaced) {
            let value = self.at;
            let precedence = self.expression()?.precedence;
            if self.is_word(sym::ELSE) {
                if self.tokens[self.at - 1].kind() == K::CloseBrace {
                    let fault = SyntaxErrorKind::BraceBeforeLetElse;
                    return self.fail_at(self.at - 1, fault);
                }
                if matches!(precedence, Precedence::And | Precedence::Or) {
                    return self.fail_at(value, SyntaxErrorKind::LazyOperatorInLetElse);
                }
                self.bump(Role::Spaced);
                self.branch(Role::OpenPadded)?;
            }
        }
        self.emit(Event::Bind);
        Ok(())
    }
}
