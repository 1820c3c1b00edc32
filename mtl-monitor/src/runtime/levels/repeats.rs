//! Chooses which of a row of equal events are fed.

use crate::runtime::{Frame, Time};

/// Equal events at consecutive ticks that are still to be fed.
pub(super) struct Repeats<T> {
    /// How many there are.
    pub left: T,
    /// For how many of them no piece changes its output.
    pub steady: u64,
}

impl<T: Time> Repeats<T> {
    /// Takes the next event to feed, tells the frame whether any were skipped, and gives the
    /// number that are left after it.
    ///
    /// The event after a gap and the `lead` after that are still steady ones.
    #[inline(always)]
    pub fn next(&mut self, lead: u32, frame: &mut Frame) -> Option<T> {
        frame.gap = false;
        if self.left == T::ZERO {
            return None;
        }
        let steady = match self.steady {
            Frame::FOR_EVER => self.left,
            ticks => self.left.min(ticks.into()),
        };
        let passed = steady.less(lead.into()).max(T::ONE);
        frame.gap = passed > T::ONE;
        self.left = self.left.since(passed);
        Some(self.left)
    }
}
