//! Counterexamples, warnings, and what only a model can do to a search.

use crate::parse;
use mtl_core::check::{self, Claim, Conformance, Error, Options, Outcome, Warning, Words};
use mtl_core::model::Model;
use mtl_tests::own;

/// One process with clock `x`, the events `req`, `ack` and `idle`, and these further lines.
fn model(lines: &str) -> Model {
    let head = "system:s\nevent:req\nevent:ack\nevent:idle\nclock:1:x\nprocess:P\n";
    let lines: Vec<_> = lines.lines().map(str::trim).collect();
    Model::from_tck(&format!("{head}{}\n", lines.join("\n"))).unwrap()
}

fn outcome(text: &str, model: &Model, words: Words) -> Outcome<Conformance> {
    check::check(&Claim::from(&parse(text)), model, &Options::new(words)).unwrap()
}

fn holds(text: &str, model: &Model, words: Words) -> bool {
    match outcome(text, model, words).verdict {
        Conformance::Holds => true,
        Conformance::Violated(_) => false,
        Conformance::Unknown(cause) => panic!("{text}: {cause}"),
    }
}

fn warnings(text: &str, model: &Model) -> Vec<Warning> {
    let outcome = outcome(text, model, Words::Infinite);
    assert!(matches!(outcome.verdict, Conformance::Holds), "{text}");
    outcome.warnings
}

/// It answers each request after 2 to 5 ticks.
const SERVER: &str = "location:P:free{initial:}
    location:P:busy{invariant: x<=5}
    edge:P:free:busy:req{do: x=0}
    edge:P:busy:free:ack{provided: x>=2}";

#[test]
fn a_counterexample_has_exact_times_and_the_models_steps() {
    let verdict = outcome("G*(req -> F[<5] ack)", &model(SERVER), Words::Infinite).verdict;
    let Conformance::Violated(witness) = verdict else {
        panic!("{verdict:?}");
    };
    let [request, answer, ..] = &witness.events[..] else {
        panic!("{witness}");
    };
    assert_eq!(witness.ticks(answer.time - request.time), "5");
    let step = &answer.step.as_ref().unwrap().moves[0];
    assert_eq!([&step.process, &step.from, &step.to], ["P", "busy", "free"]);
    assert!(witness.repeat.unwrap().period.is_some());
}

#[test]
fn a_sound_result_has_no_warning() {
    assert!(warnings("G*(req -> F[<=5] ack)", &model(SERVER)).is_empty());
}

#[test]
fn a_model_with_no_behaviour_gets_a_warning() {
    let zeno = model("location:P:a{initial: : invariant: x<=1}\nedge:P:a:a:req{}");
    assert!(matches!(
        warnings("G* F ack", &zeno)[..],
        [Warning::NoBehaviour]
    ));
    assert!(!holds("G* F ack", &zeno, Words::Finite));
}

#[test]
fn a_trigger_that_never_occurs_gets_a_warning() {
    let found = warnings("G*(req -> F ack) && G*(idle -> F[<=1] ack)", &model(SERVER));
    let [
        Warning::NeverTriggered {
            conjunct, trigger, ..
        },
    ] = &found[..]
    else {
        panic!("{found:?}");
    };
    assert_eq!((*conjunct, trigger.as_str()), (1, "idle"));
}

#[test]
fn a_nested_premise_is_a_trigger_too() {
    for text in ["G*(req -> ack -> idle)", "G*(req -> G(idle -> F ack))"] {
        let found = warnings(text, &model(SERVER));
        assert!(
            matches!(found[..], [Warning::NeverTriggered { .. }]),
            "{text}"
        );
    }
    assert!(warnings("G*(req -> G(ack -> O req))", &model(SERVER)).is_empty());
}

#[test]
fn a_violation_on_the_way_to_a_deadlock_gets_a_warning() {
    let run_of = |text, dead_end: &str| {
        let lines = format!("{SERVER}\nlocation:P:dead{{{dead_end}}}\nedge:P:busy:dead:idle{{}}");
        warnings(text, &model(&lines))
            .into_iter()
            .find_map(|it| match it {
                Warning::ViolatedBeforeDeadlock(run) => Some(run.events.len()),
                _ => None,
            })
    };
    assert_eq!(run_of("G* !idle", ""), Some(2));
    // The deadline passes in the deadlock, unless time stops there first.
    assert_eq!(run_of("G*(req -> F[<=5] ack)", ""), Some(2));
    assert_eq!(run_of("G*(req -> F[<=5] ack)", "invariant: x<=5"), None);
    // With no deadline, no finite run settles it.
    assert_eq!(run_of("G*(req -> F ack)", ""), None);
}

#[test]
fn a_cycle_on_which_time_stands_still_is_no_counterexample() {
    for spin in [
        "edge:P:busy:busy:idle{}",
        "edge:P:busy:busy:idle{provided: x<=0 : do: x=0}",
        "location:P:spin{urgent:}\nedge:P:busy:spin:idle{}\nedge:P:spin:spin:idle{do: x=0}",
    ] {
        let model = model(&format!("{SERVER}\n{spin}"));
        assert!(holds("G*(req -> F ack)", &model, Words::Infinite), "{spin}");
    }
    let stalls = model(&format!("{SERVER}\nedge:P:busy:busy:idle{{do: x=0}}"));
    assert!(!holds("G*(req -> F ack)", &stalls, Words::Infinite));
}

#[test]
fn a_bounded_event_rate_decides_any_formula() {
    let ticker = model(
        "location:P:a{initial: : invariant: x<=1}
         edge:P:a:a:req{provided: x==1 : do: x=0}",
    );
    // The negations demand a punctual operator at every event.
    assert!(holds(
        "F G[=20] false || F !F[=20] ack",
        &ticker,
        Words::Infinite
    ));
    assert!(!holds("F !F[=20] req", &ticker, Words::Infinite));
    assert!(holds(
        "!(G(req -> F[=20] req) && G F[>=30] O[=25] ack)",
        &ticker,
        Words::Infinite
    ));
}

#[test]
fn a_name_that_the_model_lacks_is_an_error() {
    let claim = Claim::from(&parse("G* !nack"));
    let result = check::check(&claim, &model(SERVER), &Options::default());
    assert!(matches!(&result, Err(Error::Model(it)) if it.to_string().contains("nack")));
}

#[test]
fn a_negated_conjunction_costs_the_sum_of_its_parts() {
    let fischer = Model::load(own("models/fischer4.tck")).unwrap();
    let states = |count| {
        let parts = (1..=count).map(|n| format!("G*(req{n} -> F[<=5] wait{n})"));
        let text = parts.collect::<Vec<_>>().join(" && ");
        let outcome = outcome(&text, &fischer, Words::Infinite);
        assert!(matches!(outcome.verdict, Conformance::Holds));
        outcome.statistics.stored_states
    };
    assert!(states(4) < 6 * states(1));
}
