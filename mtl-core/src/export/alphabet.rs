//! Which atoms can be true together at one event, when no model says so.
//!
//! A back end sees each atom as a proposition. With `level t: u8`, it must be told that `t > 90`
//! brings `t > 80` with it, and that `t > 255` never holds. So for each family of atoms that share
//! variables, the export lists every way in which they can come out. That says all there is to say
//! unless an atom ties one event to another, as `prev` does.

use super::Error;
use super::net::Net;
use crate::check::theory::{Family, Theory};
use crate::decimal::Decimal;
use crate::table::{Atom, AtomId, Automata, Comparison, Relation};

/// What one question to the theory costs, for each pair of atoms in the family.
const WORK_PER_PAIR: usize = 4;

/// The truth of each atom of a family.
pub(super) type Valuation = Vec<(AtomId, bool)>;

/// For each family that cannot come out in every way, the ways in which it can.
pub(super) fn restrictions(
    automata: &Automata,
    net: &mut Net,
) -> Result<Vec<Vec<Valuation>>, Error> {
    let mut all = Vec::new();
    for family in Theory::new(automata).families() {
        let atoms = Vec::from_iter(family.atoms.iter().map(|it| &automata.atoms[it.index()]));
        if let Some(at) = family.predicates.iter().position(|it| it.reads_previous()) {
            let comparison = atoms[at].to_string();
            return Err(Error::Previous { comparison });
        }
        let ways = match against_constants(&atoms).filter(|_| family.variables.len() == 1) {
            Some(comparisons) => on_the_line(family, &comparisons, net)?,
            None => by_search(family, &atoms, net)?,
        };
        if atoms.len() >= usize::BITS as usize || ways.len() < 1 << atoms.len() {
            let named = |way: Vec<bool>| family.atoms.iter().copied().zip(way).collect();
            all.push(ways.into_iter().map(named).collect());
        }
    }
    Ok(all)
}

fn is_rust(atom: &Atom<String>) -> bool {
    atom.name.starts_with('{')
}

/// Each atom as a comparison of a name with a number, if all are. A name alone is "not 0".
fn against_constants(atoms: &[&Atom<String>]) -> Option<Vec<Comparison>> {
    let nonzero = Comparison {
        relation: Relation::Unequal,
        constant: Decimal::ZERO,
    };
    let comparison = |atom: &&Atom<String>| {
        let is_name = atom.comparison_text().is_none() && !is_rust(atom);
        is_name.then(|| atom.comparison.unwrap_or(nonzero))
    };
    atoms.iter().map(comparison).collect()
}

/// The constants cut the line into cells: each constant, and the stretches between and around them.
/// Every comparison is true or false on a whole cell, so one way for each cell is all there is.
fn on_the_line(
    family: &Family,
    comparisons: &[Comparison],
    net: &mut Net,
) -> Result<Vec<Vec<bool>>, Error> {
    (net.allowance).spend(comparisons.len().saturating_pow(2).saturating_mul(32))?;
    let mut constants = Vec::from_iter(comparisons.iter().map(|it| it.constant));
    constants.sort();
    constants.dedup();
    let cell_of = |constant| 2 * constants.partition_point(|&it| it < constant) + 1;
    let cells = Vec::from_iter(comparisons.iter().map(|it| cell_of(it.constant)));
    let way = |cell: usize| {
        let pairs = comparisons.iter().zip(&cells);
        Vec::from_iter(pairs.map(|(it, own)| it.relation.accepts(cell.cmp(own))))
    };
    let mut ways = Vec::from_iter((0..=2 * constants.len()).map(way));
    ways.sort();
    ways.dedup();
    // A cell may hold no value of the declared type.
    if family.variables[0].ty.is_some() {
        ways.retain(|way| {
            family
                .conflict(&Vec::from_iter(way.iter().copied().map(Some)))
                .is_none()
        });
    }
    Ok(ways)
}

/// Fixes one atom after another. A way is left out only with a proof, and kept only with values.
fn by_search(
    family: &Family,
    atoms: &[&Atom<String>],
    net: &mut Net,
) -> Result<Vec<Vec<bool>>, Error> {
    let (mut ways, mut pending, mut is_exact) = (Vec::new(), vec![Vec::new()], true);
    while let Some(way) = pending.pop() {
        // The theory also looks through its earlier answers.
        (net.allowance).spend(WORK_PER_PAIR * atoms.len().pow(2) + 4 * ways.len())?;
        let truths = Vec::from_iter((0..atoms.len()).map(|at| way.get(at).copied()));
        if family.conflict(&truths).is_some() {
            continue;
        }
        if way.len() < atoms.len() {
            pending.extend([true, false].map(|truth| [&way[..], &[truth]].concat()));
            continue;
        }
        if is_exact && family.sample(&truths).is_none() {
            let literal = |(atom, &truth): (&&Atom<String>, _)| match truth {
                true => atom.to_string(),
                false => format!("!({atom})"),
            };
            let comparisons = Vec::from_iter(atoms.iter().zip(&way).map(literal)).join(" && ");
            // A Rust expression may always be taken for a proposition.
            if !atoms.iter().any(|it| is_rust(it)) {
                return Err(Error::Undecided { comparisons });
            }
            net.notes.push(format!(
                "the automata allow `{comparisons}`, for which no values are known"
            ));
            is_exact = false;
        }
        ways.push(way);
    }
    Ok(ways)
}
