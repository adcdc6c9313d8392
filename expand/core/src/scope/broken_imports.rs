//! Finds the import that is to blame when a name leads to nothing.
//!
//! An import that fails only because another has failed is not at fault, so the blame passes along
//! such imports to the one at their end. Where they form a cycle, it falls on the cycle's last.

use mbe_hygiene::Edition;
use mbe_syntax::parser::Path;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    BrokenImport, ImportData, ImportId, ModuleId, ModuleKind, Name, Namespace, Place, Resolver,
    Search, Target, TextualScope, table::Member,
};

/// The broken imports that a search meets.
#[derive(Default)]
struct Suspects {
    /// Those of the resolver's own table.
    own: Vec<ImportId>,
    /// The one that the crate around a body blames.
    outer: Option<BrokenImport>,
    searched: FxHashSet<ModuleId>,
}

impl Resolver<'_> {
    /// The import that is to blame, if a search for `name` meets one that is broken.
    pub fn broken_import(&self, search: Search, name: Name) -> Option<BrokenImport> {
        let Suspects { own, outer, .. } = self.suspects(search, name);
        own.first().map(|&first| self.culprit(first)).or(outer)
    }

    /// Whether a broken import is at fault itself.
    pub(crate) fn is_to_blame(&self, import: ImportId) -> bool {
        self.culprit(import) == self.as_broken(import)
    }

    /// How many of a path's leading segments name modules.
    pub(crate) fn resolved_segments(&self, path: &Path, place: Place, is_import: bool) -> usize {
        let resolves = |len: &usize| {
            self.path(&path.prefix(*len), place, Namespace::Type, is_import).found().is_some()
        };
        (1..path.segments.len()).take_while(resolves).count()
    }

    /// The name at which a path breaks off, and where that is sought. There is none if the path has
    /// left the crate by then.
    pub(crate) fn breaking_point(
        &self,
        path: &Path,
        place: Place,
        is_import: bool,
    ) -> Option<(Search, Name)> {
        let known = self.resolved_segments(path, place, is_import);
        let segment = *path.segments.get(known)?;
        let within = |module| Search::Within { module, seen_from: place.module };
        let search = match known {
            0 if segment.edition() == Edition::E2015 && (is_import || path.is_global) => {
                within(self.world.table().root())
            }
            0 if path.is_global => return None,
            0 => Search::Around(place.module),
            _ => match self
                .path(&path.prefix(known), place, Namespace::Type, is_import)
                .found()?
                .target
            {
                Target::Module(module) if !module.table.is_dependency() => within(module),
                _ => return None,
            },
        };
        Some((search, self.name_of(segment)))
    }

    fn culprit(&self, start: ImportId) -> BrokenImport {
        // For each import that has been visited, the first other one that it fails through.
        let mut first_cause = FxHashMap::default();
        let mut waiting = vec![start];
        while let Some(import) = waiting.pop() {
            if first_cause.contains_key(&import) {
                continue;
            }
            let ImportData { syntax, place, .. } = &self.table.imports[import];
            let point = self.breaking_point(&syntax.path, *place, true);
            let Suspects { mut own, outer, .. } =
                point.map(|(search, name)| self.suspects(search, name)).unwrap_or_default();
            own.retain(|&other| other != import);
            match (own.first(), outer) {
                (_, Some(outer)) => return outer,
                (None, None) => return self.as_broken(import),
                (Some(&cause), None) => first_cause.insert(import, cause),
            };
            waiting.extend(own);
        }
        // Each import has a cause, so after as many steps as there are imports, a walk is in a cycle.
        let walk = std::iter::successors(Some(start), |import| first_cause.get(import).copied());
        let cycle = walk.skip(first_cause.len()).take(first_cause.len());
        self.as_broken(cycle.max().unwrap_or(start))
    }

    fn as_broken(&self, import: ImportId) -> BrokenImport {
        let ImportData { syntax, place, .. } = &self.table.imports[import];
        // A body cannot use a textual scope of its crate's table.
        let place = Place { textual: TextualScope::EMPTY, ..*place };
        BrokenImport { path: syntax.path.clone(), place }
    }

    fn suspects(&self, search: Search, name: Name) -> Suspects {
        let mut found = Suspects::default();
        match search {
            Search::Within { module, seen_from } => {
                self.gather(module, seen_from, name, &mut found)
            }
            Search::Around(start) => {
                for module in self.ancestors(start) {
                    if module.table != self.table.id {
                        let around = || self.world.broken_import(Search::Around(module), name);
                        found.outer = found.outer.or_else(around);
                        break;
                    }
                    self.gather(module, module, name, &mut found);
                    if self.module(module).kind != ModuleKind::Block {
                        break;
                    }
                }
            }
        }
        found
    }

    /// Adds the broken imports of a name in a module, and in those that it imports whole.
    fn gather(&self, module: ModuleId, seen_from: ModuleId, name: Name, found: &mut Suspects) {
        if module.table != self.table.id {
            let seen_from = self.ancestors(seen_from).find(|id| id.table == module.table);
            if let (None, Some(seen_from)) = (&found.outer, seen_from) {
                found.outer = self.world.broken_import(Search::Within { module, seen_from }, name);
            }
            return;
        }
        if !found.searched.insert(module) {
            return;
        }
        let is_visible = |import: &ImportData| self.reaches(import.visible_in, seen_from);
        let (members, globs) = self.table.members(module, name);
        for member in members {
            if let &Member::Import(import) = member
                && is_visible(&self.table.imports[import])
                && self.is_broken(&self.table.imports[import])
            {
                found.own.push(import);
            }
        }
        for glob in globs.iter().map(|&glob| &self.table.imports[glob]).filter(|it| is_visible(it))
        {
            if let Some(Target::Module(source)) = self.glob_source(glob) {
                mbe_syntax::with_stack(|| self.gather(source, module, name, found));
            }
        }
    }

    fn is_broken(&self, import: &ImportData) -> bool {
        [Namespace::Type, Namespace::Value, Namespace::Macro].into_iter().all(|namespace| {
            let found = self.path(&import.syntax.path, import.place, namespace, true).found();
            found.is_none_or(|found| !self.is_visible(&found, import.place.module))
        })
    }
}
