//! Asks where a subformula is known to fail, by running a monitor for it over the history.
//!
//! The monitor is never early, so what an explanation says holds however the log goes on.

use super::history::History;
use super::{Found, Subject};
use mtl_core::syntax::{Formula, Operator, Temporal};
use mtl_core::table::{Direction, Interval};
use mtl_monitor::log::Instant;
use mtl_monitor::{DynMonitor, Options};
use std::ops::Range;

/// An atom that no formula can spell, true at the events that are asked about.
const MARK: &str = "\0";

#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub subject: &'a Subject<'a>,
    pub history: &'a History,
    /// How many of the kept events may be read.
    pub known: usize,
    /// What else is known: no event came before this time, or none ever will.
    pub found: Option<Found>,
}

impl Probe<'_> {
    /// Whether the formula is known not to have the `wanted` value at this event.
    pub fn fails(&self, formula: &Formula, wanted: bool, at: usize) -> bool {
        self.failures(formula, wanted, at..at + 1).is_some()
    }

    /// The first of these events at which it is.
    pub fn first_failure(
        &self,
        formula: &Formula,
        wanted: bool,
        among: Range<usize>,
    ) -> Option<usize> {
        let (time, _) = self.failures(formula, wanted, among.clone())?;
        let ties = self.ties(time, among);
        let is_clear = |&at: &usize| self.failures(formula, wanted, ties[0]..at + 1).is_none();
        ties.get(ties[..ties.len().saturating_sub(1)].partition_point(is_clear))
            .copied()
    }

    /// The last of them.
    pub fn last_failure(
        &self,
        formula: &Formula,
        wanted: bool,
        among: Range<usize>,
    ) -> Option<usize> {
        let (_, time) = self.failures(formula, wanted, among.clone())?;
        let ties = self.ties(time, among);
        let end = ties.last()? + 1;
        let fails_from = |&at: &usize| self.failures(formula, wanted, at..end).is_some();
        Some(ties[ties[1..].partition_point(fails_from)])
    }

    /// A monitor names a time, which several events may share.
    fn ties(&self, time: Instant, among: Range<usize>) -> Vec<usize> {
        self.history
            .at_time(time)
            .filter(|at| among.contains(at))
            .collect()
    }

    /// The times of the failures that are found first and last.
    fn failures(
        &self,
        formula: &Formula,
        wanted: bool,
        among: Range<usize>,
    ) -> Option<(Instant, Instant)> {
        let among = among.start..among.end.min(self.known);
        if among.is_empty() {
            return None;
        }
        let demand = if wanted {
            formula.clone()
        } else {
            !formula.clone()
        };
        let body = Formula::Implies(Formula::name(MARK).into(), demand.into());
        let automata = mtl_core::translate(&Formula::temporal(
            Operator::Globally,
            true,
            Interval::ANY,
            vec![body],
        ));
        let mut monitor =
            DynMonitor::scaled(&automata, Options::default(), self.subject.scale).ok()?;
        let place = |atom| self.subject.place(atom);
        let places: Vec<_> = automata.atoms.iter().map(place).collect();
        let looks_ahead = formula
            .temporals()
            .any(|it| it.operator.direction() == Direction::Future);
        let end = if looks_ahead { self.known } else { among.end };
        let (mut first, mut atoms) = (None, Vec::new());
        for at in self.start(formula, among.start)..end {
            let values = self.history.atoms(at);
            atoms.clear();
            atoms.extend(
                places
                    .iter()
                    .map(|place| place.map_or(among.contains(&at), |it| values[it])),
            );
            monitor.step(self.history.moments[at].time, &atoms).ok()?;
            first = first.or(monitor.violation());
        }
        match self.found {
            Some(Found::AtEnd) => _ = monitor.finish(),
            Some(Found::At(moment)) => _ = monitor.advance(moment.time),
            None => {}
        }
        let last = monitor.violation()?;
        Some((first.unwrap_or(last).triggered, last.triggered))
    }

    /// Whether the history has every event that the formula's value at this one depends on.
    pub fn is_exact(&self, formula: &Formula, at: usize) -> bool {
        let start = self.start(formula, at);
        formula.temporals().next().is_none() || self.history.is_whole(start..self.known.max(at + 1))
    }

    /// The earliest kept event that the formula's value at this one can depend on.
    fn start(&self, formula: &Formula, at: usize) -> usize {
        let is_past = |it: &&Temporal| it.operator.direction() == Direction::Past;
        let mut start = at;
        // Stepping back for each past operator in turn covers any way in which they nest.
        for _ in 0..formula
            .temporals()
            .filter(is_past)
            .count()
            .min(formula.depth())
        {
            let reach = |it: &Temporal| match it.interval.high {
                _ if it.operator.is_adjacent() => start.saturating_sub(1),
                Some(high) => {
                    let earliest = self.history.moments[start]
                        .time
                        .saturating_sub(self.subject.length(high.bound));
                    self.history.at_time(earliest).start
                }
                None => 0,
            };
            start = formula
                .temporals()
                .filter(is_past)
                .map(reach)
                .min()
                .unwrap_or(start);
        }
        start
    }
}
