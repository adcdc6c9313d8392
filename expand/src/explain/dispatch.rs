//! Explains one error in three stages: a trap that knows its kind, then the search for an edit if
//! the trap has none, and then the forms of call that the macro takes.

use mbe_core::unit::UnitId;
use mbe_syntax::{
    Level,
    error::{DiagnosticKind, HygieneError, MatchError, ResolutionError, SyntaxOrigin},
    fault::Fault,
};

use super::{
    call::{Call, Failure},
    definition,
    draft::{Draft, Insight},
    explainer::Explainer,
    explanation::Explanation,
    fatal, features, hygiene, mismatch, output, refusal, repetition, runaway, scope,
    search::search_for_fix,
    success, usage, words,
};
use crate::{
    diagnostic::Diagnostic,
    trace::{Step, Trace},
};

impl Step<'_> {
    /// Why this step failed, or else why it took the rule that it took.
    ///
    /// Trying a fix expands the crate again, so keep the result instead of asking for each frame.
    pub fn explain(self) -> Explanation {
        explain_call(self.into())
    }
}

impl Trace {
    /// Explains the diagnostic with this index in [`Trace::diagnostics`]; none if there is no such
    /// index. It costs as much as [`Step::explain`].
    pub fn explain_diagnostic(&self, index: usize) -> Option<Explanation> {
        let diagnostic = self.diagnostics().get(index)?;
        let explained = self.fault(index).and_then(|(unit_id, fault)| {
            let draft = Failure::new(Explainer::of(self), unit_id, fault).draft()?;
            let step = draft.call().and_then(|call| self.id_of(call.unit_id, call.id));
            Some(Explanation { step, ..draft.finish() })
        });
        Some(explained.unwrap_or_else(|| restated(diagnostic)))
    }
}

pub(super) fn explain_call(call: Call<'_>) -> Explanation {
    let Some(failure) = call.failure() else { return success::explain(call).finish() };
    failure.draft().map_or_else(
        || restated(&call.expanded().source_map.diagnostic(failure.fault, &failure.unit().hygiene)),
        Draft::finish,
    )
}

impl Explainer<'_> {
    /// Adds the cause and the remedy of a fault to its diagnostic.
    pub(crate) fn annotate(self, unit_id: UnitId, fault: &Fault, diagnostic: &mut Diagnostic) {
        if let Some(draft) = Failure::new(self, unit_id, fault).draft() {
            let Explanation { cause, evidence, remedy, fixes, .. } = draft.finish();
            (diagnostic.evidence, diagnostic.fixes) = (evidence, fixes);
            diagnostic.notes.insert(0, cause.clone());
            diagnostic.cause = Some(cause);
            diagnostic.help = remedy.or(diagnostic.help.take());
        }
    }
}

/// For an error whose message already says all that is known.
fn restated(diagnostic: &Diagnostic) -> Explanation {
    Explanation {
        is_error: diagnostic.level == Level::Error,
        cause: match diagnostic.level {
            Level::Note => format!("`{}` prints this.", diagnostic.message),
            _ => words::sentence(&diagnostic.message),
        },
        evidence: diagnostic.labels.clone(),
        notes: diagnostic.notes.clone(),
        remedy: diagnostic.help.as_deref().map(words::sentence),
        fixes: Vec::new(),
        setting: diagnostic.kind.setting(),
        step: None,
    }
}

impl<'a> Failure<'a> {
    /// None if there is nothing to add to the fault's own message.
    fn draft(self) -> Option<Draft<'a>> {
        let trap = self.trap();
        let has_trap = trap.is_some();
        let mut draft = trap.unwrap_or_else(|| self.restated());
        let is_symptom = draft.insight == Insight::Symptom;
        if !draft.has_fix() && self.fault.level == Level::Error {
            search_for_fix(self, &mut draft);
        }
        if !has_trap && !draft.has_fix() && draft.insight == Insight::Symptom {
            return None;
        }
        if let Some(call) = self.call
            && is_symptom
        {
            if !draft.has_fix() {
                fatal::offer_other_fragment(call, &mut draft);
            }
            if let DiagnosticKind::CompileError(message) = &self.fault.kind
                && draft.insight == Insight::Cause
                && !call.parent().is_some_and(Call::is_own)
            {
                draft.note(format!("the macro's own message is: {message}"));
            }
            usage::add_forms(self, call, &mut draft);
        }
        draft.is_error = self.fault.level == Level::Error;
        // Another dialect would quiet this expander, but is no remedy for a build that rustc refuses.
        if let DiagnosticKind::Limit(_) = self.fault.kind {
            draft.setting = self.fault.kind.setting();
        }
        Some(draft)
    }

    /// The fault's own message and place, as a draft for the search to add to.
    fn restated(self) -> Draft<'a> {
        let mut draft = Draft::of_failure(self, self.fault.kind.to_string()).into_symptom();
        draft.show(self.label(0), "noticed here");
        draft
    }

    /// What the module for the fault's kind makes of it.
    fn trap(self) -> Option<Draft<'a>> {
        match self.fault.kind {
            DiagnosticKind::Match(MatchError::Ambiguous { .. })
            | DiagnosticKind::Syntax { origin: SyntaxOrigin::Fragment, .. } => {
                fatal::explain(self.call?)
            }
            DiagnosticKind::Match(_) => mismatch::explain(self.call?),
            DiagnosticKind::Transcription(_) => repetition::explain(self.call?),
            DiagnosticKind::Syntax { .. }
            | DiagnosticKind::IncompleteOutput { .. }
            | DiagnosticKind::Builtin(_)
            | DiagnosticKind::Procedural(_) => output::explain(self),
            DiagnosticKind::CompileError(_) => refusal::compile_error(self),
            DiagnosticKind::Resolution(
                ResolutionError::Ambiguous { .. }
                | ResolutionError::ReexportOfPrivate { .. }
                | ResolutionError::PrivateModule { .. },
            )
            | DiagnosticKind::Hygiene(HygieneError::Item { .. }) => None,
            DiagnosticKind::Resolution(_) => {
                features::explain(self).or_else(|| scope::explain(self))
            }
            DiagnosticKind::Hygiene(_) => hygiene::hidden(self),
            DiagnosticKind::RecursionLimit { .. } => runaway::explain(self),
            DiagnosticKind::Limit(ref limit) if limit.stops_expansion() => runaway::explain(self),
            DiagnosticKind::Definition(ref error) => definition::explain(self, error),
            _ => None,
        }
    }
}
