//! Follows the imports of macros, to find which definitions must be printed and which imports rustc
//! forbids.
//!
//! Invariant: an import is called unresolved only if a macro of its name exists, or would without a
//! `cfg`. Any other missing name may be an item that a procedural macro would have made.

use mbe_hygiene::{Edition, sym};
use mbe_lexer::Token;
use mbe_syntax::{
    error::{ItemError, ResolutionError},
    fault::Fault,
    parser::{Path, Visibility},
    rules::RuleKind,
};
use rustc_hash::FxHashSet;

use super::{
    path_checks::{WrittenPath, private_macro},
    state::Expander,
};
use crate::scope::{
    Claims, ImportData, ImportId, Lookup, Macro, ModuleKind, NameBinding, Namespace, Origin,
    Search, Target, ambiguity,
};

impl Expander<'_> {
    pub(super) fn check_imports(&mut self) {
        let foreign = self.foreign_macro_names();
        for index in self.unit.table.imports.keys() {
            let import = &self.unit.table.imports[index];
            if import.syntax.name.is_none() {
                continue;
            }
            let within = import.within;
            let is_foreign = foreign.contains(&import.syntax.path.last().symbol());
            let fault = if import.syntax.types_only {
                self.fault_of_missing(index, is_foreign)
            } else if is_foreign || self.may_name_own_macro(import) {
                match self.resolver().import_target(import, Namespace::Macro) {
                    Lookup::Found(found) => {
                        let Target::Macro(Macro::Rules(definition)) = &found.target else {
                            continue;
                        };
                        let fault = self.fault_of_found(import, &found);
                        self.unit.imported.push(definition.key);
                        fault
                    }
                    Lookup::Missing | Lookup::Pending => self.fault_of_missing(index, is_foreign),
                }
            } else {
                None
            };
            if let Some(fault) = fault {
                self.report(fault, within);
            }
        }
    }

    /// Whether an import may name a macro of this crate, judged without following it.
    fn may_name_own_macro(&self, import: &ImportData) -> bool {
        let path = &import.syntax.path;
        let is_local = path.segments.first().is_some_and(|first| match first.word() {
            sym::DOLLAR_CRATE => {
                self.resolver().dollar_crate(first.context()).table == self.world.table()
            }
            word => word.is_path_keyword(),
        });
        path.single().is_some()
            || !self.unit.macro_homes.is_empty()
            || self.unit.has_macro_named(self.name_of(path.last()))
            || (is_local && self.is_body())
    }

    /// Whether an import brings, or may bring, a type or a value.
    fn may_import_more(&self, import: &ImportData) -> bool {
        let resolver = self.resolver();
        let is_found = |namespace| {
            resolver.path(&import.syntax.path, import.place, namespace, true).found().is_some()
        };
        is_found(Namespace::Type) || is_found(Namespace::Value) || resolver.is_uncertain()
    }

    /// The error of an import that leads to a macro, if it has one.
    fn fault_of_found(&self, import: &ImportData, found: &NameBinding) -> Option<Box<Fault>> {
        let (path, resolver) = (&import.syntax.path, self.resolver());
        if !resolver.is_accessible(found, path.last(), import.place.module)
            && !self.may_import_more(import)
        {
            return Some(private_macro(path.last(), found));
        }
        // A search for the name of `use name;` may end at that very import.
        let behind = lexical_name(path)
            .filter(|name| found.origin == Origin::Import && found.span == name.span())
            .and_then(|name| self.meanings_for_import(import, name).into_iter().next());
        let found = behind.as_ref().unwrap_or(found);
        let is_exported = || {
            let root = self.world.table().root();
            let exported = resolver.member(root, self.name_of(path.last()), Namespace::Macro);
            exported
                .found()
                .is_some_and(|it| it.origin == Origin::Exported && it.target == found.target)
        };
        let widens = match (found.origin, found.visible_in, import.visible_in) {
            _ if matches!(import.syntax.visibility, Visibility::Private) => false,
            (Origin::Textual(_), _, None) => !is_exported(),
            (Origin::MacroUse, _, None) => true,
            (_, None, _) => false,
            (_, Some(_), None) => true,
            (_, Some(own), Some(wanted)) => resolver.ancestors(wanted).all(|module| module != own),
        };
        if widens && !self.may_import_more(import) {
            let error = ResolutionError::ReexportOfPrivate { path: path.to_string() };
            let help = match found.origin {
                Origin::Textual(_) => "write `pub(crate) use`, or mark the macro `#[macro_export]`",
                Origin::MacroUse => "import the macro by its path, which begins with its crate",
                _ => "give this `use` no more visibility than the name that it imports has",
            };
            return Some(Fault::new(error, path.span()).help(help));
        }
        if let Some(name) = lexical_name(path) {
            return self.ambiguous_name(import, name);
        }
        let ImportData { place, within, .. } = *import;
        let lints = import.syntax.lints;
        self.fault_of_path(WrittenPath { path, place, within, lints, is_import: true }, found)
    }

    /// The error of an import of a plain name, which can be ambiguous as a call can.
    fn ambiguous_name(&self, import: &ImportData, token: Token) -> Option<Box<Fault>> {
        let candidates = self.meanings_for_import(import, token);
        ambiguity(&self.resolver(), token, import.place.module, import.within, &candidates)
    }

    /// All that the plain name of an import could mean, nearest first.
    fn meanings_for_import(&self, import: &ImportData, token: Token) -> Vec<NameBinding> {
        let (resolver, name, module) = (self.resolver(), self.name_of(token), import.place.module);
        let mut candidates = self.candidates(name, import.place, RuleKind::Call);
        // The import hides its module's glob imports from a call, but not from itself.
        let is_itself = |it: &NameBinding| it.origin == Origin::Import && it.span == token.span();
        if let Some(at) = candidates.iter().position(is_itself) {
            candidates.remove(at);
            candidates
                .insert_many(at, resolver.globbed_member(module, name, Namespace::Macro).found());
        }
        candidates.into_vec()
    }

    /// Reports the glob imports that would take a macro of this crate through a private module.
    pub(super) fn check_globs(&mut self) {
        let (imports, resolver) = (&self.unit.table.imports, self.resolver());
        let of_macros = imports.iter().filter(|it| {
            it.syntax.name.is_some()
                && self.unit.has_macro_named(self.name_of(it.syntax.path.last()))
        });
        let holders: FxHashSet<ModuleKind> =
            of_macros.map(|it| resolver.module(it.place.module).kind).collect();
        let is_holder = |name: &Token| holders.contains(&ModuleKind::Named(name.symbol()));
        // The name is compared first, because following any other glob may read a dependency.
        let globs = imports.iter().filter(|it| {
            it.syntax.name.is_none() && it.syntax.path.segments.last().is_some_and(is_holder)
        });
        let faults = globs.filter_map(|glob| {
            let path = &glob.syntax.path;
            let fault = self.private_module(path, path.segments.len(), glob.place, true)?;
            Some(Fault { within: glob.within, ..*fault })
        });
        let faults: Vec<Fault> = faults.collect();
        self.unit.faults.extend(faults);
    }

    /// The error of an import that misses a macro, if it can mean nothing else. `is_foreign` says
    /// that another crate has a macro of that name.
    fn fault_of_missing(&self, index: ImportId, is_foreign: bool) -> Option<Box<Fault>> {
        let (import, resolver) = (&self.unit.table.imports[index], self.resolver());
        let path = &import.syntax.path;
        let name = self.name_of(path.last());
        let is_macro = is_foreign
            || self.unit.has_macro_named(name)
            || (self.is_body() && self.world.is_whole_and_has_macro(self.world.table(), name));
        if !is_macro || self.may_import_more(import) {
            return None;
        }
        let Some((search, missing)) = resolver.breaking_point(path, import.place, true) else {
            return self.fault_of_missing_foreign(import);
        };
        // A first segment that is not found may be a crate that is not known here.
        let may_name_crate = matches!(search, Search::Around(_))
            && path.single().is_none()
            && !path.segments[0].word().is_path_keyword();
        if may_name_crate || !resolver.is_to_blame(index) || self.unit.lacks_output() {
            return None;
        }
        if missing != name {
            return Some(self.unresolved_import_at(path, import.place));
        }
        let fault = unresolved(path);
        if import.syntax.types_only {
            return Some(
                fault.note("`self` in braces imports a module or a type, and never a macro"),
            );
        }
        Some(match self.unit.table.textual.all().find(|(defined, _)| *defined == name) {
            Some((_, macro_rules)) => fault
                .label(macro_rules.span, "this macro has no such path")
                .help("a `macro_rules!` gets a path from `pub(crate) use` below it, or lies at the crate's root with `#[macro_export]`"),
            None if self.unit.has_macro_named(name) => fault.note("a false `cfg` removes the macro of that name"),
            None => fault,
        })
    }

    /// Reports each name that two imports, or an import and an item, bind as a macro in one scope.
    pub(super) fn check_redefinitions(&mut self) {
        let contested = self.unit.table.contested_names();
        let mut faults: Vec<Fault> =
            contested.filter_map(|claims| self.redefinition(claims)).collect();
        faults.sort_by_key(|fault| fault.site().span().first());
        self.unit.faults.extend(faults);
    }

    fn redefinition(&self, Claims { name, item, imports }: Claims<'_>) -> Option<Fault> {
        if name.symbol == sym::UNDERSCORE {
            return None;
        }
        let brings_macro = |import: &&ImportData| {
            let resolver = self.resolver();
            let found = resolver.import_target(import, Namespace::Macro).found();
            !import.syntax.types_only
                && found.is_some_and(|found| {
                    matches!(found.target, Target::Macro(_))
                        && resolver.is_visible(&found, import.place.module)
                })
        };
        let imported = imports.into_iter().filter(brings_macro);
        let imported =
            imported.filter_map(|import| Some((import.syntax.name?.span(), import.within)));
        let mut places: Vec<_> =
            imported.chain(item.map(|item| (item.span, item.expansion))).collect();
        places.sort_by_key(|(span, _)| self.world.line_and_column(span.first()));
        let [(first, _), (second, within), ..] = places[..] else { return None };
        let name = name.symbol.to_string();
        let error = match item {
            Some(_) => ItemError::DefinedAndImported { name },
            None => ItemError::ImportedTwice { name },
        };
        let fault = Fault::new(error, second).label(first, "the other is here");
        Some(Fault {
            within,
            ..*fault.help("remove one, or import it under another name with `as`")
        })
    }
}

/// The name of an import that is looked up in the scopes around it. In edition 2015 even an import
/// of one name is a path from the crate's root.
fn lexical_name(path: &Path) -> Option<Token> {
    path.single().filter(|name| name.edition() > Edition::E2015)
}

fn unresolved(path: &Path) -> Box<Fault> {
    let error = ResolutionError::UnresolvedImport { path: path.to_string() };
    Fault::new(error, path.last().span().to(path.span()))
}
