//! Which instances of a component a monitor keeps, and how many that can be.

use crate::table::{Chain, Condition, Interval};

/// The length of a queue whose need has no small bound, unless `capacity` sets another.
pub const DEFAULT_CAPACITY: usize = 64;
/// The largest `capacity` of a monitor without a heap.
pub const MAX_CAPACITY: usize = 1 << 20;

/// What a user may tell a monitor beside its formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The length of a queue whose need has no small bound.
    pub capacity: Option<usize>,
    /// The least number of ticks between two events.
    pub min_gap: u64,
}

impl Options {
    /// These options with a capacity.
    #[must_use]
    pub fn capacity(self, capacity: usize) -> Self {
        Self {
            capacity: Some(capacity),
            ..self
        }
    }

    /// These options with a least time between events.
    #[must_use]
    pub fn min_gap(self, min_gap: u64) -> Self {
        Self { min_gap, ..self }
    }

    /// The most events that fit in this many consecutive ticks.
    pub(super) fn events_in(self, ticks: u128) -> Option<u128> {
        (self.min_gap > 0).then(|| ticks.div_ceil(self.min_gap.into()))
    }

    /// A proved need is met if it is small. Who sets `min_gap` wants the proof; who sets
    /// `capacity` wants to save memory.
    pub(super) fn size(self, needed: Option<u128>) -> Size {
        let small = match self.capacity {
            Some(capacity) => capacity.max(DEFAULT_CAPACITY),
            None if self.min_gap > 0 => 1024,
            None => 256,
        };
        let length = match needed {
            Some(needed) if needed <= small as u128 => needed as usize,
            _ => self.capacity.unwrap_or(DEFAULT_CAPACITY),
        };
        Size {
            length: length.max(1),
            needed,
        }
    }
}

/// The room in a queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// How many entries it has.
    pub length: usize,
    /// How many any trace can need, if there is a most.
    pub needed: Option<u128>,
}

impl Size {
    /// Whether some trace needs more room than there is.
    pub fn can_overflow(self) -> bool {
        self.needed
            .is_none_or(|needed| needed > self.length as u128)
    }
}

/// Which of the instances in one location can still matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// The oldest dominates the rest.
    Oldest,
    /// The newest dominates the rest.
    Newest,
    /// Only the union of their windows matters.
    Windows,
    /// Each one that is too young to accept, and the oldest of the others.
    Each,
}

/// How the instances in one location are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    /// One start time.
    One,
    /// A bit for each age, in a word of this many bits.
    Bits(u32),
    /// A queue of start times.
    Queue(Size),
}

/// The instances of one component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Store {
    /// The number of waiting locations.
    pub locations: usize,
    /// The rule for each.
    pub keep: Keep,
    /// The room for each.
    pub room: Room,
}

/// The least age that is late enough, and the least that is too late.
pub(super) fn ages(guard: Interval) -> (u128, Option<u128>) {
    let first = u128::from(guard.low.bound) + u128::from(guard.low.open);
    (
        first,
        guard
            .high
            .map(|high| u128::from(high.bound) + u128::from(!high.open)),
    )
}

impl Store {
    /// `each_counts` says that every instance must accept. Otherwise the question is whether any
    /// does.
    pub(super) fn new(chain: Chain, each_counts: bool, options: Options) -> Self {
        let (first, late) = ages(chain.guard());
        let store = |keep, room| Self {
            locations: chain.length(),
            keep,
            room,
        };
        // With no lower bound the oldest expires first, and the newest last. With no upper bound
        // the oldest is late enough first, and the newest last. `X` and `Y` have one instance.
        let Some(late) = late.filter(|_| first > 0 && chain.stay() != Condition::FALSE) else {
            let keep = if each_counts == (first == 0) {
                Keep::Oldest
            } else {
                Keep::Newest
            };
            return store(keep, Room::One);
        };
        let starts_in = |ticks| options.events_in(ticks).unwrap_or(ticks);
        let (keep, needed) = match each_counts {
            true => (Keep::Each, starts_in(first) + 1),
            // Of three starts in a row, the outer two are more than a window's width apart.
            false => (Keep::Windows, 2 * ((late - 1) / (late - first + 1)) + 2),
        };
        let room = match late {
            ..=32 => Room::Bits(32),
            33..=64 => Room::Bits(64),
            _ => Room::Queue(options.size(Some(needed.min(starts_in(late))))),
        };
        store(keep, room)
    }
}
