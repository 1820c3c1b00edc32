//! The corpus through `mtl!`. It has a test program of its own, because it is slow to compile.

// Random formulas are often suspicious ones.
#![allow(deprecated)]

use mtl_core::reference::Event;
use mtl_monitor::table::{Automata, Tables};
use mtl_monitor::{DynMonitor, Error, Monitor, Options, Verdict, Violation, mtl};
use mtl_tests::{Case, Traces, atom_values, corpus, levels_corpus, seeded};

type Answer = Result<Verdict, Error>;

/// Any monitor, so that each test is compiled once.
trait Erased {
    fn tables(&self) -> &'static Tables;
    fn step(&mut self, time: u64, atoms: &[bool]) -> Answer;
    fn advance(&mut self, now: u64) -> Answer;
    fn finish(&mut self) -> Answer;
    fn reset(&mut self);
    fn news(&self) -> (Option<u64>, Option<Violation>, u32);
}

impl<M: Monitor> Erased for M {
    fn tables(&self) -> &'static Tables {
        M::TABLES
    }

    fn step(&mut self, time: u64, atoms: &[bool]) -> Answer {
        self.step_atoms(time, |at| atoms[at])
    }

    fn advance(&mut self, now: u64) -> Answer {
        Monitor::advance(self, now)
    }

    fn finish(&mut self) -> Answer {
        Monitor::finish(self)
    }

    fn reset(&mut self) {
        Monitor::reset(self);
    }

    fn news(&self) -> (Option<u64>, Option<Violation>, u32) {
        (self.next_deadline(), self.violation(), self.violations())
    }
}

fn erased(monitor: impl Monitor + 'static) -> Box<dyn Erased> {
    Box::new(monitor)
}

fn step(monitor: &mut dyn Erased, event: &Event) -> Answer {
    let atoms = atom_values(&monitor.tables().into(), event);
    monitor.step(event.time as u64, &atoms)
}

fn gives_known_verdicts(monitors: Vec<Box<dyn Erased>>, cases: Vec<Case>) {
    assert_eq!(monitors.len(), cases.len());
    for (mut monitor, case) in monitors.into_iter().zip(cases) {
        for (trace, holds) in case.traces {
            let expected = Ok(if holds {
                Verdict::Satisfied
            } else {
                Verdict::Violated
            });
            for event in &trace.events {
                let verdict = step(&mut *monitor, event);
                assert!(
                    verdict == Ok(Verdict::Pending) || verdict == expected,
                    "{}",
                    case.formula
                );
            }
            assert_eq!(monitor.finish(), expected, "{} on {trace:?}", case.formula);
            monitor.reset();
        }
    }
}

#[test]
fn every_trace_gets_its_known_verdict() {
    gives_known_verdicts(include!(concat!(env!("OUT_DIR"), "/exact.rs")), corpus());
}

fn with_levels() -> Vec<Box<dyn Erased>> {
    include!(concat!(env!("OUT_DIR"), "/levels.rs"))
}

#[test]
fn every_sparse_trace_gets_the_known_verdict_of_the_filled_one() {
    gives_known_verdicts(with_levels(), levels_corpus());
}

/// The property tests of `DynMonitor` speak for the macro through this.
fn answers_as_growable_storage(fixed: &mut dyn Erased, options: Options, traces: &Traces) {
    let automata = Automata::from(fixed.tables());
    let mut growable = DynMonitor::new(&automata, options).unwrap();
    seeded(30, |rng| {
        let mut now = 0;
        for event in traces.finite(rng).events {
            let time = event.time as u64;
            if rng.bool() {
                let until = [time, rng.u64(now..=time)][rng.usize(..2)];
                assert_eq!(fixed.advance(until), growable.advance(until));
            }
            now = time;
            let answer = growable.step(time, &atom_values(&automata, &event));
            assert_eq!(step(fixed, &event), answer, "{automata:?}");
            let news = (
                growable.next_deadline(),
                growable.violation(),
                growable.violations(),
            );
            assert_eq!(fixed.news(), news, "{automata:?}");
        }
        assert_eq!(fixed.finish(), growable.finish());
        fixed.reset();
        growable.reset();
    });
}

fn traces(max_events: usize, max_gap: u128) -> Traces {
    Traces {
        atoms: &["p", "q", "r", "v"],
        max_events,
        max_gap,
        ..Traces::default()
    }
}

#[test]
fn fixed_and_growable_storage_answer_every_call_alike() {
    for (capacity, mut fixed) in include!(concat!(env!("OUT_DIR"), "/widened.rs")) {
        let options = Options::default().capacity(capacity);
        answers_as_growable_storage(&mut *fixed, options, &traces(150, 60));
    }
}

#[test]
fn with_levels_they_answer_alike_too() {
    for mut fixed in with_levels() {
        answers_as_growable_storage(&mut *fixed, Options::default().levels(), &traces(10, 9));
    }
}

/// Only the macro reads all the fillers of such a judge at once.
#[test]
fn a_lone_small_judge_answers_as_with_each_filler() {
    let monitors = [
        erased(mtl!(G(p -> F[<=4] q), levels)),
        erased(mtl!(G(p -> F[<=1] q), pulses(q))),
        erased(mtl!(G(!p -> F[<=3] q), pulses(p))),
        erased(mtl!(G(!p -> F[<=3] !q), pulses(p, q))),
        erased(mtl!(G(p -> F*[<=3] q), pulses(p))),
        erased(mtl!(G(p -> r U[<=5] q), levels)),
        erased(mtl!(G(!p -> r U[<=5] q), pulses(p, r))),
        erased(mtl!(G(p || v -> r U*[<=2] q), pulses(v, q))),
        erased(mtl!(G(p -> r U q), pulses(r))),
        erased(mtl!(G(p -> X q), levels)),
        erased(mtl!(G(p -> F[<=0] q), levels)),
        erased(mtl!(G(!p -> r U*[<=0] q), pulses(p))),
        erased(mtl!(G(p || q), pulses(q))),
    ];
    for mut fixed in monitors {
        for max_gap in [2, 9] {
            let options = Options::default().levels();
            answers_as_growable_storage(&mut *fixed, options, &traces(100, max_gap));
        }
    }
}
