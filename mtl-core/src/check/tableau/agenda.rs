//! What all moves out of a location have in common: the nodes that matter, and the values that
//! need no choice.

use super::conditions::Conditions;
use super::valuation::{Valuation, atom_holds};
use super::{Location, Tableau};
use crate::rules::{Approximation, Attempt, Instance, UnitId};
use crate::table::{AtomId, Condition, Node, NodeId};

/// How often the search for atoms that need no choice is repeated on its own findings.
const PURE_ROUNDS: usize = 4;

pub(super) struct Agenda<'a> {
    pub tableau: &'a Tableau,
    pub instances: Vec<(UnitId, Instance)>,
    /// What may be demanded at this event or later.
    wanted: Conditions,
    /// The wanted or busy nodes with a component at or below them, last first.
    pub temporal: Vec<NodeId>,
    /// The other wanted gates, last first.
    pub gates: Vec<NodeId>,
    /// The wanted atoms, unless they come with a value.
    pub free_atoms: Vec<AtomId>,
    /// What is demanded whatever the choices.
    pub forced: Vec<Condition>,
}

impl<'a> Agenda<'a> {
    pub fn new(tableau: &'a Tableau, location: &Location) -> Self {
        let mut agenda = Self {
            tableau,
            instances: location.instances().collect(),
            wanted: Conditions::new(tableau.size()),
            temporal: Vec::new(),
            gates: Vec::new(),
            free_atoms: Vec::new(),
            forced: Vec::new(),
        };
        if location.first {
            agenda.forced.clone_from(&tableau.roots);
        }
        agenda.find_wanted();
        agenda
    }

    /// What holds before any choice.
    pub fn base(&mut self, letter: Option<&[bool]>) -> Attempt<Valuation> {
        let wiring = &self.tableau.wiring;
        let mut base = Valuation::new(wiring);
        base.assign(wiring, Condition::TRUE)?;
        if let Some(letter) = letter {
            self.free_atoms.clear();
            base.atoms_are_given = true;
            for (atom, &holds) in (0..).map(AtomId).zip(letter) {
                base.assign(wiring, atom_holds(atom).negate_if(!holds))?;
            }
        }
        self.consult_units(&mut base)?;
        for &condition in &self.forced {
            base.assign(wiring, condition)?;
        }
        for _ in 0..PURE_ROUNDS {
            if self.free_atoms.is_empty() || !self.assign_pure_atoms(&mut base)? {
                break;
            }
        }
        Ok(base)
    }

    fn held(&self, unit: UnitId) -> impl Iterator<Item = Instance> {
        let from = self.instances.partition_point(|(id, _)| *id < unit);
        let held = self.instances[from..].iter();
        held.map_while(move |&(id, instance)| (id == unit).then_some(instance))
    }

    fn find_wanted(&mut self) {
        let Tableau { wiring, units, .. } = self.tableau;
        self.wanted.extend(self.forced.iter().copied());
        for (at, &node) in wiring.nodes.iter().enumerate().rev() {
            let id = NodeId(at as u32);
            let mut matters = self.wanted.mentions(id);
            for unit in self.tableau.units_of(id) {
                if self.wanted.contains(units[unit].condition) || self.held(unit).next().is_some() {
                    self.wanted.extend(units[unit].operands());
                    matters = true;
                }
            }
            if let Node::And(left, right) = node {
                self.wanted.pass_through(id, [left, right]);
            }
            match node {
                _ if !matters => {}
                Node::True => {}
                Node::Atom(atom) => self.free_atoms.push(atom),
                _ if wiring.is_temporal(Condition::holds(id.0)) => self.temporal.push(id),
                _ => self.gates.push(id),
            }
        }
    }

    /// Asks each unit what its instances settle.
    fn consult_units(&mut self, base: &mut Valuation) -> Attempt {
        let tableau = self.tableau;
        let forgetful = (tableau.cap).is_some_and(|it| it.approximation == Approximation::Over);
        for id in self.temporal.iter().flat_map(|&it| tableau.units_of(it)) {
            let (unit, held) = (&tableau.units[id], self.held(id).collect::<Vec<_>>());
            self.forced.extend(unit.forced(&held));
            match unit.known_answer(&held) {
                // Such a unit has not kept up with the trace, or not with all of it.
                _ if !self.wanted.contains(unit.condition) => {}
                Some(true) if forgetful && unit.can_be_capped() => {}
                Some(true) => base.give(&tableau.wiring, unit.condition)?,
                Some(false) => base.rule_out(unit.condition),
                None => {}
            }
        }
        Ok(())
    }

    /// Gives its value to each atom of which only one can be demanded at this event. That spoils
    /// no move, as no later event reads the atom but through a unit's demands.
    fn assign_pure_atoms(&self, base: &mut Valuation) -> Attempt<bool> {
        let wiring = &self.tableau.wiring;
        let (wanted_now, mut any) = (self.wanted_now(base), false);
        for &atom in &self.free_atoms {
            let holds = atom_holds(atom);
            let pure = wanted_now.contains(holds) != wanted_now.contains(!holds);
            if pure && base.value(holds).is_none() && wiring.is_independent(atom) {
                base.assign(wiring, holds.negate_if(wanted_now.contains(!holds)))?;
                any = true;
            }
        }
        Ok(any)
    }

    /// What may yet be demanded at this event.
    fn wanted_now(&self, base: &Valuation) -> Conditions {
        let Tableau { wiring, units, .. } = self.tableau;
        let mut now = Conditions::new(self.tableau.size());
        for &node in self.temporal.iter().chain(&self.gates) {
            if let Some(operands) = base.open_gate(wiring, node) {
                now.extend(operands.map(|it| !it));
            }
            if let Node::And(left, right) = wiring.nodes[node.index()] {
                if base.value(Condition::holds(node.0)).is_none() {
                    now.pass_through(node, [left, right]);
                }
            }
            for id in self.tableau.units_of(node) {
                let unit = &units[id];
                let may_start =
                    (base.value(unit.condition)).unwrap_or(now.contains(unit.condition));
                let reads = match unit.is_future() {
                    true => self.held(id).next().is_some() || (unit.starred && may_start),
                    false => self.wanted.contains(unit.condition),
                };
                if reads {
                    now.extend(unit.operands());
                }
            }
        }
        now
    }
}
