//! Walks down a violated formula to the operator that failed, and says what it expected and what
//! came instead.

mod temporal;

use super::history::Moment;
use super::probe::Probe;
use super::{Reason, Scale, Sighting};
use mtl_core::data::Value;
use mtl_core::syntax::{Formula, Operator, Written};
use mtl_core::text::quoted;
use std::collections::HashMap;
use std::ops::Range;

/// How many reasons one violation gets, and how many values one reason lists.
const MAX_REASONS: usize = 4;
const MAX_VALUES: usize = 6;

/// A subformula in ticks, and as the user wrote it.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub formula: &'a Formula,
    pub written: &'a Formula<Written>,
}

impl<'a> Part<'a> {
    fn operands(self) -> Vec<Self> {
        let both = self
            .formula
            .operands()
            .into_iter()
            .zip(self.written.operands());
        both.map(|(formula, written)| Self { formula, written })
            .collect()
    }

    fn conjuncts(self) -> Vec<Self> {
        match self.formula {
            Formula::And(_) => self
                .operands()
                .into_iter()
                .flat_map(Self::conjuncts)
                .collect(),
            _ => vec![self],
        }
    }

    fn is_temporal(self) -> bool {
        self.formula.temporals().next().is_some()
    }

    /// Its text, negated unless it is `wanted`.
    fn text(self, wanted: bool) -> String {
        quoted(&match (self.written, wanted) {
            (written, true) => written.to_string(),
            (Formula::Not(operand), false) => operand.to_string(),
            (written, false) => (!written.clone()).to_string(),
        })
    }
}

pub struct Blame<'a> {
    /// Knows what the monitor knew when it found the violation.
    probe: Probe<'a>,
    /// Also knows the events that came since.
    hindsight: Probe<'a>,
    scale: &'a dyn Scale,
    /// The values of the signals at the last event that `probe` knows.
    values: Option<&'a HashMap<String, Value>>,
    /// Where the monitor says that an outermost `R` or `!F` failed.
    suspects: Option<Range<usize>>,
    pub reasons: Vec<Reason>,
}

impl<'a> Blame<'a> {
    pub fn new(probe: Probe<'a>, sighting: &'a Sighting, scale: &'a dyn Scale) -> Self {
        Self {
            hindsight: Probe {
                known: probe.history.moments.len(),
                found: None,
                ..probe
            },
            probe,
            scale,
            values: sighting.values.as_deref(),
            suspects: None,
            reasons: Vec::new(),
        }
    }

    /// Explains the violation that an event at this time triggered, and gives that event.
    pub fn property(&mut self, property: Part, triggered: u128) -> Option<Moment> {
        let candidates = self.probe.history.at_time(triggered);
        let newest = self.probe.known - 1;
        for part in property.conjuncts() {
            let Formula::Temporal(outer) = part.formula else {
                continue;
            };
            if outer.operator != Operator::Globally {
                continue;
            }
            let (body, scope) = (part.operands()[0], self.reach(outer, 0).1);
            let among = candidates.start.max(scope.start)..candidates.end.min(scope.end);
            // An earlier event at the same time that failed at once has had its own report.
            let at = Some(newest)
                .filter(|&at| among.contains(&at) && self.probe.fails(body.formula, true, at));
            if let Some(at) = at.or_else(|| self.probe.first_failure(body.formula, true, among)) {
                self.part(body, true, at);
                return Some(self.moment(at));
            }
        }
        if candidates.is_empty() {
            return None;
        }
        self.suspects = (candidates.start > 0).then_some(candidates.clone());
        self.part(property, true, 0);
        let mut culprits = self.reasons.iter().filter_map(|it| it.culprit);
        match candidates.start == 0 || candidates.len() == 1 {
            true => Some(self.moment(candidates.start)),
            false => culprits.find(|it| it.time == triggered),
        }
    }

    fn moment(&self, at: usize) -> Moment {
        self.probe.history.moments[at]
    }

    fn place(&self, at: usize) -> String {
        self.scale.place(self.moment(at))
    }

    /// Explains why a part does not have the `wanted` value at an event.
    fn part(&mut self, part: Part, wanted: bool, at: usize) {
        if self.reasons.len() >= MAX_REASONS {
            return;
        }
        let operands = part.operands();
        let all = || operands.iter().map(|&operand| (operand, wanted));
        // Either one of these failed and that is enough, or all of them did.
        let (demands, each_needed): (Vec<_>, _) = match part.formula {
            Formula::Not(_) => return self.part(operands[0], !wanted, at),
            Formula::Implies(..) if wanted => return self.part(operands[1], true, at),
            Formula::Temporal(temporal) => return self.temporal(part, temporal, wanted, at),
            Formula::Implies(..) => (vec![(operands[0], true), (operands[1], false)], true),
            Formula::And(_) => (all().collect(), wanted),
            Formula::Or(_) => (all().collect(), !wanted),
            _ => return self.plain(part, wanted, at),
        };
        let blamed: Vec<_> = match each_needed {
            true => demands
                .into_iter()
                .find(|(it, wanted)| self.probe.fails(it.formula, *wanted, at))
                .into_iter()
                .collect(),
            false => demands
                .into_iter()
                .filter(|(it, _)| it.is_temporal())
                .collect(),
        };
        if blamed.is_empty() {
            self.plain(part, wanted, at);
        }
        for (operand, wanted) in blamed {
            self.part(operand, wanted, at);
        }
    }

    fn plain(&mut self, part: Part, wanted: bool, at: usize) {
        self.reasons.push(Reason {
            expected: format!("{} at {}", part.text(wanted), self.place(at)),
            window: None,
            instead: self
                .values_at(part, at)
                .unwrap_or_else(|| "it did not hold".into()),
            culprit: None,
        });
    }

    /// The values that decide a part without temporal operators.
    fn values_at(&self, part: Part, at: usize) -> Option<String> {
        let mut values = Vec::new();
        for atom in part.formula.atoms() {
            let holds = self.probe.history.atoms(at)[self.probe.subject.place(atom)?];
            let is_known = atom.comparison.is_some() && at + 1 == self.probe.known;
            let value = match self
                .values
                .filter(|_| is_known)
                .and_then(|it| it.get(&atom.name))
            {
                Some(number) => format!("{} was {number}", quoted(&atom.name)),
                None => format!("{} was {holds}", quoted(&atom.to_string())),
            };
            if !values.contains(&value) {
                values.push(value);
            }
            if values.len() == MAX_VALUES {
                break;
            }
        }
        (!values.is_empty() && !part.is_temporal()).then(|| values.join(", "))
    }
}
