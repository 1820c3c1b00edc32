//! Never early and not late, against the reference evaluator, after every call.

use crate::drive::{Moment, always, drive, requirement, scale, trace, verdict};
use crate::three_valued;
use mtl_core::reference::{self, Event, Loop, Trace};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Direction;
use mtl_monitor::{DynMonitor, Options, Verdict};
use mtl_tests::{Formulas, Rng, Traces, atom_values, seeded};

/// The events so far, and some way in which they could go on.
fn continued(rng: &mut Rng, moment: &Moment, traces: &Traces) -> Trace {
    let more = if rng.bool() {
        traces.finite(rng)
    } else {
        traces.lasso(rng)
    };
    let later = |event: &Event| Event {
        time: event.time + u128::from(moment.now),
        ..event.clone()
    };
    let events = moment
        .events
        .iter()
        .cloned()
        .chain(more.events.iter().map(later))
        .collect();
    let repeat = more.repeat.map(|it| Loop {
        from: it.from + moment.events.len(),
        ..it
    });
    Trace {
        events,
        repeat,
        ..more
    }
}

#[test]
fn a_verdict_holds_however_the_trace_goes_on_and_finish_is_exact() {
    seeded(2500, |rng| {
        let (formulas, traces) = scale(rng);
        let (formula, trace) = (requirement(rng, &formulas), trace(rng, &traces));
        let mut earlier = Verdict::Pending;
        drive(rng, &formula, Options::default(), &trace, |rng, moment| {
            let answer = moment.answer.unwrap();
            let ended = match moment.events {
                [] => Verdict::Pending,
                events => verdict(&formula, &Trace::finite(events.to_vec())),
            };
            assert_eq!(
                moment.monitor.clone().finish(),
                Ok(ended),
                "{formula} on {:?}",
                moment.events
            );
            assert!(
                [Verdict::Pending, ended].contains(&answer),
                "{formula} on {:?}",
                moment.events
            );
            if earlier != Verdict::Pending {
                assert_eq!(answer, earlier, "{formula}");
            } else if answer != Verdict::Pending {
                for _ in 0..6 {
                    let longer = continued(rng, &moment, &traces);
                    assert_eq!(
                        answer,
                        verdict(&formula, &longer),
                        "{formula} on {longer:?}"
                    );
                }
            }
            earlier = answer;
        });
    });
}

/// `Fn(0, u]` counts twice, as it is translated.
fn futures(formula: &Formula) -> usize {
    let futures = formula
        .temporals()
        .filter(|it| it.operator.direction() == Direction::Future);
    futures
        .map(|it| 1 + usize::from(it.operator.is_pnueli() && it.interval.low.open))
        .sum()
}

/// One future operator at most, and not below a past one.
fn is_simple(formula: &Formula) -> bool {
    let mut past = formula
        .temporals()
        .filter(|it| it.operator.direction() == Direction::Past);
    futures(formula) <= 1 && past.all(|it| it.operands.iter().all(|operand| futures(operand) == 0))
}

pub fn simple(rng: &mut Rng, formulas: &Formulas) -> Formula {
    let body = std::iter::repeat_with(|| formulas.sample(rng))
        .find(is_simple)
        .unwrap();
    match rng.u8(..4) {
        0 => body,
        1 => Formula::temporal(
            Operator::Globally,
            rng.bool(),
            formulas.interval(rng, false),
            vec![body],
        ),
        _ => always(body),
    }
}

#[test]
fn a_simple_formula_is_decided_as_soon_as_the_three_valued_reading_is() {
    seeded(4000, |rng| {
        let (formulas, traces) = scale(rng);
        let (formula, trace) = (simple(rng, &formulas), trace(rng, &traces));
        drive(rng, &formula, Options::default(), &trace, |_, moment| {
            if let Some(&Some(holds)) =
                three_valued::values(&formula, moment.events, moment.now).first()
            {
                let expected = if holds {
                    Verdict::Satisfied
                } else {
                    Verdict::Violated
                };
                assert_eq!(
                    moment.answer,
                    Ok(expected),
                    "{formula} at {} on {:?}",
                    moment.now,
                    moment.events
                );
            }
        });
    });
}

/// The nested upper bounds of the future operators.
pub fn horizon(formula: &Formula) -> u128 {
    let own = match formula {
        Formula::Temporal(it) if it.operator.direction() == Direction::Future => {
            it.interval.high.unwrap().bound
        }
        _ => 0,
    };
    u128::from(own)
        + formula
            .operands()
            .into_iter()
            .map(horizon)
            .max()
            .unwrap_or(0)
}

#[test]
fn a_bounded_operand_is_reported_within_its_bounds_and_with_a_true_trigger() {
    seeded(4000, |rng| {
        let (formulas, traces) = scale(rng);
        let body = Formulas {
            unbounded: false,
            ..formulas
        }
        .sample(rng);
        let trace = trace(rng, &traces);
        let values = reference::evaluate(&body, &trace).unwrap();
        let failures = trace.events.iter().zip(values).filter(|(_, holds)| !holds);
        let failures: Vec<_> = failures.map(|(event, _)| event.time).collect();
        // `G false` is simply `false`, which fails once.
        if mtl_core::translate(&always(body.clone()))
            .components
            .is_empty()
        {
            return;
        }
        let horizon = horizon(&body);
        let (mut count, mut last_news) = (0, None);
        drive(
            rng,
            &always(body.clone()),
            Options::default(),
            &trace,
            |_, moment| {
                if moment.monitor.violations() != count {
                    (count, last_news) = (moment.monitor.violations(), Some(moment.now.into()));
                    let violation = moment.monitor.violation().unwrap();
                    assert_eq!(violation.found, moment.now);
                    assert!(
                        failures.contains(&violation.triggered.into()),
                        "{body}: {violation} on {trace:?}"
                    );
                }
                // Each overdue failure was reported, alone or with others that were waiting then.
                if let Some(&due) = failures
                    .iter()
                    .rfind(|&&time| time + horizon < moment.now.into())
                {
                    assert!(
                        last_news >= Some(due),
                        "{body}: {due} at {} on {trace:?}",
                        moment.now
                    );
                }
            },
        );
    });
}

pub fn count_after(monitor: &DynMonitor, now: u64) -> u32 {
    let mut monitor = monitor.clone();
    monitor.advance(now).unwrap();
    monitor.violations()
}

#[test]
fn nothing_is_found_before_the_next_deadline() {
    seeded(3000, |rng| {
        let (formulas, traces) = scale(rng);
        let exact = rng.bool();
        let formula = if exact {
            simple(rng, &formulas)
        } else {
            requirement(rng, &formulas)
        };
        let trace = trace(rng, &traces);
        drive(
            rng,
            &formula,
            Options::default(),
            &trace,
            |_,
             Moment {
                 monitor,
                 now,
                 events,
                 ..
             }| {
                let deadline = monitor.next_deadline();
                assert!(
                    deadline.is_none_or(|it| it > now),
                    "{formula}: {deadline:?} at {now} on {events:?}"
                );
                let just_before = deadline.map_or(u64::MAX, |it| it - 1);
                assert_eq!(
                    count_after(monitor, just_before),
                    monitor.violations(),
                    "{formula} on {events:?}"
                );
                if let (Some(deadline), true) = (deadline, exact) {
                    assert!(
                        count_after(monitor, deadline) > monitor.violations(),
                        "{formula} on {events:?}"
                    );
                }
            },
        );
    });
}

#[test]
fn times_between_ticks_are_read_exactly() {
    seeded(3000, |rng| {
        let formula = requirement(rng, &Formulas::default());
        let denominator = rng.u128(2..5);
        let trace = Traces {
            denominator,
            max_gap: 2 * denominator,
            ..Traces::default()
        }
        .finite(rng);
        let automata = mtl_core::translate(&formula);
        let mut monitor =
            DynMonitor::scaled(&automata, Options::default(), denominator as u64).unwrap();
        for event in &trace.events {
            monitor
                .step(event.time, &atom_values(&automata, event))
                .unwrap();
        }
        assert_eq!(
            monitor.finish(),
            Ok(verdict(&formula, &trace)),
            "{formula} on {trace:?}"
        );
    });
}

#[test]
fn bounds_as_wide_as_the_clock_do_not_wrap() {
    const STEP: u64 = u64::MAX / 5;
    seeded(3000, |rng| {
        let formula = requirement(rng, &Formulas::default()).map_intervals(&mut |it| {
            let mut interval = it.interval;
            interval.low.bound *= STEP;
            interval.high.iter_mut().for_each(|high| high.bound *= STEP);
            interval
        });
        let mut trace = Traces {
            max_gap: 1,
            ..Traces::default()
        }
        .finite(rng);
        trace
            .events
            .iter_mut()
            .for_each(|event| event.time = event.time.min(5) * u128::from(STEP));
        let expected = verdict(&formula, &trace);
        drive(rng, &formula, Options::default(), &trace, |_, moment| {
            assert!(
                [Ok(Verdict::Pending), Ok(expected)].contains(&moment.answer),
                "{formula} on {trace:?}"
            );
            if moment.events.len() == trace.events.len() {
                assert_eq!(
                    moment.monitor.clone().finish(),
                    Ok(expected),
                    "{formula} on {trace:?}"
                );
            }
        });
    });
}
