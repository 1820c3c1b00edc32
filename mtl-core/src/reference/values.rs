//! The truth of one subformula at every event, with a run of equal laps held once.

use super::timeline::{LastLap, Timeline, divide};
use crate::table::Direction;
use std::ops::Range;

/// The events from `start` to just before `end`: `width` of them, a whole number of times.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub start: i128,
    pub end: i128,
    pub width: i128,
}

impl Part {
    /// How far into its repetition an event lies.
    fn offset(&self, i: i128) -> i128 {
        match i - self.start {
            first if first < self.width => first,
            later => later - divide(later, self.width) * self.width,
        }
    }
}

/// Parts that cover the trace in order, each with the values that it repeats.
#[derive(Default)]
pub(super) struct Values {
    parts: Vec<(Part, Vec<bool>)>,
}

impl Values {
    pub fn new(parts: &[Part], holds_at: &dyn Fn(i128) -> bool) -> Self {
        let mut all = Self::default();
        parts.iter().for_each(|&it| all.push(it, holds_at));
        all
    }

    /// Adds the part that comes next.
    pub fn push(&mut self, part: Part, holds_at: &dyn Fn(i128) -> bool) {
        let values = Vec::from_iter((part.start..part.start + part.width).map(holds_at));
        match self.parts.last_mut() {
            Some((before, same)) if *same == values => before.end = part.end,
            _ => self.parts.push((part, values)),
        }
    }

    pub fn at(&self, i: i128) -> bool {
        let (part, values) = &self.parts[self.parts.partition_point(|(part, _)| part.end <= i)];
        values[part.offset(i) as usize]
    }

    /// The value that all events have, if they have the same.
    pub fn constant(&self) -> Option<bool> {
        let mut all = self.parts.iter().flat_map(|(_, values)| values);
        let first = all.next()?;
        all.all(|it| it == first).then_some(*first)
    }

    /// The events at which a new pattern of values starts.
    pub fn changes(&self) -> impl Iterator<Item = i128> {
        self.parts.iter().map(|(part, _)| part.start)
    }

    /// Whether one of the events in a range of whole laps has this value.
    pub fn occurs(&self, value: bool, events: Range<i128>) -> bool {
        let mut parts = self.parts.iter();
        parts.any(|(part, values)| {
            part.start < events.end && events.start < part.end && values.contains(&value)
        })
    }

    /// The events that have this value, to be searched in one direction.
    pub fn events_with(&self, value: bool, direction: Direction, line: &Timeline) -> Events {
        let parts = self.parts.iter().map(|(part, values)| {
            let offsets = (0..values.len()).filter(|&at| values[at] == value);
            (*part, offsets.collect::<Vec<_>>())
        });
        Events {
            parts: parts.filter(|(_, offsets)| !offsets.is_empty()).collect(),
            direction,
            last_lap: line.last_lap,
        }
    }
}

/// Some of a trace's events.
pub(super) struct Events {
    /// The parts that hold any, with their offsets.
    parts: Vec<(Part, Vec<usize>)>,
    direction: Direction,
    last_lap: Option<LastLap>,
}

impl Events {
    /// The nearest of them, starting at `from` and going in the direction.
    pub fn nearest(&self, from: i128) -> Option<i128> {
        let Some(last) = self
            .last_lap
            .filter(|_| self.direction == Direction::Future)
        else {
            return self.nearest_in_parts(from);
        };
        let lap = last.end - last.start;
        let skipped = last.laps_to(from) * lap;
        let in_next_lap = || Some(self.nearest_in_parts(last.start)? + lap);
        Some(self.nearest_in_parts(from - skipped).or_else(in_next_lap)? + skipped)
    }

    fn nearest_in_parts(&self, from: i128) -> Option<i128> {
        match self.direction {
            Direction::Future => {
                let ended = self.parts.partition_point(|(part, _)| part.end <= from);
                self.parts[ended..].iter().find_map(|(part, offsets)| {
                    let from = from.max(part.start);
                    let own = part.offset(from);
                    let found = match offsets.get(offsets.partition_point(|&it| it < own as usize))
                    {
                        Some(&offset) => offset as i128,
                        None => offsets[0] as i128 + part.width,
                    };
                    Some(from - own + found).filter(|&it| it < part.end)
                })
            }
            Direction::Past => {
                let begun = self.parts.partition_point(|(part, _)| part.start <= from);
                self.parts[..begun]
                    .iter()
                    .rev()
                    .find_map(|(part, offsets)| {
                        let from = from.min(part.end - 1);
                        let own = part.offset(from);
                        let found = match offsets.partition_point(|&it| it <= own as usize) {
                            0 => offsets[offsets.len() - 1] as i128 - part.width,
                            after => offsets[after - 1] as i128,
                        };
                        Some(from - own + found).filter(|&it| it >= part.start)
                    })
            }
        }
    }
}
