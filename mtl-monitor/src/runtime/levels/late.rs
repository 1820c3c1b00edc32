//! Gates and components over the spans in a ring.
//!
//! Each works out its value at the first event that lacks it, and for how many more events of
//! that span the same reasoning holds.

use super::spans::Span;
use super::{Decision, Edit, SpanRing, Splice};
use crate::runtime::late::{Cursor, conjunction, operands};
use crate::runtime::rows::read;
use crate::runtime::{Ages, Frame, Full, Input, LateAnd, LateFuture, LatePast, Runs, Time};
use mtl_core::plan::op::{Gate, Late};
use mtl_core::table::{Condition, NodeId};

/// Fills columns of a ring of spans.
pub trait SpanStage<T: Copy, Q> {
    /// The constant part.
    type Op;

    /// The next value that can be written, which the caller must then write. `input` is the last
    /// thing that the ring was told.
    fn decide(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        ring: &SpanRing<Q, T>,
        input: Input<T>,
    ) -> Result<Option<Decision<T>>, Full>;
    /// Follows a change to the rows.
    fn adjust(&mut self, edit: Edit);
}

impl<T: Time, Q, A: SpanStage<T, Q>, B: SpanStage<T, Q>> SpanStage<T, Q> for (A, B) {
    type Op = (A::Op, B::Op);

    /// Later stages come first: they let spans leave, where earlier ones would split more.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decide(
        &mut self,
        (earlier_op, later_op): &Self::Op,
        frame: &Frame,
        ring: &SpanRing<Q, T>,
        input: Input<T>,
    ) -> Result<Option<Decision<T>>, Full> {
        let (earlier, later) = self;
        match later.decide(later_op, frame, ring, input)? {
            None => earlier.decide(earlier_op, frame, ring, input),
            decision => Ok(decision),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn adjust(&mut self, edit: Edit) {
        let (earlier, later) = self;
        earlier.adjust(edit);
        later.adjust(edit);
    }
}

impl Cursor {
    /// Moves to the first span that lacks this column.
    #[inline(always)]
    fn undecided<'a, T: Time>(
        &mut self,
        ring: &'a SpanRing<impl Splice<T>, T>,
        column: NodeId,
    ) -> Option<Span<'a, T>> {
        while read(ring.rows.row(self.row)?.1, Condition::holds(column.0)).is_some() {
            self.row = self.row.wrapping_add(1);
        }
        ring.span(self.row)
    }

    #[inline(always)]
    fn decision<T>(&self, through: T, column: NodeId, value: bool) -> Decision<T> {
        Decision {
            row: self.row,
            through,
            column,
            value,
        }
    }
}

impl<T: Time, Q: Splice<T>> SpanStage<T, Q> for LateAnd {
    type Op = Gate;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decide(
        &mut self,
        gate: &Gate,
        _: &Frame,
        ring: &SpanRing<Q, T>,
        _: Input<T>,
    ) -> Result<Option<Decision<T>>, Full> {
        let column = gate.output.node;
        Ok(self.cursor.undecided(ring, column).and_then(|span| {
            let value = conjunction(gate, span.cells)?;
            Some(self.cursor.decision(span.to, column, value))
        }))
    }

    #[inline(always)]
    fn adjust(&mut self, edit: Edit) {
        edit.adjust(&mut self.cursor.row);
    }
}

impl<T: Time, Q: Splice<T>, R: Runs<T>> SpanStage<T, Q> for LatePast<R> {
    type Op = Late<Q::List>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decide(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        ring: &SpanRing<Q, T>,
        _: Input<T>,
    ) -> Result<Option<Decision<T>>, Full> {
        let Some(span) = self.cursor.undecided(ring, op.output) else {
            return Ok(None);
        };
        let Some(operands) = operands(op, span.cells) else {
            return Ok(None);
        };
        let timing = frame.timing(op.component);
        let (mut time, mut through) = (span.from, None);
        // The component reads the first event of equal value and the last, if that is another.
        loop {
            let gap = time.since(span.from) > T::ONE;
            let (value, change) = self.since.read_lasting((time, gap), timing, operands)?;
            let lasts = change.map_or(T::MAX, |ticks| ticks.since(T::ONE));
            let last = *through.get_or_insert(time.plus(lasts.min(span.to.since(time))));
            if last == time {
                return Ok(Some(self.cursor.decision(last, op.output, value)));
            }
            time = last;
        }
    }

    #[inline(always)]
    fn adjust(&mut self, edit: Edit) {
        edit.adjust(&mut self.cursor.row);
    }
}

impl<T: Time, Q: Splice<T>, Searches: AsMut<[usize]>> SpanStage<T, Q> for LateFuture<Searches> {
    type Op = Late<Q::List>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decide(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        ring: &SpanRing<Q, T>,
        input: Input<T>,
    ) -> Result<Option<Decision<T>>, Full> {
        let Some(own) = self.cursor.undecided(ring, op.output) else {
            return Ok(None);
        };
        let (ages, starred) = frame.timing(op.component);
        let mut instance = Instance {
            row: self.cursor.row,
            start: own.from,
            through: own.to,
            own_end: own.to,
            next: (self.cursor.row, Some(own.from)),
            ages,
            stay: op.stay,
            settles: op.settles,
        };
        if !starred {
            instance.pass(self.cursor.row, own.from, own.to);
        }
        let mut accepts = !ages.is_empty();
        for (at, &step) in self.searches.as_mut().iter_mut().zip(op.steps.as_ref()) {
            if !accepts {
                break;
            }
            match instance.search(ring, at, step, input) {
                Some(taken) => accepts = taken,
                None => return Ok(None),
            }
        }
        Ok(Some(self.cursor.decision(
            instance.through,
            op.output,
            accepts,
        )))
    }

    #[inline(always)]
    fn adjust(&mut self, edit: Edit) {
        edit.adjust(&mut self.cursor.row);
        for at in self.searches.as_mut() {
            edit.adjust(at);
        }
    }
}

/// The instance that starts at the first event of a span. It stands for the later ones of that
/// span too, as far as they must do as it does.
struct Instance<T> {
    row: usize,
    start: T,
    own_end: T,
    /// The start of the last instance that it stands for.
    through: T,
    /// The row of the next event that it can read, and its time unless it is the row's first.
    next: (usize, Option<T>),
    ages: Ages<T>,
    stay: Condition,
    settles: bool,
}

impl<T: Time> Instance<T> {
    /// Goes past the event at `time`, in a row that ends at `end`.
    #[inline(always)]
    fn pass(&mut self, row: usize, time: T, end: T) {
        self.next = match time < end {
            true => (row, Some(time.plus(T::ONE))),
            false => (row.wrapping_add(1), None),
        };
    }

    /// Keeps to the instances that have at least this age at that time.
    #[inline(always)]
    fn only_aged(&mut self, age: T, time: T) {
        self.through = self.through.min(time.since(age));
    }

    /// Moves `at` to the row where the instance takes `step`, and tells whether there is one, if
    /// that is known.
    #[inline(always)]
    fn search(
        &mut self,
        ring: &SpanRing<impl Splice<T>, T>,
        at: &mut usize,
        step: Condition,
        input: Input<T>,
    ) -> Option<bool> {
        let (Ages { first, late }, (next_row, next_time)) = (self.ages, self.next);
        *at = next_row.max(*at);
        while let Some(span) = ring.span(*at) {
            let time = next_time.filter(|_| *at == next_row).unwrap_or(span.from);
            let (age, is_own) = (time.since(self.start), *at == self.row);
            let stays = read(span.cells, self.stay);
            let outcome = if self.ages.too_late(age) {
                if let (false, Some(late)) = (is_own, late) {
                    self.only_aged(late, time);
                }
                Some(false)
            } else if (age >= first || stays?)
                && span.to.since(self.start) >= first
                && (read(span.cells, step)? || self.settles)
            {
                // A later instance gets further into this span only if it may wait there.
                let waits = is_own || stays == Some(true);
                self.only_aged(first, if waits { span.to } else { time });
                self.pass(*at, time, span.to);
                read(span.cells, step)
            } else {
                (!stays?).then_some(false)
            };
            if outcome.is_some() {
                // In their own span, later instances meet the same event at the same age.
                if is_own {
                    self.only_aged(age, self.own_end);
                }
                return outcome;
            }
            *at = at.wrapping_add(1);
        }
        if let Input::End(_) = input {
            return Some(false);
        }
        let late = late.filter(|&late| input.time().since(self.start) >= late)?;
        self.only_aged(late, input.time());
        Some(false)
    }
}
