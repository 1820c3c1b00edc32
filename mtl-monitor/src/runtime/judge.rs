//! Judges, and the ways to combine them.

use super::scope::Life;
use super::{Frame, Full, Initial, Input, Stage, Stamp, Time, ViolationRecord, ViolationSink};

/// Reads a stream of events and reports each violation once it is certain.
pub trait Judge<T: Time> {
    /// The constant part.
    type Op;
    /// Whether [`Self::prolong`] can stand for any number of fillers, provided that its scope is
    /// every event and its stages have no past. That saves the loop over them, which costs more
    /// than a small judge does.
    const PROLONGS: bool = false;

    /// Reads an input.
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full>;
    /// The latest event, which is in the frame, was repeated at any ticks up to `_to`. An input at
    /// a later time follows at once, so what expires meanwhile may be left to that.
    #[inline(always)]
    fn prolong(&mut self, _: &Self::Op, _: &Frame, _to: T, _: &mut ViolationSink<T>) {}
    /// Whether it will never report again.
    fn settled(&self) -> bool;
    /// What would happen if no event came after `now`.
    fn outlook(&self, op: &Self::Op, frame: &Frame, now: T) -> Outlook<T>;
}

/// The earliest times at which things could happen without an event. `None` is never.
#[derive(Clone, Copy)]
pub struct Outlook<T> {
    /// The judge reports a violation.
    pub violation: Option<T>,
    /// The judge is settled, without having reported another.
    pub settled: Option<T>,
}

impl<T: Time> Outlook<T> {
    /// That of a judge that is settled.
    pub const SETTLED: Self = Self {
        violation: None,
        settled: Some(T::ZERO),
    };

    /// That of two judges together.
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self {
            violation: earlier(self.violation, other.violation),
            settled: later(self.settled, other.settled),
        }
    }
}

#[inline(always)]
pub fn earlier<T: Time>(a: Option<T>, b: Option<T>) -> Option<T> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.min(b)),
        _ => a.or(b),
    }
}

#[inline(always)]
pub fn later<T: Time>(a: Option<T>, b: Option<T>) -> Option<T> {
    Some(a?.max(b?))
}

impl<T: Time, A: Judge<T>, B: Judge<T>> Judge<T> for (A, B) {
    type Op = (A::Op, B::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let ((first, second), (first_op, second_op)) = (self, op);
        first.run(first_op, frame, input, found)?;
        second.run(second_op, frame, input, found)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settled(&self) -> bool {
        let (first, second) = self;
        first.settled() && second.settled()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, op: &Self::Op, frame: &Frame, now: T) -> Outlook<T> {
        let ((first, second), (first_op, second_op)) = (self, op);
        let outlook = first.outlook(first_op, frame, now);
        outlook.and(second.outlook(second_op, frame, now))
    }
}

/// Stages, and the judge that reads their slots.
#[derive(Clone)]
pub struct Then<S, J> {
    /// What is computed first.
    pub stages: S,
    /// Who reads it.
    pub judge: J,
}

impl<S: Initial, J: Initial> Initial for Then<S, J> {
    const INITIAL: Self = Self {
        stages: S::INITIAL,
        judge: J::INITIAL,
    };
}

impl<T: Time, S: Stage<T>, J: Judge<T>> Judge<T> for Then<S, J> {
    type Op = (S::Op, J::Op);
    const PROLONGS: bool = J::PROLONGS;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let (stages_op, judge_op) = op;
        // Stages that nobody reads any more must not overflow.
        if self.settled() {
            return Ok(());
        }
        if let Input::Event(now) = input {
            self.stages.run(stages_op, frame, now)?;
        }
        self.judge.run(judge_op, frame, input, found)
    }

    #[inline(always)]
    fn prolong(&mut self, op: &Self::Op, frame: &Frame, to: T, found: &mut ViolationSink<T>) {
        let (_, judge_op) = op;
        self.judge.prolong(judge_op, frame, to, found);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settled(&self) -> bool {
        self.judge.settled()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, (_, judge_op): &Self::Op, frame: &Frame, now: T) -> Outlook<T> {
        self.judge.outlook(judge_op, frame, now)
    }
}

/// The negation of a judge: violated, once, when that one is satisfied.
#[derive(Clone)]
pub struct Not<J, T: Copy = u64> {
    pub(super) life: Life<T>,
    pub(super) inner: J,
}

impl<J, T: Copy> Not<J, T> {
    /// The negation of `inner`, before the first event.
    pub const fn new(inner: J) -> Self {
        Self {
            life: Life::Before,
            inner,
        }
    }
}

impl<J: Initial, T: Copy> Initial for Not<J, T> {
    const INITIAL: Self = Self::new(J::INITIAL);
}

impl<T: Time, J: Judge<T>> Judge<T> for Not<J, T> {
    type Op = J::Op;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &J::Op,
        frame: &mut Frame,
        input: Input<T>,
        found: &mut ViolationSink<T>,
    ) -> Result<(), Full> {
        let start = match (self.life, input) {
            (Life::Before, Input::Event(now)) => Stamp(now),
            (Life::Since(start), _) => start,
            _ => return Ok(()),
        };
        let mut inner = ViolationRecord::EMPTY;
        self.inner
            .run(op, frame, input, &mut inner.at(input.time()))?;
        let over = inner.count > 0 || self.inner.settled() || matches!(input, Input::End(_));
        self.life = if over { Life::Over } else { Life::Since(start) };
        found.add((over && inner.count == 0).then_some(start.get()));
        Ok(())
    }

    #[inline(always)]
    fn settled(&self) -> bool {
        matches!(self.life, Life::Over)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn outlook(&self, op: &J::Op, frame: &Frame, now: T) -> Outlook<T> {
        if self.settled() {
            return Outlook::SETTLED;
        }
        let inner = self.inner.outlook(op, frame, now);
        Outlook {
            violation: inner.settled,
            settled: inner.violation,
        }
    }
}
