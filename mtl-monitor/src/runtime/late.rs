//! Gates and components over the events in a ring.
//!
//! Each fills its column in order, from a cursor that only moves forward, so an event costs it
//! amortised constant time. When an event leaves before a gate or a future component has reached
//! it, nothing needed that value, and the cursor skips it.

use super::judge::earlier;
use super::rows::{read, write};
use super::stage::Operands;
use super::{Ages, Frame, Full, Initial, Input, Rows, Runs, Since, Time};
use mtl_core::plan::op::{Gate, Late};
use mtl_core::table::{Condition, NodeId};

/// A search that was held up has the whole ring to go through, and passing an event is cheap.
const PASSES_PER_DECISION: usize = 2;

/// Fills columns of the ring `Q`.
pub trait LateStage<T, Q> {
    /// The constant part.
    type Op;

    /// Decides as many events as it can, up to `stride`, and tells whether that stopped it.
    /// `input` is the last thing that the ring was told.
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        rows: &mut Q,
        input: Input<T>,
        stride: usize,
    ) -> Result<bool, Full>;
    /// The oldest event has left the ring.
    fn released(&mut self);
    /// The first time after `now` at which it can get further without an event.
    fn wakes_at(&self, op: &Self::Op, frame: &Frame, rows: &Q, now: T) -> Option<T>;
}

impl<T: Time, Q, A: LateStage<T, Q>, B: LateStage<T, Q>> LateStage<T, Q> for (A, B) {
    type Op = (A::Op, B::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        (first_op, second_op): &Self::Op,
        frame: &Frame,
        rows: &mut Q,
        input: Input<T>,
        stride: usize,
    ) -> Result<bool, Full> {
        let (first, second) = self;
        Ok(first.run(first_op, frame, rows, input, stride)?
            | second.run(second_op, frame, rows, input, stride)?)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn released(&mut self) {
        let (first, second) = self;
        first.released();
        second.released();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wakes_at(&self, op: &Self::Op, frame: &Frame, rows: &Q, now: T) -> Option<T> {
        let ((first, second), (first_op, second_op)) = (self, op);
        earlier(
            first.wakes_at(first_op, frame, rows, now),
            second.wakes_at(second_op, frame, rows, now),
        )
    }
}

/// How far a stage has come.
#[derive(Clone)]
pub struct Cursor {
    /// The first whose value it has not written.
    pub(super) row: usize,
}

impl Cursor {
    const START: Self = Self { row: 0 };

    #[inline(always)]
    fn decide<T>(&mut self, rows: &mut impl Rows<T>, column: NodeId, value: bool) {
        if let Some(cells) = rows.cells_mut(self.row) {
            write(cells, column, value);
        }
        self.row = self.row.wrapping_add(1);
    }

    #[inline(always)]
    fn released(&mut self) {
        self.row = self.row.saturating_sub(1);
    }
}

/// A gate.
#[derive(Clone)]
pub struct LateAnd {
    pub(super) cursor: Cursor,
}

impl Initial for LateAnd {
    const INITIAL: Self = Self {
        cursor: Cursor::START,
    };
}

/// A gate's output in a row, if that is known. One false operand decides it.
#[inline(always)]
pub(super) fn conjunction(gate: &Gate, cells: &[u8]) -> Option<bool> {
    let both = match (read(cells, gate.left), read(cells, gate.right)) {
        (Some(false), _) | (_, Some(false)) => false,
        (left, right) => left? & right?,
    };
    Some(both != gate.output.negated)
}

impl<T: Time, Q: Rows<T>> LateStage<T, Q> for LateAnd {
    type Op = Gate;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        gate: &Gate,
        _: &Frame,
        rows: &mut Q,
        _: Input<T>,
        stride: usize,
    ) -> Result<bool, Full> {
        for _ in 0..stride {
            let row = rows.row(self.cursor.row);
            let Some(value) = row.and_then(|(_, cells)| conjunction(gate, cells)) else {
                return Ok(false);
            };
            self.cursor.decide(rows, gate.output.node, value);
        }
        Ok(true)
    }

    #[inline(always)]
    fn released(&mut self) {
        self.cursor.released();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wakes_at(&self, gate: &Gate, _: &Frame, rows: &Q, now: T) -> Option<T> {
        let (_, cells) = rows.row(self.cursor.row)?;
        conjunction(gate, cells).and(now.after(T::ONE))
    }
}

/// A past component.
#[derive(Clone)]
pub struct LatePast<R> {
    pub(super) cursor: Cursor,
    pub(super) since: Since<R>,
}

impl<R> LatePast<R> {
    /// With these instances, before the first event.
    pub const fn new(runs: R) -> Self {
        Self {
            cursor: Cursor::START,
            since: Since { runs },
        }
    }
}

impl<R: Initial> Initial for LatePast<R> {
    const INITIAL: Self = Self::new(R::INITIAL);
}

/// What a past component reads in a row, if all of that is known.
#[inline(always)]
pub(super) fn operands<'a>(
    op: &'a Late<impl AsRef<[Condition]>>,
    cells: &'a [u8],
) -> Option<Operands<impl Fn(usize) -> bool + Copy + 'a>> {
    let steps = op.steps.as_ref();
    let known = steps.iter().all(|&step| read(cells, step).is_some());
    let stay = read(cells, op.stay).filter(|_| known)?;
    let step = move |at: usize| steps.get(at).and_then(|&step| read(cells, step)) == Some(true);
    Some(Operands { stay, step })
}

impl<T: Time, Q: Rows<T>, R: Runs<T>> LateStage<T, Q> for LatePast<R> {
    type Op = Late<Q::List>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        rows: &mut Q,
        _: Input<T>,
        stride: usize,
    ) -> Result<bool, Full> {
        let timing = frame.timing(op.component);
        for _ in 0..stride {
            let row = rows.row(self.cursor.row);
            let holds = match row.and_then(|(time, cells)| Some((time, operands(op, cells)?))) {
                Some((time, operands)) => self.since.read(time, timing, operands)?,
                None => return Ok(false),
            };
            self.cursor.decide(rows, op.output, holds);
        }
        Ok(true)
    }

    #[inline(always)]
    fn released(&mut self) {
        self.cursor.released();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wakes_at(&self, op: &Self::Op, _: &Frame, rows: &Q, now: T) -> Option<T> {
        let (_, cells) = rows.row(self.cursor.row)?;
        operands(op, cells).and(now.after(T::ONE))
    }
}

/// A future component.
#[derive(Clone)]
pub struct LateFuture<Searches> {
    pub(super) cursor: Cursor,
    /// The row that the search for each step has come to. An event that one instance passed over
    /// is of no use to a later one either, so no search goes back.
    pub(super) searches: Searches,
}

impl<Searches> LateFuture<Searches> {
    /// With a zero for each step, before the first event.
    pub const fn new(searches: Searches) -> Self {
        Self {
            cursor: Cursor::START,
            searches,
        }
    }
}

impl<Searches: Initial> Initial for LateFuture<Searches> {
    const INITIAL: Self = Self::new(Searches::INITIAL);
}

impl<T: Time, Q: Rows<T>, Searches> LateStage<T, Q> for LateFuture<Searches>
where
    Searches: AsMut<[usize]> + Clone,
{
    type Op = Late<Q::List>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        rows: &mut Q,
        input: Input<T>,
        stride: usize,
    ) -> Result<bool, Full> {
        let mut passes =
            stride.saturating_mul(PASSES_PER_DECISION.saturating_mul(op.steps.as_ref().len()));
        for _ in 0..stride {
            match self.next_value(op, frame, rows, input, &mut passes) {
                Search::Ends(accepts) => self.cursor.decide(rows, op.output, accepts),
                Search::Waits => return Ok(false),
                Search::Pauses => break,
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn released(&mut self) {
        self.cursor.released();
        for at in self.searches.as_mut() {
            *at = at.saturating_sub(1);
        }
    }

    /// An instance that has expired undecided waits for an operand, which has a time of its own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wakes_at(&self, op: &Self::Op, frame: &Frame, rows: &Q, now: T) -> Option<T> {
        let (start, _) = rows.row(self.cursor.row)?;
        let expiry = frame.ages(op.component).expiry(start);
        match (self.clone()).next_value(op, frame, rows, Input::Quiet(now), &mut 0) {
            Search::Waits => expiry.filter(|&expiry| expiry > now),
            Search::Ends(_) | Search::Pauses => now.after(T::ONE),
        }
    }
}

impl<Searches: AsMut<[usize]>> LateFuture<Searches> {
    /// Looks for the value at the cursor, and passes over at most `passes` events.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_value<T: Time, Q: Rows<T>>(
        &mut self,
        op: &Late<Q::List>,
        frame: &Frame,
        rows: &Q,
        input: Input<T>,
        passes: &mut usize,
    ) -> Search {
        let Some((start, _)) = rows.row(self.cursor.row) else {
            return Search::Waits;
        };
        let (ages, starred) = frame.timing(op.component);
        if ages.is_empty() {
            return Search::Ends(false);
        }
        let instance = Instance {
            start,
            ages,
            stay: op.stay,
            settles: op.settles,
            input,
        };
        let mut from = self.cursor.row.wrapping_add(usize::from(!starred));
        for (at, &step) in self.searches.as_mut().iter_mut().zip(op.steps.as_ref()) {
            *at = from.max(*at);
            match instance.search(rows, at, step, passes) {
                Search::Ends(true) => from = at.wrapping_add(1),
                other => return other,
            }
        }
        Search::Ends(true)
    }
}

enum Search {
    /// It is known whether the instance gets through.
    Ends(bool),
    /// That depends on a value or an event that has not come.
    Waits,
    /// It has passed over as many events as it may.
    Pauses,
}

struct Instance<T> {
    start: T,
    ages: Ages<T>,
    stay: Condition,
    settles: bool,
    input: Input<T>,
}

impl<T: Time> Instance<T> {
    /// Moves `at` to the event where the instance takes `step`.
    #[inline(always)]
    fn search(
        &self,
        rows: &impl Rows<T>,
        at: &mut usize,
        step: Condition,
        passes: &mut usize,
    ) -> Search {
        while let Some((time, cells)) = rows.row(*at) {
            let age = time.since(self.start);
            if self.ages.too_late(age) {
                return Search::Ends(false);
            }
            if age >= self.ages.first {
                match read(cells, step) {
                    Some(taken) if taken || self.settles => return Search::Ends(taken),
                    Some(_) => {}
                    None => return Search::Waits,
                }
            }
            match (read(cells, self.stay), passes.checked_sub(1)) {
                (Some(true), Some(left)) => (*at, *passes) = (at.wrapping_add(1), left),
                (Some(true), None) => return Search::Pauses,
                (Some(false), _) => return Search::Ends(false),
                (None, _) => return Search::Waits,
            }
        }
        let expired = self.ages.too_late(self.input.time().since(self.start));
        match expired || matches!(self.input, Input::End(_)) {
            true => Search::Ends(false),
            false => Search::Waits,
        }
    }
}
