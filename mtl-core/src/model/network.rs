//! A network of timed automata as plain data, whichever format it came from.

use super::Place;
use super::code::{Cell, Statement, Test};
use crate::table::index;

index! {
    /// A position in [`Definition::clocks`].
    ClockId;
    /// A position in [`Definition::events`].
    EventId;
    /// A position in [`Definition::processes`].
    ProcessId;
    /// A position in [`Process::locations`].
    LocationId;
    /// A position in [`Definition::edges`].
    EdgeId;
}

/// The label of the locations that a process must end in, or visit for ever.
pub const ACCEPTING: &str = "accepting";

/// Processes that share clocks and variables, and move alone or together.
#[derive(Clone, Debug, Default)]
pub struct Definition {
    /// The file that it came from.
    pub place: Place,
    /// The clocks' names: `x`, `x[2]`, `P(1).x`.
    pub clocks: Vec<String>,
    /// The integers of the state.
    pub variables: Vec<Variable>,
    /// The integers that never change.
    pub constants: Vec<Variable>,
    /// Events and channels.
    pub events: Vec<Event>,
    /// In the order in which broadcast receivers run their updates.
    pub processes: Vec<Process>,
    /// The edges of all processes.
    pub edges: Vec<Edge>,
    /// Which events happen together. Updates run in the order of the parties.
    pub syncs: Vec<Vec<Party>>,
    /// What assigning a value outside a variable's range does.
    pub out_of_range: OutOfRange,
    /// The priority of edges without a channel.
    pub default_priority: u32,
    /// The variables that are declared `meta`, as positions in [`Self::variables`].
    pub meta: Vec<usize>,
    /// The variables whose values mean nothing to a user, in ascending order.
    pub untracked: Vec<usize>,
}

/// What assigning a value outside a variable's range does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OutOfRange {
    /// The check stops with an error, as in UPPAAL.
    #[default]
    Fails,
    /// The transition does not exist, as in TChecker's format.
    Blocks,
}

/// A bounded integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// `id`, `list[0]`, `P(1).message.kind`.
    pub name: String,
    /// The least value.
    pub min: i32,
    /// The greatest value.
    pub max: i32,
    /// The first value. Code assigns a local before it reads it.
    pub initial: i32,
}

/// A name for transitions, or a channel.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Event {
    /// `push`, `appr[3]`.
    pub name: String,
    /// Whether time stands still while the channel can be used.
    pub urgent: bool,
    /// Whether every process that can receive does, rather than exactly one.
    pub broadcast: bool,
    /// A transition blocks all those of a lower priority.
    pub priority: u32,
}

/// One automaton.
#[derive(Clone, Debug, Default)]
pub struct Process {
    /// `Gate`, `Train(3)`.
    pub name: String,
    /// At least one is initial.
    pub locations: Vec<Location>,
    /// Decides between transitions whose events have the same priority.
    pub priority: u32,
}

/// Whether time may pass in a location.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// It may.
    #[default]
    Normal,
    /// It may not.
    Urgent,
    /// It may not, and the next transition leaves a committed location.
    Committed,
}

/// A location of a process.
#[derive(Clone, Debug, Default)]
pub struct Location {
    /// Unique in its process.
    pub name: String,
    /// Where it is declared.
    pub place: Place,
    /// Whether the process may start here.
    pub initial: bool,
    /// Whether time may pass.
    pub urgency: Urgency,
    /// The propositions that hold here.
    pub labels: Vec<String>,
    /// What holds for as long as the process stays.
    pub invariant: Vec<Test>,
    /// The scratch integers of the invariant.
    pub locals: Vec<Variable>,
    /// The edges that leave it.
    pub outgoing: Vec<EdgeId>,
}

/// An edge of a process.
#[derive(Clone, Debug)]
pub struct Edge {
    /// Where it is declared.
    pub place: Place,
    /// Whose edge it is.
    pub process: ProcessId,
    /// The source.
    pub from: LocationId,
    /// The target.
    pub to: LocationId,
    /// What must hold before it, tested in order.
    pub guard: Vec<Test>,
    /// What it synchronises on.
    pub action: Action,
    /// What it does.
    pub update: Vec<Statement>,
    /// The scratch integers of its guard, channel and update.
    pub locals: Vec<Variable>,
}

/// What an edge synchronises on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Nothing.
    Silent,
    /// The edge moves alone, unless one of [`Definition::syncs`] names this event of its process.
    Event(EventId),
    /// `channel!`
    Send(Cell),
    /// `channel?`
    Receive(Cell),
}

/// A process's part in a synchronisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Party {
    /// The process.
    pub process: ProcessId,
    /// The event of the edge that it takes.
    pub event: EventId,
    /// Whether the others go on without it when it has no such edge enabled.
    pub weak: bool,
}

impl Definition {
    /// A location of a process.
    pub fn location(&self, process: ProcessId, location: LocationId) -> &Location {
        &self.processes[process.index()].locations[location.index()]
    }

    /// An edge as messages name it: `P: idle -> busy`.
    pub fn edge_name(&self, id: EdgeId) -> String {
        let edge = &self.edges[id.index()];
        let [from, to] = [edge.from, edge.to].map(|it| &self.location(edge.process, it).name);
        let process = &self.processes[edge.process.index()].name;
        format!("{process}: {from} -> {to}")
    }

    /// Whether any transition can block another.
    pub fn has_priorities(&self) -> bool {
        self.default_priority > 0
            || self.events.iter().any(|event| event.priority > 0)
            || self.processes.iter().any(|process| process.priority > 0)
    }
}

impl Location {
    /// Whether it carries the label.
    pub fn has_label(&self, label: &str) -> bool {
        self.labels.iter().any(|it| it == label)
    }
}
