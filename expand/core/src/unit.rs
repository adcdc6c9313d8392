//! The result of expanding a crate's items, or one body: a tree of parsed pieces.

use std::{ops::Range, sync::Arc};

use mbe_hygiene::{DefinitionKey, Hygiene, Mark, MarkData, Symbol, SyntaxContext};
use mbe_lexer::Stream;
use mbe_syntax::{
    Level,
    cancellation::{checkpoint, drop_later},
    error::DiagnosticKind,
    fault::Fault,
    index_type,
    lint::Lints,
    parser::{Entry, EntryId, Event, FormatId, FormatString, Position, Role},
    rules::RuleKind,
    with_stack,
};
use typed_index_collections::{TiSlice, TiVec};

use crate::{
    directories::{Directories, DirectoryId},
    files::FileId,
    scope::{Macro, ModuleId, Name, NameBinding, Place, Table, Target},
};

index_type! {
    /// The index of a [`Piece`] within its [`Unit`].
    pub struct PieceId;
}

impl PieceId {
    /// The piece that holds all others: the crate's root file, or the body itself.
    pub const ROOT: PieceId = PieceId::new(0);
}

index_type! {
    /// The index of an expansion step within its [`Unit`].
    pub struct StepId;
}

index_type! {
    /// The index of a [`Fault`] within its [`Unit`].
    pub struct FaultId;
}

index_type! {
    /// The index of a function, constant or static among the [`Unit::bodies`] of its crate.
    pub struct BodyId;
}

/// One of the [`Unit`]s of a crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnitId {
    /// The crate's items, with a hole for each body.
    Items,
    /// One function, constant or static.
    Body(BodyId),
}

/// The expanded code of a crate's items, or of one body.
///
/// The code is a tree of [`Piece`]s. A macro's output is never copied into the code around its
/// call. Instead the call leaves a hole in its piece, and the hole's [`Fill`] leads to the piece of
/// the output.
#[derive(Debug)]
pub struct Unit {
    /// The pieces, of which the first is [`PieceId::ROOT`].
    pub pieces: TiVec<PieceId, Piece>,
    /// The expansion steps in the order in which they were made, so each comes after its parent.
    pub steps: TiVec<StepId, StepData>,
    /// The functions, constants and statics that are left to units of their own. A body's unit has
    /// none.
    pub bodies: TiVec<BodyId, BodySite>,
    /// The errors, warnings and notes.
    pub faults: TiVec<FaultId, Fault>,
    /// The scopes of the unit's code.
    pub table: Table,
    /// The marks and syntax contexts of the unit's tokens.
    pub hygiene: Hygiene,
    /// The source files that were read for this unit.
    pub files: Vec<FileId>,
    /// The macro definitions that a `use` in this unit names, which printed code must therefore
    /// keep.
    pub imported: Vec<DefinitionKey>,
    /// The names of the macros that a false `cfg` has removed.
    pub(crate) removed_macros: Vec<Symbol>,
    /// The modules that hold `macro` items.
    pub macro_homes: Vec<ModuleId>,
    /// The files and inline modules, which decide where the files of child modules are.
    pub directories: Directories,
}

impl Drop for Unit {
    /// Cancellation unwinds the stack, and should not be held up by freeing a large unit.
    fn drop(&mut self) {
        if std::thread::panicking() {
            drop_later((std::mem::take(&mut self.pieces), std::mem::take(&mut self.steps)));
        }
    }
}

impl Unit {
    /// Whether the unit has a `macro_rules!` of this name, if only under a false `cfg`.
    pub fn has_macro_named(&self, name: Name) -> bool {
        self.table.textual.defines(name) || self.removed_macros.contains(&name.symbol)
    }

    /// Whether a macro has failed or could not be run, so that names may be missing for that reason.
    pub fn lacks_output(&self) -> bool {
        self.steps.iter().any(|step| {
            step.fault.is_some_and(|fault| {
                step.binding.is_some()
                    || matches!(self.faults[fault].kind, DiagnosticKind::Procedural(_))
            })
        })
    }

    /// A warning that the printed output of an expansion may not compile, at the call in the source
    /// that has led to it. `reason` says why the crate itself does.
    pub(crate) fn warning_about_print(
        &self,
        expansion: Mark,
        kind: DiagnosticKind,
        reason: &str,
    ) -> Option<Fault> {
        let (within, outermost) = self.hygiene.ancestry(expansion).last()?;
        let fault = Fault::new(kind, outermost.call).level(Level::Warning);
        Some(Fault { within, ..*fault.note(format!("the crate itself compiles, since {reason}")) })
    }

    /// The pieces that stand in a hole, each with its module if it is a module's file.
    pub fn pieces_of(&self, fill: &Fill) -> Vec<(PieceId, Option<ModuleId>)> {
        match *fill {
            Fill::Step(step) => {
                self.steps[step].shown_piece().map(|piece| (piece, None)).into_iter().collect()
            }
            Fill::Piece(piece) => vec![(piece, None)],
            Fill::Several(ref fills) => {
                fills.iter().flat_map(|fill| self.pieces_of(fill)).collect()
            }
            Fill::ModuleFile { module, piece, .. } => vec![(piece, Some(module))],
            Fill::Unexpanded
            | Fill::TraitObject
            | Fill::Scope(_)
            | Fill::Body(_)
            | Fill::Definition { .. } => Vec::new(),
        }
    }
}

/// The parsed tokens of a file, a body, or one expansion.
#[derive(Debug)]
pub struct Piece {
    /// The tokens, which the events and the outline index.
    pub tokens: Stream,
    /// What each token is for. A dependency's pieces have no events, since they are never printed.
    pub events: Box<[Event]>,
    /// What the tokens define, import and call.
    pub outline: Box<TiSlice<EntryId, Entry>>,
    /// What became of each entry of the outline.
    pub fills: Box<TiSlice<EntryId, Fill>>,
    /// The format strings among the tokens.
    pub formats: Box<TiSlice<FormatId, FormatString>>,
    /// The innermost step of this unit whose output holds the piece.
    pub step: Option<StepId>,
    /// The innermost expansion whose output holds the piece. For the root piece of a body, that
    /// expansion belongs to the unit of the crate's items.
    pub within: Mark,
}

/// What the expander has made of one entry of a piece's outline.
#[derive(Clone, Debug, Default)]
#[expect(missing_docs, reason = "each variant's documentation covers its fields")]
pub enum Fill {
    /// The code stays as it is written.
    #[default]
    Unexpanded,
    /// The entry is a call, and this step expanded it or failed to.
    Step(StepId),
    /// The entry is an item with attributes, and this piece is the item without those that were
    /// expanded.
    Piece(PieceId),
    /// The entry is an item with attributes, and these are the item and the output of its derives.
    /// The list is empty for an item that is removed, such as a `#[test]` outside a test build.
    Several(Box<[Fill]>),
    /// The entry is a block or an inline module, with this scope.
    Scope(ModuleId),
    /// The entry is a `mod name;`, and `piece` is the module's file. `is_removed` says that the
    /// file's own `#![cfg]` is false.
    ModuleFile { module: ModuleId, piece: PieceId, file: FileId, is_removed: bool },
    /// The entry is a function, constant or static that has a unit of its own.
    Body(BodyId),
    /// The entry is a type of an older edition that names a trait, and so is printed with `dyn`.
    TraitObject,
    /// The entry defines the macro with this key. `is_exported` says that other crates can call it.
    Definition { key: DefinitionKey, is_exported: bool },
}

/// One expansion of one call, whether or not it succeeded.
#[derive(Debug)]
pub struct StepData {
    /// The hygiene mark of the expansion. The mark's data has the call's span and the macro's name.
    pub mark: Mark,
    /// The step of this unit whose output holds the call.
    pub parent: Option<StepId>,
    /// What the call resolved to, if anything.
    pub binding: Option<Arc<NameBinding>>,
    /// Where the call stands.
    pub place: Place,
    /// The kind of syntax that the call stands for.
    pub position: Position,
    /// How the macro is called.
    pub kind: RuleKind,
    /// The tokens between the call's brackets, or the item under an attribute or a derive.
    pub input: Stream,
    /// The tokens that the macro produced, even if they do not parse.
    pub output: Option<Stream>,
    /// The index of the rule that matched, for a macro with rules.
    pub rule: Option<u32>,
    /// The parsed output. A call in the arguments of a built-in like `concat!` has no piece.
    pub piece: Option<PieceId>,
    /// This is set if the call stays in the output, as with `println!`. The piece then holds the
    /// call's arguments, and this is the role of their closing bracket.
    pub preserved_close: Option<Role>,
    /// The error with which the step failed.
    pub fault: Option<FaultId>,
    /// Whether the call is an argument of a built-in like `concat!`, which expanded it at once.
    pub is_eager: bool,
    /// Whether the call is printed as it is written, without an error of its own. That is so if a
    /// call within it passed a limit, or if its macro's definition is broken.
    pub is_abandoned: bool,
    /// Whether the step's input and output were dropped, to give back the memory of a runaway.
    pub is_discarded: bool,
    /// The text that a procedural macro or `log_syntax!` printed.
    pub printed: Option<Box<str>>,
    /// The microseconds that a procedural macro took.
    pub host_micros: u32,
}

impl StepData {
    /// The macro that the call resolved to.
    pub fn callee(&self) -> Option<&Macro> {
        match &self.binding.as_ref()?.target {
            Target::Macro(callee) => Some(callee),
            _ => None,
        }
    }

    /// The piece to print in place of the call, if there is one.
    pub fn shown_piece(&self) -> Option<PieceId> {
        if self.is_abandoned { None } else { self.piece }
    }
}

/// All that a body's expansion depends on, besides the names that it looks up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BodySite {
    /// The item's tokens after its visibility. For a function that is written in a file, a
    /// placeholder stands for the inside of its braces.
    pub tokens: Stream,
    /// Where the item stands.
    pub place: Place,
    /// The kind of item list that holds the item.
    pub position: Position,
    /// The file or inline module that holds the item.
    pub directory: DirectoryId,
    /// The lint levels at the item.
    pub lints: Lints,
    /// The expansion whose output holds the item.
    pub within: Mark,
    /// The number of expansions around the item.
    pub depth: u32,
    /// The number of braces around the item.
    pub indent: u32,
}

/// The expansion that produced a token of this context, the one that produced its call, and so on.
pub fn producers(hygiene: &Hygiene, context: SyntaxContext) -> impl Iterator<Item = &MarkData> {
    let producer = |context: SyntaxContext| hygiene.mark_data(hygiene.split(context)?.0);
    std::iter::successors(producer(context), move |data| producer(data.call.context()))
}

/// Something that [`Unit::walk`] meets.
#[derive(Clone, Copy, Debug)]
pub enum Visit {
    /// A step, before the steps within its output.
    Step(StepId),
    /// A body, which is a unit of its own.
    Body(BodyId),
}

impl Unit {
    /// Visits the steps and bodies within some events of a piece, in source order.
    pub fn walk(&self, piece: PieceId, events: Range<usize>, visit: &mut dyn FnMut(Visit)) {
        let piece = &self.pieces[piece];
        for event in &piece.events[events] {
            if let &Event::Hole(entry) = event {
                self.walk_fill(&piece.fills[entry], visit);
            }
        }
    }

    fn walk_fill(&self, fill: &Fill, visit: &mut dyn FnMut(Visit)) {
        let piece = match *fill {
            Fill::Step(step) => {
                visit(Visit::Step(step));
                // The arguments that a built-in expanded are the steps right after it.
                let later = (step.index() + 1..self.steps.len()).map(StepId::new);
                for argument in later.take_while(|&next| self.steps[next].is_eager) {
                    visit(Visit::Step(argument));
                }
                self.steps[step].piece
            }
            Fill::Piece(piece) | Fill::ModuleFile { piece, .. } => Some(piece),
            Fill::Several(ref fills) => {
                for inner in fills {
                    self.walk_fill(inner, visit);
                }
                None
            }
            Fill::Body(body) => return visit(Visit::Body(body)),
            Fill::Unexpanded | Fill::TraitObject | Fill::Scope(_) | Fill::Definition { .. } => None,
        };
        if let Some(piece) = piece {
            checkpoint();
            with_stack(|| self.walk(piece, 0..self.pieces[piece].events.len(), visit));
        }
    }
}
