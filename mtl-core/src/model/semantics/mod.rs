//! What a network does, in two layers.
//!
//! [`firing`] follows the formats' definitions, with diagonal constraints and every clock
//! assignment. This module shows the same runs as one plain automaton, by keeping in the discrete
//! state what plain clocks cannot hold (see [`encoding`]). [`replay`] reads only the first layer,
//! so it judges the second.

mod bounds;
mod deadlock;
mod difference;
mod encoding;
mod fillers;
mod firing;
mod history;
mod machine;
mod ranges;
mod replay;
mod sieve;

pub use bounds::ClockBounds;
pub(crate) use deadlock::{Care, Stops};
pub use fillers::Fillers;
pub(super) use machine::Machine;
pub use replay::Run;

use super::limits::MAX_BRANCHING;
use super::names::Meaning;
use super::network::{ACCEPTING, Action, Definition, Edge, LocationId, ProcessId};
use super::{ClockId, EdgeId, Error, EventId};
use bounds::LocalBounds;
use deadlock::DeadlockEvents;
use encoding::Encoding;
use ranges::Ranges;
use sieve::Sieve;
use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Deref;

/// The discrete part of a configuration: a location for each process, a value for each variable,
/// what the encoding of clocks adds, and its `history`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    pub(super) cells: Box<[i32]>,
}

impl State {
    /// Where a process is.
    pub fn location(&self, process: ProcessId) -> LocationId {
        LocationId(self.cells[process.index()] as u32)
    }

    /// The heap memory that it holds.
    pub fn size_in_bytes(&self) -> usize {
        size_of_val(&*self.cells)
    }
}

/// A comparison of one clock with a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    /// The clock.
    pub clock: ClockId,
    /// Whether the clock must be below the constant, rather than above.
    pub upper: bool,
    /// The constant.
    pub constant: u32,
    /// Whether the constant itself is left out.
    pub strict: bool,
}

impl Constraint {
    /// Twice a value that is just inside, negated for a lower bound. Less is tighter.
    fn slack(self) -> i64 {
        let doubled = 2 * i64::from(self.constant);
        (if self.upper { doubled } else { -doubled }) - i64::from(self.strict)
    }

    /// Joins a conjunction that has one constraint at most on each side of a clock, unless they
    /// contradict each other.
    fn add_to(self, all: &mut Vec<Self>) -> Option<()> {
        let side = |upper| {
            all.iter()
                .position(|it| (it.clock, it.upper) == (self.clock, upper))
        };
        if side(!self.upper).is_some_and(|at| all[at].slack() + self.slack() < 0) {
            return None;
        }
        match side(self.upper) {
            Some(at) => all[at] = std::cmp::min_by_key(all[at], self, |it| it.slack()),
            None => all.push(self),
        }
        Some(())
    }
}

/// How time passes in a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stay {
    /// What holds on entry and all the while.
    pub invariant: Vec<Constraint>,
    /// Whether no time may pass.
    pub urgent: bool,
    /// For each clock, the largest constants that it meets before its next reset.
    pub bounds: Vec<ClockBounds>,
}

/// A transition of the whole network: one event of a trace.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    /// What the clocks must satisfy before it.
    pub guard: Vec<Constraint>,
    /// The clocks that are 0 after it.
    pub resets: Vec<ClockId>,
    /// The edges taken, in the order in which their updates run.
    pub edges: Vec<EdgeId>,
    /// The edges' events, or their channel.
    pub events: Vec<EventId>,
    /// The values that the network [remembers](Network::observing) from the event before. Empty
    /// at the first event.
    pub previous: Vec<i32>,
    /// The next state, or the error that the model runs into if the guard can be met.
    pub target: Result<State, Error>,
}

/// A definition that is ready to run.
#[derive(Clone, Debug)]
pub struct Network {
    definition: Definition,
    analysis: Analysis,
    /// The names whose previous values are read.
    remembered: Vec<Meaning>,
    /// Present if deadlocks are shown as transitions.
    deadlocks: Option<DeadlockEvents>,
    /// Present if its traces are filled.
    fillers: Option<Fillers>,
}

impl Deref for Network {
    type Target = Definition;

    fn deref(&self) -> &Definition {
        &self.definition
    }
}

/// What is computed once for a network.
#[derive(Clone, Debug, Default)]
struct Analysis {
    /// The events that a process never takes alone, and whether it is ever a weak party.
    synchronised: HashMap<(ProcessId, EventId), bool>,
    /// For each process that has accepting locations, which they are.
    accepting: Vec<(ProcessId, Vec<bool>)>,
    has_priorities: bool,
    encoding: Encoding,
    bounds: LocalBounds,
}

impl Network {
    /// Analyses what a front end has filled in.
    pub(crate) fn new(definition: Definition) -> Result<Self, Error> {
        Self::analysed(definition, None)
    }

    /// The same kind of network, for a definition that was changed.
    pub(super) fn redefined(&self, definition: Definition) -> Result<Self, Error> {
        Ok(Self {
            remembered: self.remembered.clone(),
            fillers: self.fillers,
            ..Self::analysed(definition, self.deadlocks.clone())?
        })
    }

    fn analysed(definition: Definition, deadlocks: Option<DeadlockEvents>) -> Result<Self, Error> {
        if definition.processes.is_empty() {
            return Err(definition.place.error("the model has no process"));
        }
        let mut analysis = Analysis::default();
        for party in definition.syncs.iter().flatten() {
            let entry = analysis.synchronised.entry((party.process, party.event));
            *entry.or_default() |= party.weak;
        }
        for (id, process) in (0..).map(ProcessId).zip(&definition.processes) {
            let marks = process.locations.iter().map(|it| it.has_label(ACCEPTING));
            let marks: Vec<bool> = marks.collect();
            // A deadlock is one wherever it lies.
            if marks.contains(&true) && deadlocks.is_none() {
                analysis.accepting.push((id, marks));
            }
        }
        analysis.has_priorities = definition.has_priorities();
        let mut network = Self {
            definition,
            analysis,
            remembered: Vec::new(),
            deadlocks,
            fillers: None,
        };
        let ranges = Ranges::of(&network.definition);
        network.analysis.encoding = Encoding::new(&network.definition, &ranges)?;
        network.analysis.bounds = LocalBounds::new(&network, &ranges);
        Ok(network)
    }

    /// How many clocks the constraints speak of.
    pub fn clock_count(&self) -> usize {
        self.clocks.len()
    }

    /// The states in which a run may start, with all clocks at 0 if the invariant allows that.
    pub fn initial_states(&self) -> Result<Vec<State>, Error> {
        let mut states = Vec::new();
        for mut cells in self.initial_cells()? {
            if let Some(invariant) = self.invariant(&cells)? {
                cells.extend(self.analysis.encoding.initial());
                cells.extend(self.initial_history());
                let state = State {
                    cells: cells.into(),
                };
                if self.plain(&state, &invariant).is_some() {
                    states.push(state);
                }
            }
        }
        Ok(states)
    }

    /// The initial states whose invariant allows all clocks to be 0.
    pub fn possible_starts(&self) -> Result<Vec<State>, Error> {
        let mut states = Vec::new();
        for state in self.initial_states()? {
            // A plain upper bound allows 0, and a plain lower bound does not.
            if self.plain_invariant(&state)?.iter().all(|it| it.upper) {
                states.push(state);
            }
        }
        Ok(states)
    }

    /// How time passes in a state that this network gave out.
    pub fn stay(&self, state: &State) -> Result<Stay, Error> {
        let (cells, hidden) = (self.declared_cells(state), self.hidden_cells(state));
        let bounds = self.analysis.bounds.at(cells);
        let mut stay = Stay {
            invariant: self.plain_invariant(state)?,
            urgent: self.is_urgent(cells),
            bounds: self.analysis.encoding.bounds(hidden, bounds),
        };
        self.bound_filler_clock(&mut stay.bounds);
        if self.deadlocks.is_some() {
            deadlock::close(&mut stay.invariant);
        }
        Ok(stay)
    }

    fn plain_invariant(&self, state: &State) -> Result<Vec<Constraint>, Error> {
        let invariant = self.invariant(self.declared_cells(state))?;
        let invariant = invariant.and_then(|it| self.plain(state, &it));
        invariant.ok_or_else(|| self.place.error("the state breaks its own invariant"))
    }

    /// The transitions that leave a state, always in the same order.
    pub fn transitions(&self, state: &State) -> Result<Vec<Transition>, Error> {
        self.sieved(state, Sieve::All)
    }

    /// The same, unless the clocks decide among very many, as they do for a broadcast to many
    /// receivers with clock guards. Then ask for those [within](Self::transitions_within) a zone.
    pub fn few_transitions(&self, state: &State) -> Result<Option<Vec<Transition>>, Error> {
        let too_many = Cell::new(false);
        let transitions = self.sieved(state, Sieve::Few(&too_many))?;
        Ok((!too_many.get()).then_some(transitions))
    }

    /// At least those transitions whose guards are `possible`, in the order of
    /// [`transitions`](Self::transitions). The others may never be made: a guard is given up as
    /// soon as a part of it is not possible.
    pub fn transitions_within(
        &self,
        state: &State,
        possible: &dyn Fn(&[Constraint]) -> bool,
    ) -> Result<Vec<Transition>, Error> {
        self.sieved(state, Sieve::Within(possible))
    }

    fn sieved(&self, state: &State, sieve: Sieve<Constraint>) -> Result<Vec<Transition>, Error> {
        let mut transitions = Vec::new();
        if self.has_stopped(state) {
            return Ok(transitions);
        }
        let (cells, hidden) = (self.declared_cells(state), self.hidden_cells(state));
        let possible = |tests: &[_]| self.plain(state, tests).is_some_and(|it| sieve.allows(&it));
        let on_differences = match sieve {
            Sieve::All => Sieve::All,
            Sieve::Few(too_many) => Sieve::Few(too_many),
            Sieve::Within(_) => Sieve::Within(&possible),
        };
        for firing in self.firings(cells, on_differences)? {
            let Some(guard) = self.plain(state, &firing.guard) else {
                continue;
            };
            let transition = |guard, resets, target| Transition {
                guard,
                resets,
                edges: firing.edges.clone(),
                events: firing.events.clone(),
                previous: self.previous(state),
                target,
            };
            let effect = match &firing.effect {
                Ok(effect) => effect,
                Err(error) => {
                    transitions.push(transition(guard, Vec::new(), Err(error.clone())));
                    continue;
                }
            };
            let cases = self.analysis.encoding.after(hidden, &effect.clocks, guard);
            for case in cases.ok_or_else(|| self.too_many("transitions from one state"))? {
                let cells = [&effect.cells[..], &case.hidden].concat().into();
                let mut target = State { cells };
                self.note_event(&mut target, &firing.events);
                if self.plain(&target, &effect.invariant).is_some() {
                    transitions.push(transition(case.guard, case.resets, Ok(target)));
                }
            }
            if transitions.len() > MAX_BRANCHING {
                return Err(self.too_many("transitions from one state"));
            }
        }
        match &self.deadlocks {
            Some(events) => self.with_deadlocks_of(state, transitions, events, sieve),
            None => Ok(transitions),
        }
    }

    /// How many processes have accepting locations. Each gives one acceptance set.
    pub fn acceptance_sets(&self) -> usize {
        self.analysis.accepting.len()
    }

    /// Whether a state lies in an acceptance set. A finite run must end in all of them, and an
    /// infinite one visit each infinitely often.
    pub fn is_accepting(&self, state: &State, set: usize) -> bool {
        let (process, marks) = &self.analysis.accepting[set];
        marks[state.location(*process).index()]
    }

    /// Whether other processes go on without this edge when its guard is false.
    pub fn is_optional(&self, edge: &Edge) -> bool {
        match &edge.action {
            Action::Receive(channel) => self.events[channel.first as usize].broadcast,
            Action::Event(event) => {
                self.analysis.synchronised.get(&(edge.process, *event)) == Some(&true)
            }
            Action::Silent | Action::Send(_) => false,
        }
    }

    /// The locations and variables.
    fn declared_cells<'a>(&self, state: &'a State) -> &'a [i32] {
        &state.cells[..self.processes.len() + self.variables.len()]
    }

    /// What the encoding and the history add.
    fn hidden_cells<'a>(&self, state: &'a State) -> &'a [i32] {
        &state.cells[self.processes.len() + self.variables.len()..]
    }

    fn plain(&self, state: &State, tests: &[difference::Difference]) -> Option<Vec<Constraint>> {
        self.analysis
            .encoding
            .plain(self.hidden_cells(state), tests)
    }

    fn too_many(&self, what: &str) -> Error {
        let cause = format!("the model has more than the limit of {MAX_BRANCHING} {what}");
        self.place.error(cause)
    }
}
