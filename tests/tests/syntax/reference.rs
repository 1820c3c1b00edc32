//! The reference evaluator against an independent one, and against itself on unrolled lassos.

use mtl_core::reference::{self, Event, Loop, Trace};
use mtl_core::syntax::{Dialect, Settings, Spec};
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
