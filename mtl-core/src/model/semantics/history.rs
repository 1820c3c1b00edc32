//! What a state keeps of the run that led to it, for `prev` and for deadlocks.
//!
//! A network that needs neither keeps nothing. Otherwise each state ends with a [`Phase`], and
//! then the value of each remembered name at the latest event. For variables and locations that
//! repeats what the state holds anyway, so only remembered events make for more states.

use super::{Network, State};
use crate::model::EventId;
use crate::model::names::Meaning;

/// How far a run has got.
#[derive(Clone, Copy)]
enum Phase {
    /// There has been no event, and `prev` must know that.
    Starting,
    Running,
    /// It has been shown to deadlock, and has no further transition.
    Stopped,
}

impl Network {
    /// The names whose values [`Transition::previous`](super::Transition::previous) gives.
    pub(in crate::model) fn remembered(&self) -> &[Meaning] {
        &self.remembered
    }

    pub(in crate::model) fn remember(&mut self, names: Vec<Meaning>) {
        self.remembered = names;
    }

    pub(super) fn initial_history(&self) -> Vec<i32> {
        match self.remembered.len() {
            0 if self.deadlocks.is_none() => Vec::new(),
            0 => vec![Phase::Running as i32],
            count => [vec![Phase::Starting as i32], vec![0; count]].concat(),
        }
    }

    fn phase_cell(&self, state: &State) -> usize {
        state.cells.len() - self.remembered.len() - 1
    }

    pub(super) fn previous(&self, state: &State) -> Vec<i32> {
        match state.cells[self.phase_cell(state)..].split_first() {
            Some((&phase, values)) if phase != Phase::Starting as i32 => values.to_vec(),
            _ => Vec::new(),
        }
    }

    /// Brings up to date the history of a state that a transition with these events has led to.
    pub(super) fn note_event(&self, target: &mut State, events: &[EventId]) {
        if self.remembered.is_empty() {
            return;
        }
        let phase_cell = self.phase_cell(target);
        let (cells, history) = target.cells.split_at_mut(phase_cell);
        history[0] = Phase::Running as i32;
        for (cell, name) in history[1..].iter_mut().zip(&self.remembered) {
            *cell = name.value(cells.split_at(self.processes.len()), events);
        }
    }

    pub(super) fn stopped(&self, state: &State) -> State {
        let mut stopped = state.clone();
        stopped.cells[self.phase_cell(state)] = Phase::Stopped as i32;
        stopped
    }

    pub(super) fn has_stopped(&self, state: &State) -> bool {
        self.deadlocks.is_some() && state.cells[self.phase_cell(state)] == Phase::Stopped as i32
    }
}
