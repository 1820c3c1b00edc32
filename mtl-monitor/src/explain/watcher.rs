//! A monitor that remembers enough to explain itself.

use super::blame::Blame;
use super::probe::Probe;
use super::subject::step_holding;
use super::{Account, History, Moment, Scale, Subject};
use crate::log::Instant;
use crate::{DynMonitor, Options};
use mtl_core::data::Value;
use std::collections::HashMap;
use std::rc::Rc;

/// When a violation became certain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    At(Moment),
    AtEnd,
}

/// The values of variables at one event. A key may also be `prev(x)`.
pub type Values = HashMap<String, Value>;

/// A violation as the monitor reported it.
pub struct Sighting {
    pub conjunct: usize,
    pub triggered: Instant,
    pub found: Found,
    /// How many rows the history had been given.
    rows: u64,
    /// The values at the last of them, where they are known.
    pub values: Option<Rc<Values>>,
}

#[derive(Clone)]
pub struct Watcher<'a> {
    pub subject: &'a Subject,
    pub monitor: DynMonitor<Instant>,
    pub history: History,
    /// How many violations of each conjunct, and of all, were given out as sightings.
    sighted: Vec<u64>,
    all_sighted: u32,
    latest: Found,
    /// Whether a queue has been full. The other properties go on.
    pub has_overflowed: bool,
}

impl<'a> Watcher<'a> {
    pub fn new(subject: &'a Subject, options: Options) -> Self {
        Self {
            subject,
            monitor: subject.monitor(&subject.automata, options),
            history: History::new(subject.automata.atoms.len(), subject.is_filled),
            sighted: vec![0; subject.properties()],
            all_sighted: 0,
            latest: Found::AtEnd,
            has_overflowed: false,
        }
    }

    /// Reads an event. A filler has no line.
    #[inline]
    pub fn step(&mut self, time: Instant, line: Option<u64>, atoms: &[bool]) {
        if self.history.is_full() {
            let waiting: Vec<_> = self.waiting().into_iter().flatten().collect();
            self.history.thin(&waiting);
        }
        self.latest = Found::At(self.history.push(time, line, atoms));
        self.has_overflowed |= !step_holding(&mut self.monitor, time, atoms);
    }

    /// Takes in that this line shows that no event before `now` will come.
    pub fn advance(&mut self, now: Instant, line: Option<u64>) {
        self.latest = Found::At(self.history.advance(now, line));
        self.has_overflowed |= self.monitor.advance(now).is_err();
    }

    pub fn finish(&mut self) {
        self.latest = Found::AtEnd;
        self.has_overflowed |= self.monitor.finish().is_err();
    }

    /// Whether there may be new [`sightings`](Self::sightings).
    #[inline]
    pub fn has_news(&self) -> bool {
        self.monitor.violations() != self.all_sighted
    }

    /// Leaves the conjunct's new violations out of the [`sightings`](Self::sightings).
    pub fn dismiss(&mut self, conjunct: usize) {
        self.sighted[conjunct] = self.monitor.report(conjunct).violations;
    }

    /// The latest violation of each conjunct that had any since the last call.
    pub fn sightings(&mut self) -> impl Iterator<Item = Sighting> {
        self.all_sighted = self.monitor.violations();
        let (monitor, found, rows) = (&self.monitor, self.latest, self.history.rows_given());
        let counts = self.sighted.iter_mut().enumerate();
        counts.filter_map(move |(conjunct, sighted)| {
            let report = monitor.report(conjunct);
            let is_new = std::mem::replace(sighted, report.violations) != report.violations;
            Some(Sighting {
                conjunct,
                triggered: report.latest.filter(|_| is_new)?.triggered,
                found,
                rows,
                values: None,
            })
        })
    }

    /// For each conjunct that would be violated if the trace ended here, its trigger's time.
    pub fn waiting(&self) -> Vec<Option<Instant>> {
        let mut ended = self.monitor.clone();
        _ = ended.finish();
        let trigger = |conjunct| {
            let (now, then) = (self.monitor.report(conjunct), ended.report(conjunct));
            let violation = then.latest.filter(|_| then.violations > now.violations);
            violation.map(|it| it.triggered)
        };
        (0..self.sighted.len()).map(trigger).collect()
    }

    /// Events that came after the sighting can show how late an answer was.
    pub fn explain(&self, sighting: &Sighting, scale: &dyn Scale) -> Account {
        let (subject, history) = (self.subject, &self.history);
        let mut account = Account::brief(sighting);
        let rows = history.rows.partition_point(|it| it.index < sighting.rows);
        let Some(last) = rows.checked_sub(1).map(|row| history.row(row)) else {
            return account;
        };
        // Where changes are lost, the fillers that the history would make up never were.
        let faithful_from = history.faithful_from(subject.places_in(sighting.conjunct));
        if subject.is_filled && sighting.triggered < faithful_from {
            account.trigger = history.only_row_at(sighting.triggered);
            return account;
        }
        let known = match sighting.found {
            Found::At(found) => history.first_from(found.time).max(history.next(last)),
            Found::AtEnd => history.end(),
        };
        let probe = Probe {
            subject,
            history,
            faithful_from,
            known,
            found: Some(sighting.found),
        };
        let values = sighting.values.as_deref().map(|values| (last, values));
        let mut blame = Blame::new(probe, subject.property(sighting.conjunct), values, scale);
        account.trigger = blame.property(sighting.triggered);
        account.reasons = blame.reasons;
        account
    }
}
