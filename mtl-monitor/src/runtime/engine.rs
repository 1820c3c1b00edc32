//! The calls of a monitor: keeps the clock and the violations, and feeds the judge.

use super::levels::{Probe, first_violation};
use super::{
    Fill, Frame, Full, Initial, Input, Reading, Root, Stamp, Status, Time, ViolationRecord,
};
use crate::{Error, Verdict, Violation};

/// Whether input is taken. As in all initial state the first value is 0, so that a monitor in a
/// `static` needs no copy in flash.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Open,
    /// Some property is blind. Any others go on.
    Overflowed,
    Finished,
    FinishedOverflowed,
}

/// A judge with its clock and its record.
#[derive(Clone)]
pub struct Engine<J, T: Copy = u64> {
    pub(super) now: Stamp<T>,
    pub(super) record: ViolationRecord<T>,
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
            record: ViolationRecord::EMPTY,
            started: false,
            phase: Phase::Open,
            judge,
        }
    }

    /// The time of the latest call.
    #[inline(always)]
    pub(crate) fn now(&self) -> T {
        self.now.get()
    }

    /// Whether an event has come.
    #[inline(always)]
    pub(crate) fn has_started(&self) -> bool {
        self.started
    }

    /// The latest violation.
    #[inline]
    pub fn violation(&self) -> Option<Violation<T>> {
        self.record.latest()
    }

    /// How many violations there were.
    #[inline]
    pub fn violations(&self) -> u32 {
        self.record.count
    }
}

impl<J: Root<T>, T: Time> Engine<J, T> {
    /// Reads an event or the passing of time.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn feed<F: Fill<T>>(
        &mut self,
        (op, filler, filling): (&J::Op, &mut F, F::Op),
        mut frame: Frame,
        input: Input<T>,
        reading: Reading,
    ) -> Result<Verdict, Error> {
        if !self.takes_input() {
            return Err(if self.phase == Phase::Finished {
                Error::Finished
            } else {
                Error::Overflow
            });
        }
        let blind = J::HAS_STATUSES && self.phase == Phase::Overflowed;
        if input.time() < self.now.get() {
            return Err(if blind {
                Error::Overflow
            } else {
                Error::TimeWentBack
            });
        }
        let before = core::mem::replace(&mut self.now, Stamp(input.time())).get();
        self.started |= matches!(input, Input::Event(_));
        // That would tell nothing new, but work that a ring has left might find a violation
        // before `next_deadline`.
        if input != Input::Quiet(before) {
            let (judge, found) = (
                (&mut self.judge, op, filling),
                &mut self.record.at(input.time()),
            );
            let room = filler.feed(judge, &mut frame, (before, input), reading, found);
            self.note(room)?;
        }
        if blind {
            return Err(Error::Overflow);
        }
        Ok(self.verdict_so_far())
    }

    /// Whether `feed` would read an input with this time.
    #[inline(always)]
    pub fn takes(&self, time: T) -> bool {
        self.takes_input() && time >= self.now.get()
    }

    /// Ends the trace.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish(&mut self, op: &J::Op, mut frame: Frame) -> Result<Verdict, Error> {
        if self.takes_input() {
            let now = self.now.get();
            let room = (self.judge).run(op, &mut frame, Input::End(now), &mut self.record.at(now));
            _ = self.note(room);
        }
        self.phase = match self.phase {
            Phase::Open | Phase::Finished => Phase::Finished,
            Phase::Overflowed | Phase::FinishedOverflowed => Phase::FinishedOverflowed,
        };
        self.verdict()
    }

    /// What the last call that changed anything answered.
    #[inline]
    pub fn verdict(&self) -> Result<Verdict, Error> {
        let all_started = || {
            let mut statuses = self.judge.statuses().iter();
            self.started && statuses.all(|status| status.has(Status::STARTED))
        };
        match (self.phase, self.verdict_so_far()) {
            (Phase::Overflowed | Phase::FinishedOverflowed, _) => Err(Error::Overflow),
            (Phase::Finished, Verdict::Pending) if all_started() => Ok(Verdict::Satisfied),
            (_, verdict) => Ok(verdict),
        }
    }

    /// The verdict of one property.
    #[inline]
    pub fn status(&self, property: usize) -> Result<Verdict, Error> {
        let Some(status) = self.judge.statuses().get(property) else {
            return self.verdict();
        };
        let complete = self.has_ended() && status.has(Status::STARTED);
        if status.has(Status::BLIND) {
            Err(Error::Overflow)
        } else if status.has(Status::VIOLATED) {
            Ok(Verdict::Violated)
        } else if !status.has(Status::DOUBTFUL) && (complete || self.judge.is_settled(property)) {
            Ok(Verdict::Satisfied)
        } else {
            Ok(Verdict::Pending)
        }
    }

    /// The first property that has been violated since this call last gave it.
    #[inline]
    pub fn take_failed(&mut self) -> Option<usize> {
        if !J::HAS_STATUSES {
            let violated = self.record.verdict == Verdict::Violated;
            return (violated && !core::mem::replace(&mut self.record.taken, true)).then_some(0);
        }
        let statuses = self.judge.statuses_mut();
        let (property, status) = (0..usize::MAX)
            .zip(statuses)
            .find(|(_, status)| status.has(Status::UNTAKEN))?;
        status.clear(Status::UNTAKEN);
        Some(property)
    }

    /// Gives each property that has been violated since this was last called. Call it only if the
    /// count of violations has changed since then.
    #[inline]
    pub(crate) fn take_unrecorded(&mut self, mut each: impl FnMut(usize)) {
        if !J::HAS_STATUSES {
            each(0);
        }
        for (property, status) in (0..usize::MAX).zip(self.judge.statuses_mut()) {
            if status.has(Status::UNRECORDED) {
                status.clear(Status::UNRECORDED);
                each(property);
            }
        }
    }

    /// How many properties there are.
    #[inline(always)]
    pub(crate) fn properties(&self) -> usize {
        self.judge.statuses().len().max(1)
    }

    /// Starts one property again. The monitor stays overflowed or violated only if another is.
    #[inline]
    pub fn restart(&mut self, op: &J::Op, property: usize) -> Result<(), Error> {
        if self.has_ended() {
            return Err(Error::Finished);
        }
        self.judge.restart(op, property);
        let any = |flags| self.judge.statuses().iter().any(|it| it.has(flags));
        if !any(Status::BLIND) {
            self.phase = Phase::Open;
        }
        if !any(Status::VIOLATED | Status::DOUBTFUL) {
            self.record.verdict = Verdict::Pending;
        }
        self.started = any(Status::STARTED);
        Ok(())
    }

    /// What `Debug` shows of the monitor with this name.
    pub fn describe(&self, name: &str, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct(name)
            .field("verdict", &self.verdict())
            .field("violation", &self.violation())
            .finish_non_exhaustive()
    }

    /// The earliest time at which `feed` could find a violation without an event. On a filled
    /// trace it is only a guess, for [`Self::next_deadline_filled`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_deadline(&self, op: &J::Op, frame: Frame) -> Option<T> {
        match self.takes_input() {
            true => self.judge.outlook(op, &frame, self.now.get()).violation,
            false => None,
        }
    }

    /// The earliest time at which fillers bring a violation or an overflow. `guess` is this
    /// engine's `next_deadline`. `advanced` advances a copy of the monitor, and gives its engine.
    #[inline]
    pub fn next_deadline_filled(
        &self,
        guess: impl Fn(&Self) -> Option<T>,
        advanced: impl Fn(T) -> Self,
    ) -> Option<T> {
        let blind = |engine: &Self| {
            let statuses = engine.judge.statuses().iter();
            let blind = statuses.filter(|status| status.has(Status::BLIND));
            // `count` can panic where overflow is checked.
            (
                engine.phase,
                blind.fold(0, |count, _| usize::wrapping_add(count, 1)),
            )
        };
        first_violation(self.now.get(), guess(self), |time| match advanced(time) {
            copy if copy.violations() != self.violations() || blind(&copy) != blind(self) => {
                Probe::Found(copy.violation().map(|violation| violation.triggered))
            }
            copy => Probe::Clear(guess(&copy)),
        })
    }

    #[inline(always)]
    fn takes_input(&self) -> bool {
        self.phase == Phase::Open || (J::HAS_STATUSES && self.phase == Phase::Overflowed)
    }

    #[inline(always)]
    fn has_ended(&self) -> bool {
        matches!(self.phase, Phase::Finished | Phase::FinishedOverflowed)
    }

    #[inline(always)]
    fn verdict_so_far(&self) -> Verdict {
        match self.record.verdict {
            Verdict::Pending if self.judge.settled() => Verdict::Satisfied,
            verdict => verdict,
        }
    }

    #[inline(always)]
    fn note(&mut self, room: Result<(), Full>) -> Result<(), Error> {
        room.map_err(|_| {
            self.phase = Phase::Overflowed;
            Error::Overflow
        })
    }
}
