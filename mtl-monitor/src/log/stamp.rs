//! A time as a log gives it, before it is put on a scale.

use mtl_core::decimal::Decimal;

/// A time as the log gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub number: Decimal,
    pub kind: Kind,
}

/// What a [`Stamp`]'s number means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// So many of the column's unit.
    Count,
    /// Seconds.
    Seconds,
    /// Seconds since midnight, or since the device started.
    TimeOfDay,
    /// Seconds since 1970, with the zone's seconds ahead of UTC if it has one.
    Date(Option<i32>),
}

impl Stamp {
    pub fn count(number: Decimal) -> Self {
        Self {
            number,
            kind: Kind::Count,
        }
    }
}
