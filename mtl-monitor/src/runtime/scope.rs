//! Which events a judge makes demands of.

use super::{Frame, Initial, Input, Stamp, Time};
use mtl_core::table::ComponentId;

/// A set of events.
pub trait Scope<T> {
    /// The constant part.
    type Op;

    /// Reads an input, and tells whether it is an event in scope.
    fn covers(&mut self, op: &Self::Op, frame: &Frame, input: Input<T>) -> bool;
    /// Whether no later event is in scope.
    fn closed(&self) -> bool;
    /// The time by which it is closed, if that needs no event.
    fn closes_at(&self, op: &Self::Op, frame: &Frame) -> Option<T>;
}

/// Every event.
#[derive(Clone)]
pub struct Always;

impl Initial for Always {
    const INITIAL: Self = Self;
}

impl<T> Scope<T> for Always {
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
pub struct Window<T: Copy = u64>(pub(super) Life<T>);

impl<T: Copy> Initial for Window<T> {
    const INITIAL: Self = Self(Life::Before);
}

impl<T: Time> Scope<T> for Window<T> {
    type Op = ComponentId;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn covers(&mut self, &component: &ComponentId, frame: &Frame, input: Input<T>) -> bool {
        let (chain, ages) = (frame.chain(component), frame.ages::<T>(component));
        let (now, mut is_read) = (input.time(), matches!(input, Input::Event(_)));
        let age = match self.0 {
            Life::Since(start) => now.since(start.get()),
            Life::Before if is_read => {
                self.0 = Life::Since(Stamp(now));
                is_read = chain.starred();
                T::ZERO
            }
            _ => return false,
        };
        let too_late = ages.too_late(age) || ages.is_empty();
        if too_late || (is_read && !frame.holds(chain.stay())) {
            self.0 = Life::Over;
        }
        is_read && !too_late && age >= ages.first
    }

    #[inline(always)]
    fn closed(&self) -> bool {
        matches!(self.0, Life::Over)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn closes_at(&self, &component: &ComponentId, frame: &Frame) -> Option<T> {
        match self.0 {
            Life::Before => None,
            Life::Since(start) => frame.ages(component).expiry(start.get()),
            Life::Over => Some(T::ZERO),
        }
    }
}
