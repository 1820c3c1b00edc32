//! Copies one world over the other, in place. A derived `clone_from` would build the copy on the
//! stack first, and take time for the empty room in its queues.

use super::assume::World;
use super::instances::One;
use super::levels::OneStretch;
use super::{
    And, Assume, Bits, Delay, Fifo, LateAnd, LateFuture, LatePast, LevelNever, LevelObligations,
    Never, Obligations, Response, Since, SpanDelay, SpanRing, Starts, Stretches, Then,
};

/// State that can be part of a world.
pub trait Overwrite {
    /// Makes it equal to `source`.
    fn overwrite(&mut self, source: &Self);
}

/// Types that hold no queue.
macro_rules! small {
    ($([$($generics:tt)*] $small:ty;)*) => {$(
        impl<$($generics)*> Overwrite for $small {
            #[inline(always)]
            fn overwrite(&mut self, source: &Self) {
                self.clone_from(source);
            }
        }
    )*};
}

small! {
    [] And;
    [Word: Copy] Bits<Word>;
    [] LateAnd;
    [Searches: Clone] LateFuture<Searches>;
    [S: Clone] LevelNever<S>;
    [S: Clone] Never<S>;
    [S: Clone] Response<S>;
    [const NEWEST: bool] OneStretch<NEWEST, u64>;
    [const NEWEST: bool] One<NEWEST, u64>;
}

/// Types with the fields that may hold a queue, then the others.
macro_rules! composed {
    ($([$($generics:tt)*] $composed:ty { $($part:tt),* $(; $($small:tt),+)? })*) => {$(
        impl<$($generics)*> Overwrite for $composed {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn overwrite(&mut self, source: &Self) {
                $(self.$part.overwrite(&source.$part);)*
                $($(self.$small.clone_from(&source.$small);)+)?
            }
        }
    )*};
}

composed! {
    [A: Overwrite, B: Overwrite] (A, B) { 0, 1 }
    [J: Overwrite] Assume<J> { worlds }
    [Q: Overwrite, S: Overwrite, J: Overwrite] Delay<Q, S, J> { rows, stages, judge }
    [R: Overwrite] LatePast<R> { since; cursor }
    [S: Clone, I: Overwrite] LevelObligations<S, I> { instances; scope, triggered, failing }
    [S: Clone, R: Overwrite] Obligations<S, R> { runs; scope }
    [R: Overwrite] Since<R> { runs }
    [Q: Overwrite, S: Overwrite, J: Overwrite] SpanDelay<Q, S, J> { ring, stages, judge }
    [Q: Overwrite] SpanRing<Q> { rows; last }
    [const EACH: bool, Q: Overwrite] Starts<EACH, Q> { queue }
    [const EACH: bool, Q: Overwrite] Stretches<EACH, Q> { queue }
    [S: Overwrite, J: Overwrite] Then<S, J> { stages, judge }
    [J: Overwrite, T: Copy] World<J, T> { judge; suspected }
}

impl<Item: Overwrite, const N: usize> Overwrite for [Item; N] {
    #[inline(always)]
    fn overwrite(&mut self, source: &Self) {
        for (item, source) in self.iter_mut().zip(source) {
            item.overwrite(source);
        }
    }
}

impl<Item: Copy, const N: usize> Overwrite for Fifo<N, Item> {
    #[inline]
    fn overwrite(&mut self, source: &Self) {
        self.copy_from(source);
    }
}
