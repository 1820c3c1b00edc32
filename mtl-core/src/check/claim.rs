//! A requirement as the checker takes it: the tables that are searched, and the formulas that
//! judge each witness. Conjunct `n` of the one is always conjunct `n` of the other.

use super::Error;
use crate::data::{Predicate, Signals};
use crate::syntax::{Formula, Requirement};
use crate::table::{AtomId, Automata, ComponentId, Condition, Conjunct, EdgeId, Node, NodeId};
use std::collections::HashSet;

/// What [`sat`](super::sat) and [`check`](super::check) are asked about.
#[derive(Clone, Debug)]
pub struct Claim {
    automata: Automata,
    formulas: Vec<Formula>,
}

impl From<&Requirement> for Claim {
    fn from(requirement: &Requirement) -> Self {
        let formulas = requirement.conjuncts.iter().map(|(_, it)| it.clone());
        Self {
            automata: requirement.translate(),
            formulas: formulas.collect(),
        }
    }
}

impl From<&Formula> for Claim {
    fn from(formula: &Formula) -> Self {
        Self::from(&Requirement::from(formula))
    }
}

impl Claim {
    /// Tables that were made elsewhere, such as a monitor's, with the formula that they stand
    /// for. If its conjuncts are not those of the tables, the claim has just one.
    pub fn from_tables(automata: Automata, formula: &Formula) -> Result<Self, Error> {
        automata.validate().map_err(Error::Tables)?;
        let count = automata.conjuncts.len();
        let formulas = match formula {
            Formula::And(operands) if operands.len() == count => operands.clone(),
            _ => formula.conjuncts().into_iter().cloned().collect(),
        };
        let claim = Self { automata, formulas };
        Ok(match claim.formulas.len() == count {
            true => claim,
            false => claim.as_one(false),
        })
    }

    /// The tables.
    pub fn automata(&self) -> &Automata {
        &self.automata
    }

    /// Which names are levels, and their types. With a level, the claim is about filled traces.
    pub fn signals(&self) -> &Signals {
        &self.automata.signals
    }

    /// Another formula about the same names and traces.
    pub fn with_formula(&self, formula: &Formula) -> Self {
        let mut requirement = Requirement::from(formula);
        requirement.signals = self.signals().clone();
        Self::from(&requirement)
    }

    /// The same conjuncts with more known of their names. In `state == Fault`, what was read as a
    /// variable may now turn out to be a value of an enum.
    pub fn with_signals(mut self, signals: &Signals) -> Self {
        let mut formulas = self.formulas.clone();
        formulas
            .iter_mut()
            .for_each(|it| name_enum_values(it, signals));
        if formulas == self.formulas {
            self.automata.signals = signals.clone();
            return self;
        }
        let names = self.automata.conjuncts.into_iter().map(|it| it.name);
        Self::from(&Requirement {
            conjuncts: names.zip(formulas).collect(),
            signals: signals.clone(),
        })
    }

    /// The conjunction of the formulas.
    pub fn formula(&self) -> Formula {
        match self.formulas.as_slice() {
            [] => Formula::Constant(true),
            [only] => only.clone(),
            all => Formula::And(all.to_vec()),
        }
    }

    /// The name and the formula of each conjunct.
    pub fn conjuncts(&self) -> impl ExactSizeIterator<Item = (&str, &Formula)> {
        let names = self.automata.conjuncts.iter().map(|it| it.name.as_str());
        names.zip(&self.formulas)
    }

    /// The claim that this one fails.
    pub fn negated(&self) -> Self {
        self.as_one(true)
    }

    /// The conjuncts of this claim, then those of the other. Equal atoms are one atom. The two
    /// must have the same [signals](Self::with_signals).
    pub fn and(&self, other: &Self) -> Self {
        let (mut all, added) = (self.automata.clone(), &other.automata);
        let (atoms, nodes) = (all.atoms.len() as u32, all.nodes.len() as u32);
        let (components, edges) = (all.components.len() as u32, all.edges.len() as u32);
        let moved = |it: Condition| Condition {
            node: NodeId(it.node.0 + nodes),
            ..it
        };
        all.atoms.extend_from_slice(&added.atoms);
        all.nodes.extend(added.nodes.iter().map(|&node| match node {
            Node::True => Node::True,
            Node::Atom(AtomId(id)) => Node::Atom(AtomId(id + atoms)),
            Node::And(left, right) => Node::And(moved(left), moved(right)),
            Node::Component(ComponentId(id)) => Node::Component(ComponentId(id + components)),
        }));
        for mut component in added.components.iter().copied() {
            component.first_edge = EdgeId(component.first_edge.0 + edges);
            all.components.push(component);
        }
        for mut edge in added.edges.iter().copied() {
            edge.condition = moved(edge.condition);
            all.edges.push(edge);
        }
        for mut conjunct in added.conjuncts.iter().cloned() {
            conjunct.condition = moved(conjunct.condition);
            all.conjuncts.push(conjunct);
        }
        Self {
            // This puts the atoms first again, and shares equal subformulas.
            automata: all.pruned(),
            formulas: [&self.formulas[..], &other.formulas].concat(),
        }
    }

    /// The conjuncts whose index is kept, with only their atoms.
    pub fn select(&self, mut keep: impl FnMut(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.formulas.len()).filter(|&at| keep(at)).collect();
        let mut part = self.part(&kept);
        part.automata = without_stray_atoms(part.automata, &part.formulas);
        part
    }

    /// These conjuncts, with the atoms of all. The other conjuncts can then judge its witnesses.
    pub(super) fn part(&self, kept: &[usize]) -> Self {
        let mut automata = self.automata.clone();
        automata.conjuncts = kept
            .iter()
            .map(|&at| automata.conjuncts[at].clone())
            .collect();
        Self {
            automata: automata.pruned(),
            formulas: kept.iter().map(|&at| self.formulas[at].clone()).collect(),
        }
    }

    fn as_one(&self, negate: bool) -> Self {
        let mut automata = self.automata.clone();
        let mut all = Condition::TRUE;
        for conjunct in std::mem::take(&mut automata.conjuncts) {
            automata.nodes.push(Node::And(all, conjunct.condition));
            all = Condition::holds(automata.nodes.len() as u32 - 1);
        }
        let formula = if negate {
            !self.formula()
        } else {
            self.formula()
        };
        automata.conjuncts.push(Conjunct {
            name: formula.to_string(),
            condition: all.negate_if(negate),
        });
        Self {
            automata: automata.pruned(),
            formulas: vec![formula],
        }
    }
}

fn name_enum_values(formula: &mut Formula, signals: &Signals) {
    match formula {
        Formula::Atom(atom) => {
            let named = Predicate::of(atom).with_enum_value(signals);
            named.into_iter().for_each(|it| *atom = it.to_atom());
        }
        _ => (formula.operands_mut().into_iter()).for_each(|it| name_enum_values(it, signals)),
    }
}

/// Drops the atoms that neither the tables nor the formulas read.
fn without_stray_atoms(mut automata: Automata, formulas: &[Formula]) -> Automata {
    let written: HashSet<_> = formulas.iter().flat_map(Formula::atoms).collect();
    let operands = automata.nodes.iter().flat_map(|&it| automata.operands(it));
    let roots = automata.conjuncts.iter().map(|it| it.condition);
    let read: HashSet<_> = operands.chain(roots).map(|it| it.node.index()).collect();
    for (at, atom) in (1..).zip(std::mem::take(&mut automata.atoms)) {
        automata.nodes[at] = Node::True;
        if read.contains(&at) || written.contains(&atom) {
            automata.nodes[at] = Node::Atom(AtomId(automata.atoms.len() as u32));
            automata.atoms.push(atom);
        }
    }
    automata.pruned()
}
