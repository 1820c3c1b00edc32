//! The tables' circuit, extended by the plan's own gates, with what each node needs to know of
//! the future.

use crate::table::{Atom, Automata, Chain, ComponentId, Condition, Direction, Node, NodeId};
use std::collections::{BTreeSet, HashMap};

/// The future components that a node depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Futures {
    None,
    One(ComponentId),
    Many,
}

#[derive(Clone, Copy)]
struct Slot {
    node: Node,
    futures: Futures,
    /// The sum of the nested upper bounds.
    horizon: Option<u128>,
}

pub(super) struct Circuit<'a> {
    pub automata: &'a Automata,
    slots: Vec<Slot>,
    gates: HashMap<Node, Condition>,
}

impl<'a> Circuit<'a> {
    pub fn new(automata: &'a Automata) -> Self {
        let mut circuit = Self {
            automata,
            slots: Vec::new(),
            gates: HashMap::new(),
        };
        for &node in &automata.nodes {
            circuit.push(node);
        }
        circuit
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn chain(&self, component: ComponentId) -> Chain<'a> {
        self.automata.chain(component)
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.slots[id.index()].node
    }

    /// The proposition that a node is, if it is one.
    pub fn atom(&self, id: NodeId) -> Option<&'a Atom<String>> {
        match self.node(id) {
            Node::Atom(atom) => Some(&self.automata.atoms[atom.index()]),
            _ => None,
        }
    }

    pub fn futures(&self, condition: Condition) -> Futures {
        self.slots[condition.node.index()].futures
    }

    /// Whether its value is known as soon as its event comes.
    pub fn is_immediate(&self, condition: Condition) -> bool {
        self.futures(condition) == Futures::None
    }

    /// How many ticks after its event the value is known at the latest.
    pub fn horizon(&self, condition: Condition) -> Option<u128> {
        self.slots[condition.node.index()].horizon
    }

    /// The future component that the condition reads directly, if it reads one.
    pub fn future(&self, condition: Condition) -> Option<ComponentId> {
        match self.node(condition.node) {
            Node::Component(id) if self.chain(id).direction() == Direction::Future => Some(id),
            _ => None,
        }
    }

    pub fn and(&mut self, left: Condition, right: Condition) -> Condition {
        let node = Node::And(left.min(right), left.max(right));
        let known = left
            .and_folded(right)
            .or_else(|| self.gates.get(&node).copied());
        known.unwrap_or_else(|| self.push(node))
    }

    /// A slot for a value that only one pipeline computes and reads.
    pub fn spare(&mut self) -> Condition {
        let spare = self.push(Node::True);
        self.slots[spare.node.index()].futures = Futures::Many;
        spare
    }

    /// The nodes below `roots` for which `within` holds, operands first.
    pub fn cone(
        &self,
        roots: impl IntoIterator<Item = Condition>,
        within: impl Fn(Condition) -> bool,
    ) -> BTreeSet<NodeId> {
        let mut cone = BTreeSet::new();
        let mut waiting = Vec::from_iter(roots);
        while let Some(next) = waiting.pop() {
            if within(next) && cone.insert(next.node) {
                waiting.extend(self.automata.operands(self.node(next.node)));
            }
        }
        cone
    }

    fn push(&mut self, node: Node) -> Condition {
        let (mut futures, mut horizon) = (Futures::None, Some(0));
        for operand in self.automata.operands(node) {
            futures = joined(futures, self.futures(operand));
            horizon = horizon.zip(self.horizon(operand)).map(|(a, b)| a.max(b));
        }
        match node {
            Node::Component(id) if self.chain(id).direction() == Direction::Future => {
                futures = joined(futures, Futures::One(id));
                let high = self.chain(id).guard().high;
                horizon = horizon
                    .zip(high)
                    .map(|(below, high)| below + u128::from(high.bound));
            }
            _ => {}
        }
        let condition = Condition::holds(self.slots.len() as u32);
        self.slots.push(Slot {
            node,
            futures,
            horizon,
        });
        self.gates.insert(node, condition);
        condition
    }
}

fn joined(left: Futures, right: Futures) -> Futures {
    match (left, right) {
        (Futures::None, only) | (only, Futures::None) => only,
        _ if left == right => left,
        _ => Futures::Many,
    }
}
