//! Exact decimal numbers, for bounds, thresholds and the times in logs.

use core::cmp::Ordering;
use core::fmt;
use core::str::FromStr;

/// The number `mantissa × 10^exponent`. The mantissa has no trailing zero, so equal numbers
/// have equal fields.
///
/// ```
/// # use mtl_monitor::Decimal;
/// assert_eq!("0.950".parse(), Ok(Decimal::new(95, -2)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decimal {
    mantissa: i128,
    exponent: i16,
}

/// The text is no decimal number, or has more than 38 significant digits.
///
/// ```
/// # use mtl_monitor::{Decimal, NotADecimal};
/// assert_eq!("1/3".parse::<Decimal>(), Err(NotADecimal));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NotADecimal;

/// The powers of ten that fit an `i64`.
const POWERS: [i64; 19] = {
    let (mut powers, mut at) = ([1; 19], 1);
    while at < powers.len() {
        powers[at] = 10 * powers[at - 1];
        at += 1;
    }
    powers
};

impl Decimal {
    /// Zero.
    pub const ZERO: Self = Self::new(0, 0);
    /// One.
    pub const ONE: Self = Self::new(1, 0);
    /// Leaves room to normalise and multiply, and covers every `f64`.
    const MAX_EXPONENT: i32 = 4000;

    /// The number `mantissa × 10^exponent`.
    #[inline]
    pub const fn new(mut mantissa: i128, mut exponent: i16) -> Self {
        if mantissa == 0 {
            exponent = 0;
        }
        // A log has millions of numbers, and dividing 64 bits is many times quicker.
        let mut short = mantissa as i64;
        if short as i128 == mantissa {
            while short != 0 && short % 10 == 0 && exponent < i16::MAX {
                short /= 10;
                exponent += 1;
            }
            mantissa = short as i128;
            return Self { mantissa, exponent };
        }
        while mantissa % 10 == 0 && exponent < i16::MAX {
            mantissa /= 10;
            exponent += 1;
        }
        Self { mantissa, exponent }
    }

    /// The significant digits, with the sign.
    pub const fn mantissa(self) -> i128 {
        self.mantissa
    }

    /// The power of ten.
    pub const fn exponent(self) -> i16 {
        self.exponent
    }

    /// The product, if it can be held exactly.
    #[inline]
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        Some(Self::new(
            self.mantissa.checked_mul(other.mantissa)?,
            self.exponent.checked_add(other.exponent)?,
        ))
    }

    /// The sum, if it can be held exactly.
    #[doc(hidden)]
    pub fn checked_add(self, other: Self) -> Option<Self> {
        let (left, right) = self.aligned(other)?;
        Some(Self::new(
            left.checked_add(right)?,
            self.exponent.min(other.exponent),
        ))
    }

    /// The quotient, if it can be held exactly.
    #[doc(hidden)]
    pub fn checked_div(self, other: Self) -> Option<Self> {
        let (mut above, mut exponent) = (self.mantissa, self.exponent.checked_sub(other.exponent)?);
        while above.checked_rem(other.mantissa)? != 0 {
            (above, exponent) = (above.checked_mul(10)?, exponent.checked_sub(1)?);
        }
        Some(Self::new(above / other.mantissa, exponent))
    }

    /// The number with the other sign. No text reads as `i128::MIN`, which has none.
    #[doc(hidden)]
    pub const fn negated(self) -> Self {
        Self::new(self.mantissa.saturating_neg(), self.exponent)
    }

    /// Both numbers as whole multiples of one power of ten, if they fit.
    #[inline]
    pub fn aligned(self, other: Self) -> Option<(i128, i128)> {
        let exponent = self.exponent.min(other.exponent);
        let widen = |number: Self| {
            let shift = number.exponent.abs_diff(exponent);
            match (
                i64::try_from(number.mantissa),
                POWERS.get(usize::from(shift)),
            ) {
                (Ok(0), _) => Some(0),
                // The product of two such numbers always fits, and needs no check.
                (Ok(short), Some(&power)) => Some(i128::from(short) * i128::from(power)),
                _ => 10i128
                    .checked_pow(shift.into())?
                    .checked_mul(number.mantissa),
            }
        };
        Some((widen(self)?, widen(other)?))
    }

    /// The largest whole number that is not greater, saturating.
    pub fn floor(self) -> i128 {
        match (
            self.aligned(Self::ONE),
            self.exponent < 0,
            self.mantissa < 0,
        ) {
            (Some((scaled, one)), ..) => scaled.div_euclid(one),
            (None, true, negative) => -i128::from(negative),
            (None, false, true) => i128::MIN,
            (None, false, false) => i128::MAX,
        }
    }

    /// Whether the number has no fraction.
    pub const fn is_whole(self) -> bool {
        self.exponent >= 0
    }
}

impl Ord for Decimal {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.exponent == other.exponent {
            return self.mantissa.cmp(&other.mantissa);
        }
        match self.aligned(*other) {
            Some((left, right)) => left.cmp(&right),
            // The number that could not be widened has the greater magnitude.
            None if self.exponent > other.exponent => self.mantissa.cmp(&0),
            None => 0.cmp(&other.mantissa),
        }
    }
}

impl PartialOrd for Decimal {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Decimal {
    type Err = NotADecimal;

    /// Reads `-12`, `0.5`, `1_000` and `+940.00E-06`.
    fn from_str(text: &str) -> Result<Self, NotADecimal> {
        let (digits, mut exponent) = match text.split_once(['e', 'E']) {
            Some((digits, power)) => (digits, power.parse::<i16>().or(Err(NotADecimal))?.into()),
            None => (text, 0i32),
        };
        let unsigned = digits.strip_prefix(['+', '-']).unwrap_or(digits);
        let (mut mantissa, mut zeros, mut any_digit, mut fraction) = (0i128, 0, false, false);
        for byte in unsigned.bytes() {
            match byte {
                b'.' if !fraction => fraction = true,
                b'_' if any_digit => {}
                b'0'..=b'9' => {
                    any_digit = true;
                    exponent = exponent.saturating_sub(fraction.into());
                    // Zeros wait for the next digit, so that trailing ones take no precision.
                    zeros += u32::from(mantissa != 0);
                    if byte != b'0' {
                        mantissa = 10i128
                            .checked_pow(core::mem::take(&mut zeros))
                            .and_then(|shift| mantissa.checked_mul(shift))
                            .and_then(|shifted| shifted.checked_add((byte - b'0').into()))
                            .ok_or(NotADecimal)?;
                    }
                }
                _ => return Err(NotADecimal),
            }
        }
        let exponent = exponent.saturating_add_unsigned(zeros);
        if !any_digit || exponent.saturating_abs() > Self::MAX_EXPONENT {
            return Err(NotADecimal);
        }
        let sign = if digits.starts_with('-') { -1 } else { 1 };
        Ok(Self::new(sign * mantissa, exponent as i16))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = usize::from(self.exponent.unsigned_abs());
        match 10u128.checked_pow(places as u32) {
            None => write!(f, "{}e{}", self.mantissa, self.exponent),
            Some(_) if self.is_whole() => write!(f, "{}{:0<places$}", self.mantissa, ""),
            Some(one) => {
                let sign = if self.mantissa < 0 { "-" } else { "" };
                let digits = self.mantissa.unsigned_abs();
                write!(f, "{sign}{}.{:0>places$}", digits / one, digits % one)
            }
        }
    }
}

#[cfg(all(test, feature = "syntax"))]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn reads_and_prints_exactly() {
        for (text, printed) in [
            ("+940.00E-06", "0.00094"),
            ("-0.50", "-0.5"),
            ("1_000", "1000"),
            ("100.0", "100"),
            ("0.000", "0"),
            ("10.01", "10.01"),
            ("1e300", "1e300"),
        ] {
            assert_eq!(number(text).to_string(), printed);
        }
        for bad in [
            "",
            "-",
            ".",
            "1.2.3",
            "e5",
            "1e",
            "_1",
            "1e99999",
            &"9".repeat(40),
        ] {
            assert_eq!(bad.parse::<Decimal>(), Err(NotADecimal), "{bad}");
        }
    }

    #[test]
    fn orders_numbers_of_any_magnitude() {
        let rising = [
            "-1e300", "-2.5", "-1e-300", "0", "1e-300", "2.5", "3", "1e300",
        ];
        for (i, left) in rising.iter().enumerate() {
            for (j, right) in rising.iter().enumerate() {
                assert_eq!(number(left).cmp(&number(right)), i.cmp(&j));
            }
        }
        assert_eq!(
            rising.map(|text| number(text).floor())[1..7],
            [-3, -1, 0, 0, 2, 3]
        );
    }
}
