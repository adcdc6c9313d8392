//! Follows the files that procedural macros may have opened by themselves.
//!
//! Those are the files of a package that calls such a macro, other than Rust sources, and the paths
//! that strings in the calls name.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    fs,
    path::{Path, PathBuf},
    time::SystemTime,
};

use crate::{
    paths,
    procedural::Caller,
    stamp::{FileStamp, has_changed_since, is_recent},
};

/// At most this many files and folders are followed below one folder, the nearest first.
const MOST_ENTRIES: usize = 5000;
/// The folders of other tools, which are large or busy, and which no macro reads.
const FOREIGN_FOLDERS: [&str; 5] = [".git", ".hg", ".jj", ".svn", "node_modules"];
/// A file that is written during this many checks in a row is a log, or a macro's own output.
const RESTLESS: usize = 3;

pub(crate) struct MacroInputs {
    /// The time before the macros' outputs that are in use were made, or checked by a second run.
    checked_at: SystemTime,
    /// The packages, and the paths from strings, that have been looked at.
    visited: BTreeSet<PathBuf>,
    /// Each path as the macros have seen it, or `None` if it has changed since they may have run.
    stamps: BTreeMap<PathBuf, Option<FileStamp>>,
    /// For how many checks in a row each file has been written while the macros ran.
    rewrites: BTreeMap<PathBuf, usize>,
}

impl MacroInputs {
    pub(crate) fn new(checked_at: SystemTime) -> MacroInputs {
        let (visited, stamps, rewrites) = Default::default();
        MacroInputs { checked_at, visited, stamps, rewrites }
    }

    /// What to follow after the macros have run again, from `checked_at` until now.
    pub(crate) fn after_check(&self, checked_at: SystemTime) -> MacroInputs {
        let rewritten = self.paths().filter(|path| may_have_changed_since(path, checked_at));
        let count = |path| {
            let before = self.rewrites.get(&path).copied().unwrap_or_default();
            (path, before + 1)
        };
        MacroInputs { rewrites: rewritten.map(count).collect(), ..MacroInputs::new(checked_at) }
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.stamps.keys().cloned()
    }

    /// Starts following what the macros of one caller may read. A relative path may start from the
    /// package, from its `src`, or from one of `folders`.
    pub(crate) fn add(&mut self, Caller { package, strings }: &Caller, folders: &[&Path]) {
        let mut starts: Vec<PathBuf> = folders.iter().map(|&folder| folder.to_owned()).collect();
        if let Some(package) = package {
            if self.visited.insert(package.clone()) {
                self.add_tree(package);
            }
            starts.extend([package.clone(), package.join("src")]);
        }
        for string in strings {
            let named = Path::new(string.strip_prefix("$CARGO_MANIFEST_DIR/").unwrap_or(string));
            for path in starts.iter().map(|start| start.join(named)) {
                if !self.visited.insert(path.clone()) {
                    continue;
                }
                // An absolute path to a folder is far more often a route, like `/home`.
                if path.is_dir() && named.is_relative() && !paths::is_package_or_output(&path) {
                    self.add_tree(&paths::absolute(&path));
                } else if path.is_file() || (named.extension().is_some() && !path.exists()) {
                    self.add_path(paths::absolute(&path));
                }
            }
        }
    }

    /// Whether one of some paths is followed here, and is no longer as the macros have seen it. A
    /// restless file counts only once it rests, or the macros would run without end.
    pub(crate) fn has_changed(&self, paths: &[PathBuf]) -> bool {
        paths.iter().any(|path| {
            let Some(stamp) = self.stamps.get(path) else { return false };
            let is_current = stamp.as_ref().is_some_and(FileStamp::is_current);
            !(is_current || (self.is_restless(path) && is_recent(path)))
        })
    }

    fn is_restless(&self, path: &Path) -> bool {
        self.rewrites.get(path).is_some_and(|&count| count >= RESTLESS)
    }

    fn add_path(&mut self, path: PathBuf) {
        if self.stamps.contains_key(&path) {
            return;
        }
        // Saving a source may write to its folder, so a folder goes by the names in it.
        let stamp = if path.is_dir() { FileStamp::of_content } else { FileStamp::of_metadata };
        let stamp = stamp(path.clone());
        let is_seen = self.is_restless(&path) || !may_have_changed_since(&path, self.checked_at);
        self.stamps.insert(path, is_seen.then_some(stamp));
    }

    /// Adds a folder with what is below it, without sources, other packages and build output.
    fn add_tree(&mut self, root: &Path) {
        let (mut folders, mut left) = (VecDeque::from([root.to_owned()]), MOST_ENTRIES);
        while let Some(folder) = folders.pop_front() {
            for entry in fs::read_dir(&folder).into_iter().flatten().flatten().take(left) {
                let path = entry.path();
                left -= 1;
                if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    if !paths::is_source(&path) && !is_editors(&path) {
                        self.add_path(path);
                    }
                } else if !FOREIGN_FOLDERS.iter().any(|name| path.ends_with(name))
                    && !paths::is_package_or_output(&path)
                {
                    folders.push_back(path);
                }
            }
            self.add_path(folder);
        }
    }
}

/// Whether a path has been written at or after `time`, or may have been removed since then.
fn may_have_changed_since(path: &Path, time: SystemTime) -> bool {
    path.ancestors().find(|it| it.exists()).is_some_and(|nearest| has_changed_since(nearest, time))
}

/// Whether a file is one that an editor keeps writing beside the file that is being edited.
fn is_editors(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.ends_with(['~', '#']) || name.ends_with(".swp")
}
