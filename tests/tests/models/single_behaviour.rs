//! A model with just one behaviour meets a formula exactly when that trace does.

use mtl_core::reference::{self, Trace};
use mtl_monitor::check::{Checker, Conformance, Model, Requirement};
use mtl_tests::{Formulas, Traces, seeded};

/// Location `after{n}` is entered by event `n`, and is labelled with its atoms.
fn model_of(trace: &Trace) -> Model {
    let events = &trace.events;
    let last = events.len() - 1;
    let mut steps = vec![("start".to_owned(), 0, events[0].time)];
    let step = |from: usize, to: usize, lap| {
        (
            format!("after{from}"),
            to,
            events[to].time + lap - events[from].time,
        )
    };
    steps.extend((0..last).map(|from| step(from, from + 1, 0)));
    steps.extend(trace.repeat.map(|it| step(last, it.from, it.period)));
    let mut builder = Model::builder();
    // These make the names known, and are never true.
    builder.clock("x").declare("bool p, q, r;");
    builder.process("Player", |p| {
        for (from, to, gap) in &steps {
            p.edge(from, &format!("after{to}"))
                .guard(format!("x == {gap}"))
                .update("x = 0");
        }
        for (at, event) in events.iter().enumerate() {
            let location = p.location(&format!("after{at}"));
            event
                .atoms
                .iter()
                .for_each(|atom| _ = location.label(&atom.name));
        }
        p.location(&format!("after{last}")).accepting();
    });
    builder.build().unwrap()
}

fn compare(checker: Checker, infinite: bool) {
    let traces = Traces {
        max_events: 7,
        ..Traces::default()
    };
    seeded(600, |rng| {
        let trace = if infinite {
            traces.lasso(rng)
        } else {
            traces.finite(rng)
        };
        let formula = Formulas::default().sample(rng);
        let requirement = Requirement::from(formula.to_string()).strict_start();
        let holds = match checker
            .check(requirement, &model_of(&trace))
            .unwrap()
            .verdict
        {
            Conformance::Holds => true,
            Conformance::Violated(_) => false,
            Conformance::Unknown(cause) => panic!("{formula} on {trace:?}: {cause}"),
        };
        assert_eq!(
            Ok(holds),
            reference::holds(&formula, &trace),
            "{formula} on {trace:?}"
        );
    });
}

#[test]
fn finite_traces() {
    compare(Checker::finite().allow_vacuity(), false);
}

#[test]
fn lassos() {
    compare(Checker::infinite().allow_vacuity(), true);
}
