//! Gives every event of a trace an index, also those of a lasso's later laps.
//!
//! A lasso is unrolled until every subformula has the same values in the last lap as in all
//! later ones. Any later index then reads from that lap.

use super::{Event, Loop, Trace, TraceError};
use crate::syntax::Formula;
use crate::table::{Direction, Limit};

const MAX_EVENTS: usize = 1 << 24;

pub(super) struct Timeline<'a> {
    trace: &'a Trace,
    /// The number of unrolled events.
    len: usize,
    /// The number of events in a lap; 0 for a finite trace.
    lap: usize,
}

impl<'a> Timeline<'a> {
    pub fn new(formula: &Formula, trace: &'a Trace) -> Result<Self, TraceError> {
        trace.validate()?;
        let events = trace.events.len();
        let Some(Loop { from, period }) = trace.repeat else {
            return Ok(Self {
                trace,
                len: events,
                lap: 0,
            });
        };
        // These keep every index and time of a later lap within `i128`.
        if trace.denominator >> 32 > 0 || (period | trace.events[events - 1].time) >> 100 > 0 {
            return Err(TraceError::TooLong(MAX_EVENTS));
        }
        let lap = events - from;
        let laps = laps_to_settle(formula, trace.denominator, period);
        match usize::try_from(laps.saturating_mul(lap as u128)) {
            Ok(more) if more <= MAX_EVENTS => Ok(Self {
                trace,
                len: events + more,
                lap,
            }),
            _ => Err(TraceError::TooLong(MAX_EVENTS)),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn event(&self, i: usize) -> &Event {
        &self.trace.events[fold(i as i128, self.trace.events.len(), self.lap).0]
    }

    fn time(&self, i: i128) -> u128 {
        let (index, laps) = fold(i, self.trace.events.len(), self.lap);
        let period = self.trace.repeat.map_or(0, |repeat| repeat.period);
        self.trace.events[index].time + laps as u128 * period
    }

    fn exists(&self, i: i128) -> bool {
        i >= 0 && (self.lap > 0 || i < self.len as i128)
    }

    /// How the time between two events compares with a bound.
    fn compare(&self, i: i128, j: i128, bound: u64) -> std::cmp::Ordering {
        let distance = self.time(i).abs_diff(self.time(j));
        let unit = self.trace.denominator;
        (distance / unit, distance % unit).cmp(&(bound.into(), 0))
    }

    pub fn within(&self, i: i128, j: i128, high: Limit) -> bool {
        let ordering = self.compare(i, j, high.bound);
        ordering.is_lt() || (ordering.is_eq() && !high.open)
    }

    /// The first index from `nearest`, in steps of `away`, that meets the lower bound or lies
    /// outside the trace. Distances only grow that way, so it gallops and then bisects.
    pub fn first_far_enough(&self, i: i128, nearest: i128, away: i128, low: Limit) -> i128 {
        let too_near = |steps: i128| {
            let j = nearest + steps * away;
            self.exists(j)
                && self.within(
                    i,
                    j,
                    Limit {
                        bound: low.bound,
                        open: !low.open,
                    },
                )
        };
        let (mut near, mut far) = (-1, 0);
        while too_near(far) {
            (near, far) = (far, 2 * far + 1);
        }
        while far - near > 1 {
            let middle = (near + far) / 2;
            *(if too_near(middle) {
                &mut near
            } else {
                &mut far
            }) = middle;
        }
        nearest + far * away
    }

    pub fn truth(&self, direction: Direction, holds_at: impl Fn(usize) -> bool) -> Truth {
        let indices = (0..self.len)
            .filter(|&i| holds_at(i))
            .map(|i| i as u32)
            .collect();
        Truth {
            indices,
            direction,
            len: self.len,
            lap: self.lap,
        }
    }
}

/// The index below `len` that `i` repeats, and how many laps later it comes.
fn fold(i: i128, len: usize, lap: usize) -> (usize, i128) {
    match i - len as i128 {
        ..0 => (i as usize, 0),
        past => (
            len - lap + (past % lap as i128) as usize,
            past / lap as i128 + 1,
        ),
    }
}

/// A future operator repeats as soon as its operands do. A past one repeats once its window lies
/// among their repeating values, and, if that has no end, holds a whole lap for each operand.
fn laps_to_settle(formula: &Formula, denominator: u128, period: u128) -> u128 {
    let operands = formula.operands();
    let below = operands
        .iter()
        .map(|it| laps_to_settle(it, denominator, period))
        .max();
    let own = match formula {
        Formula::Temporal(it) if it.operator.direction() == Direction::Past => {
            let reach = it.interval.high.unwrap_or(it.interval.low).bound;
            let reach = if it.operator.is_adjacent() {
                0
            } else {
                u128::from(reach)
            };
            reach * denominator / period + 2 + operands.len() as u128
        }
        _ => 0,
    };
    below.unwrap_or(0).saturating_add(own)
}

/// The events at which something holds.
pub(super) struct Truth {
    indices: Vec<u32>,
    direction: Direction,
    len: usize,
    lap: usize,
}

impl Truth {
    /// The nearest such event, starting at `from` and going in the direction.
    pub fn nearest(&self, from: i128) -> Option<i128> {
        let first_from = |from: i128| {
            let at = self
                .indices
                .partition_point(|&index| i128::from(index) < from);
            self.indices.get(at).map(|&index| i128::from(index))
        };
        match self.direction {
            Direction::Past => {
                let after = self
                    .indices
                    .partition_point(|&index| i128::from(index) <= from);
                Some(self.indices[after.checked_sub(1)?].into())
            }
            Direction::Future if self.lap == 0 => first_from(from),
            Direction::Future => {
                let (index, laps) = fold(from, self.len, self.lap);
                let next_lap =
                    || Some(first_from((self.len - self.lap) as i128)? + self.lap as i128);
                Some(first_from(index as i128).or_else(next_lap)? + laps * self.lap as i128)
            }
        }
    }
}
