//! Handles `ref`, `mut` and `&` within a pattern that borrows by itself, as `Some(ref x)` does when
//! it is matched against a reference.
//!
//! Edition 2024 refuses all three there. A `ref` that only repeats how the pattern borrows is left
//! out, and the others get a warning.

use mbe_hygiene::sym;
use mbe_lexer::{Token, TokenKind as K};
use mbe_syntax::{
    error::StricterRule,
    parser::{Event, Role},
};

use super::{
    code::{Code, Shown, enclosed, is_old, outermost},
    mends::Plan,
};

/// What the syntax tells of the value that a pattern is matched against.
#[derive(Clone, PartialEq, Eq)]
enum Subject {
    Reference { is_mutable: bool },
    Tuple(Vec<Subject>),
    Unknown,
}

struct Local {
    name: Token,
    subject: Subject,
}

/// The tuples and parentheses around a subject are followed to this depth.
const MOST_NESTING: usize = 8;

pub(super) fn respect_borrows(code: &Code<'_>, plan: &mut Plan<'_>) {
    let is_modifier = |it: Shown| it.is_word(sym::REF) || it.is_word(sym::MUT) || it.is_reference();
    if !code.tokens(0..code.events.len()).any(|it| is_old(it.token) && is_modifier(it)) {
        return;
    }
    let mut walk = Walk { code, plan, locals: Vec::new() };
    // The number of locals at the start of each open scope, and the bindings of each open pattern.
    let (mut scopes, mut patterns) = (Vec::new(), Vec::<Vec<Local>>::new());
    for (at, located) in code.events.iter().enumerate() {
        match (located.event, code.token(at)) {
            (Event::Enter(_) | Event::EnterOutlined(_), _) => scopes.push(walk.locals.len()),
            (Event::Exit, _) => walk.locals.truncate(scopes.pop().unwrap_or_default()),
            (Event::Pattern, _) => patterns.push(Vec::new()),
            (Event::Bind, _) => walk.locals.extend(patterns.pop().unwrap_or_default()),
            (_, Some(name)) if name.role == Role::Binding => {
                if let Some(bindings) = patterns.last_mut() {
                    bindings.push(Local { name: name.token, subject: walk.declared(name) });
                }
            }
            (_, Some(keyword)) if keyword.is_word(sym::MATCH) => walk.arms(at),
            (_, Some(keyword)) if keyword.is_word(sym::LET) => walk.let_pattern(at),
            _ => {}
        }
    }
}

struct Walk<'a, 'p> {
    code: &'a Code<'a>,
    plan: &'a mut Plan<'p>,
    /// The locals in scope, the newest last.
    locals: Vec<Local>,
}

impl Walk<'_, '_> {
    /// The tokens after an event, up to one in no brackets that `ends` accepts, and that one.
    fn until(&self, at: usize, ends: impl Fn(Shown) -> bool) -> Option<(Vec<Shown>, Shown)> {
        let (mut tokens, mut depth) = (Vec::new(), 0_usize);
        for token in self.code.after(at) {
            if depth == 0 && ends(token) {
                return Some((tokens, token));
            }
            // Stopping at a block of statements keeps nested code from being read many times.
            if token.kind == K::Semi || token.role == Role::OpenBlock {
                return None;
            }
            depth = (depth + usize::from(token.kind.is_open()))
                .checked_sub(usize::from(token.kind.is_close()))?;
            tokens.push(token);
        }
        None
    }

    /// The value of a `match`, a `let` or an `if let` that begins after an event, and the token
    /// after it.
    fn value_after(&self, at: usize) -> Option<(Subject, Shown)> {
        let ends = |it: Shown| matches!(it.kind, K::OpenBrace | K::Semi) || it.is_word(sym::ELSE);
        let (value, end) = self.until(at, ends)?;
        Some((self.subject(&value, 0), end))
    }

    fn subject(&self, value: &[Shown], depth: usize) -> Subject {
        match value {
            [name] if name.role == Role::Variable => self.local(name.token),
            [first, rest @ ..] if first.is_reference() => {
                let is_mutable = rest.first().is_some_and(|it| it.is_word(sym::MUT));
                // An operator or a cast would apply to the reference, and give something else.
                let is_operand = outermost(&rest[usize::from(is_mutable)..]).all(|(_, it)| {
                    it.kind.is_open()
                        || it.kind.is_close()
                        || matches!(it.kind, K::Dot | K::PathSep | K::Question | K::Int)
                        || (it.kind == K::Star && it.role == Role::Prefix)
                        || matches!(it.role, Role::Variable | Role::PathStart | Role::Member)
                });
                if is_operand { Subject::Reference { is_mutable } } else { Subject::Unknown }
            }
            _ if depth == MOST_NESTING => Subject::Unknown,
            _ => match elements(value).as_deref() {
                Some([only]) => self.subject(only, depth + 1),
                Some(elements) => {
                    Subject::Tuple(elements.iter().map(|it| self.subject(it, depth + 1)).collect())
                }
                None => Subject::Unknown,
            },
        }
    }

    fn local(&self, name: Token) -> Subject {
        let context = |token: Token| self.code.unit.hygiene.for_locals(token.context());
        let mut namesakes = self.locals.iter().rev().filter(|it| it.name.symbol() == name.symbol());
        // A name from a macro that is defined in this body may also mean a local of another context.
        let nearest = namesakes.next().filter(|it| context(it.name) == context(name));
        nearest.map_or(Subject::Unknown, |it| it.subject.clone())
    }

    /// What a binding holds, if it is a receiver, or a whole pattern with a type or a value.
    fn declared(&self, name: Shown) -> Subject {
        let mut before = self.code.before(name.at).peekable();
        let is_mutable = before.next_if(|it| it.is_word(sym::MUT)).is_some();
        before.next_if(|it| it.kind.is_lifetime());
        let (Some(before), Some(next)) = (before.next(), self.code.after(name.at).next()) else {
            return Subject::Unknown;
        };
        if before.is_reference() && name.is_word(sym::SELF_VALUE) {
            return Subject::Reference { is_mutable };
        }
        let is_whole =
            matches!(before.kind, K::OpenParen | K::Comma | K::Or) || before.is_word(sym::LET);
        let mut ty = self.code.after(next.at).filter(|it| !it.kind.is_lifetime());
        match next.kind {
            K::Colon if is_whole && ty.next().is_some_and(Shown::is_reference) => {
                Subject::Reference { is_mutable: ty.next().is_some_and(|it| it.is_word(sym::MUT)) }
            }
            K::Eq if before.is_word(sym::LET) => {
                self.value_after(next.at).map_or(Subject::Unknown, |(subject, _)| subject)
            }
            _ => Subject::Unknown,
        }
    }

    fn let_pattern(&mut self, keyword: usize) {
        if let Some((pattern, end)) = self.until(keyword, |it| matches!(it.kind, K::Eq | K::Colon))
            && end.kind == K::Eq
            && pattern.len() > 1
            && let Some((subject, _)) = self.value_after(end.at)
        {
            self.pattern(&pattern, &subject);
        }
    }

    fn arms(&mut self, keyword: usize) {
        let Some((subject, brace)) = self.value_after(keyword) else { return };
        if subject == Subject::Unknown || brace.role != Role::OpenBlock {
            return;
        }
        // Each arm is a scope, so the first brace that closes outside one ends the arms.
        let (code, mut at) = (self.code, brace.at + 1);
        while let Some(located) = code.events.get(at) {
            match located.event {
                Event::Token { kind: K::CloseBrace, .. } => return,
                Event::Enter(_) => {
                    let ends = |it: Shown| it.kind == K::FatArrow || it.is_word(sym::IF);
                    if let Some((pattern, _)) = self.until(at, ends) {
                        self.pattern(&pattern, &subject);
                    }
                    let Some(exit) = code.exit(at) else { return };
                    at = exit;
                }
                _ => {}
            }
            at += 1;
        }
    }

    fn pattern(&mut self, pattern: &[Shown], subject: &Subject) {
        for mut pattern in split(pattern, K::Or) {
            if let Some((index, _)) = outermost(pattern).filter(|(_, it)| it.kind == K::At).last() {
                pattern = &pattern[index + 1..];
            }
            match (elements(pattern).as_deref(), subject) {
                (_, Subject::Unknown) => {}
                (Some([only]), _) => mbe_syntax::with_stack(|| self.pattern(only, subject)),
                (Some(elements), Subject::Tuple(subjects)) => {
                    let is_rest = |it: &&[Shown]| matches!(it, [Shown { kind: K::DotDot, .. }]);
                    for (element, subject) in
                        elements.iter().take_while(|it| !is_rest(it)).zip(subjects)
                    {
                        self.pattern(element, subject);
                    }
                }
                (_, &Subject::Reference { is_mutable }) => {
                    if let [first, .., last] = pattern
                        && !first.is_reference()
                        && last.kind.is_close()
                    {
                        self.borrowing_pattern(pattern, is_mutable);
                    }
                }
                (None, Subject::Tuple(_)) => {}
            }
        }
    }

    /// Handles a pattern that takes apart what a reference leads to.
    fn borrowing_pattern(&mut self, pattern: &[Shown], is_mutable: bool) {
        let (mut redundant, mut angles) = (Vec::new(), 0_usize);
        let mut tokens = pattern.iter().copied().peekable();
        while let Some(token) = tokens.next() {
            let is_refused = match token.kind {
                K::Lt | K::Gt => {
                    angles =
                        if token.kind == K::Lt { angles + 1 } else { angles.saturating_sub(1) };
                    false
                }
                // Generic arguments hold types, and no patterns.
                _ if angles > 0 || !is_old(token.token) => false,
                _ if token.is_word(sym::REF) => {
                    let mutable = tokens.next_if(|it| it.is_word(sym::MUT));
                    redundant.extend([token].into_iter().chain(mutable));
                    mutable.is_some() != is_mutable
                }
                _ => token.is_word(sym::MUT) || token.is_reference(),
            };
            if is_refused {
                return self.plan.warn(token.at, StricterRule::BorrowingPattern);
            }
        }
        for token in redundant {
            self.plan.cut(token.at..token.at + 1, None);
        }
    }
}

/// The parts between the commas, if some tokens are one pair of parentheses.
fn elements(tokens: &[Shown]) -> Option<Vec<&[Shown]>> {
    Some(split(enclosed(tokens, K::OpenParen)?, K::Comma))
}

/// The parts between the separators that lie in no brackets. A trailing one leaves an empty part.
fn split(tokens: &[Shown], separator: K) -> Vec<&[Shown]> {
    let ends = outermost(tokens).filter(|(_, it)| it.kind == separator).map(|(index, _)| index);
    let mut start = 0;
    let parts =
        ends.chain([tokens.len()]).map(|end| &tokens[std::mem::replace(&mut start, end + 1)..end]);
    parts.collect()
}
