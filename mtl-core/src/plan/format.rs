//! The versions of a monitor's saved state.

/// A way to lay out a saved state. Monitors write the latest, and read them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// That of release 0.1.0.
    One = 1,
    /// Adds the status of each property.
    Two = 2,
}

impl Format {
    /// All of them, oldest first.
    pub const ALL: [Self; 2] = [Self::One, Self::Two];
    /// The one that is written.
    pub const LATEST: Self = Self::Two;
}
