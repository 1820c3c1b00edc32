//! Models: the three ways to write one, and what they mean.

mod builder;
mod crowds;
mod deadlocks;
mod fuzz;
mod grid;
mod known_answers;
mod levels;
mod limits;
mod meta;
mod networks;
mod replay;
mod single_behaviour;
mod tchecker;
mod tck;
mod uppaal_forms;
mod uppaal_language;
mod uppaal_networks;
mod warnings;
mod xml;
mod xta;

use mtl_monitor::check::{Checker, Conformance, Error, Model};

/// Whether some event of some finite run meets the condition.
fn try_reaches(model: &Model, condition: &str) -> Result<bool, Error> {
    let checker = Checker::finite().allow_vacuity();
    match checker.check(format!("G !({condition})"), model)?.verdict {
        Conformance::Holds => Ok(false),
        Conformance::Violated(_) => Ok(true),
        Conformance::Unknown(cause) => panic!("{condition}: {cause}"),
    }
}

#[track_caller]
fn reaches(model: &Model, condition: &str) -> bool {
    try_reaches(model, condition).unwrap()
}

#[track_caller]
fn assert_mentions(message: impl ToString, wanted: &str) {
    let message = message.to_string();
    assert!(message.contains(wanted), "`{wanted}` is not in: {message}");
}
