//! The tables of questions with known answers.

use crate::rows::{self, Row};
use mtl_core::check::Options;

fn assert_all(rows: Vec<Row>, threads: usize) {
    for row in rows {
        let mut options = Options::new(row.words);
        options.threads = threads;
        assert_eq!(row.answer(&options).0, row.verdict, "{}", row.name);
    }
}

#[test]
fn satisfiability() {
    assert_all(rows::satisfiability(), 1);
}

#[test]
fn small_models() {
    assert_all(rows::model_checking("small"), 1);
}

#[test]
fn small_models_with_threads() {
    assert_all(rows::model_checking("small"), 3);
}

#[test]
#[ignore = "slow in a debug build"]
fn slow_large_models() {
    assert_all(rows::model_checking("large"), 2);
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_mightyppl_files() {
    assert_all(rows::mightyppl(), 1);
}

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_public_models() {
    assert_all(rows::public_models(), 1);
}
