//! What is known of the circuit's nodes at one event.
//!
//! A node has a value when that was demanded of it, or follows from its operands. Gates pass
//! values on in both directions at once, so that conflicts show before the next choice. A gate
//! that must fail, and has no failing operand yet, is the only thing left to decide.

use crate::check::theory::Theory;
use crate::rules::{Attempt, Blocked, Units};
use crate::table::{AtomId, Automata, Condition, Node, NodeId};

/// The wiring, with the wires that lead upwards.
#[derive(Clone, Debug)]
pub(super) struct Wiring {
    pub nodes: Vec<Node>,
    /// Whether a component lies at or below each node.
    temporal: Vec<bool>,
    /// The gates that read each node.
    readers: Vec<Vec<NodeId>>,
    /// What else holds when each node does not.
    implied: Vec<Option<Condition>>,
    theory: Theory,
}

impl Wiring {
    pub fn new(automata: &Automata, units: &Units) -> Self {
        let count = automata.nodes.len();
        let mut wiring = Self {
            nodes: automata.nodes.clone(),
            temporal: Vec::new(),
            readers: vec![Vec::new(); count],
            implied: vec![None; count],
            theory: Theory::new(automata),
        };
        for (id, &node) in (0..).map(NodeId).zip(&automata.nodes) {
            let mut temporal = matches!(node, Node::Component(_));
            if let Node::And(left, right) = node {
                for operand in [left, right] {
                    temporal |= wiring.is_temporal(operand);
                    wiring.readers[operand.node.index()].push(id);
                }
            }
            wiring.temporal.push(temporal);
        }
        for (_, unit) in units.iter().filter(|(_, it)| it.condition.negated) {
            wiring.implied[unit.condition.node.index()] = unit.implied();
        }
        wiring
    }

    pub fn is_temporal(&self, condition: Condition) -> bool {
        self.temporal[condition.node.index()]
    }

    /// Whether the atom can take either value, whatever the others are.
    pub fn is_independent(&self, atom: AtomId) -> bool {
        self.theory.is_independent(atom)
    }
}

/// The condition that an atom holds.
pub(super) fn atom_holds(atom: AtomId) -> Condition {
    Condition::holds(atom.0 + 1)
}

#[derive(Clone, Copy, Debug, Default)]
struct Cell {
    value: Option<bool>,
    /// By polarity: the unit has no way to make that hold now.
    impossible: [bool; 2],
    /// The value came for free, and needs no answer from a unit.
    given: bool,
}

/// A partial valuation of the nodes.
#[derive(Clone, Debug, Default)]
pub(super) struct Valuation {
    cells: Vec<Cell>,
    pending: Vec<Condition>,
    /// A model gives all atoms their values, and its word counts over that of any declaration.
    pub atoms_are_given: bool,
}

impl Valuation {
    pub fn new(wiring: &Wiring) -> Self {
        Self {
            cells: vec![Cell::default(); wiring.nodes.len()],
            pending: Vec::new(),
            atoms_are_given: false,
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.cells.clone_from(&other.cells);
    }

    pub fn value(&self, condition: Condition) -> Option<bool> {
        let value = self.cells[condition.node.index()].value;
        value.map(|it| it != condition.negated)
    }

    /// Whether a unit has to answer for the condition.
    pub fn is_demanded(&self, condition: Condition) -> bool {
        self.value(condition) == Some(true) && !self.cells[condition.node.index()].given
    }

    pub fn is_impossible(&self, condition: Condition) -> bool {
        self.cells[condition.node.index()].impossible[usize::from(condition.negated)]
    }

    pub fn rule_out(&mut self, condition: Condition) {
        self.cells[condition.node.index()].impossible[usize::from(condition.negated)] = true;
    }

    /// Records that a component is known to be so.
    pub fn give(&mut self, wiring: &Wiring, condition: Condition) -> Attempt {
        self.cells[condition.node.index()].given = true;
        self.assign(wiring, condition)
    }

    /// Makes the condition hold, with all that follows.
    pub fn assign(&mut self, wiring: &Wiring, condition: Condition) -> Attempt {
        self.pending.clear();
        self.pending.push(condition);
        while let Some(condition) = self.pending.pop() {
            match self.value(condition) {
                Some(true) => continue,
                None if !self.is_impossible(condition) => {}
                _ => return Err(Blocked),
            }
            let at = condition.node.index();
            self.cells[at].value = Some(!condition.negated);
            match wiring.nodes[at] {
                Node::Atom(atom) => self.check_theory(wiring, atom)?,
                Node::And(..) => self.propagate(wiring, condition.node),
                _ if condition.negated => self.pending.extend(wiring.implied[at]),
                _ => {}
            }
            for &gate in &wiring.readers[at] {
                self.propagate(wiring, gate);
            }
        }
        Ok(())
    }

    /// The operands of a gate that must fail, if it is still open which of them does.
    pub fn open_gate(&self, wiring: &Wiring, node: NodeId) -> Option<[Condition; 2]> {
        let Node::And(left, right) = wiring.nodes[node.index()] else {
            return None;
        };
        let open = self.cells[node.index()].value == Some(false)
            && self.value(left) != Some(false)
            && self.value(right) != Some(false);
        open.then_some([left, right])
    }

    /// Whether the gate must fail, and propagation alone shows that neither operand can.
    pub fn refutes(&self, wiring: &Wiring, gate: NodeId) -> bool {
        let cannot_fail = |operand: Condition| self.clone().assign(wiring, !operand).is_err();
        (self.open_gate(wiring, gate)).is_some_and(|it| it.into_iter().all(cannot_fail))
    }

    fn propagate(&mut self, wiring: &Wiring, gate: NodeId) {
        let Node::And(left, right) = wiring.nodes[gate.index()] else {
            return;
        };
        let gate = Condition::holds(gate.0);
        match (self.value(gate), self.value(left), self.value(right)) {
            (Some(true), Some(true), Some(true)) => {}
            (Some(true), ..) => self.pending.extend([left, right]),
            (None, Some(true), Some(true)) => self.pending.push(gate),
            (None, Some(false), _) | (None, _, Some(false)) => self.pending.push(!gate),
            (Some(false), Some(true), None | Some(true)) => self.pending.push(!right),
            (Some(false), None, Some(true)) => self.pending.push(!left),
            _ => {}
        }
    }

    fn check_theory(&self, wiring: &Wiring, atom: AtomId) -> Attempt {
        if self.atoms_are_given {
            return Ok(());
        }
        let conflict = wiring
            .theory
            .conflict(atom, |id| self.value(atom_holds(id)));
        conflict.map_or(Ok(()), |_| Err(Blocked))
    }
}
