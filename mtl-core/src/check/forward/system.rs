//! The model's discrete states, numbered and cached as the search meets them.
//!
//! Without a model there is one state, whose one jump leaves all atoms free. A zone holds only
//! the state's live clocks, as clocks 1 and up.

use super::Interner;
use crate::check::budget::{Meter, Stop, heap_size};
use crate::check::question::Question;
use crate::check::zone::{Constraint, Horizon};
use crate::model::{self, ClockId, Network, State};
use crate::table::Limit;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(u32);

/// The values of all atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LetterId(u32);

/// What holds while the model is in a state.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Rest {
    /// Ascending.
    pub live: Vec<ClockId>,
    pub horizons: Vec<Horizon>,
    pub invariant: Vec<Constraint>,
    pub urgent: bool,
    /// By acceptance set.
    pub accepting: Vec<bool>,
}

/// What a transition does with the clocks.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Timing {
    pub guard: Vec<Constraint>,
    pub resets: Vec<ClockId>,
}

/// A transition of the model.
#[derive(Debug)]
pub(super) struct Jump {
    pub timing: Rc<Timing>,
    pub letter: Option<LetterId>,
    pub target: Result<StateId, model::Error>,
}

#[derive(Default)]
struct Known {
    rest: Option<Rc<Rest>>,
    jumps: Option<Rc<[Jump]>>,
}

pub(super) struct System<'a> {
    question: &'a Question<'a>,
    states: Interner<State>,
    known: Vec<Known>,
    letters: Interner<Vec<bool>>,
    /// Many states have the same, and share them.
    rests: Interner<Rc<Rest>>,
    timings: Interner<Rc<Timing>>,
    meter: Meter<'a>,
}

impl<'a> System<'a> {
    pub fn new(question: &'a Question<'a>, meter: Meter<'a>) -> Self {
        let free = || Known {
            rest: Some(Rc::default()),
            jumps: Some(Rc::new([Jump {
                timing: Rc::default(),
                letter: None,
                target: Ok(StateId(0)),
            }])),
        };
        Self {
            question,
            states: Interner::default(),
            known: Vec::from_iter(question.network.is_none().then(free)),
            letters: Interner::default(),
            rests: Interner::default(),
            timings: Interner::default(),
            meter,
        }
    }

    pub fn initial_states(&mut self) -> Result<Vec<StateId>, Stop> {
        let Some(network) = self.question.network else {
            return Ok(vec![StateId(0)]);
        };
        let states = network.initial_states()?.into_iter();
        Ok(states.map(|it| self.intern(it)).collect())
    }

    /// The model's own state and transition for a jump, if there is a model.
    pub fn transition(
        &self,
        id: StateId,
        jump: usize,
    ) -> Result<Option<(State, model::Transition)>, Stop> {
        let Some(state) = self.states.get_index(id.0 as usize) else {
            return Ok(None);
        };
        let transition = self.network().transitions(state)?.swap_remove(jump);
        Ok(Some((state.clone(), transition)))
    }

    pub fn letter(&self, id: LetterId) -> &[bool] {
        &self.letters[id.0 as usize]
    }

    pub fn rest(&mut self, id: StateId) -> Result<Rc<Rest>, Stop> {
        if let Some(rest) = &self.known[id.0 as usize].rest {
            return Ok(rest.clone());
        }
        let (network, state) = (self.network(), &self.states[id.0 as usize]);
        let stay = network.stay(state)?;
        let clocks = (0..).map(ClockId).zip(stay.bounds);
        let horizon =
            |it: model::ClockBounds| Horizon::new(it.lower.map(u64::from), it.upper.map(u64::from));
        let live = clocks.filter(|(_, it)| it.is_live());
        let (live, horizons): (Vec<_>, _) = live.map(|(id, it)| (id, horizon(it))).unzip();
        let sets = 0..network.acceptance_sets();
        let rest = Rest {
            invariant: constraints(&stay.invariant, &live),
            urgent: stay.urgent,
            accepting: sets.map(|set| network.is_accepting(state, set)).collect(),
            live,
            horizons,
        };
        let size = 2 * heap_size(&rest.horizons) + heap_size(&rest.invariant);
        let rest = share(&mut self.rests, rest, size, &mut self.meter);
        self.known[id.0 as usize].rest = Some(rest.clone());
        Ok(rest)
    }

    /// In the order of [`Network::transitions`].
    pub fn jumps(&mut self, id: StateId) -> Result<Rc<[Jump]>, Stop> {
        if let Some(jumps) = &self.known[id.0 as usize].jumps {
            return Ok(jumps.clone());
        }
        let rest = self.rest(id)?;
        let transitions = self.network().transitions(&self.states[id.0 as usize])?;
        self.meter.work(100 * (1 + transitions.len()))?;
        let jumps = transitions.into_iter().map(|it| self.jump(it, &rest));
        let jumps: Rc<[Jump]> = jumps.collect();
        self.meter.allocate(heap_size(&jumps));
        self.known[id.0 as usize].jumps = Some(jumps.clone());
        Ok(jumps)
    }

    fn jump(&mut self, transition: model::Transition, source: &Rest) -> Jump {
        let propositions = self.question.propositions.iter();
        let letter = propositions.map(|it| it.holds(&transition)).collect();
        let (letter, new) = self.letters.insert_full(letter);
        if new {
            self.meter.allocate(heap_size(&self.letters[letter]) + 48);
        }
        let timing = Timing {
            guard: constraints(&transition.guard, &source.live),
            resets: transition.resets,
        };
        let size = heap_size(&timing.guard) + heap_size(&timing.resets);
        Jump {
            timing: share(&mut self.timings, timing, size, &mut self.meter),
            letter: Some(LetterId(letter as u32)),
            target: transition.target.map(|it| self.intern(it)),
        }
    }

    fn intern(&mut self, state: State) -> StateId {
        let size = state.size_in_bytes() + size_of::<Known>() + 56;
        let (id, new) = self.states.insert_full(state);
        if new {
            self.known.push(Known::default());
            self.meter.allocate(size);
        }
        StateId(id as u32)
    }

    fn network(&self) -> &'a Network {
        (self.question.network).expect("all is known of the one state without a model")
    }
}

impl Rest {
    /// The clock's number in this state's zones.
    pub fn position(&self, clock: ClockId) -> usize {
        position(&self.live, clock)
    }
}

fn position(live: &[ClockId], clock: ClockId) -> usize {
    let found = live.binary_search(&clock);
    1 + found.expect("a model's clock is live until it is last read")
}

fn constraints(all: &[model::Constraint], live: &[ClockId]) -> Vec<Constraint> {
    let always = |it: &model::Constraint| !it.upper && !it.strict && it.constant == 0;
    let convert = |it: &model::Constraint| {
        let limit = Limit {
            bound: it.constant.into(),
            open: it.strict,
        };
        match it.upper {
            true => Constraint::below(position(live, it.clock), limit),
            false => Constraint::above(position(live, it.clock), limit),
        }
    };
    all.iter().filter(|it| !always(it)).map(convert).collect()
}

fn share<T: Eq + std::hash::Hash>(
    all: &mut Interner<Rc<T>>,
    value: T,
    heap_size: usize,
    meter: &mut Meter,
) -> Rc<T> {
    if let Some(shared) = all.get(&value) {
        return shared.clone();
    }
    meter.allocate(size_of::<T>() + heap_size + 48);
    let shared = Rc::new(value);
    all.insert(shared.clone());
    shared
}
