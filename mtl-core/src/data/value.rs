//! The values of variables on the host, and exact arithmetic on them.

use super::{Binary, Type, Unary};
use crate::decimal::Decimal;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use std::cmp::Ordering;
use std::fmt;

/// The value of a variable: a Boolean, a number or a text. Make one with `into()`.
///
/// A float stands for the shortest decimal that reads back as it, which is what a log would show.
///
/// ```
/// # use mtl_monitor::Value;
/// assert_eq!(Value::from(true), Value::from(1.0));
/// assert_eq!(Value::from(0.1f32).to_string(), "0.1");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number. `true` is 1, and `false` is 0.
    Decimal(Decimal),
    /// A number that may have no decimal form.
    #[doc(hidden)]
    Ratio(Box<BigRational>),
    /// An infinity or NaN.
    #[doc(hidden)]
    NotFinite(f64),
    /// A text, or the name of a value of an enum.
    Text(String),
}

impl Value {
    /// False, or 0.
    pub const ZERO: Self = Self::Decimal(Decimal::ZERO);

    /// What a variable of this type is until it is reported.
    #[doc(hidden)]
    pub fn initial(ty: Option<&Type>) -> Self {
        match ty {
            Some(Type::Enum { values, .. }) => Self::Text(values[0].clone()),
            _ => Self::ZERO,
        }
    }

    /// The number, if it is a finite one.
    #[doc(hidden)]
    pub fn to_ratio(&self) -> Option<BigRational> {
        Number::of(self).big()
    }
}

impl From<Decimal> for Value {
    fn from(number: Decimal) -> Self {
        Self::Decimal(number)
    }
}

impl From<BigRational> for Value {
    fn from(number: BigRational) -> Self {
        Self::Ratio(number.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(number: $integer) -> Self {
                Self::Decimal(Decimal::new(number as i128, 0))
            }
        }
    )*};
}

from_integers!(
    bool, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, usize
);

impl From<u128> for Value {
    fn from(number: u128) -> Self {
        let beyond = |_| BigRational::from_integer(number.into()).into();
        i128::try_from(number).map_or_else(beyond, Self::from)
    }
}

macro_rules! from_floats {
    ($($float:ty),*) => {$(
        impl From<$float> for Value {
            fn from(number: $float) -> Self {
                let shortest = format!("{number:e}").parse();
                shortest.map_or(Self::NotFinite(number.into()), Self::Decimal)
            }
        }
    )*};
}

from_floats!(f32, f64);

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decimal(number) => number.fmt(f),
            Self::Ratio(number) => number.fmt(f),
            Self::NotFinite(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// A result of arithmetic. It stays off the heap while it fits, since a log has millions.
#[derive(Clone)]
pub(super) enum Number {
    /// A numerator and a positive denominator, not reduced.
    Small(i128, i128),
    Big(BigRational),
    NotFinite(f64),
}

impl Number {
    const NAN: Self = Self::NotFinite(f64::NAN);

    pub fn of(value: &Value) -> Self {
        match value {
            Value::Decimal(number) => Self::decimal(*number),
            Value::Ratio(number) => Self::Big((**number).clone()),
            Value::NotFinite(number) => Self::NotFinite(*number),
            Value::Text(_) => Self::NAN,
        }
    }

    pub fn decimal(number: Decimal) -> Self {
        if let Some((above, below)) = number.aligned(Decimal::ONE) {
            return Self::Small(above, below);
        }
        let ten = BigRational::from_integer(10.into());
        Self::Big(ten.pow(number.exponent().into()) * BigInt::from(number.mantissa()))
    }

    pub fn into_value(self) -> Value {
        match self {
            Self::Small(above, below) if above % below == 0 => (above / below).into(),
            Self::Small(above, below) => BigRational::new(above.into(), below.into()).into(),
            Self::Big(number) => number.into(),
            Self::NotFinite(number) => Value::NotFinite(number),
        }
    }

    fn big(&self) -> Option<BigRational> {
        match *self {
            Self::Small(above, below) => Some(BigRational::new(above.into(), below.into())),
            Self::Big(ref number) => Some(number.clone()),
            Self::NotFinite(_) => None,
        }
    }

    /// Beside an infinity, all that counts of a finite number is its sign.
    fn sign_or_not_finite(&self) -> f64 {
        match self {
            Self::Small(above, _) => above.signum() as f64,
            Self::Big(number) => number.signum().to_f64().unwrap_or(f64::NAN),
            Self::NotFinite(number) => *number,
        }
    }

    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if let (&Self::Small(a, b), &Self::Small(c, d)) = (self, other) {
            if let (Some(left), Some(right)) = (a.checked_mul(d), c.checked_mul(b)) {
                return Some(left.cmp(&right));
            }
        }
        match (self.big(), other.big()) {
            (Some(left), Some(right)) => Some(left.cmp(&right)),
            _ => (self.sign_or_not_finite()).partial_cmp(&other.sign_or_not_finite()),
        }
    }

    pub fn unary(self, unary: Unary) -> Self {
        match unary {
            Unary::Abs if self.sign_or_not_finite() >= 0.0 => self,
            Unary::Abs | Unary::Negate => Self::Small(0, 1).binary(Binary::Subtract, self),
        }
    }

    pub fn binary(self, binary: Binary, other: Self) -> Self {
        if let Binary::Min | Binary::Max = binary {
            return match self.compare(&other) {
                None => Self::NAN,
                Some(ordering) if ordering.is_lt() == (binary == Binary::Min) => self,
                Some(_) => other,
            };
        }
        if let (&Self::Small(a, b), &Self::Small(c, d)) = (&self, &other) {
            if let Some((above, below)) = small(binary, (a, b), (c, d)) {
                return Self::Small(above, below);
            }
        }
        match (self.big(), other.big()) {
            (Some(left), Some(right)) => big(binary, left, right).map_or(Self::NAN, Self::Big),
            _ => not_finite(
                binary,
                self.sign_or_not_finite(),
                other.sign_or_not_finite(),
            ),
        }
    }
}

/// `a/b` and `c/d`, in the common cases. Nothing means that [`big`] must decide.
fn small(binary: Binary, (a, b): (i128, i128), (c, d): (i128, i128)) -> Option<(i128, i128)> {
    let whole = b == 1 && d == 1;
    Some(match binary {
        Binary::Add if b == d => (a.checked_add(c)?, b),
        Binary::Add => {
            let above = a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?;
            (above, b.checked_mul(d)?)
        }
        Binary::Subtract => small(Binary::Add, (a, b), (c.checked_neg()?, d))?,
        Binary::Multiply => (a.checked_mul(c)?, b.checked_mul(d)?),
        Binary::Divide if c != 0 => {
            let inverse = (d * c.signum(), c.checked_abs()?);
            small(Binary::Multiply, (a, b), inverse)?
        }
        Binary::Remainder if whole => (a.checked_rem(c)?, 1),
        Binary::BitAnd if whole => (a & c, 1),
        Binary::ShiftRight if whole && c >= 0 => (a >> c.min(127), 1),
        _ => return None,
    })
}

fn big(binary: Binary, left: BigRational, right: BigRational) -> Option<BigRational> {
    if binary.needs_integers() && !(left.is_integer() && right.is_integer()) {
        return None;
    }
    Some(match binary {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide | Binary::Remainder if right.is_zero() => return None,
        Binary::Divide => left / right,
        Binary::Remainder => (left.numer() % right.numer()).into(),
        Binary::BitAnd => (left.numer() & right.numer()).into(),
        Binary::ShiftRight if right.is_negative() => return None,
        Binary::ShiftRight => (left.numer() >> right.numer().to_u32().unwrap_or(u32::MAX)).into(),
        Binary::Min => left.min(right),
        Binary::Max => left.max(right),
    })
}

/// At least one operand is not finite.
fn not_finite(binary: Binary, left: f64, right: f64) -> Number {
    let result = match binary {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide if right != 0.0 => left / right,
        _ => f64::NAN,
    };
    match result == 0.0 {
        true => Number::Small(0, 1),
        false => Number::NotFinite(result),
    }
}
