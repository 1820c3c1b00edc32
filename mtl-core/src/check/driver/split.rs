//! Takes the outer Boolean structure of the tables apart.

use crate::check::theory::Theory;
use crate::syntax::Formula;
use crate::table::{Atom, AtomId, Automata, Condition, Direction, Node};
use petgraph::unionfind::UnionFind;
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// Conjunctions, one of which holds just when all conjuncts do.
pub(super) fn alternatives(automata: &Automata) -> Vec<Vec<Condition>> {
    let conjuncts = automata.conjuncts.iter().map(|it| it.condition);
    let conjuncts = operands(automata, conjuncts.collect());
    match conjuncts[..] {
        [only] => (operands(automata, vec![!only]).into_iter())
            .map(|it| operands(automata, vec![!it]))
            .collect(),
        _ => vec![conjuncts],
    }
}

/// The distinct operands of a conjunction, however it is bracketed.
pub(super) fn operands(automata: &Automata, mut pending: Vec<Condition>) -> Vec<Condition> {
    let (mut operands, mut seen) = (Vec::new(), HashSet::new());
    while let Some(condition) = pending.pop() {
        match automata.node(condition) {
            _ if !seen.insert(condition) => {}
            Node::And(left, right) if !condition.negated => pending.extend([left, right]),
            _ => operands.push(condition),
        }
    }
    operands.sort();
    operands
}

/// The `x` of a condition `G* x`.
pub(crate) fn always_body(automata: &Automata, condition: Condition) -> Option<Condition> {
    let Node::Component(id) = automata.node(condition) else {
        return None;
    };
    let chain = automata.chain(id);
    let always = condition.negated && chain.direction() == Direction::Future && chain.starred();
    let plain = chain.guard().is_any() && chain.length() == 1;
    (always && plain && chain.stay() == Condition::TRUE).then(|| !chain.step(0))
}

/// Conditions, and the names of the atoms that they read.
#[derive(Clone, Default)]
pub(super) struct Group {
    pub conditions: Vec<Condition>,
    pub names: BTreeSet<String>,
}

impl Group {
    /// The conjuncts of a formula that speak of its names, unless one speaks of others too.
    pub fn share_of(&self, formula: &Formula) -> Option<Formula> {
        let is_own = |atom: &Atom<String>| self.names.contains(&atom.name);
        let mut own = formula.conjuncts();
        own.retain(|it| it.atoms().any(is_own));
        let apart = !own.is_empty() && own.iter().all(|it| it.atoms().all(is_own));
        apart.then(|| Formula::And(own.into_iter().cloned().collect()))
    }
}

/// The conditions in groups that share no variable. They still share the events, so all groups can
/// have a trace and their conjunction none.
pub(super) fn groups(automata: &Automata, conditions: &[Condition]) -> Vec<Group> {
    let mut linked = UnionFind::new(automata.nodes.len());
    let (theory, mut by_family) = (Theory::new(automata), BTreeMap::new());
    let (mut pending, mut seen) = (conditions.to_vec(), HashSet::new());
    while let Some(condition) = pending.pop() {
        let (at, node) = (condition.node.index(), automata.node(condition));
        if !seen.insert(at) {
            continue;
        }
        if let Node::Atom(id) = node {
            linked.union(
                at,
                *by_family.entry(theory.first_relative(id)).or_insert(at),
            );
        }
        for operand in automata.operands(node) {
            if automata.node(operand) != Node::True {
                linked.union(at, operand.node.index());
                pending.push(operand);
            }
        }
    }
    let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
    for &condition in conditions {
        let group = linked.find_mut(condition.node.index());
        groups.entry(group).or_default().conditions.push(condition);
    }
    for (id, atom) in (0..).map(AtomId).zip(&automata.atoms) {
        if let Some(&at) = by_family.get(&theory.first_relative(id)) {
            let group = groups.entry(linked.find_mut(at)).or_default();
            group.names.insert(atom.name.clone());
        }
    }
    groups.into_values().collect()
}
