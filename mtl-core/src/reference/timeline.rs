//! Gives every event of a trace an index, also those of a fold's or a lasso's later laps.

use super::{Event, Trace, TraceError};
use crate::syntax::{Formula, Temporal};
use crate::table::{Direction, Limit};
use std::cell::Cell;
use std::time::Instant;

/// How many events of repeated laps one subformula may be evaluated at.
pub(super) const MAX_EVENTS: usize = 1 << 24;

/// How many events are evaluated between two looks at the clock.
const UNWATCHED_EVENTS: i128 = 1 << 12;

/// Some events of a trace that stand for several laps of themselves.
///
/// They have the times of the first lap. The events after them have their true times, so those
/// come after the last lap. A fold lies wholly before a lasso's loop, or wholly inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// The index of the first of the events.
    pub from: usize,
    /// How many they are.
    pub events: usize,
    /// How often they occur.
    pub laps: u64,
    /// How much later each lap comes, in the units of [`Event::time`].
    pub period: u128,
}

/// Consecutive events of the trace, once or lap after lap.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    /// The indices of its first event, and of the first after its last lap.
    pub start: i128,
    pub end: i128,
    /// The number of events in a lap.
    pub width: i128,
    /// 0 if it has just one lap.
    pub period: u128,
    /// Where its events are in the trace, and how much later than there its first lap comes.
    first: usize,
    delay: u128,
}

/// If a lasso's loop has folds, segments spell out enough laps for every subformula to settle
/// into a rhythm. All later laps are like the last of those, which is this.
#[derive(Clone, Copy)]
pub(super) struct LastLap {
    pub start: i128,
    pub end: i128,
    pub period: u128,
}

impl LastLap {
    /// How many laps after it an event comes.
    pub fn laps_to(self, i: i128) -> i128 {
        divide((i - self.start).max(0), self.end - self.start)
    }
}

pub(super) struct Timeline<'a> {
    pub trace: &'a Trace,
    /// In order. The loop of a lasso is one with no end, unless it has folds.
    pub segments: Vec<Segment>,
    pub last_lap: Option<LastLap>,
    pub deadline: Option<Instant>,
    /// The events that were evaluated since the latest look at the clock.
    unwatched: Cell<i128>,
}

impl<'a> Timeline<'a> {
    /// The folds ascend, and do not overlap.
    pub fn new(formula: &Formula, trace: &'a Trace, folds: &[Fold]) -> Result<Self, TraceError> {
        trace.validate()?;
        let count = trace.events.len();
        let stem = trace.repeat.map_or(count, |it| it.from);
        validate(trace, folds)?;
        let periods = folds.iter().map(|it| (it.period, it.events));
        let mut periods = periods.chain(trace.repeat.map(|it| (it.period, count - stem)));
        if !periods.all(|(period, lap)| is_within_range(formula, trace, period, lap)) {
            return Err(TraceError::TooLong(MAX_EVENTS));
        }
        let mut line = Self {
            trace,
            segments: Vec::new(),
            last_lap: None,
            deadline: None,
            unwatched: Cell::new(0),
        };
        let (in_stem, in_loop) = folds.split_at(folds.partition_point(|it| it.from < stem));
        line.extend(0..stem, in_stem, 0);
        match trace.repeat.map(|it| it.period) {
            None => {}
            Some(period) if in_loop.is_empty() => line.push(stem..count, None, period, 0),
            Some(period) => {
                let laps = settling_laps(formula, trace.denominator, period) + 1;
                if laps.saturating_mul((count - stem) as u128) > MAX_EVENTS as u128 {
                    return Err(TraceError::TooLong(MAX_EVENTS));
                }
                for lap in 0..laps {
                    let start = line.end();
                    line.extend(stem..count, in_loop, lap * period);
                    let end = line.end();
                    line.last_lap = Some(LastLap { start, end, period });
                }
            }
        }
        Ok(line)
    }

    fn extend(&mut self, events: std::ops::Range<usize>, folds: &[Fold], delay: u128) {
        let mut next = events.start;
        for fold in folds {
            self.push(next..fold.from, Some(1), 0, delay);
            next = fold.from + fold.events;
            self.push(fold.from..next, Some(fold.laps), fold.period, delay);
        }
        self.push(next..events.end, Some(1), 0, delay);
    }

    fn push(
        &mut self,
        events: std::ops::Range<usize>,
        laps: Option<u64>,
        period: u128,
        delay: u128,
    ) {
        let (start, width) = (self.end(), events.len() as i128);
        self.segments.extend((width > 0).then_some(Segment {
            start,
            end: laps.map_or(i128::MAX, |it| start + i128::from(it) * width),
            width,
            period,
            first: events.start,
            delay,
        }));
    }

    /// Counts events that are about to be evaluated, and fails if the deadline has passed.
    pub fn spend(&self, events: i128) -> Result<(), TraceError> {
        let count = self.unwatched.get() + events;
        self.unwatched.set(count % UNWATCHED_EVENTS);
        let due = self.deadline.filter(|_| count >= UNWATCHED_EVENTS);
        match due.is_some_and(|it| it <= Instant::now()) {
            true => Err(TraceError::TooLong(MAX_EVENTS)),
            false => Ok(()),
        }
    }

    /// The index after the last segment.
    fn end(&self) -> i128 {
        self.segments.last().map_or(0, |it| it.end)
    }

    pub fn segment(&self, i: i128) -> &Segment {
        &self.segments[self.segments.partition_point(|it| it.end <= i)]
    }

    pub fn event(&self, i: i128) -> &Event {
        self.source(i).0
    }

    pub fn time(&self, i: i128) -> u128 {
        let (event, delay) = self.source(i);
        event.time + delay
    }

    /// The event that `i` repeats, and how much later it comes.
    fn source(&self, mut i: i128) -> (&Event, u128) {
        let mut delay = 0;
        if let Some(last) = self.last_lap.filter(|it| i >= it.end) {
            delay = last.laps_to(i) as u128 * last.period;
            i -= last.laps_to(i) * (last.end - last.start);
        }
        let segment = self.segment(i);
        let laps = divide(i - segment.start, segment.width);
        let offset = i - segment.start - laps * segment.width;
        let event = &self.trace.events[segment.first + offset as usize];
        (event, delay + segment.delay + laps as u128 * segment.period)
    }

    pub fn exists(&self, i: i128) -> bool {
        i >= 0 && (self.last_lap.is_some() || i < self.end())
    }

    pub fn within(&self, i: i128, j: i128, high: Limit) -> bool {
        self.is_below(self.time(i).abs_diff(self.time(j)), high)
    }

    fn is_below(&self, distance: u128, high: Limit) -> bool {
        // A bound that overflows lies beyond every distance.
        let bound = u128::from(high.bound).checked_mul(self.trace.denominator);
        bound.is_none_or(|it| distance < it || (distance == it && !high.open))
    }

    /// The first index from `nearest`, in steps of `away`, that meets the lower bound or lies
    /// outside the trace. Distances only grow that way, so it gallops and then bisects.
    pub fn first_far_enough(&self, i: i128, nearest: i128, away: i128, low: Limit) -> i128 {
        if low == Limit::closed(0) {
            return nearest;
        }
        let short_of_low = Limit {
            bound: low.bound,
            open: !low.open,
        };
        let now = self.time(i);
        let too_near = |steps: i128| {
            let j = nearest + steps * away;
            self.exists(j) && self.is_below(now.abs_diff(self.time(j)), short_of_low)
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
}

/// The quotient of two numbers that are not negative. Most are small, and wide division is slow.
pub(super) fn divide(dividend: i128, divisor: i128) -> i128 {
    match u64::try_from(dividend) {
        _ if dividend < divisor => 0,
        Ok(small) => (small / divisor as u64).into(),
        Err(_) => dividend / divisor,
    }
}

/// Each lap of a fold must end before the next begins, and the last before what follows.
fn validate(trace: &Trace, folds: &[Fold]) -> Result<(), TraceError> {
    let time = |at: usize| trace.events.get(at).map(|it| it.time);
    let next_lap = (trace.repeat).and_then(|it| time(it.from)?.checked_add(it.period));
    for fold in folds {
        let end = fold.from + fold.events;
        let ends = time(fold.from).zip(time(end.wrapping_sub(1)));
        let (first, last) = ends
            .filter(|_| fold.events > 0 && fold.laps > 0)
            .ok_or(TraceError::Empty)?;
        let span = fold.period.checked_mul(u128::from(fold.laps - 1));
        let very_last = span
            .and_then(|it| it.checked_add(last))
            .filter(|it| it >> 100 == 0);
        let very_last = very_last.ok_or(TraceError::TooLong(MAX_EVENTS))?;
        let ordered = fold.period > 0 && last - first <= fold.period;
        if !ordered || time(end).or(next_lap).is_some_and(|next| next < very_last) {
            return Err(TraceError::Unordered);
        }
    }
    Ok(())
}

/// Whether every index and time that the formula can look at lies well within `i128`.
fn is_within_range(formula: &Formula, trace: &Trace, period: u128, lap: usize) -> bool {
    let (unit, events) = (trace.denominator, &trace.events);
    if unit >> 32 > 0 || (period | events[events.len() - 1].time) >> 100 > 0 {
        return false;
    }
    let laps = formula.temporals().map(|it| laps_seen(it, unit, period));
    let laps = laps.fold(1, u128::saturating_add);
    laps.saturating_mul(period.max(lap as u128)) >> 120 == 0
}

/// After how many laps of a loop the formula has the same values in each. A future operator sees
/// only laps to come, and a past one has settled once it sees only settled laps.
fn settling_laps(formula: &Formula, unit: u128, period: u128) -> u128 {
    let operands = formula.operands().into_iter();
    let operands = operands.map(|it| settling_laps(it, unit, period)).max();
    operands.unwrap_or(0)
        + match formula {
            Formula::Temporal(it) if it.operator.direction() == Direction::Past => {
                laps_seen(it, unit, period)
            }
            _ => 0,
        }
}

/// How many laps away an operator's interval ends, with a margin.
fn laps_seen(temporal: &Temporal, unit: u128, period: u128) -> u128 {
    let reach = temporal.interval.high.unwrap_or(temporal.interval.low);
    u128::from(reach.bound) * unit / period + margin(temporal) as u128
}

/// How many laps count as near: each operand is found within one lap of the operand before,
/// and the rest allows for rounding at both ends.
pub(super) fn margin(temporal: &Temporal) -> i128 {
    temporal.operands.len() as i128 + 3
}
