//! Which events a judge makes demands of.

use super::{Frame, Initial, Input, Stamp, Time};
use mtl_core::table::ComponentId;

/// A set of events.
pub trait Scope<T: Time> {
    /// The constant part.
    type Op;

    /// Reads an input, and tells whether it is an event in scope.
    fn covers(&mut self, op: &Self::Op, frame: &Frame, input: Input<T>) -> bool;
    /// Whether no later event is in scope.
    fn closed(&self) -> bool;
    /// The time by which it is closed, if that needs no event.
    fn closes_at(&self, op: &Self::Op, frame: &Frame) -> Option<T>;
    /// In how many ticks an event like the one just read at `now` could first be not as `covered`.
    fn changes_in(&self, op: &Self::Op, frame: &Frame, now: T, covered: bool) -> Option<T>;

    /// `covers` on a filled trace, where the frame must know how long the answer lasts.
    #[inline(always)]
    fn covers_lasting(&mut self, op: &Self::Op, frame: &mut Frame, input: Input<T>) -> bool {
        let covered = self.covers(op, frame, input);
        frame.changes_in(self.changes_in(op, frame, input.time(), covered));
        covered
    }
}

/// Every event.
#[derive(Clone)]
pub struct Always;

impl Initial for Always {
    const INITIAL: Self = Self;
}

impl<T: Time> Scope<T> for Always {
    type Op = ();

    #[inline(always)]
    fn covers(&mut self, (): &(), _: &Frame, input: Input<T>) -> bool {
        matches!(input, Input::Event(_))
    }

    #[inline(always)]
    fn closed(&self) -> bool {
        false
    }

    #[inline(always)]
    fn closes_at(&self, (): &(), _: &Frame) -> Option<T> {
        None
    }

    #[inline(always)]
    fn changes_in(&self, (): &(), _: &Frame, _: T, _: bool) -> Option<T> {
        None
    }
}

/// The first event.
#[derive(Clone)]
pub struct First {
    pub(super) seen: bool,
}

impl Initial for First {
    const INITIAL: Self = Self { seen: false };
}

impl<T: Time> Scope<T> for First {
    type Op = ();

    #[inline(always)]
    fn covers(&mut self, (): &(), _: &Frame, input: Input<T>) -> bool {
        matches!(input, Input::Event(_)) && !core::mem::replace(&mut self.seen, true)
    }

    #[inline(always)]
    fn closed(&self) -> bool {
        self.seen
    }

    #[inline(always)]
    fn closes_at(&self, (): &(), _: &Frame) -> Option<T> {
        self.seen.then_some(T::ZERO)
    }

    #[inline(always)]
    fn changes_in(&self, (): &(), _: &Frame, _: T, covered: bool) -> Option<T> {
        covered.then_some(T::ONE)
    }
}

/// The life of something that starts at the first event.
#[derive(Clone, Copy)]
pub enum Life<T: Copy> {
    Before,
    Since(Stamp<T>),
    Over,
}

/// The events at which the instance of a component that starts at the first event could accept.
#[derive(Clone)]
pub struct Window<T: Copy = u64> {
    pub(super) life: Life<T>,
}

impl<T: Copy> Initial for Window<T> {
    const INITIAL: Self = Self { life: Life::Before };
}

impl<T: Time> Scope<T> for Window<T> {
    type Op = ComponentId;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn covers(&mut self, &component: &ComponentId, frame: &Frame, input: Input<T>) -> bool {
        let (chain, ages) = (frame.chain(component), frame.ages::<T>(component));
        let (now, mut is_read) = (input.time(), matches!(input, Input::Event(_)));
        let age = match self.life {
            Life::Since(start) => now.since(start.get()),
            Life::Before if is_read => {
                self.life = Life::Since(Stamp(now));
                is_read = chain.starred();
                T::ZERO
            }
            _ => return false,
        };
        let too_late = ages.too_late(age) || ages.is_empty();
        if too_late || (is_read && !frame.holds(chain.stay())) {
            self.life = Life::Over;
        }
        is_read && !too_late && age >= ages.first
    }

    #[inline(always)]
    fn closed(&self) -> bool {
        matches!(self.life, Life::Over)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn closes_at(&self, &component: &ComponentId, frame: &Frame) -> Option<T> {
        match self.life {
            Life::Before => None,
            Life::Since(start) => frame.ages(component).expiry(start.get()),
            Life::Over => Some(T::ZERO),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn changes_in(
        &self,
        &component: &ComponentId,
        frame: &Frame,
        now: T,
        covered: bool,
    ) -> Option<T> {
        let Life::Since(start) = self.life else {
            return covered.then_some(T::ONE);
        };
        let (ages, age) = (frame.ages::<T>(component), now.since(start.get()));
        let boundary = if covered { ages.late? } else { ages.first };
        Some(boundary.less(age).max(T::ONE))
    }
}
