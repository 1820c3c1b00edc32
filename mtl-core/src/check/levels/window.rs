//! Small formulas about gaps, and what an interval means beside fillers.

use crate::syntax::{Formula, Operator};
use crate::table::{Direction, Interval, Limit};

pub(super) const TRUE: Formula = Formula::Constant(true);
pub(super) const FALSE: Formula = Formula::Constant(false);
pub(super) const LONGER_THAN_A_TICK: Interval = Interval {
    low: Limit::open(1),
    high: None,
};

/// The ticks of an interval, with closed ends, if it has any.
pub(super) fn whole_ticks(Interval { low, high }: Interval) -> Option<Interval> {
    let first = low.bound.checked_add(low.open.into())?;
    let last = high.map(|it| it.bound - u64::from(it.open));
    last.is_none_or(|last| first <= last).then(|| Interval {
        low: Limit::closed(first),
        high: last.map(Limit::closed),
    })
}

/// Whether it ends before the neighbouring tick.
pub(super) fn ends_within_tick(interval: Interval) -> bool {
    (interval.high).is_some_and(|it| it.bound == 0 || it == Limit::open(1))
}

/// Whether it starts after the neighbouring tick.
pub(super) fn starts_beyond_tick(interval: Interval) -> bool {
    interval.low.bound > 1 || interval.low == Limit::open(1)
}

pub(super) fn from_zero(interval: Interval) -> Interval {
    Interval {
        low: Limit::closed(0),
        ..interval
    }
}

pub(super) fn not(formula: Formula) -> Formula {
    match formula {
        Formula::Constant(value) => Formula::Constant(!value),
        Formula::Not(operand) => *operand,
        other => !other,
    }
}

pub(super) fn all(operands: impl IntoIterator<Item = Formula>) -> Formula {
    joined(operands, true, Formula::And)
}

pub(super) fn any(operands: impl IntoIterator<Item = Formula>) -> Formula {
    joined(operands, false, Formula::Or)
}

fn joined(
    operands: impl IntoIterator<Item = Formula>,
    neutral: bool,
    join: fn(Vec<Formula>) -> Formula,
) -> Formula {
    let mut kept = Vec::new();
    for operand in operands {
        match operand {
            Formula::Constant(value) if value != neutral => return operand,
            Formula::Constant(_) => {}
            _ if kept.last() == Some(&operand) => {}
            _ => kept.push(operand),
        }
    }
    match kept.len() {
        0 => Formula::Constant(neutral),
        1 => kept.swap_remove(0),
        _ => join(kept),
    }
}

/// The one of two operators that looks in this direction.
pub(super) fn pick(direction: Direction, future: Operator, past: Operator) -> Operator {
    match direction {
        Direction::Future => future,
        Direction::Past => past,
    }
}

/// `X` or `Y`.
pub(super) fn neighbour(direction: Direction, interval: Interval, operand: Formula) -> Formula {
    let operator = pick(direction, Operator::Next, Operator::Previous);
    match operand == FALSE {
        true => FALSE,
        false => Formula::temporal(operator, false, interval, vec![operand]),
    }
}

/// At the event before a gap: the operand holds at the event after it.
pub(super) fn after_gap(operand: Formula) -> Formula {
    match operand == TRUE {
        true => TRUE,
        false => neighbour(Direction::Future, Interval::ANY, operand),
    }
}

/// The next event, if there is one, is at most so many ticks away.
///
/// This is a deadline, not a ban on later events. A deadline bounds the search's zones, and only then
/// does it see that a run of short steps is a cycle that it can go round many times at once.
pub(super) fn gap_within(ticks: u64) -> Formula {
    let soon = Interval {
        low: Limit::closed(0),
        high: Some(Limit::closed(ticks)),
    };
    let [in_time, at_all] = [soon, Interval::ANY].map(|it| neighbour(Direction::Future, it, TRUE));
    any([in_time, not(at_all)])
}

/// There is a gap on this side of the event, and the event before that gap meets `across`.
pub(super) fn some_gap(side: Direction, across: Formula) -> Formula {
    match side {
        Direction::Future => all([across, neighbour(side, LONGER_THAN_A_TICK, TRUE)]),
        Direction::Past => neighbour(side, LONGER_THAN_A_TICK, across),
    }
}

/// If there is a gap on this side of the event, the event before that gap meets `across`.
pub(super) fn any_gap(side: Direction, across: Formula) -> Formula {
    match side {
        Direction::Future => any([across, gap_within(1)]),
        Direction::Past => not(some_gap(side, not(across))),
    }
}

/// The event meets `at`, and a gap on this side `across`. For levels the one says the other.
pub(super) fn with_gap(side: Direction, at: Formula, across: Formula) -> Formula {
    match side == Direction::Future && at == across {
        true => at,
        false => all([at, any_gap(side, across)]),
    }
}
