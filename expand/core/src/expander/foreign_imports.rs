//! Picks out the imports of other crates' macros, and finds why one of them leads nowhere.
//!
//! Following every import would read every dependency whole. So a dependency is first skimmed along
//! the import's path, and the import is followed only if that shows a macro of its name.

use mbe_hygiene::Symbol;
use mbe_syntax::fault::Fault;
use rustc_hash::FxHashSet;

use super::state::Expander;
use crate::scope::{ImportData, Name, Namespace, Origin, Search, Target};

impl Expander<'_> {
    /// The names under which this unit imports macros of other crates, or tries to.
    pub(super) fn foreign_macro_names(&self) -> FxHashSet<Symbol> {
        let imports = self.unit.table.imports.iter().filter(|it| self.names_foreign_macro(it));
        let names = imports.flat_map(|it| [Some(it.syntax.path.last()), it.syntax.name]);
        names.flatten().map(|name| name.symbol()).collect()
    }

    /// Whether an import ends in the name of a macro from the dependency at which its path begins,
    /// or from one that is marked `#[macro_use]`.
    fn names_foreign_macro(&self, import: &ImportData) -> bool {
        let Some((name, modules)) = import.syntax.path.segments.split_last() else { return false };
        let name = name.symbol();
        // Most imports are of types and traits, and no skimming is spent on those.
        if import.syntax.name.is_none() || name.as_str().starts_with(char::is_uppercase) {
            return false;
        }
        let resolver = self.resolver();
        let shows = |krate: &Target, modules: Vec<Symbol>| match *krate {
            Target::Module(root) => self.world.skim_shows_macro(root, modules, name),
            _ => false,
        };
        let first =
            modules.first().and_then(|it| resolver.in_preludes(self.name_of(*it), Namespace::Type));
        if let Some(krate) = first {
            return shows(&krate.target, modules[1..].iter().map(|it| it.symbol()).collect());
        }
        self.unit.table.macro_uses.iter().any(|(krate, _)| shows(krate, Vec::new()))
            && resolver
                .in_preludes(Name::plain(name), Namespace::Macro)
                .is_some_and(|it| it.origin == Origin::MacroUse)
    }

    /// The error of an import that breaks off within a dependency which has a macro of its name.
    /// The caller has found that the import brings nothing.
    pub(super) fn fault_of_missing_foreign(&self, import: &ImportData) -> Option<Box<Fault>> {
        let (path, resolver) = (&import.syntax.path, self.resolver());
        let known = resolver.resolved_segments(path, import.place, true);
        let last_found = resolver.path(&path.prefix(known), import.place, Namespace::Type, true);
        let Target::Module(module) = last_found.found()?.target else { return None };
        let (name, missing) = (self.name_of(path.last()), self.name_of(path.segments[known]));
        // What looks like a broken import in a dependency leads to a crate that is not known here.
        let is_certain = module.table.is_dependency()
            && self.world.is_whole_and_has_macro(module.table, name)
            && self.world.broken_import(Search::Around(module), missing).is_none();
        is_certain.then(|| {
            self.unresolved_import_at(path, import.place)
                .note("that crate has a macro of this name, but not at this path in this build")
        })
    }
}
