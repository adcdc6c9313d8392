//! The ids of scope tables, modules and imports, and the names that they hold.

use mbe_hygiene::{Home, Symbol, SyntaxContext};

use crate::settings::CrateId;

/// Names a [`Table`](super::Table) of scopes. A crate has one as the crate that is being expanded,
/// and another as a dependency. All bodies share one further id, since a body never sees another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TableId(u32);

impl TableId {
    /// The table of the body that is being expanded.
    pub const BODY: TableId = TableId(u32::MAX);

    /// The table of a crate that is expanded in full.
    pub fn primary(krate: CrateId) -> TableId {
        TableId(krate.0 * 2)
    }

    /// The table of a crate that is expanded only as far as other crates need its names.
    pub fn dependency(krate: CrateId) -> TableId {
        TableId(krate.0 * 2 + 1)
    }

    /// Whether this table comes from [`TableId::dependency`].
    pub fn is_dependency(self) -> bool {
        self != TableId::BODY && self.0 % 2 == 1
    }

    /// The crate that the table belongs to. The table must not be [`TableId::BODY`].
    pub fn krate(self) -> CrateId {
        CrateId(self.0 / 2)
    }

    /// The crate's root module, or the outermost scope of a body.
    pub fn root(self) -> ModuleId {
        ModuleId { table: self, index: LocalModuleId::new(0) }
    }
}

/// Names a module, an enum or a block, in any table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId {
    /// The table that has the module.
    pub table: TableId,
    /// The module's index within that table.
    pub index: LocalModuleId,
}

impl ModuleId {
    /// Whether this is the root module of a crate, or the outermost scope of a body.
    pub fn is_root(self) -> bool {
        self.index == LocalModuleId::new(0)
    }
}

impl From<Home> for ModuleId {
    #[inline]
    fn from(home: Home) -> ModuleId {
        ModuleId { table: TableId(home.table), index: LocalModuleId(home.module) }
    }
}

impl From<ModuleId> for Home {
    #[inline]
    fn from(module: ModuleId) -> Home {
        Home { table: module.table.0, module: module.index.0 }
    }
}

mbe_syntax::index_type! {
    /// The index of a module, an enum or a block within its [`Table`](super::Table).
    pub struct LocalModuleId;
}

mbe_syntax::index_type! {
    /// The index of an import within its [`Table`](super::Table).
    pub struct ImportId;
}

/// Whether a scope has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ModuleKind {
    /// A module or an enum of this name.
    Named(Symbol),
    /// A block, which also sees the names of the scopes around it.
    Block,
}

/// The place of a module in the tree of modules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModuleData {
    /// The module or block around it, or `None` for a crate's root.
    pub parent: Option<ModuleId>,
    /// Whether it is a named module or a block.
    pub kind: ModuleKind,
}

/// A name as items are looked up by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// The spelling.
    pub symbol: Symbol,
    /// The context with only its opaque marks, since only those make items hygienic.
    pub context: SyntaxContext,
}

impl Name {
    /// The name as a user would write it outside any `macro` item.
    #[inline]
    pub const fn plain(symbol: Symbol) -> Name {
        Name { symbol, context: SyntaxContext::ROOT }
    }
}
