//! Comparisons of one variable with constants, taken together.
//!
//! The constants cut the real line into cells: each constant, and the stretches between and
//! around them. Every comparison is true or false on a whole cell. A bare name that is also
//! compared means "is not 0".

use crate::decimal::Decimal;
use crate::table::{Atom, AtomId, Comparison, Relation};
use std::collections::BTreeMap;

/// A variable that the formula compares.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Each atom, with its relation and the cell of its constant. Constant `n` is cell `2n + 1`.
    atoms: Vec<(AtomId, Relation, usize)>,
}

impl Variable {
    /// The variables of some atoms.
    pub fn all(atoms: &[Atom<String>]) -> Vec<Self> {
        let mut by_name: BTreeMap<&str, Vec<(AtomId, Comparison)>> = BTreeMap::new();
        for atom in atoms.iter().filter(|it| it.comparison.is_some()) {
            by_name.entry(&atom.name).or_default();
        }
        let nonzero = Comparison {
            relation: Relation::Unequal,
            constant: Decimal::ZERO,
        };
        for (id, atom) in (0..).map(AtomId).zip(atoms) {
            if let Some(comparisons) = by_name.get_mut(atom.name.as_str()) {
                comparisons.push((id, atom.comparison.unwrap_or(nonzero)));
            }
        }
        let variable = |comparisons: Vec<(AtomId, Comparison)>| {
            let mut constants: Vec<_> = comparisons.iter().map(|(_, it)| it.constant).collect();
            constants.sort();
            constants.dedup();
            let cell = |constant| 2 * constants.partition_point(|&it| it < constant) + 1;
            let atoms = comparisons.iter();
            let atoms = atoms.map(|(id, it)| (*id, it.relation, cell(it.constant)));
            Self {
                atoms: atoms.collect(),
            }
        };
        by_name.into_values().map(variable).collect()
    }

    /// The atoms that speak of it.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = AtomId> {
        self.atoms.iter().map(|&(id, ..)| id)
    }

    /// The value of each of its atoms on a cell.
    pub fn truths(&self, cell: usize) -> impl Iterator<Item = (AtomId, bool)> {
        let atoms = self.atoms.iter();
        atoms.map(move |&(id, relation, constant)| (id, relation.accepts(cell.cmp(&constant))))
    }
}
