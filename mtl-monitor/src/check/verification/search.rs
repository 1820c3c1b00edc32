//! Whether a trace meets many properties, without searching the product of them all.
//!
//! Most properties hold on a trace that was found without them, as their triggers do not occur in
//! it. So a search starts with none, and takes in only those that its witness violates. No trace
//! for some of them means none for all, and a witness counts only once it meets them all.

use crate::check::requirement::Resolved;
use crate::check::{Checker, Error, Event, Satisfiability, Unknown, Witness};
use mtl_core::check::Claim;
use mtl_core::decimal::Decimal;
use mtl_core::reference;
use mtl_core::syntax::Formula;
use mtl_core::table::Atom;
use std::time::Instant;

pub(super) enum Answer {
    Yes,
    /// These of the properties already leave no trace.
    No(Vec<usize>),
    Open(Unknown),
}

/// Whether some trace meets the properties, and the extra claim if there is one. The checker's
/// timeout covers all the searches.
pub(super) fn possible(
    spec: &Resolved,
    properties: &[usize],
    extra: Option<&Claim>,
    checker: &Checker,
) -> Result<Answer, Error> {
    let (start, timeout) = (Instant::now(), checker.options.timeout);
    let formulas: Vec<_> = spec.claim.conjuncts().map(|it| it.1).collect();
    let mut taken = Vec::new();
    loop {
        let mut claim = spec.select(&taken);
        if let Some(extra) = extra {
            claim = claim.and(extra);
        }
        let left = timeout.map(|it| it.saturating_sub(start.elapsed()));
        let witness = match checker.clone().timeout(left).search(&claim)?.verdict {
            Satisfiability::Sat(witness) => witness,
            Satisfiability::Unsat => return Ok(Answer::No(taken)),
            Satisfiability::Unknown(Unknown::Timeout(left)) => {
                return Ok(Answer::Open(Unknown::Timeout(timeout.unwrap_or(left))));
            }
            Satisfiability::Unknown(cause) => return Ok(Answer::Open(cause)),
        };
        let known = &claim.automata().atoms;
        let others = properties.iter().copied().filter(|it| !taken.contains(it));
        let violated: Vec<_> = others
            .filter(|&at| !meets(&witness, known, formulas[at]))
            .collect();
        if violated.is_empty() {
            return Ok(Answer::Yes);
        }
        // Those that speak of the same names are the likeliest to rule the question out.
        let related = |&at: &usize| {
            formulas[at]
                .atoms()
                .any(|it| known.iter().any(|own| own.name == it.name))
        };
        let near: Vec<_> = violated.iter().copied().filter(related).collect();
        taken.extend(if near.is_empty() { violated } else { near });
        taken.sort_unstable();
    }
}

/// Whether a witness for the atoms `known` is shown to meet a formula that may have others.
fn meets(witness: &Witness, known: &[Atom<String>], formula: &Formula) -> bool {
    let mut trace = witness.trace();
    let unknown: Vec<_> = formula.atoms().filter(|it| !known.contains(it)).collect();
    for (event, shown) in trace.events.iter_mut().zip(&witness.events) {
        let true_here = unknown.iter().filter(|it| follows(shown, it));
        event.atoms.extend(true_here.map(|&it| it.clone()));
    }
    let is_whole = witness.repeat.is_none_or(|it| it.period.is_some());
    is_whole && reference::holds(formula, &trace) == Ok(true)
}

/// The truth of an atom that the search did not know, from the value of its variable.
fn follows(event: &Event, atom: &Atom<String>) -> bool {
    let is_set = event
        .atoms
        .iter()
        .any(|it| it.name == atom.name && it.comparison.is_none());
    let chosen = event.values.iter().find(|it| it.0 == atom.name);
    let value = chosen.map_or(Decimal::new(is_set.into(), 0), |it| it.1);
    atom.comparison
        .map_or(value != Decimal::ZERO, |it| it.holds_for(value))
}
