//! Runs a monitor over a trace with `advance` mixed in, and shows it after each call.

use mtl_core::reference::{self, Event, Trace};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Interval;
use mtl_monitor::{DynMonitor, Error, Options, Verdict};
use mtl_tests::{Formulas, Rng, Traces, atom_values};

/// A monitor that has read these events, and knows that none comes before `now`.
pub struct Moment<'a> {
    pub monitor: &'a DynMonitor,
    pub answer: Result<Verdict, Error>,
    pub events: &'a [Event],
    pub now: u64,
}

pub fn drive(
    rng: &mut Rng,
    formula: &Formula,
    options: Options,
    trace: &Trace,
    mut look: impl FnMut(&mut Rng, Moment),
) {
    let automata = mtl_core::translate(formula);
    let mut monitor = DynMonitor::new(&automata, options).unwrap();
    let mut now = trace.events[0].time as u64;
    for seen in 0..=trace.events.len() {
        let next = trace.events.get(seen);
        let until = next.map_or(now.saturating_add(12), |event| event.time as u64);
        while rng.u8(..3) == 0 {
            now = rng.u64(now..=until);
            let answer = monitor.advance(now);
            look(
                rng,
                Moment {
                    monitor: &monitor,
                    answer,
                    events: &trace.events[..seen],
                    now,
                },
            );
        }
        if let Some(event) = next {
            now = until;
            let answer = monitor.step(now, &atom_values(&automata, event));
            look(
                rng,
                Moment {
                    monitor: &monitor,
                    answer,
                    events: &trace.events[..=seen],
                    now,
                },
            );
        }
    }
}

/// A size of bounds, with traces to match: each size gets another kind of storage.
pub fn scale(rng: &mut Rng) -> (Formulas, Traces) {
    let (max_bound, max_gap, max_events) =
        [(5, 3, 14), (5, 3, 14), (60, 25, 20), (150, 40, 30)][rng.usize(..4)];
    let formulas = Formulas {
        max_bound,
        depth: rng.usize(1..=4),
        ..Formulas::default()
    };
    (
        formulas,
        Traces {
            max_gap,
            max_events,
            ..Traces::default()
        },
    )
}

/// A trace that sometimes ends at the end of the clock, or just before.
pub fn trace(rng: &mut Rng, traces: &Traces) -> Trace {
    let mut trace = traces.finite(rng);
    if rng.u8(..5) == 0 {
        let shift = u128::from(u64::MAX) - trace.events.last().unwrap().time - rng.u128(..3);
        trace
            .events
            .iter_mut()
            .for_each(|event| event.time += shift);
    }
    trace
}

pub fn always(body: Formula) -> Formula {
    Formula::temporal(Operator::Globally, true, Interval::ANY, vec![body])
}

/// Half of the formulas are of the usual kind, with an outer `G`.
pub fn requirement(rng: &mut Rng, formulas: &Formulas) -> Formula {
    let formula = formulas.sample(rng);
    match rng.u8(..4) {
        0 => always(formula),
        1 => always(Formula::Implies(Formula::name("p").into(), formula.into())),
        _ => formula,
    }
}

pub fn verdict(formula: &Formula, trace: &Trace) -> Verdict {
    match reference::holds(formula, trace).unwrap() {
        true => Verdict::Satisfied,
        false => Verdict::Violated,
    }
}
