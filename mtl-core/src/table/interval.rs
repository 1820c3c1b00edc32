//! Clock guards. Ends stay open or closed as written: `(0, 1)` holds no tick, but is not empty
//! in dense time.

use core::fmt;

/// One end of an interval.
///
/// ```
/// # use mtl_monitor::table::*;
/// assert!(Limit::open(5).open && !Limit::closed(5).open);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Limit<Bound = u64> {
    /// Where it ends.
    pub bound: Bound,
    /// Whether the bound itself is left out.
    pub open: bool,
}

impl<Bound> Limit<Bound> {
    /// An end that includes its bound.
    pub const fn closed(bound: Bound) -> Self {
        Self { bound, open: false }
    }

    /// An end that leaves out its bound.
    pub const fn open(bound: Bound) -> Self {
        Self { bound, open: true }
    }
}

/// A set of clock values, in ticks.
///
/// ```
/// # use mtl_monitor::table::*;
/// let interval = Interval { low: Limit::open(2), high: Some(Limit::closed(3)) };
/// assert_eq!(interval.to_string(), "(2, 3]");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    /// The lower end.
    pub low: Limit,
    /// The upper end, if there is one.
    pub high: Option<Limit>,
}

impl Interval {
    /// `[0, infty)`.
    pub const ANY: Self = Self {
        low: Limit::closed(0),
        high: None,
    };

    /// `[low, high]`.
    pub const fn closed(low: u64, high: u64) -> Self {
        Self {
            low: Limit::closed(low),
            high: Some(Limit::closed(high)),
        }
    }

    /// Whether no time at all lies in it, in dense time.
    pub const fn is_empty(&self) -> bool {
        match self.high {
            None => false,
            Some(high) if high.bound == self.low.bound => high.open || self.low.open,
            Some(high) => high.bound < self.low.bound,
        }
    }

    /// Whether it starts at 0, with 0 included.
    pub const fn includes_zero(&self) -> bool {
        self.low.bound == 0 && !self.low.open
    }

    /// Whether it is `[0, infty)`.
    pub const fn is_any(&self) -> bool {
        self.includes_zero() && self.high.is_none()
    }

    /// Whether it is a single point.
    pub const fn is_punctual(&self) -> bool {
        matches!(self.high, Some(high) if high.bound == self.low.bound)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}, ",
            if self.low.open { '(' } else { '[' },
            self.low.bound
        )?;
        match self.high {
            Some(high) => write!(f, "{}{}", high.bound, if high.open { ')' } else { ']' }),
            None => f.write_str("infty)"),
        }
    }
}
