//! Tells whether a piece would go on just as a new one, so that a pool may reuse its monitor.
//!
//! Where that is not plain, the answer is no: that only keeps a slot for longer.

use super::engine::Phase;
use super::scope::Life;
use super::{
    Always, And, Assume, Delay, Engine, First, Frame, Instances, Judge, LateAnd, LateFuture,
    LatePast, LevelNever, LevelObligations, Member, Never, Not, Obligations, Response, Root, Rows,
    Runs, Shared, SideBySide, Since, SpanDelay, Status, Then, Window,
};
use crate::Verdict;
use mtl_core::plan::op::{Late, Past};
use mtl_core::table::ComponentId;

/// A piece whose constant part is an `Op`.
pub trait Idle<Op> {
    /// Whether it would treat every input from `now` on as it would in its initial state.
    fn is_idle(&self, op: &Op, frame: &Frame, now: u64) -> bool;
}

/// A judge that can tell whether it is idle.
pub trait Reusable: Judge<u64> + Idle<<Self as Judge<u64>>::Op> {}

impl<J: Judge<u64> + Idle<<J as Judge<u64>>::Op>> Reusable for J {}

impl<J: Root<u64> + Reusable> Engine<J> {
    /// Whether it has nothing left to tell, and would read the next event as a new one would.
    #[inline]
    pub(crate) fn is_idle(&self, op: &J::Op, frame: &Frame) -> bool {
        let has_untaken = match J::HAS_STATUSES {
            true => (self.judge.statuses().iter()).any(|status| status.has(Status::UNTAKEN)),
            false => self.record.verdict == Verdict::Violated && !self.record.taken,
        };
        self.phase == Phase::Open && !has_untaken && self.judge.is_idle(op, frame, self.now())
    }
}

/// Each line has the generics, the piece and its op, and then the test.
macro_rules! pieces {
    ($frame:ident, $now:ident; $([$($generics:tt)*] $piece:ty, $op:ty: |$it:pat_param, $own:pat_param| $test:expr;)*) => {$(
        impl<$($generics)*> Idle<$op> for $piece {
            #[inline]
            #[allow(unused_variables)]
            fn is_idle(&self, $own: &$op, $frame: &Frame, $now: u64) -> bool {
                let $it = self;
                $test
            }
        }
    )*};
}

pieces! {
    frame, now;

    // These have no state, or only places in a ring, which must be empty.
    [Op] (), Op: |_, _| true;
    [Op] Always, Op: |_, _| true;
    [Op] And, Op: |_, _| true;
    [Op] LateAnd, Op: |_, _| true;
    [Op, Searches] LateFuture<Searches>, Op: |_, _| true;

    // These count from the first event.
    [Op] First, Op: |it, _| !it.seen;
    [Op] Window, Op: |it, _| matches!(it.life, Life::Before);
    [Op, J] Not<J>, Op: |it, _| matches!(it.life, Life::Before);

    [R: Runs<u64>] Since<R>, Past: |it, op| has_forgotten(it, op.component, frame, now);
    [R: Runs<u64>, List] LatePast<R>, Late<List>: |it, op| {
        has_forgotten(&it.since, op.component, frame, now)
    };

    [S: Idle<A>, A, B] Never<S>, (A, B): |it, (op, _)| it.scope.is_idle(op, frame, now);
    [S: Idle<A>, A, B] LevelNever<S>, (A, B): |it, (op, _)| {
        it.scope.is_idle(op, frame, now) && !it.failing
    };
    [S: Idle<A>, R: Runs<u64>, A, B] Obligations<S, R>, (A, B): |it, (op, _)| {
        it.scope.is_idle(op, frame, now) && it.runs.newest().is_none()
    };
    [S: Idle<A>, A, B] Response<S>, (A, B): |it, (op, _)| {
        it.scope.is_idle(op, frame, now) && !(it.waiting || it.triggered || it.failing)
    };
    [S: Idle<A>, I: Instances<u64>, A, B] LevelObligations<S, I>, (A, B): |it, (op, _)| {
        it.scope.is_idle(op, frame, now)
            && it.instances.newest().is_none()
            && !(it.triggered || it.failing)
    };

    [X: Idle<A>, Y: Idle<B>, A, B] (X, Y), (A, B): |(x, y), (a, b)| {
        x.is_idle(a, frame, now) && y.is_idle(b, frame, now)
    };
    [S: Idle<A>, J: Idle<B>, A, B] Then<S, J>, (A, B): |it, (a, b)| {
        it.stages.is_idle(a, frame, now) && it.judge.is_idle(b, frame, now)
    };
    [S: Idle<A>, M: Idle<B>, List, A, B] SideBySide<S, M, List>, (A, B): |it, (a, b)| {
        it.stages.is_idle(a, frame, now) && it.members.is_idle(b, frame, now)
    };
    [S: Idle<B>, A, B] Shared<S>, (A, B): |it, (_, op)| it.stage.is_idle(op, frame, now);
    [const AT: usize, J: Idle<A>, A] Member<AT, J>, A: |it, op| it.judge.is_idle(op, frame, now);
    [J: Idle<B>, A, B] Assume<J>, (A, B): |it, (_, op)| {
        (it.worlds.iter()).all(|it| it.suspected.is_none() && it.judge.is_idle(op, frame, now))
    };
    [Q: Rows<u64>, S: Idle<B>, J: Idle<C>, A, B, C] Delay<Q, S, J>, (A, B, C): |it, (_, b, c)| {
        it.rows.events() == 0 && it.stages.is_idle(b, frame, now) && it.judge.is_idle(c, frame, now)
    };
    [Q: Rows<u64>, S: Idle<B>, J: Idle<C>, A, B, C] SpanDelay<Q, S, J>, (A, B, C): |it, (_, b, c)| {
        it.ring.rows.events() == 0
            && it.stages.is_idle(b, frame, now)
            && it.judge.is_idle(c, frame, now)
    };
}

/// An instance that is too old stays until the next event, which removes it before anything else.
#[inline]
fn has_forgotten<R: Runs<u64>>(past: &Since<R>, id: ComponentId, frame: &Frame, now: u64) -> bool {
    let is_too_old = |start: u64| frame.ages(id).too_late(now.saturating_sub(start));
    past.runs.newest().is_none_or(is_too_old)
}
