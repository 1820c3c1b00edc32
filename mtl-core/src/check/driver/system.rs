//! The model's discrete states, numbered and cached for all passes and threads as they are met.
//!
//! Without a model there is one state, whose one jump leaves all atoms free. A zone holds only
//! the state's live clocks, as clocks 1 and up.

use crate::check::Interner;
use crate::check::budget::{Budget, Stop, heap_size};
use crate::check::question::Question;
use crate::check::threads::lock;
use crate::check::zone::{Bound, Constraint, Horizon, Zone};
use crate::model::{self, ClockId, Network, State};
use crate::table::Limit;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

/// The budget hears of memory in steps of this size.
const REPORT_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StateId(pub u32);

/// The values of all atoms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Letter {
    /// The same for equal letters.
    pub id: u32,
    pub values: Vec<bool>,
}

/// What holds while the model is in a state.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rest {
    /// Ascending.
    pub live: Vec<ClockId>,
    pub horizons: Vec<Horizon>,
    pub invariant: Vec<Constraint>,
    pub urgent: bool,
    /// By acceptance set.
    pub accepting: Vec<bool>,
}

/// What a transition does with the clocks and the atoms.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub guard: Vec<Constraint>,
    pub resets: Vec<ClockId>,
    pub letter: Option<Letter>,
}

/// A transition of the model. Taking it may be an error.
#[derive(Debug)]
pub(crate) struct Jump {
    pub label: Arc<Label>,
    pub target: Result<StateId, model::Error>,
}

#[derive(Default)]
struct Known {
    rest: OnceLock<Arc<Rest>>,
    jumps: OnceLock<Box<[Jump]>>,
    /// The clocks decide among so many of its jumps that they are made for each zone.
    is_crowded: AtomicBool,
}

/// The jumps of crowded states are numbered from here, in the order in which they are met.
const FIRST_CROWDED: usize = 1 << 31;

/// The jumps that are worth trying from a zone.
#[derive(Clone, Copy)]
pub(crate) enum Candidates<'a> {
    /// This many, from number 0.
    All(usize),
    Numbers(&'a [usize]),
}

impl Candidates<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::All(count) => count,
            Self::Numbers(numbers) => numbers.len(),
        }
    }

    /// The number of one of them, for [`System::jump`].
    pub fn number(self, at: usize) -> usize {
        match self {
            Self::All(_) => at,
            Self::Numbers(numbers) => numbers[at],
        }
    }
}

pub(crate) struct System<'a> {
    question: &'a Question<'a>,
    /// By state. It only grows, so reading takes no lock.
    known: boxcar::Vec<Known>,
    /// In the order of [`Tables::crowded_transitions`].
    crowded_jumps: boxcar::Vec<Jump>,
    /// In the order of [`Tables::crowded_zones`].
    candidates: boxcar::Vec<Box<[usize]>>,
    tables: Mutex<Tables>,
    budget: &'a Budget<'a>,
}

#[derive(Default)]
struct Tables {
    states: Interner<State>,
    letters: Interner<Vec<bool>>,
    /// Many states have the same, and share them.
    rests: Interner<Arc<Rest>>,
    labels: Interner<Arc<Label>>,
    crowded_transitions: Interner<(StateId, model::Transition)>,
    crowded_zones: Interner<(StateId, Arc<[Bound]>)>,
    /// The bytes held, and how many of them the budget knows of.
    memory: usize,
    reported: usize,
}

impl<'a> System<'a> {
    pub fn new(question: &'a Question<'a>, budget: &'a Budget<'a>) -> Self {
        let free = || Known {
            rest: Arc::<Rest>::default().into(),
            jumps: OnceLock::from(Box::from([Jump {
                label: Arc::default(),
                target: Ok(StateId(0)),
            }])),
            ..Known::default()
        };
        Self {
            question,
            known: question.network.is_none().then(free).into_iter().collect(),
            crowded_jumps: boxcar::Vec::new(),
            candidates: boxcar::Vec::new(),
            tables: Mutex::default(),
            budget,
        }
    }

    pub fn initial_states(&self) -> Result<Vec<StateId>, Stop> {
        let Some(network) = self.question.network else {
            return Ok(vec![StateId(0)]);
        };
        let (states, tables) = (network.initial_states()?, &mut *lock(&self.tables));
        Ok(states
            .into_iter()
            .map(|it| self.intern(tables, it))
            .collect())
    }

    /// The model's own state and transition for a jump, if there is a model.
    pub fn transition(
        &self,
        id: StateId,
        jump: usize,
    ) -> Result<Option<(State, model::Transition)>, Stop> {
        if self.question.network.is_none() {
            return Ok(None);
        }
        let (network, state) = self.model(id);
        let transition = match jump.checked_sub(FIRST_CROWDED) {
            Some(at) => lock(&self.tables).crowded_transitions[at].1.clone(),
            None => network.transitions(&state)?.swap_remove(jump),
        };
        Ok(Some((state, transition)))
    }

    #[inline]
    pub fn rest(&self, id: StateId) -> Result<&Rest, Stop> {
        let cell = &self.known[id.0 as usize].rest;
        match cell.get() {
            Some(rest) => Ok(rest),
            None => self.find_rest(id).map(|it| &**cell.get_or_init(|| it)),
        }
    }

    /// In the order of [`Network::transitions`].
    #[inline]
    pub fn jumps(&self, id: StateId) -> Result<&[Jump], Stop> {
        let cell = &self.known[id.0 as usize].jumps;
        match cell.get() {
            Some(jumps) => Ok(jumps),
            None => {
                // One state of a large model can take longer than many passes.
                self.budget.check_time()?;
                let (network, state) = self.model(id);
                self.keep_jumps(id, network.transitions(&state)?)
            }
        }
    }

    /// At least the jumps whose guards a zone of this state meets.
    #[inline]
    pub fn candidates(&self, id: StateId, zone: &Arc<[Bound]>) -> Result<Candidates<'_>, Stop> {
        match self.known[id.0 as usize].jumps.get() {
            Some(jumps) => Ok(Candidates::All(jumps.len())),
            None => self.find_candidates(id, zone),
        }
    }

    /// A jump that was among the state's candidates.
    #[inline]
    pub fn jump(&self, id: StateId, number: usize) -> Result<&Jump, Stop> {
        Ok(match number.checked_sub(FIRST_CROWDED) {
            Some(at) => &self.crowded_jumps[at],
            None => &self.jumps(id)?[number],
        })
    }

    fn find_rest(&self, id: StateId) -> Result<Arc<Rest>, Stop> {
        let (network, state) = self.model(id);
        self.budget.check_time()?;
        let stay = network.stay(&state)?;
        let clocks = (0..).map(ClockId).zip(stay.bounds);
        let horizon =
            |it: model::ClockBounds| Horizon::new(it.lower.map(u64::from), it.upper.map(u64::from));
        let live = clocks.filter(|(_, it)| it.is_live());
        let (live, horizons): (Vec<_>, _) = live.map(|(id, it)| (id, horizon(it))).unzip();
        let sets = 0..network.acceptance_sets();
        let rest = Rest {
            invariant: constraints(&stay.invariant, &live),
            urgent: stay.urgent,
            accepting: sets.map(|set| network.is_accepting(&state, set)).collect(),
            live,
            horizons,
        };
        let size = 2 * heap_size(&rest.horizons) + heap_size(&rest.invariant);
        let tables = &mut *lock(&self.tables);
        Ok(share(&mut tables.rests, rest, size, &mut tables.memory))
    }

    fn find_candidates(&self, id: StateId, zone: &Arc<[Bound]>) -> Result<Candidates<'_>, Stop> {
        let is_crowded = &self.known[id.0 as usize].is_crowded;
        if !is_crowded.load(Relaxed) {
            self.budget.check_time()?;
            let (network, state) = self.model(id);
            match network.few_transitions(&state)? {
                Some(all) => return Ok(Candidates::All(self.keep_jumps(id, all)?.len())),
                None => is_crowded.store(true, Relaxed),
            }
        }
        let key = (id, zone.clone());
        let known = lock(&self.tables).crowded_zones.get_index_of(&key);
        let at = known.map_or_else(|| self.add_crowded_zone(key), Ok)?;
        Ok(Candidates::Numbers(&self.candidates[at]))
    }

    /// Makes the jumps that a zone allows, and gives the position of their numbers.
    fn add_crowded_zone(&self, (id, zone): (StateId, Arc<[Bound]>)) -> Result<usize, Stop> {
        let ((network, state), rest) = (self.model(id), self.rest(id)?);
        let possible = |guard: &[model::Constraint]| {
            let mut guarded = Zone::default();
            guarded.load(&zone, zone.len().isqrt());
            // Out of time, nothing is possible, so that the enumeration ends at once.
            self.budget.check_time().is_ok()
                && guarded.constrain_all(constraints(guard, &rest.live))
        };
        let transitions = network.transitions_within(&state, &possible)?;
        self.budget.check_time()?;
        let tables = &mut *lock(&self.tables);
        let number = |transition: model::Transition| {
            let (at, new) = (tables.crowded_transitions).insert_full((id, transition.clone()));
            if new {
                let target = transition.target.as_ref().map_or(0, State::size_in_bytes);
                tables.memory += size_of::<model::Transition>() + target + 96;
                tables.memory += heap_size(&transition.guard) + heap_size(&transition.edges);
                let values = self.values(&transition);
                (self.crowded_jumps).push(self.make_jump(tables, rest, transition, values));
            }
            FIRST_CROWDED + at
        };
        let numbers: Box<[usize]> = transitions.into_iter().map(number).collect();
        tables.memory += heap_size(&numbers) + heap_size(&zone);
        let (at, new) = tables.crowded_zones.insert_full((id, zone));
        if new {
            self.candidates.push(numbers);
        }
        self.report_memory(tables);
        Ok(at)
    }

    fn keep_jumps(&self, id: StateId, all: Vec<model::Transition>) -> Result<&[Jump], Stop> {
        let rest = self.rest(id)?;
        let values: Vec<_> = all.iter().map(|it| self.values(it)).collect();
        let tables = &mut *lock(&self.tables);
        let jump = |(transition, values)| self.make_jump(tables, rest, transition, values);
        let jumps: Box<[Jump]> = all.into_iter().zip(values).map(jump).collect();
        tables.memory += heap_size(&jumps);
        self.report_memory(tables);
        Ok(self.known[id.0 as usize].jumps.get_or_init(|| jumps))
    }

    fn values(&self, transition: &model::Transition) -> Vec<bool> {
        let propositions = self.question.propositions.iter();
        propositions.map(|atom| atom.holds(transition)).collect()
    }

    fn make_jump(
        &self,
        tables: &mut Tables,
        source: &Rest,
        transition: model::Transition,
        values: Vec<bool>,
    ) -> Jump {
        let guard = constraints(&transition.guard, &source.live);
        Jump {
            label: tables.label(guard, transition.resets, values),
            target: transition.target.map(|it| self.intern(tables, it)),
        }
    }

    fn report_memory(&self, tables: &mut Tables) {
        if tables.memory - tables.reported >= REPORT_BYTES {
            self.budget.add_memory(tables.memory - tables.reported);
            tables.reported = tables.memory;
        }
    }

    fn intern(&self, tables: &mut Tables, state: State) -> StateId {
        let size = state.size_in_bytes() + size_of::<Known>() + 72;
        let (id, new) = tables.states.insert_full(state);
        if new {
            self.known.push(Known::default());
            tables.memory += size;
        }
        StateId(id as u32)
    }

    fn model(&self, id: StateId) -> (&'a Network, State) {
        let network = self.question.network;
        let network = network.expect("all is known of the one state without a model");
        (network, lock(&self.tables).states[id.0 as usize].clone())
    }
}

impl Drop for System<'_> {
    fn drop(&mut self) {
        self.budget
            .add_memory(lock(&self.tables).reported.wrapping_neg());
    }
}

impl Tables {
    fn label(
        &mut self,
        guard: Vec<Constraint>,
        resets: Vec<ClockId>,
        values: Vec<bool>,
    ) -> Arc<Label> {
        let known = self.letters.get_index_of(&values);
        let id = known.unwrap_or_else(|| self.letters.insert_full(values.clone()).0) as u32;
        let size = heap_size(&guard) + heap_size(&resets) + 2 * heap_size(&values);
        let label = Label {
            guard,
            resets,
            letter: Some(Letter { id, values }),
        };
        share(&mut self.labels, label, size, &mut self.memory)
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
    all: &mut Interner<Arc<T>>,
    value: T,
    heap_size: usize,
    memory: &mut usize,
) -> Arc<T> {
    if let Some(shared) = all.get(&value) {
        return shared.clone();
    }
    *memory += size_of::<T>() + heap_size + 48;
    let shared = Arc::new(value);
    all.insert(shared.clone());
    shared
}
