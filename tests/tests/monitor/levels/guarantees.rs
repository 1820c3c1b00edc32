//! Sparse reports against the reference evaluator on the filled trace, after every call.

use super::drive::{Reports, drive, scale};
use crate::drive::{Moment, always, requirement, verdict};
use crate::guarantees::{count_after, horizon, simple};
use crate::three_valued;
use mtl_core::plan::{Judge, Plan};
use mtl_core::reference::{self, Event, Trace};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::Direction;
use mtl_monitor::{DynMonitor, Options, Verdict};
use mtl_tests::{Formulas, Traces, seeded};

fn ended(formula: &Formula, events: &[Event]) -> Verdict {
    match events {
        [] => Verdict::Pending,
        _ => verdict(formula, &Trace::finite(events.to_vec())),
    }
}

fn shown(formula: &Formula, moment: &Moment) -> String {
    let event = |event: &Event| {
        let names: String = event.atoms.iter().map(|atom| &*atom.name).collect();
        format!(" {}:{names}", event.time)
    };
    let events: String = moment.events.iter().map(event).collect();
    format!("{formula} at {} on{events}", moment.now)
}

/// A verdict stays, and every prefix is ended, so none can have come early for this trace.
#[test]
fn finish_is_exact_at_every_prefix_and_no_verdict_is_taken_back() {
    seeded(2500, |rng| {
        let (formulas, traces) = scale(rng);
        let (formula, reports) = (requirement(rng, &formulas), Reports::random(rng, &traces));
        let mut earlier = Verdict::Pending;
        drive(rng, &formula, Options::default(), &reports, |moment| {
            let (answer, ended) = (moment.answer.unwrap(), ended(&formula, moment.events));
            let case = || shown(&formula, &moment);
            assert_eq!(moment.monitor.clone().finish(), Ok(ended), "{}", case());
            assert!([Verdict::Pending, ended].contains(&answer), "{}", case());
            assert!([Verdict::Pending, answer].contains(&earlier), "{}", case());
            earlier = answer;
        });
    });
}

#[test]
fn a_simple_formula_is_decided_as_soon_as_the_three_valued_reading_is() {
    seeded(2500, |rng| {
        let (formulas, traces) = scale(rng);
        let (formula, reports) = (simple(rng, &formulas), Reports::random(rng, &traces));
        drive(rng, &formula, Options::default(), &reports, |moment| {
            let values = three_valued::values(&formula, moment.events, moment.now);
            if let Some(&Some(holds)) = values.first() {
                let expected = if holds {
                    Verdict::Satisfied
                } else {
                    Verdict::Violated
                };
                assert_eq!(moment.answer, Ok(expected), "{}", shown(&formula, &moment));
            }
        });
    });
}

/// The times of the events at which `body` fails, and of those that begin a run of them.
fn failures(body: &Formula, events: &[Event]) -> (Vec<u128>, Vec<u128>) {
    let values = reference::evaluate(body, &Trace::finite(events.to_vec())).unwrap();
    let failing = || (0..events.len()).filter(|&at| !values[at]);
    let firsts = failing().filter(|&at| at == 0 || values[at - 1]);
    let time = |at: usize| events[at].time;
    (failing().map(time).collect(), firsts.map(time).collect())
}

/// `G false` is simply `false`, which fails once.
fn is_folded(formula: &Formula) -> bool {
    mtl_core::translate(formula).components.is_empty()
}

#[test]
fn each_run_of_failures_of_the_past_is_one_violation() {
    let past = |operator: &Operator| operator.direction() == Direction::Past;
    let operators = Vec::leak(Operator::ALL.iter().copied().filter(past).collect());
    seeded(1500, |rng| {
        let (formulas, traces) = scale(rng);
        let body = Formulas {
            operators,
            ..formulas
        }
        .sample(rng);
        let (formula, reports) = (always(body.clone()), Reports::random(rng, &traces));
        drive(rng, &formula, Options::default(), &reports, |moment| {
            if moment.events.is_empty() || is_folded(&formula) {
                return;
            }
            let (_, firsts) = failures(&body, moment.events);
            let latest = moment.monitor.violation().map(|it| it.triggered.into());
            let found = (moment.monitor.violations() as usize, latest);
            assert_eq!(
                found,
                (firsts.len(), firsts.last().copied()),
                "{}",
                shown(&formula, &moment)
            );
        });
    });
}

/// How many demands of a plan can each count a run of failures.
fn demands(judge: &Judge) -> usize {
    judge.inner().iter().map(demands).sum::<usize>().max(1)
}

#[test]
fn a_bounded_operand_is_reported_in_time_with_a_true_trigger_and_once_for_a_run() {
    seeded(3000, |rng| {
        let (formulas, traces) = scale(rng);
        let formulas = Formulas {
            unbounded: false,
            ..formulas
        };
        let body = match formulas.sample(rng) {
            body if rng.bool() => body,
            body => Formula::Implies(Formula::name("p").into(), body.into()),
        };
        let (formula, reports) = (always(body.clone()), Reports::random(rng, &traces));
        let plan = Plan::new(&mtl_core::translate(&formula), Options::default().levels());
        drive(rng, &formula, Options::default(), &reports, |moment| {
            if moment.events.is_empty() || is_folded(&formula) {
                return;
            }
            let (failing, firsts) = failures(&body, moment.events);
            let case = || shown(&formula, &moment);
            let is_overdue = |&time: &u128| time + horizon(&body) < moment.now.into();
            if let Some(overdue) = firsts.iter().copied().rfind(is_overdue) {
                let found = moment.monitor.violation().map(|it| it.found.into());
                let has_one_demand = demands(&plan.conjuncts[0]) == 1;
                assert!(found.is_some(), "{}", case());
                // It was reported, alone or with others that were waiting then.
                assert!(!has_one_demand || found >= Some(overdue), "{}", case());
            }
            let mut ended = moment.monitor.clone();
            ended.finish().unwrap();
            let trigger = ended.violation().map(|it| it.triggered.into());
            assert!(
                trigger.is_none_or(|time| failing.contains(&time)),
                "{}",
                case()
            );
            if demands(&plan.conjuncts[0]) == 1 {
                assert!(ended.violations() as usize <= firsts.len(), "{}", case());
            }
        });
    });
}

#[test]
fn the_next_deadline_is_the_first_time_that_shows_a_violation() {
    seeded(700, |rng| {
        let (formulas, traces) = scale(rng);
        let (formula, reports) = (requirement(rng, &formulas), Reports::random(rng, &traces));
        drive(rng, &formula, Options::default(), &reports, |moment| {
            let (monitor, case) = (moment.monitor, || shown(&formula, &moment));
            let deadline = monitor.next_deadline();
            assert!(deadline.is_none_or(|time| time > moment.now), "{}", case());
            let just_before = deadline.map_or(u64::MAX, |time| time - 1);
            assert_eq!(
                count_after(monitor, just_before),
                monitor.violations(),
                "{}",
                case()
            );
            let finds = |time| count_after(monitor, time) > monitor.violations();
            assert!(deadline.is_none_or(finds), "{}", case());
        });
    });
}

#[test]
fn repeating_the_levels_in_a_new_tick_changes_no_verdict() {
    seeded(1500, |rng| {
        let (formulas, traces) = scale(rng);
        let (formula, reports) = (requirement(rng, &formulas), Reports::random(rng, &traces));
        let automata = mtl_core::translate(&formula);
        let mut sparse = DynMonitor::new(&automata, Options::default().levels()).unwrap();
        let (mut sampled, odds) = (sparse.clone(), rng.u8(1..=4));
        for (at, report) in reports.events.iter().enumerate() {
            let answers = [&mut sparse, &mut sampled].map(|it| reports.step(it, &automata, report));
            assert_eq!(answers[0], answers[1], "{formula} on {reports:?}");
            let next = reports.events.get(at + 1).map_or(0, |next| next.time);
            for time in (report.time + 1..next).filter(|_| rng.u8(..4) < odds) {
                let repeat = reports.filler(report, time);
                reports.step(&mut sampled, &automata, &repeat).unwrap();
            }
        }
        assert_eq!(
            sparse.finish(),
            sampled.finish(),
            "{formula} on {reports:?}"
        );
    });
}

/// With the bounds and times a billion times larger, visiting each tick would never end.
#[test]
fn no_formula_takes_time_for_each_tick() {
    const WIDENING: u64 = 1 << 30;
    seeded(1500, |rng| {
        let (formulas, traces) = scale(rng);
        let formula = requirement(rng, &formulas).map_intervals(&mut |temporal| {
            let mut interval = temporal.interval;
            interval.low.bound *= WIDENING;
            interval
                .high
                .iter_mut()
                .for_each(|high| high.bound *= WIDENING);
            interval
        });
        let automata = mtl_core::translate(&formula);
        let options = Options::default().levels().capacity(400);
        let mut monitor = DynMonitor::new(&automata, options).unwrap();
        let mut reports = Reports::random(rng, &traces);
        let start = reports.events[0].time;
        reports
            .events
            .iter_mut()
            .for_each(|it| it.time = (it.time - start) * u128::from(WIDENING));
        for report in &reports.events {
            let answer = reports.step(&mut monitor, &automata, report);
            assert!(answer.is_ok(), "{formula} on {reports:?}");
        }
        assert!(
            monitor.advance(u64::MAX).is_ok(),
            "{formula} on {reports:?}"
        );
    });
}

#[test]
fn a_proved_size_is_enough() {
    let mut proved = 0;
    seeded(2500, |rng| {
        let (formulas, traces) = scale(rng);
        let (formula, min_gap) = (requirement(rng, &formulas), rng.u128(..4));
        let traces = Traces {
            min_gap,
            max_gap: traces.max_gap + min_gap,
            max_events: 60,
            ..traces
        };
        let options = Options::default().min_gap(min_gap as u64).capacity(1);
        let plan = Plan::new(&mtl_core::translate(&formula), options.levels());
        if plan.can_overflow() {
            return;
        }
        proved += plan
            .memory()
            .iter()
            .filter_map(|piece| piece.size())
            .count();
        let reports = Reports::random(rng, &traces);
        drive(rng, &formula, options, &reports, |moment| {
            assert!(moment.answer.is_ok(), "{}", shown(&formula, &moment));
        });
    });
    assert!(proved > 0);
}

#[test]
fn times_between_ticks_are_filled_at_the_finer_tick() {
    seeded(1500, |rng| {
        let (formula, scale) = (requirement(rng, &Formulas::default()), rng.u64(2..5));
        let traces = Traces {
            max_gap: 9,
            max_events: 6,
            ..Traces::default()
        };
        let (automata, mut trace) = (mtl_core::translate(&formula), traces.finite(rng));
        let mut monitor =
            DynMonitor::scaled(&automata, Options::default().levels(), scale).unwrap();
        let mut filled: Vec<Event> = Vec::new();
        for report in trace.events {
            monitor
                .step(report.time, &mtl_tests::atom_values(&automata, &report))
                .unwrap();
            while let Some(last) = filled.last().filter(|last| last.time + 1 < report.time) {
                filled.push(Event {
                    time: last.time + 1,
                    ..last.clone()
                });
            }
            filled.push(report);
        }
        (trace.events, trace.denominator) = (filled, scale.into());
        assert_eq!(
            monitor.finish(),
            Ok(verdict(&formula, &trace)),
            "{formula} on {trace:?}"
        );
    });
}
