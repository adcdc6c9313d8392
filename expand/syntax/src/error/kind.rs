//! The one type that names every error, warning and note.

use mbe_hygiene::Edition;
use mbe_lexer::LexErrorKind;
use thiserror::Error;

use super::{
    BuiltinError, DefinitionError, FileError, HygieneError, ItemError, LINT_NAMES, LimitError,
    LintError, MatchError, ProceduralError, ReadError, ResolutionError, RuleFinding,
    SyntaxErrorKind, SyntaxOrigin, TranscriptionError, Unstable,
};
use crate::settings::{Dialect, Setting};

/// What a diagnostic is about, with the facts of the case. Its `Display` is the message.
///
/// Match on this type, and never on a message, whose wording may change in any release.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// A file cannot be found or read.
    #[error(transparent)]
    File(#[from] FileError),
    /// Some text is no token, or brackets do not balance.
    #[error("{0}")]
    Lexical(LexErrorKind),
    /// Some tokens do not parse.
    #[error("{error}")]
    Syntax {
        /// Where the tokens come from.
        origin: SyntaxOrigin,
        /// How the tokens break the grammar.
        error: SyntaxErrorKind,
    },
    /// A macro's output ends before the syntax that its call stands for is complete.
    #[error("macro expansion ends with an incomplete {position}: {error}")]
    IncompleteOutput {
        /// What the call stands for, such as "expression".
        position: &'static str,
        /// What the parser missed.
        error: SyntaxErrorKind,
    },
    /// A macro's definition is malformed.
    #[error(transparent)]
    Definition(#[from] DefinitionError),
    /// An item or attribute that controls which macros there are is wrong.
    #[error(transparent)]
    Item(#[from] ItemError),
    /// A call's name means no macro, or not just one.
    #[error(transparent)]
    Resolution(#[from] ResolutionError),
    /// No rule takes a call.
    #[error(transparent)]
    Match(#[from] MatchError),
    /// A rule matched, but its body cannot be filled in.
    #[error(transparent)]
    Transcription(#[from] TranscriptionError),
    /// Hygiene hides a declaration from a name.
    #[error(transparent)]
    Hygiene(#[from] HygieneError),
    /// One of the standard library's macros refuses its call.
    #[error(transparent)]
    Builtin(#[from] BuiltinError),
    /// A macro that the host runs gave no output.
    #[error(transparent)]
    Procedural(#[from] ProceduralError),
    /// The code has a `compile_error!` with this message.
    #[error("{0}")]
    CompileError(String),
    /// Calls nest deeper than the crate's `#![recursion_limit]`.
    #[error("recursion limit reached while expanding `{name}!`")]
    RecursionLimit {
        /// The macro whose call was one too deep.
        name: String,
        /// The crate's limit.
        limit: usize,
    },
    /// One of the host's limits was passed.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The crate lacks a `#![feature(…)]`.
    #[error(transparent)]
    Unstable(#[from] Unstable),
    /// One of rustc's lints about macros fires.
    #[error(transparent)]
    Lint(#[from] LintError),
    /// In [`Dialect::MacroPlans`], a call's brackets differ from those of its rule's matcher.
    #[error("calling a macro with other brackets than its rule has is deprecated")]
    OtherBrackets,
    /// A macro of a later edition writes syntax that the calling crate's edition lacks. The crate
    /// compiles, but its printed expansion does not.
    #[error("the printed code will not compile here: {syntax} needs edition {edition} or later")]
    LaterEdition {
        /// The syntax, such as "a `let` chain".
        syntax: &'static str,
        /// The first edition that has the syntax.
        edition: Edition,
    },
    /// A macro of an earlier edition writes code that edition 2024 treats differently. The crate
    /// compiles, but its printed expansion may not.
    #[error(transparent)]
    EarlierEdition(StricterRule),
    /// A macro's `$crate` is a crate that the calling crate reaches only through another. The crate
    /// compiles, but its printed expansion needs that one as a dependency of its own.
    #[error("the printed code compiles only with `{name}` as a direct dependency")]
    IndirectCrate {
        /// The name of the macro's crate.
        name: String,
    },
    /// `trace_macros!` reports a step.
    #[error("trace_macro")]
    TraceMacros,
    /// `log_syntax!` prints its input.
    #[error("log_syntax")]
    LogSyntax,
    /// The host reports an error of its own, with this message.
    #[error("{0}")]
    Host(String),
    /// A rule would fail or misbehave for some caller.
    #[error(transparent)]
    Finding(#[from] RuleFinding),
}

impl DiagnosticKind {
    /// rustc's error code or lint name for this kind, where it has one.
    pub fn code(&self) -> Option<&'static str> {
        Some(match self {
            Self::File(FileError::ModuleNotFound { .. }) => "E0583",
            Self::File(FileError::ModuleInTwoFiles { .. }) => "E0761",
            Self::Item(ItemError::MacroUseNotAtRoot) => "E0468",
            Self::Item(ItemError::ExportedTwice { .. } | ItemError::DefinedTwice { .. }) => "E0428",
            Self::Item(ItemError::DefinedAndImported { .. }) => "E0255",
            Self::Item(ItemError::ImportedTwice { .. }) => "E0252",
            Self::Item(ItemError::MacroUseOfMissing { .. }) => "E0469",
            Self::Resolution(error) => match error {
                ResolutionError::NotInScope { .. } => return None,
                ResolutionError::NotInModule { .. } | ResolutionError::UnknownModule { .. } => {
                    "E0433"
                }
                ResolutionError::UnresolvedImport { .. } => "E0432",
                ResolutionError::Private { .. } | ResolutionError::PrivateModule { .. } => "E0603",
                ResolutionError::Ambiguous { .. } => "E0659",
                ResolutionError::ReexportOfPrivate { .. } => "E0364",
            },
            Self::Hygiene(HygieneError::Local { .. } | HygieneError::Item { .. }) => "E0425",
            Self::Hygiene(HygieneError::Label { .. }) => "E0426",
            Self::Hygiene(HygieneError::SelfValue) => "E0424",
            Self::Unstable(_) => "E0658",
            Self::Finding(finding) => finding.lint().name(),
            Self::Lint(lint) => LINT_NAMES[lint.index()],
            _ => return None,
        })
    }

    /// The setting of the host that would avoid this diagnostic, if there is one.
    ///
    /// No message names a setting, since only the host knows what its users call that setting.
    pub fn setting(&self) -> Option<Setting> {
        match self {
            Self::Limit(limit) => Some(limit.setting()),
            Self::File(FileError::Unreadable { reason: ReadError::TooLarge { .. }, .. }) => {
                Some(Setting::FileSizeLimit)
            }
            Self::Syntax { error: SyntaxErrorKind::OlderSpelling(spelling), .. }
            | Self::Definition(DefinitionError::OlderSpelling(spelling)) => {
                Some(Setting::Dialect(spelling.dialect()))
            }
            Self::Definition(DefinitionError::ForbiddenFollower { .. }) => {
                Some(Setting::Dialect(Dialect::Rust2014))
            }
            Self::Unstable(Unstable::MacroItem) => Some(Setting::Dialect(Dialect::MacroPlans)),
            _ => None,
        }
    }
}

/// A rule of edition 2024 that code of an earlier edition can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the message of each variant documents it")]
pub enum StricterRule {
    #[error(
        "the printed code will not compile here: edition 2024 allows no `ref`, `mut` or `&` within a pattern that already borrows"
    )]
    BorrowingPattern,
    #[error(
        "the printed code may not compile here: edition 2024 drops the temporaries of a block's last expression with the block"
    )]
    BlockTemporaries,
}
