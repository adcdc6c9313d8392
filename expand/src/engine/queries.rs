//! What an engine can say about a crate.

use std::{borrow::Cow, path::Path};

use mbe_core::{
    scope::Macro,
    settings::{CrateId, View},
    unit::{BodyId, UnitId},
};
use mbe_syntax::Level;

use super::Engine;
use crate::{
    diagnostic::Diagnostic,
    embed::Program,
    expanded_crate::ExpandedCrate,
    explain::{Explainer, NextToken, next_tokens},
    focus::FocusError,
    queries::Db,
    reporting::Reported,
    trace::Trace,
    trials::Trials,
};

/// Only this many of a crate's diagnostics get an explanation.
const MOST_EXPLAINED: usize = 20;
/// The edits that are tried for one report may together expand about this many tokens.
const TOKENS_FOR_TRIALS: usize = 2_000_000;
/// This many edits may be tried for a report, however large the crate is.
const FEWEST_TRIALS: usize = 4;
/// When an edit is tried, one error or one procedural macro's step costs about as much as this many
/// tokens.
const SLOW_STEP: usize = 200;

/// A crate, or a part of one, as code without macros.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expanded {
    /// The expanded code. Calls that failed stay as they are written.
    pub text: String,
    /// What [`Engine::check`] reports for that part, and warnings where the text may not compile.
    pub diagnostics: Vec<Diagnostic>,
}

impl Engine {
    /// The errors that rustc would report while expanding a crate, and the names that hygiene hides.
    /// The first twenty have their [`Explanation`](crate::explain::Explanation) as first note and help.
    ///
    /// Explaining tries edits, each of which expands part of the crate again.
    pub fn check(&self, krate: CrateId) -> Vec<Diagnostic> {
        self.explained(krate, self.reported(krate))
    }

    /// What [`Engine::check`] reports, without explanations. No edit is tried, so a crate with
    /// errors costs no more than one without.
    pub fn diagnostics(&self, krate: CrateId) -> Vec<Diagnostic> {
        let reported = self.reported(krate);
        reported.into_iter().map(|reported| reported.diagnostic).collect()
    }

    /// A crate, or a part of it, as code that compiles and behaves the same.
    ///
    /// # Errors
    ///
    /// If the view's focus selects nothing.
    pub fn expand(&self, krate: CrateId, view: &View) -> Result<Expanded, FocusError> {
        if *view == View::default() {
            let (pieces, diagnostics) = self.expand_in_pieces(krate);
            return Ok(Expanded { text: pieces.concat(), diagnostics });
        }
        let selected = self.driver.select(krate, &view.focus, usize::MAX)?;
        let expanded = &selected.expanded;
        let places = &selected.focused.places;
        let reported = expanded.faults().reported_with_text(&expanded.source_map, places);
        Ok(Expanded { text: selected.text(view), diagnostics: self.explained(krate, reported) })
    }

    /// As [`Engine::expand`] with the default view, but the text is left in the pieces in which the
    /// engine holds it. A caller that only writes the text out is spared a copy of all of it.
    #[doc(hidden)]
    pub fn expand_in_pieces(&self, krate: CrateId) -> (Vec<Cow<'_, str>>, Vec<Diagnostic>) {
        let bodies = self.driver.body_texts(krate);
        let pieces = self.driver.crate_text(krate, &bodies);
        let faults = self.driver.faults(krate, &bodies);
        if faults.is_empty() {
            return (pieces, Vec::new());
        }
        (pieces, self.explained(krate, faults.reported_with_text(&self.driver.source_map(), &[])))
    }

    /// Every step of expanding a crate, or a part of it. Only the bodies in that part are expanded.
    ///
    /// # Errors
    ///
    /// If the view's focus selects nothing.
    pub fn trace(&self, krate: CrateId, view: &View) -> Result<Trace, FocusError> {
        self.partial_trace(krate, view, usize::MAX)
    }

    /// Like [`Engine::trace`], but expands only the first `bodies` functions, constants and
    /// statics. A host can show the result while it waits for the whole trace.
    ///
    /// # Errors
    ///
    /// If the view's focus selects nothing.
    pub fn partial_trace(
        &self,
        krate: CrateId,
        view: &View,
        bodies: usize,
    ) -> Result<Trace, FocusError> {
        let selected = self.driver.select(krate, &view.focus, bodies)?;
        let host = self.driver.db.inputs().host.clone();
        Ok(Trace::new(selected, view, Trials::new(&self.driver), host))
    }

    /// A crate as tokens without macros, with its names resolved: what a compiler's parser would
    /// take next. After an edit within a function, only that function is expanded, printed and
    /// resolved again.
    pub fn program(&self, krate: CrateId) -> Program {
        let bodies: Vec<BodyId> = self.driver.items(krate).resolved.unit.bodies.keys().collect();
        let expanded = self.driver.expanded_crate(krate, &bodies);
        let parts = self.driver.parts(krate, &expanded);
        Program::new(expanded, parts)
    }

    /// The words and punctuation that the call around a byte of a file can take there, also by way of
    /// its helper macros. A word that the byte lies in or ends is taken for one that is half typed.
    pub fn next_tokens(&self, krate: CrateId, path: &Path, offset: usize) -> Vec<NextToken> {
        next_tokens(&self.driver, krate, path, offset).unwrap_or_default()
    }

    fn reported(&self, krate: CrateId) -> Vec<Reported<'_>> {
        let faults = self.driver.faults(krate, &self.driver.body_texts(krate));
        if faults.is_empty() {
            return Vec::new();
        }
        faults.reported(&self.driver.source_map(), &[])
    }

    /// The diagnostics, of which the first few have their cause and their remedy added.
    fn explained(&self, krate: CrateId, mut reported: Vec<Reported<'_>>) -> Vec<Diagnostic> {
        let total = reported.len();
        let wanted: Vec<_> = reported
            .iter_mut()
            .filter(|reported| reported.diagnostic.level != Level::Note)
            .filter_map(|reported| Some((reported.fault?, &mut reported.diagnostic)))
            .take(MOST_EXPLAINED)
            .collect();
        if !wanted.is_empty() {
            let bodies = wanted.iter().filter_map(|(found, _)| match found.unit_id {
                UnitId::Body(body) => Some(body),
                UnitId::Items => None,
            });
            let expanded = self.driver.expanded_crate(krate, &bodies.collect::<Vec<BodyId>>());
            let trials = Trials::new(&self.driver).limited_to(affordable_trials(&expanded, total));
            let explainer = Explainer::new(&expanded, &trials);
            for (found, diagnostic) in wanted {
                explainer.annotate(found.unit_id, found.fault, diagnostic);
            }
        }
        reported.into_iter().map(|reported| reported.diagnostic).collect()
    }
}

/// How many edits may be tried for a report on a crate with this many diagnostics.
pub(super) fn affordable_trials(expanded: &ExpandedCrate, diagnostics: usize) -> usize {
    let tokens: usize = expanded.files.iter().map(|file| file.token_count()).sum();
    let steps = expanded.items().steps.iter();
    let procedural = steps.filter(|step| matches!(step.callee(), Some(Macro::Host(_)))).count();
    let one_trial = 1 + tokens + SLOW_STEP * (procedural + diagnostics);
    (TOKENS_FOR_TRIALS / one_trial).max(FEWEST_TRIALS)
}
