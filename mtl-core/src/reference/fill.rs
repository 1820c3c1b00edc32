//! Fills a trace of reports: with levels, there is an event at every tick.

use super::{Event, Loop, Trace, TraceError};
use crate::data::Signals;
use crate::decimal::Decimal;
use crate::syntax::Formula;
use crate::table::Atom;

/// How many events a filled trace may have.
const MAX_EVENTS: usize = 1 << 24;

/// The trace with a filler at each whole tick that has no report, from its first event on.
///
/// A report lists all that is true, levels too. A finite trace is filled up to its last report,
/// or to just before the tick `until`. Without levels, the trace stays as it is.
///
/// Truth is all that a [`Trace`] has, so each atom must be a name or compare one with a number.
/// For other comparisons, fill the values with an `Evaluator`.
pub fn fill(
    trace: &Trace,
    formula: &Formula,
    signals: &Signals,
    until: Option<u128>,
) -> Result<Trace, TraceError> {
    trace.validate()?;
    if !signals.is_filled() {
        return Ok(trace.clone());
    }
    if formula.atoms().any(|it| it.comparison_text().is_some()) {
        return Err(TraceError::NeedsValues);
    }
    let too_long = TraceError::TooLong(MAX_EVENTS);
    let tick = trace.denominator;
    let Trace { events, repeat, .. } = with_whole_period(trace).ok_or(too_long)?;
    let end = match repeat {
        Some(Loop { from, period }) => events[from].time.checked_add(period),
        None => until.unwrap_or(0).checked_mul(tick),
    };
    let end = end.ok_or(too_long)?;
    if end
        .max(events[events.len() - 1].time)
        .saturating_sub(events[0].time)
        / tick
        > MAX_EVENTS as u128
    {
        return Err(too_long);
    }
    let resting = true_of_resting_pulses(formula, signals);
    let (mut filled, mut filled_repeat) = (Vec::new(), None);
    for (at, report) in events.iter().enumerate() {
        if let Some(repeat) = repeat.filter(|it| it.from == at) {
            let from = filled.len();
            filled_repeat = Some(Loop { from, ..repeat });
        }
        filled.push(report.clone());
        let held = report.atoms.iter().filter(|it| signals.is_level(&it.name));
        let atoms: Vec<_> = held.chain(resting.iter().copied()).cloned().collect();
        let next = events.get(at + 1).map_or(end, |it| it.time);
        let ticks = (report.time / tick).saturating_add(1)..next.div_ceil(tick);
        filled.extend(ticks.map(|it| Event {
            time: it * tick,
            atoms: atoms.clone(),
        }));
    }
    Ok(Trace {
        events: filled,
        denominator: tick,
        repeat: filled_repeat,
    })
}

/// A pulse is 0 in a filler, so `n < 5` holds there.
fn true_of_resting_pulses<'a>(formula: &'a Formula, signals: &Signals) -> Vec<&'a Atom<String>> {
    let at_zero = |atom: &&Atom<String>| {
        !signals.is_level(&atom.name)
            && atom
                .comparison
                .is_some_and(|it| it.holds_for(Decimal::ZERO))
    };
    let mut atoms: Vec<_> = formula.atoms().filter(at_zero).collect();
    atoms.sort();
    atoms.dedup();
    atoms
}

/// The same trace, with as many laps in its loop as it takes to come back to the same place
/// within a tick. Only then does each lap have the same fillers.
fn with_whole_period(trace: &Trace) -> Option<Trace> {
    let mut whole = trace.clone();
    if let Some(repeat) = &mut whole.repeat {
        let (lap, period) = (&trace.events[repeat.from..], repeat.period);
        while repeat.period % trace.denominator != 0 {
            if whole.events.len() > MAX_EVENTS {
                return None;
            }
            for event in lap {
                whole.events.push(Event {
                    time: event.time.checked_add(repeat.period)?,
                    atoms: event.atoms.clone(),
                });
            }
            repeat.period = repeat.period.checked_add(period)?;
        }
    }
    Some(whole)
}
