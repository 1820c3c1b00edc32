//! A model's filled traces, against runs that are filled straight from the definition.

use crate::grid::{Moment, filled_run};
use crate::networks::{Features, Pace};
use mtl_core::reference::{self, Event, Trace};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::{Atom, Interval};
use mtl_monitor::check::{Checker, Conformance, Requirement};
use mtl_tests::{Formulas, seeded};
use std::time::Duration;

/// Whether an atom holds, given the event before and this one.
type Meaning = fn(&Moment, &Moment) -> bool;

const ATOMS: [(&str, Meaning); 9] = [
    ("P0.a", |_, now| now.at[0] == 0),
    ("P0.b", |_, now| now.at[0] == 1),
    ("P1.a", |_, now| now.at[1] == 0),
    ("v", |_, now| now.v != 0),
    ("v / 2 == 0.5", |_, now| now.v == 1),
    ("v > prev(v)", |before, now| now.v > before.v),
    ("changed(P1.a)", |before, now| {
        (before.at[1] == 0) != (now.at[1] == 0)
    }),
    ("e0", |_, now| now.actions.contains(&0)),
    ("e1", |_, now| now.actions.contains(&1)),
];

/// The run as a trace over these atoms, each as a proposition that has its text for a name.
fn trace(run: &[Moment], atoms: &[(&str, Meaning)]) -> Trace {
    let event = |(at, now): (usize, &Moment)| {
        let holding = atoms
            .iter()
            .filter(|(_, holds)| holds(&run[at.saturating_sub(1)], now));
        let atom = |(text, _): &(&str, _)| Atom {
            name: format!("({text})"),
            comparison: None,
        };
        Event {
            time: now.half_ticks as u128,
            atoms: holding.map(atom).collect(),
        }
    };
    Trace {
        events: run.iter().enumerate().map(event).collect(),
        denominator: 2,
        repeat: None,
    }
}

fn rename(formula: &mut Formula, atoms: &[(&str, Meaning); 2]) {
    match formula {
        Formula::Atom(atom) => atom.name = format!("({})", atoms[usize::from(atom.name == "q")].0),
        _ => (formula.operands_mut().into_iter()).for_each(|it| rename(it, atoms)),
    }
}

/// The other way round, the checker replays each counterexample with its fillers.
#[test]
fn what_holds_of_a_model_holds_of_each_filled_run() {
    let (mut held, mut violated, mut unknown) = (0, 0, 0);
    seeded(150, |rng| {
        let features = Features {
            channels: rng.bool(),
            strict_bounds: true,
            optional_guards: true,
            ..Features::default()
        };
        let network = features.sample(rng);
        let formulas = Formulas {
            atoms: &["p", "q"],
            depth: 2,
            max_bound: 7,
            punctual: false,
            ..Formulas::default()
        };
        let body = Formula::Implies(Formula::name("p").into(), formulas.sample(rng).into());
        let mut formula = Formula::temporal(Operator::Globally, true, Interval::ANY, vec![body]);
        let atoms = [(); 2].map(|()| ATOMS[rng.usize(..ATOMS.len())]);
        rename(&mut formula, &atoms);
        let text = formula.to_string().replace('"', "");
        let checker = Checker::finite()
            .allow_vacuity()
            .timeout(Duration::from_secs(2));
        let question = format!("{text}\n{}", network.text(Pace::default()));
        let outcome = checker.check(Requirement::from(text.as_str()).levels(), &network.model());
        match outcome
            .unwrap_or_else(|error| panic!("{error}: {question}"))
            .verdict
        {
            Conformance::Holds => held += 1,
            Conformance::Violated(_) => return violated += 1,
            Conformance::Unknown(cause) => {
                println!("{cause}: {text}");
                return unknown += 1;
            }
        }
        for _ in 0..20 {
            let run = filled_run(&network, rng);
            // A finite trace may end at any event.
            for length in (1..=run.len()).rev().step_by(3) {
                let holds = reference::holds(&formula, &trace(&run[..length], &atoms));
                assert!(holds.unwrap(), "{:?} violates {question}", &run[..length]);
            }
        }
    });
    println!("{held} hold, {violated} are violated, {unknown} unknown");
    assert!(held > 0 && violated > 0 && unknown <= (held + violated) / 10);
}
