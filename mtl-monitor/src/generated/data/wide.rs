//! Integers wider than `i128`, for terms such as the product of two `u64`.

use super::fraction::Integer;
use core::cmp::Ordering;

/// Two's complement, with the lowest word first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Wide<const WORDS: usize> {
    words: [u32; WORDS],
}

impl<const WORDS: usize> Wide<WORDS> {
    fn is_negative(&self) -> bool {
        self.words.last().is_some_and(|top| top >> 31 == 1)
    }

    /// The word at this index. Above the top, the sign goes on for ever.
    fn word(&self, index: usize) -> u32 {
        let beyond = if self.is_negative() { u32::MAX } else { 0 };
        self.words.get(index).copied().unwrap_or(beyond)
    }

    fn from_fn(word: impl FnMut(usize) -> u32) -> Self {
        let words = core::array::from_fn(word);
        Self { words }
    }

    fn negated_if(self, negate: bool) -> Self {
        if negate { self.negated() } else { self }
    }
}

impl<const WORDS: usize> Ord for Wide<WORDS> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_sign = other.is_negative().cmp(&self.is_negative());
        by_sign.then_with(|| self.words.iter().rev().cmp(other.words.iter().rev()))
    }
}

impl<const WORDS: usize> PartialOrd for Wide<WORDS> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const WORDS: usize> Integer for Wide<WORDS> {
    const ZERO: Self = Self { words: [0; WORDS] };
    const ONE: Self = {
        let mut one = Self::ZERO;
        one.words[0] = 1;
        one
    };

    fn from_bits(mut low: u128, negative: bool) -> Self {
        let sign = if negative { u128::MAX << 96 } else { 0 };
        Self::from_fn(|_| {
            let word = low as u32;
            low = low >> 32 | sign;
            word
        })
    }

    fn plus(self, other: Self) -> Self {
        let mut carry = 0;
        Self::from_fn(|at| {
            carry = (carry >> 32) + u64::from(self.word(at)) + u64::from(other.word(at));
            carry as u32
        })
    }

    fn times(self, other: Self) -> Self {
        let mut product = Self::ZERO;
        for (shift, &factor) in self.words.iter().enumerate() {
            let mut carry = 0;
            for (sum, &word) in product.words.iter_mut().skip(shift).zip(&other.words) {
                // At most (2^32 - 1)^2 + 2 (2^32 - 1), which is `u64::MAX`.
                carry = (carry >> 32) + u64::from(*sum) + u64::from(factor) * u64::from(word);
                *sum = carry as u32;
            }
        }
        product
    }

    fn negated(self) -> Self {
        Self::from_fn(|at| !self.word(at)).plus(Self::ONE)
    }

    fn and(self, other: Self) -> Self {
        Self::from_fn(|at| self.word(at) & other.word(at))
    }

    fn shifted_right(self, distance: Self) -> Self {
        let width = Self::from_bits(32 * WORDS as u128, false);
        let distance = distance.min(width).word(0) as usize;
        Self::from_fn(|at| {
            let from = at.saturating_add(distance / 32);
            let pair =
                u64::from(self.word(from.saturating_add(1))) << 32 | u64::from(self.word(from));
            (pair >> (distance % 32)) as u32
        })
    }

    /// Long division, a bit at a time.
    fn divided(self, divisor: Self) -> Option<(Self, Self)> {
        if divisor == Self::ZERO || divisor == Self::ONE {
            return (divisor == Self::ONE).then_some((self, Self::ZERO));
        }
        let dividend = self.negated_if(self.is_negative());
        let less = divisor.negated_if(!divisor.is_negative());
        let (mut quotient, mut remainder) = (Self::ZERO, Self::ZERO);
        for bit in (0..32 * WORDS).rev() {
            (quotient, remainder) = (quotient.plus(quotient), remainder.plus(remainder));
            if dividend.word(bit / 32) >> (bit % 32) & 1 == 1 {
                remainder = remainder.plus(Self::ONE);
            }
            let reduced = remainder.plus(less);
            if !reduced.is_negative() {
                (quotient, remainder) = (quotient.plus(Self::ONE), reduced);
            }
        }
        Some((
            quotient.negated_if(self.is_negative() != divisor.is_negative()),
            remainder.negated_if(self.is_negative()),
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wide(number: i128) -> Wide<8> {
        Wide::from_bits(number as u128, number < 0)
    }

    #[test]
    fn agrees_with_i128_where_that_is_wide_enough() {
        let numbers = [0, 1, 2, 31, 33, 0xffff_ffff, 1 << 32, i64::MAX.into()];
        let numbers = numbers.into_iter().flat_map(|it: i128| [it, -it]);
        for (a, b) in numbers
            .clone()
            .flat_map(|a| numbers.clone().map(move |b| (a, b)))
        {
            assert!(wide(a).plus(wide(b)) == wide(a + b) && wide(a).times(wide(b)) == wide(a * b));
            assert!(wide(a).and(wide(b)) == wide(a & b) && wide(a).cmp(&wide(b)) == a.cmp(&b));
            assert!(wide(a).divided(wide(b)) == a.divided(b).map(|(q, r)| (wide(q), wide(r))));
            assert!(wide(a).shifted_right(wide(b.abs())) == wide(a.shifted_right(b.abs())));
        }
    }
}
