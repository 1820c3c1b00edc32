//! The reference evaluator against an independent one, and against itself on unrolled lassos.

use mtl_core::reference::{self, Event, Loop, Trace};
use mtl_core::syntax::{Dialect, Formula, Operator, Settings, Spec};
use mtl_core::table::{Atom, Interval};
use mtl_tests::{Formulas, Traces, corpus, seeded};

#[test]
fn agrees_with_the_corpus() {
    for case in corpus() {
        let settings = Settings {
            tick: None,
            strict_start: case.strict_start,
        };
        let spec = Spec::parse(&case.formula, Dialect::Mtl).unwrap();
        let formula = spec.resolve(settings).unwrap().formula();
        for (trace, holds) in &case.traces {
            assert_eq!(
                reference::holds(&formula, trace),
                Ok(*holds),
                "{formula} on {trace:?}"
            );
        }
    }
}

fn unrolled(lasso: &Trace, laps: u128) -> Vec<Event> {
    let Loop { from, period } = lasso.repeat.unwrap();
    let lap = |lap| {
        lasso.events[from..].iter().map(move |it| Event {
            time: it.time + lap * period,
            ..it.clone()
        })
    };
    lasso
        .events
        .iter()
        .cloned()
        .chain((1..=laps).flat_map(lap))
        .collect()
}

#[test]
fn a_bounded_formula_reads_a_lasso_as_a_long_prefix() {
    seeded(2000, |rng| {
        let formula = Formulas {
            unbounded: false,
            ..Formulas::default()
        }
        .sample(rng);
        let lasso = Traces::default().lasso(rng);
        let prefix = reference::evaluate(&formula, &Trace::finite(unrolled(&lasso, 20))).unwrap();
        assert_eq!(
            reference::evaluate(&formula, &lasso).unwrap(),
            prefix[..lasso.events.len()],
            "{formula}"
        );
    });
}

#[test]
fn unrolling_a_lasso_changes_nothing() {
    seeded(2000, |rng| {
        let formula = Formulas::default().sample(rng);
        let lasso = Traces::default().lasso(rng);
        let Loop { from, period } = lasso.repeat.unwrap();
        let repeat = Some(Loop {
            from: from + 9 * (lasso.events.len() - from),
            period: 2 * period,
        });
        let longer = Trace {
            events: unrolled(&lasso, 10),
            denominator: 1,
            repeat,
        };
        assert_eq!(
            reference::holds(&formula, &lasso),
            reference::holds(&formula, &longer),
            "{formula}"
        );
    });
}

/// Events before the loop are all evaluated, so a loop that starts late is the judge of those
/// laps that are skipped.
#[test]
fn skipped_laps_have_the_values_that_unrolling_gives() {
    let formulas = Formulas {
        max_bound: 60,
        ..Formulas::default()
    };
    let traces = Traces {
        max_events: 5,
        max_gap: 2,
        ..Traces::default()
    };
    seeded(600, |rng| {
        let (formula, mut lasso) = (formulas.sample(rng), traces.lasso(rng));
        let Loop { from, period } = lasso.repeat.unwrap();
        lasso.denominator = rng.u128(1..=2);
        let (laps, unit) = (200 * lasso.denominator / period, lasso.denominator);
        let late = Trace {
            events: unrolled(&lasso, laps),
            denominator: unit,
            repeat: Some(Loop {
                from: from + laps as usize * (lasso.events.len() - from),
                period,
            }),
        };
        let values = reference::evaluate(&formula, &late).unwrap();
        let changes = (1..values.len()).filter(|&at| values[at] != values[at - 1]);
        let since_start = |at: usize| late.events[at].time - late.events[0].time;
        let mut ticks: Vec<_> = changes.map(|at| since_start(at) / unit).collect();
        rng.shuffle(&mut ticks);
        for tick in ticks.into_iter().take(6).chain([rng.u128(..150)]) {
            let end = (tick + 1) * unit;
            if end >= since_start(values.len() - 1) {
                continue;
            }
            let inside = |&at: &usize| (tick * unit..=end).contains(&since_start(at));
            let mut expected = (0..values.len()).filter(inside).map(|at| values[at]);
            let window = Interval::closed(tick as u64, tick as u64 + 1);
            for (operator, expected) in [
                (Operator::Globally, expected.clone().all(|it| it)),
                (Operator::Eventually, expected.any(|it| it)),
            ] {
                let probe = Formula::temporal(operator, true, window, vec![formula.clone()]);
                let found = reference::holds(&probe, &lasso);
                assert_eq!(found, Ok(expected), "{probe} on {lasso:?}");
            }
        }
    });
}

#[test]
fn a_bound_may_span_any_number_of_laps() {
    let event = |time, name: &str| Event {
        time,
        atoms: vec![Atom {
            name: name.into(),
            comparison: None,
        }],
    };
    let lasso = Trace {
        events: vec![event(0, "boot"), event(1, "beat")],
        denominator: 1,
        repeat: Some(Loop { from: 1, period: 1 }),
    };
    for (formula, holds) in [
        ("G[<=1000000000000] O[<=1000000000000] boot", true),
        ("G[<=1000000000001] O[<=1000000000000] boot", false),
        (
            "F[=3000000000000] O[=1000000000000] O[=2000000000000] boot",
            true,
        ),
        (
            "F[<3000000000000] O[=1000000000000] O[=2000000000000] boot",
            false,
        ),
        ("F G H[<=18446744073709551615] beat", true),
    ] {
        let found = reference::holds(&formula.parse().unwrap(), &lasso);
        assert_eq!(found, Ok(holds), "{formula}");
    }
}
