//! The places in which Cargo finds targets and members that no manifest lists.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use cargo_metadata::Metadata;

use crate::paths::entries;

/// The folders of a package in which Cargo discovers targets by itself, as files or as subfolders.
const TARGET_FOLDERS: [&str; 4] = ["src/bin", "examples", "tests", "benches"];

/// A workspace's layout. Making one lists no folder, since most runs never ask for the places.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Discovery {
    root: PathBuf,
    members: Vec<PathBuf>,
}

impl Discovery {
    pub(crate) fn of(metadata: &Metadata) -> Discovery {
        let members = metadata.workspace_packages().into_iter();
        let members = members.filter_map(|it| Some(it.manifest_path.parent()?.into())).collect();
        Discovery { root: metadata.workspace_root.clone().into(), members }
    }

    /// The folders in which a new entry can be a target or a member.
    pub(crate) fn folders(&self) -> Vec<PathBuf> {
        let mut folders: Vec<_> = self.parents().into_iter().map(Path::to_owned).collect();
        for member in &self.members {
            folders.extend([member.clone(), member.join("src")]);
            for searched in TARGET_FOLDERS.map(|name| member.join(name)) {
                folders.extend(entries(&searched).into_iter().filter(|entry| entry.is_dir()));
                folders.push(searched);
            }
        }
        folders
    }

    /// The manifests that members beside the present ones would have.
    pub(crate) fn manifests(&self) -> Vec<PathBuf> {
        self.parents().into_iter().flat_map(entries).map(|it| it.join("Cargo.toml")).collect()
    }

    /// The folders around the members. A pattern like `crates/*` can match a new folder in one.
    fn parents(&self) -> BTreeSet<&Path> {
        let around = self.members.iter().flat_map(|member| member.ancestors().skip(1));
        around.filter(|parent| parent.starts_with(&self.root)).collect()
    }
}
