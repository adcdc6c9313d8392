//! Notices that a file has changed, between two runs or within one.
//!
//! A file's date alone does not show that: unpacked archives and Nix give all files one date.

use std::{
    fs::{self, Metadata},
    hash::{DefaultHasher, Hash, Hasher},
    io::Write,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use serde::{Deserialize, Serialize};

use crate::paths;

/// A larger file goes by its metadata, since it is data that nobody edits by hand.
const MAX_READ: u64 = 4 << 20;
/// The coarsest resolution of file times. Two writes within it can leave the same metadata.
const TIME_RESOLUTION: Duration = Duration::from_secs(2);

/// A file with a digest of its state at some time. The file need not exist.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct FileStamp {
    pub(crate) path: PathBuf,
    digest: Digest,
}

/// A hash of a file, which is `None` if there is no such file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
enum Digest {
    Content(Option<u64>),
    Metadata(Option<u64>),
}

impl FileStamp {
    /// A stamp for a file that people edit, which changes when its bytes do. For a folder, it
    /// changes when the names in it do.
    pub(crate) fn of_content(path: PathBuf) -> FileStamp {
        FileStamp { digest: content_digest(&path), path }
    }

    /// A stamp for a file that is too large to read each time, like a compiler, or for a folder.
    /// It changes whenever the file is written or replaced.
    pub(crate) fn of_metadata(path: PathBuf) -> FileStamp {
        FileStamp { digest: metadata_digest(&path), path }
    }

    /// Whether the file is as it was when the stamp was taken.
    pub(crate) fn is_current(&self) -> bool {
        self.digest == self.current_digest()
    }

    /// Takes the stamp again, and returns whether it has changed.
    pub(crate) fn refresh(&mut self) -> bool {
        let current = self.current_digest();
        std::mem::replace(&mut self.digest, current) != self.digest
    }

    fn current_digest(&self) -> Digest {
        match self.digest {
            Digest::Content(_) => content_digest(&self.path),
            Digest::Metadata(_) => metadata_digest(&self.path),
        }
    }
}

fn content_digest(path: &Path) -> Digest {
    let digest = match fs::metadata(path) {
        Err(_) => None,
        Ok(found) if found.is_dir() => Some(hash(paths::entries(path))),
        Ok(found) if found.is_file() && found.len() <= MAX_READ => fs::read(path).ok().map(hash),
        // Reading a named pipe would block.
        Ok(found) => Some(hash_metadata(&found)),
    };
    Digest::Content(digest)
}

fn hash_metadata(file: &Metadata) -> u64 {
    hash((file.len(), file.modified().ok(), last_change(file)))
}

fn metadata_digest(path: &Path) -> Digest {
    Digest::Metadata(fs::metadata(path).ok().as_ref().map(hash_metadata))
}

/// The time at which a file was last written or put in its place. Unlike the date of modification,
/// no program can set it.
#[cfg(unix)]
fn last_change(file: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let since = Duration::new(file.ctime().try_into().ok()?, file.ctime_nsec().try_into().ok()?);
    SystemTime::UNIX_EPOCH.checked_add(since)
}

/// The time at which a file was last written or created.
#[cfg(not(unix))]
fn last_change(file: &Metadata) -> Option<SystemTime> {
    file.modified().ok().max(file.created().ok())
}

/// Whether a file has been written at or after `time`.
pub(crate) fn has_changed_since(path: &Path, time: SystemTime) -> bool {
    fs::metadata(path).is_ok_and(|found| last_change(&found) >= Some(time))
}

/// Whether a file has been written so lately that its metadata may not show the next write.
pub(crate) fn is_recent(path: &Path) -> bool {
    has_changed_since(path, SystemTime::now() - TIME_RESOLUTION)
}

/// A hash that is the same in each run of one build of this program.
pub(crate) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Writes a cache file whole or not at all, so that another run never reads half of it.
pub(crate) fn write_json(file: &Path, value: &impl Serialize) -> Option<()> {
    let mut draft = tempfile::NamedTempFile::new_in(file.parent()?).ok()?;
    draft.write_all(&serde_json::to_vec(value).ok()?).ok()?;
    draft.persist(file).ok().map(drop)
}
