//! Bounds that are given when a monitor is made.

use super::Stamp;
use mtl_core::table::{ComponentId, Interval};

/// How a monitor's bounds differ from those in its tables.
#[derive(Clone, Copy)]
pub struct Calibration<'a> {
    /// Each component whose only bound is a calibration value, and the index of that value.
    pub components: &'a [(ComponentId, usize)],
    /// For each value, the bits in which it differs from its default. So a monitor
    /// with the defaults is all zeros, and needs no copy in flash.
    pub differences: &'a [Stamp<u64>],
}

impl Calibration<'_> {
    /// The bounds are those of the tables.
    pub const NONE: Self = Self {
        components: &[],
        differences: &[],
    };

    /// The value with this index and this default.
    #[inline(always)]
    pub fn value(self, index: usize, default: u64) -> u64 {
        default ^ self.differences.get(index).map_or(0, |it| it.get())
    }

    /// A component's guard, given the one in the tables.
    #[inline(always)]
    pub(super) fn guard(self, id: ComponentId, mut guard: Interval) -> Interval {
        if let Some(&(_, index)) = self.components.iter().find(|(it, _)| *it == id) {
            let end = guard.high.as_mut().unwrap_or(&mut guard.low);
            end.bound = self.value(index, end.bound);
        }
        guard
    }
}
