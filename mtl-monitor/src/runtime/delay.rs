//! Holds events back until the future components that a judge reads are known at them.
//!
//! One event can decide a whole ring. To keep that step short, a call handles only a few events
//! beyond those that are due. That is more than the one that it adds, so the ring catches up.

use super::rows::{read, write};
use super::{Frame, Full, Initial, Input, Judge, LateStage, Outlook, Rows, Time, ViolationSink};
use mtl_core::plan::op::{Columns, Pace};
use mtl_core::table::{Condition, NodeId};

/// How many events a call decides and hands on, unless more are due.
const STRIDE: usize = 3;

/// A ring, the stages that fill its columns, and the judge that gets its events.
#[derive(Clone)]
pub struct Delay<Q, S, J> {
    /// The events that wait.
    pub rows: Q,
    /// What is computed over them.
    pub stages: S,
    /// Who gets them afterwards.
    pub judge: J,
}

impl<Q: Initial, S: Initial, J: Initial> Initial for Delay<Q, S, J> {
    const INITIAL: Self = Self {
        rows: Q::INITIAL,
        stages: S::INITIAL,
        judge: J::INITIAL,
    };
}

impl<T: Time, Q: Rows<T>, S: LateStage<T, Q>, J: Judge<T>> Judge<T> for Delay<Q, S, J> {
    type Op = ((Columns<Q::List>, Pace), S::Op, J::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let (
            Self {
                rows,
                stages,
                judge,
            },
            ((columns, pace), stages_op, judge_op),
        ) = (self, op);
        if judge.settled() {
            return Ok(());
        }
        if let Input::Event(now) = input {
            record(rows, columns, frame, now)?;
        }
        let due = pace
            .due
            .filter(|_| frame.paced && !matches!(input, Input::End(_)));
        let stride = if due.is_some() { STRIDE } else { usize::MAX };
        let mut frame = frame.behind_delay();
        let (mut told, mut allowance) = (None, stride);
        // The judge is called in one place only, so that it is inlined once.
        loop {
            let mut may_leave = allowance > 0 || is_urgent(rows, due, pace.length, input.time());
            if may_leave && is_waiting(rows, columns) {
                let stopped_early = stages.run(stages_op, &frame, rows, input, stride)?;
                may_leave = !is_waiting(rows, columns);
                if stopped_early && !may_leave && is_urgent(rows, due, pace.length, input.time()) {
                    continue;
                }
            }
            let next = match (rows.row(0), input) {
                (Some((time, cells)), _) if may_leave => {
                    restore(cells, columns, &mut frame);
                    rows.release();
                    stages.released();
                    allowance = allowance.saturating_sub(1);
                    Input::Event(time)
                }
                (Some((time, _)), _) => Input::Quiet(time),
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
        self.judge.settled()
    }

    /// While events wait, only the next decided value can move anything. Whether it brings a
    /// violation is not worked out.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, op: &Self::Op, frame: &Frame, now: T) -> Outlook<T> {
        let (
            Self {
                rows,
                stages,
                judge,
            },
            ((columns, _), stages_op, judge_op),
        ) = (self, op);
        if rows.events() == 0 || judge.settled() {
            return judge.outlook(judge_op, frame, now);
        }
        let wakes_at = match is_waiting(rows, columns) {
            true => stages.wakes_at(stages_op, frame, rows, now),
            false => now.after(T::ONE),
        };
        Outlook {
            violation: wakes_at,
            settled: wakes_at,
        }
    }
}

/// Whether the oldest event must not wait for a later call: it is due, or the ring must make room
/// for the next.
#[inline(always)]
fn is_urgent<T: Time>(rows: &impl Rows<T>, due: Option<u64>, length: usize, now: T) -> bool {
    matches!((rows.row(0), due), (Some((time, _)), Some(due))
        if now.since(time) > due.into() || rows.events() >= length)
}

#[inline(always)]
fn column(index: usize) -> NodeId {
    NodeId((index as u32).wrapping_add(1))
}

#[inline(always)]
pub(super) fn record<T, Q: Rows<T>>(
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

/// Whether the newest event in the ring is like the one in the frame.
#[inline(always)]
pub(super) fn is_recorded<T, Q: Rows<T>>(
    rows: &Q,
    columns: &Columns<Q::List>,
    frame: &Frame,
) -> bool {
    rows.row(rows.events().wrapping_sub(1))
        .is_some_and(|(_, cells)| {
            (0..columns.recorded)
                .zip(columns.slots.as_ref())
                .all(|(index, &slot)| {
                    read(cells, Condition::holds(column(index).0)) == Some(frame.holds(slot))
                })
        })
}

/// Whether there is an oldest event, and it lacks a value that must leave with it.
#[inline(always)]
pub(super) fn is_waiting<T, Q: Rows<T>>(rows: &Q, columns: &Columns<Q::List>) -> bool {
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
pub(super) fn restore(cells: &[u8], columns: &Columns<impl AsRef<[Condition]>>, frame: &mut Frame) {
    let slots = columns.slots.as_ref();
    for (index, slot) in (0..slots.len()).zip(slots) {
        frame.set(
            slot.node,
            read(cells, Condition::holds(column(index).0)) == Some(true),
        );
    }
}
