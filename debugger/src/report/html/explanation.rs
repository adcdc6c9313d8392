//! Errors and warnings, each with its cause, evidence and remedy.

use std::fmt::Write;

use mbe_expand::{Level, explain::Explanation, trace::Trace};

use super::markup::{classed, escaped, prose};
use crate::report::{
    Palette,
    diagnostic::{level_name, snippets},
    style::{counted, shortened},
    why::{diff, mark},
};

/// Explaining one expands the crate again.
const MAX_SHOWN: usize = 10;
const MAX_NOTES: usize = 16;
const MAX_PROSE_BYTES: usize = 1200;

pub(super) fn write_all(out: &mut String, trace: &Trace) {
    let mut diagnostics: Vec<_> = trace.diagnostics().iter().enumerate().collect();
    diagnostics.sort_by_key(|(_, diagnostic)| diagnostic.level != Level::Error);
    for &(index, diagnostic) in diagnostics.iter().take(MAX_SHOWN) {
        let level = level_name(diagnostic.level);
        let _ = write!(out, "<div class=\"mbe-explanation mbe-{level}\">");
        if let Some(mut explanation) = trace.explain_diagnostic(index) {
            if diagnostic.level == Level::Note {
                explanation.cause.clone_from(&diagnostic.message);
            }
            write_one(out, level, &explanation);
        }
        *out += "</div>";
    }
    if diagnostics.len() > MAX_SHOWN {
        let more = counted(diagnostics.len() - MAX_SHOWN, "more diagnostic");
        let _ = write!(out, "<p class=\"mbe-notice\">… and {more}.</p>");
    }
}

fn sentence(text: &str) -> String {
    prose(&shortened(text, MAX_PROSE_BYTES))
}

fn write_one(out: &mut String, level: &str, explanation: &Explanation) {
    let Explanation { cause, evidence, notes, remedy, fixes, .. } = explanation;
    let _ = write!(out, "<p><b>{level}:</b> {}</p>", sentence(cause));
    if !evidence.is_empty() {
        let drawn = snippets(evidence.iter().map(mark).collect(), Palette::Plain);
        let _ = write!(out, "<pre>{}</pre>", escaped(drawn.trim_end()));
    }
    if !notes.is_empty() {
        *out += "<ul>";
        for note in notes.iter().take(MAX_NOTES) {
            let _ = write!(out, "<li>{}</li>", sentence(note));
        }
        if notes.len() > MAX_NOTES {
            let _ = write!(out, "<li>… and {} more</li>", notes.len() - MAX_NOTES);
        }
        *out += "</ul>";
    }
    if let Some(remedy) = remedy {
        let _ = write!(out, "<p><b class=\"mbe-good\">remedy:</b> {}</p>", sentence(remedy));
    }
    let edits = fixes.first().map_or(&[][..], |fix| &fix.edits);
    for edits in edits.chunk_by(|a, b| a.location.file() == b.location.file()) {
        let _ = write!(out, "<pre>{}</pre>", coloured_diff(diff(edits, Palette::Plain).trim_end()));
    }
}

fn coloured_diff(diff: &str) -> String {
    let mut start = 0;
    let lines = diff.split_inclusive('\n').map(|line| {
        start += line.len();
        let after_number = line.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
        let class = match after_number.as_bytes() {
            [b'+', ..] => "mbe-good",
            [b' ', b'-', ..] => "mbe-bad",
            _ => "mbe-faint",
        };
        (start - line.len()..start, class)
    });
    classed(diff, lines)
}
