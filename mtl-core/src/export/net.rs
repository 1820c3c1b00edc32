//! The network that is written: plain timed automata, with no diagonal guard and no clock copy.
//!
//! Its identifiers are safe in every format. Its notes are any text, which the writers escape.

use super::names::Names;
use super::term::{Assignment, IntegerId, Term};
use super::{Error, Layout, Options};
use crate::model::network::{Event, LocationId, Party, ProcessId, Urgency, Variable};
use crate::model::{ClockId, Constraint, EventId};

/// The back ends keep a bound and its strictness in 32 bits, and add bounds up.
pub(super) const MAX_CONSTANT: u64 = 1 << 28;
/// How much work may go into each location or edge that the size limit allows. A unit is about
/// one word of memory that is written.
const WORK_PER_PART: usize = 200;
/// The work that even the smallest size limit allows.
const LEAST_WORK: usize = 100_000;

/// The first process of a compflat net, which lets the others read each event in turn.
pub(super) const SCHEDULER: ProcessId = ProcessId(0);

#[derive(Debug)]
pub(super) struct Net {
    pub clocks: Vec<String>,
    pub integers: Vec<Variable>,
    /// TChecker's events, or UPPAAL's channels.
    pub events: Vec<Event>,
    pub processes: Vec<Process>,
    /// TChecker's synchronisations.
    pub vectors: Vec<Vec<Party>>,
    /// For the user.
    pub notes: Vec<String>,
    pub allowance: Allowance,
    names: Names,
}

/// An automaton. Unless told otherwise it starts in location 0.
#[derive(Debug, Default)]
pub(super) struct Process {
    pub name: String,
    pub note: String,
    pub initial: usize,
    /// If so, it also has its clocks to itself, and no conditions in its locations.
    pub moves_at_every_event: bool,
    pub locations: Vec<Location>,
    pub edges: Vec<(LocationId, LocationId, Edge)>,
    names: Names,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Location {
    pub name: String,
    pub note: String,
    /// Upper bounds only.
    pub invariant: Vec<Constraint>,
    pub conditions: Vec<Term>,
    pub urgency: Urgency,
    /// Only one process has such locations.
    pub accepting: bool,
}

impl Location {
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub fn committed(name: impl Into<String>) -> Self {
        Self {
            urgency: Urgency::Committed,
            ..Self::named(name)
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Edge {
    /// If there is one, a picture shows it in place of the conditions and assignments.
    pub note: String,
    pub guard: Vec<Constraint>,
    pub conditions: Vec<Term>,
    pub action: Action,
    pub assignments: Vec<Assignment>,
    pub resets: Vec<ClockId>,
}

/// What an edge synchronises on. A net has either vectors or channels, as its format does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Action {
    #[default]
    Alone,
    InVector(EventId),
    Send(EventId),
    Receive(EventId),
}

impl Net {
    pub fn new(options: &Options) -> Self {
        Self {
            clocks: Vec::new(),
            integers: Vec::new(),
            events: Vec::new(),
            processes: Vec::new(),
            vectors: Vec::new(),
            notes: Vec::new(),
            allowance: Allowance {
                limit: options.size_limit,
                layout: options.layout,
                parts: 0,
                work: 0,
            },
            names: Names::default(),
        }
    }

    pub fn add_clock(&mut self, name: &str) -> ClockId {
        self.clocks.push(self.names.fresh(name));
        ClockId(self.clocks.len() as u32 - 1)
    }

    pub fn add_variable(&mut self, variable: Variable) -> IntegerId {
        let name = self.names.fresh(&variable.name);
        self.integers.push(Variable { name, ..variable });
        IntegerId(self.integers.len() - 1)
    }

    /// One that counts from 0.
    pub fn add_integer(&mut self, name: &str, max: i32, initial: i32) -> IntegerId {
        self.add_variable(Variable {
            name: name.into(),
            min: 0,
            max,
            initial,
        })
    }

    pub fn add_event(&mut self, name: &str) -> EventId {
        self.events.push(Event {
            name: self.names.fresh(name),
            ..Event::default()
        });
        EventId(self.events.len() as u32 - 1)
    }

    pub fn add_process(&mut self, name: &str, note: impl Into<String>) -> ProcessId {
        self.processes.push(Process {
            name: self.names.fresh(name),
            note: note.into(),
            ..Process::default()
        });
        ProcessId(self.processes.len() as u32 - 1)
    }

    /// A process that [moves at every event](Process::moves_at_every_event).
    pub fn add_automaton(&mut self, name: &str, note: impl Into<String>) -> ProcessId {
        let id = self.add_process(name, note);
        self.processes[id.index()].moves_at_every_event = true;
        id
    }

    pub fn add_location(
        &mut self,
        process: ProcessId,
        mut location: Location,
    ) -> Result<LocationId, Error> {
        (self.allowance).add_part(location.invariant.len() + location.note.len() / 8)?;
        let process = &mut self.processes[process.index()];
        location.name = process.names.fresh(&location.name);
        process.locations.push(location);
        Ok(LocationId(process.locations.len() as u32 - 1))
    }

    pub fn add_edge(
        &mut self,
        process: ProcessId,
        [from, to]: [LocationId; 2],
        edge: Edge,
    ) -> Result<(), Error> {
        let code = edge.conditions.len() + edge.assignments.len();
        (self.allowance).add_part(edge.guard.len() + 8 * code + edge.note.len() / 8)?;
        self.processes[process.index()].edges.push((from, to, edge));
        Ok(())
    }

    fn largest_constant(&self) -> u32 {
        let constraints = self.processes.iter().flat_map(|process| {
            let invariants = process.locations.iter().flat_map(|it| &it.invariant);
            invariants.chain(process.edges.iter().flat_map(|(_, _, edge)| &edge.guard))
        });
        constraints.map(|it| it.constant).max().unwrap_or(0)
    }

    /// A new clock's guard for [`progress`].
    pub fn add_progress(&mut self) -> Constraint {
        progress(self.add_clock("lap_time"), self.largest_constant())
    }

    pub fn check_constants(&self) -> Result<(), Error> {
        check_constant(self.largest_constant().into())
    }
}

/// A guard on a clock that is reset whenever the guard is passed. Time diverges just when that
/// can happen for ever. Any constant above 0 would do: with the largest, no other clock has to
/// count through many such laps.
pub(super) fn progress(clock: ClockId, largest_constant: u32) -> Constraint {
    Constraint {
        clock,
        upper: false,
        constant: largest_constant.max(1),
        strict: false,
    }
}

pub(super) fn check_constant(bound: u64) -> Result<(), Error> {
    let limit = MAX_CONSTANT;
    match bound > limit {
        true => Err(Error::BoundTooLarge { bound, limit }),
        false => Ok(()),
    }
}

/// The size limit. It also bounds the work and memory that go into what is later left out.
#[derive(Debug)]
pub(super) struct Allowance {
    limit: usize,
    layout: Layout,
    parts: usize,
    work: usize,
}

impl Allowance {
    /// Checks a number of locations and edges that are not in the net yet.
    pub fn admit(&self, parts: usize) -> Result<(), Error> {
        match parts > self.limit {
            true => Err(self.refusal()),
            false => Ok(()),
        }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), Error> {
        self.work = self.work.saturating_add(work);
        match self.work > self.limit.saturating_mul(WORK_PER_PART).max(LEAST_WORK) {
            true => Err(self.refusal()),
            false => Ok(()),
        }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn refusal(&self) -> Error {
        Error::TooLarge {
            limit: self.limit,
            layout: self.layout,
        }
    }

    fn add_part(&mut self, work: usize) -> Result<(), Error> {
        self.parts += 1;
        self.admit(self.parts)?;
        self.spend(work)
    }
}
