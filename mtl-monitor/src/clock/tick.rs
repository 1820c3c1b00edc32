//! Converts between ticks and other types' units.

/// The length of a tick. A monitor whose tick is known has it as the constant `TICK`.
///
/// ```
/// use core::time::Duration;
///
/// mtl_monitor::mtl! { struct Link = G(req -> F[<=50ms] ack), tick = 1ms; }
///
/// assert_eq!(Link::TICK.count(Duration::from_micros(2_900)), Some(2));
/// assert_eq!(Link::TICK.time(51), Some(Duration::from_millis(51)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Tick {
    numerator: u64,
    denominator: u64,
}

/// A time that is a whole number of some unit: `core::time::Duration`, and with their features
/// the instants and durations of `embassy-time` and `fugit`.
///
/// ```
/// use core::time::Duration;
/// use mtl_monitor::{Tick, Timestamp};
///
/// struct Cycles(u32);
///
/// impl Timestamp for Cycles {
///     const UNIT: Tick = Tick::new(1, 32_768).unwrap();
///
///     fn units(self) -> u128 {
///         self.0.into()
///     }
///
///     fn from_units(units: u128) -> Option<Self> {
///         units.try_into().ok().map(Self)
///     }
/// }
///
/// let millisecond = Tick::new(1, 1000).unwrap();
/// assert_eq!(millisecond.count(Cycles(16_384)), millisecond.count(Duration::from_millis(500)));
/// ```
pub trait Timestamp: Sized {
    /// The unit.
    const UNIT: Tick;

    /// The number of units.
    fn units(self) -> u128;

    /// This many units, if they fit.
    fn from_units(units: u128) -> Option<Self>;
}

impl Tick {
    /// `numerator / denominator` seconds, unless one of them is 0.
    pub const fn new(numerator: u64, denominator: u64) -> Option<Self> {
        let (mut divisor, mut rest) = (numerator, denominator);
        while let Some(remainder) = divisor.checked_rem(rest) {
            (divisor, rest) = (rest, remainder);
        }
        match (
            numerator.checked_div(divisor),
            denominator.checked_div(divisor),
        ) {
            (Some(numerator @ 1..), Some(denominator @ 1..)) => Some(Self {
                numerator,
                denominator,
            }),
            _ => None,
        }
    }

    /// The length in seconds, as a fraction in lowest terms.
    pub const fn seconds(self) -> (u64, u64) {
        (self.numerator, self.denominator)
    }

    /// The whole ticks in a time, if they fit. Rounds down, as a counter does.
    #[inline(always)]
    pub fn count<T: Timestamp>(self, time: T) -> Option<u64> {
        let (ticks, _) = T::UNIT.convert(time.units(), self)?;
        ticks.try_into().ok()
    }

    /// The time of a tick, if it fits. Rounds up, so that a timer set to a deadline is not early.
    #[inline(always)]
    pub fn time<T: Timestamp>(self, ticks: u64) -> Option<T> {
        let (units, inexact) = self.convert(ticks.into(), T::UNIT)?;
        T::from_units(units.checked_add(inexact.into())?)
    }

    /// How many of `other` fit in `count` of these, and whether something is left. Where one
    /// unit divides the other, constants fold this to one narrow operation.
    #[inline(always)]
    fn convert(self, count: u128, other: Self) -> Option<(u128, bool)> {
        let mut times = u128::from(self.numerator).checked_mul(other.denominator.into())?;
        let mut over = u128::from(self.denominator).checked_mul(other.numerator.into())?;
        if times.checked_rem(over)? == 0 {
            (times, over) = (times.checked_div(over)?, 1);
        } else if over.checked_rem(times)? == 0 {
            (times, over) = (1, over.checked_div(times)?);
        }
        let product = count.checked_mul(times)?;
        Some((product.checked_div(over)?, product.checked_rem(over)? > 0))
    }
}
