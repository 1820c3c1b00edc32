//! A limit on the batches and windows of a unit. Few instances mean few clocks and a fast search,
//! at the price of losing traces or gaining some.

use super::{Instance, Rule, Unit};

/// Which way the language changes when a cap is hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Approximation {
    /// Traces are lost, so a run is still a witness.
    Under,
    /// Traces are gained, so having no run is still a proof.
    Over,
}

/// A limit on the instances of each unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cap {
    /// At least 1.
    pub instances: usize,
    pub approximation: Approximation,
}

/// What a cap did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trimmed {
    /// It changed the instances.
    Changed,
    /// It forbids the step.
    Refused,
}

impl Unit {
    /// Whether a cap can change it.
    pub fn can_be_capped(&self) -> bool {
        matches!(self.rule, Rule::Batches | Rule::Windows) && self.bound != Some(1)
    }
}

impl Cap {
    /// Trims a unit's instances after a step, in which at most one was added.
    pub fn trim(self, unit: &Unit, instances: &mut Vec<Instance>) -> Option<Trimmed> {
        if instances.len() <= self.instances || !unit.can_be_capped() {
            return None;
        }
        let extra = instances.pop()?;
        // Windows help a positive past unit. All other instances restrict the trace.
        let helpful = unit.rule == Rule::Windows && !unit.condition.negated;
        if helpful == (self.approximation == Approximation::Under) {
            return Some(Trimmed::Changed);
        }
        if unit.rule == Rule::Batches {
            return Some(Trimmed::Refused);
        }
        // One window that also covers the hole between the two.
        let last = instances.last_mut()?;
        (last.clocks, last.newest) = (2, extra.newest);
        Some(Trimmed::Changed)
    }
}
