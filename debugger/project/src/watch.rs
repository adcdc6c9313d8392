//! Reports which files were saved.
//!
//! The files' metadata decides what has changed, and the system's events only say when to look. The
//! watcher also looks at intervals. So nothing is missed when a folder is replaced, when the system
//! has no watches left, or on a file system that sends no events.

use std::{
    collections::{HashMap, HashSet},
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver, SyncSender},
    time::{Duration, Instant},
};

use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::{
    paths,
    stamp::{FileStamp, is_recent},
};

/// Saving a file causes several events. A save counts as finished after this long without an event.
const DEBOUNCE: Duration = Duration::from_millis(30);
/// The longest wait for the events to end, since a log file beside the sources may never rest.
const MAX_DEBOUNCE: Duration = Duration::from_millis(300);
/// The least time between two looks that no event has asked for.
const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// Those looks are at least this many times further apart than one of them takes.
const POLL_RESTRAINT: u32 = 50;

/// Watches a growing set of files and folders for changes.
pub struct Watcher {
    /// The system's watcher, if it can give one.
    system: Option<RecommendedWatcher>,
    events: Receiver<()>,
    /// Keeps `events` open when there is no system watcher.
    _sender: SyncSender<()>,
    /// The folders that the system has been asked to watch.
    folders: HashSet<PathBuf>,
    files: HashMap<PathBuf, Watched>,
    /// The files that may have changed between being read and being watched. The next call of
    /// [`Watcher::changes`] reports them.
    unchecked: Vec<PathBuf>,
    interval: Duration,
}

struct Watched {
    stamp: FileStamp,
    /// Whether the stamp was taken so soon after a write that it may miss the next one.
    is_recent: bool,
}

impl Default for Watcher {
    fn default() -> Watcher {
        let (sender, events) = mpsc::sync_channel(1);
        let waker = sender.clone();
        let system = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if !event.is_ok_and(|event| matches!(event.kind, EventKind::Access(_))) {
                let _ = waker.try_send(());
            }
        });
        Watcher {
            system: system.ok(),
            events,
            _sender: sender,
            folders: HashSet::new(),
            files: HashMap::new(),
            unchecked: Vec::new(),
            interval: POLL_INTERVAL,
        }
    }
}

impl Watcher {
    /// Adds files to the watched set. The files need not exist yet.
    pub fn add(&mut self, files: Vec<PathBuf>) {
        for file in files {
            if !self.files.contains_key(&file) {
                self.ask_for_events(&file);
                let stamp = FileStamp::of_metadata(file.clone());
                self.files.insert(file.clone(), Watched { stamp, is_recent: is_recent(&file) });
                self.unchecked.push(file);
            }
        }
    }

    /// Waits for a change, and returns the files that may have changed, spelled as they were given
    /// to [`Watcher::add`].
    pub fn changes(&mut self) -> Vec<PathBuf> {
        loop {
            let changed = self.changes_soon();
            if !changed.is_empty() {
                return changed;
            }
        }
    }

    /// As [`Watcher::changes`], but gives up after one short wait.
    pub fn changes_soon(&mut self) -> Vec<PathBuf> {
        if !self.unchecked.is_empty() {
            return std::mem::take(&mut self.unchecked);
        }
        if self.events.recv_timeout(self.interval).is_ok() {
            let started = Instant::now();
            while self.events.recv_timeout(DEBOUNCE).is_ok() && started.elapsed() < MAX_DEBOUNCE {}
        }
        self.look()
    }

    fn look(&mut self) -> Vec<PathBuf> {
        let started = Instant::now();
        let (mut changed, mut folders) = (Vec::new(), HashSet::new());
        for (file, watched) in &mut self.files {
            let has_changed = watched.stamp.refresh();
            if has_changed || watched.is_recent {
                watched.is_recent = is_recent(file);
                changed.push(file.clone());
            }
            if has_changed {
                folders.extend(folder_of(file));
            }
        }
        self.interval = POLL_INTERVAL.max(started.elapsed() * POLL_RESTRAINT);
        // A watch ends with its folder, and another folder may have taken that one's place.
        for folder in folders {
            self.folders.remove(&folder);
            self.watch(folder);
        }
        changed
    }

    fn ask_for_events(&mut self, file: &Path) {
        if let Some(folder) = folder_of(file) {
            self.watch(folder);
        }
    }

    fn watch(&mut self, folder: PathBuf) {
        if let Some(system) = &mut self.system
            && self.folders.insert(folder.clone())
        {
            // Without the watch, the next look still finds a change.
            let _ = system.watch(&folder, RecursiveMode::NonRecursive);
        }
    }
}

/// The folder whose events tell of a change to a file, since many editors save by putting a new file
/// in the old file's place. A missing file has none: its folder may be as busy as `/tmp`.
fn folder_of(file: &Path) -> Option<PathBuf> {
    if !file.exists() {
        return None;
    }
    let real = paths::real(file);
    if real.is_dir() { Some(real) } else { real.parent().map(Path::to_owned) }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_change_is_found_without_the_systems_events() {
        let folder = tempfile::tempdir().unwrap();
        let [made, missing] = ["made.rs", "missing.rs"].map(|name| folder.path().join(name));
        let mut watcher = Watcher { system: None, ..Watcher::default() };
        watcher.add(vec![made.clone(), missing]);
        assert_eq!(watcher.changes().len(), 2);
        fs::write(&made, "").unwrap();
        assert_eq!(watcher.changes(), [made]);
    }
}
