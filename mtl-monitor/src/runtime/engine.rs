//! The calls of a monitor: keeps the clock and the violations, and feeds the judge.

use super::{Frame, Initial, Input, Judge, Ledger, Stamp, Time};
use crate::{Error, Verdict, Violation};

/// Whether input is taken. As in all initial state the first value is 0, so that a monitor in a
/// `static` needs no copy in flash.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Open,
    Overflowed,
    Finished,
}

/// A judge with its clock and its record.
#[derive(Clone)]
pub struct Engine<J, T: Copy = u64> {
    pub(super) now: Stamp<T>,
    pub(super) ledger: Ledger<T>,
    /// Whether an event has come.
    pub(super) started: bool,
    pub(super) phase: Phase,
    pub(crate) judge: J,
}

impl<J: Initial> Initial for Engine<J> {
    const INITIAL: Self = Self::new(J::INITIAL);
}

impl<J, T: Time> Engine<J, T> {
    /// Before the first event.
    pub const fn new(judge: J) -> Self {
        Self {
            now: Stamp(T::ZERO),
            ledger: Ledger::EMPTY,
            started: false,
            phase: Phase::Open,
            judge,
        }
    }

    /// The latest violation.
    #[inline]
    pub fn violation(&self) -> Option<Violation<T>> {
        self.ledger.latest()
    }

    /// How many violations there were.
    #[inline]
    pub fn violations(&self) -> u32 {
        self.ledger.count
    }

    /// Whether the trace has ended after an event, which decides everything.
    #[inline(always)]
    pub(crate) fn is_complete(&self) -> bool {
        self.started && self.phase == Phase::Finished
    }
}

impl<J: Judge<T>, T: Time> Engine<J, T> {
    /// Reads an event or the passing of time.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn feed(&mut self, op: &J::Op, frame: Frame, input: Input<T>) -> Result<Verdict, Error> {
        if self.phase != Phase::Open {
            return Err(if self.phase == Phase::Finished {
                Error::Finished
            } else {
                Error::Overflow
            });
        }
        if input.time() < self.now.get() {
            return Err(Error::TimeWentBack);
        }
        self.now = Stamp(input.time());
        self.started |= matches!(input, Input::Event(_));
        self.run(op, frame, input)?;
        Ok(self.verdict_so_far())
    }

    /// Ends the trace.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish(&mut self, op: &J::Op, frame: Frame) -> Result<Verdict, Error> {
        if self.phase == Phase::Open {
            self.phase = Phase::Finished;
            self.run(op, frame, Input::End(self.now.get()))?;
        }
        self.verdict()
    }

    /// What the last call that changed anything answered.
    #[inline]
    pub fn verdict(&self) -> Result<Verdict, Error> {
        match (self.phase, self.verdict_so_far()) {
            (Phase::Overflowed, _) => Err(Error::Overflow),
            (_, Verdict::Pending) if self.is_complete() => Ok(Verdict::Satisfied),
            (_, verdict) => Ok(verdict),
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
            Phase::Open => self.judge.outlook(op, &frame, self.now.get()).violation,
            _ => None,
        }
    }

    #[inline(always)]
    fn verdict_so_far(&self) -> Verdict {
        match self.ledger.verdict {
            Verdict::Pending if self.judge.settled() => Verdict::Satisfied,
            verdict => verdict,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(&mut self, op: &J::Op, mut frame: Frame, input: Input<T>) -> Result<(), Error> {
        let room = self
            .judge
            .run(op, &mut frame, input, &mut self.ledger.at(input.time()));
        room.map_err(|_| {
            self.phase = Phase::Overflowed;
            Error::Overflow
        })
    }
}
