//! What one module holds under a name: its items, then its imports, then its globs.

use std::{
    cell::{Cell, RefCell},
    collections::hash_map::Entry,
};

use mbe_hygiene::{Hygiene, Mark, Symbol, SyntaxContext, sym};
use mbe_lexer::Token;
use mbe_syntax::standard::table as std_macros;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    ImportData, ImportId, LocalModuleId, Macro, ModuleData, ModuleId, ModuleKind, ModuleMember,
    Name, NameBinding, Namespace, Origin, OuterScopes, Table, Target, table::Member,
};

/// The result of looking up a name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lookup {
    /// The name has this meaning.
    Found(NameBinding),
    /// The name has no meaning so far.
    Missing,
    /// An import has the name, and what it leads to may still come out of an expansion.
    Pending,
}

impl Lookup {
    /// The binding, if the name was found.
    pub fn found(self) -> Option<NameBinding> {
        if let Lookup::Found(binding) = self { Some(binding) } else { None }
    }
}

impl From<Option<NameBinding>> for Lookup {
    fn from(binding: Option<NameBinding>) -> Lookup {
        binding.map_or(Lookup::Missing, Lookup::Found)
    }
}

/// Looks up names in one table. Its cache is valid only while the table does not change, so make
/// one for each question.
pub struct Resolver<'a> {
    pub(super) table: &'a Table,
    pub(super) hygiene: &'a Hygiene,
    pub(super) world: &'a dyn OuterScopes,
    /// Whether calls remain to be expanded, whose output may add names.
    pub(super) is_open: bool,
    /// Whether a lookup has passed a glob import whose names are not known, such as one from the
    /// standard library.
    pub(super) is_uncertain: Cell<bool>,
    /// The lookups through imports so far. Imports can form cycles, so a lookup that is still under
    /// way is stored as missing.
    memo: RefCell<FxHashMap<(LocalModuleId, Name, Namespace), Lookup>>,
    /// The glob imports whose own path is being resolved, which stops a cycle among them.
    globs_under_way: RefCell<SmallVec<[*const ImportData; 2]>>,
}

impl<'a> Resolver<'a> {
    /// A resolver for `table`, which asks `world` about all other tables. `is_open` says that
    /// expansion may still add names.
    pub fn new(
        table: &'a Table,
        hygiene: &'a Hygiene,
        world: &'a dyn OuterScopes,
        is_open: bool,
    ) -> Resolver<'a> {
        let (is_uncertain, memo, globs_under_way) = Default::default();
        Resolver { table, hygiene, world, is_open, is_uncertain, memo, globs_under_way }
    }

    /// Whether a name that was not found might come from a glob import whose names are not known.
    pub fn is_uncertain(&self) -> bool {
        self.is_uncertain.get()
    }

    /// The name under which a token is looked up among items.
    pub(crate) fn name_of(&self, token: Token) -> Name {
        Name { symbol: token.symbol(), context: self.hygiene.for_items(token.context()) }
    }

    /// The parent and the kind of a module in any table.
    pub fn module(&self, id: ModuleId) -> ModuleData {
        if id.table == self.table.id { self.table.modules[id.index] } else { self.world.module(id) }
    }

    /// The module and those around it, innermost first.
    pub fn ancestors(&self, id: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(id), |&id| self.module(id).parent)
    }

    /// The module itself, or for a block the named module around it.
    pub(crate) fn named_module(&self, id: ModuleId) -> ModuleId {
        self.ancestors(id).find(|&id| self.module(id).kind != ModuleKind::Block).unwrap_or(id)
    }

    /// The segments of the module's path, without the crate's root.
    pub fn module_path(&self, id: ModuleId) -> Vec<Symbol> {
        let named =
            self.ancestors(id).map(|id| self.module(id)).filter_map(|module| match module.kind {
                ModuleKind::Named(name) if module.parent.is_some() => Some(name),
                _ => None,
            });
        let mut path: Vec<Symbol> = named.collect();
        path.reverse();
        path
    }

    /// Whether a binding may be named from within a module.
    pub(crate) fn is_visible(&self, binding: &NameBinding, from: ModuleId) -> bool {
        self.reaches(binding.visible_in, from)
    }

    /// Whether a visibility, which is `None` if it is public, extends to a module.
    pub(super) fn reaches(&self, visible_in: Option<ModuleId>, module: ModuleId) -> bool {
        visible_in.is_none_or(|within| self.ancestors(module).any(|id| id == within))
    }

    /// What a name means as the next segment of a path that has led to `container`.
    pub fn member_of(&self, container: &Target, name: Name, namespace: Namespace) -> Lookup {
        let public = |target: Target| Lookup::Found(NameBinding::public(target, Origin::Item));
        match *container {
            Target::Module(module) => self.member(module, name, namespace),
            Target::Std(module) if namespace == Namespace::Macro => {
                let module = (module != sym::EMPTY).then(|| module.as_str());
                std_macros::lookup(module, name.symbol.as_str())
                    .map_or(Lookup::Missing, |found| public(Target::Macro(Macro::Std(found))))
            }
            // Other modules of the standard library have structs that are named `Error`.
            Target::Std(module)
                if (module.as_str(), name.symbol.as_str()) == ("error", "Error") =>
            {
                public(Target::Trait)
            }
            Target::Std(_) => public(Target::Std(name.symbol)),
            Target::Unavailable(..) => public(container.clone()),
            _ => Lookup::Missing,
        }
    }

    /// What a module holds under a name, as an item or through an import.
    pub fn member(&self, module: ModuleId, name: Name, namespace: Namespace) -> Lookup {
        if module.table != self.table.id {
            let ModuleMember { binding, is_uncertain } = self.world.member(module, name, namespace);
            self.is_uncertain.set(self.is_uncertain.get() | is_uncertain);
            return binding.into();
        }
        if let Some((reason, level)) = &self.table.unavailable {
            return Lookup::Found(NameBinding::public(
                Target::Unavailable(reason.clone(), *level),
                Origin::Item,
            ));
        }
        let (members, globs) = self.table.members(module, name);
        let item = members.iter().find_map(|member| match member {
            Member::Item(found, binding) if *found == namespace => Some(&**binding),
            _ => None,
        });
        if item.is_some() || (members.is_empty() && globs.is_empty()) {
            return item.cloned().into();
        }
        let key = (module.index, name, namespace);
        match self.memo.borrow_mut().entry(key) {
            Entry::Occupied(known) => return known.get().clone(),
            Entry::Vacant(unknown) => unknown.insert(Lookup::Missing),
        };
        let found = mbe_syntax::with_stack(|| match self.imported(members, namespace) {
            Lookup::Missing => self.globbed(globs, name, namespace),
            decided => decided,
        });
        self.memo.borrow_mut().insert(key, found.clone());
        found
    }

    fn imported(&self, members: &[Member], namespace: Namespace) -> Lookup {
        let mut outcome = Lookup::Missing;
        for member in members {
            let &Member::Import(index) = member else { continue };
            let import = &self.table.imports[index];
            if import.syntax.types_only && namespace != Namespace::Type {
                continue;
            }
            match self.import_target(import, namespace) {
                Lookup::Found(found) if self.is_visible(&found, import.place.module) => {
                    let span = import.syntax.name.map_or(found.span, Token::span);
                    let ImportData { visible_in, expansion, .. } = *import;
                    // Of two imports of one name, rustc keeps the one that it resolves first. An
                    // import of a `macro_rules!` from an expansion has to wait for that expansion,
                    // and so yields to any other that is written in the source.
                    let is_late =
                        matches!(found.origin, Origin::Textual(_)) && found.expansion != Mark::ROOT;
                    let origin = Origin::Import;
                    let binding = NameBinding { visible_in, expansion, span, origin, ..found };
                    match outcome {
                        Lookup::Found(_) if is_late || import.within != Mark::ROOT => {}
                        _ if is_late => outcome = Lookup::Found(binding),
                        _ => return Lookup::Found(binding),
                    }
                }
                Lookup::Found(_) => {}
                _ if matches!(outcome, Lookup::Found(_)) => {}
                Lookup::Missing if !self.is_open || self.leaves_crate(import) => {}
                _ => outcome = Lookup::Pending,
            }
        }
        outcome
    }

    /// Whether the import leads into another table, which is finished, so that waiting cannot help.
    /// If it does not, it will be followed again, so the module that it leads to is cached in the
    /// import.
    fn leaves_crate(&self, import: &ImportData) -> bool {
        if import.source.get().is_some() {
            return false;
        }
        let mut parent = import.syntax.path.clone();
        parent.segments.pop();
        match self
            .path(&parent, import.place, Namespace::Type, true)
            .found()
            .map(|found| found.target)
        {
            Some(Target::Module(_)) if parent.segments.is_empty() => false,
            Some(Target::Module(module)) if module.table == self.table.id => {
                if import.syntax.path.last().word() != sym::SUPER {
                    import.source.get_or_init(|| Target::Module(module));
                }
                false
            }
            other => other.is_some(),
        }
    }

    /// What the path before the `*` of a glob import means.
    pub(super) fn glob_source(&self, import: &ImportData) -> Option<Target> {
        if let Some(known) = import.source.get() {
            return Some(known.clone());
        }
        if self.globs_under_way.borrow().contains(&std::ptr::from_ref(import)) {
            return None;
        }
        self.globs_under_way.borrow_mut().push(import);
        let found = self.path(&import.syntax.path, import.place, Namespace::Type, true).found();
        self.globs_under_way.borrow_mut().pop();
        found.map(|found| import.source.get_or_init(|| found.target).clone())
    }

    /// What a module's glob imports bring under a name, even if the module itself hides that.
    pub(crate) fn globbed_member(
        &self,
        module: ModuleId,
        name: Name,
        namespace: Namespace,
    ) -> Lookup {
        self.globbed(self.table.members(module, name).1, name, namespace)
    }

    /// What one glob brings under a name. A glob that a `macro` item wrote gives its mark to the
    /// names that it brings, so only that expansion sees them. The exception is what the expansion
    /// itself has put into `source`, which keeps the marks that it has there.
    fn member_through_glob(
        &self,
        import: &ImportData,
        source: &Target,
        mut name: Name,
        namespace: Namespace,
    ) -> Lookup {
        let mut glob_context =
            import.syntax.star.map_or(SyntaxContext::ROOT, |star| self.name_of(star).context);
        loop {
            let found = self.member_of(source, name, namespace);
            let Some((mark, outer_glob)) = self.hygiene.split(glob_context) else { return found };
            if matches!(&found, Lookup::Found(it) if self.hygiene.descends_from(it.expansion, mark))
            {
                return found;
            }
            match self.hygiene.split(name.context) {
                Some((own, outer)) if own == mark => {
                    (name.context, glob_context) = (outer, outer_glob)
                }
                _ => return Lookup::Missing,
            }
        }
    }

    fn globbed(&self, globs: &[ImportId], name: Name, namespace: Namespace) -> Lookup {
        let mut outcome = Lookup::Missing;
        for import in globs.iter().map(|&index| &self.table.imports[index]) {
            let found = match self.glob_source(import) {
                Some(root @ Target::Std(sym::EMPTY))
                    if namespace == Namespace::Type
                        && std_macros::is_module(name.symbol.as_str()) =>
                {
                    self.member_of(&root, name, namespace)
                }
                None | Some(Target::Std(_) | Target::Unavailable(..))
                    if namespace != Namespace::Macro =>
                {
                    self.is_uncertain.set(true);
                    continue;
                }
                None | Some(Target::Unavailable(..)) => continue,
                Some(source) => self.member_through_glob(import, &source, name, namespace),
            };
            let is_visible = |found: &NameBinding| {
                let (here, star) = (import.place.module, import.syntax.star);
                self.is_visible(found, here)
                    || star.is_some_and(|star| self.is_visible(found, self.viewpoint(star, here)))
            };
            match (found, &mut outcome) {
                (Lookup::Found(found), _) if !is_visible(&found) => {}
                (Lookup::Found(found), Lookup::Found(first))
                    if found.target != first.target || found.identity != first.identity =>
                {
                    first.origin = Origin::ConflictingGlobs(import.syntax.path.span());
                }
                (Lookup::Found(found), known) => {
                    let is_narrower = |a: Option<ModuleId>, b: Option<ModuleId>| {
                        a.is_some_and(|a| b.is_none_or(|b| self.ancestors(a).any(|id| id == b)))
                    };
                    let visible_in = if is_narrower(found.visible_in, import.visible_in) {
                        found.visible_in
                    } else {
                        import.visible_in
                    };
                    if let Lookup::Found(first) = known {
                        first.visible_in = if is_narrower(first.visible_in, visible_in) {
                            visible_in
                        } else {
                            first.visible_in
                        };
                        continue;
                    }
                    let origin = if matches!(found.origin, Origin::ConflictingGlobs(_)) {
                        found.origin
                    } else {
                        Origin::Glob
                    };
                    let (expansion, span) = (import.expansion, import.syntax.path.span());
                    *known =
                        Lookup::Found(NameBinding { visible_in, expansion, span, origin, ..found });
                }
                (Lookup::Pending, known @ Lookup::Missing) => *known = Lookup::Pending,
                _ => {}
            }
        }
        outcome
    }
}
