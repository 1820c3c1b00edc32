//! Questions about arithmetic, types and previous values.

use crate::assert_mentions;
use fastrand::Rng;
use mtl_core::check::{self, Claim, Options, Satisfiability, Witness, Words};
use mtl_core::data::{Evaluator, Value};
use mtl_core::reference::{self, Event, Loop, Trace};
use mtl_core::syntax::{Formula, Settings, Spec};
use mtl_monitor::check::{Checker, Model, Verification, assert_satisfiable, assert_unsatisfiable};
use mtl_tests::{Formulas, seeded};
use std::time::Duration;

#[test]
fn what_no_values_meet_is_unsatisfiable() {
    for text in [
        "F(a > b && b > c && c > a)",
        "pulse a: i32, b: i32, c: i32; property p = F(a > b + 1 && b > c && a < c + 2)",
        "pulse n: u8; property p = F n > 255",
        "pulse n: i8; property p = F(n > 1 && n < 2)",
        "pulse n: u32; property p = F(n % 4 == 1 && n % 2 == 0)",
        "pulse n: u8; property p = F(n & 12 == 8 && n >> 3 == 0)",
        "F(state == State::Idle && state == \"FAULT\")",
        "level state: {Idle, Fault}; property p = F(state != Idle && state != Fault)",
        "F(vbus >= 0.95 * vpack && vpack > 400 && vbus < 380)",
        "F(max(a, b) - min(a, b) > 5 && abs(a - b) <= 5)",
        "F(a * b > 5 && a * b < 3)",
        "F(b == 0 && a / b < 1)",
        "F(s.temp > 90 && temp < 80)",
        "changed(x)",
        "on && G stable(on) && F !on",
        "v == 120 && G(abs(v - prev(v)) <= 10) && G X[=1] true && F[<=9] v <= 20",
        "pulse n: u8; property p = n == 250 && G X n > prev(n)",
        "state == \"a\" && G(changed(state) -> prev(state) == \"b\") && F state == \"c\"",
        "level v: i16; pulse step; property p = v == 0 && G(changed(v) -> step) && G !step && F v > 0",
    ] {
        assert_unsatisfiable(text);
    }
}

#[test]
fn what_some_values_meet_is_satisfiable() {
    for text in [
        "F(a > b + 1 && b > c && a < c + 2)",
        "F(3 * a == b && b > 0)",
        "F(volts * amps > 1000 && volts < 400 && amps > 2 && amps < 3)",
        "F(!(a / b < 1) && !(a / b >= 1))",
        "F(state != \"idle\" && state != \"fault\")",
        "G F changed(x)",
        "pulse n: u8; property p = G X n == (prev(n) + 1) % 16",
        "G(v >= prev(v)) && F v > 100 && v == 0",
    ] {
        assert_satisfiable(text);
    }
}

#[test]
fn a_witness_has_values_that_follow_each_other() {
    let ramp = "v == 120 && G(abs(v - prev(v)) <= 10) && G !X[<1] true && F[<=10] v <= 20";
    let trace = Checker::finite().passing_trace(ramp).unwrap();
    let values: Vec<_> = trace.events().map(|it| it.value("v").unwrap()).collect();
    assert_eq!(
        values[..11],
        Vec::from_iter((2..=12).rev().map(|it| f64::from(it * 10)))
    );
    let spec = "level state: {Idle, Fault}, temp: i16; property p = state != Idle && temp > 90.5";
    let witness = Checker::finite().assert_satisfiable(spec);
    assert_eq!(
        witness.to_string(),
        "  at 0: {}  temp = 91, state = Fault\n"
    );
}

#[test]
fn what_cannot_be_confirmed_is_unknown() {
    for text in [
        "F a * a < 0",
        "F a * a == 2",
        "F 3 * a == 1",
        "G X v > prev(v)",
    ] {
        let verdict = Checker::infinite().sat(text).unwrap().verdict;
        assert!(
            matches!(verdict, Satisfiability::Unknown(_)),
            "{text}: {verdict:?}"
        );
    }
}

#[test]
fn a_build_script_warns_of_a_trigger_that_the_type_rules_out() {
    let spec = "pulse left: u32, alarm; property low = G(left < 0 -> F[<=5] alarm)";
    let warnings = Verification::of(spec).findings().warnings;
    assert_mentions(
        &warnings[0],
        &[
            "`low` cannot fail",
            "its trigger `left < 0` can never occur",
        ],
    );
}

#[test]
fn a_trigger_without_an_arrow_gets_a_warning_that_fails_no_build() {
    let spec = "property reply = G(!req || F[<=5] ack)
        property mute = G(ack -> false)
        property apart = G(!open || !closed)";
    let findings = Verification::of(spec).deny_warnings().findings();
    assert_eq!(
        (findings.errors.len(), findings.warnings.len()),
        (0, 1),
        "{findings:?}"
    );
    assert_mentions(
        &findings.warnings[0],
        &["the trigger `req` of `reply` can never occur"],
    );
}

fn term(rng: &mut Rng, depth: usize) -> String {
    let leaves = [
        "a", "b", "x", "prev(a)", "prev(x)", "a", "b", "1", "2", "7", "255",
    ];
    if depth == 0 || rng.bool() {
        return rng.choice(leaves).unwrap().into();
    }
    let (left, right, small) = (term(rng, depth - 1), term(rng, depth - 1), rng.u8(1..6));
    let integer = rng.choice(["a", "b", "prev(a)"]).unwrap();
    match rng.u8(..11) {
        0 | 1 => format!("({left} + {right})"),
        2 | 3 => format!("({left} - {right})"),
        4 => format!("({small} * {left})"),
        5 => format!("({left} / {small})"),
        6 => format!("abs({left})"),
        7 => format!("{}({left}, {right})", rng.choice(["min", "max"]).unwrap()),
        8 | 9 => format!(
            "({integer} {} {small})",
            rng.choice(["%", "&", ">>"]).unwrap()
        ),
        _ => format!("({left} {} {integer})", rng.choice(["*", "/"]).unwrap()),
    }
}

fn comparison(rng: &mut Rng) -> String {
    if rng.u8(..5) == 0 {
        return rng
            .choice(["m == A", "changed(m)", "prev(m) != B"])
            .unwrap()
            .into();
    }
    let relation = rng.choice(["<", "<=", "==", "!=", ">=", ">"]).unwrap();
    loop {
        let (left, right) = (term(rng, 2), term(rng, 1));
        let mut words = left.split(|it: char| !it.is_alphabetic());
        if words.any(|it| ["a", "b", "x"].contains(&it)) {
            return format!("{left} {relation} {right}");
        }
    }
}

type Report = (u128, Vec<(String, Value)>);

/// The trace of these reports with its fillers. A loop is listed twice, since `prev` differs in its
/// first lap.
fn trace_of(claim: &Claim, reports: &[Report], repeat: Option<Loop>) -> Trace {
    let atoms = &claim.automata().atoms;
    let mut evaluator = Evaluator::new(atoms, claim.signals());
    let mut all = reports.to_vec();
    if let Some(Loop { from, period }) = repeat {
        for lap in [1, 2] {
            all.extend(
                reports[from..]
                    .iter()
                    .map(|(time, it)| (time + lap * period, it.clone())),
            );
        }
    }
    let (mut events, mut starts) = (Vec::<Event>::new(), Vec::new());
    for (time, values) in &all {
        let after = events.last().filter(|_| claim.signals().is_filled());
        let fillers = (after.map_or(*time, |it| it.time + 1)..*time).map(|it| (it, &[][..]));
        for (time, values) in fillers.chain([(*time, &values[..])]) {
            for (name, value) in values {
                let found = evaluator.variables().iter().position(|it| it.name == *name);
                found
                    .into_iter()
                    .for_each(|at| evaluator.set(at, value.clone()));
            }
            let mut truths = vec![false; atoms.len()];
            evaluator.report(&mut truths);
            let holding = atoms.iter().zip(truths).filter(|(_, holds)| *holds);
            let atoms = holding.map(|(atom, _)| atom.clone()).collect();
            events.push(Event { time, atoms });
        }
        starts.push(events.len() - 1);
    }
    let mut trace = Trace::finite(events);
    if let Some(Loop { from, period }) = repeat {
        trace.events.truncate(starts[2 * reports.len() - from]);
        let from = starts[reports.len()];
        trace.repeat = Some(Loop { from, period });
    }
    trace
}

fn replayed(claim: &Claim, witness: &Witness) -> Trace {
    let report = |event: &check::Event| {
        let numbers = event
            .values
            .iter()
            .map(|(name, it)| (name.clone(), Value::from(*it)));
        let texts = event
            .texts
            .iter()
            .map(|(name, it)| (name.clone(), it.clone().into()));
        (event.time, numbers.chain(texts).collect())
    };
    let reports: Vec<Report> = witness.events.iter().map(report).collect();
    Trace {
        denominator: witness.denominator,
        ..trace_of(claim, &reports, witness.trace().repeat)
    }
}

#[test]
fn what_holds_of_random_values_is_never_unsat_and_each_witness_has_values_that_work() {
    let formulas = Formulas {
        atoms: &["P", "Q", "K"],
        depth: 2,
        max_bound: 16,
        punctual: false,
        ..Formulas::default()
    };
    let (mut asked, mut undecided) = (0, 0);
    seeded(200, |rng| {
        let kinds = [(); 2].map(|()| rng.choice(["level", "pulse", "pulse"]).unwrap());
        let mut text = format!(
            "{} a: u8, m: {{A, B, C}}\n{} b: i8, x: f64\n",
            kinds[0], kinds[1]
        );
        for name in formulas.atoms {
            text += &format!("def {name} = {}\n", comparison(rng));
        }
        for at in 0..3 {
            text += &format!("property p{at} = {}\n", formulas.sample(rng));
        }
        let spec =
            Spec::parse(&text, Default::default()).unwrap_or_else(|it| panic!("{it}\n{text}"));
        let claim = Claim::from(&spec.resolve(Settings::default()).unwrap());
        let (mut time, mut reports) = (0, Vec::new());
        for _ in 0..rng.usize(1..6) {
            time += rng.u128(..6);
            let values = [
                ("a", rng.choice([0, 1, 2, 7, 254, 255]).unwrap().into()),
                ("b", rng.choice([-128, -3, -1, 0, 2, 127]).unwrap().into()),
                ("x", rng.choice([-1.5, 0.0, 0.25, 2.0, 7.0]).unwrap().into()),
                ("m", rng.choice(["A", "B", "C"]).unwrap().into()),
            ];
            reports.push((time, values.map(|(name, it)| (name.to_owned(), it)).into()));
        }
        let repeat = rng.bool().then(|| Loop {
            from: rng.usize(..reports.len()),
            period: time + 1,
        });
        let trace = trace_of(&claim, &reports, repeat);
        let as_seen = |(_, it): (_, &Formula)| match reference::holds(it, &trace).unwrap() {
            true => it.clone(),
            false => !it.clone(),
        };
        let formula = Formula::And(claim.conjuncts().map(as_seen).collect());
        let mut options = Options::new(repeat.map_or(Words::Finite, |_| Words::Infinite));
        options.timeout = Some(Duration::from_secs(2));
        asked += 1;
        match check::sat(&claim.with_formula(&formula), &options)
            .unwrap()
            .verdict
        {
            Satisfiability::Sat(witness) => {
                let holds = reference::holds(&formula, &replayed(&claim, &witness));
                assert_eq!(holds, Ok(true), "{text}{formula}\n{witness}");
            }
            Satisfiability::Unsat => panic!("{text}{formula}\nis met by {reports:?} {repeat:?}"),
            Satisfiability::Unknown(cause) => {
                eprintln!("{text}{formula}\n{cause}\n");
                undecided += 1;
            }
        }
    });
    assert!(undecided * 10 <= asked, "{undecided} of {asked}");
}

#[test]
fn a_rolling_counter_comes_round_after_its_laps() {
    let spec = "level n: u8; pulse frame
        property rate = frame && G(frame -> !frame U[=100] frame) && G(Y true || n == 0)
        property rolls = G(Y true && frame -> (n - prev(n)) & 15 == 1) && G(frame || stable(n))";
    assert_eq!(assert_satisfiable(spec).repeat.unwrap().period, Some(1600));
}

#[test]
fn a_test_event_answers_from_its_values() {
    let spec = "level state: {Idle, Fault}, on
        level a: u8, b: u8
        property p = state != Idle && s.a > s.b + 3 && on == true && stable(on)";
    let trace = Checker::finite().passing_trace(spec).unwrap();
    let first = trace.events().next().unwrap();
    for atom in [
        "state == Fault",
        "state == \"fault\"",
        "a > b",
        "s.a >= 4",
        "on",
    ] {
        assert!(first.holds(atom), "{atom}");
    }
    for atom in ["state == Idle", "a <= b", "other != 3", "a > other"] {
        assert!(!first.holds(atom), "{atom}");
    }
    assert_eq!(first.text("state"), Some("Fault"));
}

#[test]
fn a_build_script_lets_a_spec_use_its_models_constants() {
    let model = Model::builder()
        .declare("const int REPLY = 5;")
        .clock("x")
        .process("Server", |p| {
            p.edge("idle", "busy").event("req").update("x = 0");
            p.location("busy").invariant("x <= REPLY");
            p.edge("busy", "idle").event("ack").guard("x >= 2");
        })
        .build()
        .unwrap();
    let errors = |text| Verification::of(text).model(&model).findings().errors;
    assert_eq!(errors("G(req -> F[<=REPLY] ack)"), [""; 0]);
    assert_mentions(&errors("G(req -> F[<REPLY] ack)")[0], &["violates"]);
}

#[test]
fn a_slow_ramp_gets_the_events_that_it_needs() {
    for (ramp, events) in [
        ("v == 0 && G(abs(v - prev(v)) <= 5) && F v >= 1000", 200),
        (
            "v == 20 && G(changed(v) -> abs(v - prev(v)) <= 2 && G[<100] stable(v))
             && G(v > 45 -> F[<=1000] fan) && F v > 90",
            35,
        ),
    ] {
        let witness = assert_satisfiable(format!("level v: i16, fan; property p = {ramp}"));
        assert!(witness.events.len() > events, "{ramp}\n{witness}");
    }
}

#[test]
fn a_trigger_without_an_arrow_is_looked_for_in_a_model() {
    let server = Model::builder()
        .int("asked", 0..=1, 0)
        .process("Server", |p| {
            p.edge("idle", "idle").event("ack");
            p.edge("idle", "idle").event("req").guard("asked == 1");
        })
        .build();
    let verification = Verification::of("G(!req || F[<=5] ack)").model(&server.unwrap());
    let findings = verification.deny_warnings().findings();
    assert_eq!(findings.errors, [""; 0]);
    assert_mentions(&findings.warnings[0], &["its trigger `req` never occurs"]);
}
