//! Walks down a violated formula to the operator that failed, and says what it expected and what
//! came instead.

mod observation;
mod search;
mod temporal;

use super::history::{Moment, Point};
use super::probe::Probe;
use super::{Part, Reason, Scale, Values};
use crate::log::Instant;
use mtl_core::syntax::{Formula, Operator};
use search::Reach;
use std::ops::Range;

/// How many reasons one violation gets, and how many values one reason lists.
const MAX_REASONS: usize = 4;
const MAX_VALUES: usize = 6;

pub struct Blame<'a> {
    /// Knows what the monitor knew when it found the violation.
    probe: Probe<'a>,
    /// Also knows the events that came since.
    hindsight: Probe<'a>,
    property: Part<'a>,
    scale: &'a dyn Scale,
    /// An event whose variables' values are known.
    values: Option<(Point, &'a Values)>,
    /// Where the monitor says that an outermost `R` or `!F` failed.
    suspects: Option<Range<Point>>,
    pub reasons: Vec<Reason>,
}

impl<'a> Blame<'a> {
    pub fn new(
        probe: Probe<'a>,
        property: Part<'a>,
        values: Option<(Point, &'a Values)>,
        scale: &'a dyn Scale,
    ) -> Self {
        Self {
            hindsight: Probe {
                known: probe.history.end(),
                found: None,
                ..probe
            },
            probe,
            property,
            scale,
            values,
            suspects: None,
            reasons: Vec::new(),
        }
    }

    /// Explains the violation that an event at this time triggered, and gives that event.
    pub fn property(&mut self, triggered: Instant) -> Option<Moment> {
        let (probe, history) = (self.probe, self.probe.history);
        let candidates = history.first_from(triggered)..history.first_after(triggered);
        let first = history.row(0);
        for part in self.property.conjuncts() {
            let Formula::Temporal(outer) = part.formula else {
                continue;
            };
            if outer.operator != Operator::Globally {
                continue;
            }
            let (body, scope) = (part.operands()[0], Reach::of(outer, first, &probe).inside);
            let among = candidates.start.max(scope.start)..candidates.end.min(scope.end);
            // An earlier event at the same time that failed at once has had its own report.
            let newest = Some(probe.newest())
                .filter(|&at| among.contains(&at) && probe.fails(body.formula, true, at));
            if let Some(at) = newest.or_else(|| probe.first_failure(body.formula, true, among)) {
                self.part(body, true, at);
                return Some(self.moment(at));
            }
        }
        if candidates.is_empty() {
            return None;
        }
        self.suspects = (candidates.start > first).then_some(candidates.clone());
        self.part(self.property, true, first);
        let mut culprits = self.reasons.iter().filter_map(|it| it.culprit);
        match candidates.start == first || history.next(candidates.start) == candidates.end {
            true => Some(self.moment(candidates.start)),
            false => culprits.find(|it| it.time == triggered),
        }
    }

    fn moment(&self, at: Point) -> Moment {
        self.probe.history.moment(at)
    }

    fn place(&self, at: Point) -> String {
        self.scale.place(self.moment(at))
    }

    /// Explains why a part does not have the `wanted` value at an event.
    fn part(&mut self, part: Part, wanted: bool, at: Point) {
        if self.reasons.len() >= MAX_REASONS {
            return;
        }
        let operands = part.operands();
        let all = || operands.iter().map(|&operand| (operand, wanted));
        // Either one of these failed and that is enough, or all of them did.
        let (mut demands, each_needed): (Vec<_>, _) = match part.formula {
            Formula::Not(_) => return self.part(operands[0], !wanted, at),
            Formula::Implies(..) if wanted => return self.conclusion(operands[0], operands[1], at),
            Formula::Temporal(temporal) => return self.temporal(part, temporal, wanted, at),
            Formula::Implies(..) => (vec![(operands[0], true), (operands[1], false)], true),
            Formula::And(_) => (all().collect(), wanted),
            Formula::Or(_) => (all().collect(), !wanted),
            Formula::Constant(_) | Formula::Atom(_) | Formula::Iff(..) => {
                return self.plain(part, wanted, at);
            }
        };
        if each_needed {
            let fails = |&(it, wanted): &(Part, bool)| self.probe.fails(it.formula, wanted, at);
            demands = Vec::from_iter(demands.into_iter().find(fails));
        } else {
            demands.retain(|(operand, _)| operand.is_temporal());
        }
        if demands.is_empty() {
            self.plain(part, wanted, at);
        }
        for (operand, wanted) in demands {
            self.part(operand, wanted, at);
        }
    }

    /// Explains an implication. Where the property has others with the same conclusion, as
    /// `forall` makes them, it also says whose premise this was.
    fn conclusion(&mut self, premise: Part, conclusion: Part, at: Point) {
        let first = self.reasons.len();
        self.part(conclusion, true, at);
        let is_alike = |it: &&Formula| matches!(it, Formula::Implies(_, other) if **other == *conclusion.formula);
        let is_shared = self
            .property
            .formula
            .subformulas()
            .filter(is_alike)
            .nth(1)
            .is_some();
        if let Some(reason) = self.reasons.get_mut(first).filter(|_| is_shared) {
            reason.expected += &format!(", because of {}", premise.text(true));
        }
    }

    fn plain(&mut self, part: Part, wanted: bool, at: Point) {
        self.reasons.push(Reason {
            expected: format!("{} at {}", part.text(wanted), self.place(at)),
            window: None,
            instead: (self.observation(part, at)).unwrap_or_else(|| "it did not hold".into()),
            culprit: None,
        });
    }
}
