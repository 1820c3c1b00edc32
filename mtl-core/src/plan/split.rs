//! Splits a conjunct into parts of the form "at every event in scope, this holds", so that a
//! slow part delays no other.

use super::circuit::{Circuit, Futures};
use super::op::Filling;
use super::{Judge, Options, Plan, Scope, Stage};
use crate::table::{Automata, ComponentId, Condition, Node, NodeId};
use std::collections::HashMap;

/// Each negation nests the monitor's type, whose depth the compiler limits.
const MAX_NEGATIONS: usize = 8;
/// Splitting unfolds shared subformulas, so it stops after this many steps for each node.
const STEPS_PER_NODE: usize = 8;

pub(super) struct Planner<'a> {
    pub circuit: Circuit<'a>,
    pub options: Options,
    /// The immediate conditions that some part reads.
    pub shared: Vec<Condition>,
    steps_left: usize,
}

impl Plan {
    /// Plans a monitor for tables that are [valid](Automata::validate).
    pub fn new(automata: &Automata, options: Options) -> Self {
        let circuit = Circuit::new(automata);
        let levels = options.levels || automata.signals.is_filled();
        let mut planner = Planner {
            circuit,
            options: Options { levels, ..options },
            shared: Vec::new(),
            steps_left: 0,
        };
        let (mut conjuncts, mut delays) = (Vec::new(), Vec::new());
        let mut readers = HashMap::<NodeId, Vec<usize>>::new();
        for (index, conjunct) in automata.conjuncts.iter().enumerate() {
            let read_before = planner.shared.len();
            let circuit = &planner.circuit;
            let nodes = circuit.cone([conjunct.condition], |it| !circuit.is_immediate(it));
            planner.steps_left = STEPS_PER_NODE * nodes.len();
            delays.push(planner.delay(conjunct.condition));
            conjuncts.push(Judge::all(planner.at_first_event(conjunct.condition, 0)));
            let read = planner.shared[read_before..].iter().copied();
            for node in planner.circuit.cone(read, |_| true) {
                readers.entry(node).or_default().push(index);
            }
        }
        let stages = planner.shared_stages();
        let readers_of = |stage: &Stage| match stage {
            Stage::Gate(_) => Vec::new(),
            Stage::Past(past, _) => readers.remove(&past.output).unwrap_or_default(),
        };
        Self {
            filling: levels.then(|| Filling::new(automata, &stages, &conjuncts)),
            readers: stages.iter().map(readers_of).collect(),
            stages,
            conjuncts,
            delays,
            slots: planner.circuit.len(),
        }
    }
}

impl Planner<'_> {
    fn may_split(&mut self, condition: Condition) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0 && !self.circuit.is_immediate(condition)
    }

    fn at_first_event(&mut self, condition: Condition, negations: usize) -> Vec<Judge> {
        let is_gate = matches!(self.circuit.node(condition.node), Node::And(..));
        let until = self.until(condition);
        // A conjunction and the negation of an `U` are universal. Their negations are not.
        let universal = condition.negated != is_gate;
        let splits = (is_gate || until.is_some()) && (universal || negations < MAX_NEGATIONS);
        if !splits || !self.may_split(condition) {
            return vec![self.part(Scope::First, condition)];
        }
        match (self.circuit.node(condition.node), until) {
            (Node::And(left, right), _) if universal => {
                let sides = [left, right].map(|side| self.at_first_event(side, negations));
                sides.into_iter().flatten().collect()
            }
            (_, Some(component)) if universal => self.globally(component),
            _ => vec![Judge::Not(
                Judge::all(self.at_first_event(!condition, negations + 1)).into(),
            )],
        }
    }

    /// The future component with one step that the condition reads directly.
    fn until(&self, condition: Condition) -> Option<ComponentId> {
        self.circuit
            .future(condition)
            .filter(|&id| self.circuit.chain(id).length() == 1)
    }

    /// The component fails exactly when its step fails at each event where it could accept.
    fn globally(&mut self, component: ComponentId) -> Vec<Judge> {
        let chain = self.circuit.chain(component);
        let always = chain.starred() && chain.guard().is_any() && chain.stay() == Condition::TRUE;
        let scope = if always {
            Scope::Always
        } else {
            Scope::Window(component)
        };
        let mut clauses = self.clauses(!chain.step(0));
        clauses.sort();
        clauses.dedup();
        clauses
            .into_iter()
            .map(|clause| self.part(scope, clause))
            .collect()
    }

    /// Conditions whose conjunction is `body`. One future component needs no splitting, and
    /// `a -> b && c` is split into `a -> b` and `a -> c` when `a` is immediate.
    fn clauses(&mut self, body: Condition) -> Vec<Condition> {
        let Node::And(left, right) = self.circuit.node(body.node) else {
            return vec![body];
        };
        if self.circuit.futures(body) != Futures::Many || !self.may_split(body) {
            return vec![body];
        }
        if !body.negated {
            return [self.clauses(left), self.clauses(right)].concat();
        }
        for (premise, conclusion) in [(left, !right), (right, !left)] {
            if self.circuit.is_immediate(premise) {
                let clauses = self.clauses(conclusion).into_iter();
                return clauses
                    .map(|clause| !self.circuit.and(premise, !clause))
                    .collect();
            }
        }
        vec![body]
    }

    /// Under an outer `G` each event is a trigger. Otherwise the first is.
    fn delay(&self, conjunct: Condition) -> Option<u128> {
        let mut waiting = vec![conjunct];
        let mut seen = std::collections::HashSet::new();
        let mut longest = 0;
        while let Some(next) = waiting.pop() {
            let operands = match (self.circuit.node(next.node), self.until(next)) {
                (Node::And(left, right), _) if !next.negated => {
                    waiting.extend([left, right].into_iter().filter(|&side| seen.insert(side)));
                    continue;
                }
                (_, Some(id)) if next.negated => self.circuit.chain(id).operands().collect(),
                _ => vec![next],
            };
            for operand in operands {
                longest = longest.max(self.circuit.horizon(operand)?);
            }
        }
        Some(longest)
    }
}
