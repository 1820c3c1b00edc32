//! Drops the nodes that folding left unread.

use super::circuit::{Circuit, Shape};
use crate::table::{Automata, Condition, Conjunct, Node};

impl Automata {
    /// The conditions that a node reads.
    pub fn operands(&self, node: Node) -> Vec<Condition> {
        match node {
            Node::True | Node::Atom(_) => Vec::new(),
            Node::And(left, right) => vec![left, right],
            Node::Component(id) => self.chain(id).operands().collect(),
        }
    }

    /// The same tables, without the gates and components that no conjunct depends on.
    pub fn pruned(&self) -> Automata {
        let mut read = vec![false; self.nodes.len()];
        for conjunct in &self.conjuncts {
            read[conjunct.condition.node.index()] = true;
        }
        for (at, &node) in self.nodes.iter().enumerate().rev() {
            if read[at] {
                self.operands(node)
                    .iter()
                    .for_each(|operand| read[operand.node.index()] = true);
            }
        }

        let mut circuit = Circuit::new(&self.atoms);
        let mut copies: Vec<Condition> = Vec::new();
        let copy =
            |copies: &[Condition], it: Condition| copies[it.node.index()].negate_if(it.negated);
        for (&node, read) in self.nodes.iter().zip(read) {
            copies.push(match node {
                Node::Atom(id) => circuit.atom(&self.atoms[id.index()]),
                Node::And(left, right) if read => {
                    circuit.and(copy(&copies, left), copy(&copies, right))
                }
                Node::Component(id) if read => {
                    let chain = self.chain(id);
                    circuit.component(Shape {
                        direction: chain.direction(),
                        starred: chain.starred(),
                        stay: copy(&copies, chain.stay()),
                        steps: chain.steps().map(|step| copy(&copies, step)).collect(),
                        guard: chain.guard(),
                    })
                }
                _ => Condition::TRUE,
            });
        }
        let conjunct = |it: &Conjunct<String>| Conjunct {
            name: it.name.clone(),
            condition: copy(&copies, it.condition),
        };
        circuit.finish(self.conjuncts.iter().map(conjunct).collect(), &self.signals)
    }
}
