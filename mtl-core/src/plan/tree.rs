//! The plan as data.

use super::op::{Assumption, Columns, Filling, Gate, Late, Obligation, Pace, Past, Spanning};
use super::{Size, Store};
use crate::table::{ComponentId, Condition};

/// How a monitor runs one set of tables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// What does not depend on the future, computed once for all conjuncts.
    pub stages: Vec<Stage>,
    /// For each of those stages that has state, the conjuncts that depend on it. Empty for a gate.
    pub readers: Vec<Vec<usize>>,
    /// One for each conjunct of the tables.
    pub conjuncts: Vec<Judge>,
    /// For each conjunct, the most ticks from a trigger to its verdict, if there is a most.
    pub delays: Vec<Option<u128>>,
    /// How many slots an event has.
    pub slots: usize,
    /// Present if the trace is filled.
    pub filling: Option<Filling>,
}

/// Computes a slot from others of the same event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stage {
    /// A conjunction.
    Gate(Gate),
    /// A past component.
    Past(Past, Store),
}

/// Computes a column of a ring, oldest event first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LateStage {
    /// A conjunction.
    Gate(Gate),
    /// A past component.
    Past(Late<Vec<Condition>>, Store),
    /// A future component.
    Future(Late<Vec<Condition>>),
}

/// The events at which something is demanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The first.
    First,
    /// All.
    Always,
    /// Those where an instance of this component, started at the first event, could accept.
    Window(ComponentId),
}

/// Reads a stream of events and reports violations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Judge {
    /// An event in scope at which the condition holds is a violation.
    Never(Scope, Condition),
    /// Each trigger in scope starts an obligation.
    Obligations(Scope, Obligation, Store),
    /// All of them.
    All(Vec<Judge>),
    /// Violated when the inner judge is satisfied, and the reverse.
    Not(Box<Judge>),
    /// Computes slots, then judges.
    Then(Vec<Stage>, Box<Judge>),
    /// Runs a copy of the inner judge for each truth value.
    Assume(Assumption, Box<Judge>),
    /// Holds events back until their future is known.
    Delay(Box<Delay>),
}

/// A ring of events, what is computed over it, and who gets the events afterwards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delay {
    /// What leaves with an event.
    pub columns: Columns<Vec<Condition>>,
    /// Operands first.
    pub stages: Vec<LateStage>,
    /// The bytes that an event's columns take.
    pub row_bytes: usize,
    /// How many events it holds.
    pub size: Size,
    /// When they must leave, if the trace is not filled.
    pub pace: Pace,
    /// How they are held, if it is.
    pub spanning: Spanning,
    /// Who gets them.
    pub judge: Judge,
}

impl Plan {
    /// How many events' slots are in use at once: one more behind each delay.
    pub fn layers(&self) -> usize {
        1 + self
            .conjuncts
            .iter()
            .map(Judge::nested_delays)
            .max()
            .unwrap_or(0)
    }
}

impl Judge {
    pub(super) fn all(mut judges: Vec<Judge>) -> Self {
        if judges.len() == 1 {
            judges.remove(0)
        } else {
            Self::All(judges)
        }
    }

    /// The judges directly inside.
    pub fn inner(&self) -> &[Judge] {
        match self {
            Self::Never(..) | Self::Obligations(..) => &[],
            Self::All(judges) => judges,
            Self::Not(judge) | Self::Then(_, judge) | Self::Assume(_, judge) => {
                std::slice::from_ref(judge)
            }
            Self::Delay(delay) => std::slice::from_ref(&delay.judge),
        }
    }

    fn nested_delays(&self) -> usize {
        let below = self
            .inner()
            .iter()
            .map(Self::nested_delays)
            .max()
            .unwrap_or(0);
        below + usize::from(matches!(self, Self::Delay(_)))
    }
}
