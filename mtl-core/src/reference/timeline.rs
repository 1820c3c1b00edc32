//! Gives every event of a trace an index, also those of a lasso's later laps.
//!
//! A subformula has the same values in one lap as in the next, except around a few laps. Only
//! those are evaluated, so a bound of many periods costs no more than a short one.

use super::values::Part;
use super::{Event, Trace, TraceError};
use crate::syntax::{Formula, Temporal};
use crate::table::{Direction, Limit};

/// How many events of a lasso's laps one subformula may be evaluated at.
const MAX_EVENTS: usize = 1 << 24;

pub(super) struct Timeline<'a> {
    trace: &'a Trace,
    /// The number of events before the loop; all of a finite trace.
    stem: i128,
    /// The number of events in a lap; 0 for a finite trace.
    lap: i128,
    period: u128,
}

impl<'a> Timeline<'a> {
    pub fn new(formula: &Formula, trace: &'a Trace) -> Result<Self, TraceError> {
        trace.validate()?;
        let events = trace.events.len();
        let (stem, period) = (trace.repeat).map_or((events, 0), |it| (it.from, it.period));
        let line = Self {
            trace,
            stem: stem as i128,
            lap: (events - stem) as i128,
            period,
        };
        match line.lap == 0 || line.is_within_range(formula) {
            true => Ok(line),
            false => Err(TraceError::TooLong(MAX_EVENTS)),
        }
    }

    /// Whether every index and time that the formula can look at lies well within `i128`.
    fn is_within_range(&self, formula: &Formula) -> bool {
        let (unit, events) = (self.trace.denominator, &self.trace.events);
        if unit >> 32 > 0 || (self.period | events[events.len() - 1].time) >> 100 > 0 {
            return false;
        }
        let laps = formula.temporals().map(|it| {
            let reach = it.interval.high.unwrap_or(it.interval.low).bound;
            u128::from(reach) * unit / self.period + margin(it) as u128
        });
        let laps = laps.fold(1, u128::saturating_add);
        laps.saturating_mul(self.period.max(self.lap as u128)) >> 120 == 0
    }

    pub fn event(&self, i: i128) -> &Event {
        &self.trace.events[self.fold(i).0]
    }

    /// The event that `i` repeats, and how many laps later it comes.
    fn fold(&self, i: i128) -> (usize, i128) {
        match i - self.stem {
            later if later < self.lap => (i as usize, 0),
            later => ((self.stem + later % self.lap) as usize, later / self.lap),
        }
    }

    fn time(&self, i: i128) -> u128 {
        let (index, laps) = self.fold(i);
        self.trace.events[index].time + laps as u128 * self.period
    }

    fn exists(&self, i: i128) -> bool {
        i >= 0 && (self.lap > 0 || i < self.stem)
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

    /// The stem and these laps, which ascend from 0. Each stands for all laps up to the next.
    pub fn parts(&self, laps: &[i128]) -> Vec<Part> {
        let start = |lap: &i128| self.stem + lap * self.lap;
        let stem = Part {
            start: 0,
            end: self.stem,
            width: self.stem,
        };
        let laps = laps.iter().enumerate().map(|(at, lap)| Part {
            start: start(lap),
            end: laps.get(at + 1).map_or(i128::MAX, start),
            width: self.lap,
        });
        let parts = [stem].into_iter().chain(laps);
        parts.filter(|it| it.width > 0).collect()
    }

    /// Lap 0, and every lap in which the formula's values may differ from those in the lap
    /// before. `changes` are the indices at which such laps of its operands start.
    pub fn telling_laps(
        &self,
        formula: &Formula,
        changes: impl Iterator<Item = i128>,
    ) -> Result<Vec<i128>, TraceError> {
        if self.lap == 0 {
            return Ok(Vec::new());
        }
        let mut laps = ascending(changes.map(|i| self.fold(i).1).chain([0]));
        if let Formula::Temporal(temporal) = formula {
            laps = self.laps_around(temporal, &laps);
        }
        match laps.len().saturating_mul(self.lap as usize) {
            ..=MAX_EVENTS => Ok(laps),
            _ => Err(TraceError::TooLong(MAX_EVENTS)),
        }
    }

    /// Going from one lap to the next, an event that the operator finds either moves along by a
    /// lap, or stays put: near a change of an operand, or in the stem. So the outcome can only
    /// change while its own event, or an end of its interval, is near one of those.
    fn laps_around(&self, temporal: &Temporal, changes: &[i128]) -> Vec<i128> {
        let (period, origin) = (self.period as i128, self.time(self.stem) as i128);
        // Times count from the start of the loop.
        let mut marks: Vec<_> = changes.iter().map(|lap| lap * period).collect();
        let (away, last) = match temporal.operator.direction() {
            // From the last change on, all laps see the same future.
            Direction::Future => (1, changes[changes.len() - 1]),
            Direction::Past => {
                marks.extend((0..self.stem).map(|i| self.time(i) as i128 - origin));
                (-1, i128::MAX)
            }
        };
        let interval = temporal.interval;
        let ends = [Limit::closed(0), interval.low].into_iter();
        let centres = ends.chain(interval.high).flat_map(|end| {
            let distance = away * i128::from(end.bound) * self.trace.denominator as i128;
            (marks.iter()).map(move |mark| (mark - distance).div_euclid(period))
        });
        let (margin, mut laps) = (margin(temporal), vec![0]);
        for centre in ascending(centres) {
            let unlisted = laps[laps.len() - 1] + 1;
            laps.extend((centre - margin).max(unlisted)..=(centre + margin).min(last));
        }
        laps
    }
}

/// How many laps count as near: each operand is found within one lap of the operand before,
/// and the rest allows for rounding at both ends.
fn margin(temporal: &Temporal) -> i128 {
    temporal.operands.len() as i128 + 3
}

fn ascending(numbers: impl Iterator<Item = i128>) -> Vec<i128> {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort();
    numbers.dedup();
    numbers
}
