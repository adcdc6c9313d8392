//! What a name can stand for.

use std::sync::Arc;

use mbe_hygiene::{Mark, Span, Symbol};
use mbe_syntax::{Level, standard::table::StdMacro};

use super::{HostDefinition, Identity, MacroDefinition, ModuleId};

/// One of the separate sets of names that a module has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    /// Modules, types and traits.
    Type,
    /// Functions, constants, statics and constructors.
    Value,
    /// Macros of all kinds.
    Macro,
}

/// What a name means in a scope, and how it got there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NameBinding {
    /// What the name stands for.
    pub target: Target,
    /// Which item that is, if it is a type or a value. Imports pass it on unchanged.
    pub identity: Option<Identity>,
    /// The module within which the name is visible, or `None` if it is public.
    pub visible_in: Option<ModuleId>,
    /// The expansion that produced the definition or import.
    pub expansion: Mark,
    /// How the name got into scope.
    pub origin: Origin,
    /// The span of the name in the definition or import.
    pub span: Span,
}

impl NameBinding {
    /// A public binding that is written nowhere.
    pub(crate) fn public(target: Target, origin: Origin) -> NameBinding {
        let (expansion, span) = (Mark::ROOT, Span::NONE);
        NameBinding { target, identity: None, visible_in: None, expansion, origin, span }
    }
}

/// How a name got into scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A `macro_rules!` further up defines the name, in this module or block.
    Textual(ModuleId),
    /// An item of the module defines the name.
    Item,
    /// `#[macro_export]` puts the macro at its crate's root.
    Exported,
    /// A `use` names it.
    Import,
    /// A `use` with `*` brings the name.
    Glob,
    /// Two glob imports bring different things under the name. The span is that of the second
    /// import.
    ConflictingGlobs(Span),
    /// A `use` with `*` brings the name, but its module has an item or a named import that hides it.
    HiddenGlob,
    /// `#[macro_use] extern crate` brings the name.
    MacroUse,
    /// The name is that of a dependency, or is in the standard library's prelude.
    Prelude,
}

/// What a name stands for, in as much detail as expansion needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A module or an enum.
    Module(ModuleId),
    /// A macro.
    Macro(Macro),
    /// A constant, a static or a constructor. A pattern of its name refers to it, and binds no
    /// variable.
    Constant,
    /// A trait.
    Trait,
    /// Any other item.
    OtherItem,
    /// Something in the standard library, whose source is not read. The symbol is the last segment
    /// of its path, and is empty for the root of a crate.
    Std(Symbol),
    /// Any name in a crate of procedural macros that could not be loaded, with the reason and the
    /// level at which to report it.
    Unavailable(Arc<str>, Level),
}

/// A macro that a call can mean.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Macro {
    /// A `macro_rules!` or a `macro` item.
    Rules(Arc<MacroDefinition>),
    /// A macro from the table of the standard library.
    Std(&'static StdMacro),
    /// A macro that the host runs, such as a procedural macro.
    Host(Arc<HostDefinition>),
}
