//! Gates and components over the events in a ring.
//!
//! Each fills its column in order, from a cursor that only moves forward, so an event costs it
//! amortised constant time. When an event leaves before a gate or a future component has reached
//! it, nothing needed that value, and the cursor skips it.

use super::judge::earlier;
use super::rows::{read, write};
use super::{Ages, Frame, Full, Initial, Input, Rows, Runs, Since, Time};
use mtl_core::plan::op::{Gate, Late};
use mtl_core::table::{Condition, NodeId};

/// Fills columns of the ring `Q`.
pub trait LateStage<T, Q> {
    /// The constant part.
    type Op;

    /// Decides as many events as it can. `input` is the last thing that the ring was told.
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        rows: &mut Q,
        input: Input<T>,
    ) -> Result<(), Full>;
    /// The oldest event has left the ring.
    fn released(&mut self);

    /// The first time after `now` that decides a value without an event.
    #[inline(always)]
    fn wakes_at(&self, _: &Self::Op, _: &Frame, _: &Q, _now: T) -> Option<T> {
        None
    }
}

impl<T: Time, Q, A: LateStage<T, Q>, B: LateStage<T, Q>> LateStage<T, Q> for (A, B) {
    type Op = (A::Op, B::Op);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        rows: &mut Q,
        input: Input<T>,
    ) -> Result<(), Full> {
        self.0.run(&op.0, frame, rows, input)?;
        self.1.run(&op.1, frame, rows, input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn released(&mut self) {
        self.0.released();
        self.1.released();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wakes_at(&self, op: &Self::Op, frame: &Frame, rows: &Q, now: T) -> Option<T> {
        earlier(
            self.0.wakes_at(&op.0, frame, rows, now),
            self.1.wakes_at(&op.1, frame, rows, now),
        )
    }
}

/// The first event whose value a stage has not written.
#[derive(Clone)]
pub struct Cursor(pub(super) usize);

impl Cursor {
    #[inline(always)]
    fn decide<T>(&mut self, rows: &mut impl Rows<T>, column: NodeId, value: bool) {
        if let Some(cells) = rows.cells_mut(self.0) {
            write(cells, column, value);
        }
        self.0 = self.0.wrapping_add(1);
    }

    #[inline(always)]
    fn released(&mut self) {
        self.0 = self.0.saturating_sub(1);
    }
}

/// A gate. One false operand decides it.
#[derive(Clone)]
pub struct LateAnd(pub(super) Cursor);

impl Initial for LateAnd {
    const INITIAL: Self = Self(Cursor(0));
}

impl<T: Time, Q: Rows<T>> LateStage<T, Q> for LateAnd {
    type Op = Gate;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(&mut self, op: &Gate, _: &Frame, rows: &mut Q, _: Input<T>) -> Result<(), Full> {
        while let Some((_, cells)) = rows.row(self.0.0) {
            let both = match (read(cells, op.left), read(cells, op.right)) {
                (Some(false), _) | (_, Some(false)) => false,
                (Some(true), Some(true)) => true,
                _ => break,
            };
            self.0
                .decide(rows, op.output.node, both != op.output.negated);
        }
        Ok(())
    }

    #[inline(always)]
    fn released(&mut self) {
        self.0.released();
    }
}

/// A past component.
#[derive(Clone)]
pub struct LatePast<R>(pub(super) Cursor, pub(super) Since<R>);

impl<R> LatePast<R> {
    /// With these instances, before the first event.
    pub const fn new(runs: R) -> Self {
        Self(Cursor(0), Since(runs))
    }
}

impl<R: Initial> Initial for LatePast<R> {
    const INITIAL: Self = Self::new(R::INITIAL);
}

impl<T: Time, Q: Rows<T>, R: Runs<T>> LateStage<T, Q> for LatePast<R> {
    type Op = Late<Q::List>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(&mut self, op: &Self::Op, frame: &Frame, rows: &mut Q, _: Input<T>) -> Result<(), Full> {
        let timing = (
            frame.ages(op.component),
            frame.chain(op.component).starred(),
        );
        let steps = op.steps.as_ref();
        while let Some((time, cells)) = rows.row(self.0.0) {
            let known = steps.iter().all(|&step| read(cells, step).is_some());
            let (true, Some(stay)) = (known, read(cells, op.stay)) else {
                break;
            };
            let step = |at: usize| {
                steps
                    .get(at)
                    .is_some_and(|&step| read(cells, step) == Some(true))
            };
            let holds = self.1.read(time, timing, stay, step)?;
            self.0.decide(rows, op.output, holds);
        }
        Ok(())
    }

    #[inline(always)]
    fn released(&mut self) {
        self.0.released();
    }
}

/// A future component, with how far the search for each of its steps has come. An event that
/// one instance passed over is of no use to a later one either, so no search goes back.
#[derive(Clone)]
pub struct LateFuture<Searches>(pub(super) Cursor, pub(super) Searches);

impl<Searches> LateFuture<Searches> {
    /// With a zero for each step, before the first event.
    pub const fn new(searches: Searches) -> Self {
        Self(Cursor(0), searches)
    }
}

impl<Searches: Initial> Initial for LateFuture<Searches> {
    const INITIAL: Self = Self::new(Searches::INITIAL);
}

impl<T: Time, Q: Rows<T>, Searches: AsMut<[usize]>> LateStage<T, Q> for LateFuture<Searches> {
    type Op = Late<Q::List>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        op: &Self::Op,
        frame: &Frame,
        rows: &mut Q,
        input: Input<T>,
    ) -> Result<(), Full> {
        let (ages, starred) = (
            frame.ages(op.component),
            frame.chain(op.component).starred(),
        );
        while let Some((start, _)) = rows.row(self.0.0) {
            let instance = Instance {
                start,
                ages,
                stay: op.stay,
                settles: op.settles,
                input,
            };
            let mut from = self.0.0.wrapping_add(usize::from(!starred));
            let mut accepts = !ages.is_empty();
            for (at, &step) in self.1.as_mut().iter_mut().zip(op.steps.as_ref()) {
                if !accepts {
                    break;
                }
                *at = from.max(*at);
                let Some(found) = instance.search(rows, at, step) else {
                    return Ok(());
                };
                (accepts, from) = (found, at.wrapping_add(1));
            }
            self.0.decide(rows, op.output, accepts);
        }
        Ok(())
    }

    #[inline(always)]
    fn released(&mut self) {
        self.0.released();
        for at in self.1.as_mut() {
            *at = at.saturating_sub(1);
        }
    }

    /// An instance that has expired undecided waits for an operand, which has a time of its own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wakes_at(&self, op: &Self::Op, frame: &Frame, rows: &Q, now: T) -> Option<T> {
        let (start, _) = rows.row(self.0.0)?;
        frame
            .ages(op.component)
            .expiry(start)
            .filter(|&expiry| expiry > now)
    }
}

struct Instance<T> {
    start: T,
    ages: Ages<T>,
    stay: Condition,
    settles: bool,
    input: Input<T>,
}

impl<T: Time> Instance<T> {
    /// Moves `at` to the event where the instance takes `step`, and tells whether there is one,
    /// if that is known.
    #[inline(always)]
    fn search(&self, rows: &impl Rows<T>, at: &mut usize, step: Condition) -> Option<bool> {
        while let Some((time, cells)) = rows.row(*at) {
            let age = time.since(self.start);
            if self.ages.too_late(age) {
                return Some(false);
            }
            if age >= self.ages.first {
                let taken = read(cells, step)?;
                if taken || self.settles {
                    return Some(taken);
                }
            }
            if !read(cells, self.stay)? {
                return Some(false);
            }
            *at = at.wrapping_add(1);
        }
        let expired = self.ages.too_late(self.input.time().since(self.start));
        (expired || matches!(self.input, Input::End(_))).then_some(false)
    }
}
