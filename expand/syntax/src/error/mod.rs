//! Every error as a kind with data. A kind's `Display` is its message, and nothing else words one.
//!
//! `mbe-expand` re-exports the kinds, so a released variant and its fields must stay.

mod callees;
mod files;
mod findings;
mod kind;
mod lints;
mod names;
mod rules;
mod settings;
mod syntax;

pub use callees::{BuiltinError, ProceduralError};
pub use files::{FileError, ReadError};
pub use findings::{MacroLint, RuleFinding, UnknownLint};
pub use kind::{DiagnosticKind, StricterRule};
pub(crate) use lints::LINT_NAMES;
pub use lints::LintError;
pub use names::{CallStyle, HygieneError, ItemError, ResolutionError};
pub use rules::{
    Ambiguity, DefinitionError, MatchError, Repeats, RulePart, TranscriptionError, Wanted, any_of,
};
pub use settings::{LimitError, OlderSpelling, Unstable};
pub use syntax::{CfgError, SyntaxError, SyntaxErrorKind, SyntaxOrigin};
