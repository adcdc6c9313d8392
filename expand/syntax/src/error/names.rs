//! The errors about names: of macros, of items that define or import macros, and of locals.

use std::fmt;

use thiserror::Error;

/// How a macro is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CallStyle {
    /// `name!(…)`
    Function,
    /// `#[name]`
    Attribute,
    /// `#[derive(Name)]`
    Derive,
}

/// The noun for a macro that is called in this way.
impl fmt::Display for CallStyle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            CallStyle::Function => "macro",
            CallStyle::Attribute => "attribute",
            CallStyle::Derive => "derive macro",
        })
    }
}

/// Why a name or path means no macro, or not just one.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the message of each variant documents it")]
pub enum ResolutionError {
    #[error("cannot find {style} `{name}` in this scope")]
    NotInScope { style: CallStyle, name: String },
    #[error("cannot find {style} `{path}`: there is no `{missing}` in `{module}`")]
    NotInModule { style: CallStyle, path: String, missing: String, module: String },
    #[error("cannot find {style} `{path}`: there is no module or crate `{missing}` here")]
    UnknownModule { style: CallStyle, path: String, missing: String },
    #[error("unresolved import `{path}`")]
    UnresolvedImport { path: String },
    #[error("macro `{name}` is private")]
    Private { name: String },
    #[error("`{name}` is ambiguous")]
    Ambiguous { name: String },
    #[error("`{path}` is only public within the crate, and cannot be re-exported outside")]
    ReexportOfPrivate { path: String },
    #[error("module `{name}` is private")]
    PrivateModule { name: String },
}

/// What is wrong with an item or attribute that controls which macros there are.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the message of each variant documents it")]
pub enum ItemError {
    #[error("an `extern crate` loading macros must be at the crate root")]
    MacroUseNotAtRoot,
    #[error("the name `{name}` is exported twice")]
    ExportedTwice { name: String },
    #[error("the macro `{name}` is defined twice in this scope")]
    DefinedTwice { name: String },
    #[error("a macro `{name}` is both defined and imported in this scope")]
    DefinedAndImported { name: String },
    #[error("a macro `{name}` is imported twice into this scope")]
    ImportedTwice { name: String },
    #[error("imported macro not found: the crate exports no `{name}!`")]
    MacroUseOfMissing { name: String },
    #[error("`#[macro_use]` is not supported on `extern crate self`")]
    MacroUseOfSelf,
    #[error(
        "`{name}!` is already in scope, and a `#[macro_use]` from an expansion may not shadow it"
    )]
    ExpandedMacroUseShadows { name: String },
    #[error("the limit must be a number in quotes, as in `#![recursion_limit = \"256\"]`")]
    MalformedRecursionLimit,
}

/// A name that means nothing, because hygiene hides the declaration of that spelling.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the message of each variant documents it")]
pub enum HygieneError {
    #[error("cannot find value `{name}` in this scope: hygiene hides it")]
    Local { name: String },
    #[error("use of undeclared label `{name}`: hygiene hides it")]
    Label { name: String },
    #[error("cannot find `self` in this scope: hygiene hides it")]
    SelfValue,
    #[error("cannot find `{name}` in this scope: hygiene hides it")]
    Item { name: String },
}
