//! The calls of a monitor: keeps the clock and the violations, and feeds the judge.

use super::{Found, Frame, Initial, Input, Judge, Stamp, Time};
use crate::{Error, Verdict, Violation};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    NoEvent,
    Running,
    Finished,
    FinishedEmpty,
    Overflowed,
}

/// A judge with its clock and its record.
#[derive(Clone)]
pub struct Engine<J, T: Copy = u64> {
    pub(super) now: Stamp<T>,
    pub(super) triggered: Stamp<T>,
    pub(super) found: Stamp<T>,
    pub(super) violations: u32,
    pub(super) conjunct: u16,
    pub(super) phase: Phase,
    pub(crate) judge: J,
}

impl<J: Initial> Initial for Engine<J> {
    const INITIAL: Self = Self::new(J::INITIAL);
}

impl<J, T: Time> Engine<J, T> {
    /// Before the first event.
    pub const fn new(judge: J) -> Self {
        let zero = Stamp(T::ZERO);
        Self {
            now: zero,
            triggered: zero,
            found: zero,
            violations: 0,
            conjunct: 0,
            phase: Phase::NoEvent,
            judge,
        }
    }

    /// The latest violation.
    #[inline]
    pub fn violation(&self) -> Option<Violation<T>> {
        let (triggered, found) = (self.triggered.get(), self.found.get());
        (self.violations > 0).then_some(Violation {
            conjunct: self.conjunct.into(),
            triggered,
            found,
        })
    }

    /// How many violations there were.
    #[inline]
    pub fn violations(&self) -> u32 {
        self.violations
    }

    /// Whether the trace has ended after an event, which decides everything.
    #[inline(always)]
    pub(crate) fn is_complete(&self) -> bool {
        self.phase == Phase::Finished
    }
}

impl<J: Judge<T>, T: Time> Engine<J, T> {
    /// Reads an event or the passing of time.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn feed(&mut self, op: &J::Op, frame: Frame, input: Input<T>) -> Result<Verdict, Error> {
        match self.phase {
            Phase::NoEvent | Phase::Running if input.time() >= self.now.get() => {}
            Phase::NoEvent | Phase::Running => return Err(Error::TimeWentBack),
            Phase::Finished | Phase::FinishedEmpty => return Err(Error::Finished),
            Phase::Overflowed => return Err(Error::Overflow),
        }
        self.now = Stamp(input.time());
        if let Input::Event(_) = input {
            self.phase = Phase::Running;
        }
        self.run(op, frame, input)?;
        Ok(self.verdict_so_far())
    }

    /// Ends the trace.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish(&mut self, op: &J::Op, frame: Frame) -> Result<Verdict, Error> {
        match self.phase {
            Phase::NoEvent => self.phase = Phase::FinishedEmpty,
            Phase::Running => {
                self.phase = Phase::Finished;
                self.run(op, frame, Input::End(self.now.get()))?;
            }
            _ => {}
        }
        self.verdict()
    }

    /// What the last call that changed anything answered.
    #[inline]
    pub fn verdict(&self) -> Result<Verdict, Error> {
        match self.verdict_so_far() {
            _ if self.phase == Phase::Overflowed => Err(Error::Overflow),
            Verdict::Pending if self.is_complete() => Ok(Verdict::Satisfied),
            verdict => Ok(verdict),
        }
    }

    /// What `Debug` shows of the monitor with this name.
    pub fn describe(&self, name: &str, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct(name)
            .field("verdict", &self.verdict())
            .field("violation", &self.violation())
            .finish_non_exhaustive()
    }

    /// The earliest time at which `feed` could find a violation without an event.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_deadline(&self, op: &J::Op, frame: Frame) -> Option<T> {
        match self.phase {
            Phase::Running => self.judge.outlook(op, &frame, self.now.get()).violation,
            _ => None,
        }
    }

    #[inline(always)]
    fn verdict_so_far(&self) -> Verdict {
        match self.violations {
            0 if self.judge.settled() => Verdict::Satisfied,
            0 => Verdict::Pending,
            _ => Verdict::Violated,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(&mut self, op: &J::Op, mut frame: Frame, input: Input<T>) -> Result<(), Error> {
        let mut found = Found::NONE;
        let room = self.judge.run(op, &mut frame, input, &mut found);
        if found.count > 0 {
            (self.triggered, self.found) = (Stamp(found.trigger), Stamp(input.time()));
            self.violations = self.violations.saturating_add(found.count);
            self.conjunct = found.conjunct;
        }
        room.map_err(|_| {
            self.phase = Phase::Overflowed;
            Error::Overflow
        })
    }
}
