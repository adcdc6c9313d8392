//! Finds and loads the crate that an open file belongs to.

use std::path::Path;

use mbe_expand::SourceText;
use mbe_project::{Notify, Options, Session, children};

/// Whether a file is one to look at. Loading a dependency's source as a project would have Cargo write
/// beside it, and the files that we show are no source at all.
pub(super) fn is_users_source(file: &Path) -> bool {
    let is_downloaded = SourceText::new(file, "").shown_path() != file;
    mbe_project::is_source(file) && !is_downloaded && !children::is_temporary(file)
}

/// Loads a file's crate. A package is seen with its tests, as rust-analyzer sees it, unless their
/// dependencies cannot be had.
pub(super) fn open(file: &Path, options: &Options, notify: Notify<'_>) -> anyhow::Result<Session> {
    if !file.exists() {
        return Session::open_unsaved(file, options, notify);
    }
    let mut with_tests = options.clone();
    with_tests.package.tests = true;
    Session::open(Some(file), &with_tests, notify)
        .or_else(|_| Session::open(Some(file), options, notify))
}
