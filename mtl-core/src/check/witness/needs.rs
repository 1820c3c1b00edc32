//! Finds the truths of atoms that a witness depends on. The others may come out either way, which
//! leaves the variables more values to choose from.

use super::Witness;
use crate::reference::{self, Fold, Trace};
use crate::syntax::Formula;
use crate::table::{Atom, AtomId};
use std::collections::HashSet;
use std::ops::Range;

/// How many times a subformula may be evaluated at an event, for one family of atoms.
const EFFORT: usize = 2_000_000;

/// An atom that is false gets a name of its own, so that an event can have neither of the two.
/// Both then occur only where they help, and what holds with neither holds with either.
pub(super) struct Needs<'a> {
    /// By event and atom.
    pub truths: Vec<Vec<Option<bool>>>,
    atoms: &'a [Atom<String>],
    /// In terms of those names, each with the names that it reads.
    formulas: Vec<(Formula, HashSet<Atom<String>>)>,
    /// These occur under `<->`, where both truths may matter at once.
    pinned: HashSet<Atom<String>>,
    trace: Trace,
    folds: Vec<Fold>,
}

impl<'a> Needs<'a> {
    /// At first, each truth that helps one of the formulas counts as needed.
    pub fn new(witness: &Witness, atoms: &'a [Atom<String>], formulas: &[&Formula]) -> Self {
        let mut pinned = HashSet::new();
        let conjuncts = formulas.iter().flat_map(|it| it.conjuncts());
        let formulas = Vec::from_iter(conjuncts.cloned().map(|mut formula| {
            name_falsehoods(&mut formula, true, &mut pinned);
            let read: HashSet<_> = formula.atoms().cloned().collect();
            (formula, read)
        }));
        let helps = |name: &Atom<String>| formulas.iter().any(|(_, read)| read.contains(name));
        let names = Vec::from_iter(atoms.iter().map(|atom| {
            [false, true].map(|truth| {
                Some(name_of(atom, truth)).filter(|it| pinned.contains(atom) || helps(it))
            })
        }));
        let (mut trace, mut truths) = (witness.listed_trace(), Vec::new());
        for event in &mut trace.events {
            let holding = std::mem::take(&mut event.atoms);
            let truth = |(atom, names): (_, &[Option<Atom<String>>; 2])| {
                let truth = holding.contains(atom);
                event.atoms.push(names[usize::from(truth)].clone()?);
                Some(truth)
            };
            truths.push(atoms.iter().zip(&names).map(truth).collect());
        }
        Self {
            truths,
            atoms,
            formulas,
            pinned,
            trace,
            folds: witness.folds.clone(),
        }
    }

    /// Drops the truths of these atoms that the formulas can do without, and tells if there were any.
    pub fn loosen(&mut self, atoms: &[AtomId]) -> bool {
        let before = self.truths.clone();
        let is_needed = |atom: &&AtomId| before.iter().any(|it| it[atom.index()].is_some());
        let atoms: Vec<_> = atoms.iter().filter(is_needed).collect();
        for &&atom in &atoms {
            if !self.pinned.contains(&self.atoms[atom.index()]) {
                let mut effort = EFFORT / atoms.len();
                for truth in [false, true] {
                    self.drop_within(0..before.len(), atom, truth, &mut effort);
                }
            }
        }
        self.truths != before
    }

    /// Tries all these events at once, and then each half.
    fn drop_within(&mut self, events: Range<usize>, id: AtomId, truth: bool, effort: &mut usize) {
        let has_it = |&at: &usize| self.truths[at][id.index()] == Some(truth);
        let chosen: Vec<_> = events.clone().filter(has_it).collect();
        if chosen.is_empty() || *effort == 0 {
            return;
        }
        let name = name_of(&self.atoms[id.index()], truth);
        for &at in &chosen {
            self.trace.events[at].atoms.retain(|it| *it != name);
        }
        let mut affected = self
            .formulas
            .iter()
            .filter(|(_, read)| read.contains(&name));
        if affected.all(|(formula, _)| {
            *effort = effort.saturating_sub(self.truths.len() * formula.subformulas().count());
            reference::holds_folded(formula, &self.trace, &self.folds) == Ok(true)
        }) {
            return chosen
                .iter()
                .for_each(|&at| self.truths[at][id.index()] = None);
        }
        for &at in &chosen {
            self.trace.events[at].atoms.push(name.clone());
        }
        if chosen.len() > 1 {
            let middle = chosen[chosen.len() / 2];
            self.drop_within(events.start..middle, id, truth, effort);
            self.drop_within(middle..events.end, id, truth, effort);
        }
    }
}

fn name_of(atom: &Atom<String>, truth: bool) -> Atom<String> {
    // No formula can write this prefix.
    let prefix = if truth { "" } else { "\0\0" };
    Atom {
        name: format!("{prefix}{}", atom.name),
        comparison: atom.comparison,
    }
}

/// `wanted` tells whether the whole formula gains from this part being true.
fn name_falsehoods(formula: &mut Formula, wanted: bool, pinned: &mut HashSet<Atom<String>>) {
    match formula {
        Formula::Atom(atom) if !wanted => *formula = !Formula::Atom(name_of(atom, false)),
        Formula::Iff(..) => pinned.extend(formula.atoms().cloned()),
        Formula::Not(operand) => name_falsehoods(operand, !wanted, pinned),
        Formula::Implies(premise, conclusion) => {
            name_falsehoods(premise, !wanted, pinned);
            name_falsehoods(conclusion, wanted, pinned);
        }
        Formula::Constant(_)
        | Formula::Atom(_)
        | Formula::And(_)
        | Formula::Or(_)
        | Formula::Temporal(_) => {
            (formula.operands_mut().into_iter()).for_each(|it| name_falsehoods(it, wanted, pinned));
        }
    }
}
