//! Finds a trace for many conjuncts without searching the product of them all.
//!
//! Most properties of a spec hold on a trace that was found without them, as their triggers do not
//! occur in it. So a search starts with few, and takes in only those that its witness violates.
//! This loses nothing: no trace for some conjuncts means none for all, and a witness counts only
//! once it meets them all.

use super::Witness;
use crate::data::Predicate;
use crate::syntax::Formula;
use std::collections::HashSet;

/// A witness of all the formulas, or why `search` gave none for those that are now `taken`.
///
/// `search` gets ascending indices. Its witness must give a value to the atoms of every formula.
pub(crate) fn refine<NoWitness>(
    formulas: &[&Formula],
    taken: &mut Vec<usize>,
    mut search: impl FnMut(&[usize]) -> Result<Witness, NoWitness>,
) -> Result<Witness, NoWitness> {
    loop {
        let witness = search(taken)?;
        let others = (0..formulas.len()).filter(|at| !taken.contains(at));
        let violated = witness.violated(others.map(|at| (at, formulas[at])));
        if violated.is_empty() {
            return Ok(witness);
        }
        // Those that speak of the same names are the likeliest to rule the question out.
        let known: HashSet<_> = taken.iter().flat_map(|&at| names(formulas[at])).collect();
        let is_related = |&at: &usize| names(formulas[at]).any(|name| known.contains(&name));
        let related: Vec<_> = violated.iter().copied().filter(is_related).collect();
        taken.extend(if related.is_empty() {
            violated
        } else {
            related
        });
        taken.sort_unstable();
    }
}

/// The variables that a formula reads.
pub(super) fn names(formula: &Formula) -> impl Iterator<Item = String> {
    let read = |atom| Vec::from_iter(Predicate::of(atom).variables().cloned());
    formula.atoms().flat_map(read)
}
