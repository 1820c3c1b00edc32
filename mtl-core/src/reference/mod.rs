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
use std::time::Instant;
use timeline::Timeline;
use values::{Events, Values};

/// Whether the formula holds at the first event of the trace.
pub fn holds(formula: &Formula, trace: &Trace) -> Result<bool, TraceError> {
    holds_folded(formula, trace, &[])
}

/// The same for a trace with folds, which ascend. Their laps add nothing to the cost.
pub fn holds_folded(formula: &Formula, trace: &Trace, folds: &[Fold]) -> Result<bool, TraceError> {
    holds_by(None, formula, trace, folds)
}

/// The same, but once a deadline has passed the trace counts as too long.
pub(crate) fn holds_by(
    deadline: Option<Instant>,
    formula: &Formula,
    trace: &Trace,
    folds: &[Fold],
) -> Result<bool, TraceError> {
    let mut line = Timeline::new(formula, trace, folds)?;
    line.deadline = deadline;
    for conjunct in formula.conjuncts() {
        let holds = match operand_values(conjunct, &line)? {
            Operands::Settle(value) => value,
            Operands::All(operands) => meaning(conjunct, &operands, &line)(0),
        };
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether the formula holds at each of the trace's events; for a lasso, in its first lap.
pub fn evaluate(formula: &Formula, trace: &Trace) -> Result<Vec<bool>, TraceError> {
    let values = values(formula, &Timeline::new(formula, trace, &[])?)?;
    let events = 0..trace.events.len() as i128;
    Ok(events.map(|i| values.at(i)).collect())
}

fn values(formula: &Formula, line: &Timeline) -> Result<Values, TraceError> {
    Ok(match operand_values(formula, line)? {
        Operands::Settle(value) => Values::new(&line.whole_parts(), &|_| value),
        Operands::All(operands) => {
            let parts = line.parts(formula, &operands)?;
            let (holds_at, mut values) = (meaning(formula, &operands, line), Values::default());
            for part in parts {
                line.spend(part.width)?;
                values.push(part, &holds_at);
            }
            values
        }
    })
}

enum Operands {
    All(Vec<Values>),
    /// One of them gives the formula this value at every event.
    Settle(bool),
}

/// Most triggers of a spec never occur in a given trace, and then what follows them is not read.
fn operand_values(formula: &Formula, line: &Timeline) -> Result<Operands, TraceError> {
    let mut operands = Vec::new();
    for operand in formula.operands() {
        let own = values(operand, line)?;
        match (formula, own.constant(), operands.len()) {
            (Formula::And(_), Some(false), _) => return Ok(Operands::Settle(false)),
            (Formula::Or(_), Some(true), _) | (Formula::Implies(..), Some(false), 0) => {
                return Ok(Operands::Settle(true));
            }
            _ => operands.push(own),
        }
    }
    Ok(Operands::All(operands))
}

/// Whether the formula holds at an event, given the values of its operands.
fn meaning<'a>(
    formula: &'a Formula,
    operands: &'a [Values],
    line: &'a Timeline,
) -> Box<dyn Fn(i128) -> bool + 'a> {
    match formula {
        Formula::Constant(value) => Box::new(|_| *value),
        Formula::Atom(atom) => Box::new(|i| line.event(i).atoms.contains(atom)),
        Formula::Not(_) => Box::new(|i| !operands[0].at(i)),
        Formula::And(_) => Box::new(|i| operands.iter().all(|operand| operand.at(i))),
        Formula::Or(_) => Box::new(|i| operands.iter().any(|operand| operand.at(i))),
        Formula::Implies(..) => Box::new(|i| !operands[0].at(i) || operands[1].at(i)),
        Formula::Iff(..) => Box::new(|i| operands[0].at(i) == operands[1].at(i)),
        Formula::Temporal(temporal) => {
            let operator = temporal.operator;
            let (dual, direction) = (operator.is_dual(), operator.direction());
            let left_fails = match operator.is_infix() {
                true => operands[0].events_with(dual, direction, line),
                false => Values::new(&line.whole_parts(), &|_| operator.is_adjacent())
                    .events_with(true, direction, line),
            };
            let awaited = operands[operator.is_infix().into()..].iter();
            let awaited = Vec::from_iter(awaited.map(|it| it.events_with(!dual, direction, line)));
            Box::new(move |i| reaches(temporal, &left_fails, &awaited, line, i) != dual)
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_evaluation_ends_at_its_deadline() {
        let event = |time| Event {
            time,
            atoms: Vec::new(),
        };
        let trace = Trace {
            events: (0..10_000).map(event).collect(),
            denominator: 1,
            repeat: None,
        };
        let formula: Formula = "G* !p".parse().unwrap();
        assert_eq!(holds_by(None, &formula, &trace, &[]), Ok(true));
        let late = holds_by(Some(Instant::now()), &formula, &trace, &[]);
        assert!(matches!(late, Err(TraceError::TooLong(_))));
    }
}
