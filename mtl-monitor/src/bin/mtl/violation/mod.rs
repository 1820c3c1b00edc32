//! Runs a monitor over events, and explains each violation: its trigger, what was expected in
//! which window, and what came instead.
//!
//! Verdicts come from the monitor alone. An explanation may be brief, but says nothing untrue.

mod blame;
mod history;
mod probe;
mod window;

pub use history::{History, Moment};
pub use window::Window;

use blame::{Blame, Part};
use mtl_core::data::Value;
use mtl_core::syntax::{Formula, Requirement, Spec, Written};
use mtl_core::table::{Atom, Automata};
use mtl_core::text::quoted;
use mtl_monitor::log::Instant;
use mtl_monitor::{DynMonitor, Error, Options, Verdict};
use probe::Probe;
use std::collections::HashMap;
use std::rc::Rc;

/// Writes the times of a trace.
pub trait Scale {
    fn time(&self, instant: Instant) -> String;
    fn length(&self, length: Instant) -> String;
    /// `line 5 (time 17)`.
    fn place(&self, moment: Moment) -> String;
    /// About this many round times for an axis.
    fn marks(&self, from: Instant, to: Instant, most: u128) -> Vec<Instant>;
}

/// The requirement that is monitored.
pub struct Subject<'a> {
    pub requirement: &'a Requirement,
    pub automata: Automata,
    /// Each conjunct with the bounds that the user wrote.
    written: Vec<&'a Formula<Written>>,
    places: HashMap<Atom<String>, usize>,
    /// The instants in a tick.
    pub scale: u64,
}

impl<'a> Subject<'a> {
    pub fn new(spec: &'a Spec, requirement: &'a Requirement, scale: u64) -> Self {
        let automata = requirement.translate();
        Self {
            requirement,
            places: automata.atoms.iter().cloned().zip(0..).collect(),
            automata,
            written: spec.conjuncts().into_iter().map(|(_, it)| it).collect(),
            scale,
        }
    }

    pub fn name(&self, conjunct: usize) -> &str {
        &self.requirement.conjuncts[conjunct].0
    }

    /// Where an atom is among those of the tables.
    pub fn place(&self, atom: &Atom<String>) -> Option<usize> {
        self.places.get(atom).copied()
    }

    fn length(&self, ticks: u64) -> Instant {
        Instant::from(ticks) * Instant::from(self.scale)
    }
}

/// When a violation became certain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    At(Moment),
    AtEnd,
}

/// A violation as the monitor reported it.
pub struct Sighting {
    pub conjunct: usize,
    pub triggered: Instant,
    pub found: Found,
    /// How many events had been read.
    pub events: u64,
    /// The signals' values at the last of them, where they are known.
    pub values: Option<Rc<HashMap<String, Value>>>,
}

/// One demand that was not met.
pub struct Reason {
    pub expected: String,
    pub window: Option<Window>,
    pub instead: String,
    /// The event that `instead` names.
    pub culprit: Option<Moment>,
}

pub struct Explanation {
    pub conjunct: usize,
    pub triggered: Instant,
    /// Absent if the history has lost the event.
    pub trigger: Option<Moment>,
    pub found: Found,
    pub reasons: Vec<Reason>,
}

impl Explanation {
    /// With no more than the monitor said.
    pub fn brief(sighting: &Sighting) -> Self {
        let Sighting {
            conjunct,
            triggered,
            found,
            ..
        } = *sighting;
        Self {
            conjunct,
            triggered,
            trigger: None,
            found,
            reasons: Vec::new(),
        }
    }

    /// A heading, and a line for each side of each reason.
    pub fn lines(&self, subject: &Subject, scale: &dyn Scale) -> Vec<String> {
        let trigger = self.trigger.map_or_else(
            || format!("time {}", scale.time(self.triggered)),
            |it| scale.place(it),
        );
        let found = match self.found {
            Found::At(moment) if Some(moment) == self.trigger => String::new(),
            Found::At(moment) => format!(", found at {}", scale.place(moment)),
            Found::AtEnd => ", found at the end".into(),
        };
        let mut lines = vec![format!(
            "{}: triggered at {trigger}{found}",
            quoted(subject.name(self.conjunct))
        )];
        for Reason {
            expected, instead, ..
        } in &self.reasons
        {
            lines.extend([
                format!("  expected: {expected}"),
                format!("  instead:  {instead}"),
            ]);
        }
        lines
    }
}

/// A monitor that remembers enough to explain itself.
pub struct Watcher<'a> {
    pub subject: &'a Subject<'a>,
    pub monitor: DynMonitor<Instant>,
    pub history: History,
    /// The violations of each conjunct that were given out.
    reported: Vec<u64>,
    total: u32,
    latest: Found,
}

impl<'a> Watcher<'a> {
    pub fn new(subject: &'a Subject<'a>, options: Options) -> Self {
        Self {
            subject,
            monitor: monitor_of(&subject.automata, options, subject.scale),
            history: History::new(subject.automata.atoms.len()),
            reported: vec![0; subject.written.len()],
            total: 0,
            latest: Found::AtEnd,
        }
    }

    /// Reads an event, or with no atoms the passing of time.
    #[inline]
    pub fn step(
        &mut self,
        time: Instant,
        line: u64,
        atoms: Option<&[bool]>,
    ) -> Result<Verdict, Error> {
        let index = self.history.events();
        self.latest = Found::At(Moment { time, line, index });
        let Some(atoms) = atoms else {
            return self.monitor.advance(time);
        };
        if self.history.is_full() {
            let waiting: Vec<_> = self.waiting().into_iter().map(|(_, time)| time).collect();
            self.history.thin(&waiting);
        }
        self.history.push(time, line, atoms);
        self.monitor.step(time, atoms)
    }

    pub fn finish(&mut self) -> Result<Verdict, Error> {
        self.latest = Found::AtEnd;
        self.monitor.finish()
    }

    /// Whether there may be new [`sightings`](Self::sightings).
    #[inline]
    pub fn has_news(&self) -> bool {
        self.monitor.violations() != self.total
    }

    /// The latest violation of each conjunct that had any since the last call.
    pub fn sightings(&mut self) -> impl Iterator<Item = Sighting> {
        self.total = self.monitor.violations();
        let (monitor, found, events) = (&self.monitor, self.latest, self.history.events());
        self.reported
            .iter_mut()
            .enumerate()
            .filter_map(move |(conjunct, reported)| {
                let report = monitor.report(conjunct);
                let is_new = std::mem::replace(reported, report.violations) != report.violations;
                let triggered = report.latest.filter(|_| is_new)?.triggered;
                Some(Sighting {
                    conjunct,
                    triggered,
                    found,
                    events,
                    values: None,
                })
            })
    }

    /// The conjuncts that would be violated if the trace ended here, with their triggers' times.
    pub fn waiting(&self) -> Vec<(usize, Instant)> {
        let mut ended = self.monitor.clone();
        _ = ended.finish();
        let open = |conjunct| {
            let (now, then) = (self.monitor.report(conjunct), ended.report(conjunct));
            Some((
                conjunct,
                then.latest
                    .filter(|_| then.violations > now.violations)?
                    .triggered,
            ))
        };
        (0..self.reported.len()).filter_map(open).collect()
    }

    /// Events that came after the sighting can show how late an answer was.
    pub fn explain(&self, sighting: &Sighting, scale: &dyn Scale) -> Explanation {
        let (subject, history) = (self.subject, &self.history);
        let known = history
            .moments
            .partition_point(|it| it.index < sighting.events);
        let probe = Probe {
            subject,
            history,
            known,
            found: Some(sighting.found),
        };
        let property = Part {
            formula: &subject.requirement.conjuncts[sighting.conjunct].1,
            written: subject.written[sighting.conjunct],
        };
        let mut blame = Blame::new(probe, sighting, scale);
        let trigger = blame.property(property, sighting.triggered);
        Explanation {
            trigger,
            reasons: blame.reasons,
            ..Explanation::brief(sighting)
        }
    }
}

pub fn monitor_of(automata: &Automata, options: Options, scale: u64) -> DynMonitor<Instant> {
    DynMonitor::scaled(automata, options, scale).expect("the translator's tables are valid")
}
