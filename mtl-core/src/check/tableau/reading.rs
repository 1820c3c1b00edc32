//! The event that one sequence of choices reads.

use super::conditions::Conditions;
use super::valuation::{Valuation, Wiring};
use super::{Choices, ClockFacts};
use crate::rules::{Attempt, Blocked, EventView, Guard, InstanceClock};
use crate::table::{Condition, Node, NodeId};

pub(super) struct Reading<'a, Facts> {
    pub wiring: &'a Wiring,
    pub valuation: &'a mut Valuation,
    pub choices: &'a mut Choices,
    pub facts: &'a mut Facts,
    pub guards: Vec<Guard>,
    /// The unit in hand has met an obligation.
    pub met: bool,
    /// The unit in hand would rather do without what it attempts.
    pub reluctant: bool,
    /// What has been demanded.
    pub needed: &'a mut Conditions,
    /// The atoms' values that were chosen against somebody's wish.
    pub concessions: Vec<Condition>,
}

impl<Facts: ClockFacts> Reading<'_, Facts> {
    /// If the node is a gate that must fail, chooses the operand that does.
    pub fn decide(&mut self, node: NodeId) -> Attempt {
        let Some(mut operands) = self.valuation.open_gate(self.wiring, node) else {
            return Ok(());
        };
        // A proposition leaves no obligation behind, so it goes first.
        operands.sort_by_key(|&it| self.wiring.is_temporal(it));
        self.reluctant = false;
        match self.attempt(!operands[0])? {
            true => Ok(()),
            false => self.demand(!operands[1]),
        }
    }

    /// Whether a concession was of use to nobody. The move that does not make it is no worse.
    /// `nodes` are all gates that were decided, last first.
    pub fn conceded_in_vain(&mut self, nodes: impl Iterator<Item = NodeId>) -> bool {
        if self.concessions.is_empty() {
            return false;
        }
        for node in nodes {
            let gate = Condition::holds(node.0);
            match self.wiring.nodes[node.index()] {
                Node::And(left, right) if self.needed.contains(gate) => {
                    self.needed.extend([left, right]);
                }
                Node::And(left, right) if self.needed.contains(!gate) => {
                    let reasons = [!left, !right].into_iter();
                    let reasons = reasons.filter(|&it| self.valuation.value(it) == Some(true));
                    (self.needed).extend(reasons.min_by_key(|it| self.concessions.contains(it)));
                }
                _ => {}
            }
        }
        !self.concessions.iter().all(|&it| self.needed.contains(it))
    }

    fn admits(&self, guard: Guard) -> bool {
        match guard.clock() {
            InstanceClock::NOW => guard.holds_at_zero(),
            _ => self.facts.admits(guard),
        }
    }
}

impl<Facts: ClockFacts> EventView for Reading<'_, Facts> {
    fn choose(&mut self) -> bool {
        self.choices.choose()
    }

    fn volunteers(&mut self, step: Condition) -> bool {
        self.valuation.value(step) != Some(false) && self.choose()
    }

    fn demand(&mut self, condition: Condition) -> Attempt {
        self.needed.insert(condition);
        self.valuation.assign(self.wiring, condition)
    }

    fn attempt(&mut self, condition: Condition) -> Attempt<bool> {
        let known = self.valuation.value(condition);
        let possible = !self.valuation.is_impossible(condition);
        if known.unwrap_or_else(|| possible && self.choose() != self.reluctant) {
            return self.demand(condition).map(|()| true);
        }
        // Where a proposition holds it is free, and the other branch covers that.
        if known.is_none() && !self.wiring.is_temporal(condition) {
            self.valuation.assign(self.wiring, !condition)?;
            if let Node::Atom(atom) = self.wiring.nodes[condition.node.index()] {
                if self.wiring.is_independent(atom) && !self.reluctant {
                    self.concessions.push(!condition);
                }
            }
        }
        Ok(false)
    }

    fn require(&mut self, guard: Guard) -> Attempt {
        if !self.admits(guard) {
            return Err(Blocked);
        }
        if guard.clock() != InstanceClock::NOW {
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

    fn met(&mut self) {
        self.met = true;
    }
}
