//! Decides which faults rustc would get to report, and puts them in order.
//!
//! The expander goes on after any error, while rustc stops before name resolution after some. So
//! an error of that later phase is reported only if rustc would have reached the phase.

use mbe_core::unit::UnitId;
use mbe_hygiene::Hygiene;
use mbe_syntax::{
    Level,
    error::{DiagnosticKind, ResolutionError, Unstable},
    fault::Fault,
};

use crate::{
    diagnostic::Diagnostic,
    source::Location,
    source_map::{FileMap, SourceMap},
};

/// A fault, with the unit that has it.
#[derive(Clone, Copy)]
pub(crate) struct UnitFault<'a> {
    pub(crate) unit_id: UnitId,
    pub(crate) fault: &'a Fault,
    /// The unit's table of marks, which holds the chain of calls that led to the fault.
    hygiene: &'a Hygiene,
}

/// A diagnostic that rustc would give too.
pub(crate) struct Reported<'a> {
    pub(crate) diagnostic: Diagnostic,
    /// The fault behind the diagnostic. The lexer's errors have none.
    pub(crate) fault: Option<UnitFault<'a>>,
}

/// The faults of a crate's units, and the files whose lexical errors belong with them.
#[derive(Default)]
pub(crate) struct CrateFaults<'a> {
    faults: Vec<UnitFault<'a>>,
    files: Vec<&'a FileMap>,
}

impl<'a> CrateFaults<'a> {
    pub(crate) fn add_unit(&mut self, unit_id: UnitId, faults: &'a [Fault], hygiene: &'a Hygiene) {
        self.faults.extend(faults.iter().map(|fault| UnitFault { unit_id, fault, hygiene }));
    }

    pub(crate) fn add_file(&mut self, file: &'a FileMap) {
        self.files.push(file);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.faults.is_empty() && self.files.iter().all(|file| file.errors.is_empty())
    }

    /// The diagnostics that rustc would give for the code within `places`. An empty list stands for
    /// the whole crate.
    pub(crate) fn reported(
        &self,
        source_map: &SourceMap,
        places: &[Location],
    ) -> Vec<Reported<'a>> {
        let mut all = self.reported_with_text(source_map, places);
        // Much sound code has these warnings, which matter only to one who gets the printed code.
        all.retain(|it| {
            !matches!(
                it.diagnostic.kind,
                DiagnosticKind::IndirectCrate { .. } | DiagnosticKind::EarlierEdition(_)
            )
        });
        all
    }

    /// The diagnostics that go with the printed code within `places`.
    pub(crate) fn reported_with_text(
        &self,
        source_map: &SourceMap,
        places: &[Location],
    ) -> Vec<Reported<'a>> {
        let reaches_names = !self.stops_before_names();
        let lexical = self.files.iter().flat_map(|file| file.diagnostics());
        let mut all: Vec<Reported<'a>> =
            lexical.map(|diagnostic| Reported { diagnostic, fault: None }).collect();
        for &found in &self.faults {
            let UnitFault { fault, hygiene, .. } = found;
            if !fault.is_withheld && (reaches_names || !is_found_with_names(&fault.kind)) {
                let diagnostic = source_map.diagnostic(fault, hygiene);
                if !self.files.iter().any(|file| file.may_follow_from_repair(&diagnostic)) {
                    all.push(Reported { diagnostic, fault: Some(found) });
                }
            }
        }
        all.retain(|reported| reported.diagnostic.touches(places));
        all.sort_by(|a, b| a.diagnostic.order().cmp(&b.diagnostic.order()));
        all.dedup_by(|a, b| a.diagnostic == b.diagnostic);
        // A bad import is found at its `use`, and again by each call that needs it, which says more.
        let is_import = |diagnostic: &Diagnostic| {
            use ResolutionError::{Private, UnresolvedImport};
            matches!(
                diagnostic.kind,
                DiagnosticKind::Resolution(UnresolvedImport { .. } | Private { .. })
            )
        };
        let of_calls = all
            .iter()
            .map(|reported| &reported.diagnostic)
            .filter(|it| is_import(it) && !it.chain.is_empty());
        let places: Vec<Location> =
            of_calls.filter_map(|it| Some(it.labels.first()?.location.clone())).collect();
        all.retain(|Reported { diagnostic, .. }| {
            let is_found_again =
                || diagnostic.labels.first().is_some_and(|it| places.contains(&it.location));
            !(is_import(diagnostic) && diagnostic.chain.is_empty() && is_found_again())
        });
        all
    }

    /// All errors, also those that rustc would not get to. A name that hygiene hides counts even
    /// where it is only a warning because some imports are not known.
    pub(crate) fn all_errors(&self, source_map: &SourceMap) -> Vec<Diagnostic> {
        let is_error = |UnitFault { fault, .. }: &&UnitFault<'_>| {
            fault.level == Level::Error || matches!(fault.kind, DiagnosticKind::Hygiene(_))
        };
        let errors = self.faults.iter().filter(is_error);
        let errors = errors.map(|error| source_map.diagnostic(error.fault, error.hygiene));
        errors.chain(self.files.iter().flat_map(|file| file.diagnostics())).collect()
    }

    fn stops_before_names(&self) -> bool {
        let mut lexical = self.files.iter().flat_map(|file| &file.errors);
        self.faults.iter().any(|found| !found.fault.is_withheld && stops_rustc(&found.fault.kind))
            || lexical.any(|error| error.kind.is_fatal())
    }
}

/// Whether rustc gives up before it resolves names, once it has met an error of this kind.
fn stops_rustc(kind: &DiagnosticKind) -> bool {
    match kind {
        DiagnosticKind::Match(_)
        | DiagnosticKind::CompileError(_)
        | DiagnosticKind::RecursionLimit { .. } => true,
        DiagnosticKind::Limit(limit) => limit.stops_expansion(),
        _ => false,
    }
}

/// Whether rustc finds an error of this kind only while it resolves names, or later.
fn is_found_with_names(kind: &DiagnosticKind) -> bool {
    matches!(
        kind,
        DiagnosticKind::Hygiene(_)
            | DiagnosticKind::Resolution(_)
            | DiagnosticKind::Lint(_)
            | DiagnosticKind::Unstable(Unstable::MacroItem | Unstable::BuiltinMacro { .. })
    )
}
