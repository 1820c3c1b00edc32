//! Times and ages. Only differences of times are compared with bounds, so nothing overflows near
//! the end of the clock.

use core::fmt::Debug;
use mtl_core::table::Interval;

mod sealed {
    pub trait Sealed {}
}

/// The type of a monitor's times: `u64`, or `u128` for times finer than a tick.
pub trait Time: Copy + Ord + Debug + From<bool> + From<u32> + From<u64> + sealed::Sealed {
    #[doc(hidden)]
    const ZERO: Self;
    #[doc(hidden)]
    const ONE: Self;
    #[doc(hidden)]
    const MAX: Self;
    /// The sum, where that is known to fit.
    #[doc(hidden)]
    fn plus(self, age: Self) -> Self;
    /// The difference, or 0.
    #[doc(hidden)]
    fn less(self, other: Self) -> Self;
    /// The product, or `MAX`.
    #[doc(hidden)]
    fn times(self, factor: u32) -> Self;
    #[doc(hidden)]
    fn half(self) -> Self;
    /// The value, if it fits.
    #[doc(hidden)]
    fn to_u64(self) -> Option<u64>;
    /// The difference to a time that is not later.
    #[doc(hidden)]
    fn since(self, earlier: Self) -> Self;
    /// The sum, unless it is past the end of the clock.
    #[doc(hidden)]
    fn after(self, age: Self) -> Option<Self>;
    /// `ticks * scale`, and one unit more if `next`.
    #[doc(hidden)]
    fn of_bound(ticks: u64, scale: u64, next: bool) -> Option<Self>;
    /// The value, or `u32::MAX` if it is larger.
    #[doc(hidden)]
    fn narrow(self) -> u32;
}

macro_rules! times {
    ($($time:ty),*) => {$(
        impl sealed::Sealed for $time {}

        impl Time for $time {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const MAX: Self = <$time>::MAX;

            #[inline(always)]
            fn plus(self, age: Self) -> Self {
                self.wrapping_add(age)
            }

            #[inline(always)]
            fn less(self, other: Self) -> Self {
                self.saturating_sub(other)
            }

            #[inline(always)]
            fn times(self, factor: u32) -> Self {
                self.saturating_mul(factor.into())
            }

            #[inline(always)]
            fn half(self) -> Self {
                self / 2
            }

            #[inline(always)]
            fn to_u64(self) -> Option<u64> {
                self.try_into().ok()
            }

            #[inline(always)]
            fn since(self, earlier: Self) -> Self {
                self.wrapping_sub(earlier)
            }

            #[inline(always)]
            fn after(self, age: Self) -> Option<Self> {
                self.checked_add(age)
            }

            #[inline(always)]
            fn of_bound(ticks: u64, scale: u64, next: bool) -> Option<Self> {
                Self::from(ticks).checked_mul(scale.into())?.checked_add(next.into())
            }

            #[inline(always)]
            fn narrow(self) -> u32 {
                u32::try_from(self).unwrap_or(u32::MAX)
            }
        }
    )*};
}

times!(u64, u128);

/// A stored value, aligned to a word only: a `u64` would pad every flag beside it to 8 bytes.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Stamp<T>(pub T);

impl<T: Copy> Stamp<T> {
    /// The value.
    #[inline(always)]
    pub fn get(self) -> T {
        self.0
    }

    /// Sets it if `wanted`. A 64-bit core is faster without a branch, and a smaller one with it.
    #[inline(always)]
    pub(super) fn set_if(&mut self, wanted: bool, value: T) {
        if cfg!(target_pointer_width = "64") {
            *self = Self([self.get(), value][usize::from(wanted)]);
        } else if wanted {
            *self = Self(value);
        }
    }
}

/// A guard, as the whole ages that meet it.
#[derive(Clone, Copy)]
pub struct Ages<T> {
    /// The least that is late enough.
    pub first: T,
    /// The least that is too late.
    pub late: Option<T>,
}

impl<T: Time> Ages<T> {
    #[inline(always)]
    pub(super) fn of(guard: Interval, scale: u64) -> Self {
        let Some(first) = T::of_bound(guard.low.bound, scale, guard.low.open) else {
            return Self {
                first: T::ZERO,
                late: Some(T::ZERO),
            };
        };
        let late = match guard.high {
            Some(high) => T::of_bound(high.bound, scale, !high.open),
            None => None,
        };
        Self { first, late }
    }

    /// Whether no age meets it, as with `(0, 1)`.
    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.too_late(self.first)
    }

    #[inline(always)]
    pub(super) fn too_late(self, age: T) -> bool {
        matches!(self.late, Some(late) if age >= late)
    }

    /// The time from which an instance started at `start` can no longer accept.
    #[inline(always)]
    pub(super) fn expiry(self, start: T) -> Option<T> {
        start.after(self.late?)
    }
}
