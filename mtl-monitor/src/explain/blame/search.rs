//! A temporal operator at an event, seen as a search among the events on one side of it.

use crate::explain::history::Point;
use crate::explain::probe::Probe;
use crate::explain::{Part, Window};
use mtl_core::syntax::Temporal;
use mtl_core::table::Direction;
use std::ops::Range;

/// What an operator looks at from one event.
pub struct Reach {
    pub window: Window,
    /// The events in the window.
    pub inside: Range<Point>,
    /// All those on the operator's side of the event.
    pub side: Range<Point>,
}

impl Reach {
    pub fn of(temporal: &Temporal, at: Point, probe: &Probe) -> Self {
        let history = probe.history;
        let window = Window::of(temporal, at.time, probe.subject);
        let side = match (temporal.operator.direction(), temporal.starred) {
            (Direction::Future, true) => at..history.end(),
            (Direction::Future, false) => history.next(at)..history.end(),
            (Direction::Past, true) => history.row(0)..history.next(at),
            (Direction::Past, false) => history.row(0)..at,
        };
        let events = window.events(history);
        let start = events.start.clamp(side.start, side.end);
        Self {
            window,
            inside: start..events.end.clamp(start, side.end),
            side,
        }
    }
}

pub struct Search<'a> {
    pub temporal: &'a Temporal,
    pub at: Point,
    pub reach: Reach,
    /// The value of the operands that it searches for. Duals negate their operands.
    pub sought: bool,
    /// The left operand of `U` and its like.
    pub stay: Option<Part<'a>>,
    pub steps: Vec<Part<'a>>,
}

impl<'a> Search<'a> {
    pub fn new(part: Part<'a>, temporal: &'a Temporal, at: Point, probe: &Probe) -> Self {
        let mut steps = part.operands();
        Self {
            temporal,
            at,
            reach: Reach::of(temporal, at, probe),
            sought: !temporal.operator.is_dual(),
            stay: temporal.operator.is_infix().then(|| steps.remove(0)),
            steps,
        }
    }

    pub fn is_future(&self) -> bool {
        self.temporal.operator.direction() == Direction::Future
    }

    /// The event among these that is closest to the search's own.
    pub fn nearest(&self, probe: &Probe, among: &Range<Point>) -> Option<Point> {
        let nearest = match self.is_future() {
            true => Some(among.start),
            false => probe.history.previous(among.end),
        };
        nearest.filter(|it| among.contains(it))
    }

    /// The closest one at which the part is known not to have the `wanted` value.
    pub fn nearest_failure(
        &self,
        probe: &Probe,
        part: Part,
        wanted: bool,
        among: Range<Point>,
    ) -> Option<Point> {
        let found = match self.is_future() {
            true => probe.first_failure(part.formula, wanted, among),
            false => probe.last_failure(part.formula, wanted, among),
        };
        found.filter(|&at| probe.is_exact(part.formula, at))
    }

    /// The steps in the order of time.
    pub fn sequence(&self) -> String {
        let mut steps: Vec<_> = self.steps.iter().map(|it| it.text(self.sought)).collect();
        if !self.is_future() {
            steps.reverse();
        }
        steps.join(", then ")
    }
}
