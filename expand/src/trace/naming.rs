//! What hygiene does with one name in expanded code.

use mbe_hygiene::Transparency;
use rustc_hash::FxHashMap;

use super::{
    Step, Trace,
    code::{Holder, NameKind, TokenId},
};
use crate::{Location, names::TokenAt};

/// A name, with what it can and cannot see.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NameUse {
    /// Its spelling.
    pub name: String,
    /// The marks of its context, newest first. A name that no macro wrote has none.
    pub marks: Vec<NameMark>,
    /// Whether it stands where a local or a label may be meant.
    pub may_be_local: bool,
    /// The local or label that it means, which is itself if it declares one.
    pub binding: Option<Declaration>,
    /// The nearest few of the same spelling that it would see first, were it not for hygiene.
    pub hidden: Vec<Declaration>,
}

/// One expansion that marked a name, by having it in its body.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NameMark {
    /// The macro's name, as called.
    pub name: String,
    /// Its [`Step::id`], unless the view hides it.
    pub step: Option<usize>,
    /// Which names it sends to the macro's definition.
    pub reach: Reach,
}

/// Which names a mark makes resolve at the macro's definition, instead of at its call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// None: a procedural macro's call site.
    Nothing,
    /// Locals, labels and `$crate`, as with `macro_rules!`.
    Locals,
    /// All, as with a `macro` item.
    Everything,
}

/// Where a local or a label is declared.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// The name there.
    pub token: TokenId,
    /// Where that is written.
    pub location: Option<Location>,
    /// Its marks, newest first.
    pub marks: Vec<NameMark>,
}

impl Trace {
    /// The names in a token: itself if it is one, or the variables that a format string captures.
    pub fn names(&self, token: TokenId) -> Vec<NameUse> {
        let occurrences = self.sources.resolved(token.body).names.occurrences.iter();
        let here = occurrences.filter(|it| {
            token.holder == Holder::Piece(it.at.piece) && self.token_id(token.body, it.at) == token
        });
        let declaration = |at: TokenAt| {
            let token = self.token_id(token.body, at);
            Declaration { token, location: self.written(token), marks: self.marks(token) }
        };
        let mut names: Vec<NameUse> = here
            .map(|occurrence| NameUse {
                name: occurrence.name.to_string(),
                marks: self.marks(token),
                may_be_local: true,
                binding: occurrence.binding.map(declaration),
                hidden: occurrence.hidden.iter().copied().map(declaration).collect(),
            })
            .collect();
        if names.is_empty() && (token.token.is_name() || token.token.kind().is_lifetime()) {
            names.push(NameUse {
                name: token.token.to_string(),
                marks: self.marks(token),
                may_be_local: false,
                binding: None,
                hidden: Vec::new(),
            });
        }
        names
    }

    fn token_id(&self, body: Option<u32>, at: TokenAt) -> TokenId {
        let index = self.piece(body, at.piece).tokens.len_of(0..at.index as usize);
        let token = self.sources.unit(body).token(at);
        TokenId { body, holder: Holder::Piece(at.piece), index, token }
    }

    fn marks(&self, token: TokenId) -> Vec<NameMark> {
        let hygiene = &self.sources.unit(token.body).hygiene;
        let marks = hygiene.marks(token.token.context()).filter_map(|(mark, transparency)| {
            Some(NameMark {
                name: hygiene.mark_data(mark)?.name.to_string(),
                step: self.step_of_mark(token.body, mark).map(Step::id),
                reach: match transparency {
                    Transparency::Transparent => Reach::Nothing,
                    Transparency::SemiOpaque => Reach::Locals,
                    Transparency::Opaque => Reach::Everything,
                },
            })
        });
        marks.collect()
    }

    /// The tokens of a unit that declare or use a local or a label.
    pub(super) fn name_kinds(&self, body: Option<u32>) -> FxHashMap<TokenAt, NameKind> {
        let mut kinds = FxHashMap::default();
        for occurrence in &self.sources.resolved(body).names.occurrences {
            let kind = match (occurrence.hidden.is_empty(), occurrence.binding) {
                (false, _) => NameKind::Shielded,
                (true, Some(_)) => NameKind::Local,
                (true, None) => NameKind::Other,
            };
            let known = kinds.entry(occurrence.at).or_insert(kind);
            *known = kind.max(*known);
        }
        kinds
    }
}
