//! Holds events back until the future components that a judge reads are known at them.

use super::rows::{read, write};
use super::{Found, Frame, Full, Initial, Input, Judge, LateStage, Outlook, Rows, Time};
use mtl_core::plan::op::Columns;
use mtl_core::table::{Condition, NodeId};

/// A ring, the stages that fill its columns, and the judge that gets its events.
#[derive(Clone)]
pub struct Delay<Q, S, J>(pub Q, pub S, pub J);

impl<Q: Initial, S: Initial, J: Initial> Initial for Delay<Q, S, J> {
    const INITIAL: Self = Self(Q::INITIAL, S::INITIAL, J::INITIAL);
}

impl<T: Time, Q: Rows<T>, S: LateStage<T, Q>, J: Judge<T>> Judge<T> for Delay<Q, S, J> {
    type Op = (Columns<Q::List>, S::Op, J::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut Found<T>,
    ) -> Result<(), Full> {
        let (Self(rows, stages, judge), (columns, stages_op, judge_op)) = (self, op);
        if judge.settled() {
            return Ok(());
        }
        if let Input::Event(now) = input {
            record(rows, columns, frame, now)?;
        }
        let mut frame = frame.behind_delay();
        let mut told = None;
        // The judge is called in one place only, so that it is inlined once.
        loop {
            if is_waiting(rows, columns) {
                stages.run(stages_op, &frame, rows, input)?;
            }
            let next = match (rows.row(0), input) {
                (Some((time, _)), _) if is_waiting(rows, columns) => Input::Quiet(time),
                (Some((time, cells)), _) => {
                    restore(cells, columns, &mut frame);
                    rows.release();
                    stages.released();
                    Input::Event(time)
                }
                (None, Input::Event(now)) => Input::Quiet(now),
                (None, _) => input,
            };
            if !matches!(next, Input::Quiet(time) if told == Some(time)) {
                judge.run(judge_op, &mut frame, next, found)?;
            }
            let Input::Event(time) = next else {
                return Ok(());
            };
            told = Some(time);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settled(&self) -> bool {
        self.2.settled()
    }

    /// While events wait, only the next decided value can move anything. Whether it brings a
    /// violation is not worked out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, op: &Self::Op, frame: &Frame, now: T) -> Outlook<T> {
        if self.0.events() == 0 || self.settled() {
            return self.2.outlook(&op.2, frame, now);
        }
        let wakes_at = self.1.wakes_at(&op.1, frame, &self.0, now);
        Outlook {
            violation: wakes_at,
            settled: wakes_at,
        }
    }
}

#[inline(always)]
fn column(index: usize) -> NodeId {
    NodeId((index as u32).wrapping_add(1))
}

#[inline(always)]
fn record<T, Q: Rows<T>>(
    rows: &mut Q,
    columns: &Columns<Q::List>,
    frame: &Frame,
    now: T,
) -> Result<(), Full> {
    let newest = rows.events();
    rows.add(now)?;
    let cells = rows.cells_mut(newest).ok_or(Full)?;
    for (index, &slot) in (0..columns.recorded).zip(columns.slots.as_ref()) {
        write(cells, column(index), frame.holds(slot));
    }
    Ok(())
}

/// Whether there is an oldest event, and it lacks a value that must leave with it.
#[inline(always)]
fn is_waiting<T, Q: Rows<T>>(rows: &Q, columns: &Columns<Q::List>) -> bool {
    let Some((_, cells)) = rows.row(0) else {
        return false;
    };
    let mut waiting = false;
    for index in columns.recorded..columns.slots.as_ref().len() {
        waiting |= read(cells, Condition::holds(column(index).0)).is_none();
    }
    waiting
}

#[inline(always)]
fn restore(cells: &[u8], columns: &Columns<impl AsRef<[Condition]>>, frame: &mut Frame) {
    let slots = columns.slots.as_ref();
    for (index, slot) in (0..slots.len()).zip(slots) {
        frame.set(
            slot.node,
            read(cells, Condition::holds(column(index).0)) == Some(true),
        );
    }
}
