//! What the names in a formula stand for: levels or pulses, their types, and their values.
//!
//! The tables stay Boolean. In `G(abs(v - prev(v)) <= 10 || reset)` they see two atoms. This
//! module says what an atom states about the variables (its [`Predicate`]), what is known of those
//! variables ([`Signals`], [`Variable`]), and whether the atom holds for given values.

#[cfg(feature = "evaluate")]
mod evaluate;
mod fields;
mod predicate;
mod signals;
mod term;
#[cfg(feature = "evaluate")]
mod value;
mod variables;

#[cfg(feature = "evaluate")]
pub use evaluate::{Evaluator, Fillers};
pub use fields::{Field, Fields};
pub use predicate::Predicate;
pub use signals::{Conflict, Declaration, Signals, Type};
pub use term::{Binary, Term, Unary, same_text};
#[cfg(feature = "evaluate")]
pub use value::Value;
pub use variables::{Usage, Variable, Variables};
