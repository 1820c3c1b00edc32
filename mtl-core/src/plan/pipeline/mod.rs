//! Orders what a judge reads into a pipeline of stages, delays and assumptions.
//!
//! A bounded future component is computed in a delay. An unbounded one would fill any ring, so
//! both of its truth values are assumed instead. What follows a delay or an assumption reads its
//! results as if they were immediate.

mod delay;
mod task;

use super::op::{Pace, Spanning};
use super::split::Planner;
use super::{Delay, Judge, Stage};
use crate::table::{Condition, NodeId};
use std::collections::HashSet;
use task::Task;

/// The most assumptions in one part. Each doubles the state behind it; unbounded components past
/// this number wait in a ring instead.
pub const MAX_ASSUMPTIONS: usize = 6;

impl Planner<'_> {
    /// `judge`, behind whatever computes the conditions that it `reads`. `drops_repeats` is
    /// for its rings' [`Spanning`].
    pub(super) fn pipeline(
        &mut self,
        reads: Vec<Condition>,
        judge: Judge,
        drops_repeats: bool,
    ) -> Judge {
        let nodes = self
            .circuit
            .cone(reads.iter().copied(), |it| !self.circuit.is_immediate(it));
        let tasks = task::for_nodes(&mut self.circuit, nodes);
        let operands = tasks.iter().flat_map(|task| task.operands(&self.circuit));
        let all = operands.chain(reads.iter().copied());
        self.shared
            .extend(all.filter(|&it| self.circuit.is_immediate(it)));
        self.schedule(tasks, &reads, judge, drops_repeats)
    }

    /// The stages of all immediate conditions that some part reads.
    pub(super) fn shared_stages(&mut self) -> Vec<Stage> {
        let nodes = self.circuit.cone(self.shared.iter().copied(), |_| true);
        let tasks = task::for_nodes(&mut self.circuit, nodes);
        tasks.iter().filter_map(|task| self.stage(task)).collect()
    }

    /// Delays come before assumptions where they can, so that fewer rings are doubled.
    fn schedule(
        &self,
        mut tasks: Vec<Task>,
        reads: &[Condition],
        judge: Judge,
        drops_repeats: bool,
    ) -> Judge {
        let now = self.take_ready(&mut tasks, |task| {
            matches!(task, Task::Gate(_) | Task::Past(_))
        });
        let late = self.take_ready(&mut tasks, |task| !matches!(task, Task::Assumption(_)));
        let rest = match tasks.first() {
            _ if !late.is_empty() => {
                let ring = delay::Ring::new(self, &late, &tasks, reads);
                let size = self.options.size(ring.needed(&late));
                let judge = self.schedule(tasks, reads, judge, drops_repeats);
                Judge::Delay(Box::new(Delay {
                    columns: ring.columns(),
                    stages: late.iter().filter_map(|task| ring.stage(task)).collect(),
                    row_bytes: ring.row_bytes(),
                    size,
                    pace: Pace {
                        due: ring.due(&late),
                        length: size.length,
                    },
                    spanning: Spanning {
                        drops_repeats,
                        lead: judge.lead(),
                    },
                    judge,
                }))
            }
            Some(&Task::Assumption(assumption)) => Judge::Assume(
                assumption,
                self.schedule(tasks.split_off(1), reads, judge, drops_repeats)
                    .into(),
            ),
            _ => judge,
        };
        match now.is_empty() {
            true => rest,
            false => Judge::Then(
                now.iter().filter_map(|it| self.stage(it)).collect(),
                rest.into(),
            ),
        }
    }

    /// Removes the tasks that `fit` and that wait for no task which stays.
    fn take_ready(&self, tasks: &mut Vec<Task>, fits: impl Fn(&Task) -> bool) -> Vec<Task> {
        let mut staying: HashSet<NodeId> = HashSet::new();
        let (ready, rest) = std::mem::take(tasks).into_iter().partition(|task| {
            let waits = task
                .operands(&self.circuit)
                .iter()
                .any(|it| staying.contains(&it.node));
            let ready = fits(task) && !waits;
            if !ready {
                staying.insert(task.output());
            }
            ready
        });
        *tasks = rest;
        ready
    }

    fn stage(&self, task: &Task) -> Option<Stage> {
        match *task {
            Task::Gate(gate) => Some(Stage::Gate(gate)),
            Task::Past(past) => Some(Stage::Past(past, self.past_store(past.component))),
            Task::Future(_) | Task::Assumption(_) => None,
        }
    }
}
