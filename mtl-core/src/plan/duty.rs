//! Turns the body of a part into obligations on one of its future components.
//!
//! Once the rest of the body is known at an event, the body holds, fails, or asks that component
//! to accept or not to. Obligations need no ring, so this is the form to prefer.

use super::circuit::Circuit;
use super::op::Obligation;
use super::split::Planner;
use super::{Judge, Scope};
use crate::table::{ComponentId, Condition, Node, NodeId};
use std::collections::{BTreeSet, HashMap};

impl Planner<'_> {
    /// The judge of "`body` holds at every event in `scope`".
    pub fn part(&mut self, scope: Scope, body: Condition) -> Judge {
        let mut reads = Vec::new();
        if let Scope::Window(component) = scope {
            reads.push(self.circuit.chain(component).stay());
        }
        let drops_repeats = scope == Scope::Always && self.circuit.ignores_repeats(body);
        let never = |planner: &mut Self, broken| {
            let reads = [&reads[..], &[broken]].concat();
            planner.pipeline(reads, Judge::Never(scope, broken), drops_repeats)
        };
        let Some((node, component, duties)) = self.duties(body) else {
            return never(self, !body);
        };
        let chain = self.circuit.chain(component);
        // On a filled trace only a ring knows how a Pnueli chain takes a span of events. What is
        // broken whatever the chain says must not wait behind it.
        if self.options.levels && chain.length() > 1 {
            let accepts = Condition::holds(node.0);
            let refused = self.circuit.and(duties.must_accept, !accepts);
            let accepted = self.circuit.and(duties.must_not, accepts);
            let failed = !self.circuit.and(!refused, !accepted);
            let mut judges = vec![never(self, failed)];
            judges.extend((duties.broken != Condition::FALSE).then(|| never(self, duties.broken)));
            return Judge::all(judges);
        }
        let mut judges = Vec::new();
        for (trigger, must_accept) in [(duties.must_accept, true), (duties.must_not, false)] {
            if trigger != Condition::FALSE {
                let obligation = Obligation {
                    trigger,
                    component,
                    must_accept,
                };
                let store = self.obligation_store(obligation);
                judges.push(Judge::Obligations(scope, obligation, store));
                reads.extend(chain.operands().chain([trigger]));
            }
        }
        if duties.broken != Condition::FALSE || judges.is_empty() {
            judges.push(Judge::Never(scope, duties.broken));
            reads.push(duties.broken);
        }
        self.pipeline(reads, Judge::all(judges), drops_repeats)
    }

    /// Picks the component that would keep events in a ring for longest.
    fn duties(&mut self, body: Condition) -> Option<(NodeId, ComponentId, Duties)> {
        let circuit = &mut self.circuit;
        let leaves = leaves(circuit, body);
        let ring_time = |&(_, id): &(NodeId, ComponentId)| {
            let chain = circuit.chain(id);
            let guard = chain.guard();
            (
                chain.stay() != Condition::FALSE,
                guard.high.unwrap_or(guard.low).bound,
                chain.length(),
            )
        };
        let futures = leaves
            .iter()
            .filter_map(|&leaf| Some((leaf.node, circuit.future(leaf)?)));
        let (node, component) = futures.max_by_key(ring_time)?;
        // Triggers that wait for another component would hold up this one's later events too.
        // That adds the two delays, where a bounded body is promised the longer of them.
        if circuit.horizon(body).is_some() && leaves.iter().any(|leaf| leaf.node != node) {
            return None;
        }
        let [if_holds, if_fails] = [Condition::TRUE, Condition::FALSE]
            .map(|value| substituted(circuit, body, &mut HashMap::from([(node, value)])));
        let occurs = |negated| leaves.contains(&Condition { node, negated });
        // With one sign only, the body is monotone in the component.
        let mut when = |sign, a, b| {
            if occurs(sign) {
                circuit.and(a, b)
            } else {
                Condition::FALSE
            }
        };
        let (must_accept, must_not) = (
            when(false, if_holds, !if_fails),
            when(true, !if_holds, if_fails),
        );
        let broken = match (occurs(false), occurs(true)) {
            (true, false) => !if_holds,
            (false, true) => !if_fails,
            _ => circuit.and(!if_holds, !if_fails),
        };
        Some((
            node,
            component,
            Duties {
                broken,
                must_accept,
                must_not,
            },
        ))
    }
}

/// The three ways in which an event can make a demand. At most one holds.
struct Duties {
    broken: Condition,
    must_accept: Condition,
    must_not: Condition,
}

/// The components below `body`'s gates that depend on the future, with the signs they have in it.
fn leaves(circuit: &Circuit, body: Condition) -> BTreeSet<Condition> {
    let mut seen = BTreeSet::new();
    let mut waiting = vec![body];
    while let Some(next) = waiting.pop() {
        let fresh = !circuit.is_immediate(next) && seen.insert(next);
        if let (true, Node::And(left, right)) = (fresh, circuit.node(next.node)) {
            waiting.extend([left, right].map(|side| side.negate_if(next.negated)));
        }
    }
    seen.retain(|it| matches!(circuit.node(it.node), Node::Component(_)));
    seen
}

/// `condition` with the nodes in `replaced` replaced below its gates.
fn substituted(
    circuit: &mut Circuit,
    condition: Condition,
    replaced: &mut HashMap<NodeId, Condition>,
) -> Condition {
    let result = match (replaced.get(&condition.node), circuit.node(condition.node)) {
        (Some(&known), _) => known,
        (None, Node::And(left, right)) if !circuit.is_immediate(condition) => {
            let left = substituted(circuit, left, replaced);
            let right = substituted(circuit, right, replaced);
            circuit.and(left, right)
        }
        _ => return condition,
    };
    replaced.insert(condition.node, result);
    result.negate_if(condition.negated)
}
