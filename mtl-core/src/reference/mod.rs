//! The reference evaluator: the semantics, transcribed. It reads the syntax and shares nothing
//! with the engines that it judges.

mod timeline;
mod trace;

pub use trace::{Event, Loop, Trace, TraceError};

use crate::syntax::{Formula, Temporal};
use crate::table::Direction;
use timeline::{Timeline, Truth};

/// Whether the formula holds at the first event of the trace.
pub fn holds(formula: &Formula, trace: &Trace) -> Result<bool, TraceError> {
    Ok(evaluate(formula, trace)?[0])
}

/// Whether the formula holds at each of the trace's events; for a lasso, in its first lap.
pub fn evaluate(formula: &Formula, trace: &Trace) -> Result<Vec<bool>, TraceError> {
    let mut values = values(formula, &Timeline::new(formula, trace)?);
    values.truncate(trace.events.len());
    Ok(values)
}

fn values(formula: &Formula, line: &Timeline) -> Vec<bool> {
    let mut operands = Vec::new();
    for operand in formula.operands() {
        operands.push(values(operand, line));
    }
    let each = |holds_at: &dyn Fn(usize) -> bool| (0..line.len()).map(holds_at).collect();
    match formula {
        Formula::Constant(value) => each(&|_| *value),
        Formula::Atom(atom) => each(&|i| line.event(i).atoms.contains(atom)),
        Formula::Not(_) => each(&|i| !operands[0][i]),
        Formula::And(_) => each(&|i| operands.iter().all(|operand| operand[i])),
        Formula::Or(_) => each(&|i| operands.iter().any(|operand| operand[i])),
        Formula::Implies(..) => each(&|i| !operands[0][i] || operands[1][i]),
        Formula::Iff(..) => each(&|i| operands[0][i] == operands[1][i]),
        Formula::Temporal(temporal) => {
            let operator = temporal.operator;
            let dual = operator.is_dual();
            let direction = operator.direction();
            let mut where_true = operands
                .iter()
                .map(|it| line.truth(direction, |j| it[j] != dual));
            let left_fails = match operator.is_infix() {
                true => {
                    where_true.next();
                    line.truth(direction, |j| operands[0][j] == dual)
                }
                false => line.truth(direction, |_| operator.is_adjacent()),
            };
            let awaited: Vec<_> = where_true.collect();
            each(&|i| reaches(temporal, &left_fails, &awaited, line, i as i128) != dual)
        }
    }
}

/// Whether the awaited operands hold one after the other, going away from event `i`, within the
/// interval and before the left operand fails. Taking each as near as possible loses nothing.
fn reaches(
    temporal: &Temporal,
    left_fails: &Truth,
    awaited: &[Truth],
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
