//! Reads a user's fields as propositions, whatever their types.

use core::cmp::Ordering;
use mtl_core::table::Relation;

/// A decimal constant, prepared for each kind of number.
#[derive(Clone, Copy)]
pub struct Threshold {
    /// The largest whole number that is not above it.
    pub floor: i128,
    /// Whether it is that number.
    pub whole: bool,
    /// The nearest `f32`, as bits.
    pub single: u32,
    /// The nearest `f64`, as bits.
    pub double: u64,
}

/// A value that a formula can compare with a constant.
#[diagnostic::on_unimplemented(
    message = "a formula cannot compare `{Self}` with a number",
    note = "put the comparison in braces, where it is plain Rust"
)]
pub trait Number: Copy {
    /// Whether the value relates so to the threshold.
    fn relates(self, relation: Relation, threshold: Threshold) -> bool;
}

/// A value that is a proposition by itself.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no proposition",
    note = "use a `bool` or an integer, compare it with a number, or write a Rust expression in braces"
)]
pub trait Truth: Copy {
    /// Whether it is true, or not 0.
    fn is_true(self) -> bool;
}

impl Truth for bool {
    #[inline(always)]
    fn is_true(self) -> bool {
        self
    }
}

impl<Value: Number> Number for &Value {
    #[inline(always)]
    fn relates(self, relation: Relation, threshold: Threshold) -> bool {
        (*self).relates(relation, threshold)
    }
}

impl<Value: Truth> Truth for &Value {
    #[inline(always)]
    fn is_true(self) -> bool {
        (*self).is_true()
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Number for $integer {
            #[inline(always)]
            fn relates(self, relation: Relation, threshold: Threshold) -> bool {
                relation.accepts(match Self::try_from(threshold.floor) {
                    Ok(floor) if threshold.whole => self.cmp(&floor),
                    Ok(floor) => self.cmp(&floor).then(Ordering::Less),
                    Err(_) => 0.cmp(&threshold.floor),
                })
            }
        }

        impl Truth for $integer {
            #[inline(always)]
            fn is_true(self) -> bool {
                self != 0
            }
        }
    )*};
}

integers!(
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize
);

macro_rules! floats {
    ($($float:ty: $nearest:ident),*) => {$(
        impl Number for $float {
            #[inline(always)]
            fn relates(self, relation: Relation, threshold: Threshold) -> bool {
                match self.partial_cmp(&Self::from_bits(threshold.$nearest)) {
                    Some(ordering) => relation.accepts(ordering),
                    None => matches!(relation, Relation::Unequal),
                }
            }
        }
    )*};
}

floats!(f32: single, f64: double);
