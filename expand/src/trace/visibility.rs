//! How a call found its macro, and which others it could have named.

use mbe_core::{
    scope::{Macro, ModuleId, ModuleKind, NameBinding, Origin, Place, Table, Target},
    unit::{Unit, UnitId},
};
use mbe_hygiene::Symbol;
use mbe_syntax::{
    parser::{CallKind, Entry},
    standard::table::{StdKind, prelude_macros},
};
use rustc_hash::FxHashSet;

use super::{Step, holes::StepKey};
use crate::Location;

/// The macros around one call.
///
/// Imports are followed only when a call needs them. So a macro of another crate, or one that a
/// glob import brings, is listed only if some call in the same module uses it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MacroScope {
    /// The path, as the call gives it.
    pub path: String,
    /// Whether the path has a `::`, so that it is looked up in a module and not as a plain name.
    pub is_qualified: bool,
    /// The module in which the call stands, like `crate::a::b`.
    pub module: String,
    /// The macro that the path means.
    pub found: Option<ScopedMacro>,
    /// The macros of the same name that the found macro shadows, nearest first.
    pub shadowed: Vec<ScopedMacro>,
    /// The crate's `macro_rules!` of the same name that are not in scope here.
    pub out_of_scope: Vec<ScopedMacro>,
    /// The macros that a plain name reaches here, nearest first.
    pub visible: Vec<ScopedMacro>,
}

/// A macro, and how it can be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScopedMacro {
    /// The name under which the macro is in scope.
    pub name: String,
    /// How that name got into scope.
    pub route: Route,
    /// The name in the macro's definition, if it has source.
    pub definition: Option<Location>,
    /// The name in the `use` that imports the macro, if there is one.
    pub import: Option<Location>,
}

/// How the name of a macro got into scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// A `macro_rules!` further up in the same module defines the macro.
    Textual,
    /// A `macro_rules!` further up defines the macro, in a module around this one or in a
    /// `#[macro_use]` module.
    TextualFromModule,
    /// The macro is an item of a module.
    Item,
    /// `#[macro_export]` puts the macro at its crate's root.
    Exported,
    /// A `use` names the macro.
    Import,
    /// A `use` with `*` brings the macro.
    Glob,
    /// `#[macro_use] extern crate` brings the macro.
    MacroUse,
    /// The macro is in the standard library's prelude.
    Prelude,
}

/// The scopes around a step's call.
struct EnclosingScopes<'t> {
    step: Step<'t>,
    /// The table of the body around the call, if there is one, and then the crate's table. Each
    /// comes with the call's place in it.
    levels: Vec<(&'t Table, Place)>,
    /// The blocks around the place, then the module.
    modules: Vec<ModuleId>,
}

impl Step<'_> {
    /// How the call's path resolved, and which other macros are in scope there.
    pub fn scope(self) -> MacroScope {
        let (scopes, name) = (EnclosingScopes::of(self), self.name());
        let path = self.trace.hole_of_step(self.key()).and_then(|hole| {
            match &self.trace.piece(hole.unit_id, hole.piece).outline[hole.entry] {
                Entry::Call(call) if let CallKind::Bang { path, .. } = &call.kind => Some(path),
                _ => None,
            }
        });
        let found = self.data().binding.as_ref().map(|it| scopes.describe(self.mark().name, it));
        let is_other = |other: &ScopedMacro| {
            other.name == name && found.as_ref().is_none_or(|it| it.definition != other.definition)
        };
        let mut visible = scopes.reachable();
        let mut shadowed: Vec<ScopedMacro> =
            visible.iter().filter(|it| is_other(it)).cloned().collect();
        shadowed.dedup_by(|a, b| a.definition == b.definition);
        let defined = scopes.levels.iter().flat_map(|(table, _)| table.textual.all());
        let out_of_scope = defined
            .filter(|(found, _)| found.symbol.as_str() == name)
            .map(|(found, binding)| scopes.describe(found.symbol, binding))
            .filter(|it| {
                is_other(it) && shadowed.iter().all(|seen| seen.definition != it.definition)
            })
            .collect();
        let is_qualified = path.is_some_and(|path| path.single().is_none());
        if is_qualified {
            shadowed.clear();
        }
        let mut seen = FxHashSet::default();
        visible.retain(|it| seen.insert(it.name.clone()));
        let path = path.map_or_else(|| name.to_owned(), ToString::to_string);
        MacroScope {
            path,
            is_qualified,
            module: scopes.module_path(),
            found,
            shadowed,
            out_of_scope,
            visible,
        }
    }
}

impl<'t> EnclosingScopes<'t> {
    fn of(step: Step<'t>) -> EnclosingScopes<'t> {
        let (own, krate) = (&step.unit().table, &step.trace.expanded.items().table);
        let levels = [(own, step.data().place)].into_iter().chain(own.outer.map(|it| (krate, it)));
        let mut scopes = EnclosingScopes { step, levels: levels.collect(), modules: Vec::new() };
        let mut modules = Vec::new();
        for (module, kind) in scopes.ancestors(step.data().place.module) {
            modules.push(module);
            if kind != ModuleKind::Block {
                break;
            }
        }
        scopes.modules = modules;
        scopes
    }

    fn ancestors(&self, module: ModuleId) -> impl Iterator<Item = (ModuleId, ModuleKind)> {
        let data = |id: ModuleId| {
            let (table, _) = self.levels.iter().find(|(table, _)| table.id == id.table)?;
            Some((id, *table.modules.get(id.index)?))
        };
        std::iter::successors(data(module), move |(_, found)| data(found.parent?))
            .map(|(id, found)| (id, found.kind))
    }

    fn module_path(&self) -> String {
        let mut names: Vec<&str> = self
            .ancestors(self.step.data().place.module)
            .filter_map(|(id, kind)| match kind {
                ModuleKind::Named(_) if id.is_root() => Some("crate"),
                ModuleKind::Named(name) => Some(name.as_str()),
                ModuleKind::Block => None,
            })
            .collect();
        names.reverse();
        names.join("::")
    }

    /// Every macro that is known to be in scope, in the order in which a name is looked up.
    fn reachable(&self) -> Vec<ScopedMacro> {
        let textual =
            self.levels.iter().flat_map(|(table, place)| table.textual.visible(place.textual));
        let mut found: Vec<ScopedMacro> =
            textual.map(|(name, binding)| self.describe(name.symbol, binding)).collect();
        let mut by_path: Vec<ScopedMacro> = Vec::new();
        for (table, _) in &self.levels {
            let items = table.macro_items().filter(|(module, ..)| self.modules.contains(module));
            by_path.extend(items.map(|(_, name, binding)| self.describe(name.symbol, binding)));
        }
        let mut seen = FxHashSet::default();
        for (unit_id, resolved) in self.step.trace.expanded.units() {
            let called = self.called_by_name(unit_id, &resolved.unit);
            let new = called.filter(|&(name, binding)| seen.insert((name, binding.span)));
            by_path.extend(new.map(|(name, binding)| self.describe(name, binding)));
        }
        by_path.sort_by(|a, b| (a.route as u8, &a.name).cmp(&(b.route as u8, &b.name)));
        found.append(&mut by_path);
        let is_called = |kind: StdKind| !matches!(kind, StdKind::Derive | StdKind::Attribute);
        found.extend(prelude_macros().filter(|it| is_called(it.kind)).map(|it| ScopedMacro {
            name: it.name.to_owned(),
            route: Route::Prelude,
            definition: None,
            import: None,
        }));
        found
    }

    /// The macros that a unit's calls found through imports which are also in scope at this step's
    /// call.
    fn called_by_name(
        &self,
        unit_id: UnitId,
        unit: &'t Unit,
    ) -> impl Iterator<Item = (Symbol, &'t NameBinding)> {
        let is_own = unit_id == self.step.entry().unit_id;
        unit.steps.iter_enumerated().filter_map(move |(step, data)| {
            let binding = data.binding.as_deref()?;
            let module = match unit.table.outer {
                // The imports within another body are not in scope here.
                Some(_) if !is_own && unit.table.has_members() => return None,
                Some(outer) if !is_own => outer.module,
                _ => data.place.module,
            };
            let is_shared = match binding.origin {
                Origin::MacroUse => true,
                Origin::Import | Origin::Glob => self.modules.contains(&module),
                _ => false,
            };
            let trace = self.step.trace;
            if !is_shared {
                return None;
            }
            let hole = trace.hole_of_step(StepKey { unit_id, step })?;
            match &trace.piece(unit_id, hole.piece).outline[hole.entry] {
                Entry::Call(call) if let CallKind::Bang { path, .. } = &call.kind => {
                    Some((path.single()?.symbol(), binding))
                }
                _ => None,
            }
        })
    }

    fn describe(&self, name: Symbol, binding: &NameBinding) -> ScopedMacro {
        let source_map = &self.step.trace.expanded.source_map;
        let route = match binding.origin {
            Origin::Textual(module) if self.modules.contains(&module) => Route::Textual,
            Origin::Textual(_) => Route::TextualFromModule,
            Origin::Item => Route::Item,
            Origin::Exported => Route::Exported,
            Origin::Import => Route::Import,
            Origin::Glob | Origin::HiddenGlob | Origin::ConflictingGlobs(_) => Route::Glob,
            Origin::MacroUse => Route::MacroUse,
            Origin::Prelude => Route::Prelude,
        };
        let definition = match &binding.target {
            Target::Macro(Macro::Rules(definition)) => source_map.token(definition.name.pos()),
            _ => None,
        };
        let import = match route {
            Route::Import | Route::Glob => source_map.span(binding.span),
            _ => None,
        };
        ScopedMacro { name: name.to_string(), route, definition, import }
    }
}
