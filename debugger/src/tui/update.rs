//! How events change the state. Nothing here touches the terminal or takes long.

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use mbe_expand::{Location, one_line, trace::StepKind};
use ratatui::layout::Size;

use super::{
    jobs::{Answer, Lane},
    keys::{self, Action, Motion, Way},
    layout::{Areas, padded},
    model::Model,
    pages::{Aim, Jump, Page},
    prompt::{Prompt, Purpose},
    state::{Breakpoint, Effect, Input, Overlay, Pane, State, Tab},
    theme,
};

/// A longer input is not offered for editing.
const MOST_EDITED_TOKENS: usize = 2000;
const WHEEL_ROWS: usize = 3;

pub(super) enum Event {
    Input(Input),
    Resize(Size),
    Loaded(Arc<Model>),
    Activity(Option<String>),
    Trouble(String),
    Answer(Answer),
}

impl State {
    pub(super) fn update(&mut self, event: Event) {
        match event {
            // A terminal sends Esc and a key soon after it just as it sends Alt and that key.
            Event::Input(Input::Key(key))
                if key.modifiers - KeyModifiers::SHIFT == KeyModifiers::ALT =>
            {
                self.update(Event::Input(Input::Key(KeyCode::Esc.into())));
                self.update(Event::Input(Input::Key(key.code.into())));
            }
            Event::Input(input) if self.is_urgent(&input) => self.take(input),
            Event::Input(input) => self.typed_ahead.push_back(input),
            Event::Resize(size) => {
                self.size = size;
                self.keep_cursor();
            }
            Event::Loaded(model) => self.load(model),
            Event::Activity(activity) => self.activity = activity,
            Event::Trouble(text) => self.message = Some((text, theme::ERROR)),
            Event::Answer(Answer::Page(key, page)) if key == self.page_key() => {
                self.page = Some((key, page));
                self.aim.get_or_insert(Aim::Start);
            }
            Event::Answer(Answer::Page(..)) => {}
            Event::Answer(Answer::Note(key, note)) => self.note = Some((key, note)),
            Event::Answer(Answer::Why(key, why)) => self.why = Some((key, why)),
        }
        loop {
            self.take_aim();
            let Some(input) = self.typed_ahead.front().filter(|it| self.can_take(it)).cloned()
            else {
                break;
            };
            self.typed_ahead.pop_front();
            self.take(input);
        }
        self.calls.follow(self.selected, Areas::of(self).calls.height.saturating_sub(2).into());
    }

    fn action_of(&self, input: &Input) -> Option<Action> {
        match *input {
            Input::Key(key) if self.prompt.is_none() || is_control(key) => keys::action_of(key),
            Input::Mouse(action) => Some(action),
            _ => None,
        }
    }

    /// Whether an input overtakes those that wait, so that no slow page keeps the user in.
    fn is_urgent(&self, input: &Input) -> bool {
        let opens_text = |waiting: &Input| {
            matches!(
                self.action_of(waiting),
                Some(Action::Find | Action::Try | Action::Help | Action::Why)
            )
        };
        match (self.action_of(input), input) {
            (Some(_), &Input::Key(key)) if is_control(key) => true,
            (Some(Action::Quit), _) => !self.typed_ahead.iter().any(opens_text),
            (Some(Action::Help), _) => self.typed_ahead.is_empty(),
            _ => self.typed_ahead.is_empty() && matches!(self.overlay, Some((Overlay::Help, _))),
        }
    }

    fn can_take(&self, input: &Input) -> bool {
        let needs_no_page = match self.action_of(input) {
            Some(Action::Step(_) | Action::Show(_) | Action::CycleTabs(_) | Action::Leave) => true,
            Some(Action::Problem(_) | Action::Continue(_) | Action::SelectCall(_)) => true,
            Some(Action::Move(_)) => self.focus == Pane::Calls && self.overlay.is_none(),
            Some(_) => false,
            None => {
                self.prompt.as_ref().is_none_or(|it| !matches!(it.purpose, Purpose::FindText(_)))
            }
        };
        self.model.is_some() && (needs_no_page || self.next_job(Lane::Page).is_none())
    }

    fn take(&mut self, input: Input) {
        (self.message, self.is_touched) = (None, true);
        match (self.action_of(&input), input) {
            (Some(Action::Quit), Input::Key(key)) if is_control(key) || self.overlay.is_none() => {
                self.effects.push(Effect::Quit);
            }
            (Some(Action::Suspend), _) => self.effects.push(Effect::Suspend),
            (Some(action), _) if self.overlay.is_some() => self.act_on_overlay(action),
            (Some(Action::Help), _) => self.overlay = Some((Overlay::Help, 0)),
            (action, input) => {
                let Some(model) = self.model.clone() else { return };
                match action {
                    Some(Action::Quit) => self.effects.push(Effect::Quit),
                    Some(action) => {
                        self.prompt = None;
                        self.act(&model, action);
                    }
                    None => self.type_in(&model, input),
                }
            }
        }
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some((text.into(), theme::STRONG));
    }

    fn load(&mut self, model: Arc<Model>) {
        let had_problem = self.problem().is_some();
        let old = self.model.replace(model.clone());
        let is_reload = old.as_ref().is_some_and(|old| old.trace.is_complete());
        let kept = old.and_then(|old| model.counterpart(&old, self.selected));
        (self.generation, self.visited, self.prompt) =
            (self.generation + 1, None, self.prompt.take().filter(|it| it.purpose == Purpose::Try));
        self.calls.reset(&model);
        match kept.filter(|_| {
            self.is_touched || (is_reload && (had_problem || model.problems.is_empty()))
        }) {
            Some(node) => {
                self.selected = node;
                self.calls.reveal(&model, node);
                self.aim = self.problem().and_then(|(_, it)| it.token).map(Aim::Token);
                if !had_problem && self.problem().is_none() {
                    self.keep_cursor();
                }
            }
            None if model.problems.is_empty() => self.select(&model, model.first_step()),
            None => self.visit(&model, 0),
        }
        let news = if model.is_checked { "`cargo check` is done" } else { "reloaded" };
        match (model.problems.is_empty(), self.problem()) {
            _ if !is_reload => {}
            (false, None) => self.say(format!("{news}; `e` goes to the next error")),
            _ => self.say(news),
        }
    }

    /// Carries the cursor over to the next page, if the one on the screen shows the same thing.
    fn keep_cursor(&mut self) {
        let shown = self.page.as_ref().filter(|(key, _)| key.tab == self.tab);
        self.aim = self.aim.take().or(shown.map(|(_, page)| Aim::Cursor(page.cursor())));
    }

    fn take_aim(&mut self) {
        if self.has_wanted_page()
            && let Some(aim) = self.aim.take()
        {
            let blamed = self.problem().and_then(|(_, problem)| problem.place.clone());
            if let (Some((_, page)), Some(model)) = (&mut self.page, &self.model) {
                page.aim(aim, blamed.as_ref(), &model.trace);
            }
        }
    }

    fn select(&mut self, model: &Model, node: usize) {
        if node < model.nodes.len() {
            self.calls.reveal(model, node);
        }
        if std::mem::replace(&mut self.selected, node) != node {
            (self.trial, self.aim) = (None, None);
        }
    }

    fn visit(&mut self, model: &Model, index: usize) {
        let problem = &model.problems[index];
        self.select(model, problem.node);
        (self.visited, self.tab, self.trial) = (Some(index), problem.tab, None);
        self.aim = Some(problem.token.map_or(Aim::Start, Aim::Token));
    }

    fn show(&mut self, tab: Tab) {
        if std::mem::replace(&mut self.tab, tab) != tab {
            (self.trial, self.aim) = (None, None);
        }
        self.focus = Pane::View;
    }

    fn page_mut(&mut self) -> Option<&mut Page> {
        self.page.as_mut().map(|(_, page)| page)
    }

    fn act_on_overlay(&mut self, action: Action) {
        let Some((overlay, top)) = self.overlay else { return };
        let height = usize::from(padded(Areas::of(self).overlay).height);
        let (way, by) = match action {
            Action::Move(Motion::Rows(way, by)) => (way, by),
            Action::Move(Motion::Screen(way)) => (way, height),
            Action::Move(Motion::Sideways(_)) => return,
            Action::Scroll(_, way) => (way, WHEEL_ROWS),
            Action::Copy => {
                return self.copy(self.overlay_sheet().map(|it| it.text.string.clone()));
            }
            _ => return self.overlay = None,
        };
        let rows = self.overlay_sheet().map_or(0, |sheet| sheet.rows.len());
        self.overlay = Some((overlay, way.moved(top, by, rows.saturating_sub(height) + 1)));
    }

    fn act(&mut self, model: &Model, action: Action) {
        match action {
            Action::Show(tab) => self.show(tab),
            Action::CycleTabs(way) => {
                let by = if way == Way::Forward { 1 } else { Tab::ALL.len() - 1 };
                self.show(Tab::ALL[(self.tab as usize + by) % Tab::ALL.len()]);
            }
            Action::Leave if self.trial.is_some() => self.trial = None,
            Action::Leave => self.focus = Pane::Calls,
            Action::Point(cursor) => {
                (self.focus, self.aim) = (Pane::View, Some(Aim::Cursor(cursor)))
            }
            Action::Move(motion) => self.move_in(model, self.focus, motion),
            Action::Scroll(pane, way) => {
                let by = if pane == Pane::View && self.tab == Tab::Match { 1 } else { WHEEL_ROWS };
                self.focus = pane;
                self.move_in(model, pane, Motion::Rows(way, by));
            }
            _ if model.nodes.is_empty() => self.say("no macro is called here"),
            _ => self.act_on_call(model, action),
        }
    }

    fn act_on_call(&mut self, model: &Model, action: Action) {
        match action {
            Action::Step(Way::Forward) => match self.calls.next(model, self.selected) {
                Some(node) => self.select(model, node),
                None => self.say("this is the last step"),
            },
            Action::Step(Way::Back) => match self.calls.previous(model, self.selected) {
                Some(node) => self.select(model, node),
                None => self.say("this is the first step"),
            },
            Action::MatcherState(_) if self.tab != Tab::Match => self.show(Tab::Match),
            Action::MatcherState(way) => self.move_in(model, Pane::View, Motion::Sideways(way)),
            Action::Enter if self.focus == Pane::Calls => self.focus = Pane::View,
            Action::Enter => self.jump(model),
            Action::Problem(way) => self.next_problem(model, way),
            Action::Why => self.overlay = Some((Overlay::Why, 0)),
            Action::Breakpoint => self.toggle_breakpoint(model),
            Action::Continue(way) => self.run_on(model, way),
            Action::Fold => self.toggle_fold(model),
            Action::Find => {
                let purpose = match self.shown_page() {
                    Some(page) if self.focus == Pane::View && !matches!(page, Page::Match(_)) => {
                        Purpose::FindText(page.cursor())
                    }
                    _ => Purpose::FindCall(self.selected),
                };
                self.prompt = Some(Prompt::new(purpose, self.last_search.clone()));
            }
            Action::Try => self.begin_trial(model),
            Action::Edit => match self.place(model) {
                Some(place) => self.effects.push(Effect::Edit(place)),
                None => self.say("this has no place in a file"),
            },
            Action::Copy => self.copy(self.shown_page().map(Page::copied)),
            Action::SelectCall(node) | Action::ToggleCall(node) if node < model.nodes.len() => {
                self.focus = Pane::Calls;
                self.select(model, node);
                if action == Action::ToggleCall(node) {
                    self.calls.set_open(model, node, !self.calls.is_open(model, node));
                }
            }
            _ => {}
        }
    }

    fn move_in(&mut self, model: &Model, pane: Pane, motion: Motion) {
        let height = usize::from(Areas::of(self).calls.height.max(Areas::of(self).view.height));
        let (way, by) = match motion {
            Motion::Rows(way, by) => (way, by),
            Motion::Screen(way) => (way, height.saturating_sub(4).max(1)),
            Motion::Sideways(way) => return self.move_sideways(model, pane, way),
        };
        if pane == Pane::View {
            self.page_mut().into_iter().for_each(|page| page.move_rows(way, by));
        } else if !self.calls.rows.is_empty() {
            let row = way.moved(self.calls.row_of(self.selected), by, self.calls.rows.len());
            self.select(model, self.calls.rows[row]);
        }
    }

    fn move_sideways(&mut self, model: &Model, pane: Pane, way: Way) {
        if pane == Pane::View {
            match (self.page_mut().is_some_and(|page| page.move_sideways(way)), way) {
                (true, _) => {}
                (_, Way::Back) => self.focus = Pane::Calls,
                _ if self.tab == Tab::Match => {
                    self.say("this is the last state; `n` goes to the next step")
                }
                _ => {}
            }
            return;
        }
        let (selected, Some(node)) = (self.selected, model.nodes.get(self.selected)) else {
            return;
        };
        let can_open = node.end > selected + 1 && !self.calls.is_folded(model, selected);
        match (way, self.calls.is_open(model, selected)) {
            (Way::Back, true) => self.calls.set_open(model, selected, false),
            (Way::Back, false) => self.select(model, node.parent.unwrap_or(selected)),
            (Way::Forward, false) if can_open => self.calls.set_open(model, selected, true),
            (Way::Forward, _) => self.focus = Pane::View,
        }
    }

    fn jump(&mut self, model: &Model) {
        let jump = match self.shown_page() {
            Some(Page::Code(page)) => {
                page.token().and(self.note.as_ref()).and_then(|(_, it)| it.jump)
            }
            Some(Page::List(page)) => page.link().and_then(|link| link.node).map(Jump::Step),
            _ => return self.overlay = Some((Overlay::Why, 0)),
        };
        let (node, aim) = match jump {
            Some(Jump::Token(token)) => return self.aim = Some(Aim::Token(token)),
            Some(Jump::Output(node, index)) => (node, Aim::Output(index)),
            Some(Jump::Step(node)) => (node, Aim::Start),
            None if self.tab == Tab::Hygiene => return self.say("this means no local or label"),
            None => return self.say("no step made this; `o` opens its place"),
        };
        self.select(model, node);
        (self.tab, self.aim) = (Tab::Expand, Some(aim));
    }

    fn next_problem(&mut self, model: &Model, way: Way) {
        let (problems, count) = (&model.problems, model.problems.len());
        let index = match (self.problem(), way) {
            _ if count == 0 => return self.say("there are no errors"),
            // First show the one at hand where it is best seen.
            (Some((index, _)), _) if self.visited != Some(index) => index,
            (Some((index, _)), Way::Forward) => (index + 1) % count,
            (Some((index, _)), Way::Back) => (index + count - 1) % count,
            (None, Way::Forward) => {
                problems.iter().position(|it| it.node > self.selected).unwrap_or(0)
            }
            (None, Way::Back) => {
                problems.iter().rposition(|it| it.node < self.selected).unwrap_or(count - 1)
            }
        };
        self.visit(model, index);
    }

    fn toggle_breakpoint(&mut self, model: &Model) {
        let Some(step) = model.step(self.selected) else { return self.say("this is no call") };
        let rule = match self.shown_page() {
            Some(Page::Match(page)) if self.focus == Pane::View => Some(page.rule().number),
            _ => None,
        };
        let point = Breakpoint { name: step.name(), rule };
        let what = rule.map(|rule| format!("rule {rule} of ")).unwrap_or_default();
        if self.breakpoints.contains(&point) {
            self.breakpoints.retain(|&other| other != point);
            self.say(format!("removed the breakpoint on {what}`{}!`", point.name));
        } else {
            self.breakpoints.push(point);
            self.say(format!("breakpoint on {what}`{}!`; `c` continues to it", point.name));
        }
    }

    fn run_on(&mut self, model: &Model, way: Way) {
        let (nodes, steps) = (&model.nodes, model.trace.steps().len());
        let stops = |&it: &usize| {
            nodes[it].problem.is_some() || self.stops_at(nodes[it].name, nodes[it].rule)
        };
        let found = match way {
            Way::Forward => (self.selected + 1..nodes.len()).find(stops),
            Way::Back => (0..self.selected).rfind(stops),
        };
        match found.map(|node| (node, nodes[node].problem)) {
            Some((_, Some(problem))) => self.visit(model, problem),
            Some((node, None)) => self.select(model, node),
            None => {
                let end = match way {
                    Way::Forward => self.calls.previous(model, steps),
                    Way::Back => Some(0),
                };
                self.select(model, end.unwrap_or(self.selected));
                self.say("no breakpoint or error lies that way; `b` sets a breakpoint");
            }
        }
    }

    fn toggle_fold(&mut self, model: &Model) {
        let Some(step) = model.step(self.selected) else { return self.say("this is no call") };
        let node = self.calls.toggle_fold(model, self.selected);
        self.select(model, node);
        self.say(match self.calls.is_folded(model, node) {
            true => format!(
                "folded `{}!`: its steps are hidden until `x` on one of its calls",
                step.name()
            ),
            false => format!("unfolded `{}!`", step.name()),
        });
    }

    fn begin_trial(&mut self, model: &Model) {
        let Some(step) = model.step(self.selected).filter(|it| it.kind() == StepKind::Rules) else {
            return self.say("only a macro with rules can try another input");
        };
        self.show(Tab::Match);
        let own = Some(step.input()).filter(|input| input.len() <= MOST_EDITED_TOKENS);
        let text = self.trial.take().or_else(|| own.as_ref().map(one_line)).unwrap_or_default();
        (self.trial, self.prompt) = (Some(text.clone()), Some(Prompt::new(Purpose::Try, text)));
    }

    /// What `o` opens: the thing under the view's cursor, or else the error or the call.
    fn place(&self, model: &Model) -> Option<Location> {
        let page = self.shown_page().filter(|_| self.focus == Pane::View);
        page.and_then(|page| page.place(&model.trace))
            .or_else(|| self.current_why()?.place.clone())
            .or_else(|| self.problem()?.1.place.clone())
            .or_else(|| model.step(self.selected)?.call())
    }

    fn copy(&mut self, text: Option<String>) {
        let Some(text) = text else { return };
        let lines = crate::report::counted(text.lines().count(), "line");
        self.say(format!("sent {lines} to the terminal's clipboard"));
        self.effects.push(Effect::Copy(text));
    }

    fn type_in(&mut self, model: &Model, input: Input) {
        let Some(mut prompt) = self.prompt.take() else { return };
        let mut goes_on = true;
        match input {
            Input::Key(KeyEvent { code: KeyCode::Esc, .. }) => {
                (prompt.text, self.trial, goes_on) = (String::new(), None, false);
            }
            Input::Key(KeyEvent { code: KeyCode::Enter, .. }) => goes_on = false,
            Input::Key(key) => prompt.edit(key),
            Input::Paste(text) => prompt.insert(&text.replace("\r\n", "\n").replace('\r', "\n")),
            Input::Mouse(_) => {}
        }
        let wanted = prompt.text.as_str();
        let is_found = match prompt.purpose {
            Purpose::Try => {
                self.trial = self.trial.take().map(|_| wanted.to_owned());
                true
            }
            Purpose::FindCall(from) => {
                let found = find_call(model, from, wanted);
                self.select(model, found.unwrap_or(from));
                found.is_some()
            }
            Purpose::FindText(from) => {
                let found = self.shown_page().and_then(|page| page.find(from, wanted));
                self.aim = Some(Aim::Cursor(found.unwrap_or(from)));
                found.is_some()
            }
        };
        if prompt.purpose != Purpose::Try && !wanted.is_empty() {
            self.last_search = wanted.to_owned();
            if !is_found {
                self.message = Some((format!("`{wanted}` is not found"), theme::ERROR));
            }
        }
        self.prompt = goes_on.then_some(prompt);
    }
}

fn is_control(key: KeyEvent) -> bool {
    key.modifiers.contains(KeyModifiers::CONTROL)
}

/// The next call after `from`, going round, that has some text in its macro's name, or in its own
/// text if it is written in the source.
fn find_call(model: &Model, from: usize, wanted: &str) -> Option<usize> {
    if wanted.is_empty() {
        return None;
    }
    let has_it = |&node: &usize| {
        let node = &model.nodes[node];
        wanted
            .strip_suffix('!')
            .map_or_else(|| node.name.contains(wanted), |end| node.name.ends_with(end))
            || node.place.as_ref().is_some_and(|place| place.text().contains(wanted))
    };
    (from + 1..model.nodes.len()).chain(0..=from).find(has_it)
}
