//! Kleene's reading of a trace that has not ended: `None` is "not known", as is every operand at
//! an event that is still to come.

use mtl_core::reference::Event;
use mtl_core::syntax::{Formula, Temporal};
use mtl_core::table::{Direction, Interval};

type Truth = Option<bool>;

fn not(a: Truth) -> Truth {
    a.map(|a| !a)
}

fn and(a: Truth, b: Truth) -> Truth {
    if a == Some(false) || b == Some(false) {
        Some(false)
    } else {
        a.and(b)
    }
}

fn or(a: Truth, b: Truth) -> Truth {
    not(and(not(a), not(b)))
}

/// The value at each event, when no other comes before `now`.
pub fn values(formula: &Formula, events: &[Event], now: u64) -> Vec<Truth> {
    let operands: Vec<_> = formula
        .operands()
        .iter()
        .map(|it| values(it, events, now))
        .collect();
    let at = |i: usize| {
        let here = || operands.iter().map(|operand| operand[i]);
        match formula {
            Formula::Constant(value) => Some(*value),
            Formula::Atom(atom) => Some(events[i].atoms.contains(atom)),
            Formula::Not(_) => not(operands[0][i]),
            Formula::And(_) => here().fold(Some(true), and),
            Formula::Or(_) => here().fold(Some(false), or),
            Formula::Implies(..) => or(not(operands[0][i]), operands[1][i]),
            Formula::Iff(..) => Some(operands[0][i]? == operands[1][i]?),
            Formula::Temporal(it) => temporal(it, &operands, events, now, i),
        }
    };
    (0..events.len()).map(at).collect()
}

fn temporal(it: &Temporal, operands: &[Vec<Truth>], events: &[Event], now: u64, i: usize) -> Truth {
    let signed = |value: Truth| value.map(|value| value != it.operator.is_dual());
    let (left, steps) = operands.split_at(it.operator.is_infix().into());
    let future = it.operator.direction() == Direction::Future;
    let away: Vec<_> = if future {
        (i..events.len()).collect()
    } else {
        (0..=i).rev().collect()
    };
    // Whether a run can have taken this many steps, and still be waiting.
    let mut taken = vec![Some(false); steps.len()];
    taken[0] = Some(true);
    let mut accepted = Some(false);
    for j in away.into_iter().skip((!it.starred).into()) {
        let within = first_from(it.interval, events[j].time.abs_diff(events[i].time)) == Some(0);
        for step in (0..steps.len()).rev() {
            let takes = and(and(taken[step], Some(within)), signed(steps[step][j]));
            let next = taken.get_mut(step + 1).unwrap_or(&mut accepted);
            *next = or(*next, takes);
        }
        taken[0] = and(
            taken[0],
            left.first()
                .map_or(Some(!it.operator.is_adjacent()), |left| signed(left[j])),
        );
    }
    if future && first_from(it.interval, u128::from(now) - events[i].time).is_some() {
        accepted = or(accepted, and(taken[0], None));
    }
    signed(accepted)
}

/// How many ticks after this age the interval is first met.
fn first_from(interval: Interval, age: u128) -> Option<u128> {
    let first = age.max(u128::from(interval.low.bound) + u128::from(interval.low.open));
    let fits = interval
        .high
        .is_none_or(|high| first + u128::from(high.open) <= high.bound.into());
    fits.then_some(first - age)
}
