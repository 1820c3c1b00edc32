//! Counts how often each property is triggered: the events with `a` in `G(a -> b)`.
//!
//! Each is a violation of `G !a`, so a second monitor does the counting.

use crate::violation::{Subject, monitor_of};
use mtl_core::check::Claim;
use mtl_core::syntax::{Formula, Operator, Requirement};
use mtl_core::table::Direction;
use mtl_monitor::log::Instant;
use mtl_monitor::{DynMonitor, Options};

#[derive(Clone, Copy)]
pub struct Count {
    pub times: u64,
    /// A premise that looks ahead may be undecided, or be counted with others that waited with it.
    pub exact: bool,
}

pub struct Triggers {
    monitor: DynMonitor<Instant>,
    /// For each of its conjuncts, the property that it counts for, and whether exactly.
    owners: Vec<(usize, bool)>,
    /// Where each of its atoms is among the requirement's.
    places: Vec<usize>,
    atoms: Vec<bool>,
}

impl Triggers {
    pub fn new(subject: &Subject, options: Options) -> Self {
        let (mut conjuncts, mut owners) = (Vec::new(), Vec::new());
        for trigger in Claim::from(subject.requirement).triggers() {
            let Some(counted) = trigger.outermost else {
                continue;
            };
            let looks_ahead = counted
                .temporals()
                .any(|it| it.operator.direction() == Direction::Future);
            let never = match trigger.occurs.formula() {
                Formula::Temporal(it) if it.operands.first() == Some(&trigger.premise) => {
                    Formula::temporal(Operator::Globally, it.starred, it.interval, vec![!counted])
                }
                _ => !counted,
            };
            conjuncts.push((String::new(), never));
            owners.push((trigger.conjunct, !looks_ahead));
        }
        let automata = Requirement {
            conjuncts,
            signals: Default::default(),
        }
        .translate();
        let place = |atom| subject.place(atom);
        Self {
            monitor: monitor_of(&automata, options, subject.scale),
            owners,
            places: automata.atoms.iter().filter_map(place).collect(),
            atoms: vec![false; automata.atoms.len()],
        }
    }

    #[inline]
    pub fn step(&mut self, time: Instant, atoms: &[bool]) {
        if !self.owners.is_empty() {
            for (own, &place) in self.atoms.iter_mut().zip(&self.places) {
                *own = atoms[place];
            }
            // An overflow shows in `count`, and does not touch the verdict.
            _ = self.monitor.step(time, &self.atoms);
        }
    }

    pub fn finish(&mut self) {
        _ = self.monitor.finish();
    }

    /// Absent for a property without a premise.
    pub fn count(&self, property: usize) -> Option<Count> {
        let own = self
            .owners
            .iter()
            .enumerate()
            .filter(|(_, (owner, _))| *owner == property);
        let counts = own.map(|(conjunct, &(_, exact))| Count {
            times: self.monitor.report(conjunct).violations,
            exact: exact && self.monitor.verdict().is_ok(),
        });
        counts.reduce(|a, b| Count {
            times: a.times + b.times,
            exact: a.exact && b.exact,
        })
    }
}
