//! The scopes of one crate or one body, as plain data.

use std::sync::{Arc, OnceLock};

use mbe_hygiene::{Mark, Span, Symbol};
use mbe_lexer::Token;
use mbe_syntax::parser::{Import, Path};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::{
    ImportId, LocalModuleId, Macro, MacroDefinition, ModuleData, ModuleId, ModuleKind, Name,
    NameBinding, Namespace, Origin, TableId, Target, TextualScope, textual::TextualChain,
};

/// Where a call or an import stands, as far as that decides which names it sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The innermost module or block.
    pub module: ModuleId,
    /// The `macro_rules!` macros that are in scope.
    pub textual: TextualScope,
}

/// An import, with the place from which its path is resolved.
#[derive(Clone, Debug)]
pub(crate) struct ImportData {
    pub(crate) syntax: Arc<Import>,
    pub(crate) place: Place,
    pub(crate) visible_in: Option<ModuleId>,
    /// The expansion whose output holds the import.
    pub(crate) within: Mark,
    /// The expansion that its name counts as coming from, which may be a tool's attribute.
    pub(crate) expansion: Mark,
    /// The module from which the import takes its names, once that is known.
    pub(crate) source: OnceLock<Target>,
}

#[derive(Clone, Debug)]
pub(super) enum Member {
    Item(Namespace, Box<NameBinding>),
    Import(ImportId),
}

type Members = SmallVec<[Member; 1]>;

/// All that could bind one name as a macro in one module.
pub(crate) struct Claims<'a> {
    pub(crate) name: Name,
    pub(crate) item: Option<&'a NameBinding>,
    pub(crate) imports: Vec<&'a ImportData>,
}

/// The names in one module.
#[derive(Clone, Debug, Default)]
struct Contents {
    /// The first name is stored apart, because many blocks and modules have only one, and then need
    /// no map.
    first: Option<(Name, Members)>,
    others: FxHashMap<Name, Members>,
    /// The module's glob imports.
    globs: SmallVec<[ImportId; 2]>,
}

impl Contents {
    #[inline]
    fn named(&self, name: Name) -> &[Member] {
        match &self.first {
            Some((first, members)) if *first == name => members,
            _ => self.others.get(&name).map_or(&[], SmallVec::as_slice),
        }
    }

    fn named_mut(&mut self, name: Name) -> &mut Members {
        match self.first.get_or_insert_with(|| (name, Members::new())) {
            (first, members) if *first == name => members,
            _ => self.others.entry(name).or_default(),
        }
    }

    fn all(&self) -> impl Iterator<Item = (Name, &[Member])> {
        let first = self.first.iter().map(|(name, members)| (name, members));
        first.chain(&self.others).map(|(&name, members)| (name, members.as_slice()))
    }
}

/// What a crate's root attributes say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CrateFacts {
    /// The features that `#![feature(…)]` enables.
    pub features: Vec<Symbol>,
    /// The tools that `#![register_tool(…)]` names, whose attributes are no macros.
    pub tools: Vec<Symbol>,
    /// The most calls that may nest within each other.
    pub recursion_limit: usize,
    /// Whether the crate has `#![no_std]` or `#![no_core]`.
    pub is_no_std: bool,
}

impl Default for CrateFacts {
    fn default() -> CrateFacts {
        CrateFacts {
            features: Vec::new(),
            tools: Vec::new(),
            recursion_limit: 128,
            is_no_std: false,
        }
    }
}

impl CrateFacts {
    /// Whether the crate enables an unstable feature.
    pub(crate) fn has_feature(&self, feature: &str) -> bool {
        self.features.iter().any(|enabled| enabled.as_str() == feature)
    }
}

/// The scopes of one crate or one body.
#[derive(Clone, Debug)]
pub struct Table {
    /// The crate that the table belongs to, or [`TableId::BODY`].
    pub id: TableId,
    /// For a body's table, the place of the body's item in its crate.
    pub outer: Option<Place>,
    /// The crate's root attributes. A body's table has only the defaults.
    pub facts: CrateFacts,
    /// The `macro_rules!` definitions.
    pub textual: TextualChain,
    /// The modules, enums and blocks. The first is the root.
    pub modules: TiVec<LocalModuleId, ModuleData>,
    /// The names in each module, up to the last module that has any. One small map for each module
    /// is faster than one large map, because lookups stay within a module.
    contents: TiVec<LocalModuleId, Contents>,
    pub(crate) imports: TiVec<ImportId, ImportData>,
    /// What `extern crate` at the root adds to the extern prelude.
    pub(crate) extern_crates: FxHashMap<Symbol, Target>,
    /// Each `#[macro_use] extern crate`, with its list of names if it has one.
    pub(crate) macro_uses: Vec<(Target, Vec<Token>)>,
    /// The import that is marked `#[prelude_import]`, which only the standard library's own source
    /// has.
    pub(super) prelude: Option<ImportId>,
    /// The modules that have `#![no_implicit_prelude]`, which holds for the modules within them too.
    pub(super) modules_without_prelude: Vec<ModuleId>,
    /// For a crate of procedural macros that could not be loaded, the reason and the level at which
    /// to report it.
    pub(crate) unavailable: Option<(Arc<str>, mbe_syntax::Level)>,
    /// The number of times that a type, a macro item or an import has been added or removed.
    changes: usize,
}

impl Table {
    pub(crate) fn new(id: TableId, outer: Option<Place>, facts: CrateFacts) -> Table {
        Table {
            id,
            outer,
            facts,
            textual: TextualChain::default(),
            modules: TiVec::new(),
            contents: TiVec::new(),
            imports: TiVec::new(),
            extern_crates: FxHashMap::default(),
            macro_uses: Vec::new(),
            prelude: None,
            modules_without_prelude: Vec::new(),
            unavailable: None,
            changes: 0,
        }
    }

    /// A number that grows with each change that could alter which macro a name or path means.
    pub(crate) fn version(&self) -> usize {
        self.changes + self.textual.len()
    }

    pub(crate) fn add_module(&mut self, parent: Option<ModuleId>, kind: ModuleKind) -> ModuleId {
        ModuleId {
            table: self.id,
            index: self.modules.push_and_get_key(ModuleData { parent, kind }),
        }
    }

    fn contents_mut(&mut self, module: ModuleId) -> &mut Contents {
        let index = module.index.index();
        if index >= self.contents.len() {
            self.contents.resize_with(index + 1, Contents::default);
        }
        &mut self.contents[module.index]
    }

    /// A module's items and imports of one name, and its glob imports.
    #[inline]
    pub(super) fn members(&self, module: ModuleId, name: Name) -> (&[Member], &[ImportId]) {
        let contents = self.contents.get(module.index);
        contents.map_or((&[], &[]), |contents| (contents.named(name), &contents.globs))
    }

    fn all_members(&self) -> impl Iterator<Item = (ModuleId, Name, &[Member])> {
        self.contents.iter_enumerated().flat_map(move |(index, contents)| {
            let module = ModuleId { table: self.id, index };
            contents.all().map(move |(name, members)| (module, name, members))
        })
    }

    /// Adds an item. If the module already has an item of that name, nothing is added, and the
    /// earlier item's span is returned.
    pub(crate) fn define(
        &mut self,
        module: ModuleId,
        name: Name,
        namespace: Namespace,
        binding: NameBinding,
    ) -> Option<Span> {
        self.changes += usize::from(namespace != Namespace::Value);
        let members = self.contents_mut(module).named_mut(name);
        let earlier = members.iter().find_map(|member| match member {
            Member::Item(found, earlier) if *found == namespace => Some(earlier.span),
            _ => None,
        });
        if earlier.is_none() {
            members.insert(0, Member::Item(namespace, Box::new(binding)));
        }
        earlier
    }

    /// Takes the preludes away from a module, for `#![no_implicit_prelude]`.
    pub(crate) fn remove_prelude(&mut self, module: ModuleId) {
        self.changes += 1;
        self.modules_without_prelude.push(module);
    }

    /// Each name that several imports, or an import and a macro item, bind in one module.
    pub(crate) fn contested_names(&self) -> impl Iterator<Item = Claims<'_>> {
        self.all_members().filter(|(_, _, members)| members.len() > 1).filter_map(
            |(_, name, members)| {
                let mut claims = Claims { name, item: None, imports: Vec::new() };
                for member in members {
                    match member {
                        Member::Item(Namespace::Macro, binding) => claims.item = Some(binding),
                        Member::Item(..) => {}
                        Member::Import(import) => claims.imports.push(&self.imports[*import]),
                    }
                }
                (claims.imports.len() + usize::from(claims.item.is_some()) > 1).then_some(claims)
            },
        )
    }

    /// Removes a module whose file has turned out to begin with a false `#![cfg]`.
    pub(crate) fn remove_type(&mut self, module: ModuleId, name: Name) {
        self.changes += 1;
        let members = self.contents_mut(module).named_mut(name);
        members.retain(|member| !matches!(member, Member::Item(Namespace::Type, _)));
    }

    /// Adds an import of `name`, or without a name a glob import.
    pub(crate) fn import(&mut self, name: Option<Name>, import: ImportData) {
        self.changes += 1;
        let (index, module) = (self.imports.next_key(), import.place.module);
        match name {
            Some(name) => self.contents_mut(module).named_mut(name).push(Member::Import(index)),
            None if import.syntax.is_prelude => self.prelude = Some(index),
            None => self.contents_mut(module).globs.push(index),
        }
        self.imports.push(import);
    }

    /// Whether any item or import has been added.
    pub fn has_members(&self) -> bool {
        !self.contents.is_empty()
    }

    /// The macros that are items: `macro` items, and exported ones at the root.
    pub fn macro_items(&self) -> impl Iterator<Item = (ModuleId, Name, &NameBinding)> {
        self.all_members().flat_map(|(module, name, members)| {
            members.iter().filter_map(move |member| match member {
                Member::Item(Namespace::Macro, binding) => Some((module, name, &**binding)),
                _ => None,
            })
        })
    }

    /// The `macro_rules!` and the `macro` items that the table's own code defines.
    pub fn definitions(&self) -> impl Iterator<Item = &Arc<MacroDefinition>> {
        let items = self.macro_items().map(|(_, _, binding)| binding);
        let items = items.filter(|binding| binding.origin == Origin::Item);
        self.textual.all().map(|(_, binding)| binding).chain(items).filter_map(|binding| {
            match &binding.target {
                Target::Macro(Macro::Rules(definition)) => Some(definition),
                _ => None,
            }
        })
    }

    /// The path of each import that binds a name, and whether that import is public.
    pub fn imports_of(&self, name: Symbol) -> impl Iterator<Item = (&Path, bool)> {
        let binds =
            move |import: &&ImportData| import.syntax.name.is_some_and(|it| it.symbol() == name);
        self.imports.iter().filter(binds).map(|it| (&it.syntax.path, it.visible_in.is_none()))
    }

    /// Each name that an item or import binds, with its module.
    pub fn member_names(&self) -> impl Iterator<Item = (ModuleId, Name)> {
        self.all_members().map(|(module, name, _)| (module, name))
    }
}
