//! The events that are kept to explain violations with, in bounded memory.
//!
//! Recent events are all kept. Of older ones only the changes are, then only those that a
//! violation may yet name.

use mtl_monitor::log::Instant;
use std::ops::Range;

const MAX_EVENTS: usize = 1 << 16;
/// Fewer events are kept of a formula with very many atoms.
const MAX_VALUES: usize = 1 << 24;

/// Where and when an event was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub time: Instant,
    pub line: u64,
    /// How many events came before it.
    pub index: u64,
}

pub struct History {
    pub moments: Vec<Moment>,
    /// The atoms of each moment, one after the other.
    values: Vec<bool>,
    width: usize,
    limit: usize,
    /// No change of an atom is lost from this time on.
    pub faithful_from: Instant,
}

impl History {
    pub fn new(atoms: usize) -> Self {
        Self {
            moments: Vec::new(),
            values: Vec::new(),
            width: atoms,
            limit: MAX_EVENTS.min(MAX_VALUES / atoms.max(1)),
            faithful_from: 0,
        }
    }

    /// How many events there were, kept or not.
    pub fn events(&self) -> u64 {
        self.moments.last().map_or(0, |last| last.index + 1)
    }

    pub fn atoms(&self, at: usize) -> &[bool] {
        &self.values[at * self.width..][..self.width]
    }

    #[inline]
    pub fn push(&mut self, time: Instant, line: u64, atoms: &[bool]) {
        let index = self.events();
        self.moments.push(Moment { time, line, index });
        self.values.extend_from_slice(atoms);
    }

    pub fn is_full(&self) -> bool {
        self.moments.len() >= self.limit
    }

    /// The places of the kept events at this time.
    pub fn at_time(&self, time: Instant) -> Range<usize> {
        let start = self.moments.partition_point(|it| it.time < time);
        start..self.moments.partition_point(|it| it.time <= time)
    }

    /// Whether no event between these places is lost.
    pub fn is_whole(&self, places: Range<usize>) -> bool {
        let (first, last) = (self.moments[places.start], self.moments[places.end - 1]);
        last.index - first.index + 1 == places.len() as u64
    }

    /// Makes room in the older half. The first event stays, and a few at each of the `waiting` times.
    pub fn thin(&mut self, waiting: &[Instant]) {
        let (old, room) = (self.moments.len() / 2, self.limit / 8);
        let changes = |at: usize| self.atoms(at) != self.atoms(at + 1);
        let edges = (1..old).rev().filter(|&at| changes(at - 1) || changes(at));
        let mut kept: Vec<_> = edges.take(room).collect();
        if kept.len() == room {
            self.faithful_from = self.moments[kept[room - 1]].time;
        }
        let pinned = waiting.iter().flat_map(|&time| self.at_time(time).take(8));
        kept.extend(pinned.filter(|&at| at < old).take(room).chain([0]));
        kept.sort_unstable();
        kept.dedup();
        for (to, &from) in kept.iter().enumerate() {
            self.moments[to] = self.moments[from];
            self.values
                .copy_within(from * self.width..(from + 1) * self.width, to * self.width);
        }
        self.moments.drain(kept.len()..old);
        self.values.drain(kept.len() * self.width..old * self.width);
    }
}
