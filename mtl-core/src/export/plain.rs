//! A model as one plain automaton over its discrete states, made on demand.
//!
//! Every model has this form, whatever features it uses. The clocks are not consulted, so it may
//! hold states that no run reaches.

use super::Error;
use super::net::{Location, Net};
use crate::model::network::Urgency;
use crate::model::{ClockId, Constraint, Fillers, Model, Network, Proposition, State};
use crate::table::Automata;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::borrow::Cow;
use std::rc::Rc;

/// A model, with the meaning of each atom in it.
pub(super) struct Subject<'a> {
    pub network: Cow<'a, Network>,
    pub propositions: Vec<Proposition>,
    /// Whether the network idles at each tick that has no transition, as levels need it to.
    pub is_filled: bool,
}

impl<'a> Subject<'a> {
    pub fn new(model: &'a Model, automata: &Automata) -> Result<Self, Error> {
        let is_filled = automata.signals.is_filled();
        let mut network = model.network().observing(&automata.atoms)?;
        if is_filled {
            network = Cow::Owned(network.with_fillers(Fillers::EveryTick)?);
        }
        let propositions = automata.atoms.iter().map(|it| network.proposition(it));
        Ok(Self {
            propositions: propositions.collect::<Result<_, _>>()?,
            network,
            is_filled,
        })
    }

    /// They must be the net's first clocks, so that they keep their numbers.
    pub fn add_clocks(&self, net: &mut Net) {
        debug_assert!(net.clocks.is_empty());
        for name in &self.network.clocks {
            net.add_clock(&format!("m_{name}"));
        }
    }
}

/// A state, numbered in the order in which they are met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(pub u32);

/// A transition.
#[derive(Debug)]
pub(super) struct Jump {
    pub guard: Vec<Constraint>,
    pub resets: Vec<ClockId>,
    /// The value of each atom.
    pub letter: Vec<bool>,
    pub target: StateId,
}

pub(super) struct Plain<'a> {
    subject: &'a Subject<'a>,
    states: IndexSet<State, FxBuildHasher>,
    jumps: FxHashMap<StateId, Rc<[Jump]>>,
    has_faults: bool,
}

impl<'a> Plain<'a> {
    pub fn new(subject: &'a Subject<'a>, net: &mut Net) -> Self {
        subject.add_clocks(net);
        Self {
            subject,
            states: IndexSet::default(),
            jumps: FxHashMap::default(),
            has_faults: false,
        }
    }

    /// How many states have been met.
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn initial_states(&mut self) -> Result<Vec<StateId>, Error> {
        let states = self.subject.network.possible_starts()?;
        Ok(states.into_iter().map(|it| self.intern(it)).collect())
    }

    /// With no name.
    pub fn location(&self, id: StateId) -> Result<Location, Error> {
        let (network, state) = (&self.subject.network, &self.states[id.0 as usize]);
        let stay = network.stay(state)?;
        Ok(Location {
            note: network.describe_state(state),
            invariant: stay.invariant.into_iter().filter(|it| it.upper).collect(),
            urgency: if stay.urgent {
                Urgency::Urgent
            } else {
                Urgency::Normal
            },
            ..Location::default()
        })
    }

    /// Whether a state lies in each acceptance set.
    pub fn acceptance(&self, id: StateId) -> impl Iterator<Item = bool> {
        let (network, state) = (&self.subject.network, &self.states[id.0 as usize]);
        (0..network.acceptance_sets()).map(|set| network.is_accepting(state, set))
    }

    pub fn jumps(&mut self, id: StateId, net: &mut Net) -> Result<Rc<[Jump]>, Error> {
        if let Some(known) = self.jumps.get(&id) {
            return Ok(known.clone());
        }
        let Subject {
            network,
            propositions,
            ..
        } = self.subject;
        let mut jumps = Vec::new();
        for transition in network.transitions(&self.states[id.0 as usize])? {
            let letter: Vec<_> = propositions
                .iter()
                .map(|it| it.holds(&transition))
                .collect();
            let target = match transition.target {
                Ok(target) => target,
                Err(fault) => {
                    self.note_fault(&fault, net);
                    continue;
                }
            };
            (net.allowance).spend(20 + (target.size_in_bytes() + letter.len()) / 8)?;
            // UPPAAL's invariants have no lower bounds. One that holds on entry goes on holding.
            let floors = network.stay(&target)?.invariant.into_iter();
            let (reset, running): (Vec<_>, Vec<_>) = (floors.filter(|it| !it.upper))
                .partition(|it| transition.resets.contains(&it.clock));
            if reset.iter().all(holds_at_zero) {
                jumps.push(Jump {
                    guard: [transition.guard, running].concat(),
                    resets: transition.resets,
                    letter,
                    target: self.intern(target),
                });
            }
        }
        Ok(self.jumps.entry(id).or_insert(jumps.into()).clone())
    }

    fn note_fault(&mut self, fault: &crate::model::Error, net: &mut Net) {
        if !std::mem::replace(&mut self.has_faults, true) {
            net.notes.push(format!(
                "transitions that are errors of the model are left out, whether or not a run \
                 reaches them; the first is {fault}"
            ));
        }
    }

    fn intern(&mut self, state: State) -> StateId {
        StateId(self.states.insert_full(state).0 as u32)
    }
}

pub(super) fn holds_at_zero(constraint: &Constraint) -> bool {
    match constraint.upper {
        true => constraint.constant > 0 || !constraint.strict,
        false => constraint.constant == 0 && !constraint.strict,
    }
}
