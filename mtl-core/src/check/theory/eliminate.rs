//! Decides constraints that must all hold, by Fourier and Motzkin's elimination.
//!
//! From `x <= y` and `3 <= x` follows `3 <= y`, and `x` is gone. When every unknown is gone, either
//! something false has followed, or the unknowns can be given values in the opposite order. Each
//! fact remembers the two that it follows from, so a contradiction comes with its proof.

use super::linear::{Constraint, Ratio, Sign, Unknown, quotient, whole};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::collections::HashSet;

/// A constraint, and why it holds.
pub(super) struct Fact {
    pub constraint: Constraint,
    pub reason: Reason,
}

#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// It was given, by the atom with this number if by any.
    Given(Option<usize>),
    /// It follows from these two facts.
    Follows(usize, usize),
}

/// Why the elimination stopped early.
pub(super) enum Halt {
    /// This fact is false.
    Contradiction(usize),
    OutOfWork,
}

pub(super) struct Elimination<'a> {
    is_integer: &'a [bool],
    facts: Vec<Fact>,
    /// For each unknown, the facts in which it is the lowest.
    buckets: Vec<Vec<usize>>,
}

/// One end of the values that are left for an unknown.
struct End {
    at: Ratio,
    open: bool,
}

/// The values that are left for an unknown.
#[derive(Default)]
pub(super) struct Range {
    low: Option<End>,
    high: Option<End>,
}

impl<'a> Elimination<'a> {
    pub fn new(is_integer: &'a [bool]) -> Self {
        Self {
            is_integer,
            facts: Vec::new(),
            buckets: vec![Vec::new(); is_integer.len()],
        }
    }

    pub fn add(&mut self, constraint: Constraint, reason: Reason) -> Result<(), Halt> {
        let constraint = constraint.normalised(self.is_integer);
        let id = self.facts.len();
        self.facts.push(Fact { constraint, reason });
        let new = &self.facts[id].constraint;
        let Some((&lowest, _)) = new.sum.factors.first_key_value() else {
            return new.holds(&[]).then_some(()).ok_or(Halt::Contradiction(id));
        };
        // Of two bounds on one sum, the tighter says all that the other does.
        for known in &mut self.buckets[lowest] {
            let old = &self.facts[*known].constraint;
            if old.sign != Sign::Zero
                && new.sign != Sign::Zero
                && old.sum.factors == new.sum.factors
            {
                if (&new.sum.constant, new.sign) > (&old.sum.constant, old.sign) {
                    *known = id;
                }
                return Ok(());
            }
        }
        self.buckets[lowest].push(id);
        Ok(())
    }

    /// Eliminates every unknown. Each new fact takes one from `work`.
    pub fn run(&mut self, work: &mut usize) -> Result<(), Halt> {
        for unknown in 0..self.buckets.len() {
            for (first, second) in self.pairs(unknown) {
                *work = work.checked_sub(1).ok_or(Halt::OutOfWork)?;
                let [a, b] = [first, second].map(|it| &self.facts[it].constraint);
                let times = -quotient(&a.sum.factors[&unknown], &b.sum.factors[&unknown]);
                let sum = a.sum.clone().plus(&times, &b.sum);
                let sign = a.sign.max(b.sign);
                self.add(Constraint { sum, sign }, Reason::Follows(first, second))?;
            }
        }
        Ok(())
    }

    /// Each other fact with an equation, or if there is none, each lower bound with each upper one.
    fn pairs(&self, unknown: Unknown) -> Vec<(usize, usize)> {
        let bucket = self.buckets[unknown].iter().copied();
        let factor = |id: usize| &self.facts[id].constraint.sum.factors[&unknown];
        let is_equation = |&id: &usize| self.facts[id].constraint.sign == Sign::Zero;
        let equations = bucket.clone().filter(is_equation);
        if let Some(equation) = equations.min_by_key(|&id| factor(id).abs()) {
            let others = bucket.filter(|&id| id != equation);
            return others.map(|id| (id, equation)).collect();
        }
        let (upper, lower): (Vec<_>, Vec<_>) = bucket.partition(|&id| factor(id).is_positive());
        let with_each_lower = |&first| lower.iter().map(move |&second| (first, second));
        upper.iter().flat_map(with_each_lower).collect()
    }

    /// The fact and all that it follows from.
    pub fn proof(&self, fact: usize) -> Vec<&Fact> {
        let (mut pending, mut seen, mut proof) = (vec![fact], HashSet::new(), Vec::new());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                proof.push(&self.facts[id]);
                if let Reason::Follows(first, second) = self.facts[id].reason {
                    pending.extend([first, second]);
                }
            }
        }
        proof
    }

    /// What is left for an unknown, given the higher ones' values. Its own must be 0 so far.
    pub fn range(&self, unknown: Unknown, values: &[Ratio]) -> Range {
        let mut range = Range::default();
        for &id in &self.buckets[unknown] {
            let Constraint { sum, sign } = &self.facts[id].constraint;
            let factor = &sum.factors[&unknown];
            let (at, open) = (
                -quotient(&sum.value(values), factor),
                *sign == Sign::Negative,
            );
            let bounds_above = *sign == Sign::Zero || factor.is_positive();
            let bounds_below = *sign == Sign::Zero || factor.is_negative();
            if bounds_above
                && (range.high.as_ref()).is_none_or(|it| (&at, !open) < (&it.at, !it.open))
            {
                let at = at.clone();
                range.high = Some(End { at, open });
            }
            if bounds_below && (range.low.as_ref()).is_none_or(|it| (&at, open) > (&it.at, it.open))
            {
                range.low = Some(End { at, open });
            }
        }
        range
    }
}

impl Range {
    /// The multiple of `step` in it that is nearest to a value.
    pub fn multiple_near(&self, step: &Ratio, wanted: &Ratio) -> Option<Ratio> {
        if step.is_one() && wanted.is_integer() && self.contains(wanted) {
            return Some(wanted.clone());
        }
        let least = self.low.as_ref().map(|End { at, open }| match open {
            true => quotient(at, step).floor() + Ratio::one(),
            false => quotient(at, step).ceil(),
        });
        let most = self.high.as_ref().map(|End { at, open }| match open {
            true => quotient(at, step).ceil() - Ratio::one(),
            false => quotient(at, step).floor(),
        });
        let mut count = quotient(wanted, step).round();
        count = most.into_iter().fold(count, Ratio::min);
        count = least.into_iter().fold(count, Ratio::max);
        Some(count * step).filter(|it| self.contains(it))
    }

    /// The wanted value if it is left, or else one near it: a multiple of `grain` with few decimals.
    pub fn value_near(&self, grain: &BigInt, wanted: &Ratio) -> Ratio {
        if self.contains(wanted) && (grain.is_one() || wanted.is_zero()) {
            return wanted.clone();
        }
        match (&self.low, &self.high) {
            (Some(low), Some(high)) if low.at >= high.at => low.at.clone(),
            _ => {
                let steps =
                    std::iter::successors(Some(whole(grain.clone())), |it| Some(it / whole(10)));
                let mut values = steps.filter_map(|step| self.multiple_near(&step, wanted));
                values.next().expect("the steps go on for ever")
            }
        }
    }

    fn contains(&self, value: &Ratio) -> bool {
        let above = |End { at, open }: &End| value > at || (value == at && !open);
        let below = |End { at, open }: &End| value < at || (value == at && !open);
        self.low.as_ref().is_none_or(above) && self.high.as_ref().is_none_or(below)
    }
}
