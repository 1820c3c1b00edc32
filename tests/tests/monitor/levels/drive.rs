//! Gives a monitor sparse reports, and shows it after each call beside the filled trace so far.

use crate::drive::{Moment, trace};
use mtl_core::reference::Event;
use mtl_core::syntax::Formula;
use mtl_core::table::Automata;
use mtl_monitor::{DynMonitor, Options};
use mtl_tests::{Formulas, Rng, Traces, atom_values};

/// Reports, and the names that are false in the fillers between them.
#[derive(Debug)]
pub struct Reports {
    pub events: Vec<Event>,
    pub pulses: Vec<&'static str>,
}

impl Reports {
    pub fn random(rng: &mut Rng, traces: &Traces) -> Self {
        let mut events = trace(rng, traces).events;
        // Samples that repeat the last one take paths of their own.
        let repeats = rng.u8(..3);
        for at in 1..events.len() {
            if rng.u8(..3) < repeats {
                events[at].atoms = events[at - 1].atoms.clone();
            }
        }
        let pulses = traces.atoms.iter().copied().filter(|_| rng.u8(..4) == 0);
        Self {
            events,
            pulses: pulses.collect(),
        }
    }

    pub fn filler(&self, after: &Event, time: u128) -> Event {
        let mut atoms = after.atoms.clone();
        atoms.retain(|atom| !self.pulses.contains(&&*atom.name));
        Event { time, atoms }
    }

    pub fn step(&self, monitor: &mut DynMonitor, automata: &Automata, report: &Event) -> Answer {
        let filler = atom_values(automata, &self.filler(report, 0));
        let atoms = atom_values(automata, report);
        monitor.step_with_fillers(report.time as u64, &atoms, &filler, &filler)
    }
}

type Answer = Result<mtl_monitor::Verdict, mtl_monitor::Error>;

/// A size of bounds, with reports to match. Gaps are often longer than the bounds.
pub fn scale(rng: &mut Rng) -> (Formulas, Traces) {
    let (max_bound, max_gap, max_events) =
        [(5, 3, 12), (5, 14, 7), (14, 7, 10), (3, 1, 24)][rng.usize(..4)];
    let formulas = Formulas {
        max_bound,
        depth: rng.usize(1..=4),
        ..Formulas::default()
    };
    let traces = Traces {
        max_gap,
        max_events,
        ..Traces::default()
    };
    (formulas, traces)
}

/// A moment's `events` have the fillers in them.
pub fn drive(
    rng: &mut Rng,
    formula: &Formula,
    options: Options,
    reports: &Reports,
    mut look: impl FnMut(Moment),
) {
    let automata = mtl_core::translate(formula);
    let mut monitor = DynMonitor::new(&automata, options.levels()).unwrap();
    let mut events: Vec<Event> = Vec::new();
    let mut now = reports.events[0].time as u64;
    let mut upcoming = reports.events.iter().peekable();
    loop {
        let report = upcoming.next_if(|_| rng.u8(..4) > 0);
        now = match (report, upcoming.peek()) {
            (Some(report), _) => report.time as u64,
            (_, Some(next)) => rng.u64(now..=next.time as u64),
            _ if rng.bool() => now.saturating_add(rng.u64(..20)),
            _ => return,
        };
        while let Some(last) = events.last().filter(|last| last.time + 1 < now.into()) {
            events.push(reports.filler(last, last.time + 1));
        }
        events.extend(report.cloned());
        let answer = match report {
            Some(report) => reports.step(&mut monitor, &automata, report),
            None => monitor.advance(now),
        };
        look(Moment {
            monitor: &monitor,
            answer,
            events: &events,
            now,
        });
    }
}
