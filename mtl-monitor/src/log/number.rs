//! Exact numbers, as instruments and spreadsheets write them.
//!
//! A column keeps to one decimal mark. `1,234` is read only when something shows which.

use mtl_core::decimal::Decimal;
use mtl_core::text::quoted;

/// What stands between a number's whole part and its fraction.
///
/// ```
/// use mtl_monitor::run::{LogOptions, Mark};
///
/// let mut options = LogOptions::default();
/// options.decimal = Some(Mark::Comma); // `1,250` is one and a quarter
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl Mark {
    fn symbol(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    /// The mark that this text proves, if it starts with a number.
    pub fn shown_by(text: &str) -> Option<Self> {
        let mut numbers = Numbers::default();
        let number = text.trim_end_matches(char::is_alphabetic).trim_end();
        numbers.read(number).ok().and(numbers.settled)
    }
}

/// Why a text was not read as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadNumber {
    Malformed,
    Ambiguous,
    OtherMark(Mark),
}

impl BadNumber {
    /// The message. `expected` says what a malformed text should have been.
    pub fn describe(self, text: &str, expected: &str) -> String {
        let text = quoted(text);
        match self {
            Self::Malformed => format!("{text} is not {expected}"),
            Self::Ambiguous => format!(
                "{text} may have a decimal mark or a thousands separator: pass `--decimal point` \
                 or `--decimal comma`"
            ),
            Self::OtherMark(mark) => format!(
                "{text} does not fit the decimal mark `{}` that this column is read with: write \
                 all its numbers one way, or pass the right `--decimal`",
                mark.symbol()
            ),
        }
    }
}

/// Reads the numbers of one column.
#[derive(Clone, Copy, Debug, Default)]
pub struct Numbers {
    /// The column's decimal mark, once it is known.
    pub settled: Option<Mark>,
    /// The mark to take if an ambiguous number has it.
    pub customary: Option<Mark>,
}

/// So many digits always fit a `u64`.
const MAX_PLAIN_DIGITS: usize = 19;
/// What may stand between groups of three digits, on either side of the mark.
const SPACERS: [char; 7] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’', '_'];

impl Numbers {
    pub const WITH_POINT: Self = Self {
        settled: Some(Mark::Point),
        customary: None,
    };

    /// For messages, in which a program wrote the numbers.
    pub fn in_text(mark: Option<Mark>) -> Self {
        Self {
            settled: mark.or(Some(Mark::Point)),
            customary: None,
        }
    }

    /// Reads the common forms `12`, `-1.5` and `+940.00E-06` quickly, and leaves the others.
    #[inline(always)]
    pub fn read_plain(&self, bytes: &[u8]) -> Option<Decimal> {
        let (negative, unsigned) = match bytes {
            [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
            _ => (false, bytes),
        };
        let mut mantissa = 0;
        let mut rest = take_digits(unsigned, &mut mantissa);
        let (mut digits, mut exponent) = (unsigned.len() - rest.len(), 0);
        if let [mark @ (b'.' | b','), fraction @ ..] = rest {
            self.settled.filter(|it| it.symbol() == char::from(*mark))?;
            rest = take_digits(fraction, &mut mantissa);
            exponent -= (fraction.len() - rest.len()) as i32;
            digits += fraction.len() - rest.len();
        }
        match rest {
            _ if !(1..=MAX_PLAIN_DIGITS).contains(&digits) => return None,
            [] => {}
            [b'e' | b'E', power @ ..] => {
                exponent += i32::from(std::str::from_utf8(power).ok()?.parse::<i8>().ok()?)
            }
            _ => return None,
        }
        let mantissa = i128::from(mantissa);
        Some(Decimal::new(
            if negative { -mantissa } else { mantissa },
            exponent as i16,
        ))
    }

    pub fn read(&mut self, text: &str) -> Result<Decimal, BadNumber> {
        if let Some(number) = self.read_plain(text.as_bytes()).or_else(|| prefixed(text)) {
            return Ok(number);
        }
        let (sign, unsigned) = match text.strip_prefix(['-', '−']) {
            Some(rest) => ("-", rest),
            None => ("", text.strip_prefix('+').unwrap_or(text)),
        };
        let (digits, power) =
            unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        let reading = |mark: Mark| -> Option<Decimal> {
            let (whole, fraction) = digits.split_once(mark.symbol()).unwrap_or((digits, ""));
            let grouped = whole.contains(mark.other().symbol());
            // Nobody groups thousands before an exponent, or in two ways at once.
            if grouped && (!power.is_empty() || digits.contains(SPACERS)) {
                return None;
            }
            let (whole, fraction) = (whole_digits(whole, mark)?, fraction_digits(fraction)?);
            let power = power.replace('−', "-");
            format!("{sign}{whole}.{fraction}{power}").parse().ok()
        };
        let mark = match (reading(Mark::Point), reading(Mark::Comma), self.settled) {
            (None, None, _) => return Err(BadNumber::Malformed),
            (Some(number), Some(_), _) if !digits.contains(['.', ',']) => return Ok(number),
            (_, _, Some(mark)) => mark,
            (Some(_), None, None) => Mark::Point,
            (None, Some(_), None) => Mark::Comma,
            (Some(_), Some(_), None) => self
                .customary
                .filter(|mark| digits.contains(mark.symbol()))
                .ok_or(BadNumber::Ambiguous)?,
        };
        self.settled = Some(mark);
        reading(mark).ok_or(BadNumber::OtherMark(mark))
    }
}

/// Appends the leading digits to a number, which wraps past [`MAX_PLAIN_DIGITS`], and gives the rest.
#[inline]
fn take_digits<'a>(mut bytes: &'a [u8], number: &mut u64) -> &'a [u8] {
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        *number = number.wrapping_mul(10).wrapping_add((digit - b'0').into());
        bytes = rest;
    }
    bytes
}

/// `0x1f` and `0b101`.
pub fn prefixed(text: &str) -> Option<Decimal> {
    let radix = match text.get(..2)? {
        "0x" | "0X" => 16,
        "0b" => 2,
        _ => return None,
    };
    let digits = Some(&text[2..]).filter(|digits| !digits.starts_with(['+', '-']))?;
    Some(Decimal::new(i128::from_str_radix(digits, radix).ok()?, 0))
}

fn whole_digits(whole: &str, mark: Mark) -> Option<String> {
    let separates = |c: char| c == mark.other().symbol() || SPACERS.contains(&c);
    let groups: Vec<_> = whole.split(separates).collect();
    let (first, rest) = groups.split_first()?;
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let regular = rest.is_empty() || (leads && rest.iter().all(|group| group.len() == 3));
    only_digits(groups.concat()).filter(|_| regular)
}

fn fraction_digits(fraction: &str) -> Option<String> {
    let groups: Vec<_> = fraction.split(SPACERS).collect();
    let (last, rest) = groups.split_last()?;
    let ends = (1..=3).contains(&last.len());
    let regular = rest.is_empty() || (ends && rest.iter().all(|group| group.len() == 3));
    only_digits(groups.concat()).filter(|_| regular)
}

fn only_digits(text: String) -> Option<String> {
    Some(text).filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The quotient, if it is a decimal number that can be held.
pub fn divide(dividend: Decimal, divisor: Decimal) -> Option<Decimal> {
    let (quotient, exact) = long_division(dividend, divisor, 36)?;
    exact.then_some(quotient)
}

/// The quotient cut to about this many digits, and whether nothing was cut.
pub fn long_division(dividend: Decimal, divisor: Decimal, digits: u32) -> Option<(Decimal, bool)> {
    let mut exponent = dividend.exponent().checked_sub(divisor.exponent())?;
    let (dividend, divisor) = (dividend.mantissa(), divisor.mantissa());
    let (mut quotient, mut rest) = (dividend.checked_div(divisor)?, dividend % divisor);
    while rest != 0 && quotient.unsigned_abs() < 10u128.pow(digits - 1) {
        rest = rest.checked_mul(10)?;
        (quotient, rest) = (quotient * 10 + rest / divisor, rest % divisor);
        exponent = exponent.checked_sub(1)?;
    }
    Some((Decimal::new(quotient, exponent), rest == 0))
}

/// The nearest number with this many decimal places. A half goes up, so the order is kept.
pub fn round(number: Decimal, places: u8) -> Decimal {
    let exponent = -i16::from(places);
    let Ok(dropped @ 1..) = u32::try_from(exponent - number.exponent()) else {
        return number;
    };
    let Some(unit) = 10i128.checked_pow(dropped) else {
        return Decimal::ZERO;
    };
    let up = number.mantissa().rem_euclid(unit) >= unit / 2;
    Decimal::new(
        number.mantissa().div_euclid(unit) + i128::from(up),
        exponent,
    )
}

/// The sum, if it can be held.
pub fn add(left: Decimal, right: Decimal) -> Option<Decimal> {
    let (a, b) = left.aligned(right)?;
    let exponent = left.exponent().min(right.exponent());
    Some(Decimal::new(a.checked_add(b)?, exponent))
}

/// The difference, if it can be held.
pub fn subtract(left: Decimal, right: Decimal) -> Option<Decimal> {
    add(
        left,
        Decimal::new(right.mantissa().checked_neg()?, right.exponent()),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_shows_its_mark_needs_no_help() {
        for (text, value) in [
            ("4.860 530", "4.86053"),
            ("+940.00E-06", "0.00094"),
            ("1,234.5", "1234.5"),
            ("1.234,5", "1234.5"),
            ("1\u{a0}234,567", "1234.567"),
            ("1'234'567", "1234567"),
            ("1.234.567", "1234567"),
            ("0,125", "0.125"),
            ("1,234e3", "1234"),
            ("−3", "-3"),
            (".5", "0.5"),
            ("0x1F", "31"),
        ] {
            let read = Numbers::default().read(text);
            assert_eq!(read, Ok(value.parse().unwrap()), "{text}");
        }
    }

    #[test]
    fn rounds_to_the_nearest() {
        for (text, rounded) in [
            ("0.30000000000000004", "0.3"),
            ("-0.0999999", "-0.1"),
            ("1.2345", "1.235"),
            ("-1.2345", "-1.234"),
            ("-2.1e-300", "0"),
            ("1e300", "1e300"),
            ("0.25", "0.25"),
        ] {
            assert_eq!(round(text.parse().unwrap(), 3).to_string(), rounded);
        }
    }

    #[test]
    fn nothing_is_guessed() {
        let read = |text| Numbers::default().read(text);
        for text in ["1,234", "1.234", "-12,000"] {
            assert_eq!(read(text), Err(BadNumber::Ambiguous), "{text}");
        }
        for text in [
            "", "-", ".", "1 0", "1,23,4", "3-", "(3)", "1.2.3", "e3", "0x", "0x-1", "--1",
        ] {
            assert_eq!(read(text), Err(BadNumber::Malformed), "{text}");
        }
        let mut column = Numbers::default();
        column.read("0,5").unwrap();
        assert_eq!(column.read("1.234"), Ok(Decimal::new(1234, 0)));
        assert_eq!(column.read("1.5"), Err(BadNumber::OtherMark(Mark::Comma)));
    }
}
