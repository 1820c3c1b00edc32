//! From dense time to whole ticks (Henzinger, Manna and Pnueli, "What good are digital clocks?").
//!
//! Rounding all times at one threshold keeps a distance inside every closed interval that held
//! it, and outside every open one that did not.

use mtl_core::reference::{self, Event, Loop, Trace};
use mtl_core::syntax::{Formula, MAX_SIZE, Temporal};
use mtl_core::table::{Interval, Limit};

/// How many thresholds are tried.
const MAX_THRESHOLDS: usize = 64;
/// How many events a loop may have once it is repeated until its period is whole.
const MAX_LOOP_EVENTS: usize = 100_000;

/// The trace with its times rounded so that it meets the formula, if some threshold does that.
pub(super) fn rounded(trace: &Trace, formula: &Formula) -> Option<Trace> {
    let trace = with_whole_period(trace)?;
    let unit = trace.denominator;
    let mut shifts: Vec<u128> =
        (trace.events.iter().map(|it| (unit - it.time % unit) % unit)).collect();
    shifts.push(0);
    shifts.sort_unstable();
    shifts.dedup();
    let round = |shift: u128| {
        let mut rounded = trace.clone();
        rounded.denominator = 1;
        (rounded.events.iter_mut()).for_each(|it| it.time = (it.time + shift) / unit);
        rounded.repeat.iter_mut().for_each(|it| it.period /= unit);
        rounded
    };
    let mut candidates = shifts.into_iter().take(MAX_THRESHOLDS).map(round);
    candidates.find(|it| reference::holds(formula, it) == Ok(true))
}

/// The same trace, with as many laps in its loop as make a whole number of ticks.
fn with_whole_period(trace: &Trace) -> Option<Trace> {
    let mut longer = trace.clone();
    let Some(Loop { from, period }) = trace.repeat else {
        return Some(longer);
    };
    let mut total = period;
    while total % trace.denominator != 0 {
        longer
            .events
            .extend(trace.events[from..].iter().map(|it| Event {
                time: it.time + total,
                atoms: it.atoms.clone(),
            }));
        total = total
            .checked_add(period)
            .filter(|_| longer.events.len() <= MAX_LOOP_EVENTS)?;
    }
    longer.repeat = Some(Loop {
        from,
        period: total,
    });
    Some(longer)
}

/// A formula that means the same on whole ticks, and whose witnesses survive rounding: intervals
/// in which an event must lie are closed, and those in which none may lie are open. Absent if
/// spelling out `<->` makes it too large.
pub(super) fn on_ticks(formula: &Formula) -> Option<Formula> {
    rewritten(formula, true, &mut { 4 * MAX_SIZE })
}

/// `wanted` tells whether the whole formula gains from this part being true.
fn rewritten(formula: &Formula, wanted: bool, room: &mut usize) -> Option<Formula> {
    *room = room.checked_sub(1)?;
    let mut part = |part: &Formula, same: bool| rewritten(part, wanted == same, room);
    let mut all = |parts: &[Formula]| parts.iter().map(|it| part(it, true)).collect::<Option<_>>();
    Some(match formula {
        Formula::Constant(_) | Formula::Atom(_) => formula.clone(),
        Formula::And(operands) => Formula::And(all(operands)?),
        Formula::Or(operands) => Formula::Or(all(operands)?),
        Formula::Temporal(temporal) => retimed(temporal, all(&temporal.operands)?, wanted),
        Formula::Not(operand) => !part(operand, false)?,
        Formula::Implies(a, b) => Formula::Implies(part(a, false)?.into(), part(b, true)?.into()),
        Formula::Iff(a, b) => Formula::And(vec![
            Formula::Implies(part(a, false)?.into(), part(b, true)?.into()),
            Formula::Implies(part(b, false)?.into(), part(a, true)?.into()),
        ]),
    })
}

fn retimed(temporal: &Temporal, operands: Vec<Formula>, wanted: bool) -> Formula {
    let (operator, Interval { low, high }) = (temporal.operator, temporal.interval);
    let first = low.bound.saturating_add(low.open.into());
    let last = high.map(|it| it.bound - u64::from(it.open));
    if last.is_some_and(|last| last < first) {
        return Formula::Constant(operator.is_dual());
    }
    let mut interval = match wanted != operator.is_dual() {
        true => Interval {
            low: Limit::closed(first),
            high: last.map(Limit::closed),
        },
        false => Interval {
            low: first.checked_sub(1).map_or(low, Limit::open),
            high: last.map(|last| Limit::open(last.saturating_add(1))),
        },
    };
    // Its interval must start at 0. A witness that then fails to round gives an error.
    if operator.is_pnueli() {
        interval.low = low;
    }
    Formula::temporal(operator, temporal.starred, interval, operands)
}
