//! The reference evaluator: the semantics, transcribed. It reads the syntax and shares nothing
//! with the engines that it judges.

mod fill;
mod laps;
mod timeline;
mod trace;
mod values;

pub use fill::fill;
pub use timeline::Fold;
pub use trace::{Event, Loop, Trace, TraceError};

use crate::syntax::{Formula, Temporal};
use crate::table::Direction;
use timeline::Timeline;
use values::{Events, Values};

/// Whether the formula holds at the first event of the trace.
pub fn holds(formula: &Formula, trace: &Trace) -> Result<bool, TraceError> {
    holds_folded(formula, trace, &[])
}

/// The same for a trace with folds, which ascend. Their laps add nothing to the cost.
pub fn holds_folded(formula: &Formula, trace: &Trace, folds: &[Fold]) -> Result<bool, TraceError> {
    Ok(values(formula, &Timeline::new(formula, trace, folds)?)?.at(0))
}

/// Whether the formula holds at each of the trace's events; for a lasso, in its first lap.
pub fn evaluate(formula: &Formula, trace: &Trace) -> Result<Vec<bool>, TraceError> {
    let values = values(formula, &Timeline::new(formula, trace, &[])?)?;
    let events = 0..trace.events.len() as i128;
    Ok(events.map(|i| values.at(i)).collect())
}

fn values(formula: &Formula, line: &Timeline) -> Result<Values, TraceError> {
    let mut operands = Vec::new();
    for operand in formula.operands() {
        operands.push(values(operand, line)?);
    }
    let parts = line.parts(formula, &operands)?;
    let each = |holds_at: &dyn Fn(i128) -> bool| Values::new(&parts, holds_at);
    Ok(match formula {
        Formula::Constant(value) => each(&|_| *value),
        Formula::Atom(atom) => each(&|i| line.event(i).atoms.contains(atom)),
        Formula::Not(_) => each(&|i| !operands[0].at(i)),
        Formula::And(_) => each(&|i| operands.iter().all(|operand| operand.at(i))),
        Formula::Or(_) => each(&|i| operands.iter().any(|operand| operand.at(i))),
        Formula::Implies(..) => each(&|i| !operands[0].at(i) || operands[1].at(i)),
        Formula::Iff(..) => each(&|i| operands[0].at(i) == operands[1].at(i)),
        Formula::Temporal(temporal) => {
            let operator = temporal.operator;
            let (dual, direction) = (operator.is_dual(), operator.direction());
            let left_fails = match operator.is_infix() {
                true => operands.remove(0).events_with(dual, direction, line),
                false => Values::new(&line.whole_parts(), &|_| operator.is_adjacent())
                    .events_with(true, direction, line),
            };
            let awaited = operands
                .iter()
                .map(|it| it.events_with(!dual, direction, line));
            let awaited: Vec<_> = awaited.collect();
            each(&|i| reaches(temporal, &left_fails, &awaited, line, i) != dual)
        }
    })
}

/// Whether the awaited operands hold one after the other, going away from event `i`, within the
/// interval and before the left operand fails. Taking each as near as possible loses nothing.
fn reaches(
    temporal: &Temporal,
    left_fails: &Events,
    awaited: &[Events],
    line: &Timeline,
    i: i128,
) -> bool {
    let away = match temporal.operator.direction() {
        Direction::Future => 1,
        Direction::Past => -1,
    };
    let nearest = if temporal.starred { i } else { i + away };
    let mut from = line.first_far_enough(i, nearest, away, temporal.interval.low);
    let mut j = nearest;
    for operand in awaited {
        let Some(found) = operand.nearest(from) else {
            return false;
        };
        (j, from) = (found, found + away);
    }
    let left_holds_until_j = left_fails
        .nearest(nearest)
        .is_none_or(|fails| (j - fails) * away <= 0);
    left_holds_until_j
        && temporal
            .interval
            .high
            .is_none_or(|high| line.within(i, j, high))
}
