//! The corpus through `mtl!`. It has a test program of its own, because it is slow to compile.

// Random formulas are often suspicious ones.
#![allow(deprecated)]

use mtl_core::reference::Event;
use mtl_monitor::table::{Automata, Tables};
use mtl_monitor::{DynMonitor, Error, Monitor, Options, Verdict, Violation, mtl};
use mtl_tests::{Traces, atom_values, corpus, seeded};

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

#[test]
fn every_trace_gets_its_known_verdict() {
    let monitors = include!(concat!(env!("OUT_DIR"), "/exact.rs"));
    let cases = corpus();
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

/// The property tests of `DynMonitor` speak for the macro through this one.
#[test]
fn fixed_and_growable_storage_answer_every_call_alike() {
    let traces = Traces {
        atoms: &["p", "q", "r", "v"],
        max_events: 150,
        max_gap: 60,
        ..Traces::default()
    };
    for (capacity, mut fixed) in include!(concat!(env!("OUT_DIR"), "/widened.rs")) {
        let automata = Automata::from(fixed.tables());
        let mut growable =
            DynMonitor::new(&automata, Options::default().capacity(capacity)).unwrap();
        seeded(30, |rng| {
            for event in traces.finite(rng).events {
                let time = event.time as u64;
                if rng.bool() {
                    assert_eq!(fixed.advance(time), growable.advance(time));
                }
                let answer = growable.step(time, &atom_values(&automata, &event));
                assert_eq!(step(&mut *fixed, &event), answer, "{automata:?}");
                assert_eq!(
                    fixed.news(),
                    (
                        growable.next_deadline(),
                        growable.violation(),
                        growable.violations()
                    )
                );
            }
            assert_eq!(fixed.finish(), growable.finish());
            fixed.reset();
            growable.reset();
        });
    }
}
