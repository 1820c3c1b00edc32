//! The stretch of time that a temporal operator speaks of, seen from one event.

use super::history::{History, Point};
use super::{Scale, Subject};
use crate::log::Instant;
use mtl_core::syntax::Temporal;
use mtl_core::table::{Direction, Limit};
use std::ops::Range;

/// An end that is absent lies beyond all times. A window before all times ends at `open(0)`.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub from: Option<Limit<Instant>>,
    pub to: Option<Limit<Instant>>,
}

impl Window {
    pub fn of(temporal: &Temporal, now: Instant, subject: &Subject) -> Self {
        let direction = temporal.operator.direction();
        let end = |Limit { bound, open }: Limit| {
            let bound = match direction {
                Direction::Future => now.checked_add(subject.length(bound)),
                Direction::Past => now.checked_sub(subject.length(bound)),
            };
            Some(Limit {
                bound: bound?,
                open,
            })
        };
        let (near, far) = (
            end(temporal.interval.low),
            temporal.interval.high.and_then(end),
        );
        match direction {
            Direction::Future => Self {
                from: near.or(Some(Limit::open(Instant::MAX))),
                to: far,
            },
            Direction::Past => Self {
                from: far,
                to: near.or(Some(Limit::open(0))),
            },
        }
    }

    /// The kept events in it.
    pub fn events(&self, history: &History) -> Range<Point> {
        let edge = |time: Instant, after: bool| match after {
            true => history.first_after(time),
            false => history.first_from(time),
        };
        let start = (self.from).map_or(history.row(0), |it| edge(it.bound, it.open));
        let end = self.to.map_or(history.end(), |it| edge(it.bound, !it.open));
        start..end.max(start)
    }

    /// `in [10, 15]`, `at time 15`, `after time 10`.
    pub fn describe(&self, scale: &dyn Scale) -> String {
        let time = |limit: Limit<Instant>| scale.time(limit.bound);
        match (self.from, self.to) {
            (Some(from), Some(to)) if from == to => format!("at time {}", time(to)),
            (Some(from), Some(to)) => {
                let (open, close) = (
                    if from.open { '(' } else { '[' },
                    if to.open { ')' } else { ']' },
                );
                format!("in {open}{}, {}{close}", time(from), time(to))
            }
            (Some(from), None) if from.open => format!("after time {}", time(from)),
            (Some(from), None) => format!("from time {} on", time(from)),
            (None, Some(to)) if to.open => format!("before time {}", time(to)),
            (None, Some(to)) => format!("up to time {}", time(to)),
            (None, None) => "at any time".into(),
        }
    }
}
