//! Sets of conditions.

use crate::table::{Condition, NodeId};

/// The node holds, and the node fails.
pub(super) fn both_ways(node: NodeId) -> [Condition; 2] {
    [Condition::holds(node.0), Condition::fails(node.0)]
}

#[derive(Clone, Debug)]
pub(super) struct Conditions {
    /// By node, then by polarity.
    members: Vec<[bool; 2]>,
}

impl Conditions {
    /// The empty set, for a circuit of this many nodes.
    pub fn new(nodes: usize) -> Self {
        Self {
            members: vec![[false; 2]; nodes],
        }
    }

    pub fn clear(&mut self) {
        self.members.fill([false; 2]);
    }

    pub fn contains(&self, condition: Condition) -> bool {
        self.members[condition.node.index()][usize::from(condition.negated)]
    }

    pub fn mentions(&self, node: NodeId) -> bool {
        self.members[node.index()] != [false; 2]
    }

    pub fn insert(&mut self, condition: Condition) {
        self.members[condition.node.index()][usize::from(condition.negated)] = true;
    }

    pub fn extend(&mut self, conditions: impl IntoIterator<Item = Condition>) {
        conditions.into_iter().for_each(|it| self.insert(it));
    }

    /// Adds the operands of a gate, in each polarity that the gate has here.
    pub fn pass_through(&mut self, gate: NodeId, operands: [Condition; 2]) {
        for it in both_ways(gate) {
            if self.contains(it) {
                self.extend(operands.map(|operand| operand.negate_if(it.negated)));
            }
        }
    }
}
