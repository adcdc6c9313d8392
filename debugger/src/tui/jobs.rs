//! The work that may take long, and so is done off the drawing thread.
//!
//! The state says what it wants by keys. Whatever it holds under another key is out of date, and
//! [`State::next_job`] is the work that makes the first such thing anew.

use mbe_expand::trace::code::TokenId;

use super::{
    layout::Areas,
    pages::{self, Note, Page, Why},
    state::{Overlay, State, Tab},
};

/// All that a page depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct PageKey {
    generation: usize,
    pub(super) node: usize,
    pub(super) tab: Tab,
    pub(super) width: usize,
    pub(super) trial: Option<String>,
    pub(super) folded: Vec<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NoteKey {
    generation: usize,
    pub(super) token: TokenId,
    pub(super) tab: Tab,
    pub(super) width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct WhyKey {
    generation: usize,
    pub(super) node: usize,
    pub(super) problem: Option<usize>,
    pub(super) width: usize,
}

pub(super) enum Answer {
    Page(PageKey, Page),
    Note(NoteKey, Note),
    Why(WhyKey, Why),
}

impl Answer {
    pub(super) fn lane(&self) -> Lane {
        if matches!(self, Answer::Why(..)) { Lane::Why } else { Lane::Page }
    }
}

/// Each has a worker of its own: an explanation tries its fixes, and no page should wait for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lane {
    Page,
    Why,
}

impl Lane {
    pub(super) const ALL: [Lane; 2] = [Lane::Page, Lane::Why];
}

pub(super) type Job = Box<dyn FnOnce() -> Answer + Send>;

impl State {
    pub(super) fn page_key(&self) -> PageKey {
        PageKey {
            generation: self.generation,
            node: if self.tab == Tab::Cost { 0 } else { self.selected },
            tab: self.tab,
            width: Areas::of(self).view_text(),
            trial: self.trial.clone().filter(|_| self.tab == Tab::Match),
            folded: if self.tab == Tab::Result { self.calls.folded.clone() } else { Vec::new() },
        }
    }

    pub(super) fn has_wanted_page(&self) -> bool {
        self.page.as_ref().is_some_and(|(key, _)| *key == self.page_key())
    }

    fn note_key(&self) -> Option<NoteKey> {
        let (key, Page::Code(page)) = self.page.as_ref()? else { return None };
        let (generation, tab, width) = (key.generation, key.tab, key.width);
        Some(NoteKey { generation, token: page.token()?.id, tab, width })
    }

    fn why_key(&self) -> Option<WhyKey> {
        let problem = self.problem().map(|(index, _)| index);
        let is_wanted = problem.is_some() || matches!(self.overlay, Some((Overlay::Why, _)));
        let (generation, width) = (self.generation, Areas::wide_text(self.size));
        is_wanted.then_some(WhyKey { generation, node: self.selected, problem, width })
    }

    /// The explanation of the selected step, once it is there.
    pub(super) fn current_why(&self) -> Option<&Why> {
        self.why.as_ref().filter(|(key, _)| Some(*key) == self.why_key()).map(|(_, why)| why)
    }

    pub(super) fn next_job(&self, lane: Lane) -> Option<Job> {
        let model = self.model.clone()?;
        if lane == Lane::Why {
            let key = self.why_key().filter(|key| is_missing(key, &self.why))?;
            return Some(Box::new(move || Answer::Why(key, Why::new(&model, key))));
        }
        if !self.has_wanted_page() {
            let key = self.page_key();
            return Some(Box::new(move || Answer::Page(key.clone(), pages::build(&model, &key))));
        }
        let key = self.note_key().filter(|key| is_missing(key, &self.note))?;
        Some(Box::new(move || Answer::Note(key, Note::new(&model, key))))
    }
}

fn is_missing<K: PartialEq, V>(key: &K, held: &Option<(K, V)>) -> bool {
    held.as_ref().is_none_or(|(found, _)| found != key)
}
