//! Asks Cargo for a workspace's members and their targets, and caches the answer.

use std::path::{Path, PathBuf};

use cargo_metadata::Metadata;

use super::{
    cache::{CacheInputs, CacheSlot},
    command::Cargo,
};
use crate::paths::entries;

/// The folders of a package in which Cargo discovers targets by itself, as files or as subfolders.
const TARGET_FOLDERS: [&str; 4] = ["src/bin", "examples", "tests", "benches"];

/// The path of a manifest, and the paths in the folders above it where a workspace's manifest could
/// be.
pub(super) fn manifests_from(manifest: &Path) -> impl Iterator<Item = PathBuf> {
    manifest.ancestors().skip(1).map(|folder| folder.join("Cargo.toml"))
}

/// The workspace's members with their targets.
pub(super) fn members(cargo: &Cargo<'_>) -> anyhow::Result<Metadata> {
    let settings = &cargo.settings;
    let cache = CacheSlot::new((&cargo.manifest, &cargo.folder), cargo.conditions()?);
    let usual = cargo.manifest.ancestors().skip(1).map(|folder| folder.join("target"));
    let mut target_folders = settings.target_folder().into_iter().chain(usual);
    if let Some(metadata) = target_folders.find_map(|folder| cache.load(&folder)) {
        return Ok(metadata);
    }
    let metadata = cargo.metadata(&["--no-deps"])?;

    let Discovery { folders: listed, manifests: mut edited } = Discovery::of(&metadata);
    edited.extend(settings.files.iter().cloned().chain(manifests_from(&cargo.manifest)));
    edited
        .extend(metadata.packages.iter().flat_map(|it| manifests_from(it.manifest_path.as_ref())));
    let inputs = CacheInputs { edited, listed, ..CacheInputs::default() };
    cache.store(metadata.target_directory.as_ref(), &metadata, inputs);
    Ok(metadata)
}

/// The places in which Cargo finds targets and members that no manifest lists.
#[derive(Default)]
pub(super) struct Discovery {
    /// The folders in which a new entry can be one.
    pub(super) folders: Vec<PathBuf>,
    /// The manifests that members beside the present ones would have.
    pub(super) manifests: Vec<PathBuf>,
}

impl Discovery {
    pub(super) fn of(metadata: &Metadata) -> Discovery {
        let (mut found, members) = (Discovery::default(), metadata.workspace_packages());
        for package in &members {
            let manifest = package.manifest_path.as_std_path();
            let folder = manifest.parent().unwrap_or(manifest);
            found.folders.extend([folder.to_owned(), folder.join("src")]);
            for searched in TARGET_FOLDERS.map(|name| folder.join(name)) {
                found.folders.extend(entries(&searched).into_iter().filter(|entry| entry.is_dir()));
                found.folders.push(searched);
            }
        }
        // A pattern like `crates/*` in the list of members can match a new folder beside the present
        // members, so the members' parent folders count too.
        let mut parents: Vec<_> = (members.iter())
            .flat_map(|package| package.manifest_path.ancestors().skip(2))
            .filter(|parent| parent.starts_with(&metadata.workspace_root))
            .collect();
        parents.sort();
        parents.dedup();
        for parent in parents {
            found.manifests.extend(entries(parent.as_ref()).iter().map(|it| it.join("Cargo.toml")));
            found.folders.push(parent.into());
        }
        found
    }
}
