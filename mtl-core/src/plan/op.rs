//! The constant part of each step of a monitor.
//!
//! A monitor has a *slot* for each node of the tables, and more for the gates that the plan adds.
//! Inside a delay, conditions name the ring's *columns* instead; column 0 is true, like node 0.

use crate::table::{ComponentId, Condition, NodeId};

/// `output` holds exactly when `left` and `right` do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gate {
    /// What is set.
    pub output: Condition,
    /// One operand.
    pub left: Condition,
    /// The other.
    pub right: Condition,
}

/// Runs a past component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Past {
    /// The slot that is set.
    pub output: NodeId,
    /// What is run.
    pub component: ComponentId,
}

/// Starts an instance of a future component at each trigger, and demands its outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obligation {
    /// Where an instance starts.
    pub trigger: Condition,
    /// What is run.
    pub component: ComponentId,
    /// Whether each instance must accept, or none may.
    pub must_accept: bool,
}

/// Carries both truth values of a strict `stay U step` at the latest event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assumption {
    /// The slot that is set.
    pub output: NodeId,
    /// The left operand.
    pub stay: Condition,
    /// The right operand.
    pub step: Condition,
}

/// What the columns of a ring hold, from column 1 on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Columns<List> {
    /// The slot of each column that is handed on with an event.
    pub slots: List,
    /// How many of those are known when the event comes. It waits for the others.
    pub recorded: usize,
}

/// Runs a component over the events in a ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Late<List> {
    /// The column that is set.
    pub output: NodeId,
    /// What is run.
    pub component: ComponentId,
    /// The column of its stay condition.
    pub stay: Condition,
    /// The columns of its steps.
    pub steps: List,
    /// Whether the first event that is late enough decides, because the step speaks for all
    /// later events too.
    pub settles: bool,
}

/// How long a ring may keep an event whose values it could have worked out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pace {
    /// The age past which an event must have left. Without one, each leaves as soon as it can.
    pub due: Option<u64>,
    /// How many events the ring has room for.
    pub length: usize,
}

/// How the fillers between reports are fed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filling {
    /// How many atoms an event has.
    pub atoms: u32,
    /// Whether the first filler after a report can differ from the later ones.
    pub first_differs: bool,
    /// Whether some value can change while the atoms do not.
    pub wakes: bool,
    /// How many equal events must be fed after one that follows a gap.
    pub lead: u32,
}

/// How a ring holds the events of a filled trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spanning {
    /// Whether an event that repeats the previous one in the same tick can change no verdict.
    pub drops_repeats: bool,
    /// As in [`Filling`], for the judge behind the ring.
    pub lead: u32,
}
