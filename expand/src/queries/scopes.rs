//! Small questions about a crate's finished scopes, asked by its bodies and by other crates.

use std::path::PathBuf;

use mbe_core::{
    directories::DirectoryId,
    names::has_number,
    scope::{
        BrokenImport, CrateFacts, LexicalLookup, ModuleData, ModuleId, ModuleMember, Name,
        NameBinding, Namespace, OpaqueNames, OuterMacros, Place, Resolver, Search, Target,
        until_decided,
    },
};
use mbe_hygiene::Symbol;
use rustc_hash::FxHashSet;

use super::{Db, crate_unit, state::TableKey};

fn with_resolver<T>(db: &dyn Db, key: TableKey, ask: impl FnOnce(&Resolver<'_>) -> T) -> T {
    let unit = &crate_unit(db, key).resolved.unit;
    ask(&Resolver::new(&unit.table, &unit.hygiene, &*db.world(key.id(db), None), false))
}

#[salsa::tracked]
pub(super) fn facts(db: &dyn Db, key: TableKey) -> CrateFacts {
    crate_unit(db, key).resolved.unit.table.facts.clone()
}

#[salsa::tracked(returns(deref))]
pub(super) fn modules(db: &dyn Db, key: TableKey) -> Vec<ModuleData> {
    crate_unit(db, key).resolved.unit.table.modules.raw.clone()
}

/// What a module holds under a name, and whether it may hold more than can be known.
#[salsa::tracked(returns(clone))]
pub(super) fn member(
    db: &dyn Db,
    key: TableKey,
    module: ModuleId,
    name: Name,
    namespace: Namespace,
) -> ModuleMember {
    with_resolver(db, key, |resolver| {
        let binding = resolver.member(module, name, namespace).found();
        ModuleMember { binding, is_uncertain: resolver.is_uncertain() }
    })
}

#[salsa::tracked(returns(clone))]
pub(super) fn lexical(
    db: &dyn Db,
    key: TableKey,
    module: ModuleId,
    name: Name,
    namespace: Namespace,
) -> LexicalLookup {
    with_resolver(db, key, |resolver| resolver.lexical_exactly(module, name, namespace))
}

#[salsa::tracked(returns(clone))]
pub(super) fn in_preludes(
    db: &dyn Db,
    key: TableKey,
    name: Name,
    namespace: Namespace,
) -> Option<NameBinding> {
    with_resolver(db, key, |resolver| resolver.in_preludes(name, namespace))
}

#[salsa::tracked(returns(clone))]
pub(super) fn broken_import(
    db: &dyn Db,
    key: TableKey,
    search: Search,
    name: Name,
) -> Option<BrokenImport> {
    with_resolver(db, key, |resolver| resolver.broken_import(search, name))
}

#[salsa::tracked(returns(copy))]
pub(super) fn is_whole_and_has_macro(db: &dyn Db, key: TableKey, name: Name) -> bool {
    let unit = &crate_unit(db, key).resolved.unit;
    unit.has_macro_named(name) && !unit.lacks_output()
}

/// The textual and the lexical macros of one name. They share a query because each call needs both,
/// and each query that a body has made is checked again after every edit.
#[salsa::tracked]
pub(super) fn outer_macros(db: &dyn Db, key: TableKey, place: Place, name: Name) -> OuterMacros {
    let unit = &crate_unit(db, key).resolved.unit;
    let textual = until_decided(&unit.hygiene, unit.table.textual.named(place.textual, name));
    let lexical = with_resolver(db, key, |resolver| {
        resolver.lexical_exactly(place.module, name, Namespace::Macro)
    });
    OuterMacros { textual: textual.cloned().collect(), lexical }
}

/// The names in a module that are traits, or imports from the standard library that may be.
#[salsa::tracked(returns(deref))]
pub(super) fn possible_traits(db: &dyn Db, key: TableKey, module: ModuleId) -> Vec<Symbol> {
    let names = crate_unit(db, key)
        .resolved
        .unit
        .table
        .member_names()
        .filter(|&(found, name)| found == module && name.context.is_root());
    let is_trait = |name: &Name| {
        let found = with_resolver(db, key, |resolver| {
            resolver.member(module, *name, Namespace::Type).found()
        });
        name.symbol.as_str().starts_with(char::is_uppercase)
            && found.is_some_and(|found| matches!(found.target, Target::Trait | Target::Std(_)))
    };
    let mut traits: Vec<Symbol> =
        names.map(|(_, name)| name).filter(is_trait).map(|name| name.symbol).collect();
    traits.sort_by_key(|name| name.as_str());
    traits
}

/// The names of items that look like `x_1`, which renaming must avoid.
#[salsa::tracked]
pub(super) fn numbered_names(db: &dyn Db, key: TableKey) -> FxHashSet<Symbol> {
    let resolved = &crate_unit(db, key).resolved;
    let written = resolved.unit.table.member_names().map(|(_, name)| name.symbol);
    written.chain(resolved.names.opaque.spellings()).filter(|&name| has_number(name)).collect()
}

#[salsa::tracked]
pub(super) fn opaque_names(db: &dyn Db, key: TableKey) -> OpaqueNames {
    crate_unit(db, key).resolved.names.opaque.clone()
}

#[salsa::tracked(returns(clone))]
pub(super) fn folder(db: &dyn Db, key: TableKey, directory: DirectoryId) -> PathBuf {
    crate_unit(db, key).resolved.unit.directories.folder(directory, PathBuf::new).path
}

/// The names of the macros at a crate's root, in alphabetical order.
#[salsa::tracked(returns(clone))]
pub(super) fn exported_macros(db: &dyn Db, key: TableKey) -> Vec<Symbol> {
    let items = crate_unit(db, key).resolved.unit.table.macro_items();
    let at_root = items.filter(|(module, ..)| module.is_root());
    let mut names: Vec<Symbol> = at_root.map(|(_, name, _)| name.symbol).collect();
    names.sort_by_key(|name| name.as_str());
    names
}
