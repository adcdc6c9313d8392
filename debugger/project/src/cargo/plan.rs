//! Asks Cargo which crates a target is built from and what their build scripts gave, and caches the
//! answer.

use super::{
    built::Built,
    cache::{CacheInputs, CacheSlot},
    graph::{Graph, Unit},
    members::manifests_from,
    select::{self, PackageTarget},
    workspace::Workspace,
};
use crate::{options::TargetName, paths};

/// The flags that make Cargo build the chosen target with the user's features and platform.
pub(super) fn selection(
    workspace: &Workspace<'_>,
    PackageTarget { package, target }: PackageTarget<'_>,
) -> Vec<String> {
    let mut flags = vec![format!("--package={}", package.id)];
    flags.extend(select::cargo_argument(target));
    flags.extend(configuration(workspace));
    flags
}

/// The flags that make Cargo build all that the user's flags select, which may be many targets.
pub(super) fn whole_selection(workspace: &Workspace<'_>) -> Vec<String> {
    let options = workspace.cargo.options;
    let mut flags = Vec::new();
    flags.extend(options.workspace.then(|| "--workspace".to_owned()));
    flags.extend(options.package.as_ref().map(|spec| format!("--package={spec}")));
    flags.extend(options.all_targets.then(|| "--all-targets".to_owned()));
    flags.extend(options.target_name.as_ref().map(|name| name.selector('=')));
    flags.extend(configuration(workspace));
    flags
}

/// The flags for the user's features, platform and profile.
fn configuration(Workspace { cargo, platform, .. }: &Workspace<'_>) -> Vec<String> {
    let mut flags = cargo.feature_flags();
    flags.extend(platform.target.as_ref().map(|target| format!("--target={target}")));
    match (cargo.options.profile.as_deref(), cargo.options.tests) {
        (None, false) => {}
        // Only with this profile does Cargo check just the chosen targets with their tests.
        (None | Some("test"), _) => flags.push("--profile=test".to_owned()),
        (Some(profile), has_tests) => {
            flags.push(format!("--profile={profile}"));
            flags.extend(has_tests.then(|| "--tests".to_owned()));
        }
    }
    flags
}

/// The flags for the whole workspace, if the user has named the library of a dependency that only
/// its procedural macros and build scripts use. Those decide its features, and none builds its tests.
fn selection_with_users(workspace: &Workspace<'_>) -> Option<Vec<String>> {
    let Workspace { cargo, metadata, .. } = workspace;
    let [named] = select::packages(metadata, cargo.options, Vec::new()).ok()?[..] else {
        return None;
    };
    let is_plain_library = matches!(cargo.options.target_name, None | Some(TargetName::Lib))
        && !cargo.options.tests
        && !cargo.options.all_targets
        && cargo.feature_flags().is_empty();
    if !is_plain_library || metadata.workspace_members.contains(&named.id) {
        return None;
    }
    let mut flags = vec!["--workspace".to_owned(), "--all-targets".to_owned()];
    flags.extend(configuration(workspace));
    let graph = Graph::planned(cargo, &flags)?;
    let mut units = graph.units.iter().filter(|unit| unit.pkg_id == named.id).peekable();
    (units.peek().is_some() && units.all(Unit::is_compiled)).then_some(flags)
}

/// Cargo's answers about a selection of targets.
pub(super) struct Plan {
    /// The graph is missing if this version of Cargo does not give it.
    pub(super) graph: Option<Graph>,
    pub(super) built: Built,
    /// Whether build scripts were run and procedural macros were built.
    pub(super) builds: bool,
}

/// Asks for the crates that some targets are built from. If `builds` is set, their build scripts are
/// run and their procedural macros are built too.
pub(super) fn crates(
    workspace: &Workspace<'_>,
    selection: &[String],
    builds: bool,
) -> anyhow::Result<Plan> {
    let Workspace { cargo, metadata, .. } = workspace;
    let settings = &cargo.settings;
    let members = serde_json::to_string(&metadata.packages)?;
    let cache = CacheSlot::new(
        (selection, builds, &cargo.manifest, &cargo.folder),
        (members, cargo.conditions()?, cargo.options.locked),
    );
    let build = || match builds {
        true => Built::compile_time_only(cargo, selection),
        false => Some(Built::default()),
    };
    let or_stable =
        |built: Option<_>| built.map_or_else(|| Built::everything(cargo, selection), Ok);
    if let Some((graph, built)) = cache.load::<(_, Option<_>)>(metadata.target_directory.as_ref()) {
        return Ok(Plan { graph: Some(graph), built: or_stable(built.or_else(build))?, builds });
    }
    // The graph comes first, because Cargo fetches the dependencies for it. A build runs in a process
    // group of its own, where git could not ask for a passphrase.
    let graph = Graph::planned(cargo, selection);
    // Cargo panics when it is asked for a dependency that only procedural macros and build scripts
    // use, but it does plan that dependency together with its users.
    if graph.is_none()
        && let Some(wider) = selection_with_users(workspace).filter(|it| it != selection)
    {
        return crates(workspace, &wider, builds);
    }
    if graph.is_none() && builds {
        cargo.output(cargo.command("tree").arg("--depth=0"))?;
    }
    let built = or_stable(build())?;
    let Some(graph) = graph else { return Ok(Plan { graph: None, built, builds }) };

    let mut inputs = CacheInputs { edited: settings.files.clone(), ..CacheInputs::default() };
    inputs.edited.push(metadata.workspace_root.join("Cargo.toml").into());
    inputs.generated.extend(settings.lock_files(metadata.workspace_root.as_ref()));
    for unit in &graph.units {
        let root = unit.target.src_path.as_std_path();
        if !unit.is_local() {
            inputs.built.push(root.to_owned());
        } else if let Some(manifest) = paths::manifest_around(root) {
            inputs
                .edited
                .extend(manifests_from(&manifest).chain([manifest.with_file_name("build.rs")]));
        }
    }
    // The build's results are not cached if the user can edit a build script or a procedural macro,
    // because only Cargo knows when such code has to be built or run again.
    let is_editable = graph.units.iter().any(|unit| unit.is_local() && unit.is_compiled());
    let settled = (built.failure.is_none() && !is_editable).then_some(&built);
    inputs.built.extend(settled.into_iter().flat_map(Built::files));
    cache.store(metadata.target_directory.as_ref(), (&graph, settled), inputs);
    Ok(Plan { graph: Some(graph), built, builds })
}
