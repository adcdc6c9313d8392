//! The state of an [`Expander`], and the small services that all its other modules use.

use std::{cell::Cell, sync::Arc};

use mbe_hygiene::{Mark, Pos, Span, Symbol};
use mbe_lexer::{Stream, Token, TokenKind as K};
use mbe_syntax::{
    error::SyntaxError,
    fault::Fault,
    lint::Lints,
    parser::{EntryId, Helpers, Options, Parsed, Parser, ParserBuffers, Position},
    rules::Scratch,
};
use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use super::environment::{BudgetId, Environment};
use crate::{
    directories::{Directories, DirectoryId},
    scope::{
        CrateFacts, LexicalLookup, Macro, MacroDefinition, ModuleId, Name, NameBinding, Place,
        Resolver, Table, TableId, TextualScope,
    },
    unit::{FaultId, PieceId, StepId, Unit},
    world::World,
};

/// Builds one [`Unit`], by expanding calls until none is left.
pub struct Expander<'a> {
    pub(super) world: &'a dyn World,
    pub(super) unit: Unit,
    /// The calls to expand; the next one is last.
    pub(super) jobs: Vec<Job>,
    /// The calls whose macro has not been found so far.
    pub(super) waiting: Vec<Job>,
    pub(super) wait_policy: WaitPolicy,
    /// A budget for each call that is written in the source.
    pub(super) budgets: TiVec<BudgetId, Budget>,
    /// For a body, the directory of its item among the [`Unit::directories`] of its crate.
    pub(super) outer_directory: DirectoryId,
    /// The types that need `dyn` in print if their path turns out to name a trait.
    pub(super) type_paths: Vec<OutlinedAt>,
    /// The calls that must be checked for ambiguity at the end.
    pub(super) calls_by_name: Vec<CallByName>,
    /// In a body, what each macro name that has been called means outside the body.
    pub(super) outer_macros: FxHashMap<Name, OuterMacro>,
    /// The last lookup of each macro name among items and imports, with its answer.
    pub(super) lexical_macros: FxHashMap<Name, (LexicalQuestion, LexicalLookup)>,
    /// The number of calls so far with this parent and this position. One `m!()` in a repetition
    /// makes many, and the count gives each its own mark.
    pub(super) ordinals: FxHashMap<(Mark, Pos), u32>,
    pub(super) workspace: Box<Workspace>,
    pub(super) mode: Mode,
}

/// What an expander is used for.
pub(super) enum Mode {
    /// The expander builds a unit of the crate, and finds all its errors.
    Unit,
    /// The expander expands one call, up to the first error. The replacement is used in place of
    /// the definition with the same key.
    Rerun { replacement: Option<Arc<MacroDefinition>> },
    /// A call that is written nowhere is expanded, and may call the macros in `by_name`.
    Probe { by_name: Arc<FxHashMap<Symbol, Macro>> },
}

/// Working memory that is reused by each step, and then by the next expander on the same thread.
#[derive(Default)]
pub(super) struct Workspace {
    pub(super) scratch: Scratch,
    pub(super) parser: ParserBuffers,
}

thread_local! {
    static SPARE_WORKSPACE: Cell<Option<Box<Workspace>>> = const { Cell::new(None) };
}

/// The working memory is not reused after a call of this many tokens, because it may have grown
/// large.
const LARGE_CALL: usize = 1 << 14;

/// When a call waits for its macro. The policy gets stricter each time that no waiting call can go
/// on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WaitPolicy {
    /// A call waits if its macro is missing, or if an unresolved import might shadow that macro.
    Always,
    /// A call waits only if its macro is missing. Imports that are still unresolved are taken to
    /// bring no macro.
    OnlyForMissing,
    /// A call whose macro is missing fails.
    Never,
}

/// A call on the work list.
#[derive(Clone, Copy)]
pub(super) struct Job {
    pub(super) piece: PieceId,
    pub(super) entry: EntryId,
    pub(super) env: Environment,
    /// If the call's output can define macros, the gap that the call leaves for them in the textual
    /// scope.
    pub(super) gap: Option<TextualScope>,
}

/// An entry of a piece's outline, with the place at which its names are looked up.
pub(super) struct OutlinedAt {
    pub(super) piece: PieceId,
    pub(super) entry: EntryId,
    pub(super) place: Place,
}

/// What one call in the source has used so far, with all the calls within its output.
pub(super) struct Budget {
    pub(super) first_step: StepId,
    pub(super) steps: usize,
    pub(super) tokens: usize,
    /// The part of the call's work that has been counted against the limit for the whole crate.
    pub(super) counted_work: usize,
}

impl<'a> Expander<'a> {
    pub(super) fn new(world: &'a dyn World, table: Table) -> Expander<'a> {
        let hygiene = if table.id == TableId::BODY {
            world.hygiene().private()
        } else {
            world.hygiene().clone()
        };
        let (pieces, steps, bodies, faults, files, imported, macro_homes) = Default::default();
        Expander {
            world,
            unit: Unit {
                pieces,
                steps,
                bodies,
                faults,
                table,
                hygiene,
                files,
                imported,
                removed_macros: Vec::new(),
                macro_homes,
                directories: Directories::default(),
            },
            jobs: Vec::new(),
            waiting: Vec::new(),
            wait_policy: WaitPolicy::Always,
            budgets: TiVec::new(),
            outer_directory: DirectoryId::NONE,
            type_paths: Vec::new(),
            calls_by_name: Vec::new(),
            outer_macros: FxHashMap::default(),
            ordinals: FxHashMap::default(),
            lexical_macros: FxHashMap::default(),
            workspace: SPARE_WORKSPACE.take().unwrap_or_default(),
            mode: Mode::Unit,
        }
    }

    pub(super) fn facts(&self) -> &CrateFacts {
        if self.is_body() { self.world.facts() } else { &self.unit.table.facts }
    }

    pub(super) fn is_body(&self) -> bool {
        self.unit.table.id == TableId::BODY
    }

    pub(super) fn resolver(&self) -> Resolver<'_> {
        Resolver::new(
            &self.unit.table,
            &self.unit.hygiene,
            self.world,
            self.wait_policy == WaitPolicy::Always,
        )
    }

    pub(super) fn options(&self, lints: Lints, recovers: bool) -> Options<'a> {
        Options {
            configuration: Some(self.world),
            output_edition: self.world.spec().edition,
            dialect: self.world.spec().dialect,
            nesting_limit: self.world.limits().nesting,
            lints,
            defers_bodies: !self.is_body(),
            recovers,
            skips_attribute_macros: false,
            helpers: Helpers::None,
        }
    }

    /// Parses tokens as the kind of syntax that `position` names. The parser fails at a splice or a
    /// body's placeholder if it has to look inside, so after an error those are replaced by their
    /// tokens and the parse is repeated.
    #[inline]
    pub(super) fn parse(
        &mut self,
        tokens: &mut Stream,
        position: Position,
        options: Options<'_>,
    ) -> Result<Parsed, SyntaxError> {
        let spare = std::mem::take(&mut self.workspace.parser);
        let parsed = Parser::new(tokens.slice(), options).writing_to(spare).parse(position);
        let has_placeholders =
            || !tokens.is_flat() || tokens.slice().iter().any(|token| token.kind() == K::Deferred);
        if parsed.as_ref().is_ok_and(|parsed| parsed.errors.is_empty()) || !has_placeholders() {
            return parsed;
        }
        *tokens = self.world.with_bodies(&tokens.flattened());
        Parser::new(tokens.slice(), options).parse(position)
    }

    /// Records a fault in the output of the expansion `within`.
    #[expect(clippy::boxed_local, reason = "faults travel boxed, to keep results small")]
    pub(super) fn report(&mut self, mut fault: Box<Fault>, within: Mark) -> FaultId {
        fault.within = within;
        self.unit.faults.push_and_get_key(*fault)
    }

    /// Whether two spans are in one file, with `a` first. Positions alone do not tell, since those of
    /// an edited file are in no order.
    pub(super) fn is_written_before(&self, a: Span, b: Span) -> bool {
        let (world, a, b) = (self.world, a.first(), b.first());
        world.path_of(a) == world.path_of(b) && world.line_and_column(a) < world.line_and_column(b)
    }

    /// Returns the unit, and leaves the working memory to the thread's next expander.
    pub(super) fn into_unit(mut self) -> Unit {
        if self.budgets.iter().all(|budget| budget.tokens < LARGE_CALL) {
            self.workspace.scratch.release();
            SPARE_WORKSPACE.set(Some(self.workspace));
        }
        self.unit
    }
}

/// A call by a plain name. Whether it is ambiguous is known only once all calls are expanded.
pub(super) struct CallByName {
    pub(super) name: Token,
    pub(super) place: Place,
    pub(super) within: Mark,
    /// The version of the table at the call, if the name had only one meaning then. The check is
    /// skipped if the table has not changed since.
    pub(super) unambiguous_at: Option<usize>,
}

/// What a macro name means outside a body. The body's steps share this one binding, so that they
/// need not each update the definition's reference count, for which all threads would contend.
#[derive(Clone)]
pub(super) struct OuterMacro {
    pub(super) binding: Arc<NameBinding>,
    pub(super) may_be_ambiguous: bool,
}

/// All that the lookup of a macro's name among items and imports depends on, besides the name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct LexicalQuestion {
    pub(super) module: ModuleId,
    /// The [`Table::version`] at the time.
    pub(super) version: usize,
    /// Whether unresolved imports were still waited for.
    pub(super) is_open: bool,
}
