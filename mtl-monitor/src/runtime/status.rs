//! What a monitor remembers of each of its properties.

use super::{Initial, Judge, Stage, Then, Time};

/// The flags of one property. None is set at first, so that a monitor in a `static` needs no copy
/// in flash.
#[derive(Clone, Copy)]
pub struct Status(pub(super) u8);

impl Status {
    /// It has read an event.
    pub(super) const STARTED: u8 = 1;
    /// It has been violated.
    pub(super) const VIOLATED: u8 = 2;
    /// It has a violation that `take_failed` has not given yet.
    pub(super) const UNTAKEN: u8 = 4;
    /// A queue that it needs was full, so it reads no more.
    pub(super) const BLIND: u8 = 8;
    /// It comes from a saved state that does not tell whether it has been violated.
    pub(super) const DOUBTFUL: u8 = 16;
    /// It has a violation that no flight recorder has noted. A saved state leaves this out.
    pub(super) const UNRECORDED: u8 = 32;

    /// Whether any of these flags is set.
    #[inline(always)]
    pub(super) fn has(self, flags: u8) -> bool {
        self.0 & flags != 0
    }

    #[inline(always)]
    pub(super) fn set(&mut self, flags: u8) {
        self.0 |= flags;
    }

    #[inline(always)]
    pub(super) fn clear(&mut self, flags: u8) {
        self.0 &= !flags;
    }
}

impl Initial for Status {
    const INITIAL: Self = Self(0);
}

/// The judge of a whole monitor.
pub trait Root<T: Time>: Judge<T> {
    /// Whether each property has a [`Status`]. A lone property needs none: what the engine knows
    /// of the monitor is true of it.
    const HAS_STATUSES: bool;

    /// One for each property, or none.
    fn statuses(&self) -> &[Status];
    /// The same, to change.
    fn statuses_mut(&mut self) -> &mut [Status];
    /// Whether this property will never report again.
    fn is_settled(&self, property: usize) -> bool;
    /// Puts this property back to before its first event.
    fn restart(&mut self, op: &Self::Op, property: usize);
}

impl<T: Time, S: Stage<T> + Initial, J: Judge<T> + Initial> Root<T> for Then<S, J> {
    const HAS_STATUSES: bool = false;

    #[inline(always)]
    fn statuses(&self) -> &[Status] {
        &[]
    }

    #[inline(always)]
    fn statuses_mut(&mut self) -> &mut [Status] {
        &mut []
    }

    #[inline(always)]
    fn is_settled(&self, _: usize) -> bool {
        self.settled()
    }

    #[inline(always)]
    fn restart(&mut self, _: &Self::Op, _: usize) {
        *self = Self::INITIAL;
    }
}
