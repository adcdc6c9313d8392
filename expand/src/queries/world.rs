//! Answers the expander's questions from the database, so that salsa records each as a dependency.

use std::{
    cell::OnceCell,
    path::{Path, PathBuf},
    time::Duration,
};

use mbe_core::{
    directories::DirectoryId,
    files::FileId,
    host_calls::HostCallCache,
    scope::{
        BrokenImport, CrateFacts, LexicalLookup, ModuleData, ModuleId, ModuleMember, Name,
        NameBinding, Namespace, OpaqueNames, OuterMacros, OuterScopes, Place, Search, TableId,
    },
    settings::{Cfg, CrateId, CrateSpec},
    world::World,
};
use mbe_hygiene::{Hygiene, Pos, Symbol};
use mbe_lexer::{Stream, StreamBuilder};
use mbe_syntax::{Limits, error::ReadError, parser::cfg::Configuration, standard::table};
use rustc_hash::FxHashSet;

use super::{
    Content, Db,
    files::{self, skeleton, source_body},
    scopes, skim,
    state::{Pass, TableKey},
};

/// The [`World`] of one crate, or of a body in it, within one query.
pub(super) struct QueryWorld<'db> {
    db: &'db dyn Db,
    table: TableId,
    skimmed_path: Option<&'db [Symbol]>,
    pass: Pass,
    spec: &'db CrateSpec,
    limits: &'db Limits,
    /// The crate's root attributes. The expander asks for them at each step, and salsa needs to
    /// record that dependency only once.
    facts: OnceCell<&'db CrateFacts>,
}

impl<'db> QueryWorld<'db> {
    pub(super) fn new(
        db: &'db dyn Db,
        table: TableId,
        skimmed_path: Option<&'db [Symbol]>,
        pass: Pass,
    ) -> QueryWorld<'db> {
        let inputs = db.inputs();
        let (spec, limits) = (&inputs.crates[table.krate()], &inputs.limits);
        QueryWorld { db, table, skimmed_path, pass, spec, limits, facts: OnceCell::new() }
    }

    fn key(&self, table: TableId) -> TableKey {
        self.db.shared().key(table)
    }

    /// The key of a module's table, if the module is the root of another crate that is read as source.
    fn skimmable(&self, root: ModuleId) -> Option<TableKey> {
        let is_source_dependency = root.table.is_dependency()
            && root.table != self.table
            && self.spec_of(root.table.krate()).library.is_none();
        (is_source_dependency && root == root.table.root()).then(|| self.key(root.table))
    }
}

// A name with a context that is private to a body means nothing outside that body, and must not
// become the key of a query: another body may use the same context for something else.
impl OuterScopes for QueryWorld<'_> {
    fn table(&self) -> TableId {
        self.table
    }

    fn spec(&self) -> &CrateSpec {
        self.spec
    }

    fn module(&self, id: ModuleId) -> ModuleData {
        scopes::modules(self.db, self.key(id.table))[id.index.index()]
    }

    fn member(&self, module: ModuleId, name: Name, namespace: Namespace) -> ModuleMember {
        if name.context.is_private() {
            return ModuleMember::default();
        }
        if namespace == Namespace::Macro
            && name.context.is_root()
            && let Some(found) = self.skimmed_macro(module, Vec::new(), name.symbol)
        {
            return ModuleMember { binding: Some(found), is_uncertain: false };
        }
        scopes::member(self.db, self.key(module.table), module, name, namespace)
    }

    fn lexical(&self, module: ModuleId, name: Name, namespace: Namespace) -> LexicalLookup {
        if name.context.is_private() {
            return LexicalLookup::default();
        }
        scopes::lexical(self.db, self.key(module.table), module, name, namespace)
    }

    fn broken_import(&self, search: Search, name: Name) -> Option<BrokenImport> {
        if name.context.is_private() {
            return None;
        }
        scopes::broken_import(self.db, self.key(search.start().table), search, name)
    }

    fn is_whole_and_has_macro(&self, table: TableId, name: Name) -> bool {
        !name.context.is_private() && scopes::is_whole_and_has_macro(self.db, self.key(table), name)
    }

    fn in_preludes(&self, table: TableId, name: Name, namespace: Namespace) -> Option<NameBinding> {
        scopes::in_preludes(self.db, self.key(table), name, namespace)
    }

    fn outer_macros(&self, place: Place, name: Name) -> Option<&OuterMacros> {
        if name.context.is_private() {
            return None;
        }
        Some(scopes::outer_macros(self.db, self.key(place.module.table), place, name))
    }

    fn skimmed_macro(
        &self,
        root: ModuleId,
        modules: Vec<Symbol>,
        name: Symbol,
    ) -> Option<NameBinding> {
        skim::skimmed_macro(self.db, self.skimmable(root)?, modules, name)
    }

    fn skim_shows_macro(&self, root: ModuleId, modules: Vec<Symbol>, name: Symbol) -> bool {
        self.skimmable(root).is_some_and(|key| skim::shows_macro(self.db, key, modules, name))
    }
}

impl World for QueryWorld<'_> {
    fn spec_of(&self, krate: CrateId) -> &CrateSpec {
        &self.db.inputs().crates[krate]
    }

    fn limits(&self) -> &Limits {
        self.limits
    }

    fn hygiene(&self) -> &Hygiene {
        &self.db.shared().hygiene
    }

    fn skimmed_path(&self) -> Option<&[Symbol]> {
        self.skimmed_path
    }

    fn may_offer_macros(&self, file: FileId) -> bool {
        skim::may_offer_macros(self.db, self.db.shared().file(file))
    }

    fn env(&self, name: &str) -> Option<String> {
        let own = self.spec.env.iter().rfind(|(key, _)| key == name);
        own.map(|(_, value)| value.clone()).or_else(|| self.db.inputs().host.env(name))
    }

    fn now(&self) -> Duration {
        self.db.inputs().host.now()
    }

    fn host_calls(&self) -> &HostCallCache {
        &self.db.inputs().host_calls
    }

    fn file(&self, path: &Path) -> FileId {
        self.db.shared().file_at(self.db, path, self.spec.edition).id(self.db)
    }

    fn exists(&self, path: &Path) -> bool {
        files::exists(self.db, self.db.shared().file_at(self.db, path, self.spec.edition))
    }

    fn text(&self, file: FileId) -> Result<&str, ReadError> {
        Ok(self.db.shared().file(file).content(self.db).source()?.text())
    }

    fn bytes(&self, file: FileId) -> Result<&[u8], ReadError> {
        match self.db.shared().file(file).content(self.db) {
            Content::Text(source) => Ok(source.text().as_bytes()),
            Content::Binary(bytes) => Ok(bytes),
            Content::Unreadable(error) => Err(error.clone()),
        }
    }

    fn tokens(&self, file: FileId) -> Result<Stream, ReadError> {
        match skeleton(self.db, self.db.shared().file(file)) {
            Some(skeleton) => Ok(skeleton.tokens.clone()),
            None => Err(self.text(file).expect_err("each file with text has a skeleton")),
        }
    }

    fn with_bodies(&self, tokens: &Stream) -> Stream {
        let mut whole = StreamBuilder::default();
        for token in tokens.tokens() {
            match source_body(self.db, token) {
                Some(body) => whole.append(body.tokens(self.db)),
                None => whole.push(token),
            }
        }
        whole.finish()
    }

    fn path_of(&self, pos: Pos) -> Option<&Path> {
        Some(self.db.shared().file_of(pos)?.path(self.db))
    }

    fn line_and_column(&self, pos: Pos) -> (u32, u32) {
        self.db
            .shared()
            .file_of(pos)
            .map_or((0, 0), |file| files::line_and_column(self.db, file, pos))
    }

    fn facts(&self) -> &CrateFacts {
        self.facts.get_or_init(|| scopes::facts(self.db, self.key(self.table)))
    }

    fn possible_traits(&self, module: ModuleId) -> &[Symbol] {
        scopes::possible_traits(self.db, self.key(module.table), module)
    }

    fn folder_of_item(&self, directory: DirectoryId) -> PathBuf {
        scopes::folder(self.db, self.key(self.table), directory)
    }

    fn exported_macros(&self, root: ModuleId) -> Vec<Symbol> {
        scopes::exported_macros(self.db, self.key(root.table))
    }

    fn count_work(&self, work: usize, limit: usize) -> bool {
        let is_within = self.db.shared().count_work(self.table, self.pass, work) <= limit;
        if !is_within {
            // The answer depends on the other calls, which an edit may mend.
            self.db.report_untracked_read();
        }
        is_within
    }

    fn numbered_names(&self) -> &FxHashSet<Symbol> {
        scopes::numbered_names(self.db, self.key(self.table))
    }

    fn opaque_names(&self) -> &OpaqueNames {
        scopes::opaque_names(self.db, self.key(self.table))
    }
}

impl Configuration for QueryWorld<'_> {
    fn is_set(&self, name: Symbol, value: Option<&str>) -> bool {
        let (name, shared) = (name.as_str(), self.db.shared());
        let is_among = |options: &[Cfg]| {
            options.iter().any(|option| option.name == name && option.value.as_deref() == value)
        };
        let of_target = || {
            shared
                .target_cfg(self.table.krate())
                .get_or_init(|| self.db.inputs().host.crate_cfg(self.spec))
        };
        is_among(&self.spec.cfg) || (!table::is_build_cfg(name) && is_among(of_target()))
    }
}
