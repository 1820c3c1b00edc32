//! Satisfiability and model checking with the forward engine.

mod known;
mod limits;
mod models;
mod random;
mod rows;
mod satisfiability;
mod scales;
mod shortcuts;

use mtl_core::check::{self, Claim, Conformance, Options, Satisfiability, Words};
use mtl_core::model::Model;
use mtl_core::syntax::Formula;
use std::time::Duration;

const BOTH: [Words; 2] = [Words::Finite, Words::Infinite];

/// A search that takes longer than this is `unknown`, which no random test holds against it.
const PATIENCE: Duration = Duration::from_secs(1);

fn patient(words: Words) -> Options {
    let mut options = Options::new(words);
    options.timeout = Some(PATIENCE);
    options
}

fn parse(text: &str) -> Formula {
    text.parse().unwrap_or_else(|it| panic!("{text}: {it:?}"))
}

fn sat(formula: &Formula, options: &Options) -> Satisfiability {
    let outcome = check::sat(&Claim::from(formula), options);
    outcome
        .unwrap_or_else(|it| panic!("{formula}: {it}"))
        .verdict
}

fn conformance(formula: &Formula, model: &Model, options: &Options) -> Conformance {
    let outcome = check::check(&Claim::from(formula), model, options);
    outcome
        .unwrap_or_else(|it| panic!("{formula}: {it}"))
        .verdict
}
