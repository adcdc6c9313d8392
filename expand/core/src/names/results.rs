//! What name resolution is asked for, and what it finds.

use mbe_hygiene::Symbol;
use typed_index_collections::TiVec;

use super::{
    output_path::OutputPath,
    spellings::{PathId, Spelling, Spellings},
    token_at::TokenAt,
};
use crate::{
    older_code::Mends,
    scope::{ModuleId, OpaqueNames},
};

/// Which locals and labels to resolve.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NameResolution {
    /// Only the names that occur in several syntax contexts, which is all that printing needs.
    ClashesOnly,
    /// Every name, with a record of each [`Occurrence`], as a trace or a compiler needs.
    AllNames,
}

/// A use or a declaration of a local or a label.
#[derive(Debug)]
pub struct Occurrence {
    /// The name's token, or the format string that captures the name.
    pub at: TokenAt,
    /// The name. One format string can hold several.
    pub name: Symbol,
    /// The token that declares the local or label, or `None` if the name means an item or nothing.
    pub binding: Option<TokenAt>,
    /// The nearest few declarations of the same spelling that hygiene hides from this name.
    pub hidden: Vec<TokenAt>,
}

/// A second name for an item of a block, by which a `macro` reaches it where an inner block has
/// another item of its name.
#[derive(Debug)]
pub(crate) struct Alias {
    pub(crate) block: ModuleId,
    pub(crate) item: Symbol,
    pub(crate) name: Symbol,
}

/// What name resolution has found in one unit.
#[derive(Debug, Default)]
pub struct Names {
    pub(crate) spellings: Spellings,
    /// The spellings in the order in which they are found. They move to `spellings` at the end.
    pub(super) respelled: Vec<(TokenAt, Spelling)>,
    /// The paths that some of the spellings refer to.
    pub(crate) paths: TiVec<PathId, OutputPath>,
    /// The output spellings of the names that `macro` items have declared in this unit.
    pub opaque: OpaqueNames,
    /// The traits that a body must import, because they are in scope where the `macro` items that it
    /// calls are defined.
    pub(crate) traits: Vec<OutputPath>,
    /// The aliases that blocks must declare.
    pub(crate) aliases: Vec<Alias>,
    /// What code of an older edition needs in order to compile in the output's.
    pub(crate) mends: Mends,
    /// Each use and declaration of a local or label. It is empty unless
    /// [`NameResolution::AllNames`] was asked for.
    pub occurrences: Vec<Occurrence>,
}

impl Names {
    /// Records that the token at `at` is to be printed as `symbol`.
    pub(super) fn rename(&mut self, at: TokenAt, symbol: Symbol) {
        self.respelled.push((at, Spelling::Renamed(symbol)));
    }

    /// Records that the token at `at` is to be printed as `path`.
    pub(super) fn qualify(&mut self, at: TokenAt, path: OutputPath) {
        let path = self.paths.push_and_get_key(path);
        self.respelled.push((at, Spelling::Path(path)));
    }
}
