//! Terms as values whose types know how to compute them.

use super::fraction::{Fraction, Integer};
use super::memory::Stored;
use super::shape::{Shape, room};
use super::wide::Wide;
use core::cmp::Ordering;
use core::ops;
use mtl_core::table::Relation;

/// A term that can be computed exactly, or in floats if it has any.
pub trait Term: Copy {
    /// What its type says of its values.
    const SHAPE: Shape;
    /// Its value, if it has no floats and `I` is wide enough.
    fn exact<I: Integer>(self) -> Fraction<I>;
    /// Its value, rounded at each operation.
    fn float<F: Float>(self) -> F;
}

/// Whether the two terms relate so.
#[inline(always)]
pub fn compare<L: Term, R: Term>(left: L, relation: Relation, right: R) -> bool {
    const {
        let shape = L::SHAPE.either(R::SHAPE);
        assert!(
            !shape.has_float || shape.mixes_with_floats,
            "`%`, `&` and `>>` take no floats, and beside floats at most 126 bits"
        );
        assert!(
            shape.has_float || shape.widest <= room(1024),
            "a comparison needs more than 1,022 bits: use narrower types, or fewer factors"
        );
    }
    let ordering = if const { L::SHAPE.has_float || R::SHAPE.has_float } {
        if const { L::SHAPE.needs_double || R::SHAPE.needs_double } {
            left.float::<f64>().partial_cmp(&right.float())
        } else {
            left.float::<f32>().partial_cmp(&right.float())
        }
    } else if const { L::SHAPE.either(R::SHAPE).widest <= room(32) } {
        left.exact::<i32>().compare(right.exact())
    } else if const { L::SHAPE.either(R::SHAPE).widest <= room(64) } {
        left.exact::<i64>().compare(right.exact())
    } else if const { L::SHAPE.either(R::SHAPE).widest <= room(128) } {
        left.exact::<i128>().compare(right.exact())
    } else if const { L::SHAPE.either(R::SHAPE).widest <= room(256) } {
        left.exact::<Wide<8>>().compare(right.exact())
    } else {
        left.exact::<Wide<32>>().compare(right.exact())
    };
    match ordering {
        Some(ordering) => relation.accepts(ordering),
        None => matches!(relation, Relation::Unequal),
    }
}

/// `f32` or `f64`.
pub trait Float:
    Copy
    + PartialOrd
    + ops::Neg<Output = Self>
    + ops::Add<Output = Self>
    + ops::Sub<Output = Self>
    + ops::Mul<Output = Self>
    + ops::Div<Output = Self>
{
    /// Zero.
    const ZERO: Self;
    /// No number.
    const NAN: Self;
    /// Whichever of the two has this type. The other is never computed in a release build.
    fn pick(single: f32, double: f64) -> Self;
}

/// A field that a term can read: an integer, a float, a `bool`, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "a formula cannot compute with `{Self}`",
    note = "put a Rust expression that gives a number in braces"
)]
pub trait Scalar: Copy {
    /// The type without references.
    type Plain: Term + Stored;
    /// The value without references.
    fn plain(self) -> Self::Plain;
}

impl<T: Scalar> Scalar for &T {
    type Plain = T::Plain;

    #[inline(always)]
    fn plain(self) -> T::Plain {
        (*self).plain()
    }
}

/// Compiles only if every value of the field is one of the declared type.
#[inline(always)]
pub fn declared_as<Declared: From<Field::Plain>, Field: Scalar>(_: &Field) {}

macro_rules! scalars {
    ($($scalar:ty),*) => {$(
        impl Scalar for $scalar {
            type Plain = Self;

            #[inline(always)]
            fn plain(self) -> Self {
                self
            }
        }
    )*};
}

scalars!(
    bool, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, f32, f64
);

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Term for $integer {
            const SHAPE: Shape = Shape {
                needs_double: Self::BITS > f32::MANTISSA_DIGITS,
                ..Shape::integer(Self::MAX.count_ones(), 0)
            };

            #[inline(always)]
            fn exact<I: Integer>(self) -> Fraction<I> {
                Fraction::whole(I::from_bits(self as u128, self.cmp(&0).is_lt()))
            }

            #[inline(always)]
            fn float<F: Float>(self) -> F {
                F::pick(self as f32, self as f64)
            }
        }
    )*};
}

integers!(
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize
);

impl Term for bool {
    const SHAPE: Shape = Shape::integer(0, 0);

    #[inline(always)]
    fn exact<I: Integer>(self) -> Fraction<I> {
        u8::from(self).exact()
    }

    #[inline(always)]
    fn float<F: Float>(self) -> F {
        u8::from(self).float()
    }
}

macro_rules! floats {
    ($($float:ty: $at:tt),*) => {$(
        impl Float for $float {
            const ZERO: Self = 0.0;
            const NAN: Self = Self::NAN;

            #[inline(always)]
            fn pick(single: f32, double: f64) -> Self {
                (single, double).$at
            }
        }

        impl Term for $float {
            const SHAPE: Shape = Shape {
                has_float: true,
                needs_double: Self::MANTISSA_DIGITS > f32::MANTISSA_DIGITS,
                ..Shape::integer(0, 0)
            };

            #[inline(always)]
            fn exact<I: Integer>(self) -> Fraction<I> {
                Fraction::NAN
            }

            #[inline(always)]
            fn float<F: Float>(self) -> F {
                F::pick(self as f32, self as f64)
            }
        }
    )*};
}

floats!(f32: 0, f64: 1);

/// The number `ABOVE / BELOW`, with the bits of the nearest `f32` and `f64`.
#[derive(Clone, Copy)]
pub struct Constant<const ABOVE: i128, const BELOW: i128, const SINGLE: u32, const DOUBLE: u64>;

const fn bits_of(number: i128) -> u32 {
    u128::BITS - number.unsigned_abs().saturating_sub(1).leading_zeros()
}

impl<const ABOVE: i128, const BELOW: i128, const SINGLE: u32, const DOUBLE: u64> Term
    for Constant<ABOVE, BELOW, SINGLE, DOUBLE>
{
    const SHAPE: Shape = Shape::integer(bits_of(ABOVE), bits_of(BELOW));

    #[inline(always)]
    fn exact<I: Integer>(self) -> Fraction<I> {
        Fraction {
            above: ABOVE.exact().above,
            below: BELOW.exact().above,
        }
    }

    #[inline(always)]
    fn float<F: Float>(self) -> F {
        F::pick(f32::from_bits(SINGLE), f64::from_bits(DOUBLE))
    }
}

macro_rules! unary {
    ($($name:ident: $exact:ident, |$operand:ident| $float:expr;)*) => {$(
        #[doc = concat!("The term `", stringify!($exact), "(a)`.")]
        #[derive(Clone, Copy)]
        pub struct $name<T>(pub T);

        impl<T: Term> Term for $name<T> {
            const SHAPE: Shape = T::SHAPE;

            #[inline(always)]
            fn exact<I: Integer>(self) -> Fraction<I> {
                let Self(operand) = self;
                operand.exact().$exact()
            }

            #[inline(always)]
            fn float<F: Float>(self) -> F {
                let Self(operand) = self;
                let $operand: F = operand.float();
                $float
            }
        }
    )*};
}

unary! {
    Negate: negate, |a| -a;
    Abs: abs, |a| if a < F::ZERO { -a } else { a };
}

macro_rules! binary {
    ($($name:ident: $shape:ident, $exact:ident, |$left:ident, $right:ident| $float:expr;)*) => {$(
        #[doc = concat!("The term `", stringify!($exact), "(a, b)`.")]
        #[derive(Clone, Copy)]
        pub struct $name<L, R>(pub L, pub R);

        impl<L: Term, R: Term> Term for $name<L, R> {
            const SHAPE: Shape = L::SHAPE.$shape(R::SHAPE);

            #[inline(always)]
            fn exact<I: Integer>(self) -> Fraction<I> {
                let Self(left, right) = self;
                left.exact().$exact(right.exact())
            }

            #[inline(always)]
            fn float<F: Float>(self) -> F {
                let Self($left, $right) = self;
                $float
            }
        }
    )*};
}

binary! {
    Add: sum, add, |a, b| a.float::<F>() + b.float();
    Subtract: sum, subtract, |a, b| a.float::<F>() - b.float();
    Multiply: product, multiply, |a, b| a.float::<F>() * b.float();
    Divide: quotient, divide, |a, b| float_quotient(a.float(), b.float());
    Min: either, min, |a, b| float_extreme(a.float(), b.float(), Ordering::Less);
    Max: either, max, |a, b| float_extreme(a.float(), b.float(), Ordering::Greater);
    Remainder: bitwise, remainder, |a, b| as_float(Remainder(a, b).exact());
    BitAnd: bitwise, bit_and, |a, b| as_float(BitAnd(a, b).exact());
    ShiftRight: bitwise, shift_right, |a, b| as_float(ShiftRight(a, b).exact());
}

/// As for integers, dividing by zero gives no number rather than an infinity.
#[inline(always)]
fn float_quotient<F: Float>(above: F, below: F) -> F {
    if below == F::ZERO {
        F::NAN
    } else {
        above / below
    }
}

/// Unlike Rust's `min` and `max`, this does not hide a NaN.
#[inline(always)]
fn float_extreme<F: Float>(left: F, right: F, wanted: Ordering) -> F {
    match left.partial_cmp(&right) {
        None => F::NAN,
        Some(ordering) if ordering == wanted => left,
        Some(_) => right,
    }
}

/// A whole number, or NaN.
#[inline(always)]
fn as_float<F: Float>(number: Fraction<i128>) -> F {
    if number.below == 0 {
        F::NAN
    } else {
        number.above.float()
    }
}
