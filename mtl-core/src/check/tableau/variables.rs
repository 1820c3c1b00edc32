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
    pub name: String,
    /// Ascending. Constant `n` is cell `2n + 1`.
    constants: Vec<Decimal>,
    /// Each atom, with its relation and the cell of its constant.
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
        let variable = |(name, comparisons): (&str, Vec<(AtomId, Comparison)>)| {
            let mut constants: Vec<_> = comparisons.iter().map(|(_, it)| it.constant).collect();
            constants.sort();
            constants.dedup();
            let cell = |constant| 2 * constants.partition_point(|&it| it < constant) + 1;
            let atoms = comparisons.iter();
            let atoms = atoms.map(|(id, it)| (*id, it.relation, cell(it.constant)));
            Self {
                name: name.to_owned(),
                atoms: atoms.collect(),
                constants,
            }
        };
        by_name.into_iter().map(variable).collect()
    }

    /// The atoms that speak of it.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = AtomId> {
        self.atoms.iter().map(|&(id, ..)| id)
    }

    /// The first cell on which the atoms have the given values, where they have any.
    pub fn cell(&self, value: impl Fn(AtomId) -> Option<bool>) -> Option<usize> {
        (0..=2 * self.constants.len()).find(|&cell| {
            self.truths(cell)
                .all(|(id, holds)| value(id).is_none_or(|it| it == holds))
        })
    }

    /// The value of each of its atoms on a cell.
    pub fn truths(&self, cell: usize) -> impl Iterator<Item = (AtomId, bool)> {
        let atoms = self.atoms.iter();
        atoms.map(move |&(id, relation, constant)| (id, relation.accepts(cell.cmp(&constant))))
    }

    /// A plain number in a cell, unless it would need too many digits.
    pub fn sample(&self, cell: usize) -> Option<Decimal> {
        let above = self.constants.get(cell / 2).copied();
        if cell % 2 == 1 {
            return above;
        }
        let below = (cell / 2).checked_sub(1).map(|at| self.constants[at]);
        let inside = |it: &Decimal| below.is_none_or(|b| b < *it) && above.is_none_or(|a| *it < a);
        let (edge, away) = below.map(|it| (it, 1)).or(above.map(|it| (it, -1)))?;
        let beside = |exponent: i16| {
            let (digits, step) = edge.aligned(Decimal::new(away, exponent))?;
            let exponent = exponent.min(edge.exponent());
            Some(Decimal::new(digits.checked_add(step)?, exponent))
        };
        let finest = edge.exponent().min(above.unwrap_or(edge).exponent());
        let steps = [0, edge.exponent(), finest, finest.saturating_sub(1)];
        let near = steps.into_iter().filter_map(beside);
        [Decimal::ZERO].into_iter().chain(near).find(inside)
    }
}
