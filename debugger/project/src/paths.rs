//! The spellings of paths, and small checks on files. The engine compares paths as text, so each
//! file must reach it in one spelling.

use std::{
    env,
    fs::{self, File},
    path::{self, Component, Path, PathBuf},
};

use anyhow::Context;

/// Makes a path absolute and removes `.` and `..` from it, without resolving symbolic links.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for part in path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => {
                // After a symbolic link, `..` means the parent of the link's target, so the link
                // has to be resolved first.
                if clean.is_symlink() {
                    clean = real(&clean);
                }
                clean.pop();
            }
            part => clean.push(part),
        }
    }
    clean
}

/// Resolves the symbolic links in a path. The path of a missing file is returned unchanged.
pub(crate) fn real(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// The one absolute path that all spellings of a file share.
pub fn resolved(path: &Path) -> PathBuf {
    real(&absolute(path))
}

/// The spelling of an absolute path for messages: relative to the current folder if the path lies
/// under that folder.
pub(crate) fn shown(path: &Path) -> PathBuf {
    let relative = env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
    relative.unwrap_or(path).to_owned()
}

/// The spelling that the engine gives to `file` when it reaches the file as a module of the crate
/// whose root file is `root`.
pub(crate) fn as_seen_from(root: &Path, file: &Path) -> PathBuf {
    if root == file || real(root) == real(file) {
        return root.to_owned();
    }
    let folder = root.parent().unwrap_or(Path::new(""));
    let (from, to) = (absolute(&folder.join(".")), absolute(file));
    for (from, to) in [(from.clone(), to.clone()), (real(&from), real(&to))] {
        if let Ok(inside) = to.strip_prefix(from) {
            return folder.join(inside);
        }
    }
    if root.is_absolute() { to } else { shown(&to) }
}

/// The name of a crate whose root is this file, and that has no target to name it.
pub(crate) fn crate_name(file: &Path) -> String {
    file.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(|c: char| !c.is_alphanumeric(), "_")
}

/// The nearest `Cargo.toml` in `folder` or above it.
pub fn manifest_around(folder: &Path) -> Option<PathBuf> {
    folder.ancestors().map(|folder| folder.join("Cargo.toml")).find(|path| path.is_file())
}

/// Fails with a message for the user if a file cannot be opened.
pub(crate) fn check_readable(file: &Path) -> anyhow::Result<()> {
    // Only a regular file is opened to try it, because opening a named pipe would use the pipe up.
    let tried = fs::metadata(file)
        .and_then(|found| if found.is_file() { File::open(file).map(drop) } else { Ok(()) });
    tried.with_context(|| format!("cannot read {}", file.display()))
}

/// The sorted entries of a folder, without the hidden files and backup files that editors leave.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().flatten();
    let is_litter = |name: &str| name.starts_with('.') || name.ends_with('~');
    let mut kept: Vec<_> = all
        .filter(|it| !is_litter(&it.file_name().to_string_lossy()))
        .map(|it| it.path())
        .collect();
    kept.sort();
    kept
}

/// Whether a folder below a package holds another package, or what a build has made.
pub(crate) fn is_package_or_output(folder: &Path) -> bool {
    ["Cargo.toml", "CACHEDIR.TAG"].iter().any(|mark| folder.join(mark).exists())
}

/// Whether a path is named like a file of Rust source.
pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "rs")
}
