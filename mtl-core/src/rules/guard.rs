//! The clocks of instances, and what the rules ask of them.

use crate::table::Limit;

/// A clock as it was before the event, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct InstanceClock(pub u32);

impl InstanceClock {
    /// A clock that starts at this event, and so is 0.
    pub const NOW: Self = Self(0);
}

/// A comparison of a clock with a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Guard {
    /// `clock <= bound`, or `<` if it is open.
    Below(InstanceClock, Limit),
    /// `clock >= bound`, or `>` if it is open.
    Above(InstanceClock, Limit),
}

impl Guard {
    pub fn clock(self) -> InstanceClock {
        let (Self::Below(clock, _) | Self::Above(clock, _)) = self;
        clock
    }

    /// Whether it holds of a clock that is 0.
    pub fn holds_at_zero(self) -> bool {
        match self {
            Self::Below(_, limit) => limit.bound > 0 || !limit.open,
            Self::Above(_, limit) => limit.bound == 0 && !limit.open,
        }
    }
}

impl std::ops::Not for Guard {
    type Output = Self;

    fn not(self) -> Self {
        let flipped = |limit: Limit| Limit {
            open: !limit.open,
            ..limit
        };
        match self {
            Self::Below(clock, limit) => Self::Above(clock, flipped(limit)),
            Self::Above(clock, limit) => Self::Below(clock, flipped(limit)),
        }
    }
}

/// The largest constants that a clock is compared with, from below and from above.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ClockBounds {
    pub lower: Option<u64>,
    pub upper: Option<u64>,
}
