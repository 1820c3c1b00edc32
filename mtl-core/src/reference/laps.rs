//! Chooses the laps in which a subformula is evaluated.
//!
//! A subformula has the same values in one lap as in the next, except around a few laps. Only
//! those are evaluated, so a bound of many periods costs no more than a short one.

use super::TraceError;
use super::timeline::{MAX_EVENTS, Segment, Timeline, margin};
use super::values::{Part, Values};
use crate::syntax::{Formula, Temporal};
use crate::table::{Direction, Limit};
use std::ops::RangeInclusive;

impl Timeline<'_> {
    /// Parts that cover the trace, in each of which the formula repeats the values of one lap.
    pub fn parts(&self, formula: &Formula, operands: &[Values]) -> Result<Vec<Part>, TraceError> {
        let starts = self.segments.iter().map(|it| it.start);
        let changes = ascending(operands.iter().flat_map(Values::changes).chain(starts));
        let (mut parts, mut events) = (Vec::new(), 0_i128);
        for segment in &self.segments {
            let own = changes
                .iter()
                .filter(|&i| (segment.start..segment.end).contains(i));
            let own = own.map(|i| (i - segment.start) / segment.width);
            let mut telling: Vec<_> = own.map(|lap| lap..=lap).collect();
            let mut last = (segment.end - 1 - segment.start) / segment.width;
            if let (Formula::Temporal(temporal), 1..) = (formula, segment.period) {
                if segment.end == i128::MAX && temporal.operator.direction() == Direction::Future {
                    // From the last change on, all laps see the same future.
                    last = *telling[telling.len() - 1].end();
                }
                let outlook = Outlook {
                    line: self,
                    segment,
                    temporal,
                };
                telling.extend(outlook.laps_near(&changes)?);
                telling.extend(outlook.irregular_laps(operands));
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

/// What an operator sees from the laps of one segment.
struct Outlook<'a> {
    line: &'a Timeline<'a>,
    segment: &'a Segment,
    temporal: &'a Temporal,
}

impl Outlook<'_> {
    /// Going from one lap to the next, an event that the operator finds either moves along by a
    /// lap, or stays put: near a change of an operand or of the segment, or in a segment that does
    /// not repeat. So the outcome can only change while its own event, or an end of its interval,
    /// is near one of those.
    fn laps_near(&self, changes: &[i128]) -> Result<Vec<RangeInclusive<i128>>, TraceError> {
        let (interval, margin) = (self.temporal.interval, margin(self.temporal));
        let ends = [Limit::closed(0), interval.low]
            .into_iter()
            .chain(interval.high);
        let (marks, mut centres) = (self.marks(changes), Vec::new());
        for end in ends {
            for &mark in &marks {
                let time = self.line.time(mark) as i128;
                centres.push(self.lap_that_sees(time, end));
                // A mark in the last lap of the loop comes again in each later one.
                let Some(last) = self.line.last_lap.filter(|it| mark >= it.start) else {
                    continue;
                };
                let seen = |i| self.line.time(i) as i128 + self.distance(end) - time;
                let laps = |i| seen(i).div_euclid(last.period as i128);
                for lap in laps(self.segment.start).max(1)..=laps(self.segment.end - 1) + 1 {
                    centres.push(self.lap_that_sees(time + lap * last.period as i128, end));
                    if centres.len() > MAX_EVENTS {
                        return Err(TraceError::TooLong(MAX_EVENTS));
                    }
                }
            }
        }
        let centres = ascending(centres.into_iter()).into_iter();
        Ok(centres.map(|lap| lap - margin..=lap + margin).collect())
    }

    /// The events that may stay put. In a segment with this one's period, a change stands for the
    /// laps around it.
    fn marks(&self, changes: &[i128]) -> Vec<i128> {
        let mut marks = changes.to_vec();
        for other in self.line.segments.iter() {
            if other.period == 0 {
                marks.extend(other.start..other.end);
                continue;
            }
            marks.extend((other.end < i128::MAX).then(|| other.end - 1));
            if other.period != self.segment.period {
                let near = margin(self.temporal) * other.width;
                let inside = changes
                    .iter()
                    .filter(|&i| (other.start..other.end).contains(i));
                for i in inside.chain([&other.end]).filter(|&&i| i < i128::MAX) {
                    marks.extend((i - near).max(other.start)..(i + near).min(other.end));
                }
            }
        }
        marks
    }

    /// The laps whose interval lies in a segment of another rhythm, and is so short that it may
    /// fall between two of the events that it looks for. No two of those laps need be alike.
    fn irregular_laps(&self, operands: &[Values]) -> Vec<RangeInclusive<i128>> {
        let (line, interval) = (self.line, self.temporal.interval);
        let Some(high) = interval.high.filter(|_| interval.low.bound > 0) else {
            return Vec::new();
        };
        let length =
            u128::from(high.bound.saturating_sub(interval.low.bound)) * line.trace.denominator;
        let (awaited, wanted) = (
            &operands[operands.len() - 1],
            !self.temporal.operator.is_dual(),
        );
        let irregular = line.segments.iter().filter(|other| {
            other.period >= length.max(1)
                && self.segment.period % other.period != 0
                && awaited.occurs(wanted, other.start..other.end)
        });
        let laps = |other: &Segment| {
            let lap = |i| self.lap_that_sees(line.time(i) as i128, interval.low);
            let recurs = line.last_lap.is_some_and(|it| other.start >= it.start);
            let endless = recurs || other.end == i128::MAX;
            lap(other.start) - 1..=if endless {
                i128::MAX
            } else {
                lap(other.end - 1) + 1
            }
        };
        irregular.map(laps).collect()
    }

    /// The lap from which an end of the interval lies at this time.
    fn lap_that_sees(&self, time: i128, end: Limit) -> i128 {
        let origin = self.line.time(self.segment.start) as i128;
        (time - self.distance(end) - origin).div_euclid(self.segment.period as i128)
    }

    fn distance(&self, end: Limit) -> i128 {
        let distance = i128::from(end.bound) * self.line.trace.denominator as i128;
        match self.temporal.operator.direction() {
            Direction::Future => distance,
            Direction::Past => -distance,
        }
    }
}

fn ascending(numbers: impl Iterator<Item = i128>) -> Vec<i128> {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
