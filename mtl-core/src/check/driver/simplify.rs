//! Rewrites a question's conditions into equivalent ones that leave the search fewer choices.

use super::split::always_body;
use crate::check::zone::MAX_CONSTANT;
use crate::rules::Words;
use crate::table::{Automata, Condition, Conjunct, Direction, Interval, Limit, Node};
use crate::translate::{Circuit, Shape};
use rustc_hash::FxHashMap;

/// From this many events on, their orders cost more than a further obligation that sums them up.
const MANY_ORDERS: usize = 5;

/// Tables with the same atoms, and conditions that together hold just when the roots do.
pub(super) fn simplify(
    automata: &Automata,
    roots: &[Condition],
    words: Words,
) -> (Automata, Vec<Condition>) {
    let mut simplifier = Simplifier {
        circuit: Circuit::new(&automata.atoms),
        words,
        shapes: FxHashMap::default(),
        operands: FxHashMap::default(),
        lasting: FxHashMap::default(),
    };
    let period = sampling_period(automata, roots);
    let mut copies: Vec<Condition> = Vec::new();
    let copy = |copies: &[Condition], it: Condition| copies[it.node.index()].negate_if(it.negated);
    for &node in &automata.nodes {
        copies.push(match node {
            Node::True => Condition::TRUE,
            Node::Atom(id) => simplifier.circuit.atom(&automata.atoms[id.index()]),
            Node::And(left, right) => simplifier.and(copy(&copies, left), copy(&copies, right)),
            Node::Component(id) => {
                let chain = automata.chain(id);
                simplifier.component(Shape {
                    direction: chain.direction(),
                    starred: chain.starred(),
                    stay: copy(&copies, chain.stay()),
                    steps: chain.steps().map(|it| copy(&copies, it)).collect(),
                    guard: period.map_or(chain.guard(), |it| on_grid(chain.guard(), it)),
                })
            }
        });
    }
    let joined = simplifier.joined(roots.iter().map(|&it| copy(&copies, it)).collect());
    let conjunct = |condition| Conjunct {
        name: String::new(),
        condition,
    };
    let conjuncts = joined.into_iter().map(conjunct).collect();
    let simple = simplifier
        .circuit
        .finish(conjuncts, &automata.signals)
        .pruned();
    // Tables that were made by hand may list an atom twice, and witnesses go by its number.
    if simple.atoms.len() < automata.atoms.len() {
        return (automata.clone(), roots.to_vec());
    }
    let roots = simple.conjuncts.iter().map(|it| it.condition).collect();
    (simple, roots)
}

/// The `d` of a root `G* X[=d] true`. Every time between two events is then a multiple of it.
fn sampling_period(automata: &Automata, roots: &[Condition]) -> Option<u64> {
    roots.iter().find_map(|&root| {
        let body = always_body(automata, root).filter(|it| !it.negated)?;
        let Node::Component(id) = automata.node(body) else {
            return None;
        };
        let next = automata.chain(id);
        let is_next = next.direction() == Direction::Future && next.stay() == Condition::FALSE;
        let is_exact = !next.starred() && next.length() == 1 && next.guard().is_punctual();
        Some(next.guard().low.bound).filter(|&it| is_next && is_exact && it > 0)
    })
}

/// An interval with the same multiples of the period, and its ends on two of them. The search
/// passes over many periods at once, and so cannot see that none ends inside an interval.
fn on_grid(interval: Interval, period: u64) -> Interval {
    let Interval { low, high } = interval;
    let first = (low.bound + u64::from(low.open)).next_multiple_of(period);
    let last = high.map(|it| it.bound.saturating_sub(it.open.into()) / period * period);
    // A Pnueli operator must start at 0, and a punctual interval costs more than it tells.
    if interval.is_empty() || last == Some(first) || first > MAX_CONSTANT {
        return interval;
    }
    let is_hollow = last.is_some_and(|it| it < first);
    Interval {
        low: if low.bound == 0 && !is_hollow {
            low
        } else {
            Limit::closed(first)
        },
        high: last.map(Limit::closed),
    }
}

struct Simplifier {
    circuit: Circuit,
    words: Words,
    /// What the new components and gates are made of.
    shapes: FxHashMap<Condition, Shape>,
    operands: FxHashMap<Condition, [Condition; 2]>,
    /// The conditions that, once they hold, hold at every event further in some directions.
    lasting: FxHashMap<Condition, Lasts>,
}

#[derive(Clone, Copy, Default)]
struct Lasts {
    forward: bool,
    back: bool,
}

impl Simplifier {
    fn lasts(&self, condition: Condition, direction: Direction) -> bool {
        let own = self.lasting.get(&Condition::holds(condition.node.0));
        let Lasts { forward, back } = own.copied().unwrap_or_default();
        // What lasts one way has a negation that lasts the other.
        match (direction == Direction::Future) != condition.negated {
            _ if condition.node == Condition::TRUE.node => true,
            true => forward,
            false => back,
        }
    }

    fn and(&mut self, left: Condition, right: Condition) -> Condition {
        let gate = self.circuit.and(left, right);
        if left.and_folded(right).is_none() {
            let lasts = |way| self.lasts(left, way) && self.lasts(right, way);
            let (forward, back) = (lasts(Direction::Future), lasts(Direction::Past));
            self.lasting.insert(gate, Lasts { forward, back });
            self.operands.insert(gate, [left, right]);
        }
        gate
    }

    fn component(&mut self, shape: Shape) -> Condition {
        if let Some(simpler) = self.shortcut(&shape) {
            return simpler;
        }
        let condition = self.circuit.component(shape.clone());
        let is_new = !shape.steps.contains(&condition) && condition.node != Condition::TRUE.node;
        if is_new && shape.guard.is_any() && shape.stay == Condition::TRUE {
            // `F a` held at all earlier events too. If it is starred or the trace has no end, then
            // with an `a` that lasts it holds at all later ones.
            let endless = shape.direction == Direction::Future && self.words == Words::Infinite;
            let onward = matches!(shape.steps[..], [step] if self.lasts(step, shape.direction))
                && (shape.starred || endless);
            let (forward, back) = match shape.direction {
                Direction::Future => (onward, true),
                Direction::Past => (true, onward),
            };
            self.lasting.insert(condition, Lasts { forward, back });
        }
        if is_new {
            self.shapes.insert(condition, shape);
        }
        condition
    }

    /// What an untimed `a U b` or `a S b` amounts to, if it needs no component of its own.
    fn shortcut(&mut self, shape: &Shape) -> Option<Condition> {
        let (&[step], Interval::ANY) = (&shape.steps[..], shape.guard) else {
            return None;
        };
        let home = match shape.direction {
            Direction::Future => Direction::Past,
            Direction::Past => Direction::Future,
        };
        let endless = shape.direction == Direction::Future && self.words == Words::Infinite;
        // If `b` comes at all it holds already, as in `F* F a`.
        if shape.starred && (self.lasts(step, home) || shape.stay == step) {
            return Some(step);
        }
        // There is always a next event, and `b` has the same value at all events, as in `X G F a`.
        if endless && self.lasts(step, home) && self.lasts(step, shape.direction) {
            return Some(step);
        }
        // With `X !a` as `!X a`, the two share a component, and cannot both be demanded.
        if endless && shape.stay == Condition::FALSE && !shape.starred && step.negated {
            let steps = vec![!step];
            return Some(!self.component(Shape {
                steps,
                ..shape.clone()
            }));
        }
        // `F*(a U* b)` comes down to `F* b`.
        let inner = self
            .shapes
            .get(&step)
            .filter(|_| shape.starred && shape.stay == Condition::TRUE)?;
        let alike = inner.starred && inner.direction == shape.direction && inner.guard.is_any();
        let steps = Some(inner.steps.clone()).filter(|it| alike && it.len() == 1)?;
        Some(self.component(Shape {
            steps,
            ..shape.clone()
        }))
    }

    /// The operands of the outer conjunction, with all that say `F* a` of a lasting `a` as one:
    /// each holds from some event on, so all do from the latest of those. Apart, the search would
    /// try every order of those events. One that says more, such as `F[<=5] a`, also stays.
    fn joined(&mut self, mut pending: Vec<Condition>) -> Vec<Condition> {
        let (mut roots, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let (mut plain, mut demanding) = (Vec::new(), Vec::new());
        while let Some(root) = pending.pop() {
            let settles = self.shapes.get(&root).filter(|it| {
                it.direction == Direction::Future
                    && matches!(it.steps[..], [step] if self.lasts(step, Direction::Future))
            });
            match (self.operands.get(&root), settles) {
                _ if !seen.insert(root) => {}
                (Some(operands), _) => pending.extend(operands),
                (_, Some(shape)) => {
                    let says_no_more = (shape.stay, shape.guard)
                        == (Condition::TRUE, Interval::ANY)
                        && (shape.starred || self.words == Words::Infinite);
                    match says_no_more {
                        true => plain.push(shape.steps[0]),
                        false => {
                            demanding.push(shape.steps[0]);
                            roots.push(root);
                        }
                    }
                }
                _ => roots.push(root),
            }
        }
        if demanding.len() >= MANY_ORDERS {
            plain.extend(demanding);
        }
        if let Some(all) = plain.into_iter().reduce(|all, it| self.and(all, it)) {
            roots.push(self.component(Shape {
                direction: Direction::Future,
                starred: true,
                stay: Condition::TRUE,
                steps: vec![all],
                guard: Interval::ANY,
            }));
        }
        roots.sort();
        roots
    }
}
