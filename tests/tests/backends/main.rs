//! The exports and the fixpoint engine, each against the forward engine.

mod files;
mod fixpoint;
mod questions;
mod read_back;
mod tchecker;

// These generators and tables have more to them than is used here.
#[allow(dead_code)]
#[path = "../models/networks.rs"]
mod networks;
#[allow(dead_code)]
#[path = "../checker/rows.rs"]
mod rows;
#[allow(dead_code)]
#[path = "../models/xml.rs"]
mod xml;

use mtl_core::check::Words;
use mtl_core::export::Layout;
use std::io::Write;

const BOTH: [Words; 2] = [Words::Finite, Words::Infinite];
const LAYOUTS: [Layout; 2] = [Layout::Compflat, Layout::Flat];

fn report(line: &str) {
    // The test harness would swallow `eprintln!`.
    _ = writeln!(std::io::stderr(), "{line}");
}

/// Counts comparisons, so that a test cannot pass on time-outs or on one answer alone.
#[derive(Debug, Default)]
struct Tally {
    with_run: usize,
    without_run: usize,
    /// What got no answer.
    open: Vec<String>,
}

impl Tally {
    #[track_caller]
    fn compare(&mut self, name: &str, expected: bool, answer: Result<bool, String>) {
        match answer {
            Ok(answer) => {
                assert_eq!(answer, expected, "whether there is a run of {name}");
                self.with_run += usize::from(answer);
                self.without_run += usize::from(!answer);
            }
            Err(cause) => self.open.push(format!("{cause}: {name}")),
        }
    }

    #[track_caller]
    fn conclude(&self, what: &str) {
        let (agreed, open) = (self.with_run + self.without_run, self.open.len());
        let with_run = self.with_run;
        report(&format!(
            "{what}: {agreed} agree ({with_run} with a run), {open} without an answer"
        ));
        for it in &self.open {
            println!("{}", it.lines().next().unwrap_or_default());
        }
        assert!(agreed > 0, "nothing was compared");
        assert!(open <= 1 + agreed / 4, "too few answers");
        assert!(agreed < 30 || (self.with_run > 0 && self.without_run > 0));
    }
}
