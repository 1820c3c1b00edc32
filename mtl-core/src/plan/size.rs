//! What a user can say of a monitor, and the lengths of queues that follow.

/// The length of a queue whose need has no small bound, unless `capacity` sets another.
pub const DEFAULT_CAPACITY: usize = 64;
/// The same for a queue of stretches, whose entries are larger: it keeps a monitor within 1 KiB.
const DEFAULT_STRETCHES: usize = 56;
/// The largest `capacity` of a monitor without a heap.
pub const MAX_CAPACITY: usize = 1 << 20;

/// What a user may tell a monitor beside its formula.
///
/// ```
/// # use mtl_monitor::{DynMonitor, Options};
/// let options = Options::default().capacity(16).min_gap(2);
/// assert!(DynMonitor::builder("G(req -> F[100, 200] ack)").options(options).build().is_ok());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The length of a queue whose need has no small bound.
    pub capacity: Option<usize>,
    /// The least number of ticks between two reported events.
    pub min_gap: u64,
    /// Whether the trace is filled: each tick without a report has an event in which levels keep
    /// their values. It also is if the tables declare a level.
    pub levels: bool,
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

    /// These options for a filled trace.
    #[must_use]
    pub fn levels(self) -> Self {
        Self {
            levels: true,
            ..self
        }
    }

    /// The most reports that fit in this many consecutive ticks.
    pub(super) fn events_in(self, ticks: u128) -> Option<u128> {
        (self.min_gap > 0).then(|| ticks.div_ceil(self.min_gap.into()))
    }

    pub(super) fn size(self, needed: Option<u128>) -> Size {
        self.size_or(DEFAULT_CAPACITY, needed)
    }

    pub(super) fn size_in_stretches(self, needed: Option<u128>) -> Size {
        self.size_or(DEFAULT_STRETCHES, needed)
    }

    /// A proved need is met if it is small. Who sets `min_gap` wants the proof; who sets
    /// `capacity` wants to save memory.
    fn size_or(self, default: usize, needed: Option<u128>) -> Size {
        let small = match self.capacity {
            Some(capacity) => capacity.max(DEFAULT_CAPACITY),
            None if self.min_gap > 0 => 1024,
            None => 256,
        };
        let length = match needed {
            Some(needed) if needed <= small as u128 => needed as usize,
            _ => self.capacity.unwrap_or(default),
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
