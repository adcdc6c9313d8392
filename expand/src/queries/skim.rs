//! Finds macros without reading all of their crate.
//!
//! In a dependency, the modules on the macro's path and those marked `#[macro_use]` are enough for most
//! macros, such as `tokio::main` and `serde_json::json`. An excerpt leaves out the files that offer none.

use mbe_core::{
    expander::Expander,
    scope::{Macro, Name, NameBinding, Namespace, Origin, Resolver, Target},
    unit::Unit,
};
use mbe_hygiene::{Symbol, sym};
use mbe_lexer::{Token, TokenKind as K};

use super::{Db, File, files::skeleton, state::TableKey};

#[salsa::tracked(no_eq)]
fn skimmed_unit(db: &dyn Db, key: TableKey, modules: Vec<Symbol>) -> Unit {
    Expander::expand_crate(&*db.world(key.id(db), Some(&modules)))
}

/// The macro at a path, or `None` if the whole crate has to be read to be sure.
///
/// An item or a named import is the answer whatever the unread modules hold. A name from a glob
/// import could be shadowed by one of them, and a `macro` item needs its module in the crate's full
/// table.
#[salsa::tracked(returns(clone))]
pub(super) fn skimmed_macro(
    db: &dyn Db,
    key: TableKey,
    modules: Vec<Symbol>,
    name: Symbol,
) -> Option<NameBinding> {
    let (unit, world) = (skimmed_unit(db, key, modules.clone()), db.world(key.id(db), None));
    let resolver = Resolver::new(&unit.table, &unit.hygiene, &*world, false);
    let member = |container: &Target, name: Symbol, namespace: Namespace| {
        let found = resolver.member_of(container, Name::plain(name), namespace).found()?;
        let is_certain = matches!(found.origin, Origin::Exported | Origin::Import | Origin::Item);
        if found.visible_in.is_some() || !is_certain {
            return None;
        }
        Some(found)
    };
    let root = Target::Module(unit.table.id.root());
    let module = modules
        .iter()
        .try_fold(root, |outer, &name| Some(member(&outer, name, Namespace::Type)?.target))?;
    let found = member(&module, name, Namespace::Macro)?;
    match &found.target {
        Target::Macro(Macro::Rules(definition)) if !definition.home.is_root() => None,
        _ => Some(found),
    }
}

/// Whether the modules that are read for a path have a `macro_rules!` of this name.
#[salsa::tracked(returns(copy))]
pub(super) fn shows_macro(db: &dyn Db, key: TableKey, modules: Vec<Symbol>, name: Symbol) -> bool {
    skimmed_unit(db, key, modules).has_macro_named(Name::plain(name))
}

/// Whether a file's items may hold a definition or a call of a macro, a public import, or a module with
/// a file of its own. It is judged from the tokens, and errs on the side of yes.
#[salsa::tracked(returns(copy))]
pub(super) fn may_offer_macros(db: &dyn Db, file: File) -> bool {
    let is_sign = |tokens: &[Token]| match tokens {
        [name, bang, ..] if bang.kind() == K::Bang => name.kind() != K::Pound,
        [visibility, import, ..] if matches!(import.word(), sym::USE | sym::EXTERN) => {
            visibility.word() == sym::PUB || visibility.kind() == K::CloseParen
        }
        [keyword, _, end] if keyword.word() == sym::MOD => end.kind() == K::Semi,
        [keyword, ..] => keyword.word() == sym::MACRO,
        [] => false,
    };
    skeleton(db, file)
        .as_ref()
        .is_none_or(|it| it.tokens.flattened().slice().windows(3).any(is_sign))
}
