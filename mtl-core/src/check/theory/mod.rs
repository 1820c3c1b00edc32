//! What the atoms of one event say together: exact linear arithmetic, integer ranges and enums.
//!
//! The tables see `a > b`, `b > c` and `c > a` as three propositions. A search asks the [`Theory`]
//! whenever it fixes one, and learns that the three cannot all be true. At one event `prev(v)` is
//! just another variable; [`history`] ties it to the event before.

mod eliminate;
mod encode;
mod family;
pub(super) mod history;
mod linear;
mod solve;

use crate::data::{Signals, Value, Variables};
use crate::table::{Atom, AtomId, Automata};
pub(crate) use family::Family;
use family::Truths;
use petgraph::unionfind::UnionFind;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Clones share all that has been worked out.
#[derive(Clone, Debug)]
pub(crate) struct Theory(Arc<Families>);

#[derive(Debug)]
struct Families {
    atoms: Vec<Atom<String>>,
    signals: Signals,
    /// Without those that are a lone proposition.
    all: Vec<Family>,
    /// By atom.
    family_of: Vec<Option<usize>>,
}

thread_local! {
    /// The passes of a question have the same atoms, and so can go on from each other's answers.
    static LATEST: RefCell<Option<Theory>> = const { RefCell::new(None) };
}

impl Theory {
    pub fn new(automata: &Automata) -> Self {
        let fits = |it: &Self| (&it.0.atoms, &it.0.signals) == (&automata.atoms, &automata.signals);
        LATEST.with_borrow_mut(|latest| {
            let theory = latest.take().filter(fits);
            let theory = theory.unwrap_or_else(|| Self(Families::new(automata).into()));
            latest.insert(theory).clone()
        })
    }

    pub fn families(&self) -> &[Family] {
        &self.0.all
    }

    /// Whether the atom can take either value, whatever the others are.
    pub fn is_independent(&self, atom: AtomId) -> bool {
        self.family(atom).is_none()
    }

    /// The first of the atoms whose values may depend on this one's.
    pub fn first_relative(&self, atom: AtomId) -> AtomId {
        self.family(atom).map_or(atom, |it| it.atoms[0])
    }

    /// Whether an atom reads the value of a variable at the event before.
    pub fn reads_previous(&self) -> bool {
        self.0.all.iter().any(Family::reads_previous)
    }

    /// Whether every atom is a proposition, or compares a variable of no stated type with a number.
    /// Whatever [`conflict`](Self::conflict) lets pass can then happen.
    pub fn is_elementary(&self) -> bool {
        self.0.all.iter().all(|family| {
            let mut atoms = family.atoms.iter().map(|it| &self.0.atoms[it.index()]);
            matches!(&family.variables[..], [only] if only.ty.is_none() && atoms.all(|it| it.name == only.name))
        })
    }

    /// Values of this atom and its relatives that cannot hold together at one event, if any are
    /// found among those that `value` gives.
    pub fn conflict(
        &self,
        changed: AtomId,
        value: impl Fn(AtomId) -> Option<bool>,
    ) -> Option<Vec<(AtomId, bool)>> {
        let family = self.family(changed)?;
        let truths: Truths = family.atoms.iter().map(|&it| value(it)).collect();
        let part = family.conflict(&truths)?.into_iter();
        Some(part.map(|(at, truth)| (family.atoms[at], truth)).collect())
    }

    /// One such set for each family that has any.
    pub fn conflicts(
        &self,
        value: impl Fn(AtomId) -> Option<bool> + Copy,
    ) -> impl Iterator<Item = Vec<(AtomId, bool)>> {
        (self.0.all.iter()).filter_map(move |family| self.conflict(family.atoms[0], value))
    }

    /// Gives each variable a value that fits the truths, by atom, and fills in those that are open.
    /// A family for which no values are found is left as it is.
    pub fn complete(&self, truths: &mut [Option<bool>]) -> Vec<(String, Value)> {
        let mut named = Vec::new();
        for family in &self.0.all {
            let own: Truths = family.atoms.iter().map(|it| truths[it.index()]).collect();
            if let Some((all, values)) = family.sample(&own) {
                (family.atoms.iter().zip(all)).for_each(|(id, it)| truths[id.index()] = it);
                named.extend(
                    family
                        .variables
                        .iter()
                        .map(|it| it.name.clone())
                        .zip(values),
                );
            }
        }
        named
    }

    fn family(&self, atom: AtomId) -> Option<&Family> {
        self.0.family_of[atom.index()].map(|at| &self.0.all[at])
    }
}

impl Families {
    fn new(automata: &Automata) -> Self {
        let Variables {
            variables,
            predicates,
            ..
        } = Variables::of(&automata.atoms, &automata.signals);
        // Atoms come first, and then variables.
        let mut linked = UnionFind::new(predicates.len() + variables.len());
        for (atom, predicate) in predicates.iter().enumerate() {
            for variable in predicate.variables() {
                linked.union(atom, predicates.len() + variable);
            }
        }
        let mut families: BTreeMap<usize, Family> = BTreeMap::new();
        let mut places = Vec::new();
        for (at, variable) in (predicates.len()..).zip(variables) {
            let family = families.entry(linked.find_mut(at)).or_default();
            places.push(family.variables.len());
            family.variables.push(variable);
        }
        for (atom, predicate) in (0..).map(AtomId).zip(&predicates) {
            let family = families.entry(linked.find_mut(atom.index())).or_default();
            family.atoms.push(atom);
            family.predicates.push(predicate.map(&mut |&at| places[at]));
        }
        let all: Vec<_> = families
            .into_values()
            .filter(|it| !it.is_proposition())
            .map(Family::sharing_answers)
            .collect();
        let mut family_of = vec![None; predicates.len()];
        for (at, family) in all.iter().enumerate() {
            (family.atoms.iter()).for_each(|it| family_of[it.index()] = Some(at));
        }
        Self {
            atoms: automata.atoms.clone(),
            signals: automata.signals.clone(),
            all,
            family_of,
        }
    }
}
