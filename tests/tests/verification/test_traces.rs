//! Traces in whole ticks get the verdict that they were made for.

use crate::{SERVER, assert_mentions};
use mtl_core::reference;
use mtl_monitor::check::{Checker, Model, Requirement, TestTrace, assert_violated};
use mtl_monitor::{DynMonitor, Options, Verdict, mtl};
use mtl_tests::{Formulas, Traces, seeded};

struct Sample {
    temp: i16,
    fan: bool,
}

mtl! {
    struct Window = G(req -> F(2, 5) ack) && G(ack -> O[<=5] req);
    struct Reply = G(req -> F[<=4] ack);
    struct Eventual = G(req -> F ack);
    struct Cooling(s: &Sample) = G({s.temp > 90} -> F[<=20] s.fan);
}

#[test]
fn monitors_pass_and_fail_on_their_own_traces() {
    for (checker, good) in [
        (Checker::finite(), Verdict::Satisfied),
        (Checker::infinite(), Verdict::Pending),
    ] {
        let passing = checker.passing_trace(Window::new()).unwrap();
        assert!(passing.events().take(100).any(|it| it.holds("req")));
        assert_eq!(passing.feed(&mut Window::new()), Ok(good));
        let failing = checker.failing_trace(Window::new()).unwrap();
        assert_eq!(failing.feed(&mut Window::new()), Ok(Verdict::Violated));
    }
    let never_answered = Checker::infinite().failing_trace(Eventual::new()).unwrap();
    assert_eq!(
        never_answered.feed(&mut Eventual::new()),
        Ok(Verdict::Pending)
    );
}

#[test]
fn a_failing_trace_can_keep_to_an_assumption() {
    let spaced = Requirement::of::<Reply>()
        .negated()
        .and("G !X[<3] true && F ack");
    let trace = Checker::infinite().passing_trace(spaced).unwrap();
    let times: Vec<_> = trace.events().take(20).map(|it| it.time).collect();
    assert!(times.len() == 20 && times.is_sorted_by(|a, b| a + 3 <= *b));
    assert_eq!(trace.feed(&mut Reply::new()), Ok(Verdict::Violated));
}

#[test]
fn compared_variables_get_values() {
    let mut monitor = Cooling::new();
    for event in Checker::finite()
        .failing_trace(Cooling::new())
        .unwrap()
        .events()
    {
        let sample = Sample {
            temp: event.value("s.temp").unwrap() as i16,
            fan: event.holds("s.fan"),
        };
        assert_eq!(event.holds("s.temp > 90"), sample.temp > 90);
        monitor.step(event.time, &sample).unwrap();
    }
    assert_eq!(monitor.finish(), Ok(Verdict::Violated));
}

#[test]
fn a_models_counterexample_trips_the_monitor() {
    let run = assert_violated(Reply::new(), &Model::from_tck(SERVER).unwrap());
    let trace = TestTrace::from_witness(&run, Reply::new()).unwrap();
    assert_eq!(trace.feed(&mut Reply::new()), Ok(Verdict::Violated));
}

#[test]
fn what_needs_times_between_ticks_has_no_trace() {
    let (checker, formula) = (Checker::finite(), "F(0, 1) p");
    let witness = checker.assert_satisfiable(formula);
    assert_mentions(
        &TestTrace::from_witness(&witness, formula)
            .unwrap_err()
            .to_string(),
        &["between two ticks"],
    );
    assert_mentions(
        &checker.passing_trace(formula).unwrap_err().to_string(),
        &["no finite trace in whole ticks meets"],
    );
    assert_mentions(
        &checker.failing_trace("p || !p").unwrap_err().to_string(),
        &["no finite trace violates"],
    );
}

/// A random trace on ticks shows that a passing or a failing one exists, so it must be found.
#[test]
fn a_trace_in_ticks_is_found_whenever_there_is_one() {
    let formulas = Formulas {
        punctual: false,
        ..Formulas::default()
    };
    seeded(300, |rng| {
        let formula = formulas.sample(rng);
        let meets = reference::holds(&formula, &Traces::default().finite(rng)).unwrap();
        let requirement = Requirement::from(formula.to_string()).strict_start();
        let checker = Checker::finite().timeout(std::time::Duration::from_secs(2));
        let found = if meets {
            checker.passing_trace(requirement)
        } else {
            checker.failing_trace(requirement)
        };
        let trace = match found {
            Err(error) if error.to_string().starts_with("unknown") => return,
            other => other.unwrap_or_else(|error| panic!("{formula}: {error}")),
        };
        let mut monitor =
            DynMonitor::new(&mtl_core::translate(&formula), Options::default()).unwrap();
        for event in trace.events() {
            let atoms: Vec<_> = monitor.atoms().iter().map(|it| event.holds(it)).collect();
            monitor.step(event.time, &atoms).unwrap();
        }
        let expected = if meets {
            Verdict::Satisfied
        } else {
            Verdict::Violated
        };
        assert_eq!(monitor.finish(), Ok(expected), "{formula}: {trace:?}");
    });
}
