//! Formulas and spec files: from text to [`Spec`], and from there to a [`Requirement`] in whole
//! ticks.
//!
//! There is one parser. The macro prints its tokens as text and maps each [`Span`] back.

mod display;
mod error;
mod formula;
mod lexer;
mod lint;
mod parameter;
mod parser;
mod read_back;
mod resolve;
mod spec;
mod tautology;
mod time;

pub(crate) use display::write_quoted;
pub use error::{Error, ErrorKind, Span};
pub use formula::{Formula, Operator, Temporal};
pub use lint::{Warning, WarningKind};
pub use parameter::{Calibration, Parameter};
pub(crate) use parser::{read_comparison, read_rust};
pub use resolve::{Requirement, Settings};
pub use spec::{Dialect, Property, Spec, Surroundings};
pub use time::{Amount, TimeUnit, Written};

/// How deeply operators and parentheses may nest.
pub const MAX_NESTING: usize = 200;
/// How many operators and atoms a text may hold, once its definitions are expanded.
pub const MAX_SIZE: usize = 50_000;
/// How many numbers, variables and operators one side of a comparison may hold.
pub const MAX_TERM: usize = 1000;
/// The largest number that a `count` may be compared with.
pub const MAX_COUNT: usize = 1000;
