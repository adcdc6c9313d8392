//! Keeps alive the temporaries of a block that a macro of an older edition uses as an operand.
//!
//! Before edition 2024, the temporaries of a block's last expression outlive the block, and macros
//! rely on that in `send({ use kit::Value; pack(&[…]) })`. No block of edition 2024 behaves so. But
//! a block that has nothing else than imports can be taken apart: its imports go to the block
//! around it, and its expression stays.

use std::ops::Range;

use mbe_hygiene::{Symbol, sym};
use mbe_lexer::TokenKind as K;
use mbe_syntax::{
    error::StricterRule,
    parser::{Entry, EntryId, Event, ItemSize, Role},
};

use super::{
    code::{Code, Located, Shown, enclosed, is_old, outermost},
    mends::Plan,
};
use crate::unit::PieceId;

/// A block, by the indices of the events that begin and end its scope. Its braces are the events
/// just outside those.
#[derive(Clone, Copy)]
struct Block {
    enter: usize,
    exit: usize,
}

/// Takes apart the blocks that can be, and warns of those others that evidently lend a temporary.
pub(super) fn keep_alive(code: &Code<'_>, plan: &mut Plan<'_>) {
    // For each open scope, the index of its first event if it is a block that can take imports.
    let mut scopes: Vec<Option<usize>> = Vec::new();
    // The open brackets. A block directly within `<…>` is a constant, and needs its braces.
    let mut brackets: Vec<K> = Vec::new();
    for (at, located) in code.events.iter().enumerate() {
        match located.event {
            Event::Token { kind: K::Lt, role: Role::Open | Role::OpenTight, .. } => {
                brackets.push(K::Lt)
            }
            Event::Token { kind: K::Gt, role: Role::Close | Role::CloseList, .. } => {
                brackets.pop_if(|open| *open == K::Lt);
            }
            Event::Token { kind, .. } if kind.is_open() => brackets.push(kind),
            Event::Token { kind, .. } if kind.is_close() => while brackets.pop() == Some(K::Lt) {},
            Event::Enter(_) | Event::EnterOutlined(_) => {
                let is_old_block = code.is_old_block(at);
                let is_opened = is_old_block
                    && !brackets.ends_with(&[K::Lt, K::OpenBrace])
                    && code.operand(at).is_some_and(|block| {
                        code.open_or_warn(block, scopes.last().copied().flatten(), plan)
                    });
                let is_host = is_old_block && !is_opened && code.block_entry(at).is_some();
                scopes.push(is_host.then_some(at));
            }
            Event::Exit => drop(scopes.pop()),
            _ => {}
        }
    }
}

impl Code<'_> {
    /// The outline entry of the block whose scope begins at `enter`. It has one if it holds items or
    /// calls.
    fn block_entry(&self, enter: usize) -> Option<(PieceId, EntryId)> {
        let Located { piece, event: Event::EnterOutlined(entry), .. } = self.events[enter] else {
            return None;
        };
        matches!(self.unit.pieces[piece].outline[entry], Entry::Block).then_some((piece, entry))
    }

    /// Whether the scope that begins at `enter` follows a brace from a macro of an older edition. One
    /// with inner attributes does not count, since nothing may come before those.
    fn is_old_block(&self, enter: usize) -> bool {
        let brace = enter.checked_sub(1).and_then(|at| self.token(at));
        brace.is_some_and(|brace| brace.kind == K::OpenBrace && is_old(brace.token))
            && !self.after(enter).take(2).map(|token| token.kind).eq([K::Pound, K::Bang])
    }

    /// The block that begins at `enter`, if the expression around it goes on to use its value.
    fn operand(&self, enter: usize) -> Option<Block> {
        let mut before = self.before(enter);
        if before.next()?.role != Role::OpenPadded {
            return None;
        }
        let before = before.find(|token| !token.is_word(sym::UNSAFE))?;
        let is_argument = matches!(before.kind, K::OpenParen | K::OpenBracket | K::Comma)
            || before.is_reference()
            || before.role == Role::Operator
            || before.is_word(sym::MATCH)
            || before.is_word(sym::IN);
        if !is_argument && before.kind != K::Eq {
            return None;
        }
        let exit = self.exit(enter)?;
        let is_receiver = self.after(exit + 1).next().is_some_and(|next| next.kind == K::Dot);
        let is_closed = self.token(exit + 1)?.kind == K::CloseBrace;
        (is_closed && (is_argument || is_receiver)).then_some(Block { enter, exit })
    }

    /// Takes a block apart if that may be needed and can be done, and returns whether it did.
    fn open_or_warn(&self, block: Block, host: Option<usize>, plan: &mut Plan<'_>) -> bool {
        let Block { enter, exit } = block;
        let imports = enter + 1..self.end_of_imports(block);
        let statements = self.after_lines(imports.end)..exit;
        let is_unsafe = self.before(enter - 1).next().is_some_and(|it| it.is_word(sym::UNSAFE));
        let expression = self.borrowing_value(statements.clone()).filter(|_| !is_unsafe);
        let has_place_for_imports = || host.is_some_and(|host| self.can_move_imports(block, host));
        let Some(expression) = expression.filter(|_| imports.is_empty() || has_place_for_imports())
        else {
            if lends_temporary(&self.tokens(statements).collect::<Vec<_>>()) {
                plan.warn(enter, StricterRule::BlockTemporaries);
            }
            return false;
        };
        if !imports.is_empty()
            && let Some(host) = host.and_then(|host| self.block_entry(host))
        {
            plan.move_imports(imports, host);
        }
        let is_whole_element = self
            .before(enter - 1)
            .next()
            .is_some_and(|it| it.kind.is_open() || it.kind == K::Comma)
            && self
                .after(exit + 1)
                .next()
                .is_some_and(|it| it.kind.is_close() || it.kind == K::Comma);
        let bracket = |role, kind| (!is_whole_element).then_some((role, kind));
        plan.cut(enter - 1..expression.start, bracket(Role::Open, K::OpenParen));
        plan.cut(expression.end..exit + 2, bracket(Role::Close, K::CloseParen));
        true
    }

    /// The index after the `use` items with which a block begins.
    fn end_of_imports(&self, block: Block) -> usize {
        let mut end = block.enter + 1;
        let is_end = |&at: &usize| matches!(self.events[at].event, Event::ItemEnd(_));
        while let Event::ItemStart(ItemSize::Import, _) = self.events[self.after_lines(end)].event
            && let Some(last) = (end..block.exit).find(is_end)
        {
            end = last + 1;
        }
        end
    }

    fn after_lines(&self, at: usize) -> usize {
        let is_line = |located: &&Located| matches!(located.event, Event::Line | Event::BlankLine);
        at + self.events[at..].iter().take_while(is_line).count()
    }

    /// Whether all names keep their meaning if a block's imports go to the block at `host`.
    fn can_move_imports(&self, block: Block, host: usize) -> bool {
        let (Some(names), Some(host_exit)) = (self.imported_names(block), self.exit(host)) else {
            return false;
        };
        let mut outside = self.tokens(host..block.enter).chain(self.tokens(block.exit..host_exit));
        outside.all(|it| !names.contains(&it.token.symbol()))
    }

    /// The names that a block begins by importing. Returns `None` if there are none, or if a glob
    /// hides which they are.
    fn imported_names(&self, block: Block) -> Option<Vec<Symbol>> {
        let (piece, entry) = self.block_entry(block.enter)?;
        let entries = self.unit.pieces[piece].outline.iter().skip(entry.index() + 1);
        let imports = entries
            .map_while(|entry| if let Entry::Import(import) = entry { Some(import) } else { None });
        let names: Option<Vec<Symbol>> =
            imports.map(|import| Some(import.name?.symbol())).collect();
        names.filter(|names| !names.is_empty())
    }

    /// The events of some statements up to their last token, if they are one expression that may
    /// borrow a temporary. It must be a borrow or end in a call. Such a value is no place, so
    /// parentheses move no less than braces.
    fn borrowing_value(&self, statements: Range<usize>) -> Option<Range<usize>> {
        let mut depth = 0_usize;
        for at in statements.clone() {
            match (self.events[at].event, self.token(at)) {
                (_, Some(token)) if token.kind.is_open() => depth += 1,
                (_, Some(token)) if token.kind.is_close() => depth = depth.checked_sub(1)?,
                (Event::Line | Event::ItemStart(..) | Event::Terminate, _)
                | (_, Some(Shown { kind: K::Semi | K::Pound, .. }))
                    if depth == 0 =>
                {
                    return None;
                }
                _ => {}
            }
        }
        let tokens: Vec<Shown> = self.tokens(statements.clone()).collect();
        let (first, last) = (*tokens.first()?, *tokens.last()?);
        let is_value = first.is_reference() || (first.kind != K::Star && callee(&tokens).is_some());
        let may_borrow = tokens.iter().any(|token| token.is_reference())
            || tokens
                .windows(2)
                .any(|pair| (pair[0].kind, pair[1].kind) == (K::CloseParen, K::Dot));
        // A chain of method calls ends after its last token.
        let is_chain_end = |&at: &usize| self.events[at].event == Event::ChainEnd;
        let end = last.at + 1 + (last.at + 1..statements.end).take_while(is_chain_end).count();
        let is_own = |at: usize| self.events[at].piece == self.events[statements.end].piece;
        let is_whole = (end..statements.end)
            .all(|at| is_own(at) && matches!(self.events[at].event, Event::OpenEnded { .. }));
        (is_value && may_borrow && is_whole).then_some(statements.start..end)
    }
}

/// The tokens before the arguments, if some tokens end in a call.
fn callee(tokens: &[Shown]) -> Option<&[Shown]> {
    let (index, open) = outermost(tokens).filter(|(_, token)| token.kind.is_open()).last()?;
    let is_call = open.kind == K::OpenParen && matches!(open.role, Role::OpenTight | Role::Tight);
    (is_call && tokens.last()?.kind == K::CloseParen).then(|| &tokens[..index])
}

/// Whether the value of some statements borrows the result of a call: `&f(x)`, or by the convention
/// for the names of methods, `f(x).as_str()`.
fn lends_temporary(mut statements: &[Shown]) -> bool {
    loop {
        let last_semicolon = outermost(statements).filter(|(_, it)| it.kind == K::Semi).last();
        statements = &statements[last_semicolon.map_or(0, |(index, _)| index + 1)..];
        let Some(inner) = enclosed(statements, K::OpenBrace) else { break };
        statements = inner;
    }
    let spelled = |name: &Shown, test: fn(&str) -> bool| test(&name.token.symbol().text());
    match callee(statements) {
        Some([.., Shown { kind: K::CloseParen, .. }, Shown { kind: K::Dot, .. }, method])
            if spelled(method, |name| name.starts_with("as_") && !name.ends_with("ptr")) =>
        {
            true
        }
        // A constructor's call may be a constant, and what `*` leads to is no temporary.
        Some(call @ [first, .., name]) if first.is_reference() => {
            spelled(name, |name| !name.starts_with(char::is_uppercase))
                && outermost(call).all(|(_, token)| token.kind != K::Star)
        }
        _ => false,
    }
}
