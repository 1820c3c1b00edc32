//! What a monitor of a filled trace must know in order to skip fillers.

use super::circuit::Circuit;
use super::op::Filling;
use super::{Judge, Scope, Stage};
use crate::data::Predicate;
use crate::table::{Automata, Chain, Condition, Direction, Node, NodeId};
use std::collections::HashMap;

impl Filling {
    pub(super) fn new(automata: &Automata, stages: &[Stage], conjuncts: &[Judge]) -> Self {
        Self {
            atoms: automata.atoms.len() as u32,
            first_differs: reads_previous(automata),
            wakes: has_past(stages) || conjuncts.iter().any(Judge::wakes),
            lead: conjuncts.iter().map(Judge::lead).max().unwrap_or(0),
        }
    }
}

pub(super) fn reads_previous(automata: &Automata) -> bool {
    (automata.atoms.iter()).any(|atom| Predicate::of(atom).reads_previous())
}

fn has_past(stages: &[Stage]) -> bool {
    stages.iter().any(|stage| matches!(stage, Stage::Past(..)))
}

impl Judge {
    /// Whether something in it can change while events stay the same. A delay looks after its
    /// own judge.
    fn wakes(&self) -> bool {
        match self {
            Self::Never(scope, _) | Self::Obligations(scope, ..) => *scope != Scope::Always,
            Self::Then(stages, judge) => has_past(stages) || judge.wakes(),
            Self::All(_) | Self::Not(_) | Self::Assume(..) => self.inner().iter().any(Self::wakes),
            Self::Delay(_) => false,
        }
    }

    /// How many equal events must follow a gap. The world that loses an assumption reads a gap
    /// wrongly, and one more equal event ends it.
    pub(super) fn lead(&self) -> u32 {
        let below = || self.inner().iter().map(Self::lead).max().unwrap_or(0);
        match self {
            Self::Assume(..) => below() + 1,
            Self::Delay(_) => 0,
            _ => below(),
        }
    }
}

/// Of two equal events in one tick: how a value at the first can differ from that at the second.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Lean {
    to_true: bool,
    to_false: bool,
}

impl Circuit<'_> {
    /// Whether a ring may keep just one of two equal events in a tick, when `body` is demanded at
    /// every event. It may if that changes the value at no other event, and the first of the two
    /// fails only where the second does.
    pub fn ignores_repeats(&self, body: Condition) -> bool {
        let mut leans = HashMap::new();
        for node in self.cone([body], |condition| !self.is_immediate(condition)) {
            let lean = match self.node(node) {
                Node::And(left, right) => {
                    let (left, right) = (lean_of(&leans, left), lean_of(&leans, right));
                    Some(Lean {
                        to_true: left.to_true || right.to_true,
                        to_false: left.to_false || right.to_false,
                    })
                }
                Node::Component(id) => component_lean(self.chain(id), &leans),
                Node::True | Node::Atom(_) => None,
            };
            match lean {
                Some(lean) => leans.insert(node, lean),
                None => return false,
            };
        }
        !lean_of(&leans, body).to_false
    }
}

/// What is known as soon as an event comes is recorded with it, and so is equal in equal events.
fn lean_of(leans: &HashMap<NodeId, Lean>, condition: Condition) -> Lean {
    let Lean { to_true, to_false } = leans.get(&condition.node).copied().unwrap_or_default();
    match condition.negated {
        true => Lean {
            to_true: to_false,
            to_false: to_true,
        },
        false => Lean { to_true, to_false },
    }
}

/// Nothing, if the repeat could change the component's value at another event.
fn component_lean(chain: Chain, leans: &HashMap<NodeId, Lean>) -> Option<Lean> {
    let (step, stay) = (lean_of(leans, chain.step(0)), lean_of(leans, chain.stay()));
    let always_stays = chain.stay() == Condition::TRUE;
    // An earlier instance must not accept, or end, at the first event but not at the second.
    let unmoved = !step.to_true && !stay.to_false && (always_stays || !step.to_false);
    // A strict instance at the first event meets the second, and can accept or end there.
    let strict = !chain.starred();
    (unmoved && chain.direction() == Direction::Future && chain.length() == 1).then_some(Lean {
        to_true: strict && chain.guard().includes_zero(),
        to_false: strict && !always_stays,
    })
}
