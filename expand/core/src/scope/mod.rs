//! Modules, imports and textual scope, and which macro or item a name means in them.
//!
//! A [`Table`] holds the scopes of one crate, or the blocks of one function body. Imports are not
//! resolved in advance. Each is followed when a name is looked up through it, so a dependency is
//! read only if a macro's path leads there.

mod ambiguity;
mod binding;
mod broken_imports;
mod definition;
mod identity;
mod ids;
mod members;
mod opaque_names;
mod outer;
mod paths;
mod table;
mod textual;

pub(crate) use ambiguity::ambiguity;
pub use ambiguity::until_decided;
pub use binding::{Macro, NameBinding, Namespace, Origin, Target};
pub use definition::{HostDefinition, MacroDefinition};
pub use identity::{Identity, ItemKey, ItemKind};
pub use ids::{ImportId, LocalModuleId, ModuleData, ModuleId, ModuleKind, Name, TableId};
pub use members::{Lookup, Resolver};
pub use opaque_names::OpaqueNames;
pub use outer::{BrokenImport, LexicalLookup, ModuleMember, OuterMacros, OuterScopes, Search};
pub(crate) use table::{Claims, ImportData};
pub use table::{CrateFacts, Place, Table};
pub use textual::TextualScope;
