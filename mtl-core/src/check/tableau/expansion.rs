//! The moves out of one location, one at a time.
//!
//! A move visits the nodes from the last to the first. A node's readers all come later in the
//! tables, so by its turn every demand on it has been made.

use super::agenda::Agenda;
use super::conditions::Conditions;
use super::reading::Reading;
use super::valuation::{Valuation, atom_holds};
use super::{Choices, ClockFacts, Location, Move, StoredInstance, Tableau};
use crate::check::Words;
use crate::rules::{Attempt, Blocked, Instance, Trimmed, Turn, UnitId};
use crate::table::{AtomId, Node};

pub(crate) struct Expansion<'a> {
    agenda: Agenda<'a>,
    /// What holds before any choice, unless the location has no move.
    base: Option<Valuation>,
    /// A finite trace has done all that it was asked for, and should now come to rest. So past
    /// units first try to start nothing, which might trigger more. This only orders the moves.
    winding_down: bool,
    valuation: Valuation,
    before_gates: Valuation,
    needed: Conditions,
    wanted_later: Conditions,
    instances: Vec<Instance>,
}

impl<'a> Expansion<'a> {
    /// `letter` gives each atom's value. Without it, the moves choose values as they need them.
    pub fn new(tableau: &'a Tableau, location: &Location, letter: Option<&[bool]>) -> Self {
        let mut agenda = Agenda::new(tableau, location);
        Self {
            base: agenda.base(letter).ok(),
            agenda,
            winding_down: tableau.words == Words::Finite && !tableau.is_transient(location),
            valuation: Valuation::default(),
            before_gates: Valuation::default(),
            needed: Conditions::new(tableau.size()),
            wanted_later: Conditions::new(tableau.size()),
            instances: Vec::new(),
        }
    }

    /// Runs the next sequence of choices, which must not be exhausted.
    pub fn next(&mut self, choices: &mut Choices, facts: &mut impl ClockFacts) -> Attempt<Move> {
        let mut decisive = None;
        let result = self.run(choices, facts, &mut decisive);
        // Other ways to meet the propositional demands would give the same move.
        choices.backtrack(decisive.unwrap_or(choices.depth()));
        result
    }

    /// About how much work it took to make.
    pub fn first_work(&self) -> usize {
        10 * self.agenda.tableau.size()
    }

    /// About how much work a call of [`next`](Self::next) is.
    pub fn work(&self) -> usize {
        let agenda = &self.agenda;
        20 + 6 * agenda.temporal.len() + 2 * agenda.gates.len() + agenda.tableau.size() / 8
    }

    fn run(
        &mut self,
        choices: &mut Choices,
        facts: &mut impl ClockFacts,
        decisive: &mut Option<usize>,
    ) -> Attempt<Move> {
        let (agenda, tableau) = (&self.agenda, self.agenda.tableau);
        self.valuation.copy_from(self.base.as_ref().ok_or(Blocked)?);
        self.wanted_later.clear();
        self.needed.clear();
        self.needed.extend(agenda.forced.iter().copied());
        facts.restart();
        let mut event = Reading {
            wiring: &tableau.wiring,
            valuation: &mut self.valuation,
            choices,
            facts,
            guards: Vec::new(),
            met: false,
            reluctant: false,
            needed: &mut self.needed,
            concessions: Vec::new(),
        };
        let mut found = Move::default();
        let mut before = agenda.instances.iter().peekable();
        for &node in &agenda.temporal {
            if let Node::And(left, right) = tableau.wiring.nodes[node.index()] {
                event.decide(node)?;
                self.wanted_later.pass_through(node, [left, right]);
            }
            for id in tableau.units_of(node) {
                let (unit, instances) = (&tableau.units[id], &mut self.instances);
                let held = std::iter::from_fn(|| before.next_if(|(owner, _)| *owner == id));
                instances.clear();
                instances.extend(held.map(|&(_, instance)| instance));
                let turn = Turn {
                    demanded: event.valuation.is_demanded(unit.condition),
                    needed_later: self.wanted_later.contains(unit.condition),
                };
                event.reluctant = self.winding_down && !unit.is_future() && !unit.condition.negated;
                unit.step(instances, turn, &mut event)?;
                found
                    .met
                    .extend(std::mem::take(&mut event.met).then_some(id));
                if let Some(how) = tableau.cap.and_then(|it| it.trim(unit, instances)) {
                    found.trimmed = Some((id, how));
                    if how == Trimmed::Refused {
                        found.guards = event.guards;
                        return Ok(found);
                    }
                }
                if turn.needed_later || !instances.is_empty() {
                    self.wanted_later.extend(unit.operands());
                }
                instances.iter().for_each(|&it| found.hold(id, it));
            }
        }
        let depth = event.choices.depth();
        let made_on_the_way = event.concessions.len();
        self.before_gates.copy_from(event.valuation);
        if let Some(&gate) = agenda.gates.iter().find(|&&it| event.decide(it).is_err()) {
            // If it fails on its own, the other gates' choices are not worth trying.
            let hopeless = self.before_gates.refutes(&tableau.wiring, gate);
            *decisive = hopeless.then_some(depth);
            return Err(Blocked);
        }
        *decisive = Some(depth);
        event.concessions.truncate(made_on_the_way);
        if event.conceded_in_vain(agenda.temporal.iter().chain(&agenda.gates).copied()) {
            return Err(Blocked);
        }
        let value = |&atom: &AtomId| Some((atom, event.valuation.value(atom_holds(atom))?));
        found.atoms = agenda.free_atoms.iter().filter_map(value).collect();
        found.guards = event.guards;
        Ok(found)
    }
}

impl Move {
    fn hold(&mut self, unit: UnitId, instance: Instance) {
        let Instance { stage, clocks, .. } = instance;
        self.target.held.push(StoredInstance {
            unit,
            stage,
            clocks,
        });
        (self.sources).extend(&[instance.oldest, instance.newest][..clocks.into()]);
    }
}
