//! Times as users write them, and their exact conversion to ticks.

use super::{ErrorKind, Span};
use crate::decimal::Decimal;
use crate::table::Limit;
use std::fmt;
use std::str::FromStr;

/// A unit of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TimeUnit {
    symbol: &'static str,
    seconds: Decimal,
}

impl TimeUnit {
    /// The unit with this symbol.
    pub fn named(symbol: &str) -> Option<Self> {
        let (symbol, factor, exponent) = match symbol {
            "ps" => ("ps", 1, -12),
            "ns" => ("ns", 1, -9),
            "us" | "µs" | "μs" => ("us", 1, -6),
            "ms" => ("ms", 1, -3),
            "s" => ("s", 1, 0),
            "min" => ("min", 60, 0),
            "h" => ("h", 3600, 0),
            _ => return None,
        };
        Some(Self {
            symbol,
            seconds: Decimal::new(factor, exponent),
        })
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        self.symbol
    }

    /// Its length in seconds.
    pub fn seconds(self) -> Decimal {
        self.seconds
    }
}

/// A number with or without a unit: `5`, `1.5ms`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Amount {
    /// How many.
    pub number: Decimal,
    /// Of what; ticks if absent.
    pub unit: Option<TimeUnit>,
}

impl Amount {
    /// No time.
    pub const ZERO: Self = Self {
        number: Decimal::ZERO,
        unit: None,
    };

    /// The length in seconds, if it has a unit and can be held exactly.
    pub fn seconds(self) -> Option<Decimal> {
        self.number.checked_mul(self.unit?.seconds)
    }

    /// This amount, if it can be the length of a tick.
    pub fn as_tick(self) -> Result<Self, ErrorKind> {
        match self.seconds() {
            Some(seconds) if seconds > Decimal::ZERO => Ok(self),
            _ => Err(ErrorKind::BadTick),
        }
    }

    /// The exact number of ticks.
    pub fn ticks(self, tick: Option<Amount>) -> Result<u64, ErrorKind> {
        if self.number < Decimal::ZERO {
            return Err(ErrorKind::NegativeBound);
        }
        let too_large = ErrorKind::BoundTooLarge(self.into());
        let (length, tick_length) = match (self.unit, tick) {
            (None, _) => (self.number, Decimal::ONE),
            (Some(_), None) => return Err(ErrorKind::UnitWithoutTick(self.into())),
            (Some(_), Some(tick)) => (
                self.seconds().ok_or(too_large.clone())?,
                tick.as_tick()?.seconds().ok_or(ErrorKind::BadTick)?,
            ),
        };
        match length.aligned(tick_length) {
            Some((length, tick)) if length % tick == 0 => {
                u64::try_from(length / tick).or(Err(too_large))
            }
            None if length > tick_length => Err(too_large),
            _ => Err(ErrorKind::FractionalTicks(
                self.into(),
                self.unit.and(tick).map(Box::new),
            )),
        }
    }

    /// Reads digits and the suffix that followed them.
    pub(super) fn from_parts(digits: &str, suffix: &str) -> Result<Self, ErrorKind> {
        let number = digits
            .parse()
            .map_err(|_| ErrorKind::BadNumber(digits.to_owned()))?;
        let unknown = || ErrorKind::UnknownUnit(suffix.to_owned());
        let unit = (!suffix.is_empty()).then(|| TimeUnit::named(suffix).ok_or_else(unknown));
        Ok(Self {
            number,
            unit: unit.transpose()?,
        })
    }
}

impl FromStr for Amount {
    type Err = ErrorKind;

    fn from_str(text: &str) -> Result<Self, ErrorKind> {
        let text = text.trim();
        let digits = text.trim_end_matches(char::is_alphabetic);
        match digits.is_empty() {
            true => Err(ErrorKind::BadNumber(text.to_owned())),
            false => Self::from_parts(digits.trim_end(), &text[digits.len()..]),
        }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            self.number,
            self.unit.map_or("", TimeUnit::symbol)
        )
    }
}

/// An operator's interval as it was written, with its places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The lower end.
    pub low: Limit<Amount>,
    /// The upper end, if there is one.
    pub high: Option<Limit<Amount>>,
    /// The operator.
    pub operator_span: Span,
    /// The interval with its brackets.
    pub span: Span,
    /// The name of the [`Parameter`](super::Parameter) that gives its only end, if one does.
    pub parameter: Option<String>,
    pub(super) low_span: Span,
    pub(super) high_span: Span,
}

impl Written {
    /// `[0, infty)`, for the operator at this place.
    pub fn any(operator_span: Span) -> Self {
        Self {
            low: Limit::closed(Amount::ZERO),
            high: None,
            operator_span,
            span: operator_span,
            parameter: None,
            low_span: operator_span,
            high_span: operator_span,
        }
    }

    /// The upper end, or else the lower.
    pub(super) fn only_end(&mut self) -> &mut Limit<Amount> {
        self.high.as_mut().unwrap_or(&mut self.low)
    }
}
