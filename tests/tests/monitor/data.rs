//! One spec with every kind of atom means the same in both forms of the macro, on the heap, in a
//! log and to the reference evaluator.

use mtl_core::data::Evaluator;
use mtl_core::reference::{self, Event, Trace};
use mtl_core::syntax::{Dialect, Settings, Spec};
use mtl_monitor::Verdict::Satisfied;
use mtl_monitor::any::AnyMonitor;
use mtl_monitor::run::Run;
use mtl_monitor::{DynMonitor, Value, mtl};
use mtl_tests::{Rng, seeded};
use std::collections::BTreeSet;

const SPEC: &str = include_str!("../../cases/data.mtl");
const NAMES: [&str; 8] = ["state", "a", "b", "on", "cell[0]", "cell[1]", "tx", "n"];
/// The first names are levels.
const LEVELS: usize = 6;

#[derive(Clone, Copy, Debug)]
enum State {
    Idle,
    Charging,
    Fault,
}

#[derive(Clone, Copy, Debug)]
struct Sample {
    state: State,
    a: i8,
    b: u8,
    on: bool,
    cell: [u8; 2],
    tx: bool,
    n: u8,
}

mtl! {
    struct OfSamples(s: &Sample) = file("cases/data.mtl");
    struct OfEvents = file("cases/data.mtl");
}

impl Sample {
    fn random(rng: &mut Rng) -> Self {
        let mut byte = || [0, 0, 1, 2, 3, 127, 128, 255][rng.usize(..8)];
        let [a, b, first, second, n]: [u8; 5] = std::array::from_fn(|_| byte());
        Self {
            state: [State::Idle, State::Charging, State::Fault][rng.usize(..3)],
            a: a as i8,
            b,
            on: rng.bool(),
            cell: [first, second],
            tx: rng.bool(),
            n,
        }
    }

    fn values(self) -> [Value; 8] {
        let Self {
            state,
            a,
            b,
            on,
            cell: [first, second],
            tx,
            n,
        } = self;
        let state = format!("{state:?}").into();
        [
            state,
            a.into(),
            b.into(),
            on.into(),
            first.into(),
            second.into(),
            tx.into(),
            n.into(),
        ]
    }
}

/// Whether each property holds of the trace with all its fillers.
fn by_reference(reports: &[(u64, Sample)]) -> Vec<bool> {
    let requirement = Spec::parse(SPEC, Dialect::Mtl)
        .unwrap()
        .resolve(Settings::default())
        .unwrap();
    let atoms = requirement.translate().atoms;
    let mut evaluator = Evaluator::new(&atoms, &Default::default());
    let mut filled: Vec<(u64, Sample)> = Vec::new();
    for &(time, sample) in reports {
        while let Some(&(last, levels)) = filled.last().filter(|(last, _)| last + 1 < time) {
            filled.push((
                last + 1,
                Sample {
                    tx: false,
                    n: 0,
                    ..levels
                },
            ));
        }
        filled.push((time, sample));
    }
    let event = |(time, sample): (u64, Sample)| {
        for (name, value) in NAMES.into_iter().zip(sample.values()) {
            let variable = evaluator.variables().iter().position(|it| it.name == name);
            evaluator.set(variable.unwrap(), value);
        }
        let mut truths = vec![false; atoms.len()];
        evaluator.report(&mut truths);
        let holding = atoms.iter().zip(truths).filter(|(_, holds)| *holds);
        Event {
            time: time.into(),
            atoms: holding.map(|(atom, _)| atom.clone()).collect(),
        }
    };
    let trace = Trace::finite(filled.into_iter().map(event).collect());
    let formulas = requirement.conjuncts.iter();
    formulas
        .map(|(_, formula)| reference::holds(formula, &trace).unwrap())
        .collect()
}

#[test]
fn all_tools_agree() {
    let mut seen = BTreeSet::new();
    let initial: DynMonitor = SPEC.parse().unwrap();
    seeded(150, |rng| {
        let mut time = 0;
        let report = |_| {
            time += rng.u64(..5);
            (time, Sample::random(rng))
        };
        let reports: Vec<_> = (0..5).map(report).collect();
        let reports = &reports[..rng.usize(1..=5)];
        let (mut of_samples, mut of_events) = (OfSamples::new(), OfEvents::new());
        let (mut of_values, mut log) = (initial.clone(), format!("time,{}\n", NAMES.join(",")));
        let mut before = None::<[Value; 8]>;
        for &(time, s) in reports {
            of_samples.step(time, &s).unwrap();
            let set = of_events.step(time, |e| {
                (e.state, e.a, e.b, e.on, e.cell, e.tx, e.n) =
                    (s.state, s.a, s.b, s.on, s.cell, s.tx, s.n);
            });
            set.unwrap();
            // A level that stays and a pulse at rest are left out.
            let values = s.values();
            let is_news = |&at: &usize| match &before {
                Some(before) if at < LEVELS => before[at] != values[at],
                Some(_) => values[at] != Value::ZERO,
                None => true,
            };
            let news = (0..NAMES.len()).filter(is_news);
            of_values
                .step_values(time, news.map(|at| (NAMES[at], values[at].clone())))
                .unwrap();
            let cell = |at| {
                if is_news(&at) {
                    format!(",{}", values[at])
                } else {
                    ",".into()
                }
            };
            log += &format!("{time}{}\n", (0..NAMES.len()).map(cell).collect::<String>());
            before = Some(values);
        }
        let expected = by_reference(reports);
        for monitor in [
            &mut of_samples as &mut dyn AnyMonitor,
            &mut of_events,
            &mut of_values,
        ] {
            monitor.finish().unwrap();
            let holds = |at| monitor.conjunct_status(at) == Some(Ok(Satisfied));
            assert_eq!(
                (0..expected.len()).map(holds).collect::<Vec<_>>(),
                expected,
                "{log}"
            );
        }
        let outcome = Run::new(SPEC).complete().show(0).check_bytes(&log).unwrap();
        let in_log = outcome
            .properties()
            .iter()
            .map(|it| it.verdict() == Some(Satisfied));
        assert_eq!(in_log.collect::<Vec<_>>(), expected, "{log}");
        seen.extend(expected.into_iter().enumerate());
    });
    assert_eq!(
        seen.len(),
        2 * initial.conjunct_count(),
        "each must both hold and fail: {seen:?}"
    );
}
