//! Translates formulas to component timed automata: one for each distinct temporal subformula,
//! after constants are folded and duals written as negations.
//!
//! Take `G(req -> F[<=5] ack)`. Its outer `G` is starred by now, since the first event counts.
//! The atoms come first, and then each subformula after its operands:
//!
//! | Node | Is | Comes from |
//! |---|---|---|
//! | 0 | true | |
//! | 1, 2 | atoms | `req`, `ack` |
//! | 3 | a component that waits for node 2, for at most 5 | `F[<=5] ack` is `true U[<=5] ack` |
//! | 4 | node 1 and not node 3 | `a -> b` is `!(a && !b)` |
//! | 5 | a starred component that waits for node 4 | `G* a` is `!F* !a` |
//!
//! The one conjunct is "not node 5": no request goes unanswered. A negation is a flag on a
//! [`Condition`], never a node. `circuit` gives equal subformulas one node and folds constants, and
//! `prune` drops what that leaves unread.

mod circuit;
mod prune;

use crate::syntax::{Formula, Requirement, Temporal};
use crate::table::{Automata, Condition, Conjunct, Direction, Interval, Limit};
pub(crate) use circuit::{Circuit, Shape};

/// The automata of a formula, with a conjunct for each operand of its outer conjunction.
pub fn translate(formula: &Formula) -> Automata {
    Requirement::from(formula).translate()
}

impl Requirement {
    /// The automata. Atoms are numbered in reading order, and stay even if nothing reads them.
    pub fn translate(&self) -> Automata {
        let mut circuit = Circuit::new(self.conjuncts.iter().flat_map(|(_, it)| it.atoms()));
        let conjunct = |(name, formula): &(String, Formula)| Conjunct {
            name: name.clone(),
            condition: circuit.formula(formula),
        };
        let conjuncts = self.conjuncts.iter().map(conjunct).collect();
        circuit.finish(conjuncts, &self.signals).pruned()
    }
}

impl Circuit {
    /// The condition that holds where the formula does. Its atoms must be among the circuit's.
    pub fn formula(&mut self, formula: &Formula) -> Condition {
        let mut operands = Vec::new();
        for operand in formula.operands() {
            operands.push(self.formula(operand));
        }
        match formula {
            Formula::Constant(value) => Condition::FALSE.negate_if(*value),
            Formula::Atom(atom) => self.atom(atom),
            Formula::Not(_) => !operands[0],
            Formula::And(_) => self.all(&operands),
            Formula::Or(_) => !self.all(&negated(&operands, true)),
            Formula::Implies(..) => !self.and(operands[0], !operands[1]),
            Formula::Iff(..) => {
                let only_left = self.and(operands[0], !operands[1]);
                let only_right = self.and(!operands[0], operands[1]);
                self.and(!only_left, !only_right)
            }
            Formula::Temporal(temporal) => {
                let dual = temporal.operator.is_dual();
                self.temporal(temporal, negated(&operands, dual))
                    .negate_if(dual)
            }
        }
    }

    /// `U`, `S`, `Fn` or `On`, whichever the operator derives from.
    fn temporal(&mut self, temporal: &Temporal, mut steps: Vec<Condition>) -> Condition {
        let Temporal {
            operator,
            starred,
            interval: guard,
            ..
        } = *temporal;
        let direction = operator.direction();
        let stay = match operator.is_infix() {
            true => steps.remove(0),
            false => Condition::TRUE.negate_if(operator.is_adjacent()),
        };
        if direction == Direction::Past {
            steps.reverse();
        }
        if steps.len() == 1 || guard.includes_zero() {
            return self.component(Shape {
                direction,
                starred,
                stay,
                steps,
                guard,
            });
        }
        // `Fn(0, u]` skips the rest of this instant. That is `Fn[0, u]` at the instant's last
        // event, which implies it at the others, so it is `G*[=0] Fn[0, u]`.
        let guard = Interval {
            low: Limit::closed(0),
            ..guard
        };
        let closed = self.component(Shape {
            direction,
            starred: false,
            stay,
            steps,
            guard,
        });
        let guard = Interval::closed(0, 0);
        !self.component(Shape {
            direction,
            starred: true,
            stay,
            steps: vec![!closed],
            guard,
        })
    }
}

fn negated(conditions: &[Condition], negate: bool) -> Vec<Condition> {
    conditions
        .iter()
        .map(|condition| condition.negate_if(negate))
        .collect()
}
