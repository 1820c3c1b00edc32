//! Follows the truth of a few formulas along a trace, and counts how often each holds.
//!
//! A formula without temporal operators is evaluated directly. The others share one monitor, in
//! which each event that has `a` is a violation of `G !a`.

use crate::Options;
use crate::explain::{Follower, Subject, Test};
use crate::log::Instant;
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Interval;
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub struct ConditionId(usize);

/// A condition took this value at a filler.
#[derive(Clone, Copy)]
pub struct Change {
    pub time: Instant,
    pub condition: ConditionId,
    pub holds: bool,
}

#[derive(Clone)]
struct Condition {
    sensor: Sensor,
    holds: bool,
    /// The events that had it. In a filled trace, the stretches of them.
    count: u64,
    /// It changed more often within one gap than the monitor can tell.
    is_lost: bool,
}

#[derive(Clone)]
enum Sensor {
    Direct(Test),
    Followed {
        /// The monitor's conjunct `G !a`.
        never: usize,
        /// In a filled trace, the conjunct `G a`: there, only the start of a stretch is reported.
        always: Option<usize>,
        /// How many violations that one had.
        falls: u64,
    },
}

/// Collects the conditions.
pub struct Builder<'a> {
    subject: &'a Subject,
    conditions: Vec<Condition>,
    known: HashMap<Formula, ConditionId>,
    conjuncts: Vec<Formula>,
}

impl<'a> Builder<'a> {
    pub fn new(subject: &'a Subject) -> Self {
        Self {
            subject,
            conditions: Vec::new(),
            known: HashMap::new(),
            conjuncts: Vec::new(),
        }
    }

    /// A formula that does not look ahead, so that its truth is known at each event.
    pub fn present(&mut self, formula: &Formula) -> ConditionId {
        if let Some(&id) = self.known.get(formula) {
            return id;
        }
        let globally =
            |body| Formula::temporal(Operator::Globally, true, Interval::ANY, vec![body]);
        let sensor = match Test::of(formula, self.subject) {
            Some(test) => Sensor::Direct(test),
            None => Sensor::Followed {
                never: self.conjunct(globally(!formula.clone())),
                always: (self.subject.is_filled).then(|| self.conjunct(globally(formula.clone()))),
                falls: 0,
            },
        };
        let id = self.add(sensor);
        self.known.insert(formula.clone(), id);
        id
    }

    /// The violations of any formula, of which only the count is known.
    pub fn violations_of(&mut self, formula: Formula) -> ConditionId {
        let never = self.conjunct(formula);
        self.add(Sensor::Followed {
            never,
            always: None,
            falls: 0,
        })
    }

    fn conjunct(&mut self, formula: Formula) -> usize {
        self.conjuncts.push(formula);
        self.conjuncts.len() - 1
    }

    fn add(&mut self, sensor: Sensor) -> ConditionId {
        self.conditions.push(Condition {
            sensor,
            holds: false,
            count: 0,
            is_lost: false,
        });
        ConditionId(self.conditions.len() - 1)
    }

    pub fn build(self, options: Options) -> Conditions {
        let needs_monitor = !self.conjuncts.is_empty();
        Conditions {
            follower: needs_monitor.then(|| Follower::new(self.subject, self.conjuncts, options)),
            conditions: self.conditions,
            is_filled: self.subject.is_filled,
            violations: 0,
        }
    }
}

#[derive(Clone)]
pub struct Conditions {
    conditions: Vec<Condition>,
    follower: Option<Follower>,
    is_filled: bool,
    /// The follower's count when it was last read.
    violations: u32,
}

impl Conditions {
    /// Reads an event. In a filled trace, [`advance`](Self::advance) comes first.
    #[inline]
    pub fn step(&mut self, time: Instant, atoms: &[bool]) {
        for condition in &mut self.conditions {
            match &condition.sensor {
                Sensor::Direct(test) => {
                    let holds = test.holds(atoms);
                    condition.count += u64::from(holds && !(self.is_filled && condition.holds));
                    condition.holds = holds;
                }
                Sensor::Followed { .. } => condition.holds &= self.is_filled,
            }
        }
        if let Some(follower) = &mut self.follower {
            // An overflow shows in `is_exact`, and does not touch the verdict.
            follower.step(time, atoms, false);
            self.read_follower(|conditions, change| {
                conditions[change.condition.0].holds = change.holds
            });
        }
    }

    /// Lets time pass, and gives the changes at the fillers, in order, for the caller to apply.
    pub fn advance(&mut self, now: Instant) -> Vec<Change> {
        let mut changes = Vec::new();
        if let Some(follower) = &mut self.follower {
            _ = follower.monitor.advance(now);
            self.read_follower(|_, change| changes.push(change));
            changes.sort_by_key(|change| change.time);
        }
        changes
    }

    pub fn apply(&mut self, change: Change) {
        self.conditions[change.condition.0].holds = change.holds;
    }

    pub fn finish(&mut self) {
        if let Some(follower) = &mut self.follower {
            _ = follower.monitor.finish();
            self.read_follower(|_, _| {});
        }
    }

    #[inline]
    fn read_follower(&mut self, mut take: impl FnMut(&mut [Condition], Change)) {
        let Some(Follower { monitor, .. }) = &self.follower else {
            return;
        };
        if std::mem::replace(&mut self.violations, monitor.violations()) == self.violations {
            return;
        }
        for index in 0..self.conditions.len() {
            let Condition {
                sensor:
                    Sensor::Followed {
                        never,
                        always,
                        falls,
                    },
                count,
                is_lost,
                ..
            } = &mut self.conditions[index]
            else {
                continue;
            };
            let mut change = |conjunct, seen: &mut u64, holds| {
                let report = monitor.report(conjunct);
                let new = report.violations - std::mem::replace(seen, report.violations);
                *is_lost |= new > 1;
                Some(Change {
                    time: report.latest.filter(|_| new > 0)?.triggered,
                    condition: ConditionId(index),
                    holds,
                })
            };
            let rise = change(*never, count, true);
            let fall = always.and_then(|always| change(always, falls, false));
            for change in rise.into_iter().chain(fall) {
                take(&mut self.conditions, change);
            }
        }
    }

    #[inline]
    pub fn holds(&self, id: ConditionId) -> bool {
        self.conditions[id.0].holds
    }

    pub fn count(&self, id: ConditionId) -> u64 {
        self.conditions[id.0].count
    }

    /// Whether its monitor, if it has one, always had room.
    pub fn is_exact(&self, id: ConditionId) -> bool {
        matches!(self.conditions[id.0].sensor, Sensor::Direct(_))
            || self.follower.iter().all(|it| it.monitor.verdict().is_ok())
    }

    /// Whether every change of its truth was seen.
    pub fn is_traced(&self, id: ConditionId) -> bool {
        self.is_exact(id) && !self.conditions[id.0].is_lost
    }
}
