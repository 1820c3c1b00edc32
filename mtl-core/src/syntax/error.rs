//! What can be wrong with a formula or a spec file. Each message names the remedy.

use super::{Amount, Calibration, MAX_COUNT, MAX_NESTING, MAX_SIZE, MAX_TERM};
use crate::data::Conflict;
use crate::source::Position;
use std::fmt;

/// A range of bytes in the parsed text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            start: self.start,
            end: last.end,
        }
    }

    /// The text that it covers.
    pub fn of(self, text: &str) -> &str {
        &text[self.start..self.end]
    }

    /// The line and column where it starts.
    pub fn position(self, text: &str) -> Position {
        Position::of(text, self.start)
    }
}

/// A mistake, and where it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The mistake.
    pub kind: ErrorKind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Something else had to come here.
    Unexpected {
        /// What would have been right.
        expected: &'static str,
        /// What came, or nothing at the end of the text.
        found: Option<String>,
    },
    /// Another language's way to write something: what was found, and our way.
    Misspelt(String, &'static str),
    /// A `#` touches this name.
    SignInName(String),
    /// A string, comment or Rust expression has no end.
    Unclosed(&'static str),
    /// A name stands where an operator would.
    UnknownOperator(String),
    /// A name stands where a number would.
    UnknownConstant(String),
    /// A number has a suffix that is no unit of time.
    UnknownUnit(String),
    /// A number is malformed, or has too many digits.
    BadNumber(String),
    /// A name is declared twice, after its first use, or is a word of the logic.
    NameTaken(String),
    /// A definition, and how many arguments it takes.
    WrongArguments(String, usize),
    /// A parameter is used as a variable, but its argument is no name.
    NotAVariable(String),
    /// No time lies in the interval.
    EmptyInterval,
    /// A Pnueli operator's interval has a lower bound.
    PnueliNotFromZero,
    /// A bound is below zero.
    NegativeBound,
    /// A bound has a unit, and the tick is not known.
    UnitWithoutTick(Box<Amount>),
    /// A bound, and the tick that does not divide it.
    FractionalTicks(Box<Amount>, Option<Box<Amount>>),
    /// A bound is more than `u64::MAX` ticks.
    BoundTooLarge(Box<Amount>),
    /// A tick is not a positive time with a unit.
    BadTick,
    /// The spec file's tick, and the different one given beside it.
    TwoTicks(Box<(Amount, Amount)>),
    /// Past [`MAX_NESTING`].
    TooDeep,
    /// Past [`MAX_SIZE`].
    TooLarge,
    /// Past [`MAX_TERM`].
    TermTooLarge,
    /// Past [`MAX_COUNT`].
    CountTooLarge,
    /// A name that is no function has arguments in a term.
    UnknownFunction(String),
    /// A file has declarations, but none of this name.
    Undeclared(String),
    /// This names no element of an array, which has this length.
    NoSuchElement(String, u32),
    /// A word, and the values of the enum that it is none of.
    NoSuchValue(String, String),
    /// Two things are said of one name.
    Contradicts(Conflict),
    /// The options `levels` and `pulses` disagree with this name's declaration.
    LevelsDisagree(String),
    /// A monitor's option stands in a spec file.
    MonitorOption(String),
    /// `NAME = …` lacks its keyword.
    NoStatement(String),
    /// The spec has no calibration value of this name.
    UnknownCalibration(String),
    /// A value, and the calibration value whose range it is not in.
    OutOfRange(Box<(Amount, Calibration)>),
    /// A bound is this Rust expression, and only the macro can compute it.
    RustBound(String),
    /// Terms are put together in a way that has no meaning. This says why.
    Misuse(&'static str),
}

impl ErrorKind {
    /// Whether the text is past a limit, rather than wrong.
    pub fn is_limit(&self) -> bool {
        matches!(
            self,
            Self::TooDeep | Self::TooLarge | Self::TermTooLarge | Self::CountTooLarge
        )
    }

    /// This mistake, at a place.
    pub fn at(self, span: Span) -> Error {
        Error { kind: self, span }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unexpected {
                expected,
                found: Some(found),
            } => {
                write!(f, "expected {expected}, found `{}`", Printable(found))
            }
            Self::Unexpected {
                expected,
                found: None,
            } => {
                write!(f, "expected {expected}, but the text ends here")
            }
            Self::Misspelt(found, ours) => write!(f, "unknown operator `{found}`: write `{ours}`"),
            Self::SignInName(name) => write!(
                f,
                "`#` starts a comment: write the name as `\"{name}#\"`, or put a space before the comment"
            ),
            Self::Unclosed(what) => write!(f, "this {what} is never closed"),
            Self::UnknownOperator(name) => write!(
                f,
                "unknown operator `{name}`: use F, G, X, O, H, Y before a formula, U, R, S, T \
                 between two, or Fn, Gn, On, Hn before a list"
            ),
            Self::UnknownConstant(name) => write!(
                f,
                "`{name}` is no number: write the number, or declare `const {name} = …` in a \
                 spec file"
            ),
            Self::UnknownUnit(unit) => {
                write!(f, "unknown unit `{unit}`: use ns, us, ms, s, min or h")
            }
            Self::BadNumber(text) => write!(f, "`{text}` is no number of at most 38 digits"),
            Self::NameTaken(name) => {
                write!(
                    f,
                    "the name `{name}` is an operator, or already in use: choose another, or declare it first"
                )
            }
            Self::WrongArguments(name, count) => write!(f, "`{name}` takes {count} argument(s)"),
            Self::NotAVariable(name) => {
                write!(
                    f,
                    "the parameter `{name}` is used as a variable: pass a name for it"
                )
            }
            Self::EmptyInterval => f.write_str(
                "empty interval: put the lower bound first, and write `[=c]` for a single time",
            ),
            Self::PnueliNotFromZero => {
                f.write_str("the interval of a Pnueli operator must start at 0: write `[<=c]`")
            }
            Self::NegativeBound => {
                f.write_str("a bound cannot be negative: to look back, use O, H, Y, S or T")
            }
            Self::UnitWithoutTick(bound) => write!(
                f,
                "`{bound}` has a unit, but the tick is not known: give it, as in `tick = 1ms` \
                 (`--tick 1ms` on the command line), or count in ticks"
            ),
            Self::FractionalTicks(bound, Some(tick)) => write!(
                f,
                "`{bound}` is no whole number of ticks of {tick}: change the bound, or use a \
                 finer tick"
            ),
            Self::FractionalTicks(bound, None) => write!(
                f,
                "`{bound}` is no whole number of ticks: scale all bounds, or give them units \
                 and a tick"
            ),
            Self::BoundTooLarge(bound) => {
                write!(
                    f,
                    "`{bound}` is more than {} ticks: use a coarser tick",
                    u64::MAX
                )
            }
            Self::BadTick => f.write_str("a tick is a positive time with a unit, such as `1ms`"),
            Self::TwoTicks(ticks) => write!(
                f,
                "the spec sets `tick = {}`, but a tick of {} was given too: remove one",
                ticks.0, ticks.1
            ),
            Self::TooDeep => write!(
                f,
                "nested more than {MAX_NESTING} deep: flatten the formula"
            ),
            Self::TermTooLarge => write!(
                f,
                "a term has more than {MAX_TERM} numbers, variables and operators: compute it \
                 beforehand"
            ),
            Self::CountTooLarge => write!(
                f,
                "a count can be compared with at most {MAX_COUNT}, since the time of each counted \
                 event is kept: use a shorter window"
            ),
            Self::UnknownFunction(name) => write!(
                f,
                "unknown function `{name}`: a term may use abs, min, max, prev, or a `def` above it"
            ),
            Self::Undeclared(name) => write!(
                f,
                "`{}` is not declared: correct the name, or declare it as a `level` or a `pulse`",
                Printable(name)
            ),
            Self::NoSuchElement(name, length) => write!(
                f,
                "`{}` is no element of its array: give an index from 0 to {}",
                Printable(name),
                length - 1
            ),
            Self::NoSuchValue(word, values) => {
                write!(f, "`{}` is none of the values {values}", Printable(word))
            }
            Self::Contradicts(conflict) => conflict.fmt(f),
            Self::LevelsDisagree(name) => write!(
                f,
                "the option `levels` or `pulses` disagrees with this declaration of `{}`: a spec \
                 with declarations needs neither",
                Printable(name)
            ),
            Self::MonitorOption(name) => write!(
                f,
                "`{name}` sizes a monitor, and is no part of a spec: give it beside the spec, as \
                 in `mtl!(file(\"…\"), {name} = …)`"
            ),
            Self::NoStatement(name) => write!(
                f,
                "`{name} =` needs `property`, `const` or `def` before it: to compare, write `==`"
            ),
            Self::UnknownCalibration(name) => {
                write!(f, "the spec declares no `calibration {}`", Printable(name))
            }
            Self::OutOfRange(both) => {
                let (value, Calibration { min, max, .. }) = **both;
                write!(f, "`{value}` is not in the range {min}..={max}")
            }
            Self::RustBound(code) => write!(
                f,
                "only `mtl!` knows the bound `{}`: check the monitor's type, or write a `const` or \
                 a `calibration` in the spec",
                Printable(code)
            ),
            Self::Misuse(advice) => f.write_str(advice),
            Self::TooLarge => {
                write!(
                    f,
                    "more than {MAX_SIZE} operators and atoms: split the requirements"
                )
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(f)
    }
}

impl std::error::Error for Error {}

/// The start of a user's text, with control characters escaped.
struct Printable<'a>(&'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(text) = self;
        let start: String = text.chars().take(60).collect();
        crate::text::Escaped(&start).fmt(f)
    }
}
