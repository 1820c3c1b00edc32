//! From dense time to whole ticks (Henzinger, Manna and Pnueli, "What good are digital clocks?").
//!
//! Rounding all times at one threshold keeps a distance inside every closed interval that held
//! it, and outside every open one that did not.

use super::{Claim, Error, Event, Options, Repeat, Satisfiability, Unknown, Witness, sat};
use crate::syntax::{Formula, MAX_SIZE, Temporal};
use crate::table::{Interval, Limit};

/// How many thresholds are tried.
const MAX_THRESHOLDS: usize = 64;
/// How many events a loop may have once it is repeated until its period is whole.
const MAX_LOOP_EVENTS: usize = 100_000;

/// Why there is no trace in whole ticks.
#[derive(Clone, Debug)]
pub enum NoTrace {
    /// No trace meets the claim.
    Unsat,
    /// Only traces with times between ticks do.
    UnsatOnTicks,
    /// The witness has no exact period.
    Aperiodic,
    /// The witness does not survive rounding.
    BetweenTicks,
    /// The search gave up.
    Unknown(Unknown),
    /// The question cannot be asked.
    Error(Error),
}

/// A trace in whole ticks that meets the claim.
pub fn trace(claim: &Claim, options: &Options) -> Result<Witness, NoTrace> {
    let formula = claim.formula();
    let search = |claim: &Claim, if_none| match sat(claim, options).map(|it| it.verdict) {
        Ok(Satisfiability::Sat(witness)) => Ok(witness),
        Ok(Satisfiability::Unsat) => Err(if_none),
        Ok(Satisfiability::Unknown(cause)) => Err(NoTrace::Unknown(cause)),
        Err(error) => Err(NoTrace::Error(error)),
    };
    rounded(&search(claim, NoTrace::Unsat)?, &formula).or_else(|cause| {
        let claim = claim.with_formula(&on_ticks(&formula).ok_or(cause)?);
        rounded(&search(&claim, NoTrace::UnsatOnTicks)?, &formula)
    })
}

/// Such a trace in which each trigger occurs, as far as the claim and the timeout allow.
pub fn trace_with_triggers(claim: &Claim, options: &Options) -> Result<Witness, NoTrace> {
    let mut best = trace(claim, options)?;
    let (triggers, mut claim) = (claim.triggers(), claim.clone());
    let mut hurried = options.clone();
    hurried.timeout = (options.timeout).map(|whole| whole / triggers.len().max(1) as u32);
    for trigger in triggers {
        let exercised = claim.and(&trigger.occurs);
        if let Ok(better) = trace(&exercised, &hurried) {
            (claim, best) = (exercised, better);
        }
    }
    Ok(best)
}

/// The witness with its times rounded so that it meets the formula, if some threshold does that.
pub fn rounded(witness: &Witness, formula: &Formula) -> Result<Witness, NoTrace> {
    if witness.is_aperiodic() {
        return Err(NoTrace::Aperiodic);
    }
    let witness = with_whole_period(witness).ok_or(NoTrace::BetweenTicks)?;
    let unit = witness.denominator;
    let to_next_tick = |event: &Event| (unit - event.time % unit) % unit;
    let mut shifts: Vec<_> = witness.events.iter().map(to_next_tick).collect();
    shifts.push(0);
    shifts.sort_unstable();
    shifts.dedup();
    let round = |shift: u128| {
        let mut rounded = witness.clone();
        rounded.denominator = 1;
        (rounded.events.iter_mut()).for_each(|it| it.time = (it.time + shift) / unit);
        (rounded.repeat.iter_mut()).for_each(|it| it.period = it.period.map(|it| it / unit));
        rounded
    };
    let mut candidates = shifts.into_iter().take(MAX_THRESHOLDS).map(round);
    (candidates.find(|it| it.meets(formula) == Ok(true))).ok_or(NoTrace::BetweenTicks)
}

/// The same trace, with as many laps in its loop as make a whole number of ticks.
pub(super) fn with_whole_period(witness: &Witness) -> Option<Witness> {
    let mut longer = witness.clone();
    let Some(Repeat { from, period }) = witness.repeat else {
        return Some(longer);
    };
    let mut total = period?;
    while total % witness.denominator != 0 {
        let later = |event: &Event| event.later(total);
        (longer.events).extend(witness.events[from..].iter().map(later));
        total = total
            .checked_add(period?)
            .filter(|_| longer.events.len() <= MAX_LOOP_EVENTS)?;
    }
    longer.repeat = Some(Repeat {
        from,
        period: Some(total),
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
