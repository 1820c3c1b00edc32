//! Finds a trace for many conjuncts without searching the product of them all.
//!
//! Most properties of a spec hold on a trace that was found without them, as their triggers do not
//! occur in it. So a search starts with few, and takes in only those that its witness violates.
//! This loses nothing: no trace for some conjuncts means none for all, and a witness counts only
//! once it meets them all.
//!
//! A *cluster* is a set of conjuncts that shared variables tie together. Each cluster takes in what
//! it needs on its own. Otherwise every round for a state machine would also have to lay its
//! witness over those of all the heartbeats.

use super::Witness;
use crate::data::Predicate;
use crate::syntax::Formula;
use petgraph::unionfind::UnionFind;
use std::collections::{HashMap, HashSet};
use std::time::Instant;

/// Which conjuncts are searched. It can carry on after a search has stopped.
pub(crate) struct Refinement {
    /// By conjunct: its variables, numbered, and the number of its cluster.
    variables: Vec<Vec<usize>>,
    clusters: Vec<usize>,
    is_taken: Vec<bool>,
    /// The clusters that may need more conjuncts. The last is searched, or else all together.
    unsettled: Vec<usize>,
}

impl Refinement {
    /// It starts with the conjuncts that are `taken`.
    pub fn new(formulas: &[&Formula], taken: impl Fn(usize) -> bool) -> Self {
        let (mut numbers, mut first_readers) = (HashMap::new(), Vec::new());
        let mut linked = UnionFind::new(formulas.len());
        let mut variables = vec![Vec::new(); formulas.len()];
        for (at, formula) in formulas.iter().enumerate() {
            for name in names(formula) {
                let number = *numbers.entry(name).or_insert_with(|| {
                    first_readers.push(at);
                    first_readers.len() - 1
                });
                linked.union(at, first_readers[number]);
                variables[at].push(number);
            }
        }
        Self {
            variables,
            clusters: linked.into_labeling(),
            is_taken: (0..formulas.len()).map(taken).collect(),
            unsettled: Vec::new(),
        }
    }

    /// A witness of all the formulas, or why `search` gave none for those [in hand](Self::in_hand).
    ///
    /// `search` gets ascending indices. Its witness must give a value to the atoms of every formula.
    pub fn run<NoWitness>(
        &mut self,
        formulas: &[&Formula],
        deadline: Option<Instant>,
        mut search: impl FnMut(&[usize]) -> Result<Witness, NoWitness>,
    ) -> Result<Witness, NoWitness> {
        loop {
            let witness = search(&self.in_hand())?;
            let others = self.in_scope().filter(|&at| !self.is_taken[at]);
            let violated = witness.violated_by(deadline, others.map(|at| (at, formulas[at])));
            if !violated.is_empty() {
                self.take(violated);
            } else if self.unsettled.pop().is_none() {
                return Ok(witness);
            }
        }
    }

    /// The conjuncts of the latest search.
    pub fn in_hand(&self) -> Vec<usize> {
        self.in_scope().filter(|&at| self.is_taken[at]).collect()
    }

    fn in_scope(&self) -> impl Iterator<Item = usize> {
        let cluster = self.unsettled.last();
        let all = 0..self.clusters.len();
        all.filter(move |&at| cluster.is_none_or(|&it| it == self.clusters[at]))
    }

    fn take(&mut self, mut violated: Vec<usize>) {
        // Those that speak of the same variables are the likeliest to rule the question out.
        let in_hand = self.in_hand();
        let known: HashSet<_> = in_hand.iter().flat_map(|&at| &self.variables[at]).collect();
        let is_related = |&at: &usize| self.variables[at].iter().any(|it| known.contains(it));
        if violated.iter().any(is_related) {
            violated.retain(is_related);
        }
        violated.iter().for_each(|&at| self.is_taken[at] = true);
        let clusters = |taken: bool| {
            let own = self.in_scope().filter(|&at| self.is_taken[at] == taken);
            own.map(|at| self.clusters[at]).collect::<HashSet<_>>()
        };
        let (begun, incomplete) = (clusters(true), clusters(false));
        if begun.len() > 1 {
            self.unsettled = violated.iter().map(|&at| self.clusters[at]).collect();
            self.unsettled.retain(|it| incomplete.contains(it));
            self.unsettled.sort_unstable();
            self.unsettled.dedup();
        }
    }
}

/// The variables that a formula reads.
pub(super) fn names(formula: &Formula) -> impl Iterator<Item = String> {
    let read = |atom| Vec::from_iter(Predicate::of(atom).variables().cloned());
    formula.atoms().flat_map(read)
}
