//! Sets of instances that store those of consecutive ticks as one stretch.

use crate::runtime::{Ages, Full, Initial, Instances, Queue, Stamp, Time};

/// An instance started at each tick from one time to another, both included.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Stretch<T> {
    /// The start of the oldest.
    pub from: T,
    /// The start of the newest.
    pub to: T,
}

impl<T: Time> Stretch<T> {
    /// That of one instance.
    #[inline(always)]
    pub(in crate::runtime) const fn at(start: T) -> Self {
        Self {
            from: start,
            to: start,
        }
    }

    #[inline(always)]
    fn adjoins(self, now: T) -> bool {
        now.since(self.to) <= T::ONE
    }

    /// Drops the instances of at least this age, which are not all.
    #[inline(always)]
    fn clip(&mut self, now: T, age: T) {
        if now.since(self.from) >= age {
            self.from = now.since(age).plus(T::ONE);
        }
    }
}

impl<T: Time> Initial for Stretch<T> {
    const INITIAL: Self = Self::at(T::ZERO);
}

/// Two start times, which dominate the rest.
#[derive(Clone)]
pub struct OneStretch<const NEWEST: bool, T: Copy> {
    pub(in crate::runtime) present: bool,
    /// Whether some tick between the two started no instance.
    pub(in crate::runtime) has_holes: bool,
    pub(in crate::runtime) from: Stamp<T>,
    pub(in crate::runtime) to: Stamp<T>,
}

/// The oldest instance and the newest. Once the oldest is gone, those between may be forgotten.
pub type Ends<T = u64> = OneStretch<false, T>;
/// The newest stretch.
pub type NewestStretch<T = u64> = OneStretch<true, T>;

impl<const NEWEST: bool, T: Time> Initial for OneStretch<NEWEST, T> {
    const INITIAL: Self = Self {
        present: false,
        has_holes: false,
        from: Stamp(T::ZERO),
        to: Stamp(T::ZERO),
    };
}

impl<const NEWEST: bool, T: Time> Instances<T> for OneStretch<NEWEST, T> {
    #[inline(always)]
    fn start(&mut self, now: T, _: Ages<T>) -> Result<(), Full> {
        match self.oldest_stretch() {
            Some(stretch) if stretch.adjoins(now) => {}
            Some(_) if !NEWEST => self.has_holes = true,
            _ => (self.from, self.has_holes) = (Stamp(now), false),
        }
        (self.to, self.present) = (Stamp(now), true);
        Ok(())
    }

    #[inline(always)]
    fn oldest(&self) -> Option<T> {
        self.present.then_some(self.from.get())
    }

    #[inline(always)]
    fn newest(&self) -> Option<T> {
        self.present.then_some(self.to.get())
    }

    #[inline(always)]
    fn remove(&mut self, now: T, age: T) {
        if !self.any(now, age) {
            return;
        }
        self.present = now.since(self.to.get()) < age;
        self.from = match self.has_holes {
            true => self.to,
            false => Stamp(now.since(age).plus(T::ONE)),
        };
        self.has_holes = false;
    }

    #[inline(always)]
    fn oldest_stretch(&self) -> Option<Stretch<T>> {
        let (from, to) = (self.from.get(), self.to.get());
        self.present.then_some(Stretch { from, to })
    }

    #[inline(always)]
    fn prolong(&mut self, to: T) {
        self.to = Stamp(to);
    }
}

/// Stretches in a queue, oldest first.
#[derive(Clone)]
pub struct Stretches<const EACH: bool, Q> {
    pub(in crate::runtime) queue: Q,
}

/// Enough stretches to cover the union of all windows.
pub type WindowStretches<Q> = Stretches<false, Q>;
/// Each stretch that has an instance too young to accept, and one for all the others.
pub type EachStretch<Q> = Stretches<true, Q>;

impl<const EACH: bool, Q> Stretches<EACH, Q> {
    /// With this empty queue.
    pub const fn new(queue: Q) -> Self {
        Self { queue }
    }
}

impl<const EACH: bool, Q: Initial> Initial for Stretches<EACH, Q> {
    const INITIAL: Self = Self::new(Q::INITIAL);
}

impl<const EACH: bool, T: Time, Q: Queue<Stretch<T>>> Instances<T> for Stretches<EACH, Q> {
    #[inline(always)]
    fn start(&mut self, now: T, ages: Ages<T>) -> Result<(), Full> {
        let queue = &mut self.queue;
        let last = queue.count().wrapping_sub(1);
        let before_last = queue.at(last.wrapping_sub(1)).copied();
        let width = ages.late.map_or(T::MAX, |late| late.since(ages.first));
        match queue.at_mut(last) {
            Some(newest) if newest.adjoins(now) => {
                newest.to = now;
                return Ok(());
            }
            // Its windows lie within those of its neighbours when these two touch.
            Some(newest) if !EACH && before_last.is_some_and(|it| now.since(it.to) <= width) => {
                *newest = Stretch::at(now);
                return Ok(());
            }
            _ => {}
        }
        // Those that are late enough accept together, and the oldest expires first.
        while let Some(&Stretch { from, .. }) = queue.at(0).filter(|_| EACH) {
            match queue.at_mut(1) {
                Some(second) if now.since(second.to) >= ages.first => second.from = from,
                _ => break,
            }
            queue.pop(1);
        }
        queue.push(Stretch::at(now))
    }

    #[inline(always)]
    fn oldest(&self) -> Option<T> {
        Some(self.queue.at(0)?.from)
    }

    #[inline(always)]
    fn newest(&self) -> Option<T> {
        Some(self.queue.at(self.queue.count().wrapping_sub(1))?.to)
    }

    #[inline(always)]
    fn remove(&mut self, now: T, age: T) {
        while let Some(oldest) = self.queue.at_mut(0) {
            if now.since(oldest.to) < age {
                return oldest.clip(now, age);
            }
            self.queue.pop(1);
        }
    }

    #[inline(always)]
    fn oldest_stretch(&self) -> Option<Stretch<T>> {
        self.queue.at(0).copied()
    }

    #[inline(always)]
    fn prolong(&mut self, to: T) {
        if let Some(newest) = self.queue.at_mut(self.queue.count().wrapping_sub(1)) {
            newest.to = to;
        }
    }

    #[inline(always)]
    fn merges(&self, age: T, ages: Ages<T>) -> bool {
        EACH && age >= ages.first
    }
}
