//! Weakens a conjunction by applying its invariants only where a proof is likely to need them.
//!
//! `G(a -> b)` holds at every event, so `F a` may be replaced by `F(a && (a -> b))`, and likewise
//! inside `b`. With the `G` itself then left out, the result follows from the original, and it is
//! demanded a bounded number of times: it is cheap, and decidable even if `b` is punctual. So
//! `G(p -> F[=2] q) && G(q -> F[=3] r)` is shown to imply `G(p -> F[=5] r)`.

use crate::table::{
    Atom, Automata, Component, ComponentId, Condition, Direction, EdgeId, Interval, Node,
    chain_edges,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// How many nodes may be added.
const MAX_GROWTH: usize = 2_000;

/// Conditions that follow from others, in tables with the same atoms.
pub(super) struct Weakened {
    pub automata: Automata,
    pub roots: Vec<Condition>,
    /// Whether a greater depth would add nothing.
    pub saturated: bool,
}

/// What holds at every event.
struct Invariant {
    body: Condition,
    /// Whether that includes the first.
    starred: bool,
    /// Whether the body has a temporal operator.
    temporal: bool,
    /// The atoms that the body reads at its own event, in the polarity that helps it.
    atoms: FxHashSet<Condition>,
}

/// Chains up to `depth` invariants. There is nothing to gain if none has a temporal body.
pub(super) fn weaken(automata: &Automata, roots: &[Condition], depth: usize) -> Option<Weakened> {
    let (mut invariants, mut kept) = (Vec::new(), Vec::new());
    for &root in roots {
        let invariant = invariant(automata, root);
        // One with no temporal operator costs nothing to keep, but may be a link in a chain.
        if invariant.as_ref().is_none_or(|it| !it.temporal) {
            kept.push(root);
        }
        invariants.extend(invariant);
    }
    if kept.len() == roots.len() {
        return None;
    }
    let mut readers: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (at, invariant) in invariants.iter().enumerate() {
        for atom in invariant.atoms.iter().filter_map(|&it| atom(automata, it)) {
            readers.entry(&atom.name).or_default().push(at);
        }
    }
    let mut builder = Builder {
        readers,
        original: automata,
        automata: automata.clone(),
        invariants: &invariants,
        applied: Vec::new(),
        depth,
        saturated: true,
        not_first: None,
    };
    let roots = kept
        .iter()
        .map(|&it| builder.rewrite(it, &mut Copies::default()));
    let mut roots: Vec<_> = roots.collect();
    roots.push(builder.consequences(&kept));
    Some(Weakened {
        saturated: builder.saturated || builder.is_full(),
        automata: builder.automata,
        roots,
    })
}

/// A root of the form `G body`.
fn invariant(automata: &Automata, root: Condition) -> Option<Invariant> {
    let Node::Component(id) = automata.node(root) else {
        return None;
    };
    let chain = automata.chain(id);
    let always = root.negated && chain.direction() == Direction::Future && chain.guard().is_any();
    if !always || chain.length() > 1 || chain.stay() != Condition::TRUE {
        return None;
    }
    let body = !chain.step(0);
    let leaves = leaves(automata, &[body]);
    let is_temporal = |it: &Condition| matches!(automata.node(*it), Node::Component(_));
    Some(Invariant {
        body,
        temporal: leaves.iter().any(is_temporal),
        starred: chain.starred(),
        atoms: leaves.into_iter().filter(|it| !is_temporal(it)).collect(),
    })
}

fn atom(automata: &Automata, condition: Condition) -> Option<&Atom<String>> {
    match automata.node(condition) {
        Node::Atom(id) => Some(&automata.atoms[id.index()]),
        _ => None,
    }
}

/// The atoms and components that the conditions may demand at their own event.
fn leaves(automata: &Automata, conditions: &[Condition]) -> Vec<Condition> {
    let (mut pending, mut seen, mut leaves) =
        (conditions.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(it) = pending.pop() {
        match automata.node(it) {
            _ if !seen.insert(it) => {}
            Node::And(left, right) => {
                pending.extend([left, right].map(|c| c.negate_if(it.negated)))
            }
            _ => leaves.push(it),
        }
    }
    leaves
}

struct Builder<'a> {
    original: &'a Automata,
    automata: Automata,
    invariants: &'a [Invariant],
    /// For each name, the invariants whose body reads it at its own event.
    readers: FxHashMap<&'a str, Vec<usize>>,
    /// The invariants on the way to the node in hand. None is applied inside itself.
    applied: Vec<usize>,
    depth: usize,
    saturated: bool,
    not_first: Option<Condition>,
}

/// The rewritten conditions of one application.
type Copies = FxHashMap<Condition, Condition>;

impl Builder<'_> {
    /// A condition that is equivalent wherever the invariants hold.
    fn rewrite(&mut self, condition: Condition, copies: &mut Copies) -> Condition {
        // Operands first, and without recursion: a long conjunction can be deep.
        let mut pending = vec![condition];
        while let Some(&next) = pending.last() {
            let operands = self.operands(next);
            let missing = operands.iter().filter(|it| !copies.contains_key(it));
            let before = pending.len();
            pending.extend(missing);
            if pending.len() == before {
                pending.pop();
                if !copies.contains_key(&next) {
                    let copy = self.copy(next, &operands, copies);
                    copies.insert(next, copy);
                }
            }
        }
        copies[&condition]
    }

    /// The operands that are demanded once for each demand of the condition.
    fn operands(&self, condition: Condition) -> Vec<Condition> {
        match self.original.node(condition) {
            Node::And(left, right) => [left, right]
                .map(|it| it.negate_if(condition.negated))
                .into(),
            Node::Component(id) if !condition.negated => self.original.chain(id).steps().collect(),
            _ => Vec::new(),
        }
    }

    fn copy(&mut self, condition: Condition, operands: &[Condition], copies: &Copies) -> Condition {
        let mut new: Vec<_> = operands.iter().map(|it| copies[it]).collect();
        let node = self.original.node(condition);
        if let Node::Component(_) = node {
            for (new, &old) in new.iter_mut().zip(operands) {
                let consequences = self.consequences(&[old]);
                *new = self.and(*new, consequences);
            }
        }
        match node {
            _ if new == operands => condition,
            Node::Component(id) => {
                let chain = self.original.chain(id);
                let (direction, starred) = (chain.direction(), chain.starred());
                self.component(direction, starred, chain.stay(), &new, chain.guard())
            }
            _ if condition.negated => !self.and(!new[0], !new[1]),
            _ => self.and(new[0], new[1]),
        }
    }

    /// The bodies of the invariants that these conditions may trigger.
    fn consequences(&mut self, conditions: &[Condition]) -> Condition {
        let mut triggered = BTreeSet::new();
        for leaf in leaves(self.original, conditions) {
            let readers = atom(self.original, leaf).and_then(|it| self.readers.get(&*it.name));
            let readers = readers.into_iter().flatten().copied();
            triggered.extend(readers.filter(|&at| self.clashes(leaf, &self.invariants[at])));
        }
        let (invariants, mut all) = (self.invariants, Condition::TRUE);
        for at in triggered {
            let invariant = &invariants[at];
            if self.applied.contains(&at) || self.is_full() {
                continue;
            }
            if self.applied.len() == self.depth {
                self.saturated = false;
                continue;
            }
            self.applied.push(at);
            let body = self.rewrite(invariant.body, &mut Copies::default());
            let further = self.consequences(&[invariant.body]);
            let mut body = self.and(body, further);
            self.applied.pop();
            if !invariant.starred {
                let not_first = self.not_first();
                body = !self.and(not_first, !body);
            }
            all = self.and(all, body);
        }
        all
    }

    /// Whether demanding an atom can take away a way to meet an invariant that reads its name.
    fn clashes(&self, leaf: Condition, invariant: &Invariant) -> bool {
        let is_compared = atom(self.original, leaf).is_some_and(|it| it.comparison.is_some());
        is_compared || invariant.atoms.contains(&!leaf)
    }

    fn is_full(&self) -> bool {
        self.automata.nodes.len() > self.original.nodes.len() + MAX_GROWTH
    }

    /// `Y true`.
    fn not_first(&mut self) -> Condition {
        let condition = self.not_first.unwrap_or_else(|| {
            let steps = [Condition::TRUE];
            self.component(
                Direction::Past,
                false,
                Condition::FALSE,
                &steps,
                Interval::ANY,
            )
        });
        *self.not_first.insert(condition)
    }

    fn and(&mut self, left: Condition, right: Condition) -> Condition {
        (left.and_folded(right)).unwrap_or_else(|| self.node(Node::And(left, right)))
    }

    fn component(
        &mut self,
        direction: Direction,
        starred: bool,
        stay: Condition,
        steps: &[Condition],
        guard: Interval,
    ) -> Condition {
        let edges = chain_edges(direction, stay, steps, guard);
        self.automata.components.push(Component {
            direction,
            starred,
            first_edge: EdgeId(self.automata.edges.len() as u32),
            edge_count: edges.len() as u32,
        });
        self.automata.edges.extend(edges);
        self.node(Node::Component(ComponentId(
            self.automata.components.len() as u32 - 1,
        )))
    }

    fn node(&mut self, node: Node) -> Condition {
        self.automata.nodes.push(node);
        Condition::holds(self.automata.nodes.len() as u32 - 1)
    }
}
