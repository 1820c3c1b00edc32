//! Comparisons of terms on a target: exact, with no heap, no overflow and no panic.
//!
//! The macro does not know the types of a sample's fields, but the compiler does. So the macro
//! writes `a * b < 5` as a value, `compare(Multiply(a, b), Less, Constant::<5, …>)`, whose type
//! says how many bits the arithmetic can need. For two `u8` that is an `i32`, and for two `u64` it
//! is wider than any machine integer. Only the choice that is needed reaches the binary.

mod fraction;
mod memory;
mod names;
mod shape;
mod term;
mod wide;

pub use memory::{Recall, Remember, Stored, bytes_of, type_of};
pub use names::{OtherType, Probe};
pub use term::*;
