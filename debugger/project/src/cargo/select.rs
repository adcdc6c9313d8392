//! Decides which target of which package the user means.

use std::path::Path;

use anyhow::{Context, bail};
use cargo_metadata::{Metadata, Package, Target, TargetKind};

use mbe_expand::Edition;

use crate::{
    options::{PackageOptions, TargetName},
    paths,
};

/// A target together with its package.
#[derive(Clone, Copy)]
pub(super) struct PackageTarget<'a> {
    pub(super) package: &'a Package,
    pub(super) target: &'a Target,
}

pub(super) fn is_library(target: &Target) -> bool {
    !(target.is_bin()
        || target.is_example()
        || target.is_test()
        || target.is_bench()
        || target.is_custom_build())
}

/// The name by which the user selects a target. A build script has no such name.
pub(super) fn target_name(target: &Target) -> Option<TargetName> {
    let name = target.name.clone();
    match target.kind.first()? {
        TargetKind::CustomBuild => None,
        TargetKind::Bin => Some(TargetName::Bin(name)),
        TargetKind::Example => Some(TargetName::Example(name)),
        TargetKind::Test => Some(TargetName::Test(name)),
        TargetKind::Bench => Some(TargetName::Bench(name)),
        _ => Some(TargetName::Lib),
    }
}

/// The argument that makes Cargo build a target, like `--bin=server`.
pub(super) fn cargo_argument(target: &Target) -> Option<String> {
    Some(target_name(target)?.selector('='))
}

/// The edition that Cargo names by its year. An edition that is newer than this program counts as
/// the default edition.
pub(super) fn edition(year: &str) -> Edition {
    year.parse().unwrap_or_default()
}

/// Whether the flag `-p spec` names this package, as `name`, as `name@version` or by its full id.
pub(super) fn is_named(package: &Package, spec: &str) -> bool {
    let (name, version) = spec.split_once('@').unwrap_or((spec, ""));
    package.id.repr == spec
        || (package.name == name && package.version.to_string().starts_with(version))
}

fn targets_of<'a>(packages: &[&'a Package]) -> Vec<PackageTarget<'a>> {
    let of = |&package: &&'a Package| {
        package.targets.iter().map(move |target| PackageTarget { package, target })
    };
    packages.iter().flat_map(of).collect()
}

/// The packages that `-p` names, or the `usual` packages if that flag is not given.
pub(super) fn packages<'a>(
    metadata: &'a Metadata,
    options: &PackageOptions,
    usual: Vec<&'a Package>,
) -> anyhow::Result<Vec<&'a Package>> {
    let Some(spec) = &options.package else { return Ok(usual) };
    let named: Vec<_> = metadata.packages.iter().filter(|it| is_named(it, spec)).collect();
    if named.is_empty() {
        let members =
            metadata.workspace_packages().into_iter().map(|it| format!("\n  -p {}", it.name));
        let members: String = members.collect();
        bail!("no package is named `{spec}`; the workspace has:{members}");
    }
    Ok(named)
}

/// The packages that are meant without `-p`.
fn usual_packages<'a>(metadata: &'a Metadata, options: &PackageOptions) -> Vec<&'a Package> {
    match metadata.workspace_default_members.is_available() && !options.workspace {
        true => metadata.workspace_default_packages(),
        false => metadata.workspace_packages(),
    }
}

/// A target as one run of the compiler sees it.
#[derive(Clone, Copy)]
pub(super) struct Selected<'a> {
    pub(super) choice: PackageTarget<'a>,
    /// Whether `cfg(test)` is set.
    pub(super) is_test: bool,
}

impl<'a> Selected<'a> {
    /// The target as it is compiled when the flags name it.
    pub(super) fn new(choice: PackageTarget<'a>, options: &PackageOptions) -> Selected<'a> {
        let is_test = options.tests || choice.target.is_test() || choice.target.is_bench();
        Selected { choice, is_test }
    }
}

/// All that `cargo check` compiles with these flags, and the targets that it leaves out for lack of
/// their required features.
pub(super) fn all_by_flags<'a>(
    metadata: &'a Metadata,
    options: &PackageOptions,
) -> anyhow::Result<Vec<Selected<'a>>> {
    let mut selected = Vec::new();
    for choice in targets_of(&packages(metadata, options, usual_packages(metadata, options))?) {
        let target = choice.target;
        let is_usual = is_library(target) || target.is_bin();
        let is_wanted = match &options.target_name {
            _ if target.is_custom_build() => false,
            _ if options.all_targets => true,
            Some(name) => target_name(target).as_ref() == Some(name),
            None => is_usual,
        };
        if is_wanted {
            selected.push(Selected::new(choice, options));
        }
        if options.all_targets && is_usual && !options.tests {
            selected.push(Selected { choice, is_test: true });
        }
    }
    Ok(selected)
}

/// The one target that the flags select. If they select no target or several, the error lists the
/// choices.
pub(super) fn by_flags<'a>(
    metadata: &'a Metadata,
    options: &PackageOptions,
) -> anyhow::Result<PackageTarget<'a>> {
    let packages = packages(metadata, options, usual_packages(metadata, options))?;
    let all = targets_of(&packages);
    let requested = &options.target_name;
    let fits = |PackageTarget { package, target }: &PackageTarget<'_>| match requested {
        Some(_) => target_name(target) == *requested,
        None if target.is_bin() => package.default_run.as_ref().is_none_or(|it| *it == target.name),
        None => is_library(target),
    };
    let mut fitting: Vec<_> = all.iter().copied().filter(fits).collect();
    if fitting.is_empty() && requested.is_none() {
        fitting = all.iter().copied().filter(|it| !it.target.is_custom_build()).collect();
    }
    let list = |choices: &[PackageTarget<'_>]| {
        let line = |PackageTarget { package, target }: &PackageTarget<'_>| {
            let namesakes = packages.iter().filter(|other| other.name == package.name).count();
            let package = match (packages.len(), namesakes) {
                (1, _) => String::new(),
                (_, 1) => format!("-p {} ", package.name),
                _ => format!("-p {}@{} ", package.name, package.version),
            };
            let root = paths::shown(target.src_path.as_std_path());
            Some(format!(
                "\n  {:<31} {}",
                package + &target_name(target)?.selector(' '),
                root.display()
            ))
        };
        choices.iter().filter_map(line).collect::<String>()
    };
    match (&fitting[..], requested) {
        ([only], _) => Ok(*only),
        ([], Some(name)) => {
            bail!("no target fits {}; the choices are:{}", name.selector(' '), list(&all))
        }
        ([], None) => None.context("the workspace has no targets"),
        (several, Some(_)) => bail!("several targets fit; choose one:{}", list(several)),
        (several, None) => {
            let shown = if packages.len() == 1 { &all } else { several };
            bail!("there are several targets; choose one by its flags or its file:{}", list(shown))
        }
    }
}

/// The targets that the flags allow and that may hold `file`, with the likeliest target first.
pub(super) fn for_file<'a>(
    metadata: &'a Metadata,
    options: &PackageOptions,
    file: &Path,
) -> anyhow::Result<Vec<PackageTarget<'a>>> {
    let mut choices = targets_of(&packages(metadata, options, metadata.workspace_packages())?);
    if options.target_name.is_some() {
        choices.retain(|choice| target_name(choice.target) == options.target_name);
        if choices.is_empty() {
            return by_flags(metadata, options).map(|choice| vec![choice]);
        }
    }
    let is_under = |path: &Path| path.parent().is_some_and(|folder| file.starts_with(folder));
    if choices.iter().any(|choice| is_under(choice.package.manifest_path.as_std_path())) {
        choices.retain(|choice| is_under(choice.package.manifest_path.as_std_path()));
    }
    choices.sort_by_key(|PackageTarget { target, .. }| {
        let root = target.src_path.as_std_path();
        let nearness = if is_under(root) { root.components().count() } else { 0 };
        // A crate root wins over the target whose root is nearest, and then a library wins over a
        // program.
        std::cmp::Reverse((root == file, nearness, is_library(target), target.is_bin()))
    });
    Ok(choices)
}
