//! Builds tables in which equal subformulas are one node and no gate reads a constant.

use crate::data::Signals;
use crate::table::{
    Atom, AtomId, Automata, Component, ComponentId, Condition, Conjunct, Direction, EdgeId,
    Interval, Node, chain_edges,
};
use std::collections::HashMap;

/// What makes a component the same as another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub direction: Direction,
    pub starred: bool,
    pub stay: Condition,
    /// In the order of time.
    pub steps: Vec<Condition>,
    pub guard: Interval,
}

pub(crate) struct Circuit {
    automata: Automata,
    atoms: HashMap<Atom<String>, Condition>,
    gates: HashMap<Node, Condition>,
    components: HashMap<Shape, Condition>,
}

impl Circuit {
    pub fn new<'a>(atoms: impl IntoIterator<Item = &'a Atom<String>>) -> Self {
        let automata = Automata {
            atoms: Vec::new(),
            nodes: vec![Node::True],
            components: Vec::new(),
            edges: Vec::new(),
            conjuncts: Vec::new(),
            signals: Signals::default(),
        };
        let mut circuit = Self {
            automata,
            atoms: HashMap::new(),
            gates: HashMap::new(),
            components: HashMap::new(),
        };
        for atom in atoms {
            if !circuit.atoms.contains_key(atom) {
                let node = circuit.node(Node::Atom(AtomId(circuit.atoms.len() as u32)));
                circuit.atoms.insert(atom.clone(), node);
                circuit.automata.atoms.push(atom.clone());
            }
        }
        circuit
    }

    pub fn finish(self, conjuncts: Vec<Conjunct<String>>, signals: &Signals) -> Automata {
        Automata {
            conjuncts,
            signals: signals.clone(),
            ..self.automata
        }
    }

    pub fn atom(&self, atom: &Atom<String>) -> Condition {
        self.atoms[atom]
    }

    pub fn and(&mut self, left: Condition, right: Condition) -> Condition {
        left.and_folded(right)
            .unwrap_or_else(|| self.node(Node::And(left.min(right), left.max(right))))
    }

    /// A balanced conjunction, so that a long one is not deep.
    pub fn all(&mut self, conditions: &[Condition]) -> Condition {
        match *conditions {
            [] => Condition::TRUE,
            [only] => only,
            _ => {
                let (left, right) = conditions.split_at(conditions.len() / 2);
                let (left, right) = (self.all(left), self.all(right));
                self.and(left, right)
            }
        }
    }

    pub fn component(&mut self, shape: Shape) -> Condition {
        if let Some(known) = folded(&shape).or_else(|| self.components.get(&shape).copied()) {
            return known;
        }
        let edges = chain_edges(shape.direction, shape.stay, &shape.steps, shape.guard);
        let id = ComponentId(self.automata.components.len() as u32);
        self.automata.components.push(Component {
            direction: shape.direction,
            starred: shape.starred,
            first_edge: EdgeId(self.automata.edges.len() as u32),
            edge_count: edges.len() as u32,
        });
        self.automata.edges.extend(edges);
        let node = self.node(Node::Component(id));
        self.components.insert(shape, node);
        node
    }

    fn node(&mut self, node: Node) -> Condition {
        let nodes = &mut self.automata.nodes;
        *self.gates.entry(node).or_insert_with(|| {
            nodes.push(node);
            Condition::holds(nodes.len() as u32 - 1)
        })
    }
}

/// What a component amounts to when it needs no automaton. A strict `F true` does need one: it
/// says that another event comes.
fn folded(shape: &Shape) -> Option<Condition> {
    let own_event = shape.guard.includes_zero();
    match shape.steps[..] {
        _ if shape.guard.is_empty() || shape.steps.contains(&Condition::FALSE) => {
            Some(Condition::FALSE)
        }
        [step] if shape.starred && shape.stay == Condition::FALSE => {
            Some(if own_event { step } else { Condition::FALSE })
        }
        [Condition::TRUE] if shape.starred && own_event => Some(Condition::TRUE),
        _ => None,
    }
}
