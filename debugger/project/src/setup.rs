//! The files that the engine does not read but that decide how it was set up, such as manifests and
//! the sources of procedural macros.
//!
//! Most runs never watch, so no folder is walked and no file is read here until one does.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
    sync::OnceLock,
    time::SystemTime,
};

use crate::{
    discovery::Discovery,
    paths,
    stamp::{FileStamp, has_changed_since},
};

/// Some files, which need not exist.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Input {
    File(PathBuf),
    /// A file, or a folder with all that is below it.
    Tree(PathBuf),
    /// The `.rs` files in a folder and below it.
    SourcesIn(PathBuf),
    /// The files in rustc's lists of what it has read, whose paths are relative to `folder`.
    ListedIn {
        lists: Vec<PathBuf>,
        folder: PathBuf,
    },
    /// The places in which a new target or member can appear.
    Discovered(Discovery),
}

/// All that an engine's setup depends on.
#[derive(Default)]
pub(crate) struct SetupInputs {
    /// The files whose change needs a new engine.
    pub(crate) decisive: BTreeSet<Input>,
    /// As `decisive`, but Cargo may write these while a session opens.
    pub(crate) lock_files: Vec<PathBuf>,
    /// The files whose change makes Cargo run a build script or look for targets again, perhaps with
    /// the same results.
    pub(crate) of_build: BTreeSet<Input>,
    /// A hash of the targets, and of the results of build scripts and procedural macro builds.
    pub(crate) build_digest: u64,
}

/// What a change to a file calls for, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    Nothing,
    /// Cargo must be asked again, but the engine can stay if the answers are the same.
    Build,
    /// Procedural macros must run again too, but the engine can stay if their outputs are the same.
    Macros,
    NewEngine,
}

/// Follows a session's [`SetupInputs`].
pub(crate) struct Setup {
    inputs: SetupInputs,
    /// The time before anything was read for the session.
    opened_at: SystemTime,
    followed: OnceLock<BTreeMap<PathBuf, Followed>>,
}

struct Followed {
    /// The file as the session has seen it, or `None` if it has a change that is yet to be followed.
    stamp: Option<FileStamp>,
    need: Need,
}

impl Setup {
    pub(crate) fn new(inputs: SetupInputs, opened_at: SystemTime) -> Setup {
        Setup { inputs, opened_at, followed: OnceLock::new() }
    }

    /// The manifests, the settings and the sources of procedural macros, as far as they exist.
    pub(crate) fn decisive_files(&self) -> impl Iterator<Item = PathBuf> {
        self.inputs.decisive.iter().flat_map(Input::files).filter(|file| file.is_file())
    }

    /// All the files and folders to watch.
    pub(crate) fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.followed.get_or_init(|| self.stamp(&BTreeMap::new())).keys().cloned()
    }

    /// Whether a folder is that of a package which the user can edit.
    pub(crate) fn has_package(&self, folder: &Path) -> bool {
        self.inputs.decisive.contains(&Input::File(folder.join("Cargo.toml")))
    }

    /// Whether Cargo has locked the same versions and given the same results for both setups.
    pub(crate) fn has_same_build(&self, other: &Setup) -> bool {
        let is_same = |path: &PathBuf| self.seen(path) == other.seen(path);
        self.inputs.build_digest == other.inputs.build_digest
            && self.inputs.lock_files.iter().all(is_same)
    }

    fn seen(&self, path: &Path) -> Option<&FileStamp> {
        self.followed.get()?.get(path)?.stamp.as_ref()
    }

    /// Looks at files that may have changed since the last look.
    pub(crate) fn refresh(&mut self, paths: &[PathBuf]) -> Need {
        let mut need = Need::Nothing;
        for path in paths {
            let Some(file) = self.followed.get_mut().and_then(|all| all.get_mut(path)) else {
                continue;
            };
            let current = Some(FileStamp::of_content(path.clone()));
            if std::mem::replace(&mut file.stamp, current) != file.stamp {
                need = need.max(file.need);
            }
        }
        need
    }

    /// Starts following the files, as the successor of an earlier setup.
    pub(crate) fn succeed(&mut self, earlier: &Setup) {
        self.followed = self.stamp(earlier.followed.get().unwrap_or(&BTreeMap::new())).into();
    }

    /// A file that `earlier` knows counts as seen only if it has the same content there. Any other
    /// change is yet to be reported, and may need more than the change that is being followed now.
    /// A new file counts as seen unless it was written while the session opened, perhaps after it
    /// had been read.
    fn stamp(&self, earlier: &BTreeMap<PathBuf, Followed>) -> BTreeMap<PathBuf, Followed> {
        let SetupInputs { decisive, lock_files, of_build, .. } = &self.inputs;
        let mut all = BTreeMap::new();
        for (inputs, need) in [(of_build, Need::Build), (decisive, Need::NewEngine)] {
            for path in inputs.iter().flat_map(Input::files) {
                let stamp = Some(FileStamp::of_content(path.clone()));
                let is_seen = match earlier.get(&path) {
                    Some(before) => before.stamp == stamp,
                    None => !has_changed_since(&path, self.opened_at),
                };
                all.insert(path, Followed { stamp: if is_seen { stamp } else { None }, need });
            }
        }
        for path in lock_files {
            let stamp = Some(FileStamp::of_content(path.clone()));
            all.insert(path.clone(), Followed { stamp, need: Need::NewEngine });
        }
        all
    }
}

impl Input {
    fn files(&self) -> Vec<PathBuf> {
        match self {
            Input::File(file) => vec![file.clone()],
            Input::Discovered(places) => [places.folders(), places.manifests()].concat(),
            Input::Tree(root) => tree(root),
            Input::SourcesIn(folder) => {
                let mut all = tree(folder);
                all.retain(|path| paths::is_source(path) || path.is_dir());
                all
            }
            Input::ListedIn { lists, folder } => {
                let text: String = lists.iter().flat_map(fs::read_to_string).collect();
                // Each file that was read has a rule of its own, without prerequisites.
                let rules = text.lines().filter(|line| !line.starts_with('#'));
                let listed = rules.filter_map(|line| line.strip_suffix(':'));
                listed.map(|file| paths::absolute(&folder.join(file.replace("\\ ", " ")))).collect()
            }
        }
    }
}

/// A path and all that is below it, without other packages and build output. Links are not followed.
fn tree(root: &Path) -> Vec<PathBuf> {
    let (mut all, mut folders) = (vec![root.to_owned()], vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in paths::entries(&folder) {
            if fs::symlink_metadata(&path).is_ok_and(|found| found.is_dir()) {
                if paths::is_package_or_output(&path) {
                    continue;
                }
                folders.push(path.clone());
            }
            all.push(path);
        }
    }
    all
}
