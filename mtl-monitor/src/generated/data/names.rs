//! Reads fields that may be enums or texts, whose types the macro does not know.
//!
//! Each method exists twice: on [`Probe`] itself for the types that have a direct way, and in
//! [`OtherType`] for the rest. Rust takes the first of the two that applies.

use super::Scalar;
use core::fmt::{self, Debug, Write};

/// A field of the user's.
pub struct Probe<'a, T>(pub &'a T);

impl<T: Scalar> Probe<'_, T> {
    /// The number itself.
    #[inline(always)]
    pub fn identity(self, _cast: fn(T) -> i64) -> T::Plain {
        let Self(number) = self;
        number.plain()
    }
}

impl<T: AsRef<str>> Probe<'_, T> {
    /// Which of these names the text is, in any letter case.
    #[inline]
    pub fn position_in(self, names: &[&str]) -> Option<usize> {
        let Self(text) = self;
        position(names, text.as_ref())
    }
}

/// The same, for an enum.
pub trait OtherType<T> {
    /// A number that is equal for equal values. Only an enum with no fields can be cast.
    fn identity(self, cast: fn(T) -> i64) -> i64
    where
        T: Copy;

    /// Which of these names the variant has, in any letter case.
    fn position_in(self, names: &[&str]) -> Option<usize>
    where
        T: Debug;
}

impl<T> OtherType<T> for Probe<'_, T> {
    #[inline(always)]
    fn identity(self, cast: fn(T) -> i64) -> i64
    where
        T: Copy,
    {
        let Self(value) = self;
        cast(*value)
    }

    #[inline]
    fn position_in(self, names: &[&str]) -> Option<usize>
    where
        T: Debug,
    {
        let Self(value) = self;
        let mut first_word = FirstWord { names, found: None };
        _ = write!(first_word, "{value:?}");
        first_word.found
    }
}

/// A derived `Debug` starts by writing the variant's name, in one piece.
struct FirstWord<'a> {
    names: &'a [&'a str],
    found: Option<usize>,
}

impl Write for FirstWord<'_> {
    fn write_str(&mut self, word: &str) -> fmt::Result {
        self.found = position(self.names, word);
        // This stops the writing of any fields.
        Err(fmt::Error)
    }
}

/// Unicode's tables of letter case are too large for a target, so beyond ASCII, case counts.
fn position(names: &[&str], word: &str) -> Option<usize> {
    names
        .iter()
        .position(|name| name.eq_ignore_ascii_case(word))
}
