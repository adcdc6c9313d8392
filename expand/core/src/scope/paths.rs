//! What a name or a path means at some place.

use mbe_hygiene::{Edition, Mark, Symbol, SyntaxContext, sym};
use mbe_lexer::Token;
use mbe_syntax::{
    parser::Path,
    standard::{prelude, table as std_macros},
};

use super::{
    Identity, ImportData, LexicalLookup, Lookup, Macro, ModuleId, ModuleKind, Name, NameBinding,
    Namespace, Origin, Place, Resolver, TableId, Target,
};

impl Resolver<'_> {
    /// The `macro_rules!` macros of this name in scope, newest first.
    pub fn textual(&self, place: Place, name: Name) -> impl Iterator<Item = NameBinding> {
        self.table.textual.named(place.textual, name).chain(self.outer_textual(name)).cloned()
    }

    /// The `macro_rules!` macros of this name that are in scope around this body, newest first.
    pub(super) fn outer_textual(&self, name: Name) -> impl Iterator<Item = &NameBinding> {
        let macros = move |outer| self.world.outer_macros(outer, name);
        self.table.outer.into_iter().filter_map(macros).flat_map(|macros| &macros.textual)
    }

    fn outer_lexical(&self, module: ModuleId, name: Name, namespace: Namespace) -> LexicalLookup {
        match self.table.outer {
            Some(outer) if outer.module == module && namespace == Namespace::Macro => {
                let macros = self.world.outer_macros(outer, name);
                macros.map(|macros| macros.lexical.clone()).unwrap_or_default()
            }
            _ => self.world.lexical(module, name, namespace),
        }
    }

    /// All that a plain name could mean in a module or block. See [`Resolver::lexical_with_module`].
    pub(crate) fn lexical(
        &self,
        module: ModuleId,
        name: Name,
        namespace: Namespace,
    ) -> LexicalLookup {
        self.lexical_with_module(module, name, namespace).0
    }

    /// Looks for a plain name in the blocks and the module around a place, and then in the
    /// preludes. Returns the module in which the last search began, too.
    ///
    /// If a name from the body of a `macro` item is not found with that macro's mark, the search is
    /// repeated without the mark, in the module that defines the macro.
    pub(crate) fn lexical_with_module(
        &self,
        mut module: ModuleId,
        mut name: Name,
        namespace: Namespace,
    ) -> (LexicalLookup, ModuleId) {
        loop {
            let found = self.lexical_exactly(module, name, namespace);
            match self.definition_site(name.context) {
                Some((home, outer)) if found.candidates.is_empty() && !found.is_pending => {
                    (module, name.context) = (home, outer)
                }
                _ => return (found, module),
            }
        }
    }

    /// The module that defines the macro of a context's newest mark, and the context without that
    /// mark.
    pub(crate) fn definition_site(
        &self,
        context: SyntaxContext,
    ) -> Option<(ModuleId, SyntaxContext)> {
        let (mark, outer) = self.hygiene.split(context)?;
        Some((ModuleId::from(self.hygiene.mark_data(mark)?.home), outer))
    }

    /// All that a plain name could mean in a module or block, in exactly its own syntax context.
    pub fn lexical_exactly(
        &self,
        start: ModuleId,
        name: Name,
        namespace: Namespace,
    ) -> LexicalLookup {
        let mut lexical = LexicalLookup::default();
        for module in self.ancestors(start) {
            if module.table != self.table.id {
                let outer = self.outer_lexical(module, name, namespace);
                lexical.candidates.extend(outer.candidates);
                self.is_uncertain.set(self.is_uncertain.get() | outer.is_uncertain);
                break;
            }
            match self.member(module, name, namespace) {
                Lookup::Found(binding) if namespace == Namespace::Macro => {
                    let hidden = self.hidden_glob(module, name, &binding);
                    lexical.candidates.push(binding);
                    lexical.candidates.extend(hidden);
                }
                Lookup::Found(binding) => lexical.candidates.push(binding),
                Lookup::Pending => lexical.is_pending |= lexical.candidates.is_empty(),
                Lookup::Missing => {}
            }
            // Shadowed names matter only for macros, where they can make a call ambiguous.
            if namespace != Namespace::Macro && !lexical.candidates.is_empty() {
                break;
            }
            if self.module(module).kind != ModuleKind::Block {
                if name.context.is_root() {
                    lexical.candidates.extend(self.in_preludes_of(module, name, namespace));
                }
                break;
            }
        }
        lexical.is_uncertain = self.is_uncertain.get();
        lexical
    }

    /// The macro that a module's globs bring under the name of one of its own members. It is sought
    /// only where it can make the name ambiguous, since a glob may lead to a crate that is not read
    /// otherwise.
    fn hidden_glob(
        &self,
        module: ModuleId,
        name: Name,
        member: &NameBinding,
    ) -> Option<NameBinding> {
        let matters = !self.table.id.is_dependency()
            && matches!(member.origin, Origin::Item | Origin::Exported | Origin::Import)
            && (member.expansion != Mark::ROOT || self.table.textual.defines(name));
        if !matters {
            return None;
        }
        let hidden = self.globbed_member(module, name, Namespace::Macro).found()?;
        (hidden.target != member.target)
            .then(|| NameBinding { origin: Origin::HiddenGlob, ..hidden })
    }

    /// What a name means in the preludes that a module sees. Under `#![no_implicit_prelude]` those
    /// hold only the compiler's own macros, and in edition 2015 the macros from `#[macro_use]`.
    fn in_preludes_of(
        &self,
        module: ModuleId,
        name: Name,
        namespace: Namespace,
    ) -> Option<NameBinding> {
        let found = self.in_preludes(name, namespace)?;
        let lacking = &self.table.modules_without_prelude;
        if lacking.is_empty() || !self.ancestors(module).any(|outer| lacking.contains(&outer)) {
            return Some(found);
        }
        let stays = match (&found.target, found.origin) {
            (Target::Macro(Macro::Std(builtin)), Origin::Prelude) => {
                builtin.is_built_into_compiler()
            }
            (_, Origin::MacroUse) => self.world.spec().edition == Edition::E2015,
            _ => false,
        };
        stays.then_some(found)
    }

    /// What a name means in the preludes, which every module of the crate sees.
    pub fn in_preludes(&self, name: Name, namespace: Namespace) -> Option<NameBinding> {
        if let Some(outer) = self.table.outer {
            return self.world.in_preludes(outer.module.table, name, namespace);
        }
        let own = match namespace {
            Namespace::Type => {
                let declared = self.table.extern_crates.get(&name.symbol).cloned();
                declared
                    .or_else(|| self.world.extern_crate(name.symbol))
                    .map(|target| NameBinding::public(target, Origin::Prelude))
            }
            Namespace::Macro => self.table.macro_uses.iter().rev().find_map(|(krate, list)| {
                let is_listed =
                    list.is_empty() || list.iter().any(|listed| listed.symbol() == name.symbol);
                if !is_listed {
                    return None;
                }
                let found = self.member_of(krate, name, namespace).found()?;
                let is_usable = found.visible_in.is_none()
                    && (matches!(found.target, Target::Macro(_))
                        || std_macros::prelude(name.symbol.as_str()).is_none());
                if !is_usable {
                    return None;
                }
                Some(NameBinding {
                    span: found.span,
                    ..NameBinding::public(found.target, Origin::MacroUse)
                })
            }),
            Namespace::Value => None,
        };
        own.or_else(|| {
            let target = self.in_std_prelude(name, namespace)?;
            let module = match namespace {
                Namespace::Type => prelude::type_path(name.symbol.as_str()),
                Namespace::Value => prelude::value_path(name.symbol.as_str()),
                Namespace::Macro => None,
            };
            let identity = module.map(|module| Identity::in_std(module, name.symbol));
            Some(NameBinding { identity, ..NameBinding::public(target, Origin::Prelude) })
        })
    }

    fn in_std_prelude(&self, name: Name, namespace: Namespace) -> Option<Target> {
        let member = |container: &Target, name: Name, namespace| {
            Some(self.member_of(container, name, namespace).found()?.target)
        };
        if let Some(import) = self.table.prelude {
            return member(&self.glob_source(&self.table.imports[import])?, name, namespace);
        }
        let is_no_std = self.table.facts.is_no_std;
        match (self.world.extern_crate(if is_no_std { sym::CORE } else { sym::STD })?, namespace) {
            (root @ Target::Module(_), Namespace::Macro) => {
                let module = |outer: &Target, name: &str| {
                    member(outer, Name::plain(Symbol::intern(name)), Namespace::Type)
                };
                let prelude = module(
                    &module(&root, "prelude")?,
                    &format!("rust_{}", self.world.spec().edition),
                )?;
                member(&prelude, name, namespace)
            }
            (_, Namespace::Macro) => {
                let found = std_macros::prelude(name.symbol.as_str())
                    .filter(|found| !is_no_std || found.path.starts_with("core::"))?;
                Some(Target::Macro(Macro::Std(found)))
            }
            (_, Namespace::Type) => {
                prelude::type_path(name.symbol.as_str()).map(|_| Target::Std(name.symbol))
            }
            (_, Namespace::Value) => prelude::value_path(name.symbol.as_str())
                .map(|path| if path == "core::mem" { Target::OtherItem } else { Target::Constant }),
        }
    }

    /// The module from which a token's privacy, `self` and `super` are judged. For a token from a
    /// `macro` item that is the macro's module, and otherwise it is `module`.
    pub(crate) fn viewpoint(&self, token: Token, module: ModuleId) -> ModuleId {
        let sites = std::iter::successors(
            self.definition_site(self.name_of(token).context),
            |&(_, outer)| self.definition_site(outer),
        );
        sites.last().map_or(module, |(home, _)| home)
    }

    /// The root of the crate that `$crate` means in a context.
    pub(crate) fn dollar_crate(&self, context: SyntaxContext) -> ModuleId {
        let home =
            self.hygiene.dollar_crate_owner(context).map(|owner| ModuleId::from(owner.home).table);
        home.filter(|&table| table != TableId::BODY).unwrap_or(self.world.table()).root()
    }

    /// Resolves a path, without checking the visibility of its last segment.
    pub fn path(&self, path: &Path, place: Place, namespace: Namespace, is_import: bool) -> Lookup {
        let module =
            |id: ModuleId| Lookup::Found(NameBinding::public(Target::Module(id), Origin::Item));
        let Some((&first, rest)) = path.segments.split_first() else {
            return module(self.world.table().root());
        };
        let viewpoint = self.viewpoint(first, place.module);
        let root = || self.ancestors(viewpoint).last().unwrap_or(viewpoint);
        let first_namespace = if rest.is_empty() { namespace } else { Namespace::Type };
        let (name, plain) = (self.name_of(first), Name::plain(first.symbol()));
        let mut found = match first.word() {
            word if word.is_path_keyword() && first_namespace != Namespace::Type => Lookup::Missing,
            sym::DOLLAR_CRATE => module(self.dollar_crate(first.context())),
            sym::CRATE => module(root()),
            sym::SELF_VALUE => module(self.named_module(viewpoint)),
            sym::SUPER => self.parent_module(viewpoint).map_or(Lookup::Missing, module),
            _ if first.edition() == Edition::E2015 && (is_import || path.is_global) => {
                match self.member(root(), plain, first_namespace) {
                    Lookup::Missing if first_namespace == Namespace::Type => {
                        self.in_preludes(plain, first_namespace).into()
                    }
                    found => found,
                }
            }
            _ if path.is_global => self.in_preludes(plain, first_namespace).into(),
            _ if first_namespace == Namespace::Macro
                && let Some(found) = self.textual(place, name).next() =>
            {
                Lookup::Found(found)
            }
            _ => match self.lexical(place.module, name, first_namespace) {
                LexicalLookup { is_pending: true, .. } => Lookup::Pending,
                lexical => lexical.candidates.into_iter().next().into(),
            },
        };
        for (index, &segment) in rest.iter().enumerate() {
            let Lookup::Found(container) = found else { break };
            if namespace == Namespace::Macro
                && let Target::Module(root) = container.target
                && let Some(found) = self.skimmed(root, &rest[index..])
            {
                return Lookup::Found(found);
            }
            let namespace = if index + 1 == rest.len() { namespace } else { Namespace::Type };
            found = self.next_segment(&container, segment, namespace);
        }
        found
    }

    /// The macro at a path of several segments from a dependency's module, if it can be found
    /// without reading all of that dependency.
    pub(crate) fn skimmed(&self, root: ModuleId, segments: &[Token]) -> Option<NameBinding> {
        let (last, modules) = segments.split_last()?;
        if modules.is_empty() || !root.table.is_dependency() {
            return None;
        }
        let modules = modules.iter().map(|it| it.symbol()).collect();
        self.world.skimmed_macro(root, modules, last.symbol())
    }

    /// What a path means with one more segment, given what it has meant so far.
    pub(crate) fn next_segment(
        &self,
        container: &NameBinding,
        segment: Token,
        namespace: Namespace,
    ) -> Lookup {
        match container.target {
            Target::Module(id) if segment.word() == sym::SUPER => {
                let parent = self.parent_module(id).map(Target::Module);
                parent.map(|parent| NameBinding::public(parent, Origin::Item)).into()
            }
            Target::Std(last) if namespace != Namespace::Macro => {
                let module = Identity::std_path(container.identity, last);
                let identity = Some(Identity::in_std(module.as_str(), segment.symbol()));
                let found = self.segment(&container.target, segment, namespace).found();
                found.map(|found| NameBinding { identity, ..found }).into()
            }
            _ => self.segment(&container.target, segment, namespace),
        }
    }

    /// What a segment after the first means in `container`. If the segment is not found with all
    /// its marks, they are removed one by one.
    #[inline]
    fn segment(&self, container: &Target, segment: Token, namespace: Namespace) -> Lookup {
        let mut name = self.name_of(segment);
        loop {
            match (self.member_of(container, name, namespace), self.hygiene.split(name.context)) {
                (Lookup::Missing, Some((_, outer))) => name.context = outer,
                (found, _) => return found,
            }
        }
    }

    /// What a named import's path leads to.
    pub(crate) fn import_target(&self, import: &ImportData, namespace: Namespace) -> Lookup {
        let path = &import.syntax.path;
        match import.source.get() {
            Some(container) => self.segment(container, path.last(), namespace),
            None => self.path(path, import.place, namespace, true),
        }
    }

    fn parent_module(&self, id: ModuleId) -> Option<ModuleId> {
        Some(self.named_module(self.module(self.named_module(id)).parent?))
    }

    /// Whether a segment of a path that was resolved at `module` may be named there.
    pub(crate) fn is_accessible(
        &self,
        binding: &NameBinding,
        segment: Token,
        module: ModuleId,
    ) -> bool {
        binding.visible_in.is_none()
            || self.is_visible(binding, module)
            || self.is_visible(binding, self.viewpoint(segment, module))
    }
}
