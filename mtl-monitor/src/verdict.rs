//! What a monitor answers.

use core::fmt;

/// What is known of a requirement after the events so far.
///
/// ```
/// use mtl_monitor::{Verdict, mtl};
///
/// let mut monitor = mtl!(F[<=10] ready);
/// assert_eq!(monitor.step(0, |_| ()), Ok(Verdict::Pending));
/// assert_eq!(monitor.step(4, |e| e.ready = true), Ok(Verdict::Satisfied));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Verdict {
    /// Not decided yet.
    Pending,
    /// It holds, however the trace goes on or ends.
    Satisfied,
    /// It fails, however the trace goes on or ends.
    Violated,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pending => "pending",
            Self::Satisfied => "satisfied",
            Self::Violated => "violated",
        })
    }
}

/// Why a monitor gives no verdict.
///
/// ```
/// use mtl_monitor::{Error, mtl};
///
/// let mut monitor = mtl!(G !fault);
/// monitor.step(5, |_| ()).unwrap();
/// assert_eq!(monitor.step(4, |_| ()), Err(Error::TimeWentBack));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Error {
    /// A queue was full. Every call says so until `reset`, or until each property that needs the
    /// queue is [reset](crate::properties::Properties::reset_property). The others go on.
    Overflow,
    /// The time is earlier than the last one given. Nothing was changed.
    TimeWentBack,
    /// The trace was ended by `finish`. Nothing was changed.
    Finished,
    /// A variable has none of the values that the spec allows it. Nothing was changed.
    UndeclaredValue,
    /// The monitor has levels, and a comparison that uses `prev` or computes with a pulse. Its
    /// fillers cannot be told from the truth of atoms: give it values. Nothing was changed.
    NeedsValues,
    /// Every slot of a [`Pool`](crate::pool::Pool) is in use, so an event of a new key was lost.
    PoolFull,
    /// The spec neither reads nor declares a variable of that name. Nothing was changed.
    UnknownVariable,
    /// A calibration value is outside the range that the spec gives it.
    OutOfRange,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Overflow => "a queue of the monitor is full: raise `capacity`, then `reset`",
            Self::TimeWentBack => "the time is earlier than the last one",
            Self::Finished => "the trace has ended: call `reset` to start another",
            Self::PoolFull => "every slot of the pool is in use: make it larger, or `release` keys",
            Self::UndeclaredValue => "a variable has none of the values that the spec allows",
            Self::NeedsValues => {
                "this monitor needs the values of variables, not the truth of atoms"
            }
            Self::UnknownVariable => "the spec has no variable of that name",
            Self::OutOfRange => "a calibration value is outside its range",
        })
    }
}

impl core::error::Error for Error {}

/// Which requirement failed, and when.
///
/// ```
/// let mut monitor = mtl_monitor::mtl!(G(req -> F[<=5] ack));
/// monitor.step(2, |e| e.req = true).unwrap();
/// monitor.advance(20).unwrap();
/// let violation = monitor.violation().unwrap();
/// assert_eq!((violation.triggered, violation.found), (2, 20));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Violation<Time = u64> {
    /// The operand of the outer conjunction, or the property of the spec file, counted from 0.
    pub conjunct: usize,
    /// The time of the event at which the operand of an outer `G` failed, or else of the first
    /// event.
    pub triggered: Time,
    /// The time of the call that found it.
    pub found: Time,
}

impl<Time: fmt::Display> fmt::Display for Violation<Time> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            conjunct,
            triggered,
            found,
        } = self;
        write!(
            f,
            "conjunct {conjunct} violated: triggered at {triggered}, found at {found}"
        )
    }
}
