//! What must be computed to know a node, with unbounded future components put as assumptions.

use super::MAX_ASSUMPTIONS;
use crate::plan::circuit::Circuit;
use crate::plan::op::{Assumption, Gate, Late, Past};
use crate::table::{Chain, ComponentId, Condition, Direction, Node, NodeId};

/// Sets one slot. Here even the conditions of a `Late` name slots.
pub(super) enum Task {
    Gate(Gate),
    Past(Past),
    Future(Late<Vec<Condition>>),
    Assumption(Assumption),
}

impl Task {
    pub fn output(&self) -> NodeId {
        match self {
            Self::Gate(gate) => gate.output.node,
            Self::Past(Past { output, .. })
            | Self::Future(Late { output, .. })
            | Self::Assumption(Assumption { output, .. }) => *output,
        }
    }

    pub fn operands(&self, circuit: &Circuit) -> Vec<Condition> {
        match self {
            Self::Gate(gate) => vec![gate.left, gate.right],
            Self::Past(past) => circuit.chain(past.component).operands().collect(),
            Self::Future(late) => [&late.steps[..], &[late.stay]].concat(),
            Self::Assumption(assumption) => vec![assumption.step, assumption.stay],
        }
    }
}

/// The tasks that set these nodes, operands first.
pub(super) fn for_nodes(
    circuit: &mut Circuit,
    nodes: impl IntoIterator<Item = NodeId>,
) -> Vec<Task> {
    let mut list = List {
        circuit,
        tasks: Vec::new(),
        assumptions: 0,
    };
    for output in nodes {
        match list.circuit.node(output) {
            Node::True | Node::Atom(_) => {}
            Node::And(left, right) => list.gate(Condition::holds(output.0), left, right),
            Node::Component(component) => match list.circuit.chain(component).direction() {
                Direction::Past => list.tasks.push(Task::Past(Past { output, component })),
                Direction::Future => list.future(output, component),
            },
        }
    }
    list.tasks
}

struct List<'c, 'a> {
    circuit: &'c mut Circuit<'a>,
    tasks: Vec<Task>,
    assumptions: usize,
}

impl List<'_, '_> {
    fn future(&mut self, output: NodeId, component: ComponentId) {
        let chain = self.circuit.chain(component);
        let (guard, stay) = (chain.guard(), chain.stay());
        let mut late = Late {
            output,
            component,
            stay,
            steps: chain.steps().collect(),
            settles: false,
        };
        let endless = guard.high.is_none() && stay != Condition::FALSE;
        if endless && self.assumptions + chain.length() <= MAX_ASSUMPTIONS {
            self.assumptions += chain.length();
            // `a U[l, infty) b` asks for `a U* b` at the first event that is late enough.
            let holds = self.assume(chain, chain.starred() || !guard.is_any());
            if guard.is_any() {
                return self.gate(Condition::holds(output.0), holds, Condition::TRUE);
            }
            (late.steps, late.settles) = (vec![holds], true);
        }
        self.tasks.push(Task::Future(late));
    }

    /// The component without its guard. `Fn(a, b)` is `F(a && F b)`.
    fn assume(&mut self, chain: Chain, starred: bool) -> Condition {
        let stay = chain.stay();
        let (mut step, mut later) = (Condition::TRUE, Condition::TRUE);
        for own in chain.steps().rev() {
            step = self.and(own, later);
            later = self.circuit.spare();
            self.tasks.push(Task::Assumption(Assumption {
                output: later.node,
                stay,
                step,
            }));
        }
        if !starred {
            return later;
        }
        let waits = self.and(stay, later);
        !self.and(!step, !waits)
    }

    fn and(&mut self, left: Condition, right: Condition) -> Condition {
        left.and_folded(right).unwrap_or_else(|| {
            let output = self.circuit.spare();
            self.gate(output, left, right);
            output
        })
    }

    fn gate(&mut self, output: Condition, left: Condition, right: Condition) {
        self.tasks.push(Task::Gate(Gate {
            output,
            left,
            right,
        }));
    }
}
