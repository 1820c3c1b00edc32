//! The fixpoint engine against known answers and the forward engine.

use crate::questions::{self, Question, known};
use crate::{BOTH, Tally, rows};
use mtl_core::check::{self, Conformance, Engine, Error, Options, Unknown, Words};
use mtl_core::model::Model;
use mtl_tests::{Rng, own, seeded};
use std::time::Duration;

fn options(words: Words) -> Options {
    let mut options = Options::new(words);
    options.engine = Engine::Fixpoint;
    options
}

fn compare_rows(rows: Vec<rows::Row>, what: &str) {
    let mut tally = Tally::default();
    for (question, expected) in known(rows) {
        let answer = question.answer(Engine::Fixpoint, Duration::from_secs(10));
        tally.compare(&question.name, expected, answer);
    }
    tally.conclude(what);
}

fn compare_random(count: u64, sample: fn(&mut Rng) -> Question, what: &str) {
    let mut tally = Tally::default();
    seeded(count, |rng| {
        let question = sample(rng);
        if let Some(expected) = question.expected() {
            let answer = question.answer(Engine::Fixpoint, Duration::from_secs(1));
            tally.compare(&question.name, expected, answer);
        }
    });
    tally.conclude(what);
}

#[test]
fn known_formulas() {
    compare_rows(rows::satisfiability(), "the fixpoint on known formulas");
}

#[test]
fn known_models() {
    compare_rows(
        rows::model_checking("small"),
        "the fixpoint on known models",
    );
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_mightyppl_files() {
    compare_rows(rows::mightyppl(), "the fixpoint on MightyPPL's files");
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_public_models() {
    compare_rows(rows::public_models(), "the fixpoint on public models");
}

#[test]
fn random_formulas() {
    compare_random(
        1500,
        questions::random_formula,
        "the fixpoint on random formulas",
    );
}

#[test]
fn random_models() {
    compare_random(
        600,
        questions::random_model,
        "the fixpoint on random models",
    );
}

const HEAD: &str = "system:s\nevent:a\nevent:b\nclock:1:x\nclock:1:y\nprocess:P\n";

fn check(formula: &str, model: &str, words: Words) -> Result<check::Outcome<Conformance>, Error> {
    check::check(
        &questions::claim(formula),
        &questions::read(model),
        &options(words),
    )
}

#[test]
fn a_run_with_no_period_is_still_a_witness() {
    // Each `b` comes a little sooner after its `a` than the one before.
    let model = HEAD.to_owned()
        + "location:P:p{initial:}\nlocation:P:q{}\nedge:P:p:q:a{provided: x == 1 : do: x = 0}\n\
           edge:P:q:p:b{provided: y < 1 && x > 0 : do: y = 0}\n\
           location:P:o{initial:}\nedge:P:o:p:b{provided: x > 0 && x < 1 : do: y = 0}\n";
    let Conformance::Violated(witness) = check("false", &model, Words::Infinite).unwrap().verdict
    else {
        panic!("the model has a behaviour");
    };
    assert_eq!(witness.repeat.unwrap().period, None);
}

#[test]
fn an_error_of_the_model_counts_only_if_a_run_meets_it() {
    let model = |guard| {
        let edges = [
            crate::xml::location("a", "x <= 1", ""),
            crate::xml::edge("a", "a", ["", "x == 1 && n < 6", "", "x = 0, n++"]),
            crate::xml::edge("a", "a", ["", guard, "", "n = 99"]),
        ];
        let template = crate::xml::template("P", "", "", &edges);
        crate::xml::document("clock x, y; int[0, 9] n;", &[template], "system P;")
    };
    for words in BOTH {
        assert!(matches!(
            check("G P.a", &model("y > 7"), words).unwrap().verdict,
            Conformance::Holds
        ));
        assert!(matches!(
            check("G P.a", &model("y >= 7"), words),
            Err(Error::Model(_))
        ));
    }
}

#[test]
fn warnings_are_found_too() {
    let model = HEAD.to_owned()
        + "location:P:p{initial:}\nlocation:P:stuck{}\nedge:P:p:p:a{}\nedge:P:p:stuck:b{}\n";
    let outcome = check("G !b", &model, Words::Infinite).unwrap();
    assert!(matches!(
        outcome.warnings[..],
        [check::Warning::ViolatedBeforeDeadlock(_)]
    ));
}

#[test]
fn limits_end_in_unknown() {
    let claim = questions::claim("G !(cs1 && cs2)");
    let model = Model::load(own("models/fischer8.tck")).unwrap();
    let cause = |options: &Options| match check::check(&claim, &model, options).unwrap().verdict {
        Conformance::Unknown(cause) => cause,
        verdict => panic!("{verdict:?}"),
    };
    let mut options = options(Words::Infinite);
    options.memory_limit = 1 << 20;
    assert!(matches!(cause(&options), Unknown::Memory(_)));
    options.timeout = Some(Duration::ZERO);
    assert!(matches!(cause(&options), Unknown::Timeout(_)));
}
