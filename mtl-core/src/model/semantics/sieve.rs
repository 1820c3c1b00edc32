//! Keeps a state's transitions from all being made where the clocks allow only a few.
//!
//! Each receiver of a broadcast with the guard `5 < x < 15` may join in, be too early or be too
//! late. Thirty of them make 3^30 transitions, of which a zone may allow just one.

use super::difference::Difference;
use std::cell::Cell;

/// With more ways than this for the clocks to decide, it pays to ask the zone.
const FEW: usize = 64;

/// Which transitions are wanted. A guard is a list of `Test`s.
#[derive(Clone, Copy)]
pub(super) enum Sieve<'a, Test = Difference> {
    All,
    /// All, unless the clocks decide among more than [`FEW`]. Then this is set, and some are missing.
    Few(&'a Cell<bool>),
    /// At least those whose guards this allows. It must allow each part of a guard that it allows.
    Within(&'a dyn Fn(&[Test]) -> bool),
}

impl<Test> Sieve<'_, Test> {
    pub fn allows(self, guard: &[Test]) -> bool {
        match self {
            Self::All | Self::Few(_) => true,
            Self::Within(possible) => possible(guard),
        }
    }

    /// Whether this many ways are too many.
    pub fn gives_up(self, count: usize) -> bool {
        match self {
            Self::Few(too_many) if count > FEW => too_many.set(true),
            _ => return false,
        }
        true
    }
}
