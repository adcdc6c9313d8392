//! The kinds of [`Diagnostic`](crate::Diagnostic), with their data.
//!
//! A kind's `Display` is the message. Match on the kind, since a message's wording may change.
//!
//! ```
//! use std::sync::Arc;
//! use mbe_expand::errors::{DiagnosticKind, ResolutionError};
//! use mbe_expand::{CrateSpec, Engine, MemoryHost};
//!
//! let mut engine = Engine::new(Arc::new(MemoryHost::default().with_file("lib.rs", "nowhere!();")));
//! let krate = engine.add_crate(CrateSpec::new("demo", "lib.rs"));
//! let kind = &engine.check(krate)[0].kind;
//! assert!(matches!(
//!     kind,
//!     DiagnosticKind::Resolution(ResolutionError::NotInScope { name, .. }) if name == "nowhere"
//! ));
//! assert_eq!(kind.to_string(), "cannot find macro `nowhere` in this scope");
//! ```

#[doc(inline)]
pub use mbe_lexer::LexErrorKind;
#[doc(inline)]
pub use mbe_syntax::{
    error::{
        Ambiguity, BuiltinError, CallStyle, CfgError, DefinitionError, DiagnosticKind, FileError,
        HygieneError, ItemError, LimitError, LintError, MatchError, OlderSpelling, ProceduralError,
        ReadError, Repeats, ResolutionError, RuleFinding, RulePart, StricterRule, SyntaxErrorKind,
        SyntaxOrigin, TranscriptionError, Unstable, Wanted,
    },
    text::Found,
};
