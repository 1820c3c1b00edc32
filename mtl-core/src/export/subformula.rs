//! Reads a condition of the tables back as a formula, for messages and comments.

use crate::syntax::{Formula, Operator};
use crate::table::{Automata, Chain, Condition, Direction, Node};

/// How many nodes are shown. Shared nodes can make the whole text exponentially long.
const MAX_NODES: usize = 40;

/// The text of a conjunction.
pub(super) fn text(automata: &Automata, conditions: &[Condition]) -> String {
    let mut reader = Reader {
        automata,
        nodes_left: MAX_NODES,
    };
    let shown = conditions.iter().take(MAX_NODES + 1);
    let mut operands: Vec<_> = shown.map(|&it| reader.formula(it)).collect();
    let formula = match operands.len() {
        0 => Formula::Constant(true),
        1 => operands.remove(0),
        _ => Formula::And(operands),
    };
    formula.to_string().replace("\"…\"", "…")
}

struct Reader<'a> {
    automata: &'a Automata,
    nodes_left: usize,
}

impl Reader<'_> {
    fn formula(&mut self, condition: Condition) -> Formula {
        let Some(left) = self.nodes_left.checked_sub(1) else {
            return Formula::name("…");
        };
        self.nodes_left = left;
        let negated = condition.negated;
        match self.automata.node(condition) {
            Node::True => Formula::Constant(!negated),
            Node::Atom(id) => {
                let atom = Formula::Atom(self.automata.atoms[id.index()].clone());
                if negated { !atom } else { atom }
            }
            Node::And(left, right) => {
                let mut operands = Vec::new();
                for operand in [left, right] {
                    match (self.formula(operand.negate_if(negated)), negated) {
                        (Formula::And(more), false) | (Formula::Or(more), true) => {
                            operands.extend(more);
                        }
                        (other, _) => operands.push(other),
                    }
                }
                match negated {
                    true => Formula::Or(operands),
                    false => Formula::And(operands),
                }
            }
            Node::Component(id) => self.temporal(self.automata.chain(id), negated),
        }
    }

    fn temporal(&mut self, chain: Chain, negated: bool) -> Formula {
        use Operator::*;
        let past = chain.direction() == Direction::Past;
        let mut operands: Vec<_> = chain.steps().collect();
        if past {
            operands.reverse();
        }
        let operators = match chain.stay() {
            _ if operands.len() > 1 => [[EventuallyN, GloballyN], [OnceN, HistoricallyN]],
            Condition::TRUE => [[Eventually, Globally], [Once, Historically]],
            Condition::FALSE if !chain.starred() => {
                let operator = if past { Previous } else { Next };
                let operands = vec![self.formula(operands[0])];
                let formula = Formula::temporal(operator, false, chain.guard(), operands);
                return if negated { !formula } else { formula };
            }
            stay => {
                operands.insert(0, stay);
                [[Until, Release], [Since, Trigger]]
            }
        };
        let operator = operators[usize::from(past)][usize::from(negated)];
        let operands = operands.into_iter().take(MAX_NODES + 1);
        let operands = operands.map(|it| self.formula(it.negate_if(negated)));
        Formula::temporal(operator, chain.starred(), chain.guard(), operands.collect())
    }
}
