//! How an edge demands conditions.
//!
//! It sets a flag for each unit or disjunction, whose turn comes later in the round. Without a
//! model, a proposition is an integer that stays [`UNDECIDED`] until something demands a value, so
//! that the back end never enumerates the alphabet.

use crate::export::net::{Edge, Net};
use crate::export::term::{Assignment, IntegerId, Term};
use crate::export::{Error, Source, alphabet};
use crate::table::{AtomId, Condition, Node};
use std::collections::{BTreeMap, BTreeSet};

const UNDECIDED: i32 = 2;

enum Atoms {
    Wildcards(Vec<IntegerId>),
    /// What the model says.
    Observed(Vec<Term>),
}

pub(super) struct Demands<'a> {
    source: &'a Source<'a>,
    atoms: Atoms,
    /// The flags of what has not had its turn.
    open: BTreeMap<Condition, IntegerId>,
    disjunctions: usize,
}

impl<'a> Demands<'a> {
    /// `observed` is of use only with a model.
    pub fn new(source: &'a Source<'a>, observed: Vec<Term>, net: &mut Net) -> Self {
        let wildcard = |atom| net.add_integer(&format!("p_{atom}"), UNDECIDED, UNDECIDED);
        Self {
            source,
            atoms: match source.model {
                Some(_) => Atoms::Observed(observed),
                None => Atoms::Wildcards(source.automata.atoms.iter().map(wildcard).collect()),
            },
            open: BTreeMap::new(),
            disjunctions: 0,
        }
    }

    /// The last node that may have been demanded and has not had its turn, with its flag.
    pub fn next_open(&mut self) -> Option<(Condition, IntegerId)> {
        self.open.pop_last()
    }

    /// An edge that demands all the conditions, unless they plainly conflict.
    pub fn edge(&mut self, conditions: &[Condition], net: &mut Net) -> Result<Option<Edge>, Error> {
        let conjuncts = self.conjuncts(conditions);
        net.allowance.spend(16 * conjuncts.len())?;
        if (conjuncts.iter()).any(|&it| it == Condition::FALSE || conjuncts.contains(&!it)) {
            return Ok(None);
        }
        let mut edge = Edge::default();
        for condition in conjuncts {
            let holds = !condition.negated;
            match (self.source.automata.node(condition), &self.atoms) {
                (Node::True, _) => {}
                (Node::Atom(atom), Atoms::Observed(terms)) => {
                    edge.conditions.push(terms[atom.index()].clone().is(holds));
                }
                (Node::Atom(atom), Atoms::Wildcards(integers)) => {
                    let integer = integers[atom.index()];
                    edge.conditions.push(integer.differs((!holds).into()));
                    edge.assignments.push(integer.set(holds.into()));
                }
                _ => edge.assignments.push(self.flag(condition, net).set(1)),
            }
        }
        Ok(Some(edge))
    }

    /// The ways to meet a disjunction. A proposition leaves no obligation behind, so a temporal
    /// operand is demanded only where the propositional ones fail.
    pub fn alternatives(
        &self,
        disjunction: Condition,
    ) -> impl Iterator<Item = Vec<Condition>> + use<> {
        let negated = self.conjuncts(&[!disjunction]).into_iter();
        let (temporal, plain): (Vec<_>, Vec<_>) =
            negated.partition(|&it| self.source.is_temporal(it));
        let free = plain.clone().into_iter().map(|it| vec![!it]);
        let last_resort = move |it: Condition| [&plain[..], &[!it]].concat();
        free.chain(temporal.into_iter().map(last_resort))
    }

    /// For each family of atoms that depend on each other, an edge for each way they can come out.
    pub fn families(&self, net: &mut Net) -> Result<Vec<Vec<Edge>>, Error> {
        let Atoms::Wildcards(integers) = &self.atoms else {
            return Ok(Vec::new());
        };
        let allows =
            |(atom, holds): (AtomId, bool)| integers[atom.index()].differs((!holds).into());
        let edge = |truths: Vec<_>| Edge {
            conditions: truths.into_iter().map(allows).collect(),
            ..Edge::default()
        };
        let families = alphabet::restrictions(self.source.automata, net)?.into_iter();
        Ok(families
            .map(|ways| ways.into_iter().map(edge).collect())
            .collect())
    }

    /// What ends a round.
    pub fn cleanup(&self) -> Vec<Assignment> {
        match &self.atoms {
            Atoms::Wildcards(all) => all.iter().map(|it| it.set(UNDECIDED.into())).collect(),
            Atoms::Observed(_) => Vec::new(),
        }
    }

    fn flag(&mut self, condition: Condition, net: &mut Net) -> IntegerId {
        *self.open.entry(condition).or_insert_with(|| {
            let name = match self.source.units.of(condition) {
                Some(unit) => format!("need_C{}", unit.0 + 1),
                None => {
                    self.disjunctions += 1;
                    format!("need_or{}", self.disjunctions)
                }
            };
            net.add_integer(&name, 1, 0)
        })
    }

    /// The operands of a conjunction, however it is bracketed.
    fn conjuncts(&self, conditions: &[Condition]) -> BTreeSet<Condition> {
        let (mut pending, mut leaves) = (BTreeSet::from_iter(conditions.to_vec()), BTreeSet::new());
        // Operands come before their gates, so none is visited twice.
        while let Some(condition) = pending.pop_last() {
            match self.source.automata.node(condition) {
                Node::And(left, right) if !condition.negated => pending.extend([left, right]),
                _ => _ = leaves.insert(condition),
            }
        }
        leaves
    }
}
