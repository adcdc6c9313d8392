//! A session: the engine that holds the user's crates, and the part of them to look at.

use std::{
    collections::HashMap,
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use anyhow::{Context, anyhow, bail};
use mbe_expand::{
    Cfg, CrateId, CrateSpec, Engine, Expanded, Focus, FocusError, View, trace::Trace,
};

use crate::{
    cargo::{self, LoadedTarget, TargetAddress},
    crates::{Crates, Loaded},
    disk::{self, Root, STDIN},
    macro_inputs::MacroInputs,
    notice::Notify,
    options::{Options, TargetName},
    own_files::OwnFiles,
    paths::{self, check_readable},
    recipe::Recipe,
    setup::{Need, Setup},
    toolchain::{Platform, Toolchain, is_target_name},
};

/// The crate that the user asked for, loaded into an engine and ready to expand.
pub struct Session {
    /// The engine, which holds the crate and its dependencies.
    pub engine: Engine,
    /// The crate that the user asked for.
    pub krate: CrateId,
    /// The part of the crate that the user asked for, and how to show it.
    pub view: View,
    /// The crate's root file.
    pub root: PathBuf,
    /// The path that the user gave, which is kept with the options so that the session can be
    /// opened afresh.
    path: Option<PathBuf>,
    pub(crate) options: Options,
    /// The crate's place in its workspace. A lone file has none.
    pub(crate) address: Option<TargetAddress>,
    pub(crate) recipe: Recipe,
    pub(crate) setup: Setup,
    /// What procedural macros may have read. It grows as more of them run.
    pub(crate) macro_inputs: Mutex<MacroInputs>,
    /// What an earlier change calls for, if loading failed after it.
    pub(crate) pending: Need,
    /// The text of the files that are open in an editor, under each spelling of their paths.
    edited: HashMap<PathBuf, Arc<str>>,
    /// The excerpt of the crate for each file that has needed one.
    excerpts: HashMap<PathBuf, CrateId>,
}

impl Session {
    /// Loads the crate that a path and the options name. Every error is the user's to mend: wrong
    /// usage, an unreadable path, or a project that Cargo refuses.
    pub fn open(
        path: Option<&Path>,
        options: &Options,
        notify: Notify<'_>,
    ) -> anyhow::Result<Session> {
        let opened_at = SystemTime::now();
        if let Some(path) = path {
            refuse_stray_word(path)?;
        }
        let at = options.narrowing.at.as_ref();
        let at_file = at.map(|at| at.file.as_path());
        if let Some(file) = at_file.filter(|file| !is_stdin(file)) {
            check_readable(file)?;
        }
        let subject = path.or(at_file);
        let file = subject.filter(|path| !is_package_path(path));
        let package = match file {
            Some(file) if is_stdin(file) => None,
            Some(file) => {
                check_readable(file)?;
                match options.lone.edition {
                    Some(_) => None,
                    None => cargo::load_around(file, options, notify)?,
                }
            }
            None if options.lone.edition.is_some() => {
                bail!("--edition is for a lone file; name one, or leave the edition to Cargo")
            }
            None => Some(cargo::load_package(subject, at_file, options, notify)?),
        };
        let (loaded, address) = match package {
            Some(LoadedTarget { loaded, address }) => (loaded, Some(address)),
            None => (load_lone(file.unwrap_or(Path::new("-")), options, notify)?, None),
        };
        let root = &loaded.root;
        let in_crate = |file: &Path| match is_stdin(file) {
            true => PathBuf::from(STDIN),
            false => paths::as_seen_from(root, file),
        };
        let focus = if let Some(at) = at {
            Focus::At { path: in_crate(&at.file), line: at.line, column: at.column }
        } else if let Some(item) = &options.narrowing.item {
            Focus::Item(item.clone())
        } else {
            match file.map(in_crate) {
                Some(file) if file != *root => Focus::File(file),
                _ => Focus::Crate,
            }
        };
        Ok(Session::new(loaded, address, path, options, focus, opened_at))
    }

    /// A session on a lone file that has not been saved yet. Give it its text with
    /// [`Session::set_text`].
    pub fn open_unsaved(
        file: &Path,
        options: &Options,
        notify: Notify<'_>,
    ) -> anyhow::Result<Session> {
        let loaded = load_lone(file, options, notify)?;
        Ok(Session::new(loaded, None, Some(file), options, Focus::Crate, SystemTime::now()))
    }

    /// Loads each target that `cargo check` would check with these options. A file, an item or a
    /// place means one crate, as for [`Session::open`].
    pub fn open_all(
        path: Option<&Path>,
        options: &Options,
        notify: Notify<'_>,
    ) -> anyhow::Result<Vec<Session>> {
        if means_whole_packages(path, options)? {
            let opened_at = SystemTime::now();
            let targets = cargo::load_targets(path, options, notify)?;
            if !targets.is_empty() {
                let session = |target| Session::of_target(target, options, opened_at);
                return Ok(targets.into_iter().map(session).collect());
            }
        }
        Ok(vec![Session::open(path, options, notify)?])
    }

    /// As [`Session::open_all`], with all targets unless the options name one. A file in a package
    /// stands for that package.
    pub fn open_with_tests(
        path: Option<&Path>,
        options: &Options,
        notify: Notify<'_>,
    ) -> anyhow::Result<Vec<Session>> {
        let mut everything = options.clone();
        everything.package.all_targets = options.package.target_name.is_none();
        if means_whole_packages(path, options)? {
            return Session::open_all(path, &everything, notify);
        }
        let session = Session::open(path, options, notify)?;
        let Some(address) = &session.address else { return Ok(vec![session]) };
        everything.package.package.clone_from(&address.flags.package);
        Session::open_all(address.path(), &everything, notify)
    }

    /// A session on the whole of one among several targets.
    pub(crate) fn of_target(
        LoadedTarget { loaded, address }: LoadedTarget,
        all: &Options,
        opened_at: SystemTime,
    ) -> Session {
        let options = Options { package: address.flags.clone(), ..all.clone() };
        let path = address.path().map(Path::to_owned);
        Session::new(loaded, Some(address), path.as_deref(), &options, Focus::Crate, opened_at)
    }

    fn new(
        Loaded { engine, krate, root, setup, recipe }: Loaded,
        address: Option<TargetAddress>,
        path: Option<&Path>,
        options: &Options,
        focus: Focus,
        opened_at: SystemTime,
    ) -> Session {
        Session {
            engine,
            krate,
            view: options.view(focus),
            root,
            path: path.map(Path::to_owned),
            options: options.clone(),
            address,
            recipe,
            setup: Setup::new(setup, opened_at),
            macro_inputs: MacroInputs::new(opened_at).into(),
            pending: Need::Nothing,
            edited: HashMap::new(),
            excerpts: HashMap::new(),
        }
    }

    /// The files that the engine has read so far, with the manifests and the sources of procedural
    /// macros.
    pub fn files(&self) -> Vec<PathBuf> {
        self.engine.files().into_iter().chain(self.setup.decisive_files()).collect()
    }

    /// A session on the same crate with the same editor's texts, for which nothing has been read yet.
    pub(crate) fn opened_afresh(&self, notify: Notify<'_>) -> anyhow::Result<Session> {
        let mut fresh = Session::open(self.path.as_deref(), &self.options, notify)?;
        for (path, text) in &self.edited {
            fresh.set_text(path, text.clone());
        }
        Ok(fresh)
    }

    /// Has the engine read those of some files again that are not open in an editor.
    pub(crate) fn reload_saved(&mut self, mut files: Vec<PathBuf>) -> bool {
        files.retain(|file| !self.edited.contains_key(file));
        !files.is_empty() && self.engine.reload_all(files)
    }

    /// Gives a file an editor's text, which stays until [`Session::forget_text`].
    pub fn set_text(&mut self, file: &Path, text: Arc<str>) {
        for spelling in self.spellings(file) {
            self.engine.set_text(&spelling, text.clone());
            self.edited.insert(spelling, text.clone());
        }
    }

    /// Goes back to the saved text of a file.
    pub fn forget_text(&mut self, file: &Path) {
        let spellings = self.spellings(file);
        self.edited.retain(|path, _| !spellings.contains(path));
        self.engine.reload_all(spellings);
    }

    /// The [excerpt](Engine::add_excerpt) of the crate for one of its files.
    pub fn excerpt(&mut self, file: &Path) -> CrateId {
        let excerpt = self.excerpts.entry(self.spelling(file));
        *excerpt.or_insert_with_key(|file| self.engine.add_excerpt(self.krate, file))
    }

    /// The path under which the engine knows a module of this crate.
    pub fn spelling(&self, file: &Path) -> PathBuf {
        paths::as_seen_from(&self.root, file)
    }

    /// The paths under which the engine may know a file: as a module of this crate or of another.
    fn spellings(&self, file: &Path) -> Vec<PathBuf> {
        let mut spellings = vec![self.spelling(file), paths::shown(&paths::absolute(file))];
        spellings.dedup();
        spellings
    }

    /// Whether a procedural macro has panicked in the expansions so far.
    pub fn has_seen_panic(&self) -> bool {
        self.recipe.runner.as_ref().is_some_and(|runner| runner.has_panicked())
    }

    /// The files of the crate's workspace, or those beside and below a lone file.
    pub fn own_files(&self) -> OwnFiles {
        match &self.address {
            Some(address) => OwnFiles::below(&address.members),
            None if self.reads_stdin() => OwnFiles::default(),
            None => {
                OwnFiles::below(paths::real(&self.root).parent().map(Path::to_owned).as_slice())
            }
        }
    }

    /// Whether the crate is a file within a package, which is taken for a lone file because no target
    /// of the package uses it.
    pub fn is_stray(&self) -> bool {
        !self.is_package()
            && self.options.lone.edition.is_none()
            && paths::manifest_around(&paths::absolute(&self.root)).is_some()
    }

    /// Whether the crate is seen as its unit tests see it.
    pub fn has_tests(&self) -> bool {
        self.options.package.tests
    }

    /// Whether other crates can use this crate. A lone file may be a library, so it counts as one.
    pub fn is_library(&self) -> bool {
        let is_test = self.address.as_ref().is_some_and(|address| address.flags.tests);
        self.is_library_or_its_tests() && !is_test
    }

    /// Whether the crate has the source of a library, with or without `cfg(test)`.
    pub fn is_library_or_its_tests(&self) -> bool {
        let flags = self.address.as_ref().map(|address| &address.flags);
        flags.is_none_or(|flags| flags.target_name == Some(TargetName::Lib))
    }

    /// Whether two sessions have the same target of the same package, perhaps in two versions.
    pub fn is_same_target(&self, other: &Session) -> bool {
        let key = |session: &Session| {
            let TargetAddress { package, flags, .. } = session.address.as_ref()?;
            Some((package.clone(), flags.target_name.clone(), flags.tests))
        };
        key(self) == key(other)
    }

    /// Whether the crate is a target of a Cargo package, and not a lone file.
    pub fn is_package(&self) -> bool {
        self.address.is_some()
    }

    /// Whether the crate's root is standard input.
    pub fn reads_stdin(&self) -> bool {
        self.path.as_deref().is_some_and(is_stdin)
    }

    /// The expanded code of the part of the crate that the user asked for.
    pub fn expand(&self) -> anyhow::Result<Expanded> {
        self.engine.expand(self.krate, &self.view).map_err(|error| self.nothing_in_view(&error))
    }

    /// The expansion steps in the part of the crate that `view` selects.
    pub fn trace(&self, view: &View) -> anyhow::Result<Trace> {
        self.engine.trace(self.krate, view).map_err(|error| self.nothing_in_view(&error))
    }

    /// Turns the engine's error for an empty view into an error that also names the flags that
    /// would bring the code into view.
    pub fn nothing_in_view(&self, error: &FocusError) -> anyhow::Error {
        match error {
            FocusError::Removed { missing, .. } if !missing.is_empty() => {
                let flags: Vec<_> = missing.iter().map(|option| self.flag_for(option)).collect();
                anyhow!("{error}\nto see it, pass {}", flags.join(" "))
            }
            FocusError::Removed { tested, .. }
                if self.is_package() && tested.iter().any(|name| name == "feature") =>
            {
                anyhow!("{error}\nto turn a default feature off, pass --no-default-features")
            }
            _ => anyhow!("{error}"),
        }
    }

    /// The flag that would set a `cfg` option.
    fn flag_for(&self, option: &Cfg) -> String {
        match (option.name.as_str(), &option.value) {
            ("test", None) => "--tests".to_owned(),
            ("feature", Some(feature)) if self.is_package() => format!("--features {feature}"),
            (name @ ("unix" | "windows"), None) => format!("--target <a {name} platform>"),
            (name, Some(value)) if name.starts_with("target_") => {
                format!("--target <a platform with {name} = {value:?}>")
            }
            (name, Some(value)) => format!("--cfg '{name}={value:?}'"),
            (name, None) => format!("--cfg {name}"),
        }
    }
}

/// Whether a path names a package, and not one of its source files.
fn is_package_path(path: &Path) -> bool {
    path.is_dir() || path.ends_with("Cargo.toml")
}

/// Whether the user asks about packages as a whole, and not about the crate that holds some code.
pub(crate) fn means_whole_packages(path: Option<&Path>, options: &Options) -> anyhow::Result<bool> {
    let is_whole = path.is_none_or(is_package_path)
        && options.narrowing.at.is_none()
        && options.narrowing.item.is_none()
        && options.lone.edition.is_none();
    if !is_whole && options.package.workspace {
        bail!("--workspace means whole packages, so it goes with no file, item or place");
    }
    if !is_whole && options.package.all_targets {
        bail!("--all-targets means whole packages, so it goes with no file, item or place");
    }
    Ok(is_whole)
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new(STDIN)
}

/// Refuses a path that does not exist and that looks more like a misspelt command or the path of an
/// item.
pub fn refuse_stray_word(path: &Path) -> anyhow::Result<()> {
    let name = path.to_string_lossy();
    if name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == ':') && !path.exists() {
        bail!(
            "there is no command, file or folder `{name}`\n\
             --help lists the commands; for an item or module of that name, pass --item {name}"
        );
    }
    Ok(())
}

/// Loads a file, or standard input, as the root of a crate that has no Cargo package.
fn load_lone(file: &Path, options: &Options, notify: Notify<'_>) -> anyhow::Result<Loaded> {
    if let Some(flag) = options.package.flag_needing_package() {
        let why = match options.lone.edition {
            Some(_) => "--edition makes the file a crate of its own".to_owned(),
            None => format!("{} is in no target of one", file.display()),
        };
        bail!("{flag} is for a Cargo package, and {why}");
    }
    let (mut spec, root) = if is_stdin(file) {
        let text = disk::read_limited(io::stdin(), 0, options.limits.file_size);
        (
            CrateSpec::new("rust_out", STDIN),
            Root::Stdin(text.context("cannot read standard input")?),
        )
    } else {
        (CrateSpec::new(&paths::crate_name(file), file), Root::Named(file.to_owned()))
    };
    spec.edition = options.lone.edition.unwrap_or_default();
    // `host-tuple` is Cargo's word for this machine, and rustc does not know it.
    let target = options.package.target.clone().filter(|target| target != "host-tuple");
    // rustc may run in another folder.
    spec.target = target.map(|target| match is_target_name(&target) {
        true => target,
        false => paths::absolute(target.as_ref()).to_string_lossy().into_owned(),
    });
    spec.rustc_flags = options.package.standard_profile_flags().unwrap_or_default();
    let here = Path::new(".");
    let toolchain = Arc::new(match options.expansion.no_proc_macros {
        true => Toolchain::restricted(here, None, notify),
        false => Toolchain::new(here, None),
    });
    let platform = Platform::of(&spec);
    if platform.target.is_some() {
        toolchain.cfg(&platform).map_err(|why| anyhow!(why))?;
    }
    Crates::new(options, toolchain, here, &platform, root)?.finish(spec)
}
