//! Reads a condition of the tables back as a formula, for messages and comments.

use super::{Formula, Operator};
use crate::table::{Atom, Automata, Chain, ComponentId, Condition, Direction, Node};

/// How many nodes are shown. Shared nodes can make the whole text exponentially long.
const MAX_NODES: usize = 40;

/// Gives the word that stands for a component.
type Naming<'a> = &'a dyn Fn(ComponentId) -> String;

impl Automata {
    /// The text of a conjunction, cut short if it is long.
    #[doc(hidden)]
    pub fn text_of(&self, conditions: &[Condition]) -> String {
        let mut reader = Reader::new(self, None);
        let shown = conditions.iter().take(MAX_NODES + 1);
        let mut operands: Vec<_> = shown.map(|&it| reader.formula(it)).collect();
        match operands.len() {
            1 => operands.remove(0).to_string(),
            _ => Formula::And(operands).to_string(),
        }
    }

    /// A condition, with a name in place of each component.
    #[doc(hidden)]
    pub fn list_condition(&self, condition: Condition, name: Naming) -> String {
        format!("{:#}", Reader::new(self, Some(name)).formula(condition))
    }

    /// A component as the operator that it runs, with a name in place of each component below it.
    #[doc(hidden)]
    pub fn list_component(&self, id: ComponentId, name: Naming) -> String {
        format!(
            "{:#}",
            Reader::new(self, Some(name)).temporal(self.chain(id), false)
        )
    }
}

struct Reader<'a> {
    automata: &'a Automata,
    nodes_left: usize,
    name: Option<Naming<'a>>,
}

impl<'a> Reader<'a> {
    fn new(automata: &'a Automata, name: Option<Naming<'a>>) -> Self {
        Self {
            automata,
            nodes_left: MAX_NODES,
            name,
        }
    }

    fn formula(&mut self, condition: Condition) -> Formula {
        let Some(left) = self.nodes_left.checked_sub(1) else {
            return Formula::Atom(Atom::placeholder("…"));
        };
        self.nodes_left = left;
        let negated = condition.negated;
        let signed = |atom| {
            if negated {
                !Formula::Atom(atom)
            } else {
                Formula::Atom(atom)
            }
        };
        match self.automata.node(condition) {
            Node::True => Formula::Constant(!negated),
            Node::Atom(id) => signed(self.automata.atoms[id.index()].clone()),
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
            Node::Component(id) => match self.name {
                Some(name) => signed(Atom::placeholder(&name(id))),
                None => self.temporal(self.automata.chain(id), negated),
            },
        }
    }

    fn temporal(&mut self, chain: Chain, negated: bool) -> Formula {
        let (direction, starred) = (chain.direction(), chain.starred());
        let operator = Operator::of_chain(direction, starred, chain.stay(), chain.length());
        let dual = operator.dual().filter(|_| negated);
        let mut operands: Vec<_> = chain.steps().collect();
        if direction == Direction::Past {
            operands.reverse();
        }
        if operator.is_infix() {
            operands.insert(0, chain.stay());
        }
        let operands = operands.into_iter().take(MAX_NODES + 1);
        let operands = operands.map(|it| self.formula(it.negate_if(dual.is_some())));
        let formula = Formula::temporal(
            dual.unwrap_or(operator),
            starred,
            chain.guard(),
            operands.collect(),
        );
        if negated && dual.is_none() {
            !formula
        } else {
            formula
        }
    }
}

impl Operator {
    /// The operator that a component with these parts runs.
    pub(crate) fn of_chain(
        direction: Direction,
        starred: bool,
        stay: Condition,
        steps: usize,
    ) -> Self {
        let [future, past] = match stay {
            _ if steps > 1 => [Self::EventuallyN, Self::OnceN],
            Condition::TRUE => [Self::Eventually, Self::Once],
            Condition::FALSE if !starred => [Self::Next, Self::Previous],
            _ => [Self::Until, Self::Since],
        };
        match direction {
            Direction::Future => future,
            Direction::Past => past,
        }
    }
}
