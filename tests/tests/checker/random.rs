//! Seeded properties. The checker itself replays every witness, so these mostly hunt for lost
//! traces: a wrong `unsat` or a wrong `holds`.

use crate::{BOTH, conformance, patient, sat};
use mtl_core::check::{Conformance, Satisfiability, Words};
use mtl_core::model::Model;
use mtl_core::reference::{self, Trace};
use mtl_core::syntax::{Formula, Operator};
use mtl_core::table::{Interval, Limit};
use mtl_monitor::{DynMonitor, Verdict};
use mtl_tests::{Formulas, Rng, Traces, own, seeded};
use std::fmt::Write;

/// Counts answers, so that a test cannot pass on `unknown` alone.
#[derive(Default)]
struct Tally {
    threads: usize,
    asked: usize,
    unknown: usize,
}

impl Tally {
    /// `Some(true)` for `sat`.
    fn sat(&mut self, formula: &Formula, words: Words) -> Option<bool> {
        let verdict = match sat(formula, &patient(words)) {
            Satisfiability::Sat(_) => Some(true),
            Satisfiability::Unsat => Some(false),
            Satisfiability::Unknown(_) => None,
        };
        self.count(verdict, formula, words)
    }

    /// `Some(true)` for `holds`.
    fn holds(&mut self, formula: &Formula, model: &Model, words: Words) -> Option<bool> {
        let mut options = patient(words);
        (options.warnings, options.threads) = (false, self.threads);
        let verdict = match conformance(formula, model, &options) {
            Conformance::Holds => Some(true),
            Conformance::Violated(_) => Some(false),
            Conformance::Unknown(_) => None,
        };
        self.count(verdict, formula, words)
    }

    fn count(&mut self, verdict: Option<bool>, formula: &Formula, words: Words) -> Option<bool> {
        self.asked += 1;
        if verdict.is_none() {
            println!("unknown ({words:?}): {formula}");
            self.unknown += 1;
        }
        verdict
    }

    fn assert_mostly_known(&self) {
        println!("{} unknown of {}", self.unknown, self.asked);
        assert!(self.unknown <= 1 + self.asked / 10);
    }
}

fn random_trace(rng: &mut Rng, traces: &Traces) -> (Trace, Words) {
    match rng.bool() {
        true => (traces.finite(rng), Words::Finite),
        false => (traces.lasso(rng), Words::Infinite),
    }
}

fn starred(operator: Operator, formula: Formula) -> Formula {
    Formula::temporal(operator, true, Interval::ANY, vec![formula])
}

/// A formula that is often under `F` or `G`, so that past operators have something to look at.
fn random_formula(rng: &mut Rng, formulas: &Formulas) -> Formula {
    let formula = formulas.sample(rng);
    match rng.u8(..3) {
        0 => starred(Operator::Eventually, formula),
        1 => starred(Operator::Globally, formula),
        _ => formula,
    }
}

/// The formula or its negation, whichever the trace satisfies.
fn true_of(formula: Formula, trace: &Trace) -> Formula {
    match reference::holds(&formula, trace).unwrap() {
        true => formula,
        false => !formula,
    }
}

/// The model whose only behaviour is the trace. With `blurred`, each gap may also be up to a tick
/// longer or shorter.
fn model_of(trace: &Trace, blurred: bool) -> Model {
    let mut text = String::from("system:s\nevent:e\nclock:1:x\nprocess:P\n");
    let (atoms, events) = (Traces::default().atoms, &trace.events);
    for atom in atoms {
        writeln!(text, "int:1:0:1:0:{atom}").unwrap();
    }
    text += "location:P:l0{initial:}\n";
    for at in 1..=events.len() {
        let accepting = if at == events.len() {
            "labels: accepting"
        } else {
            ""
        };
        writeln!(text, "location:P:l{at}{{{accepting}}}").unwrap();
    }
    let mut edge = |from: usize, event: usize, gap: u128| {
        let holds = |name: &str| events[event].atoms.iter().any(|it| it.name == name);
        let set = |&name: &&str| format!("{name}={};", u8::from(holds(name)));
        let updates: String = atoms.iter().map(set).collect();
        let (low, high) = (
            gap.saturating_sub(blurred.into()),
            gap + u128::from(blurred),
        );
        let label = format!("provided: x>={low} && x<={high} : do: {updates} x=0");
        writeln!(text, "edge:P:l{from}:l{}:e{{{label}}}", event + 1).unwrap();
    };
    for (at, event) in events.iter().enumerate() {
        edge(
            at,
            at,
            event.time - at.checked_sub(1).map_or(0, |it| events[it].time),
        );
    }
    if let Some(repeat) = trace.repeat {
        let gap = events[repeat.from].time + repeat.period - events[events.len() - 1].time;
        edge(events.len(), repeat.from, gap);
    }
    Model::from_tck(&text).unwrap()
}

/// Families that stress different rules: anything; narrow windows with many instances; past
/// operators alone; and operators with an interval alone.
fn family(rng: &mut Rng) -> (Formulas, Traces) {
    use Operator::*;
    let (mut formulas, mut traces) = (Formulas::default(), Traces::default());
    match rng.u8(..4) {
        0 => {}
        1 => {
            (formulas.depth, formulas.max_bound, formulas.unbounded) = (2, 12, false);
            (traces.max_events, traces.max_gap) = (30, 2);
        }
        2 => formulas.operators = &[Since, Once, Historically, Trigger, OnceN, Previous],
        _ => formulas.operators = &[Until, Release, Eventually, Globally, Since, Trigger],
    }
    (formulas, traces)
}

#[test]
fn a_model_with_one_behaviour_agrees_with_the_reference() {
    let mut tally = Tally::default();
    seeded(1500, |rng| {
        let (formulas, traces) = family(rng);
        let (trace, words) = random_trace(rng, &traces);
        let formula = true_of(random_formula(rng, &formulas), &trace);
        let model = model_of(&trace, false);
        let context = format!("{formula} on {trace:?}");
        assert_ne!(
            tally.holds(&formula, &model, words),
            Some(false),
            "{context}"
        );
        assert_ne!(
            tally.holds(&!formula, &model, words),
            Some(true),
            "{context}"
        );
    });
    tally.assert_mostly_known();
}

#[test]
fn a_model_never_meets_what_one_of_its_behaviours_violates() {
    let mut tally = Tally::default();
    seeded(500, |rng| {
        let (formulas, traces) = family(rng);
        let (trace, words) = random_trace(rng, &traces);
        let violated = !true_of(random_formula(rng, &formulas), &trace);
        let verdict = tally.holds(&violated, &model_of(&trace, true), words);
        assert_ne!(verdict, Some(true), "{violated} on {trace:?}");
    });
    tally.assert_mostly_known();
}

#[test]
fn threads_change_no_answer() {
    let formulas = Formulas {
        atoms: &["req1", "wait1", "cs1", "cs2", "idle3"],
        depth: 2,
        max_bound: 12,
        ..Formulas::default()
    };
    let model = Model::load(own("models/fischer3.tck")).unwrap();
    let mut tally = Tally::default();
    seeded(150, |rng| {
        let (formula, words) = (random_formula(rng, &formulas), BOTH[rng.usize(..2)]);
        let [alone, together] = [1, 3].map(|threads| {
            tally.threads = threads;
            tally.holds(&formula, &model, words)
        });
        assert!(alone.zip(together).is_none_or(|(a, b)| a == b), "{formula}");
    });
    tally.assert_mostly_known();
}

/// Chains of invariants are where proofs are sought on weakened formulas.
#[test]
fn invariants_that_hold_on_a_trace_are_never_unsat() {
    let formulas = Formulas {
        depth: 1,
        ..Formulas::default()
    };
    let mut tally = Tally::default();
    seeded(300, |rng| {
        let (trace, words) = random_trace(rng, &Traces::default());
        let mut facts = Vec::new();
        for _ in 0..60 {
            let trigger = Formula::name(formulas.atoms[rng.usize(..3)]);
            let (operator, body) = match rng.u8(..4) {
                0 => (
                    Operator::Eventually,
                    Formula::And(vec![trigger, formulas.sample(rng)]),
                ),
                _ => (
                    Operator::Globally,
                    Formula::Or(vec![!trigger, formulas.sample(rng)]),
                ),
            };
            let fact = Formula::temporal(operator, rng.bool(), Interval::ANY, vec![body]);
            if facts.len() < 8 && reference::holds(&fact, &trace).unwrap() {
                facts.push(fact);
            }
        }
        let formula = Formula::And(facts);
        assert_ne!(
            tally.sat(&formula, words),
            Some(false),
            "{formula} on {trace:?}"
        );
    });
    tally.assert_mostly_known();
}

#[test]
fn what_holds_on_a_trace_is_never_unsat() {
    let mut tally = Tally::default();
    seeded(600, |rng| {
        let (formulas, mut traces) = family(rng);
        traces.denominator = rng.u128(1..=3);
        let (trace, words) = random_trace(rng, &traces);
        // Several facts together leave few other traces to find.
        let facts = (0..rng.usize(1..=4)).map(|_| true_of(random_formula(rng, &formulas), &trace));
        let formula = Formula::And(facts.collect());
        assert_ne!(
            tally.sat(&formula, words),
            Some(false),
            "{formula} on {trace:?}"
        );
    });
    tally.assert_mostly_known();
}

#[test]
fn a_formula_and_its_negation_are_never_sat_together() {
    fn rename(formula: &mut Formula) {
        match formula {
            Formula::Atom(atom) if atom.name == "p" => atom.name = "twin".into(),
            _ => formula.operands_mut().into_iter().for_each(rename),
        }
    }
    let formulas = Formulas {
        depth: 2,
        punctual: false,
        ..Formulas::default()
    };
    let twins: Formula = "G*(p <-> twin)".parse().unwrap();
    let mut tally = Tally::default();
    seeded(200, |rng| {
        let formula = random_formula(rng, &formulas);
        let words = BOTH[rng.usize(..2)];
        let plain = Formula::And(vec![formula.clone(), !formula.clone()]);
        assert_eq!(tally.sat(&plain, words), Some(false), "{plain}");
        // With a twin for one atom, the two share no node that would give the answer away.
        let mut copy = formula.clone();
        rename(&mut copy);
        let disguised = Formula::And(vec![formula, !copy, twins.clone()]);
        assert_ne!(tally.sat(&disguised, words), Some(true), "{disguised}");
    });
    tally.assert_mostly_known();
}

#[test]
fn the_monitor_accepts_each_witness() {
    let mut witnesses = 0;
    seeded(600, |rng| {
        let formula = random_formula(rng, &Formulas::default());
        let words = BOTH[rng.usize(..2)];
        let Satisfiability::Sat(witness) = sat(&formula, &patient(words)) else {
            return;
        };
        witnesses += 1;
        let automata = mtl_core::translate(&formula);
        let scale = witness.denominator.try_into().unwrap();
        let mut monitor = DynMonitor::<u128>::scaled(&automata, Default::default(), scale).unwrap();
        let mut events: Vec<_> = witness.events.iter().map(|it| (it.time, it)).collect();
        if let Some((from, period)) = witness.repeat.and_then(|it| Some((it.from, it.period?))) {
            let lap = |n| (witness.events[from..].iter()).map(move |it| (it.time + n * period, it));
            events.extend((1..20).flat_map(lap));
        }
        for (time, event) in events {
            let values: Vec<_> = automata
                .atoms
                .iter()
                .map(|it| event.atoms.contains(it))
                .collect();
            assert_ne!(
                monitor.step(time, &values),
                Ok(Verdict::Violated),
                "{formula}\n{witness}"
            );
        }
        if words == Words::Finite {
            assert_eq!(
                monitor.finish(),
                Ok(Verdict::Satisfied),
                "{formula}\n{witness}"
            );
        }
    });
    assert!(witnesses > 0);
}

#[test]
fn scaling_all_bounds_changes_no_answer() {
    let mut tally = Tally::default();
    seeded(400, |rng| {
        let formulas = Formulas::default();
        let formula = Formula::And((0..2).map(|_| random_formula(rng, &formulas)).collect());
        let factor = [3, 1000, 1 << 40][rng.usize(..3)];
        let scale = |limit: Limit| Limit {
            bound: limit.bound * factor,
            ..limit
        };
        let scaled = formula.map_intervals(&mut |it| Interval {
            low: scale(it.interval.low),
            high: it.interval.high.map(scale),
        });
        let words = BOTH[rng.usize(..2)];
        if let (Some(plain), Some(wide)) = (tally.sat(&formula, words), tally.sat(&scaled, words)) {
            assert_eq!(plain, wide, "{formula} times {factor}");
        }
    });
    tally.assert_mostly_known();
}
