//! Asks where a subformula is known to fail, by running a monitor for it over the history.
//!
//! The monitor is never early, so what an explanation says holds however the log goes on.

use super::history::{History, Point};
use super::{Follower, Found, Subject, Test, looks_ahead};
use crate::Options;
use crate::log::Instant;
use mtl_core::syntax::{Formula, Operator, Temporal};
use mtl_core::table::{Direction, Interval};
use std::ops::Range;

/// An atom that no formula can spell, true at the events that are asked about.
const MARK: &str = "\0";

#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub subject: &'a Subject,
    pub history: &'a History,
    /// The history has every change of the property's atoms from this time on.
    pub faithful_from: Instant,
    /// Only the events before this may be read.
    pub known: Point,
    /// What else is known: no event came before this time, or none ever will.
    pub found: Option<Found>,
}

/// The times of the failures that a monitor finds first and last.
struct Failures {
    first: Instant,
    last: Instant,
}

impl Probe<'_> {
    /// Whether the formula is known not to have the `wanted` value at this event.
    pub fn fails(&self, formula: &Formula, wanted: bool, at: Point) -> bool {
        let only = at..self.history.next(at);
        self.first_failure(formula, wanted, only).is_some()
    }

    /// The first of these events at which it is.
    pub fn first_failure(
        &self,
        formula: &Formula,
        wanted: bool,
        among: Range<Point>,
    ) -> Option<Point> {
        let (history, among) = (self.history, among.start..among.end.min(self.known));
        if let Some(test) = Test::of(formula, self.subject) {
            let mut starts = history.row_starts(&among);
            return starts.find(|it| test.holds(history.atoms(it.row)) != wanted);
        }
        let time = self.failures(formula, wanted, among.clone())?.first;
        let ties = self.ties(time, among);
        let is_clear = |&at: &Point| {
            let so_far = ties[0]..history.next(at);
            self.failures(formula, wanted, so_far).is_none()
        };
        let (_, earlier) = ties.split_last()?;
        Some(ties[earlier.partition_point(is_clear)])
    }

    /// The last of them.
    pub fn last_failure(
        &self,
        formula: &Formula,
        wanted: bool,
        among: Range<Point>,
    ) -> Option<Point> {
        let (history, among) = (self.history, among.start..among.end.min(self.known));
        if let Some(test) = Test::of(formula, self.subject) {
            let fails = |it: &Point| test.holds(history.atoms(it.row)) != wanted;
            let row = history.row_starts(&among).rfind(fails)?.row;
            return Some(history.last_of(row).min(history.previous(among.end)?));
        }
        let fails_from = |at: Point| self.failures(formula, wanted, at..among.end).is_some();
        let mut time = self.failures(formula, wanted, among.clone())?.last;
        if self.subject.is_filled {
            // The monitor names the start of a stretch of failures, so search for its end.
            let mut latest = history.previous(among.end)?.time;
            while time < latest {
                let middle = latest - (latest - time) / 2;
                match fails_from(history.first_from(middle)) {
                    true => time = middle,
                    false => latest = middle - 1,
                }
            }
        }
        let ties = self.ties(time, among.clone());
        let (_, later) = ties.split_first()?;
        Some(ties[later.partition_point(|&at| fails_from(at))])
    }

    /// A monitor names a time, which several events may share.
    fn ties(&self, time: Instant, among: Range<Point>) -> Vec<Point> {
        let start = self.history.first_from(time).max(among.start);
        let end = self.history.first_after(time).min(among.end);
        self.history.row_starts(&(start..end)).collect()
    }

    /// Monitors `G(MARK -> formula)`, or its like for an unwanted formula.
    fn failures(&self, formula: &Formula, wanted: bool, among: Range<Point>) -> Option<Failures> {
        if among.is_empty() {
            return None;
        }
        let demand = match wanted {
            true => formula.clone(),
            false => !formula.clone(),
        };
        let body = Formula::Implies(Formula::name(MARK).into(), demand.into());
        let always = Formula::temporal(Operator::Globally, true, Interval::ANY, vec![body]);
        let mut follower = Follower::new(self.subject, vec![always], Options::default());
        let (history, looks_ahead) = (self.history, looks_ahead(formula));
        let end = if looks_ahead { self.known } else { among.end };
        let read = self.start(formula, among.start)..end;
        // The monitor makes its own fillers. It needs those where the mark changes, and the last.
        let mut events: Vec<_> = history.row_starts(&read).collect();
        events.extend([among.start, among.end, history.previous(end)?]);
        events.sort();
        events.dedup();
        let mut first = None;
        for at in events.into_iter().filter(|it| read.contains(it)) {
            if !follower.step(at.time, history.atoms(at.row), among.contains(&at)) {
                return None;
            }
            first = first.or(follower.monitor.violation());
        }
        match self.found.filter(|_| looks_ahead) {
            Some(Found::AtEnd) => _ = follower.monitor.finish(),
            Some(Found::At(moment)) => _ = follower.monitor.advance(moment.time),
            None => {}
        }
        let last = follower.monitor.violation()?;
        Some(Failures {
            first: first.unwrap_or(last).triggered,
            last: last.triggered,
        })
    }

    /// The last event that may be read.
    pub fn newest(&self) -> Point {
        (self.history.previous(self.known)).unwrap_or(self.history.row(0))
    }

    /// Whether the history has every event that the formula's value at this one depends on.
    pub fn is_exact(&self, formula: &Formula, at: Point) -> bool {
        let last = match formula.temporals().next() {
            Some(_) => self.newest().max(at),
            None => at,
        };
        self.is_whole(self.start(formula, at), last)
    }

    /// Whether no event from the `first` to the `last` is lost.
    pub fn is_whole(&self, first: Point, last: Point) -> bool {
        match self.subject.is_filled {
            // A row that changed nothing is just like the filler that takes its place.
            true => first.time >= self.faithful_from,
            false => self.history.has_all_rows(first, last),
        }
    }

    /// The earliest kept event that the formula's value at this one can depend on.
    fn start(&self, formula: &Formula, at: Point) -> Point {
        let history = self.history;
        let is_past = |it: &&Temporal| it.operator.direction() == Direction::Past;
        let past: Vec<_> = formula.temporals().filter(is_past).collect();
        let mut start = at;
        // Stepping back for each past operator in turn covers any way in which they nest.
        for _ in 0..past.len().min(formula.depth()) {
            let reach = |temporal: &&Temporal| match temporal.interval.high {
                _ if temporal.operator.is_adjacent() => history.previous(start).unwrap_or(start),
                Some(high) => {
                    history.first_from(start.time.saturating_sub(self.subject.length(high.bound)))
                }
                None => history.row(0),
            };
            start = past.iter().map(reach).min().unwrap_or(start);
        }
        start
    }
}
