//! Exact arithmetic on fractions, in integers that the caller has shown to be wide enough.

use core::cmp::Ordering;

/// A signed integer in two's complement. Its operations wrap, so that none can panic.
pub trait Integer: Copy + Ord {
    const ZERO: Self;
    const ONE: Self;

    /// The number with these low 128 bits and this sign.
    fn from_bits(low: u128, negative: bool) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn negated(self) -> Self;
    fn and(self, other: Self) -> Self;
    /// Rounds down. The distance is not negative, but may be more than the width.
    fn shifted_right(self, distance: Self) -> Self;
    /// The quotient, rounded towards 0, and the remainder. Nothing for a divisor of 0.
    fn divided(self, divisor: Self) -> Option<(Self, Self)>;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Integer for $integer {
            const ZERO: Self = 0;
            const ONE: Self = 1;

            #[inline(always)]
            fn from_bits(low: u128, _: bool) -> Self {
                low as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }

            #[inline(always)]
            fn negated(self) -> Self {
                self.wrapping_neg()
            }

            #[inline(always)]
            fn and(self, other: Self) -> Self {
                self & other
            }

            #[inline(always)]
            fn shifted_right(self, distance: Self) -> Self {
                self.wrapping_shr(distance.min(Self::BITS as Self - 1) as u32)
            }

            #[inline(always)]
            fn divided(self, divisor: Self) -> Option<(Self, Self)> {
                self.checked_div(divisor).zip(self.checked_rem(divisor))
            }
        }
    )*};
}

integers!(i32, i64, i128);

/// `above / below`, not reduced. `below` is never negative, and is 0 for NaN.
///
/// For a variable, `below` is the constant 1, and the compiler drops all that multiplies by it.
#[derive(Clone, Copy)]
pub struct Fraction<I> {
    pub above: I,
    pub below: I,
}

impl<I: Integer> Fraction<I> {
    pub const NAN: Self = Self {
        above: I::ZERO,
        below: I::ZERO,
    };

    #[inline(always)]
    pub fn whole(above: I) -> Self {
        let below = I::ONE;
        Self { above, below }
    }

    #[inline(always)]
    fn as_whole(self) -> Option<I> {
        match self.above.divided(self.below) {
            Some((quotient, remainder)) if remainder == I::ZERO => Some(quotient),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let ordering = self
            .above
            .times(other.below)
            .cmp(&other.above.times(self.below));
        (self.below != I::ZERO && other.below != I::ZERO).then_some(ordering)
    }

    #[inline(always)]
    pub fn negate(self) -> Self {
        let above = self.above.negated();
        Self { above, ..self }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        if self.above < I::ZERO {
            self.negate()
        } else {
            self
        }
    }

    #[inline(always)]
    pub fn add(self, other: Self) -> Self {
        Self {
            above: self
                .above
                .times(other.below)
                .plus(other.above.times(self.below)),
            below: self.below.times(other.below),
        }
    }

    #[inline(always)]
    pub fn subtract(self, other: Self) -> Self {
        self.add(other.negate())
    }

    #[inline(always)]
    pub fn multiply(self, other: Self) -> Self {
        Self {
            above: self.above.times(other.above),
            below: self.below.times(other.below),
        }
    }

    #[inline(always)]
    pub fn divide(self, other: Self) -> Self {
        if other.below == I::ZERO {
            return Self::NAN;
        }
        let inverse = Self {
            above: other.below,
            below: other.abs().above,
        };
        self.multiply(if other.above < I::ZERO {
            inverse.negate()
        } else {
            inverse
        })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        match self.compare(other) {
            None => Self::NAN,
            Some(Ordering::Greater) => other,
            Some(_) => self,
        }
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.negate().min(other.negate()).negate()
    }

    #[inline(always)]
    pub fn remainder(self, other: Self) -> Self {
        self.of_wholes(other, |left, right| Some(left.divided(right)?.1))
    }

    #[inline(always)]
    pub fn bit_and(self, other: Self) -> Self {
        self.of_wholes(other, |left, right| Some(left.and(right)))
    }

    #[inline(always)]
    pub fn shift_right(self, other: Self) -> Self {
        self.of_wholes(other, |left, right| {
            (right >= I::ZERO).then(|| left.shifted_right(right))
        })
    }

    #[inline(always)]
    fn of_wholes(self, other: Self, operation: impl Fn(I, I) -> Option<I>) -> Self {
        let operands = self.as_whole().zip(other.as_whole());
        let result = operands.and_then(|(left, right)| operation(left, right));
        result.map_or(Self::NAN, Self::whole)
    }
}
