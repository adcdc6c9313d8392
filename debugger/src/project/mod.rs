//! From a path and flags to an engine that holds the user's crates: see [`Session::open`].
//!
//! Nothing here writes to the user's sources. A lone file starts no process until it needs a
//! target's options or a procedural macro.

mod cargo;
mod crates;
mod disk;
mod options;
mod paths;
mod procedural;
mod toolchain;

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    sync::Arc,
    time::SystemTime,
};

use anyhow::{Context, anyhow, bail};
use mbe_expand::{
    Cfg, CrateId, CrateSpec, Engine, Expanded, Focus, FocusError, View, trace::Trace,
};

pub(crate) use self::{
    cargo::{CargoCheck, CompilerError, CompilerSpan},
    options::{Options, Place},
};
use self::{
    crates::{Crates, Loaded},
    disk::{Profile, STDIN},
    toolchain::Toolchain,
};

/// What happens while a project is loaded, for the user to see.
pub(crate) enum Notice<'a> {
    /// A line of Cargo's, like `Compiling syn v2.0.0`.
    Progress(&'a str),
    /// Something that may leave the expansion incomplete.
    Warning(&'a str),
}

pub(crate) type Notify<'a> = &'a (dyn Fn(Notice<'_>) + Sync);

/// The crate that the user asked for, ready to expand.
pub(crate) struct Session {
    pub(crate) engine: Engine,
    pub(crate) krate: CrateId,
    pub(crate) view: View,
    /// The crate's root file.
    pub(crate) root: PathBuf,
    path: Option<PathBuf>,
    options: Options,
    is_package: bool,
    cargo_check: Option<CargoCheck>,
    /// Manifests and the like, each with the time of its last change.
    setup_files: Vec<(PathBuf, Option<SystemTime>)>,
}

impl Session {
    /// Loads what a command's `PATH` and flags name. An error is the user's: wrong usage, an
    /// unreadable path, or a project that Cargo refuses.
    pub(crate) fn open(
        path: Option<&Path>,
        options: &Options,
        notify: Notify<'_>,
    ) -> anyhow::Result<Session> {
        path.map(refuse_stray_word).transpose()?;
        let at = options.narrowing.at.as_ref();
        let at_file = at.map(|at| at.file.as_path());
        if let Some(file) = at_file.filter(|file| !is_stdin(file)) {
            check_readable(file)?;
        }
        let subject = path.or(at_file);
        let file = subject.filter(|path| !path.is_dir() && !path.ends_with("Cargo.toml"));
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
        let is_package = package.is_some();
        let Loaded { engine, krate, root, cargo_check, setup_files } = match (package, file) {
            (Some(loaded), _) => loaded,
            (None, file) => load_lone(file.unwrap_or(Path::new("-")), options)?,
        };

        let in_crate = |file: &Path| match is_stdin(file) {
            true => PathBuf::from(STDIN),
            false => paths::as_seen_from(&root, file),
        };
        let focus = match (at, &options.narrowing.item, file.map(in_crate)) {
            (Some(at), ..) => {
                Focus::At { path: in_crate(&at.file), line: at.line, column: at.column }
            }
            (_, Some(item), _) => Focus::Item(item.clone()),
            (.., Some(file)) if file != root => Focus::File(file),
            _ => Focus::Crate,
        };
        Ok(Session {
            engine,
            krate,
            view: options.view(focus),
            root,
            path: path.map(Path::to_owned),
            options: options.clone(),
            is_package,
            cargo_check,
            setup_files: setup_files
                .into_iter()
                .map(|file| (file.clone(), modified(&file)))
                .collect(),
        })
    }

    /// The files that the results so far depend on.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let mut files = self.engine.files();
        files.extend(self.setup_files.iter().map(|(file, _)| file.clone()));
        files
    }

    /// Takes in the changes to some of [`Session::files`], and tells whether there were any. After
    /// a change to a manifest, a build script or a procedural macro, everything is loaded afresh;
    /// if that fails, the session stays as it was.
    pub(crate) fn reload(&mut self, files: &[PathBuf], notify: Notify<'_>) -> anyhow::Result<bool> {
        let (mut changed, mut setup_changed) = (false, false);
        for file in files {
            changed |= self.engine.reload(file);
        }
        for (file, seen) in self.setup_files.iter_mut().filter(|(file, _)| files.contains(file)) {
            setup_changed |= std::mem::replace(seen, modified(file)) != *seen;
        }
        if setup_changed {
            *self = Session::open(self.path.as_deref(), &self.options, notify)?;
        }
        Ok(changed || setup_changed)
    }

    /// `cargo check` for this target, or why it cannot be run.
    pub(crate) fn cargo_check(&self) -> anyhow::Result<CargoCheck> {
        if self.options.expansion.no_proc_macros {
            bail!(
                "--cargo runs build scripts and procedural macros, which --no-proc-macros forbids"
            );
        }
        self.cargo_check.clone().context("--cargo needs a Cargo package, and this is a lone file")
    }

    /// Whether the crate's root is standard input.
    pub(crate) fn reads_stdin(&self) -> bool {
        self.path.as_deref().is_some_and(is_stdin)
    }

    /// The part of the crate that the user asked for, as code.
    pub(crate) fn expand(&self) -> anyhow::Result<Expanded> {
        self.engine.expand(self.krate, &self.view).map_err(|error| self.nothing_in_view(&error))
    }

    /// The steps in some part of the crate.
    pub(crate) fn trace(&self, view: &View) -> anyhow::Result<Trace> {
        self.engine.trace(self.krate, view).map_err(|error| self.nothing_in_view(&error))
    }

    /// Says why the view shows nothing, and which flags would change that.
    pub(crate) fn nothing_in_view(&self, error: &FocusError) -> anyhow::Error {
        match error {
            FocusError::Removed { missing, .. } if !missing.is_empty() => {
                let flags: Vec<_> = missing.iter().map(|option| self.flag_for(option)).collect();
                anyhow!("{error}\nto see it, pass {}", flags.join(" "))
            }
            FocusError::Removed { condition, .. }
                if self.is_package && condition.contains("feature") =>
            {
                anyhow!("{error}\nto turn a default feature off, pass --no-default-features")
            }
            _ => anyhow!("{error}"),
        }
    }

    fn flag_for(&self, option: &Cfg) -> String {
        match (option.name.as_str(), &option.value) {
            ("test", None) => "--tests".to_owned(),
            ("feature", Some(feature)) if self.is_package => format!("--features {feature}"),
            (name @ ("unix" | "windows"), None) => format!("--target <a {name} platform>"),
            (name, Some(value)) if name.starts_with("target_") => {
                format!("--target <a platform with {name} = {value:?}>")
            }
            (name, Some(value)) => format!("--cfg '{name}={value:?}'"),
            (name, None) => format!("--cfg {name}"),
        }
    }
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new(STDIN)
}

/// Refuses a `PATH` that names nothing, if it looks more like a command or the path of an item.
pub(crate) fn refuse_stray_word(path: &Path) -> anyhow::Result<()> {
    let name = path.to_string_lossy();
    if name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == ':') && !path.exists() {
        bail!(
            "there is no command, file or folder `{name}`\n\
             --help lists the commands; for an item or module of that name, pass --item {name}"
        );
    }
    Ok(())
}

fn modified(file: &Path) -> Option<SystemTime> {
    fs::metadata(file).and_then(|found| found.modified()).ok()
}

fn check_readable(file: &Path) -> anyhow::Result<()> {
    // Opening a named pipe to try it would use it up.
    let tried = fs::metadata(file)
        .and_then(|found| if found.is_file() { File::open(file).map(drop) } else { Ok(()) });
    tried.with_context(|| format!("cannot read {}", file.display()))
}

fn load_lone(file: &Path, options: &Options) -> anyhow::Result<Loaded> {
    if let Some(flag) = options.package.flag_needing_package() {
        let why = match options.lone.edition {
            Some(_) => "--edition makes the file a crate of its own".to_owned(),
            None => format!("{} is in no target of one", file.display()),
        };
        bail!("{flag} is for a Cargo package, and {why}");
    }
    let (mut spec, stdin) = if is_stdin(file) {
        let text = disk::read_limited(io::stdin(), 0, options.limits.for_engine().file_size);
        (CrateSpec::new("rust_out", STDIN), Some(text.context("cannot read standard input")?))
    } else {
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        (CrateSpec::new(&name.replace(|c: char| !c.is_alphanumeric(), "_"), file), None)
    };
    spec.edition = options.lone.edition.unwrap_or_default();
    spec.target.clone_from(&options.package.target);
    let here = Path::new(".");
    let toolchain = Arc::new(Toolchain::new(here, Vec::new()));
    if let Some(target) = &spec.target {
        toolchain.cfg(Some(target)).map_err(|why| anyhow!(why))?;
    }
    Crates::new(options, toolchain, here, Profile::default(), stdin)?.finish(spec)
}
