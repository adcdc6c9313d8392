//! Finds what rustc refuses in a path that does lead to a macro, be it in a call or in an import.

use mbe_hygiene::Mark;
use mbe_lexer::Token;
use mbe_syntax::{
    error::{LintError, ResolutionError},
    fault::Fault,
    lint::Lints,
    parser::Path,
};

use super::state::Expander;
use crate::scope::{Macro, NameBinding, Namespace, Origin, Place, Search, Target, ambiguity};

/// A path as a call or an import has it.
#[derive(Clone, Copy)]
pub(super) struct WrittenPath<'a> {
    pub(super) path: &'a Path,
    pub(super) place: Place,
    /// The expansion whose output holds the path.
    pub(super) within: Mark,
    pub(super) lints: Lints,
    pub(super) is_import: bool,
}

impl Expander<'_> {
    /// The error of a path whose last segment may be named where the path stands.
    pub(super) fn fault_of_path(
        &self,
        written: WrittenPath<'_>,
        found: &NameBinding,
    ) -> Option<Box<Fault>> {
        let WrittenPath { path, place, is_import, .. } = written;
        self.private_module(path, path.segments.len() - 1, place, is_import)
            .or_else(|| self.expanded_export_by_path(written, found))
            .or_else(|| self.ambiguous_member(written, found))
    }

    /// The error for the first module, among a path's first `modules` segments, that may not be
    /// named where the path stands.
    pub(super) fn private_module(
        &self,
        path: &Path,
        modules: usize,
        place: Place,
        is_import: bool,
    ) -> Option<Box<Fault>> {
        let resolver = self.resolver();
        // The first segment is in scope, and so is never private.
        let rest = path.segments.get(1..modules).filter(|rest| !rest.is_empty())?;
        let mut outer =
            resolver.path(&path.prefix(1), place, Namespace::Type, is_import).found()?;
        for (index, &segment) in rest.iter().enumerate() {
            // Skimming finds only public paths, and spares reading the whole dependency.
            let below = &path.segments[index + 1..];
            if matches!(outer.target, Target::Module(root) if resolver.skimmed(root, below).is_some())
            {
                return None;
            }
            outer = resolver.next_segment(&outer, segment, Namespace::Type).found()?;
            if !resolver.is_accessible(&outer, segment, place.module) {
                let error = ResolutionError::PrivateModule { name: segment.to_string() };
                return Some(private(error, segment, &outer));
            }
        }
        None
    }

    fn expanded_export_by_path(
        &self,
        written: WrittenPath<'_>,
        binding: &NameBinding,
    ) -> Option<Box<Fault>> {
        let is_own = matches!(&binding.target, Target::Macro(Macro::Rules(it)) if it.home.table == self.world.table());
        if !is_own || binding.origin != Origin::Exported || binding.expansion == Mark::ROOT {
            return None;
        }
        let fault = written.lints.fault(LintError::ExpandedExportByPath, written.path.span())?;
        Some(
            fault
                .label(binding.span, "the macro is defined here")
                .help("call it by its plain name"),
        )
    }

    /// The error for a path to a module that has two meanings for the last segment.
    fn ambiguous_member(
        &self,
        written: WrittenPath<'_>,
        found: &NameBinding,
    ) -> Option<Box<Fault>> {
        let WrittenPath { path, place, within, is_import, .. } = written;
        let resolver = self.resolver();
        let mut candidates = vec![found.clone()];
        if found.expansion != Mark::ROOT
            && let Some((Search::Within { module, .. }, name)) =
                resolver.breaking_point(path, place, is_import)
        {
            let all = resolver.lexical_exactly(module, name, Namespace::Macro).candidates;
            candidates.extend(all.into_iter().find(|it| it.origin == Origin::HiddenGlob));
        }
        ambiguity(&resolver, path.last(), place.module, within, &candidates)
    }
}

/// The error for a path whose last segment names a macro that is not visible there.
pub(super) fn private_macro(name: Token, binding: &NameBinding) -> Box<Fault> {
    private(ResolutionError::Private { name: name.to_string() }, name, binding)
}

fn private(error: ResolutionError, name: Token, binding: &NameBinding) -> Box<Fault> {
    Fault::new(error, name.span())
        .label(binding.span, "it is declared or imported here without enough visibility")
}
