//! Other crates' times as timestamps.

use super::{Tick, Timestamp};
use core::time::Duration;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

impl Timestamp for Duration {
    const UNIT: Tick = Tick::new(1, NANOS_PER_SECOND).unwrap();

    #[inline]
    fn units(self) -> u128 {
        self.as_nanos()
    }

    #[inline]
    fn from_units(nanos: u128) -> Option<Self> {
        let second = u128::from(NANOS_PER_SECOND);
        let whole = Self::from_secs((nanos / second).try_into().ok()?);
        whole.checked_add(Self::from_nanos((nanos % second) as u64))
    }
}

#[cfg(any(feature = "embassy-time", feature = "fugit"))]
macro_rules! counted {
    ($([$($generics:tt)*] $time:ty: $numerator:expr, $denominator:expr;)*) => {$(
        impl<$($generics)*> Timestamp for $time {
            const UNIT: Tick = Tick::new($numerator, $denominator).unwrap();

            #[inline(always)]
            fn units(self) -> u128 {
                self.as_ticks().into()
            }

            #[inline(always)]
            fn from_units(units: u128) -> Option<Self> {
                units.try_into().ok().map(Self::from_ticks)
            }
        }
    )*};
}

#[cfg(feature = "embassy-time")]
counted! {
    [] embassy_time::Instant: 1, embassy_time::TICK_HZ;
    [] embassy_time::Duration: 1, embassy_time::TICK_HZ;
}

// An instant that wraps needs a `WrappingCounter`.
#[cfg(feature = "fugit")]
counted! {
    [const N: u64, const D: u64] fugit::Instant<u64, N, D, fugit::kind::Monotonic>: N, D;
    [const N: u64, const D: u64] fugit::Duration<u64, N, D>: N, D;
    [const N: u64, const D: u64] fugit::Duration<u32, N, D>: N, D;
}
