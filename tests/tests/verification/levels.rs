//! Questions about filled traces.

use crate::assert_mentions;
use mtl_core::check::{self, Claim, Options, Satisfiability, Witness, Words};
use mtl_core::data::Signals;
use mtl_core::reference::{self, Trace};
use mtl_core::syntax::{Formula, Spec};
use mtl_core::table::Limit;
use mtl_monitor::check::{
    Checker, Conformance, ErrorKind, FindingKind, Model, Requirement, Verification, assert_implies,
};
use mtl_monitor::{Monitor, Verdict, mtl};
use mtl_tests::{Formulas, Traces, seeded};
use std::time::Duration;

/// `p` and `q` are levels, and `r` is a pulse.
fn signals() -> Signals {
    let spec = Spec::parse(
        "level p, q; pulse r; property a = p && q && r",
        Default::default(),
    );
    spec.unwrap().signals
}

fn holds_filled(formula: &Formula, reports: &Trace) -> bool {
    let filled = reference::fill(reports, formula, &signals(), None).unwrap();
    reference::holds(formula, &filled).unwrap()
}

/// `None` if the search gives up.
fn search(claim: &Claim, words: Words) -> Option<Option<Witness>> {
    let mut options = Options::new(words);
    (options.timeout, options.memory_limit) = (Some(Duration::from_secs(2)), 8 << 20);
    match check::sat(claim, &options).unwrap().verdict {
        Satisfiability::Sat(witness) => Some(Some(witness)),
        Satisfiability::Unsat => Some(None),
        Satisfiability::Unknown(_) => None,
    }
}

/// The formula on plain traces that have an event at every tick, and only at ticks.
fn with_explicit_ticks(formula: &Formula) -> Claim {
    let ticks: Formula = "G*(!X(0, 1) true && !X[>1] true)".parse().unwrap();
    Claim::from(&Formula::And(vec![formula.clone(), ticks]))
}

fn widened(formula: &Formula, factor: u64) -> Formula {
    let widen = |limit: Limit| Limit {
        bound: limit.bound * factor,
        ..limit
    };
    formula.map_intervals(&mut |temporal| {
        let mut interval = temporal.interval;
        if !temporal.operator.is_adjacent() {
            (interval.low, interval.high) = (widen(interval.low), interval.high.map(widen));
        }
        interval
    })
}

fn any_words(rng: &mut fastrand::Rng) -> Words {
    if rng.bool() {
        Words::Finite
    } else {
        Words::Infinite
    }
}

#[test]
fn what_holds_on_a_filled_trace_is_never_unsat_and_each_witness_holds_when_filled() {
    let formulas = Formulas {
        max_bound: 40,
        punctual: false,
        ..Formulas::default()
    };
    let traces = Traces {
        max_gap: 30,
        ..Traces::default()
    };
    let (mut asked, mut undecided) = (0, 0);
    seeded(150, |rng| {
        let (formula, words) = (formulas.sample(rng), any_words(rng));
        let trace = match words {
            Words::Finite => traces.finite(rng),
            Words::Infinite => traces.lasso(rng),
        };
        let formula = if holds_filled(&formula, &trace) {
            formula
        } else {
            !formula
        };
        asked += 1;
        match search(&Claim::from(&formula).with_signals(&signals()), words) {
            Some(Some(witness)) => {
                assert!(witness.is_filled() && witness.denominator == 1, "{formula}");
                assert!(
                    holds_filled(&formula, &witness.trace()),
                    "{formula}\n{witness}"
                );
            }
            Some(None) => panic!("{formula} is met by {trace:?}"),
            None => undecided += 1,
        }
    });
    assert!(undecided * 10 <= asked, "{undecided} of {asked}");
}

#[test]
fn answers_agree_with_a_search_that_takes_every_tick() {
    let formulas = Formulas {
        atoms: &["p", "r"],
        depth: 2,
        max_bound: 4,
        punctual: false,
        ..Formulas::default()
    };
    let (mut asked, mut undecided) = (0, 0);
    seeded(120, |rng| {
        let parts = (0..3).map(|_| widened(&formulas.sample(rng), 4));
        let (formula, words) = (Formula::And(parts.collect()), any_words(rng));
        let sparse = search(&Claim::from(&formula).with_signals(&signals()), words);
        asked += 1;
        match sparse.zip(search(&with_explicit_ticks(&formula), words)) {
            Some((sparse, explicit)) => {
                assert_eq!(sparse.is_some(), explicit.is_some(), "{formula} {words:?}");
            }
            None => undecided += 1,
        }
    });
    assert!(undecided * 10 <= asked, "{undecided} of {asked}");
}

/// Each `#` is a bound's factor.
const SATISFIABLE: [(bool, Words, &str); 10] = [
    (
        false,
        Words::Infinite,
        "F(req && G[<=100#] ov) && G(held(ov, 20#) -> F[<=5#] open) && G !open",
    ),
    (
        false,
        Words::Infinite,
        "F req && G(req -> G[5#,10#] ack) && G(req -> G[5#,10#] !ack)",
    ),
    (
        true,
        Words::Finite,
        "F req && G(req -> G[5#,10#] ack) && G(req -> G[5#,10#] !ack)",
    ),
    (
        true,
        Words::Infinite,
        "F req && G(req -> G[5#,10#] ack) && G(req -> G[11#,20#] !ack)",
    ),
    (
        false,
        Words::Finite,
        "F(req && H[<=20#] en && O[>=30#] true) && G(req -> H[5#,10#] !en)",
    ),
    (
        true,
        Words::Infinite,
        "F req && G(req -> F[=5#] ack) && G(req -> G[<5#] !ack)",
    ),
    (
        false,
        Words::Infinite,
        "F(req && !F[=5#] ack && !F[=5#] !ack)",
    ),
    (
        true,
        Words::Infinite,
        "G(on -> F[<=5#] !on) && G(fell(on) -> G[<=20#] !on) && G F[<=24#] on",
    ),
    (
        false,
        Words::Infinite,
        "G(on -> F[<=5#] !on) && G(fell(on) -> G[<=20#] !on) && G F[<=19#] on",
    ),
    (
        true,
        Words::Infinite,
        "F G[<=900#] ov && G(ov -> F[10#,50#] open) && G F[<=2000#] !open",
    ),
];

#[test]
fn wider_bounds_change_neither_the_answer_nor_the_work() {
    for (expected, words, text) in SATISFIABLE {
        let checker = match words {
            Words::Finite => Checker::finite(),
            Words::Infinite => Checker::infinite(),
        };
        let states = ["", "00", "0000000"].map(|zeros| {
            let requirement = Requirement::from(text.replace('#', zeros)).pulses(["req"]);
            let outcome = checker.sat(requirement).unwrap();
            match outcome.verdict {
                Satisfiability::Sat(witness) => assert!(expected, "{text} {zeros}\n{witness}"),
                Satisfiability::Unsat => assert!(!expected, "{text} {zeros}"),
                Satisfiability::Unknown(cause) => panic!("{text} {zeros}: {cause}"),
            }
            outcome.statistics.stored_states
        });
        assert!(states[2] <= 2 * states[1], "{text}: {states:?}");
    }
}

#[test]
fn one_tick_decides_however_wide_the_bounds_are() {
    let duty = |period: u64| {
        let rest = "G(on -> F[<=5000] !on) && G(fell(on) -> G[<=20000] !on)";
        Requirement::from(format!("{rest} && G F[<={period}] on")).levels()
    };
    // It may rise and fall within one tick.
    Checker::infinite().assert_satisfiable(duty(20_001));
    Checker::infinite().assert_unsatisfiable(duty(20_000));
}

#[test]
fn a_witness_shows_only_reports() {
    let requirement = Requirement::from("on && G[<=500] on && F[<=501] !on").levels();
    let witness = Checker::finite().assert_satisfiable(requirement);
    assert_eq!(witness.to_string(), "  at   0: {on}\n  at 501: {}\n");
}

/// It acknowledges within 1000 ticks, and holds that until 30,000 after the request.
const LATCH: &str = "system:latch
event:req
event:set
event:clear
process:P
clock:1:x
location:P:idle{initial: : labels: resting}
location:P:busy{invariant: x<=1000}
location:P:done{invariant: x<=30000 : labels: ack}
edge:P:idle:busy:req{do: x=0}
edge:P:busy:done:set{}
edge:P:done:idle:clear{provided: x==30000}
";

#[test]
fn a_models_locations_are_levels_and_its_start_is_an_event() {
    let model = Model::from_tck(LATCH).unwrap();
    let levels = |text| Requirement::from(text).levels();
    let (finite, infinite) = (Checker::finite(), Checker::infinite());
    infinite.assert_violated("G(req -> F[2000, 10000] ack)", &model);
    infinite.assert_holds(levels("G(req -> F[2000, 10000] ack)"), &model);
    infinite.assert_holds(levels("G(req -> F[<=2000] G[<=20000] ack)"), &model);
    infinite.assert_holds(levels("G(rose(ack) -> G[<29000] ack)"), &model);
    infinite.assert_violated(levels("G(ack -> F[<=25000] !ack)"), &model);
    infinite.assert_violated(levels("F req"), &model);
    finite.assert_violated(levels("G(req -> G[5000, 10000] !ack)"), &model);
    let run = finite.assert_violated(levels("!resting"), &model);
    assert_eq!(run.to_string(), "  at 0: {resting}\n");
}

/// The model has one run, so it must meet just what that run meets when it is filled.
#[test]
fn a_model_with_one_run_agrees_with_the_evaluator() {
    let formulas = Formulas {
        depth: 2,
        max_bound: 20,
        ..Formulas::default()
    };
    let (mut asked, mut undecided) = (0, 0);
    seeded(80, |rng| {
        let count = rng.usize(1..4);
        let gaps: Vec<u128> = (0..count).map(|_| rng.u128(1..25)).collect();
        let states: Vec<_> = (0..count)
            .map(|_| [rng.bool(), rng.bool(), rng.bool()])
            .collect();
        let names = |at: usize, kept: usize| {
            let chosen = ["p", "q", "r"]
                .into_iter()
                .zip(states[at % count])
                .take(kept);
            Vec::from_iter(chosen.filter(|(_, holds)| *holds).map(|(name, _)| name))
        };
        let mut text = "system:s\nevent:r\nevent:e\nprocess:P\nclock:1:x\n".to_owned();
        text += "location:P:unreached{labels: p,q}\n";
        for (at, gap) in gaps.iter().enumerate() {
            let initial = if at == 0 { " : initial:" } else { "" };
            let labels = [names(at, 2), vec!["any"]].concat().join(",");
            text +=
                &format!("location:P:l{at}{{invariant: x<={gap} : labels: {labels}{initial}}}\n");
        }
        let event = |time, names: Vec<&str>| reference::Event {
            time,
            atoms: (names.iter().flat_map(|it| it.parse::<Formula>()))
                .flat_map(|it| it.atoms().next().cloned())
                .collect(),
        };
        let (mut events, mut time) = (vec![event(0, names(0, 2))], 0);
        for (at, gap) in gaps.iter().enumerate() {
            let next = (at + 1) % count;
            let name = if states[next][2] { "r" } else { "e" };
            text += &format!("edge:P:l{at}:l{next}:{name}{{provided: x=={gap} : do: x=0}}\n");
            time += gap;
            events.push(event(time, names(next, 3)));
        }
        let mut run = Trace::finite(events);
        run.repeat = Some(reference::Loop {
            from: 1,
            period: time,
        });
        let formula = formulas.sample(rng);
        let requirement = Requirement::from(formula.to_string())
            .strict_start()
            .levels();
        let checker = Checker::infinite()
            .allow_vacuity()
            .timeout(Duration::from_secs(2));
        let outcome = checker.check(requirement, &Model::from_tck(&text).unwrap());
        asked += 1;
        match outcome.unwrap().verdict {
            Conformance::Holds => assert!(holds_filled(&formula, &run), "{formula}\n{text}"),
            Conformance::Violated(_) => assert!(!holds_filled(&formula, &run), "{formula}\n{text}"),
            Conformance::Unknown(_) => undecided += 1,
        }
    });
    assert!(undecided * 10 <= asked, "{undecided} of {asked}");
}

#[test]
fn requirements_share_their_declarations() {
    let spec = "level state: {Idle, Fault}; pulse trip
        property trips = G(trip -> G[<=100] state == Fault)";
    assert_implies(spec, "G(trip -> F[=50] state != Idle)");
    let as_level = Requirement::from("F trip").levels();
    let error = Checker::infinite().sat(as_level.and(spec)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
}

#[test]
fn a_build_script_sees_a_clash_that_only_levels_have() {
    let spec = "property hold = G(req -> G[5, 10] ack)  property drop = G(req -> G[8, 20] !ack)";
    assert_eq!(Verification::of(spec).findings().warnings, [""; 0]);
    let findings = Verification::of(Requirement::from(spec).pulses(["req"])).findings();
    assert_mentions(
        &findings.warnings[0],
        &["the trigger `req`", "can never occur"],
    );
}

/// Verification leaves out the properties that share no variable with a trigger.
#[test]
fn a_trigger_is_reported_just_when_the_whole_spec_rules_it_out() {
    let parts = [
        "G(# -> X[<1] !#)",
        "G(# -> F[<=3] !#)",
        "G(# -> G[1, 20] !#)",
        "G(!# -> F[2, 30] #)",
        "G(rose(#) -> Y[<1] true)",
        "G(Y[<1] true -> # && Y !#) && G(# -> Y[>=1] true)",
        "G(# -> X[>=1] true)",
        "G(# -> !X[<1] true) && G #",
    ];
    seeded(30, |rng| {
        let mut text = "level a, b\n".to_owned();
        for (at, name) in ["a", "a", "b"].into_iter().enumerate() {
            let part = rng.choice(parts).unwrap().replace('#', name);
            text += &format!("property p{at} = {part}\n");
        }
        let findings = Verification::of(&text).findings();
        let spec = Spec::parse(&text, Default::default()).unwrap();
        let claim = Claim::from(&spec.resolve(Default::default()).unwrap());
        if !findings.errors.is_empty() {
            return assert_eq!(search(&claim, Words::Infinite), Some(None), "{text}");
        }
        for trigger in claim.triggers() {
            let name = format!("p{}", trigger.conjunct);
            let own = || {
                findings
                    .all
                    .iter()
                    .filter(|it| it.properties == [name.as_str()])
            };
            let said = format!("`{}`", trigger.premise);
            let is_reported = own()
                .any(|it| it.kind == FindingKind::NeverTriggered && it.to_string().contains(&said));
            if own().all(|it| it.kind != FindingKind::CannotFail) {
                let found = search(&claim.and(&trigger.occurs), Words::Infinite).unwrap();
                assert_eq!(is_reported, found.is_none(), "{text}{said}: {findings:?}");
            }
        }
    });
}

#[test]
fn test_traces_drive_monitors_with_levels() {
    mtl! {
        struct Heater = G(on -> F[<=1h] !on) && G(req -> F[2ms, 10ms] on), tick = 1us, pulses(req);
        struct Ramp = "level v: i16, mode: {Idle, Run}; pulse step
            property slow = G(changed(v) -> step && abs(v - prev(v)) <= 10)
            property runs = G(mode == Run -> F[<=5000] v >= 30)
            property starts = v == 0";
    }
    fn try_both<M: Monitor>() {
        for (checker, good) in [
            (Checker::finite(), Verdict::Satisfied),
            (Checker::infinite(), Verdict::Pending),
        ] {
            let whole = Requirement::of::<M>;
            let passing = checker.passing_trace(whole()).unwrap();
            assert_eq!(passing.feed(&mut M::default()), Ok(good), "{passing:?}");
            for conjunct in M::TABLES.conjuncts {
                let failing = checker
                    .failing_trace(whole().only([conjunct.name]))
                    .unwrap();
                let verdict = failing.feed(&mut M::default());
                assert_eq!(verdict, Ok(Verdict::Violated), "{failing:?}");
            }
        }
    }
    try_both::<Heater>();
    try_both::<Ramp>();
}
