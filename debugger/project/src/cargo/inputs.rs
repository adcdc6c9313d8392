//! Finds the files behind Cargo's answers, so that a session can follow them.

use std::{
    fs,
    path::{Path, PathBuf},
};

use cargo_metadata::{Artifact, BuildScript};

use super::{
    built::{Built, printed_file},
    graph::Graph,
    workspace::Workspace,
};
use crate::{
    discovery::Discovery,
    paths,
    setup::{Input, SetupInputs},
    stamp::hash,
    toolchain::rustup,
};

/// The files that the user can edit to change a graph, or the results of its build.
pub(super) fn of_plan(workspace: &Workspace<'_>, graph: &Graph, built: &Built) -> SetupInputs {
    let Workspace { cargo, metadata, .. } = workspace;
    let root = metadata.workspace_root.as_std_path();
    let targets = metadata.workspace_packages().into_iter().flat_map(|it| &it.targets);
    let build_digest = hash((built.digest(), Vec::from_iter(targets.map(|it| &it.src_path))));
    let mut inputs = SetupInputs { build_digest, ..SetupInputs::default() };
    inputs.of_build.insert(Input::Discovered(Discovery::of(metadata)));
    inputs.lock_files.extend(cargo.settings.lock_files(root));
    let settings = cargo.settings.files.iter().cloned().chain([root.join("Cargo.toml")]);
    inputs.decisive.extend(settings.chain(rustup::toolchain_files(&cargo.folder)).map(Input::File));
    // Any member's manifest can change the features that are resolved, or break the workspace.
    let members = metadata.workspace_packages().into_iter();
    inputs.decisive.extend(members.map(|it| Input::File(it.manifest_path.clone().into())));

    for unit in graph.units.iter().filter(|unit| unit.is_local()) {
        let source = unit.target.src_path.as_std_path();
        let Some(manifest) = paths::manifest_around(source) else { continue };
        let package = manifest.parent().unwrap_or(&manifest);
        inputs.decisive.extend([package.join("build.rs"), manifest.clone()].map(Input::File));
        if !unit.is_compiled() {
            continue;
        }
        let made = built.artifacts.iter().filter(|it| it.target.src_path == unit.target.src_path);
        let lists: Vec<_> = made.filter_map(dependency_list).collect();
        // A crate that does not compile has no list of its files.
        let sources = match lists.is_empty() {
            true => Input::SourcesIn(source.parent().unwrap_or(package).to_owned()),
            false => Input::ListedIn { lists, folder: root.to_owned() },
        };
        if !unit.target.is_custom_build() {
            inputs.decisive.insert(sources);
            continue;
        }
        inputs.of_build.insert(sources);
        let runs = built.scripts.iter().filter(|run| run.package_id == unit.pkg_id);
        let declared: Option<Vec<_>> = runs.map(declared_inputs).collect();
        match declared.filter(|runs| !runs.is_empty()) {
            Some(runs) => {
                let paths = runs.into_iter().flatten();
                inputs.of_build.extend(paths.map(|path| Input::Tree(package.join(path))));
            }
            // Cargo runs a script that declares nothing again after any change in its package.
            None => inputs.of_build.extend([Input::Tree(package.to_owned())]),
        }
    }
    inputs
}

/// The file in which rustc has listed all that it read for an artifact.
fn dependency_list(artifact: &Artifact) -> Option<PathBuf> {
    let file = artifact.filenames.first()?.as_std_path();
    let stem = file.file_stem()?.to_str()?;
    let folder = file.parent()?;
    // In Cargo's older layout, a build script's list is named with the hash that ends its folder.
    let hash = folder.file_name()?.to_str()?.rsplit('-').next()?;
    let names = [
        stem,
        stem.strip_prefix("lib").unwrap_or(stem),
        &format!("{}-{hash}", stem.replace('-', "_")),
    ];
    names.iter().map(|name| folder.join(format!("{name}.d"))).find(|list| list.is_file())
}

/// The paths that a build script has named with `rerun-if-changed`. Returns `None` if it has printed
/// no condition for running again.
fn declared_inputs(run: &BuildScript) -> Option<Vec<PathBuf>> {
    let printed = fs::read(printed_file(run)).ok()?;
    let printed = String::from_utf8_lossy(&printed);
    let instructions = printed.lines().filter_map(|line| line.trim().strip_prefix("cargo:"));
    let conditions: Vec<_> = instructions
        .filter_map(|it| it.trim_start_matches(':').strip_prefix("rerun-if-"))
        .collect();
    let paths = conditions.iter().filter_map(|it| it.strip_prefix("changed="));
    (!conditions.is_empty()).then(|| paths.map(|path| Path::new(path).to_owned()).collect())
}
