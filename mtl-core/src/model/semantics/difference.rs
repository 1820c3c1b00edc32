//! Clock constraints and assignments with their integers evaluated.

use crate::model::ClockId;

/// `plus - minus < bound`, or `<=`. An absent clock is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::model) struct Difference {
    pub plus: Option<ClockId>,
    pub minus: Option<ClockId>,
    pub bound: i64,
    pub strict: bool,
}

/// `clock = source + value`, where the source has its value from before the transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::model) struct Assignment {
    pub clock: ClockId,
    pub source: Option<ClockId>,
    pub value: i64,
}

/// A clock's value after the assignments, as an earlier clock plus a number.
pub(super) fn assigned(all: &[Assignment], clock: Option<ClockId>) -> (Option<ClockId>, i64) {
    match all.iter().find(|it| Some(it.clock) == clock) {
        Some(assignment) => (assignment.source, assignment.value),
        None => (clock, 0),
    }
}

impl Difference {
    pub(super) fn negated(self) -> Self {
        Self {
            plus: self.minus,
            minus: self.plus,
            bound: -self.bound,
            strict: !self.strict,
        }
    }

    /// Whether it holds when `plus - minus` is `value / denominator`.
    pub(super) fn allows(self, value: i128, denominator: i128) -> bool {
        let bound = i128::from(self.bound).saturating_mul(denominator);
        value < bound || (value == bound && !self.strict)
    }

    /// What must hold before the assignments for this to hold after them.
    pub(super) fn before(self, assignments: &[Assignment]) -> Self {
        let (plus, added) = assigned(assignments, self.plus);
        let (minus, subtracted) = assigned(assignments, self.minus);
        Self {
            plus,
            minus,
            bound: self.bound - added + subtracted,
            ..self
        }
    }

    fn contradicts(self, other: Self) -> bool {
        let slack = self.bound + other.bound;
        (self.plus, self.minus) == (other.minus, other.plus)
            && (slack < 0 || (slack == 0 && (self.strict || other.strict)))
    }
}

/// Whether a test of the one guard contradicts a test of the other.
pub(super) fn conflict(first: &[Difference], second: &[Difference]) -> bool {
    (first.iter()).any(|test| second.iter().any(|&other| test.contradicts(other)))
}

/// Disjoint conjunctions that together are `guard && !excluded`. Some that are plainly empty are
/// left out.
pub(super) fn without(guard: &[Difference], excluded: &[Difference]) -> Vec<Vec<Difference>> {
    if conflict(guard, excluded) {
        return vec![guard.to_vec()];
    }
    let (mut pieces, mut rest) = (Vec::new(), guard.to_vec());
    for &test in excluded {
        if !conflict(&rest, &[test.negated()]) {
            pieces.push([&rest[..], &[test.negated()]].concat());
            rest.push(test);
        }
    }
    pieces
}
