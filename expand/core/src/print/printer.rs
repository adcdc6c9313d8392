//! Prints expanded code by following the parser's events, and descending into each hole.

use std::{ops::Range, sync::Arc};

use mbe_hygiene::{DefinitionKey, Edition, Symbol, SyntaxContext, sym};
use mbe_lexer::{Token, TokenKind as K};
use mbe_syntax::{
    TokenIndex,
    format_string::string_literal,
    parser::{EntryId, Event, Role},
    text::Spacer,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    OutputCrate, Printed, PrintedToken,
    crates::Declarations,
    layout::DEFAULT_WIDTH,
    phrase::{Phrase, made_up},
    writer::Writer,
};
use crate::{
    names::{Resolved, TokenAt},
    scope::{LocalModuleId, ModuleId, TableId},
    settings::{HygieneStyle, View},
    unit::{BodyId, Fill, Piece, PieceId, StepId, UnitId},
};

/// Which macro definitions to print.
#[derive(Clone, Copy)]
pub enum Definitions<'a> {
    /// Every definition, because some calls may be printed as they are written.
    All,
    /// The exported definitions, those that a printed unit imports, and the ones listed here.
    Needed(&'a [DefinitionKey]),
}

/// A part of a crate to print: some of the events of one piece.
#[derive(Clone, Debug)]
pub struct Selection {
    /// The unit that has the piece.
    pub unit_id: UnitId,
    /// The piece within that unit.
    pub piece: PieceId,
    /// The indices of the selected events of the piece.
    pub events: Range<usize>,
}

/// Gives the printer the unit of a body, or `None` if that body is not expanded.
type Bodies<'a> = &'a dyn Fn(BodyId) -> Option<Arc<Resolved>>;

/// Says whether to print a step's output (`true`) or its call as written (`false`).
type StepFilter<'a> = &'a dyn Fn(UnitId, StepId) -> bool;

/// Prints one unit, or some parts of a crate. Each printer is used once.
pub struct Printer<'a> {
    pub(super) krate: &'a OutputCrate,
    /// The edition in which the printed code will be read.
    pub(super) edition: Edition,
    pub(super) view: &'a View,
    definitions: Definitions<'a>,
    pub(super) bodies: Option<Bodies<'a>>,
    /// Narrows the steps that the view shows expanded.
    pub(super) step_filter: Option<StepFilter<'a>>,
    pub(super) writer: Writer,
    /// Guesses the spaces within the current run of unparsed tokens. It is `None` between runs.
    pub(super) spacer: Option<Spacer>,
    pub(super) declarations: Declarations,
    /// The origin of each printed token, if the caller has asked for them.
    pub(super) tokens: Option<Vec<PrintedToken>>,
    /// Printing stops once more origins than this are recorded.
    most_tokens: usize,
    /// The number of columns to lay the code out for.
    width: u32,
    /// The number that [`HygieneStyle::Marks`] has given to each syntax context so far.
    pub(super) context_numbers: FxHashMap<(UnitId, SyntaxContext), usize>,
    /// Counts the expansions and the respelled tokens, so that a caller can tell whether some code
    /// was printed differently from how it is written.
    pub(super) changes: usize,
    /// Whether names are printed as they are written, without the renaming for hygiene.
    pub(super) is_verbatim: bool,
    /// Whether a macro definition is being printed, in which this crate's `$crate` must stay.
    pub(super) is_in_definition: bool,
    /// The modules whose private items are printed as `pub(crate)`, because the output of a `macro`
    /// item may name them from outside.
    pub(super) exposed_modules: FxHashSet<ModuleId>,
    /// For each open scope, whether it is one of `exposed_modules`.
    pub(super) is_exposed: Vec<bool>,
    /// The definitions that a `use` in the printed units names.
    pub(super) imported: FxHashSet<DefinitionKey>,
    /// The number of expansions around the current token.
    pub(super) depth: usize,
}

/// A piece that is being printed, with its unit.
#[derive(Clone, Copy)]
pub(super) struct Source<'r> {
    pub(super) resolved: &'r Resolved,
    pub(super) unit_id: UnitId,
    pub(super) id: PieceId,
    pub(super) piece: &'r Piece,
    pub(super) tokens: &'r [Token],
}

impl<'r> Source<'r> {
    pub(super) fn new(resolved: &'r Resolved, unit_id: UnitId, id: PieceId) -> Source<'r> {
        let piece = &resolved.unit.pieces[id];
        Source { resolved, unit_id, id, piece, tokens: piece.tokens.slice() }
    }

    /// Another piece of the same unit.
    pub(super) fn with(self, id: PieceId) -> Source<'r> {
        Source::new(self.resolved, self.unit_id, id)
    }
}

impl<'a> Printer<'a> {
    /// A printer that leaves a hole for each body, and keeps nothing but the text.
    pub fn new(
        krate: &'a OutputCrate,
        view: &'a View,
        definitions: Definitions<'a>,
    ) -> Printer<'a> {
        Printer {
            krate,
            edition: krate.spec().edition,
            view,
            definitions,
            bodies: None,
            step_filter: None,
            writer: Writer::default(),
            spacer: None,
            declarations: Declarations::default(),
            tokens: None,
            most_tokens: usize::MAX,
            width: DEFAULT_WIDTH,
            context_numbers: FxHashMap::default(),
            changes: 0,
            is_verbatim: false,
            is_in_definition: false,
            exposed_modules: FxHashSet::default(),
            is_exposed: Vec::new(),
            imported: FxHashSet::default(),
            depth: 0,
        }
    }

    /// Prints bodies in place, instead of leaving holes for them.
    pub fn with_bodies(self, bodies: Bodies<'a>) -> Printer<'a> {
        Printer { bodies: Some(bodies), ..self }
    }

    /// Stops soon after this many origins are recorded. The text after those tokens means nothing.
    pub fn with_most_tokens(self, most_tokens: usize) -> Printer<'a> {
        Printer { most_tokens, ..self }
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.tokens.as_ref().is_some_and(|tokens| tokens.len() > self.most_tokens)
    }

    /// Prints a call as it is written unless `step_filter` accepts its step.
    pub fn with_step_filter(self, step_filter: StepFilter<'a>) -> Printer<'a> {
        Printer { step_filter: Some(step_filter), ..self }
    }

    /// Lays the code out for this many columns.
    pub fn with_width(self, width: u32) -> Printer<'a> {
        Printer { width, ..self }
    }

    /// Records where each token came from, in [`Printed::tokens`].
    pub fn with_origins(self) -> Printer<'a> {
        Printer { tokens: Some(Vec::new()), ..self }
    }

    /// Records all tokens of the text in [`Printed::output_tokens`], and their origins too.
    pub fn with_output_tokens(mut self) -> Printer<'a> {
        self.writer.output_tokens = Some(Vec::new());
        self.with_origins()
    }

    /// Prints a whole unit, whose first line is already indented by `indent` levels.
    pub fn whole(self, resolved: &Resolved, indent: u32) -> Printed {
        let all = resolved.unit.pieces.first().map(|piece| Selection {
            unit_id: UnitId::Items,
            piece: PieceId::ROOT,
            events: 0..piece.events.len(),
        });
        self.selections(resolved, all.as_slice(), indent)
    }

    /// Prints parts of a crate, with blank lines between them.
    pub fn selections(
        mut self,
        krate: &Resolved,
        selections: &[Selection],
        indent: u32,
    ) -> Printed {
        let table = &krate.unit.table;
        let parent = |id: &ModuleId| {
            table.modules[id.index].parent.filter(|parent| parent.table == table.id)
        };
        let homes = krate.unit.macro_homes.iter();
        let around_homes = homes.flat_map(|&home| std::iter::successors(Some(home), parent));
        self.exposed_modules
            .extend(around_homes.filter(|id| !id.is_root() && id.table != TableId::BODY));
        self.imported.extend(&krate.unit.imported);
        self.writer.layout.start(indent, self.width, self.tokens.is_some());
        for Selection { unit_id, piece, events } in selections {
            let unit = match *unit_id {
                UnitId::Items => None,
                UnitId::Body(body) => self.bodies.and_then(|bodies| bodies(body)),
            };
            self.writer.blank_line();
            self.part(
                Source::new(unit.as_deref().unwrap_or(krate), *unit_id, *piece),
                events.clone(),
            );
        }
        let (page, tokens) = (self.writer.layout.finish(), self.tokens.unwrap_or_default());
        Printed::new(page, self.declarations.0, tokens, self.writer.output_tokens)
    }

    pub(super) fn piece(&mut self, source: Source<'_>) {
        mbe_syntax::with_stack(|| self.part(source, 0..source.piece.events.len()));
    }

    #[inline]
    fn part(&mut self, source: Source<'_>, range: Range<usize>) {
        match self.has_mends(source) {
            true => self.mended(source, range),
            false => self.events(source, range, self.changes),
        }
    }

    /// Prints some events of a piece. `changes` is what [`Printer::changes`] was at that piece's start.
    pub(super) fn events(&mut self, source: Source<'_>, range: Range<usize>, changes: usize) {
        let events = &source.piece.events[..range.end];
        let mut next = range.start;
        while let Some(&event) = events.get(next) {
            next += 1;
            if self.spacer.is_some() && !matches!(event, Event::Raw(_)) {
                self.spacer = None;
            }
            match event {
                Event::Token { role, kind, index } => {
                    match self.plain_tokens(&source, &events[next - 1..]) {
                        0 if self.is_full() => return,
                        0 => self.token(source, role, kind, index),
                        count => next += count - 1,
                    }
                }
                Event::Raw(index) => {
                    self.raw(source, index.index()..index.index() + source.tokens[index].tree_len())
                }
                Event::DocComment(pound) => drop(self.doc_comment(source, pound.index())),
                Event::Hole(entry) => {
                    match (&source.piece.fills[entry], &source.piece.outline[entry]) {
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
                    }
                }
                Event::FormatString(format) => {
                    self.token(source, Role::Spaced, K::Str, source.piece.formats[format].literal)
                }
                Event::Shorthand(index) => self.shorthand(source, index),
                Event::Insert(text, index) => self.insertion(text, source.tokens[index]),
                Event::AssertMessage
                    if self.changes != changes && self.view.hygiene == HygieneStyle::Rename =>
                {
                    self.assert_message(source, 0..next - 1)
                }
                Event::Enter(_) => self.is_exposed.push(false),
                Event::EnterOutlined(entry) => self.enter_outlined(source, entry),
                Event::Exit => drop(self.is_exposed.pop()),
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
    fn enter_outlined(&mut self, source: Source<'_>, entry: EntryId) {
        if self.has_mends(source) {
            self.moved_imports(source, entry);
        }
        let Fill::Scope(id) = source.piece.fills[entry] else {
            return self.is_exposed.push(false);
        };
        self.is_exposed.push(self.exposed_modules.contains(&id));
        for alias in source.resolved.names.aliases.iter().filter(|alias| alias.block == id) {
            if self.view.hygiene == HygieneStyle::Rename {
                let import =
                    Phrase::default().word(sym::USE).space().word(alias.item).space().word(sym::AS);
                self.writer.line();
                self.writer.phrase(Role::Spaced, &import.space().word(alias.name).signs([K::Semi]));
                self.writer.line();
            }
        }
        // Scope 0 of a body holds its signature, so scope 1 is its outermost block.
        if id.table == TableId::BODY
            && id.index == LocalModuleId::new(1)
            && self.view.hygiene == HygieneStyle::Rename
        {
            for path in &source.resolved.names.traits {
                self.writer.line();
                let import =
                    Phrase::default().word(sym::USE).space().path(path).space().word(sym::AS);
                self.writer
                    .phrase(Role::Spaced, &import.space().word(sym::UNDERSCORE).signs([K::Semi]));
                self.writer.line();
            }
        }
    }

    /// Whether a macro definition is printed.
    fn keeps(&self, key: DefinitionKey, is_exported: bool) -> bool {
        match self.definitions {
            Definitions::All => true,
            Definitions::Needed(more) => {
                is_exported || self.imported.contains(&key) || more.contains(&key)
            }
        }
    }

    /// Prints `token` in place of the token at `index`.
    #[inline]
    pub(super) fn write(
        &mut self,
        source: Source<'_>,
        index: TokenIndex,
        role: Role,
        token: Token,
    ) {
        let text = match token.kind() {
            K::Int | K::Float
                if self.writer.output_tokens.is_some()
                    && let Some(digits) = token.symbol().as_str().strip_prefix('-') =>
            {
                // A procedural macro can make a negative literal, for which a parser expects two tokens.
                let digits = made_up(token.kind(), Symbol::intern(digits));
                return self.write_phrase(
                    source,
                    index,
                    role,
                    &Phrase::default().signs([K::Minus]).token(digits),
                );
            }
            K::RawIdent | K::RawLifetime => token.to_string().into(),
            kind if kind.text().is_empty() => token.symbol().text(),
            kind => kind.text().into(),
        };
        let start = self.writer.token(role, token, &text);
        if role != Role::Comma && !text.is_empty() {
            self.note_origin(source, index, token.kind(), start..start + text.len());
        }
    }

    /// Prints an operator or a bracket that belongs to the token at `index`.
    #[inline]
    pub(super) fn write_sign(
        &mut self,
        source: Source<'_>,
        index: TokenIndex,
        role: Role,
        kind: K,
    ) {
        self.write(source, index, role, made_up(kind, sym::EMPTY));
    }

    /// Prints `phrase` in place of the token at `index`.
    pub(super) fn write_phrase(
        &mut self,
        source: Source<'_>,
        index: TokenIndex,
        role: Role,
        phrase: &Phrase,
    ) {
        let start = self.writer.phrase(role, phrase);
        self.note_origin(
            source,
            index,
            source.tokens[index].kind(),
            start..start + phrase.text.len(),
        );
    }

    /// Records that these bytes of the long line stand for the token at `index`.
    #[inline]
    pub(super) fn note_origin(
        &mut self,
        source: Source<'_>,
        index: TokenIndex,
        kind: K,
        bytes: Range<usize>,
    ) {
        if let Some(tokens) = &mut self.tokens {
            let (unit_id, at) = (source.unit_id, TokenAt { piece: source.id, index });
            tokens.push(PrintedToken { bytes, kind, unit_id, at, offset: 0, mark: None });
        }
    }

    /// The origin that was recorded last, if origins are recorded.
    pub(super) fn last_origin(&mut self) -> Option<&mut PrintedToken> {
        self.tokens.as_mut()?.last_mut()
    }

    /// Gives an `assert!` an explicit message. Its default message would quote the printed
    /// condition, which differs from the written one.
    #[inline(never)]
    fn assert_message(&mut self, source: Source<'_>, condition: Range<usize>) {
        let never = |_, _| false;
        let mut verbatim =
            Printer::new(self.krate, self.view, Definitions::All).with_step_filter(&never);
        verbatim.is_verbatim = true;
        verbatim.events(source, condition, verbatim.changes);
        let mut message = format!("assertion failed: {}", verbatim.writer.layout.text);
        if self.edition >= Edition::E2021 {
            message = message.replace('{', "{{").replace('}', "}}");
        }
        self.writer.sign(Role::Comma, K::Comma);
        let message = string_literal(&message);
        self.writer.token(Role::Spaced, made_up(K::Str, message), &message.text());
    }
}
