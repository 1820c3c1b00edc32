//! Chooses the laps in which a subformula is evaluated.
//!
//! A subformula has the same values in one lap as in the next, except around a few laps. Only
//! those are evaluated, so a bound of many periods costs no more than a short one.

use super::TraceError;
use super::timeline::{MAX_EVENTS, Segment, Timeline, margin};
use super::values::{Part, Values};
use crate::syntax::{Formula, Temporal};
use crate::table::{Direction, Interval, Limit};
use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

impl Timeline<'_> {
    /// Parts that cover the trace, in each of which the formula repeats the values of one lap.
    pub fn parts(&self, formula: &Formula, operands: &[Values]) -> Result<Vec<Part>, TraceError> {
        let starts = self.segments.iter().map(|it| it.start);
        let changes = ascending(operands.iter().flat_map(Values::changes).chain(starts));
        let mut outlook = match formula {
            Formula::Temporal(temporal) => Some(Outlook::new(self, temporal, operands, &changes)),
            _ => None,
        };
        let (mut parts, mut events) = (Vec::new(), 0_i128);
        for segment in &self.segments {
            let own = within(&changes, segment.start..segment.end).iter();
            let own = own.map(|i| (i - segment.start) / segment.width);
            let mut telling: Vec<_> = own.map(|lap| lap..=lap).collect();
            let mut last = (segment.end - 1 - segment.start) / segment.width;
            if let Some(outlook) = outlook.as_mut().filter(|_| segment.period > 0) {
                if segment.end == i128::MAX && outlook.direction() == Direction::Future {
                    // From the last change on, all laps see the same future.
                    last = *telling[telling.len() - 1].end();
                }
                telling.extend(outlook.laps_near(segment, last)?);
                telling.extend(outlook.irregular_laps(segment));
            }
            telling.sort_by_key(|laps| *laps.start());
            let mut starts = Vec::new();
            for laps in telling {
                let unlisted = starts.last().map_or(0, |lap| lap + 1);
                let (from, to) = (unlisted.max(*laps.start()), last.min(*laps.end()));
                if segment.period > 0 {
                    events =
                        events.saturating_add((to - from + 1).max(0).saturating_mul(segment.width));
                }
                if events > MAX_EVENTS as i128 {
                    return Err(TraceError::TooLong(MAX_EVENTS));
                }
                starts.extend(from..=to);
            }
            let start = |lap: &i128| segment.start + lap * segment.width;
            parts.extend(starts.iter().enumerate().map(|(at, lap)| Part {
                start: start(lap),
                end: starts.get(at + 1).map_or(segment.end, start),
                width: segment.width,
            }));
        }
        Ok(parts)
    }

    /// One part for each segment, for values that never change.
    pub fn whole_parts(&self) -> Vec<Part> {
        let part = |&Segment {
                        start, end, width, ..
                    }| Part { start, end, width };
        self.segments.iter().map(part).collect()
    }
}

/// What an operator sees from the laps of the segments.
struct Outlook<'a> {
    line: &'a Timeline<'a>,
    temporal: &'a Temporal,
    changes: &'a [i128],
    /// For each period, the times of the [marks](Self::marks), ascending.
    marks: HashMap<u128, Vec<i128>>,
    /// The segments in which its interval may fall between two of the events that it looks for.
    sparse: Vec<&'a Segment>,
}

impl<'a> Outlook<'a> {
    fn new(
        line: &'a Timeline,
        temporal: &'a Temporal,
        operands: &[Values],
        changes: &'a [i128],
    ) -> Self {
        let (Interval { low, high }, mut sparse) = (temporal.interval, Vec::new());
        if let Some(high) = high.filter(|_| low.bound > 0) {
            let length = u128::from(high.bound.saturating_sub(low.bound))
                .saturating_mul(line.trace.denominator);
            let (awaited, wanted) = (&operands[operands.len() - 1], !temporal.operator.is_dual());
            let slow = line.segments.iter().filter(|it| it.period >= length.max(1));
            sparse.extend(slow.filter(|it| awaited.occurs(wanted, it.start..it.end)));
        }
        Self {
            line,
            temporal,
            changes,
            marks: HashMap::new(),
            sparse,
        }
    }

    fn direction(&self) -> Direction {
        self.temporal.operator.direction()
    }

    /// Going from one lap to the next, an event that the operator finds either moves along by a
    /// lap, or stays put: near a change of an operand or of the segment, or in a segment that does
    /// not repeat. So the outcome can only change while its own event, or an end of its interval,
    /// is near one of those.
    fn laps_near(
        &mut self,
        segment: &Segment,
        last: i128,
    ) -> Result<Vec<RangeInclusive<i128>>, TraceError> {
        if !self.marks.contains_key(&segment.period) {
            self.marks
                .insert(segment.period, self.marks(segment.period));
        }
        let (interval, margin) = (self.temporal.interval, margin(self.temporal));
        let (marks, period) = (&self.marks[&segment.period], segment.period as i128);
        let mut laps = Vec::new();
        for end in [Limit::closed(0), interval.low]
            .into_iter()
            .chain(interval.high)
        {
            // The times that this end of the interval passes over, with the margin.
            let origin = self.seen_from(segment, end);
            let length = last.saturating_add(margin + 1).saturating_mul(period);
            let (from, to) = (origin - margin * period, origin.saturating_add(length));
            let mut add = |marks: &[i128], delay: i128| {
                let mut marks = within(marks, from - delay..to - delay);
                while let Some(mark) = marks.first() {
                    let lap = (mark + delay - origin).div_euclid(period);
                    laps.push(lap - margin..=lap + margin);
                    marks = within(marks, origin - delay + (lap + 1) * period..i128::MAX);
                }
            };
            add(marks, 0);
            // The marks in the last lap of the loop come again in each later one.
            if let Some(last) = self.line.last_lap {
                let (start, period) = (self.line.time(last.start) as i128, last.period as i128);
                let (first, count) = (((from - start) / period - 1).max(1), (to - start) / period);
                if count - first > MAX_EVENTS as i128 / 16 {
                    return Err(TraceError::TooLong(MAX_EVENTS));
                }
                (first..=count).for_each(|it| add(within(marks, start..i128::MAX), it * period));
            }
        }
        Ok(laps)
    }

    /// The times of the events that may stay put, seen from a segment with this period. In another
    /// with the same period, a change stands for the laps around it.
    fn marks(&self, period: u128) -> Vec<i128> {
        let mut marks = self.changes.to_vec();
        for other in &self.line.segments {
            if other.period == 0 {
                marks.extend(other.start..other.end);
                continue;
            }
            marks.extend((other.end < i128::MAX).then(|| other.end - 1));
            if other.period != period {
                let near = margin(self.temporal) * other.width;
                let inside = within(self.changes, other.start..other.end).iter();
                for i in inside.chain([&other.end]).filter(|&&i| i < i128::MAX) {
                    marks.extend((i - near).max(other.start)..(i + near).min(other.end));
                }
            }
        }
        ascending(marks.into_iter().map(|i| self.line.time(i) as i128))
    }

    /// The laps whose interval lies in a sparse segment of another rhythm. No two of them need be
    /// alike.
    fn irregular_laps(&self, segment: &Segment) -> impl Iterator<Item = RangeInclusive<i128>> {
        let (line, origin) = (
            self.line,
            self.seen_from(segment, self.temporal.interval.low),
        );
        let lap = move |i| (line.time(i) as i128 - origin).div_euclid(segment.period as i128);
        let others = self
            .sparse
            .iter()
            .filter(|it| segment.period % it.period != 0);
        others.map(move |other| {
            let recurs = line.last_lap.is_some_and(|it| other.start >= it.start);
            match recurs || other.end == i128::MAX {
                true => lap(other.start) - 1..=i128::MAX,
                false => lap(other.start) - 1..=lap(other.end - 1) + 1,
            }
        })
    }

    /// Where an end of the interval lies for the segment's first event.
    fn seen_from(&self, segment: &Segment, end: Limit) -> i128 {
        let distance = i128::from(end.bound) * self.line.trace.denominator as i128;
        let start = self.line.time(segment.start) as i128;
        match self.direction() {
            Direction::Future => start + distance,
            Direction::Past => start - distance,
        }
    }
}

/// Those of some ascending numbers that lie in a range.
fn within(numbers: &[i128], range: Range<i128>) -> &[i128] {
    let numbers = &numbers[numbers.partition_point(|&it| it < range.start)..];
    &numbers[..numbers.partition_point(|&it| it < range.end)]
}

fn ascending(numbers: impl Iterator<Item = i128>) -> Vec<i128> {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
