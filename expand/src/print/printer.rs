//! Prints expanded code by following the parser's events through each hole.

use std::{borrow::Cow, ops::Range, sync::Arc};

use mbe_hygiene::{DefinitionKey, Edition, SyntaxContext, sym};
use mbe_lexer::{LiteralValue, Token, TokenKind as K};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{OutputCrate, crates::declare, spacer::Spacer, writer::Writer};
use crate::{
    HygieneStyle, View,
    builtin::format_string::string_literal,
    names::{Resolved, TokenAt},
    scope::{ModuleId, TableId},
    syntax::{Event, Insertion, Role},
    unit::{Fill, Piece, PieceId, StepId},
};

/// Which macro definitions to print.
#[derive(Clone, Copy)]
pub(crate) enum Definitions<'a> {
    /// Calls may be left as written.
    All,
    /// The exported ones, those that the unit imports, and these.
    Needed(&'a [DefinitionKey]),
}

/// Some events of a piece, in the crate's unit or in a body's.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub(crate) body: Option<u32>,
    pub(crate) piece: PieceId,
    pub(crate) events: Range<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Printed {
    pub(crate) text: String,
    /// Where each body belongs, if they were not at hand.
    pub(crate) holes: Vec<(usize, u32)>,
    /// The `extern crate` items and `#![feature]`s that it needs.
    pub(crate) declarations: Vec<String>,
    /// If asked for.
    pub(crate) tokens: Vec<PrintedToken>,
}

#[derive(Clone, Debug)]
pub(crate) struct PrintedToken {
    pub(crate) bytes: Range<usize>,
    pub(crate) body: Option<u32>,
    pub(crate) at: TokenAt,
    /// Within unparsed tokens that hold a splice: how many tokens after `at` it stands.
    pub(crate) offset: u32,
}

pub(crate) type Bodies<'a> = &'a dyn Fn(u32) -> Option<Arc<Resolved>>;

pub(crate) struct Printer<'a> {
    pub(super) krate: &'a OutputCrate,
    pub(super) edition: Edition,
    pub(super) view: &'a View,
    definitions: Definitions<'a>,
    pub(super) bodies: Option<Bodies<'a>>,
    /// Whether to open a step, given its body. The view decides first.
    pub(super) opens: Option<&'a dyn Fn(Option<u32>, StepId) -> bool>,
    pub(super) writer: Writer,
    /// Lives through a run of unparsed tokens.
    pub(super) spacer: Option<Spacer>,
    pub(super) declarations: Vec<String>,
    pub(super) tokens: Option<Vec<PrintedToken>>,
    context_numbers: FxHashMap<(Option<u32>, SyntaxContext), usize>,
    /// How often the output has differed from the tokens in more than layout.
    pub(super) changes: usize,
    is_verbatim: bool,
    /// There, this crate's `$crate` must stay what it is.
    pub(super) is_in_definition: bool,
    /// The modules whose private items a `macro` item's expansion may name, and whether the
    /// printer is in one.
    pub(super) widened: FxHashSet<ModuleId>,
    pub(super) widens: Vec<bool>,
    pub(super) imported: FxHashSet<DefinitionKey>,
    pub(super) depth: usize,
}

/// A piece that is being printed.
#[derive(Clone, Copy)]
pub(super) struct Source<'r> {
    pub(super) of: &'r Resolved,
    pub(super) body: Option<u32>,
    id: PieceId,
    pub(super) piece: &'r Piece,
    pub(super) tokens: &'r [Token],
}

impl<'r> Source<'r> {
    pub(super) fn new(of: &'r Resolved, body: Option<u32>, id: PieceId) -> Source<'r> {
        let piece = &of.unit.pieces[id as usize];
        Source { of, body, id, piece, tokens: piece.tokens.slice() }
    }

    pub(super) fn with(self, id: PieceId) -> Source<'r> {
        Source::new(self.of, self.body, id)
    }
}

impl<'a> Printer<'a> {
    pub(crate) fn new(
        krate: &'a OutputCrate,
        view: &'a View,
        definitions: Definitions<'a>,
    ) -> Printer<'a> {
        let (writer, spacer, declarations, tokens, context_numbers, widened, widens, imported) =
            Default::default();
        let edition = krate.spec().edition;
        Printer {
            krate,
            edition,
            view,
            definitions,
            bodies: None,
            opens: None,
            writer,
            spacer,
            declarations,
            tokens,
            context_numbers,
            changes: 0,
            is_verbatim: false,
            is_in_definition: false,
            widened,
            widens,
            imported,
            depth: 0,
        }
    }

    /// Prints bodies in place, instead of leaving holes for them.
    pub(crate) fn with_bodies(self, bodies: Bodies<'a>) -> Printer<'a> {
        Printer { bodies: Some(bodies), ..self }
    }

    /// Leaves a call as written unless `opens` says otherwise for its body and step.
    pub(crate) fn opening(self, opens: &'a dyn Fn(Option<u32>, StepId) -> bool) -> Printer<'a> {
        Printer { opens: Some(opens), ..self }
    }

    /// Keeps where each token came from.
    pub(crate) fn with_origins(self) -> Printer<'a> {
        Printer { tokens: Some(Vec::new()), ..self }
    }

    pub(crate) fn whole(self, of: &Resolved, indent: u32) -> Printed {
        let all = of.unit.pieces.first().map(|piece| Selection {
            body: None,
            piece: 0,
            events: 0..piece.events.len(),
        });
        self.selections(of, all.as_slice(), indent)
    }

    /// Prints parts of a crate, with blank lines between them.
    pub(crate) fn selections(
        mut self,
        krate: &Resolved,
        selections: &[Selection],
        indent: u32,
    ) -> Printed {
        let table = &krate.unit.table;
        let parent = |id: &ModuleId| {
            table.modules[id.index as usize].parent.filter(|parent| parent.table == table.id)
        };
        let homes = krate
            .unit
            .macro_homes
            .iter()
            .flat_map(|&home| std::iter::successors(Some(home), parent));
        self.widened.extend(homes.filter(|id| id.index != 0 && id.table != TableId::BODY));
        self.imported.extend(&krate.unit.imported);
        self.writer.layout.start(indent, self.tokens.is_some());
        for Selection { body, piece, events } in selections {
            let unit = body.and_then(|body| self.bodies?(body));
            self.writer.blank_line();
            self.events(
                Source::new(unit.as_deref().unwrap_or(krate), *body, *piece),
                events.clone(),
            );
        }
        let page = self.writer.layout.finish();
        let mut tokens = self.tokens.unwrap_or_default();
        for token in &mut tokens {
            let run =
                page.runs.partition_point(|&(written, _)| written as usize <= token.bytes.start);
            let (written, laid_out) = page.runs[run - 1];
            let start = token.bytes.start + laid_out as usize - written as usize;
            token.bytes = start..start + token.bytes.len();
        }
        Printed { text: page.text, holes: page.holes, declarations: self.declarations, tokens }
    }

    pub(super) fn piece(&mut self, source: Source<'_>) {
        crate::with_stack(|| self.events(source, 0..source.piece.events.len()));
    }

    fn events(&mut self, source: Source<'_>, range: Range<usize>) {
        let (events, changes) = (&source.piece.events[..range.end], self.changes);
        let mut next = range.start;
        while let Some(&event) = events.get(next) {
            next += 1;
            if self.spacer.is_some() && !matches!(event, Event::Raw(_)) {
                self.spacer = None;
            }
            match event {
                Event::Token { role, kind, index } => {
                    match self.plain_tokens(&source, &events[next - 1..]) {
                        0 => self.token(source, role, kind, index),
                        count => next += count - 1,
                    }
                }
                Event::Raw(index) => self.raw(
                    source,
                    index as usize..index as usize + source.tokens[index as usize].tree_len(),
                ),
                Event::DocComment(pound) => drop(self.doc_comment(source, pound as usize)),
                Event::Hole(entry) => match (
                    &source.piece.fills[entry as usize],
                    &source.piece.outline[entry as usize],
                ) {
                    (&Fill::Definition { key, is_exported }, _)
                        if !self.keeps(key, is_exported) =>
                    {
                        next += events[next..]
                            .iter()
                            .position(|event| matches!(event, Event::ItemEnd(_)))
                            .map_or(0, |end| end + 1);
                    }
                    (Fill::Definition { .. }, _) => self.is_in_definition = true,
                    (fill, entry) => self.hole(source, fill, entry),
                },
                Event::FormatString(format) => self.token(
                    source,
                    Role::Spaced,
                    K::Str,
                    source.piece.formats[format as usize].0,
                ),
                Event::Shorthand(index) => self.shorthand(source, index),
                Event::Insert(text, index) => self.insertion(text, source.tokens[index as usize]),
                Event::AssertMessage
                    if self.changes != changes && self.view.hygiene == HygieneStyle::Rename =>
                {
                    self.assert_message(source, 0..next - 1)
                }
                Event::Enter(_) => self.widens.push(false),
                Event::EnterOutlined(entry) => self.enter_outlined(source, entry),
                Event::Exit => drop(self.widens.pop()),
                Event::ItemStart(size, _) => self.writer.start_item(size),
                Event::ItemEnd(_) => {
                    self.is_in_definition = false;
                    self.writer.end_item();
                }
                Event::Line => self.writer.line(),
                Event::BlankLine => self.writer.blank_line(),
                Event::ChainStart => self.writer.start_chain(),
                Event::ChainEnd => self.writer.end_chain(),
                Event::OpenEnded { is_block_like } => self.writer.open_ended(is_block_like),
                Event::Terminate => self.writer.terminate(),
                Event::AssertMessage | Event::Pattern | Event::Bind | Event::ItemName(_) => {}
            }
        }
    }

    #[inline(never)]
    fn enter_outlined(&mut self, source: Source<'_>, entry: u32) {
        let Fill::Scope(id) = source.piece.fills[entry as usize] else {
            return self.widens.push(false);
        };
        self.widens.push(self.widened.contains(&id));
        // The first block of a body is its outermost.
        if id.table == TableId::BODY && id.index == 1 && self.view.hygiene == HygieneStyle::Rename {
            for path in &source.of.names.traits {
                self.writer.line();
                self.writer.token(Role::Spaced, K::Ident, &format!("use {path} as _;"));
                self.writer.line();
            }
        }
    }

    fn keeps(&self, key: DefinitionKey, is_exported: bool) -> bool {
        match self.definitions {
            Definitions::All => true,
            Definitions::Needed(more) => {
                is_exported || self.imported.contains(&key) || more.contains(&key)
            }
        }
    }

    #[inline(always)]
    pub(super) fn write(
        &mut self,
        source: Source<'_>,
        index: u32,
        role: Role,
        kind: K,
        text: &str,
    ) {
        let start = self.writer.token(role, kind, text);
        if let Some(tokens) =
            self.tokens.as_mut().filter(|_| role != Role::Comma && !text.is_empty())
        {
            tokens.push(PrintedToken {
                bytes: start..start + text.len(),
                body: source.body,
                at: TokenAt { piece: source.id, index },
                offset: 0,
            });
        }
    }

    /// Prints a run of token events that need no more than their spelling. Returns how many.
    #[inline(never)]
    fn plain_tokens(&mut self, source: &Source<'_>, events: &[Event]) -> usize {
        let has_spellings = !source.of.names.spellings.is_empty();
        if self.tokens.is_some()
            || self.view.hygiene == HygieneStyle::Marks
            || (has_spellings && source.of.unit.hygiene.has_opaque_marks())
        {
            return 0;
        }
        for (count, &event) in events.iter().enumerate() {
            let Event::Token { role, kind, index } = event else { return count };
            let mut text = kind.text();
            if text.is_empty() || role == Role::Root {
                let token = &source.tokens[index as usize];
                text = if kind == K::Eof { "" } else { token.symbol().as_str() };
                let is_plain = match kind {
                    K::Ident | K::Lifetime => {
                        token.symbol() != sym::DOLLAR_CRATE && !(has_spellings && role.is_local())
                    }
                    K::Int => !matches!(text.as_bytes(), [.., b'u' | b'i']),
                    K::Str => !has_spellings,
                    _ => !matches!(kind, K::RawIdent | K::RawLifetime | K::PathSep),
                };
                if !is_plain || token.edition() != self.edition {
                    return count;
                }
            }
            self.writer.token_inlined(role, kind, text);
        }
        events.len()
    }

    #[inline(never)]
    pub(super) fn token(&mut self, source: Source<'_>, role: Role, kind: K, index: u32) {
        let token = source.tokens[index as usize];
        let text = if kind.is_word() || kind.is_lifetime() || kind.is_literal() {
            self.respelled(source, role, token, index).unwrap_or(token.symbol().as_str().into())
        } else if role == Role::Root
            && token.edition() == Edition::E2015
            && self.edition > Edition::E2015
        {
            "crate::".into()
        } else {
            kind.text().into()
        };
        self.write(source, index, role, kind, &text);
    }

    /// The text of a word or literal, if it is not just its symbol.
    #[inline]
    fn respelled(
        &mut self,
        source: Source<'_>,
        role: Role,
        token: Token,
        index: u32,
    ) -> Option<Cow<'static, str>> {
        let (symbol, spellings) = (token.symbol(), &source.of.names.spellings);
        if symbol == sym::DOLLAR_CRATE {
            self.changes += 1;
            return Some(self.dollar_crate(source, token).into());
        }
        if self.view.hygiene == HygieneStyle::Marks {
            let is_name =
                token.is_name() || token.kind().is_lifetime() || token.word() == sym::SELF_VALUE;
            let context = source.of.unit.hygiene.for_locals(token.context());
            if is_name && !context.is_root() {
                let next = self.context_numbers.len() + 1;
                return Some(
                    format!(
                        "{token}#{}",
                        self.context_numbers
                            .entry((source.body.filter(|_| context.is_private()), context))
                            .or_insert(next)
                    )
                    .into(),
                );
            }
        } else if !spellings.is_empty()
            && !self.is_verbatim
            && (role.is_local()
                || token.kind() == K::Str
                || source.of.unit.hygiene.has_opaque_marks())
            && let Some(spelling) = spellings.get(&TokenAt { piece: source.id, index })
        {
            self.changes += 1;
            return Some(spelling.as_str().into());
        }
        let text = match token.kind() {
            K::RawIdent | K::RawLifetime => Some(token.to_string()),
            K::Int
                if symbol.as_str().ends_with(['u', 'i'])
                    && matches!(mbe_lexer::split_suffix(token).1, "u" | "i") =>
            {
                Some(format!("{symbol}size"))
            }
            _ if token.edition() == self.edition => None,
            K::Ident
                if token.is_name()
                    && symbol.is_reserved(self.edition)
                    && !(symbol == sym::DYN && role == Role::Spaced) =>
            {
                Some(format!("r#{symbol}"))
            }
            K::Ident
                if self.edition == Edition::E2015
                    && role == Role::Member
                    && is_after_root(source, index) =>
            {
                Some(declare(symbol.as_str(), &mut self.declarations))
            }
            K::Lifetime
                if self.edition >= Edition::E2021
                    && matches!(
                        symbol.as_str(),
                        "'async" | "'await" | "'dyn" | "'try" | "'gen"
                    ) =>
            {
                Some(format!("'r#{}", &symbol.as_str()[1..]))
            }
            _ => None,
        };
        text.map(Cow::Owned)
    }

    pub(super) fn dollar_crate(&mut self, source: Source<'_>, token: Token) -> String {
        let home = source
            .of
            .unit
            .hygiene
            .dollar_crate_owner(token.context())
            .map(|owner| TableId(owner.home.0));
        self.krate.path_to(
            home.filter(|&home| home != TableId::BODY).map_or(self.krate.id, TableId::krate),
            &mut self.declarations,
        )
    }

    #[inline(never)]
    fn shorthand(&mut self, source: Source<'_>, index: u32) {
        let at = TokenAt { piece: source.id, index };
        let [field, variable] = [at.as_field(), at].map(|at| source.of.names.spellings.get(&at));
        if field != variable && !self.is_verbatim && self.view.hygiene == HygieneStyle::Rename {
            let text = field
                .map_or_else(|| source.tokens[index as usize].to_string(), ToString::to_string);
            self.write(source, index, Role::Spaced, K::Ident, &text);
            self.writer.token(Role::Postfix, K::Colon, ":");
        }
    }

    #[inline(never)]
    fn insertion(&mut self, text: Insertion, before: Token) {
        let (since, role, text) = match text {
            Insertion::Visibility if self.widens.last() == Some(&true) => {
                self.writer.token(Role::Spaced, K::Ident, "pub(crate)");
                return;
            }
            Insertion::Visibility => return,
            Insertion::MacroRules | Insertion::Import => {
                let text =
                    if text == Insertion::Import { "pub(crate) use" } else { "macro_rules!" };
                self.writer.token(Role::Spaced, K::Ident, text);
                return;
            }
            Insertion::Removal => {
                self.writer.token(Role::Spaced, K::Ident, "#![cfg(any())]");
                return;
            }
            Insertion::Wildcard => (Edition::E2018, Role::Spaced, "_:"),
            Insertion::Placeholder => (Edition::E2021, Role::Spaced, "\"{}\","),
            Insertion::Unsafe => (Edition::E2024, Role::Spaced, "unsafe"),
            Insertion::UnsafeOpen => (Edition::E2024, Role::Prefix, "unsafe("),
            Insertion::UnsafeClose => (Edition::E2024, Role::Postfix, ")"),
        };
        // A placeholder is asked for only in an old call, whatever the edition of its argument.
        if self.edition >= since && (before.edition() < since || since == Edition::E2021) {
            self.writer.token(role, K::Ident, text);
        }
    }

    /// Spells out the message that quotes an `assert!`'s condition as it was written.
    #[inline(never)]
    fn assert_message(&mut self, source: Source<'_>, condition: Range<usize>) {
        let never = |_, _| false;
        let mut verbatim = Printer::new(self.krate, self.view, Definitions::All).opening(&never);
        verbatim.is_verbatim = true;
        verbatim.events(source, condition);
        let mut message = format!("assertion failed: {}", verbatim.writer.layout.text);
        if self.edition >= Edition::E2021 {
            message = message.replace('{', "{{").replace('}', "}}");
        }
        self.writer.token(Role::Comma, K::Comma, ",");
        self.writer.token(Role::Spaced, K::Str, string_literal(&message).as_str());
    }

    /// Prints the doc comment whose `#` is at `pound`. Returns the index past it.
    pub(super) fn doc_comment(&mut self, source: Source<'_>, pound: usize) -> usize {
        let is_inner = source.tokens[pound + 1].kind() == K::Bang;
        let open = pound + 1 + usize::from(is_inner);
        let literal = source.tokens[open + 3];
        let text = match LiteralValue::of(literal) {
            Some(LiteralValue::Str(text))
                if !text.contains(['\n', '\r']) && !text.starts_with('/') =>
            {
                format!("//{}{text}", if is_inner { '!' } else { '/' })
            }
            _ => format!("#{}[doc = {literal}]", if is_inner { "!" } else { "" }),
        };
        self.writer.line();
        self.write(source, pound as u32, Role::Spaced, K::Ident, &text);
        self.writer.line();
        open + 5
    }
}

/// Whether the token is the crate's name in a path like `::core::mem`.
fn is_after_root(source: Source<'_>, index: u32) -> bool {
    let before = |back: u32| index.checked_sub(back).map(|index| source.tokens[index as usize]);
    let ends_segment = |token: Token| {
        token.is_name() || token.word().is_path_keyword() || matches!(token.kind(), K::Gt | K::Shr)
    };
    before(1).is_some_and(|token| token.kind() == K::PathSep && token.edition() > Edition::E2015)
        && !before(2).is_some_and(ends_segment)
}
