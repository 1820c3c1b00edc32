//! Joins one step of each component into a move of the product.
//!
//! The checker's tableau gives up traces wherever that keeps its verdict. An automaton for others
//! to read must keep them all, so here each move has a whole label. Components take their turns
//! parents first, and a partial move is dropped as soon as its label cannot be satisfied.

use super::labels::{Labels, and, or};
use crate::export::component::{Component, HoldingId, Step};
use crate::export::net::Net;
use crate::export::{Error, Source};
use crate::model::{ClockId, Constraint};
use crate::rules::Turn;
use crate::table::AtomId;
use biodivine_lib_bdd::Bdd;
use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxBuildHasher;

/// What each component holds. Before the first event there is no such list.
pub(super) type Holdings = Option<Vec<HoldingId>>;

/// What the components so far do at one event.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Move {
    pub guard: Vec<Constraint>,
    pub resets: Vec<ClockId>,
    /// The components that need fairness and postpone, by position.
    pub postponing: Vec<usize>,
    pub target: Vec<HoldingId>,
    /// Whether each component may demand its operands at a later event.
    active: Vec<bool>,
}

/// Moves that differ only in their labels are one.
pub(super) type Moves = IndexMap<Move, Bdd, FxBuildHasher>;

pub(super) struct Join<'a> {
    source: &'a Source<'a>,
    pub labels: Labels<'a>,
    pub components: Vec<Component<'a>>,
    /// For each component, those that may demand it.
    parents: Vec<Vec<usize>>,
    any_event: Bdd,
}

impl<'a> Join<'a> {
    pub fn new(source: &'a Source<'a>, net: &mut Net) -> Result<Self, Error> {
        let labels = Labels::new(source, &mut net.allowance)?;
        let components = source
            .units
            .iter()
            .map(|(id, _)| Component::new(source, id));
        let components: Vec<_> = components.collect();
        let mut parents = vec![Vec::new(); components.len()];
        for (at, component) in components.iter().enumerate() {
            for child in component.unit.operands().flat_map(|it| labels.units_in(it)) {
                parents[child.0 as usize].push(at);
            }
        }
        Ok(Self {
            source,
            any_event: labels.consistent(net)?,
            labels,
            components,
            parents,
        })
    }

    /// The moves for an event with this value of each atom, or for all events.
    pub fn moves(
        &mut self,
        from: &Holdings,
        letter: Option<&[bool]>,
        net: &mut Net,
    ) -> Result<Moves, Error> {
        let mut label = match letter {
            Some(letter) => (self.labels).cube((0..).map(AtomId).zip(letter.iter().copied())),
            None => self.any_event.clone(),
        };
        for &root in self.source.roots.iter().filter(|_| from.is_none()) {
            label = and(&label, self.labels.of(root), &mut net.allowance)?;
        }
        let mut moves = Moves::from_iter((!label.is_false()).then(|| (Move::default(), label)));
        for at in 0..self.components.len() {
            let holding = from.as_ref().map_or(HoldingId::EMPTY, |it| it[at]);
            let mut longer = Moves::default();
            for (partial, label) in &moves {
                self.extend(partial, label, holding, &mut longer, net)?;
            }
            moves = longer;
        }
        Ok(moves)
    }

    /// Gives the next component its turn.
    fn extend(
        &mut self,
        partial: &Move,
        label: &Bdd,
        holding: HoldingId,
        longer: &mut Moves,
        net: &mut Net,
    ) -> Result<(), Error> {
        let at = partial.target.len();
        let needed_later = self.parents[at].iter().any(|&it| partial.active[it]);
        let condition = self.components[at].unit.condition;
        let labels = self.labels.split(label, condition, &mut net.allowance)?;
        for (demanded, label) in [false, true].into_iter().zip(labels) {
            if label.is_false() {
                continue;
            }
            let turn = Turn {
                demanded,
                needed_later,
            };
            for step in self.components[at].steps(holding, turn, net)?.iter() {
                let mut label = label.clone();
                for &demand in &step.demands {
                    label = and(&label, self.labels.of(demand), &mut net.allowance)?;
                }
                if label.is_false() {
                    continue;
                }
                net.allowance.spend(20 + at + partial.guard.len())?;
                match longer.entry(self.after(partial, step, needed_later)) {
                    Entry::Vacant(entry) => _ = entry.insert(label),
                    Entry::Occupied(mut entry) => {
                        entry.insert(or(entry.get(), &label, &mut net.allowance)?);
                    }
                }
                net.allowance.admit(longer.len())?;
            }
        }
        Ok(())
    }

    fn after(&self, partial: &Move, step: &Step, needed_later: bool) -> Move {
        let (at, mut next) = (partial.target.len(), partial.clone());
        next.guard.extend(&step.guard);
        next.resets.extend(&step.resets);
        if step.postpones && self.components[at].needs_fairness() {
            next.postponing.push(at);
        }
        next.target.push(step.target);
        next.active
            .push(needed_later || step.target != HoldingId::EMPTY);
        next
    }
}
