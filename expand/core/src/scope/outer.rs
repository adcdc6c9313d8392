//! The scopes outside the table at hand: the crate around a body, and other crates.

use mbe_hygiene::{Symbol, sym};
use mbe_syntax::parser::Path;
use smallvec::SmallVec;

use super::{ModuleData, ModuleId, Name, NameBinding, Namespace, Place, TableId, Target};
use crate::settings::CrateSpec;

/// All that a name could mean at some place, nearest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LexicalLookup {
    /// The meanings, of which the first shadows the others.
    pub candidates: SmallVec<[NameBinding; 1]>,
    /// Whether an import that would shadow all candidates is not resolved yet.
    pub is_pending: bool,
    /// Whether a glob import whose names are not known might hold the name too.
    pub is_uncertain: bool,
}

/// The macros of one name that a body sees around it.
#[derive(Debug, PartialEq, Eq)]
pub struct OuterMacros {
    /// The `macro_rules!` macros, newest first, as far as they can matter to a call.
    pub textual: Vec<NameBinding>,
    /// The macros that are items or imports.
    pub lexical: LexicalLookup,
}

/// What a module holds under one name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ModuleMember {
    /// The item or import of that name.
    pub binding: Option<NameBinding>,
    /// Whether a glob import from a crate that is not read might hold the name too.
    pub is_uncertain: bool,
}

/// An import that leads to nothing, or only to something private.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BrokenImport {
    pub(crate) path: Path,
    pub(crate) place: Place,
}

/// Where a name is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Search {
    /// In a block or module, and in the blocks and the module around it.
    Around(ModuleId),
    /// Among those members of a module that another module may name.
    Within {
        /// The module that is searched.
        module: ModuleId,
        /// The module that asks.
        seen_from: ModuleId,
    },
}

impl Search {
    /// The module in which the search begins.
    pub fn start(self) -> ModuleId {
        match self {
            Search::Around(module) | Search::Within { module, .. } => module,
        }
    }
}

/// Answers questions about finished tables, for a table that is still being built.
///
/// Each answer is small, so that an incremental implementation can tell when it has not changed.
pub trait OuterScopes {
    /// The table of the crate that is being expanded, or that holds the body being expanded.
    fn table(&self) -> TableId;

    /// The description of the crate that [`OuterScopes::table`] belongs to.
    fn spec(&self) -> &CrateSpec;

    /// The parent and the kind of a module in a finished table.
    fn module(&self, id: ModuleId) -> ModuleData;

    /// What a module of a finished table holds under a name.
    fn member(&self, module: ModuleId, name: Name, namespace: Namespace) -> ModuleMember;

    /// All that a plain name could mean in a module of a finished table.
    fn lexical(&self, module: ModuleId, name: Name, namespace: Namespace) -> LexicalLookup;

    /// The import that is to blame, if a search for `name` meets one that is broken.
    fn broken_import(&self, search: Search, name: Name) -> Option<BrokenImport>;

    /// Whether the crate of a finished table has a `macro_rules!` of this name, if only under a
    /// false `cfg`, and lacks the output of no call.
    fn is_whole_and_has_macro(&self, table: TableId, name: Name) -> bool;

    /// What a name means in the preludes that every module of a crate sees.
    fn in_preludes(&self, table: TableId, name: Name, namespace: Namespace) -> Option<NameBinding>;

    /// The macros of one name that are in scope where a body stands.
    fn outer_macros(&self, place: Place, name: Name) -> Option<&OuterMacros>;

    /// The macro at a path from a dependency's root, if it can be found by reading only the modules
    /// on that path.
    fn skimmed_macro(
        &self,
        root: ModuleId,
        modules: Vec<Symbol>,
        name: Symbol,
    ) -> Option<NameBinding>;

    /// Whether reading only the modules on a path from a dependency's root meets a `macro_rules!`
    /// of this name, be it private or under a false `cfg`.
    fn skim_shows_macro(&self, root: ModuleId, modules: Vec<Symbol>, name: Symbol) -> bool;

    /// The root of a crate that the expanded crate may name without an `extern crate` item.
    fn extern_crate(&self, name: Symbol) -> Option<Target> {
        match self.spec().externs.iter().find(|(found, _)| found == name.as_str()) {
            Some(&(_, krate)) => Some(Target::Module(TableId::dependency(krate).root())),
            None if matches!(name, sym::STD | sym::CORE) => Some(Target::Std(sym::EMPTY)),
            None => None,
        }
    }
}
