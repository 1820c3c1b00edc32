//! Lays out the ring of a delay, and bounds how many events wait in it.

use super::task::Task;
use crate::plan::LateStage;
use crate::plan::op::{Columns, Gate, Late};
use crate::plan::split::Planner;
use crate::plan::store::ages;
use crate::table::{Condition, NodeId};
use std::collections::{BTreeSet, HashMap};

/// The columns of a ring: first what is recorded, then what is awaited, then the rest.
pub(super) struct Ring<'p, 'a> {
    planner: &'p Planner<'a>,
    columns: HashMap<NodeId, NodeId>,
    recorded: usize,
    handed_on: Vec<NodeId>,
}

impl<'p, 'a> Ring<'p, 'a> {
    /// The ring computes `tasks`. Behind it come the tasks `after`, and a judge that `reads`.
    pub fn new(
        planner: &'p Planner<'a>,
        tasks: &[Task],
        after: &[Task],
        reads: &[Condition],
    ) -> Self {
        let read_by = |tasks: &[Task]| -> BTreeSet<NodeId> {
            tasks
                .iter()
                .flat_map(|it| it.operands(&planner.circuit))
                .map(|it| it.node)
                .collect()
        };
        let mut read_after = read_by(after);
        read_after.extend(reads.iter().map(|it| it.node));
        let mut recorded = &read_by(tasks) | &read_after;
        for set in tasks
            .iter()
            .chain(after)
            .map(Task::output)
            .chain([Condition::TRUE.node])
        {
            recorded.remove(&set);
        }
        // A past component must see every event, so none may leave before it has.
        let (awaited, inner): (Vec<_>, Vec<_>) = tasks
            .iter()
            .partition(|task| matches!(task, Task::Past(_)) || read_after.contains(&task.output()));
        let awaited = awaited.into_iter().map(Task::output);
        let handed_on: Vec<_> = recorded.iter().copied().chain(awaited).collect();
        let slots = [Condition::TRUE.node]
            .into_iter()
            .chain(handed_on.iter().copied());
        let slots = slots.chain(inner.into_iter().map(Task::output));
        let columns = slots.zip((0..).map(NodeId)).collect();
        Self {
            planner,
            columns,
            recorded: recorded.len(),
            handed_on,
        }
    }

    pub fn columns(&self) -> Columns<Vec<Condition>> {
        let slots = self
            .handed_on
            .iter()
            .map(|slot| Condition::holds(slot.0))
            .collect();
        Columns {
            slots,
            recorded: self.recorded,
        }
    }

    /// A column takes two bits: whether it is known, and its value.
    pub fn row_bytes(&self) -> usize {
        self.columns.len().div_ceil(4)
    }

    pub fn stage(&self, task: &Task) -> Option<LateStage> {
        let column = |it: Condition| Condition {
            node: self.columns[&it.node],
            ..it
        };
        let late = |late: &Late<Vec<Condition>>| Late {
            output: self.columns[&late.output],
            stay: column(late.stay),
            steps: late.steps.iter().copied().map(column).collect(),
            ..*late
        };
        Some(match *task {
            Task::Gate(Gate {
                output,
                left,
                right,
            }) => LateStage::Gate(Gate {
                output: column(output),
                left: column(left),
                right: column(right),
            }),
            Task::Past(past) => {
                let chain = self.planner.circuit.chain(past.component);
                let (output, component, steps) =
                    (past.output, past.component, chain.steps().collect());
                let op = Late {
                    output,
                    component,
                    stay: chain.stay(),
                    steps,
                    settles: false,
                };
                LateStage::Past(late(&op), self.planner.past_store(past.component))
            }
            Task::Future(ref future) => LateStage::Future(late(future)),
            Task::Assumption(_) => return None,
        })
    }

    /// The most rows that can be in use, if there is a most.
    pub fn needed(&self, tasks: &[Task]) -> Option<u128> {
        let undecided = self.longest_wait(tasks, |future| self.events_undecided(future))?;
        if !self.planner.options.levels {
            return Some(undecided + 1);
        }
        // The events that were undecided may be a row each, and so may as many at the end of a
        // gap. Before those, the gap is cut only where a stage has got to, unless a past component
        // changes in it.
        let has_past = tasks.iter().any(|task| matches!(task, Task::Past(_)));
        (!has_past).then_some(2 * undecided + tasks.len() as u128 + 1)
    }

    /// The age past which an event is late: the sum of the nested upper bounds.
    pub fn due(&self, tasks: &[Task]) -> Option<u64> {
        let guard = |future: &Late<_>| self.planner.circuit.chain(future.component).guard();
        let due = self.longest_wait(tasks, |future| Some(guard(future).high?.bound.into()));
        due?.try_into().ok()
    }

    /// The largest sum of `own_wait` over future components that wait for one another.
    fn longest_wait(
        &self,
        tasks: &[Task],
        own_wait: impl Fn(&Late<Vec<Condition>>) -> Option<u128>,
    ) -> Option<u128> {
        let mut waits: HashMap<NodeId, u128> = HashMap::new();
        for task in tasks {
            let operands = task.operands(&self.planner.circuit);
            let below = operands.iter().filter_map(|it| waits.get(&it.node)).max();
            let own = match task {
                Task::Future(future) => own_wait(future)?,
                _ => 0,
            };
            waits.insert(task.output(), below.unwrap_or(&0) + own);
        }
        Some(waits.into_values().max().unwrap_or(0))
    }

    /// How many events a future component can have undecided when it knows all its operands.
    fn events_undecided(&self, future: &Late<Vec<Condition>>) -> Option<u128> {
        if future.stay == Condition::FALSE {
            return Some(1);
        }
        let (first, late) = ages(self.planner.circuit.chain(future.component).guard());
        let (options, ticks) = (
            self.planner.options,
            if future.settles { first } else { late? },
        );
        let reports = options.events_in(ticks)?;
        Some(if options.levels { ticks } else { reports })
    }
}
