//! What a monitor keeps of values between steps: held levels and previous values.
//!
//! They are bytes, since the macro cannot name the types of a sample's fields. Generated code
//! writes and reads them in one fixed order, so the offsets are constants once it is inlined.

use core::marker::PhantomData;

/// A value that can be kept as bytes. Bytes of 0 are false, or 0.
pub trait Stored: Copy {
    /// False, or 0.
    const ZERO: Self;
    /// Reads the next value.
    fn recall(from: &mut Recall) -> Self;
    /// Writes the next value.
    fn remember(self, into: &mut Remember);

    /// What a pulse of this value's type is in a filler.
    #[inline(always)]
    fn at_rest(self) -> Self {
        Self::ZERO
    }
}

/// The bytes that have not been read yet.
pub struct Recall<'a>(pub &'a [u8]);

/// The bytes that have not been written yet.
pub struct Remember<'a>(pub &'a mut [u8]);

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Stored for $number {
            const ZERO: Self = 0 as Self;

            #[inline(always)]
            fn recall(Recall(bytes): &mut Recall) -> Self {
                let Some((own, rest)) = bytes.split_first_chunk() else {
                    return Self::ZERO;
                };
                *bytes = rest;
                Self::from_le_bytes(*own)
            }

            #[inline(always)]
            fn remember(self, Remember(bytes): &mut Remember) {
                if let Some((own, rest)) = core::mem::take(bytes).split_first_chunk_mut() {
                    (*own, *bytes) = (self.to_le_bytes(), rest);
                }
            }
        }
    )*};
}

numbers!(
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, f32, f64
);

impl Stored for bool {
    const ZERO: Self = false;

    #[inline(always)]
    fn recall(from: &mut Recall) -> Self {
        u8::recall(from) != 0
    }

    #[inline(always)]
    fn remember(self, into: &mut Remember) {
        u8::from(self).remember(into);
    }
}

/// The type of a value, with no borrow of it.
pub fn type_of<T>(_: T) -> PhantomData<T> {
    PhantomData
}

/// How many bytes it takes to keep what a function reads of a sample. The function is not called.
pub const fn bytes_of<Sample, T: Stored>(_: fn(Sample) -> PhantomData<T>) -> usize {
    size_of::<T>()
}
