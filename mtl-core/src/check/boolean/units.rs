//! The clauses of a unit: one burden for each step, with a clock or two.
//!
//! These are the instance rules with a cap of one batch or window. So a run whose guards hold is a
//! witness, though a trace that needs more instances has no such run. If instead the guards are
//! ignored, every trace has a run: an obligation then waits as if it had no interval, and a timed
//! ban forbids nothing.

use super::encoding::{Burden, Clock, Debt, Encoder};
use super::solver::Literal;
use crate::check::zone::Constraint;
use crate::table::{Chain, Condition, Direction, Interval, Limit};

/// A unit that does not read its own event.
struct Strict<'a> {
    direction: Direction,
    negated: bool,
    /// The literals that demand the operands, in the unit's polarity.
    stay: Literal,
    steps: &'a [Literal],
    interval: Interval,
}

impl Encoder<'_> {
    /// Makes sure of a component, or of its negation, wherever it is `demanded`.
    pub(super) fn unit(&mut self, condition: Condition, chain: Chain, demanded: Literal) {
        let (negated, direction) = (condition.negated, chain.direction());
        let steps: Vec<_> = (chain.steps().map(|it| self.demand(it.negate_if(negated)))).collect();
        let whole = Strict {
            direction,
            negated,
            stay: self.demand(chain.stay().negate_if(negated)),
            steps: &steps,
            interval: chain.guard(),
        };
        let first_burden = self.encoding.burdens.len();
        match chain.starred() {
            true => self.starred(&whole, demanded),
            false => self.strict(&whole, demanded),
        }
        if direction == Direction::Future && steps.len() == 1 && chain.guard().is_any() {
            let after = self.encoding.burdens[first_burden].after;
            self.plain_burdens[condition.node.index()][usize::from(negated)] = Some(after);
        }
    }

    /// A starred unit takes its nearest step at its own event and the others strictly, or else
    /// waits through its own event and takes them all strictly.
    fn starred(&mut self, whole: &Strict, demanded: Literal) {
        let split = match whole.direction {
            Direction::Future => whole.steps.split_first(),
            Direction::Past => whole.steps.split_last(),
        };
        let (&nearest, steps) = split.expect("a component has a step");
        let waits = self.variable();
        self.strict(whole, waits);
        // `false` for a positive unit, and `true` for a negated one.
        let never = Literal::FALSE.negate_if(whole.negated);
        let rest = match steps {
            [] if whole.interval.includes_zero() => !never,
            [] => never,
            _ => {
                let rest = self.variable();
                self.strict(&Strict { steps, ..*whole }, rest);
                rest
            }
        };
        if whole.negated {
            self.clause(&[!demanded, nearest, rest]);
            self.clause(&[!demanded, whole.stay, waits]);
        } else {
            for now in [nearest, rest] {
                self.clause(&[!demanded, now, whole.stay]);
                self.clause(&[!demanded, now, waits]);
            }
        }
    }

    fn strict(&mut self, unit: &Strict, demanded: Literal) {
        match (unit.direction, unit.negated) {
            (Direction::Future, false) => self.obligation(unit, demanded),
            (Direction::Past, false) => self.memory(unit, demanded),
            // A future ban starts at a demand, and its last step must not come in its window.
            // A past ban starts at its first step, and a demand must not come in its window.
            (Direction::Future, true) => self.ban(unit, &[&[!demanded], unit.steps].concat()),
            (Direction::Past, true) => self.ban(unit, &[unit.steps, &[!demanded]].concat()),
        }
    }

    /// All open obligations at one step are met by one event.
    fn obligation(&mut self, unit: &Strict, demanded: Literal) {
        // One of these holds unless an obligation arrives at the step.
        let (mut no_arrival, mut source) = ([!demanded, Literal::FALSE], 0);
        for &step in unit.steps {
            let (open, after, carried) = (self.variable(), self.variable(), self.variable());
            self.encoding.burdens.push(Burden {
                before: open,
                after,
                initial: false,
                released: Some(!carried),
            });
            self.encoding.debts.push(Debt {
                owed: Literal::TRUE,
                paid: !carried,
            });
            self.clause(&[no_arrival[0], no_arrival[1], after]);
            self.clause(&[!carried, after]);
            self.clause(&[!carried, unit.stay]);
            self.clause(&[!open, carried, step]);
            if let Some(high) = unit.interval.high {
                source = self.clock(carried, source);
                self.encoding
                    .guards
                    .push((open, Constraint::below(source, high)));
            }
            if !unit.interval.includes_zero() {
                let newest = self.clock(!demanded, 0);
                let ripe = self.guard(Constraint::above(newest, unit.interval.low));
                self.clause(&[!open, carried, ripe]);
            }
            no_arrival = [!open, carried];
        }
    }

    /// A positive past unit remembers one instance at each step. Its burden is to have none.
    fn memory(&mut self, unit: &Strict, demanded: Literal) {
        let (mut lacks_earlier, mut clock) = (Literal::FALSE, 0);
        for &step in unit.steps {
            let (lacks, has_after, renewed) = (self.variable(), self.variable(), self.variable());
            self.encoding.burdens.push(Burden {
                before: lacks,
                after: !has_after,
                initial: true,
                released: None,
            });
            self.clause(&[!renewed, step]);
            self.clause(&[!renewed, !lacks_earlier]);
            self.clause(&[!has_after, renewed, !lacks]);
            self.clause(&[!has_after, renewed, unit.stay]);
            if !unit.interval.is_any() {
                clock = self.clock(!renewed, clock);
            }
            if unit.interval.high.is_some() {
                self.encoding.debts.push(Debt {
                    owed: demanded,
                    paid: renewed,
                });
            }
            lacks_earlier = lacks;
        }
        self.clause(&[!demanded, !lacks_earlier]);
        let Interval { low, high } = unit.interval;
        let ripe = (!unit.interval.includes_zero()).then(|| Constraint::above(clock, low));
        let guards = ripe
            .into_iter()
            .chain(high.map(|it| Constraint::below(clock, it)));
        self.encoding.guards.extend(guards.map(|it| (demanded, it)));
    }

    /// A negated unit: no instance may get past all of `refusals`, each at a later event than the
    /// one before. One window covers those of all instances.
    fn ban(&mut self, unit: &Strict, refusals: &[Literal]) {
        let flipped = |limit: Limit| Limit {
            open: !limit.open,
            ..limit
        };
        // This holds unless an instance arrives at the step.
        let (mut no_arrival, mut newest) = (refusals[0], 0);
        for (at, &refusal) in refusals.iter().enumerate().skip(1) {
            let active = self.variable();
            // A past ban is tried as in force, since to lift it is to demand its operands.
            let after = self.variable().negate_if(unit.direction == Direction::Past);
            self.encoding.burdens.push(Burden {
                before: active,
                after,
                initial: false,
                released: None,
            });
            self.clause(&[no_arrival, after]);
            let mut expired = Literal::FALSE;
            if let Some(high) = unit.interval.high {
                newest = self.clock(no_arrival, newest);
                expired = self.guard(Constraint::above(newest, flipped(high)));
            }
            self.clause(&[!active, unit.stay, expired, after]);
            let mut early = Literal::FALSE;
            if !unit.interval.includes_zero() {
                let released = !self.variable();
                self.clause(&[!released, !active, unit.stay, expired]);
                let oldest = self.clock(!released, 0);
                early = self.guard(Constraint::below(oldest, flipped(unit.interval.low)));
                self.encoding.debts.push(Debt {
                    owed: early,
                    paid: released,
                });
            }
            no_arrival = match at + 1 == refusals.len() {
                true => Literal::TRUE,
                false => self.variable(),
            };
            self.clause(&[!no_arrival, !active, refusal, expired, early]);
        }
    }

    fn clock(&mut self, kept: Literal, source: usize) -> usize {
        self.encoding.clocks.push(Clock { kept, source });
        self.encoding.clocks.len()
    }

    fn guard(&mut self, constraint: Constraint) -> Literal {
        let literal = self.variable();
        self.encoding.guards.push((literal, constraint));
        literal
    }
}
