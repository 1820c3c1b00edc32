//! Measures how hard a trace tested each property: how often it was triggered, and how close its
//! deadlines came. None of this touches a verdict.

use super::conditions::{Builder, ConditionId, Conditions};
use super::deadline::{self, Deadline, Events};
use crate::Options;
use crate::explain::{Subject, looks_ahead};
use crate::log::Instant;
use mtl_core::check::Claim;
use mtl_core::syntax::{Formula, Operator};

/// How often a property was triggered: the events with `a` in `G(a -> b)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count {
    pub times: u64,
    /// A premise that looks ahead may be undecided, or be counted with others that waited with it.
    pub is_exact: bool,
    /// In `G(a -> false)`, the trigger is just what must not happen.
    pub is_forbidden: bool,
}

impl Count {
    pub fn plus(self, other: Self) -> Self {
        Self {
            times: self.times + other.times,
            is_exact: self.is_exact && other.is_exact,
            is_forbidden: self.is_forbidden && other.is_forbidden,
        }
    }
}

#[derive(Clone)]
struct Premise {
    property: usize,
    condition: ConditionId,
    looks_ahead: bool,
    is_forbidden: bool,
}

#[derive(Clone)]
pub struct Gauges {
    conditions: Conditions,
    premises: Vec<Premise>,
    deadlines: Vec<Deadline>,
    is_filled: bool,
    /// In a filled trace that has started, the first tick whose filler has not been read.
    unfilled: Option<Instant>,
}

impl Gauges {
    pub fn new(subject: &Subject, options: Options) -> Self {
        let (mut builder, mut premises) = (Builder::new(subject), Vec::new());
        let claim = Claim::from(&subject.requirement);
        let needed = [claim.triggers(), claim.unwritten_triggers()].concat();
        let needed = needed.into_iter().map(|trigger| (trigger, false));
        let forbidden = claim.forbidden_triggers().into_iter().map(|it| (it, true));
        for (trigger, is_forbidden) in needed.chain(forbidden) {
            let Some(premise) = trigger.outermost else {
                continue;
            };
            let looks_ahead = looks_ahead(&premise);
            let condition = match trigger.occurs.formula() {
                Formula::Temporal(scope) if scope.operands.first() == Some(&trigger.premise) => {
                    if scope.starred && scope.interval.is_any() && !looks_ahead {
                        builder.present(&premise)
                    } else {
                        let (starred, interval) = (scope.starred, scope.interval);
                        let body = vec![!premise];
                        let never = Formula::temporal(Operator::Globally, starred, interval, body);
                        builder.violations_of(never)
                    }
                }
                _ => builder.violations_of(!premise),
            };
            premises.push(Premise {
                property: trigger.conjunct,
                condition,
                looks_ahead,
                is_forbidden,
            });
        }
        Self {
            deadlines: deadline::find(subject, &mut builder),
            conditions: builder.build(options),
            premises,
            is_filled: subject.is_filled,
            unfilled: None,
        }
    }

    #[inline]
    pub fn step(&mut self, time: Instant, line: Option<u64>, atoms: &[bool]) {
        if self.is_filled {
            self.advance(time);
            self.unfilled = Some(time.saturating_add(1));
        }
        self.conditions.step(time, atoms);
        for deadline in &mut self.deadlines {
            deadline.read(Events::One { time, line }, &self.conditions);
        }
    }

    pub fn advance(&mut self, now: Instant) {
        for change in self.conditions.advance(now) {
            self.fill(change.time);
            self.conditions.apply(change);
        }
        self.fill(now);
    }

    /// Reads the fillers before this time, in which no condition changes.
    fn fill(&mut self, end: Instant) {
        let Some(first) = self.unfilled.filter(|&first| first < end) else {
            return;
        };
        self.unfilled = Some(end);
        for deadline in &mut self.deadlines {
            let last = end - 1;
            deadline.read(Events::Fillers { first, last }, &self.conditions);
        }
    }

    pub fn finish(&mut self) {
        self.conditions.finish();
    }

    /// Absent for a property without a premise.
    pub fn triggers(&self, property: usize) -> Option<Count> {
        let own = self.premises.iter().filter(|it| it.property == property);
        let counts = own.map(|premise| Count {
            times: self.conditions.count(premise.condition),
            is_exact: !premise.looks_ahead && self.conditions.is_exact(premise.condition),
            is_forbidden: premise.is_forbidden,
        });
        counts.reduce(Count::plus)
    }

    pub fn deadlines(&self, property: usize) -> impl Iterator<Item = &Deadline> {
        (self.deadlines.iter()).filter(move |it| it.property() == property)
    }

    pub fn conditions(&self) -> &Conditions {
        &self.conditions
    }
}
