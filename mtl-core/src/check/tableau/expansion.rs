//! The moves out of one location, one at a time.
//!
//! A move visits the nodes from the last to the first. A node's readers all come later in the
//! tables, so by its turn every demand on it has been made.

use super::valuation::{Circuit, Valuation, atom_holds};
use super::{Choices, ClockFacts, Held, Location, Move, Tableau};
use crate::check::rules::{
    Approximation, Attempt, Blocked, ClockId, Event, Guard, Instance, Turn, Unit, UnitId,
};
use crate::table::{AtomId, Condition, Node, NodeId};

/// A set of conditions.
#[derive(Clone, Debug)]
struct Conditions(Vec<[bool; 2]>);

impl Conditions {
    fn contains(&self, condition: Condition) -> bool {
        self.0[condition.node.index()][usize::from(condition.negated)]
    }

    fn extend(&mut self, conditions: impl IntoIterator<Item = Condition>) {
        for condition in conditions {
            self.0[condition.node.index()][usize::from(condition.negated)] = true;
        }
    }

    /// Adds the operands of a gate, in each polarity that the gate has here.
    fn pass_through(&mut self, gate: NodeId, operands: [Condition; 2]) {
        for it in both_ways(gate) {
            if self.contains(it) {
                self.extend(operands.map(|operand| operand.negate_if(it.negated)));
            }
        }
    }
}

fn both_ways(node: NodeId) -> [Condition; 2] {
    [Condition::holds(node.0), Condition::fails(node.0)]
}

/// What all moves out of a location have in common.
pub(crate) struct Expansion<'a> {
    tableau: &'a Tableau,
    instances: Vec<(UnitId, Instance)>,
    /// What may be demanded at this event or later.
    wanted: Conditions,
    /// The wanted or busy nodes with a component at or below them, last first.
    temporal: Vec<NodeId>,
    /// The other wanted gates, last first.
    gates: Vec<NodeId>,
    /// The wanted atoms, unless they come with a value.
    free_atoms: Vec<AtomId>,
    /// What holds before any choice, if that is consistent.
    base: Attempt<Valuation>,
    valuation: Valuation,
    wanted_later: Conditions,
}

impl<'a> Expansion<'a> {
    /// `letter` gives each atom's value. Without it, the moves choose values as they need them.
    pub fn new(tableau: &'a Tableau, location: &Location, letter: Option<&[bool]>) -> Self {
        let nothing = Conditions(vec![[false; 2]; tableau.circuit.nodes.len()]);
        let mut expansion = Self {
            tableau,
            instances: location.instances().collect(),
            wanted: nothing.clone(),
            temporal: Vec::new(),
            gates: Vec::new(),
            free_atoms: Vec::new(),
            base: Err(Blocked),
            valuation: Valuation::default(),
            wanted_later: nothing,
        };
        let roots = if location.first {
            &tableau.roots[..]
        } else {
            &[]
        };
        expansion.find_wanted(roots);
        if letter.is_some() {
            expansion.free_atoms.clear();
        }
        expansion.base = expansion.base(roots, letter.unwrap_or_default());
        expansion
    }

    /// Runs the next sequence of choices, which must not be exhausted.
    pub fn next(&mut self, choices: &mut Choices, facts: &mut impl ClockFacts) -> Attempt<Move> {
        let mut decisive = None;
        let result = self.run(choices, facts, &mut decisive);
        // Other ways to meet the propositional demands would give the same move.
        choices.backtrack(decisive.unwrap_or(choices.depth()));
        result
    }

    /// About how much work a call of [`next`](Self::next) is.
    pub fn work(&self) -> usize {
        20 + 8 * self.temporal.len() + 2 * self.gates.len() + self.tableau.size() / 8
    }

    fn held(&self, unit: UnitId) -> impl Iterator<Item = Instance> {
        let from = self.instances.partition_point(|(id, _)| *id < unit);
        let held = self.instances[from..].iter();
        held.map_while(move |&(id, instance)| (id == unit).then_some(instance))
    }

    fn find_wanted(&mut self, roots: &[Condition]) {
        let Tableau { circuit, units, .. } = self.tableau;
        self.wanted.extend(roots.iter().copied());
        for (at, &node) in circuit.nodes.iter().enumerate().rev() {
            let id = NodeId(at as u32);
            let mut matters = self.wanted.0[at] != [false; 2];
            for unit in both_ways(id).into_iter().filter_map(|it| units.of(it)) {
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
                _ if circuit.is_temporal(Condition::holds(id.0)) => self.temporal.push(id),
                _ => self.gates.push(id),
            }
        }
    }

    fn base(&self, roots: &[Condition], letter: &[bool]) -> Attempt<Valuation> {
        let Tableau {
            circuit,
            units,
            cap,
            ..
        } = self.tableau;
        let mut base = Valuation::new(circuit);
        base.assign(circuit, Condition::TRUE)?;
        for (atom, &holds) in (0..).map(AtomId).zip(letter) {
            base.assign(circuit, atom_holds(atom).negate_if(!holds))?;
        }
        for &atom in &self.free_atoms {
            // A value that only one polarity is wanted of can spoil nothing.
            let [holds, fails] = self.wanted.0[atom_holds(atom).node.index()];
            if holds != fails && circuit.is_independent(atom) {
                base.assign(circuit, atom_holds(atom).negate_if(fails))?;
            }
        }
        let forgetful = cap.is_some_and(|it| it.approximation == Approximation::Over);
        let mut forced = roots.to_vec();
        let conditions = self.temporal.iter().flat_map(|&node| both_ways(node));
        for id in conditions.filter_map(|it| units.of(it)) {
            let (unit, held) = (&units[id], self.held(id).collect::<Vec<_>>());
            forced.extend(unit.forced(&held));
            match unit.foregone(&held) {
                // Such a unit has not kept up with the trace, or not with all of it.
                _ if !self.wanted.contains(unit.condition) => {}
                Some(true) if forgetful && unit.can_be_capped() => {}
                Some(true) => base.give(circuit, unit.condition)?,
                Some(false) => base.rule_out(unit.condition),
                None => {}
            }
        }
        for condition in forced {
            base.assign(circuit, condition)?;
        }
        Ok(base)
    }

    fn run(
        &mut self,
        choices: &mut Choices,
        facts: &mut impl ClockFacts,
        decisive: &mut Option<usize>,
    ) -> Attempt<Move> {
        let Tableau { circuit, units, .. } = self.tableau;
        self.valuation
            .copy_from(self.base.as_ref().map_err(|it| *it)?);
        self.wanted_later.0.fill([false; 2]);
        facts.restart();
        let mut event = Reading {
            circuit,
            valuation: &mut self.valuation,
            choices,
            facts,
            guards: Vec::new(),
            met: None,
        };
        let mut before = self.instances.iter().peekable();
        let mut after = Vec::new();
        let (mut met, mut notable) = (Vec::new(), false);
        for &node in &self.temporal {
            if let Node::And(left, right) = circuit.nodes[node.index()] {
                event.decide(node)?;
                self.wanted_later.pass_through(node, [left, right]);
            }
            for id in both_ways(node).into_iter().filter_map(|it| units.of(it)) {
                let unit: &Unit = &units[id];
                let held = std::iter::from_fn(|| before.next_if(|(owner, _)| *owner == id));
                let mut instances: Vec<_> = held.map(|&(_, instance)| instance).collect();
                let turn = Turn {
                    demanded: event.valuation.is_demanded(unit.condition),
                    needed_later: self.wanted_later.contains(unit.condition),
                };
                unit.step(&mut instances, turn, &mut event)?;
                notable |= turn.demanded && unit.demands.is_some();
                if let Some(instance) = event.met.take() {
                    notable |= unit.demands.is_some() || instance.is_pinned(unit);
                    met.push(id);
                }
                if turn.needed_later || !instances.is_empty() {
                    self.wanted_later.extend(unit.operands());
                    after.push((id, instances));
                }
            }
        }
        let depth = event.choices.depth();
        for &gate in &self.gates {
            event.decide(gate)?;
        }
        *decisive = Some(depth);

        let value = |&atom: &AtomId| Some((atom, event.valuation.value(atom_holds(atom))?));
        let mut step = Move {
            atoms: self.free_atoms.iter().filter_map(value).collect(),
            guards: event.guards,
            sources: Vec::new(),
            met,
            trimmed: None,
            target: Location {
                first: false,
                held: Vec::new(),
            },
        };
        for (id, instances) in after {
            step.hold(self.tableau, id, instances, notable);
        }
        Ok(step)
    }
}

impl Move {
    fn hold(&mut self, tableau: &Tableau, unit: UnitId, mut all: Vec<Instance>, notable: bool) {
        let cap = tableau.cap;
        if let Some(how) = cap.and_then(|it| it.trim(&tableau.units[unit], &mut all, notable)) {
            if self.trimmed.is_none_or(|(_, earlier)| earlier < how) {
                self.trimmed = Some((unit, how));
            }
        }
        for it in all {
            let (stage, clocks) = (it.stage, it.clocks);
            self.target.held.push(Held {
                unit,
                stage,
                clocks,
            });
            self.sources
                .extend(&[it.oldest, it.newest][..clocks.into()]);
        }
    }
}

/// The event that one sequence of choices reads.
struct Reading<'a, Facts> {
    circuit: &'a Circuit,
    valuation: &'a mut Valuation,
    choices: &'a mut Choices,
    facts: &'a mut Facts,
    guards: Vec<Guard>,
    met: Option<Instance>,
}

impl<Facts: ClockFacts> Reading<'_, Facts> {
    /// If the node is a gate that must fail, chooses the operand that does.
    fn decide(&mut self, node: NodeId) -> Attempt {
        let Some(mut operands) = self.valuation.open_gate(self.circuit, node) else {
            return Ok(());
        };
        // A proposition leaves no obligation behind, so it goes first.
        operands.sort_by_key(|&it| self.circuit.is_temporal(it));
        match self.attempt(!operands[0])? {
            true => Ok(()),
            false => self.demand(!operands[1]),
        }
    }

    fn admits(&self, guard: Guard) -> bool {
        match guard.clock() {
            ClockId::NOW => guard.holds_at_zero(),
            _ => self.facts.admits(guard),
        }
    }
}

impl<Facts: ClockFacts> Event for Reading<'_, Facts> {
    fn choose(&mut self) -> bool {
        self.choices.choose()
    }

    fn demand(&mut self, condition: Condition) -> Attempt {
        self.valuation.assign(self.circuit, condition)
    }

    fn attempt(&mut self, condition: Condition) -> Attempt<bool> {
        if let Some(known) = self.valuation.value(condition) {
            return Ok(known);
        }
        if !self.valuation.is_impossible(condition) && self.choose() {
            return self.demand(condition).map(|()| true);
        }
        // Where a proposition holds it is free, and the first branch covers that.
        if !self.circuit.is_temporal(condition) {
            self.demand(!condition)?;
        }
        Ok(false)
    }

    fn require(&mut self, guard: Guard) -> Attempt {
        if !self.admits(guard) {
            return Err(Blocked);
        }
        if guard.clock() != ClockId::NOW {
            self.facts.assume(guard);
            self.guards.push(guard);
        }
        Ok(())
    }

    fn split(&mut self, guard: Guard) -> Attempt<bool> {
        let holds = self.admits(guard) && (!self.admits(!guard) || self.choose());
        self.require(if holds { guard } else { !guard })?;
        Ok(holds)
    }

    fn met(&mut self, instance: Instance) {
        self.met = Some(instance);
    }
}
