//! Timed traces with exact times: finite, or a lasso that repeats for ever.

use crate::table::Atom;
use std::fmt;

/// A time, and what is true then.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// In units of `1 / denominator` ticks.
    pub time: u128,
    /// The true atoms. Each comparison is an atom of its own.
    pub atoms: Vec<Atom<String>>,
}

/// The part of a trace that repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loop {
    /// The index of the first event that repeats.
    pub from: usize,
    /// How much later each lap comes, in the units of [`Event::time`].
    pub period: u128,
}

/// A finite or ultimately periodic trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    /// In order; at least one.
    pub events: Vec<Event>,
    /// How many units of time make a tick.
    pub denominator: u128,
    /// Present for an infinite trace.
    pub repeat: Option<Loop>,
}

/// Why a formula cannot be evaluated on a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceError {
    /// It has no event, or no event in its loop.
    Empty,
    /// Time goes back, or does not grow along the loop.
    Unordered,
    /// The lasso would have to be unrolled past this many events, or its times are too large.
    TooLong(usize),
    /// The truth of an atom in a filler depends on values that the trace lacks.
    NeedsValues,
}

impl fmt::Display for TraceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("the trace or its loop has no event"),
            Self::Unordered => f.write_str("time goes back in the trace, or stands still for ever"),
            Self::NeedsValues => f.write_str("fillers need the values of the variables"),
            Self::TooLong(limit) => write!(f, "the trace unrolls to more than {limit} events"),
        }
    }
}

impl std::error::Error for TraceError {}

impl Trace {
    /// A finite trace with times in whole ticks.
    pub fn finite(events: Vec<Event>) -> Self {
        Self {
            events,
            denominator: 1,
            repeat: None,
        }
    }

    pub(super) fn validate(&self) -> Result<(), TraceError> {
        let last = self.events.last().ok_or(TraceError::Empty)?;
        let mut ordered = self.denominator > 0 && self.events.is_sorted_by_key(|event| event.time);
        if let Some(Loop { from, period }) = self.repeat {
            let first = self.events.get(from).ok_or(TraceError::Empty)?;
            ordered &= period > 0 && last.time <= first.time.saturating_add(period);
        }
        if ordered {
            Ok(())
        } else {
            Err(TraceError::Unordered)
        }
    }
}
