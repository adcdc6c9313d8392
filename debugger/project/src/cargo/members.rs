//! Asks Cargo for a workspace's members and their targets, and caches the answer.

use std::path::{Path, PathBuf};

use cargo_metadata::Metadata;

use super::{
    cache::{CacheInputs, CacheSlot},
    command::Cargo,
};
use crate::discovery::Discovery;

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

    let discovery = Discovery::of(&metadata);
    let mut edited = discovery.manifests();
    edited.extend(settings.files.iter().cloned().chain(manifests_from(&cargo.manifest)));
    edited
        .extend(metadata.packages.iter().flat_map(|it| manifests_from(it.manifest_path.as_ref())));
    let inputs = CacheInputs { edited, listed: discovery.folders(), ..CacheInputs::default() };
    cache.store(metadata.target_directory.as_ref(), &metadata, inputs);
    Ok(metadata)
}
