//! A search that cannot finish says so, and says why.

use crate::{parse, sat};
use mtl_core::check::{
    self, Claim, Conformance, Error, Options, Progress, Satisfiability, Unknown, Words,
};
use mtl_core::model::Model;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A model with a billion states in a row.
fn counter() -> Model {
    let text = "system:s\nevent:e\nint:1:0:1000000000:0:n\nprocess:P\nlocation:P:a{initial:}\n\
                edge:P:a:a:e{do: n=n+1}\n";
    Model::from_tck(text).unwrap()
}

fn why_unknown(options: &Options) -> Unknown {
    let claim = Claim::from(&parse("G*(n >= 0)"));
    match check::check(&claim, &counter(), options).unwrap().verdict {
        Conformance::Unknown(cause) => cause,
        verdict => panic!("{verdict:?}"),
    }
}

#[test]
fn the_time_limit_ends_in_unknown_and_progress_is_reported() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let sink = reports.clone();
    let mut options = Options::default();
    let limit = Duration::from_millis(400);
    options.timeout = Some(limit);
    options.progress = Some(Progress::new(move |it| {
        sink.lock().unwrap().push(it.stored_states)
    }));
    assert_eq!(why_unknown(&options), Unknown::Timeout(limit));
    let reports = reports.lock().unwrap();
    assert!(!reports.is_empty() && reports.is_sorted());
}

#[test]
fn the_memory_limit_ends_in_unknown() {
    for threads in [1, 2] {
        let mut options = Options::default();
        (options.memory_limit, options.threads) = (4 << 20, threads);
        assert_eq!(why_unknown(&options), Unknown::Memory(4 << 20));
    }
}

#[test]
fn an_undecided_formula_is_never_guessed() {
    // Each tick copies every `p` of the one before and adds one, so it has runs but no lasso.
    let formula = parse(
        "p && tick && G*(tick -> p && F[=1] tick && G(0, 1) !tick && X(0, 1)(p && !O[=1] p)) \
         && G*(p -> F[=1] p)",
    );
    let mut options = Options::new(Words::Infinite);
    options.timeout = Some(Duration::from_millis(500));
    assert!(matches!(
        sat(&formula, &options),
        Satisfiability::Unknown(_)
    ));
}

#[test]
fn a_bound_past_the_limit_is_refused() {
    let ask = |bound: u64| {
        let text = format!("F[={bound}] p && G*(p -> O[={bound}] q)");
        check::sat(&Claim::from(&parse(&text)), &Options::default()).map(|it| it.verdict)
    };
    assert!(matches!(ask(1 << 50), Ok(Satisfiability::Sat(_))));
    for bound in [(1 << 50) + 1, u64::MAX] {
        assert!(matches!(ask(bound), Err(Error::BoundTooLarge { .. })));
    }
}

#[test]
fn the_largest_formulas_need_no_deep_stack() {
    let wide: Vec<_> = (0..3000)
        .map(|n| format!("G*(a{n} -> F[<=3] b{n})"))
        .collect();
    let deep = format!("{}p{}", "F[1, 2](q && ".repeat(60), ")".repeat(60));
    for text in [wide.join(" && "), deep] {
        let verdict = sat(&parse(&text), &Options::new(Words::Finite));
        assert!(matches!(verdict, Satisfiability::Sat(_)));
    }
}
