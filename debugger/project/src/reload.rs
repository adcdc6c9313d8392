//! Keeps sessions up to date with the files that they depend on.

use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

use crate::{children::lock, notice::Notify, paths, session::Session, setup::Need};

/// What a session has done about some changed files.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reloaded {
    Nothing,
    Files,
    Everything,
}

impl Session {
    /// All the files and folders that the session's results so far depend on, or may.
    pub fn watched_files(&self) -> Vec<PathBuf> {
        let mut of_macros = lock(&self.macro_inputs);
        if let Some(runner) = &self.recipe.runner {
            let root = paths::absolute(&self.root);
            let folders = [runner.folder(), root.parent().unwrap_or(Path::new("."))];
            for caller in runner.history().callers() {
                if caller.package.as_deref().is_none_or(|it| self.setup.has_package(it)) {
                    of_macros.add(&caller, &folders);
                }
            }
        }
        self.engine.files().into_iter().chain(self.setup.paths()).chain(of_macros.paths()).collect()
    }

    /// Reads some of [`Session::watched_files`] again, and returns whether the results may have
    /// changed. After a change to a manifest, to a procedural macro or what it reads, or to a build
    /// script's results, everything is loaded afresh. If that loading fails, the session keeps its
    /// old setup, and tries again at the next change.
    pub fn reload(&mut self, files: &[PathBuf], notify: Notify<'_>) -> anyhow::Result<bool> {
        Ok(self.follow(files, notify)? != Reloaded::Nothing)
    }

    /// As [`Session::reload`], for all the sessions that `open` gives. Targets that have been added
    /// since get a session, and those that are gone lose theirs.
    pub fn reload_all(
        sessions: &mut Vec<Session>,
        open: impl FnOnce() -> anyhow::Result<Vec<Session>>,
        files: &[PathBuf],
        notify: Notify<'_>,
    ) -> anyhow::Result<bool> {
        let outcomes: Vec<_> =
            sessions.iter_mut().map(|it| it.follow(files, notify).ok()).collect();
        if outcomes.iter().all(|it| matches!(it, Some(Reloaded::Nothing | Reloaded::Files))) {
            return Ok(outcomes.contains(&Some(Reloaded::Files)));
        }
        // What has kept a session from loading keeps all from opening, unless its target is gone.
        let mut wanted = open()?;
        for (session, outcome) in sessions.drain(..).zip(outcomes) {
            let place = wanted.iter_mut().find(|it| it.is_same_target(&session));
            if let (Some(place), Some(_)) = (place, outcome) {
                *place = session;
            }
        }
        *sessions = wanted;
        Ok(true)
    }

    fn follow(&mut self, files: &[PathBuf], notify: Notify<'_>) -> anyhow::Result<Reloaded> {
        let mut has_changed = self.reload_saved(files.to_vec());
        let mut need = self.setup.refresh(files);
        if lock(&self.macro_inputs).has_changed(files) {
            need = need.max(Need::Macros);
        }
        if !has_changed && need == Need::Nothing {
            return Ok(Reloaded::Nothing);
        }
        self.pending = self.pending.max(need);
        if self.pending == Need::Nothing {
            return Ok(Reloaded::Files);
        }
        let opened_at = SystemTime::now();
        let mut fresh = self.opened_afresh(notify)?;
        fresh.setup.succeed(&self.setup);
        let mut is_outdated =
            self.pending == Need::NewEngine || !fresh.setup.has_same_build(&self.setup);
        if self.pending == Need::Macros && !is_outdated {
            is_outdated = fresh.macros_disagree_with(self);
            let inputs = lock(&self.macro_inputs).after_check(opened_at);
            let successor = if is_outdated { &mut fresh } else { &mut *self };
            successor.macro_inputs = inputs.into();
        }
        if is_outdated {
            *self = fresh;
            return Ok(Reloaded::Everything);
        }
        (self.setup, self.pending) = (fresh.setup, Need::Nothing);
        // The build script may have written its files again.
        has_changed |= self.reload_saved(self.engine.files());
        Ok(if has_changed { Reloaded::Files } else { Reloaded::Nothing })
    }

    /// Expands this crate, and returns whether a procedural macro gives another output than it has
    /// given in an earlier session.
    fn macros_disagree_with(&self, earlier: &Session) -> bool {
        self.engine.check(self.krate);
        let runners = self.recipe.runner.as_ref().zip(earlier.recipe.runner.as_ref());
        runners.is_some_and(|(now, before)| now.history().disagrees_with(&before.history()))
    }
}
