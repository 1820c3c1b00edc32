//! States and transitions in the model's own words, for counterexamples.

use super::code::Cell;
use super::network::{Action, ProcessId};
use super::{EdgeId, Network, State, Transition};
use std::fmt;

/// One transition of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The edges taken, in the order in which their updates ran.
    pub moves: Vec<Move>,
    /// The variables that changed, with their new values.
    pub changes: Vec<(String, i32)>,
    /// All variables, with their values afterwards.
    pub variables: Vec<(String, i32)>,
    /// A run into a deadlock ends with a step that has no moves. It has here the locations and
    /// variables in which the model is stuck.
    pub stuck_in: Option<String>,
}

/// One process's part in a [`Step`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The process.
    pub process: String,
    /// The location that it leaves.
    pub from: String,
    /// The location that it enters.
    pub to: String,
    /// The edge's event, or its channel with `!` or `?`.
    pub event: Option<String>,
    /// The line on which the edge is declared.
    pub line: usize,
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} -> {}", self.process, self.from, self.to)?;
        self.event.iter().try_for_each(|it| write!(f, " ({it})"))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(state) = &self.stuck_in {
            return write!(f, "no transition is ever possible from {state}");
        }
        let moves = self.moves.iter().map(Move::to_string);
        let parts: Vec<_> = moves.chain(self.changes.iter().map(equation)).collect();
        f.write_str(&parts.join(", "))
    }
}

fn equation((name, value): &(String, i32)) -> String {
    format!("{name} = {value}")
}

impl Network {
    /// A transition that leaves `source`.
    pub fn describe(&self, source: &State, transition: &Transition) -> Step {
        let variables = self.values(transition.target.as_ref().unwrap_or(source));
        let changed = (variables.iter().zip(self.values(source)))
            .filter(|((_, after), (_, before))| after != before)
            .map(|(after, _)| after.clone());
        let channel = |cell: &Cell, mark| {
            let mut used = transition.events.iter().map(|it| it.index());
            let used = used.find(|it| cell.candidates().contains(it))?;
            Some(format!("{}{mark}", self.events[used].name))
        };
        let described = |&id: &EdgeId| Move {
            event: match &self.edges[id.index()].action {
                Action::Silent => None,
                Action::Event(event) => Some(self.events[event.index()].name.clone()),
                Action::Send(cell) => channel(cell, '!'),
                Action::Receive(cell) => channel(cell, '?'),
            },
            ..self.bare_move(id)
        };
        Step {
            moves: transition.edges.iter().map(described).collect(),
            changes: changed.collect(),
            variables,
            stuck_in: (self.is_deadlock(transition)).then(|| self.describe_state(source)),
        }
    }

    /// The locations and variables, as in `P1.req, P2.idle, id = 1`.
    pub fn describe_state(&self, state: &State) -> String {
        let locations = (0..).map(ProcessId).zip(&self.processes);
        let locations = locations.map(|(id, process)| {
            let location = self.location(id, state.location(id));
            format!("{}.{}", process.name, location.name)
        });
        let values = self.values(state);
        let parts: Vec<_> = locations.chain(values.iter().map(equation)).collect();
        parts.join(", ")
    }

    fn bare_move(&self, id: EdgeId) -> Move {
        let edge = &self.edges[id.index()];
        Move {
            process: self.processes[edge.process.index()].name.clone(),
            from: self.location(edge.process, edge.from).name.clone(),
            to: self.location(edge.process, edge.to).name.clone(),
            event: None,
            line: edge.place.line,
        }
    }

    fn values(&self, state: &State) -> Vec<(String, i32)> {
        let names = self.variables.iter().map(|it| it.name.clone());
        let values = state.cells[self.processes.len()..].iter().copied();
        let all = names.zip(values).enumerate();
        let tracked = all.filter(|(at, _)| self.untracked.binary_search(at).is_err());
        tracked.map(|(_, it)| it).collect()
    }
}
