//! What a network does, in two layers.
//!
//! [`firing`] follows the formats' definitions, with diagonal constraints and every clock
//! assignment. This module shows the same runs as one plain automaton, by keeping in the discrete
//! state what plain clocks cannot hold (see [`encoding`]). [`replay`] reads only the first layer,
//! so it judges the second.

mod bounds;
mod difference;
mod encoding;
mod firing;
mod machine;
mod ranges;
mod replay;

pub use bounds::ClockBounds;
pub(super) use machine::Machine;
pub use replay::Run;

use super::limits::MAX_BRANCHING;
use super::network::{ACCEPTING, Action, Definition, Edge, LocationId, ProcessId};
use super::{ClockId, EdgeId, Error, EventId};
use bounds::LocalBounds;
use encoding::Encoding;
use ranges::Ranges;
use std::collections::HashMap;
use std::ops::Deref;

/// The discrete part of a configuration: a location for each process, a value for each variable,
/// and what the encoding of clocks adds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub(super) Box<[i32]>);

impl State {
    /// Where a process is.
    pub fn location(&self, process: ProcessId) -> LocationId {
        LocationId(self.0[process.index()] as u32)
    }

    /// The heap memory that it holds.
    pub fn size_in_bytes(&self) -> usize {
        size_of_val(&*self.0)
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
    /// The next state, or the error that the model runs into if the guard can be met.
    pub target: Result<State, Error>,
}

/// A definition that is ready to run.
#[derive(Clone, Debug)]
pub struct Network {
    definition: Definition,
    analysis: Analysis,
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
            if marks.contains(&true) {
                analysis.accepting.push((id, marks));
            }
        }
        analysis.has_priorities = definition.has_priorities();
        let mut network = Self {
            definition,
            analysis,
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
                let state = State(cells.into());
                if self.plain(&state, &invariant).is_some() {
                    states.push(state);
                }
            }
        }
        Ok(states)
    }

    /// How time passes in a state that this network gave out.
    pub fn stay(&self, state: &State) -> Result<Stay, Error> {
        let (cells, hidden) = self.split(state);
        let invariant = self.invariant(cells)?.and_then(|it| self.plain(state, &it));
        let broken = || self.place.error("the state breaks its own invariant");
        let bounds = self.analysis.bounds.at(cells);
        Ok(Stay {
            invariant: invariant.ok_or_else(broken)?,
            urgent: self.is_urgent(cells),
            bounds: self.analysis.encoding.bounds(hidden, bounds),
        })
    }

    /// The transitions that leave a state, always in the same order.
    pub fn transitions(&self, state: &State) -> Result<Vec<Transition>, Error> {
        let (cells, hidden) = self.split(state);
        let mut transitions = Vec::new();
        for firing in self.firings(cells)? {
            let Some(guard) = self.plain(state, &firing.guard) else {
                continue;
            };
            let transition = |guard, resets, target| Transition {
                guard,
                resets,
                edges: firing.edges.clone(),
                events: firing.events.clone(),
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
                let target = State([&effect.cells[..], &case.hidden].concat().into());
                if self.plain(&target, &effect.invariant).is_some() {
                    transitions.push(transition(case.guard, case.resets, Ok(target)));
                }
            }
            if transitions.len() > MAX_BRANCHING {
                return Err(self.too_many("transitions from one state"));
            }
        }
        Ok(transitions)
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

    /// The locations and variables, and what the encoding adds.
    fn split<'a>(&self, state: &'a State) -> (&'a [i32], &'a [i32]) {
        state
            .0
            .split_at(self.processes.len() + self.variables.len())
    }

    fn plain(&self, state: &State, tests: &[difference::Difference]) -> Option<Vec<Constraint>> {
        self.analysis.encoding.plain(self.split(state).1, tests)
    }

    fn too_many(&self, what: &str) -> Error {
        let cause = format!("the model has more than the limit of {MAX_BRANCHING} {what}");
        self.place.error(cause)
    }
}
