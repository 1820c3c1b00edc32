//! Holds batches and windows to fewer than they may need, in one of two directions.

use super::{ClockId, Instance, Rule, Unit};

/// The stage of an instance that is worth more than the others: see [`Cap::trim`].
const PINNED: u32 = 1;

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
    pub instances: usize,
    pub approximation: Approximation,
}

/// What a cap did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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

impl Instance {
    /// Whether it descends from a notable event.
    pub fn is_pinned(self, unit: &Unit) -> bool {
        unit.can_be_capped() && self.stage == PINNED
    }
}

impl Cap {
    /// Trims a unit's instances after a step, in which at most one was added.
    ///
    /// Dropping any instance is sound, but a proof usually turns on the instance that started at
    /// a `notable` event, one that a once-only subformula speaks of. Those have room of their
    /// own, so that a flood of others cannot push them out.
    pub fn trim(
        self,
        unit: &Unit,
        instances: &mut Vec<Instance>,
        notable: bool,
    ) -> Option<Trimmed> {
        let last = instances.last().filter(|_| unit.can_be_capped())?;
        let over = self.approximation == Approximation::Over;
        // Windows help a positive past unit. All other instances restrict the trace.
        let helpful = unit.rule == Rule::Windows && !unit.condition.negated;
        let pinned = instances.iter().filter(|it| it.stage == PINNED).count();
        let pins = notable && over && !helpful && unit.bound.is_none();
        if pins && last.oldest == ClockId::NOW && pinned <= self.instances {
            instances.last_mut()?.stage = PINNED;
            return None;
        }
        if instances.len() - pinned <= self.instances {
            return None;
        }
        let extra = instances.pop()?;
        if over != helpful {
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
